//! Tells the formats apart by content, and hands each to its reader.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::sync::Arc;

use super::exchange::Export;
use super::saved::{FORMAT_VERSION, LogExtension};
use super::scan::{self, Scan};
use super::tracer::Tracer;
use super::{Capture, GapKind, Item, charset, har, json_items, layers, saz, unknown};
use crate::base::limits::{self, Limit};
use crate::base::progress::Progress;
use crate::base::text::count;

#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadError {
    #[error("{0}")]
    Io(io::Error),
    #[error(transparent)]
    Limit(#[from] Limit),
    #[error("the zip archive cannot be read ({0}); if it has a password or is cut off, unpack it first")]
    Zip(#[from] zip::result::ZipError),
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
    let left = std::cell::Cell::new(limits::STREAMED_BYTES);
    Reader { progress, left: &left, nesting: 0 }.read(&name.into(), input)
}

/// Reads text that is already decoded, so that an XML declaration in it no longer applies.
pub(crate) fn read_text(name: &str, text: &str) -> Result<Capture, ReadError> {
    if text.len() > limits::INPUT_BYTES {
        return Err(Limit::InputSize.into());
    }
    match is_export(text.as_bytes()) {
        true => read_export(&name.into(), text.as_bytes()),
        false => Ok(loose(&name.into(), scan::text(text), text.as_bytes())),
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    progress: &'a Progress,
    /// What is left of [`limits::STREAMED_BYTES`], over all members and layers.
    left: &'a std::cell::Cell<u64>,
    nesting: usize,
}

struct Metered<'a, R>(R, Reader<'a>);

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Reader { progress, left, .. } = self.1;
        if progress.is_cancelled() {
            return Err(io::Error::other("cancelled"));
        }
        let length = self.0.read(buffer)?;
        progress.add_bytes(length);
        left.set(left.get().checked_sub(length as u64).ok_or(io::Error::other(Limit::StreamedSize))?);
        Ok(length)
    }
}

/// Reads up to `limit` bytes. A compressed stream that stops early still gives its start.
fn read_up_to(input: impl Read, limit: usize, bytes: &mut Vec<u8>) -> io::Result<bool> {
    match input.take(limit as u64).read_to_end(bytes) {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(true),
        result => result.map(|_| false),
    }
}

impl Reader<'_> {
    fn deeper(self) -> Result<Self, Limit> {
        if self.nesting == limits::ARCHIVE_NESTING {
            Err(Limit::ArchiveNesting)
        } else {
            Ok(Self { nesting: self.nesting + 1, ..self })
        }
    }

    fn read(self, name: &Arc<str>, input: &mut dyn Read) -> Result<Capture, ReadError> {
        let mut input = Metered(input, self);
        let mut bytes = Vec::new();
        let mut cut = read_up_to(&mut input, 1 << 16, &mut bytes)?;
        if layers::is_gzip(&bytes) {
            return self.deeper()?.read(name, &mut flate2::read::MultiGzDecoder::new(bytes.as_slice().chain(input)));
        }
        if is_export(&bytes) {
            return read_export(name, BufReader::with_capacity(1 << 18, bytes.as_slice().chain(input)));
        }
        cut |= read_up_to(&mut input, limits::INPUT_BYTES + 1 - bytes.len(), &mut bytes)?;
        if bytes.len() > limits::INPUT_BYTES {
            return Err(Limit::InputSize.into());
        }
        if bytes.starts_with(b"PK\x03\x04") {
            return self.deeper()?.read_zip(name, &bytes);
        }
        if charset::is_wide(&bytes) && is_export(charset::decode(&bytes[..bytes.len().min(1 << 17)]).text.as_bytes()) {
            return read_export(name, charset::decode(&bytes).text.as_bytes());
        }
        let mut capture = loose(name, scan::bytes(&bytes), &bytes);
        if cut {
            capture.note(GapKind::Incomplete, name, "the compressed file is cut off", "Get the whole file.");
        }
        Ok(capture)
    }

    fn read_zip(self, name: &Arc<str>, bytes: &[u8]) -> Result<Capture, ReadError> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
        if archive.len() > limits::ARCHIVE_MEMBERS {
            return Err(Limit::ArchiveMembers.into());
        }
        let names = archive.file_names().map(|name| name.map(String::from)).collect::<Result<Vec<_>, _>>()?;
        let mut sessions: Vec<(u64, &str)> = names.iter().filter_map(|member| saz::session_of(member)).collect();
        if !sessions.is_empty() {
            sessions.sort_unstable();
            return self.read_saz(name, &mut archive, &sessions);
        }
        let mut capture = Capture::default();
        for member in names.iter().filter(|member| !member.ends_with('/') && !member.starts_with("__MACOSX/")) {
            let label: Arc<str> = format!("{name}/{member}").into();
            match self.read(&label, &mut archive.by_name(member)?) {
                // Notes and screenshots travel with a capture; they are no fault.
                Ok(part) if part.items.is_empty() && part.gaps.iter().all(|gap| gap.kind == GapKind::Unrecognised) => {}
                Ok(part) => capture.append(part),
                Err(ReadError::Limit(limit)) if limit != Limit::StreamedSize => capture.note_limit(&label, limit),
                Err(error) => return Err(error),
            }
        }
        if capture.items.is_empty() && capture.gaps.is_empty() {
            let seen = format!("a zip archive of {}, none with a capture or a payload", count(names.len(), "member"));
            capture.note(GapKind::Unrecognised, name, seen, "Give the HAR file or the message itself.");
        }
        Ok(capture)
    }

    fn read_saz(
        self,
        name: &Arc<str>,
        archive: &mut zip::ZipArchive<Cursor<&[u8]>>,
        sessions: &[(u64, &str)],
    ) -> Result<Capture, ReadError> {
        let mut export = Export::new(name);
        for (_, stem) in sessions {
            let mut member = |ending: &str| -> Result<Vec<u8>, ReadError> {
                let mut bytes = Vec::new();
                match archive.by_name(&format!("{stem}{ending}")) {
                    Ok(file) => drop(read_up_to(Metered(file, self), limits::INFLATED_BYTES, &mut bytes)?),
                    Err(zip::result::ZipError::FileNotFound) => {}
                    Err(error) => return Err(error.into()),
                }
                Ok(bytes)
            };
            match saz::exchange(&member("_c.txt")?, &member("_s.txt")?, &member("_m.xml")?) {
                Ok(Some(exchange)) => export.add(exchange, Vec::new()),
                Ok(None) => {}
                Err(limit) => export.capture.note_limit(name, limit),
            }
        }
        if export.capture.items.is_empty() {
            let advice = "Turn on HTTPS decryption in Fiddler, and capture the login again.";
            export.capture.note(GapKind::Unrecognised, name, "a Fiddler archive of encrypted tunnels only", advice);
        }
        Ok(export.finish(false))
    }
}

