//! Payloads that are encoded as one long word: URLs, form bodies and base64.

use super::alphabet::{SHORTEST, base64_at, is_word_byte, word_at};
use super::payload::Payload;
use super::rejoin::opens_block;
use super::scanner::{Hit, Scanner, is_whole};
use super::{query, surroundings};
use crate::base::text::split_at_offsets;
use crate::decode::layers::{self, Layer};
use crate::decode::{masks, syslog};

/// How `<signatureInfo`, `<saml`, `<?xml` and gzip begin in base64, for runs that have other text glued in front.
const KNOWN_STARTS: [&str; 4] = ["PHNpZ25hdHVyZUluZm8", "PHNhbWw", "PD94bWw", "H4sIA"];

/// The length of `word` at `start`, with the punctuation that encoders leave alone in XML and in a RelayState.
fn encoded_length(text: &str, start: usize, word: &str) -> usize {
    let opener = text[..start].bytes().next_back();
    if !word.contains("%3C") && (!word.contains("RelayState=") || matches!(opener, Some(b'(' | b'['))) {
        return word.len();
    }
    let belongs = |&byte: &u8| is_word_byte(byte) || matches!(byte, b'(' | b')' | b',' | b'\'') && Some(byte) != opener;
    word.len() + text[start + word.len()..].bytes().take_while(belongs).count()
}

/// Whether a word begins as a payload does, or follows a parameter's name.
fn is_announced(text: &str, start: usize, word: &str) -> bool {
    let lead = &text[text.ceil_char_boundary(start.saturating_sub(24))..start];
    let labelled = || memchr::memchr(b'L', lead.as_bytes()).is_some() && surroundings::label_at_end(lead).is_some();
    KNOWN_STARTS.iter().any(|known| word.starts_with(known)) || word.starts_with(char::is_alphanumeric) && labelled()
}

impl Scanner {
    pub(super) fn word(&mut self, text: &str, start: usize) -> Hit {
        let word = word_at(&text[start..]);
        if let Some(hit) = self.escaped_markup(text, start..start + word.len()) {
            return hit;
        }
        // The first piece of a broken payload can be of any length.
        let announced = is_announced(text, start, word);
        if word.len() < SHORTEST && !announced && !word.contains("SAMLRe") {
            return Hit { payloads: Vec::new(), span: start..start + word.len() };
        }
        let span = start..start + encoded_length(text, start, word);
        let (outer_needs_next_line, limit_hits) =
            (std::mem::replace(&mut self.needs_next_line, announced), self.limit_hits);
        let mut best = Hit { payloads: self.peel(&text[span.clone()]), span };
        let may_go_on = self.needs_next_line || !best.payloads.is_empty() || opens_block(text, &best.span);
        if may_go_on && !is_whole(&best.payloads) && self.limit_hits == limit_hits {
            best = self.rejoin(text, best);
        }
        self.needs_next_line |= outer_needs_next_line;
        best
    }

    /// Removes the outermost encoding. An escape hides those inside it, so the first one found is the outermost.
    pub(super) fn peel(&mut self, word: &str) -> Vec<Payload> {
        if !self.spend(word.len()) {
            return Vec::new();
        }
        if let Some((layer, plain)) = unescape(word) {
            return self.under(layer, |scanner| scanner.text(&plain));
        }
        let parameters = query::parameters(word);
        if parameters.is_empty() {
            let parts = split_at_offsets(word, memchr::memchr2_iter(b'&', b'?', word.as_bytes()));
            return parts.flat_map(|part| self.value(part)).collect();
        }
        self.needs_next_line = true;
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
            let run = base64_at(rest);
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
        match layers::decode_base64_run(masks::before_overwriting(run)) {
            Some((bytes, layer)) if bytes.len() * 4 >= SHORTEST * 3 => {
                self.under(layer, |scanner| scanner.bytes(&bytes))
            }
            _ => Vec::new(),
        }
    }
}

fn unescape(word: &str) -> Option<(Layer, String)> {
    let undo = |mark: u8, layer: Layer, undo: fn(&str) -> String| {
        memchr::memchr(mark, word.as_bytes()).map(|_| (layer, undo(word))).filter(|(_, plain)| plain.len() < word.len())
    };
    undo(b'^', Layer::ShellEscapes, |word| word.replace('^', ""))
        .or_else(|| undo(b'\\', Layer::JsonEscapes, layers::unescape_backslashes))
        .or_else(|| undo(b';', Layer::HtmlEscapes, layers::unescape_html))
        .or_else(|| undo(b'#', Layer::SyslogEscapes, syslog::unescape))
}
