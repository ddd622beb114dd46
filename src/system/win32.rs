//! What the calls into Windows share.

use std::io;

use windows_sys::core::BOOL;

/// Most of them give zero on failure, and leave the cause with the thread.
pub(crate) fn succeeded(result: BOOL) -> io::Result<()> {
    if result == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}