/// Whether the text starts as a HAR or a SAML-tracer export does.
fn is_export(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(1 << 16)];
    let head = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head).trim_ascii_start();
    if !head.starts_with(b"{") && !head.starts_with(b"[") {
        return false;
    }
    let compact: String = head.iter().filter(|byte| byte.is_ascii_graphic()).map(|&byte| char::from(byte)).collect();
    let listed = compact.starts_with("[{")
        || compact[1..].trim_start_matches(|c: char| c == '"' || c.is_ascii_digit()).starts_with(":{");
    compact.contains("\"log\":{")
        && ["\"entries\":[", "\"pages\":[", "\"creator\":{"].iter().any(|key| compact.contains(key))
        || compact.contains("\"requests\":[") && compact.contains("\"method\":")
        || listed && compact.contains("\"request\":{") && compact.contains("\"startedDateTime\":")
}

fn read_export(name: &Arc<str>, input: impl BufRead) -> Result<Capture, ReadError> {
    let mut export = Export::new(name);
    let mut tracer = None;
    let mut unreadable = 0;
    let outline = json_items::for_each(input, |item| {
        let item = charset::lenient(item);
        match serde_json::from_str::<har::Entry>(&item) {
            Ok(entry) => entry.add_to(&mut export),
            Err(_) => match serde_json::from_str::<serde_json::Value>(&item) {
                Ok(request) if request["url"].is_string() => {
                    tracer.get_or_insert_with(Tracer::new).add(&request, &mut export)
                }
                // A hand-edited entry may still hold a payload.
                _ => {
                    let found = loose(name, scan::text(&item), b"").items;
                    unreadable += usize::from(!found.is_empty() || item.contains("\"url\""));
                    export.capture.items.extend(found);
                }
            },
        }
    })?;
    let saved = LogExtension::find(&outline.rest);
    if let Some(version) = saved.as_ref().map(|saved| saved.version).filter(|version| *version > FORMAT_VERSION) {
        return Err(ReadError::NewerFormat(version));
    }
    if outline.cut {
        let text = format!("the file is cut off after {}", count(export.capture.items.len(), "request"));
        export.incomplete(text, "Get the whole file; zip it if mail or chat shortens it.");
    }
    if unreadable > 0 {
        export.incomplete(
            format!("{} in the file could not be read as JSON", count(unreadable, "request")),
            "Export again, and do not edit the file.",
        );
    }
    if outline.elided {
        export.incomplete("a body larger than 16 MiB was left out", "No action is needed unless a message was in it.");
    }
    let mut capture = export.finish(saved.is_some());
    capture.gaps.extend(saved.into_iter().flat_map(|saved| saved.gaps));
    if capture.items.is_empty() {
        let advice = "Open the browser's network log before the login starts, and turn on Preserve log.";
        capture.note(GapKind::Unrecognised, name, "a capture with no requests in it", advice);
    }
    Ok(capture)
}

fn loose(name: &Arc<str>, scan: Scan, input: &[u8]) -> Capture {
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
