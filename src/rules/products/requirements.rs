//! Checks a message against the requirements of the product that receives it.

use std::collections::HashSet;

use jiff::{SignedDuration, Timestamp};

use super::codes::REQUIREMENT;
use super::selection::{self, Value};
use crate::base::text::{count, excerpt};
use crate::base::time::span;
use crate::finding::{Actor, Finding, Likelihood, Rule, Severity};
use crate::knowledge::products::{Level, Part, Product, Requirement};
use crate::knowledge::uris;
use crate::protocol::saml::SamlMessage;
use crate::protocol::{self, Protocol};
use crate::rules::MessageContext;
use crate::syntax::tree::{Node, NodeRef};

/// How a message falls short of a requirement.
struct Violation {
    text: String,
    spot: NodeRef,
    /// The name of an attribute that was probably meant to be the missing one.
    misnamed: Option<String>,
    /// It may be personal, so it stays out of the text, which a redacted copy records.
    invalid_value: Option<String>,
}

/// `known` are the message's findings so far, and `rule` looks up a finding code.
pub(in crate::rules) fn check(
    subject: &MessageContext,
    known: &[Finding],
    rule: fn(&str) -> Option<&'static Rule>,
) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (product, requirement) in requirements_on(subject) {
        let rule = requirement.fault.as_deref().and_then(rule).unwrap_or(&REQUIREMENT);
        let is_recorded = rule.needs_original && subject.message.payload.recorded.is_some();
        if is_recorded || known.iter().any(|finding| finding.is(rule)) {
            continue;
        }
        let violation =
            starts(subject, requirement.of).into_iter().find_map(|start| violation(requirement, start, subject));
        findings.extend(violation.map(|violation| finding(rule, product, requirement, violation)));
    }
    findings
}

fn requirements_on(subject: &MessageContext) -> Vec<(&'static Product, &'static Requirement)> {
    let flow = subject.context.flow;
    let Some(id) = flow.login_of(subject.index).filter(|_| subject.message.protocol == Protocol::Saml2) else {
        return Vec::new();
    };
    let products_in_use = flow.products[id];
    let is_request = subject.message.is_kind(protocol::MessageKind::LoginRequest);
    let (sender, receiver) =
        if is_request { (products_in_use.sp, products_in_use.idp) } else { (products_in_use.idp, products_in_use.sp) };
    let of = |product: Option<&'static Product>| {
        product
            .into_iter()
            .flat_map(|product| product.requirements().iter().map(move |requirement| (product, requirement)))
    };
    let applies = |requirement: &Requirement| {
        !subject.was_accepted() && (!requirement.after_refusal || flow.logins[id].was_rejected())
    };
    let on_sender = of(sender).filter(|(_, requirement)| requirement.as_sender);
    of(receiver).filter(|(_, requirement)| !requirement.as_sender && applies(requirement)).chain(on_sender).collect()
}

fn starts<'a>(subject: &MessageContext<'a>, part: Part) -> Vec<Node<'a>> {
    let message = subject.message;
    match part {
        Part::Request if message.is_kind(protocol::MessageKind::LoginRequest) => vec![message.core()],
        Part::Response if subject.logs_in() => vec![message.core()],
        Part::Assertion
            if message.summary.failure().is_none() && !message.is_kind(protocol::MessageKind::LoginRequest) =>
        {
            message.assertions().iter().map(|assertion| assertion.node).collect()
        }
        _ => Vec::new(),
    }
}

fn violation(requirement: &Requirement, start: Node, subject: &MessageContext) -> Option<Violation> {
    if requirement.when.iter().any(|path| selection::at_paths(path, start).is_empty()) {
        return None;
    }
    let values = selection::values(requirement, start);
    let payload = &subject.message.payload;
    // What is cut off, or encrypted on its own, may be what seems to be missing.
    let hides_parts =
        requirement.of == Part::Assertion && start.descendants().any(|node| node.name().starts_with("Encrypted"));
    let shows_all = payload.closed && !payload.stream_cut && !hides_parts;
    let absence = || absence(requirement, start, &values).filter(|_| shows_all);
    let at = |value: &Value, text: String| Violation { text, spot: value.spot, misnamed: None, invalid_value: None };
    let of_one = |value: &Value| {
        let violation = at(value, flaw(requirement, &value.text, subject.time.instant)?);
        Some(Violation { invalid_value: Some(excerpt(&value.text).to_string()), ..violation })
    };
    absence()
        .or_else(|| excess(requirement, &values).map(|(value, text)| at(value, text)))
        .or_else(|| values.iter().find_map(of_one))
}

