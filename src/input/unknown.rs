//! Says what an input is, when it holds no payload.

use super::{charset, layers};
use crate::base::text::{clip, excerpt, hex};
use crate::base::url::{pairs, percent_decode};

const PASTE_AGAIN: &str = "Give a SAMLRequest, SAMLResponse or XACML message in any encoding, or a HAR of the login.";

/// What was seen, and what to do instead.
pub(super) fn describe(bytes: &[u8]) -> (String, &'static str) {
    let decoded = charset::decode(bytes).text;
    let text = clip(decoded.trim(), 1 << 20);
    let seen = |what: &str| (what.to_owned(), PASTE_AGAIN);
    let inner = layers::decode_base64(text).filter(|inner| inner.len() >= 16 && !text.contains(' '));
    let is_der = |bytes: &[u8]| bytes.starts_with(&[0x30, 0x82]);
    match () {
        _ if text.is_empty() => seen("nothing: the input is empty"),
        _ if text.contains("PRIVATE KEY-----") => {
            ("a private key".into(), "Pass it with --key, beside an encrypted message.")
        }
        _ if text.contains("-----BEGIN ") || is_der(bytes) || inner.as_deref().is_some_and(is_der) => {
            ("a certificate or key".into(), "Pass it with --cert or --key, beside the message to check.")
        }
        _ if is_jwt(text) => {
            ("a JSON Web Token (JWT)".into(), "JWTs belong to OAuth and OpenID Connect; ssoscope reads SAML and XACML.")
        }
        _ if text.contains("response_type=") && text.contains("client_id=") => {
            seen("an OAuth or OpenID Connect request")
        }
        _ if text.contains(" redacted]") || text.contains("{hash:") => (
            "a payload that a sanitizer has erased".into(),
            "Ask for the original, or for a copy made by `ssoscope redact`.",
        ),
        _ if text.contains("SAMLRequest=") || text.contains("SAMLResponse=") => (
            "a SAML parameter whose value does not decode to XML".into(),
            "Its start is missing or damaged: copy the whole value again.",
        ),
        _ if !charset::looks_like_text(bytes) => seen("binary data of an unknown kind"),
        _ => match (artifact(text), inner) {
            (Some(artifact), _) => {
                (artifact, "An artifact only points to a message: take the ArtifactResponse from the SP's log.")
            }
            (_, Some(inner)) if charset::looks_like_text(&inner) => seen(&format!(
                "base64 of other text, which starts \"{}\"",
                excerpt(clip(&charset::lenient(&inner), 40))
            )),
            (_, Some(_)) => seen("base64 of binary data that is neither XML nor DEFLATE; its start may be missing"),
            _ if clip(text, 512).to_ascii_lowercase().contains("<html") => seen("an HTML page with no SAML form in it"),
            _ if text.starts_with('<') => seen("XML that is not SAML, WS-Federation or XACML"),
            _ if text.starts_with(['{', '[']) && text.ends_with(['}', ']']) => {
                seen("JSON that is neither a capture nor XACML")
            }
            _ if text.starts_with("http") && !text.contains(' ') => seen("a URL with no SAML parameter"),
            _ => seen("plain text"),
        },
    }
}

fn is_jwt(text: &str) -> bool {
    let mut words = text.split(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '.' | '-' | '_'));
    words.any(|word| word.starts_with("eyJ") && word.split('.').count() >= 3)
}

/// A type 4 artifact (SAML bindings 3.6.4), bare or as a parameter.
fn artifact(text: &str) -> Option<String> {
    let query = text.rsplit('?').next()?;
    let value = pairs(query).find(|(name, _)| *name == "SAMLart").map_or(text, |(_, value)| value);
    let bytes =
        layers::decode_base64(&percent_decode(value)).filter(|bytes| bytes.len() == 44 && bytes[..2] == [0, 4])?;
    let index = u16::from_be_bytes([bytes[2], bytes[3]]);
    Some(format!("a SAML artifact (endpoint index {index}, SHA-1 of the issuer {})", hex(&bytes[4..24])))
}
