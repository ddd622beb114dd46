//! Tells each step in plain words. What is inferred and not seen says so.

use super::timeline::{Channel, Event, Step, Timeline};
use super::{Flow, Login, LoginKind, Outcome, Reception, Story, sharing};
use crate::base::text::{excerpt, list};
use crate::base::time::{show, span};
use crate::options::Options;
use crate::protocol::adobe::Call;
use crate::protocol::xacml::Query;

/// The line above a story's steps, and how it ended.
pub(crate) fn heading(flow: &Flow, story: Story) -> (String, Outcome) {
    match story {
        Story::Login(index) => {
            let login = &flow.logins[index];
            let kind = if login.is_replay { "the same response again" } else { login.kind.name() };
            (format!("{}: {kind}", login.name()), login.outcome)
        }
        Story::Logout(index) => {
            let messages = || flow.logouts[index].iter().copied();
            let outcome = match () {
                _ if messages().any(|own| flow.messages[own].status().is_some_and(|status| !status.is_success())) => {
                    Outcome::Failure
                }
                _ if messages()
                    .any(|own| flow.messages[own].is("LogoutRequest") && flow.travels[own].answer.is_none()) =>
                {
                    Outcome::Incomplete
                }
                _ => Outcome::Success,
            };
            ("logout".into(), outcome)
        }
        Story::Authorization(index) => {
            let authorization = &flow.authorizations[index];
            let results = authorization.answer.map(|answer| flow.messages[answer].results()).unwrap_or_default();
            let outcome = match () {
                _ if results.is_empty() => Outcome::Incomplete,
                _ if results.iter().all(|result| result.is_permit()) => Outcome::Success,
                _ => Outcome::Failure,
            };
            let network = authorization.login.map(|login| format!("{}: ", flow.logins[login].name()));
            (format!("{}authorization", network.unwrap_or_default()), outcome)
        }
    }
}

pub(crate) fn narrate(flow: &Flow, timeline: &Timeline, step: &Step, options: &Options) -> String {
    let (from, to) = (&timeline.parties[step.from].name, &timeline.parties[step.to].name);
    let exchange = step.exchange.map(|exchange| &flow.exchanges[exchange]);
    let login = if let Some(Story::Login(login)) = step.story { Some((login, &flow.logins[login])) } else { None };
    let mut text = match (step.event, step.message, exchange) {
        (Event::Message, Some(message), _) => message_sentence(flow, step, message, from, to),
        (Event::Unreadable, ..) if step.label == "artifact" => {
            format!(
                "The browser takes an artifact to {to}, which fetches the Response over a back channel that a browser cannot see."
            )
        }
        (Event::Unreadable, ..) if login.is_some_and(|(_, login)| login.asked == step.exchange) => {
            format!("The browser asks {to} for a login.")
        }
        (Event::Unreadable, ..) => {
            format!("The browser posts to {to}. The export lacks the body; that it was the Response is inferred.")
        }
        (Event::Password, ..) => format!("The user's password goes to {to}."),
        (Event::LoginPage, ..) => format!("{from} shows its login page, so it has no session that it will use."),
        (Event::ErrorPage, _, Some(exchange)) if exchange.status == 0 => format!("{from} cannot be reached."),
        (Event::ErrorPage, _, Some(exchange)) => {
            match exchange.page.as_ref().map(|page| page.quote()).filter(|quote| !quote.is_empty()) {
                Some(quote) => format!("{from} answers HTTP {} with \"{quote}\"", exchange.status),
                None => format!("{from} answers HTTP {}. The export does not hold the page.", exchange.status),
            }
        }
        (Event::Redirect, _, Some(exchange)) => {
            let carried = exchange.payloads.first().and_then(|(_, payload)| payload.transport.parameter.as_deref());
            let next = exchange.location().or_else(|| exchange.payloads.first()?.1.transport.url.clone());
            let with = carried.map(|name| format!(", with a {name}")).unwrap_or_default();
            format!(
                "The browser opens {}, and {from} sends it on to {}{with}.",
                excerpt(exchange.url().path),
                super::login::host_of(&next.unwrap_or_default())
            )
        }
        (Event::AdobeCall, ..) => {
            step.exchange.and_then(|at| flow.calls[at].as_ref()).map(call_sentence).unwrap_or_default()
        }
        (Event::Missing, ..) => format!("An answer should now reach {to}. None does in this capture."),
        (_, _, Some(exchange)) => match (&exchange.error, exchange.status) {
            (Some(error), _) => format!(
                "The browser asks for {}, and fails with {}.",
                excerpt(&exchange.url().without_query()),
                excerpt(error)
            ),
            (None, 0) => {
                format!("The browser asks for {}, and no answer is recorded.", excerpt(&exchange.url().without_query()))
            }
            (None, status) => {
                format!("The browser asks for {}, and gets HTTP {status}.", excerpt(&exchange.url().without_query()))
            }
        },
        _ => String::new(),
    };
    if let Some((index, login)) =
        login.filter(|(_, login)| step.event == Event::Message && step.message == login.request)
    {
        text.extend(idp_reaction(flow, login).map(|reaction| format!(" {reaction}")));
        let judgement = options.business_rules.as_ref().and_then(|rules| sharing::judge(flow, index, rules));
        text.extend(judgement.map(|judgement| format!(" {}", judgement.text)));
    }
    if let Some((_, login)) = login.filter(|(_, login)| {
        login.delivery.is_some() && login.delivery == step.exchange && step.event != Event::ErrorPage
    }) {
        text.push_str(match login.reception {
            _ if login.outcome == Outcome::NoSession => "",
            Reception::Accepted => " The site goes on as logged in (inferred from its reply).",
            Reception::Rejected(at) if flow.exchanges[at].status == 0 => " It does not arrive.",
            Reception::Rejected(_) => " The site refuses it.",
            Reception::Restarted(_) => " The site starts the login all over again.",
            Reception::Unknown => " The capture does not show what the site made of it.",
        });
    }
    if step.channel == Channel::Inferred {
        text.push_str(" (Inferred from the message: its delivery was not captured.)");
    }
    text
}

