//! Faults of the payload as it reached us: broken XML, cuts, paste damage and missing evidence.

use super::saml::transport;
use super::{Context, MessageContext, RuleSet, edited};
use crate::base::text::capitalize;
use crate::capture::CaptureIssueKind;
use crate::finding::{Actor, Finding, Rule, Severity, Stage};
use crate::http::ExchangeId;
use crate::syntax::tree::{Syntax, SyntaxErrorKind};

pub(super) static RULES: RuleSet = RuleSet {
    name: "Input",
    rules: &[&MALFORMED, &JSON_MALFORMED, &TRUNCATED, &REPAIRED, &transport::ENCODING, &INCOMPLETE, &IGNORED, &LIMIT],
    reads: |_| true,
    message,
    capture,
    ..RuleSet::NO_CHECKS
};

static MALFORMED: Rule = Rule {
    code: "xml-malformed",
    severity: Severity::Error,
    title: "the XML is not well-formed",
    about: "The XML has a syntax error, at which a server's parser stops. ssoscope reads on so that the other checks \
            can run, but it never calls a signature in such a document valid.",
    meaning: "The message could not be parsed as XML.",
    actor: Actor::You,
    fix: &[
        "If this text was copied from a web page, a tracer's display or a ticket, get the original base64 value.",
        "If it is the original, ask the administrator of {sender} to correct the XML.",
    ],
    spec: "XML 1.0, 2.1",
    priority: 2,
    needs_original: true,
    ..Rule::at_stage(Stage::Reading)
};

static JSON_MALFORMED: Rule = Rule {
    code: "json-malformed",
    severity: Severity::Error,
    title: "the JSON is not well-formed",
    about: "The JSON has a syntax error, at which a server's parser stops. ssoscope reads on so that the other checks \
            can run. Only the first error on each line is reported.",
    actor: Actor::You,
    fix: &[
        "If this text was copied from a ticket or a log viewer, get the body exactly as it was sent.",
        "If it is the original, ask the administrator of {sender} to correct the JSON.",
    ],
    spec: "RFC 8259",
    priority: 2,
    needs_original: true,
    ..Rule::at_stage(Stage::Reading)
};

pub(super) static TRUNCATED: Rule = Rule {
    code: "payload-truncated",
    severity: Severity::Error,
    title: "the message is cut off",
    about: "The base64, the compressed data, the XML or the JSON ends too early. The part that remains is shown, and \
            nothing is concluded from the missing part.",
    meaning: "The message was cut off before its end.",
    actor: Actor::You,
    fix: &[
        "Copy the whole value again.",
        "If {receiver} also got it cut off, look for a limit on the length of URLs, headers or log lines.",
    ],
    priority: 1,
    needs_original: true,
    ..Rule::at_stage(Stage::Reading)
};

static REPAIRED: Rule = Rule {
    code: "input-repaired",
    severity: Severity::Note,
    title: "damage from copying was repaired",
    about: "The text was damaged in a way that can be repaired, such as + turned into a space, or a prefix added to \
            each line.",
    actor: Actor::You,
    fix: &[
        "If the damage came from copying, no action is needed.",
        "If {receiver} got the message like this, find what forwarded it and changed its encoding.",
    ],
    ..Rule::at_stage(Stage::Reading)
};

pub(super) static INCOMPLETE: Rule = Rule {
    code: "capture-incomplete",
    severity: Severity::Note,
    title: "the capture is incomplete",
    about: "The export left out cookies, bodies or values, or the file is cut off. Nothing is concluded from what is \
            missing.",
    actor: Actor::You,
    hint: "Record the login again with `ssoscope capture URL`, or with SAML-tracer.",
    ..Rule::at_stage(Stage::Checking)
};

static IGNORED: Rule = Rule {
    code: "input-ignored",
    severity: Severity::Warning,
    title: "one of the inputs was ignored",
    about: "One of several inputs has nothing that ssoscope can read, so it did not affect the result.",
    actor: Actor::You,
    fix: &["Replace it with a message or a capture."],
    ..Rule::at_stage(Stage::Checking)
};

static LIMIT: Rule = Rule {
    code: "limit-exceeded",
    severity: Severity::Error,
    title: "part of the input exceeds a limit",
    about: "One message is larger, more deeply nested or encoded more times than any real message, so it was not \
            checked. The rest of the input was checked.",
    actor: Actor::You,
    fix: &["Inspect that part with another tool. It is damaged, or it was built to overload a server."],
    priority: 1,
    ..Rule::at_stage(Stage::Checking)
};

