//! The one key table, which feeds dispatch, the key bar and the help.

use crossterm::event::KeyCode::{
    self, BackTab, Backspace, Char, Down, End, Enter, Esc, F, Home, Left, PageDown, PageUp, Right, Tab, Up,
};
use crossterm::event::{KeyEvent, KeyModifiers};

use super::action::Direction::{Back, Forward};
use super::action::{Action, Motion};
use super::app::View::{self, Findings, Source, Summary, Timeline, Tree, Welcome};
use super::lesson::Cue;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Plain(KeyCode),
    Control(char),
}

use Key::{Control, Plain};

const fn key(c: char) -> Key {
    Plain(Char(c))
}

/// What the user is in the middle of, which decides what the key bar offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Free,
    Page,
    /// In a lesson, but not where its page points.
    Strayed,
    /// On the welcome screen, with a lesson waiting.
    Away,
    Ticket,
}

/// Keys that belong together, such as up and down.
pub(super) struct Group {
    pub(super) keys: &'static [(Key, Action)],
    /// The keys as the help writes them. The key bar shows what stands before a comma.
    pub(super) shown: &'static str,
    pub(super) help: &'static str,
    views: &'static [View],
    /// Its word in the key bar, and the views in whose bar it stands.
    bar: (&'static str, &'static [View]),
    /// When it stands there.
    modes: &'static [Mode],
}

impl Group {
    const fn during(self, modes: &'static [Mode]) -> Self {
        Self { modes, ..self }
    }

    fn in_bar(&self) -> (&'static str, &'static str) {
        (self.shown.split(',').next().unwrap_or_default(), self.bar.0)
    }

    pub(super) fn is_for_lessons(&self) -> bool {
        !self.modes.contains(&Mode::Free)
    }
}

const ALL: &[View] = &[Welcome, Timeline, Summary, Tree, Findings, Source];
const OPEN: &[View] = &[Timeline, Summary, Tree, Findings, Source];
const SPLIT: &[View] = &[Timeline, Tree, Findings];
const SEARCHABLE: &[View] = &[Timeline, Tree, Findings, Source];
const NO_BAR: (&str, &[View]) = ("", &[]);

const fn group(
    shown: &'static str,
    help: &'static str,
    views: &'static [View],
    bar: (&'static str, &'static [View]),
    keys: &'static [(Key, Action)],
) -> Group {
    Group { keys, shown, help, views, bar, modes: &[Mode::Free, Mode::Page, Mode::Strayed, Mode::Away, Mode::Ticket] }
}

