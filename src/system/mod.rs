//! The edges: files, the clipboard, and the samples built into the binary.

pub(crate) mod clipboard;
pub(crate) mod dropped;
pub(crate) mod files;
pub(crate) mod folders;
pub(crate) mod inputs;
pub(crate) mod private;
mod rotation;
pub(crate) mod samples;
pub(crate) mod signals;
pub(crate) mod wildcards;
#[cfg(windows)]
pub(crate) mod win32;
