//! Menus, and texts to read over a view: the help, an HTTP exchange, the signed bytes.

use ratatui::Frame;
use ratatui::layout::{Constraint, Rect};
use ratatui::widgets::Clear;

use crate::analysis::Analysis;
use crate::base::text::{chop, clip, count, visible};
use crate::crypto::xml_signature::signed_bytes;
use crate::tui::app::App;
use crate::tui::dialog::{Dialog, Reading};
use crate::tui::keys::TABLE;
use crate::view::{Line, Sheet, Tone, exchange, summary};

pub(in crate::tui) fn draw(app: &mut App, frame: &mut Frame, area: Rect) {
    let analysis = app.analysis();
    match &mut app.dialog {
        Some(Dialog::Menu { title, choices, at }) => {
            let (title, at) = (*title, *at);
            let row = |(index, choice): (usize, &crate::tui::menus::Choice)| {
                (Some(index), Line::of(Tone::Strong, &format!("{}  ", choice.key)).with(Tone::Plain, choice.label))
            };
            let rows: Vec<_> = choices.iter().enumerate().map(row).collect();
            let place = area.centered(Constraint::Length(54), Constraint::Length(rows.len() as u16 + 2));
            frame.render_widget(Clear, place);
            let inner = super::framed(app, frame, place, title);
            super::list(app, frame, inner, rows, at);
        }
        Some(Dialog::Reader { reading, scroll }) => {
            let mut sheet = super::sheet_for(area);
            let title = fill(&mut sheet, reading, &analysis, app.message);
            frame.render_widget(Clear, area);
            super::text(app.theme, frame, area, title, &sheet.lines, scroll, "↓");
        }
        _ => {}
    }
}

fn fill(sheet: &mut Sheet, reading: &Reading, analysis: &Analysis, message: usize) -> &'static str {
    match reading {
        Reading::Help => {
            TABLE.iter().for_each(|group| {
                sheet.hanging(
                    Line::of(Tone::Strong, &crate::base::text::pad(group.shown, 18)),
                    18,
                    Tone::Plain,
                    group.help,
                )
            });
            sheet.heading("Marks");
            sheet.text(Tone::Plain, "✗ error   ! warning   i note   ✓ holds   ? not checked");
            sheet.text(Tone::Plain, "── page   ┄┄ hidden frame   ══ server to server   ╌╌ inferred   ·· missing");
            sheet.text(Tone::Plain, "The terminal's own paste works on every screen, and adds to what is open.");
            "Keys"
        }
        Reading::Exchange(index) => {
            exchange::describe(sheet, &analysis.flow, *index);
            "HTTP exchange"
        }
        Reading::Signed(position) => {
            let message = &analysis.flow.messages[message];
            if let Some(signature) = message.signatures.get(*position) {
                let (tone, state) = summary::signature_state(message, signature);
                sheet.text(tone, &format!("{state}; {}", summary::signature_checks(signature)));
                if message.document.all_text().len() > 1 << 20 {
                    sheet.text(
                        Tone::Plain,
                        "The bytes are too many to show. `ssoscope decode --canonical` prints them.",
                    );
                } else {
                    let bytes = signed_bytes(message, signature);
                    bytes
                        .references
                        .iter()
                        .for_each(|text| exact(sheet, &format!("Digested: the canonical {}", signature.covers), text));
                    exact(
                        sheet,
                        if signature.node.is_some() {
                            "Signed: the canonical SignedInfo"
                        } else {
                            "Signed: the query string"
                        },
                        &bytes.signed,
                    );
                }
            }
            "Exact bytes"
        }
        Reading::Notice(title, lines) => {
            sheet.lines.clone_from(lines);
            title
        }
    }
}

/// Line ends stay visible as escapes, since they are part of what is signed.
fn exact(sheet: &mut Sheet, heading: &str, text: &Result<String, String>) {
    match text {
        Ok(text) => {
            sheet.heading(&format!("{heading} ({})", count(text.len(), "byte")));
            let shown = clip(text, 1 << 16);
            for line in shown.split_inclusive('\n') {
                chop(&visible(line), sheet.room()).into_iter().for_each(|row| sheet.line(Line::of(Tone::Plain, row)));
            }
            if shown.len() < text.len() {
                sheet.text(Tone::Dim, "… y copies all of it.");
            }
        }
        Err(reason) => sheet.heading(&format!("{heading}: not known, since {reason}")),
    }
}
