//! What only the HTTP around the messages shows: refusals, missing answers, loops and frames.

mod refusal;
mod unanswered;

use super::{Actor, Context, Family, Finding, Rule, Severity};
use crate::flow::Reception;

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
    about: "The SP answered a message with an HTTP error or an error page, sent the user to its own login page, or could not be reached. It is the cause only when nothing else explains it.",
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
    about: "A captured request got no response. A warning where the capture simply ends at the login page, or the request ran in a frame whose traffic the export may lack, and for a logout.",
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

fn capture(context: &Context, out: &mut Vec<Finding>) {
    let flow = context.flow;
    let mut rounds_left = 0;
    for (index, login) in context.logins() {
        let mut add = |finding: Finding, exchange: Option<usize>, message: Option<usize>| {
            let finding = finding.in_login(index, exchange);
            out.push(match message {
                Some(message) => finding.in_message(flow, message),
                None => finding,
            });
        };
        match login.reception {
            Reception::Rejected(at) if !login.got_no_passive(flow) => {
                add(refusal::by_sp(flow, login, at), Some(at), login.response)
            }
            Reception::Restarted(at) if login.loop_rounds > 0 && rounds_left == 0 => {
                rounds_left = login.loop_rounds;
                let text = format!(
                    "{} asked for a login {rounds_left} times in a row, each time right after a successful response.",
                    login.sp_host
                );
                add(LOOP.found(text), Some(at), None);
            }
            _ => {}
        }
        rounds_left = rounds_left.saturating_sub(usize::from(login.loop_rounds > 0));
        for (finding, exchange) in unanswered::findings(context, login) {
            add(finding, exchange, login.request);
        }
    }
    for &message in flow.logouts.iter().flatten() {
        out.extend(refusal::of_logout(flow, message).or_else(|| unanswered::logout(flow, message)));
    }
}
