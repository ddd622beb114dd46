//! Writes an `Analysis` as text, JSON, Markdown, HTML or a reply, with a file for each format.
//!
//! Start reading at `write` below. `outline.rs` chooses what the formats for people show, and their sentences come
//! from `present`. `redacted.rs` reports on the redacted copy, and `diff.rs` compares two logins.

#[cfg(test)]
mod catalogue;
mod chart;
pub(crate) mod diff;
mod diff_fields;
mod html;
mod json;
mod json_groups;
mod json_oauth;
mod letter;
mod markdown;
mod markup;
mod outline;
mod overview;
pub(crate) mod redacted;
mod references;
pub(crate) mod reply;
mod safe_json;
mod svg;
pub(crate) mod text;

use std::io::{self, Write};

use crate::analysis::Analysis;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    #[default]
    Text,
    Json,
    Markdown,
    Html,
    Reply,
}

impl Format {
    /// Whether it is meant to be passed on, and so is redacted unless the user says otherwise.
    pub(crate) fn is_for_sharing(self) -> bool {
        matches!(self, Self::Markdown | Self::Html | Self::Reply)
    }
}

pub(crate) fn write(analysis: &Analysis, format: Format, style: text::Style) -> String {
    match format {
        Format::Text => text::write(analysis, style),
        Format::Json => safe_json::collect(|out| json::write(analysis, out)),
        Format::Markdown => markdown::write(analysis),
        Format::Html => html::write(analysis),
        Format::Reply => reply::write(analysis, &reply::Original::of(analysis), style.addressee),
    }
}

/// The same as `write`, but the JSON for a long log, which is the largest report by far, is never held whole.
pub(crate) fn write_to(out: &mut dyn Write, analysis: &Analysis, format: Format, style: text::Style) -> io::Result<()> {
    match format {
        Format::Json => json::write(analysis, out),
        _ => out.write_all(write(analysis, format, style).as_bytes()),
    }
}
