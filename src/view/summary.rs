//! A message at a glance: who, to whom, about whom, signed how, valid when, deciding what.

use jiff::Timestamp;

use super::{Line, Sheet, Tone};
use crate::analysis::Analysis;
use crate::base::text::{count, excerpt, list, pad};
use crate::base::time::{relative, shift, show, span};
use crate::crypto::{Check, Examined, Opening, Signature, Status, Trust};
use crate::flow::Story;
use crate::flow::clocks::Judged;
use crate::protocol::xacml::{Mrss, Query};
use crate::protocol::{Assertion, time_of};
use crate::reference::uris;
use crate::xml::Node;

const LABELS: usize = 13;
const MOST_ROWS: usize = 200;
/// The obstacle of every signature while a drill waits for its answer.
pub(crate) const WITHHELD: &str = "checks hidden until you answer";

/// One labelled line of a summary.
pub(crate) struct Fact {
    pub(crate) label: String,
    pub(crate) tone: Tone,
    pub(crate) value: String,
}

#[derive(Default)]
struct Facts(Vec<Fact>);

impl Facts {
    fn toned(&mut self, label: &str, tone: Tone, value: impl Into<String>) {
        self.0.push(Fact { label: label.to_owned(), tone, value: value.into() });
    }

    fn add(&mut self, label: &str, value: Option<impl Into<String>>) {
        value
            .map(Into::into)
            .filter(|value| !value.is_empty())
            .into_iter()
            .for_each(|value| self.toned(label, Tone::Plain, value));
    }
}

/// `Response, by HTTP-POST`
pub(crate) fn title(message: &Examined) -> String {
    let binding = message.binding().map(|binding| format!(", by {}", binding.name()));
    format!("{} ({}{})", message.label(), message.protocol.name(), binding.unwrap_or_default())
}

/// The state of a signature in a few words, never better than it is.
pub(crate) fn signature_state(message: &Examined, signature: &Signature) -> (Tone, String) {
    if signature.obstacle.as_deref() == Some(WITHHELD) {
        return (Tone::Plain, "signed".into());
    }
    let position = message.signatures.iter().position(|own| std::ptr::eq(own, signature)).unwrap_or(0);
    if let Some(recorded) = message.payload.recorded.as_ref().and_then(|recorded| recorded.signatures.get(position)) {
        let key = recorded.key.as_ref().map(|key| format!(", {} key", excerpt(key))).unwrap_or_default();
        return (Tone::Dim, format!("? recorded by the sender as {}{key}; not verified", excerpt(&recorded.status)));
    }
    match (signature.status(), signature.trust()) {
        (Status::Valid, Some(Trust::Trusted)) => (Tone::Good, "✓ valid, trusted key".into()),
        (Status::Valid, _) if signature.trusted.is_empty() => (Tone::Note, "✓ valid, embedded key only".into()),
        (Status::Valid, _) => (Tone::Error, "✗ signed with an untrusted key".into()),
        (Status::Invalid, _) => {
            (Tone::Error, signature.explanation.map_or("✗ invalid".into(), |why| format!("✗ invalid: {}", why.name())))
        }
        (Status::Unverifiable, _) => (Tone::Warning, "? unverifiable".into()),
    }
}

/// The digest and the signature value, each on its own.
pub(crate) fn signature_checks(signature: &Signature) -> String {
    if let Some(obstacle) = &signature.obstacle {
        return if obstacle == WITHHELD { obstacle.clone() } else { format!("not checked: {obstacle}") };
    }
    let word = |check: &Check, holds: &str, fails: &str| match check {
        Check::Holds => holds.to_owned(),
        Check::Fails => fails.to_owned(),
        Check::Unchecked(_) => "not checked".into(),
    };
    let digests = signature
        .references
        .iter()
        .map(|reference| format!("digest {}", word(&reference.digest, "matches", "differs")));
    let parts: Vec<String> =
        digests.chain([format!("value {}", word(&signature.value, "verifies", "fails"))]).collect();
    format!("{}; {}", uris::short(&signature.algorithm), parts.join(", "))
}

