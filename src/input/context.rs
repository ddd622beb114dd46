//! Reads from the text around a payload how it travelled: parameter, URL, RelayState, signature.

use std::ops::Range;

use super::layers::unescape_html;
use super::{Binding, Payload, QuerySignature, Transport};
use crate::base::text::clip;
use crate::base::url::{Url, form_decode, pairs, percent_decode, percent_encode};

pub(crate) const PARAMETERS: [&str; 3] = ["SAMLRequest", "SAMLResponse", "wresult"];
const COMPANIONS: [&str; 5] = ["RelayState", "SigAlg", "Signature", "SAMLEncoding", "SAMLart"];

/// A payload's parameter in a URL or form body.
pub(super) struct Parameter<'a> {
    pub(super) value: &'a str,
    pub(super) transport: Transport,
}

/// The payload parameters of a URL or form body, each with what its neighbours say.
pub(super) fn parameters(word: &str) -> Vec<Parameter<'_>> {
    let named = |name: &'static str| {
        let stands_alone = |at: &usize| {
            word[at + name.len()..].starts_with('=') && !word[..*at].ends_with(|c: char| c.is_ascii_alphanumeric())
        };
        memchr::memmem::find_iter(word.as_bytes(), name).find(stands_alone).map(|at| (name, at))
    };
    let parameter = |(name, at): (&'static str, usize)| {
        let (url, query) = match word[..at].rfind('?') {
            Some(mark) => (Some(&word[..mark]), &word[mark + 1..]),
            None => (None, word),
        };
        let value = word[at + name.len() + 1..].split(['&', '#']).next().unwrap_or_default();
        let query = query.split('#').next().unwrap_or(query);
        let raw = |wanted: &str| pairs(query).find(|(key, _)| *key == wanted).map(|(_, value)| value);
        let signature = raw("SigAlg").zip(raw("Signature")).map(|(algorithm, signature)| QuerySignature {
            signed: signed_parameters([
                (name, Some(value)),
                ("RelayState", raw("RelayState")),
                ("SigAlg", Some(algorithm)),
            ]),
            algorithm: percent_decode(algorithm).into_owned(),
            value: percent_decode(signature).replace(' ', "+"),
            re_encoded: false,
        });
        let transport = Transport {
            binding: url.map(|_| Binding::Redirect),
            parameter: Some(name.into()),
            url: url.and_then(|url| Some(endpoint(&format!("{}?{query}", &url[url_start(url)?..])))),
            relay_state: raw("RelayState").map(|state| form_decode(state).into_owned()),
            signature,
            raw_plus: name != "wresult" && value.contains('+') && !value.contains("%3C"),
        };
        Parameter { value, transport }
    };
    PARAMETERS.into_iter().filter_map(named).map(parameter).collect()
}

fn signed_parameters(parts: [(&str, Option<&str>); 3]) -> Vec<(String, String)> {
    parts.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?.to_owned()))).collect()
}

fn url_start(text: &str) -> Option<usize> {
    text.rfind("https://").max(text.rfind("http://"))
}

/// A URL without the parameters that the binding added.
pub(super) fn endpoint(url: &str) -> String {
    let url = Url::parse(url);
    let is_own = |pair: &&str| {
        let name = pair.split('=').next().unwrap_or_default();
        !pair.is_empty() && !PARAMETERS.contains(&name) && !COMPANIONS.contains(&name)
    };
    match url.query.split('&').filter(is_own).collect::<Vec<_>>().join("&") {
        query if query.is_empty() => url.without_query(),
        query => format!("{}?{query}", url.without_query()),
    }
}

/// Fills in what is still unknown from the text around `span`. Nothing before `floor` belongs to it.
pub(super) fn complete(payload: &mut Payload, text: &str, span: &Range<usize>, floor: usize) {
    let before =
        &text[text.ceil_char_boundary(floor.max(span.start.saturating_sub(1 << 14))).min(span.start)..span.start];
    let after = clip(&text[span.end..], 4096);
    let deflated = payload.is_deflated();
    let transport = &mut payload.transport;
    if transport.parameter.is_none()
        && let Some(name) = field_name(before, after)
    {
        // The next payload's neighbours are not ours.
        let after = PARAMETERS
            .iter()
            .filter_map(|name| after.get(200..)?.find(name))
            .min()
            .map_or(after, |at| &after[..at + 200]);
        let neighbour = |name: &str| field_value(after, name).or_else(|| field_value(before, name));
        transport.parameter = Some(name.into());
        transport.relay_state = neighbour("RelayState");
        if let (true, Some(algorithm), Some(value)) = (deflated, neighbour("SigAlg"), neighbour("Signature")) {
            let encode = |value: &str| percent_encode(&percent_decode(value));
            let (own, state) = (encode(&text[span.clone()]), transport.relay_state.as_deref().map(percent_encode));
            transport.signature = Some(QuerySignature {
                signed: signed_parameters([
                    (name, Some(&own)),
                    ("RelayState", state.as_deref()),
                    ("SigAlg", Some(&encode(&algorithm))),
                ]),
                algorithm: percent_decode(&algorithm).into_owned(),
                value: percent_decode(&value).into_owned(),
                re_encoded: true,
            });
        }
    }
    if transport.parameter.is_some() && transport.binding != Some(Binding::Redirect) {
        transport.url = transport.url.take().or_else(|| posted_to(before));
        let posted = !deflated || transport.url.is_some();
        transport.binding = Some(if posted { Binding::Post } else { Binding::Redirect });
        // Only the Redirect binding signs the query.
        transport.signature = transport.signature.take().filter(|_| deflated);
    }
}

