//! Plays a lesson: puts the real views where each page wants them, and lets the learner stray and come back.

mod drill;

use std::mem::{Discriminant, discriminant};
use std::sync::Arc;

use jiff::Timestamp;

use super::action::{Action, Direction};
use super::app::{App, View};
use super::dialog::{Dialog, Reading};
use super::keys::Mode;
use super::panes::welcome::Shelf;
use super::workspace::Sight;
use crate::lesson::{Attempt, Drill, Lesson, Page, Showing};
use crate::view::Tone;
use crate::xml::Spot;

/// How many rows of the tree stand above a page's field, so that it is seen with what lies around it.
const ROWS_ABOVE: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cue {
    Turn(Direction),
    Return,
    Hint,
    /// The fault is where the cursor is.
    Pick,
    Name(usize),
    Skip,
    GiveUp,
}

pub(super) struct Player {
    pub(super) lesson: Arc<Lesson>,
    /// Counts through the pages, the drills and the score.
    position: usize,
    /// One for each drill.
    pub(super) attempts: Vec<Attempt>,
    /// Where the page put the views.
    home: Option<Bearings>,
}

/// With its number among its kind, from 0.
pub(super) enum Stage<'a> {
    Page(usize, &'a Page),
    Drill(usize, &'a Drill, &'a Attempt),
    Score,
}

/// Enough of the screen's state to tell that the learner has gone elsewhere.
#[derive(Clone, Copy, PartialEq)]
struct Bearings {
    view: View,
    step: Option<usize>,
    message: usize,
    spot: Option<Spot>,
    reading: Option<Discriminant<Reading>>,
    judged_at: Option<Timestamp>,
}

impl Player {
    pub(super) fn stage(&self) -> Stage<'_> {
        if let Some(page) = self.lesson.pages.get(self.position) {
            return Stage::Page(self.position, page);
        }
        let index = self.position - self.lesson.pages.len();
        self.lesson.drills.get(index).map_or(Stage::Score, |drill| Stage::Drill(index, drill, &self.attempts[index]))
    }

    fn length(&self) -> usize {
        self.lesson.pages.len() + self.lesson.drills.len() + usize::from(!self.lesson.drills.is_empty())
    }

    pub(super) fn points(&self) -> usize {
        self.lesson.drills.iter().zip(&self.attempts).map(|(drill, attempt)| attempt.points(drill)).sum()
    }
}

impl App {
    /// Opens on a lesson, or on the list of them.
    pub(crate) fn for_training(mut self, lesson: Option<Lesson>) -> Self {
        self.shelf = Shelf::Training;
        lesson.into_iter().for_each(|lesson| self.begin(Arc::new(lesson)));
        self
    }

    pub(super) fn begin(&mut self, lesson: Arc<Lesson>) {
        let attempts = vec![Attempt::default(); lesson.drills.len()];
        self.player = Some(Player { lesson, position: 0, attempts, home: None });
        self.set_stage();
    }

    pub(super) fn mode(&self) -> Mode {
        let Some(player) = &self.player else { return Mode::Free };
        match player.stage() {
            _ if self.view == View::Welcome => Mode::Away,
            Stage::Drill(.., attempt) if attempt.is_open() => Mode::Ticket,
            _ if player.home == Some(self.bearings()) => Mode::Page,
            _ => Mode::Strayed,
        }
    }

    /// The words in the row that the page highlights, for as long as the screen shows that page.
    pub(super) fn highlighted_row(&self) -> Option<String> {
        match self.player.as_ref()?.stage() {
            Stage::Page(_, page) if self.mode() == Mode::Page => page.row.clone(),
            _ => None,
        }
    }

    fn bearings(&self) -> Bearings {
        let reading = if let Some(Dialog::Reader { reading, .. }) = &self.dialog { Some(reading) } else { None };
        Bearings {
            view: self.view,
            step: self.timeline.selected(),
            message: self.message,
            spot: self.tree.selected(),
            reading: reading.map(discriminant),
            judged_at: self.workspace.options.at,
        }
    }

    pub(super) fn cue(&mut self, cue: Cue) {
        match cue {
            _ if self.player.is_none() => self.say(Tone::Dim, "That key is for lessons and drills. w lists them."),
            // The work would come back with the capture of the page before.
            _ if self.working.is_some() => {}
            Cue::Return => self.set_stage(),
            Cue::Turn(Direction::Forward) if self.mode() == Mode::Ticket => self.offer_to_move_on(),
            Cue::Turn(direction) => self.turn(direction),
            Cue::Skip => self.turn(Direction::Forward),
            Cue::Hint | Cue::Pick | Cue::Name(_) | Cue::GiveUp => self.work_on_ticket(cue),
        }
    }

    fn turn(&mut self, direction: Direction) {
        let Some(player) = &mut self.player else { return };
        match direction {
            Direction::Forward if player.position + 1 == player.length() => return self.finish(),
            Direction::Forward => player.position += 1,
            Direction::Back => player.position = player.position.saturating_sub(1),
        }
        self.set_stage();
    }

    fn finish(&mut self) {
        let Some(player) = self.player.take() else { return };
        self.workspace.leave_scene();
        self.open_on_the_answer();
        self.offer_lesson_after(&player.lesson.title);
        self.say(Tone::Good, &format!("Finished: {}.", player.lesson.title));
    }

    /// Undoes whatever the learner did to the capture and the views.
    fn set_stage(&mut self) {
        let Some(mut player) = self.player.take() else { return };
        (self.dialog, self.everything, self.source, self.detail) = Default::default();
        match player.stage() {
            Stage::Page(_, page) => self.show_page(page),
            Stage::Drill(_, drill, attempt) => self.show_drill(drill, attempt),
            Stage::Score => {
                self.view = View::Timeline;
                self.dialog = Some(Dialog::reader(Reading::Notice("Your score", drill::score_sheet(&player))));
            }
        }
        player.home = Some(self.bearings());
        self.player = Some(player);
    }

    fn show_page(&mut self, page: &Page) {
        self.workspace.enter_scene(&page.scene, Sight::Full);
        self.start_afresh();
        let (analysis, step) = (&page.scene.analysis, page.place.step.unwrap_or(0));
        self.move_timeline_to(step);
        // A learner who strays to the tree finds the message that the story has come to.
        let latest = || analysis.timeline.steps.iter().take(step + 1).rev().find_map(|step| step.message);
        self.load_message(page.place.message.or_else(latest).unwrap_or(0));
        if let Some(spot) = page.place.spot {
            self.tree.reveal(&analysis.flow.messages[self.message].document, spot);
            self.tree.cursor.top = self.tree.cursor.at.saturating_sub(ROWS_ABOVE);
        }
        self.view = match page.view {
            Showing::Timeline | Showing::Http => View::Timeline,
            Showing::Summary => View::Summary,
            Showing::Tree | Showing::Signed => View::Tree,
            Showing::Findings => View::Findings,
            Showing::Source | Showing::ExactSource => View::Source,
        };
        match page.view {
            Showing::Http => self.act(Action::Http),
            Showing::Signed => self.act(Action::Canonical),
            Showing::ExactSource => self.act(Action::Pretty),
            _ => {}
        }
    }
}
