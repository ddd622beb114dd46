//! Builds the tree from quick-xml's tokens, recovering from every break and recording it.
//!
//! No DTD is read and no entity is expanded but the five that XML defines.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::errors::{Error, SyntaxError};
use quick_xml::events::Event;

use super::scope::Scope;
use super::tree::{AttributeData, Break, BreakKind, Document, Kind, Name, NodeData, NodeId, Span};
use crate::base::limits::{self, Limit};
use crate::base::text::excerpt;

mod characters;
mod elements;

/// Decrypted text, to be read as the next sibling of the element that held it encrypted.
pub(crate) struct Graft {
    /// Where that element starts, in [`Document::all_text`].
    pub(crate) after: usize,
    pub(crate) plaintext: String,
}

impl Document {
    pub(crate) fn parse(source: impl Into<Arc<str>>) -> Result<Self, Limit> {
        Self::parse_with(source.into(), &[])
    }

    /// Parses each graft in the namespace context of its place, as a layer of its own.
    pub(crate) fn parse_with(source: Arc<str>, grafts: &[Graft]) -> Result<Self, Limit> {
        let mut layers = Vec::from_iter(std::iter::once(0..source.len()));
        let mut text = source;
        if !grafts.is_empty() {
            let mut joined = text.to_string();
            for graft in grafts {
                joined.push('\n');
                layers.push(joined.len()..joined.len() + graft.plaintext.len());
                joined.push_str(&graft.plaintext);
            }
            text = joined.into();
        }
        if u32::try_from(text.len()).is_err() {
            return Err(Limit::InputSize);
        }
        let mut builder = Builder {
            text: &text,
            layers: &layers,
            grafts: grafts.iter().zip(1..).map(|(graft, layer)| (graft.after, layer)).collect(),
            nodes: Vec::with_capacity(text.len().min(1 << 16) / 64),
            attributes: Vec::new(),
            breaks: Vec::new(),
            open: Vec::new(),
            scope: Scope::new(),
            undeclared: HashSet::new(),
            layer: 0,
            floor: 1,
        };
        let top = builder.push(Kind::Document, layers[0].clone(), layers[0].clone());
        builder.open.push((top, 0));
        builder.read_layer(0)?;
        let Builder { mut nodes, attributes, breaks, .. } = builder;
        nodes[0].end = nodes.len() as u32;
        Ok(Self { text, layers, nodes, attributes, breaks })
    }
}

struct Builder<'a> {
    text: &'a str,
    layers: &'a [Range<usize>],
    /// The layer to read after the element that starts at each offset.
    grafts: BTreeMap<usize, usize>,
    nodes: Vec<NodeData>,
    attributes: Vec<AttributeData>,
    breaks: Vec<Break>,
    /// Open elements, each with the scope's mark from before it.
    open: Vec<(NodeId, usize)>,
    /// The declaring attribute of each prefix.
    scope: Scope<'a, u32>,
    undeclared: HashSet<&'a str>,
    layer: u16,
    /// How many open nodes belong to outer layers, which this one may not close.
    floor: usize,
}

impl<'a> Builder<'a> {
    fn read_layer(&mut self, layer: usize) -> Result<(), Limit> {
        let outer = (self.layer, self.floor);
        (self.layer, self.floor) = (layer as u16, self.open.len());
        let Range { start: mut at, end } = self.layers[layer];
        if let Some((offset, c)) = characters::first_illegal(&self.text[at..end]) {
            self.fault(at + offset, format!("the character U+{:04X} is not allowed in XML", c as u32));
        }
        while at < end {
            at = self.read_tokens(at, end)?;
        }
        if self.open.len() > self.floor {
            self.cut(end);
        }
        while self.open.len() > self.floor {
            self.close(end..end)?;
        }
        (self.layer, self.floor) = outer;
        self.check_limits()
    }

    fn check_limits(&self) -> Result<(), Limit> {
        if self.breaks.len() > limits::XML_BREAKS {
            return Err(Limit::XmlBreaks);
        }
        if self.nodes.len() + self.attributes.len() > limits::XML_NODES {
            return Err(Limit::XmlNodes);
        }
        Ok(())
    }

    /// Reads until the end, or until a break after which the tokenizer must start again there.
    fn read_tokens(&mut self, base: usize, end: usize) -> Result<usize, Limit> {
        let text = &self.text[..end];
        if text[base..].starts_with('\u{feff}') {
            // The tokenizer would skip it without counting it.
            self.text_piece(base..base + 3, None);
            return Ok(base + 3);
        }
        let mut reader = Reader::from_str(&text[base..]);
        let config = reader.config_mut();
        (config.check_end_names, config.allow_unmatched_ends, config.allow_dangling_amp) = (false, true, true);
        loop {
            self.check_limits()?;
            let start = base + reader.buffer_position() as usize;
            let event = reader.read_event();
            let span = start..base + reader.buffer_position() as usize;
            match event {
                Ok(Event::Eof) => return Ok(end),
                Ok(Event::Start(_) | Event::Empty(_)) => match self.start_tag(text, start)? {
                    next if next == span.end => {}
                    next => return Ok(next),
                },
                Ok(Event::End(_)) => match text[start + 1..span.end].find('<') {
                    Some(inner) => return self.unfinished_end_tag(start..start + 1 + inner),
                    None => self.end_tag(text[start + 2..span.end - 1].trim_ascii_end(), span)?,
                },
                Ok(Event::Text(piece)) => self.character_data(span, &piece.xml10_content()),
                Ok(Event::CData(piece)) => self.text_piece(span, Some(&piece.xml10_content())),
                Ok(Event::GeneralRef(_)) => {
                    let resolved = self.reference(start, &text[span.clone()]);
                    self.text_piece(span, resolved.map(String::from).as_deref());
                }
                Ok(Event::Comment(comment)) => self.comment(span, &comment.xml10_content()),
                Ok(Event::PI(_)) => self.instruction(span),
                Ok(Event::Decl(_)) if self.open.len() == self.floor => {}
                Ok(Event::Decl(_)) => self.fault(start, "an XML declaration inside an element".into()),
                Ok(Event::DocType(_)) => {
                    self.fault(start, "a DOCTYPE, which SAML receivers refuse; it was not read".into());
                }
                Err(error) => return self.recover(text, start, &error),
            }
        }
    }

