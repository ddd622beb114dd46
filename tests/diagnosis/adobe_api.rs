//! Adobe Pass as an app sees it: calls, their errors and headers, logins without SAML, and pastes.

use serde_json::Value;

use crate::support::*;

const DENIED: &str = "authz-denied";
const UNDECIDED: &str = "authz-indeterminate";
const REJECTED: &str = "adobe-call-rejected";
const MISSING: &str = "adobe-login-missing";
const EXPIRED: &str = "adobe-token-expired";
const HEADER: &str = "adobe-header-invalid";
const DEVICE: &str = "adobe-device-changed";
const MISMATCH: &str = "adobe-decision-mismatch";
const WHO: &str = "/findings/0/who";
const CODE: &str = "/findings/0/vendor_code";

fn version_1(at: f64, path: &str, status: u16, answer: &str) -> Hop {
    get(at, &format!("{V1}/{path}?requestor=SPORTS&deviceId=box-7c41e2&resource=SPORTS1")).page(status, answer)
}

#[test]
fn a_code_says_what_happened_and_who_acts() {
    let item = |code, action| calls([refused(0.0, code, action)]);
    let whole = |status, answer: &str| calls([authorize(0.0, status, answer)]);
    check(&[
        ("a timeout", item("network_connection_timeout", "retry"), &[Cause(UNDECIDED), Is(WHO, "pdp"), Lacks(DENIED)]),
        ("a rule", item("authorization_denied_by_degradation_rule", "none"), &[Cause(DENIED), Is(WHO, "programmer")]),
        ("a preview", item("temporary_access_duration_limit_exceeded", "authentication"), &[Cause(EXPIRED)]),
        ("a setting", item("invalid_configuration_platform_id", "configuration"), &[Cause(REJECTED), Is(WHO, "adobe")]),
        ("new, log in", item("brand_new", "authentication"), &[Cause(MISSING), Is(CODE, "brand_new")]),
        ("new, retry", item("brand_new", "retry"), &[Cause(UNDECIDED)]),
        ("new, nothing", item("brand_new", "none"), &[Cause(REJECTED), Is(WHO, "programmer")]),
        ("throttled", whole(429, "<html><h1>Too many</h1></html>"), &[Is(CODE, "429"), Finds(REJECTED, "Forwarded")]),
        ("down", whole(503, ""), &[Cause(REJECTED), Is(WHO, "adobe"), Is("/findings/0/basis", "reported")]),
        (
            "the earliest leads",
            calls([session(0.0).page(429, ""), refused(1.0, "authorization_denied_by_mvpd", "none")]),
            &[Cause(REJECTED), Errs(DENIED, "SPORTS1")],
        ),
    ]);
}

#[test]
fn a_call_is_known_by_position() {
    let at = |url: &str| calls([get(0.0, url).page(403, "")]);
    check(&[
        ("a network called authorize", at("https://sp.auth.adobe.com/api/v2/authorize/profiles"), &[Cause(REJECTED)]),
        (
            "an operator called authorize",
            at(&format!("{V2}/logout/authorize")),
            &[Lacks(DENIED), Tells("\"logout\" call for")],
        ),
        ("a format", at(&format!("{V1}/mediatoken.json")), &[Cause(DENIED), Is(CODE, "403")]),
        ("an SDK", at("https://sp.auth-staging.adobe.com//adobe-services/1.0/deviceShortAuthorize"), &[Cause(DENIED)]),
        ("another API", at("https://api.example/api/v1/authorize"), &[Refuses("no SAML")]),
    ]);
}

#[test]
fn routine_denials_and_retries_are_not_failures() {
    let granted = || authorize(5.0, 200, &decisions(None));
    let timeout = || refused(9.0, "network_received_error", "retry");
    let noes = [("checkauthn", 403), ("tokens/authn", 410), ("tokens/authz", 404), ("tokens/usermetadata", 412)];
    check(&[
        ("nothing stored", calls(noes.map(|(path, status)| version_1(0.0, path, status, ""))), &[Healthy]),
        ("but not a 401", calls([version_1(0.0, "checkauthn", 401, "")]), &[Cause(REJECTED)]),
        (
            "a new token",
            calls([authorize(0.0, 401, ""), granted()]),
            &[Sound, Warns(REJECTED, "A later attempt succeeded")],
        ),
        ("a second try", calls([Hop { at: 0.0, ..timeout() }, granted()]), &[Sound, Warns(UNDECIDED, "later")]),
        ("an earlier success", calls([granted(), timeout()]), &[Cause(UNDECIDED)]),
        (
            "another resource",
            calls([Hop { at: 0.0, ..timeout() }, authorize(5.0, 200, &decisions(None).swap("SPORTS1", "SPORTS2"))]),
            &[Cause(UNDECIDED)],
        ),
    ]);
}

