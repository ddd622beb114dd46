//! Showing untrusted text safely, and fitting it into columns.

use std::borrow::Cow;
use std::fmt::Write;

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

/// Characters that a terminal would obey, or that a reader cannot see.
pub(crate) fn is_hidden(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{a0}' | '\u{ad}' | '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202f}')
        || matches!(c, '\u{2060}'..='\u{2069}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

/// The text on one line, with hidden characters written as escapes.
pub(crate) fn visible(text: &str) -> Cow<'_, str> {
    if !text.chars().any(is_hidden) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        match c {
            '\n' => shown.push_str("\\n"),
            '\r' => shown.push_str("\\r"),
            '\t' => shown.push_str("\\t"),
            c if is_hidden(c) => drop(write!(shown, "\\u{{{:x}}}", c as u32)),
            c => shown.push(c),
        }
    }
    Cow::Owned(shown)
}

pub(crate) fn width(text: &str) -> usize {
    text.width()
}

/// The longest start of `text` that takes at most `columns`.
fn head(text: &str, columns: usize) -> &str {
    let mut used = 0;
    for (at, grapheme) in text.grapheme_indices(true) {
        used += grapheme.width();
        if used > columns {
            return &text[..at];
        }
    }
    text
}

/// At most `bytes` from the start, ending between characters.
pub(crate) fn clip(text: &str, bytes: usize) -> &str {
    &text[..text.floor_char_boundary(bytes)]
}

/// The visible form of `text`, cut with an ellipsis where it passes `columns`.
pub(crate) fn fit(text: &str, columns: usize) -> String {
    // Clipping first keeps a huge value from costing more than the screen can show.
    let part = clip(text, columns.saturating_mul(8).saturating_add(8));
    let shown = visible(part);
    match columns {
        _ if part.len() == text.len() && shown.width() <= columns => shown.into_owned(),
        0 => String::new(),
        _ => format!("{}…", head(&shown, columns - 1)),
    }
}

/// As [`fit`], but cuts the start.
pub(crate) fn fit_end(text: &str, columns: usize) -> String {
    let part =
        &text[text.floor_char_boundary(text.len().saturating_sub(columns.saturating_mul(8).saturating_add(8)))..];
    let shown = visible(part);
    if part.len() == text.len() && shown.width() <= columns {
        return shown.into_owned();
    }
    let start = shown.grapheme_indices(true).map(|(at, _)| at).find(|&at| shown[at..].width() < columns);
    start.map(|at| format!("…{}", &shown[at..])).unwrap_or_default()
}

/// As [`fit`], then filled with spaces to exactly `columns`.
pub(crate) fn pad(text: &str, columns: usize) -> String {
    let mut shown = fit(text, columns);
    shown.push_str(&" ".repeat(columns.saturating_sub(shown.width())));
    shown
}

/// Cuts text that is already visible into rows of `columns`, wherever they fill up.
pub(crate) fn chop(mut text: &str, columns: usize) -> Vec<&str> {
    let mut rows = Vec::new();
    while !text.is_empty() {
        let row = match head(text, columns) {
            "" => text.graphemes(true).next().unwrap_or(text),
            row => row,
        };
        rows.push(row);
        text = &text[row.len()..];
    }
    rows
}

/// Whether `text` has the shape of `pattern`, in which `0` stands for any digit, before any punctuation.
fn is_shaped(text: &str, pattern: &str) -> bool {
    let bare = text.trim_matches(|c: char| !c.is_ascii_alphanumeric());
    let fits = |(byte, wanted): (u8, u8)| if wanted == b'0' { byte.is_ascii_digit() } else { byte == wanted };
    bare.len() >= pattern.len() && bare.bytes().zip(pattern.bytes()).all(fits)
}

/// The words of `text`. A date with its time and zone is one, where that fits into `columns`.
fn words(text: &str, columns: usize) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut before = "";
    for word in text.split(' ') {
        let goes_on = is_shaped(before, "0000-00-00") && is_shaped(word, "00:00")
            || is_shaped(before, "00:00") && word.starts_with("UTC");
        match words.last_mut() {
            Some(last) if goes_on && last.width() + 1 + word.width() <= columns => *last += &format!(" {word}"),
            _ => words.push(word.to_owned()),
        }
        before = word;
    }
    words
}

/// A hash as certificates are known by: 16 or more bytes in hex, with colons between.
pub(crate) fn is_fingerprint(text: &str) -> bool {
    let is_byte = |part: &str| part.len() == 2 && part.bytes().all(|digit| digit.is_ascii_hexdigit());
    (47..200).contains(&text.len()) && text.split(':').all(is_byte)
}

/// Cuts a word that is wider than a row. A fingerprint falls into equal parts, between its bytes.
fn break_word(word: &str, columns: usize) -> Vec<&str> {
    if word.len() <= columns || columns < 3 || !is_fingerprint(word) {
        return chop(word, columns);
    }
    let bytes = word.len().div_ceil(3);
    let rows = bytes.div_ceil(columns / 3);
    chop(word, bytes.div_ceil(rows) * 3)
}

