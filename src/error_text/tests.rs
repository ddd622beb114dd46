//! Holds every entry in assets/products to its example, and the search to the ways in which texts arrive.

use super::vocabulary::{VOCABULARY, Vocabulary};
use super::*;
use crate::base::url::percent_encode;
use crate::decode::plain_text::Plain;
use crate::knowledge::products::{ErrorText, named, *};

const VALUES: [(&str, &str); 2] = [("{expected}", "https://a.example/x/"), ("{actual}", "urn:b:is-not")];

fn with_examples() -> impl Iterator<Item = (&'static Product, &'static ErrorText)> {
    entries().filter(|(_, error)| !error.example.is_empty())
}

fn entries() -> impl Iterator<Item = (&'static Product, &'static ErrorText)> {
    all().flat_map(|product| product.errors().iter().map(move |error| (product, error)))
}

/// The one error that `text` holds.
fn only(text: &str) -> ErrorMatch {
    let mut found = find_errors(text, Surroundings::default());
    assert_eq!(found.len(), 1, "{text}: {:?}", found.iter().map(|found| &found.text).collect::<Vec<_>>());
    found.remove(0)
}

fn product_of(text: &str) -> Option<&'static str> {
    only(text).writer().map(|product| product.name.as_str())
}

#[test]
fn every_file_is_valid_and_is_built_in_whole() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/products")).unwrap();
    let paths: Vec<_> = files.map(|file| file.unwrap().path()).collect();
    assert_eq!(paths.len(), all().count());
    for path in paths {
        let parsed = Product::parse(&std::fs::read_to_string(&path).unwrap());
        let parsed = parsed.unwrap_or_else(|fault| panic!("{}: {fault}", path.display()));
        let built_in = named(&parsed.name).unwrap();
        let outline =
            |product: &Product| (product.roles().count(), product.errors().len(), product.requirements().len());
        assert_eq!(outline(&parsed), outline(built_in), "{}", parsed.name);
        assert_eq!(lineage(built_in).take(9).last().unwrap().built_on, None, "{} has no such base", parsed.name);
    }
}

/// The wording with a value in each hole, and the first of each word's spellings.
fn filled(wording: &str) -> String {
    let text = VALUES.iter().fold(wording.to_owned(), |text, (hole, value)| text.replace(hole, value));
    let text = regex_lite::Regex::new(r"\{\w*\}").unwrap().replace_all(&text, "x7");
    regex_lite::Regex::new(r"(\|\w+)+").unwrap().replace_all(&text, "").replace('#', "123")
}

