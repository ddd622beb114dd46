//! An OAuth login's parties: whether the client runs in the browser, and who the provider is.

use super::context::{AttemptView, FlowContext};
use crate::base::id::Id;
use crate::base::url::Url;
use crate::flow::correlate::Redemption;
use crate::http::{Exchange, ExchangeId};
use crate::knowledge::oauth_errors;
use crate::protocol::ResponseStatus;
use crate::protocol::oidc::{self, OauthMessage};
use crate::scan::Binding;

/// How many exchanges are searched for a script's use of the provider, or of its token.
const REACH: usize = 300;

pub(super) fn redemptions<'a>(context: &'a FlowContext, view: AttemptView) -> &'a [Redemption] {
    &context.pairing.redemptions[view.id]
}

/// The provider's final status: that of the token response, else that of the authorization response.
pub(super) fn reply(context: &FlowContext, view: AttemptView) -> Option<ResponseStatus> {
    let answers = redemptions(context, view).iter().filter_map(|call| call.answer);
    let mut replies = answers.filter_map(|answer| context.sequence.messages[answer].summary.reply.as_ref());
    let last = replies.rfind(|reply| !reply.failure().is_some_and(|code| oauth_errors::meaning(code).asks_to_retry));
    last.or(view.response.and_then(|response| response.reply.as_ref())).cloned()
}

/// Whether a script, a tool or a native app takes the answer. Unlike a server, it shows no verdict.
pub(super) fn is_in_browser(context: &FlowContext, view: AttemptView) -> bool {
    let (sequence, traffic) = (context.sequence, context.traffic);
    let calls = redemptions(context, view);
    // A tool takes the code from the Location header, or loads the redirect URI itself before it redeems the code.
    let is_by_tool = |call: ExchangeId| {
        let precedes = |page: &Exchange| {
            let is_shown = page.is_ok_without_redirect() && !page.page_kind().is_error();
            is_shown && !page.is_in_browser() && page.ended() <= traffic[call].started
        };
        view.attempt.delivery.is_some_and(|at| at == call || at < call && precedes(&traffic[at]))
    };
    if calls.iter().filter_map(|call| call.exchange).any(|id| traffic[id].is_in_browser() || is_by_tool(id)) {
        return true;
    }
    let Some(response) = view.attempt.response.map(|id| &sequence.messages[id]) else { return false };
    if !response.protocol.is_oauth() || response.binding() != Some(Binding::Redirect) {
        return response.binding() == Some(Binding::Fragment);
    }
    // With no token request in view, a page that is served as it is and that talks to the provider is the client.
    let Some(page) = view.attempt.delivery.map(|id| &traffic[id]).filter(|page| page.is_ok_without_redirect()) else {
        return false;
    };
    let Some(asked) = view.attempt.request_exchange.filter(|&asked| traffic.previous_hop(asked).is_none()) else {
        return false;
    };
    let is_static = page.response_headers.get("set-cookie").is_none() && !page.page_kind().is_error();
    let has_challenge =
        view.attempt.request.is_some_and(|id| sequence.messages[id].parameter("code_challenge").is_some());
    let reads_discovery = || {
        let mut earlier = asked.earlier().take(REACH).map(|id| &traffic[id]);
        earlier.any(|exchange| {
            exchange.is_xhr()
                && exchange.url().path.contains("/.well-known/")
                && exchange.url().server() == traffic[asked].url().server()
        })
    };
    is_static && has_challenge || reads_discovery()
}

/// The exchange in which the client got tokens.
pub(super) struct Grant {
    pub(super) exchange: ExchangeId,
    /// False where the export dropped the body that held them.
    pub(super) shows_tokens: bool,
}

pub(super) fn grant(context: &FlowContext, view: AttemptView) -> Option<Grant> {
    let messages = &context.sequence.messages;
    let was_granted = |call: &&Redemption| match call.answer {
        Some(answer) => messages[answer].is_success(),
        None => call.exchange.is_some_and(|id| {
            let exchange = &context.traffic[id];
            exchange.is_ok_without_redirect() && !exchange.has_markup_body()
        }),
    };
    let granted = redemptions(context, view).iter().find(was_granted);
    let by_call =
        granted.and_then(|call| Some(Grant { exchange: call.exchange?, shows_tokens: call.answer.is_some() }));
    let response = view.attempt.response.map(|id| &messages[id]);
    let has_token = |name: &str| response.is_some_and(|message| message.parameter(name).is_some());
    let is_implicit = (has_token("access_token") || has_token("id_token")) && redemptions(context, view).is_empty();
    by_call.or(view.attempt.delivery.filter(|_| is_implicit).map(|exchange| Grant { exchange, shows_tokens: true }))
}

/// The first call after `since` that has the client's access token, and that is served.
pub(super) fn uses_token(context: &FlowContext, view: AttemptView, since: ExchangeId) -> Option<ExchangeId> {
    let holders = redemptions(context, view).iter().filter_map(|call| call.answer).chain(view.attempt.response);
    let holders = holders.map(|id| &context.sequence.messages[id]);
    let tokens: Vec<&str> = holders.clone().filter_map(|message| message.known("access_token")).collect();
    let user = holders.into_iter().find_map(|message| message.main_token()?.known("sub"));
    // A client must discard UserInfo that is about someone else (OpenID Connect Core, 5.3.2).
    let is_another = |named: String| user.is_some_and(|user| user != named);
    let is_use = |exchange: &Exchange| {
        exchange.bearer_token().is_some_and(|token| tokens.contains(&token))
            && !oidc::user_in(exchange, &context.sequence.providers).is_some_and(is_another)
    };
    served_calls(context, since).find(|id| is_use(&context.traffic[*id]))
}

/// The calls soon after `since` that have any access token, and that are served.
pub(super) fn served_calls(context: &FlowContext, since: ExchangeId) -> impl Iterator<Item = ExchangeId> {
    let calls = context.traffic.after(since).take(REACH);
    calls.filter(|(_, call)| call.bearer_token().is_some() && call.is_ok_without_redirect()).map(|(id, _)| id)
}

/// The issuer where anything shows it, else the origin of the authorization endpoint.
pub(super) fn provider(context: &FlowContext, view: AttemptView) -> Option<String> {
    let mut answers = redemptions(context, view).iter().filter_map(|call| call.answer);
    let by_token = answers.find_map(|answer| context.sequence.messages[answer].summary.sender.clone());
    let endpoint = view.request.and_then(|request| request.destination.as_deref());
    let by_discovery = || {
        let has_endpoint = |provider: &&oidc::Provider| endpoint.is_some_and(|url| provider.has_endpoint(url));
        Some(context.options.providers.iter().chain(&context.sequence.providers).find(has_endpoint)?.issuer.clone())
    };
    let origin = || endpoint.map(Url::parse).filter(|url| !url.authority.is_empty()).map(|url| url.origin());
    by_token.or_else(by_discovery).or_else(origin)
}
