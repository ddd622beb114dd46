//! Well-known identifiers: their short names and meanings, and which one a typo was meant to be.

use std::ops::Range;
use std::sync::{LazyLock, OnceLock};

use foldhash::HashMap;
use serde::Deserialize;
use serde::de::value::{Error, StrDeserializer};

use crate::base::text::split_at_offsets;

#[derive(Debug, Deserialize)]
pub(crate) struct Uri {
    pub(crate) id: String,
    pub(crate) short: String,
    pub(crate) meaning: String,
    /// Who must change or do what.
    /// What Adobe Pass does with it.
    pub(crate) adobe: Option<String>,
    pub(crate) advice: Option<String>,
    pub(crate) spec: Option<String>,
}

/// What an identifier names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    Algorithm,
    Attribute,
    AttributeFormat,
    AuthnContext,
    Binding,
    Category,
    Confirmation,
    Consent,
    DataType,
    LogoutReason,
    NameIdFormat,
    Namespace,
    Obligation,
    Status,
    Other,
}

/// One line of the file. Parsing them all would take longer than checking a message.
struct Entry {
    id: &'static str,
    kind: Kind,
    line: &'static str,
    parsed: OnceLock<Option<Uri>>,
}

const FILE: &str = include_str!("../../assets/reference/uris.toml");

static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let lines = split_at_offsets(FILE, memchr::memchr_iter(b'\n', FILE.as_bytes()));
    lines.map(str::trim_ascii_end).filter_map(Entry::read).collect()
});
static BY_ID: LazyLock<HashMap<&str, &Entry>> =
    LazyLock::new(|| ENTRIES.iter().map(|entry| (entry.id, entry)).collect());

impl Entry {
    fn read(line: &'static str) -> Option<Self> {
        let (id, rest) = line.strip_prefix("  { id = \"")?.split_once('"')?;
        let (kind, _) = rest.strip_prefix(", kind = \"")?.split_once('"')?;
        let kind = Kind::deserialize(StrDeserializer::<Error>::new(kind)).ok()?;
        Some(Self { id, kind, line: line.trim_end_matches(','), parsed: OnceLock::new() })
    }

    fn uri(&self) -> Option<&Uri> {
        let parse = || toml::from_str::<HashMap<String, Uri>>(&format!("uri = {}", self.line)).ok()?.remove("uri");
        self.parsed.get_or_init(parse).as_ref()
    }
}

pub(crate) fn is_known(id: &str) -> bool {
    BY_ID.contains_key(id)
}

pub(crate) fn find(id: &str) -> Option<&'static Uri> {
    BY_ID.get(id)?.uri()
}

/// The short name of a known identifier; any other value as it is.
pub(crate) fn short(id: &str) -> &str {
    find(id).map_or(id, |uri| &uri.short)
}

pub(crate) fn by_short_name(name: &str) -> impl Iterator<Item = &'static Uri> {
    ENTRIES.iter().filter_map(Entry::uri).filter(move |uri| uri.short.eq_ignore_ascii_case(name))
}

/// Words that translated documentation put in place of parts of identifiers.
const TRANSLATED: [(&str, &str); 13] = [
    ("：", ":"),
    ("名稱", "names"),
    ("名称", "names"),
    ("이름", "names"),
    ("暫時", "transient"),
    ("暂时", "transient"),
    ("永久", "persistent"),
    ("升级", "upgrade"),
    ("升級", "upgrade"),
    ("日志", "log"),
    ("日誌", "log"),
    ("limit-pc", "restrict-pc"),
    ("://www.w3c.org", "://www.w3.org"),
];

/// Shorter and longer values are not held against the list.
const IDENTIFIER_BYTES: Range<usize> = 12..200;
const MOST_EDITS: usize = 2;
/// In a last part shorter than this, two letters make a different word.
const SHORT_WORD: usize = 8;

/// What the other slips count as, in edits.
const OTHER_CASE: usize = 0;
const OTHER_NAMESPACE: usize = 1;
const OTHER_SCRIPT: usize = MOST_EDITS + 1;

/// The known identifier of this kind that an unknown `value` was most likely meant to be.
pub(crate) fn near_miss(value: &str, kind: Kind) -> Option<&'static str> {
    nearest(value, Some(kind))
}

