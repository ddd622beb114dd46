//! The exports that are JSON: HAR, SAML-tracer and SAML Chrome Panel.

use std::collections::HashSet;
use std::io::BufRead;
use std::sync::Arc;

use super::export::Export;
use super::read::{ReadError, loose};
use super::saved::{FORMAT_VERSION, LogExtension};
use super::tracer::Tracer;
use super::{Capture, GapKind, Item, Origin, charset, har, json_items, scan, wrapping};
use crate::base::text::count;

/// How much of a file tells its format.
pub(super) const HEAD_BYTES: usize = 1 << 16;

/// Whether UTF-8 text starts as an export does.
pub(super) fn is_one(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    if charset::is_wide(head) || !head.trim_ascii_start().iter().take(64).any(|byte| matches!(byte, b'{' | b'[')) {
        return false;
    }
    let mut compact = wrapping::without_colours(&String::from_utf8_lossy(head));
    compact.retain(|c| c.is_ascii_graphic());
    // A ticket or a chat may have put a code fence around it.
    let json =
        compact.strip_prefix("```").map_or(compact.as_str(), |rest| rest.trim_start_matches(char::is_alphabetic));
    let Some(inside) = json.strip_prefix(['{', '[']).filter(|inside| inside.starts_with(['"', '{'])) else {
        return false;
    };
    let has = |part: &str| json.contains(part);
    let is_har = has("\"log\":{") && ["\"entries\":[", "\"pages\":[", "\"creator\":{"].into_iter().any(has);
    let is_tracer = has("\"requests\":[") && (has("\"method\":") || inside.starts_with("\"requests\":[]"));
    let is_listed =
        json.starts_with("[{") || inside.trim_start_matches(|c: char| c == '"' || c.is_ascii_digit()).starts_with(":{");
    is_har || is_tracer || is_listed && has("\"request\":{") && has("\"startedDateTime\":")
}

pub(super) fn read(name: &Arc<str>, input: impl BufRead) -> Result<Capture, ReadError> {
    let mut export = Export::new(name);
    let mut tracer = None;
    let mut unreadable = 0;
    let outline = json_items::for_each(input, |item, longest| {
        if har::add_with_large_body(item, longest, &mut export) {
            return export.check_size();
        }
        let item = charset::lenient(item);
        if let Ok(entry) = serde_json::from_str::<har::Entry>(&item) {
            entry.add_to(&mut export, None);
        } else if let Some(request) = serde_json::from_str(&item).ok().filter(Tracer::wrote) {
            tracer.get_or_insert_with(Tracer::new).add(&request, &mut export);
        } else {
            // A hand-edited entry may still hold a payload.
            let found = loose(name, scan::text(&item), b"").items;
            unreadable += usize::from(!found.is_empty() || item.contains("\"url\""));
            export.capture.items.extend(found);
        }
        export.check_size()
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
        let text = format!("{} in the file could not be read as JSON", count(unreadable, "request"));
        export.incomplete(text, "Export again, and do not edit the file.");
    }
    if outline.elided {
        export.body_left_out();
    }
    let mut capture = export.finish(saved.is_some());
    match saved {
        Some(saved) => capture.gaps.extend(saved.gaps),
        None => [outline.rest, outline.unfinished].iter().for_each(|text| add_strays(&mut capture, name, text)),
    }
    if capture.items.is_empty() && !outline.cut {
        let advice = "Open the browser's network log before the login starts, and turn on Preserve log.";
        capture.note(GapKind::Unrecognised, name, "a capture with no requests in it", advice);
    }
    Ok(capture)
}

/// Adds the whole messages that stand in no whole entry: the file is cut there, or has lost its braces.
fn add_strays(capture: &mut Capture, name: &Arc<str>, text: &[u8]) {
    let found = scan::text(&charset::lenient(text)).payloads;
    if found.is_empty() {
        return;
    }
    let known: HashSet<Arc<str>> = capture.payloads().map(|payload| payload.text.clone()).collect();
    for mut payload in found.into_iter().filter(|payload| payload.closed && !known.contains(&payload.text)) {
        payload.origin = Origin { source: name.clone(), line: None, logged: None };
        capture.items.push(Item::Loose(Arc::new(payload)));
    }
}
