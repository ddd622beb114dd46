//! Standard output and standard error, outside the terminal UI.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::Failure;
use crate::base::progress::Progress;
use crate::base::text::visible;
use crate::decode::charset;
use crate::report::text::Style;

pub(super) fn wants_colour() -> bool {
    std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
        && takes_escapes()
}

/// The console of Windows prints escape sequences as text until they are enabled. This call also enables them.
#[cfg(windows)]
fn takes_escapes() -> bool {
    crossterm::ansi_support::supports_ansi()
}

#[cfg(not(windows))]
fn takes_escapes() -> bool {
    true
}

pub(super) fn style() -> Style {
    // With no terminal to ask, crossterm would start tput.
    match io::stdout().is_terminal().then(crossterm::terminal::size) {
        Some(Ok((columns, _))) => {
            Style { width: usize::from(columns).clamp(40, 120), colour: wants_colour(), ..Style::default() }
        }
        _ => Style::default(),
    }
}

pub(super) fn print(bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    // The console of Windows takes text, and rejects bytes that are not UTF-8.
    let text = (cfg!(windows) && io::stdout().is_terminal()).then(|| charset::decode(bytes.as_ref()).text);
    print_with(|out| out.write_all(text.as_deref().map_or(bytes.as_ref(), str::as_bytes)))
}

/// A closed pipe is not an error: readers such as `head` close it early.
pub(super) fn print_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if !is_closed_pipe(&error) => Err(format!("standard output: {}", error.kind())),
        _ => Ok(()),
    }
}

fn is_closed_pipe(error: &io::Error) -> bool {
    const ERROR_PIPE_NOT_CONNECTED: i32 = 233;
    error.kind() == io::ErrorKind::BrokenPipe || cfg!(windows) && error.raw_os_error() == Some(ERROR_PIPE_NOT_CONNECTED)
}

pub(super) fn print_error(text: &str) {
    let lines: Vec<_> = text.lines().map(visible).collect();
    let _ = writeln!(io::stderr(), "ssoscope: {}", lines.join("\n"));
}

/// Runs `work`, and shows its progress on a terminal once it has taken a noticeable time.
pub(super) fn with_progress<T>(work: impl FnOnce(&Progress) -> T) -> T {
    let progress = Progress::default();
    if !io::stderr().is_terminal() || !takes_escapes() {
        return work(&progress);
    }
    std::thread::scope(|scope| {
        let (running, done) = mpsc::channel::<()>();
        let progress = &progress;
        scope.spawn(move || {
            let mut shown = false;
            let pause = |shown| Duration::from_millis(if shown { 200 } else { 700 });
            while done.recv_timeout(pause(shown)) == Err(RecvTimeoutError::Timeout) {
                shown = write!(io::stderr(), "\r\x1b[Kssoscope: {} (Ctrl-C cancels)", progress.describe()).is_ok();
            }
            let _ = io::stderr().write_all(if shown { b"\r\x1b[K" } else { b"" });
        });
        let result = work(progress);
        drop(running);
        result
    })
}
