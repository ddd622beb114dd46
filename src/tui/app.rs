//! The state of the screen, and how it follows a new analysis.

use std::path::PathBuf;
use std::sync::Arc;

use ratatui::layout::Rect;

use super::action::{Action, Direction};
use super::dialog::{Dialog, Purpose};
use super::lesson::Player;
use super::list::{Cursor, Scroll};
use super::menus::Content;
use super::panes::source::SourcePane;
use super::panes::timeline::TimelinePane;
use super::panes::welcome::Shelf;
use super::theme::Theme;
use super::tree::Tree;
use super::workspace::{Change, Outcome, Workspace};
use crate::analysis::Analysis;
use crate::crypto::Examined;
use crate::view::Tone;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum View {
    Welcome,
    Timeline,
    Summary,
    Tree,
    Findings,
    Source,
}

impl View {
    pub(super) const TABS: [(Self, &str); 5] = [
        (Self::Timeline, "Timeline"),
        (Self::Summary, "Summary"),
        (Self::Tree, "Tree"),
        (Self::Findings, "Findings"),
        (Self::Source, "Source"),
    ];

    pub(super) fn next(self, direction: Direction) -> Self {
        let position = Self::TABS.iter().position(|(view, _)| *view == self).unwrap_or(0);
        Self::TABS[(position + if direction == Direction::Forward { 1 } else { 4 }) % 5].0
    }
}

/// What the app needs the outside world to do.
#[derive(Clone, Debug)]
pub(super) enum Effect {
    Change(Change),
    Cancel,
    ReadClipboard,
    Copy(&'static str, Content),
    Save { content: Content, path: PathBuf, overwrite: bool },
    Mouse(bool),
    Quit,
}

/// Where things were last drawn, for the mouse.
#[derive(Default)]
pub(super) struct Targets {
    pub(super) buttons: Vec<(Rect, Action)>,
    /// The list's area, and the item on each of its rows.
    pub(super) list: (Rect, Vec<Option<usize>>),
    pub(super) detail: Rect,
}

pub(crate) struct App {
    pub(super) workspace: Workspace,
    pub(super) theme: Theme,
    pub(super) view: View,
    /// Where Esc leads.
    pub(super) came_from: Option<View>,
    pub(super) dialog: Option<Dialog>,
    /// The message that the summary, tree and source show.
    pub(super) message: usize,
    pub(super) welcome: Cursor,
    pub(super) shelf: Shelf,
    /// The lesson that is running.
    pub(super) player: Option<Player>,
    pub(super) timeline: TimelinePane,
    pub(super) tree: Tree,
    pub(super) source: SourcePane,
    /// The findings that are listed, and the cursor among them.
    pub(super) listed: Vec<usize>,
    pub(super) findings: Cursor,
    /// The explanation beside a list, or the summary.
    pub(super) detail: Scroll,
    pub(super) zoomed: bool,
    pub(super) everything: bool,
    pub(super) mouse: bool,
    pub(super) query: String,
    pub(super) status: Option<(Tone, String)>,
    /// How far the work in the background has come.
    pub(super) working: Option<String>,
    /// What a live source is doing.
    pub(super) live: Option<String>,
    /// Whether there is live traffic that exists nowhere else.
    pub(super) unsaved: bool,
    pub(super) effects: Vec<Effect>,
    pub(super) targets: Targets,
}

impl App {
    pub(crate) fn new(workspace: Workspace, colour: bool) -> Self {
        let mut app = Self {
            workspace,
            theme: Theme { colour, neutral: false },
            view: View::Welcome,
            came_from: None,
            dialog: None,
            message: 0,
            welcome: Cursor::default(),
            shelf: Shelf::Everything,
            player: None,
            timeline: TimelinePane::default(),
            tree: Tree::default(),
            source: SourcePane::default(),
            listed: Vec::new(),
            findings: Cursor::default(),
            detail: Scroll::default(),
            zoomed: false,
            everything: false,
            mouse: true,
            query: String::new(),
            status: None,
            working: None,
            live: None,
            unsaved: false,
            effects: Vec::new(),
            targets: Targets::default(),
        };
        app.open_on_the_answer();
        app
    }

