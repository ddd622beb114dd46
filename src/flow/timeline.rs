//! The parties and the steps between them: what every sequence diagram draws.

use std::collections::HashMap;

use jiff::{SignedDuration, Timestamp};

use super::login::host_of;
use super::{Flow, LoginKind, Reception, Story};
use crate::base::text::clip;
use crate::input::{Binding, Page};
use crate::protocol::adobe::CallKind;

pub(crate) const BROWSER: usize = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Role {
    Browser,
    Site,
    Broker,
    Idp,
    DecisionPoint,
    Other,
}

impl Role {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Browser => "browser",
            Self::Site => "site",
            Self::Broker => "broker",
            Self::Idp => "IdP",
            Self::DecisionPoint => "PDP",
            Self::Other => "other",
        }
    }
}

#[derive(Debug)]
pub(crate) struct Party {
    pub(crate) name: String,
    pub(crate) role: Role,
    /// How far its clock is ahead of the capture's.
    pub(crate) clock_offset: Option<SignedDuration>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// A message reaches its receiver.
    Message,
    /// An answer or request that the capture does not hold reaches its receiver.
    Unreadable,
    Password,
    Visit,
    Redirect,
    LoginPage,
    ErrorPage,
    AdobeCall,
    /// What should have come next, and did not.
    Missing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Channel {
    Page,
    Frame,
    #[serde(rename = "back-channel")]
    Back,
    /// Known from the message alone.
    Inferred,
    Missing,
}

#[derive(Debug)]
pub(crate) struct Step {
    pub(crate) event: Event,
    pub(crate) channel: Channel,
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) label: String,
    pub(crate) time: Option<Timestamp>,
    pub(crate) story: Option<Story>,
    pub(crate) exchange: Option<usize>,
    pub(crate) message: Option<usize>,
    /// Its number among the steps that matter. Noise has none.
    pub(crate) number: Option<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Timeline {
    pub(crate) parties: Vec<Party>,
    pub(crate) steps: Vec<Step>,
    /// How many steps have a number.
    pub(crate) numbered: usize,
}

struct Builder<'a> {
    flow: &'a Flow,
    timeline: Timeline,
    lanes: HashMap<String, usize>,
    /// The server of each entity ID.
    hosts: HashMap<&'a str, &'a str>,
}

