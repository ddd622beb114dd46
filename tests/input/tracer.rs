//! SAML-tracer's export under each masking profile, and as older versions and forks write it.

use openssl::hash::{MessageDigest, hash};
use serde_json::{Value, json};

use crate::encode::base64;
use crate::login::{assert_whole, entries, fields, text};
use crate::message::said;

type Mask<'a> = &'a dyn Fn(&str) -> String;

fn hashed(digest: MessageDigest, value: &str) -> String {
    let hex: String = hash(digest, value.as_bytes()).unwrap().iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{{hash:{hex}}}")
}

fn sha256(value: &str) -> String {
    hashed(MessageDigest::sha256(), value)
}

fn headers(list: &Value, mask: Mask) -> Value {
    let part = |part: &str| part.split_once('=').map_or(part.into(), |(name, value)| format!("{name}={}", mask(value)));
    let mut list = list.clone();
    for header in list.as_array_mut().unwrap().iter_mut().filter(|header| text(&header["name"]).ends_with("Cookie")) {
        header["value"] = text(&header["value"]).split(';').map(part).collect::<Vec<_>>().join(";").into();
    }
    list
}

fn requests(mask: Mask) -> Vec<Value> {
    let request = |entry: Value| {
        let (sent, answer, fields) = (&entry["request"], &entry["response"], fields(&entry));
        let mut request = json!({
            "method": sent["method"], "url": sent["url"], "requestId": "7",
            "requestHeaders": headers(&sent["headers"], mask),
            "responseStatus": answer["status"], "responseHeaders": headers(&answer["headers"], mask),
        });
        if !fields.is_empty() {
            request["postData"] = "{overwritten}".into();
            request["post"] = fields.iter().map(|(name, value)| json!([name, mask(value)])).collect();
        }
        if let Some((_, value)) = fields.iter().find(|(name, _)| name == "SAMLResponse") {
            request["protocol"] = "SAML-P".into();
            request["saml"] = String::from_utf8(openssl::base64::decode_block(value).unwrap()).unwrap().into();
        }
        request
    };
    entries().into_iter().map(request).collect()
}

fn export(mask: Mask, change: impl Fn(&mut Value)) -> String {
    let mut requests = requests(mask);
    requests.iter_mut().for_each(change);
    format!("{:#}", json!({"requests": requests, "timestamp": "2026-03-11T08:00:00.000Z"}))
}

fn one_character_to_a_byte(request: &mut Value) {
    request["saml"] = text(&request["saml"]).bytes().map(char::from).collect::<String>().into();
}

#[test]
fn each_profile() {
    assert_eq!(said(&assert_whole(export(&str::to_owned, |_| {})), "capture-incomplete"), "");
    let numbered = |value: &str| format!("{{obf:alternative_{}}}", value.bytes().map(usize::from).sum::<usize>());
    for mask in [&sha256 as Mask, &numbered] {
        assert!(said(&assert_whole(export(mask, |_| {})), "capture-incomplete").contains("masked"));
    }
}

#[test]
fn version_1_5_names_the_protocol_but_does_not_decode_utf8() {
    assert_whole(export(&sha256, one_character_to_a_byte));
}

#[test]
fn version_0_3_has_pairs_and_sha1() {
    assert_whole(export(&|value| hashed(MessageDigest::sha1(), value), |request| {
        one_character_to_a_byte(request);
        request.as_object_mut().unwrap().retain(|key, _| key != "protocol" && key != "requestId");
        for side in ["requestHeaders", "responseHeaders"] {
            let headers = request[side].as_array().unwrap().iter();
            request[side] = headers.map(|header| json!([header["name"], header["value"]])).collect();
        }
    }));
}

#[test]
fn a_form_in_post_data_alone() {
    assert_whole(export(&str::to_owned, |request| {
        let pairs = request["post"].take();
        let by_name = pairs.as_array().into_iter().flatten().map(|pair| (text(&pair[0]), json!([pair[1]])));
        (request["postData"], request["saml"]) = (by_name.collect(), Value::Null);
    }));
}

#[test]
fn forks_give_each_request_a_time() {
    let milliseconds = |time: &str| time.parse::<jiff::Timestamp>().unwrap().as_millisecond().into();
    let writers: [fn(&str) -> Value; 2] = [milliseconds, |time| time.into()];
    for write in writers {
        let mut requests = requests(&str::to_owned);
        for (request, entry) in requests.iter_mut().zip(entries()) {
            request["timestamp"] = write(text(&entry["startedDateTime"]));
        }
        let report = assert_whole(json!({"requests": requests}).to_string());
        assert_eq!(report["messages"][1]["judged_at"], "2026-03-10T19:30:11.84Z");
    }
}

#[test]
fn the_posted_value_outranks_the_decoded_copy() {
    assert_whole(export(&str::to_owned, |request| request["saml"] = base64("stale").into()));
}
