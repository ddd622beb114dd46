//! One HTTP request with its response, in the same shape for every capture format.

use std::borrow::Cow;
use std::sync::{Arc, LazyLock};

use aho_corasick::AhoCorasick;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::{Binding, Headers, Page, Payload, query, scan, secrets};
use crate::base::limits::Limit;
use crate::base::time::{parse_http_date, shift};
use crate::base::url::{Url, form_decode, pairs};

/// Whether an export or a sanitizer put this in place of the real value.
pub(crate) fn is_masked(value: &str) -> bool {
    ["{hash:", "{obf:", "{overwritten}", "[redacted", secrets::REMOVED].iter().any(|mark| value.starts_with(mark))
        || value.ends_with("redacted]")
}

/// Where in an exchange a payload stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Request,
    Response,
}

/// A cookie that the browser said it would not send or store.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct BlockedCookie {
    pub(crate) name: String,
    /// The browser's own word, such as `SameSiteLax`.
    pub(crate) reason: String,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Exchange {
    pub(crate) source: Arc<str>,
    /// By the browser's or proxy's clock.
    pub(crate) started: Option<Timestamp>,
    pub(crate) duration: SignedDuration,
    pub(crate) method: String,
    pub(crate) url: String,
    pub(crate) request_headers: Headers,
    pub(crate) request_body: Option<String>,
    /// 0 where no response came.
    pub(crate) status: u16,
    pub(crate) response_headers: Headers,
    pub(crate) response_type: String,
    pub(crate) response_body: Option<String>,
    pub(crate) page: Option<Page>,
    /// The browser's kind for the request: `document`, `script`, `xhr` and so on.
    pub(crate) resource_type: String,
    /// The browser's own error, such as `net::ERR_BLOCKED_BY_RESPONSE`.
    pub(crate) error: Option<String>,
    pub(crate) cached: bool,
    /// Whether a field of its body was a password input on an earlier page, whatever its name.
    pub(crate) typed_password: bool,
    /// Whether its export holds cookies at all. If not, a missing cookie means nothing.
    pub(crate) shows_cookies: bool,
    pub(crate) blocked_cookies: Vec<BlockedCookie>,
    pub(crate) payloads: Vec<(Place, Arc<Payload>)>,
}

/// A body without any of these holds no payload, and is not searched.
const MARKS: [&str; 9] =
    ["SAML", "samlRe", "wresult", "xacml", "PHNhbWw", "PD94bWw", "AttributeId", "\"Decision", "RequestSecurityToken"];

pub(super) fn may_hold_payload(text: &[u8]) -> bool {
    static SEARCH: LazyLock<Option<AhoCorasick>> =
        LazyLock::new(|| AhoCorasick::builder().match_kind(aho_corasick::MatchKind::LeftmostFirst).build(MARKS).ok());
    SEARCH.as_ref().is_none_or(|search| search.find(text).is_some())
}

