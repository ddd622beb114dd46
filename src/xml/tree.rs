//! A read-only arena of nodes in document order, each with its span in the source.

use std::ops::Range;
use std::sync::Arc;

use super::{Node, XML_NAMESPACE};
use crate::base::text::line_and_column;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NodeId(pub(super) u32);

/// An element, or one of its attributes by position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Spot {
    pub(crate) node: NodeId,
    pub(crate) attribute: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Document,
    Element,
    Text,
    Comment,
    Instruction,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span(pub(super) u32, pub(super) u32);

impl Span {
    pub(super) fn of(range: Range<usize>) -> Self {
        Self(range.start as u32, range.end as u32)
    }

    pub(super) fn range(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Name {
    pub(super) qualified: Span,
    pub(super) local_start: u32,
    /// The index of the attribute that declares its namespace.
    pub(super) declaration: Option<u32>,
}

#[derive(Debug)]
pub(super) struct NodeData {
    pub(super) kind: Kind,
    pub(super) layer: u16,
    pub(super) parent: NodeId,
    /// The first node after this one's descendants.
    pub(super) end: u32,
    pub(super) span: Span,
    /// Between the tags of an element; the content of other nodes.
    pub(super) inner: Span,
    pub(super) name: Name,
    pub(super) attributes: Span,
    /// The content, where references or line ends make it differ from the source.
    pub(super) resolved: Option<String>,
}

#[derive(Debug)]
pub(super) struct AttributeData {
    pub(super) name: Name,
    pub(super) value: Span,
    pub(super) resolved: Option<Box<str>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BreakKind {
    /// The text ends before the document does.
    Cut,
    UndeclaredPrefix,
    Syntax,
}

/// A place where the text is not well-formed, and the tree was recovered.
#[derive(Clone, Debug)]
pub(crate) struct Break {
    pub(crate) kind: BreakKind,
    pub(crate) offset: usize,
    pub(crate) node: NodeId,
    pub(crate) text: String,
}

#[derive(Debug)]
pub(crate) struct Document {
    /// The source, followed by the plaintext of each decrypted part.
    pub(super) text: Arc<str>,
    /// Where the source and each plaintext lie in `text`.
    pub(super) layers: Vec<Range<usize>>,
    pub(super) nodes: Vec<NodeData>,
    pub(super) attributes: Vec<AttributeData>,
    pub(crate) breaks: Vec<Break>,
}

impl Document {
    pub(crate) fn node(&self, id: NodeId) -> Node<'_> {
        Node { document: self, id }
    }

    /// The node above the root element.
    pub(crate) fn top(&self) -> Node<'_> {
        self.node(NodeId(0))
    }

    pub(crate) fn source(&self) -> &str {
        &self.text[self.layers[0].clone()]
    }

    /// The text that spans point into: the source, then any decrypted parts.
    pub(crate) fn all_text(&self) -> &str {
        &self.text
    }

    /// Line and column, counted within the source or the decrypted part that holds `offset`.
    pub(crate) fn position(&self, offset: usize) -> (usize, usize) {
        let start = self.layers.iter().skip(1).rfind(|layer| layer.start < offset).map_or(0, |layer| layer.start);
        line_and_column(&self.text[start..], offset - start)
    }

    /// An XPath to an element or attribute that uses the document's own prefixes.
    pub(crate) fn path(&self, spot: Spot) -> String {
        let node = self.node(spot.node);
        let attribute = spot.attribute.map(|position| format!("/@{}", node.attribute_at(position).qualified_name()));
        node.path() + &attribute.unwrap_or_default()
    }

    /// The innermost element whose source holds `offset`.
    pub(crate) fn element_at(&self, offset: usize) -> Option<Node<'_>> {
        let outermost = match self.layers[0].contains(&offset) {
            true => self.top().elements().find(|node| node.span().contains(&offset)),
            false => self.top().descendants().find(|node| node.starts_plaintext() && node.span().contains(&offset)),
        };
        std::iter::successors(outermost, |outer| outer.elements().find(|node| node.span().contains(&offset))).last()
    }

    pub(super) fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    pub(super) fn local_name(&self, name: Name) -> &str {
        self.slice(Span(name.local_start, name.qualified.1))
    }

    pub(super) fn prefix(&self, name: Name) -> &str {
        self.slice(Span(name.qualified.0, name.local_start.saturating_sub(1).max(name.qualified.0)))
    }

    pub(super) fn value(&self, attribute: u32) -> &str {
        let data = &self.attributes[attribute as usize];
        data.resolved.as_deref().unwrap_or_else(|| self.slice(data.value))
    }

    pub(super) fn namespace(&self, name: Name) -> &str {
        match name.declaration {
            Some(attribute) => self.value(attribute),
            None if self.prefix(name) == "xml" => XML_NAMESPACE,
            None => "",
        }
    }
}
