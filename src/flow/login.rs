//! One attempt to log in: its parties, its kind, and how the IdP and the SP reacted.

use std::collections::HashMap;

use jiff::{SignedDuration, Timestamp};

use super::{Flow, Story, cookies, pairing};
use crate::base::url::{Url, pairs};
use crate::input::{Exchange, Page, Place};
use crate::options::Options;
use crate::protocol::{adobe, is_true, time_of};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum LoginKind {
    Interactive,
    /// The IdP's existing session answered, with no page shown.
    Silent,
    Passive,
    Forced,
    IdpInitiated,
    #[default]
    Unknown,
}

impl LoginKind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Interactive => "interactive login",
            Self::Silent => "silent login",
            Self::Passive => "passive login",
            Self::Forced => "forced login",
            Self::IdpInitiated => "IdP-initiated login",
            Self::Unknown => "login",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Outcome {
    Success,
    Failure,
    NoSession,
    #[default]
    Incomplete,
}

impl Outcome {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Success => "success",
            Self::Failure => "failure",
            Self::NoSession => "no-session",
            Self::Incomplete => "incomplete",
        }
    }
}

/// What the SP did with the response, and in which exchange.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Reception {
    #[default]
    Unknown,
    Accepted,
    Rejected(usize),
    /// It sent a new request at once.
    Restarted(usize),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Login {
    pub(crate) request: Option<usize>,
    pub(crate) response: Option<usize>,
    /// The exchange that took the request to the IdP.
    pub(crate) asked: Option<usize>,
    /// The exchange that took the answer to the SP.
    pub(crate) delivery: Option<usize>,
    pub(crate) exchanges: Vec<usize>,
    /// Whether it delivers an earlier login's response again.
    pub(crate) is_replay: bool,
    /// Entity IDs.
    pub(crate) sp: Option<String>,
    pub(crate) idp: Option<String>,
    /// Servers, or where none is known a name made from the entity ID.
    pub(crate) sp_host: String,
    pub(crate) idp_host: String,
    /// The site that the user wanted, which is not the SP where a broker stands between.
    pub(crate) site: String,
    pub(crate) requestor: Option<String>,
    pub(crate) kind: LoginKind,
    /// Whether the IdP asked the user for anything, where that is known.
    pub(crate) prompted: Option<bool>,
    pub(crate) login_page: Option<usize>,
    /// The exchange in which the IdP showed an error in place of an answer.
    pub(crate) idp_error: Option<usize>,
    /// The login that this one's IdP started, being a proxy.
    pub(crate) passed_on: Option<usize>,
    pub(crate) reception: Reception,
    /// How many rounds the redirect loop has that this login is part of.
    pub(crate) loop_rounds: usize,
    pub(crate) time: Option<Timestamp>,
    pub(crate) session_end: Option<Timestamp>,
    /// Settled last, since it depends on the findings.
    pub(crate) outcome: Outcome,
}

impl Login {
    /// The network behind a broker, else the site.
    pub(crate) fn network(&self) -> &str {
        self.requestor.as_deref().unwrap_or(&self.site)
    }

    pub(crate) fn name(&self) -> String {
        match &self.requestor {
            Some(requestor) if self.site != self.sp_host => format!("{} ({requestor})", self.site),
            _ => self.network().to_owned(),
        }
    }

    /// Its exchanges from the request's arrival up to the answer's.
    pub(crate) fn at_idp(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.exchanges
            .iter()
            .copied()
            .filter(|&at| self.asked.is_none_or(|asked| at >= asked) && self.delivery.is_none_or(|end| at < end))
    }

    pub(crate) fn settle(&self, flow: &Flow, has_error: bool) -> Outcome {
        let status = self.response.and_then(|response| flow.messages[response].status());
        let asked_passively = self.kind == LoginKind::Passive || self.request.is_none();
        match (status, self.reception) {
            (Some(status), _) if status.is_no_passive() && asked_passively => Outcome::NoSession,
            (Some(status), _) if !status.is_success() => Outcome::Failure,
            (_, Reception::Rejected(_) | Reception::Restarted(_)) => Outcome::Failure,
            _ if self.loop_rounds > 0 => Outcome::Failure,
            (_, Reception::Accepted) => Outcome::Success,
            _ if has_error => Outcome::Failure,
            _ if self.response.is_some_and(|response| flow.travels[response].issued.is_none())
                || self.response.and(self.delivery).is_some() =>
            {
                Outcome::Success
            }
            _ => Outcome::Incomplete,
        }
    }
}

