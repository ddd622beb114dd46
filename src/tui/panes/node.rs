//! One node for a reader: its value in a few words, and its findings and docs in full.

use jiff::Timestamp;

use crate::analysis::Analysis;
use crate::base::text::{clip, count, excerpt, list};
use crate::base::time::{parse_date_time, relative, show, show_clock, span};
use crate::crypto::{Examined, Opening, PublicKey, Signature};
use crate::protocol::key_info::KeyText;
use crate::protocol::xacml::Mrss;
use crate::protocol::{Assertion, Message, time_of};
use crate::reference::{fields, uris};
use crate::tui::app::App;
use crate::view::{Sheet, Tone, docs, finding, summary};
use crate::xml::{Attribute, Kind, Node, Spot};

fn certificate(node: Node) -> Option<PublicKey> {
    (node.name() == "X509Certificate")
        .then(|| PublicKey::from_text(&KeyText::Certificate(node.value().into_owned())))?
}

fn signature_at<'a>(message: &'a Examined, node: Node) -> Option<&'a Signature> {
    message.signatures.iter().find(|signature| signature.node == Some(node.id))
}

/// A time as seen from the judged instant, an identifier by its short name.
fn plain_value(value: &str, judged: Timestamp) -> String {
    match parse_date_time(clip(value, 64)).map(|stamp| stamp.instant) {
        Some(time) if time.duration_since(judged).abs().as_hours() < 20 => {
            format!("{}, {}", show_clock(time), relative(time, judged))
        }
        Some(time) => format!("{}, {}", show(time), relative(time, judged)),
        None => excerpt(uris::short(value)),
    }
}

/// What a row shows beside the name.
pub(super) fn readable(
    message: &Examined,
    judged: Timestamp,
    node: Node,
    attribute: Option<Attribute>,
    open: bool,
) -> (Tone, String) {
    let plain = |value: &str| plain_value(value, judged);
    if let Some(attribute) = attribute {
        return (Tone::Plain, plain(attribute.value()));
    }
    let decrypted = if node.starts_plaintext() { "decrypted  " } else { "" };
    let of_signature = |signature: &Signature| summary::signature_state(message, signature);
    let own_signature = node.child("Signature").and_then(|own| signature_at(message, own));
    let of_query = message.signatures.first().filter(|own| own.node.is_none() && node == message.root());
    let status = node.parent().filter(|_| node.name() == "Status").and_then(Message::status_of);
    let decryption = message.decryptions.iter().find(|own| own.node == node.id);
    let (tone, text) = match (node.name(), own_signature.or(of_query), status, decryption) {
        (_, Some(signature), ..) => of_signature(signature),
        // The first row says whether the signature holds, wherever it stands.
        _ if node == message.root() && !message.signatures.is_empty() && !message.is_metadata() => {
            let (tone, state) = of_signature(&message.signatures[0]);
            (tone, format!("{}: {state}", message.signatures[0].covers))
        }
        (.., Some(status), _) => (
            if status.is_success() || status.code.ends_with(":ok") { Tone::Good } else { Tone::Error },
            list([Some(status.code), status.detail].into_iter().flatten().map(uris::short)),
        ),
        (.., Some(own)) => (
            Tone::Dim,
            format!(
                "{}{}",
                list(own.algorithms.iter().map(|uri| uris::short(uri))),
                if own.opening == Opening::Opened { "" } else { "; not decrypted" }
            ),
        ),
        ("Signature", ..) => {
            (Tone::Dim, signature_at(message, node).map(summary::signature_checks).unwrap_or_default())
        }
        ("X509Certificate", ..) => {
            (Tone::Plain, certificate(node).map_or("not a readable certificate".into(), |key| key.describe()))
        }
        ("Decision", ..) => (if node.value() == "Permit" { Tone::Good } else { Tone::Error }, excerpt(&node.value())),
        ("Conditions", ..) => match (time_of(node, "NotBefore"), time_of(node, "NotOnOrAfter")) {
            (Some(start), _) if start.duration_since(judged).as_secs() > 0 => {
                (Tone::Warning, format!("begins {}", relative(start, judged)))
            }
            (_, Some(end)) if end <= judged => (Tone::Warning, format!("ended {}", relative(end, judged))),
            (_, end) => (
                Tone::Dim,
                end.map(|end| format!("valid {} more", span(end.duration_since(judged)))).unwrap_or_default(),
            ),
        },
        _ if !node.value().is_empty() => (
            Tone::Plain,
            Mrss::read(clip(&node.value(), 1 << 14)).map_or_else(|| plain(&node.value()), |mrss| mrss.describe()),
        ),
        _ if open => (Tone::Dim, String::new()),
        _ => (Tone::Plain, folded_summary(node, judged)),
    };
    (if text.is_empty() && !decrypted.is_empty() { Tone::Note } else { tone }, format!("{decrypted}{text}"))
}

