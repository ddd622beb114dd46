//! The phrases in assets/error-words.toml, and how a text is compared with them.

use std::ops::Range;
use std::sync::{Arc, LazyLock, OnceLock};

use foldhash::{HashMap, HashSet};
use serde::Deserialize;

use crate::decode::words::terms;
use crate::knowledge::products::{ErrorText, Role, Standard};

const FILE: &str = include_str!(concat!(env!("OUT_DIR"), "/error-words.json"));
// A test parses the file.
pub(super) static VOCABULARY: LazyLock<Vocabulary> = LazyLock::new(|| Vocabulary::parse().unwrap_or_default());

/// The file says what each list is for.
#[derive(Default)]
pub(super) struct Vocabulary {
    stemmer: Stemmer,
    pub(super) marks: Phrases,
    pub(super) failure: Phrases,
    pub(super) login: Phrases,
    pub(super) doubts: Phrases,
    pub(super) tolerated: Phrases,
    pub(super) success: Phrases,
    pub(super) topic: Phrases,
    pub(super) unrelated: Phrases,
    pub(super) advice: Phrases,
    pub(super) expected: Phrases,
    pub(super) actual: Phrases,
    saml: Phrases,
    oidc: Phrases,
    pub(super) readings: Vec<Reading>,
}

pub(super) struct Reading {
    pub(super) when: Vec<Phrases>,
    pub(super) unless: Phrases,
    /// One of these must be somewhere in the record.
    pub(super) needs: Option<Phrases>,
    /// One for each protocol that has the fault, or one for both.
    pub(super) entries: Box<[ErrorText]>,
}

#[derive(Deserialize)]
struct File {
    protocols: HashMap<String, String>,
    lists: HashMap<String, String>,
    reading: Vec<ReadingEntry>,
    #[serde(flatten)]
    phrases: HashMap<String, String>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ReadingEntry {
    when: Vec<String>,
    unless: String,
    needs: Option<String>,
    faults: Option<String>,
    saml: Option<String>,
    oidc: Option<String>,
    said_as: Option<Role>,
    hint: bool,
    wraps: bool,
    example: String,
}

impl Vocabulary {
    pub(super) fn parse() -> Result<Self, serde_json::Error> {
        let file: File = serde_json::from_str(FILE)?;
        let words = |name: &str| items(&file.phrases[name]).map(String::from).collect();
        let stemmer = Stemmer { fillers: words("fillers"), negations: words("negations") };
        let shared: HashMap<&str, Arc<PhraseList>> =
            file.lists.iter().map(|(name, list)| (name.as_str(), PhraseList::new(list))).collect();
        let phrases = |list: &str| {
            let named = references(list, &file.lists).into_iter().map(|name| shared[name].clone());
            let has_own = items(list).any(|item| !item.starts_with('@'));
            Phrases(named.chain(has_own.then(|| PhraseList::new(list))).collect())
        };
        let named = |name: &str| phrases(&file.phrases[name]);
        let reading = |entry: &ReadingEntry| Reading {
            when: entry.when.iter().map(|list| phrases(list)).collect(),
            unless: phrases(&entry.unless),
            needs: entry.needs.as_deref().map(phrases),
            entries: entry.by_protocol(),
        };
        Ok(Self {
            marks: named("marks"),
            failure: named("failure"),
            login: named("login"),
            doubts: named("doubts"),
            tolerated: named("tolerated"),
            success: named("success"),
            topic: named("topic"),
            unrelated: named("unrelated"),
            advice: named("advice"),
            expected: named("expected"),
            actual: named("actual"),
            saml: phrases(&file.protocols["saml"]),
            oidc: phrases(&file.protocols["oidc"]),
            readings: file.reading.iter().map(reading).collect(),
            stemmer,
        })
    }

    /// The words of a text in the form that phrases have.
    pub(super) fn stems(&self, text: &str) -> Vec<String> {
        terms(text).into_iter().filter_map(|term| self.stemmer.stem(term)).collect()
    }

