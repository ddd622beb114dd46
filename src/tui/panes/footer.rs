//! The last rows: a prompt, a question, a status, or the key bar.

use crate::base::text::{visible, width};
use crate::tui::app::App;
use crate::tui::dialog::{Dialog, Purpose, Reading};
use crate::tui::keys;
use crate::view::{Line, Sheet, Tone};

pub(in crate::tui) fn lines(app: &App, columns: usize) -> Vec<Line> {
    let mut sheet = Sheet::new(columns - 1);
    sheet.indent = 1;
    let keys: Vec<(&str, &str)> = match &app.dialog {
        Some(Dialog::Prompt { purpose, text }) => return vec![prompt(purpose, text, columns)],
        Some(Dialog::Confirm { question, .. }) => {
            sheet.text(Tone::Warning, question);
            vec![("y", "yes"), ("any other key", "no")]
        }
        Some(Dialog::Menu { choices, .. }) if choices.iter().all(|choice| choice.key.is_ascii_digit()) => {
            vec![("number or Enter", "choose"), ("Esc", "look again")]
        }
        Some(Dialog::Reader { .. }) if app.player.is_some() => {
            keys::lesson_bar(app.mode()).chain([("↑↓", "scroll"), ("Esc", "close")]).collect()
        }
        Some(Dialog::Menu { .. }) => vec![("letter or Enter", "choose"), ("Esc", "close")],
        Some(Dialog::Reader { reading: Reading::Signed(_), .. }) => {
            vec![("↑↓", "scroll"), ("y", "copy"), ("s", "save"), ("Esc", "close")]
        }
        Some(Dialog::Reader { .. }) => vec![("↑↓", "scroll"), ("Esc", "close")],
        None => (app.came_from.is_some() || app.zoomed)
            .then_some(("Esc", "back"))
            .into_iter()
            .chain(keys::bar(app.view, app.mode()))
            .collect(),
    };
    match (&app.working, &app.status, &app.live) {
        (Some(progress), ..) => sheet.text(Tone::Accent, &format!("Working: {progress}. Esc cancels.")),
        (_, Some((tone, status)), _) => sheet.text(*tone, status),
        (.., Some(live)) => sheet.text(Tone::Accent, live),
        _ => {}
    }
    sheet.lines.truncate(3);
    sheet.lines.push(bar(keys, columns));
    sheet.lines
}

/// Help and quit come last, and stay when room is short.
fn bar(mut keys: Vec<(&str, &str)>, columns: usize) -> Line {
    while keys.len() > 2 && keys.iter().map(|(key, word)| width(key) + width(word) + 3).sum::<usize>() > columns + 1 {
        keys.remove(keys.len() - 3);
    }
    keys.into_iter().fold(Line::default(), |line, (key, word)| {
        line.with(Tone::Strong, &format!(" {key} ")).with(Tone::Dim, &format!("{word} "))
    })
}

fn prompt(purpose: &Purpose, text: &str, columns: usize) -> Line {
    let label = crate::base::text::fit(purpose.label(), columns - 12);
    let typed = if matches!(purpose, Purpose::Passphrase(_)) {
        "•".repeat(text.chars().count())
    } else {
        visible(text).into_owned()
    };
    // The end stays in view, where the typing is.
    let start = typed.char_indices().map(|(at, _)| at).find(|&at| width(&typed[at..]) + width(&label) + 2 <= columns);
    Line::of(Tone::Strong, &format!(" {label}")).with(Tone::Plain, &typed[start.unwrap_or(0)..])
}
