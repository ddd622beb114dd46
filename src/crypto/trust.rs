//! Which keys are trusted for whom.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Examined, PrivateKey, PublicKey};
use crate::protocol::adobe::split_issuer;
use crate::protocol::key_info::{KeyText, keys_in};
use crate::protocol::metadata::Metadata;
use crate::xml::Node;

pub(crate) struct Keyring<'a> {
    /// From `--cert`, each with the issuers that it was seen to sign for.
    certificates: Vec<(Arc<PublicKey>, Vec<String>)>,
    metadata: &'a Metadata,
    pub(super) private_keys: &'a [PrivateKey],
    /// Parsing a certificate costs more than verifying with it.
    parsed: Mutex<HashMap<KeyText, Option<Arc<PublicKey>>>>,
}

impl<'a> Keyring<'a> {
    pub(crate) fn new(certificates: &[Arc<PublicKey>], metadata: &'a Metadata, private_keys: &'a [PrivateKey]) -> Self {
        let certificates = certificates.iter().map(|key| (key.clone(), Vec::new())).collect();
        Self { certificates, metadata, private_keys, parsed: Mutex::default() }
    }

    fn parse(&self, text: &KeyText) -> Option<Arc<PublicKey>> {
        let parsed = || self.parsed.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = parsed().get(text) {
            return known.clone();
        }
        let key = PublicKey::from_text(text).map(Arc::new);
        parsed().insert(text.clone(), key.clone());
        key
    }

    pub(super) fn embedded(&self, key_info: Option<Node>) -> Vec<Arc<PublicKey>> {
        key_info.map(keys_in).unwrap_or_default().iter().filter_map(|text| self.parse(text)).collect()
    }

    /// An entity's metadata keys count only for what that entity issued.
    pub(super) fn trusted(&self, issuer: Option<&str>) -> Vec<Arc<PublicKey>> {
        let entity = issuer.map(|issuer| split_issuer(issuer).0);
        let applies =
            |owners: &Vec<String>| owners.is_empty() || owners.iter().any(|owner| Some(owner.as_str()) == entity);
        let given = self.certificates.iter().filter(|(_, owners)| applies(owners)).map(|(key, _)| key.clone());
        let listed =
            issuer.and_then(|issuer| self.metadata.entity(issuer)).into_iter().flat_map(|entity| &entity.signing_keys);
        given.chain(listed.filter_map(|text| self.parse(text))).collect()
    }

    /// Binds each `--cert` to the issuers whose signatures it verified, and says whether any was bound.
    ///
    /// The IdP's certificate should not be held against the SP's signed request in the same capture.
    pub(crate) fn learn_owners(&mut self, messages: &[Examined]) -> bool {
        for signature in messages.iter().flat_map(|message| &message.signatures) {
            let (Some((verifier, _)), Some(issuer)) = (&signature.key, &signature.issuer) else { continue };
            for (_, owners) in self.certificates.iter_mut().filter(|(key, _)| Arc::ptr_eq(key, verifier)) {
                add_owner(owners, issuer);
            }
        }
        // One that verifies nothing, where an IdP took the request and signed its answer, is that IdP's old one.
        let answers = messages.iter().filter(|message| message.is_login_response() && message.is_success());
        let idps: Vec<&str> =
            answers.flat_map(|answer| &answer.signatures).filter_map(|own| own.issuer.as_deref()).collect();
        for (_, owners) in self.certificates.iter_mut().filter(|(_, owners)| owners.is_empty()) {
            idps.iter().for_each(|issuer| add_owner(owners, issuer));
        }
        self.certificates.iter().any(|(_, owners)| !owners.is_empty())
    }
}

fn add_owner(owners: &mut Vec<String>, issuer: &str) {
    let entity = split_issuer(issuer).0;
    if owners.len() < 64 && !owners.iter().any(|owner| owner == entity) {
        owners.push(entity.to_owned());
    }
}
