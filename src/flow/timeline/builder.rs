//! Lays out the lanes, and puts the steps in order.

use std::collections::HashMap;

use super::{Channel, Event, Party, Role, Step, Timeline};
use crate::base::text::list;
use crate::flow::{Flow, LoginKind, Story};

pub(super) struct Builder<'a> {
    pub(super) flow: &'a Flow,
    pub(super) timeline: Timeline,
    pub(super) lanes: HashMap<String, usize>,
    /// The server of each entity ID.
    pub(super) hosts: HashMap<&'a str, &'a str>,
}

pub(super) fn build(flow: &Flow) -> Timeline {
    let mut builder = Builder { flow, timeline: Timeline::default(), lanes: HashMap::new(), hosts: HashMap::new() };
    builder.party("Browser", Role::Browser);
    for login in &flow.logins {
        let is_broker = login.site != login.sp_host || login.requestor.is_some();
        builder.party(&login.site, Role::Site);
        builder.party(&login.sp_host, if is_broker { Role::Broker } else { Role::Site });
        builder.party(&login.idp_host, Role::Idp);
        builder.hosts.extend(login.sp.as_deref().map(|sp| (sp, login.sp_host.as_str())));
        builder.hosts.extend(login.idp.as_deref().map(|idp| (idp, login.idp_host.as_str())));
    }
    let mut delivered: HashMap<usize, usize> = HashMap::new();
    let mut undelivered: HashMap<usize, Vec<usize>> = HashMap::new();
    for (index, (message, travel)) in flow.messages.iter().zip(&flow.travels).enumerate() {
        // A request arrives once, though it may stay in the URL of the IdP's later pages.
        let arrivals = if message.is("AuthnRequest") { 1 } else { usize::MAX };
        delivered.extend(travel.deliveries.iter().take(arrivals).map(|&exchange| (exchange, index)));
        if travel.deliveries.is_empty() && !message.is_metadata() {
            undelivered.entry(travel.issued.map_or(travel.after, |issued| issued + 1)).or_default().push(index);
        }
    }
    for exchange in 0..=flow.exchanges.len() {
        undelivered.remove(&exchange).into_iter().flatten().for_each(|message| builder.loose_message(message));
        if exchange < flow.exchanges.len() {
            builder.exchange(exchange, delivered.get(&exchange).copied());
        }
    }
    builder.timeline
}

impl Builder<'_> {
    fn party(&mut self, name: &str, role: Role) -> usize {
        let parties = &mut self.timeline.parties;
        if let Some(&lane) = self.lanes.get(name) {
            // What is an SP to one side and an IdP to the other is a proxy.
            if matches!(
                (parties[lane].role, role),
                (Role::Site, Role::Idp | Role::Broker) | (Role::Idp, Role::Site | Role::Broker)
            ) {
                parties[lane].role = Role::Broker;
            }
            return lane;
        }
        self.lanes.insert(name.to_owned(), parties.len());
        parties.push(Party { name: name.to_owned(), role, clock_offset: self.flow.clocks.offset(name) });
        parties.len() - 1
    }

    /// The lane of a server, which is given `role` only if it is new.
    pub(super) fn lane(&mut self, name: &str, role: Role) -> usize {
        self.lanes.get(name).copied().unwrap_or_else(|| self.party(name, role))
    }

    pub(super) fn push(&mut self, mut step: Step, matters: bool) {
        self.timeline.numbered += usize::from(matters);
        step.number = matters.then_some(self.timeline.numbered);
        self.timeline.steps.push(step);
    }

    pub(super) fn push_missing(&mut self, story: Option<Story>, from: usize, to: usize, label: &str) {
        let (event, channel, label) = (Event::Missing, Channel::Missing, label.into());
        self.push(
            Step { event, channel, from, to, label, time: None, story, exchange: None, message: None, number: None },
            true,
        );
    }

    pub(super) fn message_label(&self, index: usize) -> String {
        let message = &self.flow.messages[index];
        let login = self.flow.login_of(index).filter(|_| message.is("AuthnRequest"));
        let results = message.results();
        let failure = message.status().filter(|status| !status.is_success());
        match (login.map(|login| self.flow.logins[login].kind), failure) {
            (Some(LoginKind::Passive), _) => "AuthnRequest (passive)".into(),
            (Some(LoginKind::Forced), _) => "AuthnRequest (forced)".into(),
            (_, Some(status)) => {
                let name = status.detail.unwrap_or(status.code).rsplit(':').next().unwrap_or_default();
                format!("{}: {name}", message.label())
            }
            _ if !results.is_empty() => list(results.iter().map(|result| &result.verdict)),
            _ => message.label().to_owned(),
        }
    }
}
