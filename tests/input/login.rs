//! One healthy login, to be rewritten in each capture format and read back the same.

use serde_json::{Value, json};

use crate::common::sample;
use crate::message::{each, report};

pub fn entries() -> Vec<Value> {
    let har: Value = serde_json::from_str(&sample("captures/login.har")).unwrap();
    har["log"]["entries"].as_array().unwrap().clone()
}

pub fn har(entries: &[Value]) -> String {
    format!("{:#}", json!({"log": {"version": "1.2", "creator": {"name": "test"}, "entries": entries}}))
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// The decoded fields of an entry's form.
pub fn fields(entry: &Value) -> Vec<(String, String)> {
    let decode = |part: &str| crate::encode::unpercent(&part.replace('+', " "));
    let pairs = text(&entry["request"]["postData"]["text"]).split('&').filter_map(|pair| pair.split_once('='));
    pairs.map(|(name, value)| (decode(name), decode(value))).collect()
}

/// Both messages with their signatures, and the SP seen to accept.
#[track_caller]
pub fn assert_whole(input: impl AsRef<[u8]>) -> Value {
    let report = report(input);
    assert_eq!(each(&report, "kind"), json!(["AuthnRequest", "Response"]));
    assert_eq!(each(&report, "binding"), json!(["redirect", "post"]));
    for message in report["messages"].as_array().unwrap() {
        assert_eq!(message["signatures"][0]["status"], "valid");
    }
    let serious = report["findings"].as_array().unwrap().iter().find(|finding| finding["severity"] != "note");
    assert_eq!(serious, None);
    assert_eq!([&report["logins"][0]["outcome"], &report["logins"][0]["accepted"]], [&json!("success"), &json!(true)]);
    report
}
