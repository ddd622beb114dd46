//! The sample messages, and what must be read from an input that holds one.

use serde_json::Value;

use crate::common::{check, run, sample};
use crate::encode::{base64, percent};

pub const ACS: &str = "https://news.example/saml/acs";
pub const SSO: &str = "https://login.northcable.example/idp/sso";
pub const STATE: &str = "/watch?show=7 b";
pub const REDIRECT_STATE: &str = "9a900f4da38d8b638f37";
pub const FORM_LAYERS: [&str; 2] = ["percent-encoding", "base64"];
pub const URL_LAYERS: [&str; 3] = ["percent-encoding", "base64", "DEFLATE"];
const TRUST: [&str; 4] = ["--cert", "keys/idp.crt", "--cert", "keys/sp.crt"];

/// Signed, on one line, with Latin and Chinese text in it.
pub fn response() -> String {
    sample("messages/response.xml").trim().to_owned()
}

/// The same on many lines. It still verifies: no signature covers white space inside a tag.
pub fn tall_response() -> String {
    response().replace("\" ", "\"\n    ")
}

pub fn request() -> String {
    sample("messages/request.xml").trim().to_owned()
}

/// [`request`] in a signed URL.
pub fn redirect() -> String {
    sample("messages/request-redirect.txt").trim().to_owned()
}

/// [`response`] as a browser posts it.
pub fn form_body() -> String {
    format!("SAMLResponse={}&RelayState={}", percent(base64(response())), percent(STATE).replace("%20", "+"))
}

pub fn report(input: impl AsRef<[u8]>) -> Value {
    check(&TRUST, input)
}

pub fn decoded(input: impl AsRef<[u8]>) -> Vec<u8> {
    run(&["decode"], input).stdout
}

/// One field of each message.
pub fn each(report: &Value, field: &str) -> Value {
    report["messages"].as_array().unwrap().iter().map(|message| message[field].clone()).collect()
}

/// The texts of the findings with this code, joined.
pub fn said(report: &Value, code: &str) -> String {
    let findings = report["findings"].as_array().unwrap().iter().filter(|finding| finding["code"] == code);
    findings.map(|finding| finding["text"].as_str().unwrap()).collect()
}

#[track_caller]
pub fn assert_refused(input: impl AsRef<[u8]>, cause: &str) {
    let output = run(&["check"], input);
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(complaint.contains(cause), "{cause:?} is not in {complaint:?}");
    assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{cause}");
}

/// An input with one message in it. Each method asserts one more thing about it.
pub struct Found {
    input: Vec<u8>,
    pub report: Value,
}

/// The input holds exactly `xml`, with no error, and any signature in it holds.
#[track_caller]
pub fn finds(input: impl AsRef<[u8]>, xml: &str) -> Found {
    let (input, report) = (input.as_ref().to_vec(), report(&input));
    assert_eq!(String::from_utf8_lossy(&decoded(&input)).trim(), xml);
    assert_eq!(report["cause"], Value::Null, "{:#}", report["findings"]);
    let found = Found { input, report };
    if xml.contains("SignatureValue") { found.signed() } else { found }
}

impl Found {
    #[track_caller]
    pub fn signed(self) -> Self {
        let signature = &self.report["messages"][0]["signatures"][0];
        assert_eq!([&signature["status"], &signature["key"]], ["valid", "trusted"]);
        self
    }

    #[track_caller]
    pub fn layers(self, names: &[&str]) -> Self {
        assert_eq!(self.report["messages"][0]["layers"], Value::from(names));
        self
    }

    #[track_caller]
    pub fn repaired(self, what: &str) -> Self {
        assert!(said(&self.report, "input-repaired").contains(what), "{:#}", self.report["findings"]);
        self
    }

    #[track_caller]
    pub fn logged_at(self, instant: &str) -> Self {
        assert_eq!(self.report["messages"][0]["judged_at"], instant);
        self
    }

    /// A saved capture is the one output that always has the URL.
    #[track_caller]
    pub fn sent(self, binding: &str, url: Option<&str>, relay_state: Option<&str>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("saved.har");
        run(&["save", "-o", path.to_str().unwrap()], &self.input);
        let saved: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
        let transport = &saved["log"]["entries"][0]["_ssoscope"]["pasted"]["transport"];
        assert_eq!(self.report["messages"][0]["binding"], binding);
        assert_eq!((transport["url"].as_str(), transport["relay_state"].as_str()), (url, relay_state));
        self
    }

    #[track_caller]
    pub fn posted(self) -> Self {
        self.sent("post", Some(ACS), Some(STATE))
    }

    #[track_caller]
    pub fn redirected(self) -> Self {
        self.sent("redirect", Some(SSO), Some(REDIRECT_STATE)).signed()
    }
}
