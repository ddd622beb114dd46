//! Two cheap tests that spare the search for keywords most of its work.

use std::ops::Range;

/// The runs of three bytes that a text has, by a hash that is blind to case. It rules out most words without a search.
pub(super) struct Trigrams(Vec<bool>);

impl Trigrams {
    pub(super) fn of<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> Self {
        let mut seen = vec![false; 1 << Self::BITS];
        for part in parts {
            part.windows(3).for_each(|trigram| seen[Self::hash(trigram)] = true);
        }
        Self(seen)
    }

    /// Whether the text may have each of these words, which have white space between them.
    pub(super) fn may_hold(&self, words: &str) -> bool {
        let is_in_a_word = |trigram: &&[u8]| trigram.iter().all(|byte| *byte > b' ');
        words.as_bytes().windows(3).filter(is_in_a_word).all(|trigram| self.0[Self::hash(trigram)])
    }

    const BITS: u32 = 15;

    fn hash(trigram: &[u8]) -> usize {
        let folded = u32::from_le_bytes([trigram[0], trigram[1], trigram[2], 0]) | 0x20_2020;
        (folded.wrapping_mul(0x9e37_79b1) >> (u32::BITS - Self::BITS)) as usize
    }
}

const CHUNK: usize = 64;

/// The parts of a text around its long runs of base64. The ends of a run stay, since a word may touch them.
pub(super) fn outside_base64(text: &[u8]) -> Vec<Range<usize>> {
    let (mut spans, mut start, mut in_a_row) = (Vec::new(), 0, 0);
    for (number, chunk) in text.as_chunks::<CHUNK>().0.iter().enumerate() {
        in_a_row = if is_base64(chunk) { in_a_row + 1 } else { 0 };
        if in_a_row == 3 {
            spans.push(start..(number - 1) * CHUNK);
        }
        if in_a_row >= 3 {
            start = number * CHUNK;
        }
    }
    spans.push(start..text.len());
    spans
}

/// A name in camel case, or a sentence in a URL, has too few capitals or too few small letters.
fn is_base64(chunk: &[u8; CHUNK]) -> bool {
    let count = |fits: fn(&u8) -> bool| usize::from(chunk.iter().map(|byte| u8::from(fits(byte))).sum::<u8>());
    count(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/' | b'%')) == CHUNK
        && count(|byte| matches!(byte, b'+' | b'%')) < CHUNK / 12
        && count(u8::is_ascii_uppercase).min(count(u8::is_ascii_lowercase)) >= CHUNK / 4
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_of_the_text_is_never_ruled_out() {
        let trigrams = Trigrams::of([&b"The Audience is INVALID"[..]]);
        assert!(trigrams.may_hold("invalid is audience"));
        assert!(!trigrams.may_hold("invalid signature"));
    }

    #[test]
    fn base64_is_passed_over_and_an_encoded_sentence_is_not() {
        let searched =
            |text: &str| -> String { outside_base64(text.as_bytes()).into_iter().map(|span| &text[span]).collect() };
        let rest = searched(&format!("InvalidAudience{}InvalidIssuer", "PHNhbWxwOlJlc3BvbnNl".repeat(200)));
        assert!(rest.len() < 300 && rest.starts_with("InvalidAudience") && rest.ends_with("InvalidIssuer"));
        for words in ["The+SAML+Audience+Is+Invalid+", "The%20SAML%20Audience%20", "InvalidAudienceException"] {
            assert_eq!(searched(&words.repeat(50)), words.repeat(50));
        }
    }
}
