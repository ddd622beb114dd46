//! Keys, signatures and decryption. OpenSSL does all the cryptography.

mod algorithm;
mod decrypt;
mod explain;
mod key_files;
mod keys;
mod query;
mod reformat;
mod signature;
mod trust;
pub(crate) mod xml_signature;

use std::ops::Deref;

pub(crate) use algorithm::is_weak;
pub(crate) use decrypt::{Decryption, Opening};
pub(crate) use explain::{Explainer, Explanation};
pub(crate) use key_files::{KeyError, read_private_key, read_public_keys};
pub(crate) use keys::{PrivateKey, PublicKey};
pub(crate) use signature::{Check, Signature, Status, Trust};
pub(crate) use trust::Keyring;

use crate::base::limits::Limit;
use crate::base::text::excerpt;
use crate::protocol::Message;

/// A message that has been decrypted and verified as far as the keys allow.
#[derive(Debug)]
pub(crate) struct Examined {
    message: Message,
    /// A query signature first, then in document order.
    pub(crate) signatures: Vec<Signature>,
    pub(crate) decryptions: Vec<Decryption>,
    /// Its ID and NameID, so that a search through thousands need not visit each tree.
    pub(crate) keywords: String,
}

impl Deref for Examined {
    type Target = Message;

    fn deref(&self) -> &Message {
        &self.message
    }
}

impl Examined {
    pub(crate) fn new(mut message: Message, keyring: &Keyring) -> Result<Self, Limit> {
        let decryptions = decrypt::open_all(&mut message, keyring)?;
        let user = message.name_id().map(|name_id| name_id.value()).unwrap_or_default();
        let keywords = format!("{} {}", message.id().unwrap_or_default(), excerpt(&user));
        let mut examined = Self { message, signatures: Vec::new(), decryptions, keywords };
        examined.verify(keyring)?;
        Ok(examined)
    }

    pub(crate) fn verify(&mut self, keyring: &Keyring) -> Result<(), Limit> {
        self.signatures = query::verify(&self.message, keyring).into_iter().collect();
        self.signatures.extend(xml_signature::verify_all(&self.message, keyring)?);
        Ok(())
    }

    /// The signatures whose references take in `node`, whether or not they hold.
    pub(crate) fn covering(&self, node: crate::xml::Node) -> impl Iterator<Item = &Signature> {
        self.signatures.iter().filter(move |signature| signature.takes_in(node))
    }

    /// Whether the message's own element is signed, in the XML or in the query.
    pub(crate) fn is_signed(&self) -> bool {
        self.covering(self.root()).next().is_some()
    }

    /// Whether some encrypted part stayed closed, so that what seems missing may be inside.
    pub(crate) fn has_closed_part(&self) -> bool {
        self.decryptions.iter().any(|decryption| decryption.opening != Opening::Opened)
    }
}
