//! A file for each pane, and the frames and lists that they share.

pub(super) mod findings;
pub(super) mod footer;
pub(super) mod header;
pub(super) mod lesson;
mod node;
pub(super) mod overlay;
pub(super) mod source;
pub(super) mod summary;
pub(super) mod timeline;
pub(super) mod tree;
pub(super) mod welcome;

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::widgets::{Block, BorderType, Padding, Paragraph};

use super::app::App;
use super::list::Scroll;
use super::theme::Theme;
use crate::base::text::fit;
use crate::view::{Line, Sheet, Tone};

/// From this width on, the explanation stands beside its list, and below that under it.
const SIDE_BY_SIDE: u16 = 110;

/// The areas of a list and its explanation. `wanted` is how many rows the list could fill.
fn split(app: &App, area: Rect, wanted: usize, share: u16) -> (Rect, Rect) {
    let [list, detail] = match () {
        _ if app.zoomed => return (Rect::default(), area),
        _ if area.height < 12 => return (area, Rect::default()),
        _ if area.width >= SIDE_BY_SIDE => Layout::horizontal([
            Constraint::Fill(1),
            Constraint::Length((area.width / 100 * (100 - share) + area.width % 100 * (100 - share) / 100).min(76)),
        ])
        .areas(area),
        _ => Layout::vertical([
            Constraint::Length(
                (area.height * if app.player.is_some() { 12 } else { 11 } / 20).min(wanted.min(999) as u16 + 2),
            ),
            Constraint::Fill(1),
        ])
        .areas(area),
    };
    (list, detail)
}

fn block(theme: Theme, title: &str, area: Rect) -> Block<'static> {
    let title = Line::of(Tone::Strong, &format!(" {} ", fit(title, usize::from(area.width).saturating_sub(6))));
    let title = theme.line(&title).patch_style(ratatui::style::Style::new().not_dim());
    Block::bordered()
        .border_type(BorderType::Rounded)
        .border_style(theme.style(Tone::Dim))
        .padding(Padding::horizontal(1))
        .title(title)
}

/// Draws a titled frame, and gives the area inside it.
fn framed(app: &App, frame: &mut Frame, area: Rect, title: &str) -> Rect {
    let block = block(app.theme, title, area);
    let inner = block.inner(area);
    frame.render_widget(block, area);
    inner
}

/// Draws rows, each with the item that it shows, and remembers them for the mouse.
fn list(app: &mut App, frame: &mut Frame, area: Rect, rows: Vec<(Option<usize>, Line)>, selected: usize) {
    let draw = |(item, line): &(Option<usize>, Line)| {
        if *item == Some(selected) { app.theme.selected(line, area.width.into()) } else { app.theme.line(line) }
    };
    frame.render_widget(Paragraph::new(Vec::from_iter(rows.iter().map(draw))), area);
    app.targets.list = (area, rows.into_iter().map(|(item, _)| item).collect());
}

/// A sheet that fits inside a frame drawn on `area`.
fn sheet_for(area: Rect) -> Sheet {
    Sheet::new(usize::from(area.width).saturating_sub(4))
}

/// Draws framed text that scrolls, and says how to see the rest.
fn text(theme: Theme, frame: &mut Frame, area: Rect, title: &str, lines: &[Line], scroll: &mut Scroll, keys: &str) {
    let block = block(theme, title, area);
    let inner = block.inner(area);
    let window = scroll.window(lines.len(), inner.height.into());
    let block = with_more(block, lines.len() - window.end, keys);
    let draw = |row: usize| match scroll.highlighted == Some(row) {
        true => theme.selected(&lines[row], inner.width.into()),
        false => theme.line(&lines[row]),
    };
    frame.render_widget(Paragraph::new(Vec::from_iter(window.map(draw))).block(block), area);
}

/// Says on the frame how much lies below it.
fn with_more(block: Block<'static>, unseen: usize, keys: &str) -> Block<'static> {
    match unseen {
        0 => block,
        _ => block.title_bottom(ratatui::text::Line::from(format!(" ↓ {unseen} more: {keys} ")).right_aligned()),
    }
}

/// The explanation beside a list.
fn detail(app: &mut App, frame: &mut Frame, area: Rect, title: &str, sheet: &Sheet) {
    app.detail.highlighted = None;
    text(
        app.theme,
        frame,
        area,
        title,
        &sheet.lines,
        &mut app.detail,
        if app.zoomed { "↓" } else { "J, or z to enlarge" },
    );
    app.targets.detail = area;
}
