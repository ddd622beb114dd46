//! The headers that diagnosis needs. All others are left out.

use super::gate::{Clean, Gate};
use super::secrets::Reach;
use super::shape::Shape;
use super::tables;
use crate::decode::masks::{REMOVED, is_masked};
use crate::http::Exchange;
use crate::knowledge::words::WORDS;
use crate::protocol::oidc::CallError;

/// Name and value together (RFC 6265bis).
const LARGEST_COOKIE: usize = 4096;

/// The copy of a header's value, or `None` where the header is left out.
pub(super) fn value(name: &str, value: &str, exchange: &Exchange, gate: &mut Gate) -> Option<Clean> {
    let name = name.to_ascii_lowercase();
    Some(match name.as_str() {
        "location" => gate.pass(Shape::Address, &exchange.url().join_with_fragment(value)),
        "content-type" => media_type(value, gate),
        "cookie" => Clean::join(value.split(';').map(|pair| cookie(pair, gate)), "; "),
        "set-cookie" => set_cookie(value, gate),
        "x-frame-options" => sources(value, gate),
        "content-security-policy" => {
            sources(value.split(';').map(str::trim).find(|part| part.starts_with("frame-ancestors"))?, gate)
        }
        "www-authenticate" => challenge(value.split(' ').next()?, exchange, gate),
        _ if WORDS.correlation_header.occurs_in(&name) => gate.pass(Shape::Id, value),
        _ => match tables::header(&name) {
            Some(shape) => gate.pass(shape, value),
            None => {
                // Proxies and applications put users and tokens in headers of their own, and error pages repeat them.
                if name.starts_with("x-") || name.contains("auth") || name.contains("user") {
                    gate.withhold(value, Reach::Prose);
                }
                return None;
            }
        },
    })
}

/// The scheme, with an OAuth error.
fn challenge(scheme: &str, exchange: &Exchange, gate: &mut Gate) -> Clean {
    let (mut copy, error) = (gate.pass(Shape::Name, scheme), CallError::of(exchange));
    if let Some(code) = error.code {
        copy += gate.literal(" error=") + gate.pass(Shape::Keyword, &code);
        if let Some(description) = error.description {
            copy += gate.literal(", error_description=") + gate.pass(Shape::Prose, &description).json_string();
        }
    }
    copy
}

pub(super) fn media_type(value: &str, gate: &mut Gate) -> Clean {
    let without_parameters = value.split(';').next().unwrap_or_default();
    Clean::join(without_parameters.split('/').map(|part| gate.pass(Shape::Name, part)), "/")
}

fn cookie(pair: &str, gate: &mut Gate) -> Clean {
    let Some((name, value)) = pair.trim().split_once('=') else { return REMOVED.into() };
    let mut copy = if value == "deleted" { "deleted".into() } else { gate.pass(Shape::Opaque, value) };
    // A cookie that is too large to be stored stays too large.
    if name.len() + value.len() > LARGEST_COOKIE {
        copy += Clean::join(vec![Clean::from("."); name.len() + value.len()], "");
    }
    gate.pass(Shape::Name, name) + "=" + copy
}

fn set_cookie(header: &str, gate: &mut Gate) -> Clean {
    let mut parts = header.split(';');
    let mut out = cookie(parts.next().unwrap_or_default(), gate);
    for attribute in parts.map(str::trim) {
        let (name, value) = attribute.split_once('=').map_or((attribute, None), |(name, value)| (name, Some(value)));
        out += Clean::from("; ") + gate.pass(Shape::Name, name);
        if let Some(value) = value {
            let shape = if is_masked(value) { Shape::Opaque } else { tables::cookie_attribute(name.trim()) };
            out += Clean::from("=") + gate.pass(shape, value);
        }
    }
    out
}

/// Keywords, and the sites that may frame a page.
fn sources(list: &str, gate: &mut Gate) -> Clean {
    let source = |source: &str| {
        let is_host = source.contains('.') && !source.contains('/');
        gate.pass(if is_host { Shape::Host } else { Shape::Address }, source)
    };
    Clean::join(list.split_whitespace().map(source), " ")
}
