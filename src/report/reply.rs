//! A message that can be sent as it is: one addressee, the cause, the evidence, and numbered steps.
//!
//! Its reader has no ssoscope, so it names no option and no key. Lines are not wrapped, so that values stay whole.

use std::collections::BTreeSet;

use super::letter::{Letter, is_hidden};
use super::outline::MOST_ITEMS;
use super::references;
use crate::analysis::Analysis;
use crate::base::text::capitalize;
use crate::base::time::show;
use crate::crypto::{PublicKey, abridged};
use crate::decode::masks::holds_pseudonym;
use crate::diagnosis::verdict::{Caveat, Unfinished};
use crate::diagnosis::{RankedFinding, Verdict};
use crate::finding::comparison::NearMiss;
use crate::finding::{Actor, Basis, Comparison, FindingId, Rule, RuleKind};
use crate::knowledge::recording;
use crate::present::answer::{Answer, Evidence};
use crate::present::fix::{self, Remedy};
use crate::present::names::Names;
use crate::present::next_steps::{self, Wanted};
use crate::present::{finding, groups, verdict};

/// Of possible causes, or of further errors.
const MOST_OTHERS: usize = 3;

/// The party that a reply is for, where either side could act.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Addressee {
    /// The application
    Sp,
    /// The identity provider
    Idp,
}

impl Addressee {
    fn actor(self) -> Actor {
        if self == Self::Sp { Actor::Sp } else { Actor::Idp }
    }

    /// The party that the reply goes to only if the user chooses it.
    pub(crate) fn alternative(cause: &RankedFinding) -> Option<Self> {
        let other = Remedy::of_other_side(cause)?;
        [Self::Sp, Self::Idp].into_iter().find(|addressee| addressee.actor() == other.actor)
    }
}

/// What a reply takes from the analysis before redaction. It is only what is public or our own: no personal value.
pub(crate) struct Original {
    /// The verdict, where there is no error. A copy has no signature left to check, so its own may claim too much.
    verdict: Option<Verdict>,
    /// The certificates that the cause compares, each with its label.
    certificates: Vec<(&'static str, String)>,
    /// Findings abridge them.
    fingerprints: Vec<String>,
}

impl Original {
    pub(crate) fn of(analysis: &Analysis) -> Self {
        let messages = analysis.findings.iter().take(MOST_ITEMS).filter_map(|finding| finding.message);
        let signatures = messages.flat_map(|id| &analysis.flow.messages[id].signatures).take(MOST_ITEMS);
        let keys =
            signatures.flat_map(|signature| signature.embedded.iter().chain(&signature.trusted)).take(MOST_ITEMS);
        Self {
            verdict: Some(analysis.verdict.clone()).filter(|verdict| !verdict.unchecked().is_empty()),
            certificates: analysis.cause().map(|cause| compared_certificates(analysis, cause)).unwrap_or_default(),
            fingerprints: keys.filter_map(|key| Some(key.certificate.as_ref()?.sha256.clone())).collect(),
        }
    }