fn idp_reaction(flow: &Flow, login: &Login) -> Option<&'static str> {
    let is_silent = login.prompted == Some(false) && !login.was_declined(flow);
    is_silent.then_some("The IdP shows no page: it knows the user from an earlier login (inferred).")
}

fn message_sentence(flow: &Flow, step: &Step, index: usize, from: &str, to: &str) -> String {
    let message = &flow.messages[index];
    let login = if let Some(Story::Login(login)) = step.story { Some(&flow.logins[login]) } else { None };
    let sender = message.sender().map_or_else(|| from.to_owned(), |issuer| super::login::host_of(&issuer));
    let user = message.name_id().map_or("the user".into(), |name| excerpt(&name.value()));
    match (login, message.status().filter(|status| !status.is_success())) {
        (Some(login), _) if login.request == Some(index) => {
            let network =
                login.requestor.as_ref().map(|network| format!(" for the network {network}")).unwrap_or_default();
            let manner = match login.kind {
                LoginKind::Passive if step.channel == Channel::Frame => {
                    " It asks in a hidden frame, with IsPassive: the IdP may show nothing."
                }
                LoginKind::Passive => " It sets IsPassive: the IdP may show nothing.",
                LoginKind::Forced => " It sets ForceAuthn: an earlier login does not count.",
                _ => "",
            };
            format!("{} asks {to} to log the user in{network}.{manner}", login.sp_host)
        }
        (_, Some(status)) if status.is_no_passive() => {
            format!("{sender} answers NoPassive: it sees no session, and may not ask for a password.")
        }
        (_, Some(status)) => format!(
            "{sender} reports a failure to {to}: {}.",
            excerpt(status.detail.unwrap_or(status.code).rsplit(':').next().unwrap_or_default())
        ),
        (Some(login), _) if login.is_replay => {
            format!("The browser posts the same Response to {to} again, as after Reload or Back.")
        }
        (Some(login), _) if login.kind == LoginKind::IdpInitiated => {
            format!("{} vouches for {user} to {to}, which did not ask.", login.idp_host)
        }
        (Some(login), _) => format!("{} vouches for {user} to {to}.", login.idp_host),
        _ if message.is("LogoutRequest") => format!("{sender} asks {to} to end the session of {user}."),
        _ if message.is("LogoutResponse") => format!("{sender} tells {to} that the logout is done."),
        _ if message.is_authz_query() => {
            let query = Query::read(message.root());
            let who = query
                .subjects
                .first()
                .map_or("someone".into(), |subject| excerpt(&subject.token_text().unwrap_or(subject.text.to_string())));
            let action = query.action.as_ref().map_or("use".into(), |action| excerpt(&action.text));
            format!("{from} asks, server to server, whether {who} may {action} {}.", list(query.resource_names()))
        }
        _ if message.is_authz_answer() => {
            let own =
                if let Some(Story::Authorization(own)) = step.story { flow.authorizations.get(own) } else { None };
            let results = message.results();
            let verdicts = results.iter().enumerate().take(16).map(|(position, result)| {
                let resource = own.and_then(|own| own.resource(flow, position, result.resource.as_deref()));
                let lifetime = result
                    .lifetime()
                    .filter(|_| result.is_permit())
                    .map(|lifetime| format!(" (for {})", span(lifetime.length)));
                format!(
                    "{} for {}{}",
                    result.verdict,
                    resource.as_deref().unwrap_or("the resource"),
                    lifetime.unwrap_or_default()
                )
            });
            format!("The decision point answers {}.", list(verdicts))
        }
        _ => format!("{sender} sends {to} a message of the kind {}.", message.label()),
    }
}

fn call_sentence(call: &Call) -> String {
    let network = call.requestor.as_ref().map(|network| format!(" for {network}")).unwrap_or_default();
    let mut text = format!("The page calls Adobe Pass: {}{network}.", call.kind.name());
    for verdict in call.verdicts.iter().take(8) {
        let reason = verdict.reason.as_ref().map(|reason| format!(" ({})", excerpt(reason))).unwrap_or_default();
        text += &format!(
            " {} is {}{reason}.",
            excerpt(&verdict.resource),
            if verdict.authorized { "granted" } else { "denied" }
        );
    }
    text.extend(call.login_expires.map(|end| format!(" The login holds until {}.", show(end))));
    text.extend(call.pending_logout.then_some(" Adobe reports a pending logout: the client must start over."));
    text
}
