//! Moving about: within a list, between views, and to the next message, login, finding or match.

use super::action::{Action, Direction, Motion};
use super::app::{App, Effect, View};
use super::dialog::{Dialog, Reading};
use super::search::matches;
use super::tree::Tree;
use crate::rules::Severity;
use crate::view::Tone;

/// The places of a list of `length` in the order that a search from `at` visits them, `at` last.
fn round(at: usize, length: usize, direction: Direction) -> impl Iterator<Item = usize> {
    (1..=length).map(move |offset| {
        if direction == Direction::Forward { (at + offset) % length } else { (at + 2 * length - offset) % length }
    })
}

impl App {
    pub(super) fn show(&mut self, view: View) {
        if self.is_empty() && view != View::Welcome && self.live.is_none() {
            return self.say(Tone::Dim, "Nothing is open yet: paste a message, or choose a sample.");
        }
        self.came_from = Some(self.view).filter(|from| *from != view && view == View::Welcome);
        (self.view, self.zoomed) = (view, false);
    }

    fn descend(&mut self, view: View) {
        (self.came_from, self.view, self.zoomed) = (Some(self.view), view, false);
    }

    pub(super) fn back(&mut self) {
        match self.came_from {
            _ if self.working.is_some() => self.effects.push(Effect::Cancel),
            _ if self.zoomed => self.zoomed = false,
            Some(view) => (self.view, self.came_from) = (view, None),
            None => {}
        }
    }

    pub(super) fn move_by(&mut self, motion: Motion) {
        if self.zoomed || self.view == View::Summary {
            return self.detail.step(motion);
        }
        self.detail.top = 0;
        match self.view {
            View::Welcome => self.welcome.step(motion, self.shelf.entries().len()),
            View::Timeline => {
                self.timeline.cursor.step(motion, self.timeline.steps.len());
                self.follow_timeline();
            }
            View::Tree => self.tree.cursor.step(motion, self.tree.rows.len()),
            View::Findings => {
                self.findings.step(motion, self.listed.len());
                self.listed.get(self.findings.at).copied().into_iter().for_each(|finding| self.go_to_finding(finding));
            }
            View::Source => self.move_in_source(motion),
            View::Summary => {}
        }
    }

    pub(super) fn fold(&mut self, action: Action) {
        let analysis = self.analysis();
        if let Some(message) = analysis.flow.messages.get(self.message) {
            self.tree.fold(&message.document, action);
        }
    }

    /// The step's message becomes the one that the other views show. For a step without one, such as an error
    /// page, that is the message which led to it.
    fn follow_timeline(&mut self) {
        let analysis = self.analysis();
        let Some(selected) = self.timeline.selected() else { return };
        let steps = &analysis.timeline.steps[..=selected];
        let mut in_story = steps.iter().rev().take_while(|step| step.story == steps[selected].story).take(64);
        if let Some(message) = in_story.find_map(|step| step.message) {
            self.load_message(message);
        }
    }

    pub(super) fn move_timeline_to(&mut self, step: usize) {
        self.timeline.select(step);
        self.follow_timeline();
    }

    pub(super) fn load_message(&mut self, message: usize) {
        if message != self.message {
            (self.message, self.tree) = (message, Tree::default());
            self.tree.refresh(&self.workspace.analysis, message, self.everything);
            self.source.forget();
        }
    }

    pub(super) fn select_message(&mut self, message: usize) {
        self.load_message(message);
        self.workspace
            .analysis
            .message_steps
            .get(message)
            .copied()
            .flatten()
            .into_iter()
            .for_each(|step| self.timeline.select(step));
    }

    /// Points every view at a finding.
    pub(super) fn go_to_finding(&mut self, index: usize) {
        let analysis = self.analysis();
        let finding = &analysis.findings[index];
        self.findings.at = self.listed.binary_search(&index).unwrap_or(self.findings.at);
        analysis.finding_steps[index].into_iter().for_each(|step| self.move_timeline_to(step));
        if let Some(message) = finding.message {
            self.load_message(message);
            let message = &analysis.flow.messages[message];
            self.tree.reveal(&message.document, finding.spot.unwrap_or(message.root().spot()));
        }
    }

    pub(super) fn current_exchange(&self) -> Option<usize> {
        let analysis = &self.workspace.analysis;
        let of_message =
            || analysis.flow.travels.get(self.message).and_then(|travel| travel.delivery().or(travel.issued));
        match self.view {
            View::Timeline => analysis.timeline.steps[self.timeline.selected()?].exchange,
            View::Findings => analysis.findings[*self.listed.get(self.findings.at)?].exchange.or_else(of_message),
            _ => of_message(),
        }
    }

    /// The signature that the selected node lies in or is covered by, else the first.
    pub(super) fn current_signature(&self) -> Option<usize> {
        let message = self.current_message().filter(|message| !message.signatures.is_empty())?;
        let node = message.document.node(self.tree.selected()?.node);
        let inside = message
            .signatures
            .iter()
            .position(|own| own.node.is_some_and(|id| message.document.node(id).contains(node.id)));
        Some(inside.or_else(|| message.signatures.iter().rposition(|own| own.takes_in(node))).unwrap_or(0))
    }