fn facts(analysis: &Analysis, index: usize) -> Vec<Fact> {
    let message = &analysis.flow.messages[index];
    let (core, payload, judged) = (message.core(), &message.payload, analysis.judged[index]);
    let when = |time: Timestamp| format!("{}, {}", show(time), relative(time, judged.instant));
    let mut facts = Facts::default();
    facts.add("From", message.sender().or(core.get("entityID").map(Into::into)));
    facts.add("To", core.get("Destination").or(payload.transport.url.as_deref()));
    facts.add("Issued", message.issue_instant().map(when));
    facts.add("ID", message.id());
    facts.add("Answers", message.answers());
    if let Some(status) = message.status() {
        let codes =
            [Some(status.code), status.detail].into_iter().flatten().map(uris::short).collect::<Vec<_>>().join(" / ");
        let said = status.message.as_ref().map(|text| format!(": {}", excerpt(text))).unwrap_or_default();
        facts.toned(
            "Status",
            if status.is_success() {
                Tone::Good
            } else if status.is_no_passive() {
                Tone::Warning
            } else {
                Tone::Error
            },
            codes + &said,
        );
    }
    if message.is("AuthnRequest") {
        request_facts(&mut facts, message, core);
    }
    let format =
        |name_id: Node| name_id.get("Format").map(|format| format!(" ({})", uris::short(format))).unwrap_or_default();
    facts.add("Subject", message.name_id().map(|name_id| format!("{}{}", name_id.value(), format(name_id))));
    if let Some(&assertion) = message.assertions().first() {
        facts.add("Audience", Some(list(assertion.audiences())));
        let how =
            assertion.authn_context().map(|class| format!(", by {}", uris::short(&class.value()))).unwrap_or_default();
        facts.add(
            "Logged in",
            assertion
                .authn_statement()
                .and_then(|statement| time_of(statement, "AuthnInstant"))
                .map(|time| when(time) + &how),
        );
    }
    facts.add("Session", Some(list(message.session_indexes())));
    facts.add("RelayState", payload.transport.relay_state.as_deref());
    if message.is_metadata() {
        metadata_facts(&mut facts, core);
    }
    if message.is_authz_query() {
        query_facts(&mut facts, core);
    }
    for signature in message.signatures.iter().take(8) {
        let (tone, state) = signature_state(message, signature);
        facts.toned("Signature", tone, format!("on the {}: {state}", signature.covers));
        if payload.recorded.is_none() {
            facts.toned("", Tone::Dim, signature_checks(signature));
        }
    }
    facts.add(
        "Signature",
        (message.signatures.is_empty() && message.id().is_some() && !message.has_closed_part()).then_some("none"),
    );
    for decryption in message.decryptions.iter().take(8) {
        let (tone, state) = if decryption.opening == Opening::Opened {
            (Tone::Good, "decrypted here")
        } else {
            (Tone::Warning, "not decrypted")
        };
        facts.toned(
            "Encryption",
            tone,
            format!("{state} ({})", list(decryption.algorithms.iter().map(|uri| uris::short(uri)))),
        );
    }
    facts.add("Decoded from", Some(payload.describe_layers()));
    facts.add(
        "Found in",
        Some(format!(
            "{}{}",
            payload.origin.source,
            payload.origin.line.filter(|line| *line > 1).map(|line| format!(", line {line}")).unwrap_or_default()
        )),
    );
    facts.0
}