pub(super) fn describe_all(flow: &mut Flow, options: &Options) {
    let mut idps: HashMap<String, String> = HashMap::new();
    for index in 0..flow.logins.len() {
        let mut login = std::mem::take(&mut flow.logins[index]);
        name_parties(flow, &mut login);
        follow_idp(flow, &mut login, index);
        login.reception = reception(flow, &login);
        login.kind = kind(flow, &login);
        let assertion = login.response.and_then(|response| flow.messages[response].assertions().first().copied());
        login.session_end =
            assertion.and_then(|assertion| time_of(assertion.authn_statement()?, "SessionNotOnOrAfter"));
        login.time = (login.delivery.or(login.asked).and_then(|exchange| flow.clocks.time_of(exchange)))
            .or_else(|| flow.time_of(login.response.or(login.request)?));
        if let Some(idp) = login.idp.as_ref().filter(|_| !idps.contains_key(&login.idp_host)) {
            idps.insert(login.idp_host.clone(), idp.clone());
        }
        flow.logins[index] = login;
    }
    if flow.logins.iter().any(|login| login.idp.is_none()) {
        for entity in options.metadata.entities() {
            for endpoint in entity.idp.iter().flat_map(|role| &role.login) {
                idps.entry(Url::parse(&endpoint.location).server().to_owned()).or_insert_with(|| entity.id.clone());
            }
        }
    }
    for login in flow.logins.iter_mut().filter(|login| login.idp.is_none()) {
        login.idp = idps.get(&login.idp_host).cloned();
    }
    mark_loops(flow);
}

/// A short name for a party: the server of a URL, else the text itself.
pub(super) fn host_of(url: &str) -> String {
    match Url::parse(url).server() {
        "" => crate::base::text::clip(url, 60).to_owned(),
        server => server.to_owned(),
    }
}

fn name_parties(flow: &Flow, login: &mut Login) {
    let request = login.request.map(|request| &flow.messages[request]);
    let response = login.response.map(|response| &flow.messages[response]);
    let url_of = |exchange: Option<usize>| exchange.map(|at| flow.exchanges[at].url.as_str());
    let audience = || response?.assertions().first()?.audiences().next();
    let realm = || flow.exchanges[login.asked?].parameter("wtrealm");
    login.sp = request.and_then(|request| request.issuer()).or_else(audience).or_else(realm).map(String::from);
    login.idp = response.and_then(|response| response.sender()).map(String::from);

    let destination = |message: Option<_>| crate::protocol::Message::core(message?).get("Destination");
    let acs = url_of(login.delivery).or(pairing::expected_acs(flow, login)).or(destination(response.map(|own| &**own)));
    login.sp_host = acs.or(login.sp.as_deref()).map_or("SP".into(), host_of);
    let first_page = url_of(login.at_idp().next());
    let idp_url = url_of(login.asked).or(first_page).or(destination(request.map(|own| &**own)));
    login.idp_host = idp_url.or(login.idp.as_deref()).map_or("IdP".into(), host_of);

    let in_url = || login.exchanges.iter().find_map(|&at| adobe::requestor_in(&flow.exchanges[at]));
    login.requestor = request.and_then(|request| adobe::requestor_of(request)).or_else(in_url);
    let landing =
        login.delivery.and_then(|delivery| flow.trail(delivery).take_while(|at| login.exchanges.contains(at)).last());
    let start =
        login.exchanges.first().filter(|&&first| Some(first) < login.asked).map(|&first| &flow.exchanges[first]);
    let came_from =
        start.filter(|_| login.requestor.is_some()).map(|first| match first.url().server() == login.sp_host {
            true => first.request_headers.get("referer").unwrap_or(&first.url),
            false => &first.url,
        });
    let elsewhere = [url_of(landing), came_from]
        .into_iter()
        .flatten()
        .map(host_of)
        .find(|host| *host != login.sp_host && *host != login.idp_host);
    login.site = elsewhere.unwrap_or_else(|| login.sp_host.clone());
}

fn is_failure(exchange: &Exchange) -> bool {
    // 401 with a challenge is how Kerberos and Basic logins begin.
    exchange.status >= 400 && !(exchange.status == 401 && exchange.response_headers.get("www-authenticate").is_some())
}

fn follow_idp(flow: &Flow, login: &mut Login, index: usize) {
    let page = |at: usize| flow.exchanges[at].page.as_ref();
    let answered = login.response.or(login.delivery).is_some();
    let login_page = login.at_idp().find(|&at| page(at).is_some_and(Page::is_login));
    let last = login.at_idp().rfind(|&at| !flow.exchanges[at].is_scripted());
    (login.login_page, login.idp_error) = (
        login_page,
        last.filter(|&at| !answered && (is_failure(&flow.exchanges[at]) || page(at).is_some_and(Page::is_error))),
    );
    login.passed_on = last.and_then(|last| {
        flow.trail(last).find_map(|at| match flow.owners[at] {
            Some(Story::Login(other)) if other > index => Some(other),
            _ => None,
        })
    });
    let submits = |at: usize| {
        let exchange = &flow.exchanges[at];
        exchange.sends_password()
            || exchange.method == "POST"
                && Some(at) != login.asked
                && exchange.request_body.is_some()
                && !exchange.is_scripted()
    };
    let waited = || Some(flow.clocks.time_of(login.delivery?)?.duration_since(flow.clocks.time_of(login.asked?)?));
    let session_age = || {
        let response = &flow.messages[login.response?];
        Some(
            response
                .issue_instant()?
                .duration_since(time_of(response.assertions().first()?.authn_statement()?, "AuthnInstant")?),
        )
    };
    login.prompted = match (waited(), session_age()) {
        _ if login.login_page.is_some() || login.at_idp().any(submits) => Some(true),
        _ if login.passed_on.is_some() => None,
        (Some(waited), _) => Some(waited > SignedDuration::from_secs(5) && login.at_idp().count() > 1),
        (None, Some(age)) if age > SignedDuration::from_mins(2) => Some(false),
        _ => None,
    };
}

