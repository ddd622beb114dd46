//! One pass over a text of any size, to find the few tables and records that are worth a closer look.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::LazyLock;

use aho_corasick::{AhoCorasick, AhoCorasickKind, Input, Match};

use super::sieve::{self, Trigrams};
use super::topic;
use crate::base::text::{contains_in_any_case, split_at_offsets};
use crate::decode::plain_text::Plain;
use crate::decode::words::around;
use crate::knowledge::products::{self, ErrorText, Pattern, Product, Standard};
use crate::knowledge::words::WORDS;

/// One wording of one product's error.
#[derive(Clone, Copy)]
pub(super) struct Wording {
    pub(super) product: &'static Product,
    pub(super) error: &'static ErrorText,
    pub(super) pattern: &'static Pattern,
}

impl Wording {
    pub(super) fn protocol(self) -> Option<Standard> {
        self.error.protocol.or(self.product.protocol)
    }
}

/// The wordings of a product whose keywords a text has.
#[derive(Clone, Copy)]
struct Lead {
    product: &'static Product,
    /// One of `Product::keywords`.
    line: &'static str,
}

#[derive(Default)]
pub(super) struct Leads {
    leads: Vec<Lead>,
    /// Whether the text may report a failure that is in no table.
    pub(super) has_failure: bool,
}

/// What a word that the search found may be part of.
enum Trigger {
    /// A position among all leads.
    Lead(usize),
    Failure,
    Sso,
}

struct Index {
    leads: Vec<Lead>,
    words: Option<AhoCorasick>,
    /// By the word's number.
    triggers: Vec<Vec<Trigger>>,
}

/// In a text of up to this size, the keywords of a wording may stand anywhere.
const SHORT_TEXT: usize = 4 << 10;
/// A longer run without a space is encoded data. A URL may hold a sentence, but then it has a `%` or a `+`.
const LONGEST_WORD: usize = 200;
/// Each hit of a word is tried against all its leads, so very many must not share one.
const MOST_PER_WORD: usize = 32;
/// Room for two words, with escapes or tags between them.
const KEYWORD_REACH: usize = 90;
/// So much is decoded on each side of a keyword, to see which words stand next to it.
const DECODED_REACH: usize = 250;
/// Room for a long line, and for the first frames of a stack trace below it.
const SSO_REACH: usize = 2 << 10;

static INDEX: LazyLock<Index> = LazyLock::new(Index::build);

pub(super) fn all_wordings() -> impl Iterator<Item = Wording> {
    products::all().flat_map(wordings_of)
}

fn wordings_of(product: &'static Product) -> impl Iterator<Item = Wording> {
    product
        .errors()
        .iter()
        .flat_map(move |error| error.texts.iter().map(move |pattern| Wording { product, error, pattern }))
}

fn all_leads() -> impl Iterator<Item = Lead> {
    products::all().flat_map(|product| {
        let keywords = product.keywords();
        let lines = split_at_offsets(keywords, memchr::memchr_iter(b'\n', keywords.as_bytes()));
        lines.filter(|line| !line.is_empty()).map(move |line| Lead { product, line })
    })
}

/// For a block of a large text. With `needs_sso_word`, a word of failure counts only near one of single sign-on.
pub(super) fn leads_by_index(text: &str, needs_sso_word: bool) -> Leads {
    INDEX.leads(text, needs_sso_word)
}

/// For a text so small that building the index would take longer than looking for each keyword.
pub(super) fn leads(text: &str) -> Leads {
    let short = short_prose(text);
    let is_short = short.is_some();
    let lower = short.unwrap_or_else(|| text.to_ascii_lowercase());
    let trigrams = Trigrams::of([lower.as_bytes()]);
    let is_in_text = |lead: &Lead| match is_short {
        true => lead.keywords().all(|word| lower.contains(word)),
        false => lead.keywords().take(1).any(|rarest| {
            memchr::memmem::find_iter(lower.as_bytes(), rarest).any(|at| lead.is_at(text, at..at + rarest.len()))
        }),
    };
    let leads = all_leads().filter(|lead| trigrams.may_hold(lead.line));
    Leads { leads: leads.filter(is_in_text).collect(), has_failure: WORDS.failure_mark.occurs_in(&lower) }
}

/// The text in lower case and without its encoded data, if that leaves little.
fn short_prose(text: &str) -> Option<String> {
    let is_data = |word: &str| {
        word.len() > LONGEST_WORD && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/=".contains(&byte))
    };
    let mut prose = String::new();
    for word in text.split_ascii_whitespace().filter(|word| !is_data(word)) {
        prose.extend([" ", word]);
        if prose.len() > SHORT_TEXT {
            return None;
        }
    }
    Some(prose.to_lowercase())
}

impl Leads {
    pub(super) fn is_empty(&self) -> bool {
        self.leads.is_empty() && !self.has_failure
    }

    /// Reading a product's table is slow, so a lead counts only if the decoded text has all the phrases of its wording.
    pub(super) fn wordings(&self, text: &str) -> Vec<Wording> {
        let squeezed = if self.leads.is_empty() { Vec::new() } else { products::squeeze(text) };
        let is_in_text = |phrase: &str| memchr::memmem::find(&squeezed, phrase.as_bytes()).is_some();
        let has_phrases = |lead: &&Lead| lead.phrases().all(is_in_text);
        let of_lead = |lead: &Lead| {
            let (keywords, _) = lead.parts();
            wordings_of(lead.product).filter(move |wording| wording.pattern.has_keywords(keywords))
        };
        let (mut tried, mut seen) = (BTreeSet::new(), BTreeSet::new());
        let is_new = |lead: &&Lead| tried.insert((&lead.product.name, lead.parts().0));
        let wordings = self.leads.iter().filter(has_phrases).filter(is_new).flat_map(of_lead);
        wordings
            .filter(|wording| seen.insert(std::ptr::from_ref(wording.pattern)) && wording.pattern.may_match(&squeezed))
            .collect()
    }
}

