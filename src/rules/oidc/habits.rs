//! Explains the findings that follow from a provider's known habit, and takes the blame off them.

use super::errors;
use crate::base::url::Url;
use crate::finding::{Actor, Finding, Severity};
use crate::knowledge::products::{self, Habit};
use crate::protocol::Protocol;
use crate::protocol::oidc::OauthMessage;
use crate::rules::{MessageContext, RuleSet};

/// It must come after the sets whose findings it changes.
pub(super) static RULES: RuleSet =
    RuleSet { name: "Providers' habits", reads: Protocol::is_oauth, message, ..RuleSet::NO_CHECKS };

#[expect(clippy::ptr_arg, reason = "every check of a message has this signature")]
fn message(subject: &MessageContext, findings: &mut Vec<Finding>) {
    let message = subject.message;
    let token = message.main_token();
    let field = |name: &str| match (token, name.strip_prefix("header.")) {
        (Some(token), Some(name)) => token.header()?.property(name),
        (Some(token), None) => token.claims()?.property(name),
        (None, _) => message.known(name),
    };
    for finding in findings.iter_mut() {
        let about = finding.spot.map(|spot| message.document.node(spot.node).name());
        let explains = |habit: &&Habit| {
            let is_about_it = habit.at.as_deref().is_none_or(|name| Some(name) == about);
            habit.excuses.iter().any(|code| code == finding.rule.code) && is_about_it && habit.fits(field)
        };
        if let Some(habit) = products::all().flat_map(|product| &product.habits).find(explains) {
            *finding = excused(subject, finding.clone(), habit);
        }
    }
}

/// A habit that can break an application is a warning, unless the token was accepted or went to its own API.
fn excused(subject: &MessageContext, finding: Finding, habit: &'static Habit) -> Finding {
    let issuer = subject.message.issuer().map(|issuer| Url::parse(issuer).server());
    let is_harmless = subject.links.delivery().map(|at| &subject.context.flow.exchanges[at]).is_some_and(|call| {
        let server = call.url().server();
        call.is_ok_without_redirect() || issuer == Some(server) || habit.is_harmless_at(server)
    });
    let finding = Finding { text: habit.means.clone(), comparison: None, ..finding }.headline(habit.title.as_str());
    let Some(fix) = habit.fix.as_ref().filter(|_| !is_harmless) else {
        return finding.severity(Severity::Note).fix(Actor::You, "No action is needed.");
    };
    // With no key there is only the note that nothing was verified, and that explains no rejection.
    let explains = Vec::from_iter(finding.is_error().then_some(&errors::ERROR));
    let severity = finding.severity.max(Severity::Warning);
    Finding { explains, severity, ..finding }.fix(Actor::Sp, fix)
}
