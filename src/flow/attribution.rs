//! Decides which login or logout each HTTP exchange is part of, across interleaved tabs.

use super::pairing::OPEN_AT_ONCE;
use super::{Flow, Story};
use crate::base::url::Url;

pub(super) fn attribute(flow: &mut Flow) {
    let mut owners: Vec<Option<Story>> = vec![None; flow.exchanges.len()];
    // What carries a message belongs with it. A delivery outranks the next message's hand-over.
    let mut anchors: Vec<(usize, Story)> = Vec::new();
    for travel in &flow.travels {
        anchors.extend(travel.issued.zip(travel.story));
    }
    let issuing = anchors.clone();
    for travel in &flow.travels {
        anchors.extend(travel.deliveries.iter().filter_map(|&exchange| Some((exchange, travel.story?))));
    }
    for (index, login) in flow.logins.iter().enumerate() {
        anchors.extend(login.asked.into_iter().chain(login.delivery).map(|exchange| (exchange, Story::Login(index))));
    }
    for &(exchange, story) in &anchors {
        owners[exchange] = Some(story);
    }
    for &(exchange, _) in &anchors[issuing.len()..] {
        claim_trail(flow, &mut owners, exchange);
    }
    // The redirects that led up to a request are its start.
    for index in (0..owners.len()).rev() {
        owners[index] = owners[index].or(flow.next_hops[index].and_then(|next| owners[next]));
    }
    claim_idp_pages(flow, &mut owners);
    claim_unsolicited_starts(flow, &mut owners);
    for (index, owner) in owners.iter().enumerate() {
        if let Some(Story::Login(login)) = *owner {
            flow.logins[login].exchanges.push(index);
        }
    }
    flow.owners = owners;
}

fn claim_trail(flow: &Flow, owners: &mut [Option<Story>], first: usize) {
    for hop in flow.trail(first).skip(1) {
        if owners[hop].is_some() {
            break;
        }
        owners[hop] = owners[first];
    }
}

/// What the browser does at the IdP between a request and its answer.
fn claim_idp_pages(flow: &Flow, owners: &mut [Option<Story>]) {
    // Each open login, with the exchanges that it has had at the IdP.
    let mut open: Vec<(usize, Vec<usize>)> = Vec::new();
    for (index, exchange) in flow.exchanges.iter().enumerate().filter(|(_, exchange)| !exchange.is_asset()) {
        open.retain(|(login, _)| flow.logins[*login].delivery.is_none_or(|delivery| delivery > index));
        if owners[index].is_none() {
            let been = |seen: &[usize], test: &dyn Fn(&str) -> bool| {
                seen.iter().rev().take(16).any(|&at| test(&flow.exchanges[at].url))
            };
            let at_its_idp = |(login, seen): &&(usize, Vec<usize>)| {
                let sp = super::pairing::expected_acs(flow, &flow.logins[*login]).map(|acs| Url::parse(acs).server());
                let idp = flow.exchanges[seen[0]].url().server();
                let server = exchange.url().server();
                server == idp
                    || Some(server) != sp
                        && (exchange.sends_password() || been(seen, &|url| Url::parse(url).server() == server))
            };
            let referer = exchange.request_headers.get("referer");
            let next_page = flow
                .exchanges
                .iter()
                .enumerate()
                .skip(index + 1)
                .take(100)
                .find(|(_, next)| !next.is_asset() && !next.is_scripted());
            let answered_next = |(login, _): &&(usize, Vec<usize>)| {
                flow.logins[*login].delivery.is_some_and(|delivery| Some(delivery) == next_page.map(|(at, _)| at))
            };
            let candidates = || open.iter().rev().filter(at_its_idp);
            let chosen = (candidates().find(answered_next))
                .or_else(|| candidates().find(|(_, seen)| been(seen, &|url| Some(url) == referer)))
                .or_else(|| candidates().next());
            owners[index] = chosen.map(|(login, _)| Story::Login(*login));
            claim_trail(flow, owners, index);
        }
        let Some(Story::Login(login)) = owners[index] else { continue };
        match open.iter_mut().find(|(own, _)| *own == login) {
            Some((_, seen)) => seen.push(index),
            None if flow.logins[login].asked == Some(index) => {
                open.drain(..(open.len() + 1).saturating_sub(OPEN_AT_ONCE));
                open.push((login, vec![index]));
            }
            None => {}
        }
    }
}

/// A login with no request in view began at the server that posted its response.
fn claim_unsolicited_starts(flow: &Flow, owners: &mut [Option<Story>]) {
    for (index, login) in flow.logins.iter().enumerate().filter(|(_, login)| login.asked.is_none() && !login.is_replay)
    {
        let Some(delivery) = login.delivery else { continue };
        let headers = &flow.exchanges[delivery].request_headers;
        let Some(idp) = headers.get("referer").or(headers.get("origin")).map(|url| Url::parse(url).server()) else {
            continue;
        };
        for earlier in (0..delivery).rev().take(500) {
            let exchange = &flow.exchanges[earlier];
            match owners[earlier] {
                Some(story) if story != Story::Login(index) => break,
                _ if exchange.url().server() == idp && !exchange.is_asset() => {
                    owners[earlier] = Some(Story::Login(index))
                }
                _ => {}
            }
        }
    }
}