#[test]
fn every_light_text_is_read_as_its_own_faults_beside_its_product() {
    let mut wrong = Vec::new();
    // One in seven keeps the test quick, and still covers every product.
    for (product, error) in entries().filter(|(_, error)| error.example.is_empty()).step_by(7) {
        let standard = error.protocol.or(product.protocol).map_or("SSO", |standard| standard.name());
        let context = [standard, &product.marks.join(" "), &error.near.join(" ")].join(" ");
        let text = filled(error.name());
        let found = find_errors(&text, Surroundings { words: &context, ..Surroundings::default() });
        let agrees = |found: &ErrorMatch| error.wraps || found.faults().any(|fault| error.faults.contains(fault));
        if !found.iter().any(agrees) {
            wrong.push(format!("{}: {text}", product.name));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn every_example_is_claimed_by_its_own_entry_and_no_other() {
    let is_own = |error: &ErrorText| {
        let found = find_errors(&error.example, Surroundings::default());
        matches!(found.as_slice(), [only] if std::ptr::eq(only.entry(), error))
    };
    let wrong: Vec<_> = with_examples().filter(|(_, error)| !is_own(error)).map(|(_, error)| &error.example).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn every_wording_gives_back_the_values_put_into_it() {
    for (product, error) in with_examples() {
        for pattern in error.texts.iter().filter(|pattern| VALUES.iter().any(|(hole, _)| pattern.source.contains(hole)))
        {
            let text = VALUES.iter().fold(pattern.source.clone(), |text, (hole, value)| text.replace(hole, value));
            let words = text.split(' ').map(|word| word.split_once('|').map_or(word, |(first, _)| first));
            let text = words.collect::<Vec<_>>().join(" ");
            let found = find_errors(&text, Surroundings { words: &error.near.join(" "), ..Surroundings::default() });
            let found = found.iter().find(|candidate| std::ptr::eq(candidate.entry(), error));
            let found = found.unwrap_or_else(|| panic!("{} does not claim {text}", product.name));
            let put = VALUES.map(|(hole, value)| pattern.source.contains(hole).then_some(value));
            assert_eq!([found.expected.as_deref(), found.actual.as_deref()], put, "{text}");
        }
    }
}

/// As a mail client breaks and quotes a paragraph.
fn mailed(text: &str) -> String {
    let (mut mail, mut column) = ("You wrote:\r\n> >".to_owned(), 0);
    for word in text.split(' ') {
        if column + word.len() > 72 {
            mail.push_str("\r\n> >");
            column = 0;
        }
        column += word.len() + 1;
        mail.extend([" ", word]);
    }
    mail + "\r\n\r\nRegards"
}

/// A wrapped line may lose the words around the error.
fn is_alike(one: &ErrorMatch, clean: &ErrorMatch) -> bool {
    clean.text.contains(&one.text) && (&one.expected, &one.actual) == (&clean.expected, &clean.actual)
}

/// The text as logs, scripts, pages, URLs and mail pass it on.
fn encoded_copies(text: &str) -> [String; 8] {
    let json = |text: &str| serde_json::json!({"level": "error", "msg": text, "pid": 7}).to_string();
    let html = |text: &str| html_escape::encode_quoted_attribute(text).into_owned();
    [
        json(text),
        json(&json(text)),
        format!("<script>show({});</script>", json(text).replace('\'', "\\u0027").replace('/', "\\/")),
        format!("<h1>Sorry</h1><p class=\"error\">{}</p><p>Try again</p>", html(&html(text))),
        format!("https://app.example/login?error={}&next=%2F", percent_encode(text)),
        format!("GET /login?error={} HTTP/1.1", percent_encode(text).replace("%20", "+")),
        format!("\u{1b}[31m{text}\u{1b}[0m#012#011at com.example.Login.run(Login.java:1)"),
        mailed(text),
    ]
}

#[test]
fn the_index_of_a_long_log_loses_no_wording() {
    let mut lost = Vec::new();
    for wording in index::all_wordings().step_by(7) {
        for copy in encoded_copies(&filled(&wording.pattern.source)) {
            let plain = Plain::of(&copy).text;
            let has_it = |leads: index::Leads| {
                leads.wordings(&plain).iter().any(|found| std::ptr::eq(found.pattern, wording.pattern))
            };
            if !has_it(index::leads_by_index(&copy, false)) && has_it(index::leads(&plain)) {
                lost.push(copy);
            }
        }
    }
    assert!(lost.is_empty(), "{lost:#?}");
}

#[test]
fn every_example_is_read_alike_however_it_arrives() {
    let mut wrong = Vec::new();
    for (_, error) in with_examples() {
        let (text, clean) = (error.example.as_str(), only(&error.example));
        for copy in encoded_copies(text) {
            let found = find_errors(&copy, Surroundings::default());
            let reading = |found: &ErrorMatch| (found.text.clone(), found.expected.clone(), found.actual.clone());
            if found.len() != 1 || !std::ptr::eq(found[0].entry(), error) || !is_alike(&found[0], &clean) {
                wrong.push(format!(
                    "{copy}\n  {:?}\n  {:?}",
                    reading(&clean),
                    found.iter().map(reading).collect::<Vec<_>>()
                ));
            }
        }
        for copy in [text.to_uppercase(), text.to_lowercase(), text.replace('\'', "’").replace('"', "'")] {
            if !find_errors(&copy, Surroundings::default()).iter().any(|found| std::ptr::eq(found.entry(), error)) {
                wrong.push(copy);
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn the_quote_is_the_sentence_without_the_log_around_it() {
    let sentence = "Wrong Recipient in SubjectConfirmationData. Current URL is: http://a/b, Recipient is https://a/b";
    let found = only(&format!("[auth_mellon:error] [pid 9] {sentence}, referer: https://idp.example/\nnext line"));
    assert_eq!((found.text.as_str(), found.actual.as_deref()), (sentence, Some("https://a/b")));
    let translated = only("<div>AADSTS50105: Der Benutzer ist nicht zugewiesen. Mehr dazu hier.</div>");
    assert_eq!(translated.text, "AADSTS50105: Der Benutzer ist nicht zugewiesen.");
    assert_eq!(only("AADSTS9999123: Something new.").vendor_code.as_deref(), Some("AADSTS9999123"));
}

#[test]
fn a_quote_starts_where_its_sentence_does() {
    let from = |text: &str| {
        let at = text.find("was lost").unwrap();
        super::sentence::quote(text, &(at..at + "was lost".len()))
    };
    assert_eq!(from("[pid 9] check: the value (a1) was lost, client: x"), "the value (a1) was lost");
    assert_eq!(from("It failed. The key 'k1' was lost in /srv/a.php:3"), "The key 'k1' was lost");
    assert_eq!(from("12:00:01 [main] was lost"), "was lost");
}

#[test]
fn a_value_keeps_its_exact_spelling() {
    let found = only("Invalid audience for this Response (expected 'https://a/My%20App', got 'https://a/My App ')");
    assert_eq!(found.expected.as_deref(), Some("https://a/My%20App"));
    assert_eq!(found.actual.as_deref(), Some("https://a/My App "));
}

#[test]
fn a_quoted_printable_mail_may_break_any_word() {
    let mail = "Content-Transfer-Encoding: quoted-printable\n\nRejecting rep=\nlayed message ID (_a=3Db).";
    assert_eq!(only(mail).text, "Rejecting replayed message ID (_a=b).");
}

#[test]
fn marks_decide_between_products_with_the_same_words() {
    let words = "The response was received at https://a/1 instead of https://a/2";
    assert_eq!(only(words).expected.as_deref(), Some("https://a/1"));
    assert_eq!(only(&format!("RubySaml: {words}")).expected.as_deref(), Some("https://a/2"));
    assert_eq!(product_of(&format!("com.onelogin.saml2.Auth: {words}")), Some("java-saml"));
    assert_eq!(product_of("Reference validation failed"), None);
}

#[test]
fn a_text_is_found_once_wherever_it_lies_in_a_long_log() {
    let line = "é ERROR Duplicate assertion received.\n";
    let found = find_errors(&line.repeat(1500), Surroundings::default());
    let starts: Vec<_> = (0..1500).map(|index| index * line.len() + line.find('D').unwrap()).collect();
    assert_eq!(found.iter().map(|found| found.at).collect::<Vec<_>>(), starts);
}

#[test]
fn every_reading_claims_its_example() {
    Vocabulary::parse().unwrap();
    let mut wrong = Vec::new();
    for reading in &VOCABULARY.readings {
        let example = &reading.entries[0].example;
        let found = records::read(example, &Plain::of(example), Vec::new(), Surroundings::default(), true);
        if !matches!(&found[..], [only] if reading.entries.iter().any(|entry| std::ptr::eq(entry, only.entry()))) {
            wrong.push((example, found.iter().map(|found| found.entry().example.clone()).collect::<Vec<_>>()));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
    let found = only("12:00 ERROR [sso] login: Wrong audience, expected 'urn:a' but got 'urn:b'");
    assert_eq!(found.text, "login: Wrong audience, expected 'urn:a' but got 'urn:b'");
    assert_eq!((found.expected.as_deref(), found.actual.as_deref()), (Some("urn:a"), Some("urn:b")));
}

#[test]
fn words_that_leave_doubt_name_no_cause() {
    for text in [
        "docker: digest mismatch for layer 3",
        "ssh: host key fingerprint mismatch in the processor pool",
        "webhook refused: Invalid signature",
        "Validation failed: Email can't be blank",
        "INFO saml metadata loaded\nERROR ads: invalid audience for campaign 7",
        "SAML login: could it be an invalid audience?",
        "saml: ignoring the destination mismatch",
        "SAML response has an invalid audience or issuer",
        "saml findings: digest-mismatch",
    ] {
        let found = find_errors(text, Surroundings::default());
        assert!(!found.iter().any(ErrorMatch::is_exact), "{text}: {found:?}");
    }
}

#[test]
fn a_product_is_recognised_by_whole_host_names_and_only_where_its_signs_agree() {
    let sp = |signs: &[ProductHint]| {
        ProductDetector::default().product(Role::Sp, signs.to_vec()).map(|product| product.name.as_str())
    };
    assert_eq!(sp(&[ProductHint::Url("https://eu-west-1.signin.aws.amazon.com/saml".into())]), Some("AWS IAM"));
    assert_eq!(sp(&[ProductHint::Url("https://signin.aws.amazon.com.example/saml".into())]), None);
    assert_eq!(sp(&[ProductHint::Url("https://example.org/x.slack.com/sso/saml".into())]), None);
    assert_eq!(sp(&[ProductHint::MessageId("ONELOGIN_1a2b-3c".into())]), Some("java-saml"));
    assert_eq!(
        sp(&[
            ProductHint::Url("https://a.example/Shibboleth.sso/SAML2/POST".into()),
            ProductHint::Cookie("mellon-cookie".into())
        ]),
        None
    );
}

#[test]
fn the_innermost_error_and_the_description_decide() {
    for (text, fault) in [
        (
            "oidc: failed to verify signature: fetching keys: oidc: get keys failed: 403 Forbidden",
            "back-channel-failed",
        ),
        ("SSO error: cannot load the provider: java.net.UnknownHostException: id.example", "back-channel-failed"),
        ("OIDC error: cURL error 60: SSL certificate problem: self-signed certificate", "back-channel-untrusted"),
        ("{'error': 'invalid_grant', 'error_description': 'The code verifier is wrong'}", "pkce-mismatch"),
        (
            "Bearer error=\"invalid_token\", error_description=\"The audiences are not ours, they differ\"",
            "audience-mismatch",
        ),
        ("MSIS9999: The SAML logout request must be signed.", "signature-missing"),
    ] {
        assert_eq!(only(text).faults().collect::<Vec<_>>(), [fault], "{text}");
    }
}

#[test]
fn a_failure_with_no_known_cause_is_quoted_once() {
    let found = only("Nobody can log in with SSO today.\n\n2026-03-10 19:30:11 ERROR portal.auth Step 4 ended badly");
    assert_eq!((found.text.as_str(), found.faults().count()), ("Step 4 ended badly", 0));
}
