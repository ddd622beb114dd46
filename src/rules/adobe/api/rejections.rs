//! Adobe's errors and denials. What each code means is in assets/products/adobe-pass.toml.

use super::exchange::{ApiExchange, Source};
use super::faults::{DEVICE_CHANGED, EXPIRED, LOGIN_MISSING, NOTICE, REJECTED, UNREACHABLE};
use crate::base::text::{excerpt, list};
use crate::error_text::ErrorMatch;
use crate::finding::{Actor, Finding, Rule, Severity};
use crate::flow::Flow;
use crate::knowledge::products::{self, ErrorText};
use crate::protocol::adobe::{ApiError, CallKind, Verdict};
use crate::rules::xacml::decisions::{DENIED, INDETERMINATE};

const PRODUCT: &str = "Adobe Pass";

/// The error for a whole call, or the denial of one resource.
pub(super) struct Rejection<'a> {
    error: Option<&'a ApiError>,
    pub(super) verdict: Option<&'a Verdict>,
}

impl Rejection<'_> {
    pub(super) fn resource(&self) -> Option<&str> {
        self.verdict?.resource.as_deref()
    }
}

/// Skips the errors that REST v1 uses for "no stored token".
pub(super) fn of<'a>(api_exchange: &'a ApiExchange) -> Vec<Rejection<'a>> {
    let is_routine = |error: &&ApiError| {
        let by_code = matches!(error.code.as_deref(), Some("authorization_not_found" | "authorization_expired"));
        api_exchange.kind.is_some_and(|kind| {
            kind.is_routine_no(error.status.unwrap_or_default()) || by_code && kind == CallKind::StoredDecision
        })
    };
    let whole = api_exchange.answer.error.as_ref().filter(|error| !is_routine(error));
    let denied = api_exchange.answer.verdicts.iter().filter(|verdict| !verdict.authorized);
    let items = denied.map(|verdict| Rejection { error: verdict.error.as_ref(), verdict: Some(verdict) });
    whole.map(|error| Rejection { error: Some(error), verdict: None }).into_iter().chain(items).collect()
}

/// How a rejection is reported.
struct Meaning {
    rule: &'static Rule,
    actor: Actor,
    /// Its first sentence becomes the headline. `None` where the rule's title says all that is known.
    means: Option<&'static str>,
    /// Replaces the rule's fix.
    fix: Option<Vec<&'static str>>,
}

impl Meaning {
    fn plain(rule: &'static Rule) -> Self {
        let actor = if rule.actor == Actor::DecisionPoint { Actor::Mvpd } else { rule.actor };
        Self { rule, actor, means: None, fix: None }
    }

    fn listed(entry: &'static ErrorText) -> Self {
        let rules = [&DENIED, &INDETERMINATE, &LOGIN_MISSING, &EXPIRED, &DEVICE_CHANGED, &UNREACHABLE, &NOTICE];
        let rule = rules.into_iter().find(|rule| entry.faults.iter().any(|code| code == rule.code));
        let rule = rule.unwrap_or(&REJECTED);
        let actor = entry.who.and_then(Actor::named_by).unwrap_or(rule.actor);
        Self { rule, actor, means: Some(&entry.means), fix: entry.fix.as_ref().map(|fix| fix.steps().collect()) }
    }

    fn of(api_exchange: &ApiExchange, rejection: &Rejection, error: &ApiError) -> Self {
        if let Some(entry) = error.code.as_deref().and_then(|code| products::error_with_code(PRODUCT, code)) {
            return Self::listed(entry);
        }
        // Codes are only ever added, so a new one is read by the action that Adobe advises.
        match (error.action.as_deref(), error.level.as_deref()) {
            (Some("authentication"), _) => Self::plain(&LOGIN_MISSING),
            (Some("retry"), _) => Self { fix: Some(CHECK_SERVICE.to_vec()), ..Self::plain(&INDETERMINATE) },
            (None, Some("info" | "success" | "warning")) => Self::plain(&NOTICE),
            _ => Self::by_status(api_exchange, rejection, error),
        }
    }

