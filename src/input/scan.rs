//! Finds every payload in a text, peeling one encoding at a time and searching the result again.

use std::ops::Range;

use super::layers::{self, StreamEnd};
use super::{Layer, Payload, Syntax, charset, context, lines, markup};
use crate::base::limits::{self, Limit};
use crate::base::text::clip;

mod words;

#[derive(Default)]
pub(crate) struct Scan {
    pub(crate) payloads: Vec<Payload>,
    /// Limits that some part of the input passed. The rest was still searched.
    pub(crate) limits: Vec<Limit>,
}

/// Searches a file's content, whatever its encoding.
pub(crate) fn bytes(bytes: &[u8]) -> Scan {
    run(bytes.len(), |scanner| {
        let found = scanner.decoded_text(bytes, true);
        if found.is_empty() && !charset::looks_like_text(bytes) { scanner.inflated(bytes) } else { found }
    })
}

/// Searches text that is already decoded, such as a paste.
pub(crate) fn text(text: &str) -> Scan {
    run(text.len(), |scanner| scanner.whole_input(text))
}

fn run(size: usize, search: impl FnOnce(&mut Scanner) -> Vec<Payload>) -> Scan {
    let work = size.saturating_mul(40).saturating_add(4 * limits::INFLATED_BYTES);
    let mut scanner = Scanner { depth: 0, work, starved: false, limits: Vec::new() };
    let payloads = search(&mut scanner);
    Scan { payloads, limits: scanner.limits }
}

struct Scanner {
    /// How many layers are around the text being searched.
    depth: usize,
    /// How many more bytes may be looked at, so that no input makes the search quadratic.
    work: usize,
    /// Set where a layer decoded well until it ran out: more of it may follow on the next line.
    starved: bool,
    limits: Vec<Limit>,
}

/// Payloads, and the part of the text that they came from.
struct Hit {
    payloads: Vec<Payload>,
    span: Range<usize>,
}

const ESCAPED_BRACKETS: [&str; 8] = ["&lt;", "&#60;", "&#x3c;", "&#x3C;", "&amp;", "\\u003", "\\u0026", "\\x3"];

impl Scanner {
    fn refuse(&mut self, limit: Limit) -> Vec<Payload> {
        if !self.limits.contains(&limit) {
            self.limits.push(limit);
        }
        Vec::new()
    }

    fn spend(&mut self, bytes: usize) -> bool {
        self.work = self.work.saturating_sub(bytes);
        if self.work == 0 {
            self.refuse(Limit::ScanWork);
        }
        self.work > 0
    }

    /// Searches inside one more layer, and records it on what is found.
    fn under(&mut self, layer: Layer, search: impl FnOnce(&mut Self) -> Vec<Payload>) -> Vec<Payload> {
        if self.depth == limits::ENCODING_LAYERS {
            return self.refuse(Limit::EncodingLayers);
        }
        self.depth += 1;
        let mut found = search(self);
        self.depth -= 1;
        found.iter_mut().for_each(|payload| payload.layers.insert(0, layer.clone()));
        found
    }

    fn whole_input(&mut self, text: &str) -> Vec<Payload> {
        if let Some(plain) = layers::unquote_printable(text) {
            return self.under(Layer::QuotedPrintable, |scanner| scanner.text(&plain));
        }
        if let Some(plain) = lines::unwrap_container_log(text) {
            return self.under(Layer::JsonEscapes, |scanner| scanner.text(&plain));
        }
        self.text(text)
    }

    /// Searches bytes that a layer gave.
    fn bytes(&mut self, bytes: &[u8]) -> Vec<Payload> {
        if charset::looks_like_text(bytes) {
            self.starved = true;
            let found = self.decoded_text(bytes, false);
            if !found.is_empty() {
                return found;
            }
        }
        self.inflated(bytes)
    }

    fn inflated(&mut self, bytes: &[u8]) -> Vec<Payload> {
        let stream = match layers::inflate(bytes) {
            Ok(stream) => stream,
            Err(limit) => {
                self.spend(limits::INFLATED_BYTES);
                return self.refuse(limit);
            }
        };
        self.starved |= stream.end == StreamEnd::Cut;
        if stream.bytes.is_empty() || !self.spend(stream.bytes.len()) {
            return Vec::new();
        }
        let mut found = self.under(stream.layer, |scanner| scanner.bytes(&stream.bytes));
        if let Some(last) = found.last_mut() {
            last.stream_cut |= stream.end != StreamEnd::Whole;
        }
        found
    }

