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

/// The visible form of `text`, broken between words into rows of `columns`.
pub(crate) fn wrap(text: &str, columns: usize) -> Vec<String> {
    let mut rows: Vec<String> = Vec::new();
    for word in visible(text).split(' ') {
        match rows.last_mut() {
            Some(row) if row.width() + 1 + word.width() <= columns => {
                row.push(' ');
                row.push_str(word);
            }
            None if word.is_empty() => rows.push(String::new()),
            _ => rows.extend(chop(word, columns).into_iter().map(String::from)),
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

pub(crate) fn capitalize(text: &str) -> String {
    let mut chars = text.chars();
    chars.next().map_or_else(String::new, |first| first.to_uppercase().chain(chars).collect())
}

/// Strips the four characters that XML counts as white space, and no others.
pub(crate) fn trim_xml(text: &str) -> &str {
    text.trim_matches([' ', '\t', '\r', '\n'])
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
    fn escapes_are_shown_not_obeyed() {
        assert_eq!(visible("a\x1b[2J\n\u{202e}é"), "a\\u{1b}[2J\\n\\u{202e}é");
    }

    #[test]
    fn wide_characters_count_twice() {
        assert_eq!(fit("山田太郎", 6), "山田…");
        assert_eq!(pad("山田", 5), "山田 ");
        assert_eq!(wrap("one 山田太郎 three", 6), ["one", "山田太", "郎", "three"]);
    }
}
