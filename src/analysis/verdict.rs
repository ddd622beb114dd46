//! Words the result of an analysis as one sentence.

use std::collections::HashMap;

use super::Analysis;
use crate::base::text::capitalize;
use crate::crypto::{Examined, Status, Trust};
use crate::flow::{Outcome, Story};
use crate::protocol::Assertion;
use crate::rules::{self, Severity};

/// The answer in one sentence.
#[derive(Debug, Default)]
pub(crate) struct Verdict {
    /// `None` where all is well.
    pub(crate) severity: Option<Severity>,
    pub(crate) text: String,
}

impl Verdict {
    pub(crate) fn mark(&self) -> &'static str {
        self.severity.map_or("✓", Severity::mark)
    }
}

impl Analysis {
    pub(super) fn conclude(&self) -> Verdict {
        let (flow, logins) = (&self.flow, &self.flow.logins);
        let verdict = |severity, text| Verdict { severity, text };
        if let Some(cause) = self.cause() {
            let title = cause.rule.title;
            let in_copy = cause.message.is_some_and(|message| flow.travels[message].is_loose())
                && cause.actor == rules::Actor::You;
            return match cause.story {
                _ if in_copy => verdict(Some(Severity::Error), format!("This copy cannot be accepted: {title}")),
                Some(Story::Login(login)) if logins[login].outcome == Outcome::Success => verdict(
                    Some(Severity::Error),
                    format!("{} accepted the login, although {title}", logins[login].name()),
                ),
                Some(Story::Login(login)) => {
                    let failed = if logins[login].exchanges.is_empty() { "fails" } else { "failed" };
                    verdict(Some(Severity::Error), format!("Login to {} {failed}: {title}", logins[login].name()))
                }
                Some(Story::Logout(_)) => verdict(Some(Severity::Error), format!("Logout failed: {title}")),
                _ if cause.rule.code.starts_with("authz")
                    && logins.iter().any(|login| login.outcome == Outcome::Success) =>
                {
                    verdict(Some(Severity::Error), format!("Logged in, but {title}"))
                }
                _ => verdict(Some(Severity::Error), capitalize(title)),
            };
        }
        let lost_cookie = self.findings.iter().any(|finding| finding.rule.code == "cookie-not-sent");
        // A passive check that finds nothing, or an abandoned tab, is no news once the site has logged in.
        let last_success: HashMap<&str, usize> = (logins.iter().enumerate())
            .filter(|(_, login)| login.outcome == Outcome::Success)
            .map(|(index, login)| (login.network(), index))
            .collect();
        let unfinished = logins.iter().enumerate().find_map(|(index, login)| {
            let is_open =
                login.outcome != Outcome::Success && (login.outcome != Outcome::Incomplete || login.asked.is_some());
            (is_open && last_success.get(login.network()) < Some(&index)).then_some(login)
        });
        match (unfinished, logins.as_slice()) {
            (Some(login), _) => {
                let how = match login.outcome {
                    Outcome::NoSession if lost_cookie => "got no session: the browser withheld the IdP's cookie",
                    Outcome::NoSession => "got no session: the user is not logged in at the IdP",
                    Outcome::Failure => "was started over by the SP",
                    _ => "has no visible end; no error up to there",
                };
                verdict(Some(Severity::Warning), format!("{} to {} {how}", capitalize(login.kind.name()), login.name()))
            }
            _ if flow.messages.iter().any(|message| message.has_closed_part()) && flow.exchanges.is_empty() => {
                verdict(Some(Severity::Warning), "No error in what can be read; the encrypted part needs a key".into())
            }
            _ if flow.exchanges.is_empty() && flow.messages.iter().any(has_unchecked_assertion) => {
                verdict(Some(Severity::Warning), "No error found, but the signature could not be checked".into())
            }
            (None, [login]) if login.delivery.is_some() => {
                verdict(None, format!("Login to {} succeeded{}", login.name(), self.granted()))
            }
            (None, [.., last])
                if last.delivery.is_some() && logins.iter().any(|login| login.outcome != Outcome::Success) =>
            {
                verdict(None, format!("Login to {} succeeded in the end{}", last.name(), self.granted()))
            }
            (None, [_, ..]) if logins.iter().all(|login| login.delivery.is_some()) => {
                verdict(None, format!("All {} logins succeeded{}", logins.len(), self.granted()))
            }
            _ => verdict(
                None,
                match flow.messages.as_slice() {
                    [message] => {
                        format!("No error in this {}{}{}", message.label(), self.granted(), trust_in(&flow.messages))
                    }
                    [] => "No error in the calls to Adobe Pass".into(),
                    messages => {
                        format!("No error in these {} messages{}{}", messages.len(), self.granted(), trust_in(messages))
                    }
                },
            ),
        }
    }

    fn granted(&self) -> &'static str {
        let mut answers = self.flow.authorizations.iter().filter_map(|own| own.answer);
        let permits = |answer: usize| self.flow.messages[answer].results().iter().any(|result| result.is_permit());
        if answers.any(permits) { ", and access is permitted" } else { "" }
    }
}

/// Anyone can attach a signature that cannot be checked, so such an assertion gets no tick.
fn has_unchecked_assertion(message: &Examined) -> bool {
    let is_vouched = |assertion: &Assertion| message.covering(assertion.0).any(|own| own.status() == Status::Valid);
    !message.signatures.is_empty() && message.payload.recorded.is_none() && !message.assertions().iter().all(is_vouched)
}

/// A tick must not pass for trust where a key was only embedded.
fn trust_in(messages: &[Examined]) -> &'static str {
    let mut signatures = messages.iter().flat_map(|message| &message.signatures);
    let embedded = signatures.any(|own| own.status() == Status::Valid && own.trust() == Some(Trust::Embedded));
    if embedded { "; signer not confirmed" } else { "" }
}
