//! Which key sets speak for which issuer. They are never held against XML, nor SAML metadata against a token.

use std::sync::Arc;

use super::jwk::KeySet;
use crate::base::url::Url;
use crate::crypto::keys::PublicKey;
use crate::protocol::Message;
use crate::protocol::oidc::{Provider, is_same_issuer};
use crate::scan::OauthKind;

/// More key sets and discovery documents than any login loads.
const MOST_FETCHED: usize = 32;

#[derive(Default)]
pub(in crate::crypto) struct KeySets {
    given: Vec<Given>,
    fetched: Vec<Fetched>,
}

/// A JWKS does not say whose it is.
struct Given {
    set: KeySet,
    /// The issuers that it was seen to sign for. While there are none, it counts for all.
    owners: Vec<String>,
}

/// One that the capture shows the browser loading.
struct Fetched {
    set: KeySet,
    url: String,
    /// By the discovery document that names its URL.
    issuer: Option<String>,
}

impl Fetched {
    fn is_of(&self, issuer: &str) -> bool {
        let base = issuer.trim_end_matches('/');
        match &self.issuer {
            Some(named) => is_same_issuer(named.trim_end_matches('/'), base),
            None => self.url.strip_prefix(base).is_some_and(|rest| rest.starts_with('/')),
        }
    }
}

impl KeySets {
    pub(in crate::crypto) fn of(given: &[KeySet]) -> Self {
        let given = given.iter().map(|set| Given { set: set.clone(), owners: Vec::new() });
        Self { given: given.collect(), fetched: Vec::new() }
    }

    pub(super) fn given_for(&self, issuer: Option<&str>) -> impl Iterator<Item = &KeySet> {
        let counts = move |own: &&Given| own.owners.is_empty() || own.owners.iter().any(|name| Some(&**name) == issuer);
        self.given.iter().filter(counts).map(|own| &own.set)
    }

    /// Those that are surely the issuer's.
    pub(super) fn fetched_from(&self, issuer: &str) -> impl Iterator<Item = &KeySet> {
        self.fetched.iter().filter(move |own| own.is_of(issuer)).map(|own| &own.set)
    }

    /// Those from the issuer's server, which may have other tenants too.
    pub(super) fn fetched_beside(&self, issuer: &str) -> impl Iterator<Item = &KeySet> {
        let is_beside = move |own: &&Fetched| Url::parse(&own.url).server() == Url::parse(issuer).server();
        self.fetched.iter().filter(is_beside).map(|own| &own.set)
    }

    /// Notes that the set which has `key` signs for `issuer`.
    pub(in crate::crypto) fn bind(&mut self, key: &Arc<PublicKey>, issuer: &str) {
        let has_key = |own: &&mut Given| own.set.keys.iter().any(|jwk| Arc::ptr_eq(&jwk.key, key));
        for given in self.given.iter_mut().filter(has_key) {
            if given.owners.len() < MOST_FETCHED && !given.owners.iter().any(|owner| owner == issuer) {
                given.owners.push(issuer.to_owned());
            }
        }
    }

    pub(in crate::crypto) fn learn_fetched<'a>(&mut self, messages: impl Iterator<Item = &'a Message> + Clone) {
        let payloads = messages.map(|message| &*message.payload);
        let of_kind = |kind| payloads.clone().filter(move |own| own.oauth_kind() == Some(kind)).take(MOST_FETCHED);
        let providers: Vec<Provider> =
            of_kind(OauthKind::Discovery).filter_map(|own| Provider::read(&own.text)).collect();
        for payload in of_kind(OauthKind::Jwks) {
            let Some((url, set)) = payload.transport.url.clone().zip(KeySet::read(&payload.text).ok()) else {
                continue;
            };
            let names_it =
                |own: &&Provider| own.jwks_uri.as_ref().is_some_and(|uri| Url::parse(uri).without_query() == url);
            let issuer = providers.iter().find(names_it).map(|provider| provider.issuer.clone());
            self.fetched.push(Fetched { set, url, issuer });
        }
    }

    /// Whether the messages taught it anything, so that tokens must be verified again.
    pub(in crate::crypto) fn has_learnt(&self) -> bool {
        !self.fetched.is_empty() || self.given.iter().any(|given| !given.owners.is_empty())
    }
}
