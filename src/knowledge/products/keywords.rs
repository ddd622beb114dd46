//! The few words without which a text cannot hold a wording. build.rs uses this file too, so that a product's table
//! is read only when a text has the keywords of one of its wordings.

use std::sync::LazyLock;

/// Words that fill messages and logs, and so rule out little.
const FREQUENT: [&str; 18] = [
    "invalid",
    "expired",
    "failed",
    "session",
    "saml",
    "response",
    "request",
    "assertion",
    "signature",
    "attribute",
    "error",
    "message",
    "authentication",
    "certificate",
    "application",
    "subjectconfirmation",
    "subjectconfirmationdata",
    "audiencerestriction",
];
const MOST_KEYWORDS: usize = 3;
/// How many words from the rarest the others may stand.
const REACH: usize = 2;

/// One line for the wording: its keywords, the rarest first, and then its phrases, each after a tab. One that starts
/// with a code has a line for each part, since either is enough.
pub(crate) fn lines(wording: &str) -> Vec<String> {
    let parts = leading_code(wording).map_or_else(|| vec![wording], |code| vec![code, &wording[code.len()..]]);
    let line = |part: &str| {
        let keywords = Some(keywords(&part.to_lowercase()).join(" ")).filter(|keywords| !keywords.is_empty())?;
        Some(format!("{keywords}\t{}", phrases(part).join("\t")))
    };
    parts.into_iter().flat_map(spellings).filter_map(|part| line(&part)).collect()
}

/// The wording once for each spelling of its last word that has several, since that word may be all that is rare in it.
fn spellings(wording: &str) -> Vec<String> {
    let is_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '|');
    let Some(bar) = wording.rfind('|') else { return vec![wording.into()] };
    let (before, after) = (wording[..bar].trim_end_matches(is_word), wording[bar..].trim_start_matches(is_word));
    let words = wording[before.len()..wording.len() - after.len()].split('|');
    words.map(|word| format!("{before}{word}{after}")).collect()
}

/// Only the ASCII letters and digits of a text, in lower case, with one space around each run of them.
pub(crate) fn squeeze(text: &str) -> Vec<u8> {
    static FOLDED: LazyLock<[u8; 256]> = LazyLock::new(|| {
        std::array::from_fn(|byte| match byte as u8 {
            byte if byte.is_ascii_alphanumeric() => byte.to_ascii_lowercase(),
            _ => b' ',
        })
    });
    let folded = &*FOLDED;
    let (mut squeezed, mut length, mut is_open) = (vec![b' '; text.len() + 2], 1, false);
    for byte in text.bytes().map(|byte| folded[usize::from(byte)]) {
        let is_kept = byte != b' ';
        squeezed[length] = byte;
        length += usize::from(is_kept | is_open);
        is_open = is_kept;
    }
    squeezed.truncate(length + usize::from(is_open));
    squeezed
}

/// The runs of words that every match has, squeezed.
fn phrases(wording: &str) -> Vec<String> {
    // What stands before a colon may be a code of another form, which a text can leave off.
    let after_code = wording.split_once(": ").filter(|(code, _)| !code.contains('{')).map_or(wording, |(_, rest)| rest);
    let mut phrases = Vec::new();
    for literal in after_code.split(['{', '}']).step_by(2) {
        let words: Vec<&str> = literal.split(' ').collect();
        let runs = words.split(|word| word.contains(['|', '#'])).map(|run| squeeze(&run.join(" ")));
        phrases.extend(runs.filter(|run| run.len() > 1).flat_map(String::from_utf8));
    }
    phrases
}

/// A vendor's code at the start of a wording, such as `IDX10214`: capital letters and then three digits or more.
pub(crate) fn leading_code(wording: &str) -> Option<&str> {
    let code = wording.split(": ").next()?;
    let letters = code.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_name = letters.len() >= 2 && letters.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit());
    let is_code = is_name && code.len() >= letters.len() + 3;
    is_code.then_some(code)
}

fn keywords(wording: &str) -> Vec<&str> {
    let phrases = wording.split(['{', '}']).step_by(2).map(|phrase| {
        let words = phrase.split(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '|'));
        words.filter(|word| !word.is_empty()).collect::<Vec<_>>()
    });
    let places = phrases.flat_map(|words| (0..words.len()).map(move |at| (words.clone(), at)));
    let Some((words, rarest)) = places.max_by_key(|(words, at)| rarity(words[*at])) else { return Vec::new() };
    let mut near: Vec<&str> = words[rarest.saturating_sub(REACH)..words.len().min(rarest + REACH + 1)].to_vec();
    // Logs and URLs may escape any letter beyond ASCII.
    near.retain(|word| *word == words[rarest] || word.is_ascii() && !word.contains('|'));
    near.sort_by_key(|word| std::cmp::Reverse(rarity(word)));
    near.truncate(MOST_KEYWORDS);
    near
}

/// A guess from the length.
fn rarity(word: &str) -> usize {
    match word {
        _ if word.contains('|') => 0,
        _ if !word.is_ascii() => 1,
        _ if FREQUENT.contains(&word) => 5,
        _ => word.len() + 1,
    }
}