fn absence(requirement: &Requirement, start: Node, values: &[Value]) -> Option<Violation> {
    let too_few = requirement.min.is_some_and(|least| values.len() < least);
    let none_fits = requirement.some.as_ref().is_some_and(|shape| !values.iter().any(|value| shape.fits(&value.text)));
    if !too_few && !none_fits {
        return None;
    }
    let last_part = |name: &str| name.trim().rsplit(['/', '.', ':']).next().unwrap_or(name).to_lowercase();
    let is_alike = |attribute: &Node| {
        let name = last_part(attribute.get("Name").unwrap_or_default());
        attribute.child("AttributeValue").is_some()
            && requirement.attributes.iter().any(|wanted| last_part(wanted) == name)
    };
    let alike = selection::attributes(start).find(is_alike).filter(|_| values.is_empty());
    let text = if too_few && !values.is_empty() {
        format!("This message has only {}.", values.len())
    } else {
        "This message does not have it.".into()
    };
    let misnamed = alike.and_then(|attribute| attribute.get("Name")).map(String::from);
    Some(Violation { text, spot: alike.unwrap_or(start).spot(), misnamed, invalid_value: None })
}

/// The first value that is one too many, and why.
fn excess<'a>(requirement: &Requirement, values: &'a [Value<'a>]) -> Option<(&'a Value<'a>, String)> {
    if let Some(extra) = requirement.max.and_then(|most| values.get(most)) {
        return Some((
            extra,
            format!("This message has {}.", if values.len() == 1 { "one".into() } else { values.len().to_string() }),
        ));
    }
    let bytes: usize = values.iter().map(|value| value.text.len()).sum();
    if requirement.total_bytes.is_some_and(|most| bytes > most) {
        let longest = values.iter().max_by_key(|value| value.text.len())?;
        return Some((longest, format!("The values in this message add up to {}.", count(bytes, "byte"))));
    }
    let mut seen = HashSet::new();
    let repeat = values.iter().find(|value| requirement.unique && !seen.insert(&value.text))?;
    Some((repeat, format!("This message has \"{}\" more than once.", excerpt(&repeat.text))))
}

fn flaw(requirement: &Requirement, value: &str, delivered: Timestamp) -> Option<String> {
    let is_outside = |[least, most]: [i64; 2]| !value.parse().is_ok_and(|number| (least..=most).contains(&number));
    let is_invalid = requirement.matches.as_ref().is_some_and(|shape| !shape.fits(value))
        || requirement.never.as_ref().is_some_and(|shape| shape.fits(value))
        || requirement.between.is_some_and(is_outside);
    // Any other value may be personal.
    if is_invalid && uris::is_known(value) {
        return Some(format!("This message has {value} instead."));
    }
    if is_invalid {
        return Some("The value in this message does not meet that requirement.".into());
    }
    let age = delivered.duration_since(value.parse::<Timestamp>().ok()?);
    if requirement.max_age.is_some_and(|most| age > most.length) {
        return Some(format!("The time in this message is {} before the message was delivered.", span(age)));
    }
    let is_soon = requirement.min_ahead.is_some_and(|least| age.is_negative() && age.abs() + SLACK < least.length);
    is_soon.then(|| format!("The time in this message is only {} after the message was delivered.", span(age)))
}

/// A session of exactly the required length began a little before its delivery.
const SLACK: SignedDuration = SignedDuration::from_mins(5);

fn finding(rule: &'static Rule, product: &Product, requirement: &'static Requirement, violation: Violation) -> Finding {
    let (name, that) = (&product.name, &requirement.that);
    let code = requirement.code.as_ref().map(|code| format!(" {name} reports this as {code}.")).unwrap_or_default();
    let finding = rule.found(format!("{name} requires that {that}. {}{code}", violation.text)).at(violation.spot);
    let mut finding = finding
        .fix(Actor::Sender, &requirement.fix)
        .hint(format!("The requirement is documented at {}", requirement.source));
    if let Some((name, wanted)) = violation.misnamed.as_ref().zip(requirement.attributes.first()) {
        finding = finding.compare(("Expected (attribute name)", wanted), ("Received (attribute name)", name));
    }
    if let Some(value) = &violation.invalid_value {
        finding = finding.contrast(("Required", that), ("Received", value));
    }
    if finding.is(&REQUIREMENT) {
        finding = finding.headline(format!("the message does not meet a requirement of {name}"));
    }
    finding.fix.setting = requirement.setting.or(finding.fix.setting);
    match requirement.level {
        Level::Error => finding.severity(Severity::Error),
        Level::Warning if requirement.after_refusal => {
            Finding { likelihood: Some(Likelihood::Possible), quiet: true, ..finding.severity(Severity::Note) }
        }
        Level::Warning => Finding { likelihood: Some(Likelihood::Likely), ..finding.warning() },
    }
}