    fn decoded_text(&mut self, bytes: &[u8], is_file: bool) -> Vec<Payload> {
        let decoded = charset::decode(bytes);
        let mut found = if is_file { self.whole_input(&decoded.text) } else { self.text(&decoded.text) };
        for payload in &mut found {
            let direct = payload.layers.is_empty();
            if direct && payload.exact_bytes() != bytes && payload.text.trim() == decoded.text.trim() {
                payload.bytes = Some(bytes.into());
            }
            let affected = !decoded.guessed || direct && !payload.text.is_ascii();
            let Some(encoding) = decoded.encoding.filter(|_| affected) else { continue };
            payload.layers.insert(0, Layer::Charset(encoding.into()));
            // An editor may have saved a file in a code page; bytes inside base64 are the sender's own.
            if decoded.guessed && is_file {
                payload
                    .repairs
                    .push("the file is not UTF-8 and names no encoding, so it was read as windows-1252".into());
            }
            payload.miscoded |= decoded.guessed && !is_file;
        }
        found
    }

    fn text(&mut self, text: &str) -> Vec<Payload> {
        let mut found: Vec<Payload> = Vec::new();
        let (mut at, mut floor, mut line, mut counted) = (0, 0, 1, 0);
        while at < text.len() && self.spend(1) {
            let hit = match text.as_bytes()[at] {
                b'<' => self.markup(text, at),
                b'{' => self.json(text, at),
                byte if words::is_word_byte(byte) => Some(self.word(text, at)),
                _ => None,
            };
            let Some(Hit { mut payloads, span }) = hit else {
                at += 1;
                continue;
            };
            at = span.end.max(at + 1);
            if payloads.is_empty() {
                continue;
            }
            line += memchr::memchr_iter(b'\n', &text.as_bytes()[counted..span.start]).count();
            counted = span.start;
            let logged = lines::logged_at(text, &span, floor);
            for payload in &mut payloads {
                context::complete(payload, text, &span, floor);
                payload.origin.line = Some(line);
                payload.origin.logged = payload.origin.logged.or(logged);
            }
            floor = span.end;
            found.append(&mut payloads);
        }
        if found.is_empty() { self.broken_up_word(text) } else { found }
    }

    fn markup(&mut self, text: &str, start: usize) -> Option<Hit> {
        self.spend(if text[start + 1..].starts_with(['!', '?']) { 512 } else { 1 });
        let name_start = markup::root_name(text, start)?;
        let head = clip(&text[start..], name_start - start + 1024);
        let opening = head.find(['"', '\'']).map_or("", |quote| &head[..=quote]);
        if opening.ends_with("\\\"") || opening.ends_with("\\'") {
            return Some(self.json_string(text, start));
        }
        let extent = markup::extent(text, start, name_start);
        // An element that is never closed was followed to the end of the text.
        self.spend(if extent.closed { extent.end - start } else { (extent.end - start) * 2 });
        let (span, block, prefix) = (start..extent.end, &text[start..extent.end], lines::before(text, start));
        let quoted = prefix.contains(['"', '\'']) && !block.contains('\n');
        let doubled = opening.ends_with("=\"")
            && head[opening.len()..].strip_prefix('"').is_some_and(|value| value.starts_with(char::is_alphanumeric));
        let payloads = if doubled {
            self.under(Layer::DoubledQuotes, |scanner| scanner.text(&block.replace("\"\"", "\"")))
        } else if quoted && [">\\n", ">\\r", "<\\/"].iter().any(|escape| block.contains(escape)) {
            self.under(Layer::JsonEscapes, |scanner| scanner.text(&layers::unescape_backslashes(block)))
        } else {
            let stripped = lines::strip_prefixes(prefix, block);
            let repairs = stripped.iter().map(|_| "a prefix was removed from each line".to_owned()).collect();
            let text = stripped.as_deref().unwrap_or(block).into();
            vec![Payload { text, repairs, closed: extent.closed, ..Payload::default() }]
        };
        Some(Hit { payloads, span })
    }