/// The parameter that labels a value in an HTML input, a JSON object or a `Name: value` line.
fn field_name(before: &str, after: &str) -> Option<&'static str> {
    let near = &before[before.ceil_char_boundary(before.len().saturating_sub(200))..];
    let label = near.trim_end_matches(|c: char| !c.is_ascii_alphanumeric()).to_ascii_lowercase();
    let in_tag = near.rfind('<').filter(|&open| !near[open..].contains('>') || near[open..].starts_with("<textarea"));
    let tag =
        in_tag.map(|open| format!("{} {}", &near[open..], clip(after, 200).split('>').next().unwrap_or_default()));
    PARAMETERS.into_iter().find(|name| {
        // "Decoded SAMLResponse: <xml>" in a log says nothing of a binding, but neither does it mislead.
        label.trim_end_matches("\", \"value").trim_end_matches("\",\"value").ends_with(&name.to_ascii_lowercase())
            || tag.as_ref().is_some_and(|tag| tag.contains(name))
    })
}

fn field_value(text: &str, name: &str) -> Option<String> {
    let at = text.find(name)?;
    if let Some(open) = text[..at].rfind('<').filter(|&open| !text[open..at].contains('>')) {
        return html_attribute(text[open..].split('>').next()?, "value");
    }
    let rest = text[at + name.len()..].trim_start_matches(['"', '\'']).strip_prefix([':', '=', '\t', '\n', '\r'])?;
    let rest = rest.trim_start_matches([' ', '\t', '\n']);
    match rest.strip_prefix(['"', '\'']) {
        Some(quoted) => Some(super::layers::unescape_backslashes(quoted.split(['"', '\'']).next()?)),
        None => Some(rest.lines().next()?.trim().to_owned()),
    }
}

/// The value of an attribute in the text of one HTML tag.
pub(super) fn html_attribute(tag: &str, name: &str) -> Option<String> {
    let lower = tag.to_ascii_lowercase();
    let value = lower.match_indices(name).find_map(|(at, _)| {
        let stands_alone = tag[..at].ends_with(|c: char| c.is_ascii_whitespace() || c == '"' || c == '\'');
        Some(tag[at + name.len()..].trim_start().strip_prefix('=').filter(|_| stands_alone)?.trim_start())
    })?;
    let raw = match value.chars().next()? {
        quote @ ('"' | '\'') => value[1..].split(quote).next()?,
        _ => value.split_ascii_whitespace().next()?,
    };
    Some(unescape_html(raw))
}

/// The target of the form, raw request or "Copy as" command that `before` ends inside.
fn posted_to(before: &str) -> Option<String> {
    let last = |marker: &str| before.rfind(marker).map(|at| &before[at + marker.len()..]);
    let first_url = |text: &str| {
        let text = text.trim_start_matches(|c: char| !c.is_ascii_alphanumeric() && c != '-');
        let text = text.strip_prefix("--url").or_else(|| text.strip_prefix("-X POST")).unwrap_or(text);
        let url =
            text.trim_start_matches(|c: char| !c.is_ascii_alphanumeric()).split([' ', '\'', '"', '\r', '\n']).next()?;
        url.starts_with("http").then(|| url.replace('^', ""))
    };
    if let Some(form) = last("<form").or_else(|| last("<FORM")) {
        return html_attribute(form.split('>').next()?, "action");
    }
    if let Some(url) =
        ["curl ", "curl.exe ", "fetch(", "-Uri ", "Request URL", "POST "].into_iter().find_map(|m| first_url(last(m)?))
    {
        return Some(url);
    }
    let (request_line, headers) = last("POST /")?.split_once('\n')?;
    let host = headers.lines().find_map(|line| line.strip_prefix("Host:").or_else(|| line.strip_prefix("host:")))?;
    Some(format!("//{}/{}", host.trim(), request_line.split(' ').next()?))
}
