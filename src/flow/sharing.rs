//! Holds each login against the operator's business rules: should the user have been prompted?

use super::{Flow, Login, LoginKind, Reception};
use crate::base::time::span;
use crate::options::BusinessRules;

pub(crate) struct Judgement {
    pub(crate) right: bool,
    pub(crate) prompted: bool,
    pub(crate) text: String,
}

/// The earlier logins, latest first, that left a session at the same IdP.
pub(crate) fn earlier_sessions(flow: &Flow, index: usize) -> impl Iterator<Item = &Login> {
    let login = &flow.logins[index];
    let began = |login: &Login| login.request.or(login.response);
    let last_logout =
        flow.logouts.iter().rev().take(64).map(|logout| logout[0]).find(|&message| Some(message) < began(login));
    flow.logins[..index].iter().rev().take(64).filter(move |earlier| {
        let answered = earlier
            .response
            .map_or(earlier.reception == Reception::Accepted, |response| flow.messages[response].is_success());
        answered && earlier.idp_host == login.idp_host && began(earlier) > last_logout
    })
}

/// `None` where the capture shows too little to tell.
pub(crate) fn judge(flow: &Flow, index: usize, rules: &BusinessRules) -> Option<Judgement> {
    let login = &flow.logins[index];
    let no_passive = login.got_no_passive(flow);
    let prompted = no_passive || login.prompted.filter(|_| login.kind != LoginKind::Forced && !login.is_replay)?;
    let (network, last) = (login.network(), earlier_sessions(flow, index).next()?);
    let age = |earlier: &Login| Some(login.time?.duration_since(earlier.time?));
    let lapsed =
        |earlier: &Login| age(earlier).zip(rules.lifetime(earlier.network())).filter(|(age, lifetime)| age >= lifetime);
    let shared = || earlier_sessions(flow, index).filter(|earlier| rules.may_share(earlier.network(), network));
    let (prompt_due, reason) = match (
        shared().find(|earlier| lapsed(earlier).is_none()),
        shared().find_map(|earlier| Some((earlier, lapsed(earlier)?))),
    ) {
        (Some(live), _) => {
            (false, format!("{network} may share the login of {}, which is still within its lifetime", live.network()))
        }
        (None, Some((old, (age, lifetime)))) => (
            true,
            format!("the login of {} is {} old, past its lifetime of {}", old.network(), span(age), span(lifetime)),
        ),
        (None, None) => (true, format!("{network} may not share the login of {}", last.network())),
    };
    let seen = if no_passive {
        "Refusing the passive login"
    } else if prompted {
        "The new login prompt"
    } else {
        "The silent login"
    };
    let right = prompted == prompt_due;
    Some(Judgement {
        right,
        prompted,
        text: format!("{seen} was {}: {reason}.", if right { "right" } else { "wrong" }),
    })
}
