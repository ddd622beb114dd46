//! The one XML tree: what is shown is what is verified.

mod attribute;
pub(crate) mod c14n;
pub(crate) mod display;
mod node;
mod parse;
mod scope;
mod tag;
mod tree;

pub(crate) use attribute::Attribute;
pub(crate) use node::Node;
pub(crate) use parse::Graft;
pub(crate) use tree::{Break, BreakKind, Document, Kind, NodeId, Spot};

pub(crate) const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

/// Text made safe for element content and for a double-quoted attribute.
pub(crate) fn escape(text: &str) -> std::borrow::Cow<'_, str> {
    quick_xml::escape::escape(text)
}