impl Exchange {
    pub(crate) fn url(&self) -> Url<'_> {
        Url::parse(&self.url)
    }

    pub(crate) fn ended(&self) -> Option<Timestamp> {
        Some(shift(self.started?, self.duration))
    }

    /// The server's own clock, unless a cache answered.
    pub(crate) fn date(&self) -> Option<Timestamp> {
        let fresh = !self.cached && self.response_headers.get("age").is_none();
        parse_http_date(self.response_headers.get("date").filter(|_| fresh)?)
    }

    /// Where a redirect or a meta refresh sends the browser.
    pub(crate) fn location(&self) -> Option<String> {
        let header = self.response_headers.get("location").filter(|_| (300..400).contains(&self.status));
        Some(self.url().join(header.or(self.page.as_ref().and_then(|page| page.refresh.as_deref()))?))
    }

    /// A parameter of the URL or of a form body.
    pub(crate) fn parameter(&self, name: &str) -> Option<Cow<'_, str>> {
        let mut fields = pairs(self.url().query).chain(pairs(self.request_body.as_deref().unwrap_or_default()));
        fields.find(|(key, _)| *key == name).map(|(_, value)| form_decode(value))
    }

    pub(crate) fn sent_cookies(&self) -> impl Iterator<Item = (&str, &str)> {
        let cookies = self.request_headers.all("cookie").flat_map(|header| header.split(';'));
        cookies.filter_map(|cookie| cookie.trim().split_once('='))
    }

    pub(crate) fn is_in_frame(&self) -> bool {
        matches!(self.request_headers.get("sec-fetch-dest"), Some("iframe" | "frame")) || self.resource_type == "iframe"
    }

    /// Whether a script made the request, and no page was loaded.
    pub(crate) fn is_scripted(&self) -> bool {
        matches!(self.resource_type.as_str(), "xhr" | "fetch" | "ping" | "preflight")
            || match self.request_headers.get("sec-fetch-dest") {
                Some(destination) => destination == "empty",
                None => {
                    let sends_json = self.request_headers.get("content-type").is_some_and(|kind| kind.contains("json"));
                    self.resource_type.is_empty()
                        && (sends_json || self.request_headers.get("x-requested-with") == Some("XMLHttpRequest"))
                }
            }
    }

    /// Images, styles, scripts and the like.
    pub(crate) fn is_asset(&self) -> bool {
        const KINDS: [&str; 10] =
            ["image", "style", "font", "script", "video", "audio", "media", "manifest", "css", "wasm"];
        const ENDINGS: [&str; 13] =
            ["css", "js", "png", "jpg", "jpeg", "gif", "svg", "ico", "webp", "woff", "woff2", "ttf", "map"];
        let destination = self.request_headers.get("sec-fetch-dest").unwrap_or_default();
        let ending = self.url().path.rsplit_once('.').map_or("", |(_, ending)| ending);
        let labelled = |label: &str| KINDS.iter().any(|kind| label.contains(kind));
        self.method != "POST"
            && !self.url.contains("SAMLRe")
            && (ENDINGS.contains(&ending)
                || [destination, &self.resource_type, &self.response_type].into_iter().any(labelled))
    }

    pub(crate) fn sends_password(&self) -> bool {
        let names = |body: &String| secrets::field_names(body).iter().any(|name| secrets::is_password_name(name));
        // AD FS posts the password to a URL that still has the request in it.
        let is_posted = |(place, own): &(Place, Arc<Payload>)| {
            *place == Place::Request && own.transport.binding != Some(Binding::Redirect)
        };
        self.typed_password || !self.payloads.iter().any(is_posted) && self.request_body.as_ref().is_some_and(names)
    }

    /// Whether the response is something that a user would read.
    pub(super) fn is_page(&self) -> bool {
        self.response_type.contains("html") || self.status >= 400
    }

    /// Finds the payloads and sums up the page. Every reader calls this once on each exchange.
    pub(crate) fn examine(&mut self) -> Vec<Limit> {
        if let Some(body) = self.request_body.take() {
            let body = secrets::multipart_as_form(&body).unwrap_or(body);
            self.request_body = Some(secrets::drop_passwords(&body).unwrap_or(body));
        }
        if self.is_asset() {
            self.response_body = None;
            return Vec::new();
        }
        let body = self.response_body.as_deref().unwrap_or_default();
        if self.page.is_none() && !body.is_empty() && self.is_page() {
            self.page = Some(Page::read(body));
        }
        let location = self.location().unwrap_or_default();
        let mut limits = Vec::new();
        let mut payloads = Vec::new();
        for (place, text, is_body) in [
            (Place::Request, self.url.as_str(), false),
            (Place::Request, self.request_body.as_deref().unwrap_or_default(), true),
            (Place::Response, location.as_str(), false),
            (Place::Response, body, true),
        ] {
            if !may_hold_payload(text.as_bytes()) {
                continue;
            }
            let scan = scan::text(text);
            limits.extend(scan.limits);
            for mut payload in scan.payloads {
                let transport = &mut payload.transport;
                if place == Place::Request && is_body {
                    transport.url = Some(query::endpoint(&self.url));
                    transport.binding = transport.parameter.as_ref().map(|_| Binding::Post);
                } else {
                    transport.url = transport.url.as_ref().map(|url| self.url().join(url));
                }
                (payload.origin.source, payload.origin.line, payload.origin.logged) = (self.source.clone(), None, None);
                payloads.push((place, Arc::new(payload)));
            }
        }
        self.payloads = payloads;
        limits
    }
}
