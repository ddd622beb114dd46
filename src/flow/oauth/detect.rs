//! Detects the OAuth messages in the items of a capture.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::calls::{self, Documents};
use super::detected::Detected;
use super::front_channel::FrontChannel;
use crate::base::url::Url;
use crate::capture::{Capture, Item};
use crate::http::{Exchange, Place};
use crate::knowledge::oauth_errors;
use crate::protocol::oidc::CallError;
use crate::protocol::{HttpHints, adobe};
use crate::scan::{OauthKind, Payload};

/// The OAuth messages of each item.
type ByItem = Vec<Vec<Detected>>;

/// An exchange with its place among the items.
type PlacedExchange<'a> = (usize, &'a Exchange);

pub(in crate::flow) fn detect(capture: &Capture) -> ByItem {
    let mut found: ByItem = vec![Vec::new(); capture.items.len()];
    let (mut exchanges, mut loose) = (Vec::new(), Vec::new());
    for (position, item) in capture.items.iter().enumerate() {
        match item {
            Item::Exchange(exchange) => exchanges.push((position, &**exchange)),
            Item::Loose(payload) => loose.push((position, payload)),
            Item::ErrorText(_) | Item::SignIn(_) => {}
        }
    }
    in_traffic(exchanges, &mut found);
    // A server's log repeats the requests of a capture, which must not become logins of their own.
    let in_capture: HashSet<&str> =
        found.iter().flatten().flat_map(|detected| random_values(&detected.payload)).collect();
    if !in_capture.is_empty() {
        loose.retain(|(_, payload)| !random_values(payload).any(|value| in_capture.contains(value)));
    }
    in_text(&loose, &mut found);
    found
}

/// The `state` and `code` of a message, as they are written. No other login has them.
fn random_values(payload: &Payload) -> impl Iterator<Item = &str> {
    let parameters = payload.text.split(['?', '&', '#']).filter_map(|pair| pair.split_once('='));
    parameters.filter(|(name, value)| ["state", "code"].contains(name) && !value.is_empty()).map(|(_, value)| value)
}

fn in_traffic(mut exchanges: Vec<PlacedExchange>, found: &mut ByItem) {
    let has_other_protocol = exchanges.iter().any(|(_, exchange)| is_adobes(exchange) || is_of_saml(exchange));
    exchanges.retain(|(_, exchange)| !exchange.is_asset() && exchange.method != "OPTIONS" && !is_adobes(exchange));
    if exchanges.iter().all(|(_, exchange)| exchange.started.is_some()) {
        exchanges.sort_by_key(|(_, exchange)| exchange.started);
    }
    let (mut front_channel, mut documents) = (FrontChannel::default(), Documents::default());
    let (mut has_login, mut has_login_in_window) = (false, false);
    for &(position, exchange) in &exchanges {
        let mut detected = calls::token_call(exchange);
        if detected.is_empty() {
            detected = front_channel.follow(exchange);
            has_login |= !detected.is_empty();
            has_login_in_window |= exchange.is_top_level() && detected.iter().any(asks_for_login);
            detected.extend(documents.in_reply(exchange));
        }
        found[position] = detected;
    }
    // Pages refresh tokens and probe for sessions in the background, whichever protocol the user's login uses.
    if !has_login_in_window && (has_other_protocol || is_only_widgets(&exchanges, found)) {
        found.iter_mut().for_each(Vec::clear);
    } else if !has_login && !has_other_protocol {
        add_bearers(&exchanges, found);
    }
}

/// A call to Adobe Pass's client API. A native app's has no mark of a script, but it has its token.
fn is_adobes(exchange: &Exchange) -> bool {
    adobe::environment(&exchange.url).is_some() && (exchange.is_xhr() || exchange.bearer_token().is_some())
}

fn is_of_saml(exchange: &Exchange) -> bool {
    let http_hints = HttpHints::of(exchange);
    !exchange.payloads.is_empty() || http_hints.request.is_some() || http_hints.answer.is_some()
}

