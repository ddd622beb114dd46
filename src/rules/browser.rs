//! What only the HTTP around the messages shows: refusals, missing answers, loops and frames.

use super::input::INCOMPLETE;
use super::{Actor, Context, Family, Finding, Rule, Severity};
use crate::base::text::excerpt;
use crate::flow::{Flow, Login, LoginKind, Reception};
use crate::input::{Exchange, GapKind};

pub(super) static FAMILY: Family = Family {
    name: "In the browser",
    rules: &[&SP_REJECTED, &IDP_REJECTED, &RESPONSE_MISSING, &PASSIVE_INTERACTION, &FRAME_BLOCKED, &LOOP],
    capture,
    ..Family::NO_CHECKS
};

static SP_REJECTED: Rule = Rule {
    code: "sp-rejected",
    severity: Severity::Error,
    title: "the SP refused the response",
    about: "The SP answered a message with an HTTP error or an error page. It is the cause only when nothing else explains it.",
    actor: Actor::Sp,
    fix: "Read the SP's log at this instant. To test the SP's settings here, give its --metadata, --cert, --audience and --acs.",
    spec: "",
};

static IDP_REJECTED: Rule = Rule {
    code: "idp-rejected",
    severity: Severity::Error,
    title: "the IdP refused the request",
    about: "The IdP showed an HTTP error or an error page in place of an answer. Vendor codes such as AADSTS and MSIS are picked out and explained.",
    actor: Actor::Idp,
    fix: "Check that the SP is registered with this entity ID and ACS URL, whether requests must be signed, and the IdP's log.",
    spec: "",
};

static RESPONSE_MISSING: Rule = Rule {
    code: "response-missing",
    severity: Severity::Error,
    title: "the IdP never answered",
    about: "A captured request got no response. A warning where the capture simply ends at the login page, or the request ran in a frame whose traffic the export may lack.",
    actor: Actor::Idp,
    fix: "Find in the IdP's log why it lost the request or sent the user elsewhere.",
    spec: "SAML profiles 4.1.3.5",
};

static PASSIVE_INTERACTION: Rule = Rule {
    code: "passive-interaction",
    severity: Severity::Error,
    title: "a passive request was met with a page for the user",
    about: "With IsPassive the IdP may show nothing, and must answer even with no session. A login page or a frame ban leaves the hidden frame hanging.",
    actor: Actor::Idp,
    fix: "Honour IsPassive: answer NoPassive when there is no session, and let that answer load in a frame.",
    spec: "SAML core 3.4.1",
};

static FRAME_BLOCKED: Rule = Rule {
    code: "frame-blocked",
    severity: Severity::Error,
    title: "the IdP's page may not be shown in a frame",
    about: "The login ran in a frame, and X-Frame-Options or frame-ancestors made the browser drop the IdP's page.",
    actor: Actor::Sp,
    fix: "Log in by a full-page redirect or a pop-up, or have the IdP allow this site in frame-ancestors.",
    spec: "RFC 7034; Content Security Policy, frame-ancestors",
};

static LOOP: Rule = Rule {
    code: "redirect-loop",
    severity: Severity::Error,
    title: "the SP starts the login over and over",
    about: "After each successful response the same SP sends a new request. It cannot find the session that it has just made, or refuses the response without saying so.",
    actor: Actor::Sp,
    fix: "Check that the session cookie comes back, that all servers share sessions, and that the ACS itself needs no login.",
    spec: "",
};

