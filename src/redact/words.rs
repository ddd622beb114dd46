//! Tells words from tokens, and knows which words are harmless.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::LazyLock;

use regex_lite::Regex;

static VOCABULARY: LazyLock<HashSet<&str>> = LazyLock::new(|| {
    let lines = include_str!("../../assets/harmless-words.txt").lines().filter(|line| !line.starts_with('#'));
    lines.flat_map(str::split_whitespace).collect()
});

/// A value this long is found inside other words. A shorter one only where it stands alone.
pub(super) const DISTINCTIVE: usize = 8;
/// With more digits than `sha256` or `403` has, text could be a number that identifies someone.
const MOST_DIGITS: usize = 3;
const LONGEST_WORD: usize = 24;
const MOST_CONSONANTS: usize = 5;

/// The runs of letters and digits.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}

/// The whole text, with each separator as a piece of its own.
pub(super) fn pieces(text: &str, is_separator: fn(char) -> bool) -> impl Iterator<Item = &str> {
    cut(text, move |before, here, _| is_separator(before) || is_separator(here))
}

/// The whole text, cut wherever a word ends: `SAML`, `Auth`, `_`, `v`, `2`.
pub(super) fn parts(text: &str) -> impl Iterator<Item = &str> {
    cut(text, |before, here, next| {
        let other_kind = before.is_alphabetic() != here.is_alphabetic() || before.is_numeric() != here.is_numeric();
        let starts_word = here.is_uppercase() && (before.is_lowercase() || next.is_some_and(char::is_lowercase));
        other_kind || starts_word
    })
}

/// Cuts before each character for which `starts(before, it, next)` holds.
fn cut(mut rest: &str, starts: impl Fn(char, char, Option<char>) -> bool) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let mut characters = rest.char_indices().peekable();
        let (_, mut before) = characters.next()?;
        let mut end = rest.len();
        while let Some((at, here)) = characters.next() {
            if starts(before, here, characters.peek().map(|(_, next)| *next)) {
                end = at;
                break;
            }
            before = here;
        }
        let (piece, after) = rest.split_at(end);
        rest = after;
        Some(piece)
    })
}

/// Whether a word is in the vocabulary, or is two such words run together.
pub(super) fn is_listed(word: &str) -> bool {
    if word.len() > LONGEST_WORD || !word.is_ascii() {
        return false;
    }
    let word = word.to_ascii_lowercase();
    let is_half = |half: &str| (half.len() >= 3 || half == "id") && VOCABULARY.contains(half);
    VOCABULARY.contains(word.as_str()) || (2..word.len()).any(|at| is_half(&word[..at]) && is_half(&word[at..]))
}

/// Whether every word is in the vocabulary, or too short to say anything.
pub(super) fn is_harmless(text: &str) -> bool {
    let is_slight = |part: &str| {
        let is_small_number = part.len() <= MOST_DIGITS && part.bytes().all(|byte| byte.is_ascii_digit());
        is_small_number || part.len() <= 2 && part.is_ascii()
    };
    words(text).all(|word| is_listed(word) || parts(word).all(|part| is_slight(part) || is_listed(part)))
}

/// Whether text reads as words, and not as a token, a number or a mail address.
pub(super) fn is_plain(text: &str) -> bool {
    let mut ascii_words = text.split(|c: char| !c.is_ascii_alphanumeric());
    text.bytes().filter(u8::is_ascii_digit).count() <= MOST_DIGITS
        && !text.contains('@')
        && ascii_words.all(|word| is_listed(word) || reads_as_word(word))
}

/// Random letters change case often, and run short of vowels.
fn reads_as_word(word: &str) -> bool {
    let is_speakable = |part: &str| {
        let mut consonant_runs = part.split(|c: char| "aeiouyAEIOUY".contains(c));
        part.len() <= LONGEST_WORD - 4 && consonant_runs.all(|run| run.len() < MOST_CONSONANTS.min(part.len()).max(4))
    };
    let unlisted: Vec<&str> = parts(word).filter(|part| !is_listed(part)).collect();
    let fragments = unlisted.iter().filter(|part| part.len() <= 3).count();
    let allowed_fragments = if word.len() < 8 { 3 } else { 2 };
    fragments <= allowed_fragments && unlisted.into_iter().all(is_speakable)
}

/// Whether text is a date or a time of day, in any of the usual notations.
pub(super) fn is_time(text: &str) -> bool {
    const NAMES: &str = "t z am pm gmt utc mon tue wed thu fri sat sun jan feb mar apr may jun jul aug sep oct nov dec";
    let is_name = |part: &str| NAMES.split(' ').any(|name| name.eq_ignore_ascii_case(part));
    let is_part = |part: &str| {
        is_name(part) || part.len() <= 9 && part.chars().all(|c| c.is_ascii_digit() || " ,.:+-/".contains(c))
    };
    let outline: String = text.chars().take(40).map(|c| if c.is_ascii_digit() { '9' } else { c }).collect();
    let has_clock = outline.contains("9:99:99") && outline.matches(':').count() <= 3;
    text.len() <= 40 && (has_clock || outline.starts_with("9999-99-99")) && parts(text).all(is_part)
}

/// The places of long numbers that are written in groups, each of which is too short to be noticed alone.
pub(super) fn phone_numbers(text: &str) -> impl Iterator<Item = Range<usize>> {
    const FEWEST_DIGITS: usize = 7;
    // The colon is included so that a time is matched whole, and can be told from a number.
    static GROUPS: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new("\\b\\d+(?:(?:[ \u{a0}\u{2009}\u{202f}()./‐‑–·-]{1,3}|:)\\d+)+\\b").expect("the pattern is valid")
    });
    let is_phone_number = |groups: &str| {
        let is_one_word = !groups.contains(|c: char| c.is_whitespace() || c == ')');
        let has_time = groups.contains(':') || groups.split(' ').any(is_time);
        !is_one_word && !has_time && groups.matches(char::is_numeric).count() >= FEWEST_DIGITS
    };
    GROUPS.find_iter(text).filter(move |groups| is_phone_number(groups.as_str())).map(|groups| groups.range())
}

pub(super) fn holds_ip_address(text: &str) -> bool {
    let mut dotted = text.split(|c: char| !c.is_ascii_digit() && c != '.');
    dotted.any(|run| run.trim_matches('.').parse::<std::net::Ipv4Addr>().is_ok())
        || text.parse::<std::net::Ipv6Addr>().is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_told_from_tokens() {
        for word in ["InvalidNameIDPolicy", "ERR_BLOCKED_BY_RESPONSE", "rsa-sha256", "Anmeldung", "ログイン失敗"]
        {
            assert!(is_plain(word), "{word}");
        }
        for token in ["qWmZrTbkLpXeHdNvAsYu", "K7Q2M9X", "9f8e7d6c", "10.0.0.7", "a@b.example", "xkqzvbwtrm"] {
            assert!(!is_plain(token), "{token}");
        }
    }

    #[test]
    fn only_listed_words_are_harmless() {
        assert!(is_harmless("SimpleSAMLAuthToken") && is_harmless("sessionid") && is_harmless("saml2-acs.php"));
        assert!(!is_harmless("session_tbrandt") && !is_harmless("山田"));
    }
}
