//! Redacts sentences. They cannot be proved harmless, so only plain words stay, and the user is shown the result.

use std::ops::Range;

use super::clean::Clean;
use super::state::Gate;
use crate::knowledge::uris;
use crate::knowledge::words::WORDS;
use crate::redact::labels::{self, QUOTES};
use crate::redact::secrets::Reach;
use crate::redact::{decodings, tables, words};

fn is_gap(c: char) -> bool {
    c.is_whitespace() || QUOTES.contains(&c) || "<>(){}[],;|:=，。：…".contains(c)
}

/// A text, and how far it has been read.
struct Reader<'a> {
    text: &'a str,
    at: usize,
    /// Where known secrets stand that are not yet passed, the nearest last.
    secrets: Vec<Range<usize>>,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken = &self.rest()[..length];
        self.at += length;
        taken
    }

    fn length_until(&self, ends: impl Fn(char) -> bool) -> usize {
        self.rest().find(ends).unwrap_or(self.rest().len())
    }

    /// The length of the next word. URLs, times and IPv6 addresses go on past a colon.
    fn word_length(&self) -> usize {
        let head = crate::base::text::clip(self.rest(), 64);
        let is_uri = head.starts_with(['/', '?']) || head.starts_with("urn:") || is_url(head);
        let numeric = head.split(|c| is_gap(c) && c != ':').next().unwrap_or_default().trim_end_matches(['.', ':']);
        let length = if is_uri {
            self.length_until(|c| c.is_whitespace() || "\"'`<>".contains(c))
        } else if numeric.matches(':').count() >= 2 && numeric.chars().all(is_numeric) {
            numeric.len()
        } else {
            self.length_until(is_gap)
        };
        let word = self.rest()[..length].trim_end_matches(['.', ',', ';', ':', '!', '?', ')', ']']);
        if word.is_empty() { length } else { word.len() }
    }

    /// Where the secrets end that touch the next `length` bytes, if any does.
    fn end_of_secrets(&mut self, length: usize) -> Option<usize> {
        let mut end = None;
        while let Some(secret) = self.secrets.pop_if(|secret| secret.start < end.unwrap_or(self.at + length)) {
            if secret.end > self.at {
                end = Some(secret.end.max(end.unwrap_or(self.at + length)));
            }
        }
        end
    }
}

fn is_numeric(c: char) -> bool {
    c.is_ascii_hexdigit() || ":.-+TZ".contains(c)
}

/// The start of a certificate's fingerprint, as findings give it.
fn is_fingerprint(word: &str) -> bool {
    word.len() == 23 && word.split(':').all(|pair| pair.len() == 2 && pair.chars().all(|c| c.is_ascii_hexdigit()))
}

/// Whether a word is a server's reference to its own log: hexadecimal, and labelled as such in the text `before` it.
fn is_reference(before: &str, word: &str) -> bool {
    let word = word.strip_prefix("urn:uuid:").unwrap_or(word);
    is_hexadecimal(word) && (6..=64).contains(&word.len()) && WORDS.reference_label.ends(before)
}

/// Whether a word has the form of a SAML message's ID, and is labelled as one. A transient NameID has the same form.
fn is_message_id(before: &str, word: &str) -> bool {
    let id = ["_", "ONELOGIN_", "ARQ", "id-", "id"].iter().find_map(|prefix| word.strip_prefix(prefix));
    id.is_some_and(|id| id.len() >= 6 && is_hexadecimal(id)) && WORDS.message_id_label.ends(before)
}

/// With the hyphens of a UUID.
fn is_hexadecimal(text: &str) -> bool {
    text.chars().all(|c| c.is_ascii_hexdigit() || c == '-')
}

/// Whether a number is a port, or the date or the zone of a time of day. A date alone could be a date of birth.
fn is_port_or_time(previous: &str, word: &str, after: &str) -> bool {
    let outline = word.replace(|c: char| c.is_ascii_digit(), "9");
    let next = after.split_whitespace().next().unwrap_or_default().trim_end_matches(|c: char| !c.is_ascii_digit());
    match outline.as_str() {
        "9/9/9999" | "9/99/9999" | "99/9/9999" | "99/99/9999" => next.contains(':') && words::is_time(next),
        "+9999" | "-9999" => words::is_time(previous),
        _ => previous.eq_ignore_ascii_case("port") && word.parse::<u16>().is_ok(),
    }
}

fn is_url(text: &str) -> bool {
    text.split_once("://").is_some_and(|(scheme, _)| scheme.chars().all(|c| c.is_ascii_alphabetic()))
}

/// Whether the word after `label` and `gap` is data: `name=x`, or a member of a JSON object.
fn introduces_value(label: &str, gap: &str) -> bool {
    let is_member = gap.starts_with('"') && gap.contains(':') && !gap.contains(',');
    (is_member || gap.contains('=')) && !tables::introduces_prose(label)
}

