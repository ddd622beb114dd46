//! The final check before a copy is written: no replaced value may be in it, at any depth of encoding.

use std::collections::HashSet;
use std::ops::Range;

use serde_json::Value;

use super::decodings::{Reading, readings};
use super::kept::Kept;
use super::refusal::Refusal;
use super::secrets::{Occurrence, Reach, Secret, Secrets};
use super::words::{self, DISTINCTIVE};
use crate::base::url::percent_decode;

/// Members that are written from a timestamp, and so hold no text of the input's.
const TIMESTAMPS: [&str; 2] = ["startedDateTime", "logged"];

pub(super) fn check(har: &Value, secrets: &Secrets, kept: &Kept) -> Result<(), Refusal> {
    let mut search = Search { secrets, coincidences: Coincidences::find(secrets, kept), done: HashSet::new() };
    search.value(har, &mut Vec::new())
}

/// The secrets that are also part of something which has to stay, such as a company's name in its domain.
struct Coincidences<'a> {
    secrets: HashSet<&'a str>,
    kept_words: HashSet<String>,
    fixed_words: HashSet<String>,
}

impl<'a> Coincidences<'a> {
    fn find(secrets: &'a Secrets, kept: &Kept) -> Self {
        let in_fixed =
            kept.fixed.iter().flat_map(|text| readings(text)).flat_map(|reading| secrets.find(&reading.text));
        let in_examined =
            kept.examined.iter().flat_map(|text| readings(text)).flat_map(|reading| secrets.find(&reading.text));
        let found = in_fixed.chain(in_examined.filter(|found| found.secret.reach == Reach::Prose));
        Self {
            secrets: found.map(|found| found.secret.text.as_str()).collect(),
            kept_words: kept.words().collect(),
            fixed_words: kept.fixed_words().collect(),
        }
    }

    fn include(&self, secret: &Secret) -> bool {
        // A RelayState may be a URL whose every part stays where the browser asks for it.
        let is_assembled = words::words(&secret.text).count() > 1 && self.keeps_each_word(&secret.text);
        self.secrets.contains(secret.text.as_str()) || is_assembled
    }

    fn keeps_each_word(&self, text: &str) -> bool {
        let is_kept = |word: &str| self.kept_words.contains(&word.to_lowercase()) || words::is_harmless(word);
        words::words(text).all(is_kept) && !text.contains('@')
    }

    /// Truncation leaves fragments such as `nResponseTo`. They are replaced, and would then match the whole word.
    fn is_fragment(&self, place: &Range<usize>, text: &str) -> bool {
        let is_part = |c: char| c.is_ascii_alphanumeric() || c == '%';
        let start = text[..place.start].trim_end_matches(is_part).len();
        let end = text.len() - text[place.end..].trim_start_matches(is_part).len();
        let whole = percent_decode(&text[start..end]);
        let mut cut_words = Vec::new();
        cut_words.extend(words::words(&whole).next().filter(|_| start < place.start));
        cut_words.extend(words::words(&whole).last().filter(|_| end > place.end));
        let is_common = |word: &str| words::is_harmless(word) || self.fixed_words.contains(&word.to_lowercase());
        !cut_words.is_empty() && cut_words.into_iter().all(is_common) && self.keeps_each_word(&whole)
    }
}

struct Search<'a> {
    secrets: &'a Secrets,
    coincidences: Coincidences<'a>,
    done: HashSet<&'a str>,
}

impl<'a> Search<'a> {
    fn value(&mut self, value: &'a Value, path: &mut Vec<String>) -> Result<(), Refusal> {
        let members: Vec<(String, &Value)> = match value {
            Value::String(text) if self.done.insert(text) => return self.text(text, path),
            Value::Array(items) => items.iter().enumerate().map(|(index, item)| (index.to_string(), item)).collect(),
            Value::Object(members) => members.iter().map(|(name, member)| (name.clone(), member)).collect(),
            _ => Vec::new(),
        };
        for (name, member) in members.into_iter().filter(|(name, _)| !TIMESTAMPS.contains(&name.as_str())) {
            path.push(name);
            self.value(member, path)?;
            path.pop();
        }
        Ok(())
    }

    fn text(&self, text: &str, path: &[String]) -> Result<(), Refusal> {
        for reading in readings(text) {
            let survives = |found: &Occurrence| {
                !is_chance(found, &reading)
                    && !self.coincidences.include(found.secret)
                    && !self.coincidences.is_fragment(&found.place, &reading.text)
            };
            if let Some(found) = self.secrets.find(&reading.text).into_iter().find(survives) {
                let layers = reading.layers.iter().map(|layer| format!(", under {layer}")).collect();
                let start = crate::base::text::fit(&found.secret.text, 4);
                return Err(Refusal::Survivor { start, place: path.join("/"), layers });
            }
        }
        Ok(())
    }
}

