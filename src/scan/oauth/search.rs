//! Finds OAuth messages in a paste or a log. Only the text around a few literal anchors is ever looked at.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::LazyLock;

use aho_corasick::{AhoCorasick, AhoCorasickKind, Input, MatchKind};

use super::carrier::Carrier;
use super::kind::{TOKEN_ERRORS, is_key_set, kind_of_json};
use super::tokens;
use crate::base::limits::{self, Limit};
use crate::base::url::{Url, percent_decode};
use crate::decode::layers::{self, Layer};
use crate::scan::compact::decode_base64url;
use crate::scan::payload::{Binding, OauthKind, Payload, Syntax};
use crate::scan::scanner::{Hit, Scanner};
use crate::scan::{documents, extent, timestamps};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Anchor {
    /// How `{"`, `{ ` and `{` with a line end begin in base64.
    Token,
    /// The name of a parameter, or of a JSON member.
    Name,
    /// The name of a claim, in a token that was pasted decoded.
    Claim,
    Form,
    /// The value of a token endpoint's `error`.
    TokenError,
}

const ANCHORS: [(&str, Anchor); 23] = [
    ("eyJ", Anchor::Token),
    ("eyAi", Anchor::Token),
    ("ewog", Anchor::Token),
    ("client_id", Anchor::Name),
    ("grant_type", Anchor::Name),
    ("id_token", Anchor::Name),
    ("access_token", Anchor::Name),
    ("post_logout_", Anchor::Name),
    ("\"issuer", Anchor::Name),
    ("\"iss", Anchor::Claim),
    ("\"aud", Anchor::Claim),
    ("\"_claim_names", Anchor::Claim),
    ("\"hasgroups", Anchor::Claim),
    ("\"keys", Anchor::Name),
    ("\"kty", Anchor::Name),
    ("?code=", Anchor::Name),
    ("&code=", Anchor::Name),
    ("#code=", Anchor::Name),
    ("?error=", Anchor::Name),
    ("&error=", Anchor::Name),
    ("#error=", Anchor::Name),
    ("&state=", Anchor::Name),
    ("<form", Anchor::Form),
];

/// A text that is encoded as a whole is a paste, and so is short.
const LONGEST_ENCODED: usize = 1 << 20;

/// For `ANCHORS`, and after them `TOKEN_ERRORS`.
static SEARCH: LazyLock<Option<AhoCorasick>> = LazyLock::new(|| {
    let literals = ANCHORS.iter().map(|(literal, _)| literal).chain(&TOKEN_ERRORS);
    // Its SIMD prefilter does the searching, so a DFA would only take longer to build.
    let kind = Some(AhoCorasickKind::NoncontiguousNFA);
    AhoCorasick::builder().kind(kind).match_kind(MatchKind::LeftmostFirst).build(literals).ok()
});

/// What the search remembers of the text that it has passed.
#[derive(Default)]
struct SearchState {
    /// Where the last message ends.
    floor: usize,
    /// Where the last word or form ends that was tried.
    tried: usize,
    /// The objects that are open at `braces_read`, each until it has been tried.
    open: Vec<Option<usize>>,
    braces_read: usize,
    redirect_uris: HashSet<String>,
}

impl SearchState {
    /// The start of the innermost object around `at`, the first time that it is asked for.
    fn object_around(&mut self, text: &str, at: usize) -> Option<usize> {
        let from = self.braces_read.max(self.floor).min(at);
        for offset in memchr::memchr2_iter(b'{', b'}', &text.as_bytes()[from..at]) {
            match text.as_bytes()[from + offset] {
                b'{' => self.open.push(Some(from + offset)),
                _ => drop(self.open.pop()),
            }
        }
        self.braces_read = at;
        self.open.last_mut()?.take().filter(|&start| start >= self.floor)
    }
}

impl Scanner {
    /// Skips bare tokens and errors: next to another protocol's messages they are unrelated, and a log may have many.
    pub(in crate::scan) fn oauth_beside_others(&mut self, text: &str) -> Vec<Payload> {
        self.anchored(text, |anchor| !matches!(anchor, Anchor::Token | Anchor::Claim | Anchor::TokenError))
    }

    pub(in crate::scan) fn oauth(&mut self, text: &str) -> Vec<Payload> {
        let mut found = self.anchored(text, |_| true);
        let is_one_word = text.len() <= LONGEST_ENCODED && memchr::memchr(b' ', text.trim().as_bytes()).is_none();
        let is_escaped_url = is_one_word && !text.contains('=') && layers::has_percent_escape(text);
        if is_escaped_url {
            found = self.under(Layer::Percent, |scanner| scanner.oauth(&percent_decode(text)));
        } else if is_one_word && found.is_empty() {
            found = self.in_base64(text);
        }
        found
    }

