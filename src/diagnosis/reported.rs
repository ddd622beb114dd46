//! Turns an error text into a finding.

use crate::base::text::{count, excerpt, uncapitalize};
use crate::base::time::{leading_stamp, span};
use crate::decode::masks::{holds_pseudonym, is_placeholder};
use crate::error_text::{self, ErrorMatch};
use crate::finding::comparison::near_miss;
use crate::finding::{Actor, Finding, Fix, Likelihood, Rule, RuleKind, Severity, Stage};
use crate::flow::errors::{ErrorSource, ReportedError};
use crate::flow::{ErrorId, Flow};
use crate::knowledge::products::{FixText, Role, SettingKind, Who};
use crate::rules::{self, BEHIND_PROXY, IDP_REJECTED, SP_REJECTED};

const IDP_BEHIND_PROXY: [&str; 2] = [
    "Check that {sp} sends its requests to the public URL of {idp}.",
    "If that URL is correct, set the base URL of {idp} to its public scheme, host and port.",
];

const TRY_AGAIN: [&str; 2] = [
    "Open {sp} in a new tab, and log in again. Do not use Back, Reload or a bookmark.",
    "If the error returns, tell us the time at which it appeared.",
];

const MORE_LOGGING: [&str; 2] = [
    "Set the SSO logging of {receiver} to debug, and try the login again.",
    "Send the log lines from just before this error, and a HAR file of that login.",
];

#[derive(Clone, Copy)]
pub(super) struct ErrorReport<'a> {
    flow: &'a Flow,
    id: ErrorId,
    pub(super) reported: &'a ReportedError,
    pub(super) found: &'a ErrorMatch,
}

impl<'a> ErrorReport<'a> {
    pub(super) fn new(flow: &'a Flow, id: ErrorId) -> Self {
        Self { flow, id, reported: &flow.errors[id], found: &flow.errors[id].found }
    }