fn kind(flow: &Flow, login: &Login) -> LoginKind {
    let asks_for = |flag| login.request.is_some_and(|request| is_true(flow.messages[request].core().get(flag)));
    let unsolicited =
        |response: usize| flow.messages[response].is("Response") && flow.messages[response].answers().is_none();
    match login.prompted {
        _ if asks_for("IsPassive") => LoginKind::Passive,
        _ if asks_for("ForceAuthn") => LoginKind::Forced,
        _ if login.request.or(login.asked).is_none() && login.response.is_some_and(unsolicited) => {
            LoginKind::IdpInitiated
        }
        Some(true) => LoginKind::Interactive,
        Some(false) => LoginKind::Silent,
        None => LoginKind::Unknown,
    }
}

fn names_an_error(url: Url) -> bool {
    let is_error = |word: &str| {
        ["error", "failure", "failed", "denied"].iter().any(|sign| word.to_ascii_lowercase().contains(sign))
    };
    is_error(url.path.rsplit('/').find(|segment| !segment.is_empty()).unwrap_or_default())
        || pairs(url.query).any(|(name, value)| is_error(name) && !matches!(value, "0" | "false"))
}

fn reception(flow: &Flow, login: &Login) -> Reception {
    let Some(mut delivery) = login.delivery else { return Reception::Unknown };
    if let Some(response) = login.response.filter(|_| !login.is_replay) {
        // A 307 or the SP's own page may send the same form on; the last stop decides.
        let replayed =
            |at: &usize| matches!(flow.owners[*at], Some(Story::Login(other)) if flow.logins[other].is_replay);
        delivery =
            flow.travels[response].deliveries.iter().copied().take_while(|at| !replayed(at)).last().unwrap_or(delivery);
    }
    let mut set_cookie = false;
    for at in flow.trail(delivery) {
        let exchange = &flow.exchanges[at];
        let hands_over = |wanted: &str| {
            exchange
                .payloads
                .iter()
                .any(|(place, own)| *place == Place::Response && own.transport.parameter.as_deref() == Some(wanted))
        };
        let page = exchange.page.as_ref();
        if hands_over("SAMLRequest") && exchange.url().server() == login.sp_host {
            return Reception::Restarted(at);
        }
        // Once a session has begun, a missing page or an odd title is the application's own affair.
        let looks_refused = page.is_some_and(|page| {
            page.is_error() && at == delivery || !set_cookie && (page.is_error() || page.is_login())
        });
        if is_failure(exchange) && !(set_cookie && exchange.status == 404)
            || looks_refused
            || at != delivery && names_an_error(exchange.url())
        {
            return Reception::Rejected(at);
        }
        set_cookie |= cookies::set_by(exchange).any(|cookie| !cookie.deletes);
        // A proxy that accepts a response issues one of its own.
        let arrived = (200..300).contains(&exchange.status) && exchange.location().is_none();
        if hands_over("SAMLResponse") || arrived && (set_cookie || at != delivery && !exchange.shows_cookies) {
            return Reception::Accepted;
        }
    }
    Reception::Unknown
}

/// Two restarts in a row are a loop; one can be a harmless retry.
fn mark_loops(flow: &mut Flow) {
    let issued_in: HashMap<usize, usize> = (flow.logins.iter().enumerate().filter(|(_, login)| !login.is_replay))
        .filter_map(|(index, login)| Some((flow.travels[login.request?].issued?, index)))
        .collect();
    for first in 0..flow.logins.len() {
        let next = |&index: &usize| match flow.logins[index].reception {
            Reception::Restarted(at)
                if flow.logins[index].response.is_none_or(|response| flow.messages[response].is_success()) =>
            {
                issued_in.get(&at).copied().filter(|&next| next > index)
            }
            _ => None,
        };
        let chain: Vec<usize> =
            std::iter::successors(Some(first).filter(|_| flow.logins[first].loop_rounds == 0), next).collect();
        if chain.len() > 2 {
            let is_round = |index: usize| flow.logins[index].reception != Reception::Accepted;
            let rounds: Vec<usize> = chain.into_iter().filter(|&index| is_round(index)).collect();
            rounds.iter().for_each(|&index| flow.logins[index].loop_rounds = rounds.len());
        }
    }
}
