//! `ssoscope completions` and `ssoscope man`

use std::process::ExitCode;

use clap::CommandFactory;

use super::{Cli, Failure, console};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  ssoscope completions bash > ~/.local/share/bash-completion/completions/ssoscope")]
pub(super) struct Arguments {
    shell: clap_complete::Shell,
}

pub(super) fn completions(arguments: &Arguments) -> Result<ExitCode, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "ssoscope", &mut script);
    console::print(script).map(|()| ExitCode::SUCCESS)
}

/// One page, with a section for each subcommand.
pub(super) fn manual() -> Result<ExitCode, Failure> {
    let (mut page, mut command) = (Vec::new(), Cli::command());
    command.build();
    clap_mangen::Man::new(command.clone()).render(&mut page).map_err(|error| error.to_string())?;
    for subcommand in command.get_subcommands().filter(|own| own.get_name() != "help") {
        // The options that all share are described once, above.
        let shared = |argument: &clap::Arg| {
            argument.get_long().is_some()
                && command
                    .get_arguments()
                    .any(|own| own.get_long() == argument.get_long() && own.get_help() == argument.get_help())
        };
        let own =
            subcommand.clone().mut_args(|argument| if shared(&argument) { argument.hide(true) } else { argument });
        let (manual, mut section) = (clap_mangen::Man::new(own), Vec::new());
        manual
            .render_description_section(&mut section)
            .and_then(|()| manual.render_options_section(&mut section))
            .map_err(|error| error.to_string())?;
        page.extend(format!(".SH \"SSOSCOPE {}\"\n", subcommand.get_name().to_uppercase()).bytes());
        page.extend(
            String::from_utf8_lossy(&section)
                .lines()
                .filter(|line| !line.starts_with(".SH"))
                .flat_map(|line| line.bytes().chain([b'\n'])),
        );
    }
    console::print(page).map(|()| ExitCode::SUCCESS)
}
