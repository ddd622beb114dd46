//! Recognises the masks that people and tools put in place of a value, and compares what is left of it.

use std::ops::Range;

use crate::base::text::find_in_any_case;
use crate::base::url::Url;

/// What stands in place of a value that ssoscope dropped.
pub(crate) const REMOVED: &str = "[removed]";

/// Whether an export or a sanitizer put this in place of the real value.
pub(crate) fn is_masked(value: &str) -> bool {
    ["{hash:", "{obf:", "{overwritten}", "[redacted", REMOVED].iter().any(|mark| value.starts_with(mark))
        || value.ends_with("redacted]")
}

/// Whether a code, a token or a name is a stand-in from a person or a recorder: `<ACCESS_TOKEN>`, `${code}`, `***`.
pub(crate) fn is_placeholder(value: &str) -> bool {
    let is_whole = |span: &Range<usize>| value.trim_matches(['$', '{', '}']).len() <= span.len();
    let is_bracketed = bracketed(value).any(|span| is_whole(&span) || value[span].starts_with('<'));
    let is_label = value.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_')
        && value.split('_').any(|word| is_omission(word) || ["CODE", "SECRET", "TOKEN"].contains(&word));
    // What still shows of a partly masked URL is compared by `may_hide_equality`.
    is_masked(value) || is_bracketed || is_label || !value.contains("://") && find(value, Certainty::Sure).is_some()
}

/// How sure it is that a mark is a mask, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Certainty {
    /// No product sends it: `***`, `XXXX`, `REDACTED`.
    Sure,
    /// A mask in text that a person could edit. Elsewhere `{tenant}` is a template, and `hidden` a word.
    Likely,
}

/// Words that say that something was taken out.
const OMISSIONS: [&str; 24] = [
    "anonymised",
    "anonymized",
    "blanked",
    "brevity",
    "censored",
    "cut",
    "deleted",
    "elided",
    "filtered",
    "hidden",
    "masked",
    "obfuscated",
    "obscured",
    "omitted",
    "placeholder",
    "removed",
    "sanitized",
    "scrubbed",
    "shortened",
    "skipped",
    "snip",
    "snipped",
    "stripped",
    "truncated",
];

/// What a name in capitals stands for in a URL, as in `https://MY_HOST/TENANT_ID`.
const ROLES: [&str; 12] =
    ["COMPANY", "CUSTOMER", "DOMAIN", "FQDN", "GUID", "HOST", "HOSTNAME", "MY", "SERVER", "TENANT", "URL", "YOUR"];

/// The variables that IdPs and libraries leave in a message when a setting is blank, in lower case.
const TEMPLATE_VARIABLES: [&str; 8] = [
    "assertionconsumerserviceurl",
    "audience",
    "consumer_url",
    "consumerurl",
    "destination",
    "inresponseto",
    "recipient",
    "subjectrecipient",
];

/// Names that people write in place of their own domain's.
const STAND_INS: [&str; 8] = ["acme", "company", "contoso", "domain", "example", "foo", "foobar", "somedomain"];
const OWNED: [&str; 9] = ["app", "company", "corp", "domain", "host", "org", "server", "site", "website"];

/// A longer value is encoded data, in which short runs occur by chance.
const LONGEST_NAME: usize = 300;

/// What the pseudonyms in a redacted copy are made from: `masked-1`, `Masked-1`, `masked-2@masked.invalid`.
pub(crate) const PSEUDONYM_STEM: &str = "masked";

pub(crate) fn holds_pseudonym(value: &str) -> bool {
    value.to_ascii_lowercase().contains(PSEUDONYM_STEM)
}

/// The first mask in a value.
pub(crate) fn find(value: &str, accepted: Certainty) -> Option<&str> {
    spans(value, accepted).into_iter().next().map(|span| &value[span])
}

/// Whether a comment, or text between elements, says that something was left out.
pub(crate) fn tells_of_omission(note: &str) -> bool {
    let marks_omission =
        |word: &str| is_omission(word) || ["etc", "here", "more"].contains(&word.to_lowercase().as_str());
    find(note, Certainty::Likely).is_some() || words(note).any(|word| marks_omission(&note[word]))
}

/// Whether two values may have been equal before masking. They were not if the ends that still show disagree.
pub(crate) fn may_hide_equality((one, of_one): (&str, Certainty), (other, of_other): (&str, Certainty)) -> bool {
    match (Ends::of(one, of_one), Ends::of(other, of_other)) {
        (None, None) => false,
        (Some(ends), None) => ends.fit(other),
        (None, Some(ends)) => ends.fit(one),
        (Some(ours), Some(theirs)) => {
            (ours.start.starts_with(theirs.start) || theirs.start.starts_with(ours.start))
                && (ours.end.ends_with(theirs.end) || theirs.end.ends_with(ours.end))
        }
    }
}

