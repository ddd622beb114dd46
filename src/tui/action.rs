//! What a key asks for, and how the app answers.

use super::app::{App, Effect, View};
use super::dialog::{Dialog, Purpose, Reading};
use super::lesson::Cue;
use super::workspace::Change;
use crate::view::Tone;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Motion {
    By(isize),
    Pages(isize),
    HalfPages(isize),
    First,
    Last,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Back,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Move(Motion),
    ScrollDetail(isize),
    Fold,
    Unfold,
    Toggle,
    FoldAll,
    UnfoldAll,
    Enter,
    Back,
    Show(View),
    NextView(Direction),
    Message(Direction),
    Story(Direction),
    Finding(Direction),
    Search,
    Match(Direction),
    Http,
    Canonical,
    Everything,
    Pretty,
    Zoom,
    Paste,
    Open,
    Judge,
    Remove,
    Copy,
    Save,
    Lesson(Cue),
    Mouse,
    Help,
    Quit,
}

impl App {
    pub(super) fn act(&mut self, action: Action) {
        self.status = None;
        // Another instant and a hint are about the very text that is being read.
        let keeps_place = matches!(action, Action::Judge | Action::Lesson(_));
        if !keeps_place && !matches!(action, Action::ScrollDetail(_) | Action::Zoom | Action::Move(_)) {
            self.detail.top = 0;
        }
        match action {
            // A saved report or redacted copy is analysed anew, and would hold the answer.
            Action::Finding(_) | Action::Save | Action::Remove if self.workspace.conceals() => {
                self.say(Tone::Dim, "Not until you have answered the ticket.")
            }
            Action::Lesson(cue) => self.cue(cue),
            Action::Move(motion) => self.move_by(motion),
            Action::ScrollDetail(rows) => self.detail.step(Motion::By(rows)),
            Action::Fold | Action::Unfold | Action::Toggle | Action::FoldAll | Action::UnfoldAll => self.fold(action),
            Action::Enter => self.enter(),
            Action::Back => self.back(),
            Action::Show(view) => self.show(view),
            Action::NextView(direction) => self.show(self.view.next(direction)),
            Action::Message(direction) => self.next_message(direction),
            Action::Story(direction) => self.next_story(direction),
            Action::Finding(direction) => self.next_finding(direction),
            Action::Search => self.dialog = Some(Dialog::prompt(Purpose::Search, "")),
            Action::Match(direction) => self.next_match(direction),
            Action::Http => match self.current_exchange() {
                Some(exchange) => self.dialog = Some(Dialog::reader(Reading::Exchange(exchange))),
                None => self.say(Tone::Dim, "No HTTP exchange was captured for this."),
            },
            Action::Canonical => match self.current_signature() {
                Some(signature) => self.dialog = Some(Dialog::reader(Reading::Signed(signature))),
                None => self.say(Tone::Dim, "This message has no signature."),
            },
            Action::Everything => {
                self.everything = !self.everything;
                self.refresh();
                let note = if self.everything { "Showing" } else { "Hiding" };
                self.say(Tone::Dim, &format!("{note} assets, namespace declarations and quiet notes."));
            }
            Action::Pretty => self.source.toggle(),
            Action::Zoom => self.zoomed = !self.zoomed,
            Action::Paste => self.effects.push(Effect::ReadClipboard),
            Action::Open => self.dialog = Some(Dialog::prompt(Purpose::Open, "")),
            Action::Judge => {
                let given = self.workspace.options.at.map(|at| at.to_string());
                self.dialog = Some(Dialog::prompt(Purpose::Judge, &given.unwrap_or_default()));
            }
            Action::Remove => {
                if let Some(message) = self.current_message() {
                    let question =
                        format!("Remove message {}, the {}, from the capture?", self.message + 1, message.label());
                    self.dialog = Some(Dialog::Confirm {
                        question,
                        then: Effect::Change(Change::Remove(message.payload.text.clone())),
                    });
                }
            }
            Action::Copy => self.dialog = Some(self.copy_menu()),
            Action::Save => self.dialog = Some(self.save_menu()),
            Action::Mouse => {
                self.mouse = !self.mouse;
                self.effects.push(Effect::Mouse(self.mouse));
                self.say(
                    Tone::Dim,
                    if self.mouse { "Mouse on." } else { "Mouse off: the terminal selects text again." },
                );
            }
            Action::Help => self.dialog = Some(Dialog::reader(Reading::Help)),
            Action::Quit if self.unsaved => {
                let question = "The live capture is not saved (s saves it). Quit and lose it?".into();
                self.dialog = Some(Dialog::Confirm { question, then: Effect::Quit });
            }
            Action::Quit => self.effects.push(Effect::Quit),
        }
    }
}