/// The visible form of `text`, broken between words into rows of `columns`.
pub(crate) fn wrap(text: &str, columns: usize) -> Vec<String> {
    let mut rows: Vec<String> = Vec::new();
    for word in words(&visible(text), columns) {
        match rows.last_mut() {
            Some(row) if row.width() + 1 + word.width() <= columns => {
                row.push(' ');
                row.push_str(&word);
            }
            None if word.is_empty() => rows.push(String::new()),
            _ => rows.extend(break_word(&word, columns).into_iter().map(String::from)),
        }
    }
    rows
}

/// A value for use inside a sentence: on one line, and cut where it is very long.
pub(crate) fn excerpt(text: &str) -> String {
    let part = clip(text, 300);
    let words = part.split_ascii_whitespace().collect::<Vec<_>>().join(" ");
    if part.len() < text.len() { words + "…" } else { words }
}

pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The first few items, separated by commas.
pub(crate) fn list<T: AsRef<str>>(items: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 8;
    let mut items = items.into_iter();
    let shown: Vec<String> = items.by_ref().take(SHOWN).map(|item| excerpt(item.as_ref())).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// A host or a parameter at the start keeps its spelling.
pub(crate) fn capitalize(text: &str) -> String {
    let first_word = text.split(' ').next().unwrap_or_default().trim_end_matches(['.', ',', ':']);
    let mut characters = text.chars();
    match characters.next() {
        Some(first) if !first_word.contains(['.', '_', ':', '/']) => first.to_uppercase().chain(characters).collect(),
        _ => text.to_owned(),
    }
}

/// For a sentence that goes on after a colon. A word such as NameID or SP stays as it is.
pub(crate) fn uncapitalize(sentence: &str) -> String {
    let word = sentence.split(' ').next().unwrap_or_default();
    let is_name = word.chars().skip(1).any(char::is_uppercase);
    if is_name { sentence.to_owned() } else { sentence.replacen(word, &word.to_lowercase(), 1) }
}

/// Strips the four characters that XML counts as white space, and no others.
pub(crate) fn trim_xml(text: &str) -> &str {
    let is_content = |byte: u8| !matches!(byte, b' ' | b'\t' | b'\r' | b'\n');
    let start = text.bytes().position(is_content).unwrap_or(text.len());
    &text[start..text.bytes().rposition(is_content).map_or(start, |last| last + 1)]
}

/// Ignores the case of ASCII letters, and copies nothing.
pub(crate) fn find_in_any_case(text: impl AsRef<[u8]>, word: &str) -> Option<usize> {
    let (text, word) = (text.as_ref(), word.as_bytes());
    let Some(first) = word.first() else { return Some(0) };
    let mut starts = memchr::memchr2_iter(first.to_ascii_lowercase(), first.to_ascii_uppercase(), text);
    starts.find(|&at| text.get(at..at + word.len()).is_some_and(|candidate| candidate.eq_ignore_ascii_case(word)))
}

pub(crate) fn contains_in_any_case(text: impl AsRef<[u8]>, word: &str) -> bool {
    find_in_any_case(text, word).is_some()
}

/// The pieces around the one-byte separators at these offsets. With memchr, it is much faster than `str::split`.
pub(crate) fn split_at_offsets(text: &str, separators: impl Iterator<Item = usize>) -> impl Iterator<Item = &str> {
    let mut start = 0;
    separators.chain([text.len()]).map(move |end| &text[std::mem::replace(&mut start, end + 1)..end])
}

/// The 1-based line and column of a byte offset.
pub(crate) fn line_and_column(text: &str, offset: usize) -> (usize, usize) {
    let before = clip(text, offset);
    let line_start = before.rfind('\n').map_or(0, |at| at + 1);
    (memchr::memchr_iter(b'\n', before.as_bytes()).count() + 1, before[line_start..].chars().count() + 1)
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_shown_as_escapes() {
        assert_eq!(visible("a\x1b[2J\n\u{202e}é"), "a\\u{1b}[2J\\n\\u{202e}é");
    }

    #[test]
    fn an_instant_stays_whole_and_a_fingerprint_breaks_between_bytes() {
        let text = "It ended (2026-03-10 19:31:34 UTC), long ago";
        assert_eq!(wrap(text, 28), ["It ended", "(2026-03-10 19:31:34 UTC),", "long ago"]);
        assert_eq!(wrap(text, 12), ["It ended", "(2026-03-10", "19:31:34", "UTC), long", "ago"]);
        let half = ["AB"; 16].join(":");
        assert_eq!(wrap(&format!("{half}:{half}"), 70), [format!("{half}:"), half]);
    }

    #[test]
    fn wide_characters_count_twice() {
        assert_eq!(fit("山田太郎", 6), "山田…");
        assert_eq!(pad("山田", 5), "山田 ");
        assert_eq!(wrap("one 山田太郎 three", 6), ["one", "山田太", "郎", "three"]);
    }
}
