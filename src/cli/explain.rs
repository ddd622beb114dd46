//! `ssoscope explain`

use std::process::ExitCode;

use super::{Failure, console};
use crate::view::{Sheet, docs};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ssoscope explain audience-mismatch
  ssoscope explain Conditions/@NotOnOrAfter
  ssoscope explain urn:oasis:names:tc:SAML:2.0:status:NoPassive")]
pub(super) struct Arguments {
    /// Without one, every finding code is listed
    #[arg(value_name = "CODE|FIELD|URN")]
    topic: Option<String>,
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Failure> {
    let style = console::style();
    let mut sheet = Sheet::new(style.width);
    match &arguments.topic {
        Some(topic) => docs::topic(&mut sheet, topic.trim())?,
        None => docs::all_codes(&mut sheet),
    }
    console::print(sheet.render(style.colour)).map(|()| ExitCode::SUCCESS)
}