fn message(subject: &MessageContext, out: &mut Vec<Finding>) {
    let (message, payload) = (subject.message, &subject.message.payload);
    let is_xml = message.document.syntax == Syntax::Xml;
    let malformed = if is_xml { &MALFORMED } else { &JSON_MALFORMED };
    for fault in edited::unexplained_breaks(subject) {
        let (rule, place) = match fault.kind {
            SyntaxErrorKind::Cut => (&TRUNCATED, "to its end".to_owned()),
            _ => {
                let (line, column) = message.document.position(fault.offset);
                (malformed, format!("at line {line}, column {column}"))
            }
        };
        let node = message.document.node(fault.node);
        let spot = if node.is_element() { node.spot() } else { message.root().spot() };
        out.push(rule.found(format!("The message cannot be read {place}: {}.", fault.text)).at(spot));
    }
    if payload.stream_cut && !out.iter().any(|finding| finding.is(&TRUNCATED)) {
        out.push(TRUNCATED.found("The compressed data ends early or is damaged, but the message in it is complete."));
    }
    let is_unverifiable = message.signatures.first().is_some_and(|signature| signature.obstacle.is_some());
    if is_unverifiable && payload.transport.signature.as_ref().is_some_and(|query| query.looks_cut()) {
        out.push(TRUNCATED.found("The URL is cut off inside its Signature parameter."));
    }
    if payload.miscoded {
        let text =
            "The message is not valid UTF-8, and does not declare another encoding. It is shown as windows-1252.";
        out.push(malformed.found(text).fix(Actor::Sender, "Configure {sender} to send the message in UTF-8."));
    }
    let holds_saml = message.protocol.holds_saml();
    if holds_saml {
        transport::check(subject, out);
    }
    if !holds_saml || !transport::is_as_sent(subject) {
        let twice = transport::is_percent_encoded_twice(payload);
        let repairs =
            payload.repairs.iter().map(String::as_str).chain(twice.then_some("percent-encoding was undone twice"));
        out.extend(repairs.map(|repair| REPAIRED.found(format!("{}.", capitalize(repair)))));
    }
}

fn capture(context: &Context, out: &mut Vec<Finding>) {
    for issue in context.issues {
        let finding = match issue.kind {
            CaptureIssueKind::Incomplete => INCOMPLETE.found(format!("{}: {}.", issue.source, issue.text)),
            CaptureIssueKind::Limit => LIMIT.found(format!("{}: {}.", issue.source, issue.text)),
            CaptureIssueKind::QuietLog if context.flow.errors.iter().any(|error| error.is_from(&issue.source)) => {
                continue;
            }
            CaptureIssueKind::QuietLog => {
                IGNORED.found(format!("{} is {}.", issue.source, issue.text)).severity(Severity::Note)
            }
            CaptureIssueKind::Unrecognised | CaptureIssueKind::Unread => {
                IGNORED.found(format!("{} is {}.", issue.source, issue.text))
            }
        };
        out.push(finding.fix(Actor::You, issue.advice.clone()));
    }
    out.extend(context.flow.refused.iter().map(|(source, limit)| LIMIT.found(format!("{source}: {limit}."))));
    for (index, login) in
        context.logins().filter(|(_, login)| login.protocol.holds_saml() || login.answers().next().is_none())
    {
        let erased = |exchange: &ExchangeId| {
            if login.protocol.is_oauth() {
                return login.delivery == Some(*exchange) && login.redemptions.is_empty();
            }
            let exchange = &context.flow.exchanges[*exchange];
            let has_message = exchange.payloads.iter().any(|(place, _)| *place == crate::http::Place::Request);
            !has_message && ["SAMLart", "wa"].iter().all(|name| exchange.parameter(name).is_none())
        };
        if let Some(exchange) = login.delivery.filter(erased).or(login.request_exchange.filter(erased)) {
            let text = format!(
                "The message in the request to {} is missing from the capture. Safari leaves out the body of a POST \
                 that is redirected, and HAR sanitizers erase it.",
                context.flow.exchanges[exchange].url().server()
            );
            let fix = "Record the login again in Chrome, Edge or Firefox, and do not use a HAR sanitizer.";
            let hint =
                "`ssoscope capture URL` records a login, and `ssoscope redact` makes a copy that is safe to share.";
            out.push(INCOMPLETE.found(text).fix(Actor::You, fix).hint(hint).in_login(index, Some(exchange)));
        }
    }
}
