//! A handle on one node of a [`Document`], and the ways from it to others.

use std::borrow::Cow;
use std::ops::Range;

use super::tree::{NodeData, Span};
use super::{Attribute, Document, Kind, NodeId, Spot};
use crate::base::text::trim_xml;

#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    pub(crate) document: &'a Document,
    pub(crate) id: NodeId,
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && std::ptr::eq(self.document, other.document)
    }
}

impl<'a> Node<'a> {
    pub(super) fn data(self) -> &'a NodeData {
        &self.document.nodes[self.id.0 as usize]
    }

    pub(crate) fn kind(self) -> Kind {
        self.data().kind
    }

    pub(crate) fn is_element(self) -> bool {
        self.kind() == Kind::Element
    }

    /// The local name.
    pub(crate) fn name(self) -> &'a str {
        self.document.local_name(self.data().name)
    }

    pub(crate) fn qualified_name(self) -> &'a str {
        self.document.slice(self.data().name.qualified)
    }

    pub(crate) fn prefix(self) -> &'a str {
        self.document.prefix(self.data().name)
    }

    /// Empty where there is none, or the prefix is undeclared.
    pub(crate) fn namespace(self) -> &'a str {
        self.document.namespace(self.data().name)
    }

    /// 0 in the source itself; another number in each decrypted part.
    pub(crate) fn layer(self) -> u16 {
        self.data().layer
    }

    /// Whether this is the outermost node of a decrypted part.
    pub(crate) fn starts_plaintext(self) -> bool {
        self.parent().is_some_and(|parent| parent.layer() != self.layer())
    }

    pub(crate) fn span(self) -> Range<usize> {
        self.data().span.range()
    }

    pub(crate) fn inner_span(self) -> Range<usize> {
        self.data().inner.range()
    }

    pub(crate) fn source(self) -> &'a str {
        self.document.slice(self.data().span)
    }

    pub(crate) fn start_tag(self) -> &'a str {
        &self.document.text[self.span().start..self.inner_span().start]
    }

    /// Empty for `<a/>`, and for an element that was never closed.
    pub(crate) fn end_tag(self) -> &'a str {
        &self.document.text[self.inner_span().end..self.span().end]
    }

    pub(crate) fn spot(self) -> Spot {
        Spot { node: self.id, attribute: None }
    }

    pub(crate) fn parent(self) -> Option<Self> {
        (self.id.0 != 0).then(|| self.document.node(self.data().parent))
    }

    /// The elements around this node, innermost first.
    pub(crate) fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), |node| node.parent()).filter(|node| node.is_element())
    }

    /// Whether `other` is this node or lies inside it.
    pub(crate) fn contains(self, other: NodeId) -> bool {
        (self.id.0..self.data().end).contains(&other.0)
    }

    /// Child nodes of every kind.
    pub(crate) fn nodes(self) -> impl Iterator<Item = Self> + Clone {
        let at = move |index: u32| (index < self.data().end).then(|| self.document.node(NodeId(index)));
        std::iter::successors(at(self.id.0 + 1), move |node| at(node.data().end))
    }

    pub(crate) fn elements(self) -> impl Iterator<Item = Self> + Clone {
        self.nodes().filter(|node| node.is_element())
    }

    pub(crate) fn children(self, name: &'a str) -> impl Iterator<Item = Self> + Clone {
        self.elements().filter(move |node| node.name() == name)
    }

    pub(crate) fn child(self, name: &str) -> Option<Self> {
        self.elements().find(|node| node.name() == name)
    }

    /// The first element down a path of local names.
    pub(crate) fn at(self, path: &[&str]) -> Option<Self> {
        path.iter().try_fold(self, |node, name| node.child(name))
    }

    /// This node and all nodes inside it, in document order.
    pub(crate) fn subtree(self) -> impl Iterator<Item = Self> + Clone {
        (self.id.0..self.data().end).map(move |index| self.document.node(NodeId(index)))
    }

    /// This element and all elements inside it, in document order.
    pub(crate) fn descendants(self) -> impl Iterator<Item = Self> + Clone {
        self.subtree().filter(|node| node.is_element())
    }

    pub(crate) fn find_all(self, name: &'a str) -> impl Iterator<Item = Self> + Clone {
        self.descendants().filter(move |node| node.name() == name)
    }

    pub(crate) fn find(self, name: &str) -> Option<Self> {
        self.descendants().find(|node| node.name() == name)
    }

    /// The content of a text node, comment or processing instruction.
    pub(crate) fn content(self) -> &'a str {
        let data = self.data();
        data.resolved.as_deref().unwrap_or_else(|| self.document.slice(data.inner))
    }

    /// All text directly inside, so that a comment in the middle hides nothing.
    pub(crate) fn text(self) -> Cow<'a, str> {
        self.nodes().filter(|node| node.kind() == Kind::Text).fold(Cow::Borrowed(""), |mut text, node| {
            text += node.content();
            text
        })
    }

    /// The text without outer white space.
    pub(crate) fn value(self) -> Cow<'a, str> {
        match self.text() {
            Cow::Borrowed(text) => Cow::Borrowed(trim_xml(text)),
            Cow::Owned(text) => Cow::Owned(trim_xml(&text).to_owned()),
        }
    }

    /// Attributes and namespace declarations, as written.
    pub(crate) fn all_attributes(self) -> impl Iterator<Item = Attribute<'a>> + Clone {
        let Span(first, end) = self.data().attributes;
        (first..end).map(move |index| Attribute { owner: self, index })
    }

    pub(crate) fn attributes(self) -> impl Iterator<Item = Attribute<'a>> + Clone {
        self.all_attributes().filter(|attribute| attribute.declared_prefix().is_none())
    }

    /// The prefixes (empty for the default) and namespaces that this element declares.
    pub(crate) fn declarations(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.all_attributes().filter_map(|attribute| Some((attribute.declared_prefix()?, attribute.text())))
    }

    /// Every namespace binding that holds here, by prefix.
    pub(crate) fn bindings(self) -> std::collections::BTreeMap<&'a str, &'a str> {
        let mut bindings = std::collections::BTreeMap::new();
        for (prefix, uri) in std::iter::once(self).chain(self.ancestors()).flat_map(Self::declarations) {
            bindings.entry(prefix).or_insert(uri);
        }
        bindings
    }

    pub(crate) fn attribute(self, qualified_name: &str) -> Option<Attribute<'a>> {
        self.all_attributes().find(|attribute| attribute.qualified_name() == qualified_name)
    }

    pub(crate) fn attribute_at(self, position: u32) -> Attribute<'a> {
        Attribute { owner: self, index: self.data().attributes.0 + position }
    }

    /// An attribute's value without outer white space.
    pub(crate) fn get(self, qualified_name: &str) -> Option<&'a str> {
        self.attribute(qualified_name).map(Attribute::value)
    }

    pub(super) fn path(self) -> String {
        let step = |node: Self| {
            let same = |other: &Self| other.qualified_name() == node.qualified_name();
            let siblings = node.parent().into_iter().flat_map(Self::elements).filter(same);
            match siblings.clone().position(|other| other == node) {
                Some(index) if siblings.count() > 1 => format!("/{}[{}]", node.qualified_name(), index + 1),
                _ => format!("/{}", node.qualified_name()),
            }
        };
        let steps: Vec<String> = std::iter::once(self).chain(self.ancestors()).map(step).collect();
        steps.into_iter().rev().collect()
    }
}