#[test]
fn a_login_lasts_from_its_session_to_its_profile() {
    let waiting = || vec![session(0.0), poll(5.0, false), poll(10.0, false), poll(15.0, false)];
    let then = |more: Hop| calls(waiting().into_iter().chain([more]));
    let older = get(20.0, &format!("{V2}/profiles")).page(200, &profiles("SouthCable", -600));
    let gone = poll(20.0, false).page(400, &api_error("invalid_authentication_session", "none", 400));
    let regcode = post(0.0, "https://api.auth.adobe.com/reggie/v1/SPORTS/regcode", "deviceId=box-7c41e2")
        .page(201, r#"{"code": "QX7M2KD", "requestor": "SPORTS", "generated": 1, "expires": 9773171000000}"#);
    let labels = "open session get profile ×3: none yet get profile";
    check(&[
        (
            "done",
            then(poll(20.0, true)),
            &[Healthy, Outcomes("success"), Is("/logins/0/mvpd", "NorthCable"), Each("steps", "label", labels)],
        ),
        ("waiting", calls(waiting()), &[Sound, Outcomes("incomplete"), Verdict("still waiting")]),
        ("past the code", then(poll(1900.0, false)), &[Sound, Verdict("code expired")]),
        ("another operator's login", then(older), &[Outcomes("incomplete")]),
        ("refused", then(gone), &[Cause(REJECTED), Outcomes("failure"), Lacks("sp-rejected")]),
        ("none needed", calls([session(0.0).page(200, r#"{"actionName": "authorize"}"#)]), &[Healthy, Outcomes("")]),
        (
            "a second try",
            calls([session(0.0).page(500, ""), session(2.0), poll(9.0, true)]),
            &[Sound, Outcomes("failure success"), Verdict("succeeded in the end")],
        ),
        (
            "version 1",
            calls([regcode, version_1(4.0, "checkauthn", 403, ""), version_1(8.0, "checkauthn", 200, "")]),
            &[Healthy, Outcomes("success"), Is("/logins/0/requestor", "SPORTS")],
        ),
        (
            "with its SAML leg",
            given(sample("pay-tv/login.har")),
            &[Outcomes("success"), Is("/logins/0/mvpd", "NorthCable")],
        ),
    ]);
}

fn partner_login(status: u16, answer: &str) -> Given {
    let offer = format!(
        r#"{{"actionName": "partner_profile", "authenticationRequest": {{"request": "{}"}}}}"#,
        base64(format!("<?xml version=\"1.0\"?>{}", at_adobe(&request())))
    );
    calls([
        post(0.0, &format!("{V2}/sessions/sso/Apple"), "domainName=sports.example").page(200, &offer),
        post(12.0, &format!("{V2}/profiles/sso/Apple"), &form(&at_adobe(&draft()).signed())).page(status, answer),
    ])
}

#[test]
fn a_relayed_response_is_not_checked_against_the_api_url() {
    let refusal = api_error("invalid_parameter_saml_response", "none", 400);
    check(&[
        ("taken", partner_login(201, &profiles("NorthCable", 12)), &[Sound, Outcomes("success")]),
        ("refused", partner_login(400, &refusal), &[Cause(REJECTED), Outcomes("failure"), Lacks("sp-rejected")]),
    ]);
}

fn on_new_device(status: u16, answer: &str) -> Given {
    calls([session(0.0), poll(5.0, true), on_device(authorize(9.0, status, answer), "box-90d5f3")])
}

#[test]
fn headers_prove_what_adobe_only_reports() {
    let with = |name, value: &str, status, answer: &str| calls([authorize(0.0, status, answer).sending(name, value)]);
    let (bad_info, granted) = (api_error("invalid_header_device_info", "none", 400), decisions(None));
    let denial = decisions(Some(&api_error("authorization_denied_by_mvpd", "none", 403)));
    let not_granted = base64(r#"{"frameworkPermissionInfo": {"accessStatus": "denied"}}"#);
    let no_access = api_error("invalid_header_pfs_permission_access_not_granted", "none", 400);
    let no_login = api_error("authenticated_profile_missing", "authentication", 403);
    check(&[
        ("an old token", with("Authorization", &bearer(-60), 401, ""), &[Cause(HEADER), Follows(REJECTED)]),
        ("a good token", with("Authorization", &bearer(60), 401, ""), &[Cause(REJECTED), Lacks(HEADER)]),
        ("a masked token", with("Authorization", "[redacted]", 401, ""), &[Lacks(HEADER)]),
        ("plain JSON", with("X-Device-Info", r#"{"model": "A"}"#, 400, &bad_info), &[Errs(HEADER, "not valid base64")]),
        ("fields left out", with("X-Device-Info", &base64("{}"), 200, &granted), &[Healthy]),
        ("and missed", with("X-Device-Info", &base64("{}"), 400, &bad_info), &[Errs(HEADER, "osName")]),
        ("beside a denial", with("X-Device-Info", "{}", 200, &denial), &[Cause(DENIED), Warns(HEADER, "base64")]),
        ("no access", with("AP-Partner-Framework-Status", &not_granted, 400, &no_access), &[Cause(HEADER)]),
        ("a new device", on_new_device(403, &no_login), &[Cause(DEVICE), Follows(MISSING)]),
        ("that may play", on_new_device(200, &granted), &[Sound, Warns(DEVICE, "box-90d5f3")]),
    ]);
}

#[test]
fn the_operators_log_is_compared() {
    let beside = |call: Hop, log: &str| calls([call]).and(sample(&format!("pay-tv/{log}.log")));
    let denied = |at| refused(at, "authorization_denied_by_mvpd", "none");
    let granted = authorize(19.0, 200, &decisions(None));
    check(&[
        (
            "both deny",
            beside(denied(19.0), "deny-parental"),
            &[Follows(DENIED), Is(WHO, "subscriber"), Lacks(MISMATCH)],
        ),
        (
            "only Adobe denies",
            beside(denied(19.0), "permit"),
            &[Cause(DENIED), Warns(MISMATCH, "TV provider permitted")],
        ),
        ("at another time", beside(denied(3000.0), "permit"), &[Lacks(MISMATCH)]),
        (
            "too late",
            beside(refused(19.0, "network_connection_timeout", "retry"), "permit"),
            &[Warns(MISMATCH, "late")],
        ),
        ("only the operator denies", beside(granted, "deny-parental"), &[Warns(MISMATCH, "Adobe Pass authorized")]),
    ]);
}

#[test]
fn a_paste_is_one_message() {
    let kinds = |all| Each("messages", "kind", all);
    let error = api_error("authenticated_profile_expired", "authentication", 403);
    let logged = serde_json::json!({"time": "2026-03-10T19:30:00Z", "level": "warn", "body": error}).to_string();
    let slips = "{\n  \"decisions\": [{\n    \"resource\": \"SPORTS1\"\n    \"authorized\": false,\n    \
                 \"error\": {\n      \"message\": \"It said \"no\" to us\"\n    }\n  }]\n}";
    let xml = "<error><status>403</status><message>User not authorized</message></error>";
    let request =
        format!("GET /api/v2/SPORTS/profiles HTTP/1.1\nAuthorization: {}\nAP-Device-Identifier: Ym94", bearer(9));
    let stored = "GET https://api.auth.adobe.com/api/v1/tokens/authn -> 404 {\"status\": 404, \"message\": \"None\"}";
    check(&[
        ("an error", given(&error), &[kinds("error"), Cause(EXPIRED), Is("/messages/0/protocol", "adobe-pass")]),
        ("escaped in a log", given(logged), &[kinds("error"), Each("findings", "code", EXPIRED)]),
        ("with slips", given(slips), &[Cause(DENIED), Finds(DENIED, "said \"no\" to us"), Lacks("json-malformed")]),
        ("in XML", given(xml), &[kinds("error"), Cause(DENIED), Is(CODE, "403")]),
        ("granted", given(decisions(None)), &[Healthy, Is("/messages/0/decisions/0", "Permit")]),
        ("profiles", given(profiles("NorthCable", 0)), &[Healthy, kinds("profiles"), Prints("until 2026-03-11")]),
        ("an SDK's", given(r#"{errorId: "Z120", level: "error"}"#), &[Cause(UNDECIDED), Is(CODE, "Z120")]),
        ("an SDK's notice", given(r#"{errorId: "N000", level: "info"}"#), &[Healthy]),
        ("headers", given(request), &[kinds("headers"), Warns(HEADER, "fingerprint")]),
        ("a routine no", given(stored), &[Healthy, kinds("error")]),
        ("anyone's error", given(r#"{"status": 404, "message": "None"}"#), &[Refuses("nothing to check")]),
        (
            "a code in a ticket",
            given("We get authenticated_profile_missing."),
            &[Cause(MISSING), Is(WHO, "subscriber")],
        ),
        ("cut off", given(&decisions(None)[..decisions(None).len() - 3]), &[Cause("payload-truncated")]),
    ]);
}

#[test]
fn a_token_is_checked_for_expiry_only_at_a_known_time() {
    let encoded = base64(media_token());
    let authn = "<signatureInfo>x<signatureInfo>\n<simpleAuthenticationToken>\n  <simpleTokenExpires>2026/03/10 \
                 21:30:00 GMT +0200</simpleTokenExpires>\n</simpleAuthenticationToken>";
    let at = |token: &str, time: &str| given(token).args(&format!("--at 2026-03-10T{time}Z"));
    check(&[
        (
            "no time",
            given(&encoded),
            &[Healthy, Is("/messages/0/kind", "shortAuthorizationToken"), Prints("not verified")],
        ),
        ("in time", at(&encoded, "19:36:59"), &[Healthy, Verdict("Only Adobe's library")]),
        ("late", at(&encoded, "19:37:00"), &[Cause(EXPIRED), Is(WHO, "programmer")]),
        ("late in a log", given(format!("2026-03-10T19:40:00Z verify token={}", escaped(&encoded))), &[Cause(EXPIRED)]),
        ("a login's", at(authn, "19:30:01"), &[Cause(EXPIRED), Is(WHO, "subscriber"), Lacks("xml-malformed")]),
    ]);
}

#[test]
fn a_redacted_copy_has_the_same_findings_and_no_secret() {
    let no_login = api_error("authenticated_profile_missing", "authentication", 403);
    let late = calls([authorize(0.0, 401, "")
        .sending("Authorization", &bearer(-60))
        .sending("AD-Service-Token", "tkn-55e1b7")]);
    let play =
        format!(r#"{{"requestor": "SPORTS", "userId": "u-3f9b27", "serializedToken": "{}"}}"#, base64(media_token()));
    let inputs = [
        on_new_device(403, &no_login),
        late,
        partner_login(201, &profiles("NorthCable", 12)),
        calls([version_1(0.0, "tokens/usermetadata", 412, ""), version_1(1.0, "mediatoken", 200, &play)]),
        given(format!("2026-03-10T19:40:00Z {}", base64(media_token()))),
        given(format!("Authorization: {}\nAP-Device-Identifier: box-7c41e2\n\n{no_login}", bearer(9))),
    ];
    let secrets =
        ["box-7c41e2", "Ym94LTdjNDFl", "QX7M2KD", "c2lnbmVkLWJ5", "tkn-55e1b7", "u-3f9b27", "5e0c7a19", "PHNpZ25h"];
    let outline = |input: &Given| {
        let report: Value = serde_json::from_str(&input.stdout("check --format json")).unwrap();
        let of = |list: &str, field: &str| {
            Vec::from_iter(report[list].as_array().unwrap().iter().map(|item| item[field].clone()))
        };
        let of_adobe = of("findings", "code").into_iter().filter(|code| code.as_str().unwrap().starts_with("adobe-"));
        (report["cause"].clone(), of("logins", "outcome"), of("messages", "kind"), Vec::from_iter(of_adobe))
    };
    for input in inputs {
        let copy = input.stdout("redact -o -");
        assert_eq!(secrets.iter().find(|secret| copy.contains(*secret)), None, "{copy}");
        assert_eq!(outline(&given(&copy)), outline(&input), "{copy}");
    }
}

#[test]
fn an_expired_or_invalid_item_gets_no_check_mark() {
    let unfounded = sample("pay-tv/denied.har").replace("SPORTS-MAX", "SPORTS1");
    check(&[
        ("an old media token", given(sample("pay-tv/media-token.txt")), &[Prints("! expired"), Hides("✓")]),
        ("a header", given("AP-Device-Identifier: abc\nX-Device-Info: e30=\n"), &[Verdict("is not valid"), Hides("✓")]),
        (
            "a Deny that the log lacks",
            given(unfounded).and(sample("pay-tv/permit.log")),
            &[Is("/findings/0/who", "adobe")],
        ),
    ]);
}

#[test]
fn a_value_that_equals_a_headers_name_or_scheme_does_not_stop_redaction() {
    let device = format!("fingerprint {}", base64("box-7c41e2"));
    for (name, whole, word) in [
        ("Authorization", &bearer(600), "Bearer"),
        ("AP-Device-Identifier", &device, "fingerprint"),
        ("AP-Device-Identifier", &device, "AP-Device-Identifier"),
    ] {
        let input = calls([poll(0.0, false).sending(name, whole), poll(5.0, false).sending(name, word)]);
        let copy = input.stdout("redact -o -");
        assert!(copy.contains(word) && !copy.contains(whole), "{copy}");
    }
}