    /// Searches the rest of the JSON string that `start` lies in.
    fn json_string(&mut self, text: &str, start: usize) -> Hit {
        let bytes = text.as_bytes();
        let escaped = |at: usize| bytes[start..at].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1;
        let mut ends = memchr::memchr2_iter(b'"', b'\n', &bytes[start..]).map(|gap| start + gap);
        let span = start..ends.find(|&at| bytes[at] == b'\n' || !escaped(at)).unwrap_or(text.len());
        let plain = layers::unescape_backslashes(&text[span.clone()]);
        let searchable = self.spend(span.len()) && plain.len() < span.len();
        let payloads =
            if searchable { self.under(Layer::JsonEscapes, |scanner| scanner.text(&plain)) } else { Vec::new() };
        Hit { payloads, span }
    }

    /// XML whose `<` is escaped, starting somewhere in `word`.
    fn escaped_markup(&mut self, text: &str, word: Range<usize>) -> Option<Hit> {
        let candidates = memchr::memchr2_iter(b'&', b'\\', &text.as_bytes()[word.clone()]).map(|gap| word.start + gap);
        let mut brackets =
            candidates.filter(|&at| ESCAPED_BRACKETS.iter().any(|escape| text[at..].starts_with(escape)));
        let start = brackets.find(|&at| self.spend(256) && opens_payload(clip(&text[at..], 1024)))?;
        if text[start..].starts_with('\\') {
            let doubled = text[word.start..start].bytes().rev().take_while(|&byte| byte == b'\\').count();
            return Some(self.json_string(text, start - doubled));
        }
        let in_json = lines::before(text, start).starts_with('{') && clip(&text[start..], 4096).contains("&gt;\\");
        if in_json {
            return Some(self.json_string(text, start));
        }
        let (prefix, mut end) = (lines::before(text, start), start);
        for (index, line) in text[start..].split_inclusive('\n').enumerate() {
            if index > 0 && lines::starts_record(line) && !lines::strip_shared(prefix, line).trim().starts_with(['&']) {
                break;
            }
            let tag = line.find('<');
            end += tag.unwrap_or(line.len());
            if tag.is_some() {
                break;
            }
        }
        // In an HTML attribute, the first raw quote ends the value.
        if let Some(quote) = prefix
            .chars()
            .next_back()
            .filter(|quote| clip(&text[start..], 1024).contains(if *quote == '"' { "&quot;" } else { "&#39;" }))
        {
            end = text[start..end].find(quote).filter(|_| matches!(quote, '"' | '\'')).map_or(end, |gap| start + gap);
        }
        let block = &text[start..end];
        let plain = layers::unescape_html(lines::strip_prefixes(prefix, block).as_deref().unwrap_or(block));
        self.spend(block.len());
        Some(Hit { payloads: self.under(Layer::HtmlEscapes, |scanner| scanner.text(&plain)), span: start..end })
    }

    /// A request or response in the JSON profile of XACML.
    fn json(&mut self, text: &str, start: usize) -> Option<Hit> {
        let first_key = clip(&text[start + 1..], 200).trim_start().trim_start_matches(['\\', 'n', 'r', 't', ' ']);
        let name = ["\"Request", "\"Response"].into_iter().find_map(|key| first_key.strip_prefix(key))?;
        let head = clip(&text[start..], 1 << 14);
        if !name.starts_with(['"', '\\'])
            || !self.spend(head.len())
            || !(head.contains("AttributeId") || head.contains("Decision"))
        {
            return None;
        }
        if name.starts_with('\\') {
            return Some(self.json_string(text, start));
        }
        let mut values = serde_json::Deserializer::from_str(&text[start..]).into_iter::<serde::de::IgnoredAny>();
        let (end, closed) = match values.next()? {
            Ok(_) => (start + values.byte_offset(), true),
            Err(error) if error.is_eof() => (text.len(), false),
            Err(error) => {
                (start + text[start..].split_inclusive('\n').take(error.line()).map(str::len).sum::<usize>(), false)
            }
        };
        let payload = Payload { text: text[start..end].into(), syntax: Syntax::Json, closed, ..Payload::default() };
        Some(Hit { payloads: vec![payload], span: start..end })
    }
}

/// Whether `head` is the start of a payload once all its escapes are undone.
fn opens_payload(head: &str) -> bool {
    let mut plain = head.to_owned();
    for _ in 0..limits::ENCODING_LAYERS {
        let next = match plain.as_bytes().first() {
            Some(b'&') => layers::unescape_html(&plain),
            Some(b'\\') => layers::unescape_backslashes(&plain),
            _ => break,
        };
        if next.len() == plain.len() {
            break;
        }
        plain = next;
    }
    plain.starts_with('<') && markup::root_name(&plain, 0).is_some()
}
