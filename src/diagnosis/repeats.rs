//! Links findings that differ only in their place, so that they are shown once.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::ranked_finding::RankedFinding;
use crate::base::id::TiVec;
use crate::finding::{Actor, Basis, Citation, FindingId, Party, Severity};

/// All that a reader would be told, apart from the place.
#[derive(PartialEq, Eq, Hash)]
struct DedupKey {
    code: &'static str,
    severity: Severity,
    basis: Basis,
    is_quiet: bool,
    text: String,
    citation: Option<Box<Citation>>,
    values: Option<[String; 2]>,
    party: Option<Party>,
    /// Its cause, or the finding that its cause repeats.
    follows: Option<FindingId>,
}

pub(super) fn link(mut findings: TiVec<FindingId, RankedFinding>) -> TiVec<FindingId, RankedFinding> {
    let mut firsts: HashMap<DedupKey, FindingId> = HashMap::default();
    for id in findings.keys() {
        let follows = findings[id].consequence_of.map(|cause| findings[cause].repeat_of.unwrap_or(cause));
        // A consequence is listed under its cause, so it cannot be the first of its kind under a repeat.
        let under_repeat = follows.filter(|_| follows != findings[id].consequence_of);
        let first = match firsts.entry(dedup_key(&findings[id], follows)) {
            Entry::Occupied(first) => *first.get(),
            Entry::Vacant(_) if under_repeat.is_some() => continue,
            Entry::Vacant(vacant) => *vacant.insert(id),
        };
        if first != id {
            findings[id].repeat_of = Some(first);
            findings[first].repeats.push(id);
        }
    }
    findings
}

fn dedup_key(finding: &RankedFinding, follows: Option<FindingId>) -> DedupKey {
    // A remark on the copy's age differs only in its figures from one message to the next.
    let is_about_copy = !finding.is_error() && finding.fix.actor == Actor::You && finding.spot.is_some();
    DedupKey {
        code: finding.rule.code,
        severity: finding.severity,
        basis: finding.basis,
        is_quiet: finding.quiet,
        text: if is_about_copy { finding.text.replace(|c: char| c.is_ascii_digit(), "") } else { finding.text.clone() },
        values: finding.comparison.as_ref().map(|both| [both.expected.value.clone(), both.actual.value.clone()]),
        citation: finding.citation.clone(),
        party: finding.party().cloned(),
        follows,
    }
}
