//! Imports run one way, in the order of the map in docs/architecture.md.

use std::path::{Path, PathBuf};

fn files_under(path: PathBuf) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files_under(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

/// The top-level modules that a source names after `crate::`.
fn imports(source: &str) -> impl Iterator<Item = &str> {
    source.split("crate::").skip(1).flat_map(|rest| {
        let names =
            rest.strip_prefix('{').map_or(vec![rest], |group| group.split('}').next().unwrap().split(", ").collect());
        names.into_iter().filter_map(|name| name.split(|c: char| !c.is_ascii_lowercase()).next())
    })
}

#[test]
fn a_module_imports_only_from_those_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = std::fs::read_to_string(root.join("docs/architecture.md")).unwrap();
    let map = page.split("| `src/` |").nth(1).unwrap().split("\n\n").next().unwrap();
    let order: Vec<&str> = map.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next()).collect();
    let rank = |module: &str| {
        order.iter().position(|own| *own == module).unwrap_or_else(|| panic!("{module} is not on the map"))
    };
    for file in
        files_under(root.join("src")).into_iter().filter(|file| file.extension().is_some_and(|ending| ending == "rs"))
    {
        let module =
            Path::new(file.strip_prefix(root.join("src")).unwrap().iter().next().unwrap()).file_stem().unwrap();
        if let Some(module) = module.to_str().filter(|module| !["lib", "main", "fuzz"].contains(module)) {
            let source = std::fs::read_to_string(&file).unwrap();
            imports(&source).for_each(|used| assert!(rank(used) <= rank(module), "{} imports {used}", file.display()));
        }
    }
}
