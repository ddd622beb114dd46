//! What holds for any input of a kind. The seed is fixed, so that a failure repeats.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::common::{run, sample};
use crate::encode::*;
use crate::message::*;

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 32,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 64,
        ..ProptestConfig::default()
    }
}

#[derive(Clone, Copy, Debug)]
enum Encoding {
    Base64,
    Wrapped(usize),
    UrlSafe,
    Percent,
    Deflate,
    Zlib,
    Gzip,
    Html,
    Json,
}

impl Encoding {
    fn any() -> impl Strategy<Value = Self> {
        use Encoding::*;
        (40..100_usize).prop_flat_map(|width| {
            select(vec![Base64, Wrapped(width), UrlSafe, Percent, Deflate, Zlib, Gzip, Html, Json])
        })
    }

    fn apply(self, bytes: Vec<u8>) -> Vec<u8> {
        match (self, std::str::from_utf8(&bytes)) {
            (Self::Base64, _) => base64(&bytes).into(),
            (Self::Wrapped(width), _) => wrap(&base64(&bytes), width, "\r\n").into(),
            (Self::UrlSafe, _) => base64_url(&bytes).into(),
            (Self::Percent, _) => percent(&bytes).into(),
            (Self::Deflate, _) => deflate(&bytes),
            (Self::Zlib, _) => zlib(&bytes),
            (Self::Gzip, _) => gzip(&bytes),
            (Self::Html, Ok(text)) => html(text).into(),
            (Self::Json, Ok(text)) => json(text).into(),
            (Self::Html | Self::Json, Err(_)) => bytes,
        }
    }
}

/// Ways to write the same XML, each as what to replace and with what.
const RESPELLINGS: [(&str, &str); 9] = [
    ("\" ", "\"\r\n\t "),
    (" Name=\"packages\"", " Name = 'packages' "),
    ("#sha256\"/>", "#sha256\"></ds:DigestMethod >"),
    (">Basic<", "><![CDATA[Bas]]>ic<"),
    ("é", "&#xE9;"),
    ("nc-7f3a", "nc-<!-- a comment -->7f3a"),
    ("<saml:Subject>", "<saml:Subject xmlns:unused=\"u\" xmlns:saml=\"urn:oasis:names:tc:SAML:2.0:assertion\">"),
    ("cm:bearer", "cm&#58;bearer"),
    (
        "AuthnInstant=\"2026-03-10T19:30:11Z\" SessionIndex=\"_83e0dd858f77fc5e12a9\"",
        "SessionIndex=\"_83e0dd858f77fc5e12a9\" AuthnInstant=\"2026-03-10T19:30:11Z\"",
    ),
];

const CONTROLS: [&str; 8] =
    ["\x1b[2J", "\x1b]52;c;QQ==\x07", "\u{9b}31m", "\x08", "\x7f", "\u{202e}", "&#13;", "&#x9b;"];

fn canonical(xml: &str) -> String {
    String::from_utf8(run(&["decode", "--canonical"], xml).stdout).unwrap()
}

/// `text` with `insertion` at one of the places that follow a `mark`.
fn inserted(text: &str, mark: &str, place: Index, insertion: &str) -> String {
    let places: Vec<usize> = text.match_indices(mark).map(|(at, _)| at + mark.len()).collect();
    let (before, after) = text.split_at(*place.get(&places));
    format!("{before}{insertion}{after}")
}

fn assert_harmless(arguments: &[&str], input: &str) {
    let output = run(arguments, input);
    assert!(matches!(output.status.code(), Some(0..=2)), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(printed.chars().find(|&c| c.is_control() && c != '\n' || c == '\u{202e}'), None, "{arguments:?}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 256, ..config() })]

    #[test]
    fn any_stack_of_encodings_decodes_to_the_same_bytes(
        xml in select(vec![request(), response(), tall_response()]).no_shrink(),
        stack in prop::collection::vec(Encoding::any(), 1..=4),
    ) {
        let input = stack.iter().fold(xml.clone().into_bytes(), |inner, encoding| encoding.apply(inner));
        prop_assert!(decoded(input) == xml.as_bytes());
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn canonical_form_is_stable(changes in prop::sample::subsequence(RESPELLINGS.to_vec(), 1..=9)) {
        let respelled = changes.iter().rev().fold(response(), |xml, (from, to)| xml.replace(from, to));
        prop_assert_ne!(&respelled, &response());
        let form = canonical(&respelled);
        prop_assert!(form.starts_with("<saml:Assertion "));
        prop_assert_eq!(form, canonical(&response()));
    }

    #[test]
    fn no_change_to_signed_content_stays_valid(
        place: Index,
        new in select(vec!["", "x", "0", "\"", "<", "&", "<a/>", "<?p?>", "&#10;", "\u{200b}", "\x1b[0m", "\\n"]),
    ) {
        let xml = response();
        let at = |mark| xml.find(mark).unwrap();
        let signed = (at("<ds:SignedInfo>") + 1..at("<ds:SignatureValue>")).chain(at("<saml:Subject>")..at("</saml:Assertion>"));
        // Between attributes, white space is no part of what is signed.
        let places: Vec<usize> = signed.filter(|&at| xml.as_bytes()[at].is_ascii_graphic()).collect();
        let mut changed = xml.clone();
        changed.replace_range(*place.get(&places)..=*place.get(&places), new);
        prop_assume!(changed != xml);
        for input in [base64(&changed), changed] {
            let report = report(input);
            prop_assert!(!each(&report, "signatures").to_string().contains("\"valid\""));
        }
    }

    #[test]
    fn no_control_character_in_a_message_is_printed(
        mark in select(vec!["=\"", "\">", "<saml:", "https://", " "]),
        place: Index,
        control in select(CONTROLS.to_vec()),
    ) {
        let input = format!("SAMLResponse={}&RelayState={}", percent(base64(inserted(&response(), mark, place, control))), percent(control));
        for format in ["text", "json", "markdown", "html"] {
            assert_harmless(&["check", "--all", "--no-redact", "--format", format], &input);
        }
        assert_harmless(&["diff", "messages/response.xml", "-"], &input);
        assert_harmless(&["check"], &base64(format!("no payload, only {control} and words")));
    }

    #[test]
    fn no_control_character_in_a_capture_is_printed(
        mark in select(vec!["https://", ".example", "\"value\":\"", "<h1>", "\"method\":\"", "\"name\":\""]),
        control in select(CONTROLS.to_vec()),
        format in select(vec!["text", "json", "markdown", "html"]),
    ) {
        let escaped = json(control);
        let input = sample("captures/state-cookie-lax.har").replace(mark, &format!("{mark}{}", escaped.trim_matches('"')));
        assert_harmless(&["check", "--all", "--format", format], &input);
        assert_harmless(&["diff", "captures/login.har", "-"], &input);
    }
}
