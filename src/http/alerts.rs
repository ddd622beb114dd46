//! What a page's markup says in any language: a message styled as an error, and a way to log in or out.

use std::borrow::Cow;

use memchr::{memchr, memmem, memrchr};

use crate::base::text::{clip, contains_in_any_case};
use crate::decode::layers::unescape_backslashes;
use crate::knowledge::words::WORDS;
use crate::scan::html_attribute;

/// How many places in a page are looked at.
const MOST_TAGS: usize = 400;
const LONGEST_TAG: usize = 600;
const LONGEST_ALERT: usize = 800;
/// "Sign in" and "Staff login" are labels, and a sentence that ends in these words is not.
const MOST_LABEL_WORDS: usize = 3;
const ERROR_STYLES: [&str; 3] = ["danger", "error", "negative"];

/// Each tag that has this attribute, with all that follows it.
fn tags_with<'a>(html: &'a str, attribute: &'static str) -> impl Iterator<Item = (&'a str, &'a str)> {
    memmem::find_iter(html.as_bytes(), attribute).take(MOST_TAGS).filter_map(|at| {
        let near = at.saturating_sub(LONGEST_TAG);
        let start = near + memrchr(b'<', &html.as_bytes()[near..at])? + 1;
        let length =
            memchr(b'>', clip(&html[start..], 2 * LONGEST_TAG).as_bytes()).filter(|length| start + length > at)?;
        Some((&html[start..start + length], &html[start + length + 1..]))
    })
}

/// A quick look, which spares reading the attributes of nearly every tag.
fn has_any(tag: &str, words: &[&str]) -> bool {
    words.iter().any(|word| contains_in_any_case(tag, word))
}

/// The text of the first visible message that is styled as an error. Empty where a script fills it in.
pub(super) fn alert(html: &str) -> Option<String> {
    tags_with(html, "class=").filter(|(tag, _)| has_any(tag, &ERROR_STYLES)).find_map(|(tag, rest)| {
        let name =
            tag.split_ascii_whitespace().next().filter(|name| matches!(*name, "div" | "p" | "span" | "li" | "ul"))?;
        let class = html_attribute(tag, "class")?.to_ascii_lowercase();
        let before = &html[..html.len() - rest.len()];
        if !is_error_style(&class) || is_hidden(tag, &class) || is_never_shown(before) {
            return None;
        }
        let content = clip(rest, LONGEST_ALERT).split(&format!("</{name}")).next()?;
        let text = plain_text(content);
        let is_filled_by_script = text.is_empty() && content.contains('<') && tag.contains("role=");
        let is_template = text.contains("{{") || text.to_ascii_lowercase().contains("javascript");
        (!text.is_empty() && !is_template || is_filled_by_script).then_some(text)
    })
}

fn is_error_style(class: &str) -> bool {
    let has = |words: &[&str]| class.split([' ', '-', '_']).any(|part| words.contains(&part));
    matches!(class, "error" | "errors")
        || has(&["errorlist"])
        || has(&ERROR_STYLES) && has(&["alert", "message", "flash", "notice", "notification"])
}

fn is_hidden(tag: &str, class: &str) -> bool {
    let style = html_attribute(tag, "style").unwrap_or_default().replace(' ', "");
    let is_conditional =
        ["v-if", "v-show", "ng-if", "ng-show", "x-show", "data-bind"].iter().any(|directive| tag.contains(directive));
    style.contains("display:none")
        || is_conditional
        || tag.split_ascii_whitespace().any(|word| word.starts_with("hidden"))
        || class.split(' ').any(|name| matches!(name, "hidden" | "hide" | "d-none" | "invisible"))
}

/// Whether the text stops inside an element whose content a browser does not draw.
fn is_never_shown(before: &str) -> bool {
    [("<script", "</script"), ("<noscript", "</noscript"), ("<template", "</template"), ("<!--", "-->")]
        .into_iter()
        .any(|(open, close)| {
            memmem::rfind(before.as_bytes(), open.as_bytes()) > memmem::rfind(before.as_bytes(), close.as_bytes())
        })
}