#[rustfmt::skip]
pub(super) static TABLE: &[Group] = &[
    group("f", "Drill: the fault is at this step or field", OPEN, ("fault is here", OPEN), &[
        (key('f'), Action::Lesson(Cue::Pick)),
    ]).during(&[Mode::Ticket]),
    group("i", "Drill: a hint, for a few points", OPEN, ("hint", OPEN), &[
        (key('i'), Action::Lesson(Cue::Hint)),
    ]).during(&[Mode::Ticket]),
    group("r", "Return to the page, after looking around", ALL, ("return", ALL), &[
        (key('r'), Action::Lesson(Cue::Return)),
    ]).during(&[Mode::Strayed, Mode::Away]),
    group(">, full stop", "Next page or ticket; skip a ticket or give it up", OPEN, ("next", OPEN), &[
        (key('>'), Action::Lesson(Cue::Turn(Forward))), (key('.'), Action::Lesson(Cue::Turn(Forward))),
    ]).during(&[Mode::Page, Mode::Strayed, Mode::Ticket]),
    group("<, comma", "Previous page or ticket", OPEN, ("previous", OPEN), &[
        (key('<'), Action::Lesson(Cue::Turn(Back))), (key(','), Action::Lesson(Cue::Turn(Back))),
    ]).during(&[Mode::Page, Mode::Strayed]),
    group("↑↓, j k", "Move", ALL, ("move", ALL), &[
        (Plain(Up), Action::Move(Motion::By(-1))), (key('k'), Action::Move(Motion::By(-1))),
        (Plain(Down), Action::Move(Motion::By(1))), (key('j'), Action::Move(Motion::By(1))),
    ]),
    group("PgUp PgDn, ^U ^D", "Move by a page, or half a page", ALL, NO_BAR, &[
        (Plain(PageUp), Action::Move(Motion::Pages(-1))), (Control('u'), Action::Move(Motion::HalfPages(-1))),
        (Plain(PageDown), Action::Move(Motion::Pages(1))), (Control('d'), Action::Move(Motion::HalfPages(1))),
    ]),
    group("Home End, g G", "First and last", ALL, NO_BAR, &[
        (Plain(Home), Action::Move(Motion::First)), (key('g'), Action::Move(Motion::First)),
        (Plain(End), Action::Move(Motion::Last)), (key('G'), Action::Move(Motion::Last)),
    ]),
    group("←→, h l", "Tree: fold and unfold", &[Tree], ("fold", &[Tree]), &[
        (Plain(Left), Action::Fold), (key('h'), Action::Fold), (Plain(Right), Action::Unfold), (key('l'), Action::Unfold),
    ]),
    group("Space, - +", "Tree: toggle; fold or unfold all inside", &[Tree], NO_BAR, &[
        (key(' '), Action::Toggle), (key('-'), Action::FoldAll), (key('+'), Action::UnfoldAll),
    ]),
    group("Enter", "Open the step's message, or a finding's place", ALL, ("open", &[Welcome, Timeline, Findings]), &[
        (Plain(Enter), Action::Enter),
    ]),
    group("←→, h l", "Timeline: previous and next login", &[Timeline], ("login", &[Timeline]), &[
        (Plain(Left), Action::Story(Back)), (key('h'), Action::Story(Back)),
        (Plain(Right), Action::Story(Forward)), (key('l'), Action::Story(Forward)),
    ]).during(&[Mode::Free]),
    group("e, E", "Next and previous finding", OPEN, ("finding", &[Timeline, Summary, Tree, Source]), &[
        (key('e'), Action::Finding(Forward)), (key('E'), Action::Finding(Back)),
    ]).during(&[Mode::Free]),
    group("Esc, Backspace", "Go back; cancel long work", ALL, NO_BAR, &[(Plain(Esc), Action::Back), (Plain(Backspace), Action::Back)]),
    group("1-5", "Timeline, summary, tree, findings, source", ALL, NO_BAR, &[
        (key('1'), Action::Show(Timeline)), (key('2'), Action::Show(Summary)), (key('3'), Action::Show(Tree)),
        (key('4'), Action::Show(Findings)), (key('5'), Action::Show(Source)),
    ]),
    group("Tab, Shift-Tab", "Next and previous view", OPEN, NO_BAR, &[
        (Plain(Tab), Action::NextView(Forward)), (Plain(BackTab), Action::NextView(Back)),
    ]),
    group("[ ]", "Previous and next message", OPEN, ("message", &[Summary]), &[
        (key('['), Action::Message(Back)), (key(']'), Action::Message(Forward)),
    ]),
    group("/", "Search, also inside folded nodes", SEARCHABLE, ("search", &[Tree, Source]), &[(key('/'), Action::Search)]),
    group("n N", "Next and previous match", SEARCHABLE, NO_BAR, &[(key('n'), Action::Match(Forward)), (key('N'), Action::Match(Back))]),
    group("J K", "Scroll the explanation", SPLIT, NO_BAR, &[(key('J'), Action::ScrollDetail(3)), (key('K'), Action::ScrollDetail(-3))]),
    group("z", "Give the explanation the whole screen", SPLIT, NO_BAR, &[(key('z'), Action::Zoom)]),
    group("x", "The HTTP exchange: headers, cookies, parameters", OPEN, ("HTTP", &[Timeline]), &[(key('x'), Action::Http)]),
    group("c", "The exact bytes that were digested and signed", OPEN, NO_BAR, &[(key('c'), Action::Canonical)]),
    group("v", "Source: pretty or exact", &[Source], ("pretty/exact", &[Source]), &[(key('v'), Action::Pretty)]),
    group("a", "Show assets, xmlns and quiet notes too", OPEN, ("all", &[Findings]), &[(key('a'), Action::Everything)]),
    group("y", "Copy a value, path, XML, finding or certificate", OPEN, ("copy", &[Summary, Tree, Findings, Source]), &[(key('y'), Action::Copy)]).during(&[Mode::Free]),
    group("p, ^V", "Add the clipboard: message, certificate, key, metadata", ALL, ("paste", &[Welcome, Tree]), &[
        (key('p'), Action::Paste), (Control('v'), Action::Paste),
    ]).during(&[Mode::Free]),
    group("o", "Add a file of any of those kinds, or a capture", ALL, ("file", &[Welcome]), &[(key('o'), Action::Open)]),
    group("t", "Judge validity at another time", OPEN, ("time", &[Summary]), &[(key('t'), Action::Judge)]),
    group("d", "Remove this message", OPEN, NO_BAR, &[(key('d'), Action::Remove)]),
    group("s", "Save: HAR, redacted copy, report, certificate", OPEN, ("save", &[Timeline, Summary, Findings]), &[(key('s'), Action::Save)]).during(&[Mode::Free]),
    group("w", "The welcome screen, with samples and lessons", ALL, NO_BAR, &[(key('w'), Action::Show(Welcome))]),
    group("m", "Mouse on or off, to select text", ALL, NO_BAR, &[(key('m'), Action::Mouse)]),
    group("?, F1", "This help", ALL, ("help", ALL), &[(key('?'), Action::Help), (Plain(F(1)), Action::Help)]),
    group("q, ^C", "Quit", ALL, ("quit", ALL), &[(key('q'), Action::Quit), (Control('c'), Action::Quit)]),
];

impl Key {
    pub(super) fn of(event: KeyEvent) -> Self {
        match event.code {
            Char(c) if event.modifiers == KeyModifiers::CONTROL => Control(c),
            code => Plain(code),
        }
    }
}

pub(super) fn action(view: View, key: Key) -> Option<Action> {
    let offered = TABLE.iter().filter(|group| group.views.contains(&view));
    offered.flat_map(|group| group.keys).find(|(own, _)| *own == key).map(|(_, action)| *action)
}

/// The keys and words of a view's key bar.
pub(super) fn bar(view: View, mode: Mode) -> impl Iterator<Item = (&'static str, &'static str)> {
    let shown = TABLE.iter().filter(move |group| group.bar.1.contains(&view) && group.modes.contains(&mode));
    shown.map(Group::in_bar)
}

/// The keys of a running lesson, which work over a text too.
pub(super) fn lesson_bar(mode: Mode) -> impl Iterator<Item = (&'static str, &'static str)> {
    TABLE.iter().filter(move |group| group.is_for_lessons() && group.modes.contains(&mode)).map(Group::in_bar)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_has_two_meanings_in_one_view() {
        for view in ALL {
            let keys: Vec<Key> = TABLE
                .iter()
                .filter(|group| group.views.contains(view))
                .flat_map(|group| group.keys)
                .map(|own| own.0)
                .collect();
            assert!(keys.iter().enumerate().all(|(index, key)| !keys[..index].contains(key)), "{view:?}");
        }
    }
}
