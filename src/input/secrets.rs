//! Takes typed passwords out of request bodies before anything else sees them.

use std::collections::HashSet;

use serde_json::Value;

use super::Exchange;
use crate::base::url::{form_decode, pairs, percent_encode};

/// What stands in place of a value that ssoscope dropped.
pub(crate) const REMOVED: &str = "[removed]";

/// Parameters that carry the protocol and no secret of the user's own.
const PROTOCOL_PARAMETERS: [&str; 20] = [
    "SAMLRequest",
    "SAMLResponse",
    "SAMLart",
    "RelayState",
    "SigAlg",
    "Signature",
    "SAMLEncoding",
    "wa",
    "wresult",
    "wctx",
    "wtrealm",
    "wreply",
    "requestor_id",
    "requestor",
    "mso_id",
    "mvpd",
    "domain_name",
    "domainName",
    "resource_id",
    "resources",
];

pub(crate) fn is_protocol_parameter(name: &str) -> bool {
    PROTOCOL_PARAMETERS.iter().any(|known| known.eq_ignore_ascii_case(name))
}

pub(crate) fn is_password_name(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let last_word = name.rsplit(|c: char| !c.is_ascii_alphanumeric()).find(|word| !word.is_empty()).unwrap_or_default();
    ["passw", "passcode", "passphrase", "pwd", "secret", "kennwort"].iter().any(|part| name.contains(part))
        || ["pass", "pw", "pin", "otp", "totp", "credential", "idtoken2"].contains(&last_word)
}

/// The names of the fields in a form or JSON body.
pub(crate) fn field_names(body: &str) -> Vec<String> {
    let mut names = Vec::new();
    rewrite_fields(body, &mut |name, _| {
        names.push(name.to_owned());
        None
    });
    names
}

pub(crate) fn drop_passwords(body: &str) -> Option<String> {
    rewrite_fields(body, &mut |name, _| is_password_name(name).then(|| REMOVED.to_owned()))
}

/// Drops what [`drop_passwords`] cannot know of: oddly named `fields` that a login page showed to be passwords,
/// passwords in a query, and Basic credentials.
pub(super) fn drop_typed(exchange: &mut Exchange, fields: &HashSet<String>) {
    let is_typed = |name: &str| !name.is_empty() && fields.contains(name) && !is_protocol_parameter(name);
    if let Some(body) =
        exchange.request_body.as_ref().filter(|body| field_names(body).iter().any(|name| is_typed(name)))
    {
        exchange.request_body = rewrite_fields(body, &mut |name, _| is_typed(name).then(|| REMOVED.to_owned()));
        exchange.typed_password = true;
    }
    let without_passwords = |url: &str| {
        let (address, query) = url.split_once('?')?;
        let is_password = |name: &str| is_typed(name) || is_password_name(name);
        let clean = || rewrite_fields(query, &mut |name, _| is_password(name).then(|| REMOVED.to_owned()));
        Some(format!("{address}?{}", pairs(query).any(|(name, _)| is_password(name)).then(clean)??))
    };
    exchange.url = without_passwords(&exchange.url).unwrap_or_else(|| std::mem::take(&mut exchange.url));
    let clean = |(name, value): (&str, &str)| match name.to_ascii_lowercase().as_str() {
        "authorization" | "proxy-authorization" if value.starts_with("Basic ") => Some(format!("Basic {REMOVED}")),
        "referer" | ":path" => without_passwords(value),
        _ => None,
    };
    let headers = &exchange.request_headers;
    if headers.iter().any(|header| clean(header).is_some()) {
        exchange.request_headers =
            headers.iter().map(|header| (header.0, clean(header).unwrap_or(header.1.into()))).collect();
    }
}

/// Gives each field of a form or JSON body to `replace`, and returns the body with its answers.
/// `None` where the body is of another kind.
pub(crate) fn rewrite_fields(body: &str, replace: &mut dyn FnMut(&str, &str) -> Option<String>) -> Option<String> {
    if body.trim_start().starts_with(['{', '[']) {
        let mut json: Value = serde_json::from_str(body).ok()?;
        let changed = rewrite_json(&mut json, "", replace);
        return Some(if changed { json.to_string() } else { body.to_owned() });
    }
    if body.trim_start().starts_with(['<', '-']) || !body.contains('=') {
        return None;
    }
    let mut field = |(name, value): (&str, &str)| match replace(&form_decode(name), &form_decode(value)) {
        Some(new) => format!("{name}={}", percent_encode(&new)),
        None => format!("{name}={value}"),
    };
    Some(pairs(body).map(&mut field).collect::<Vec<_>>().join("&"))
}

fn rewrite_json(json: &mut Value, name: &str, replace: &mut dyn FnMut(&str, &str) -> Option<String>) -> bool {
    let new = match json {
        Value::Object(members) => {
            return members.iter_mut().fold(false, |changed, (key, member)| {
                // {"password": {"value": ...}} is as much a password as {"password": ...}.
                changed | rewrite_json(member, if is_password_name(name) { name } else { key }, replace)
            });
        }
        Value::Array(items) => {
            return items.iter_mut().fold(false, |changed, item| changed | rewrite_json(item, name, replace));
        }
        Value::String(text) => replace(name, text),
        Value::Number(number) => replace(name, &number.to_string()),
        Value::Bool(_) | Value::Null => None,
    };
    new.map(|new| *json = Value::String(new)).is_some()
}

/// The text fields of a multipart body, as a form body.
pub(crate) fn multipart_as_form(body: &str) -> Option<String> {
    let boundary = body.lines().next().filter(|line| line.starts_with("--") && line.len() > 2)?;
    let field = |part: &str| {
        let (head, value) = part.split_once("\r\n\r\n").or_else(|| part.split_once("\n\n"))?;
        let name = head.split_once(" name=\"")?.1.split('"').next()?;
        let value = if head.contains("filename=") { REMOVED } else { value.trim_end_matches(['\r', '\n']) };
        Some(format!("{}={}", percent_encode(name), percent_encode(value)))
    };
    Some(body.split(boundary).filter_map(field).collect::<Vec<_>>().join("&"))
}
