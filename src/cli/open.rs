//! `ssoscope [FILE]...`: the terminal UI, or a report where there is no terminal.

use std::io::IsTerminal;
use std::process::ExitCode;
use std::sync::mpsc::Receiver;

use super::inputs::Inputs;
use super::{Failure, check, console};
use crate::base::progress::Progress;
use crate::input::Capture;
use crate::tui::{self, App, Feed, Workspace};

#[derive(clap::Args)]
#[group(id = "open")]
pub(super) struct Arguments {
    #[command(flatten)]
    output: check::Output,
    #[command(flatten)]
    inputs: Inputs,
}

pub(super) fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    let Arguments { output, inputs } = arguments;
    if !std::io::stdout().is_terminal() || output.format.is_some() {
        return check::print(inputs.load()?, &output);
    }
    let workspace = match inputs.are_given() {
        true => inputs.load()?,
        false => Workspace::new(Capture::default(), inputs.settings.options()?, &Progress::default()),
    };
    show(App::new(workspace, console::wants_colour()), None).map(|(_, status)| status)
}

/// Runs the screen. Gives what was open at the end, and the exit status: 128 plus the number of any signal.
pub(super) fn show(app: App, feed: Option<Receiver<Feed>>) -> Result<(Workspace, ExitCode), Failure> {
    let (workspace, signal) = tui::run(app, feed).map_err(|error| format!("the terminal cannot be used: {error}"))?;
    Ok((workspace, ExitCode::from(if signal == 0 { 0 } else { 128 + signal as u8 })))
}
