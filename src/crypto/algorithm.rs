//! Algorithm identifiers (XML Signature, RFC 9231), mapped to OpenSSL.

use foreign_types::ForeignType;
use openssl::bn::BigNum;
use openssl::ecdsa::EcdsaSig;
use openssl::error::ErrorStack;
use openssl::hash::MessageDigest;
use openssl::nid::Nid;
use openssl::pkey::Id;
use openssl::rsa::Padding;
use openssl::sign::{RsaPssSaltlen, Verifier};
use openssl::symm::Cipher;

use super::keys::{self, PublicKey};
use crate::syntax::tree::Node;
use crate::syntax::xml::c14n::Method;

const DSIG: &str = "http://www.w3.org/2000/09/xmldsig#";
const MORE: &str = "http://www.w3.org/2001/04/xmldsig-more#";
const MORE_2007: &str = "http://www.w3.org/2007/05/xmldsig-more#";
const XMLENC: &str = "http://www.w3.org/2001/04/xmlenc#";
pub(super) const ENVELOPED: &str = "http://www.w3.org/2000/09/xmldsig#enveloped-signature";

/// What an algorithm is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AlgorithmUse {
    Canonicalization,
    Transform,
    Digest,
    Signature,
    Cipher,
    KeyTransport,
}

impl AlgorithmUse {
    /// `None` for an algorithm that ssoscope does not run.
    pub(crate) fn of(uri: &str) -> Option<Self> {
        let is_key_transport = matches!(split(uri), Some((XMLENC, "rsa-1_5" | "rsa-oaep-mgf1p")))
            || uri == "http://www.w3.org/2009/xmlenc11#rsa-oaep";
        let tests = [
            (Method::from_uri(uri, "").is_some(), Self::Canonicalization),
            (uri == ENVELOPED, Self::Transform),
            (digest(uri).is_some(), Self::Digest),
            (SignatureAlgorithm::new(uri, None).is_some(), Self::Signature),
            (block_cipher(uri).is_some(), Self::Cipher),
            (is_key_transport, Self::KeyTransport),
        ];
        tests.into_iter().find_map(|(fits, purpose)| fits.then_some(purpose))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Canonicalization => "a canonicalization method",
            Self::Transform => "a transform",
            Self::Digest => "a digest algorithm",
            Self::Signature => "a signature algorithm",
            Self::Cipher => "a block cipher",
            Self::KeyTransport => "a key transport algorithm",
        }
    }
}

pub(super) fn block_cipher(uri: &str) -> Option<Cipher> {
    Some(match uri.strip_prefix("http://www.w3.org/")? {
        "2001/04/xmlenc#aes128-cbc" => Cipher::aes_128_cbc(),
        "2001/04/xmlenc#aes192-cbc" => Cipher::aes_192_cbc(),
        "2001/04/xmlenc#aes256-cbc" => Cipher::aes_256_cbc(),
        "2001/04/xmlenc#tripledes-cbc" => Cipher::des_ede3_cbc(),
        "2009/xmlenc11#aes128-gcm" => Cipher::aes_128_gcm(),
        "2009/xmlenc11#aes192-gcm" => Cipher::aes_192_gcm(),
        "2009/xmlenc11#aes256-gcm" => Cipher::aes_256_gcm(),
        _ => return None,
    })
}

fn split(uri: &str) -> Option<(&str, &str)> {
    Some(uri.split_at(uri.find('#')? + 1))
}

pub(super) fn digest_named(name: &str) -> Option<MessageDigest> {
    Some(match name {
        "md5" => MessageDigest::md5(),
        "sha1" => MessageDigest::sha1(),
        "sha224" => MessageDigest::sha224(),
        "sha256" => MessageDigest::sha256(),
        "sha384" => MessageDigest::sha384(),
        "sha512" => MessageDigest::sha512(),
        "ripemd160" => MessageDigest::ripemd160(),
        _ => return None,
    })
}

pub(super) fn digest(uri: &str) -> Option<MessageDigest> {
    match split(uri)? {
        (DSIG, name @ "sha1")
        | (MORE, name @ ("md5" | "sha224" | "sha384"))
        | (XMLENC, name @ ("sha256" | "sha384" | "sha512" | "ripemd160")) => digest_named(name),
        _ => None,
    }
}

pub(super) fn hash(digest: MessageDigest, data: &[u8]) -> Option<Vec<u8>> {
    match digest.type_() {
        Nid::SHA256 => Some(keys::sha256(data).to_vec()),
        _ => Some(openssl::hash::hash(digest, data).ok()?.to_vec()),
    }
}

/// The digest of a mask generation function: `...xmlenc11#mgf1sha256`.
pub(super) fn mgf_digest(uri: &str) -> Option<MessageDigest> {
    digest_named(uri.strip_prefix("http://www.w3.org/2009/xmlenc11#mgf1")?)
}

/// Whether a signature, digest or encryption algorithm is no longer safe.
pub(crate) fn is_weak(uri: &str) -> bool {
    split(uri).is_some_and(|(_, name)| {
        name.split('-').any(|part| part == "sha1" || part == "md5") || name == "rsa-1_5" || name == "tripledes-cbc"
    })
}

#[derive(Clone, Copy)]
enum Scheme {
    RsaPkcs1,
    RsaPss { mgf: MessageDigest, salt: i32 },
    Ecdsa,
    Dsa,
}

#[derive(Clone, Copy)]
pub(super) struct SignatureAlgorithm {
    scheme: Scheme,
    digest: MessageDigest,
}