    fn in_base64(&mut self, text: &str) -> Vec<Payload> {
        let joined: String = text.split_ascii_whitespace().collect();
        match decode_base64url(&joined).and_then(|bytes| String::from_utf8(bytes).ok()) {
            Some(plain) if !plain.is_empty() && !plain.contains('<') => {
                self.under(Layer::Base64, |scanner| scanner.oauth(&plain))
            }
            _ => Vec::new(),
        }
    }

    fn anchored(&mut self, text: &str, is_wanted: fn(Anchor) -> bool) -> Vec<Payload> {
        let Some(search) = SEARCH.as_ref() else { return Vec::new() };
        let (mut found, mut seen) = (Vec::new(), SearchState::default());
        let (mut at, mut line, mut counted) = (0, 1, 0);
        while let Some(anchor) = search.find(Input::new(text).range(at..)).filter(|_| self.spend(1)) {
            let kind = ANCHORS.get(anchor.pattern().as_usize()).map_or(Anchor::TokenError, |(_, kind)| *kind);
            at = anchor.end();
            if !is_wanted(kind) {
                continue;
            }
            let Some(Hit { mut payloads, span }) = self.at_anchor(text, anchor.range(), kind, &mut seen) else {
                continue;
            };
            at = at.max(span.end);
            if payloads.is_empty() {
                continue;
            }
            line += memchr::memchr_iter(b'\n', &text.as_bytes()[counted..span.start]).count();
            counted = span.start;
            let logged = timestamps::logged_at(text, &span, seen.floor, "");
            for payload in &mut payloads {
                payload.origin.line = Some(line);
                payload.origin.logged = payload.origin.logged.or(logged);
            }
            seen.floor = span.end;
            found.append(&mut payloads);
            if found.len() > limits::ITEMS {
                return self.limit_reached(Limit::Items);
            }
        }
        found
    }

    fn at_anchor(&mut self, text: &str, anchor: Range<usize>, kind: Anchor, seen: &mut SearchState) -> Option<Hit> {
        let is_key = text[anchor.start..].starts_with('"') || text[..anchor.start].ends_with('"');
        let is_member = is_key && text[anchor.end..].starts_with(['"', '\\']);
        match kind {
            Anchor::Token if !starts_word(text, anchor.start) => None,
            // A parameter before it may make it part of a message, though the anchor for that comes later.
            Anchor::Token => self.in_word(text, anchor.start, seen).or_else(|| Some(tokens::at(text, anchor.start))),
            Anchor::Name | Anchor::Claim | Anchor::TokenError if is_member => {
                self.in_object(text, seen.object_around(text, anchor.start)?)
            }
            Anchor::Name => self.in_word(text, anchor.start, seen),
            Anchor::Claim | Anchor::TokenError => None,
            Anchor::Form => in_form(text, anchor.start, seen),
        }
    }

    fn in_object(&mut self, text: &str, start: usize) -> Option<Hit> {
        let first_quote = start + text[start..].find('"')?;
        if text[..first_quote].ends_with('\\') {
            let literal = literal_at(&text[start..]);
            self.spend(literal.len());
            let plain = layers::unescape_backslashes(literal);
            let payloads = self.under(Layer::JsonEscapes, |scanner| scanner.anchored(&plain, |_| true));
            return Some(Hit { payloads, span: start..start + literal.len() });
        }
        let extent = extent::of_object(text, start);
        self.spend(extent.searched - start);
        let object = &text[start..extent.end];
        if object.len() > limits::OAUTH_DOCUMENT_BYTES && is_key_set(object) {
            // Its keys would otherwise be found one by one, each as a key set of its own.
            return Some(Hit { payloads: self.limit_reached(Limit::KeySetSize), span: start..extent.end });
        }
        let unnamed = documents::document(text, start, &extent, Syntax::Json);
        let payload = Payload { syntax: Syntax::Oauth(kind_of_json(&unnamed.text)?), ..unnamed };
        Some(Hit { payloads: vec![payload], span: start..extent.end })
    }

