//! Whether what must be signed is signed.

use super::{Actor, Family, Finding, Rule, Severity, Subject};
use crate::input::Binding;

pub(super) static FAMILY: Family = Family {
    name: "What is signed",
    rules: &[&MISSING, &UNSIGNED_CONTENT, &ASSERTION_NOT_SIGNED],
    message,
    ..Family::NO_CHECKS
};

static MISSING: Rule = Rule {
    code: "signature-missing",
    severity: Severity::Error,
    title: "the message is not signed",
    about: "A response that passes through the browser must have its assertion or the whole Response signed. A request must be signed where either party's \
            metadata says so; that is a warning where the IdP accepted a request that was pasted without its URL.",
    actor: Actor::Sender,
    fix: "Turn signing on for this partner.",
    spec: "SAML profiles 4.1.4.5, metadata 2.4.3, 2.4.4",
};

static UNSIGNED_CONTENT: Rule = Rule {
    code: "unsigned-content",
    severity: Severity::Error,
    title: "an unsigned assertion stands beside signed content",
    about: "A careless receiver verifies the signed part and then reads the other. Signature wrapping attacks look like this.",
    actor: Actor::Idp,
    fix: "Sign every assertion, or the whole Response. If the IdP did not write this message, treat it as an attack.",
    spec: "SAML profiles 4.1.4.5",
};

static ASSERTION_NOT_SIGNED: Rule = Rule {
    code: "assertion-not-signed",
    severity: Severity::Error,
    title: "the SP wants the assertion itself signed",
    about: "The SP's metadata has WantAssertionsSigned, and only the Response is signed.",
    actor: Actor::Idp,
    fix: "Sign the assertion too.",
    spec: "SAML metadata 2.4.4",
};

fn message(subject: &Subject, out: &mut Vec<Finding>) {
    let message = subject.message;
    if message.is_cut() {
        return;
    }
    if message.is("AuthnRequest") && !message.is_signed() {
        out.extend(unsigned_request(subject));
    }
    let all = || message.root().find_all("Assertion");
    let uncovered = || all().filter(|assertion| message.covering(*assertion).next().is_none());
    if !message.signatures.is_empty() {
        // An unsigned assertion inside another unsigned one is the same fault.
        for assertion in uncovered().filter(|own| {
            own.ancestors().all(|outer| outer.name() != "Assertion" || message.covering(outer).next().is_some())
        }) {
            out.push(
                UNSIGNED_CONTENT
                    .found("No signature covers this assertion, though the message has one.")
                    .at(assertion.spot()),
            );
        }
    } else if let Some(assertion) = subject.assertions.first().filter(|_| subject.logs_in()) {
        // Over a back channel, TLS may stand in for a signature.
        if message.kind() != "ArtifactResponse" && message.binding() != Some(Binding::Soap) {
            out.push(MISSING.found("Neither the response nor its assertion is signed.").at(assertion.0.spot()));
        }
    }
    if subject.logs_in() && subject.sp_role().is_some_and(|role| role.signed_assertions) {
        let only_outer = subject
            .assertions
            .iter()
            .filter(|own| own.0.child("Signature").is_none() && message.covering(own.0).next().is_some());
        out.extend(
            only_outer
                .map(|assertion| ASSERTION_NOT_SIGNED.found("Only the Response is signed.").at(assertion.0.spot())),
        );
    }
}

fn unsigned_request(subject: &Subject) -> Option<Finding> {
    let reason = match () {
        _ if subject.idp_role().is_some_and(|role| role.signed_requests) => {
            "the IdP's metadata has WantAuthnRequestsSigned"
        }
        _ if subject.sp_role().is_some_and(|role| role.signed_requests) => "the SP's metadata has AuthnRequestsSigned",
        _ => return None,
    };
    let unseen_query = subject.message.binding().is_none();
    let doubt =
        if unseen_query { " If it went by redirect, give the whole URL: the signature would be there." } else { "" };
    let finding =
        MISSING.found(format!("The request is not signed, but {reason}.{doubt}")).at(subject.message.root().spot());
    Some(if unseen_query && subject.was_accepted() { finding.warning() } else { finding })
}
