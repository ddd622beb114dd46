//! Payloads that are encoded as one long word: URLs, form bodies and base64, whole or broken up.

use super::{Hit, Scanner};
use crate::input::{Layer, Payload, context, layers, lines};

/// No encoded payload is shorter, and neither is a line that one was wrapped to.
const SHORTEST: usize = 24;

/// How `<saml`, `<?xml` and gzip begin in base64, for runs that have other text glued in front.
const KNOWN_STARTS: [&str; 3] = ["PHNhbWw", "PD94bWw", "H4sIA"];

const fn table(members: &[u8]) -> [bool; 256] {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 128 {
        table[byte] = (byte as u8).is_ascii_alphanumeric();
        byte += 1;
    }
    let mut index = 0;
    while index < members.len() {
        table[members[index] as usize] = true;
        index += 1;
    }
    table
}

static WORD: [bool; 256] = table(b"+/=-_%&?#;:.~\\^@!*$");
static BASE64: [bool; 256] = table(b"+/-_");

pub(super) fn is_word_byte(byte: u8) -> bool {
    WORD[byte as usize]
}

fn word_length(text: &str) -> usize {
    text.bytes().take_while(|&byte| is_word_byte(byte)).count()
}

/// The length of the words, and the spaces between and after them, that `text` starts with.
fn phrase_length(text: &str) -> usize {
    text.bytes().take_while(|&byte| is_word_byte(byte) || byte == b' ').count()
}

/// How good a reading is: whole and undamaged first, then by how much text it recovers.
fn quality(found: &[Payload]) -> (bool, usize) {
    let intact = |payload: &Payload| {
        let damage = payload.text.bytes().position(|byte| byte < b' ' && !byte.is_ascii_whitespace());
        damage.or_else(|| payload.text.bytes().position(|byte| payload.miscoded && !byte.is_ascii()))
    };
    let whole = found.last().is_some_and(|last| last.closed && !last.stream_cut && intact(last).is_none());
    (whole, found.iter().map(|payload| intact(payload).unwrap_or(payload.text.len())).sum())
}

impl Scanner {
    pub(super) fn word(&mut self, text: &str, start: usize) -> Hit {
        let mut end = start + word_length(&text[start..]);
        if let Some(hit) = self.escaped_markup(text, start..end) {
            return hit;
        }
        let word = &text[start..end];
        if word.len() < SHORTEST && !word.contains("SAMLRe") {
            return Hit { payloads: Vec::new(), span: start..end };
        }
        // Encoders leave some punctuation alone, in XML and in a RelayState.
        if word.contains("%3C") || word.contains("RelayState=") && !text[..start].ends_with(['\'', '(', '[']) {
            let more = |byte: &u8| is_word_byte(*byte) || matches!(byte, b'(' | b')' | b',' | b'\'');
            let in_quotes = |byte: &u8| *byte != b'\'' || !text[..start].ends_with('\'');
            end += text[end..].bytes().take_while(|byte| more(byte) && in_quotes(byte)).count();
        }
        let starved_outside = std::mem::take(&mut self.starved);
        let mut best = Hit { payloads: self.peel(&text[start..end]), span: start..end };
        if !quality(&best.payloads).0 && (self.starved || !best.payloads.is_empty()) {
            best = self.rejoin(text, best);
        }
        self.starved |= starved_outside;
        best
    }

    /// Tries the word together with what follows it: after spaces, and on the next lines.
    fn rejoin(&mut self, text: &str, mut best: Hit) -> Hit {
        let start = best.span.start;
        let mut tried = best.span.end;
        for reach in [Reach::Line, Reach::EvenLines, Reach::AllLines] {
            let (joined, end) = join(text, start, reach);
            if end <= tried || !self.spend(joined.len()) {
                continue;
            }
            tried = end;
            let payloads = self.best_reading(&joined);
            if quality(&payloads) > quality(&best.payloads) {
                best = Hit { payloads, span: start..end };
            }
            if quality(&best.payloads).0 {
                break;
            }
        }
        best
    }

    /// A text with nothing recognisable may be one payload, broken up too finely to show.
    pub(super) fn broken_up_word(&mut self, text: &str) -> Vec<Payload> {
        let only_words = text.bytes().all(|byte| is_word_byte(byte) || byte.is_ascii_whitespace());
        if !only_words || text.len() < SHORTEST || !text.trim().contains([' ', '\n']) || !self.spend(text.len()) {
            return Vec::new();
        }
        self.best_reading(&text.replace(['\r', '\n', '\t'], ""))
    }

