//! The one pure function from a capture and options to everything that a screen or report shows.
//!
//! A [`Capture`] and [`Options`] come in, and an [`Analysis`] goes out. Start reading at [`analyse`], which runs
//! `flow`, `rules` and `diagnosis`, and then puts each finding on its step of the timeline.

mod emptiness;
mod placement;

use std::collections::BTreeSet;

use crate::base::id::TiVec;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::capture::Capture;
use crate::diagnosis::RankedFinding;
use crate::diagnosis::groups::{Filter, LoginGroups};
use crate::diagnosis::{self, Diagnosis, Outcomes, Verdict};
use crate::finding::{FindingId, Unchecked};
use crate::flow::timeline::{self, StepId, Timeline};
use crate::flow::{Flow, LoginId, MessageId};
use crate::options::{Options, Profile};
use crate::protocol::adobe;
use crate::rules::{self, Context};

#[derive(Debug, Default)]
pub(crate) struct Analysis {
    pub(crate) options: Options,
    pub(crate) flow: Flow,
    pub(crate) is_adobe_pass: bool,
    /// The cause and its consequences first, then by severity.
    pub(crate) findings: TiVec<FindingId, RankedFinding>,
    pub(crate) cause: Option<FindingId>,
    pub(crate) login_causes: TiVec<LoginId, Option<FindingId>>,
    pub(crate) outcomes: Outcomes,
    pub(crate) groups: LoginGroups,
    /// The logins that a filter chose, in order, if one did.
    pub(crate) chosen: Option<Vec<LoginId>>,
    pub(crate) verdict: Verdict,
    /// What each message leaves unchecked.
    pub(crate) unchecked: Vec<(MessageId, Unchecked)>,
    pub(crate) timeline: Timeline,
    /// The step that each finding belongs to.
    pub(crate) finding_steps: TiVec<FindingId, Option<StepId>>,
    /// Each message's first step.
    pub(crate) message_steps: TiVec<MessageId, Option<StepId>>,
}

pub(crate) fn analyse(capture: &Capture, options: &Options, progress: &Progress) -> Analysis {
    let flow = Flow::rebuild(capture, options, progress);
    let is_adobe_pass = is_adobe_pass(&flow, options.profile);
    let checked = rules::run(&Context::new(&flow, options, &capture.issues, is_adobe_pass));
    let diagnosis = diagnosis::diagnose(&flow, checked.findings, checked.unchecked);
    let timeline = timeline::build(&flow);
    assemble(options.clone(), flow, is_adobe_pass, diagnosis, timeline)
}

fn assemble(options: Options, flow: Flow, is_adobe_pass: bool, diagnosis: Diagnosis, timeline: Timeline) -> Analysis {
    let placed = placement::place(&flow, &diagnosis.findings, timeline);
    Analysis {
        options,
        flow,
        is_adobe_pass,
        findings: diagnosis.findings,
        cause: diagnosis.cause,
        login_causes: diagnosis.login_causes,
        outcomes: diagnosis.outcomes,
        groups: diagnosis.groups,
        chosen: None,
        verdict: diagnosis.verdict,
        unchecked: diagnosis.unchecked,
        timeline: placed.timeline,
        finding_steps: placed.finding_steps,
        message_steps: placed.message_steps,
    }
}

fn is_adobe_pass(flow: &Flow, profile: Profile) -> bool {
    match profile {
        Profile::Auto => {
            let marked = || parallel::filter(flow.messages.len(), |index| adobe::is_marked(&flow.messages.raw[index]));
            flow.calls.iter().any(Option::is_some) || !marked().is_empty()
        }
        Profile::Saml => false,
        Profile::AdobePass => true,
    }
}

impl Analysis {
    /// The one finding that best explains the errors.
    pub(crate) fn cause(&self) -> Option<&RankedFinding> {
        self.findings.get(self.cause?)
    }

    pub(crate) fn cause_of(&self, login: LoginId) -> Option<&RankedFinding> {
        self.findings.get(self.login_causes[login]?)
    }

    /// The logins that match the filter, in order, each with the other legs of its chain.
    pub(crate) fn choose(&self, filter: &Filter) -> Vec<LoginId> {
        let flow = &self.flow;
        let matches = |id: LoginId| filter.matches(flow, &flow.logins[id], self.cause_of(id));
        let taken = parallel::filter(flow.logins.len(), |index| matches(index.into())).into_iter().map(LoginId::from);
        taken.flat_map(|id| flow.chain(id)).collect::<BTreeSet<_>>().into_iter().collect()
    }

    pub(crate) fn groups_of(&self, logins: &[LoginId]) -> LoginGroups {
        LoginGroups::of(&self.flow, logins, &self.outcomes, &self.login_causes, &self.findings)
    }

    /// The same analysis, about these logins alone. Their findings were made with all logins in view, and stay.
    pub(crate) fn narrowed(self, logins: Vec<LoginId>) -> Self {
        let diagnosis = diagnosis::narrow(&self.flow, &logins, self.outcomes, self.findings.raw, self.unchecked);
        let timeline = self.timeline.limited_to(&logins);
        Self { chosen: Some(logins), ..assemble(self.options, self.flow, self.is_adobe_pass, diagnosis, timeline) }
    }

    /// Whether a message is part of what the analysis is about.
    pub(crate) fn concerns(&self, message: MessageId) -> bool {
        let is_chosen = |chosen: &Vec<LoginId>| {
            self.flow.login_of(message).is_some_and(|login| chosen.binary_search(&login).is_ok())
        };
        self.chosen.as_ref().is_none_or(is_chosen)
    }

    /// The message that the verdict is about: the cause's, else the last response, else the last message.
    pub(crate) fn main_message(&self) -> Option<MessageId> {
        let (logins, messages) = (&self.flow.logins, &self.flow.messages);
        let of_cause = || self.cause()?.message;
        let of_its_login = || {
            let login = &logins[self.cause()?.login()?];
            login.response.or(login.request)
        };
        let concerned = || messages.keys().rev().filter(|&id| self.concerns(id));
        let last_answer =
            || concerned().find(|&id| messages[id].is_login_response() || messages[id].is_authz_response());
        of_cause().or_else(of_its_login).or_else(last_answer).or_else(|| concerned().next())
    }

    /// Why there was nothing to check, if there was not.
    pub(crate) fn why_empty(&self, capture: &Capture) -> Option<String> {
        // A call that the browser blocked is something to report, though it left no message.
        let has_failed_call = self.cause().is_some_and(|cause| cause.exchange.is_some());
        emptiness::explain(&self.flow, capture, &self.options).filter(|_| !has_failed_call)
    }
}
