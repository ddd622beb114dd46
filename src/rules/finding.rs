//! A rule, and one case of it with its evidence.

use std::borrow::Cow;
use std::sync::Arc;

use super::Comparison;
use crate::crypto::PublicKey;
use crate::flow::{Flow, Story};
use crate::xml::Spot;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Severity {
    /// A receiver that follows the specification would refuse.
    Error,
    Warning,
    Note,
}

impl Severity {
    pub(crate) const ALL: [Self; 3] = [Self::Error, Self::Warning, Self::Note];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }

    pub(crate) fn mark(self) -> &'static str {
        match self {
            Self::Error => "✗",
            Self::Warning => "!",
            Self::Note => "i",
        }
    }
}

/// Who must act.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Actor {
    Idp,
    Sp,
    /// Whichever party wrote the message. Findings name it where the message's kind tells.
    Sender,
    Receiver,
    Browser,
    DecisionPoint,
    Subscriber,
    /// The person who pasted or captured.
    You,
}

impl Actor {
    pub(super) const ALL: [Self; 8] = [
        Self::Idp,
        Self::Sp,
        Self::Sender,
        Self::Receiver,
        Self::Browser,
        Self::DecisionPoint,
        Self::Subscriber,
        Self::You,
    ];

    /// As JSON has it.
    pub(crate) fn code(self) -> &'static str {
        match self {
            Self::Idp => "idp",
            Self::Sp => "sp",
            Self::Sender => "sender",
            Self::Receiver => "receiver",
            Self::Browser => "browser",
            Self::DecisionPoint => "pdp",
            Self::Subscriber => "subscriber",
            Self::You => "you",
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Idp => "IdP admin",
            Self::Sp => "SP admin",
            Self::Sender => "Sender",
            Self::Receiver => "Receiver",
            Self::Browser => "Browser user",
            Self::DecisionPoint => "PDP admin",
            Self::Subscriber => "Subscriber",
            Self::You => "You",
        }
    }
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub(crate) code: &'static str,
    /// The usual one; `about` names any exception.
    pub(crate) severity: Severity,
    /// Completes "The login failed: ...".
    pub(crate) title: &'static str,
    pub(crate) about: &'static str,
    pub(crate) actor: Actor,
    pub(crate) fix: &'static str,
    /// Empty where no standard speaks.
    pub(crate) spec: &'static str,
}

#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub(crate) rule: &'static Rule,
    pub(crate) severity: Severity,
    pub(crate) text: String,
    pub(crate) actor: Actor,
    pub(crate) fix: Cow<'static, str>,
    pub(crate) message: Option<usize>,
    pub(crate) spot: Option<Spot>,
    pub(crate) exchange: Option<usize>,
    pub(crate) story: Option<Story>,
    pub(crate) comparison: Option<Box<Comparison>>,
    /// The one change whose undoing makes a signature verify.
    pub(crate) explanation: Option<Cow<'static, str>>,
    /// A certificate that the user may want to copy.
    pub(crate) certificate: Option<Arc<PublicKey>>,
    /// The codes of the errors that this warning accounts for, in the same story.
    pub(crate) explains: &'static [&'static str],
    /// Kept out of the way unless the user asks for everything.
    pub(crate) quiet: bool,
    /// The index of the finding that this one follows from.
    pub(crate) consequence_of: Option<usize>,
}

impl Rule {
    pub(super) fn found(&'static self, text: impl Into<String>) -> Finding {
        Finding {
            rule: self,
            severity: self.severity,
            text: text.into(),
            actor: self.actor,
            fix: self.fix.into(),
            message: None,
            spot: None,
            exchange: None,
            story: None,
            comparison: None,
            explanation: None,
            certificate: None,
            explains: &[],
            quiet: false,
            consequence_of: None,
        }
    }
}

impl Finding {
    pub(crate) fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub(super) fn is(&self, rule: &Rule) -> bool {
        self.rule.code == rule.code
    }

    pub(super) fn at(self, spot: Spot) -> Self {
        Self { spot: Some(spot), ..self }
    }

    pub(super) fn severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    pub(super) fn warning(self) -> Self {
        self.severity(Severity::Warning)
    }

    pub(super) fn fix(self, actor: Actor, fix: impl Into<Cow<'static, str>>) -> Self {
        Self { actor, fix: fix.into(), ..self }
    }

    /// Each side is a label and a value.
    pub(super) fn compare(self, expected: (&'static str, &str), actual: (&'static str, &str)) -> Self {
        Self { comparison: Some(Box::new(Comparison::new(expected, actual))), ..self }
    }

    /// Two values that are not meant to be equal, such as times, so no difference is marked.
    pub(super) fn contrast(self, expected: (&'static str, &str), actual: (&'static str, &str)) -> Self {
        Self { comparison: Some(Box::new(Comparison::unmarked(expected, actual))), ..self }
    }

    pub(super) fn in_message(self, flow: &Flow, index: usize) -> Self {
        let message = &flow.messages[index];
        let (sender, receiver) = match () {
            _ if message.is("AuthnRequest") => (Actor::Sp, Actor::Idp),
            _ if message.is_login_response() || message.kind() == "Assertion" => (Actor::Idp, Actor::Sp),
            _ if message.is_authz_query() => (Actor::Sp, Actor::DecisionPoint),
            _ if message.is_authz_answer() => (Actor::DecisionPoint, Actor::Sp),
            _ => (Actor::Sender, Actor::Receiver),
        };
        let actor = match self.actor {
            Actor::Sender => sender,
            Actor::Receiver => receiver,
            actor => actor,
        };
        Self { message: Some(index), story: self.story.or(flow.travels[index].story), actor, ..self }
    }

    pub(super) fn in_login(self, login: usize, exchange: Option<usize>) -> Self {
        Self { story: Some(Story::Login(login)), exchange, ..self }
    }
}
