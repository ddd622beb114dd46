//! A handle on one node of a [`Document`], and the ways from it to others.

use std::borrow::Cow;
use std::ops::Range;

use super::arena::{Document, Kind, NodeData, NodeId, NodeRef, Shape};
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

impl Document {
    pub(crate) fn node(&self, id: NodeId) -> Node<'_> {
        Node { document: self, id }
    }

    /// The node above the root element.
    pub(crate) fn top(&self) -> Node<'_> {
        self.node(NodeId::TOP)
    }
}

impl<'a> Node<'a> {
    pub(super) fn data(self) -> &'a NodeData {
        &self.document.nodes[self.id.index()]
    }

    pub(crate) fn kind(self) -> Kind {
        self.data().kind
    }

    pub(crate) fn is_element(self) -> bool {
        self.kind() == Kind::Element
    }

    /// The local name.
    #[inline]
    pub(crate) fn name(self) -> &'a str {
        self.resolved_name().unwrap_or_else(|| self.document.local_name(self.data().name))
    }

    #[inline]
    pub(crate) fn qualified_name(self) -> &'a str {
        self.resolved_name().unwrap_or_else(|| self.document.slice(self.data().name.qualified))
    }

    /// The same as comparing `name()`, but most names are ruled out by their length, with no look at the text.
    fn is_named(self, name: &str) -> bool {
        let data = self.data();
        let may_be = data.name.local().range().len() == name.len() || data.shape != Shape::Markup;
        may_be && data.kind == Kind::Element && self.name() == name
    }

    fn resolved_name(self) -> Option<&'a str> {
        self.data().resolved.as_deref().filter(|_| self.is_element())
    }

    pub(crate) fn prefix(self) -> &'a str {
        self.document.prefix(self.data().name)
    }

    /// Empty where there is none, or the prefix is undeclared.
    #[inline]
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

    pub(crate) fn spot(self) -> NodeRef {
        NodeRef { node: self.id, attribute: None }
    }

    pub(crate) fn parent(self) -> Option<Self> {
        (self.id != NodeId::TOP).then(|| self.document.node(self.data().parent))
    }

    /// The elements around this node, innermost first.
    pub(crate) fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), |node| node.parent()).filter(|node| node.is_element())
    }

    /// Whether `other` is this node or lies inside it.
    pub(crate) fn contains(self, other: NodeId) -> bool {
        (self.id..self.data().end).contains(&other)
    }

    /// Child nodes of every kind.
    pub(crate) fn nodes(self) -> impl Iterator<Item = Self> + Clone {
        let at = move |id: NodeId| (id < self.data().end).then(|| self.document.node(id));
        std::iter::successors(at(NodeId::at(self.id.index() + 1)), move |node| at(node.data().end))
    }

    pub(crate) fn elements(self) -> impl Iterator<Item = Self> + Clone {
        self.nodes().filter(|node| node.is_element())
    }

    pub(crate) fn children(self, name: &'a str) -> impl Iterator<Item = Self> + Clone {
        self.nodes().filter(move |node| node.is_named(name))
    }

    pub(crate) fn child(self, name: &str) -> Option<Self> {
        self.nodes().find(|node| node.is_named(name))
    }

    /// The first element down a path of local names.
    pub(crate) fn at(self, path: &[&str]) -> Option<Self> {
        path.iter().try_fold(self, |node, name| node.child(name))
    }

    /// This node and all nodes inside it, in document order.
    pub(crate) fn subtree(self) -> impl Iterator<Item = Self> + Clone {
        (self.id.index()..self.data().end.index()).map(move |index| self.document.node(NodeId::at(index)))
    }

    /// This element and all elements inside it, in document order.
    pub(crate) fn descendants(self) -> impl Iterator<Item = Self> + Clone {
        self.subtree().filter(|node| node.is_element())
    }

    pub(crate) fn find_all(self, name: &'a str) -> impl Iterator<Item = Self> + Clone {
        self.subtree().filter(move |node| node.is_named(name))
    }

    pub(crate) fn find(self, name: &str) -> Option<Self> {
        self.subtree().find(|node| node.is_named(name))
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
}