fn request_facts(facts: &mut Facts, message: &Examined, request: Node) {
    facts.add("Answer to", request.get("AssertionConsumerServiceURL"));
    facts.add("Network", crate::protocol::adobe::requestor_of(message));
    let flags = ["IsPassive", "ForceAuthn"]
        .into_iter()
        .filter(|flag| crate::protocol::is_true(request.get(flag)))
        .map(String::from);
    let format = request
        .child("NameIDPolicy")
        .and_then(|policy| policy.get("Format"))
        .map(|format| format!("{} NameID", uris::short(format)));
    let classes = request
        .child("RequestedAuthnContext")
        .into_iter()
        .flat_map(Node::elements)
        .map(|class| uris::short(&class.value()).to_owned());
    facts.add("Asks for", Some(list(flags.chain(format).chain(classes))));
}

fn metadata_facts(facts: &mut Facts, root: Node) {
    facts.add("Valid until", time_of(root, "validUntil").map(show));
    if root.name() == "EntitiesDescriptor" {
        // Nested groups are rare, and counting only children keeps a huge aggregate quick.
        return facts.add("Entities", Some(root.children("EntityDescriptor").count().to_string()));
    }
    for role in root.elements().filter(|role| role.name().ends_with("Descriptor")) {
        facts.add("Role", Some(format!("{}, {}", role.name(), count(role.children("KeyDescriptor").count(), "key"))));
        for (endpoint, location) in
            role.elements().filter_map(|endpoint| Some((endpoint, endpoint.get("Location")?))).take(12)
        {
            facts.toned(
                "",
                Tone::Dim,
                format!(
                    "{} {location} ({})",
                    endpoint.name(),
                    uris::short(endpoint.get("Binding").unwrap_or_default())
                ),
            );
        }
    }
}

fn query_facts(facts: &mut Facts, root: Node) {
    let query = Query::read(root);
    for subject in query.subjects.iter().take(8) {
        facts.add(
            "Who",
            Some(subject.token_text().map_or(subject.text.to_string(), |text| format!("{text} (from a base64 token)"))),
        );
    }
    for resource in query.resources.iter().take(MOST_ROWS) {
        facts.add("What", Some(Mrss::read(&resource.text).map_or(resource.text.to_string(), |mrss| mrss.describe())));
    }
    facts.add("Action", query.action.map(|action| action.text));
    facts.add("From where", query.address.map(|address| address.text));
}

fn attribute_facts(message: &Examined) -> Vec<Fact> {
    let fact = |attribute: crate::protocol::SamlAttribute| {
        let label =
            match uris::find(attribute.name).map(|uri| uri.short.as_str()).or(attribute.node.get("FriendlyName")) {
                Some(friendly) if friendly != attribute.name => format!("{friendly} ({})", attribute.name),
                _ => attribute.name.to_owned(),
            };
        Fact {
            label,
            tone: Tone::Plain,
            value: attribute.values.iter().take(MOST_ROWS).map(|value| &**value).collect::<Vec<_>>().join(", "),
        }
    };
    message.attributes().into_iter().take(MOST_ROWS).map(fact).collect()
}

/// Resource, decision, status, and what comes with it.
type DecisionRow = (String, Tone, String, Vec<String>);

