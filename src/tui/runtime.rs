//! The loop around the app: reads events, draws, and carries out effects. Long work runs on a thread.

use std::collections::VecDeque;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::Receiver;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::app::{App, Effect, View};
use super::dialog::{Dialog, Reading};
use super::menus::Content;
use super::terminal::{self, Terminal};
use super::workspace::{Change, Outcome, Workspace};
use crate::base::progress::Progress;
use crate::input::Capture;
use crate::system::clipboard::Clipboard;
use crate::system::files;
use crate::view::Tone;

/// What a live source sends while the screen is up.
pub(crate) enum Feed {
    /// `fleeting` says that it exists nowhere else, so that quitting would lose it.
    More { capture: Capture, fleeting: bool },
    /// What the source is doing, or how it ended.
    Status(String),
}

struct Job {
    thread: JoinHandle<(Workspace, Outcome)>,
    progress: Arc<Progress>,
    started: Instant,
    /// Live traffic cannot be read again, so its job is never cancelled.
    cancellable: bool,
}

/// Work that is done by now needs no progress line.
const NOTICEABLE: Duration = Duration::from_millis(150);

/// Runs until the user quits or a signal comes. Gives what was open, and the signal's number.
pub(crate) fn run(mut app: App, feed: Option<Receiver<Feed>>) -> io::Result<(Workspace, usize)> {
    let signal = Arc::new(AtomicUsize::new(0));
    #[cfg(unix)]
    signal_hook::flag::register_usize(
        signal_hook::consts::SIGHUP,
        signal.clone(),
        signal_hook::consts::SIGHUP as usize,
    )?;
    for &number in signal_hook::consts::TERM_SIGNALS {
        signal_hook::flag::register_usize(number, signal.clone(), number as usize)?;
    }
    if feed.is_some() {
        (app.view, app.live) = (View::Timeline, Some(String::new()));
    }
    let mut terminal = Terminal::open()?;
    let (mut clipboard, mut queue, mut job) = (Clipboard::default(), VecDeque::new(), None::<Job>);
    terminal.0.draw(|frame| app.draw(frame))?;
    std::thread::spawn(super::highlight::warm_up);
    while signal.load(Ordering::Relaxed) == 0 {
        // Keys wait for quick work, so that they act on its result.
        let hurried = job.as_ref().is_some_and(|job| job.started.elapsed() < NOTICEABLE);
        let events = if hurried {
            std::thread::sleep(Duration::from_millis(1));
            Vec::new()
        } else {
            terminal::read_events(Duration::from_millis(100))?
        };
        let mut changed = !events.is_empty();
        app.handle(events);
        for message in feed.iter().flat_map(Receiver::try_iter) {
            changed = true;
            take_feed(&mut app, message, &mut queue);
        }
        while !app.effects.is_empty() {
            match app.effects.remove(0) {
                Effect::Quit => return Ok((app.workspace, 0)),
                Effect::Change(change) => queue.push_back(change),
                Effect::Cancel => job.iter().filter(|job| job.cancellable).for_each(|job| job.progress.cancel()),
                Effect::Mouse(on) => terminal::set_mouse(on),
                Effect::ReadClipboard => match clipboard.read() {
                    Ok(text) => app.paste(text),
                    Err(reason) => app.say(Tone::Error, &crate::base::text::capitalize(&reason)),
                },
                Effect::Copy(label, content) => {
                    let went = clipboard.write(&crate::input::charset::decode(&content.make(&app.workspace).0).text)?;
                    app.say(Tone::Good, &format!("{label}: {went}."));
                }
                Effect::Save { content, path, overwrite } => app.save(content, &path, overwrite),
            }
        }
        if let Some(done) = job.take_if(|job| job.thread.is_finished()) {
            let (workspace, outcome) = done.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            app.changed(
                workspace,
                if done.progress.is_cancelled() { Outcome::Refused("Cancelled.".into()) } else { outcome },
            );
            changed = true;
        }
        job = job.or_else(|| Some(start(app.workspace.clone(), queue.pop_front()?)));
        app.working = job.as_ref().filter(|job| job.started.elapsed() >= NOTICEABLE).map(|job| job.progress.describe());
        if changed || app.working.is_some() {
            terminal.0.draw(|frame| app.draw(frame))?;
        }
    }
    Ok((app.workspace, signal.load(Ordering::Relaxed)))
}

fn take_feed(app: &mut App, message: Feed, queue: &mut VecDeque<Change>) {
    match message {
        Feed::Status(status) => app.live = Some(status),
        Feed::More { capture, fleeting } => {
            app.unsaved |= fleeting;
            match queue.back_mut() {
                Some(Change::Append(waiting)) => waiting.append(capture),
                _ => queue.push_back(Change::Append(capture)),
            }
        }
    }
}

fn start(mut workspace: Workspace, change: Change) -> Job {
    let (progress, cancellable) = (Arc::new(Progress::default()), !matches!(change, Change::Append(_)));
    let shared = progress.clone();
    workspace.options.now = jiff::Timestamp::now();
    let thread = std::thread::spawn(move || {
        let outcome = workspace.apply(change, &shared);
        (workspace, outcome)
    });
    Job { thread, progress, started: Instant::now(), cancellable }
}

impl App {
    pub(super) fn save(&mut self, content: Content, path: &Path, overwrite: bool) {
        let (bytes, account) = content.make(&self.workspace);
        match files::write_private(path, &bytes, overwrite) {
            Ok(()) => {
                self.unsaved &= !matches!(content, Content::Har | Content::RedactedHar);
                self.say(Tone::Good, &format!("Saved {}, readable by you alone.", path.display()));
                self.dialog =
                    (!account.is_empty()).then(|| Dialog::reader(Reading::Notice("The redacted copy", account)));
            }
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                let then = Effect::Save { content, path: path.to_owned(), overwrite: true };
                self.dialog =
                    Some(Dialog::Confirm { question: format!("{} exists. Replace it?", path.display()), then });
            }
            Err(error) => self.say(Tone::Error, &format!("Not saved. {}", files::named(path, error))),
        }
    }
}
