//! Temporary files and folders that only the user can open.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub(crate) use unix::{file_in, folder};
#[cfg(windows)]
pub(crate) use windows::{file_in, folder};
