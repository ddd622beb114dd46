//! Encrypted parts that stayed closed.

use super::signature::WEAK;
use super::{Actor, Family, Finding, Rule, Severity, Subject};
use crate::base::text::list;
use crate::crypto::{Opening, is_weak};
use crate::reference::uris;

pub(super) static FAMILY: Family =
    Family { name: "Encryption", rules: &[&KEY_MISSING, &FAILED], message, ..Family::NO_CHECKS };

static KEY_MISSING: Rule = Rule {
    code: "decryption-key-missing",
    severity: Severity::Warning,
    title: "part of the message is encrypted",
    about: "What is inside was not checked. Decryption happens on this machine, and the key goes nowhere.",
    actor: Actor::You,
    fix: "Give the receiver's private key with --key, or paste it.",
    spec: "SAML core 6",
};

static FAILED: Rule = Rule {
    code: "decryption-failed",
    severity: Severity::Error,
    title: "no given key decrypts the message",
    about: "The sender encrypted for another certificate, the data is damaged, or the algorithm is not supported.",
    actor: Actor::Sender,
    fix: "Encrypt for the receiver's current certificate. If that is the one named, the wrong key was given here.",
    spec: "SAML core 6",
};

fn message(subject: &Subject, out: &mut Vec<Finding>) {
    if subject.message.payload.recorded.is_some() || subject.message.is_cut() {
        return;
    }
    let known = out.len();
    for decryption in &subject.message.decryptions {
        let data = subject.message.document.node(decryption.node);
        let holder = data.ancestors().next().unwrap_or(data);
        let recipient = decryption.recipient.as_deref().unwrap_or("a certificate that it does not name");
        let algorithms = list(decryption.algorithms.iter().map(|uri| uris::short(uri)));
        let outcome = match &decryption.opening {
            Opening::Opened => None,
            Opening::NoKey => {
                Some(KEY_MISSING.found(format!("{} is encrypted ({algorithms}) for {recipient}.", holder.name())))
            }
            Opening::WrongKey => {
                Some(FAILED.found(format!("No given key opens {}. It is encrypted for {recipient}.", holder.name())))
            }
            Opening::Broken(reason) => {
                let fix = "Get the message as it was sent; if it is, encrypt with AES and RSA-OAEP.";
                Some(FAILED.found(format!("{} cannot be opened: {reason}.", holder.name())).fix(Actor::Sender, fix))
            }
        };
        let weak = list(decryption.algorithms.iter().filter(|uri| is_weak(uri)).map(|uri| uris::short(uri)));
        for finding in
            outcome.into_iter().chain((!weak.is_empty()).then(|| WEAK.found(format!("The encryption uses {weak}."))))
        {
            if out[known..].iter().all(|earlier| earlier.text != finding.text) {
                out.push(finding.at(holder.spot()));
            }
        }
    }
}
