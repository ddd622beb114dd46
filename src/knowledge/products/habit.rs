//! The ways in which a provider departs from the standard on purpose, so that healthy traffic looks faulty.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::fix_text::FixText;
use super::hints::has_shape;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Habit {
    /// The shape of each field by which a message is known to have it.
    when: BTreeMap<String, String>,
    /// The codes of the findings that it explains.
    pub(crate) excuses: Vec<String>,
    /// The one field that such a finding must be about.
    pub(crate) at: Option<String>,
    /// The provider's own APIs besides its issuer's server, which have no trouble with it.
    #[serde(default)]
    harmless_at: Vec<String>,
    pub(crate) title: String,
    pub(crate) means: String,
    /// What the application must do if it rejects the message. Without one, the habit is harmless.
    pub(crate) fix: Option<FixText>,
}

impl Habit {
    pub(crate) fn is_harmless_at(&self, server: &str) -> bool {
        self.harmless_at.iter().any(|shape| has_shape(server, shape))
    }

    pub(crate) fn fits<'a>(&self, field: impl Fn(&str) -> Option<&'a str>) -> bool {
        self.when.iter().all(|(name, shape)| field(name).is_some_and(|value| has_shape(value, shape)))
    }
}
