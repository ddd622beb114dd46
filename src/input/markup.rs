//! Finds where a payload's XML starts and ends in other text, without parsing it.

use memchr::memmem;

use super::lines;
use crate::base::text::clip;

/// Names that mean one of our protocols wherever they stand.
const DISTINCTIVE: &[&str] = &[
    "AuthnRequest",
    "LogoutRequest",
    "LogoutResponse",
    "ArtifactResolve",
    "ArtifactResponse",
    "AttributeQuery",
    "AuthnQuery",
    "AuthzDecisionQuery",
    "AssertionIDRequest",
    "ManageNameIDRequest",
    "ManageNameIDResponse",
    "NameIDMappingRequest",
    "NameIDMappingResponse",
    "EntityDescriptor",
    "EntitiesDescriptor",
    "IDPSSODescriptor",
    "SPSSODescriptor",
    "EncryptedAssertion",
    "AttributeStatement",
    "AuthnStatement",
    "SubjectConfirmation",
    "AudienceRestriction",
    "NameID",
    "RequestSecurityTokenResponse",
    "RequestSecurityTokenResponseCollection",
    "XACMLAuthzDecisionQuery",
    "XACMLAuthzDecisionStatement",
];

/// Names that other vocabularies use too, so that the content has to confirm them.
const COMMON: &[&str] = &[
    "Response",
    "Request",
    "Assertion",
    "Envelope",
    "Signature",
    "Subject",
    "Conditions",
    "Attribute",
    "Status",
    "Result",
    "Obligations",
    "EncryptedData",
    "KeyInfo",
    "KeyDescriptor",
];

const CONFIRMATIONS: &[&str] =
    &[":tc:", "SAML", "saml", "xacml", "xmldsig", "xmlenc", "/trust", "AttributeId", "AttributeValue", "Decision>"];

/// How deep an element may hold others of its own name.
const SELF_NESTING: usize = 32;

pub(super) struct Extent {
    pub(super) end: usize,
    /// Whether the root's end tag was found.
    pub(super) closed: bool,
}

fn name_at(text: &str, at: usize) -> &str {
    let rest = &text[at..];
    let is_name = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b':' | b'-' | b'_' | b'.' | 0x80..);
    clip(rest, rest.bytes().take(120).take_while(is_name).count())
}

fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

/// Whether the tag whose name starts at `at` can be the root of a payload.
fn is_root(text: &str, at: usize) -> bool {
    let name = name_at(text, at);
    let by_prefix = name.split_once(':').is_some_and(|(prefix, local)| {
        local.starts_with(char::is_uppercase) && (prefix.starts_with("saml") || prefix.starts_with("xacml"))
    });
    let confirmed = || {
        let reach = if local(name) == "Envelope" { 1 << 15 } else { 2048 };
        name.starts_with("ds:") || CONFIRMATIONS.iter().any(|word| clip(&text[at..], reach).contains(word))
    };
    // "<AuthnRequest>" alone, in a sentence or an error message, names an element and is not one.
    let mentioned = text[at + name.len()..]
        .strip_prefix('>')
        .is_some_and(|after| !after.trim_start().starts_with('<') && !clip(after, 2048).contains(&format!("</{name}")));
    !mentioned && (by_prefix || DISTINCTIVE.contains(&local(name)) || COMMON.contains(&local(name)) && confirmed())
}

/// The end of the comment, CDATA section, instruction or DOCTYPE at the start of `text`.
fn aside_length(text: &str) -> Option<usize> {
    let doctype = text.starts_with("<!DOCTYPE");
    let has_subset = doctype && clip(text, 512).split('>').next().is_some_and(|head| head.contains('['));
    let (closer, reach) = match text.as_bytes() {
        [b'<', b'?', ..] => ("?>", 4096),
        [b'<', b'!', b'-', b'-', ..] => ("-->", 1 << 16),
        _ if text.starts_with("<![CDATA[") => ("]]>", 1 << 20),
        _ if has_subset => ("]>", 1 << 16),
        _ if doctype => (">", 4096),
        _ => return None,
    };
    Some(memmem::find(clip(text, reach).as_bytes(), closer.as_bytes())? + closer.len())
}

