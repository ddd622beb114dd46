//! What can lie over a view: a prompt, a question, a menu, or a text to read.

use std::path::PathBuf;

use crossterm::event::KeyCode;

use super::action::{Action, Direction};
use super::app::{App, Effect, View};
use super::keys::{self, Key};
use super::list::Scroll;
use super::menus::{Choice, Content, Deed};
use super::workspace::Change;
use crate::analysis::Analysis;
use crate::base::time::{parse_duration, parse_instant, shift};
use crate::view::{Line, Tone};

pub(super) enum Dialog {
    Prompt { purpose: Purpose, text: String },
    Confirm { question: String, then: Effect },
    Menu { title: &'static str, choices: Vec<Choice>, at: usize },
    Reader { reading: Reading, scroll: Scroll },
}

pub(super) enum Purpose {
    Search,
    Open,
    Judge,
    Passphrase(Vec<u8>),
    Save(Content),
}

pub(super) enum Reading {
    Help,
    Exchange(usize),
    /// The bytes behind a signature of the current message.
    Signed(usize),
    Notice(&'static str, Vec<Line>),
}

impl Purpose {
    pub(super) fn label(&self) -> &'static str {
        match self {
            Self::Search => "/",
            Self::Open => "Open file: ",
            Self::Judge => "Judge at (RFC 3339, now, +5m, -30s; empty resets): ",
            Self::Passphrase(_) => "Passphrase of the key: ",
            Self::Save(_) => "Save as: ",
        }
    }
}

impl Dialog {
    pub(super) fn prompt(purpose: Purpose, text: &str) -> Self {
        Self::Prompt { purpose, text: text.to_owned() }
    }

    pub(super) fn reader(reading: Reading) -> Self {
        Self::Reader { reading, scroll: Scroll::default() }
    }

    /// Points at the same thing in a new analysis, or says that it is gone.
    pub(super) fn follow(&mut self, old: &Analysis, new: &Analysis, same_message: bool) -> bool {
        match self {
            Self::Reader { reading: Reading::Exchange(index), .. } => {
                let moved =
                    new.flow.exchanges.iter().position(|own| std::sync::Arc::ptr_eq(own, &old.flow.exchanges[*index]));
                moved.map(|moved| *index = moved).is_some()
            }
            Self::Reader { reading: Reading::Signed(_), .. } => same_message,
            _ => true,
        }
    }
}

fn expand_home(text: &str) -> PathBuf {
    let text = text.trim().trim_matches(['\'', '"']);
    text.strip_prefix("~/").zip(std::env::home_dir()).map_or_else(|| text.into(), |(rest, home)| home.join(rest))
}

impl App {
    pub(super) fn dialog_key(&mut self, mut dialog: Dialog, key: Key) {
        let action = keys::action(View::Tree, key);
        match (&mut dialog, key) {
            (_, Key::Plain(KeyCode::Esc) | Key::Control('c')) => return,
            (Dialog::Prompt { text, .. }, Key::Plain(KeyCode::Char(c))) => text.push(c),
            (Dialog::Prompt { text, .. }, Key::Plain(KeyCode::Backspace)) => drop(text.pop()),
            (Dialog::Prompt { text, .. }, Key::Control('u')) => text.clear(),
            (Dialog::Prompt { .. }, Key::Control('v')) => self.effects.push(Effect::ReadClipboard),
            (Dialog::Prompt { purpose, text }, Key::Plain(KeyCode::Enter)) => {
                return self.submit(std::mem::replace(purpose, Purpose::Search), text);
            }
            (Dialog::Prompt { .. }, _) => {}
            (Dialog::Confirm { then, .. }, Key::Plain(KeyCode::Char('y' | 'Y'))) => {
                return self.effects.push(then.clone());
            }
            (Dialog::Confirm { then: Effect::Quit, .. }, _) if action == Some(Action::Save) => {
                return self.act(Action::Save);
            }
            (Dialog::Confirm { .. }, _) => return,
            (Dialog::Menu { choices, at, .. }, _) => {
                let by_letter = choices.iter().position(|choice| key == Key::Plain(KeyCode::Char(choice.key)));
                match (by_letter.or((action == Some(Action::Enter)).then_some(*at)), action) {
                    (Some(chosen), _) if chosen < choices.len() => return self.choose(choices.swap_remove(chosen)),
                    (_, Some(Action::Move(motion))) => *at = motion.apply(*at, choices.len().saturating_sub(1), 5),
                    (_, Some(Action::Quit | Action::Back)) => return,
                    _ => {}
                }
            }
            (Dialog::Reader { reading, scroll }, _) => match action {
                Some(Action::Move(motion)) => scroll.step(motion),
                Some(Action::Copy) if matches!(reading, Reading::Signed(_)) => return self.act(Action::Copy),
                Some(Action::Save) if matches!(reading, Reading::Signed(_)) => return self.act(Action::Save),
                Some(Action::Quit | Action::Back | Action::Enter | Action::Help | Action::Http | Action::Canonical) => {
                    return;
                }
                Some(action @ (Action::Show(_) | Action::Paste)) => return self.act(action),
                // A hint is read beside the text that is open; any other cue replaces it as it sees fit.
                Some(action @ Action::Lesson(_)) => {
                    self.dialog = Some(dialog);
                    return self.act(action);
                }
                _ => {}
            },
        }
        self.dialog = Some(dialog);
    }

    fn choose(&mut self, choice: Choice) {
        match choice.deed {
            Deed::Copy(label, content) => self.effects.push(Effect::Copy(label, content)),
            Deed::Save(content, name) => self.dialog = Some(Dialog::prompt(Purpose::Save(content), name)),
            Deed::Act(action) => self.act(action),
        }
    }

    fn submit(&mut self, purpose: Purpose, text: &str) {
        let change = match purpose {
            Purpose::Search => {
                self.query = if text.is_empty() { std::mem::take(&mut self.query) } else { text.to_owned() };
                return self.next_match(Direction::Forward);
            }
            Purpose::Judge if text.trim().is_empty() => Change::Judge(None),
            Purpose::Judge => match self.instant(text.trim()) {
                Ok(instant) => Change::Judge(Some(instant)),
                Err(reason) => return self.say(Tone::Error, &crate::base::text::capitalize(&reason)),
            },
            Purpose::Open | Purpose::Save(_) if text.trim().is_empty() => return,
            Purpose::Open => Change::Open(expand_home(text)),
            Purpose::Passphrase(key) => Change::Unlock(key, text.to_owned()),
            Purpose::Save(content) => {
                return self.effects.push(Effect::Save { content, path: expand_home(text), overwrite: false });
            }
        };
        self.effects.push(Effect::Change(change));
    }

    /// An instant, or a distance from the one at which the current message is judged.
    fn instant(&self, text: &str) -> Result<jiff::Timestamp, String> {
        let now = self.workspace.options.now;
        let from = self.workspace.analysis.judged.get(self.message).map_or(now, |judged| judged.instant);
        match text.split_at_checked(1) {
            Some(("+", distance)) => Ok(shift(from, parse_duration(distance)?)),
            Some(("-", distance)) => Ok(shift(from, -parse_duration(distance)?)),
            _ => parse_instant(text, now),
        }
    }
}