fn decision_rows(analysis: &Analysis, index: usize) -> Vec<DecisionRow> {
    let flow = &analysis.flow;
    let authorization = if let Some(Story::Authorization(own)) = flow.travels[index].story {
        flow.authorizations.get(own)
    } else {
        None
    };
    let results = flow.messages[index].results();
    let rows = results.iter().take(MOST_ROWS).enumerate().map(|(position, result)| {
        let resource = authorization.and_then(|own| own.resource(flow, position, result.resource.as_deref()));
        let mut notes = Vec::from_iter(
            result.status.filter(|code| !code.ends_with(":ok")).map(|code| format!("status {}", uris::short(code))),
        );
        for (kind, own) in result
            .obligations
            .iter()
            .map(|own| ("obligation", own))
            .chain(result.advice.iter().map(|own| ("advice", own)))
        {
            let arguments = Some(list(own.arguments()))
                .filter(|text| !text.is_empty())
                .map(|text| format!(" ({text})"))
                .unwrap_or_default();
            let unknown = if kind == "advice" {
                "The enforcement point may ignore it."
            } else {
                "Not a known one: an enforcement point that cannot fulfil it must deny."
            };
            let duty = uris::find(own.id).and_then(|uri| uri.advice.as_deref()).unwrap_or(unknown);
            notes.push(format!("{kind} {}{arguments}: {duty}", uris::short(own.id)));
        }
        match result.lifetime().filter(|_| result.is_permit()) {
            Some(lifetime) => {
                let end = flow
                    .time_of(index)
                    .map(|from| format!(", until {}", show(shift(from, lifetime.length))))
                    .unwrap_or_default();
                notes.push(format!("holds for {}{end}, by {}", span(lifetime.length), lifetime.source));
            }
            None if result.is_permit() => notes.push("no lifetime is given".into()),
            None => {}
        }
        let (tone, mark) = if result.is_permit() { (Tone::Good, "✓") } else { (Tone::Error, "✗") };
        (resource.unwrap_or("(not named)".into()), tone, format!("{mark} {}", result.verdict), notes)
    });
    rows.collect()
}

/// The whole summary as two columns, for formats that draw their own tables.
pub(crate) fn table(analysis: &Analysis, index: usize) -> Vec<Fact> {
    let message = &analysis.flow.messages[index];
    let mut facts = Facts(facts(analysis, index));
    let conditions = message.assertions().first().and_then(|assertion| assertion.conditions());
    for (label, name) in [("Valid from", "NotBefore"), ("Valid until", "NotOnOrAfter")] {
        facts.add(label, conditions.and_then(|node| time_of(node, name)).map(show));
    }
    for attribute in attribute_facts(message) {
        facts.toned(&format!("Attribute {}", attribute.label), attribute.tone, attribute.value);
    }
    for (resource, tone, decision, notes) in decision_rows(analysis, index) {
        facts.toned(&resource, tone, decision);
        notes.into_iter().for_each(|note| facts.toned("", Tone::Dim, note));
    }
    facts.0
}

pub(crate) fn describe(sheet: &mut Sheet, analysis: &Analysis, index: usize) {
    let message = &analysis.flow.messages[index];
    facts(analysis, index).iter().for_each(|fact| sheet.field(LABELS, &fact.label, fact.tone, &fact.value));
    if let Some(&assertion) = message.assertions().first() {
        validity(sheet, assertion, analysis.judged[index].widened(analysis.options.skew));
    }
    contents(sheet, analysis, index, decision_rows(analysis, index));
}

/// For a drill: the times and decisions as they are written, with no word on whether they are good.
pub(crate) fn describe_unjudged(sheet: &mut Sheet, analysis: &Analysis, index: usize) {
    facts(analysis, index).iter().for_each(|fact| sheet.field(LABELS, &fact.label, Tone::Plain, &fact.value));
    let windows = analysis.flow.messages[index].assertions().first().map(|&own| windows(own)).unwrap_or_default();
    if !windows.is_empty() {
        sheet.heading(&format!("Validity, to compare with {}", analysis.judged[index].describe()));
    }
    for (name, start, end) in windows {
        sheet.field(LABELS, name, Tone::Plain, &format!("{} to {}", show(start), show(end)));
    }
    let mut rows = decision_rows(analysis, index);
    for ((_, tone, decision, notes), result) in rows.iter_mut().zip(analysis.flow.messages[index].results()) {
        (*tone, *decision) = (Tone::Plain, result.verdict.to_string());
        // What follows the colon says what an obligation means, and what to do about it.
        notes.iter_mut().for_each(|note| note.truncate(note.find(": ").unwrap_or(note.len())));
    }
    contents(sheet, analysis, index, rows);
}

