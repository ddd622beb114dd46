//! The sample messages, and ways to edit and encode them.

use std::io::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::DeflateEncoder;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::{Signer, sample};

pub(crate) const IDP: &str = "https://login.northcable.example/idp";
pub(crate) const SSO: &str = "https://login.northcable.example/idp/sso";
pub(crate) const SLO: &str = "https://login.northcable.example/idp/slo";
pub(crate) const SP: &str = "https://news.example/saml";
pub(crate) const ACS: &str = "https://news.example/saml/acs";
pub(crate) const REQUEST_ID: &str = "_9a2ba17b99a70d823fb7232bb4803092";
pub(crate) const ASSERTION_ID: &str = "_228f95ae72b01f8d78da7b117bd2f157";
pub(crate) const USER: &str = "nc-7f3a9c41e2b85d06";

/// Each edit panics where it finds nothing, so that no case passes on an unchanged sample.
pub(crate) trait Edit {
    /// Replaces every occurrence.
    fn swap(&self, old: &str, new: &str) -> String;
    fn swap_first(&self, old: &str, new: &str) -> String;
    /// The source of the first element with this qualified name.
    fn element(&self, name: &str) -> String;

    fn without(&self, name: &str) -> String {
        self.replacing(name, "")
    }

    fn replacing(&self, name: &str, new: &str) -> String {
        self.swap_first(&self.element(name), new)
    }

    fn before(&self, mark: &str, new: &str) -> String {
        self.swap_first(mark, &format!("{new}{mark}"))
    }

    fn text_of(&self, name: &str) -> String {
        self.element(name).split(['>', '<']).nth(2).unwrap().to_owned()
    }

    /// Sets, or with `None` removes, an attribute of the first element with this name.
    fn set<'a>(&self, name: &str, attribute: &str, value: impl Into<Option<&'a str>>) -> String {
        let element = self.element(name);
        let tag = element.split('>').next().unwrap().trim_end_matches('/');
        let new = value.into().map(|value| format!(" {attribute}=\"{value}\""));
        let edited = match tag.split_once(&format!(" {attribute}=\"")) {
            Some((head, rest)) => format!("{head}{}{}", new.unwrap_or_default(), rest.split_once('"').unwrap().1),
            None => format!("{tag}{}", new.expect("no such attribute")),
        };
        self.replacing(name, &element.replacen(tag, &edited, 1))
    }

    /// With its assertion signed by the IdP's key.
    fn signed(&self) -> String;
}

impl Edit for str {
    #[track_caller]
    fn swap(&self, old: &str, new: &str) -> String {
        assert!(self.contains(old), "no {old} in {self}");
        self.replace(old, new)
    }

    #[track_caller]
    fn swap_first(&self, old: &str, new: &str) -> String {
        assert!(self.contains(old), "no {old} in {self}");
        self.replacen(old, new, 1)
    }

    fn element(&self, name: &str) -> String {
        let start = [' ', '>', '/'].iter().filter_map(|next| self.find(&format!("<{name}{next}"))).min();
        let rest = &self[start.unwrap_or_else(|| panic!("no {name} in {self}"))..];
        let start_tag = rest.split_inclusive('>').next().unwrap();
        let end_tag = format!("</{name}>");
        if start_tag.ends_with("/>") { start_tag } else { rest.split_inclusive(&end_tag).next().unwrap() }.to_owned()
    }

    fn signed(&self) -> String {
        Signer::idp().sign(self, "saml:Assertion")
    }
}

fn message(name: &str) -> String {
    sample(&format!("messages/{name}.xml")).trim_end().to_owned()
}

/// Issued at 19:30:02, unsigned.
pub(crate) fn request() -> String {
    message("request")
}

/// Issued at 19:30:11, with the assertion signed by xmlsec1.
pub(crate) fn response() -> String {
    message("response")
}

/// The response without its signature, to be edited and signed again.
pub(crate) fn draft() -> String {
    response().without("ds:Signature")
}

/// An unsigned response whose status is Responder, with this second-level code.
pub(crate) fn failure(code: &str) -> String {
    message("response-status").without("ds:Signature").without("samlp:StatusMessage").swap("AuthnFailed", code)
}

pub(crate) fn passive_request() -> String {
    request().set("samlp:AuthnRequest", "IsPassive", "true")
}

pub(crate) fn logout_request() -> String {
    message("logout-request").without("ds:Signature")
}

pub(crate) fn logout_response() -> String {
    message("logout-response").without("ds:Signature")
}

pub(crate) fn attribute(name: &str, value: &str) -> String {
    format!(r#"<saml:Attribute Name="{name}"><saml:AttributeValue>{value}</saml:AttributeValue></saml:Attribute>"#)
}

/// The message as Adobe Pass would send or receive it.
pub(crate) fn at_adobe(message: &str) -> String {
    let message = message.swap(ACS, "https://sp.auth.adobe.com/sp/saml/SAMLAssertionConsumer");
    message.replace(SP, "https://saml.sp.auth.adobe.com")
}

/// The SOAP query in a decision point's log, and the answer, both without their signatures.
fn logged(log: &str, word: &str) -> String {
    sample(&format!("pay-tv/{log}.log")).split_once(word).unwrap().1.element("soap:Envelope").without("ds:Signature")
}

pub(crate) fn authz_query(log: &str) -> String {
    logged(log, "received: ")
}

pub(crate) fn authz_answer(log: &str) -> String {
    logged(log, "sent: ")
}

pub(crate) fn base64(bytes: impl AsRef<[u8]>) -> String {
    BASE64_STANDARD.encode(bytes)
}

pub(crate) fn escaped(text: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    utf8_percent_encode(text, RESERVED).to_string()
}

pub(crate) fn deflated(xml: &str) -> String {
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(xml.as_bytes()).unwrap();
    base64(encoder.finish().unwrap())
}

fn parameter(xml: &str) -> &'static str {
    if xml.split(' ').next().unwrap().ends_with("Request") { "SAMLRequest" } else { "SAMLResponse" }
}

/// The query of the Redirect binding.
pub(crate) fn query(xml: &str) -> String {
    format!("{}={}", parameter(xml), escaped(&deflated(xml)))
}

/// The body of the POST binding.
pub(crate) fn form(xml: &str) -> String {
    format!("{}={}", parameter(xml), escaped(&base64(xml)))
}

/// Puts each tag on a line of its own, as pretty-printers do. Text inside an element is left alone.
pub(crate) fn indented(xml: &str) -> String {
    let (mut out, mut depth, mut after_text) = (String::new(), 0, false);
    for piece in xml.split('<').skip(1) {
        let (tag, text) = piece.split_once('>').unwrap();
        depth -= usize::from(tag.starts_with('/'));
        if !after_text && !out.is_empty() {
            out += &format!("\n{}", "    ".repeat(depth));
        }
        after_text = !text.trim().is_empty();
        out += &format!("<{tag}>{}", if after_text { text } else { "" });
        depth += usize::from(!tag.starts_with('/') && !tag.ends_with('/'));
    }
    out
}