    fn recover(&mut self, text: &'a str, start: usize, error: &Error) -> Result<usize, Limit> {
        let rest = &text[start..];
        if rest.starts_with("</") {
            return match rest[1..].find('<') {
                Some(next) => self.unfinished_end_tag(start..start + 1 + next),
                None => Ok(self.cut(text.len())),
            };
        }
        match error {
            Error::Syntax(SyntaxError::UnclosedComment | SyntaxError::UnclosedCData | SyntaxError::UnclosedPI) => {
                Ok(self.cut(text.len()))
            }
            _ if rest.starts_with('<') => self.start_tag(text, start),
            _ => {
                self.fault(start, error.to_string());
                Ok(text.ceil_char_boundary(start + 1))
            }
        }
    }

    fn push(&mut self, kind: Kind, span: Range<usize>, inner: Range<usize>) -> NodeId {
        let id = self.nodes.len() as u32;
        self.nodes.push(NodeData {
            kind,
            layer: self.layer,
            parent: self.current(),
            end: id + 1,
            span: Span::of(span),
            inner: Span::of(inner),
            name: Name::default(),
            attributes: Span::default(),
            resolved: None,
        });
        NodeId(id)
    }

    fn current(&self) -> NodeId {
        self.open.last().map_or(NodeId(0), |(id, _)| *id)
    }

    fn name_of(&self, id: NodeId) -> &'a str {
        &self.text[self.nodes[id.0 as usize].name.qualified.range()]
    }

    fn record(&mut self, kind: BreakKind, offset: usize, text: String) {
        self.breaks.push(Break { kind, offset, node: self.current(), text });
    }

    fn fault(&mut self, offset: usize, text: String) {
        self.record(BreakKind::Syntax, offset, text);
    }

    fn cut(&mut self, end: usize) -> usize {
        if self.breaks.last().is_none_or(|last| last.kind != BreakKind::Cut || last.offset != end) {
            let inside = excerpt(self.name_of(self.current()));
            self.record(BreakKind::Cut, end, format!("the XML stops inside <{inside}>"));
        }
        end
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn breaks(source: &str) -> Vec<String> {
        let document = Document::parse(source).unwrap();
        document.breaks.iter().map(|b| format!("{:?} {}", document.position(b.offset), b.text)).collect()
    }

    #[test]
    fn each_break_is_named_with_its_place() {
        for (source, expected) in [
            ("<a>\n<b c=d/></a>", "(2, 6) the value of c is not in quotes"),
            ("<a b=\"1\n c=\"2\"/>", "(1, 6) the value of b has no closing quote"),
            ("<a><b></a>", "(1, 4) <b> is never closed"),
            ("<a></b></a>", "(1, 4) the end tag </b> has no start tag"),
            ("<a>x & y</a>", "(1, 6) a raw & that starts no reference"),
            ("<a>&nbsp;</a>", "(1, 4) &nbsp; is not a reference that XML defines"),
            ("<a>&#1;</a>", "(1, 4) &#1; is not a reference that XML defines"),
            ("<a>1 < 2</a>", "(1, 6) a raw < that starts no tag"),
            ("<p:a><p:b/></p:a>", "(1, 2) the prefix p: is not declared"),
            ("<a xmlns:p='u' xmlns:q='u' p:x='' q:x=''/>", "(1, 35) the attribute q:x is given twice"),
            ("<a b='<c>'/>", "(1, 7) the value of b holds a raw <"),
            ("<a\u{a0}b='1'\u{a0}c='2'/>", "(1, 3) a no-break space in a start tag"),
            ("<a><? b?></a>", "(1, 4) a processing instruction with no legal name"),
            ("<a><b c='d", "(1, 11) the XML stops inside <b>"),
        ] {
            assert_eq!(breaks(source), [expected], "{source}");
        }
    }

    #[test]
    fn line_ends_are_normalised_before_references() {
        let document = Document::parse("<a b='1\r\n2&#10;'>x\r\n&#13;<![CDATA[<]]><!---->y</a>").unwrap();
        let root = document.top().child("a").unwrap();
        assert_eq!(root.text(), "x\n\r<y");
        assert_eq!(root.attribute("b").unwrap().text(), "1 2\n");
        assert!(document.breaks.is_empty());
    }

    #[test]
    fn a_graft_sees_its_namespaces_and_cannot_close_its_host() {
        let graft = Graft { after: 15, plaintext: "<p:c/></a><d/>".into() };
        let document = Document::parse_with("<a xmlns:p='u'><b/><e/></a>".into(), &[graft]).unwrap();
        let children = document.top().child("a").unwrap().elements();
        let seen: Vec<_> = children.map(|node| (node.name(), node.namespace(), node.layer())).collect();
        assert_eq!(seen, [("b", "", 0), ("c", "u", 1), ("d", "", 1), ("e", "", 0)]);
    }
}
