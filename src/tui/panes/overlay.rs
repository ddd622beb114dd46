//! Menus, and texts to read over a view: the help, an HTTP exchange, the signed bytes.

use ratatui::Frame;
use ratatui::layout::{Constraint, Rect};
use ratatui::widgets::Clear;

use crate::analysis::Analysis;
use crate::base::text::{chop, clip, count, pad, visible};
use crate::crypto::xml_signature::signed_bytes;
use crate::tui::app::App;
use crate::tui::dialog::{Dialog, Reading};
use crate::tui::keys::TABLE;
use crate::tui::menus::{Choice, Deed};
use crate::view::{Line, Sheet, Tone, exchange, summary};

pub(in crate::tui) fn draw(app: &mut App, frame: &mut Frame, area: Rect) {
    let (analysis, highlighted, in_lesson) = (app.analysis(), app.highlighted_row(), app.player.is_some());
    match &mut app.dialog {
        Some(Dialog::Menu { title, choices, at }) => {
            let (title, at) = (*title, *at);
            // A question about the view must leave it readable, and its choices are whole sentences.
            let is_question = choices.iter().any(|choice| matches!(choice.deed, Deed::Act(_)));
            let columns = usize::from(if is_question { area.width } else { area.width.min(54) });
            let rows_of = |(index, choice): (usize, &Choice)| {
                let mut sheet = Sheet::new(columns - 4);
                sheet.hanging(Line::of(Tone::Strong, &format!("{}  ", choice.key)), 3, Tone::Plain, &choice.label);
                sheet.lines.into_iter().map(move |line| (Some(index), line))
            };
            let mut rows: Vec<_> = choices.iter().enumerate().flat_map(rows_of).collect();
            let mut place =
                area.centered(Constraint::Length(columns as u16), Constraint::Length(rows.len() as u16 + 2));
            if is_question {
                place.y = area.bottom() - place.height;
            }
            // In a low window, the rows above the cursor give way.
            let end = rows.iter().rposition(|(index, _)| *index == Some(at)).map_or(0, |row| row + 1);
            rows.drain(..end.saturating_sub(place.height.saturating_sub(2).into()));
            frame.render_widget(Clear, place);
            let inner = super::framed(app, frame, place, title);
            super::list(app, frame, inner, rows, at);
        }
        Some(Dialog::Reader { reading, scroll }) => {
            let mut sheet = super::sheet_for(area);
            let title = fill(&mut sheet, reading, &analysis, app.message, in_lesson);
            scroll.highlight(&sheet.lines, highlighted.as_deref(), area.height.saturating_sub(2).into());
            frame.render_widget(Clear, area);
            super::text(app.theme, frame, area, title, &sheet.lines, scroll, "↓");
        }
        _ => {}
    }
}

fn fill(sheet: &mut Sheet, reading: &Reading, analysis: &Analysis, message: usize, in_lesson: bool) -> &'static str {
    match reading {
        Reading::Help => {
            for for_lessons in [in_lesson, !in_lesson] {
                if for_lessons || in_lesson {
                    sheet.heading(if for_lessons { "In lessons and drills" } else { "Everywhere" });
                }
                for group in TABLE.iter().filter(|group| group.is_for_lessons() == for_lessons) {
                    sheet.hanging(Line::of(Tone::Strong, &pad(group.shown, 18)), 18, Tone::Plain, group.help);
                }
            }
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
