//! The bodies that diagnosis needs: messages in their forms, the fields of a login, and Adobe's answers.

use serde_json::Value;

use super::gate::{Clean, Gate};
use super::secrets::Reach;
use super::shape::Shape;
use super::{adobe, tables};
use crate::base::url::{form_decode, pairs};
use crate::capture::secrets;
use crate::decode::masks::REMOVED;
use crate::http::{Exchange, Place, fields};
use crate::protocol::adobe::Call;
use crate::scan::{Binding, PARAMETERS, Payload};

/// A longer body is no login form.
const LONGEST_FORM: usize = 1 << 16;

fn in_body(exchange: &Exchange, wanted: Place) -> Vec<&Payload> {
    let payloads = exchange.payloads.iter().filter(|(place, _)| *place == wanted).map(|(_, payload)| &**payload);
    payloads.filter(|payload| payload.transport.binding != Some(Binding::Redirect)).collect()
}

pub(super) fn request(exchange: &Exchange, gate: &mut Gate) -> Option<Clean> {
    let body = exchange.request_body.as_deref()?;
    let payloads = in_body(exchange, Place::Request);
    let copy = match payloads.first() {
        None => fields(body, exchange.sends_password(), gate),
        Some(payload) if payload.transport.parameter.is_some() => posted_message(payload, body, gate),
        Some(_) => Some(Clean::join(payloads.iter().filter_map(|payload| gate.encoded(payload)), "\n")),
    };
    Some(copy.unwrap_or(REMOVED.into()))
}

pub(super) fn response(exchange: &Exchange, call: Option<&Call>, gate: &mut Gate) -> Option<Clean> {
    let payloads = in_body(exchange, Place::Response);
    let issued = Clean::join(payloads.into_iter().filter_map(|payload| handed_over(payload, gate)), "");
    let body = exchange.response_body.as_deref().unwrap_or_default().trim_start_matches(['\u{feff}', ' ', '\r', '\n']);
    // An answer in JSON may hold a message itself. Markup around a message is a page.
    let is_answer = call.is_some() && (body.starts_with('{') || body.starts_with('<') && issued.as_str().is_empty());
    if is_answer { adobe::rewrite(body, gate) } else { Some(issued).filter(|issued| !issued.as_str().is_empty()) }
}

/// A form or JSON body without a message. Only a login's, or one with the protocol's fields, is of any use.
fn fields(body: &str, sends_password: bool, gate: &mut Gate) -> Option<Clean> {
    if body.len() > LONGEST_FORM {
        return None;
    }
    let names = fields::field_names(body);
    let is_needed = sends_password || names.iter().any(|name| secrets::is_protocol_parameter(name));
    let copy = match serde_json::from_str::<Value>(body) {
        Ok(document) => super::json::rewrite(&document, tables::parameter, gate),
        Err(_) if names.is_empty() => return None,
        Err(_) => Clean::join(body.split('&').map(|pair| field(pair, gate)), "&"),
    };
    is_needed.then_some(copy)
}

fn field(pair: &str, gate: &mut Gate) -> Clean {
    let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
    if tables::parameter(name).is_some() {
        return gate.parameter(pair);
    }
    let token = Some(form_decode(value)).filter(|_| name == "authentication_token");
    if let Some(token) = token.and_then(|token| adobe::token(&token, gate)) {
        return gate.literal("authentication_token=") + token.percent_encoded();
    }
    // Which device asks decides whether Adobe knows a login.
    if matches!(name, "deviceId" | "reg_code") {
        return gate.parameter(pair);
    }
    gate.withhold(&form_decode(value), Reach::Prose);
    gate.pass(Shape::Name, name) + "=" + Clean::from(REMOVED).percent_encoded()
}

/// The message with its companions. The body may have held them in any wrapping; the copy is a plain form.
fn posted_message(payload: &Payload, body: &str, gate: &mut Gate) -> Option<Clean> {
    let name = gate.pass(Shape::Name, payload.transport.parameter.as_deref()?);
    let mut out = name + "=" + gate.form_value(payload)?;
    if let Some(state) = &payload.transport.relay_state {
        out += gate.literal("&RelayState=") + gate.pass(Shape::Opaque, state).percent_encoded();
    }
    let is_companion = |name: &str| name != "RelayState" && !PARAMETERS.contains(&name);
    for (name, value) in pairs(body).filter(|(name, _)| is_companion(name) && tables::parameter(name).is_some()) {
        out += Clean::from("&") + gate.parameter(&format!("{name}={value}"));
    }
    Some(out)
}

/// A message in a reply: bare, or in the form that the browser is to post.
fn handed_over(payload: &Payload, gate: &mut Gate) -> Option<Clean> {
    let (message, transport) = (gate.encoded(payload)?, &payload.transport);
    let Some(name) = &transport.parameter else { return Some(message) };
    let input = |name: Clean, value: Clean| {
        Clean::from("<input type=\"hidden\" name=\"") + name.escaped() + "\" value=\"" + value.escaped() + "\">"
    };
    let mut out = Clean::from("<form method=\"post\"");
    if let Some(url) = &transport.url {
        out += Clean::from(" action=\"") + gate.pass(Shape::Address, url).escaped() + "\"";
    }
    out += Clean::from(">") + input(gate.pass(Shape::Name, name), message);
    if let Some(state) = &transport.relay_state {
        out += input("RelayState".into(), gate.pass(Shape::Opaque, state));
    }
    if let Some(signature) = &transport.signature {
        out += input("SigAlg".into(), gate.pass(Shape::Label, &signature.algorithm));
        out += input("Signature".into(), gate.pass(Shape::Erased, &signature.value));
    }
    Some(out + "</form>")
}
