//! The XML itself, pretty or exact, with its cursor tied to the tree's.

use std::collections::HashMap;
use std::ops::Range;

use ratatui::Frame;
use ratatui::layout::Rect;

use crate::base::text::{chop, clip, visible};
use crate::crypto::Examined;
use crate::input::Syntax;
use crate::tui::action::Motion;
use crate::tui::app::App;
use crate::tui::highlight::highlight;
use crate::tui::list::Cursor;
use crate::view::{Line, Tone};
use crate::xml::{Node, NodeId, Spot, display};

/// Of a larger document, only the part around the selection is laid out.
const SCOPE_BYTES: usize = 1 << 19;
/// A piece is highlighted alone, and must fit on a screen.
const PIECE_BYTES: usize = 640;

struct Piece {
    span: Range<usize>,
    /// The indentation when pretty; the line number when exact.
    position: usize,
}

#[derive(Default)]
pub(in crate::tui) struct SourcePane {
    exact: bool,
    pub(in crate::tui) cursor: Cursor,
    scope: Option<NodeId>,
    pieces: Vec<Piece>,
    /// The tree's selection when the cursor was last in step with it.
    followed: Option<Spot>,
    /// The rows of each piece, at the width that they were made for.
    drawn: (usize, HashMap<usize, Vec<Line>>),
}

/// Cuts a span into pieces, before a tag where it can, and at line ends outside tags if asked.
fn cut(text: &str, span: Range<usize>, at_lines: bool) -> Vec<Range<usize>> {
    let mut pieces = Vec::new();
    let mut start = span.start;
    while start < span.end {
        let window = clip(&text[start..span.end], PIECE_BYTES);
        let outside_tag = |&at: &usize| window[..at].rfind('<') <= window[..at].rfind('>');
        let line_end =
            window.match_indices('\n').map(|(at, _)| at).find(outside_tag).filter(|_| at_lines).map(|at| at + 1);
        let before_tag = window.rfind('<').filter(|&at| at > 0 && start + window.len() < span.end);
        pieces.push(start..start + line_end.or(before_tag).unwrap_or(window.len()));
        start = pieces[pieces.len() - 1].end;
    }
    pieces
}

impl SourcePane {
    pub(in crate::tui) fn forget(&mut self) {
        *self = Self { exact: self.exact, ..Self::default() };
    }

    pub(in crate::tui) fn toggle(&mut self) {
        *self = Self { exact: !self.exact, ..Self::default() };
    }

    /// The JSON profile is shown as JSON when exact, and as the XML that it stands for when pretty.
    fn shows_json(&self, message: &Examined) -> bool {
        self.exact && message.payload.syntax == Syntax::Json
    }

    fn text<'a>(&self, message: &'a Examined) -> &'a str {
        if self.shows_json(message) { &message.payload.text } else { message.document.all_text() }
    }

    fn follow(&mut self, message: &Examined, spot: Spot) {
        if self.followed.replace(spot) == Some(spot) {
            return;
        }
        let (text, node) = (self.text(message), message.document.node(spot.node));
        let outwards = std::iter::successors(Some(node), |inner| inner.parent());
        let scope = outwards.take_while(|outer| outer.span().len() <= SCOPE_BYTES).last().unwrap_or(node);
        if self.scope.replace(scope.id) != Some(scope.id) {
            (self.pieces, self.drawn) = (self.lay_out(text, scope), Default::default());
        }
        let offset = spot.attribute.map_or(node.span().start, |position| node.attribute_at(position).span().start);
        self.cursor.at =
            self.pieces.iter().position(|piece| piece.span.contains(&offset) && !self.shows_json(message)).unwrap_or(0);
    }

    fn lay_out(&self, text: &str, scope: Node) -> Vec<Piece> {
        let clipped = |span: Range<usize>| span.start..span.start + clip(&text[span], SCOPE_BYTES).len();
        if !self.exact {
            let lines =
                display::pretty_lines(scope, true, if scope.span().len() > SCOPE_BYTES { 2000 } else { usize::MAX })
                    .into_iter();
            return lines
                .flat_map(|line| {
                    cut(text, clipped(line.span), false)
                        .into_iter()
                        .map(move |span| Piece { span, position: line.depth })
                })
                .collect();
        }
        let span = clipped(if scope.is_element() && text.len() > SCOPE_BYTES && scope.span().end <= text.len() {
            scope.span()
        } else {
            0..text.len()
        });
        let mut line = crate::base::text::line_and_column(text, span.start).0;
        let piece = |span: Range<usize>| {
            let position = line;
            line += text[span.clone()].matches('\n').count();
            Piece { span, position }
        };
        cut(text, span, true).into_iter().map(piece).collect()
    }

    fn rows(&mut self, message: &Examined, index: usize, columns: usize) -> &[Line] {
        if self.drawn.0 != columns {
            self.drawn = (columns, HashMap::new());
        }
        let (piece, text, is_json, exact) =
            (&self.pieces[index], self.text(message), self.shows_json(message), self.exact);
        self.drawn.1.entry(index).or_insert_with(|| {
            let source = &text[piece.span.clone()];
            let shown = if exact { source.to_owned() } else { display::flatten(source) };
            let indent = " ".repeat((piece.position * 2).min(columns / 2));
            let starts_line = piece.span.start == 0 || text[..piece.span.start].ends_with('\n');
            let mut number = piece.position;
            let margin = |number: Option<usize>| match (exact, number) {
                (true, Some(number)) => Line::of(Tone::Dim, &format!("{number:>4} ")),
                (true, None) => Line::of(Tone::Dim, "     "),
                (false, number) => {
                    Line::of(Tone::Dim, &format!("{indent}{}", if number.is_some() { "" } else { "    " }))
                }
            };
            let mut rows = vec![margin((starts_line || !exact).then_some(number))];
            for (tone, token) in highlight(shown.strip_suffix('\n').unwrap_or(&shown), is_json) {
                for (position, part) in token.split('\n').enumerate() {
                    if position > 0 {
                        number += 1;
                        rows.push(margin(Some(number)));
                    }
                    add_wrapped(&mut rows, tone, &visible(part), columns, || margin(None));
                }
            }
            rows
        })
    }
}

