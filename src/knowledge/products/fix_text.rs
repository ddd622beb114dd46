//! The `fix` of an error text, a habit or a requirement.

use serde::Deserialize;

/// It has one step on each line.
#[derive(Clone, Debug, Deserialize)]
#[serde(transparent)]
pub(crate) struct FixText(String);

impl FixText {
    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    pub(crate) fn steps(&self) -> impl Iterator<Item = &str> {
        self.0.lines().map(str::trim).filter(|step| !step.is_empty())
    }
}

impl From<&str> for FixText {
    fn from(lines: &str) -> Self {
        Self(lines.into())
    }
}
