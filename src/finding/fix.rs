//! What must be done about a finding, in parts. `present` puts them into words for each kind of reader.

use std::borrow::Cow;

use super::actor::{Actor, Party};
use crate::knowledge::products::{FixText, SettingKind};

/// A static sentence may hold placeholders, which `present::names` fills in: `{sp}`, `{idp}`, `{sender}`, `{receiver}`,
/// `{expected}` and `{actual}`. Words after a bar stand in for what is not known: `{expected|the SP's entity ID}`.
/// A sentence that was built at run time may hold a payload's text, and is left as it is.
pub(crate) type Sentence = Cow<'static, str>;

#[derive(Clone, Debug)]
pub(crate) struct Fix {
    /// A rule may leave this as the sender or the receiver. The diagnosis decides who that is.
    pub(crate) actor: Actor,
    /// The actor by name, where the rule knows it and no login does.
    pub(crate) party: Option<Party>,
    /// How to confirm a suspected fault before acting on it.
    pub(crate) check: Option<Sentence>,
    /// Instructions that can be followed without ssoscope.
    pub(crate) steps: Vec<Sentence>,
    /// What the other party could do instead, where either side can be made to fit the other.
    pub(crate) other_side: Vec<Sentence>,
    /// What the user of ssoscope can do. It may name options, so a reply leaves it out.
    pub(crate) hint: Option<Sentence>,
    /// The setting to change, so that it can be named in a product's own words.
    pub(crate) setting: Option<SettingKind>,
    /// Whether the steps and the hint are still the rule's own, so that a variant of the rule may replace them.
    pub(crate) is_default: bool,
}

/// One step or several.
pub(crate) trait Steps {
    fn into_steps(self) -> Vec<Sentence>;
}

impl Steps for &'static str {
    fn into_steps(self) -> Vec<Sentence> {
        vec![self.into()]
    }
}

impl Steps for String {
    fn into_steps(self) -> Vec<Sentence> {
        vec![self.into()]
    }
}

impl Steps for &[&'static str] {
    fn into_steps(self) -> Vec<Sentence> {
        self.iter().copied().map(Sentence::from).collect()
    }
}

impl Steps for &'static FixText {
    fn into_steps(self) -> Vec<Sentence> {
        self.steps().map(Sentence::from).collect()
    }
}

impl<Step: Into<Sentence>, const COUNT: usize> Steps for [Step; COUNT] {
    fn into_steps(self) -> Vec<Sentence> {
        self.into_iter().map(Into::into).collect()
    }
}

impl<Step: Into<Sentence>> Steps for Vec<Step> {
    fn into_steps(self) -> Vec<Sentence> {
        self.into_iter().map(Into::into).collect()
    }
}
