//! Keys as JSON (RFC 7517; RFC 7518, 6; RFC 8037).

use std::sync::Arc;

use openssl::bn::BigNum;
use openssl::ec::{EcGroup, EcKey};
use openssl::nid::Nid;
use openssl::pkey::{Id, PKey, Private, Public};
use openssl::rsa::{Rsa, RsaPrivateKeyBuilder};
use serde_json::Value;

use crate::base::limits;
use crate::crypto::keys::PublicKey;
use crate::scan::compact::decode_base64url;
use crate::scan::layers::decode_base64;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum JwkError {
    #[error("it is not well-formed JSON: {0}")]
    Malformed(String),
    #[error("the JWKS has no signing key that can be read")]
    NoSigningKey,
    #[error(
        "a JWK needs a \"kty\" of oct with the secret in \"k\", or of RSA, EC or OKP with the private part in \"d\""
    )]
    NoPrivateKey,
}

/// The keys of a JWKS that may verify signatures.
#[derive(Clone, Debug)]
pub(crate) struct KeySet {
    pub(crate) keys: Vec<Jwk>,
}

#[derive(Clone, Debug)]
pub(crate) struct Jwk {
    pub(crate) id: Option<String>,
    pub(crate) key: Arc<PublicKey>,
}

impl KeySet {
    /// From a JWKS or one JWK.
    pub(crate) fn read(json: &str) -> Result<Self, JwkError> {
        let document = parse(json)?;
        let signing = members(&document).iter().take(limits::SET_KEYS).filter(|key| key["use"] != "enc");
        let read = |key: &Value| Some(Jwk { id: key["kid"].as_str().map(String::from), key: public(key)?.into() });
        let keys: Vec<Jwk> = signing.filter_map(read).collect();
        if keys.is_empty() { Err(JwkError::NoSigningKey) } else { Ok(Self { keys }) }
    }
}

fn parse(json: &str) -> Result<Value, JwkError> {
    serde_json::from_str(json).map_err(|error| JwkError::Malformed(error.to_string()))
}

fn members(document: &Value) -> &[Value] {
    document["keys"].as_array().map_or(std::slice::from_ref(document), Vec::as_slice)
}

fn bytes(key: &Value, name: &str) -> Option<Vec<u8>> {
    decode_base64url(key[name].as_str()?)
}

fn number(key: &Value, name: &str) -> Option<BigNum> {
    BigNum::from_slice(&bytes(key, name)?).ok()
}

fn point(key: &Value) -> Option<EcKey<Public>> {
    let curve = match key["crv"].as_str()? {
        "P-256" => Nid::X9_62_PRIME256V1,
        "P-384" => Nid::SECP384R1,
        "P-521" => Nid::SECP521R1,
        "secp256k1" => Nid::SECP256K1,
        _ => return None,
    };
    let group = EcGroup::from_curve_name(curve).ok()?;
    EcKey::from_public_key_affine_coordinates(&group, &*number(key, "x")?, &*number(key, "y")?).ok()
}

fn octet_curve(key: &Value) -> Option<Id> {
    match key["crv"].as_str()? {
        "Ed25519" => Some(Id::ED25519),
        "Ed448" => Some(Id::ED448),
        "X25519" => Some(Id::X25519),
        "X448" => Some(Id::X448),
        _ => None,
    }
}

/// The first of a chain of certificates in `x5c`, of a key or of a token's header.
pub(super) fn certificate(holder: &Value) -> Option<PublicKey> {
    PublicKey::from_der(&decode_base64(holder["x5c"][0].as_str()?)?)
}

/// With its certificate, where that is for the same key.
pub(super) fn public(key: &Value) -> Option<PublicKey> {
    let Some(bare) = bare(key).map(|key| PublicKey { key, certificate: None }) else { return certificate(key) };
    Some(certificate(key).filter(|certified| certified.is_same_key(&bare)).unwrap_or(bare))
}

fn bare(key: &Value) -> Option<PKey<Public>> {
    match key["kty"].as_str()? {
        "RSA" => PKey::from_rsa(Rsa::from_public_components(number(key, "n")?, number(key, "e")?).ok()?).ok(),
        "EC" => PKey::from_ec_key(point(key)?).ok(),
        "OKP" => PKey::public_key_from_raw_bytes(&bytes(key, "x")?, octet_curve(key)?).ok(),
        _ => None,
    }
}

/// The private key or secret in a JWK. Of a JWKS, one that is not for signing comes first.
pub(in crate::crypto) fn read_private(json: &str) -> Result<PKey<Private>, JwkError> {
    let document = parse(json)?;
    let keys = members(&document);
    keys.iter().filter(|key| key["use"] != "sig").chain(keys).find_map(private).ok_or(JwkError::NoPrivateKey)
}

fn private(key: &Value) -> Option<PKey<Private>> {
    match key["kty"].as_str()? {
        "oct" => PKey::hmac(&bytes(key, "k").filter(|secret| !secret.is_empty())?).ok(),
        "RSA" => {
            let builder = RsaPrivateKeyBuilder::new(number(key, "n")?, number(key, "e")?, number(key, "d")?).ok()?;
            PKey::from_rsa(builder.build()).ok()
        }
        "EC" => {
            let point = point(key)?;
            let pair = EcKey::from_private_components(point.group(), &*number(key, "d")?, point.public_key());
            PKey::from_ec_key(pair.ok()?).ok()
        }
        "OKP" => PKey::private_key_from_raw_bytes(&bytes(key, "d")?, octet_curve(key)?).ok(),
        _ => None,
    }
}
