//! What a search matches: literal text, blind to case unless the query has a capital.

use aho_corasick::packed;

use crate::base::text::contains_in_any_case;

pub(crate) fn matches(text: &str, query: &str) -> bool {
    match query.as_bytes() {
        [] => false,
        _ if query.chars().any(char::is_uppercase) => text.contains(query),
        _ if !query.is_ascii() => text.to_lowercase().contains(query),
        _ => contains_in_any_case(text, query),
    }
}

fn stands_at(text: &str, at: usize, wanted: &[u8]) -> bool {
    text.as_bytes().get(at..at + wanted.len()).is_some_and(|part| part.eq_ignore_ascii_case(wanted))
}

/// `matches`, prepared for megabytes: a SIMD search for each spelling of the query's first bytes.
pub(crate) fn bulk_matcher(query: &str) -> impl Fn(&str) -> bool {
    let head = &query.as_bytes()[..query.len().min(4)];
    let spelling = |capitals: usize| -> Vec<u8> {
        let cased = |(at, byte): (usize, &u8)| if capitals >> at & 1 == 1 { byte.to_ascii_uppercase() } else { *byte };
        head.iter().enumerate().map(cased).collect()
    };
    let blind = query.is_ascii() && !query.chars().any(char::is_uppercase);
    let heads = packed::Builder::new().extend((0..1 << head.len()).map(spelling)).build().filter(|_| blind);
    move |text| {
        let Some(heads) = &heads else { return matches(text, query) };
        let next = |from: usize| heads.find_in(text, (from..text.len()).into()).map(|found| found.start());
        std::iter::successors(next(0), |at| next(at + 1)).any(|at| stands_at(text, at, query.as_bytes()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_matchers_ignore_case_unless_the_query_has_a_capital() {
        let text = format!("{}<EntityID>aaaaab Émile r9</EntityID>", " ".repeat(100));
        let found = ["entityid", "EntityID", "aaaab", "émile", "r9", ">", "</entityid>"];
        let missed = ["", "Entityid", "aaaaaab", "r8", "</entityid>>"];
        for (queries, expected) in [(&found[..], true), (&missed[..], false)] {
            for query in queries {
                assert_eq!((matches(&text, query), bulk_matcher(query)(&text)), (expected, expected), "{query}");
            }
        }
    }
}
