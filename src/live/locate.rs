//! Finds a browser that speaks the DevTools protocol.

use std::path::{Path, PathBuf};

const COMMANDS: [&str; 6] = [
    "google-chrome",
    "google-chrome-stable",
    "chromium",
    "chromium-browser",
    "microsoft-edge",
    "microsoft-edge-stable",
];

const LINUX_PLACES: [&str; 3] = ["/opt/google/chrome/chrome", "/opt/microsoft/msedge/msedge", "/snap/bin/chromium"];

const MACOS_APPLICATIONS: [&str; 3] = ["Google Chrome", "Chromium", "Microsoft Edge"];

pub(super) fn browser() -> Result<PathBuf, String> {
    // A relative entry would run whatever lies in the current folder, such as a customer's attachment.
    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders: Vec<PathBuf> = std::env::split_paths(&path).filter(|folder| folder.is_absolute()).collect();
    let on_path = COMMANDS.iter().flat_map(|command| folders.iter().map(move |folder| folder.join(command)));
    on_path.chain(usual_places()).find(|candidate| candidate.is_file()).ok_or_else(|| {
        "no Chrome, Chromium or Edge was found. Install one, or name it with --browser PATH. \
         With another browser, export a HAR file from its developer tools and open that."
            .into()
    })
}

fn usual_places() -> Vec<PathBuf> {
    if !cfg!(target_os = "macos") {
        return LINUX_PLACES.map(PathBuf::from).into();
    }
    let inside = |root: PathBuf| MACOS_APPLICATIONS.map(|name| program(&root.join(format!("Applications/{name}.app"))));
    [Some(PathBuf::from("/")), std::env::home_dir()].into_iter().flatten().flat_map(inside).collect()
}

/// The program inside a macOS application bundle. Any other path stays as it is.
pub(super) fn program(path: &Path) -> PathBuf {
    match path.file_stem() {
        Some(name) if path.extension().is_some_and(|ending| ending == "app") => path.join("Contents/MacOS").join(name),
        _ => path.to_owned(),
    }
}
