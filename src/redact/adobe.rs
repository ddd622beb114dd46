//! Adobe Pass's answers, tokens and headers, written again in their own forms with every value through the gate.

use super::gate::{Clean, Gate};
use super::secrets::Reach;
use super::shape::Shape;
use super::tables::{Table, look_up};
use crate::decode::masks::REMOVED;
use crate::protocol::adobe::{self, Content, Flaw, Header, HeaderName};
use crate::scan;
use crate::syntax::tree::{self, Node};

const FIELDS: Table = &[
    (Shape::Erased, "access_token client_secret software_statement serializedToken signatureInfo"),
    (Shape::Entity, "requestor serviceProvider requestorID simpleTokenRequestorID"),
    (Shape::Entity, "mvpd mvpdId proxyMvpd proxyMvpdId simpleTokenMsoID issuer"),
    (Shape::Resource, "resource resourceID simpleTokenResourceID"),
    (Shape::Number, "notBefore notAfter issuedAt expires generated created_at expires_in issueTime ttl updated status"),
    (Shape::Number, "client_id_issued_at expirationDate"),
    (Shape::Time, "simpleTokenExpires simpleTokenTTL"),
    (Shape::Name, "authorized"),
    (Shape::Code, "action actionName actionType reasonType source type level accessStatus errorId error token_type"),
    (Shape::Code, "missingParameters"),
    (Shape::Id, "trace"),
    (Shape::Address, "url helpUrl"),
    (Shape::Host, "domainName simpleTokenDomainName"),
    (Shape::Prose, "message details error_description"),
    (Shape::Personal, "userId simpleSamlNameID"),
];

/// A pasted message, or the body of an answer. `None` where it is none of Adobe's forms.
pub(super) fn rewrite(text: &str, gate: &mut Gate) -> Option<Clean> {
    let text = text.trim_start_matches('\u{feff}').trim_start();
    if !text.starts_with(['<', '{']) {
        let line = |parsed: &Header| gate.literal(parsed.name.spelling()) + ": " + header(parsed, gate) + "\n";
        return Some(Clean::join(adobe::header_lines(text).iter().map(line), ""))
            .filter(|all| !all.as_str().is_empty());
    }
    let document = adobe::parse(text).ok()?;
    let root = document.top().elements().next().filter(|root| !root.name().eq_ignore_ascii_case("html"))?;
    Some(if root.shape() == tree::Shape::Markup { element(root, gate) } else { json(root, gate) })
}

fn element(node: Node, gate: &mut Gate) -> Clean {
    let name = gate.pass(Shape::Name, node.name());
    let content = value(node, gate).escaped() + Clean::join(node.elements().map(|inner| element(inner, gate)), "");
    let written = Clean::from("<") + name.clone() + ">" + content;
    // What was never closed stays so: a token's signature, or a paste that is cut off.
    let is_open = node.end_tag().is_empty() && !node.start_tag().ends_with("/>");
    if is_open { written } else { written + "</" + name + ">" }
}

fn json(node: Node, gate: &mut Gate) -> Clean {
    let (opener, closer) = match node.shape() {
        tree::Shape::Object => ("{", "}"),
        tree::Shape::Array => ("[", "]"),
        tree::Shape::Null => return "null".into(),
        tree::Shape::Boolean if !is_about_user(node) => {
            return gate.literal(if node.value() == "true" { "true" } else { "false" });
        }
        shape => {
            let copy = value(node, gate);
            return if shape == tree::Shape::Number && copy.as_str() == node.value() {
                copy
            } else {
                copy.json_string()
            };
        }
    };
    let key_shape = if matches!(node.name(), "profiles" | "logouts") { Shape::Entity } else { Shape::Name };
    let entries = node.elements().map(|entry| match opener {
        "{" => gate.pass(key_shape, entry.name()).json_string() + ":" + json(entry, gate),
        _ => json(entry, gate),
    });
    let written = Clean::from(opener) + Clean::join(entries, ",");
    if node.end_tag().is_empty() && node.document.is_cut() { written } else { written + closer }
}

fn value(node: Node, gate: &mut Gate) -> Clean {
    let text = node.value();
    let inner = match node.name() {
        "authnToken" | "authzToken" => token(&text, gate),
        "request" => {
            scan::text(&text).payloads.first().and_then(|request| gate.message(&request.text)).map(Clean::base64)
        }
        _ => None,
    };
    inner.unwrap_or_else(|| gate.pass(shape(node), &text))
}

/// An SDK's token, which is sent as the text of a field or parameter. Its expiry stays, and its signature is removed.
pub(super) fn token(text: &str, gate: &mut Gate) -> Option<Clean> {
    // A token holds no other, and this keeps the nesting from going on.
    let is_plain = text.starts_with('<') && !text.contains("authnToken") && !text.contains("authzToken");
    if is_plain { rewrite(text, gate) } else { None }
}

fn is_about_user(node: Node) -> bool {
    node.ancestors().any(|outer| matches!(outer.name(), "attributes" | "data" | "device" | "info"))
}

fn shape(node: Node) -> Shape {
    let has_sibling = |name: &str| node.parent().is_some_and(|holder| holder.child(name).is_some());
    if is_about_user(node) {
        let names_user = |element: Node| {
            ["userid", "householdid", "mail"].iter().any(|end| element.name().to_lowercase().ends_with(end))
        };
        return match node.name() {
            "state" if has_sibling("value") => Shape::Code,
            _ if node.ancestors().chain([node]).any(names_user) => Shape::Personal,
            _ => Shape::Opaque,
        };
    }
    let is_in_error = node.holder().is_some_and(|holder| holder.name() == "error")
        || ["status", "action", "message"].into_iter().any(has_sibling);
    match node.field_name() {
        // Elsewhere it is the code that completes a login.
        "code" if is_in_error => Shape::Code,
        "id" if has_sibling("authorized") => Shape::Resource,
        name => look_up(FIELDS, name).unwrap_or(Shape::Opaque),
    }
}

/// A header that is as well-formed or as malformed as the original, but cannot be used.
pub(super) fn header(header: &Header, gate: &mut Gate) -> Clean {
    let secret = header.value.rsplit(' ').next().unwrap_or_default();
    gate.withhold(secret, Reach::Prose);
    match (header.name, &header.content) {
        (HeaderName::Authorization, Content::Json(_) | Content::Opaque) => {
            gate.literal("Bearer ") + bearer(header, gate)
        }
        (_, Content::DeviceId(id)) => gate.literal("fingerprint ") + gate.pass(Shape::Opaque, id).base64(),
        (_, Content::Json(text)) => rewrite(text, gate).map_or(REMOVED.into(), |copy| copy.base64()),
        (_, Content::Opaque) => REMOVED.into(),
        (HeaderName::DeviceIdentifier, Content::Flawed(Flaw::NotBase64, _)) => gate.literal("fingerprint (not base64)"),
        (_, Content::Flawed(Flaw::NotBase64, _)) => gate.literal("(not base64)"),
        (_, Content::Flawed(Flaw::NotJson, _)) => gate.literal("(not JSON)").base64(),
        (_, Content::Flawed(Flaw::NoBearer | Flaw::NoFingerprint, _)) => gate.pass(Shape::Opaque, secret),
    }
}

/// Of a token's claims, only the expiry stays.
fn bearer(header: &Header, gate: &mut Gate) -> Clean {
    let Some(end) = header.expires() else { return REMOVED.into() };
    let claims = Clean::from("{\"exp\":") + gate.pass(Shape::Number, &end.as_second().to_string()) + "}";
    Clean::from("removed.") + claims.base64() + ".removed"
}