    /// The rule for a rejection by the party that reported the error.
    pub(super) fn rejection_rule(self) -> &'static Rule {
        if self.reporter() == Role::Idp { &IDP_REJECTED } else { &SP_REJECTED }
    }

    pub(super) fn reporter(self) -> Role {
        self.reported.reporter
    }

    /// Its host, or else its product, or else its role.
    fn reporter_name(self) -> String {
        let login =
            self.reported.transaction.and_then(|transaction| transaction.login()).map(|id| &self.flow.logins[id]);
        let (host, role) = match self.reporter() {
            Role::Idp => (login.and_then(|login| login.known_idp_host()), "The identity provider"),
            Role::Sp => (login.and_then(|login| login.known_sp_host()), "The application"),
        };
        match (host, &self.found.product) {
            (Some(host), Some(product)) if host != product => format!("{host} ({product})"),
            (Some(host), _) => host.to_owned(),
            (None, product) => product.clone().unwrap_or(role.into()),
        }
    }

    /// Quotes the error text, and says who wrote it where.
    fn cited(self, finding: Finding) -> Finding {
        let place = match &self.reported.place {
            ErrorSource::Text(origin) if self.reported.transaction.is_some() || origin.line > Some(1) => {
                let line = origin.line.map(|line| format!(", line {line}")).unwrap_or_default();
                let first = if self.reported.times > 1 { "first " } else { "" };
                let file = origin.source.rsplit(['/', '\\']).next().unwrap_or_default();
                if holds_pseudonym(file) { String::new() } else { format!(" ({first}in {}{line})", excerpt(file)) }
            }
            _ => String::new(),
        };
        let times = if self.reported.times > 1 {
            format!(" this {}", count(self.reported.times, "time"))
        } else {
            String::new()
        };
        finding.citing(format!("{} reported{times}{place}", self.reporter_name()), self.found.text.clone())
    }

    /// Keeps a quotation that has these words already, such as that of the whole error page.
    fn cited_once(self, finding: Finding) -> Finding {
        let is_quoted = finding.citation.as_ref().is_some_and(|citation| citation.words.contains(&self.found.text));
        if is_quoted { finding } else { self.cited(finding) }
    }

    /// The rule in the words that fit the error's protocol and the party that reported it.
    fn restated(self, rule: &'static Rule) -> &'static Rule {
        let rule = self.reported.protocol.and_then(|protocol| rules::restated(rule, protocol)).unwrap_or(rule);
        rule.at_idp.filter(|_| self.reporter() == Role::Idp).unwrap_or(rule)
    }

    /// What the error text means. An entry that does not say takes the meaning of its fault.
    fn meaning(self, rule: &'static Rule) -> String {
        let entry = self.found.entry();
        let rule = self.restated(rule);
        let failed = format!(
            "{} reported that the {} failed.",
            self.reporter_name(),
            if self.reported.is_about_logout() { "logout" } else { "login" }
        );
        let is_rejection = rule.is_vague() && !self.found.is_exact();
        let means = if self.is_in_own_protocol() { entry.means.as_str() } else { "" };
        let meaning = match (means, self.found.faults().count()) {
            ("", 0) => format!("{failed} The cause is not known."),
            ("", 1) if is_rejection => format!("{failed} The error suggests a cause, but does not prove it."),
            ("", _) if is_rejection => format!("{failed} This error has several possible causes."),
            ("", _) if rule.meaning.is_empty() => failed,
            ("", _) => rule.meaning.to_owned(),
            (means, _) => means.to_owned(),
        };
        let remarks = entry.misleads.clone().filter(|_| self.is_in_own_protocol()).into_iter().chain(self.difference());
        remarks.fold(meaning, |meaning, remark| format!("{meaning} {remark}"))
    }

    /// How the two URLs or the two times in the text differ, where it does not say which was expected.
    fn difference(self) -> Option<String> {
        let text = Some(&self.found.text).filter(|_| self.found.expected.is_none() || self.found.actual.is_none())?;
        if let [one, other] = error_text::urls(text).collect::<Vec<_>>()[..] {
            return Some(format!(
                "The difference between the two URLs in the error is {}.",
                near_miss(one, other)?.name()
            ));
        }
        let times: Vec<_> =
            text.char_indices().filter_map(|(at, _)| Some(leading_stamp(&text[at..])?.0.instant)).collect();
        let [one, other] = times[..] else { return None };
        (one != other).then(|| format!("The two times in the error are {} apart.", span(one.duration_since(other))))
    }

    /// The finding for a fault that only the error text shows.
    pub(super) fn reported(self, rule: &'static Rule) -> Finding {
        let entry = self.found.entry();
        let finding = self.cited(rule.found(self.meaning(rule))).reported(self.found.clone());
        let severity = if entry.user_recoverable { Severity::Warning } else { Severity::Error };
        let finding = Finding { quiet: false, ..self.placed(self.advised(finding)).severity(severity) };
        let finding = match entry.user_recoverable {
            true => {
                finding.headline(uncapitalize(entry.means.split(". ").next().unwrap_or_default().trim_end_matches('.')))
            }
            false => finding,
        };
        self.with_values(finding)
    }

    /// A finding of our own, which the error text confirms.
    pub(super) fn confirming(self, proof: Finding) -> Finding {
        let quote = Some(Box::new(self.found.clone()));
        let finding = Finding { quote, quiet: false, ..self.cited_once(proof).severity(Severity::Error) };
        Finding { transaction: finding.transaction.or(self.reported.transaction), ..finding }
    }

    /// A failure status, whose reason is this fault.
    pub(super) fn with_reason(self, protocol_error: Finding, fault: &'static Rule) -> Finding {
        let Finding { text, fix, reported_error, .. } = self.reported(fault);
        // The fix speaks of the rejected request, whose direction is the error text's and not the response's.
        let finding = self.confirming(protocol_error).headline(fault.title);
        Finding { text, fix: Fix { is_default: false, ..fix }, reported_error, ..finding }
    }

    /// A provider's error, for which the text gives the reason.
    pub(super) fn refining(self, protocol_error: Finding, reason: &'static Rule) -> Finding {
        if reason.reason.is_none() || protocol_error.rule == reason {
            return self.cited_once(protocol_error);
        }
        let Finding { text, fix, .. } = self.reported(reason);
        Finding { rule: reason, headline: None, text, fix, ..self.cited_once(protocol_error) }
    }

    /// Adds the error text to a rejection that the traffic shows.
    pub(super) fn explain_rejection(self, rejection: Finding, is_explained: bool) -> Finding {
        let finding = rejection.reported(self.found.clone());
        if is_explained {
            return finding;
        }
        let has_meaning = !self.found.entry().means.is_empty();
        let text = if has_meaning { self.meaning(finding.rule) } else { finding.text.clone() };
        // What a server logged is quoted beside its page, and not in its place.
        let finding = Finding {
            text,
            ..if finding.citation.is_some() && self.reported.during.is_some() {
                finding
            } else {
                self.cited_once(finding)
            }
        };
        match self.entry_fix().filter(|_| finding.fix.setting.is_none()) {
            Some(fix) => finding.fix(self.actor(self.rejection_rule()), fix),
            None if finding.fix.is_default => self.with_next_step(finding),
            None => finding,
        }
    }

    /// The usual fix for a rejection is to read the log, which is no help to someone who has just sent it.
    fn with_next_step(self, finding: Finding) -> Finding {
        let named = self.found.entry().who.and_then(Actor::named_by);
        let actor = named.filter(|actor| matches!(actor, Actor::Sp | Actor::Idp)).unwrap_or(finding.rule.actor);
        let is_record = self.reported.logged.is_some() || self.reported.during.is_some() || self.found.record.is_marked;
        let is_from_log = self.reported.origin().is_some() && is_record && finding.is(self.rejection_rule());
        let mut faults = self.found.faults().filter_map(|code| rules::for_protocol(code, self.reported.protocol));
        match faults.find(|fault| fault.kind != RuleKind::SilentFailure) {
            Some(_) => finding.fix(actor, "Check each possible cause below."),
            None if is_from_log => {
                let reporter = finding.rule.actor;
                finding.fix(reporter, MORE_LOGGING)
            }
            None => finding,
        }
    }

    fn entry_fix(self) -> Option<&'static FixText> {
        self.found.entry().fix.as_ref().filter(|_| self.is_in_own_protocol())
    }

    /// An entry's own sentences do not fit where its text turns up in the other protocol.
    fn is_in_own_protocol(self) -> bool {
        self.found.entry().protocol.zip(self.reported.protocol).is_none_or(|(listed, seen)| listed == seen.standard())
    }

    /// A rejection that only a log shows, and that another finding explains.
    pub(super) fn logged_rejection(self) -> Finding {
        let finding = self.rejection_rule().found(format!("{} rejected the login.", self.reporter_name()));
        self.placed(self.cited(finding).reported(self.found.clone()))
    }

    pub(super) fn suspect(self, rule: &'static Rule, likelihood: Likelihood) -> Finding {
        let login = self.reported.transaction.and_then(|transaction| transaction.login());
        let has_response = login.is_some_and(|login| self.flow.logins[login].response.is_some());
        let hint = match has_response {
            true => "To check this here, pass the parties' settings with --metadata or --cert.",
            false => "To check this here, add a HAR file of the login, and pass --metadata or --cert.",
        };
        let mut checks = [self.restated(rule).check, rule.check]
            .into_iter()
            .chain(rule.suspicion.iter().map(|suspicion| suspicion.settle));
        let check = checks.find(|check| !check.is_empty()).map(Into::into);
        let rule = self.restated(rule);
        let text = match rule.meaning {
            "" => format!("{} reported an error that can have this cause.", self.reporter_name()),
            meaning => meaning.to_owned(),
        };
        let finding = self.placed(rule.found(text).actor(in_error_text(rule.actor)));
        let fix = Fix { check, hint: Some(hint.into()), ..finding.fix };
        Finding { fix, quote: Some(Box::new(self.found.clone())), ..finding }.suspected(likelihood)
    }

    fn advised(self, finding: Finding) -> Finding {
        let (error, rule) = (self.found.entry(), finding.rule);
        let setting = if self.shows_proxy() { Some(SettingKind::Proxy) } else { error.setting.or(rule.setting) };
        let advised = match self.entry_fix() {
            _ if self.shows_proxy() => finding.fix(Actor::Sp, BEHIND_PROXY),
            Some(fix) => finding.fix(self.actor(rule), fix),
            None if rule.is_vague() && !self.found.is_exact() => self.with_next_step(finding),
            None if setting != Some(SettingKind::Proxy) => self.addressed(finding),
            None if self.reporter() == Role::Sp => finding.fix(Actor::Sp, BEHIND_PROXY),
            None => finding.fix(Actor::Idp, IDP_BEHIND_PROXY),
        };
        advised.setting(setting)
    }

    /// The rule's steps that fit the party which the error text names.
    fn addressed(self, finding: Finding) -> Finding {
        let (actor, rule) = (self.actor(finding.rule), self.restated(finding.rule));
        let is_other_side = rule.actor.counterpart() == Some(actor) && !rule.other_side.is_empty();
        match actor {
            Actor::Browser if rule.actor != actor => finding.fix(actor, TRY_AGAIN),
            // A variant for the IdP has its own actor.
            _ if is_other_side && (self.reporter() == Role::Sp || finding.rule.at_idp.is_none()) => {
                finding.fix(actor, rule.other_side).other_side(rule.fix)
            }
            _ => finding.actor(actor),
        }
    }

    /// Whether the SP asked for its registered https URL by http.
    fn shows_proxy(self) -> bool {
        let registered = self.found.expected.as_deref().and_then(|url| url.strip_prefix("https://"));
        let asked = self.found.actual.as_deref().and_then(|url| url.strip_prefix("http://"));
        self.reporter() == Role::Idp && registered.is_some() && registered == asked
    }

    fn actor(self, rule: &'static Rule) -> Actor {
        match self.found.entry().who {
            Some(Who::Either) if self.reporter() == Role::Idp && rule.stage != Stage::Signature => Actor::Idp,
            // Both parties log a failure status, but only the IdP knows its reason.
            None if rule.stage == Stage::Status && rule.actor == Actor::Sender => Actor::Idp,
            who => who.and_then(Actor::named_by).unwrap_or_else(|| in_error_text(self.restated(rule).actor)),
        }
    }

    fn placed(self, finding: Finding) -> Finding {
        let login =
            self.reported.transaction.and_then(|transaction| transaction.login()).map(|login| &self.flow.logins[login]);
        let rejected =
            login.and_then(|login| if self.reporter() == Role::Idp { login.first_message() } else { login.response });
        let (message, exchange) = match self.reported.place {
            ErrorSource::Exchange(exchange) => (rejected, Some(exchange)),
            ErrorSource::Message(message) => (Some(message), None),
            ErrorSource::Text(_) => (rejected, self.reported.during.filter(|_| self.reported.transaction.is_none())),
        };
        Finding { message, exchange, transaction: self.reported.transaction, reported_error: Some(self.id), ..finding }
    }

    /// Adds the compared values. If the error text has only one, the message may have the other.
    fn with_values(self, mut finding: Finding) -> Finding {
        let summary = finding.message.map(|message| &self.flow.messages[message].summary);
        if self.reporter() == Role::Idp
            && matches!(finding.rule.setting, Some(SettingKind::Acs | SettingKind::RedirectUri))
            && finding.rule.stage == Stage::Registration
            && let Some(quote) = finding.quote.as_mut().filter(|quote| quote.actual.is_none())
        {
            quote.actual = summary.and_then(|request| request.callback_url.clone());
        }
        let sent = summary.filter(|_| self.reporter() == Role::Sp).and_then(|summary| match finding.rule.setting? {
            SettingKind::Audience => summary.audiences.first(),
            SettingKind::Issuer => summary.sender.as_ref(),
            _ => None,
        });
        let expected = self.found.expected.as_deref();
        let actual = self.found.actual.as_ref().or(sent.filter(|sent| Some(sent.as_str()) != expected));
        match expected.zip(actual).filter(|(expected, actual)| !is_placeholder(expected) && !is_placeholder(actual)) {
            Some((expected, actual)) if finding.rule.stage == Stage::Time => {
                finding.contrast(("Time limit", expected), ("Server time", actual))
            }
            Some((expected, actual)) => finding.compare(("Expected", expected), ("Received", actual)),
            None => finding,
        }
    }
}

/// A fault that a party reports is not paste damage, so the sender must act and not the user of ssoscope.
fn in_error_text(actor: Actor) -> Actor {
    if actor == Actor::You { Actor::Sender } else { actor }
}