impl SignatureAlgorithm {
    /// `method` is the SignatureMethod element, which holds the parameters of plain `rsa-pss`.
    pub(super) fn new(uri: &str, method: Option<Node>) -> Option<Self> {
        let (scheme, digest) = match split(uri)? {
            (DSIG, "rsa-sha1") => (Scheme::RsaPkcs1, "sha1"),
            (DSIG, "dsa-sha1") => (Scheme::Dsa, "sha1"),
            ("http://www.w3.org/2009/xmldsig11#", "dsa-sha256") => (Scheme::Dsa, "sha256"),
            (MORE, name) => match name.split_once('-')? {
                ("rsa", digest) if digest != "sha1" => (Scheme::RsaPkcs1, digest),
                ("ecdsa", digest) => (Scheme::Ecdsa, digest),
                _ => return None,
            },
            (MORE_2007, "rsa-pss") => return Self::pss(method.and_then(|method| method.child("RSAPSSParams"))),
            (MORE_2007, name) => return digest_named(name.strip_suffix("-rsa-MGF1")?).map(Self::rsa_pss),
            _ => return None,
        };
        Some(Self { scheme, digest: digest_named(digest)? })
    }

    pub(super) fn rsa(digest: MessageDigest) -> Self {
        Self { scheme: Scheme::RsaPkcs1, digest }
    }

    /// With the one digest throughout, and a salt of its size.
    pub(super) fn rsa_pss(digest: MessageDigest) -> Self {
        Self { scheme: Scheme::RsaPss { mgf: digest, salt: digest.size() as i32 }, digest }
    }

    pub(super) fn ecdsa(digest: MessageDigest) -> Self {
        Self { scheme: Scheme::Ecdsa, digest }
    }

    fn pss(parameters: Option<Node>) -> Option<Self> {
        let named = |path: &[&str], default| match parameters.and_then(|node| node.at(path)) {
            Some(method) => digest(method.get("Algorithm")?),
            None => Some(default),
        };
        let digest = named(&["DigestMethod"], MessageDigest::sha256())?;
        let mgf = named(&["MaskGenerationFunction", "DigestMethod"], digest)?;
        let salt = match parameters.and_then(|node| node.child("SaltLength")) {
            Some(length) => length.value().parse::<u16>().ok()?.into(),
            None => digest.size() as i32,
        };
        Some(Self { scheme: Scheme::RsaPss { mgf, salt }, digest })
    }

    /// The Redirect binding does not say how to write an ECDSA value, and Java signers leave it in DER.
    pub(super) fn side_by_side(self, value: &[u8]) -> Option<Vec<u8>> {
        let pair = EcdsaSig::from_der(value).ok().filter(|_| matches!(self.scheme, Scheme::Ecdsa | Scheme::Dsa))?;
        let width = pair.r().num_bytes().max(pair.s().num_bytes());
        let halves = [pair.r().to_vec_padded(width).ok()?, pair.s().to_vec_padded(width).ok()?];
        (pair.to_der().ok()? == value).then(|| halves.concat())
    }

    /// An error means that OpenSSL would not try, which is not the same as a wrong signature.
    pub(super) fn verify(self, key: &PublicKey, data: &[u8], value: &[u8]) -> Result<bool, ErrorStack> {
        let der;
        let value = match (self.scheme, key.key.id()) {
            (Scheme::RsaPkcs1, Id::RSA) => return verify_rsa_pkcs1(key, self.digest, data, value),
            (Scheme::RsaPss { .. }, Id::RSA | Id::RSA_PSS) => value,
            // XML Signature writes r and s side by side; OpenSSL wants them in DER.
            (Scheme::Ecdsa, Id::EC) | (Scheme::Dsa, Id::DSA) if value.len().is_multiple_of(2) => {
                let (r, s) = value.split_at(value.len() / 2);
                der = EcdsaSig::from_private_components(BigNum::from_slice(r)?, BigNum::from_slice(s)?)?.to_der()?;
                &der
            }
            _ => return Ok(false),
        };
        let mut verifier = Verifier::new(self.digest, &key.key)?;
        if let Scheme::RsaPss { mgf, salt } = self.scheme {
            verifier.set_rsa_padding(Padding::PKCS1_PSS)?;
            verifier.set_rsa_mgf1_md(mgf)?;
            verifier.set_rsa_pss_saltlen(RsaPssSaltlen::custom(salt))?;
        }
        Ok(verifier.verify_oneshot(value, data).unwrap_or(false))
    }
}

/// `Verifier` ends in this same call, but first sets up OpenSSL's providers, which takes a third of a whole check.
fn verify_rsa_pkcs1(key: &PublicKey, digest: MessageDigest, data: &[u8], value: &[u8]) -> Result<bool, ErrorStack> {
    let (rsa, hashed) = (key.key.rsa()?, hash(digest, data).ok_or_else(ErrorStack::get)?);
    let (Ok(hashed_length), Ok(value_length)) = (hashed.len().try_into(), value.len().try_into()) else {
        return Ok(false);
    };
    let nid = digest.type_().as_raw();
    // SAFETY: each pointer comes with its slice's length, and `rsa` outlives the call.
    let status = unsafe {
        openssl_sys::RSA_verify(nid, hashed.as_ptr(), hashed_length, value.as_ptr(), value_length, rsa.as_ptr())
    };
    // A wrong signature leaves errors in this thread's queue.
    drop(ErrorStack::get());
    Ok(status == 1)
}