impl Index {
    fn build() -> Self {
        let leads: Vec<Lead> = all_leads().collect();
        let mut by_word: BTreeMap<String, Vec<Trigger>> = BTreeMap::new();
        for (position, lead) in leads.iter().enumerate() {
            let has_room =
                |word: &&str| word.len() > 4 && by_word.get(*word).is_none_or(|taken| taken.len() < MOST_PER_WORD);
            let word = lead.keywords().find(has_room).or(lead.keywords().next());
            by_word.entry(word.unwrap_or_default().into()).or_default().push(Trigger::Lead(position));
        }
        for word in WORDS.failure_mark.entries() {
            by_word.entry(word.into()).or_default().push(Trigger::Failure);
        }
        for word in topic::spellings() {
            by_word.entry(word).or_default().push(Trigger::Sso);
        }
        let words =
            AhoCorasick::builder().ascii_case_insensitive(true).kind(Some(AhoCorasickKind::DFA)).build(by_word.keys());
        Self { leads, words: words.ok(), triggers: by_word.into_values().collect() }
    }

    fn leads(&self, text: &str, needs_sso_word: bool) -> Leads {
        let Some(words) = &self.words else { return Leads::default() };
        let bytes = text.as_bytes();
        let spans = sieve::outside_base64(bytes);
        let hits_in = |span: &Range<usize>| words.find_overlapping_iter(Input::new(text).span(span.clone()));
        let mut hits: Vec<Match> = spans.iter().flat_map(hits_in).collect();
        hits.sort_unstable_by_key(Match::pattern);
        let trigrams = LazyCell::new(|| Trigrams::of(spans.iter().map(|span| &bytes[span.clone()])));
        let (mut leads, mut failures, mut sso_words) = (BTreeSet::new(), Vec::new(), Vec::new());
        for hits in hits.chunk_by(|one, other| one.pattern() == other.pattern()) {
            let is_here =
                |lead: &Lead| trigrams.may_hold(lead.line) && hits.iter().any(|hit| lead.is_at(text, hit.range()));
            for trigger in &self.triggers[hits[0].pattern().as_usize()] {
                match *trigger {
                    Trigger::Lead(position) => leads.extend(is_here(&self.leads[position]).then_some(position)),
                    Trigger::Failure => failures.extend(hits.iter().map(Match::end)),
                    Trigger::Sso => {
                        sso_words.extend(hits.iter().filter(|hit| topic::counts_at(bytes, hit.range())).map(Match::end))
                    }
                }
            }
        }
        sso_words.sort_unstable();
        let is_near_sso = |failure: &usize| {
            let next = sso_words.partition_point(|end| end + SSO_REACH < *failure);
            !needs_sso_word || sso_words.get(next).is_some_and(|end| *end < failure + SSO_REACH)
        };
        let leads = leads.into_iter().map(|position| self.leads[position]).collect();
        Leads { leads, has_failure: failures.iter().any(is_near_sso) }
    }
}

impl Lead {
    /// Its keywords, and its phrases.
    fn parts(&self) -> (&'static str, &'static str) {
        self.line.split_at(memchr::memchr(b'\t', self.line.as_bytes()).unwrap_or(self.line.len()))
    }

    fn keywords(&self) -> impl Iterator<Item = &'static str> {
        self.parts().0.split_ascii_whitespace()
    }

    fn phrases(&self) -> impl Iterator<Item = &'static str> {
        self.parts().1.split('\t')
    }

    /// Whether its wording may stand at `hit`, which is one of its keywords.
    fn is_at(&self, text: &str, hit: Range<usize>) -> bool {
        // The start of a word may be joined to an escape, but its end is always plain to see.
        let runs_on = text.as_bytes().get(hit.end).is_some_and(u8::is_ascii_alphabetic);
        let nearby = around(text, &hit, KEYWORD_REACH);
        !runs_on && self.keywords().all(|word| contains_in_any_case(nearby, word)) && self.has_neighbours(text, hit)
    }

    /// Whether the keyword at `hit` has the same words beside it as in a phrase. This spares decoding a whole block.
    fn has_neighbours(&self, text: &str, hit: Range<usize>) -> bool {
        let keyword = format!(" {} ", text[hit.clone()].to_ascii_lowercase());
        let with_neighbours = |phrase: &'static str| {
            phrase.match_indices(keyword.as_str()).map(move |(at, keyword)| {
                let (before, after) = (&phrase[..at], &phrase[at + keyword.len()..]);
                let end = at + keyword.len() + after.find(' ').map_or(0, |gap| gap + 1);
                &phrase[before.rfind(' ').unwrap_or(at)..end]
            })
        };
        let expected: Vec<&str> = self.phrases().flat_map(with_neighbours).collect();
        let squeezed = LazyCell::new(|| products::squeeze(&Plain::of(around(text, &hit, DECODED_REACH)).text));
        expected.is_empty() || expected.iter().any(|words| memchr::memmem::find(&squeezed, words.as_bytes()).is_some())
    }
}
