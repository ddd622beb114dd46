//! What browsers and HTTP clients put on the clipboard.

use crate::encode::{base64, json};
use crate::message::*;

/// Chrome's quoting for cmd.exe.
fn cmd(text: &str) -> String {
    format!("^\"{}^\"", text.replace('&', "^&").replace('%', "^%^"))
}

#[test]
fn curl_for_bash() {
    let (body, cookie) = (form_body(), "k=0123456789abcdef; ".repeat(1000));
    let chrome = format!(
        "curl '{ACS}' \\\n  -H 'content-type: application/x-www-form-urlencoded' \\\n  -b '{cookie}' \\\n  \
         -H 'referer: {SSO}' \\\n  --data-raw '{body}'"
    );
    finds(chrome, &response()).layers(&FORM_LAYERS).posted();
    let firefox = format!("curl '{ACS}' --compressed -X POST -H 'Origin: {SSO}' --data-raw $'{body}'");
    finds(firefox, &response()).posted();
    let safari = format!("curl '{ACS}' \\\n-X 'POST' \\\n-H 'Referer: {SSO}' \\\n--data '{body}'");
    finds(safari, &response()).posted();
    finds(format!("curl '{}' \\\n  -H 'accept: text/html'", redirect()), &request()).layers(&URL_LAYERS).redirected();
}

#[test]
fn curl_with_options_before_the_url() {
    let postman = format!(
        "curl --location --request POST '{ACS}' \\\n--data-urlencode 'SAMLResponse={}' \\\n\
         --data-urlencode 'RelayState={STATE}'",
        base64(response())
    );
    finds(postman, &response()).posted();
    finds(format!("curl -sS -H 'Referer: {SSO}' -d '{}' {ACS}", form_body()), &response()).posted();
}

#[test]
fn curl_for_cmd() {
    let post = format!("curl {} ^\r\n  -H {} ^\r\n  --data-raw {}", cmd(ACS), cmd("accept: */*"), cmd(&form_body()));
    finds(post, &response()).layers(&["shell escapes", "percent-encoding", "base64"]).posted();
    finds(format!("curl.exe {} ^\r\n  --compressed", cmd(&redirect())), &request()).redirected();
}

#[test]
fn powershell() {
    let command = |url: &str, rest: &str| {
        format!(
            "$session = New-Object Microsoft.PowerShell.Commands.WebRequestSession\r\n\
             Invoke-WebRequest -UseBasicParsing -Uri \"{url}\" `\r\n-WebSession $session `\r\n-Headers @{{\r\n  \
             \"Referer\"=\"https://other.example/\"\r\n  \"sec-ch-ua\"=\"`\"Chromium`\";v=`\"145`\"\"\r\n}}{rest}"
        )
    };
    let post = format!(" `\r\n-Method \"POST\" `\r\n-Body \"{}\"", form_body());
    finds(command(ACS, &post), &response()).layers(&FORM_LAYERS).posted();
    finds(command(&redirect(), ""), &request()).redirected();
}

#[test]
fn fetch() {
    let call = |url: &str, body: &str, method: &str| {
        format!(
            "await fetch(\"{url}\", {{\n  \"headers\": {{\n    \"accept\": \"*/*\"\n  }},\n  \
             \"referrer\": \"https://other.example/\",\n  \"body\": {body},\n  \"method\": \"{method}\"\n}});"
        )
    };
    finds(call(ACS, &json(&form_body()), "POST"), &response()).layers(&FORM_LAYERS).posted();
    finds(call(&redirect(), "null", "GET"), &request()).redirected();
}

#[test]
fn raw_http() {
    let post = |target: &str| format!("POST {target} HTTP/1.1\r\nHost: news.example\r\n\r\n{}", form_body());
    finds(post(ACS), &response()).posted();
    finds(post("/saml/acs"), &response()).sent("post", Some("//news.example/saml/acs"), Some(STATE));
    finds(format!("HTTP/1.1 302 Found\r\nLocation: {}\r\n\r\n", redirect()), &request()).redirected();
}

#[test]
fn the_payload_tab_of_devtools() {
    let value = base64(response());
    for fields in [
        format!("SAMLResponse: {value}\nRelayState: {STATE}"),
        format!("RelayState: {STATE}\nSAMLResponse: {value}"),
        format!("SAMLResponse\n{value}\nRelayState\n{STATE}"),
        format!("SAMLResponse\t\"{value}\"\nRelayState\t\"{STATE}\""),
    ] {
        finds(format!("Request URL: {ACS}\nRequest Method: POST\n\n{fields}"), &response()).posted();
    }
}