    /// Gives a redacted copy the verdict that only its original can know.
    pub(crate) fn restore_verdict(&self, copy: &mut Analysis) {
        if let Some(verdict) = self.verdict.clone().filter(|_| copy.cause.is_none()) {
            copy.verdict = verdict;
        }
    }
}

fn compared_certificates(analysis: &Analysis, cause: &RankedFinding) -> Vec<(&'static str, String)> {
    const MOST_TRUSTED: usize = 4;
    let Some(used) = &cause.certificate else { return Vec::new() };
    let describe = |label, key: &PublicKey| {
        let certificate = key.certificate.as_ref()?;
        Some((label, format!("SHA-256 {}, valid from {}", certificate.sha256, certificate.dates())))
    };
    let mut signatures = cause.message.into_iter().flat_map(|id| &analysis.flow.messages[id].signatures);
    let distrusting = signatures.find(|signature| !signature.trusted.iter().any(|trusted| trusted.is_same_key(used)));
    let trusted = distrusting.into_iter().flat_map(|signature| &signature.trusted).take(MOST_TRUSTED);
    let trusted = trusted.filter_map(|key| describe("Configured certificate", key));
    describe("Certificate used", used).into_iter().chain(trusted).collect()
}

/// All words from the input come from `shown`, which is the redacted copy unless the user has asked otherwise.
pub(crate) fn write(shown: &Analysis, original: &Original, addressee: Option<Addressee>) -> String {
    let mut letter = Letter::default();
    let why_no_session = match shown.verdict {
        Verdict::Unfinished { state: Unfinished::NoSession(remark), .. } => remark,
        _ => None,
    };
    match (&shown.verdict, shown.cause.or(shown.verdict.warning()).or(why_no_session)) {
        (Verdict::Redacted(rule), _) => redacted_failure(&mut letter, shown, rule),
        (_, Some(cause)) if shown.findings[cause].fix.actor == Actor::Subscriber => {
            return for_subscriber(&shown.findings[cause]);
        }
        (_, Some(cause)) => failure(&mut letter, shown, cause, original, addressee),
        (_, None) => no_failure(&mut letter, shown),
    }
    requests(&mut letter, shown);
    let references = references::of(shown);
    // A user has no logs.
    let is_for_user = shown.cause().is_some_and(|cause| cause.fix.actor == Actor::Browser);
    if !references.is_empty() && !is_for_user {
        letter.heading("To find this in your logs");
        references.iter().for_each(|(label, value)| letter.value(label, value));
    }
    original.fingerprints.iter().fold(letter.finish(), |text, whole| text.replace(&abridged(whole), whole))
}

fn failure(
    letter: &mut Letter,
    analysis: &Analysis,
    cause: FindingId,
    original: &Original,
    addressee: Option<Addressee>,
) {
    let answer = Answer::of(analysis, cause);
    let is_chosen = |remedy: &&Remedy| Some(remedy.actor) == addressee.map(Addressee::actor);
    let remedy = answer.other_side.as_ref().filter(is_chosen).or(answer.remedy.as_ref());
    let remedy = remedy.filter(|remedy| remedy.actor != Actor::You);
    letter.head(remedy.map_or(CUSTOMER, |remedy| &remedy.addressee), &verdict::reply_subject(analysis));

    letter.heading("Cause");
    letter.sentence(&answer.statement);
    let is_shown = |evidence: &&Evidence| !matches!(evidence, Evidence::Values(both) if !can_show(both));
    let evidence: Vec<&Evidence> = answer.evidence.iter().filter(is_shown).collect();
    if !evidence.is_empty() || !original.certificates.is_empty() {
        letter.heading("Evidence");
    }
    original.certificates.iter().for_each(|(label, certificate)| letter.value(label, certificate));
    let recorded = analysis.findings[cause].recorded.iter().flat_map(|recorded| &recorded.certificates).next();
    for evidence in evidence {
        match evidence {
            Evidence::Values(_) if !original.certificates.is_empty() => {}
            Evidence::Observation(sentence) if !original.certificates.is_empty() && Some(sentence) == recorded => {}
            Evidence::Values(both) => values(letter, both),
            Evidence::Observation(sentence) => letter.sentence(sentence),
            Evidence::Quotation(citation) => letter.quotation(&citation.source, &citation.words),
        }
    }
    let group = analysis.groups.groups.first().filter(|group| group.cause == Some(cause));
    group.iter().flat_map(|group| groups::distinctions(group)).for_each(|sentence| letter.sentence(&sentence));

    let Some(remedy) = remedy else { return possible_causes(letter, analysis, None) };
    letter.heading("Fix");
    letter.steps(&remedy.steps);
    possible_causes(letter, analysis, Some(remedy.actor));
    further_errors(letter, analysis, cause, remedy);
}

/// A subscriber has no logs, and no use for codes or IDs.
fn for_subscriber(cause: &RankedFinding) -> String {
    let (mut letter, remedy) = (Letter::default(), Remedy::of(cause));
    letter.head(&remedy.addressee, &finding::heading(cause));
    letter.heading("Cause");
    letter.sentence(&cause.text);
    letter.heading("Fix");
    letter.steps(&remedy.steps);
    letter.finish()
}

const CUSTOMER: &str = "the person who reported the problem";

/// The cause rests on something personal, so only its kind can be told.
fn redacted_failure(letter: &mut Letter, analysis: &Analysis, rule: &Rule) {
    letter.head(if rule.actor == Actor::You { CUSTOMER } else { rule.actor.name() }, &verdict::sentence(analysis));
    letter.heading("Cause");
    let title = format!("{}.", capitalize(&Names::GENERIC.fill(rule.title)));
    letter.sentence(if rule.meaning.is_empty() { &title } else { rule.meaning });
    letter.heading("Evidence");
    letter.sentence("The values that show this are personal, so they are left out of this message.");
    if !rule.fix.is_empty() {
        letter.heading("Fix");
        letter.steps(&rule.fix.iter().map(|step| Names::GENERIC.fill(step)).collect::<Vec<_>>());
    }
}

fn no_failure(letter: &mut Letter, analysis: &Analysis) {
    if matches!(analysis.verdict, Verdict::NothingChecked) {
        letter.head(CUSTOMER, "We need more information about the failed login");
        letter.heading("What we found");
        return letter.sentence("What you sent does not show why the login failed.");
    }
    if let Verdict::NoError { expired: Some(end), caveat: Some(Caveat::Warning(warning)) } = analysis.verdict
        && analysis.findings[warning].fix.actor == Actor::You
    {
        letter.head(CUSTOMER, "We need a complete copy of a new login");
        letter.heading("What we found");
        letter.sentence(&analysis.findings[warning].text);
        return letter.sentence(&format!(
            "What you sent expired on {}. That is normal for an old copy, and does not show why a login failed.",
            show(end)
        ));
    }
    letter.head(CUSTOMER, "The result of our check of your login");
    letter.heading("What we found");
    letter.sentence(&format!("{}.", verdict::sentence(analysis)));
    possible_causes(letter, analysis, None);
}

/// A step that is for someone other than `reader` names its addressee.
fn possible_causes(letter: &mut Letter, analysis: &Analysis, reader: Option<Actor>) {
    let suspects = analysis.findings.iter().filter(|finding| finding.is_listed() && finding.basis == Basis::Suspected);
    // The fix for an error code covers its reasons, and a lead in the message says more than an error text's guess.
    let covered = analysis.cause().filter(|cause| !cause.fix.is_default).map(|cause| cause.rule.code);
    let seen = suspects.clone().filter(|suspect| suspect.reported_error.is_none());
    let seen: BTreeSet<_> = seen.filter_map(|suspect| suspect.rule.setting).collect();
    let has_own_fix = |cause: &RankedFinding| cause.quote.as_ref().is_some_and(|quote| quote.entry().fix.is_some());
    let is_cause_known = analysis.cause().is_some_and(|cause| !cause.rule.is_vague() || has_own_fix(cause));
    let is_repeat = |suspect: &RankedFinding| {
        let is_seen = suspect.rule.setting.is_some_and(|setting| seen.contains(&setting));
        Some(suspect.rule.code) == covered
            || suspect.reported_error.is_some() && (is_seen || is_cause_known || suspect.rule.is_vague())
    };
    let suspects: Vec<&RankedFinding> = suspects.filter(|suspect| !is_repeat(suspect)).take(MOST_OTHERS).collect();
    if suspects.is_empty() {
        return;
    }
    letter.heading(if suspects.len() == 1 { "A possible cause" } else { "Possible causes, the most likely first" });
    let describe = |suspect: &&RankedFinding| {
        let (heading, check) = (finding::heading(suspect), fix::how_to_check(suspect, reader));
        let text = suspect.text.to_lowercase();
        let is_in_text = suspect.text == suspect.rule.meaning
            || heading.to_lowercase().split(' ').all(|word| word.len() <= 3 || text.contains(word));
        if is_in_text { format!("{} {check}", suspect.text) } else { format!("{heading}. {} {check}", suspect.text) }
    };
    letter.steps(&suspects.iter().map(describe).collect::<Vec<_>>());
}

fn further_errors(letter: &mut Letter, analysis: &Analysis, cause: FindingId, remedy: &Remedy) {
    let mut told = vec![analysis.findings[cause].rule];
    for finding in analysis.findings.iter().filter(|finding| finding.is_listed() && finding.is_error()) {
        let is_new = finding.consequence_of.is_none()
            && finding.rule.kind != RuleKind::SilentFailure
            && !finding.rule.is_vague()
            && !told.contains(&finding.rule)
            && told.len() <= MOST_OTHERS;
        let Some(other) = is_new.then(|| Remedy::of(finding)).filter(|other| other.addressee == remedy.addressee)
        else {
            continue;
        };
        told.push(finding.rule);
        letter.heading(&format!("Another error: {}", finding::title(finding)));
        letter.sentence(&finding.text);
        finding.comparison.iter().filter(|both| can_show(both)).for_each(|both| values(letter, both));
        letter.steps(&other.steps.into_iter().filter(|step| !remedy.steps.contains(step)).collect::<Vec<_>>());
    }
}

/// Hidden values show no difference.
fn can_show(both: &Comparison) -> bool {
    !is_hidden(&both.expected.value) && !is_hidden(&both.actual.value)
}

fn values(letter: &mut Letter, both: &Comparison) {
    for side in [&both.expected, &both.actual] {
        letter.value(&capitalize(side.label), if side.value.is_empty() { "(none)" } else { &side.value });
    }
    // Any two pseudonyms are a few characters apart.
    let is_masked = holds_pseudonym(&both.expected.value) || holds_pseudonym(&both.actual.value);
    let hint = both.hint.filter(|hint| !is_masked || *hint != NearMiss::Typo.name());
    hint.iter().for_each(|hint| letter.sentence(&format!("The values differ by {hint}.")));
}

fn requests(letter: &mut Letter, analysis: &Analysis) {
    let wanted = next_steps::wanted(analysis);
    if wanted.is_empty() {
        return;
    }
    let is_optional = matches!(
        analysis.verdict,
        Verdict::NoError { .. } | Verdict::ProbablySucceeded(_) | Verdict::IdpAnswered { answered: 1.., .. }
    );
    letter.heading(if is_optional { "If the login fails, please send us" } else { "Please send us" });
    letter.steps(&wanted.iter().map(|wanted| format!("{}.", capitalize(wanted.words()))).collect::<Vec<_>>());
    if !wanted.iter().any(|wanted| matches!(wanted, Wanted::Recording)) {
        return;
    }
    let user_agent = analysis.flow.exchanges.iter().find_map(|exchange| exchange.request_headers.get("user-agent"));
    for browser in recording::browsers(user_agent) {
        letter.heading(&format!("How to record a HAR file in {}", browser.name));
        letter.steps(&browser.steps);
    }
    letter.gap();
    letter.sentence(
        "The file can contain the password and session cookies. Use a test account if you can, and send \
                     the file through a secure channel.",
    );
}
