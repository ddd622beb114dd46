//! What a product demands of a message beyond the standard, as a selection of values and conditions on them.

use std::sync::OnceLock;

use jiff::SignedDuration;
use regex_lite::Regex;
use serde::Deserialize;

use super::fix_text::FixText;
use super::setting_kind::SettingKind;
use crate::base::time::parse_duration;

/// The element at which a demand's paths start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Part {
    /// An AuthnRequest, which the IdP receives.
    Request,
    /// A successful Response, which the SP receives.
    Response,
    /// Each readable assertion in one.
    Assertion,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Level {
    /// The vendor documents it, and the message alone shows the breach.
    Error,
    /// It hangs on a setting, or is advice.
    Warning,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Requirement {
    pub(crate) of: Part,
    /// Local names joined by `/`, perhaps ending in `@Name`. `**` is any depth, and `|` parts other paths.
    pub(crate) path: Option<String>,
    /// In place of `path`: the values of the SAML attributes with these names. A final `*` stands for any ending.
    #[serde(default)]
    pub(crate) attributes: Vec<String>,
    /// The demand holds only where each of these paths leads somewhere.
    #[serde(default)]
    pub(crate) when: Vec<String>,
    pub(crate) min: Option<usize>,
    pub(crate) max: Option<usize>,
    /// Each value must fit this as a whole.
    pub(crate) matches: Option<Expression>,
    /// At least one value must fit this as a whole.
    pub(crate) some: Option<Expression>,
    /// No value may fit this as a whole.
    pub(crate) never: Option<Expression>,
    /// Each value must be a whole number from the first to the second.
    pub(crate) between: Option<[i64; 2]>,
    /// The most bytes in all values together.
    pub(crate) total_bytes: Option<usize>,
    #[serde(default)]
    pub(crate) unique: bool,
    /// Each value is a time at most this long before the delivery.
    pub(crate) max_age: Option<Span>,
    /// Each value is a time at least this long after the delivery.
    pub(crate) min_ahead: Option<Span>,
    pub(crate) level: Level,
    /// So many working logins breach it that it is worth naming only as a suspect for a refusal.
    #[serde(default)]
    pub(crate) after_refusal: bool,
    /// It is a limit on what the product sends, so it holds where the product wrote the message.
    #[serde(default)]
    pub(crate) as_sender: bool,
    /// The finding code, if another fits better than `receiver-requirement`.
    pub(crate) fault: Option<String>,
    /// The vendor's code for the refusal.
    pub(crate) code: Option<String>,
    /// Completes "<Product> demands that ...".
    pub(crate) that: String,
    pub(crate) fix: FixText,
    /// What the sender must change.
    pub(crate) setting: Option<SettingKind>,
    pub(crate) source: String,
}

impl Requirement {
    pub(super) fn check(&self) -> Result<(), String> {
        if self.path.is_some() != self.attributes.is_empty() {
            return Err("it needs either `path` or `attributes`".into());
        }
        let on_count = self.min.is_some() || self.max.is_some() || self.total_bytes.is_some() || self.unique;
        let on_text = self.expressions().next().is_some() || self.between.is_some();
        if !on_count && !on_text && self.max_age.is_none() && self.min_ahead.is_none() {
            return Err("it sets no condition, such as `min`, `max` or `matches`".into());
        }
        let is_name = |step: &str| !step.is_empty() && step.chars().all(char::is_alphanumeric);
        for path in self.path.iter().chain(&self.when).flat_map(|paths| paths.split('|')) {
            let (steps, last) = path.rsplit_once('/').unwrap_or(("**", path));
            if !steps.split('/').all(|step| step == "**" || is_name(step)) || !is_name(last.trim_start_matches('@')) {
                return Err(format!("`{path}` is no path; write it as in Subject/NameID/@Format, with no prefixes"));
            }
        }
        self.expressions().try_for_each(|expression| expression.compile().map(drop))
    }

    fn expressions(&self) -> impl Iterator<Item = &Expression> {
        [&self.matches, &self.some, &self.never].into_iter().flatten()
    }
}

/// A regular expression, compiled when first used.
#[derive(Debug, Deserialize)]
#[serde(from = "String")]
pub(crate) struct Expression {
    source: String,
    compiled: OnceLock<Option<Regex>>,
}

impl From<String> for Expression {
    fn from(source: String) -> Self {
        Self { source, compiled: OnceLock::new() }
    }
}

impl Expression {
    fn compile(&self) -> Result<Regex, String> {
        let whole = Regex::new(&format!("^(?s:{})$", self.source));
        whole.map_err(|error| format!("`{}` is no regular expression: {error}", self.source))
    }

    pub(crate) fn fits(&self, value: &str) -> bool {
        self.compiled.get_or_init(|| self.compile().ok()).as_ref().is_some_and(|regex| regex.is_match(value))
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Span {
    pub(crate) length: SignedDuration,
}

impl TryFrom<String> for Span {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        parse_duration(&text).map(|length| Self { length })
    }
}
