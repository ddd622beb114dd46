//! Takes typed passwords out of request bodies before anything else sees them.

use std::collections::HashSet;

use crate::base::url::pairs;
use crate::http::Exchange;
use crate::http::fields::{field_names, is_password_name, rewrite_fields};
use crate::scan::REMOVED;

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
    let is_password = |name: &str| is_typed(name) || is_password_name(name);
    if let Some(url) = url_without(&exchange.url, &is_password) {
        exchange.url = url;
    }
    let headers = &exchange.request_headers;
    let cleaned = |name: &str, value: &str| header_without(name, value, &is_password);
    if headers.iter().any(|(name, value)| cleaned(name, value).is_some()) {
        exchange.request_headers =
            headers.iter().map(|(name, value)| (name, cleaned(name, value).unwrap_or(value.into()))).collect();
    }
}

/// `None` where the query has no password.
fn url_without(url: &str, is_password: &dyn Fn(&str) -> bool) -> Option<String> {
    let (address, query) = url.split_once('?')?;
    if !pairs(query).any(|(name, _)| is_password(name)) {
        return None;
    }
    let query = rewrite_fields(query, &mut |name, _| is_password(name).then(|| REMOVED.to_owned()))?;
    Some(format!("{address}?{query}"))
}

/// `None` where the header has no password.
fn header_without(name: &str, value: &str, is_password: &dyn Fn(&str) -> bool) -> Option<String> {
    match name.to_ascii_lowercase().as_str() {
        "authorization" | "proxy-authorization" if value.starts_with("Basic ") => Some(format!("Basic {REMOVED}")),
        "referer" | ":path" => url_without(value, is_password),
        name => is_password_name(name).then(|| REMOVED.to_owned()),
    }
}
