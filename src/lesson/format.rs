//! A lesson file as it is written. Values keep their spans, so that a mistake can name its line.

use serde::Deserialize;
use toml::Spanned;

use crate::settings::Written;

pub(super) type Text = Spanned<String>;
pub(super) type Number = Spanned<usize>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct File {
    pub(super) title: Text,
    pub(super) files: Option<Vec<Text>>,
    pub(super) metadata: Option<Vec<Text>>,
    pub(super) keys: Option<Vec<Text>>,
    #[serde(default)]
    pub(super) settings: Written,
    #[serde(default)]
    pub(super) page: Vec<Spanned<Page>>,
    #[serde(default)]
    pub(super) drill: Vec<Spanned<Drill>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Page {
    pub(super) text: Text,
    pub(super) view: Option<Spanned<Showing>>,
    pub(super) step: Option<Number>,
    pub(super) message: Option<Number>,
    pub(super) field: Option<Text>,
    pub(super) row: Option<Text>,
    pub(super) at: Option<Text>,
    pub(super) files: Option<Vec<Text>>,
    pub(super) metadata: Option<Vec<Text>>,
    pub(super) keys: Option<Vec<Text>>,
    #[serde(default)]
    pub(super) settings: Written,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Drill {
    pub(super) title: Text,
    pub(super) ticket: Text,
    pub(super) cause: Text,
    pub(super) answer: Text,
    pub(super) wrong: Spanned<Vec<Text>>,
    #[serde(default)]
    pub(super) also: Vec<Spanned<Address>>,
    #[serde(default)]
    pub(super) hints: Vec<Text>,
    pub(super) debrief: Option<Text>,
    pub(super) files: Option<Vec<Text>>,
    pub(super) metadata: Option<Vec<Text>>,
    pub(super) keys: Option<Vec<Text>>,
    #[serde(default)]
    pub(super) settings: Written,
}

/// A place by the numbers and names that the screen shows.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Address {
    pub(super) step: Option<Number>,
    pub(super) message: Option<Number>,
    pub(super) field: Option<Text>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Showing {
    Timeline,
    Summary,
    Tree,
    Findings,
    Source,
    ExactSource,
    Http,
    Signed,
}
