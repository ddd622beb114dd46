//! Builds the tree from quick-xml's tokens, recovering from every break and recording it.
//!
//! No DTD is read and no entity is expanded but the five that XML defines.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::errors::{Error, SyntaxError};
use quick_xml::events::Event;

use super::scope::Scope;
use super::tag::{self, Ending, Tag};
use super::tree::{AttributeData, Break, BreakKind, Document, Kind, Name, NodeData, NodeId, Span, declared_prefix};
use crate::base::limits::{self, Limit};
use crate::base::text::{excerpt, trim_xml};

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
            grafts,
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
    grafts: &'a [Graft],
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
        if let Some((offset, c)) = first_illegal_character(&self.text[at..end]) {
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
            if self.breaks.len() > limits::XML_BREAKS {
                return Err(Limit::XmlBreaks);
            }
            if self.nodes.len() + self.attributes.len() > limits::XML_NODES {
                return Err(Limit::XmlNodes);
            }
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
                Ok(Event::PI(_)) => {
                    let inner = start + 2..span.end - 2;
                    let id = self.push(Kind::Instruction, span, inner.clone());
                    self.nodes[id.0 as usize].resolved = Some(text[inner].replace("\r\n", "\n"));
                }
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

    /// Returns where reading goes on.
    fn start_tag(&mut self, text: &'a str, start: usize) -> Result<usize, Limit> {
        if start + 1 == text.len() {
            return Ok(self.cut(text.len()));
        }
        if !text[start + 1..].starts_with(tag::is_name_start) {
            self.fault(start, "a raw < that starts no tag".into());
            self.text_piece(start..start + 1, None);
            return Ok(start + 1);
        }
        let tag = tag::read(text, start);
        if tag.name.end == text.len() {
            return Ok(self.cut(text.len()));
        }
        if self.open.len() > limits::XML_DEPTH {
            return Err(Limit::XmlDepth);
        }
        let id = self.push(Kind::Element, start..tag.end, tag.end..tag.end);
        self.open.push((id, self.scope.mark()));
        self.fill_element(id, &tag);
        for (offset, text) in tag.faults {
            self.fault(offset, text);
        }
        if tag.ending == Ending::SelfClosed {
            self.close(tag.end..tag.end)?;
        }
        Ok(tag.end)
    }

    fn fill_element(&mut self, id: NodeId, tag: &Tag) {
        let text = self.text;
        let first = self.attributes.len();
        for (name, value) in &tag.attributes {
            if let Some(prefix) = declared_prefix(&text[name.clone()]) {
                self.scope.bind(prefix, self.attributes.len() as u32);
            }
            let resolved = self.attribute_value(value.clone());
            self.attributes.push(AttributeData { name: Name::default(), value: Span::of(value.clone()), resolved });
        }
        for (index, (name, _)) in tag.attributes.iter().enumerate() {
            self.attributes[first + index].name = self.resolve(name.clone(), false);
        }
        if let Some(repeated) = self.repeated_attribute(first) {
            let name = excerpt(&text[repeated.range()]);
            self.fault(repeated.0 as usize, format!("the attribute {name} is given twice"));
        }
        let name = self.resolve(tag.name.clone(), true);
        let node = &mut self.nodes[id.0 as usize];
        (node.name, node.attributes) = (name, Span::of(first..self.attributes.len()));
    }

    fn repeated_attribute(&self, first: usize) -> Option<Span> {
        let attributes = self.attributes.get(first..).filter(|attributes| attributes.len() > 1)?;
        let expanded = |Name { qualified, local_start, declaration }: Name| match declaration {
            Some(at) => (
                &self.text[Span(local_start, qualified.1).range()],
                &self.text[self.attributes[at as usize].value.range()],
            ),
            None => (&self.text[qualified.range()], ""),
        };
        let mut names: Vec<_> = attributes.iter().map(|data| (expanded(data.name), data.name.qualified)).collect();
        names.sort_by_key(|(name, _)| *name);
        names.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| pair[1].1)
    }

    fn resolve(&mut self, span: Range<usize>, takes_default: bool) -> Name {
        let name = &self.text[span.clone()];
        let colon = name.bytes().position(|byte| byte == b':');
        let declaration = match colon.map(|colon| &name[..colon]) {
            None if takes_default => self.scope.get(""),
            None | Some("xml" | "xmlns") => None,
            Some(prefix) => self.scope.get(prefix).or_else(|| {
                if self.undeclared.insert(prefix) {
                    let text = format!("the prefix {}: is not declared", excerpt(prefix));
                    self.record(BreakKind::UndeclaredPrefix, span.start, text);
                }
                None
            }),
        };
        let local_start = (span.start + colon.map_or(0, |colon| colon + 1)) as u32;
        Name { qualified: Span::of(span), local_start, declaration }
    }

    /// Attribute-value normalisation (XML 1.0, 3.3.3). `None` where it changes nothing.
    fn attribute_value(&mut self, span: Range<usize>) -> Option<Box<str>> {
        let raw = &self.text[span.clone()];
        if !raw.bytes().any(|byte| byte == b'&' || byte < b' ') {
            return None;
        }
        let mut value = String::with_capacity(raw.len());
        let mut at = 0;
        while let Some(c) = raw[at..].chars().next() {
            let rest = &raw[at..];
            let (resolved, length) = match c {
                '\r' if rest.starts_with("\r\n") => (' ', 2),
                '\r' | '\n' | '\t' => (' ', 1),
                '&' => {
                    let length = rest.bytes().take(32).position(|byte| byte == b';').map_or(1, |end| end + 1);
                    self.reference(span.start + at, &rest[..length]).map_or(('&', 1), |c| (c, length))
                }
                c => (c, c.len_utf8()),
            };
            value.push(resolved);
            at += length;
        }
        Some(value.into())
    }

    /// The character that `&...;` stands for. Anything else is a break.
    fn reference(&mut self, offset: usize, written: &str) -> Option<char> {
        let resolved = quick_xml::escape::unescape(written).ok().and_then(|text| text.parse::<char>().ok());
        let legal = resolved.filter(|&c| written.len() > 1 && is_xml_character(c));
        if legal.is_none() && self.breaks.len() <= limits::XML_BREAKS {
            let text = match written.len() {
                3..32 if !written.contains([' ', '=']) => format!("{written} is not a reference that XML defines"),
                _ => "a raw & that starts no reference".into(),
            };
            self.fault(offset, text);
        }
        legal
    }

    fn character_data(&mut self, span: Range<usize>, normalised: &str) {
        // The tokenizer hands over an & with no ; as the start of plain text.
        if normalised.starts_with('&') && span.end < self.layers[self.layer as usize].end {
            self.reference(span.start, "&");
        }
        if normalised.as_bytes().contains(&b']') && normalised.contains("]]>") {
            self.fault(span.start, "]]> in text".into());
        }
        let changed = normalised != &self.text[span.clone()];
        self.text_piece(span, changed.then_some(normalised));
    }

    /// Adds to the text node that is being read. `resolved` is `None` where the source says it all.
    fn text_piece(&mut self, span: Range<usize>, resolved: Option<&str>) {
        let (text, parent) = (self.text, self.current());
        let piece = resolved.unwrap_or(&text[span.clone()]);
        if parent == NodeId(0) {
            if !trim_xml(piece).is_empty() {
                self.fault(span.start, "text outside the root element".into());
            }
            return;
        }
        match self.nodes.last_mut() {
            Some(last) if last.kind == Kind::Text && last.parent == parent && last.span.1 as usize == span.start => {
                let so_far = last.resolved.get_or_insert_with(|| text[last.span.range()].into());
                so_far.push_str(piece);
                (last.span.1, last.inner.1) = (span.end as u32, span.end as u32);
            }
            _ => {
                let id = self.push(Kind::Text, span.clone(), span);
                self.nodes[id.0 as usize].resolved = resolved.map(String::from);
            }
        }
    }

    fn comment(&mut self, span: Range<usize>, content: &str) {
        if content.contains("--") || content.ends_with('-') {
            self.fault(span.start, "-- inside a comment".into());
        }
        let id = self.push(Kind::Comment, span.clone(), span);
        self.nodes[id.0 as usize].resolved = Some(content.into());
    }

    fn unfinished_end_tag(&mut self, span: Range<usize>) -> Result<usize, Limit> {
        let name = self.text[span.start + 2..span.end].split_ascii_whitespace().next().unwrap_or("");
        self.fault(span.start, format!("the end tag </{}> has no closing >", excerpt(name)));
        self.end_tag(name, span.clone())?;
        Ok(span.end)
    }

    fn end_tag(&mut self, name: &str, span: Range<usize>) -> Result<(), Limit> {
        let Some(depth) = self.open[self.floor..].iter().rposition(|(id, _)| self.name_of(*id) == name) else {
            self.fault(span.start, format!("the end tag </{}> has no start tag", excerpt(name)));
            return Ok(());
        };
        while self.open.len() > self.floor + depth + 1 {
            let unclosed = self.current();
            let start = self.nodes[unclosed.0 as usize].span.0 as usize;
            self.fault(start, format!("<{}> is never closed", excerpt(self.name_of(unclosed))));
            self.close(span.start..span.start)?;
        }
        self.close(span)
    }

    fn close(&mut self, end_tag: Range<usize>) -> Result<(), Limit> {
        let Some((id, mark)) = self.open.pop() else { return Ok(()) };
        self.scope.restore(mark);
        let count = self.nodes.len() as u32;
        let node = &mut self.nodes[id.0 as usize];
        (node.end, node.inner.1, node.span.1) = (count, end_tag.start as u32, end_tag.end as u32);
        let start = node.span.0 as usize;
        match self.grafts.iter().position(|graft| graft.after == start) {
            Some(index) => self.read_layer(index + 1),
            None => Ok(()),
        }
    }
}

fn is_xml_character(c: char) -> bool {
    !matches!(c, '\0'..='\u{8}' | '\u{b}' | '\u{c}' | '\u{e}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}')
}

fn first_illegal_character(text: &str) -> Option<(usize, char)> {
    // A pass without branches settles nearly every document.
    let suspect = |byte: u8| (byte < b' ' && byte != b'\n' && byte != b'\r' && byte != b'\t') || byte == 0xEF;
    if !text.bytes().fold(false, |any, byte| any | suspect(byte)) {
        return None;
    }
    text.char_indices().find(|&(_, c)| !is_xml_character(c))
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
