//! The record of what the gate let through, for the final check and for the sender.

use std::collections::{BTreeSet, HashSet};

use super::words;

#[derive(Default)]
pub(super) struct Kept {
    /// What is the same for every user: standard names, times, domains, settings, published keys.
    pub(super) fixed: HashSet<String>,
    /// Names, IDs and parts of URLs that were found not to name the user.
    pub(super) examined: HashSet<String>,
    pub(super) hosts: BTreeSet<String>,
    /// Entity IDs and endpoints.
    pub(super) parties: BTreeSet<String>,
    /// Labels with a word that is not in the vocabulary.
    pub(super) labels: BTreeSet<String>,
    pub(super) prose: BTreeSet<String>,
}

impl Kept {
    pub(super) fn add_fixed(&mut self, text: &str) {
        if !self.fixed.contains(text) {
            self.fixed.insert(text.to_owned());
        }
    }

    pub(super) fn add_examined(&mut self, text: &str) {
        if !self.examined.contains(text) {
            self.examined.insert(text.to_owned());
        }
    }

    /// In lower case.
    pub(super) fn words(&self) -> impl Iterator<Item = String> {
        self.fixed_words().chain(words_of(&self.examined))
    }

    /// In lower case.
    pub(super) fn fixed_words(&self) -> impl Iterator<Item = String> {
        words_of(&self.fixed)
    }
}

fn words_of(texts: &HashSet<String>) -> impl Iterator<Item = String> {
    texts.iter().flat_map(|text| words::words(text)).map(str::to_lowercase)
}
