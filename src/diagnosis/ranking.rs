//! Ranks the findings: one cause first, its consequences under it, then the rest.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::groups::{GroupKey, stray_line};
use super::outcome::{Outcome, Outcomes};
use super::ranked_finding::RankedFinding;
use crate::base::id::{TiSlice, TiVec};
use crate::finding::{Basis, FindingId, Likelihood, Severity, Stage};
use crate::flow::{ErrorId, Flow, LoginId, MessageId, Transaction};
use crate::http::ExchangeId;

pub(super) struct Ranked {
    pub(super) findings: TiVec<FindingId, RankedFinding>,
    pub(super) cause: Option<FindingId>,
    pub(super) login_causes: TiVec<LoginId, Option<FindingId>>,
}

/// How much an error says about why a login failed, the most first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Weight {
    /// The party that rejected names this fault.
    Named,
    /// A fault in a request explains whatever the IdP then did.
    RefusedRequest,
    Decisive,
    /// A broker's API says so, and nothing in the capture proves it.
    ReportedByApi,
    /// A broker only passed on a failure that the capture shows behind it.
    Relayed,
    /// The receiver went on in spite of it.
    Tolerated,
    /// Damage that was done to a pasted copy says little about the login itself.
    PasteDamage,
}

impl Weight {
    /// Such an error leads only where there is no other, however many logins have it.
    fn is_weak(self) -> bool {
        self >= Self::PasteDamage
    }
}

/// The lowest leads.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    weight: Weight,
    stage: Stage,
    priority: u8,
    finding: FindingId,
}

/// Findings that can have one cause.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum CauseScope {
    /// The rounds of the redirect loops at one SP, by its first.
    Loop(LoginId),
    /// A failure along a chain of brokers belongs to its innermost failed leg.
    Transaction(Transaction),
    Message(MessageId),
    /// An error text that belongs to no transaction.
    ErrorText(ErrorId),
    /// A call that belongs to no transaction.
    Exchange(ExchangeId),
    /// What is about the input as a whole.
    Capture,
}

/// The cause of one scope, with what follows from it.
struct Explained {
    scope: CauseScope,
    rank: Rank,
    cause: FindingId,
    consequences: Vec<FindingId>,
    suspects: Vec<FindingId>,
}

pub(super) fn rank(flow: &Flow, outcomes: &Outcomes, findings: TiVec<FindingId, RankedFinding>) -> Ranked {
    let rounds = flow.logins.iter_enumerated().rev().filter(|(_, login)| login.loop_rounds > 0);
    let loops = rounds.map(|(id, login)| (login.sp_host.as_str(), id)).collect();
    let ranker = Ranker { flow, outcomes, findings: &findings, loops };
    let mut explained: Vec<Explained> =
        ranker.scopes().into_iter().filter_map(|(scope, members)| ranker.explain(scope, &members)).collect();
    let login_scopes: Vec<CauseScope> = flow.logins.keys().map(|login| ranker.scope_of_login(login)).collect();
    let reach = if flow.logins.is_empty() {
        ranker.reach_of_lines(&explained)
    } else {
        ranker.reach(&explained, &login_scopes)
    };
    explained.sort_unstable_by_key(|entry| {
        let is_bystander = findings[entry.cause].login().is_some_and(|login| flow.is_bystander(login));
        (entry.rank.weight.is_weak(), is_bystander, Reverse(reach.get(&entry.scope).copied().unwrap_or(1)), entry.rank)
    });

    let Arranged { findings, causes } = arrange(findings, &explained);
    let mut by_scope: HashMap<CauseScope, FindingId> =
        explained.iter().map(|entry| entry.scope).zip(causes.clone()).collect();
    // In a log that indents every message, the logins with nothing else wrong are the ones that work.
    if causes.iter().any(|&cause| !findings[cause].is_paste_damage) {
        by_scope.retain(|_, cause| !findings[*cause].is_paste_damage);
    }
    let login_causes = login_scopes.iter().map(|scope| by_scope.get(scope).copied()).collect();
    Ranked { findings, cause: causes.first().copied(), login_causes }
}

struct Ranker<'a> {
    flow: &'a Flow,
    outcomes: &'a Outcomes,
    findings: &'a TiSlice<FindingId, RankedFinding>,
    /// The first round of a loop at each SP.
    loops: HashMap<&'a str, LoginId>,
}

