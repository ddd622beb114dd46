//! Lays out the screen.
//!
//! ```text
//! verdict, or a lesson's narration         clock
//! tabs                                   message
//! ╭ list ─────────────╮╭ explanation ──────────╮
//! ╰───────────────────╯╰───────────────────────╯
//! key bar, status or prompt
//! ```

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::widgets::Paragraph;

use super::app::{App, Targets, View};
use super::panes;

const SMALLEST: (u16, u16) = (30, 8);

impl App {
    pub(super) fn draw(&mut self, frame: &mut Frame) {
        let area = frame.area();
        self.targets = Targets::default();
        if area.width < SMALLEST.0 || area.height < SMALLEST.1 {
            let text = format!("Too small: ssoscope needs {}x{}. q quits.", SMALLEST.0, SMALLEST.1);
            return frame.render_widget(Paragraph::new(text).wrap(ratatui::widgets::Wrap { trim: true }), area);
        }
        let width = usize::from(area.width);
        let header = match &self.player {
            _ if self.view == View::Welcome && (self.is_empty() || self.player.is_some()) => Vec::new(),
            Some(player) => panes::lesson::strip(self, player, width, usize::from(area.height / 2)),
            None => panes::header::verdict(self, width),
        };
        let (tabs, footer) = (u16::from(self.view != View::Welcome), panes::footer::lines(self, width));
        let heights = [header.len() as u16, tabs].map(Constraint::Length);
        let [top, tab_row, body, bottom] =
            Layout::vertical([heights[0], heights[1], Constraint::Fill(1), Constraint::Length(footer.len() as u16)])
                .areas(area);
        self.put(frame, top, &header);
        if tabs > 0 {
            panes::header::tabs(self, frame, tab_row);
        }
        // The colours of the source are only syntax.
        self.theme.neutral = self.workspace.conceals() && (self.view != View::Source || self.dialog.is_some());
        match self.view {
            View::Welcome => panes::welcome::draw(self, frame, body),
            View::Timeline => panes::timeline::draw(self, frame, body),
            View::Findings => panes::findings::draw(self, frame, body),
            _ if self.current_message().is_none() => {
                self.put(frame, body, &[crate::view::Line::of(crate::view::Tone::Dim, " No message yet.")])
            }
            View::Summary => panes::summary::draw(self, frame, body),
            View::Tree => panes::tree::draw(self, frame, body),
            View::Source => panes::source::draw(self, frame, body),
        }
        panes::overlay::draw(self, frame, body);
        self.theme.neutral = false;
        self.put(frame, bottom, &footer);
        if let Some(super::dialog::Dialog::Prompt { .. }) = self.dialog {
            frame.set_cursor_position((footer[0].width().min(width - 1) as u16, bottom.y));
        }
    }

    pub(super) fn put(&self, frame: &mut Frame, area: Rect, lines: &[crate::view::Line]) {
        frame.render_widget(Paragraph::new(Vec::from_iter(lines.iter().map(|line| self.theme.line(line)))), area);
    }
}
