//! Turns findings into an answer: each login's outcome, the one cause, who must act, and the verdict.
//!
//! The flow and the findings of the rules come in, and a [`Diagnosis`] goes out, which `present` puts into words. Start
//! reading at [`diagnose`], which runs the steps in order.

mod corroborate;
pub(crate) mod groups;
mod outcome;
mod product_advice;
mod ranked_finding;
mod ranking;
mod repeats;
mod reported;
mod responsibility;
mod suspects;
mod usual_suspects;
pub(crate) mod verdict;

use std::collections::BTreeSet;

use groups::LoginGroups;
pub(crate) use outcome::{Outcome, Outcomes, observed};
pub(crate) use product_advice::ProductSetting;
pub(crate) use ranked_finding::RankedFinding;
use responsibility::Directory;
pub(crate) use responsibility::Parties;
pub(crate) use verdict::Verdict;

use crate::base::id::TiVec;
use crate::base::parallel;
use crate::finding::{Finding, FindingId, Unchecked};
use crate::flow::{Flow, LoginId, MessageId};

pub(crate) struct Diagnosis {
    pub(crate) outcomes: Outcomes,
    /// The cause and its consequences first, then by severity.
    pub(crate) findings: TiVec<FindingId, RankedFinding>,
    pub(crate) cause: Option<FindingId>,
    /// The rounds of a loop, and the failed legs of a chain, share one.
    pub(crate) login_causes: TiVec<LoginId, Option<FindingId>>,
    pub(crate) groups: LoginGroups,
    pub(crate) verdict: Verdict,
    pub(crate) unchecked: Vec<(MessageId, Unchecked)>,
}

pub(crate) fn diagnose(flow: &Flow, mut findings: Vec<Finding>, unchecked: Vec<(MessageId, Unchecked)>) -> Diagnosis {
    corroborate::corroborate(flow, &mut findings);
    let findings = findings.into_iter().map(|finding| responsibility::assign(flow, finding)).collect();
    let findings = suspects::promote_suspects(flow, findings);
    let outcomes = outcome::of_all(flow, &findings);
    let (directory, logged) = (Directory::of(flow), product_advice::logged(flow));
    let addresses = parallel::map(findings.len(), |index| {
        (directory.parties(&findings[index]), product_advice::of(flow, &logged, &findings[index]))
    });
    let address = |(finding, (parties, advice))| RankedFinding::new(finding, parties, advice);
    let findings = findings.into_iter().zip(addresses).map(address).collect();
    conclude(flow, &Vec::from_iter(flow.logins.keys()), outcomes, findings, unchecked)
}

/// The diagnosis of some of the logins, from the findings of a diagnosis of all.
pub(crate) fn narrow(
    flow: &Flow,
    logins: &[LoginId],
    outcomes: Outcomes,
    findings: Vec<RankedFinding>,
    unchecked: Vec<(MessageId, Unchecked)>,
) -> Diagnosis {
    let is_chosen = |login: Option<LoginId>| login.is_some_and(|login| logins.binary_search(&login).is_ok());
    let unlinked = |ranked: RankedFinding| RankedFinding::new(ranked.finding, ranked.parties, ranked.advice);
    let findings = findings.into_iter().filter(|finding| is_chosen(finding.login())).map(unlinked).collect();
    let unchecked = unchecked.into_iter().filter(|(message, _)| is_chosen(flow.login_of(*message))).collect();
    conclude(flow, logins, outcomes, findings, unchecked)
}

fn conclude(
    flow: &Flow,
    logins: &[LoginId],
    outcomes: Outcomes,
    findings: Vec<RankedFinding>,
    unchecked: Vec<(MessageId, Unchecked)>,
) -> Diagnosis {
    let ranked = ranking::rank(flow, &outcomes, findings.into());
    let groups = LoginGroups::of(flow, logins, &outcomes, &ranked.login_causes, &ranked.findings);
    let kinds: BTreeSet<Unchecked> = unchecked.iter().map(|(_, kind)| *kind).collect();
    let verdict =
        verdict::Decider { flow, logins, outcomes: &outcomes, ranked: &ranked, groups: &groups }.verdict(kinds);
    let findings = repeats::link(ranked.findings);
    Diagnosis { outcomes, findings, cause: ranked.cause, login_causes: ranked.login_causes, groups, verdict, unchecked }
}
