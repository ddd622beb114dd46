//! Going to the next finding, or the next match of a search.

use crate::finding::{FindingId, Severity};
use crate::flow::MessageId;
use crate::flow::timeline::StepId;
use crate::present::{Tone, finding};
use crate::syntax::tree::NodeRef;
use crate::tui::state::search::matches;
use crate::tui::state::{App, Direction, Motion, View};

/// A place in the order of a view: by step on the timeline, by message and spot elsewhere.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Step(StepId),
    Field(MessageId, NodeRef),
}

impl App {
    pub(crate) fn next_finding(&mut self, direction: Direction) {
        let analysis = self.analysis();
        if self.view == View::Findings {
            return self.move_by(Motion::By(if direction == Direction::Forward { 1 } else { -1 }));
        }
        let here = match self.view {
            View::Timeline => Place::Step(self.timeline.selected().unwrap_or_default()),
            _ => Place::Field(self.message, self.tree.selected().unwrap_or_default()),
        };
        // Notes are stops only where there is nothing worse.
        let is_note = |index: FindingId| analysis.findings[index].severity == Severity::Note;
        let only_notes = self.everything || self.listed.iter().all(|&index| is_note(index));
        let stops = || self.marked_findings().filter(|&index| only_notes || !is_note(index));
        let placed = || stops().filter_map(|index| Some((self.place_of(index)?, index)));
        let next = match direction {
            Direction::Forward => placed().filter(|(place, _)| *place > here).min().or_else(|| placed().min()),
            Direction::Back => placed().filter(|(place, _)| *place < here).max().or_else(|| placed().max()),
        };
        match next {
            Some((_, index)) => {
                self.go_to_finding(index);
                self.view = if self.view == View::Summary { View::Tree } else { self.view };
                let found = &analysis.findings[index];
                self.say(Tone::of(Some(finding::shown_severity(found))), &finding::heading(found));
            }
            None if self.listed.is_empty() => self.say(Tone::Good, "There are no findings."),
            None => self.show(View::Findings),
        }
    }

    fn place_of(&self, index: FindingId) -> Option<Place> {
        let analysis = &self.workspace.analysis;
        if self.view == View::Timeline {
            return analysis.finding_steps[index].map(Place::Step);
        }
        let finding = &analysis.findings[index];
        let message = finding.message?;
        Some(Place::Field(message, finding.spot.unwrap_or(analysis.flow.messages[message].root().spot())))
    }

    pub(crate) fn next_match(&mut self, direction: Direction) {
        let query = self.query.clone();
        if query.is_empty() {
            return self.say(Tone::Dim, "Press / to search.");
        }
        // Only the tree counts its matches.
        let found = match self.view {
            View::Timeline => self.find_step(&query, direction).then(String::new),
            View::Findings => self.find_finding(&query, direction).then(String::new),
            View::Summary => self.summary_match(&query, direction).map(|line| {
                (self.summary.cursor.at, self.summary.pinned) = (line, None);
                String::new()
            }),
            _ => {
                let message = self.workspace.analysis.flow.messages.get(self.message);
                message.and_then(|message| self.tree.find(&message.document, &query, direction))
            }
        };
        match found {
            Some(position) => self.say(Tone::Dim, &format!("/{query}  {position}  n next, N previous")),
            None => self.say(Tone::Warning, &format!("No match for {query}")),
        }
    }

    /// Returns whether there was one to go to.
    fn find_step(&mut self, query: &str, direction: Direction) -> bool {
        let analysis = self.analysis();
        let is_match = |&index: &StepId| {
            let step = &analysis.timeline.steps[index];
            let url = step.exchange.map_or("", |exchange| &analysis.flow.exchanges[exchange].url);
            let address = url.split('?').next().unwrap_or_default();
            let message = step.message.map(|message| &analysis.flow.messages[message]);
            let (id, user) = message.map_or(("", ""), |message| (message.id().unwrap_or(""), &message.user_lines));
            [&step.label, address, id, user].iter().any(|text| matches(text, query))
        };
        let rows = direction.round(self.timeline.cursor.at, self.timeline.steps.len());
        let Some(step) = rows.map(|row| self.timeline.steps[row]).find(is_match) else { return false };
        self.move_timeline_to(step);
        true
    }

    /// Returns whether there was one to go to.
    fn find_finding(&mut self, query: &str, direction: Direction) -> bool {
        let findings = &self.workspace.analysis.findings;
        let is_match =
            |&index: &FindingId| matches(findings[index].rule.code, query) || matches(&findings[index].text, query);
        let rows = direction.round(self.findings.at, self.listed.len());
        let Some(finding) = rows.map(|row| self.listed[row]).find(is_match) else { return false };
        self.go_to_finding(finding);
        true
    }
}
