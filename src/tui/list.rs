//! A cursor in a list, and the window that follows it.

use super::action::Motion;
use crate::view::Line;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cursor {
    pub(super) at: usize,
    pub(super) top: usize,
    /// How many rows were last on screen.
    pub(super) height: usize,
}

impl Motion {
    /// Where it leads from `at`, with `last` as the furthest place.
    pub(super) fn apply(self, at: usize, last: usize, page: usize) -> usize {
        let page = page.max(2) as isize;
        match self {
            Self::By(rows) => at.saturating_add_signed(rows),
            Self::Pages(pages) => at.saturating_add_signed(pages * (page - 1)),
            Self::HalfPages(halves) => at.saturating_add_signed(halves * (page / 2)),
            Self::First => 0,
            Self::Last => last,
        }
        .min(last)
    }
}

impl Cursor {
    pub(super) fn step(&mut self, motion: Motion, length: usize) {
        self.at = motion.apply(self.at, length.saturating_sub(1), self.height);
    }

    /// The rows to draw, with a little context around the cursor.
    pub(super) fn window(&mut self, length: usize, height: usize) -> std::ops::Range<usize> {
        self.height = height;
        self.at = self.at.min(length.saturating_sub(1));
        let margin = (height.saturating_sub(1) / 2).min(2);
        let lowest = (self.at + margin + 1).saturating_sub(height.max(1));
        self.top = self.top.min(self.at.saturating_sub(margin)).max(lowest).min(length.saturating_sub(height));
        self.top..length.min(self.top + height)
    }
}

/// The position in a text that only scrolls.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Scroll {
    pub(super) top: usize,
    length: usize,
    height: usize,
    /// The row that a lesson points at.
    pub(super) highlighted: Option<usize>,
}

impl Scroll {
    /// Highlights the first row that holds `words`, and brings it into view once.
    pub(super) fn highlight(&mut self, lines: &[Line], words: Option<&str>, height: usize) {
        let row = words.and_then(|words| lines.iter().position(|line| line.plain().contains(words)));
        if let Some(row) = row.filter(|_| self.highlighted != row) {
            self.top = if row + 3 < height { 0 } else { row.saturating_sub(height / 2) };
        }
        self.highlighted = row;
    }

    pub(super) fn step(&mut self, motion: Motion) {
        self.top = motion.apply(self.top, self.length.saturating_sub(self.height), self.height);
    }

    pub(super) fn window(&mut self, length: usize, height: usize) -> std::ops::Range<usize> {
        *self = Self { top: self.top.min(length.saturating_sub(height)), length, height, ..*self };
        self.top..length.min(self.top + height)
    }
}