/// Whether `url` is `real` with a name such as example.com for its host.
pub(crate) fn stands_in_for(url: &str, real: &str) -> bool {
    let (ours, theirs) = (Url::parse(url), Url::parse(real));
    let is_reserved = matches!(theirs.host().rsplit('.').next(), Some("example" | "test" | "invalid" | "localhost"));
    // Two hosts of one made-up domain, or of the domains for examples, were meant to differ.
    let is_related = ours.site() == theirs.site() || theirs.site().starts_with("example.");
    let may_be_real = !is_reserved && !is_related && !theirs.host().starts_with("127.");
    is_stand_in(ours) && may_be_real && url.replacen(ours.host(), theirs.host(), 1) == real
}

/// Whether a URL or a mail address has a domain such as example.com.
pub(crate) fn has_stand_in_domain(value: &str) -> bool {
    let of_address = value.split_once('@').map(|(_, authority)| Url { authority, ..Url::default() });
    let url = of_address.unwrap_or_else(|| Url::parse(value));
    url.host().ends_with(".com") && is_stand_in(url)
}

/// The part of a run of base64 before any letters that were written over it.
pub(crate) fn before_overwriting(run: &str) -> &str {
    let marks = ["XXXXXX", "xxxxxx", "REDACTED", "redacted"];
    let first = marks.iter().filter_map(|mark| memchr::memmem::find(run.as_bytes(), mark.as_bytes())).min();
    &run[..first.unwrap_or(run.len())]
}

/// The first `{name}`, `${name}` or `{{name}}` in a value.
pub(crate) fn template_variable(value: &str) -> Option<&str> {
    bracketed(value).map(|span| &value[span]).find(|variable| variable.ends_with('}'))
}

fn is_stand_in(url: Url) -> bool {
    let name = url.site().split('.').next().unwrap_or_default().to_lowercase().replace(['-', '_'], "");
    let owned = ["my", "our", "your"].iter().find_map(|owner| name.strip_prefix(owner));
    STAND_INS.contains(&name.as_str()) || owned.is_some_and(|thing| OWNED.contains(&thing))
}

/// What shows of a value before its first mask and after its last.
struct Ends<'a> {
    start: &'a str,
    end: &'a str,
}

impl<'a> Ends<'a> {
    /// People invent the rest of a name around a mask, as in `xxx.com`, so the whole host or segment is unknown.
    fn of(value: &'a str, accepted: Certainty) -> Option<Self> {
        let spans = spans(value, accepted);
        let (first, last) = (spans.first()?.start, spans.iter().map(|span| span.end).max()?);
        let start = value[..first].rfind(['/', ':', '=']).map_or("", |at| &value[..=at]);
        let end = value[last..].find(['/', '?', '&']).map_or("", |at| &value[last + at..]);
        Some(Self { start, end })
    }

    fn fit(&self, whole: &str) -> bool {
        whole.starts_with(self.start) && whole.ends_with(self.end)
    }
}

/// All masks, in order.
fn spans(value: &str, accepted: Certainty) -> Vec<Range<usize>> {
    let mut found = runs(value);
    let is_name = value.len() <= LONGEST_NAME;
    let accepts_likely = accepted == Certainty::Likely;
    found.extend(words(value).filter(|word| {
        let text = &value[word.clone()];
        let is_set_off = value[..word.start].ends_with(['[', '(', '<', '{']);
        is_sure_word(text) || (is_set_off || accepts_likely && is_name) && is_omission(text)
    }));
    if is_name {
        let marks = ["redacted", "goes_here", ".x.x", "xx.xx", "xx-xx", "xx:xx"];
        found.extend(marks.iter().filter_map(|mark| find_in_any_case(value, mark).map(|at| at..at + mark.len())));
    }
    if accepts_likely {
        found.extend(bracketed(value).filter(|span| !is_known_template(value, span)));
        found.extend((is_name && describes_an_entity_id(value)).then_some(0..value.len()));
        if is_name && value.contains("://") {
            found.extend(words(value).filter(|word| ROLES.contains(&&value[word.clone()])));
            found.extend(is_made_a_link(value).then_some(0..value.len()));
        }
    }
    found.sort_by_key(|span| (span.start, std::cmp::Reverse(span.end)));
    found
}

