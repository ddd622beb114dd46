//! Chooses logins by subject, SP, IdP, cause or time.

use jiff::Timestamp;
use jiff::civil::Time;
use jiff::tz::TimeZone;

use crate::base::text::contains_in_any_case;
use crate::base::time::parse_instant;
use crate::diagnosis::ranked_finding::RankedFinding;
use crate::flow::{Flow, Login};

/// A login must meet every condition. Texts match in part, and in any letter case.
#[derive(Clone, Debug, Default)]
pub(crate) struct Filter {
    conditions: Vec<Condition>,
}

#[derive(Clone, Debug)]
enum Condition {
    Subject(String),
    Sp(String),
    Idp(String),
    Cause(String),
    /// Any of the four above.
    Anywhere(String),
    Since(Moment),
    Until(Moment),
}

#[derive(Clone, Copy, Debug)]
enum Moment {
    Instant(Timestamp),
    /// In UTC, on whichever day a login is.
    OfDay(Time),
}

/// The cause of a login with no error.
const NO_CAUSE: &str = "none";

impl Filter {
    pub(crate) const NAMES: [&str; 6] = ["subject", "sp", "idp", "cause", "since", "until"];

    /// Reads words such as `ann cause:expired since:02:40`.
    pub(crate) fn parse(text: &str, now: Timestamp) -> Result<Self, String> {
        let mut filter = Self::default();
        for word in text.split_whitespace() {
            match word.split_once(':').filter(|(name, _)| Self::NAMES.contains(name)) {
                Some((name, value)) => filter.add(name, value, now)?,
                None => filter.conditions.push(Condition::Anywhere(word.to_lowercase())),
            }
        }
        Ok(filter)
    }

    /// `name` is one of `NAMES`.
    pub(crate) fn add(&mut self, name: &str, value: &str, now: Timestamp) -> Result<(), String> {
        let text = value.to_lowercase();
        self.conditions.push(match name {
            "subject" => Condition::Subject(text),
            "sp" => Condition::Sp(text),
            "idp" => Condition::Idp(text),
            "cause" => Condition::Cause(text),
            "since" => Condition::Since(Moment::parse(value, now)?),
            "until" => Condition::Until(Moment::parse(value, now)?),
            _ => return Err(format!("logins cannot be filtered by {name}")),
        });
        Ok(())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.conditions.is_empty()
    }

    pub(crate) fn matches(&self, flow: &Flow, login: &Login, cause: Option<&RankedFinding>) -> bool {
        let client_id = login.sign_ins.as_ref().and_then(|sign_ins| sign_ins.field(|event| &event.client_id));
        let at_sp = |text: &str| {
            has(client_id, text)
                || has(login.sp.as_deref(), text)
                || has(Some(&login.sp_host), text)
                || has(Some(&login.name()), text)
        };
        let at_idp = |text: &str| has(login.idp.as_deref(), text) || has(Some(&login.idp_host), text);
        let has_cause = |text: &str| cause.map_or(NO_CAUSE, |cause| cause.rule.code).contains(text);
        self.conditions.iter().all(|condition| match condition {
            Condition::Subject(text) => names_user(flow, login, text),
            Condition::Sp(text) => at_sp(text),
            Condition::Idp(text) => at_idp(text),
            Condition::Cause(text) => has_cause(text),
            Condition::Anywhere(text) => {
                has_cause(text) || at_sp(text) || at_idp(text) || names_user(flow, login, text)
            }
            Condition::Since(start) => login.time.is_some_and(|time| start.compared_with(time).is_le()),
            Condition::Until(end) => login.time.is_some_and(|time| end.compared_with(time).is_ge()),
        })
    }
}

fn has(value: Option<&str>, text: &str) -> bool {
    value.is_some_and(|value| match text.is_ascii() {
        true => contains_in_any_case(value, text),
        false => value.to_lowercase().contains(text),
    })
}

/// A NameID is often opaque, and the address that the ticket gives is in an attribute.
fn names_user(flow: &Flow, login: &Login, text: &str) -> bool {
    let in_response = login.response.map(|response| flow.messages[response].user_lines.as_str());
    has(in_response, text) || has(login.sign_ins.as_ref().and_then(|log| log.user()), text)
}

impl Moment {
    fn parse(text: &str, now: Timestamp) -> Result<Self, String> {
        let is_clock = text.len() <= "23:59:59".len() && text.contains(':');
        let padded = if text.find(':') == Some(1) { format!("0{text}") } else { text.to_owned() };
        match padded.parse::<Time>() {
            Ok(time) if is_clock => Ok(Self::OfDay(time)),
            _ => parse_instant(text, now)
                .map(Self::Instant)
                .map_err(|_| format!("\"{text}\" is not a time such as 02:40 or 2026-03-10T02:40:00Z")),
        }
    }

    fn compared_with(self, time: Timestamp) -> std::cmp::Ordering {
        match self {
            Self::Instant(instant) => instant.cmp(&time),
            Self::OfDay(clock) => clock.cmp(&TimeZone::UTC.to_datetime(time).time()),
        }
    }
}
