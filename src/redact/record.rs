//! What the sender's keys and the exact bytes showed, which the copy can only repeat.

use super::gate::Gate;
use super::shape::Shape;
use crate::crypto::CheckedMessage;
use crate::diagnosis::RankedFinding;
use crate::finding::Rule;
use crate::knowledge::products;
use crate::present::fix;
use crate::present::names::Names;
use crate::rules;
use crate::scan::{Recorded, RecordedFinding, RecordedSignature};

pub(super) fn of(message: &CheckedMessage, findings: &[&RankedFinding], gate: &mut Gate) -> Recorded {
    // An earlier copy's record is input like any other.
    let (record, shape) = match &message.payload.recorded {
        Some(earlier) => (earlier.clone(), Shape::Prose),
        None => (unredacted(message, findings), Shape::Remark),
    };
    Recorded {
        signatures: record.signatures.iter().map(|original| signature(original, gate)).collect(),
        findings: record.findings.iter().filter_map(|original| finding(original, shape, gate)).collect(),
    }
}

fn unredacted(message: &CheckedMessage, findings: &[&RankedFinding]) -> Recorded {
    let signatures = message.signatures.iter().map(|signature| RecordedSignature {
        covers: signature.covers.clone(),
        status: signature.status().name().into(),
        key: signature.trust().map(|trust| trust.name().into()),
    });
    let findings = findings.iter().map(|finding| {
        // Certificates are public, but a digest would let a guess at the content be tested.
        let keys = finding.comparison.as_ref().filter(|_| finding.certificate.is_some());
        let keys = keys.map(|both| format!("Trusted: {}. Signed with: {}.", both.expected.value, both.actual.value));
        RecordedFinding {
            code: finding.rule.code.into(),
            severity: finding.severity.name().into(),
            headline: finding.headline.as_ref().map(|headline| Names::of(finding).sentence(headline)),
            text: finding.text.clone(),
            certificates: keys,
            who: finding.fix.actor.code().into(),
            fix: finding.fix.steps.iter().map(|step| Names::of(finding).sentence(step)).collect::<Vec<_>>().join("\n"),
            hint: fix::hint(finding),
            explanation: finding.explanation.as_deref().map(String::from),
            is_paste_damage: finding.is_paste_damage,
        }
    });
    Recorded { signatures: signatures.collect(), findings: findings.collect() }
}

fn signature(original: &RecordedSignature, gate: &mut Gate) -> RecordedSignature {
    let mut name = |text: &String| gate.pass(Shape::Name, text).release();
    RecordedSignature {
        covers: name(&original.covers),
        status: name(&original.status),
        key: original.key.as_ref().map(name),
    }
}

fn finding(original: &RecordedFinding, wording: Shape, gate: &mut Gate) -> Option<RecordedFinding> {
    let rule = rules::by_code(&original.code)?;
    let mut sentence = |text: &str| match rule.fix.iter().chain([&rule.hint]).find(|known| **known == text) {
        Some(known) => gate.literal(known).release(),
        None => wording_of(rule, text, wording, gate),
    };
    let fix = original.fix.lines().map(&mut sentence).collect::<Vec<_>>().join("\n");
    let [headline, hint, certificates] =
        [&original.headline, &original.hint, &original.certificates].map(|text| text.as_deref().map(&mut sentence));
    Some(RecordedFinding {
        code: gate.literal(rule.code).release(),
        severity: gate.pass(Shape::Name, &original.severity).release(),
        text: wording_of(rule, &original.text, wording, gate),
        who: gate.pass(Shape::Name, &original.who).release(),
        headline,
        fix,
        hint,
        certificates,
        explanation: original.explanation.as_ref().map(|explanation| gate.pass(Shape::Name, explanation).release()),
        is_paste_damage: original.is_paste_damage,
    })
}

/// The words of a product's requirement stay whole, since their limits and examples would look like personal values.
fn wording_of(rule: &Rule, text: &str, wording: Shape, gate: &mut Gate) -> String {
    let products = products::all().filter(|_| *rule == rules::REQUIREMENT);
    let requirements = products.flat_map(|product| product.requirements());
    let known = requirements.flat_map(|requirement| requirement.fix.steps().chain([requirement.that.as_str()]));
    let longest = known.filter(|known| text.contains(known)).max_by_key(|known| known.len());
    let Some((known, (before, after))) = longest.and_then(|known| Some((known, text.split_once(known)?))) else {
        return gate.pass(wording, text).release();
    };
    (gate.pass(wording, before) + gate.literal(known) + gate.pass(wording, after)).release()
}