impl Gate {
    /// Another party's words, which the sender is shown.
    pub(super) fn prose(&mut self, text: &str) -> Clean {
        let copy = self.sentences(text, true);
        self.kept.prose.insert(copy.as_str().to_owned());
        copy
    }

    /// This program's words. What they quote from the input stands between the first quotation mark and the last.
    pub(super) fn remark(&mut self, text: &str) -> Clean {
        let marks = text.find(['"', '`']).zip(text.rfind(['"', '`']));
        let Some((open, close)) = marks.filter(|(open, close)| open < close) else {
            return self.built_in_sentences(text);
        };
        // A value may hold such a mark itself, and would not be known in two halves.
        if self.secrets.places(text).iter().any(|place| place.contains(&open) || place.contains(&close)) {
            return self.prose(text);
        }
        let quoted = &text[open + 1..close];
        let quoted = if words::is_time(quoted) { self.keep_always(quoted) } else { self.name(quoted) };
        self.built_in_sentences(&text[..=open]) + quoted + self.built_in_sentences(&text[close..])
    }

    /// The only labelled values in them are the parts of a certificate's subject, which is public.
    fn built_in_sentences(&mut self, text: &str) -> Clean {
        self.sentences(text, false)
    }

    /// The places of phone numbers and of the values that a label marks as personal.
    fn personal_places(&self, text: &str) -> Vec<Range<usize>> {
        let may_stay = |value: &str| {
            let is_code = words::is_time(value) || tables::is_error_code(value);
            let is_common = words::is_plain(value) && words::is_harmless(value);
            is_code || is_common || value.starts_with("urn:") || self.is_setting(value) || self.is_published(value)
        };
        let labelled = labels::values(text).into_iter().map(|(_, place)| place);
        labelled.filter(|place| !may_stay(&text[place.clone()])).chain(words::phone_numbers(text)).collect()
    }

    fn sentences(&mut self, text: &str, has_labels: bool) -> Clean {
        let text = decodings::unescaped(text);
        let mut secrets = self.secrets.places(&text);
        if has_labels {
            secrets.extend(self.personal_places(&text));
        }
        secrets.sort_by_key(|secret| std::cmp::Reverse(secret.start));
        let mut reader = Reader { text: &text, at: 0, secrets };
        let (mut out, mut previous) = (Clean::default(), "");
        loop {
            let gap = reader.take(reader.length_until(|c| !is_gap(c)));
            out += Clean::assume_harmless(gap);
            if reader.rest().is_empty() {
                return out;
            }
            let is_value = has_labels && introduces_value(previous, gap);
            let length = match gap.chars().next_back().filter(|mark| is_value && QUOTES.contains(mark)) {
                Some(mark) => reader.length_until(|c| c == mark),
                None => reader.word_length(),
            };
            let start = reader.at;
            let secret_end = reader.end_of_secrets(length);
            let word = reader.take(secret_end.map_or(length, |end| end - start));
            let is_address = word.len() == length && !word.contains(' ') && (is_url(word) || word.starts_with('/'));
            out += if uris::is_known(word) || is_address {
                self.address(word)
            } else if !has_labels && word.contains('.') && self.hosts.contains(word) {
                // A party's host reads as it does in a URL, even if a user's name is part of its domain.
                self.host(word)
            } else if secret_end.is_some() {
                self.pseudonym(word, Reach::Prose)
            } else if previous == "SHA-256" && is_fingerprint(word) || is_reference(&text[..start], word) {
                self.keep(word)
            } else if is_message_id(&text[..start], word) {
                self.id(word)
            } else if is_port_or_time(previous, word, reader.rest()) {
                self.keep(word)
            } else {
                self.word(word, is_value)
            };
            previous = word;
        }
    }

    fn word(&mut self, word: &str, is_value: bool) -> Clean {
        if word.starts_with("urn:") && !self.is_published(word) {
            return self.label(word);
        }
        let is_public = self.is_setting(word) || self.is_published(word);
        let is_code = words::is_time(word) || tables::is_error_code(word);
        let is_account_or_address = word.contains('\\') || words::holds_ip_address(word);
        let is_word = words::is_plain(word) && !is_account_or_address && (!is_value || words::is_harmless(word));
        if is_public || is_code || is_word { Clean::assume_harmless(word) } else { self.pseudonym(word, Reach::Prose) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_an_administrator_searches_for_is_told_from_personal_values() {
        assert!(is_message_id("for SAML response [", "_0a1b2c3d") && !is_message_id("NameID ", "_0a1b2c3d"));
        assert!(
            is_reference("Error id [", "urn:uuid:0a1b2c3d-4e5f") && !is_reference("sub ", "urn:uuid:0a1b2c3d-4e5f")
        );
        assert!(is_port_or_time("port", "8443", ")") && !is_port_or_time("pin", "8443", ""));
        assert!(is_port_or_time("", "3/14/2026", " 9:30:00 AM") && !is_port_or_time("born", "3/14/1980", " in"));
    }
}