    fn by_status(api_exchange: &ApiExchange, rejection: &Rejection, error: &ApiError) -> Self {
        let rejected = |actor, means, fix: &[&'static str]| Self {
            rule: &REJECTED,
            actor,
            means: Some(means),
            fix: Some(fix.to_vec()),
        };
        let denied = Self { fix: Some(FIND_REASON.to_vec()), ..Self::plain(&DENIED) };
        let says = |words: &str| error.message.as_deref().is_some_and(|message| message.contains(words));
        let asks_decision = match api_exchange.kind {
            Some(kind) => matches!(kind, CallKind::Authorize | CallKind::MediaToken | CallKind::Preauthorize),
            None => says("not authorized") || says("not authenticated"),
        };
        let is_adobes_setting = error.code.as_deref().is_some_and(|code| code.starts_with("invalid_configuration_"));
        // The SDKs put an HTTP status into these IDs.
        let is_adobes_server = error.code.as_deref().is_some_and(|id| id.starts_with("CFG5") || id.starts_with("IS"));
        match error.status {
            _ if is_adobes_server => rejected(Actor::Adobe, "Adobe Pass had an internal error.", ASK_ADOBE),
            _ if is_adobes_setting => rejected(Actor::Adobe, "A setting in Adobe Pass is missing or wrong.", ASK_ADOBE),
            Some(500..) => rejected(Actor::Adobe, "Adobe Pass had an internal error.", ASK_ADOBE),
            Some(401) => rejected(Actor::Programmer, "The app's access token was not accepted.", NEW_TOKEN),
            Some(429) => rejected(Actor::Programmer, "The app called Adobe Pass too often.", SLOW_DOWN),
            _ if error.action.is_some() => Self::plain(&REJECTED),
            None | Some(200 | 403) if rejection.verdict.is_some() => denied,
            Some(403) if asks_decision && error.code.is_none() => denied,
            Some(412) if asks_decision && error.code.is_none() => Self::plain(&LOGIN_MISSING),
            Some(451) if api_exchange.kind == Some(CallKind::Authenticate) => Self {
                fix: Some(vec!["Get a registration code from /reggie/ first, and send it as reg_code."]),
                ..Self::plain(&REJECTED)
            },
            _ => Self::plain(&REJECTED),
        }
    }
}

const CHECK_SERVICE: &[&str] =
    &["Check the log of your authorization service for errors or delays at the time of this call."];
const FIND_REASON: &[&str] = &[
    "Look up the reason for the denial in the log of your authorization service.",
    "If the subscriber should have this content, correct their entitlements.",
];
const ASK_ADOBE: &[&str] = &["Look up the call by its time and trace ID, and tell us why it failed."];
const NEW_TOKEN: &[&str] = &["Get a new access token.", "If the new token is rejected too, register the app again."];
const SLOW_DOWN: &[&str] = &[
    "Make at most one call per second for each device, after a first burst of 10.",
    "If a server makes the calls, send each device's IP address in X-Forwarded-For.",
];

