//! Opening and closing elements, and giving names their namespaces.

use std::ops::Range;

use super::Builder;
use crate::base::limits::{self, Limit};
use crate::base::text::excerpt;
use crate::xml::attribute::declared_prefix;
use crate::xml::tag::{self, Ending, Tag};
use crate::xml::tree::{AttributeData, BreakKind, Kind, Name, NodeId, Span};

impl<'a> Builder<'a> {
    /// Returns where reading goes on.
    pub(super) fn start_tag(&mut self, text: &'a str, start: usize) -> Result<usize, Limit> {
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
        self.fill_element(id, &tag)?;
        for (offset, text) in tag.faults {
            self.fault(offset, text);
        }
        if tag.ending == Ending::SelfClosed {
            self.close(tag.end..tag.end)?;
        }
        Ok(tag.end)
    }

    fn fill_element(&mut self, id: NodeId, tag: &Tag) -> Result<(), Limit> {
        let text = self.text;
        let first = self.attributes.len();
        for (name, value) in &tag.attributes {
            let resolved = self.attribute_value(value.clone());
            if let Some(prefix) = declared_prefix(&text[name.clone()]) {
                if resolved.as_deref().map_or(value.len(), str::len) > limits::NAMESPACE_BYTES {
                    return Err(Limit::NamespaceLength);
                }
                self.scope.bind(prefix, self.attributes.len() as u32);
            }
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
        Ok(())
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

    pub(super) fn unfinished_end_tag(&mut self, span: Range<usize>) -> Result<usize, Limit> {
        let name = self.text[span.start + 2..span.end].split_ascii_whitespace().next().unwrap_or("");
        self.fault(span.start, format!("the end tag </{}> has no closing >", excerpt(name)));
        self.end_tag(name, span.clone())?;
        Ok(span.end)
    }

    pub(super) fn end_tag(&mut self, name: &str, span: Range<usize>) -> Result<(), Limit> {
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

    pub(super) fn close(&mut self, end_tag: Range<usize>) -> Result<(), Limit> {
        let Some((id, mark)) = self.open.pop() else { return Ok(()) };
        self.scope.restore(mark);
        let count = self.nodes.len() as u32;
        let node = &mut self.nodes[id.0 as usize];
        (node.end, node.inner.1, node.span.1) = (count, end_tag.start as u32, end_tag.end as u32);
        let start = node.span.0 as usize;
        match self.grafts.get(&start) {
            Some(&layer) => self.read_layer(layer),
            None => Ok(()),
        }
    }
}
