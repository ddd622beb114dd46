//! Finds an SP that starts the login over after each successful response.

use std::collections::HashMap;

use super::at_idp::time_between;
use super::{LoginKind, Reception};
use crate::flow::Flow;

/// For each exchange whose reply sent the browser off to log in, the login that it began.
pub(super) type Issuers = HashMap<usize, usize>;

/// A page that asks for a login again within this many seconds did so by script; no user is that quick.
const BY_SCRIPT: i64 = 3;

pub(super) fn issuing_exchanges(flow: &Flow) -> Issuers {
    let hops = flow.next_hops.iter().enumerate();
    let redirected_from: HashMap<usize, usize> = hops.filter_map(|(from, to)| Some(((*to)?, from))).collect();
    let mut issuers = Issuers::new();
    for (index, login) in flow.logins.iter().enumerate().filter(|(_, login)| !login.is_replay) {
        let with_message = login.request.and_then(|request| flow.travels[request].issued);
        if let Some(exchange) = with_message.or_else(|| redirected_from.get(&login.asked?).copied()) {
            issuers.entry(exchange).or_insert(index);
        }
    }
    issuers
}

/// Two restarts in a row are a loop; one can be a harmless retry.
pub(super) fn mark(flow: &mut Flow, issuers: &Issuers) {
    for first in 0..flow.logins.len() {
        if flow.logins[first].loop_rounds > 0 {
            continue;
        }
        let mut rounds = vec![first];
        let mut restarts = Vec::new();
        while let Some((exchange, next)) = restart(flow, rounds[rounds.len() - 1], issuers) {
            restarts.push(exchange);
            rounds.push(next);
        }
        if restarts.len() < 2 {
            continue;
        }
        for (&round, exchange) in rounds.iter().zip(restarts) {
            flow.logins[round].reception = Reception::Restarted(exchange);
        }
        rounds.retain(|&round| flow.logins[round].reception != Reception::Accepted);
        rounds.iter().for_each(|&round| flow.logins[round].loop_rounds = rounds.len());
    }
}

/// The exchange in which the SP asked again after a successful response, and the login that this began.
fn restart(flow: &Flow, index: usize, issuers: &Issuers) -> Option<(usize, usize)> {
    let login = &flow.logins[index];
    match login.reception {
        _ if login.was_declined(flow) => None,
        Reception::Restarted(at) => Some((at, issuers.get(&at).copied().filter(|&next| next > index)?)),
        Reception::Rejected(_) => None,
        Reception::Accepted | Reception::Unknown => {
            let next = flow.logins.get(index + 1)?;
            let start = next.request.and_then(|request| flow.travels[request].issued).or(next.asked)?;
            let same = (&next.sp, &next.requestor, &next.site) == (&login.sp, &login.requestor, &login.site);
            let at_once =
                Some(start) > login.delivery && time_between(flow, login.delivery, Some(start))?.as_secs() < BY_SCRIPT;
            (same && at_once && next.kind != LoginKind::Passive).then_some((start, index + 1))
        }
    }
}