/// The attributes and the decisions.
fn contents(sheet: &mut Sheet, analysis: &Analysis, index: usize, rows: Vec<DecisionRow>) {
    let attributes = attribute_facts(&analysis.flow.messages[index]);
    if !attributes.is_empty() {
        sheet.heading("Attributes");
        let columns = attributes
            .iter()
            .map(|fact| fact.label.len() + 2)
            .filter(|columns| *columns <= 26)
            .max()
            .unwrap_or(0)
            .max(LABELS);
        attributes.iter().for_each(|fact| sheet.field(columns, &fact.label, fact.tone, &fact.value));
    }
    if let Some(columns) = rows.iter().map(|row| crate::base::text::width(&row.0).clamp(LABELS - 2, 24) + 2).max() {
        sheet.heading(&format!("{}{}Status, obligations and advice", pad("Resource", columns), pad("Decision", 17)));
        for (resource, tone, decision, notes) in rows {
            let mut lead = Some(
                Line::of(Tone::Plain, &pad(&pad(&resource, columns - 2), columns)).with(tone, &pad(&decision, 17)),
            );
            for note in notes.iter().map(String::as_str).chain(notes.is_empty().then_some("ok")) {
                let hang = (columns + 17).min(sheet.room() / 2);
                sheet.hanging(
                    lead.take().unwrap_or_else(|| Line::of(Tone::Plain, &" ".repeat(hang))),
                    hang,
                    Tone::Plain,
                    note,
                );
            }
        }
    }
}

/// The name, start and end of each span of time that the assertion sets.
fn windows(assertion: Assertion) -> Vec<(&'static str, Timestamp, Timestamp)> {
    let issued = time_of(assertion.0, "IssueInstant");
    let edge = |node: Option<Node>, name| time_of(node?, name);
    let windows = [
        (
            "Conditions",
            edge(assertion.conditions(), "NotBefore").or(issued),
            edge(assertion.conditions(), "NotOnOrAfter"),
        ),
        ("Delivery", issued, edge(assertion.bearer_data().next(), "NotOnOrAfter")),
        (
            "Session",
            edge(assertion.authn_statement(), "AuthnInstant"),
            edge(assertion.authn_statement(), "SessionNotOnOrAfter"),
        ),
    ];
    windows.into_iter().filter_map(|(name, start, end)| Some((name, start?, end?))).collect()
}

/// Each window as a bar, with the judged instant on it.
fn validity(sheet: &mut Sheet, assertion: Assertion, judged: Judged) {
    let windows = windows(assertion);
    if !windows.is_empty() {
        sheet.heading(&format!("Validity, with ● at {}", judged.describe()));
    }
    let cells = sheet.room().saturating_sub(LABELS + 28).clamp(6, 40);
    for (name, start, end) in windows {
        let (from, to) = (start.min(judged.instant), end.max(judged.instant).max(start));
        let whole = to.duration_since(from).as_secs_f64().max(1e-3);
        let cell =
            |time: Timestamp| (time.duration_since(from).as_secs_f64() / whole * (cells - 1) as f64).round() as usize;
        let (tone, state) = match () {
            _ if judged.is_past(end) => (Tone::Error, format!("✗ ended {}", relative(end, judged.instant))),
            _ if name == "Conditions" && judged.is_before(start) => {
                (Tone::Error, format!("✗ begins {}", relative(start, judged.instant)))
            }
            _ => (
                Tone::Good,
                format!(
                    "✓ {} left of {}",
                    span(end.duration_since(judged.instant).max(jiff::SignedDuration::ZERO)),
                    span(end.duration_since(start))
                ),
            ),
        };
        let mut line = Line::of(Tone::Dim, &pad(name, LABELS));
        for at in 0..cells {
            match at {
                _ if at == cell(judged.instant) => line.push(Tone::Strong, "●"),
                _ if (cell(start)..=cell(end)).contains(&at) => line.push(tone, "━"),
                _ => line.push(Tone::Dim, "·"),
            }
        }
        sheet.line(line.with(tone, &format!("  {state}")));
    }
}
