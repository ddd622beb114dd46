//! Finds every payload in a text, peeling one encoding at a time and searching the result again.

use std::cell::LazyCell;

use super::enclosure::Enclosure;
use super::payload::{Payload, Syntax};
use super::prefilter::Prefilter;
use super::scanner::{Hit, Scanner, repaired};
use super::{adobe_headers, adobe_signs, alphabet, documents, surroundings, timestamps};
use crate::base::limits::{self, Budget, Limit};
use crate::decode::charset;
use crate::decode::layers::{self, Layer, StreamEnd};
use crate::decode::wrapping::{self, Undone, Unwrap};

#[derive(Default)]
pub(crate) struct Scan {
    pub(crate) payloads: Vec<Payload>,
    /// Limits that some part of the input passed. The rest was still searched.
    pub(crate) limits: Vec<Limit>,
    pub(crate) budget: Budget,
}

/// Searches a file's content, whatever its encoding.
pub(crate) fn bytes(bytes: &[u8]) -> Scan {
    run(bytes.len(), |scanner| {
        let found = scanner.decoded_text(bytes, Writer::User);
        // Compressed data is never all ASCII.
        if found.is_empty() && !bytes.is_ascii() { scanner.inflated(bytes) } else { found }
    })
}

/// Searches whole lines of a long log, and among them only those with a mark of a payload.
pub(crate) fn part(bytes: &[u8]) -> Scan {
    run(bytes.len(), |scanner| {
        scanner.uses_prefilter = true;
        scanner.decoded_text(bytes, Writer::User)
    })
}

/// Searches text that is already decoded, such as a paste.
pub(crate) fn text(text: &str) -> Scan {
    run(text.len(), |scanner| scanner.unwrapped(text, &wrapping::STEPS))
}

fn run(size: usize, search: impl FnOnce(&mut Scanner) -> Vec<Payload>) -> Scan {
    let mut scanner = Scanner::for_size(size);
    let payloads = search(&mut scanner);
    Scan { payloads, limits: scanner.limits, budget: scanner.budget }
}

/// Who chose the character encoding of some bytes.
#[derive(Clone, Copy, PartialEq)]
enum Writer {
    /// An editor may have saved a file in a code page.
    User,
    /// Bytes inside base64 are the sender's own.
    Sender,
}

impl Scanner {
    /// Searches a whole input, once each of `steps` has undone what it knows.
    fn unwrapped(&mut self, text: &str, steps: &[Unwrap]) -> Vec<Payload> {
        let Some((step, later)) = steps.split_first() else { return self.whole_text(text) };
        match step(text) {
            None => self.unwrapped(text, later),
            Some((plain, Undone::Layer(layer))) => self.under(layer, |scanner| scanner.unwrapped(&plain, later)),
            Some((plain, Undone::LineEnds)) => self.unwrapped(&plain, later),
            Some((plain, Undone::Damage(repair))) => repaired(self.unwrapped(&plain, later), repair),
        }
    }

    /// OAuth is looked for in the input itself, and not in each of its words that decodes to something.
    fn whole_text(&mut self, text: &str) -> Vec<Payload> {
        let mut found = self.text(text);
        let mut of_oauth = if found.is_empty() { self.oauth(text) } else { self.oauth_beside_others(text) };
        if !of_oauth.is_empty() {
            found.append(&mut of_oauth);
            found.sort_by_key(|payload| payload.origin.line);
        }
        found
    }

    /// Searches bytes that a layer gave.
    pub(super) fn bytes(&mut self, bytes: &[u8]) -> Vec<Payload> {
        if charset::looks_like_text(bytes) {
            self.needs_next_line |= documents::may_open_one(bytes);
            let found = self.decoded_text(bytes, Writer::Sender);
            if !found.is_empty() {
                return found;
            }
        }
        self.inflated(bytes)
    }

