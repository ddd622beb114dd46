//! From terminal events to the app: keys, pastes and the mouse.

use crossterm::event::{Event, KeyCode, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::action::{Action, Motion};
use super::app::{App, Effect, View};
use super::dialog::Dialog;
use super::keys::{self, Key};
use super::workspace::Change;

/// No one types this many keys between two reads, and no payload is shorter.
const LONG_BURST: usize = 24;

/// The text of keys that came all at once, if they are a paste from a terminal that does not bracket it.
fn pasted_text(events: &[Event], view: View) -> Option<String> {
    let character = |event: &Event| match Key::of(event.as_key_event()?) {
        Key::Plain(KeyCode::Char(c)) => Some(c),
        Key::Plain(KeyCode::Enter) | Key::Control('j') => Some('\n'),
        Key::Plain(KeyCode::Tab) => Some('\t'),
        _ => None,
    };
    let text: String = events.iter().map(character).collect::<Option<_>>()?;
    // A held key, or a few commands typed ahead over a slow link, are keys still.
    let held = text.chars().all(|c| text.starts_with(c));
    let is_command = |c: char| {
        c == '\n'
            || keys::action(view, Key::Plain(KeyCode::Char(c)))
                .is_some_and(|action| !matches!(action, Action::Quit | Action::Remove))
    };
    let typed_ahead =
        text.len() < LONG_BURST && (text.len() < 3 || text.starts_with('/') || text.chars().all(is_command));
    (!held && !typed_ahead).then_some(text)
}

impl App {
    /// Takes the events that arrived together.
    pub(super) fn handle(&mut self, mut events: Vec<Event>) {
        events.retain(|event| event.as_key_event().is_none_or(|key| key.kind != KeyEventKind::Release));
        let in_prompt = matches!(self.dialog, Some(Dialog::Prompt { .. })) && events.len() < 300;
        if let Some(text) = pasted_text(&events, self.view).filter(|_| !in_prompt) {
            return self.paste(text);
        }
        for event in events {
            match event {
                Event::Key(key) => self.key(Key::of(key)),
                Event::Paste(text) => self.paste(text),
                Event::Mouse(mouse) => self.mouse_event(mouse),
                _ => {}
            }
        }
    }

    fn key(&mut self, key: Key) {
        match self.dialog.take() {
            Some(dialog) => self.dialog_key(dialog, key),
            None => keys::action(self.view, key).into_iter().for_each(|action| self.act(action)),
        }
    }

    pub(super) fn paste(&mut self, pasted: String) {
        match &mut self.dialog {
            Some(Dialog::Prompt { text, .. }) if pasted.len() < 300 && !pasted.trim().contains(['\r', '\n']) => {
                text.push_str(pasted.trim())
            }
            _ => self.effects.push(Effect::Change(Change::Paste(pasted))),
        }
    }

    fn mouse_event(&mut self, event: MouseEvent) {
        let position = Position::new(event.column, event.row);
        let rows = match event.kind {
            MouseEventKind::ScrollUp => -3,
            MouseEventKind::ScrollDown => 3,
            MouseEventKind::Down(MouseButton::Left) => return self.click(position),
            _ => return,
        };
        match &mut self.dialog {
            Some(Dialog::Reader { scroll, .. }) => scroll.step(Motion::By(rows)),
            Some(_) => {}
            None if self.targets.detail.contains(position) => self.act(Action::ScrollDetail(rows)),
            None => self.act(Action::Move(Motion::By(rows))),
        }
    }

    fn click(&mut self, position: Position) {
        let (area, items) = &self.targets.list;
        let item = area.contains(position).then(|| *items.get(usize::from(position.y - area.y))?).flatten();
        let button = self.targets.buttons.iter().find(|(area, _)| area.contains(position)).map(|(_, action)| *action);
        let at = match (&mut self.dialog, self.view) {
            (Some(Dialog::Menu { at, .. }), _) => {
                *at = item.unwrap_or(*at);
                return self.key(Key::Plain(if item.is_some() { KeyCode::Enter } else { KeyCode::Esc }));
            }
            (Some(_), _) => return,
            (None, View::Welcome) => self.welcome.at,
            (None, View::Timeline) => self.timeline.cursor.at,
            (None, View::Findings) => self.findings.at,
            (None, View::Source) => self.source.cursor.at,
            (None, View::Tree | View::Summary) => self.tree.cursor.at,
        };
        // A second click on the same row opens it.
        let on_item = item
            .map(|item| if item == at { Action::Enter } else { Action::Move(Motion::By(item as isize - at as isize)) });
        button.or(on_item).into_iter().for_each(|action| self.act(action));
    }
}
