//! The values that were replaced or left out, and the search for them in other text, in any letter case and with or
//! without accents.

use std::collections::HashMap;
use std::ops::Range;

use aho_corasick::{AhoCorasick, AhoCorasickKind};
use unicode_normalization::char::decompose_compatible;

use super::decodings;
use super::refusal::Refusal;
use super::words::{self, DISTINCTIVE};

const SHORTEST: usize = 3;
/// What is longer cannot pass for a word anywhere.
const LONGEST: usize = 256;
/// Shorter numbers are ports, statuses and years too.
const SHORTEST_NUMBER: usize = 6;

/// Where else a value is replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reach {
    /// In prose and IDs. A host name or an entity ID that happens to hold it is no leak.
    Prose,
    Everywhere,
}

/// Lower case, without accents. A plus stands for a space in forms.
fn fold(text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    text.chars().for_each(|c| push_folded(c, &mut folded));
    folded
}

fn push_folded(c: char, folded: &mut String) {
    if c.is_ascii() {
        return folded.push(if c == '+' { ' ' } else { c.to_ascii_lowercase() });
    }
    decompose_compatible(c, |part| {
        // The way through capitals makes ı and i, ς and σ, and ß and ss the same.
        for letter in part.to_uppercase().flat_map(char::to_lowercase) {
            match letter {
                '\u{300}'..='\u{36f}' | '\u{ad}' | '\u{200b}'..='\u{200f}' => {}
                // Unicode does not decompose these.
                'ø' => folded.push('o'),
                'ł' => folded.push('l'),
                'đ' | 'ð' => folded.push('d'),
                'æ' => folded.push_str("ae"),
                'œ' => folded.push_str("oe"),
                'þ' => folded.push_str("th"),
                '’' => folded.push('\''),
                _ => folded.push(letter),
            }
        }
    });
}

/// For each byte of the folded text, the offset of the character in `text` that it came from.
fn offsets_before_folding(text: &str) -> Vec<usize> {
    let (mut folded, mut offsets) = (String::new(), Vec::new());
    for (offset, c) in text.char_indices() {
        push_folded(c, &mut folded);
        offsets.resize(folded.len(), offset);
    }
    offsets
}

/// The folded value, and the other ways to write it in ASCII: Müller is also Mueller, and O'Neill is also ONeill.
fn spellings(value: &str) -> [String; 3] {
    const DIGRAPHS: [(&str, &str); 5] = [("ä", "ae"), ("ö", "oe"), ("ø", "oe"), ("ü", "ue"), ("å", "aa")];
    let (mut expanded, mut contracted) = (value.to_lowercase(), value.to_lowercase());
    for (letter, digraph) in DIGRAPHS {
        expanded = expanded.replace(letter, digraph);
        contracted = contracted.replace(digraph, letter);
    }
    [fold(value), fold(&expanded).replace('\'', ""), fold(&contracted)]
}

#[derive(Default)]
pub(super) struct Survey {
    values: HashMap<String, Reach>,
}

impl Survey {
    /// Notes a value, and the parts by which others would repeat it: a surname, or a mail address without its domain.
    pub(super) fn note(&mut self, value: &str, reach: Reach) {
        if value.len() > LONGEST {
            return;
        }
        let value = decodings::unescaped(value);
        self.add(&value, reach);
        let name = value.split('@').next().unwrap_or_default().rsplit('\\').next().unwrap_or_default();
        self.add(name, reach);
        let parts: Vec<&str> = words::words(name).collect();
        let is_persons_name = parts.len() <= 4 && words::is_plain(name) && !name.contains([':', '/', '=']);
        let is_word = |part: &&&str| part.chars().all(char::is_alphabetic) && words::is_plain(part);
        if is_persons_name {
            parts.iter().copied().chain(name.split(' ')).for_each(|part| self.add(part, reach));
            self.add(&parts.concat(), reach);
        } else if parts.len() <= 12 {
            parts.iter().filter(is_word).filter(|part| part.len() > 3).for_each(|part| self.add(part, Reach::Prose));
        }
    }

    /// A password such as `Welcome123` is sought although it is made of common words.
    pub(super) fn note_password(&mut self, password: &str) {
        self.note(password, Reach::Prose);
        let core = password.trim_matches(|c: char| !c.is_alphanumeric());
        if (DISTINCTIVE..LONGEST).contains(&core.len()) && !is_pseudonym(core) {
            self.values.entry(fold(core)).or_insert(Reach::Prose);
        }
    }

