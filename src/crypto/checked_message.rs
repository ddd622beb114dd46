//! A message with the results of decrypting and verifying it.

use std::ops::Deref;

use super::decrypt::{self, Decryption, DecryptionStatus};
use super::signature::{Check, Signature, Status};
use super::trust::Keyring;
use super::{jose, query, xml_signature};
use crate::base::limits::{Budget, Limit};
use crate::base::url::Url;
use crate::protocol::oidc::Provider;
use crate::protocol::saml::{Assertion, SamlMessage};
use crate::protocol::{Message, MessageKind, Protocol};

/// A message that has been decrypted and verified as far as the keys allow.
#[derive(Debug)]
pub(crate) struct CheckedMessage {
    pub(super) message: Message,
    /// A query signature first, then in document order.
    pub(crate) signatures: Vec<Signature>,
    pub(crate) decryptions: Vec<Decryption>,
    /// Its `user_ids`, one on each line, so that a search through thousands need not visit each tree.
    pub(crate) user_lines: String,
}

impl Deref for CheckedMessage {
    type Target = Message;

    fn deref(&self) -> &Message {
        &self.message
    }
}

impl CheckedMessage {
    pub(crate) fn new(mut message: Message, keyring: &Keyring, budget: &mut Budget) -> Result<Self, Limit> {
        let decryptions = match message.protocol.is_oauth() {
            true => jose::open_all(&mut message, keyring, budget)?,
            false => decrypt::open_all(&mut message, keyring)?,
        };
        budget.spend_nodes(message.root().document.size());
        let user_lines = message.user_ids(None).join("\n");
        let mut checked = Self { message, signatures: Vec::new(), decryptions, user_lines };
        checked.verify(keyring)?;
        Ok(checked)
    }

    pub(crate) fn verify(&mut self, keyring: &Keyring) -> Result<(), Limit> {
        if self.protocol.is_oauth() {
            self.signatures = jose::verify_all(&self.message, keyring);
            return Ok(());
        }
        let in_xml = xml_signature::verify_all(&self.message, keyring)?;
        // Some senders add Signature fields to an ordinary POST, where no receiver reads them.
        let may_be_stray = query::is_simple_sign(&self.message) && !in_xml.is_empty();
        let outer = query::verify(&self.message, keyring).filter(|outer| !may_be_stray || outer.value == Check::Passed);
        self.signatures = outer.into_iter().chain(in_xml).collect();
        Ok(())
    }

    /// For a message whose login shows more of its protocol than it does itself.
    pub(crate) fn set_protocol(&mut self, protocol: Protocol) {
        self.message.protocol = protocol;
    }

    /// The signatures whose references include `node`, valid or not.
    pub(crate) fn covering(&self, node: crate::syntax::tree::Node) -> impl Iterator<Item = &Signature> {
        self.signatures.iter().filter(move |signature| signature.covers_node(node))
    }

    /// Whether the message's own element is signed, in the XML or in the query.
    pub(crate) fn is_signed(&self) -> bool {
        self.covering(self.root()).next().is_some()
    }

    /// Whether a query string or a form is signed.
    pub(crate) fn has_outer_signature(&self) -> bool {
        self.signatures.first().is_some_and(|signature| signature.node.is_none())
    }

    /// Anyone can attach a signature that cannot be checked, so such an assertion must not pass as valid.
    pub(crate) fn has_unverified_assertion(&self) -> bool {
        let is_valid = |signature: &Signature| signature.status() == Status::Valid;
        let is_verified = |assertion: &Assertion| self.covering(assertion.node).any(is_valid);
        !self.signatures.is_empty() && self.payload.recorded.is_none() && !self.assertions().iter().all(is_verified)
    }

    /// Whether some encrypted part was not decrypted, so that what seems missing may be inside.
    pub(crate) fn has_undecrypted_part(&self) -> bool {
        self.decryptions.iter().any(|decryption| decryption.status != DecryptionStatus::Opened)
    }
}

impl Keyring<'_> {
    /// Binds each given key to the entities whose signatures it verified, takes in the key sets that the capture
    /// holds, and says whether it learnt anything.
    ///
    /// The IdP's certificate should not be tried on the SP's signed request in the same capture.
    pub(crate) fn learn_owners(&mut self, messages: &[CheckedMessage], providers: &[Provider]) -> bool {
        for signature in messages.iter().flat_map(|message| &message.signatures) {
            if let (Some((key, _)), Some(entity)) = (&signature.key, &signature.issuer) {
                self.bind(key, entity);
            }
        }
        // A key that verifies nothing is taken to be an old key of the IdPs that signed successful responses.
        let responses = messages.iter().filter(|message| message.is_login_response() && message.is_success());
        let speaks_saml = messages.iter().any(|message| message.protocol.holds_saml());
        let responses = responses.filter(|response| response.protocol.holds_saml() == speaks_saml);
        let signatures = responses.flat_map(|response| &response.signatures);
        let idps: Vec<&str> = signatures.filter_map(|signature| signature.issuer.as_deref()).collect();
        self.bind_the_rest(&idps);
        for (sp, idp_host) in messages.iter().filter_map(signer_and_idp_host) {
            self.exclude_sp(sp, idp_host);
        }
        self.key_sets.learn_fetched(messages.iter().map(|checked| &checked.message), providers);
        self.knows_an_owner()
    }
}

/// The SP and the IdP's host of a signed login request. `None` if they share a host, as on a developer's machine.
fn signer_and_idp_host(message: &CheckedMessage) -> Option<(&str, &str)> {
    let idp_url = message.summary.destination.as_deref().filter(|_| message.is_kind(MessageKind::LoginRequest))?;
    let sp = message.signatures.iter().find_map(|signature| signature.issuer.as_deref())?;
    let idp_host = Url::parse(idp_url).host();
    let mut sp_urls = message.summary.callback_url.as_deref().into_iter().chain([sp]);
    sp_urls.all(|url| !Url::parse(url).host().eq_ignore_ascii_case(idp_host)).then_some((sp, idp_host))
}