fn add_wrapped(rows: &mut Vec<Line>, tone: Tone, mut text: &str, columns: usize, margin: impl Fn() -> Line) {
    while let Some(row) = rows.last_mut().filter(|_| !text.is_empty()) {
        let room = columns.saturating_sub(row.width());
        let piece = chop(text, room)[0];
        if crate::base::text::width(piece) > room && row.width() > margin().width() {
            rows.push(margin());
            continue;
        }
        row.push(tone, piece);
        text = &text[piece.len()..];
    }
}

pub(in crate::tui) fn draw(app: &mut App, frame: &mut Frame, area: Rect) {
    let analysis = app.analysis();
    let message = &analysis.flow.messages[app.message];
    app.source.follow(message, app.tree.selected().unwrap_or_default());
    let form = if app.source.exact { "exact" } else { "pretty, for reading only" };
    let part =
        if message.document.source().len() > SCOPE_BYTES { " · the part around the tree's selection" } else { "" };
    let decrypted = if message.document.all_text().len() > message.document.source().len() {
        " · with decrypted parts"
    } else {
        ""
    };
    let inner = super::framed(app, frame, area, &format!("{} · {form}{decrypted}{part}", message.label()));
    let (columns, height, pane) = (usize::from(inner.width), usize::from(inner.height), &mut app.source);
    if pane.pieces.is_empty() {
        return;
    }
    // Go up from the cursor for as long as the pieces fit, but not above the old top.
    let at = pane.cursor.at;
    let jumped = at < pane.cursor.top || at > pane.cursor.top + height;
    let (floor, room) = if jumped { (0, height / 2) } else { (pane.cursor.top, height) };
    let mut used = 0;
    let fitting = (floor..=at).rev().take_while(|&index| {
        used += pane.rows(message, index, columns).len();
        used <= room
    });
    (pane.cursor.top, pane.cursor.height) = (fitting.last().unwrap_or(at), height / 2);
    let mut rows = Vec::new();
    for index in pane.cursor.top..pane.pieces.len() {
        rows.extend(pane.rows(message, index, columns).iter().map(|line| (Some(index), line.clone())));
        if rows.len() >= height {
            break;
        }
    }
    // A bar in the margin marks the selection, so that its colours stay.
    let selected =
        rows.iter().take(height).enumerate().filter(|(_, (index, _))| *index == Some(at)).map(|(row, _)| row as u16);
    for row in selected {
        app.put(frame, Rect::new(inner.x - 1, inner.y + row, 1, 1), &[Line::of(Tone::Warning, "▌")]);
    }
    super::list(app, frame, inner, rows, usize::MAX);
}

impl App {
    pub(in crate::tui) fn move_in_source(&mut self, motion: Motion) {
        let analysis = self.analysis();
        let Some(message) = analysis.flow.messages.get(self.message) else { return };
        let pane = &mut self.source;
        pane.follow(message, self.tree.selected().unwrap_or_default());
        pane.cursor.step(motion, pane.pieces.len());
        let piece = pane.pieces.get(pane.cursor.at).filter(|_| !pane.shows_json(message));
        let first_mark =
            piece.map(|piece| piece.span.end - message.document.all_text()[piece.span.clone()].trim_start().len());
        if let Some(element) = first_mark.and_then(|offset| message.document.element_at(offset)) {
            self.tree.reveal(&message.document, element.spot());
            pane.followed = self.tree.selected();
        }
    }
}
