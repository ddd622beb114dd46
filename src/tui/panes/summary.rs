//! The current message at a glance.

use ratatui::Frame;
use ratatui::layout::Rect;

use crate::tui::app::App;
use crate::view::summary;

pub(in crate::tui) fn draw(app: &mut App, frame: &mut Frame, area: Rect) {
    let analysis = app.analysis();
    let mut sheet = super::sheet_for(area);
    summary::describe(&mut sheet, &analysis, app.message);
    super::text(
        app.theme,
        frame,
        area,
        &summary::title(&analysis.flow.messages[app.message]),
        &sheet.lines,
        &mut app.detail,
        "↓",
    );
}