fn plain_text(html: &str) -> String {
    let mut text = String::with_capacity(html.len());
    for word in html_escape::decode_html_entities(&without_tags(html)).split_whitespace().filter(|word| *word != "×") {
        text.extend([if text.is_empty() { "" } else { " " }, word]);
    }
    text
}

fn without_tags(html: &str) -> Cow<'_, str> {
    let Some(first) = memchr(b'<', html.as_bytes()) else { return html.into() };
    let after_tags = html[first + 1..].split('<').filter_map(|piece| Some([" ", piece.split_once('>')?.1]));
    std::iter::once(&html[..first]).chain(after_tags.flatten()).collect()
}

pub(super) fn offers_logout(html: &str) -> bool {
    ["href", "action"].into_iter().any(|attribute| {
        let tags = tags_with(html, attribute).filter(|(tag, _)| has_any(tag, &["out", "off"]));
        let mut targets = tags.filter_map(|(tag, _)| html_attribute(tag, attribute));
        targets.any(|target| WORDS.logout_link.occurs_in(&target))
    })
}

/// A link or a button.
struct Clickable<'a> {
    /// Where it starts in the page.
    at: usize,
    tag: &'a str,
    label: String,
}

fn clickables(html: &str) -> impl Iterator<Item = Clickable<'_>> {
    [("<a ", "</a"), ("<button", "</button")].into_iter().flat_map(move |(open, close)| {
        let close = memmem::Finder::new(close);
        memmem::find_iter(html.as_bytes(), open).take(MOST_TAGS).filter_map(move |at| {
            let rest = clip(&html[at + 1..], 2 * LONGEST_TAG);
            let (tag, content) = rest[..close.find(rest.as_bytes()).unwrap_or(rest.len())].split_once('>')?;
            Some(Clickable { at, tag, label: plain_text(content).to_lowercase() })
        })
    })
}

/// Whether a visible link or button begins a login, and none ends one.
pub(super) fn offers_login(html: &str) -> bool {
    let is_short = |label: &str| label.bytes().filter(|byte| *byte == b' ').count() < MOST_LABEL_WORDS;
    let logs_in = |Clickable { at, tag, label }: Clickable| {
        let is_login = is_short(&label) && WORDS.login_label.ends(&label) || WORDS.login_with_label.occurs_in(&label);
        is_login && !is_hidden(tag, &html_attribute(tag, "class").unwrap_or_default()) && !is_never_shown(&html[..at])
    };
    let logs_out = |Clickable { label, .. }: Clickable| is_short(&label) && WORDS.logout_label.occurs_in(&label);
    clickables(html).any(logs_in) && !clickables(html).any(logs_out)
}

/// The reason in the data of a script that draws an error page, as in `error: { message: "invalid_client" }`.
pub(super) fn reason_in_script(html: &str) -> Option<String> {
    let script = clip(&html[html.rfind("<script")?..], 8 * LONGEST_ALERT);
    let value_after = |(at, _): (usize, &str)| {
        let value = script[at + 1..].trim_start().strip_prefix('"')?.split('"').next()?;
        (!value.is_empty() && WORDS.reason_in_script.ends(&script[..at])).then(|| unescape_backslashes(value))
    };
    let reasons: Vec<_> = script.match_indices(':').filter_map(value_after).take(2).collect();
    (!reasons.is_empty()).then(|| reasons.join(": "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_error_that_is_shown_is_an_alert() {
        assert_eq!(alert(r#"<div class="alert alert-danger"><b>Nej</b> tack</div>"#).as_deref(), Some("Nej tack"));
        let by_script = r#"<div class="message message-negative" role="alert"><span data-code="7"></span></div>"#;
        assert_eq!(alert(by_script).as_deref(), Some(""));
        for quiet in [
            r#"<div class="alert alert-danger" style="display: none">Nej</div>"#,
            r#"<div class="alert alert-danger"></div>"#,
            r#"<button class="btn btn-danger">Delete</button>"#,
            r#"<script>show('<div class="alert alert-danger">Nej</div>')</script>"#,
            r#"<div class="alert alert-success">Welcome</div>"#,
        ] {
            assert_eq!(alert(quiet), None, "{quiet}");
        }
    }
}
