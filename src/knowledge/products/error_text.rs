//! One error of a product: its wordings, and what it means.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::fix_text::FixText;
use super::hints::Role;
use super::keywords;
use super::pattern::{self, Pattern};
use super::setting_kind::SettingKind;
use crate::decode::plain_text::Plain;
use crate::decode::words::words;

/// About eight words.
const TELLING_WEIGHT: usize = 40;

/// Who must act on an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Who {
    Idp,
    Sp,
    /// One side must be made to equal the other.
    Either,
    /// Whoever has the wrong time.
    Clocks,
    User,
    /// These four are the parties of pay TV.
    Pdp,
    Subscriber,
    Programmer,
    Adobe,
}

/// The standards that an error text or a setting belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Standard {
    Saml,
    /// OAuth 2.0, OpenID Connect and JWT.
    Oidc,
}

impl Standard {
    pub(crate) const ALL: [Self; 2] = [Self::Saml, Self::Oidc];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Saml => "SAML",
            Self::Oidc => "OpenID Connect",
        }
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ErrorText {
    /// The vendor's own code.
    pub(crate) code: Option<String>,
    pub(crate) texts: Vec<Pattern>,
    /// Words that are too general count only with one of these nearby.
    #[serde(default)]
    pub(crate) near: Vec<String>,
    /// The words are not special to SSO, so they count only where the text is about SSO or has the product's marks.
    #[serde(default)]
    pub(crate) general: bool,
    /// Other products use these words too, so they show this one only beside its marks.
    #[serde(default)]
    pub(crate) common: bool,
    /// It wraps or follows other errors, so a more exact one beside it is the better cause.
    #[serde(default)]
    pub(crate) wraps: bool,
    /// The words only suggest its faults, even if there is just one.
    #[serde(skip)]
    pub(crate) is_hint: bool,
    /// The words only lead up to the reason, which is the next paragraph.
    #[serde(default)]
    pub(crate) reason_follows: bool,
    /// The user can mend it on the spot, as with a wrong password.
    #[serde(default, rename = "mendable")]
    pub(crate) user_recoverable: bool,
    /// The role in which a product that has both says this.
    pub(crate) said_as: Option<Role>,
    /// Finding codes. Several mean that the words do not say which; none, that they only tell of a refusal.
    #[serde(default)]
    pub(crate) faults: Vec<String>,
    pub(crate) protocol: Option<Standard>,
    /// This and `means` are those of the fault, unless they are set.
    pub(crate) who: Option<Who>,
    #[serde(default)]
    pub(crate) means: String,
    pub(crate) misleads: Option<String>,
    /// In place of the finding's usual fix.
    pub(crate) fix: Option<FixText>,
    /// In place of the setting that the finding usually names.
    pub(crate) setting: Option<SettingKind>,
    #[serde(default)]
    pub(crate) example: String,
}

/// A `[[texts]]` table: wordings by their faults, which need no words of their own.
#[derive(Deserialize)]
pub(super) struct TextTable {
    protocol: Option<Standard>,
    said_as: Option<Role>,
    who: Option<Who>,
    #[serde(default)]
    near: Vec<String>,
    #[serde(default)]
    general: bool,
    #[serde(default)]
    common: bool,
    #[serde(default)]
    wraps: bool,
    /// A key is one or more faults, with spaces between them.
    #[serde(flatten)]
    by_faults: BTreeMap<String, Vec<Pattern>>,
}

/// The key for texts that tell of a failed login and name no fault.
const NO_FAULT: &str = "unknown";

impl TextTable {
    pub(super) fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.by_faults.values().flatten()
    }

    pub(super) fn into_entries(self) -> Vec<ErrorText> {
        let Self { protocol, said_as, who, near, general, common, wraps, by_faults } = self;
        let entry = |faults: &str, pattern: Pattern| {
            let code = keywords::leading_code(&pattern.source).map(String::from);
            let code_alone = code.clone().filter(|code| *code != pattern.source).map(Pattern::from);
            ErrorText {
                code,
                texts: [pattern].into_iter().chain(code_alone).collect(),
                faults: faults.split_whitespace().filter(|fault| *fault != NO_FAULT).map(String::from).collect(),
                near: near.clone(),
                common: common || general,
                wraps: wraps || faults == NO_FAULT,
                protocol,
                said_as,
                who,
                general,
                ..ErrorText::BLANK
            }
        };
        let mut entries = Vec::new();
        for (faults, patterns) in by_faults {
            entries.extend(patterns.into_iter().map(|pattern| entry(&faults, pattern)));
        }
        entries
    }
}

impl ErrorText {
    pub(crate) const BLANK: Self = Self {
        code: None,
        texts: Vec::new(),
        near: Vec::new(),
        general: false,
        common: false,
        wraps: false,
        is_hint: false,
        reason_follows: false,
        user_recoverable: false,
        said_as: None,
        faults: Vec::new(),
        protocol: None,
        who: None,
        means: String::new(),
        misleads: None,
        fix: None,
        setting: None,
        example: String::new(),
    };

    /// Tells it from the other entries of its file.
    pub(crate) fn name(&self) -> &str {
        self.wordings().next().unwrap_or(&self.example)
    }

    /// The fault, where the words leave no doubt.
    pub(crate) fn only_fault(&self) -> Option<&str> {
        if let [fault] = &self.faults[..] { Some(fault.as_str()).filter(|_| !self.is_hint) } else { None }
    }

    pub(crate) fn wordings(&self) -> impl Iterator<Item = &str> {
        self.texts.iter().map(|pattern| pattern.source.as_str())
    }

    /// Pages and people leave the code off a long text, which is telling enough without it.
    pub(crate) fn with_uncoded_texts(mut self) -> Self {
        let uncoded = |pattern: &Pattern| {
            let words = pattern.source.strip_prefix(self.code.as_deref()?)?.strip_prefix(": ")?;
            (pattern::weight(words) >= TELLING_WEIGHT).then(|| Pattern::from(words.to_owned()))
        };
        let uncoded: Vec<Pattern> = self.texts.iter().filter_map(uncoded).collect();
        self.texts.extend(uncoded);
        self
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        if self.texts.is_empty() {
            return Err("`texts` is empty".into());
        }
        if self.example.is_empty() {
            return Ok(());
        }
        let example = Plain::of(&self.example);
        let words = words(&example.text);
        if self.texts.iter().all(|pattern| pattern.matches(&example.text, &words).next().is_none()) {
            return Err("none of its `texts` fits its `example`".into());
        }
        Ok(())
    }

    /// `surroundings` must be in lower case.
    pub(crate) fn counts_in(&self, surroundings: &str) -> bool {
        self.near.is_empty() || self.near.iter().any(|word| mentions(surroundings, &word.to_ascii_lowercase()))
    }
}

/// A short word must start a word of the text, or "sso" would be found in "processor".
fn mentions(text: &str, word: &str) -> bool {
    let stands_alone = |at: usize| !text[..at].ends_with(char::is_alphabetic);
    text.match_indices(word).any(|(at, _)| word.len() > 3 || !word.starts_with(char::is_alphabetic) || stands_alone(at))
}