    /// A space in base64 is a lost plus sign or mere wrapping, so both are tried.
    fn best_reading(&mut self, joined: &str) -> Vec<Payload> {
        let without = self.peel(&joined.replace(' ', ""));
        if quality(&without).0 || !joined.contains(' ') && (without.is_empty() || joined.len() % 4 != 3) {
            return without;
        }
        let mut restored = joined.replace(' ', "+");
        // A plus at the very end is trimmed away along with its space.
        if restored.len() % 4 == 3 && joined.contains(' ') {
            restored.push('+');
        }
        let mut with_plus = self.peel(&restored);
        for payload in &mut with_plus {
            payload.repairs.push("spaces in the base64 were turned back into + signs".into());
            payload.transport.raw_plus = false;
        }
        if quality(&with_plus) > quality(&without) { with_plus } else { without }
    }

    /// Takes off the outermost layer. Each escape hides the marks of those inside it, so the first seen is outermost.
    fn peel(&mut self, word: &str) -> Vec<Payload> {
        if !self.spend(word.len()) {
            return Vec::new();
        }
        let unescaped = |layer, plain: String| (plain.len() < word.len()).then_some((layer, plain));
        let escape = (word.contains('^').then(|| unescaped(Layer::ShellEscapes, word.replace('^', ""))).flatten())
            .or_else(|| unescaped(Layer::JsonEscapes, word.contains('\\').then(|| layers::unescape_backslashes(word))?))
            .or_else(|| unescaped(Layer::HtmlEscapes, word.contains(';').then(|| layers::unescape_html(word))?));
        if let Some((layer, plain)) = escape {
            return self.under(layer, |scanner| scanner.text(&plain));
        }
        let parameters = context::parameters(word);
        if parameters.is_empty() {
            return word.split(['&', '?']).flat_map(|part| self.value(part)).collect();
        }
        self.starved = true;
        let mut found = Vec::new();
        for parameter in parameters {
            for mut payload in self.value(parameter.value) {
                payload.transport = parameter.transport.clone();
                found.push(payload);
            }
        }
        found
    }

    fn value(&mut self, value: &str) -> Vec<Payload> {
        if value.len() < SHORTEST {
            return Vec::new();
        }
        if layers::has_percent_escape(value) {
            // In base64 a raw + is meant as itself; in form-encoded XML or JSON it is a space.
            let is_document =
                ["%3C", "%3c", "%7B"].iter().any(|opener| value.contains(opener)) && !value.contains("%20");
            let spaced = if is_document { &value.replace('+', " ") } else { value };
            let bytes: Vec<u8> = percent_encoding::percent_decode_str(spaced).collect();
            return self.under(Layer::Percent, |scanner| scanner.bytes(&bytes));
        }
        let mut found = Vec::new();
        let mut rest = value;
        while rest.len() >= SHORTEST {
            let run = &rest[..rest.bytes().take_while(|&byte| BASE64[byte as usize]).count()];
            if run.len() >= SHORTEST {
                let payloads = self.base64(run);
                let glued = || KNOWN_STARTS.iter().filter_map(|start| run.find(start)).min().filter(|&at| at > 0);
                match payloads.is_empty().then(glued).flatten() {
                    Some(at) => found.extend(self.base64(&run[at..])),
                    None => found.extend(payloads),
                }
            }
            rest = &rest[rest.ceil_char_boundary(run.len() + 1)..];
        }
        found
    }

    fn base64(&mut self, run: &str) -> Vec<Payload> {
        match layers::decode_base64_run(run) {
            Some((bytes, layer)) => self.under(layer, |scanner| scanner.bytes(&bytes)),
            None => Vec::new(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Line,
    /// Up to the first line that is shorter than the one before, as wrapping leaves it.
    EvenLines,
    AllLines,
}

/// The text from `start` with line breaks and line prefixes taken out, and where it ends.
fn join(text: &str, start: usize, reach: Reach) -> (String, usize) {
    let prefix = lines::before(text, start);
    let mut end = start + phrase_length(&text[start..]);
    let mut joined = text[start..end].to_owned();
    let mut width = 0;
    while let Some(line) = text[end..].trim_start_matches('\r').strip_prefix('\n').filter(|_| reach != Reach::Line) {
        let content = lines::strip_shared(prefix, line);
        let indentation = content.len() - content.trim_start_matches([' ', '\t']).len();
        let content = &content[if indentation > 1 || content.starts_with('\t') { indentation } else { 0 }..];
        let length = phrase_length(content);
        if content[..length].trim().is_empty() {
            // Copying from a terminal or a chat can put an empty line after each line.
            let spaced = reach == Reach::AllLines && word_length(content.trim_start()) >= SHORTEST.min(width.max(4));
            if !spaced || content.starts_with(|c: char| !c.is_ascii_whitespace()) {
                break;
            }
        }
        // Shell and source code continue a line with a backslash.
        joined.truncate(joined.trim_end_matches('\\').len());
        joined.push_str(&content[..length]);
        end = text.len() - content.len() + length;
        if reach == Reach::EvenLines && length < width {
            break;
        }
        width = length;
    }
    (joined, end)
}
