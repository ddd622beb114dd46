//! Tells the formats apart by content, and hands each to its reader.

use std::io::{self, BufReader, Read};
use std::sync::Arc;

use super::archive::{self, Archive, Unreadable};
use super::scan::{self, Scan};
use super::stream::{Meter, Metered, Salvaged};
use super::{Capture, GapKind, Item, charset, json_export, layers, saz, unknown};
use crate::base::limits::{self, Limit};
use crate::base::progress::Progress;
use crate::base::text::count;

pub(super) const GET_WHOLE_FILE: &str = "Get the whole file again.";

#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadError {
    #[error("{0}")]
    Io(io::Error),
    #[error(transparent)]
    Limit(#[from] Limit),
    #[error(transparent)]
    Member(#[from] Unreadable),
    #[error("it was saved in format version {0}, which needs a newer ssoscope")]
    NewerFormat(u32),
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        error.downcast::<Limit>().map_or_else(Self::Io, Self::Limit)
    }
}

/// Reads one input of any kind. `name` labels it in findings.
pub(crate) fn read(name: &str, input: &mut dyn Read, progress: &Progress) -> Result<Capture, ReadError> {
    Reader { meter: &Meter::new(progress), nesting: 0 }.read(&name.into(), input)
}

/// Reads text that is already decoded, so that an XML declaration in it no longer applies.
pub(crate) fn read_text(name: &str, text: &str) -> Result<Capture, ReadError> {
    if text.len() > limits::INPUT_BYTES {
        return Err(Limit::InputSize.into());
    }
    match json_export::is_one(text.as_bytes()) {
        true => json_export::read(&name.into(), text.as_bytes()),
        false => Ok(loose(&name.into(), scan::text(text), text.as_bytes())),
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    meter: &'a Meter<'a>,
    nesting: usize,
}

impl Reader<'_> {
    fn deeper(self) -> Result<Self, Limit> {
        if self.nesting == limits::ARCHIVE_NESTING {
            return Err(Limit::ArchiveNesting);
        }
        Ok(Self { nesting: self.nesting + 1, ..self })
    }

    fn read(self, name: &Arc<str>, input: &mut dyn Read) -> Result<Capture, ReadError> {
        let mut input = Metered(input, self.meter);
        let mut bytes = Vec::new();
        input.by_ref().take(json_export::HEAD_BYTES as u64).read_to_end(&mut bytes)?;
        if layers::is_gzip(&bytes) {
            return self
                .deeper()?
                .read_compressed(name, flate2::read::MultiGzDecoder::new(bytes.as_slice().chain(input)));
        }
        if json_export::is_one(&bytes) {
            return json_export::read(name, BufReader::with_capacity(1 << 18, bytes.as_slice().chain(input)));
        }
        input.by_ref().take((limits::INPUT_BYTES - bytes.len()) as u64).read_to_end(&mut bytes)?;
        if input.read(&mut [0])? > 0 {
            return Err(Limit::InputSize.into());
        }
        if bytes.starts_with(archive::SIGNATURE) {
            return self.deeper()?.read_zip(name, &bytes);
        }
        let head = &bytes[..bytes.len().min(2 * json_export::HEAD_BYTES)];
        if charset::is_wide(head) && json_export::is_one(charset::decode(head).text.as_bytes()) {
            return json_export::read(name, charset::decode(&bytes).text.as_bytes());
        }
        Ok(loose(name, scan::bytes(&bytes), &bytes))
    }

    fn read_compressed(self, name: &Arc<str>, decoder: impl Read) -> Result<Capture, ReadError> {
        let mut decoder = Salvaged::new(decoder);
        let mut capture = self.read(name, &mut decoder)?;
        if decoder.damaged {
            capture.gaps.retain(|gap| gap.kind != GapKind::Unrecognised);
            capture.note(GapKind::Incomplete, name, "the compressed file is cut off or damaged", GET_WHOLE_FILE);
        }
        Ok(capture)
    }

    fn read_zip(self, name: &Arc<str>, bytes: &[u8]) -> Result<Capture, ReadError> {
        let mut archive = Archive::open(bytes)?;
        let mut capture = match saz::read(name, &mut archive, self.meter)? {
            Some(capture) => capture,
            None => self.read_members(name, &mut archive)?,
        };
        let members = count(archive.names.len(), "member");
        if archive.is_cut() {
            capture.note(GapKind::Incomplete, name, format!("the archive is cut off after {members}"), GET_WHOLE_FILE);
        } else if capture.items.is_empty() && capture.gaps.is_empty() {
            let seen = format!("a zip archive of {members}, none with a capture or a payload");
            capture.note(GapKind::Unrecognised, name, seen, "Give the HAR file or the message itself.");
        }
        Ok(capture)
    }

    fn read_members(self, name: &str, archive: &mut Archive) -> Result<Capture, ReadError> {
        let mut capture = Capture::default();
        for index in 0..archive.names.len() {
            let member = &archive.names[index];
            if member.ends_with('/') || member.starts_with("__MACOSX/") {
                continue;
            }
            let label: Arc<str> = format!("{name}/{member}").into();
            match archive.member(index).map_err(ReadError::from).and_then(|file| self.read_compressed(&label, file)) {
                // Notes and screenshots travel with a capture; they are no fault.
                Ok(part) if part.items.is_empty() && part.gaps.iter().all(|gap| gap.kind == GapKind::Unrecognised) => {}
                Ok(part) => capture.append(part),
                Err(ReadError::Limit(limit)) if limit != Limit::StreamedSize => capture.note_limit(&label, limit),
                Err(ReadError::Member(why)) => {
                    capture.note(GapKind::Incomplete, &label, why.to_string(), "Give the unpacked file.")
                }
                Err(error) => return Err(error),
            }
            if capture.items.len() > limits::ITEMS {
                return Err(Limit::Items.into());
            }
        }
        Ok(capture)
    }
}

/// The payloads of a text that has no HTTP exchanges in it, or else what `input` is.
pub(super) fn loose(name: &Arc<str>, scan: Scan, input: &[u8]) -> Capture {
    let mut capture = Capture::default();
    if scan.payloads.is_empty() && scan.limits.is_empty() {
        let (seen, advice) = unknown::describe(input);
        capture.note(GapKind::Unrecognised, name, seen, advice);
    }
    scan.limits.into_iter().for_each(|limit| capture.note_limit(name, limit));
    for mut payload in scan.payloads {
        payload.origin.source = name.clone();
        capture.items.push(Item::Loose(Arc::new(payload)));
    }
    capture
}