/// What well-known vendor codes mean.
const VENDOR_CODES: [(&str, &str); 12] = [
    ("AADSTS50011", "Entra ID does not have this ACS (reply) URL for the application."),
    ("AADSTS50105", "The user is not assigned to the application in Entra ID."),
    ("AADSTS50020", "The account belongs to another tenant."),
    ("AADSTS53003", "A Conditional Access policy blocked the login."),
    ("AADSTS700016", "Entra ID knows no application with the request's Issuer as its identifier."),
    ("AADSTS75005", "Entra ID cannot read the request as a SAML message."),
    ("AADSTS750054", "Entra ID found no SAMLRequest in the query string."),
    ("AADSTS75011", "The user logged in another way than RequestedAuthnContext demands; the SP should leave it out."),
    ("MSIS7007", "AD FS has no relying party trust for the request's Issuer."),
    ("MSIS3200", "AD FS has no endpoint that matches the requested ACS."),
    ("MSIS7070", "AD FS cannot meet the request's NameIDPolicy."),
    ("MSIS7042", "AD FS stopped a redirect loop: the SP asks again and again."),
];

fn refusal(exchange: &Exchange) -> String {
    let mut text = format!("{} answered HTTP {}", exchange.url().server(), exchange.status);
    match exchange.page.as_ref().map(|page| page.quote()).filter(|quote| !quote.is_empty()) {
        Some(quote) => {
            let code = quote.split(|c: char| !c.is_ascii_alphanumeric()).next();
            text += &format!(": \"{quote}\"");
            text.extend(
                VENDOR_CODES.iter().find(|(own, _)| Some(*own) == code).map(|(_, meaning)| format!(" {meaning}")),
            );
        }
        None if exchange.status < 400 => text += &format!(" at {}.", excerpt(exchange.url().path)),
        None => text.push('.'),
    }
    text
}

/// The header by which a page in a frame forbids being there.
fn frame_ban(flow: &Flow, login: &Login, exchange: &Exchange) -> Option<String> {
    let headers = &exchange.response_headers;
    let policy = headers
        .all("content-security-policy")
        .flat_map(|policy| policy.split(';'))
        .map(str::trim)
        .find(|part| part.starts_with("frame-ancestors"));
    let site = crate::base::url::Url::parse(&flow.exchanges[*login.exchanges.first()?].url).site();
    let ban = match policy {
        Some(policy) if policy.contains(site) || policy.split(' ').any(|source| matches!(source, "*" | "https:")) => {
            None
        }
        Some(policy) => Some(policy.to_owned()),
        None => headers
            .get("x-frame-options")
            .filter(|value| !value.to_ascii_lowercase().starts_with("allow"))
            .map(|value| format!("X-Frame-Options: {value}")),
    };
    let told = exchange.error.clone().filter(|error| error.contains("BLOCKED_BY_RESPONSE"));
    ban.filter(|_| exchange.is_in_frame() && !(300..400).contains(&exchange.status) && exchange.url().site() != site)
        .or(told)
}

fn capture(context: &Context, out: &mut Vec<Finding>) {
    let flow = context.flow;
    let mut loop_left = 0;
    for (index, login) in context.logins() {
        let mut add = |finding: Finding, exchange: Option<usize>, message: Option<usize>| {
            let finding = finding.in_login(index, exchange);
            out.push(match message {
                Some(message) => finding.in_message(flow, message),
                None => finding,
            });
        };
        let no_passive = login
            .response
            .and_then(|response| flow.messages[response].status())
            .is_some_and(|status| status.is_no_passive());
        match login.reception {
            Reception::Rejected(at) if !no_passive => {
                add(SP_REJECTED.found(refusal(&flow.exchanges[at])), Some(at), login.response)
            }
            Reception::Restarted(at) if login.loop_rounds > 0 && loop_left == 0 => {
                loop_left = login.loop_rounds;
                let text = format!(
                    "{} asked for a login {} times in a row, each time right after a successful response.",
                    login.sp_host, login.loop_rounds
                );
                add(LOOP.found(text), Some(at), None);
            }
            _ => {}
        }
        loop_left = loop_left.saturating_sub(usize::from(login.loop_rounds > 0));
        if let Some(page) = login.login_page.filter(|_| login.kind == LoginKind::Passive) {
            add(
                PASSIVE_INTERACTION
                    .found(format!("{} answered the passive request with its login page.", login.idp_host)),
                Some(page),
                login.request,
            );
        } else if login.response.or(login.delivery).is_none() && login.passed_on.is_none() && login.loop_rounds == 0 {
            unanswered(context, login)
                .into_iter()
                .for_each(|(finding, exchange)| add(finding, exchange, login.request));
        }
    }
    for &message in flow.logouts.iter().flatten() {
        let Some(at) = flow.travels[message].delivery() else { continue };
        let exchange = &flow.exchanges[at];
        if exchange.status >= 400 || exchange.page.as_ref().is_some_and(|page| page.is_error()) {
            let at_idp = flow.logins.iter().take(200).any(|login| login.idp_host == exchange.url().server());
            let finding = if at_idp { &IDP_REJECTED } else { &SP_REJECTED }.found(refusal(exchange));
            out.push(Finding { exchange: Some(at), ..finding }.in_message(flow, message));
        }
    }
}