/// Runs of one character that nothing but a mask has.
fn runs(value: &str) -> Vec<Range<usize>> {
    let letters = if value.len() <= LONGEST_NAME { 4 } else { 8 };
    let mut found = Vec::new();
    let mut at = 0;
    while let Some(character) = value[at..].chars().next() {
        let length = value[at..].len() - value[at..].trim_start_matches(character).len();
        let shortest = match character {
            '…' | '█' => 1,
            '*' | '■' | '●' | '•' | '▇' => 2,
            '.' | '#' | '?' => 3,
            'x' | 'X' | '_' => letters,
            _ => usize::MAX,
        };
        if length / character.len_utf8() >= shortest {
            found.push(at..at + length);
        }
        at += length;
    }
    found
}

fn words(value: &str) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    value.as_bytes().split(|byte| !byte.is_ascii_alphanumeric()).filter_map(move |word| {
        let span = at..at + word.len();
        at = span.end + 1;
        (!word.is_empty()).then_some(span)
    })
}

fn is_sure_word(word: &str) -> bool {
    let is_all = |letter: u8| word.bytes().all(|byte| byte.eq_ignore_ascii_case(&letter));
    word.eq_ignore_ascii_case("redacted") || word.len() >= 3 && b"xyz".iter().copied().any(is_all)
}

fn is_omission(word: &str) -> bool {
    OMISSIONS.iter().any(|known| word.eq_ignore_ascii_case(known))
}

/// A few words in brackets. An IPv6 address, a GUID, JSON and embedded XML are none.
fn bracketed(value: &str) -> impl Iterator<Item = Range<usize>> {
    let is_markup = value.contains("</") || value.contains("/>");
    value.match_indices(['<', '[', '{']).filter(move |_| !is_markup).filter_map(|(start, opener)| {
        let rest = &value[start + 1..];
        let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b" _-.".contains(byte);
        let name = &rest[..rest.bytes().take(64).take_while(is_plain).count()];
        let closer = match opener {
            "<" => '>',
            "[" => ']',
            _ => '}',
        };
        let is_number = name.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-');
        (rest[name.len()..].starts_with(closer) && !is_number).then_some(start..start + name.len() + 2)
    })
}

fn is_known_template(value: &str, span: &Range<usize>) -> bool {
    let name = value.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
    // People who mask write capitals.
    let is_variable = |name: &str| {
        name.contains(char::is_lowercase) && TEMPLATE_VARIABLES.iter().any(|known| name.eq_ignore_ascii_case(known))
    };
    span.len() == value.len() && name.is_some_and(is_variable)
}

/// `SP_ENTITY_ID`, or `my-issuer`.
fn describes_an_entity_id(value: &str) -> bool {
    let lower = value.to_ascii_lowercase();
    let is_described = !value.contains(char::is_lowercase) || lower.starts_with("my") || lower.starts_with("your");
    let is_words = value.chars().all(|c| c.is_ascii_alphabetic() || " _-".contains(c));
    is_words && is_described && ["entity", "issuer", "audience"].iter().any(|word| lower.contains(word))
}

/// Trackers, chats and mail programs turn a URL into `[url|url]`, `[url](url)` or `url<url>`.
fn is_made_a_link(value: &str) -> bool {
    value.starts_with("[http") || value.contains("<http")
}

#[cfg(test)]
mod tests {
    use super::Certainty::{Likely, Sure};
    use super::*;

    #[test]
    fn masks_are_told_from_values() {
        for masked in ["***", "a…", "_4f...", "idXXXXX9", "https://yyy.org/", "[REMOVED]", "10.x.x.4", "REDACTED_ID"]
        {
            assert!(find(masked, Sure).is_some(), "{masked}");
        }
        for masked in ["https://{tenant}.a.org", "<our host>", "https://MY_HOST/acs", "hidden", "{AUDIENCE}"] {
            assert!(find(masked, Likely).is_some() && find(masked, Sure).is_none(), "{masked}");
        }
        let guid = "{0b7c2f6e-41d3-4c55-9a10-3e2d8f7a6b54}";
        for real in ["https://[::1]/", "*.a.org", guid, "[\"a\"]", "USER_ID", "{recipient}", "Maxx", "Zoë <z@a.org>"] {
            assert_eq!(find(real, Likely), None, "{real}");
        }
    }

    #[test]
    fn the_unmasked_ends_of_values_are_compared() {
        let may_be_equal = |one, other| may_hide_equality((one, Likely), (other, Likely));
        assert!(may_be_equal("https://xxx.com/acs", "https://shop.org:8443/acs"));
        assert!(may_be_equal("https://***/acs", "<url>"));
        assert!(!may_be_equal("http://***/acs", "https://***/acs"));
        assert!(!may_be_equal("https://***/acs/", "https://shop.org/acs"));
        assert!(!may_be_equal("https://shop.org/a", "https://shop.org/b"));
    }
}