pub(crate) fn near_miss_of_any_kind(value: &str) -> Option<&'static str> {
    nearest(value, None)
}

fn nearest(value: &str, kind: Option<Kind>) -> Option<&'static str> {
    // Numbered identifiers differ by one digit on purpose.
    if is_known(value) || !IDENTIFIER_BYTES.contains(&value.len()) || value.starts_with("urn:oid:") {
        return None;
    }
    let value = TRANSLATED.iter().fold(value.to_owned(), |value, (wrong, right)| value.replace(wrong, right));
    let candidates = ENTRIES.iter().filter(|entry| kind.is_none_or(|kind| kind == entry.kind));
    let scored = candidates.filter_map(|entry| Some((distance(&value, entry.id, kind)?, entry.id)));
    let (_, id) = scored.min_by_key(|(distance, _)| *distance)?;
    Some(id)
}

/// Whether `value` is `id` with some of its parts in another script.
fn is_translation(value: &str, id: &str) -> bool {
    let (ours, theirs) = (value.split(':'), id.split(':'));
    !value.is_ascii()
        && ours.clone().count() == theirs.clone().count()
        && ours.zip(theirs).all(|(ours, theirs)| ours == theirs || !ours.is_ascii())
}

fn distance(value: &str, id: &str, kind: Option<Kind>) -> Option<usize> {
    if value.eq_ignore_ascii_case(id) {
        return Some(OTHER_CASE);
    }
    // The algorithms are spread over six namespaces, and a name is easily put in the wrong one.
    if kind == Some(Kind::Algorithm) && w3c_name(value).is_some_and(|name| Some(name) == w3c_name(id)) {
        return Some(OTHER_NAMESPACE);
    }
    if is_translation(value, id) {
        return Some(OTHER_SCRIPT);
    }
    typos(value, id, kind)
}

fn w3c_name(uri: &str) -> Option<&str> {
    let (_, name) = uri.strip_prefix("http://www.w3.org/")?.split_once('#')?;
    (!name.is_empty()).then_some(name)
}

/// How many edits lead from `value` to `id`, if so few that they are a slip.
fn typos(value: &str, id: &str, kind: Option<Kind>) -> Option<usize> {
    if value.chars().count().abs_diff(id.len()) > MOST_EDITS {
        return None;
    }
    let same_start = value.bytes().zip(id.bytes()).take_while(|(ours, theirs)| ours == theirs).count();
    let (ours, theirs) = (&value[same_start..], &id[same_start..]);
    let without_digits = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "");
    // Another version or key size is another identifier, except where SAML 2.0 kept the 1.1 names.
    if kind != Some(Kind::NameIdFormat) && without_digits(ours) == without_digits(theirs) {
        return None;
    }
    let last_part = id.rsplit([':', '/', '#']).next().unwrap_or(id);
    let is_in_short_word = theirs.len() <= last_part.len() && last_part.len() < SHORT_WORD;
    let allowed = if is_in_short_word { 1 } else { MOST_EDITS };
    let edits = strsim::osa_distance(ours, theirs);
    (edits <= allowed).then_some(edits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_index_agrees_with_a_full_parse() {
        let full: HashMap<String, Vec<Uri>> = toml::from_str(FILE).unwrap();
        assert_eq!(full["uri"].len(), BY_ID.len());
        assert!(full["uri"].iter().all(|uri| find(&uri.id).is_some_and(|found| found.short == uri.short)));
    }

    #[test]
    fn typos_and_translations_lead_to_the_right_identifier() {
        let format = |tail: &str| near_miss(&format!("urn:oasis:names:tc:SAML:{tail}"), Kind::NameIdFormat).map(short);
        assert_eq!(format("2.0:nameid format:transient"), Some("transient"));
        assert_eq!(format("2.0:nameid-format：永久"), Some("persistent"));
        assert_eq!(format("2.0:nameid-format:emailAddress"), Some("emailAddress"));
        assert_eq!(format("2.0:nameid-format:transient"), None);
        assert_eq!(near_miss("urn:tve:xacml:2.0:obligations:watermark", Kind::Obligation), None);
    }
}