impl Ranker<'_> {
    fn scopes(&self) -> HashMap<CauseScope, Vec<FindingId>> {
        let mut scopes: HashMap<CauseScope, Vec<FindingId>> = HashMap::new();
        for (id, finding) in self.findings.iter_enumerated() {
            if finding.is_error() || !finding.explains.is_empty() || finding.basis == Basis::Suspected {
                scopes.entry(self.scope_of(finding)).or_default().push(id);
            }
        }
        scopes
    }

    fn scope_of(&self, finding: &RankedFinding) -> CauseScope {
        if let Some(call) =
            finding.exchange.filter(|&at| finding.transaction.is_none() && self.flow.calls[at].is_some())
        {
            return CauseScope::Exchange(call);
        }
        match (finding.transaction, finding.message) {
            (Some(Transaction::Login(login)), _) => self.scope_of_login(login),
            (Some(transaction), _) => CauseScope::Transaction(transaction),
            (None, Some(message)) => CauseScope::Message(message),
            (None, None) => finding
                .reported_error
                .filter(|_| finding.exchange.is_none())
                .map_or(CauseScope::Capture, CauseScope::ErrorText),
        }
    }

    /// For each scope of a login, how many logins of the same SP and IdP have the same cause.
    fn reach(&self, explained: &[Explained], login_scopes: &[CauseScope]) -> HashMap<CauseScope, usize> {
        let causes: HashMap<CauseScope, &RankedFinding> =
            explained.iter().map(|entry| (entry.scope, &self.findings[entry.cause])).collect();
        let keyed = self
            .flow
            .logins
            .keys()
            .zip(login_scopes)
            .filter_map(|(login, scope)| Some((*scope, GroupKey::of(self.flow, login, Some(causes.get(scope)?)))));
        let mut sizes: HashMap<GroupKey, usize> = HashMap::new();
        for (_, key) in keyed.clone() {
            *sizes.entry(key).or_default() += 1;
        }
        let mut reach: HashMap<CauseScope, usize> = HashMap::new();
        for (scope, key) in keyed {
            let largest = reach.entry(scope).or_default();
            *largest = sizes[&key].max(*largest);
        }
        reach
    }

    /// For each scope of an error line, how many lines have the same cause.
    fn reach_of_lines(&self, explained: &[Explained]) -> HashMap<CauseScope, usize> {
        let lines = explained.iter().filter_map(|entry| {
            let cause = &self.findings[entry.cause];
            Some((entry.scope, cause.rule.code, stray_line(self.flow, cause)?.times))
        });
        let mut sizes: HashMap<&str, usize> = HashMap::new();
        for (_, code, times) in lines.clone() {
            *sizes.entry(code).or_default() += times;
        }
        lines.map(|(scope, code, _)| (scope, sizes[code])).collect()
    }

    fn scope_of_login(&self, id: LoginId) -> CauseScope {
        let login = &self.flow.logins[id];
        if let Some(&first_round) = self.loops.get(login.sp_host.as_str()).filter(|_| login.loop_rounds > 0) {
            return CauseScope::Loop(first_round);
        }
        let failed_legs = std::iter::successors(Some(id), |&leg| self.failed_behind(leg));
        CauseScope::Transaction(Transaction::Login(failed_legs.last().unwrap_or(id)))
    }

    /// The leg that a broker started for this login, if it failed.
    fn failed_behind(&self, login: LoginId) -> Option<LoginId> {
        self.flow.logins[login].child.filter(|&leg| self.outcomes[leg] == Outcome::Failure)
    }

    /// `None` where the scope has no error.
    fn explain(&self, scope: CauseScope, members: &[FindingId]) -> Option<Explained> {
        let errors = members.iter().filter(|&&id| self.findings[id].is_error());
        let rank = errors.map(|&id| self.rank_of(id)).min()?;
        let first_error = &self.findings[rank.finding];
        let explainer = members.iter().copied().find(|&id| self.findings[id].explains.contains(&first_error.rule));
        let cause = explainer.unwrap_or(rank.finding);
        let follows = |id: &FindingId| {
            let finding = &self.findings[*id];
            let is_same_rule = finding.rule == first_error.rule && self.weight(finding) != Weight::Relayed;
            finding.rule.is_symptom() && !is_same_rule
                || self.findings[cause].explains.contains(&finding.rule)
                || finding.rule.duplicate_of == Some(first_error.rule)
        };
        let others = members.iter().copied().filter(|&id| id != cause && rank.weight != Weight::Tolerated);
        let (suspects, others): (Vec<_>, Vec<_>) = others.partition(|&id| self.findings[id].basis == Basis::Suspected);
        Some(Explained { scope, rank, cause, consequences: others.into_iter().filter(follows).collect(), suspects })
    }

    fn rank_of(&self, id: FindingId) -> Rank {
        let finding = &self.findings[id];
        let rank = Rank {
            weight: self.weight(finding),
            stage: finding.rule.stage,
            priority: finding.rule.priority,
            finding: id,
        };
        // Such findings are made in time order, which then decides alone.
        if finding.reported_by_api { Rank { stage: Stage::Ending, priority: u8::MAX, ..rank } } else { rank }
    }

    fn weight(&self, finding: &RankedFinding) -> Weight {
        if finding.is_paste_damage {
            Weight::PasteDamage
        } else if self.was_tolerated(finding) {
            Weight::Tolerated
        } else if self.is_relayed(finding) {
            Weight::Relayed
        } else if finding.reported_by_api {
            Weight::ReportedByApi
        } else if finding.quote.is_some() && !finding.rule.is_symptom() {
            Weight::Named
        } else if self.faulty_request(finding).is_some() {
            Weight::RefusedRequest
        } else {
            Weight::Decisive
        }
    }

    /// The login request that a fault is in.
    fn faulty_request(&self, finding: &RankedFinding) -> Option<MessageId> {
        let request = self.flow.logins[finding.login()?].request?;
        (finding.message == Some(request) && !finding.rule.is_symptom()).then_some(request)
    }

    fn was_tolerated(&self, finding: &RankedFinding) -> bool {
        let answer = self.faulty_request(finding).and_then(|request| self.flow.links[request].answer);
        let was_granted = answer.is_some_and(|answer| self.flow.messages[answer].is_success());
        was_granted || finding.login().is_some_and(|login| self.outcomes[login] == Outcome::Success)
    }

    fn is_relayed(&self, finding: &RankedFinding) -> bool {
        match finding.transaction {
            Some(Transaction::Login(login)) => finding.rule.is_symptom() && self.failed_behind(login).is_some(),
            // The browser's copy of an authorization decision whose own message is in the capture.
            Some(Transaction::Authorization(_)) => finding.message.is_none() || finding.reported_by_api,
            Some(Transaction::Logout(_)) | None => false,
        }
    }
}

