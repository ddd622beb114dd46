//! The differences between a working login and a failing one.
//!
//! IDs, timestamps, session indexes and cookie values always differ, and so are never compared.

use std::collections::BTreeSet;

use serde::{Serialize, Serializer};

use super::diff_fields::{Shown, fields_of};
use super::text::Style;
use crate::analysis::Analysis;
use crate::base::text::count;
use crate::finding::Comparison;
use crate::finding::comparison::NearMiss;
use crate::flow::{Login, LoginId};
use crate::present::{StyledText, Tone, verdict};

#[derive(Serialize)]
pub(crate) struct Difference {
    #[serde(serialize_with = "json_field")]
    pub(crate) field: String,
    pub(crate) good: Option<String>,
    pub(crate) bad: Option<String>,
}

impl Difference {
    pub(crate) fn comparison(&self) -> Comparison {
        let (good, bad) = (self.good.as_deref().unwrap_or("(absent)"), self.bad.as_deref().unwrap_or("(absent)"));
        let mut both = Comparison::new(("Working", good), ("Failing", bad));
        // Two statuses or dates a digit apart are not a typing mistake.
        both.hint = both.hint.filter(|hint| *hint != NearMiss::Typo.name());
        both
    }
}

/// The login that the verdict is about.
pub(crate) fn failing_login(bad: &Analysis) -> Option<LoginId> {
    bad.main_message().and_then(|message| bad.flow.login_of(message)).or(bad.flow.logins.last_key())
}

/// The login that is most like `failing`, among those that work if any do.
pub(crate) fn most_alike(good: &Analysis, failing: Option<&Login>, except: Option<LoginId>) -> Option<LoginId> {
    let likeness = |&id: &LoginId| {
        let login = &good.flow.logins[id];
        let same = |other: &Login| (other.sp == login.sp, other.requestor == login.requestor, other.kind == login.kind);
        (good.outcomes[id] == crate::diagnosis::Outcome::Success, failing.map(same))
    };
    good.flow.logins.keys().rev().filter(|&id| Some(id) != except).max_by_key(likeness)
}

pub(crate) fn compare(good: &Analysis, bad: &Analysis) -> Vec<Difference> {
    let failing = failing_login(bad);
    between(good, most_alike(good, failing.map(|id| &bad.flow.logins[id]), None), bad, failing)
}

/// The two analyses may be the same one.
pub(crate) fn between(
    good: &Analysis,
    working: Option<LoginId>,
    bad: &Analysis,
    failing: Option<LoginId>,
) -> Vec<Difference> {
    let faulted = failing.and_then(|id| bad.cause_of(id)?.comparison.as_ref()).map(|both| &both.actual.value);
    let (working, failing) = (working.map(|id| &good.flow.logins[id]), failing.map(|id| &bad.flow.logins[id]));
    let both = |has: fn(&Login) -> bool| working.is_some_and(has) && failing.is_some_and(has);
    let shown = Shown {
        login: both(|_| true),
        request: both(|login| login.request.is_some()),
        response: both(|login| login.response.is_some()),
        http: both(|login| !login.exchanges.is_empty()),
        request_exchange: both(|login| login.request_exchange.is_some()),
        delivery: both(|login| login.delivery.is_some()),
        cookies: good.flow.exchanges.iter().chain(bad.flow.exchanges.iter()).all(|exchange| exchange.shows_cookies),
    };
    let (one, other) = (fields_of(good, working, shown), fields_of(bad, failing, shown));
    let mut seen = BTreeSet::new();
    let fields = other.fields().chain(one.fields()).filter(|field| seen.insert(*field));
    let all = fields.map(|field| Difference { field: field.to_owned(), good: one.get(field), bad: other.get(field) });
    let mut differences: Vec<Difference> = all.filter(|difference| difference.good != difference.bad).collect();
    // Between two sites, most differences only name the other site.
    differences.sort_by_key(|difference| faulted.is_none() || difference.bad.as_ref() != faulted);
    differences
}

/// The message labels that `field` has in JSON, where they differ from those shown. Scripts depend on them.
const JSON_LABELS: [(&str, &str); 2] = [("XACML request:", "XACML query:"), ("XACML response:", "XACML answer:")];

fn json_field<S: Serializer>(field: &str, serializer: S) -> Result<S::Ok, S::Error> {
    let renamed = JSON_LABELS.iter().find_map(|(shown, json)| Some(format!("{json}{}", field.strip_prefix(shown)?)));
    serializer.serialize_str(renamed.as_deref().unwrap_or(field))
}

pub(crate) fn json(differences: &[Difference]) -> String {
    super::safe_json::to_string(&serde_json::json!({"schema": 1, "differences": differences}))
}

pub(crate) fn text(good: &Analysis, bad: &Analysis, differences: &[Difference], style: Style) -> String {
    let mut out = StyledText::new(style.width);
    for (label, analysis) in [("Working", good), ("Failing", bad)] {
        out.field(
            9,
            label,
            Tone::of(analysis.verdict.severity()),
            &format!("{} {}", verdict::mark(analysis), verdict::sentence(analysis)),
        );
    }
    out.gap();
    out.text(
        Tone::Plain,
        &format!("{}. IDs, timestamps and cookie values were not compared.", count(differences.len(), "difference")),
    );
    for difference in differences {
        out.heading(&difference.field);
        out.indented(2, |out| crate::present::comparison::draw(out, &difference.comparison()));
    }
    out.render(style.colour)
}