    pub(super) fn analysis(&self) -> Arc<Analysis> {
        self.workspace.analysis.clone()
    }

    pub(super) fn current_message(&self) -> Option<&Examined> {
        self.workspace.analysis.flow.messages.get(self.message)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.workspace.capture.items.is_empty()
    }

    pub(super) fn say(&mut self, tone: Tone, text: &str) {
        self.status = (!text.is_empty()).then(|| (tone, text.to_owned()));
    }

    /// Takes the result of a change.
    pub(super) fn changed(&mut self, workspace: Workspace, outcome: Outcome) {
        let (was_empty, shown) = (self.is_empty(), self.current_message().map(|message| message.payload.clone()));
        match outcome {
            Outcome::Refused(reason) => self.say(Tone::Error, &reason),
            Outcome::NeedsPassphrase(key) => self.dialog = Some(Dialog::prompt(Purpose::Passphrase(key), "")),
            Outcome::Lesson(lesson) => self.begin(lesson),
            Outcome::Opened(note) => {
                (self.workspace, self.dialog, self.player) = (workspace, None, None);
                self.open_on_the_answer();
                self.say(Tone::Good, &note);
            }
            Outcome::Updated(note) => {
                let old = std::mem::replace(&mut self.workspace, workspace).analysis;
                let new = self.analysis();
                let same = shown
                    .and_then(|shown| new.flow.messages.iter().position(|message| message.payload.text == shown.text));
                let text_of = |analysis: &Analysis, index: usize| {
                    analysis.flow.messages.get(index).map(|message| message.document.all_text().len())
                };
                // Decryption adds nodes, so the old places in the tree mean nothing.
                if same.is_none() || same.and_then(|index| text_of(&new, index)) != text_of(&old, self.message) {
                    self.tree = Tree::default();
                }
                if let Some(dialog) = &mut self.dialog
                    && !dialog.follow(&old, &new, same.is_some())
                {
                    self.dialog = None;
                }
                let follows_end = self.live.is_some() && self.timeline.is_at_end();
                self.message = same.unwrap_or(self.message.min(new.flow.messages.len().saturating_sub(1)));
                self.refresh();
                if follows_end {
                    self.move_timeline_to(new.timeline.steps.len());
                }
                if was_empty || self.is_empty() {
                    self.view = if self.is_empty() && self.live.is_none() { View::Welcome } else { View::Timeline };
                }
                if !note.is_empty() {
                    self.say(Tone::Good, &note);
                }
            }
        }
    }

    /// Builds every list again, keeping the cursors where they can stay.
    pub(super) fn refresh(&mut self) {
        let analysis = self.analysis();
        self.listed =
            (0..analysis.findings.len()).filter(|&index| self.everything || !analysis.findings[index].quiet).collect();
        self.findings.at = self.findings.at.min(self.listed.len().saturating_sub(1));
        self.timeline.refresh(&analysis, self.everything);
        self.tree.refresh(&analysis, self.message, self.everything);
        self.source.forget();
    }

    /// Forgets every place in the capture that was open before.
    pub(super) fn start_afresh(&mut self) {
        (self.tree, self.timeline, self.findings, self.dialog) = Default::default();
        (self.message, self.came_from, self.zoomed, self.detail.top) =
            (self.workspace.analysis.main_message().unwrap_or(0), None, false, 0);
        self.refresh();
    }

    /// Shows the step or the field where things went wrong.
    pub(super) fn open_on_the_answer(&mut self) {
        let analysis = self.analysis();
        self.start_afresh();
        let is_story = !analysis.flow.exchanges.is_empty() || analysis.flow.messages.len() > 3;
        let telling = |finding: &crate::rules::Finding| {
            finding.is_error() || finding.rule.code == "cookie-not-sent" || analysis.verdict.severity.is_some()
        };
        if analysis.findings.first().is_some_and(telling) {
            self.go_to_finding(0);
        } else if !is_story {
            self.select_message(self.message);
        }
        self.view = match () {
            _ if self.is_empty() => View::Welcome,
            _ if is_story || analysis.flow.messages.is_empty() => View::Timeline,
            _ => View::Tree,
        };
    }
}