    fn add(&mut self, value: &str, reach: Reach) {
        let core = value.trim_matches(|c: char| !c.is_alphanumeric());
        let is_number = core.bytes().all(|byte| byte.is_ascii_digit());
        let is_common = words::is_plain(core) && words::is_harmless(core) || is_pseudonym(core);
        if is_common || core.len() < if is_number { SHORTEST_NUMBER } else { SHORTEST } {
            return;
        }
        for spelling in spellings(core).into_iter().filter(|spelling| !spelling.is_empty()) {
            let known = self.values.entry(spelling).or_insert(reach);
            *known = reach.max(*known);
        }
    }

    pub(super) fn forget(&mut self, value: &str) {
        for spelling in spellings(value.trim_matches(|c: char| !c.is_alphanumeric())) {
            self.values.remove(&spelling);
        }
    }

    /// A word that the copy shows anyway need not be cut out of sentences.
    pub(super) fn forget_in_prose(&mut self, word: &str) {
        if self.values.get(&fold(word)) == Some(&Reach::Prose) && words::is_plain(word) {
            self.forget(word);
        }
    }

    pub(super) fn finish(self) -> Result<Secrets, Refusal> {
        let mut values: Vec<Secret> = self.values.into_iter().map(|(text, reach)| Secret { text, reach }).collect();
        values.sort_by(|one, other| one.text.cmp(&other.text));
        let texts = values.iter().map(|secret| &secret.text);
        let search = AhoCorasick::builder().kind(Some(AhoCorasickKind::ContiguousNFA)).build(texts);
        Ok(Secrets { search: Some(search.map_err(|_| Refusal::TooManyValues)?), values })
    }
}

/// A copy may be redacted again.
fn is_pseudonym(value: &str) -> bool {
    value.to_ascii_lowercase().starts_with("masked") && value.split(char::is_numeric).all(words::is_harmless)
}

pub(super) struct Secret {
    /// In lower case, without accents.
    pub(super) text: String,
    pub(super) reach: Reach,
}

pub(super) struct Occurrence<'a> {
    pub(super) secret: &'a Secret,
    pub(super) place: Range<usize>,
}

#[derive(Default)]
pub(super) struct Secrets {
    values: Vec<Secret>,
    search: Option<AhoCorasick>,
}

impl Secrets {
    pub(super) fn find(&self, text: &str) -> Vec<Occurrence<'_>> {
        let Some(search) = &self.search else { return Vec::new() };
        let folded = fold(text);
        let is_whole = |place: Range<usize>| {
            let is_letter = |c: char| c.is_ascii_alphabetic();
            let stands_alone =
                !folded[..place.start].ends_with(is_letter) && !folded[place.end..].starts_with(is_letter);
            place.len() >= DISTINCTIVE || stands_alone
        };
        let matches: Vec<_> = search.find_overlapping_iter(&folded).filter(|found| is_whole(found.range())).collect();
        let offsets = (!matches.is_empty() && !text.is_ascii()).then(|| offsets_before_folding(text));
        let unfold = |at: usize| offsets.as_ref().map_or(at, |offsets| offsets[at]);
        let occurrences = matches.into_iter().map(|found| Occurrence {
            secret: &self.values[found.pattern()],
            place: unfold(found.start())..text.ceil_char_boundary(unfold(found.end() - 1) + 1),
        });
        // Without its accent, a name such as Çan is a common word.
        let is_common = |word: &str| word.len() < SHORTEST || words::is_listed(word);
        occurrences.filter(|found| !is_common(&text[found.place.clone()])).collect()
    }

    pub(super) fn places(&self, text: &str) -> Vec<Range<usize>> {
        self.find(text).into_iter().map(|found| found.place).collect()
    }

    /// Whether a personal value stands in the text, in any encoding.
    pub(super) fn names_user(&self, text: &str) -> bool {
        self.holds(text, |secret| secret.reach == Reach::Everywhere)
    }

    /// Whether a personal or any distinctive value stands in the text, in any encoding.
    pub(super) fn is_repeated_in(&self, text: &str) -> bool {
        self.holds(text, |secret| secret.reach == Reach::Everywhere || secret.text.len() >= DISTINCTIVE)
    }

    fn holds(&self, text: &str, counts: fn(&Secret) -> bool) -> bool {
        let is_in = |reading: &decodings::Reading| {
            // Short words turn up by chance in random bytes, and in their base64.
            let shortest = if reading.is_binary || reading.text.len() > LONGEST { DISTINCTIVE } else { 0 };
            self.find(&reading.text).iter().any(|found| counts(found.secret) && found.place.len() >= shortest)
        };
        self.search.is_some() && decodings::readings(text).iter().any(is_in)
    }
}
