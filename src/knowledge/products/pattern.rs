//! One wording of an error, such as `Invalid audience (expected '{expected}', got '{actual}')`.

use std::ops::Range;
use std::sync::OnceLock;

use serde::Deserialize;

use super::keywords::squeeze;
use super::placeholder::{self, LONGEST_VALUE, Placeholder, Values};
use crate::base::text::contains_in_any_case;
use crate::decode::words::{BREAK, words};

#[derive(Debug, Deserialize)]
#[serde(from = "String")]
pub(crate) struct Pattern {
    pub(crate) source: String,
    /// It is parsed on first use, since one error text needs few of a product's wordings.
    parsed: OnceLock<Result<Box<Parsed>, String>>,
}

#[derive(Debug, Default)]
struct Parsed {
    steps: Vec<Step>,
    tail: Placeholder,
    weight: usize,
    /// Its runs of words that have one spelling, squeezed.
    fixed_runs: Vec<Vec<u8>>,
}

/// A word, with what stands before it.
#[derive(Debug)]
struct Step {
    before: Placeholder,
    /// In lower case. `require|requires` gives two.
    spellings: Vec<String>,
    /// `AADSTS#` is that word with digits at its end.
    is_numbered: bool,
}

#[derive(Debug)]
pub(crate) struct Match {
    pub(crate) span: Range<usize>,
    /// Where the pattern's own words are.
    pub(crate) words: Vec<Range<usize>>,
    pub(crate) values: Values,
    /// The word that a `#` matched.
    pub(crate) code: Option<String>,
    /// How many characters the pattern spells out. Of two patterns that claim a word, the weightier wins.
    pub(crate) weight: usize,
}

impl From<String> for Pattern {
    fn from(source: String) -> Self {
        Self { source, parsed: OnceLock::new() }
    }
}

impl Pattern {
    fn parsed(&self) -> Result<&Parsed, &String> {
        self.parsed.get_or_init(|| Parsed::of(&self.source).map(Box::new)).as_deref()
    }

    pub(super) fn check(&self) -> Result<(), String> {
        self.parsed().map(drop).map_err(|fault| format!("in the text \"{}\", {fault}", self.source))
    }

    /// Whether these keywords of `keywords::lines` may be its own.
    pub(crate) fn has_keywords(&self, line: &str) -> bool {
        let own_words = || self.source.split(|c: char| !c.is_alphanumeric() && c != '_');
        let has = |word: &str| {
            contains_in_any_case(&self.source, word) && own_words().any(|own| own.eq_ignore_ascii_case(word))
        };
        line.split(' ').all(|word| has(word) || !word.is_ascii())
    }

    /// A quick test that rules out most patterns before a text is split into words.
    pub(crate) fn may_match(&self, squeezed: &[u8]) -> bool {
        let is_in_text = |run: &Vec<u8>| memchr::memmem::find(squeezed, run).is_some();
        self.parsed().is_ok_and(|parsed| parsed.fixed_runs.iter().all(is_in_text))
    }

    /// `words` are those of `text`.
    pub(crate) fn matches(&self, text: &str, words: &[Range<usize>]) -> impl Iterator<Item = Match> {
        self.parsed().into_iter().flat_map(move |parsed| parsed.matches(text, words))
    }
}

/// How many characters a wording spells out. Of a word with several spellings, the first counts.
pub(super) fn weight(wording: &str) -> usize {
    let of_literal = |literal: &str| -> usize {
        let firsts = words(literal).into_iter().filter(|word| !literal[..word.start].ends_with('|'));
        firsts.map(|word| word.len()).sum()
    };
    let literals = wording.split('{').enumerate().map(|(index, part)| match index {
        0 => part,
        _ => part.split_once('}').map_or("", |(_, after_hole)| after_hole),
    });
    literals.map(of_literal).sum()
}

impl Parsed {
    fn of(source: &str) -> Result<Self, String> {
        let mut parsed = Self { weight: weight(source), ..Self::default() };
        let mut rest = source;
        while let Some((literal, hole)) = rest.split_once('{') {
            let (name, after) = hole.split_once('}').ok_or("a { is never closed")?;
            parsed.push_literal(literal);
            parsed.tail.push_hole(name)?;
            rest = after;
        }
        parsed.push_literal(rest);
        if parsed.steps.iter().all(|step| step.spellings.len() > 1) || parsed.weight < 4 {
            return Err("there must be four letters or digits outside its holes, and one word with no `|`".into());
        }
        Ok(Self { fixed_runs: parsed.squeeze_fixed_runs(), ..parsed })
    }