fn unanswered(context: &Context, login: &Login) -> Vec<(Finding, Option<usize>)> {
    let flow = context.flow;
    let Some(at) = login.asked.and(login.at_idp().rfind(|&at| !flow.exchanges[at].is_scripted())) else {
        return Vec::new();
    };
    let (last, passive) = (&flow.exchanges[at], login.kind == LoginKind::Passive);
    if let Some(error) = login.idp_error {
        let demands =
            login.request.and_then(|request| super::status::requested_contexts(flow.messages[request].root()));
        let mut text = refusal(&flow.exchanges[error]);
        text.extend(demands.filter(|_| text.contains("AADSTS75011")).map(|demands| format!(" {demands}")));
        return vec![(IDP_REJECTED.found(text), Some(error))];
    }
    if let Some(ban) = frame_ban(flow, login, last) {
        let rule = if passive { &PASSIVE_INTERACTION } else { &FRAME_BLOCKED };
        return vec![(
            rule.found(format!("{} forbids its page in a frame ({}).", last.url().server(), excerpt(&ban))),
            Some(at),
        )];
    }
    let missing = |text: String| RESPONSE_MISSING.found(text);
    let harmless = |text: &str| missing(text.into()).warning().fix(Actor::You, "Capture the login to its end.");
    let cut = context
        .gaps
        .iter()
        .any(|gap| gap.kind == GapKind::Incomplete && gap.source == *last.source && gap.text.contains("cut off"));
    let named_login = last.url().path.to_ascii_lowercase().contains("login") && Some(at) != login.asked;
    let finding = match (&last.page, &last.error) {
        _ if cut => harmless("The file is cut off before any response."),
        (_, Some(error)) if !error.contains("ABORTED") => {
            missing(format!("The request to {} failed with {}.", last.url().server(), excerpt(error)))
        }
        // SAML-tracer keeps no pages, but does record what frames post.
        (None, _) if passive && last.started.is_none() && named_login => {
            let text = format!(
                "The passive request ends at {}, which by its URL is a login page (inferred).",
                excerpt(last.url().path)
            );
            return vec![(PASSIVE_INTERACTION.found(text), Some(at))];
        }
        (None, _) if last.is_in_frame() => {
            let text =
                "Chrome's export leaves out what a cross-site frame posts, so this login may well have succeeded.";
            return vec![
                (harmless("No response is in the file, but the request ran in a frame."), None),
                (INCOMPLETE.found(text), Some(at)),
            ];
        }
        _ if last.url().server() == login.sp_host && login.sp_host != login.idp_host => {
            missing("The IdP sent the browser back to the SP with no response.".into())
        }
        (Some(page), _) if !page.asks && !page.is_login() && page.text.len() > 20 && page.refresh.is_none() => {
            missing(format!("The IdP left the user on \"{}\", and sent no response.", page.quote()))
        }
        _ if login.login_page == Some(at) && login.at_idp().any(|own| flow.exchanges[own].sends_password()) => {
            harmless("The capture ends at the login page, shown again after a password: it was probably wrong.")
        }
        _ => harmless("The capture ends while the IdP waits for the user."),
    };
    vec![(finding, None)]
}
