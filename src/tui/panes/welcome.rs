//! The first screen: how to get something in, and the built-in samples, lessons and drills.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};

use crate::base::text::{fit, pad};
use crate::lesson::{self, BUILT_IN, BuiltIn};
use crate::system::samples::{SAMPLES, Sample};
use crate::tui::app::{App, Effect};
use crate::tui::dialog::Dialog;
use crate::tui::list::Cursor;
use crate::tui::workspace::Change;
use crate::view::{Line, Sheet, Tone};

/// What the screen offers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::tui) enum Shelf {
    Everything,
    Training,
}

pub(in crate::tui) enum Entry {
    Sample(&'static Sample),
    Lesson(&'static BuiltIn),
}

impl Shelf {
    pub(in crate::tui) fn entries(self) -> Vec<Entry> {
        let samples = SAMPLES.iter().filter(|_| self == Self::Everything).map(Entry::Sample);
        samples.chain(BUILT_IN.iter().map(Entry::Lesson)).collect()
    }

    /// Fills the top frame, and gives the titles of both.
    fn introduce(self, sheet: &mut Sheet) -> (&'static str, &'static str) {
        if self == Self::Training {
            sheet.text(Tone::Plain, "A lesson walks through a captured login, a page at a time. A drill hands you a customer's ticket and capture, and hides the findings until you answer.");
            sheet.text(Tone::Dim, "New to SAML? Start at the top. Nothing needs a network.");
            return ("ssoscope learn", "Choose one");
        }
        sheet.text(Tone::Strong, "Paste a SAML or XACML message here, in any form.");
        sheet.text(Tone::Plain, "XML, base64, a redirect URL, a cURL command or a piece of log will do. Or press o to open a HAR, SAML-tracer or Fiddler capture.");
        sheet.text(Tone::Dim, "Nothing leaves this machine.");
        ("ssoscope: why did the login fail?", "Or try a sample, a lesson or a drill")
    }
}

/// Each entry's row, under the heading of its kind.
fn rows(entries: &[Entry], columns: usize) -> Vec<(Option<usize>, Line)> {
    let (mut rows, mut above) = (Vec::new(), "");
    for (index, entry) in entries.iter().enumerate() {
        let (heading, title, extent) = match entry {
            Entry::Sample(sample) => ("Samples", &sample.title, String::new()),
            Entry::Lesson(own) => (own.heading(), &own.title, lesson::extent(own.pages, own.drills)),
        };
        if std::mem::replace(&mut above, heading) != heading {
            rows.push((None, Line::of(Tone::Accent, heading)));
        }
        let room = columns.saturating_sub(extent.len() + 1);
        let title = pad(&fit(&format!("  {title}"), room), room + 1);
        rows.push((Some(index), Line::of(Tone::Plain, &title).with(Tone::Dim, &extent)));
    }
    rows
}

pub(in crate::tui) fn draw(app: &mut App, frame: &mut Frame, area: Rect) {
    let [area] = Layout::horizontal([Constraint::Max(84)]).flex(ratatui::layout::Flex::Center).areas(area);
    let mut sheet = super::sheet_for(area);
    let (title, list_title) = app.shelf.introduce(&mut sheet);
    let [top, below] = Layout::vertical([
        Constraint::Length((sheet.lines.len() as u16 + 2).min(area.height / 2)),
        Constraint::Fill(1),
    ])
    .areas(area);
    let inner = super::framed(app, frame, top, title);
    app.put(frame, inner, &sheet.lines);

    let block = super::block(app.theme, list_title, below);
    let inner = block.inner(below);
    let rows = rows(&app.shelf.entries(), inner.width.into());
    // The cursor counts entries, and the window counts rows.
    let at = rows.iter().position(|(entry, _)| *entry == Some(app.welcome.at)).unwrap_or(0);
    let mut by_row = Cursor { at, ..app.welcome };
    let window = by_row.window(rows.len(), inner.height.into());
    app.welcome = Cursor { at: app.welcome.at, ..by_row };
    let unseen = rows[window.end..].iter().filter(|(entry, _)| entry.is_some()).count();
    frame.render_widget(super::with_more(block, unseen, "↓"), below);
    super::list(app, frame, inner, rows[window].to_vec(), app.welcome.at);
}

impl App {
    pub(in crate::tui) fn choose_welcome_entry(&mut self) {
        let (change, noun) = match self.shelf.entries().into_iter().nth(self.welcome.at) {
            Some(Entry::Sample(sample)) => (Change::Sample(sample.bundle.clone()), "sample"),
            Some(Entry::Lesson(_)) if self.live.is_some() => {
                return self.say(Tone::Dim, "Live traffic would run into the lesson. Use `ssoscope learn` instead.");
            }
            Some(Entry::Lesson(lesson)) => (Change::Lesson(lesson), "lesson"),
            None => return,
        };
        let then = Effect::Change(change);
        if self.workspace.holds_own_input() {
            let question = format!("Close what you have open, and open the {noun}?");
            self.dialog = Some(Dialog::Confirm { question, then });
        } else {
            self.effects.push(then);
        }
    }

    /// Moves the cursor to what comes next in the course.
    pub(in crate::tui) fn offer_lesson_after(&mut self, title: &str) {
        let entries = self.shelf.entries();
        let finished = entries.iter().position(|entry| matches!(entry, Entry::Lesson(own) if own.title == title));
        self.welcome.at = finished.map_or(self.welcome.at, |index| (index + 1).min(entries.len() - 1));
    }
}