pub(super) fn finding(api_exchange: &ApiExchange, rejection: &Rejection) -> Finding {
    let unexplained = ApiError::default();
    let error = rejection.error.unwrap_or(&unexplained);
    let Meaning { rule, actor, means, fix } = Meaning::of(api_exchange, rejection, error);
    let status = error.status.or(api_exchange.call().map(|call| call.status));
    let vendor_code = error.code.clone().or(status.map(|status| status.to_string()));
    let quote = error.words().or(vendor_code.clone()).unwrap_or_else(|| "authorized: false".into());
    let report = ErrorMatch { product: Some(PRODUCT.into()), vendor_code, ..ErrorMatch::unrecognised(quote) };

    let mut text = what_happened(api_exchange, rejection, error);
    text.extend(means.map(|means| format!(" {means}")));
    let is_perhaps_routine =
        api_exchange.kind.is_none() && error.code.is_none() && matches!(error.status, Some(404 | 410));
    if is_perhaps_routine {
        text += " If the call was to a tokens/ path of REST API v1, this only means that no token is stored.";
    }

    let is_preflight = api_exchange.kind == Some(CallKind::Preauthorize)
        || error.code.as_deref().is_some_and(|code| code.starts_with("preauthorization_"));
    let severity = match error.level.as_deref() {
        Some("info" | "success") => Severity::Note,
        Some("warning") => Severity::Warning,
        // A preflight only decides which lock icons to show.
        _ if is_preflight || is_perhaps_routine => Severity::Warning,
        _ => rule.severity,
    };
    let finding = rule.found(text).advised(actor, fix).severity(severity).reported(report);
    let finding = with_response(finding, api_exchange, rejection, error);
    let headline = match means.map(as_clause) {
        _ if *rule == DENIED && actor == Actor::Mvpd => Some("the TV provider denied access".into()),
        Some(reason) if *rule == DENIED => Some(format!("{} because {reason}", rule.title).into()),
        reason => reason.map(Into::into),
    };
    let spot = error.spot.or(rejection.verdict.and_then(|verdict| verdict.spot));
    Finding { headline, spot, reported_by_api: true, ..finding }
}

/// Has no codes, because a subscriber may read it.
fn what_happened(api_exchange: &ApiExchange, rejection: &Rejection, error: &ApiError) -> String {
    let requested = api_exchange.call().and_then(|call| call.resources.first());
    let requested = requested.map(|resource| format!(" for {}", excerpt(resource))).unwrap_or_default();
    match (rejection.verdict, api_exchange.kind) {
        (Some(verdict), _) => format!("Adobe Pass did not authorize {}.", excerpt(verdict.resource())),
        (None, _) if error.level.is_some() => "The app got a message from Adobe Pass.".into(),
        (None, Some(CallKind::Authorize)) => format!("Adobe Pass rejected the authorization request{requested}."),
        (None, Some(kind)) => format!("Adobe Pass rejected the app's \"{}\" request{requested}.", kind.name()),
        (None, None) => "Adobe Pass rejected a request from the app.".into(),
    }
}

/// Quotes Adobe's error, with the code, HTTP status and trace ID that an administrator searches for.
fn with_response(finding: Finding, api_exchange: &ApiExchange, rejection: &Rejection, error: &ApiError) -> Finding {
    let status = api_exchange.call().map(|call| call.status).or(error.status.filter(|_| rejection.verdict.is_none()));
    let trace = error.trace.as_deref().map(|trace| format!("trace ID {}", excerpt(trace)));
    let mut parts = Vec::from_iter(error.words().into_iter().chain(error.code.clone()));
    parts.extend(status.map(|status| format!("HTTP {status}")));
    let Some((words, rest)) = parts.split_first() else { return finding };
    let details = list(rest.iter().chain(&trace));
    let details = if details.is_empty() { details } else { format!(" ({details})") };
    finding.citing(format!("Adobe Pass responded{details}"), excerpt(words))
}

/// The first sentence, to follow a colon. Names keep their capital.
fn as_clause(sentences: &str) -> String {
    let clause = sentences.split(". ").next().unwrap_or_default().trim_end_matches('.');
    match clause.split_once(' ') {
        Some((first @ ("A" | "An" | "The" | "This" | "No"), rest)) => format!("{} {rest}", first.to_lowercase()),
        _ => clause.to_owned(),
    }
}

pub(super) fn unanswered(flow: &Flow, api_exchange: &ApiExchange) -> Option<Finding> {
    let Source::Call(id, call) = api_exchange.source else { return None };
    let error = flow.exchanges[id].network_error()?;
    let source = format!("The \"{}\" call failed with", call.kind.name());
    let finding = UNREACHABLE.found(UNREACHABLE.meaning).citing(source, excerpt(error));
    let is_needed = !matches!(call.kind, CallKind::Preauthorize | CallKind::Other);
    Some(if is_needed { finding } else { finding.warning() })
}
