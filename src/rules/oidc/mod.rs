//! OAuth 2.0, OpenID Connect and their tokens.

mod claims;
mod client;
mod code;
mod cors;
mod errors;
mod expected;
mod issuer;
mod protection;
mod redirect;
mod times;

use super::Family;
use crate::finding::Rule;
use crate::protocol::Protocol;

pub(super) static FAMILIES: &[&Family] = &[
    &errors::FAMILY,
    &code::FAMILY,
    &issuer::FAMILY,
    &claims::FAMILY,
    &times::FAMILY,
    &protection::FAMILY,
    &cors::FAMILY,
    &client::FAMILY,
];

/// Some products word a fault alike in SAML and in OAuth, where it has another code.
pub(super) fn counterpart(code: &str, protocol: Protocol) -> Option<&'static Rule> {
    match code {
        _ if !protocol.is_oauth() => None,
        "acs-not-registered" => Some(&redirect::MISMATCH),
        "assertion-expired" => Some(&times::EXPIRED),
        "assertion-not-yet-valid" => Some(&times::NOT_YET_VALID),
        _ => None,
    }
}