    /// The URL or form body that `at` is in.
    fn in_word(&mut self, text: &str, at: usize, seen: &mut SearchState) -> Option<Hit> {
        if at < seen.tried {
            return None;
        }
        let ends_word = |c: char| c.is_whitespace() || matches!(c, '"' | '\'' | '<' | '>' | '`');
        let from = seen.floor.max(seen.tried);
        let start = from + text[from..at].trim_end_matches(|c| !ends_word(c)).len();
        let mut rest = text[at..].char_indices().map(|(offset, c)| (at + offset, c));
        let end = rest.find(|&(end, c)| ends_word(c) || c == ',' && starts_netstring(&text[end + 1..]));
        seen.tried = end.map_or(text.len(), |(end, _)| end);
        let written = text[start..seen.tried].trim_end_matches([',', ';', ')', ']', '\\', '^']);
        let (word, layers) = unescaped(written.trim_start_matches(['(', '[']));
        let payload = message_in(&word, &mut seen.redirect_uris)?;
        // A saved page offers its login links, but nobody is known to have followed one.
        let is_link = text[..start].trim_end_matches(['"', '\'', '\\']).ends_with("href=");
        if is_link && payload.oauth_kind() != Some(OauthKind::AuthorizationResponse) {
            return None;
        }
        Some(Hit { payloads: vec![Payload { layers, ..payload }], span: start..seen.tried })
    }
}

/// In mitmproxy's files a comma ends each value, and the next one's length or a closing bracket follows at once.
fn starts_netstring(text: &str) -> bool {
    let after_length = text.trim_start_matches(|c: char| c.is_ascii_digit());
    text.starts_with([']', '}']) || after_length.len() < text.len() && after_length.starts_with(':')
}

fn starts_word(text: &str, at: usize) -> bool {
    let lead = &text.as_bytes()[..at];
    let follows_escape = matches!(lead, [.., b'%', _, _] | [.., b'\\', b'n' | b't']);
    follows_escape || !lead.last().is_some_and(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(byte))
}

/// The rest of the string literal that `text` starts inside.
fn literal_at(text: &str) -> &str {
    let mut is_escaped = false;
    let end = text.bytes().position(|byte| {
        let ends = byte == b'\n' || byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        ends
    });
    &text[..end.unwrap_or(text.len())]
}

fn unescaped(word: &str) -> (String, Vec<Layer>) {
    let (mut word, mut undone) = (word.to_owned(), Vec::new());
    if word.contains("^&") || word.contains("^%") {
        word = word.replace('^', "");
        undone.push(Layer::ShellEscapes);
    }
    if word.contains('\\') {
        word = layers::unescape_backslashes(&word).trim_end().to_owned();
        undone.push(Layer::JsonEscapes);
    }
    if word.contains("&amp;") {
        word = word.replace("&amp;", "&");
        undone.push(Layer::HtmlEscapes);
    }
    (word, undone)
}

fn message_in(word: &str, redirect_uris: &mut HashSet<String>) -> Option<Payload> {
    let (address, _) = word.split_at(word.find(['?', '#']).unwrap_or(0));
    let is_url = word.starts_with(['?', '#']) || !address.is_empty() && !address.contains('&');
    // A log's own label may stand in front: `url=https://...`, `body=grant_type=...`.
    let carriers = if is_url {
        let label = address.find("https://").or(address.rfind('=').map(|at| at + 1));
        Vec::from_iter(Carrier::in_url(&word[label.unwrap_or(0)..]))
    } else {
        let first = word.split('&').next()?.trim_end_matches('=');
        let label = first.rmatch_indices('=').nth(1).map_or(0, |(at, _)| at + 1);
        vec![Carrier::of_fields(&word[label..], None, word.contains('&').then_some(Binding::Post))]
    };
    // `id_token=...` alone is a token with a label.
    let carriers = carriers.into_iter().filter(|carrier| carrier.binding.is_some());
    carriers.into_iter().find_map(|carrier| message_of(&carrier, redirect_uris))
}

fn message_of(carrier: &Carrier, redirect_uris: &mut HashSet<String>) -> Option<Payload> {
    if let Some(kind) = carrier.request_kind() {
        redirect_uris.extend(carrier.get("redirect_uri").map(|uri| Url::parse(&uri).without_query()));
        return Some(carrier.payload(kind));
    }
    let is_awaited = carrier.may_answer() && carrier.url.as_ref().is_some_and(|url| redirect_uris.contains(url));
    (is_awaited || carrier.answers_by_itself()).then(|| carrier.payload(OauthKind::AuthorizationResponse))
}

fn in_form(text: &str, start: usize, seen: &mut SearchState) -> Option<Hit> {
    let rest = &text[start..];
    let next = rest[1..].find("<form").map_or(rest.len(), |at| at + 1);
    let form = &rest[..rest[..next].find("</form").unwrap_or(next)];
    let payload = message_of(&Carrier::in_page(form)?, &mut seen.redirect_uris)?;
    Some(Hit { payloads: vec![payload], span: start..start + form.len() })
}