/// Whether all requests are hidden probes for a session, by widgets that the pages embed from other sites.
fn is_only_widgets(exchanges: &[PlacedExchange], found: &ByItem) -> bool {
    let pages = exchanges.iter().filter(|(_, exchange)| exchange.is_top_level());
    let sites: HashSet<&str> = pages.map(|(_, exchange)| exchange.url().site()).collect();
    let is_probe = |exchange: &Exchange| {
        let is_set = |(name, word): (&str, &str)| exchange.parameter(name).is_some_and(|value| value == word);
        let is_foreign = exchange.parameter("redirect_uri").is_some_and(|uri| !sites.contains(Url::parse(&uri).site()));
        exchange.is_in_frame() && is_foreign && [("prompt", "none"), ("immediate", "true")].into_iter().any(is_set)
    };
    let asks = |detected: &Detected| {
        detected.place == Place::Request
            && (asks_for_login(detected) || detected.payload.oauth_kind() == Some(OauthKind::TokenRequest))
    };
    let mut requests = exchanges.iter().filter(|(position, _)| found[*position].iter().any(asks)).peekable();
    !sites.is_empty() && requests.peek().is_some() && requests.all(|(_, exchange)| is_probe(exchange))
}

fn asks_for_login(detected: &Detected) -> bool {
    detected.payload.oauth_kind() == Some(OauthKind::AuthorizationRequest)
}

/// Each token once: where it was first rejected, or else where it was last used.
fn add_bearers(exchanges: &[PlacedExchange], found: &mut ByItem) {
    let mut chosen: HashMap<&str, PlacedExchange> = HashMap::new();
    for &(position, exchange) in exchanges.iter().filter(|(position, _)| found[*position].is_empty()) {
        let Some(token) = exchange.bearer_token() else { continue };
        let asks_to_retry =
            |call| CallError::of(call).code.is_some_and(|code| oauth_errors::meaning(&code).asks_to_retry);
        if chosen.get(token).is_none_or(|(_, earlier)| earlier.status != 401 || asks_to_retry(earlier)) {
            chosen.insert(token, (position, exchange));
        }
    }
    let is_held = |token: &str| found.iter().flatten().take(64).any(|detected| detected.payload.text.contains(token));
    chosen.retain(|token, _| !is_held(token));
    for (position, exchange) in chosen.into_values() {
        found[position].extend(calls::bearer(exchange));
    }
}

fn in_text(loose: &[(usize, &Arc<Payload>)], found: &mut ByItem) {
    let sources_with = |kind: Option<OauthKind>| -> HashSet<&str> {
        loose
            .iter()
            .filter(|(_, payload)| payload.oauth_kind() == kind)
            .map(|(_, payload)| &*payload.origin.source)
            .collect()
    };
    if loose.iter().all(|(_, payload)| payload.oauth_kind().is_none()) {
        return;
    }
    let with_others = sources_with(None);
    let with_request = sources_with(Some(OauthKind::AuthorizationRequest));
    let with_answer = sources_with(Some(OauthKind::AuthorizationResponse));
    let holders = loose.iter().filter(|(_, payload)| payload.oauth_kind().is_some_and(|kind| kind != OauthKind::Jwt));
    let mut held: HashSet<&str> = holders.flat_map(|(_, payload)| payload.text.split(['=', '&', '"'])).collect();
    // A token that a log shows again and again is checked where it was last used.
    for &(position, payload) in loose.iter().rev() {
        let Some(kind) = payload.oauth_kind() else { continue };
        let source = &*payload.origin.source;
        let shows_login = with_request.contains(source) && with_answer.contains(source);
        let is_stray = with_others.contains(source) && (kind == OauthKind::Jwt || !shows_login);
        if !is_stray && (kind != OauthKind::Jwt || held.insert(&payload.text)) {
            found[position].push(Detected { place: Place::Request, payload: payload.clone() });
        }
    }
}
