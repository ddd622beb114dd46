//! A rule describes itself, so that nothing else has to know it by name.

use super::actor::Actor;
use super::basis::Suspicion;
use crate::knowledge::products::SettingKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Severity {
    /// A receiver that follows the specification would reject the message.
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

/// The order in which a receiver meets faults. Of two errors in one transaction, the earlier stage's is the cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    /// Decoding and parsing.
    Reading,
    /// Whether the SP and its callback URL are registered.
    Registration,
    /// The status of the response.
    Status,
    /// Tricks with the document's shape, which must be ruled out before a signature means anything.
    Structure,
    Decryption,
    Issuer,
    Signature,
    Schema,
    /// Whether it answers this request, and for the first time.
    Correlation,
    Addressing,
    Time,
    Profile,
    /// What it says of the user.
    Content,
    Logout,
    /// Pages, frames and cookies.
    Browser,
    Authorization,
    /// A final error that gives no reason by itself.
    Ending,
    /// The limits of the check itself.
    Checking,
}

/// How a finding relates to the other findings of its transaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RuleKind {
    /// Wrong in itself.
    Fault,
    /// A party returns an error within the protocol. It follows from a fault, where there is one.
    ProtocolError,
    /// The transaction fails without a protocol error. It follows from any fault or protocol error.
    SilentFailure,
    /// Valid by the standard, and hidden unless it becomes a possible cause.
    Lead,
    /// A state of affairs, such as a wrong clock. It is the cause where it explains an error.
    Circumstance,
}

/// The step of the timeline that a finding about an exchange or a login is marked on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ShownOn {
    Request,
    Reply,
    /// The step that should have come next, unless the finding names an exchange.
    Missing,
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub(crate) code: &'static str,
    /// Tells apart the rules that share the code `oauth-error`. Product files name such a rule by its reason.
    pub(crate) reason: Option<&'static str>,
    /// The usual one; `about` names any exception.
    pub(crate) severity: Severity,
    /// The field's own term for the fault, to follow "Login failed:".
    pub(crate) title: &'static str,
    /// For `explain` and the manual: what the fault is, and when the rule reports it.
    pub(crate) about: &'static str,
    /// One sentence on what went wrong, for a finding that rests only on an error text. It names no host.
    pub(crate) meaning: &'static str,
    /// How to confirm the fault, where an error text has it as one of several possible causes.
    pub(crate) check: &'static str,
    pub(crate) actor: Actor,
    /// The steps of the fix, in order. They must be possible without ssoscope.
    pub(crate) fix: &'static [&'static str],
    /// What the other party could do instead. Empty where only one side can act.
    pub(crate) other_side: &'static [&'static str],
    /// What the user of ssoscope can do, or empty. Only this and `about` may name an option.
    pub(crate) hint: &'static str,
    /// Empty where no standard speaks.
    pub(crate) spec: &'static str,
    pub(crate) stage: Stage,
    /// Its rank within the stage, from 1. A rule that names none comes last.
    pub(crate) priority: u8,
    pub(crate) kind: RuleKind,
    /// The rule whose fault this one sees again in another field.
    pub(crate) duplicate_of: Option<&'static Rule>,
    /// The same fault in other words, for the case in which the IdP is the receiver and the SP the sender.
    pub(crate) at_idp: Option<&'static Rule>,
    pub(crate) suspicion: Option<Suspicion>,
    pub(crate) shown_on: ShownOn,
    /// What the fix is to change, so that it can be named in a product's own words.
    pub(crate) setting: Option<SettingKind>,
    /// Whether it rests on keys, exact bytes or a wrapper, so that a redacted copy must record it.
    pub(crate) needs_original: bool,
    /// Whether it tells of what an element lacks, which a copy with parts left out cannot show.
    pub(crate) rests_on_absence: bool,
}

impl Rule {
    /// The usual values of all fields after `stage`. A test checks that each rule sets the required ones before it.
    pub(crate) const fn at_stage(stage: Stage) -> Self {
        Self {
            code: "",
            reason: None,
            severity: Severity::Error,
            title: "",
            about: "",
            meaning: "",
            check: "",
            actor: Actor::You,
            fix: &[],
            other_side: &[],
            hint: "",
            spec: "",
            stage,
            priority: u8::MAX,
            kind: RuleKind::Fault,
            duplicate_of: None,
            at_idp: None,
            suspicion: None,
            shown_on: ShownOn::Request,
            setting: None,
            needs_original: false,
            rests_on_absence: false,
        }
    }

    /// What product files and `explain` call it.
    pub(crate) fn name(&self) -> &'static str {
        self.reason.unwrap_or(self.code)
    }

    /// Whether it is the visible end of some other fault, where there is one.
    pub(crate) fn is_symptom(&self) -> bool {
        matches!(self.kind, RuleKind::ProtocolError | RuleKind::SilentFailure)
    }

    /// Whether it says only that something failed.
    pub(crate) fn is_vague(&self) -> bool {
        self.is_symptom() && self.reason.is_none()
    }
}

impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        self.code == other.code && self.reason == other.reason
    }
}
