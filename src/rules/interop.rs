//! Traits of a sound message that are known to break receivers.

use std::collections::HashSet;

use super::{Actor, Family, Finding, Rule, Severity, Subject};
use crate::base::text::{excerpt, trim_xml};
use crate::base::time::span;
use crate::crypto::Status;
use crate::protocol::time_of;
use crate::xml::{Kind, Node};

pub(super) static FAMILY: Family = Family { name: "Interoperability", rules: &[&HAZARD], message, ..Family::NO_CHECKS };

static HAZARD: Rule = Rule {
    code: "interop-hazard",
    severity: Severity::Note,
    title: "the message is sound, but has a trait that breaks some receivers",
    about: "In many reports the message was right and the receiver's library was wrong. These notes are left out where the capture shows that the \
            message was accepted, stay folded away where nothing shows, and come forward where it was refused with no other cause.",
    actor: Actor::Receiver,
    fix: "Update the receiver's SAML library, or have the sender avoid the trait.",
    spec: "",
};

fn message(subject: &Subject, out: &mut Vec<Finding>) {
    let message = subject.message;
    if subject.was_accepted() || message.is_metadata() {
        return;
    }
    let mut note = |at: Option<Node>, text: &str, fix: &'static str| {
        out.extend(
            at.map(|node| Finding { quiet: true, ..HAZARD.found(text).at(node.spot()).fix(Actor::Receiver, fix) }),
        );
    };
    let root = message.root();
    let sound = || message.signatures.iter().filter(|signature| signature.status() == Status::Valid);
    let signed = |kind: Kind, has: &dyn Fn(&str) -> bool| {
        let found = root.subtree().filter(|node| node.kind() == kind && has(node.content()));
        found.filter_map(Node::parent).find(|node| sound().any(|own| own.node.is_some() && own.takes_in(*node)))
    };
    note(
        signed(Kind::Text, &|text| text.as_bytes().contains(&b'\r')),
        "Signed text holds a carriage return (&#13;), which .NET and some other libraries digest wrongly.",
        "Update the library, or have the sender remove the carriage return before signing.",
    );
    note(
        signed(Kind::Text, &|text| !text.is_ascii()),
        "Signed text has non-ASCII characters. A receiver that decodes it as ASCII or a code page gets another digest.",
        "Decode the base64 as UTF-8.",
    );
    note(
        signed(Kind::Comment, &|_| true),
        "Signed content holds a comment. Signatures ignore it, and some libraries read only the text before it.",
        "Read all text of an element, and update the library: this is a known attack.",
    );
    let lower_case = message
        .payload
        .transport
        .signature
        .as_ref()
        .is_some_and(|query| query.signed.iter().any(|(_, value)| value.contains("%2f") || value.contains("%3a")));
    note(
        lower_case.then_some(root),
        "The signed query has lower-case escapes, as AD FS writes them. A receiver that encodes it again gets other bytes.",
        "Verify the raw query string.",
    );
    let padded = |node: &Node| {
        matches!(node.name(), "Issuer" | "NameID" | "Audience" | "AttributeValue" | "AuthnContextClassRef") && {
            let text = node.text();
            trim_xml(&text).len() != text.len() && !trim_xml(&text).is_empty()
        }
    };
    note(
        root.descendants().find(padded),
        "A value is padded with white space. It was compared trimmed here; many receivers compare it as it is.",
        "Trim values, or have the sender write them without padding.",
    );
    let modern = message.decryptions.iter().find(|own| own.algorithms.iter().any(|uri| uri.contains("xmlenc11#")));
    note(
        modern.map(|own| message.document.node(own.node)),
        "It uses an algorithm of XML Encryption 1.1 (AES-GCM or the newer RSA-OAEP), which older libraries lack.",
        "Update the library, or list the supported algorithms in the SP's metadata.",
    );
    let beside =
        root.find_all("EncryptedKey").find(|key| key.parent().is_some_and(|parent| parent.name() != "KeyInfo"));
    note(
        beside,
        "EncryptedKey stands beside EncryptedData, as Okta writes it. Some libraries look only inside.",
        "Update the library.",
    );
    let wrapped = subject
        .travel
        .delivery()
        .and_then(|at| subject.context.flow.exchanges[at].request_body.as_ref())
        .is_some_and(|body| body.contains("%0A"));
    note(
        wrapped.then_some(root),
        "The base64 in the form has line breaks, which strict decoders refuse.",
        "Ignore white space in base64.",
    );
    let later_key = sound().any(|own| {
        own.key
            .as_ref()
            .is_some_and(|(key, _)| own.trusted.iter().skip(1).any(|other| std::sync::Arc::ptr_eq(key, other)))
    });
    note(
        later_key.then_some(root),
        "It is signed with a trusted key other than the first. Some libraries try only the first certificate in metadata.",
        "Trust every signing certificate in the metadata.",
    );

    let Some(&assertion) = subject.assertions.first().filter(|_| subject.logs_in() && message.is("Response")) else {
        return;
    };
    let (outer, inner) = (message.covering(message.core()).next().is_some(), assertion.0.child("Signature").is_some());
    note(
        (outer && !inner).then_some(assertion.0),
        "Only the Response is signed. Some SPs want the assertion signed.",
        "Accept a signed Response, or have the IdP sign both.",
    );
    note(
        (inner && !outer).then_some(root),
        "Only the assertion is signed. Some SPs, such as node-saml from version 4, want the Response signed.",
        "Accept a signed assertion, or have the IdP sign both.",
    );
    let mut names = HashSet::new();
    if let Some(repeated) = assertion.attributes().into_iter().find(|attribute| !names.insert(attribute.name)) {
        let text = format!(
            "The attribute {} occurs more than once, which java-saml and others refuse.",
            excerpt(repeated.name)
        );
        note(
            Some(repeated.node),
            &text,
            "Allow repeated names, or have the IdP send one Attribute with several values.",
        );
    }
    let age = || Some(message.issue_instant()?.duration_since(time_of(assertion.authn_statement()?, "AuthnInstant")?));
    if let Some(age) = age().filter(|age| age.as_hours() >= 2) {
        let text = format!(
            "The user logged in {} before this response. Spring Security SAML allows two hours by default.",
            span(age)
        );
        note(assertion.authn_statement(), &text, "Raise the SP's maximum authentication age, or send ForceAuthn.");
    }
}

/// Where a refusal is the only error of a story, the hazards are the best leads.
pub(super) fn bring_forward(findings: &mut [Finding]) {
    let is_refusal =
        |finding: &Finding| matches!(finding.rule.code, "sp-rejected" | "idp-rejected" | "response-missing");
    let key =
        |finding: &Finding| if let Some(crate::flow::Story::Login(login)) = finding.story { Some(login) } else { None };
    let telling = findings.iter().filter(|finding| finding.is_error() || !finding.explains.is_empty());
    let (refused, explained): (Vec<&Finding>, Vec<&Finding>) = telling.partition(|finding| is_refusal(finding));
    let explained: HashSet<usize> = explained.into_iter().filter_map(key).collect();
    let unexplained: HashSet<usize> =
        refused.into_iter().filter_map(key).filter(|login| !explained.contains(login)).collect();
    for finding in findings
        .iter_mut()
        .filter(|finding| finding.is(&HAZARD) && key(finding).is_some_and(|login| unexplained.contains(&login)))
    {
        finding.quiet = false;
    }
}