    fn push_literal(&mut self, literal: &str) {
        let mut done = 0;
        for word in words(literal) {
            let (between, spelling) = (&literal[done..word.start], literal[word.clone()].to_lowercase());
            let is_numbered = literal[word.end..].starts_with('#');
            match self.steps.last_mut() {
                Some(step) if between == "|" && done > 0 => step.spellings.push(spelling),
                _ => {
                    self.tail.push_punctuation(between);
                    self.steps.push(Step {
                        before: std::mem::take(&mut self.tail),
                        spellings: vec![spelling],
                        is_numbered,
                    });
                }
            }
            done = word.end + usize::from(is_numbered);
        }
        self.tail.push_punctuation(&literal[done..]);
    }

    /// The runs of words between holes.
    fn phrases(&self) -> impl Iterator<Item = &[Step]> {
        self.steps.chunk_by(|_, next| !next.before.has_holes())
    }

    fn squeeze_fixed_runs(&self) -> Vec<Vec<u8>> {
        let varies = |step: &Step| step.is_numbered || step.spellings.len() > 1 || !step.spellings[0].is_ascii();
        let joined = |run: &[Step]| run.iter().flat_map(|step| [" ", &step.spellings[0]]).collect::<String>();
        self.phrases().flat_map(|phrase| phrase.split(varies)).map(|run| squeeze(&joined(run))).collect()
    }

    fn matches(&self, text: &str, words: &[Range<usize>]) -> impl Iterator<Item = Match> {
        // Most words are ruled out by their first letter.
        let mut may_open: [bool; 256] = std::array::from_fn(|byte| byte >= 0x80);
        for initial in self.steps[0].spellings.iter().filter_map(|spelling| spelling.bytes().next()) {
            may_open[usize::from(initial)] = true;
            may_open[usize::from(initial.to_ascii_uppercase())] = true;
        }
        let fits = move |word: &Range<usize>| {
            may_open[usize::from(text.as_bytes()[word.start])] && self.steps[0].fits(&text[word.clone()])
        };
        let starts = (0..words.len()).filter(move |first| fits(&words[*first]));
        starts.filter_map(move |first| self.match_from(text, &words[first..]))
    }

    fn match_from(&self, text: &str, mut rest: &[Range<usize>]) -> Option<Match> {
        let mut matched: Vec<Range<usize>> = Vec::new();
        let mut values = Values::default();
        for phrase in self.phrases() {
            let skipped = match matched.last() {
                Some(last) => find_after_hole(phrase, text, last.end, rest)?,
                None => Some(0).filter(|_| starts(phrase, text, rest))?,
            };
            if let Some(last) = matched.last() {
                phrase[0].before.read(&text[last.end..rest[skipped].start], &mut values);
            }
            matched.extend_from_slice(&rest[skipped..skipped + phrase.len()]);
            rest = &rest[skipped + phrase.len()..];
        }
        let (first, last) = (matched.first()?.start, matched.last()?.end);
        let lead = &self.steps[0].before;
        let start = first - if lead.has_holes() { placeholder::leading_length(&text[..first]) } else { 0 };
        let end = last + self.tail.length_in(&text[last..]);
        lead.read(&text[start..first], &mut values);
        self.tail.read(&text[last..end], &mut values);
        let numbered = self.steps.iter().position(|step| step.is_numbered);
        let code = numbered.map(|index| text[matched[index].clone()].to_uppercase());
        Some(Match { span: start..end, words: matched, values, code, weight: self.weight })
    }
}

/// How many of `words` fill the hole that starts at `from`, before the phrase follows.
fn find_after_hole(phrase: &[Step], text: &str, from: usize, words: &[Range<usize>]) -> Option<usize> {
    let (mut previous_end, mut lines) = (from, 0);
    for (skipped, word) in words.iter().enumerate().take_while(|(_, word)| word.start - from <= LONGEST_VALUE) {
        let between = &text[previous_end..word.start];
        lines += between.matches('\n').count();
        if between.contains(BREAK) || lines > 3 {
            return None;
        }
        if phrase[0].before.may_end_at(between) && starts(phrase, text, &words[skipped..]) {
            return Some(skipped);
        }
        previous_end = word.end;
    }
    None
}

fn starts(phrase: &[Step], text: &str, words: &[Range<usize>]) -> bool {
    let follows = |index: usize| phrase[index].before.allows(&text[words[index - 1].end..words[index].start]);
    phrase.len() <= words.len()
        && phrase.iter().zip(words).all(|(step, word)| step.fits(&text[word.clone()]))
        && (1..phrase.len()).all(follows)
}

impl Step {
    fn fits(&self, word: &str) -> bool {
        let stem = if self.is_numbered { word.trim_end_matches(|c: char| c.is_ascii_digit()) } else { word };
        let is_same = |spelling: &String| match spelling.is_ascii() {
            true => stem.eq_ignore_ascii_case(spelling),
            false => stem.to_lowercase() == *spelling,
        };
        (!self.is_numbered || word.len() >= stem.len() + 2) && self.spellings.iter().any(is_same)
    }
}
