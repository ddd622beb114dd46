//! A read-only arena of nodes in document order, each with its span in the source.
//!
//! Only parsers use the raw records. All others read through `Node` and `Attribute`.

use std::ops::Range;
use std::sync::Arc;

pub(crate) const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NodeId(u32);

impl NodeId {
    /// The node above the root.
    pub(crate) const TOP: Self = Self(0);

    pub(crate) fn at(index: usize) -> Self {
        Self(index as u32)
    }

    pub(crate) fn index(self) -> usize {
        let Self(index) = self;
        index as usize
    }
}

/// An element, or one of its attributes by position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NodeRef {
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

/// What a tree was read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Xml,
    Json,
    /// Names and values that were decoded from something else, such as a query.
    Pairs,
}

/// The type of a JSON value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// Not a JSON value: any node of XML, and the text inside a value.
    Markup,
    Object,
    Array,
    String,
    Number,
    Boolean,
    Null,
}

/// A range in half the bytes, since a large tree has millions.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    pub(crate) fn of(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Name {
    pub(crate) qualified: Span,
    pub(crate) local_start: u32,
    /// The index of the attribute that declares its namespace.
    pub(crate) declaration: Option<u32>,
}

impl Name {
    pub(crate) fn local(self) -> Span {
        Span { start: self.local_start, end: self.qualified.end }
    }

    /// Without its colon.
    fn prefix(self) -> Span {
        Span { start: self.qualified.start, end: self.local_start.saturating_sub(1).max(self.qualified.start) }
    }
}

#[derive(Debug)]
pub(crate) struct NodeData {
    pub(crate) kind: Kind,
    pub(crate) shape: Shape,
    pub(crate) layer: u16,
    pub(crate) parent: NodeId,
    /// The first node after this one's descendants.
    pub(crate) end: NodeId,
    pub(crate) span: Span,
    /// Between the tags of an element; the content of other nodes.
    pub(crate) inner: Span,
    pub(crate) name: Name,
    pub(crate) attributes: Span,
    /// An element's name or another node's content, where the source does not say it letter for letter.
    pub(crate) resolved: Option<String>,
}

impl NodeData {
    /// A nameless node, to be stored as `id`, with nothing inside it yet.
    pub(crate) fn new(kind: Kind, id: NodeId, parent: NodeId, span: Range<usize>, inner: Range<usize>) -> Self {
        Self {
            kind,
            shape: Shape::Markup,
            layer: 0,
            parent,
            end: NodeId::at(id.index() + 1),
            span: Span::of(span),
            inner: Span::of(inner),
            name: Name::default(),
            attributes: Span::default(),
            resolved: None,
        }
    }
}

#[derive(Debug)]
pub(crate) struct AttributeData {
    pub(crate) name: Name,
    pub(crate) value: Span,
    pub(crate) is_declaration: bool,
    pub(crate) resolved: Option<Box<str>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SyntaxErrorKind {
    /// The text ends before the document does.
    Cut,
    UndeclaredPrefix,
    Syntax,
}

/// A place where the text is not well-formed, and the tree was recovered.
#[derive(Clone, Debug)]
pub(crate) struct SyntaxError {
    pub(crate) kind: SyntaxErrorKind,
    pub(crate) offset: usize,
    pub(crate) node: NodeId,
    pub(crate) text: String,
}

#[derive(Debug)]
pub(crate) struct Document {
    /// The source, followed by the plaintext of each decrypted part.
    pub(crate) text: Arc<str>,
    pub(crate) syntax: Syntax,
    /// The namespace of every node, in a syntax that declares none. A protocol sets it, and it chooses the field docs.
    pub(crate) vocabulary: &'static str,
    /// Where the source and each plaintext lie in `text`.
    pub(crate) layers: Vec<Range<usize>>,
    pub(crate) nodes: Vec<NodeData>,
    pub(crate) attributes: Vec<AttributeData>,
    pub(crate) errors: Vec<SyntaxError>,
}

impl Document {
    /// Its nodes and attributes.
    pub(crate) fn size(&self) -> usize {
        self.nodes.len() + self.attributes.len()
    }

    pub(crate) fn source(&self) -> &str {
        &self.text[self.layers[0].clone()]
    }

    /// Whether the text stops before the document does.
    pub(crate) fn is_cut(&self) -> bool {
        self.errors.iter().any(|fault| fault.kind == SyntaxErrorKind::Cut)
    }

    /// The text that spans point into: the source, then any decrypted parts.
    pub(crate) fn all_text(&self) -> &str {
        &self.text
    }

    #[inline]
    pub(super) fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    pub(super) fn local_name(&self, name: Name) -> &str {
        self.slice(name.local())
    }

    pub(super) fn prefix(&self, name: Name) -> &str {
        self.slice(name.prefix())
    }

    pub(super) fn value(&self, attribute: u32) -> &str {
        let data = &self.attributes[attribute as usize];
        data.resolved.as_deref().unwrap_or_else(|| self.slice(data.value))
    }

    #[inline]
    pub(super) fn namespace(&self, name: Name) -> &str {
        match name.declaration {
            Some(attribute) => self.value(attribute),
            None if self.prefix(name) == "xml" => XML_NAMESPACE,
            None => self.vocabulary,
        }
    }
}

/// The prefix that an attribute of this name binds, if it is a namespace declaration.
pub(crate) fn declared_prefix(attribute_name: &str) -> Option<&str> {
    match attribute_name.strip_prefix("xmlns")? {
        "" => Some(""),
        rest => rest.strip_prefix(':'),
    }
}