    pub(super) fn enter(&mut self) {
        let analysis = self.analysis();
        let message = match self.view {
            View::Welcome => return self.choose_welcome_entry(),
            View::Tree => return self.fold(Action::Toggle),
            View::Summary | View::Source => Some(self.message),
            View::Timeline => self.timeline.selected().and_then(|step| analysis.timeline.steps[step].message),
            View::Findings => {
                let Some(&index) = self.listed.get(self.findings.at) else { return };
                self.go_to_finding(index);
                if analysis.findings[index].spot.is_none()
                    && analysis.finding_steps[index].is_some()
                    && !analysis.flow.exchanges.is_empty()
                {
                    return self.descend(View::Timeline);
                }
                analysis.findings[index].message
            }
        };
        match (message, self.current_exchange()) {
            (Some(_), _) => {
                if self.view == View::Timeline && self.tree.cursor.at == 0 {
                    self.tree.reveal_worst(&analysis, self.message);
                }
                self.descend(View::Tree);
            }
            (None, Some(exchange)) => self.dialog = Some(Dialog::reader(Reading::Exchange(exchange))),
            (None, None) => self.say(Tone::Dim, "There is nothing behind this to open."),
        }
    }

    pub(super) fn next_message(&mut self, direction: Direction) {
        let count = self.workspace.analysis.flow.messages.len();
        round(self.message, count, direction).take(1).for_each(|message| self.select_message(message));
    }

    pub(super) fn next_story(&mut self, direction: Direction) {
        let analysis = self.analysis();
        let (steps, at) = (&self.timeline.steps, self.timeline.cursor.at);
        let story = |row: usize| analysis.timeline.steps[steps[row]].story;
        let starts = |&row: &usize| story(row).is_some() && (0..row).rev().find_map(story) != story(row);
        let target = if direction == Direction::Forward {
            (at + 1..steps.len()).find(starts)
        } else {
            (0..at).rev().find(starts)
        };
        match target {
            Some(row) => self.move_timeline_to(steps[row]),
            None => self.say(Tone::Dim, "No further login in that direction."),
        }
    }

    /// In the order of the view: by step on the timeline, by message and place elsewhere.
    pub(super) fn next_finding(&mut self, direction: Direction) {
        let analysis = self.analysis();
        if self.view == View::Findings {
            return self.move_by(Motion::By(if direction == Direction::Forward { 1 } else { -1 }));
        }
        let by_step = self.view == View::Timeline;
        let place = |index: usize| match (&analysis.findings[index], by_step) {
            (_, true) => Some((analysis.finding_steps[index]?, Default::default())),
            (finding, false) => finding
                .message
                .map(|message| (message, finding.spot.unwrap_or(analysis.flow.messages[message].root().spot()))),
        };
        let here = if by_step {
            (self.timeline.selected().unwrap_or(0), Default::default())
        } else {
            (self.message, self.tree.selected().unwrap_or_default())
        };
        // Notes are stops only where there is nothing worse.
        let is_note = |index: usize| analysis.findings[index].severity == Severity::Note;
        let only_notes = self.everything || self.listed.iter().all(|&index| is_note(index));
        let stops = || self.listed.iter().copied().filter(|&index| only_notes || !is_note(index));
        let placed = || stops().filter_map(|index| Some((place(index)?, index)));
        let next = match direction {
            Direction::Forward => placed().filter(|(own, _)| *own > here).min().or_else(|| placed().min()),
            Direction::Back => placed().filter(|(own, _)| *own < here).max().or_else(|| placed().max()),
        };
        match next {
            Some((_, index)) => {
                self.go_to_finding(index);
                self.view = if self.view == View::Summary { View::Tree } else { self.view };
                self.say(Tone::of(Some(analysis.findings[index].severity)), analysis.findings[index].rule.code);
            }
            None if self.listed.is_empty() => self.say(Tone::Good, "There are no findings."),
            None => self.show(View::Findings),
        }
    }

    pub(super) fn next_match(&mut self, direction: Direction) {
        let (analysis, query) = (self.analysis(), self.query.clone());
        let any = |texts: &[&str]| texts.iter().any(|text| matches(text, &query));
        let found = match self.view {
            _ if query.is_empty() => return self.say(Tone::Dim, "/ starts a search."),
            View::Timeline => {
                let row = round(self.timeline.cursor.at, self.timeline.steps.len(), direction).find(|&row| {
                    let step = &analysis.timeline.steps[self.timeline.steps[row]];
                    let url = step.exchange.map_or("", |exchange| {
                        analysis.flow.exchanges[exchange].url.split('?').next().unwrap_or_default()
                    });
                    any(&[
                        &step.label,
                        url,
                        step.message.map_or("", |message| &analysis.flow.messages[message].keywords),
                    ])
                });
                row.map(|row| self.move_timeline_to(self.timeline.steps[row])).map(|()| String::new())
            }
            View::Findings => {
                let texts = |row: &usize| {
                    any(&[analysis.findings[self.listed[*row]].rule.code, &analysis.findings[self.listed[*row]].text])
                };
                round(self.findings.at, self.listed.len(), direction)
                    .find(texts)
                    .map(|row| self.go_to_finding(self.listed[row]))
                    .map(|()| String::new())
            }
            _ => analysis
                .flow
                .messages
                .get(self.message)
                .and_then(|message| self.tree.find(&message.document, &query, direction)),
        };
        match found {
            Some(position) => self.say(Tone::Dim, &format!("/{query}  {position}  n next, N previous")),
            None => self.say(Tone::Warning, &format!("No match for {query}")),
        }
    }
}