/// Where the root's name starts, if a payload's prolog or root stands at `start`.
pub(super) fn root_name(text: &str, start: usize) -> Option<usize> {
    let mut at = start;
    for _ in 0..16 {
        match aside_length(&text[at..]).filter(|_| !text[at..].starts_with("<![")) {
            None => return (text[at..].starts_with('<') && is_root(text, at + 1)).then_some(at + 1),
            Some(length) => at += length,
        }
        // What follows is white space, an escaped line end or the next line's prefix.
        let gap = clip(&text[at..], 256);
        let gap = &gap[..gap.find('<')?];
        let last_line = gap.rsplit('\n').next().unwrap_or(gap);
        if !lines::strip_shared(lines::before(text, start), last_line)
            .trim_matches(['\\', 'r', 'n', ' ', '\t'])
            .is_empty()
        {
            return None;
        }
        at += gap.len();
    }
    None
}

/// Where the element whose name starts at `name_start` ends.
pub(super) fn extent(text: &str, start: usize, name_start: usize) -> Extent {
    let name = name_at(text, name_start);
    let prefix = lines::before(text, start);
    let mut depth = 0;
    let mut at = name_start - 1;
    let mut inner_root = None;
    while let Some(gap) = memchr::memchr(b'<', &text.as_bytes()[at..]) {
        at += gap;
        let rest = &text[at + 1..];
        if rest.starts_with('!') {
            at += aside_length(&text[at..]).unwrap_or(1);
            continue;
        }
        let closer = rest.strip_prefix('/').or_else(|| rest.strip_prefix("\\/"));
        let named = closer.unwrap_or(rest);
        if named.starts_with(name) && name_at(named, 0).len() == name.len() {
            let tag_end = at + 1 + rest.find(['>', '<']).unwrap_or(rest.len());
            let finished = text[tag_end..].starts_with('>');
            if closer.is_some() {
                depth -= 1;
            } else if depth > 0 && (depth == SELF_NESTING || !follows_tag(text, at, prefix)) {
                return cut_extent(text, name_start, inner_root.unwrap_or(at), prefix);
            } else if !(finished && text[..tag_end].ends_with('/')) {
                inner_root = inner_root.or((depth > 0).then_some(at));
                depth += 1;
            }
            if depth == 0 && finished {
                return Extent { end: tag_end + 1 + epilog_length(&text[tag_end + 1..]), closed: true };
            } else if depth == 0 {
                return cut_extent(text, name_start, tag_end, prefix);
            }
        }
        at += 1;
    }
    cut_extent(text, name_start, inner_root.unwrap_or(text.len()), prefix)
}

/// Comments and instructions after the root, which a signature over the whole document may cover.
fn epilog_length(text: &str) -> usize {
    let mut length = 0;
    loop {
        let rest = clip(&text[length..], 1 << 16);
        let item = rest.trim_ascii_start();
        let belongs = item.starts_with("<!--") || item.starts_with("<?") && !item.starts_with("<?xml ");
        match aside_length(item).filter(|_| belongs) {
            Some(aside) => length += rest.len() - item.len() + aside,
            None => return length,
        }
    }
}

/// Whether only white space, or a line's prefix, stands between the previous tag and `at`.
fn follows_tag(text: &str, at: usize, prefix: &str) -> bool {
    let line = lines::before(text, at);
    let skipped = if lines::strip_shared(prefix, line).trim().is_empty() { line.len() } else { 0 };
    text[..at - skipped].trim_ascii_end().ends_with('>')
}

/// An element with no end runs up to the next payload or log record, and no further than `limit`.
fn cut_extent(text: &str, name_start: usize, limit: usize, prefix: &str) -> Extent {
    let mut end = name_start + text[name_start..limit].find('\n').unwrap_or(limit - name_start);
    for line in text[end..limit].split_inclusive('\n') {
        let content = lines::strip_shared(prefix, line);
        let at = end + line.len() - content.len();
        let new_record = lines::starts_record(line) && (content.len() == line.len() || !is_continuation(content));
        let new_root = content.find('<').is_some_and(|tag| {
            let name = local(name_at(content, tag + 1));
            let whole_message = name.ends_with("Request") || name.ends_with("Response") || name == "Envelope";
            content[tag..].starts_with("<?xml ") || whole_message && !follows_tag(text, at + tag, prefix)
        });
        if new_record || new_root || content.starts_with("```") {
            break;
        }
        end += line.len();
    }
    // The next record's prefix, on the line of the tag at `limit`, is not ours.
    if end == limit && limit < text.len() {
        end = text[name_start..limit].rfind('\n').map_or(end, |last| name_start + last);
    }
    Extent { end: name_start + text[name_start..end].trim_ascii_end().len(), closed: false }
}

/// Whether a line, without its prefix, is markup or a wrapped value and not a sentence.
fn is_continuation(content: &str) -> bool {
    let content = content.trim();
    content.starts_with('<') || content.contains("=\"") || !content.contains(' ')
}