/// Where a finding stands in the list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct SortKey {
    /// The place of its scope among those with a cause. All other findings share the last section.
    section: usize,
    relation: Relation,
    is_quiet: bool,
    severity: Severity,
    /// It is about the pasted copy or the check, so it comes after findings about the login.
    is_about_input: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Relation {
    Cause,
    Consequence,
    Suspect(Option<Likelihood>),
    Apart,
}

struct Arranged {
    findings: TiVec<FindingId, RankedFinding>,
    /// The cause of each section.
    causes: Vec<FindingId>,
}

/// Sorts the findings for display, and links each consequence to its cause.
fn arrange(findings: TiVec<FindingId, RankedFinding>, explained: &[Explained]) -> Arranged {
    let mut places: HashMap<FindingId, (usize, Relation)> = HashMap::new();
    for (section, entry) in explained.iter().enumerate() {
        places.insert(entry.cause, (section, Relation::Cause));
        places.extend(entry.consequences.iter().map(|&id| (id, (section, Relation::Consequence))));
        places.extend(entry.suspects.iter().map(|&id| (id, (section, Relation::Suspect(findings[id].likelihood)))));
    }
    let mut keyed: Vec<(SortKey, RankedFinding)> = Vec::with_capacity(findings.len());
    for (id, finding) in findings.into_iter_enumerated() {
        let (section, relation) = places.get(&id).copied().unwrap_or((explained.len(), Relation::Apart));
        let is_about_input = finding.is_paste_damage || finding.rule.stage == Stage::Checking;
        let key = SortKey { section, relation, is_quiet: finding.quiet, severity: finding.severity, is_about_input };
        keyed.push((key, finding));
    }
    keyed.sort_by_cached_key(|(key, _)| *key);

    let mut causes = Vec::new();
    let link = |(index, (key, finding)): (usize, (SortKey, RankedFinding))| {
        let consequence_of = causes.last().copied().filter(|_| key.relation == Relation::Consequence);
        let is_cause = key.relation == Relation::Cause;
        causes.extend(is_cause.then(|| FindingId::from(index)));
        RankedFinding { is_cause, consequence_of, ..finding }
    };
    let findings: Vec<RankedFinding> = keyed.into_iter().enumerate().map(link).collect();
    Arranged { findings: findings.into(), causes }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnosis::product_advice::ProductAdvice;
    use crate::error_text::ErrorMatch;
    use crate::finding::Finding;

    fn found(code: &str) -> Finding {
        crate::rules::by_code(code).unwrap().found("")
    }

    /// The codes in ranked order, with `<` before each consequence.
    fn ranked(findings: Vec<Finding>) -> String {
        let unranked = findings
            .into_iter()
            .map(|finding| RankedFinding::new(finding, crate::diagnosis::Parties::UNKNOWN, ProductAdvice::default()));
        let ranked = rank(&Flow::default(), &Outcomes::new(), unranked.collect());
        let label =
            |finding: &RankedFinding| format!("{}{}", finding.consequence_of.map_or("", |_| "<"), finding.rule.code);
        ranked.findings.iter().map(label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn the_best_explanation_leads_and_its_consequences_follow() {
        let named = found("assertion-expired").reported(ErrorMatch::unrecognised("expired".into()));
        let damage = Finding { is_paste_damage: true, ..found("digest-mismatch") };
        let skew = Finding { explains: vec![found("assertion-expired").rule], ..found("clock-skew") };
        for (findings, order) in [
            (vec![found("audience-mismatch"), found("digest-mismatch")], "digest-mismatch audience-mismatch"),
            (vec![found("sp-rejected"), found("audience-mismatch")], "audience-mismatch <sp-rejected"),
            (vec![found("digest-mismatch"), named], "assertion-expired digest-mismatch"),
            (vec![damage, found("audience-mismatch")], "audience-mismatch digest-mismatch"),
            (vec![found("assertion-expired"), skew], "clock-skew <assertion-expired"),
            (vec![found("weak-algorithm"), found("sp-rejected")], "sp-rejected weak-algorithm"),
        ] {
            assert_eq!(ranked(findings), order);
        }
    }
}