impl Timeline {
    pub(crate) fn build(flow: &Flow) -> Self {
        let mut builder = Builder { flow, timeline: Self::default(), lanes: HashMap::new(), hosts: HashMap::new() };
        builder.party("Browser", Role::Browser);
        for login in &flow.logins {
            builder.party(&login.site, Role::Site);
            builder.party(
                &login.sp_host,
                if login.site == login.sp_host && login.requestor.is_none() { Role::Site } else { Role::Broker },
            );
            builder.party(&login.idp_host, Role::Idp);
            builder.hosts.extend(login.sp.as_deref().map(|sp| (sp, login.sp_host.as_str())));
            builder.hosts.extend(login.idp.as_deref().map(|idp| (idp, login.idp_host.as_str())));
        }
        let mut delivered: HashMap<usize, usize> = HashMap::new();
        let mut undelivered: HashMap<usize, Vec<usize>> = HashMap::new();
        for (message, travel) in flow.travels.iter().enumerate() {
            delivered.extend(travel.deliveries.iter().map(|&exchange| (exchange, message)));
            if travel.deliveries.is_empty() && !flow.messages[message].is_metadata() {
                undelivered.entry(travel.issued.map_or(travel.after, |issued| issued + 1)).or_default().push(message);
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

    /// Gives numbers to steps that were noise.
    pub(crate) fn promote(&mut self, steps: &[usize]) {
        steps.iter().for_each(|&step| self.steps[step].number = Some(0));
        self.numbered = 0;
        for number in self.steps.iter_mut().filter_map(|step| step.number.as_mut()) {
            self.numbered += 1;
            *number = self.numbered;
        }
    }

    /// The parties that some of `steps` touch, in the order of their lanes.
    pub(crate) fn lanes<'a>(&self, steps: impl Iterator<Item = &'a Step>) -> Vec<usize> {
        let mut lanes: Vec<usize> = steps.flat_map(|step| [step.from, step.to]).collect();
        lanes.sort_unstable_by_key(|&party| (self.parties[party].role, party));
        lanes.dedup();
        lanes
    }

    /// The time since the first step, as `+6.2s`.
    pub(crate) fn elapsed(&self, step: &Step) -> String {
        let Some((first, time)) = self.steps.iter().take(64).find_map(|step| step.time).zip(step.time) else {
            return String::new();
        };
        let gap = time.duration_since(first);
        let sign = if gap.is_negative() { '-' } else { '+' };
        if gap.as_secs().abs() < 100 {
            format!("{sign}{:.1}s", gap.as_secs_f64().abs())
        } else {
            format!("{sign}{}", crate::base::time::span(gap))
        }
    }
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
    fn lane(&mut self, name: &str, role: Role) -> usize {
        self.lanes.get(name).copied().unwrap_or_else(|| self.party(name, role))
    }

    fn push(&mut self, mut step: Step, matters: bool) {
        self.timeline.numbered += usize::from(matters);
        step.number = matters.then_some(self.timeline.numbered);
        self.timeline.steps.push(step);
    }

    fn message_label(&self, index: usize) -> String {
        let message = &self.flow.messages[index];
        let kind =
            self.flow.login_of(index).filter(|_| message.is("AuthnRequest")).map(|login| self.flow.logins[login].kind);
        let results = message.results();
        match (kind, message.status().filter(|status| !status.is_success())) {
            (Some(LoginKind::Passive), _) => "AuthnRequest (passive)".into(),
            (Some(LoginKind::Forced), _) => "AuthnRequest (forced)".into(),
            (_, Some(status)) => format!(
                "{}: {}",
                message.label(),
                status.detail.unwrap_or(status.code).rsplit(':').next().unwrap_or_default()
            ),
            _ if !results.is_empty() => crate::base::text::list(results.iter().map(|result| &result.verdict)),
            _ => message.label().to_owned(),
        }
    }

    fn loose_message(&mut self, index: usize) {
        let (flow, travel) = (self.flow, &self.flow.travels[index]);
        let message = &flow.messages[index];
        let host = |entity: &str| self.hosts.get(entity).map_or_else(|| host_of(entity), |host| (*host).to_owned());
        let sender = |message: usize| flow.messages[message].sender().map(|issuer| host(&issuer));
        let (asker, answerer, answerer_role) = match travel.story {
            Some(Story::Login(login)) => {
                (flow.logins[login].sp_host.clone(), flow.logins[login].idp_host.clone(), Role::Idp)
            }
            Some(Story::Authorization(own)) => {
                let authorization = &flow.authorizations[own];
                let broker = authorization.login.map(|login| flow.logins[login].sp_host.clone());
                (
                    broker.or_else(|| sender(authorization.query?)).unwrap_or("Enforcement point".into()),
                    "Decision point".into(),
                    Role::DecisionPoint,
                )
            }
            _ => {
                let receiver = message
                    .core()
                    .get("Destination")
                    .map(host_of)
                    .or_else(|| sender(travel.request.or(travel.answer)?));
                (receiver.unwrap_or("Receiver".into()), sender(index).unwrap_or("Sender".into()), Role::Other)
            }
        };
        let (mut to, mut from) = (self.lane(&asker, Role::Site), self.lane(&answerer, answerer_role));
        if message.is("AuthnRequest") || message.is_authz_query() {
            (from, to) = (to, from);
        }
        let back_channel = answerer_role == Role::DecisionPoint || message.binding() == Some(Binding::Soap);
        let step = Step {
            event: Event::Message,
            channel: if back_channel { Channel::Back } else { Channel::Inferred },
            from,
            to,
            label: self.message_label(index),
            time: flow.time_of(index),
            story: travel.story,
            exchange: None,
            message: Some(index),
            number: None,
        };
        let unanswered = message.is_authz_query() && travel.answer.is_none() && travel.logged.is_some();
        let missing = unanswered.then(|| missing(&step, to, from, "no answer"));
        self.push(step, true);
        missing.into_iter().for_each(|step| self.push(step, true));
    }

    fn exchange(&mut self, index: usize, message: Option<usize>) {
        let flow = self.flow;
        let (exchange, story, call) = (&flow.exchanges[index], flow.owners[index], flow.calls[index].as_ref());
        let login = if let Some(Story::Login(login)) = story { Some(&flow.logins[login]) } else { None };
        let url = exchange.url();
        let is_page = !exchange.is_asset() && !exchange.is_scripted();
        let lane = match () {
            _ if call.is_some() => self.lane(url.server(), Role::Broker),
            _ if story.is_some() && is_page || message.is_some() => self.lane(url.server(), Role::Other),
            _ => self.lanes.get(url.server()).copied().unwrap_or_else(|| self.party("Other hosts", Role::Other)),
        };
        let step = |event, label: String, from, to| Step {
            event,
            channel: if exchange.is_in_frame() { Channel::Frame } else { Channel::Page },
            from,
            to,
            label,
            time: flow.clocks.time_of(index),
            story,
            exchange: Some(index),
            message: message.filter(|_| event == Event::Message),
            number: None,
        };
        let is_error =
            login.is_some_and(|login| login.idp_error == Some(index) || login.reception == Reception::Rejected(index));
        let reply = match exchange.page.as_ref() {
            page if is_error => {
                let words = page.map_or("", |page| if page.heading.is_empty() { &page.title } else { &page.heading });
                let label = if exchange.status >= 400 {
                    format!("{} {}", exchange.status, clip(words, 40))
                } else {
                    "error page".into()
                };
                Some(step(Event::ErrorPage, label.trim().to_owned(), lane, BROWSER))
            }
            page if story.is_some() && page.is_some_and(Page::is_login) => {
                Some(step(Event::LoginPage, "login page".into(), lane, BROWSER))
            }
            _ => None,
        };
        let target = exchange.location().map(|location| host_of(&location));
        let hands_over = !exchange.payloads.is_empty() && message.is_none();
        let request = match (message, call) {
            (Some(message), _) => Some((Event::Message, self.message_label(message))),
            _ if login.is_some_and(|login| login.asked == Some(index)) => {
                Some((Event::Unreadable, "sign-in request".into()))
            }
            _ if login.is_some_and(|login| login.delivery == Some(index)) => Some((
                Event::Unreadable,
                if exchange.parameter("SAMLart").is_some() { "artifact" } else { "Response (not in file)" }.into(),
            )),
            _ if exchange.sends_password() && story.is_some() => Some((Event::Password, "password".into())),
            (_, Some(call)) if call.kind != CallKind::Authenticate => {
                let verdicts =
                    call.verdicts.iter().map(|verdict| if verdict.authorized { "granted" } else { "denied" });
                Some((
                    Event::AdobeCall,
                    [call.kind.name().to_owned(), crate::base::text::list(verdicts)]
                        .join(": ")
                        .trim_end_matches(": ")
                        .to_owned(),
                ))
            }
            _ => None,
        };
        match request {
            Some((event, label)) => self.push(step(event, label, BROWSER, lane), true),
            None if reply.is_some() => {}
            None if story.is_some() && (hands_over || target.as_ref().is_some_and(|target| target != url.server())) => {
                self.push(
                    step(
                        Event::Redirect,
                        if target.is_some() { "redirect" } else { "auto-submit form" }.into(),
                        lane,
                        BROWSER,
                    ),
                    true,
                );
            }
            None => {
                let on_stage = self.timeline.parties[lane].role != Role::Other || story.is_some();
                let label = format!("{} {}", exchange.method, clip(url.path, 60));
                self.push(step(Event::Visit, label, BROWSER, lane), is_page && on_stage && target.is_none());
            }
        }
        reply.into_iter().for_each(|step| self.push(step, true));
        let waiting =
            login.filter(|login| login.response.or(login.delivery).is_none() && login.exchanges.last() == Some(&index));
        if let Some(login) = waiting.filter(|login| login.asked.is_some() && login.passed_on.is_none()) {
            let sp = self.lane(&login.sp_host, Role::Site);
            self.push(missing(&step(Event::Missing, String::new(), BROWSER, sp), BROWSER, sp, "no Response"), true);
        }
    }
}

fn missing(after: &Step, from: usize, to: usize, label: &str) -> Step {
    let (event, channel) = (Event::Missing, Channel::Missing);
    Step {
        event,
        channel,
        from,
        to,
        label: label.into(),
        time: None,
        story: after.story,
        exchange: None,
        message: None,
        number: None,
    }
}
