//! A handle on one attribute or namespace declaration.

use std::ops::Range;

use super::tree::AttributeData;
use super::{Node, Spot};
use crate::base::text::trim_xml;

#[derive(Clone, Copy)]
pub(crate) struct Attribute<'a> {
    pub(crate) owner: Node<'a>,
    pub(super) index: u32,
}

impl<'a> Attribute<'a> {
    fn data(self) -> &'a AttributeData {
        &self.owner.document.attributes[self.index as usize]
    }

    pub(crate) fn name(self) -> &'a str {
        self.owner.document.local_name(self.data().name)
    }

    pub(crate) fn qualified_name(self) -> &'a str {
        self.owner.document.slice(self.data().name.qualified)
    }

    pub(crate) fn prefix(self) -> &'a str {
        self.owner.document.prefix(self.data().name)
    }

    pub(crate) fn namespace(self) -> &'a str {
        self.owner.document.namespace(self.data().name)
    }

    /// The prefix that this attribute binds, if it is a namespace declaration.
    pub(crate) fn declared_prefix(self) -> Option<&'a str> {
        declared_prefix(self.qualified_name())
    }

    pub(crate) fn text(self) -> &'a str {
        self.owner.document.value(self.index)
    }

    /// The text without outer white space.
    pub(crate) fn value(self) -> &'a str {
        trim_xml(self.text())
    }

    /// From the name to the end of the value.
    pub(crate) fn span(self) -> Range<usize> {
        self.data().name.qualified.0 as usize..self.data().value.1 as usize
    }

    pub(crate) fn spot(self) -> Spot {
        Spot { node: self.owner.id, attribute: Some(self.index - self.owner.data().attributes.0) }
    }
}

pub(super) fn declared_prefix(attribute_name: &str) -> Option<&str> {
    match attribute_name.strip_prefix("xmlns")? {
        "" => Some(""),
        rest => rest.strip_prefix(':'),
    }
}