    fn inflated(&mut self, bytes: &[u8]) -> Vec<Payload> {
        if !self.spend(1) {
            return Vec::new();
        }
        let stream = match layers::inflate(bytes, &mut self.budget) {
            Ok(stream) => stream,
            Err(limit) => {
                self.spend(limits::INFLATED_BYTES);
                return self.limit_reached(limit);
            }
        };
        // A stream starts with its code tables, which can fill more than a line.
        self.needs_next_line |= stream.end == StreamEnd::Cut && stream.bytes.is_empty() && !bytes.is_ascii();
        // Noise often inflates to a little more noise, which must not count as layer upon layer.
        let is_noise = stream.end != StreamEnd::Whole && !charset::looks_like_text(&stream.bytes);
        if !self.spend(stream.bytes.len()) || is_noise || stream.bytes.is_empty() {
            return Vec::new();
        }
        let mut found = self.under(stream.layer, |scanner| scanner.bytes(&stream.bytes));
        if let Some(last) = found.last_mut() {
            last.stream_cut |= stream.end != StreamEnd::Whole;
        }
        found
    }

    fn decoded_text(&mut self, bytes: &[u8], writer: Writer) -> Vec<Payload> {
        let decoded = charset::decode(bytes);
        let mut found = match writer {
            Writer::User => self.unwrapped(&decoded.text, &wrapping::STEPS),
            Writer::Sender => self.text(&decoded.text),
        };
        if let [only] = found.as_mut_slice()
            && only.layers.is_empty()
            && only.exact_bytes() != bytes
            && only.text.trim() == decoded.text.trim()
        {
            only.bytes = Some(bytes.into());
        }
        let Some(encoding) = decoded.encoding.filter(|_| !found.is_empty()) else { return found };
        let stray_lines = if decoded.guessed { charset::lines_not_in_utf8(bytes) } else { Vec::new() };
        for payload in found.iter_mut().filter(|payload| !decoded.guessed || stands_on_any(payload, &stray_lines)) {
            payload.layers.insert(0, Layer::Charset(encoding.into()));
            match writer {
                _ if !decoded.guessed => {}
                Writer::User => payload.repairs.push(READ_AS_WINDOWS_1252.into()),
                Writer::Sender => payload.miscoded = true,
            }
        }
        found
    }

    pub(super) fn text(&mut self, text: &str) -> Vec<Payload> {
        let mut found: Vec<Payload> = Vec::new();
        let (mut at, mut floor, mut line, mut counted) = (0, 0, 1, 0);
        let limit_hits = self.limit_hits;
        let mut enclosure = Enclosure::default();
        let may_hold_answer = LazyCell::new(|| adobe_signs::may_hold_json(text));
        // The prefilter applies only to the log itself, not to what is decoded from it.
        let mut prefilter = std::mem::take(&mut self.uses_prefilter).then(Prefilter::default);
        while self.spend(1) {
            at = prefilter.as_mut().map_or(at, |prefilter| prefilter.skip(text.as_bytes(), at.min(text.len())));
            let Some(&byte) = text.as_bytes().get(at) else { break };
            let hit = match byte {
                b'<' => self.markup(text, at, &mut enclosure),
                b'{' => self.json(text, at).or_else(|| may_hold_answer.then(|| self.adobe_json(text, at, floor))?),
                byte if alphabet::is_word_byte(byte) => {
                    adobe_headers::at(text, at).or_else(|| Some(self.word(text, at)))
                }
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
            let logged = timestamps::logged_at(text, &span, floor, &payloads[0].text);
            for payload in &mut payloads {
                if payload.syntax == Syntax::Adobe {
                    let url = &mut payload.transport.url;
                    *url = url.take().or_else(|| adobe_signs::call_before(text, span.start, floor));
                } else {
                    surroundings::complete(payload, text, &span, floor);
                }
                payload.origin.line = Some(line);
                payload.origin.logged = payload.origin.logged.or(logged);
            }
            floor = span.end;
            found.append(&mut payloads);
            if found.len() > limits::ITEMS {
                return self.limit_reached(Limit::Items);
            }
        }
        if found.is_empty() && self.limit_hits == limit_hits { self.broken_up_word(text) } else { found }
    }
}

const READ_AS_WINDOWS_1252: &str = "the file is not UTF-8 and names no encoding, so it was read as windows-1252";

/// Whether a payload has unencoded text beyond ASCII on one of the sorted `lines`.
fn stands_on_any(payload: &Payload, lines: &[usize]) -> bool {
    let first = payload.origin.line.unwrap_or(1);
    let next = lines.get(lines.partition_point(|&line| line < first));
    payload.layers.is_empty()
        && !payload.text.is_ascii()
        && next.is_some_and(|&line| line < first + payload.text.lines().count())
}
