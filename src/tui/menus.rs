//! What can be copied or saved from the current place.

use super::action::Action;
use super::app::{App, View};
use super::dialog::Dialog;
use super::workspace::Workspace;
use crate::crypto::PublicKey;
use crate::crypto::xml_signature::signed_bytes;
use crate::input::saved;
use crate::protocol::key_info::KeyText;
use crate::report::{self, Format, text::Style};
use crate::view::{Line, Sheet, finding};
use crate::{export, xml};

/// Big things are made only when chosen.
#[derive(Clone, Debug)]
pub(super) enum Content {
    Text(String),
    Message(usize),
    Har,
    RedactedHar,
    Report { format: Format, redacted: bool },
}

pub(super) enum Deed {
    /// With what to call it afterwards.
    Copy(&'static str, Content),
    /// With the file name to offer.
    Save(Content, &'static str),
    Act(Action),
}

pub(super) struct Choice {
    pub(super) key: char,
    pub(super) label: String,
    pub(super) deed: Deed,
}

impl Content {
    /// The bytes, and an account for the user where there is one.
    pub(super) fn make(&self, workspace: &Workspace) -> (Vec<u8>, Vec<Line>) {
        let (capture, analysis) = (&workspace.capture, &workspace.analysis);
        let text = match self {
            Self::Text(text) => text.clone(),
            Self::Message(index) => {
                return (
                    analysis
                        .flow
                        .messages
                        .get(*index)
                        .map(|own| own.payload.exact_bytes().to_vec())
                        .unwrap_or_default(),
                    Vec::new(),
                );
            }
            Self::Har => saved::to_har(capture),
            Self::RedactedHar => {
                let (har, account) = export::redacted_har(capture, analysis, 72);
                return (har.into_bytes(), account.lines);
            }
            Self::Report { format, redacted: true } => {
                export::redacted_report(capture, analysis, *format, Style::default())
            }
            Self::Report { format, redacted: false } => report::write(analysis, *format, Style::default()),
        };
        (text.into_bytes(), Vec::new())
    }
}

impl App {
    /// The finding that the cursor is on, in any view.
    fn current_finding(&self) -> Option<usize> {
        let analysis = &self.workspace.analysis;
        let mut listed = self.listed.iter().copied();
        match self.view {
            View::Findings => listed.nth(self.findings.at),
            View::Timeline => listed.find(|&index| {
                analysis.finding_steps[index].is_some() && analysis.finding_steps[index] == self.timeline.selected()
            }),
            _ => listed.find(|&index| {
                analysis.findings[index].message == Some(self.message)
                    && analysis.findings[index].spot == self.tree.selected()
            }),
        }
    }

    /// The selected certificate, else the one that the finding or the signature is about.
    fn certificate(&self) -> Option<String> {
        let message = self.current_message()?;
        let node = message.document.node(self.tree.selected()?.node);
        let selected = (node.name() == "X509Certificate")
            .then(|| PublicKey::from_text(&KeyText::Certificate(node.value().into_owned())))
            .flatten();
        let of_finding = || self.workspace.analysis.findings[self.current_finding()?].certificate.as_ref();
        let of_signature = || message.signatures[self.current_signature()?].embedded.first();
        selected.map(|key| key.to_pem()).or_else(|| Some(of_finding().or_else(of_signature)?.to_pem()))
    }

    /// What the signature's first Reference digests, and what its value is over.
    fn signed(&self) -> [Option<Content>; 2] {
        let small = self.current_message().filter(|message| message.document.all_text().len() < 1 << 20);
        let Some(bytes) = small
            .zip(self.current_signature())
            .map(|(message, index)| signed_bytes(message, &message.signatures[index]))
        else {
            return [None, None];
        };
        [bytes.references.into_iter().next().and_then(Result::ok), bytes.signed.ok()]
            .map(|text| text.map(Content::Text))
    }

    pub(super) fn copy_menu(&self) -> Dialog {
        let message = self.current_message();
        let place = message.zip(self.tree.selected()).filter(|_| matches!(self.view, View::Tree | View::Source));
        let of_node = |text: &dyn Fn(xml::Node, xml::Spot) -> String| {
            let (message, spot) = place?;
            Some(text(message.document.node(spot.node), spot)).filter(|text| !text.is_empty()).map(Content::Text)
        };
        let finding = self.current_finding().map(|index| {
            let mut sheet = Sheet::new(100);
            finding::full(&mut sheet, &self.workspace.analysis, index);
            Content::Text(sheet.render(false))
        });
        let [digested, signed] = self.signed();
        let report =
            (!self.workspace.conceals()).then_some(Content::Report { format: Format::Markdown, redacted: true });
        let offers = [
            (
                'y',
                "The value",
                of_node(&|node, spot| {
                    spot.attribute.map_or(node.value().into_owned(), |at| node.attribute_at(at).value().to_owned())
                }),
            ),
            ('p', "Its path", of_node(&|node, spot| node.document.path(spot))),
            (
                'x',
                "The element's exact XML",
                of_node(&|node, _| if node.span().len() < 1 << 20 { node.source().to_owned() } else { String::new() }),
            ),
            ('f', "The finding", finding),
            ('m', "The whole message, exactly", message.map(|_| Content::Message(self.message))),
            ('d', "The canonical bytes that were digested", digested),
            ('s', "The bytes that were signed", signed),
            ('c', "The certificate, as PEM", self.certificate().map(Content::Text)),
            ('r', "A redacted report, as Markdown", report),
        ];
        let choice = |(key, label, content): (_, _, Option<Content>)| {
            Some(Choice { key, label: String::from(label), deed: Deed::Copy(label, content?) })
        };
        Dialog::Menu { title: "Copy", choices: offers.into_iter().filter_map(choice).collect(), at: 0 }
    }

    pub(super) fn save_menu(&self) -> Dialog {
        let report = |format, redacted| Some(Content::Report { format, redacted });
        let [digested, _] = self.signed();
        let offers = [
            ('r', "A redacted capture, safe for a ticket (HAR)", Some(Content::RedactedHar), "redacted.har"),
            ('s', "The whole capture, with live sessions (HAR)", Some(Content::Har), "capture.har"),
            ('h', "A redacted report (HTML)", report(Format::Html, true), "report.html"),
            ('m', "A redacted report (Markdown)", report(Format::Markdown, true), "report.md"),
            ('H', "An unredacted report (HTML)", report(Format::Html, false), "report.html"),
            ('M', "An unredacted report (Markdown)", report(Format::Markdown, false), "report.md"),
            (
                'x',
                "This message, exactly (XML)",
                self.current_message().map(|_| Content::Message(self.message)),
                "message.xml",
            ),
            ('d', "The canonical bytes that were digested", digested, "digested.xml"),
            ('c', "The certificate (PEM)", self.certificate().map(Content::Text), "certificate.pem"),
        ];
        let choice = |(key, label, content, name): (_, _, Option<Content>, _)| {
            Some(Choice { key, label: String::from(label), deed: Deed::Save(content?, name) })
        };
        Dialog::Menu { title: "Save", choices: offers.into_iter().filter_map(choice).collect(), at: 0 }
    }
}
