//! `ssoscope check`

use std::process::ExitCode;
use std::sync::Arc;

use super::filters::Filters;
use super::inputs::Inputs;
use super::{Failure, console};
use crate::case::Workspace;
use crate::report::reply::Addressee;
use crate::report::text::Style;
use crate::report::{self, Format, redacted};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ssoscope check --metadata idp.xml login.har
  ssoscope check --cert idp.pem --at 2026-03-10T09:30:00Z request.txt response.b64
  ssoscope check --format reply login.har
  ssoscope check --format html login.har pdp.log > report.html

Exit status: 0 no error was found, 1 an error was found, 2 nothing could be checked.")]
pub(super) struct Arguments {
    #[command(flatten)]
    pub(super) output: Output,
    #[command(flatten)]
    inputs: Inputs,
}

#[derive(clap::Args)]
pub(super) struct Output {
    /// The format of the report. `reply` is a message to the person who must fix the problem. Replies, Markdown and
    /// HTML are redacted
    #[arg(long, value_enum)]
    pub(super) format: Option<Format>,
    /// Who the reply is for, if either the application or the identity provider could fix the problem
    #[arg(long, value_enum, value_name = "PARTY")]
    to: Option<Addressee>,
    /// Do not redact a reply, a Markdown report or an HTML report
    #[arg(long)]
    no_redact: bool,
    /// List every finding, including repeats, minor notes and the findings of each login
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    pub(super) filters: Filters,
}

pub(super) fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    let workspace = arguments.inputs.read()?;
    let Some(reason) = workspace.analysis.why_empty(&workspace.capture) else {
        return print(workspace, &arguments.output);
    };
    // There is still something to ask the customer for.
    if arguments.output.format == Some(Format::Reply) {
        console::print(report::write(&workspace.analysis, Format::Reply, Style::default()))?;
    }
    Err(reason)
}

pub(super) fn print(mut workspace: Workspace, output: &Output) -> Result<ExitCode, Failure> {
    let (format, style) =
        (output.format.unwrap_or_default(), Style { everything: output.all, addressee: output.to, ..console::style() });
    let chosen = output.filters.logins(&workspace.analysis)?;
    // The copy is made of the whole capture, since the findings of one login depend on the others.
    let redacted = (format.is_for_sharing() && !output.no_redact)
        .then(|| redacted::redacted_report(&workspace.capture, &workspace.analysis, chosen.clone(), format, style))
        .transpose()
        .map_err(|error| error.to_string())?;
    if let Some(logins) = chosen {
        let whole = Arc::into_inner(std::mem::take(&mut workspace.analysis)).ok_or("the analysis is still in use")?;
        workspace.analysis = Arc::new(whole.narrowed(logins));
    }
    match redacted {
        Some(report) => console::print(report)?,
        None => console::print_with(|out| report::write_to(out, &workspace.analysis, format, style))?,
    }
    let status = u8::from(workspace.analysis.cause().is_some());
    // Freeing thousands of trees one by one would only delay the exit.
    std::mem::forget(workspace);
    Ok(status.into())
}