/// Short words turn up in random bytes, and inside base64.
fn is_chance(found: &Occurrence, reading: &Reading) -> bool {
    let is_base64 = |c: char| c.is_ascii_alphanumeric() || matches!(c, '+' | '/' | '%');
    let before = reading.text[..found.place.start].chars().rev().take(32).take_while(|c| is_base64(*c));
    let after = reading.text[found.place.end..].chars().take(32).take_while(|c| is_base64(*c));
    let is_fragment = reading.layers.contains(&"base64") && reading.text.len() < 64 && found.place.len() < 5;
    let is_inside_base64 = before.count() + after.count() >= 32;
    if found.place.len() < DISTINCTIVE {
        return reading.is_binary || is_fragment || is_inside_base64;
    }
    // A cookie may hold an entity ID in base64, as a message does. What that decodes to is searched in its turn.
    let is_text = |inner: &Reading| inner.layers == ["base64"] && inner.text.is_ascii();
    is_inside_base64 && readings(&reading.text[found.place.clone()]).iter().any(is_text)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::base::url::percent_encode;
    use crate::decode::layers::{deflate, encode_base64};
    use crate::redact::secrets::Survey;

    fn verdict(text: &str, kept: &Kept) -> Result<(), String> {
        let mut survey = Survey::default();
        survey.note("Tamsin.Brandt@corp.example", Reach::Everywhere);
        let har = json!({"log": {"entries": [{"url": text}]}});
        check(&har, &survey.finish().unwrap(), kept).map_err(|refusal| refusal.to_string())
    }

    #[test]
    fn a_leak_is_found_at_any_depth_and_its_place_is_named() {
        let xml = "<Subject><NameID>TAMSIN&#46;BRANDT</NameID><Other>some more text</Other></Subject>";
        let deep = format!("/go?q={}", percent_encode(&percent_encode(&encode_base64(deflate(xml.as_bytes())))));
        for text in ["for Brandt.", xml, &format!("id_{}", encode_base64(xml)), &deep] {
            let refusal = verdict(text, &Kept::default()).unwrap_err();
            assert!(refusal.contains("nothing was written") && refusal.contains("log/entries/0/url"), "{refusal}");
        }
        assert!(verdict(&deep, &Kept::default()).unwrap_err().contains("under base64 and DEFLATE"));
        assert_eq!(verdict("masked-1@masked.invalid", &Kept::default()), Ok(()));
    }

    #[test]
    fn part_of_a_standard_word_is_no_leak_but_a_name_inside_a_longer_word_is() {
        let mut kept = Kept::default();
        kept.add_examined("xbrandtstein");
        let survives = |secret: &str, text: &str| {
            let mut survey = Survey::default();
            survey.note(secret, Reach::Everywhere);
            check(&json!(text), &survey.finish().unwrap(), &kept).is_err()
        };
        assert!(!survives("nResponseTo", "<a InResponseTo='_1'/>"));
        assert!(!survives("FloginCallback", "next=%2FloginCallback"));
        assert!(survives("brandtstein", "https://xbrandtstein.example/"));
        assert!(survives("brandtstein", "next=%2Fbrandtstein"));
    }

    #[test]
    fn the_start_of_a_word_at_the_end_of_a_cut_stream_is_no_name() {
        let mut survey = Survey::default();
        survey.note("Sam", Reach::Everywhere);
        let secrets = survey.finish().unwrap();
        let is_refused = |bytes: &[u8]| check(&json!(encode_base64(bytes)), &secrets, &Kept::default()).is_err();
        let stream = deflate(b"<LogoutRequest Version='2.0' Reason='user'><samlp:Extensions/><NameID>");
        assert!((0..stream.len()).all(|length| !is_refused(&stream[..length])));
        assert!(is_refused(&deflate(b"<LogoutRequest Version='2.0' Reason='user'><NameID>Sam")));
    }

    #[test]
    fn only_what_is_the_same_for_every_user_excuses_a_personal_value() {
        let mut kept = Kept::default();
        kept.add_examined("brandt");
        assert!(verdict("https://brandt.example/", &kept).is_err());
        kept.add_fixed("brandt");
        assert_eq!(verdict("https://brandt.example/", &kept), Ok(()));
    }
}
