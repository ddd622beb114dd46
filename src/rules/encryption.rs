//! Encrypted parts that stayed closed.

use super::signature::WEAK;
use super::{Actor, Family, Finding, Rule, Severity, Subject};
use crate::base::text::list;
use crate::crypto::{Decryption, Opening, PublicKey, is_weak};
use crate::reference::uris;

pub(super) static FAMILY: Family =
    Family { name: "Encryption", rules: &[&KEY_MISSING, &FAILED, &UNLISTED], message, ..Family::NO_CHECKS };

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

static UNLISTED: Rule = Rule {
    code: "encryption-certificate-unlisted",
    severity: Severity::Warning,
    title: "the message is encrypted for a certificate that the SP does not list",
    about: "The certificate in the EncryptedKey is not an encryption key in the SP's metadata, so the SP can open the message only if it has kept an older key. No private key is needed to see this.",
    actor: Actor::Idp,
    fix: "Load the SP's current metadata, or its current encryption certificate, at the IdP.",
    spec: "SAML metadata 2.4.1.1",
};

fn unlisted(subject: &Subject, decryption: &Decryption) -> Option<Finding> {
    let role = subject.sp_role().filter(|_| subject.is_for_sp() && !subject.was_accepted())?;
    let listed: Vec<PublicKey> = role.encryption_keys.iter().filter_map(PublicKey::from_text).collect();
    let (expected, used) = (listed.first()?, decryption.certificates.first()?);
    let is_listed = decryption.certificates.iter().any(|own| listed.iter().any(|key| key.is_same_key(own)));
    let finding = UNLISTED.found("The SP's metadata has another encryption certificate.");
    (!is_listed).then(|| finding.contrast(("SP's metadata", &expected.describe()), ("encrypted for", &used.describe())))
}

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
        let weakness = (!weak.is_empty()).then(|| WEAK.found(format!("The encryption uses {weak}.")));
        for finding in [outcome, unlisted(subject, decryption), weakness].into_iter().flatten() {
            if out[known..].iter().all(|earlier| earlier.text != finding.text) {
                out.push(finding.at(holder.spot()));
            }
        }
    }
}
