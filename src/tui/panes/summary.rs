//! The current message at a glance.

use ratatui::Frame;
use ratatui::layout::Rect;

use crate::tui::app::App;
use crate::view::summary;

pub(in crate::tui) fn draw(app: &mut App, frame: &mut Frame, area: Rect) {
    let analysis = app.analysis();
    let mut sheet = super::sheet_for(area);
    let describe = if app.workspace.conceals() { summary::describe_unjudged } else { summary::describe };
    describe(&mut sheet, &analysis, app.message);
    app.detail.highlight(&sheet.lines, app.highlighted_row().as_deref(), area.height.saturating_sub(2).into());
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
