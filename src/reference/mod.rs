//! The docs of fields and well-known identifiers, loaded from assets/reference.

pub(crate) mod fields;
pub(crate) mod uris;
