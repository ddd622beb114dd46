//! The verdict with its clock, and the row of tabs.

use ratatui::Frame;
use ratatui::layout::Rect;

use crate::base::text::{fit, width};
use crate::base::time::show_clock;
use crate::rules::Severity;
use crate::tui::action::{Action, Direction};
use crate::tui::app::{App, View};
use crate::view::{Line, Sheet, Tone};

pub(in crate::tui) fn verdict(app: &App, columns: usize) -> Vec<Line> {
    let analysis = &app.workspace.analysis;
    let (tone, mark, text) = match &app.live {
        Some(_) if analysis.flow.messages.is_empty() => (Tone::Dim, "…", "Waiting for the first message"),
        _ => (Tone::of(analysis.verdict.severity), analysis.verdict.mark(), analysis.verdict.text.as_str()),
    };
    let mut sheet = Sheet::new(columns - 1);
    sheet.hanging(Line::of(tone, &format!(" {mark} ")), 3, tone, &fit(text, 2 * columns - 16));
    sheet.lines.truncate(2);
    let Some(judged) = analysis.main_message().map(|message| analysis.judged[message]) else { return sheet.lines };
    let clocks = [
        format!("as of {}", judged.describe()),
        format!("as of {} UTC ({})", show_clock(judged.instant), judged.basis.name()),
    ];
    let used = sheet.lines.last().map_or(0, Line::width);
    let (line, clock) = match clocks.iter().find(|clock| used + width(clock) + 3 <= columns) {
        Some(clock) => (sheet.lines.pop().unwrap_or_default(), clock),
        None => (Line::default(), &clocks[usize::from(width(&clocks[0]) >= columns)]),
    };
    let gap = " ".repeat(columns.saturating_sub(line.width() + width(clock) + 1));
    sheet.lines.push(line.with(Tone::Dim, &format!("{gap}{clock}")));
    sheet.lines
}

pub(in crate::tui) fn tabs(app: &mut App, frame: &mut Frame, area: Rect) {
    let analysis = app.analysis();
    let mut x = area.x;
    let mut button = |app: &mut App, x: &mut u16, line: &Line, active: bool, action: Action| {
        let place = Rect::new(*x, area.y, line.width() as u16, 1).intersection(area);
        frame.render_widget(if active { app.theme.selected(line, 0) } else { app.theme.line(line) }, place);
        app.targets.buttons.push((place, action));
        *x += line.width() as u16;
    };
    for (number, (view, name)) in View::TABS.into_iter().enumerate() {
        let name = if area.width >= 64 || view == app.view { format!(" {name}") } else { String::new() };
        let mut line = Line::of(Tone::Dim, &format!(" {}", number + 1)).with(Tone::Plain, &name);
        for severity in [Severity::Error, Severity::Warning].into_iter().filter(|_| view == View::Findings) {
            let count = analysis.findings.iter().filter(|finding| finding.severity == severity).count();
            line.push(
                Tone::of(Some(severity)),
                &if count > 0 { format!(" {}{count}", severity.mark()) } else { String::new() },
            );
        }
        button(app, &mut x, &line.with(Tone::Plain, " "), view == app.view, Action::Show(view));
    }
    let total = analysis.flow.messages.len();
    let forms = [format!("[ message {} of {total} ", app.message + 1), format!("[ {}/{total} ", app.message + 1)];
    if let Some(form) = forms.iter().find(|form| total > 1 && x + (width(form) as u16) + 2 <= area.right()) {
        x = area.right() - width(form) as u16 - 2;
        button(app, &mut x, &Line::of(Tone::Dim, form), false, Action::Message(Direction::Back));
        button(app, &mut x, &Line::of(Tone::Dim, "] "), false, Action::Message(Direction::Forward));
    }
}
