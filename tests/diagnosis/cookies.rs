//! Why the browser withheld a cookie, and when that is to blame.

use crate::support::*;

const CODE: &str = "cookie-not-sent";

/// The SP sets its state cookie with these attributes, and the delivery comes without it.
fn lost(har: Har, attributes: &str) -> Har {
    har.edit(START, |hop| hop.setting(&format!("attempt=1; {attributes}")))
        .edit(DELIVER, |hop| hop.sending("Cookie", ""))
}

#[test]
fn each_reason_is_named() {
    let refused = |attributes| lost(login().refused("State not found"), attributes);
    let started_at = |har: Har, url: &str| given(har.edit(START, |hop| Hop { url: url.into(), ..hop }));
    let plain_acs = ACS.swap("https", "http");
    let over_http = login_with(&request().swap(ACS, &plain_acs), &draft().swap(ACS, &plain_acs).signed())
        .refused("")
        .edit(ANSWER, |hop| Hop { content: None, ..hop })
        .edit(DELIVER, |hop| Hop { url: plain_acs.clone(), ..hop });
    let open = "Path=/; Secure; SameSite=None";
    let because = |words| [Cause(CODE), Warns(CODE, words), Follows("sp-rejected"), Outcomes("failure")];
    check(&[
        ("Lax", given(refused("Path=/; SameSite=Lax")), &because("SameSite=Lax")),
        (
            "renewed by a script",
            given(
                refused("Path=/; SameSite=Lax")
                    .plus([get(5.0, HOME).scripted().setting("attempt=2; Path=/; SameSite=Lax")]),
            ),
            &because("SameSite=Lax"),
        ),
        ("Strict", given(refused("Path=/; SameSite=Strict")), &because("SameSite=Strict")),
        ("unset", given(refused("Path=/")), &because("no SameSite attribute")),
        ("None, not Secure", given(refused("Path=/; SameSite=None")), &because("without Secure")),
        ("Secure", given(lost(over_http, open)), &because("plain http")),
        ("Path", given(refused("Path=/saml/login; Secure; SameSite=None")), &because("Path=/saml/login")),
        ("Domain", given(refused("Domain=inner.example; Secure; SameSite=None")), &because("Domain=inner.example")),
        (
            "host only",
            started_at(refused(open), "https://www.news.example/saml/login"),
            &because("www.news.example alone"),
        ),
        ("third party", given(refused(open).edit_all(Hop::in_frame)), &because("third-party cookies")),
    ]);
}

#[test]
fn a_cookie_is_not_blamed_without_cause() {
    let lax = "Path=/; SameSite=Lax";
    let with_banner =
        login().refused("").plus([get(0.0, "https://news.example/").setting("consent=1; Path=/; SameSite=Lax")]);
    let unblamed = [Cause("sp-rejected"), Lacks(CODE)];
    check(&[
        ("the login worked", given(lost(login(), lax)), &[Healthy]),
        ("the export has no cookies", given(lost(login().refused(""), lax).without_cookies()), &unblamed),
        ("it had expired", given(lost(login().refused(""), "Path=/; Max-Age=5")), &unblamed),
        ("the state cookie did arrive", given(with_banner), &unblamed),
        ("the page names another fault", given(lost(login().refused("Signature validation failed"), lax)), &unblamed),
        (
            "the message has a fault",
            given(lost(login().refused(""), lax)).args("--audience urn:other"),
            &[Cause("audience-mismatch")],
        ),
    ]);
}

#[test]
fn no_passive_after_a_login() {
    let passive = || silent_login(40, sports(), &passive_request(), &failure("NoPassive")).edit_all(Hop::in_frame);
    let without_cookie = || passive().edit(ASK, |hop| hop.sending("Cookie", "")).0;
    let logout = get(30.0, &format!("{SLO}?{}", query(&logout_request())));
    let unused = "session-not-reused";
    check(&[
        (
            "Lax",
            given(sample("captures/passive-lax-cookie.har")),
            &[Warns(CODE, "SameSite=Lax"), Lacks(unused), Verdict("withheld the IdP's cookie")],
        ),
        (
            "third party",
            given(login().plus(without_cookie())),
            &[Sound, Warns(CODE, "third-party"), Outcomes("success no-session")],
        ),
        (
            "the cookie came",
            given(login().plus(passive().0)),
            &[Lacks(CODE), Warns(unused, "news.example logged in at this IdP 29s before")],
        ),
        (
            "no cookies in the export",
            given(login().plus(without_cookie()).without_cookies()),
            &[Lacks(CODE), Finds(unused, "")],
        ),
        ("after a logout", given(login().plus([logout]).plus(passive().0)), &[Lacks(CODE), Lacks(unused)]),
    ]);
}

#[test]
fn the_idps_own_state_cookie() {
    let har = login()
        .until(ANSWER)
        .edit(ASK, |hop| hop.setting("flow=1; Path=/idp/sso; Secure"))
        .edit(ANSWER, |hop| hop.setting("").page(400, "<h1>Cookie not found</h1>"));
    check(&[("Path", given(har), &[Cause(CODE), Follows("idp-rejected"), Is("/findings/0/who", "idp")])]);
}
