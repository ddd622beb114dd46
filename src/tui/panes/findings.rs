//! Every finding, the cause first, with the selected one explained.

use ratatui::Frame;
use ratatui::layout::Rect;

use crate::base::text::{capitalize, count, fit, pad};
use crate::tui::app::App;
use crate::view::{Line, Tone, docs, finding};

pub(in crate::tui) fn draw(app: &mut App, frame: &mut Frame, area: Rect) {
    let analysis = app.analysis();
    let (list, detail) = super::split(app, area, app.listed.len().max(1), 50);
    let quiet = analysis.findings.len() - app.listed.len();
    let hidden = if quiet > 0 { format!(" (a also shows {})", count(quiet, "quiet note")) } else { String::new() };
    let inner = super::framed(app, frame, list, &format!("Findings{hidden}"));
    let window = app.findings.window(app.listed.len(), inner.height.into());
    let row = |row: usize| {
        let own = &analysis.findings[app.listed[row]];
        let lead = if own.consequence_of.is_some() { "  └ " } else { "" };
        let label = pad(&format!("{lead}{}", finding::label(own).plain()), 30);
        let role = if app.listed[row] == 0 && analysis.cause().is_some() { "Cause: " } else { "" };
        let title = fit(&format!("{role}{}", own.rule.title), usize::from(inner.width).saturating_sub(30));
        (Some(row), Line::of(Tone::of(Some(own.severity)), &label).with(Tone::Plain, &capitalize(&title)))
    };
    let mut rows: Vec<_> = window.map(row).collect();
    let nothing =
        if app.workspace.conceals() { "Hidden until you have answered the ticket." } else { "✓ Nothing to report." };
    rows.extend(rows.is_empty().then(|| (None, Line::of(Tone::Good, nothing))));
    super::list(app, frame, inner, rows, app.findings.at);

    let Some(&index) = app.listed.get(app.findings.at) else { return };
    let own = &analysis.findings[index];
    let mut sheet = super::sheet_for(detail);
    finding::evidence(&mut sheet, own);
    sheet.text(Tone::Dim, &capitalize(&finding::place(&analysis, index)));
    if own.certificate.is_some() {
        sheet.text(Tone::Dim, "y copies the message's certificate as PEM, and s saves it.");
    }
    sheet.gap();
    docs::rule(&mut sheet, own.rule);
    super::detail(app, frame, detail, own.rule.code, &sheet);
}
