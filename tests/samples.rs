//! Every sample gives the cause and outcomes that samples/expected.toml lists.

mod common;

use serde::Deserialize;

#[derive(Deserialize)]
struct Expected {
    case: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    args: Vec<String>,
    cause: String,
    outcomes: Option<Vec<String>>,
}

#[test]
fn each_sample_has_its_cause() {
    let expected: Expected = toml::from_str(&common::sample("expected.toml")).unwrap();
    assert!(expected.case.len() > 40);
    for case in expected.case {
        let report = common::check(&Vec::from_iter(case.args.iter().map(String::as_str)), "");
        assert_eq!(report["cause"].as_str().unwrap_or_default(), case.cause, "{:?}", case.args);
        let outcomes = report["logins"].as_array().unwrap().iter().map(|login| login["outcome"].as_str().unwrap());
        assert!(case.outcomes.is_none_or(|expected| outcomes.eq(&expected)), "{:?}: {}", case.args, report["logins"]);
    }
}