    /// The protocol whose words a text has more of.
    pub(super) fn protocol(&self, text: &str) -> Option<Standard> {
        let stems = self.stems(&text.replace("://", " ").replace("urn:", " "));
        match self.saml.places(&stems).count().cmp(&self.oidc.places(&stems).count()) {
            std::cmp::Ordering::Greater => Some(Standard::Saml),
            std::cmp::Ordering::Less => Some(Standard::Oidc),
            std::cmp::Ordering::Equal => None,
        }
    }
}

impl ReadingEntry {
    fn by_protocol(&self) -> Box<[ErrorText]> {
        let lists = [(None, &self.faults), (Some(Standard::Saml), &self.saml), (Some(Standard::Oidc), &self.oidc)];
        let entry = |(protocol, faults): (Option<Standard>, &Option<String>)| {
            Some(ErrorText {
                faults: faults.as_ref()?.split(' ').map(String::from).collect(),
                protocol,
                said_as: self.said_as,
                is_hint: self.hint,
                wraps: self.wraps,
                example: self.example.clone(),
                ..ErrorText::BLANK
            })
        };
        lists.into_iter().filter_map(entry).collect()
    }
}

fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(str::trim).filter(|item| !item.is_empty())
}

/// The names in `[lists]` that a list includes, also through another.
fn references<'a>(list: &'a str, lists: &'a HashMap<String, String>) -> Vec<&'a str> {
    let name_at = |at: usize| list[at + 1..].split(',').next().unwrap_or_default().trim();
    let names = memchr::memchr_iter(b'@', list.as_bytes()).map(name_at);
    names.flat_map(|name| references(&lists[name], lists).into_iter().chain([name])).collect()
}

#[derive(Default)]
struct Stemmer {
    fillers: HashSet<String>,
    negations: HashSet<String>,
}

impl Stemmer {
    fn stem(&self, word: String) -> Option<String> {
        let is_plural =
            word.len() > 4 && word.ends_with('s') && !["ss", "us", "is"].iter().any(|end| word.ends_with(end));
        match word.strip_suffix("ies") {
            _ if self.fillers.contains(&word) => None,
            _ if self.negations.contains(&word) => Some("not".into()),
            Some(stem) => Some(format!("{stem}y")),
            None if is_plural || word == "keys" => Some(word[..word.len() - 1].into()),
            None => Some(word),
        }
    }

    fn own_phrases(&self, list: &str) -> Stemmed {
        let stems = |item: &str| item.split_ascii_whitespace().filter_map(|word| self.stem(word.into())).collect();
        let mut phrases: Vec<Vec<String>> = items(list).filter(|item| !item.starts_with('@')).map(stems).collect();
        phrases.retain(|phrase| !phrase.is_empty());
        Stemmed { initials: phrases.iter().map(|phrase| phrase[0].as_bytes()[0]).collect(), phrases }
    }
}

/// Many readings include the same lists, which they share.
#[derive(Default)]
pub(super) struct Phrases(Vec<Arc<PhraseList>>);

/// It is stemmed on first use, since one error text needs few of the lists.
struct PhraseList {
    source: String,
    stemmed: OnceLock<Stemmed>,
}

impl PhraseList {
    fn new(source: &str) -> Arc<Self> {
        Arc::new(Self { source: source.into(), stemmed: OnceLock::new() })
    }

    fn stemmed(&self) -> &Stemmed {
        self.stemmed.get_or_init(|| VOCABULARY.stemmer.own_phrases(&self.source))
    }
}

struct Stemmed {
    phrases: Vec<Vec<String>>,
    /// The first byte of each phrase.
    initials: Vec<u8>,
}

impl Stemmed {
    /// The length of each phrase that `stems` start with.
    fn lengths<'a>(&'a self, stems: &'a [String]) -> impl Iterator<Item = usize> + 'a {
        let initial = stems[0].bytes().next().unwrap_or_default();
        let fits = |phrase: &&Vec<String>| {
            phrase.len() <= stems.len() && stems.iter().zip(*phrase).all(|(stem, word)| is_match(stem, word))
        };
        memchr::memchr_iter(initial, &self.initials).map(|at| &self.phrases[at]).filter(fits).map(Vec::len)
    }
}

impl Phrases {
    pub(super) fn places<'a>(&'a self, stems: &'a [String]) -> impl Iterator<Item = Range<usize>> + 'a {
        self.0.iter().map(|list| list.stemmed()).flat_map(move |list| {
            (0..stems.len()).flat_map(|start| list.lengths(&stems[start..]).map(move |length| start..start + length))
        })
    }

    pub(super) fn occur_in(&self, stems: &[String]) -> bool {
        self.places(stems).next().is_some()
    }

    pub(super) fn start(&self, stems: &[String]) -> bool {
        self.places(stems).any(|place| place.start == 0)
    }
}

fn is_match(stem: &str, word: &str) -> bool {
    word.strip_suffix('*').map_or_else(|| stem == word, |start| stem.starts_with(start))
}