fn folded_summary(node: Node, judged: Timestamp) -> String {
    let values = || {
        list(node.children("AttributeValue").take(20).map(|value| value.descendants().last().unwrap_or(value).value()))
    };
    let named = ["FriendlyName", "Name", "AttributeName", "AttributeId"].into_iter().find_map(|name| node.get(name));
    match node.name() {
        "Attribute" => format!("{} = {}", excerpt(uris::short(named.unwrap_or_default())), values()),
        "AttributeStatement" => count(node.elements().count(), "attribute"),
        "Subject" => Assertion(node).name_id().map(|name_id| excerpt(&name_id.value())).unwrap_or_default(),
        _ => {
            let telling = ["entityID", "Location", "ObligationId", "Algorithm", "Value", "Method", "use"]
                .into_iter()
                .find_map(|name| node.get(name));
            let text = || {
                node.subtree()
                    .take(40)
                    .filter(|inner| inner.kind() == Kind::Text)
                    .map(|inner| inner.content().trim())
                    .find(|text| !text.is_empty())
            };
            plain_value(
                telling.or_else(text).or(node.attributes().next().map(Attribute::value)).unwrap_or_default(),
                judged,
            )
        }
    }
}

/// Fills the docs pane, and gives its title.
pub(super) fn explain(sheet: &mut Sheet, app: &App, analysis: &Analysis, spot: Spot) -> String {
    let message = &analysis.flow.messages[app.message];
    let node = message.document.node(spot.node);
    let attribute = spot.attribute.map(|position| node.attribute_at(position));
    let folded = attribute.is_none() && !app.tree.is_open(node);
    let concerns = |own: &&crate::rules::Finding| {
        let place = own.spot.unwrap_or(message.root().spot());
        own.message == Some(app.message) && (place == spot || folded && node.contains(place.node))
    };
    let findings: Vec<_> =
        app.listed.iter().map(|&index| &analysis.findings[index]).filter(concerns).take(20).collect();
    for own in &findings {
        sheet.line(finding::label(own));
        finding::evidence(sheet, own);
        sheet.gap();
    }
    let value = attribute.map_or_else(|| node.text(), |attribute| attribute.text().into());
    match certificate(node).filter(|_| attribute.is_none()) {
        Some(key) => key.details().iter().for_each(|(label, text)| sheet.field(9, label, Tone::Plain, text)),
        None if value.trim().is_empty() || findings.iter().any(|own| own.comparison.is_some()) => {}
        None => sheet.text(
            Tone::Strong,
            &if value.len() > 400 {
                format!("{} ({} bytes; y copies it)", excerpt(&value), value.len())
            } else {
                value.to_string()
            },
        ),
    }
    match uris::find(value.trim()) {
        // Its advice would be the fix.
        Some(uri) if app.workspace.conceals() => sheet.labelled(Tone::Strong, &uri.short, &uri.meaning),
        Some(uri) => docs::uri(sheet, uri),
        None => {}
    }
    let signed_by = signature_at(message, node)
        .or_else(|| message.signatures.first().filter(|own| own.node.is_none() && node == message.root()));
    if let Some(signature) = signed_by.filter(|_| attribute.is_none() && !app.workspace.conceals()) {
        let (tone, state) = summary::signature_state(message, signature);
        sheet.text(tone, &format!("{state}; covers the {}", signature.covers));
        sheet.text(Tone::Plain, &format!("{}. c shows the signed bytes.", summary::signature_checks(signature)));
        signature
            .key
            .iter()
            .filter(|_| signature.obstacle.is_none())
            .for_each(|(key, _)| sheet.labelled(Tone::Dim, "Key", &key.describe()));
    }
    // With the verdict on a signature withheld, the learner needs the keys to compare.
    let around =
        message.signatures.iter().find(|own| own.node.is_some_and(|id| message.document.node(id).contains(node.id)));
    if let Some(signature) = signed_by.or(around).filter(|_| app.workspace.conceals()) {
        signature.embedded.iter().for_each(|key| sheet.labelled(Tone::Dim, "In the message", &key.describe()));
        signature.trusted.iter().for_each(|key| sheet.labelled(Tone::Dim, "Known to the receiver", &key.describe()));
    }
    if node.layer() != 0 && attribute.is_none() && node.starts_plaintext() {
        sheet.text(Tone::Note, "Decrypted here, with the key that you gave.");
    }
    sheet.gap();
    match attribute.map_or_else(|| fields::of_element(node), fields::of_attribute) {
        _ if attribute.is_some_and(|own| own.declared_prefix().is_some()) => {
            sheet.text(Tone::Plain, "Binds a prefix to a namespace. Only the URI counts, never the prefix.")
        }
        Some(field) => docs::field(sheet, field),
        None => sheet.text(
            Tone::Dim,
            &format!(
                "Not a field of the standards that ssoscope knows. Namespace: {}",
                if node.namespace().is_empty() { "none" } else { node.namespace() }
            ),
        ),
    }
    for comment in node.nodes().take(200).filter(|inner| inner.kind() == Kind::Comment && attribute.is_none()) {
        sheet.labelled(Tone::Dim, "Comment inside", &excerpt(comment.content()));
    }
    attribute
        .map_or_else(|| node.name().to_owned(), |attribute| format!("{} @{}", node.name(), attribute.qualified_name()))
}
