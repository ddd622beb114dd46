//! The element tree, with readable values, beside the docs of the selected node.

use ratatui::Frame;
use ratatui::layout::Rect;

use super::node;
use crate::base::text::{fit, pad, width};
use crate::tui::app::App;
use crate::view::{Line, Tone};

pub(in crate::tui) fn draw(app: &mut App, frame: &mut Frame, area: Rect) {
    let analysis = app.analysis();
    let message = &analysis.flow.messages[app.message];
    let (list, detail) = super::split(app, area, app.tree.rows.len(), 58);
    let layers = Some(message.payload.describe_layers()).filter(|layers| !layers.is_empty());
    let title = [Some(message.label().to_owned()), message.binding().map(|binding| binding.name().to_owned()), layers];
    let inner = super::framed(app, frame, list, &title.into_iter().flatten().collect::<Vec<_>>().join(" · "));
    let columns = usize::from(inner.width);
    let names = (columns * 9 / 20).clamp(16, 38);
    let window = app.tree.cursor.window(app.tree.rows.len(), inner.height.into());
    let row = |index: usize| {
        let row = app.tree.rows[index];
        let element = message.document.node(row.spot.node);
        let attribute = row.spot.attribute.map(|position| element.attribute_at(position));
        let (glyph, name, tone) = match attribute {
            Some(attribute) => ("  ", format!("@{}", attribute.qualified_name()), Tone::Dim),
            None if !app.tree.can_fold(element) => ("  ", element.name().to_owned(), Tone::Strong),
            None => (if app.tree.is_open(element) { "▾ " } else { "▸ " }, element.name().to_owned(), Tone::Strong),
        };
        // Deep nodes give up indentation before they give up their names.
        let indent = (row.depth * if columns < 60 { 1 } else { 2 }).min(columns / 3);
        let name = fit(&name, columns.saturating_sub(indent + 6));
        let name = pad(&name, names.saturating_sub(indent + 2).max(width(&name) + 1));
        let mark = app.tree.mark(element, row.spot);
        let line = Line::of(Tone::Dim, &format!("{}{glyph}", " ".repeat(indent))).with(tone, &name);
        let (tone, value) = node::readable(
            message,
            analysis.judged[app.message].instant,
            element,
            attribute,
            app.tree.is_open(element),
        );
        // Whether a window is open is a conclusion; its two ends are in the rows below.
        let value = if app.workspace.conceals() && attribute.is_none() && element.name() == "Conditions" {
            String::new()
        } else {
            value
        };
        let line = line.with(
            Tone::of(mark),
            &mark.filter(|_| !value.starts_with('✗')).map_or("  ".into(), |severity| format!("{} ", severity.mark())),
        );
        let room = columns.saturating_sub(line.width());
        (Some(index), line.with(tone, &fit(&value, room)))
    };
    let rows = window.map(row).collect();
    super::list(app, frame, inner, rows, app.tree.cursor.at);

    let Some(spot) = app.tree.selected() else { return };
    let mut sheet = super::sheet_for(detail);
    let title = node::explain(&mut sheet, app, &analysis, spot);
    super::detail(app, frame, detail, &title, &sheet);
}
