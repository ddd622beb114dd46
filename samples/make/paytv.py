"""One login through Adobe Pass, and what the operator's decision point could log after it."""

import json
from datetime import datetime, timedelta
from urllib.parse import urlencode

import har
import idp
import saml
import xacml
from broker import AdobePass, Network
from browser import Browser
from saml import Header
from web import JSON
from world import ADOBE, IDP_ENTITY, NAME_ID, OPERATOR, SPORTS, World, precise_instant
from xacml import Result, obligation

REQUESTOR = "SPORTS"
API = f"https://{ADOBE.host}/api/v2/{REQUESTOR}"
PDP = "https://pdp.northcable.example/xacml"

OPERATOR_SETTINGS = idp.Settings(
    assertion_lifetime=timedelta(hours=8),
    attributes=(
        saml.attribute("authorized_resources", "SPORTS1", "SPORTS2"),
        saml.attribute("MaxTVRating", "TV-14"),
        saml.attribute("hba_status", "false"),
    ),
)
LATE_SHOW = (
    '<rss version="2.0" xmlns:media="http://search.yahoo.com/mrss/"><channel>'
    "<title>SPORTS1</title><item><title>Late Night Boxing</title><guid>boxing-0310</guid>"
    '<media:rating scheme="urn:v-chip">tv-ma</media:rating></item></channel></rss>'
)

LOG = obligation("urn:cablelabs:olca:1.0:obligations:log", "Permit")
RE_AUTHZ = obligation("urn:cablelabs:olca:1.0:obligations:re-authz", "Permit", seconds=4 * 3600)
RESTRICT = obligation("urn:tve:xacml:2.0:obligations:restrict-pc", "Deny")
UPGRADE = obligation("urn:tve:xacml:2.0:obligations:upgrade", "Deny")

PERMIT = Result("SPORTS1", "Permit", (RE_AUTHZ, LOG))
NOT_SUBSCRIBED = Result("SPORTS-MAX", "Deny", (UPGRADE,), "Not part of the Basic package")


def _log_in() -> Browser:
    world = World("pay-tv")
    operator = idp.IdentityProvider(world, OPERATOR_SETTINGS)
    browser = Browser(world, operator, AdobePass(world, REQUESTOR), Network(world, SPORTS))
    browser.open(f"https://{SPORTS.host}/")
    world.wait(3.2)
    form = {"mvpd": OPERATOR, "domainName": SPORTS.host, "redirectUrl": f"{browser.url}live"}
    session = json.loads(browser.call(f"{API}/sessions", urlencode(form)))
    browser.click(f"https://{ADOBE.host}{session['url']}")
    browser.type_password()
    browser.call(f"{API}/profiles")
    world.wait(4)
    return browser


def _log(seed: str, start: datetime, results: list[Result], subject: str = NAME_ID) -> str:
    world = World(seed, start)
    trace = world.token(4)
    lines = []

    def note(level: str, text: str, seconds: float) -> None:
        world.wait(seconds)
        lines.append(f"{precise_instant(world.now)} {level:5} [pdp-2] [{trace}] {text}\n")

    asked = Header(world.xml_id(), world.now, ADOBE.entity, PDP)
    note("INFO", "POST /xacml from 198.51.100.20", 0.021)
    note("DEBUG", "received: " + xacml.query(asked, subject, [r.resource for r in results]), 0.002)
    note("INFO", f"evaluating {len(results)} resource(s) under policy set tv-everywhere", 0.004)
    answered = Header(world.xml_id(), world.now, IDP_ENTITY, None, asked.id)
    note("DEBUG", "sent: " + xacml.answer(answered, world.xml_id(), ADOBE.entity, results), 0.006)
    note("INFO", "200 OK in 13 ms", 0.001)
    return "".join(lines)


def files() -> dict[str, str]:
    browser = _log_in()
    login = har.write(browser.exchanges)
    # The logs start with this call, so deny-upgrade.log is the hidden half of denied.har.
    start = browser.world.now
    resources = json.dumps({"resources": [NOT_SUBSCRIBED.resource]})
    browser.call(f"{API}/decisions/authorize/{OPERATOR}", resources, JSON)

    too_mature = Result(LATE_SHOW, "Deny", (RESTRICT,), "Rated above the household's limit")
    stranger = Result("SPORTS1", "Deny", message="No such subscriber")
    preflight = [PERMIT, Result("SPORTS2", "Permit", (RE_AUTHZ, LOG)), NOT_SUBSCRIBED]
    return {
        "login.har": login,
        "denied.har": har.write(browser.exchanges),
        "permit.log": _log("permit", start, [PERMIT]),
        "deny-parental.log": _log("deny-parental", start, [too_mature]),
        "deny-upgrade.log": _log("deny-upgrade", start, [NOT_SUBSCRIBED]),
        "preflight.log": _log("preflight", start, preflight),
        "wrong-subject.log": _log("wrong-subject", start, [stranger], "nc-02d6b7e95c1a48f3"),
    }
