//! The first screen: how to get something in, and the built-in samples.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};

use crate::base::text::fit;
use crate::system::samples::{SAMPLES, Sample};
use crate::tui::app::{App, Effect};
use crate::tui::dialog::Dialog;
use crate::tui::workspace::Change;
use crate::view::{Line, Tone};

pub(in crate::tui) enum Entry {
    Sample(&'static Sample),
}

pub(in crate::tui) fn entries() -> Vec<Entry> {
    SAMPLES.iter().map(Entry::Sample).collect()
}

pub(in crate::tui) fn draw(app: &mut App, frame: &mut Frame, area: Rect) {
    let [area] = Layout::horizontal([Constraint::Max(84)]).flex(ratatui::layout::Flex::Center).areas(area);
    let mut sheet = super::sheet_for(area);
    sheet.text(Tone::Strong, "Paste a SAML or XACML message here, in any form.");
    sheet.text(Tone::Plain, "XML, base64, a redirect URL, a cURL command or a piece of log will do. Or press o to open a HAR, SAML-tracer or Fiddler capture.");
    sheet.text(Tone::Dim, "Nothing leaves this machine.");
    let [top, below] = Layout::vertical([
        Constraint::Length((sheet.lines.len() as u16 + 2).min(area.height / 2)),
        Constraint::Fill(1),
    ])
    .areas(area);
    let inner = super::framed(app, frame, top, "ssoscope: why did the login fail?");
    app.put(frame, inner, &sheet.lines);

    let entries = entries();
    let inner = super::framed(app, frame, below, "Or try a sample");
    let row = |index: usize| {
        let Entry::Sample(sample) = &entries[index];
        (Some(index), Line::of(Tone::Plain, &fit(&sample.title, inner.width.into())))
    };
    let rows = app.welcome.window(entries.len(), inner.height.into()).map(row).collect();
    super::list(app, frame, inner, rows, app.welcome.at);
}

impl App {
    pub(in crate::tui) fn choose_welcome_entry(&mut self) {
        let Some(Entry::Sample(sample)) = entries().into_iter().nth(self.welcome.at) else { return };
        let then = Effect::Change(Change::Sample(sample.bundle.clone()));
        if self.workspace.holds_own_input() {
            self.dialog =
                Some(Dialog::Confirm { question: "Close what you have open, and open the sample?".into(), then });
        } else {
            self.effects.push(then);
        }
    }
}
