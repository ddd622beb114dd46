//! The sequence diagram, with the selected step narrated beside the state after it.

use ratatui::Frame;
use ratatui::layout::Rect;

use crate::analysis::Analysis;
use crate::flow::{narration, state};
use crate::rules::Severity;
use crate::tui::app::App;
use crate::tui::list::Cursor;
use crate::view::diagram::{Diagram, step_marks};
use crate::view::{Line, Sheet, Tone, finding};

#[derive(Default)]
pub(in crate::tui) struct TimelinePane {
    /// The steps that are listed.
    pub(in crate::tui) steps: Vec<usize>,
    pub(in crate::tui) cursor: Cursor,
    marks: Vec<Option<Severity>>,
    lanes: Vec<usize>,
}

impl TimelinePane {
    pub(in crate::tui) fn refresh(&mut self, analysis: &Analysis, everything: bool) {
        let (selected, all) = (self.selected(), &analysis.timeline.steps);
        self.steps = (0..all.len()).filter(|&step| everything || all[step].number.is_some()).collect();
        self.marks = step_marks(analysis);
        self.lanes = analysis.timeline.lanes(self.steps.iter().map(|&step| &all[step]));
        self.select(selected.unwrap_or(0));
    }

    pub(in crate::tui) fn selected(&self) -> Option<usize> {
        self.steps.get(self.cursor.at).copied()
    }

    /// The listed step at or before `step`.
    pub(in crate::tui) fn select(&mut self, step: usize) {
        self.cursor.at = self.steps.partition_point(|&own| own <= step).saturating_sub(1);
    }

    pub(in crate::tui) fn is_at_end(&self) -> bool {
        self.cursor.at + 1 >= self.steps.len()
    }

    /// Every lane if they fit; else those of the steps nearest to the cursor.
    fn lanes(&self, analysis: &Analysis, most: usize) -> Vec<usize> {
        if self.lanes.len() <= most {
            return self.lanes.clone();
        }
        let step = |row: usize| Some(&analysis.timeline.steps[*self.steps.get(row)?]);
        let mut near: Vec<_> = (0..30)
            .flat_map(|away| [self.cursor.at.checked_sub(away), Some(self.cursor.at + away)])
            .filter_map(|row| step(row?))
            .collect();
        let story = near.first().and_then(|selected| selected.story);
        near.sort_by_key(|own| own.story != story);
        let fitting = (1..=near.len())
            .map(|count| analysis.timeline.lanes(near[..count].iter().copied()))
            .take_while(|lanes| lanes.len() <= most);
        fitting.last().unwrap_or_default()
    }

    /// The rows from the step at `top` on, with a line above each story.
    fn rows(&self, analysis: &Analysis, diagram: &Diagram, top: usize, height: usize) -> Vec<(Option<usize>, Line)> {
        let (mut rows, mut story) = (Vec::new(), None);
        for (row, &index) in self.steps.iter().enumerate().skip(top) {
            let step = &analysis.timeline.steps[index];
            let begins = step.story.filter(|own| story.replace(*own) != Some(*own) && height > 1);
            rows.extend(begins.map(|own| (None, diagram.story(own))));
            rows.push((Some(row), diagram.step(step, self.marks[index])));
            if rows.len() >= height {
                break;
            }
        }
        rows.truncate(height);
        rows
    }
}

pub(in crate::tui) fn draw(app: &mut App, frame: &mut Frame, area: Rect) {
    let analysis = app.analysis();
    let stories = analysis.flow.logins.len() + analysis.flow.logouts.len() + analysis.flow.authorizations.len();
    let (list, detail) = super::split(app, area, app.timeline.steps.len() + stories + 2, 62);
    let folded = analysis.timeline.steps.len() - app.timeline.steps.len();
    let title = if folded > 0 { format!("Timeline (a shows {folded} more)") } else { "Timeline".into() };
    let inner = super::framed(app, frame, list, &title);
    let pane = &mut app.timeline;
    let mut diagram =
        Diagram::new(&analysis, pane.lanes(&analysis, Diagram::most_lanes(inner.width.into())), inner.width.into());
    diagram.shows_outcomes = !app.workspace.conceals();
    let header = diagram.header().into_iter().take(if inner.height > 12 { 2 } else { 1 }).map(|line| (None, line));
    let height = usize::from(inner.height).saturating_sub(header.len());
    // Story lines take rows too, so the window moves on until the cursor and the step after it show.
    let (at, cursor) = (pane.cursor.at, &mut pane.cursor);
    (cursor.top, cursor.height) = (cursor.top.min(at.saturating_sub(1)).max(at.saturating_sub(height)), height);
    let wanted = (at + 1).min(pane.steps.len().saturating_sub(1));
    let mut rows = pane.rows(&analysis, &diagram, pane.cursor.top, height);
    while pane.cursor.top < at && rows.iter().all(|(row, _)| *row != Some(wanted)) {
        pane.cursor.top += 1;
        rows = pane.rows(&analysis, &diagram, pane.cursor.top, height);
    }
    super::list(app, frame, inner, header.chain(rows).collect(), at);

    let Some(index) = app.timeline.selected() else { return };
    let mut sheet = super::sheet_for(detail);
    explain(&mut sheet, app, &analysis, index);
    let title = analysis.timeline.steps[index]
        .number
        .map_or("Not part of a login".into(), |number| format!("Step {number} of {}", analysis.timeline.numbered));
    super::detail(app, frame, detail, &title, &sheet);
}

fn explain(sheet: &mut Sheet, app: &App, analysis: &Analysis, index: usize) {
    let (flow, timeline) = (&analysis.flow, &analysis.timeline);
    let here = app
        .listed
        .iter()
        .filter(|&&own| analysis.finding_steps[own] == Some(index))
        .map(|&own| &analysis.findings[own]);
    let (urgent, lesser): (Vec<_>, Vec<_>) =
        here.take(20).partition(|own| own.is_error() || !own.explains.is_empty() || own.rule.code == "cookie-not-sent");
    // The fault comes before the story, since a small pane may show only one of them.
    for own in urgent {
        sheet.line(finding::label(own));
        finding::evidence(sheet, own);
        sheet.gap();
    }
    sheet.text(Tone::Plain, &narration::narrate(flow, timeline, &timeline.steps[index], &analysis.options));
    sheet.gap();
    let state = state::after(flow, timeline, index, &analysis.options);
    // A long host name takes a row of its own, and does not push every value aside.
    let widths = state.iter().map(|(label, _)| crate::base::text::width(label) + 2);
    let columns = widths.filter(|columns| columns * 2 + 8 <= sheet.room()).max().unwrap_or(0);
    state.iter().for_each(|(label, value)| sheet.field(columns, label, Tone::Plain, value));
    for own in lesser {
        sheet.gap();
        sheet.line(finding::label(own));
        finding::evidence(sheet, own);
    }
}
