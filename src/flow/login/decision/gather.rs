//! Gathers the signals of what the SP did with a response.

use super::decide::{MissingEvidence, SpEvidence};
use super::delivery::DeliveryContext;
use super::signal::{DECISIVE, Signal, SignalKind};
use super::{landing, later_requests};
use crate::flow::ids::LoginId;
use crate::flow::login::context::{AttemptView, FlowContext};
use crate::flow::login::oauth_client;
use crate::flow::login::parties::Parties;
use crate::http::{Exchange, ExchangeId, Page, keywords};
use crate::knowledge::words::WORDS;
use crate::protocol::ResponseStatus;

/// `parent` is the outer login, if this one's SP is a broker.
pub(in crate::flow::login) fn gather(
    context: &FlowContext,
    view: AttemptView,
    parties: &Parties,
    parent: Option<LoginId>,
    is_in_browser: bool,
) -> SpEvidence {
    let Some(delivery) = context.last_delivery(view) else { return SpEvidence::default() };
    let around = DeliveryContext::of(context, view, delivery, &parties.idp_host);
    let is_script = parent.is_none() && is_in_browser;
    let is_redemption = oauth_client::redemptions(context, view).iter().any(|call| call.exchange == Some(delivery));
    let mut signals = if is_redemption { Vec::new() } else { on_the_way(context, &around, parties) };
    if is_script && signals.iter().all(|signal| signal.kind.weight() < DECISIVE) {
        return of_script(context, view);
    }
    if signals.iter().all(|signal| signal.kind.weight() < DECISIVE) {
        match parent {
            Some(parent) => signals.extend(of_broker(context, &around, parent)),
            None if signals.is_empty() => {
                signals.extend(landing::signals(&around, view.response.and_then(|response| response.user.as_deref())));
                signals.extend(later_requests::signals(context, view, &around));
            }
            None => signals.extend(later_requests::signals(context, view, &around)),
        }
    }
    signals.sort_by_key(|signal| (std::cmp::Reverse(signal.kind.weight()), signal.kind as u8));
    signals.dedup_by_key(|signal| signal.kind);
    SpEvidence { missing: missing_page(&around, &signals), signals, ..SpEvidence::default() }
}

/// For a client in the browser. Its page looks the same after success and failure, so only its calls are signals.
fn of_script(context: &FlowContext, view: AttemptView) -> SpEvidence {
    let was_granted = oauth_client::reply(context, view).is_none_or(|reply| reply == ResponseStatus::Success);
    let Some(grant) = oauth_client::grant(context, view).filter(|_| was_granted) else { return SpEvidence::default() };
    let used = oauth_client::uses_token(context, view, grant.exchange).map(|id| Signal::new(SignalKind::UsedToken, id));
    // Where the export dropped the tokens, a call with any token may be a use of them.
    let maybe_used = || (!grant.shows_tokens).then(|| oauth_client::served_calls(context, grant.exchange).next())?;
    let used = used.or_else(|| maybe_used().map(|id| Signal::new(SignalKind::ApiAccepted, id)));
    let signals = used.into_iter().chain([Signal::new(SignalKind::GotTokens, grant.exchange)]).collect();
    // The script may still reject the tokens, for a fault that the export has dropped with them.
    let missing = (!grant.shows_tokens).then_some(MissingEvidence::DecidingBody);
    SpEvidence { signals, missing, ..SpEvidence::default() }
}

/// The signals in the redirect chain, up to the first decisive one.
fn on_the_way(context: &FlowContext, around: &DeliveryContext, parties: &Parties) -> Vec<Signal> {
    let mut signals = Vec::new();
    for &id in &around.chain {
        let exchange = &around.traffic[id];
        let handed_over = context.handed_over_by(id).map(|message| &context.sequence.messages[message]);
        let kind = match handed_over.filter(|message| message.is_login_response()) {
            Some(answer) if answer.is_success() => Some(SignalKind::BrokerForwardedSuccess),
            Some(_) => Some(SignalKind::BrokerForwardedFailure),
            None if context.login_begun_by(id).is_some() && exchange.url().server() == parties.sp_host => {
                Some(SignalKind::StartedOver)
            }
            None => of_hop(around, id, exchange),
        };
        signals.extend(kind.map(|kind| Signal::new(kind, id)));
        if kind.is_some_and(|kind| kind.weight() == DECISIVE) {
            break;
        }
    }
    signals
}

fn of_hop(around: &DeliveryContext, id: ExchangeId, exchange: &Exchange) -> Option<SignalKind> {
    if id != around.delivery {
        // A 404 is not a rejection, unless the URL is part of the login.
        let is_rejection = exchange.status != 404 || WORDS.login.occurs_in(exchange.url().path);
        if matches!(exchange.status, 401 | 403)
            && exchange.is_http_failure()
            && around.protected_at(exchange.url()).is_some()
        {
            return Some(SignalKind::AccessDenied);
        }
        if exchange.is_http_failure() && is_rejection {
            return Some(SignalKind::HttpError);
        }
        let was_wanted = around.protected_at(exchange.url()).is_some() && exchange.url().query.is_empty();
        return (keywords::names_an_error(exchange.url()) && !was_wanted).then_some(SignalKind::ErrorUrl);
    }
    match exchange.status {
        400.. => Some(SignalKind::HttpError),
        0 if exchange.network_error().is_some() => Some(SignalKind::NotReached),
        // Firefox gives no reason. A pasted request has no answer either, but then it has no time.
        0 if exchange.error.is_none() && exchange.started.is_some() && exchange.is_top_level() => {
            let shows_answers = around.traffic.iter().take(200).any(|other| other.status != 0);
            shows_answers.then_some(SignalKind::NoAnswer)
        }
        _ => None,
    }
}

/// A broker shows its decision in its response to the parent login, perhaps after a page of its own.
fn of_broker(context: &FlowContext, around: &DeliveryContext, parent: LoginId) -> Option<Signal> {
    let (attempt, end) = (&context.pairing.attempts[parent], around.landing());
    let kind = match attempt.response.map(|response| &context.sequence.messages[response]) {
        Some(answer) if answer.is_success() => SignalKind::BrokerForwardedSuccess,
        Some(_) => SignalKind::BrokerForwardedFailure,
        None if attempt.is_answered() => SignalKind::BrokerForwardedSuccess,
        None => {
            let exchange = &around.traffic[end];
            let is_final_error =
                exchange.page_kind().is_error() || exchange.page.as_ref().is_some_and(Page::is_dead_end);
            (exchange.status == 404 || is_final_error && around.later.is_empty())
                .then_some(SignalKind::BrokerNeverAnswered)?
        }
    };
    Some(Signal::new(kind, end))
}

fn missing_page(around: &DeliveryContext, signals: &[Signal]) -> Option<MissingEvidence> {
    let landing = &around.traffic[around.landing()];
    let is_dropped = landing.is_ok_without_redirect() && landing.page.is_none() && !landing.is_xhr();
    // Many SPs reject a login by sending the user back to where they started, or on to a sign-up form.
    let has_new_cookie = signals.iter().any(|signal| signal.kind == SignalKind::CookieSet);
    let may_be_rejection = around.was_served_before(landing.url()) && landing.shows_cookies && !has_new_cookie
        || WORDS.sign_up_heading.occurs_in(landing.url().path);
    let would_show_rejection = around.landing() == around.delivery || around.has_wanted_page || may_be_rejection;
    is_dropped.then_some(if would_show_rejection {
        MissingEvidence::DecidingBody
    } else {
        MissingEvidence::LandingPage
    })
}
