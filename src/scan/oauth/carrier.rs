//! The parameters of a query, a fragment or a form, and which OAuth message they are.

use std::borrow::Cow;

use crate::base::text::clip;
use crate::base::url::{Url, form_decode, pairs, percent_encode};
use crate::scan::html::html_attribute;
use crate::scan::payload::{Binding, OauthKind, Payload, Syntax, Transport};

/// A shorter `state` is more likely a US state code or a page's mode.
const SHORTEST_STATE: usize = 3;
/// How much of a page is searched for the fields of its form.
const LONGEST_FORM: usize = 1 << 17;

pub(crate) struct Carrier<'a> {
    /// Still encoded.
    fields: Cow<'a, str>,
    /// Where they go, without a query.
    pub(crate) url: Option<String>,
    pub(crate) binding: Option<Binding>,
}

impl<'a> Carrier<'a> {
    pub(crate) fn of_fields(fields: &'a str, url: Option<&str>, binding: Option<Binding>) -> Self {
        Self { fields: fields.into(), url: url.map(|url| Url::parse(url).without_query()), binding }
    }

    /// The fragment if it has parameters, then the query.
    pub(crate) fn in_url(url: &'a str) -> impl Iterator<Item = Self> {
        let (_, fragment) = url.split_once('#').unwrap_or_default();
        // A page that routes by its fragment has a path there first: `#/callback?code=`.
        let routed = fragment.split_once('?').filter(|(route, _)| !route.contains('='));
        let fragment = routed.map_or(fragment.trim_start_matches(['/', '!']), |(_, fields)| fields);
        let in_fragment = fragment.contains('=').then(|| Self::of_fields(fragment, Some(url), Some(Binding::Fragment)));
        in_fragment.into_iter().chain([Self::of_fields(Url::parse(url).query, Some(url), Some(Binding::Redirect))])
    }

    /// The first form of a page, if a script is to send it: it has hidden fields, and asks for nothing.
    pub(crate) fn in_page(html: &str) -> Option<Self> {
        let start =
            ["<form", "<FORM"].into_iter().find_map(|tag| memchr::memmem::find(html.as_bytes(), tag.as_bytes()))?;
        let form = clip(&html[start..], LONGEST_FORM);
        let form = &form[..form.find("</form").or_else(|| form.find("</FORM")).unwrap_or(form.len())];
        let tags = form.split('<').filter_map(|tag| tag.split('>').next());
        let mut fields = Vec::new();
        for input in tags.filter(|tag| clip(tag, 5).eq_ignore_ascii_case("input")) {
            match html_attribute(input, "type").unwrap_or_default().to_ascii_lowercase().as_str() {
                "hidden" => {}
                "submit" => continue,
                _ => return None,
            }
            let [name, value] = ["name", "value"].map(|attribute| html_attribute(input, attribute).unwrap_or_default());
            fields.push(format!("{}={}", percent_encode(&name), percent_encode(&value)));
        }
        let action = html_attribute(form.split('>').next()?, "action")?;
        Some(Self { fields: fields.join("&").into(), ..Self::of_fields("", Some(&action), Some(Binding::Post)) })
    }

    /// A parameter with no value counts as absent (RFC 6749, 3.1).
    pub(crate) fn get(&self, name: &str) -> Option<Cow<'_, str>> {
        pairs(&self.fields).find(|(key, value)| *key == name && !value.is_empty()).map(|(_, value)| form_decode(value))
    }

    fn has_any(&self, names: &[&str]) -> bool {
        pairs(&self.fields).any(|(key, value)| names.contains(&key) && !value.is_empty())
    }

    pub(crate) fn request_kind(&self) -> Option<OauthKind> {
        if self.has_any(&["grant_type"]) && !self.has_any(&["response_type"]) {
            Some(OauthKind::TokenRequest)
        } else if self.has_any(&["client_id"]) && self.has_any(&["response_type", "request", "request_uri"]) {
            Some(OauthKind::AuthorizationRequest)
        } else {
            self.has_any(&["id_token_hint", "post_logout_redirect_uri"]).then_some(OauthKind::LogoutRequest)
        }
    }

    /// Whether it would be an authorization response, at a request's `redirect_uri`.
    pub(crate) fn may_answer(&self) -> bool {
        let is_secured = self.get("response").is_some_and(|token| token.starts_with("ey"));
        self.has_any(&["code", "id_token", "access_token", "error"]) || is_secured
    }

    /// Whether it is an authorization response even if no request was seen.
    pub(crate) fn answers_by_itself(&self) -> bool {
        let has_state = self.get("state").is_some_and(|state| state.len() >= SHORTEST_STATE);
        // An API may take its access token in the query, and a provider sends none there.
        let is_api_call = self.binding != Some(Binding::Fragment) && !self.has_any(&["token_type"]);
        let has_token = self.has_any(&["id_token"]) || self.has_any(&["access_token"]) && !is_api_call;
        has_token || self.has_any(&["code", "error"]) && (has_state || self.has_any(&["iss"]))
    }

    pub(crate) fn payload(&self, kind: OauthKind) -> Payload {
        let is_direct = matches!(kind, OauthKind::TokenRequest | OauthKind::TokenResponse);
        let binding = if is_direct { Some(Binding::Direct) } else { self.binding };
        Payload {
            text: self.fields.as_ref().into(),
            syntax: Syntax::Oauth(kind),
            closed: true,
            transport: Transport { binding, url: self.url.clone(), ..Transport::default() },
            ..Payload::default()
        }
    }
}
