//! Fiddler's session archive: raw HTTP requests and responses, with a file of timers for each.

use jiff::Timestamp;

use super::context::html_attribute;
use super::{Exchange, Headers, charset, layers};
use crate::base::limits::Limit;
use crate::base::time::leading_stamp;

/// The number and the name's stem of a session, given the name of its request member.
pub(super) fn session_of(member: &str) -> Option<(u64, &str)> {
    let stem = member.strip_suffix("_c.txt")?;
    let number = stem.strip_prefix("raw/").or_else(|| stem.strip_prefix("raw\\"))?;
    Some((number.parse().ok()?, stem))
}

/// `None` for a tunnel, which shows nothing of what went through it.
pub(super) fn exchange(request: &[u8], response: &[u8], timers: &[u8]) -> Result<Option<Exchange>, Limit> {
    let (request_line, request_headers, request_body) = split(request);
    let mut words = request_line.split(' ');
    let (method, target) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
    if method == "CONNECT" {
        return Ok(None);
    }
    let (status_line, response_headers, response_body) = split(response);
    let timers = charset::decode(timers).text;
    let timer = |name| {
        let stamp = leading_stamp(&html_attribute(&timers, name)?)?.0;
        (stamp.instant > Timestamp::UNIX_EPOCH).then_some(stamp.instant)
    };
    let started = timer("clientbeginrequest");
    let mut exchange = Exchange {
        started,
        duration: started
            .zip(timer("clientdoneresponse"))
            .map(|(from, to)| to.duration_since(from))
            .unwrap_or_default(),
        method: method.to_owned(),
        url: match request_headers.get("host").filter(|_| target.starts_with('/')) {
            Some(host) => format!("https://{host}{target}"),
            None => target.to_owned(),
        },
        request_body: body(request_body, &request_headers)?,
        request_headers,
        status: status_line.split(' ').nth(1).and_then(|status| status.parse().ok()).unwrap_or(0),
        response_type: response_headers.get("content-type").unwrap_or_default().to_ascii_lowercase(),
        response_headers,
        ..Exchange::default()
    };
    if !exchange.is_asset() {
        exchange.response_body = body(response_body, &exchange.response_headers)?;
    }
    Ok(Some(exchange))
}

fn split(message: &[u8]) -> (String, Headers, &[u8]) {
    let end = memchr::memmem::find(message, b"\r\n\r\n").unwrap_or(message.len());
    let head = charset::lenient(&message[..end]);
    let mut lines = head.lines();
    let first = lines.next().unwrap_or_default().to_owned();
    let headers = lines.filter_map(|line| line.split_once(':')).map(|(name, value)| (name, value.trim())).collect();
    (first, headers, message.get(end + 4..).unwrap_or_default())
}

/// The body as text. Fiddler stores it as it was on the wire: chunked and compressed.
fn body(raw: &[u8], headers: &Headers) -> Result<Option<String>, Limit> {
    let chunked = headers.get("transfer-encoding").is_some_and(|coding| coding.contains("chunked"));
    let joined = chunked.then(|| join_chunks(raw)).flatten().unwrap_or_else(|| raw.to_vec());
    let plain = match headers.get("content-encoding").unwrap_or_default() {
        "gzip" | "deflate" => layers::inflate(&joined)?.bytes,
        "br" => layers::read_to_limit(brotli_decompressor::Decompressor::new(joined.as_slice(), 4096))?.0,
        "zstd" => Vec::new(),
        _ => joined,
    };
    Ok((!plain.is_empty()).then(|| charset::decode(&plain).text.into_owned()))
}

fn join_chunks(mut raw: &[u8]) -> Option<Vec<u8>> {
    let mut joined = Vec::new();
    while let Some(line_end) = memchr::memmem::find(raw, b"\r\n") {
        let size = std::str::from_utf8(&raw[..line_end]).ok()?.split(';').next()?.trim();
        let size = usize::from_str_radix(size, 16).ok()?.min(raw.len() - line_end - 2);
        if size == 0 {
            break;
        }
        joined.extend_from_slice(&raw[line_end + 2..][..size]);
        raw = raw.get(line_end + size + 4..).unwrap_or_default();
    }
    Some(joined)
}
