//! All that a text decodes to. Unlike the search for payloads, this tries every reading, however unlikely.

use std::collections::HashSet;

use super::words::DISTINCTIVE;
use crate::base::limits::Budget;
use crate::base::url::percent_decode;
use crate::decode::layers::{Inflated, StreamEnd, decode_base64, inflate, unescape_backslashes};

const MOST_LAYERS: usize = 8;
/// Six bytes.
const SHORTEST_BASE64: usize = 8;

pub(super) struct Reading {
    pub(super) text: String,
    /// Outermost first.
    pub(super) layers: Vec<&'static str>,
    /// Whether its bytes were no text, so that a short word in it is chance.
    pub(super) is_binary: bool,
}

/// The text with its percent and HTML escapes undone, however often they were applied, and its `\u` escapes.
pub(super) fn unescaped(text: &str) -> String {
    let mut text = text.to_owned();
    for _ in 0..MOST_LAYERS {
        let mut plain = html_escape::decode_html_entities(&percent_decode(&text)).replace("\\/", "/");
        if plain.contains("\\u") || plain.contains("\\x") || plain.contains("\\\"") {
            plain = unescape_backslashes(&plain);
        }
        if plain == text {
            break;
        }
        text = plain;
    }
    text
}

/// The text itself, and then each reading of it, the shallowest first.
pub(super) fn readings(text: &str) -> Vec<Reading> {
    let mut seen = HashSet::new();
    let mut all = vec![Reading { text: text.to_owned(), layers: Vec::new(), is_binary: false }];
    let mut next = 0;
    while let Some(outer) = all.get(next) {
        next += 1;
        if outer.is_binary || outer.layers.len() == MOST_LAYERS {
            continue;
        }
        let outer_layers = outer.layers.clone();
        for (layer, bytes) in decode_once(&outer.text) {
            if seen.insert(bytes.clone()) {
                let text = String::from_utf8_lossy(&bytes).into_owned();
                let damage = text.matches(char::REPLACEMENT_CHARACTER).count();
                let layers = [outer_layers.as_slice(), &[layer]].concat();
                all.push(Reading { is_binary: damage * 10 > bytes.len(), text, layers });
            }
        }
    }
    all
}

/// The readable texts that stand in `text` in base64. It is much quicker than trying every reading.
pub(super) fn base64_texts(text: &str) -> impl Iterator<Item = String> {
    let runs = text.split(|c: char| !c.is_ascii_alphanumeric() && !"+/-_".contains(c));
    runs.filter(|run| run.len() >= SHORTEST_BASE64).filter_map(|run| {
        let bytes = decode_base64(&run.replace('-', "+").replace('_', "/"))?;
        let inflated = |bytes: &[u8]| String::from_utf8(inflate(bytes, &mut Budget::default()).ok()?.bytes).ok();
        let decoded = String::from_utf8(bytes).map_or_else(|error| inflated(error.as_bytes()), Some)?;
        (!decoded.contains(|c: char| c.is_control() && !c.is_whitespace())).then_some(decoded)
    })
}

fn decode_once(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let plain = unescaped(text);
    if plain != text {
        return vec![("escapes", plain.into_bytes())];
    }
    let mut decoded = Vec::new();
    let unwrapped = text.replace(['\r', '\n'], "");
    let standard = unwrapped.split(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '+' | '/'));
    let url_safe = text.split(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '-' | '_'));
    let mut runs: Vec<&str> = standard.chain(url_safe).filter(|run| run.len() >= SHORTEST_BASE64).collect();
    runs.sort_unstable();
    runs.dedup();
    for run in runs {
        let run = run.replace('-', "+").replace('_', "/");
        // Other letters may stand right before the value, so each alignment is tried.
        for part in (0..4).map(|start| &run[start..]) {
            let Some(bytes) = decode_base64(&part[..part.len() - usize::from(part.len() % 4 == 1)]) else { continue };
            if part.len() == run.len() && bytes.len() >= 24 {
                decoded.extend(inflated_words(&bytes).map(|inflated| ("base64 and DEFLATE", inflated)));
            }
            decoded.push(("base64", bytes));
        }
    }
    decoded
}

/// A stream that is cut off may end inside a word, and the `sam` of `samlp` is no name.
fn inflated_words(bytes: &[u8]) -> Option<Vec<u8>> {
    let Inflated { mut bytes, end, .. } = inflate(bytes, &mut Budget::default()).ok()?;
    let last_word = bytes.iter().rev().take_while(|byte| byte.is_ascii_alphabetic()).count();
    if end != StreamEnd::Whole && last_word < DISTINCTIVE {
        bytes.truncate(bytes.len() - last_word);
    }
    Some(bytes)
}
