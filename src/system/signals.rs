//! The signals that ask the program to end, caught so that it can clean up first.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

/// The number of the last signal, and 0 until one comes.
static RECEIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Shows that they are being caught.
pub(crate) struct Signals(());

impl Signals {
    /// From here on they no longer end the process, so the caller must look at [`Self::received`].
    pub(crate) fn catch() -> io::Result<Self> {
        register().map(Self)
    }

    /// The number of the last one.
    pub(crate) fn received(&self) -> Option<u8> {
        u8::try_from(RECEIVED.load(Ordering::Relaxed)).ok().filter(|number| *number != 0)
    }
}

#[cfg(unix)]
fn register() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, TERM_SIGNALS};

    for &number in TERM_SIGNALS.iter().chain(&[SIGHUP]) {
        signal_hook::flag::register_usize(number, RECEIVED.clone(), number as usize)?;
    }
    Ok(())
}

/// The console's events count as the signals that are most like them.
#[cfg(windows)]
fn register() -> io::Result<()> {
    use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler};
    use windows_sys::core::BOOL;

    const SIGHUP: usize = 1;
    const SIGINT: usize = 2;

    extern "system" fn take(event: u32) -> BOOL {
        if matches!(event, CTRL_C_EVENT | CTRL_BREAK_EVENT) {
            RECEIVED.store(SIGINT, Ordering::Relaxed);
            return BOOL::from(true);
        }
        RECEIVED.store(SIGHUP, Ordering::Relaxed);
        // The window is closing. Windows ends the process when this thread returns, or else after five seconds.
        loop {
            std::thread::park();
        }
    }

    // SAFETY: the handler runs on a thread of its own, and touches only an atomic.
    super::win32::succeeded(unsafe { SetConsoleCtrlHandler(Some(take), BOOL::from(true)) })
}
