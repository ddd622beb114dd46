"""The stories behind captures/: a set-up, and what the viewer does in it."""

from datetime import timedelta

import har
import idp
import keys
import saml
import sp
from broker import Broker, Network
from browser import Browser
from world import BROKER, KIDS, NEWS, SPORTS, Provider, World

HEALTHY_IDP = idp.Settings()
HEALTHY_SITE = sp.Settings()
# A cookie set in a frame that the IdP navigated is refused unless it is SameSite=None.
PASSIVE_SITE = sp.Settings(tries_passive=True, session_same_site="None")


def stage(
    seed: str,
    operator: idp.Settings = HEALTHY_IDP,
    news: sp.Settings = HEALTHY_SITE,
    sports: sp.Settings = HEALTHY_SITE,
) -> Browser:
    world = World(seed)
    return Browser(
        world,
        idp.IdentityProvider(world, operator),
        sp.Site(world, NEWS, news),
        sp.Site(world, SPORTS, sports),
        sp.Site(world, KIDS),
    )


def visit(browser: Browser, site: Provider, path: str = "/") -> Browser:
    if browser.exchanges:
        browser.world.wait(41)
    browser.open(f"https://{site.host}{path}")
    return browser


def ask_to_watch(browser: Browser) -> Browser:
    visit(browser, NEWS).click("/watch")
    return browser


def log_in(browser: Browser) -> Browser:
    ask_to_watch(browser).type_password()
    return browser


def multi_site(browser: Browser, *others: Provider) -> Browser:
    log_in(browser)
    for site in others:
        visit(browser, site, "/watch")
    return browser


def log_out(browser: Browser) -> Browser:
    browser.world.wait(95)
    browser.click("/logout")
    return browser


def _per_network() -> Browser:
    world = World("per-network")
    servers = (Broker(world, BROKER), Network(world, NEWS), Network(world, SPORTS))
    return multi_site(Browser(world, idp.IdentityProvider(world, HEALTHY_IDP), *servers), SPORTS)


def _passive(seed: str, operator: idp.Settings = HEALTHY_IDP) -> Browser:
    return visit(log_in(stage(seed, operator, sports=PASSIVE_SITE)), SPORTS)


def _passive_success() -> Browser:
    browser = _passive("passive")
    browser.click("/watch")
    return browser


def _delivered_late() -> Browser:
    """The laptop sleeps between the IdP's answer and its delivery."""
    browser = stage("delivered-late")
    browser.submit_delay = 7 * 60 + 12
    return log_in(browser)


def _redirect_loop() -> Browser:
    browser = ask_to_watch(stage("redirect-loop", news=sp.Settings(session_same_site="Strict")))
    # A round is four requests. The viewer leaves as the fourth round is about to begin.
    browser.patience = len(browser.exchanges) + 3 + 2 * 4
    browser.type_password()
    return browser


def _replayed() -> Browser:
    # A Lax session cookie would be withheld from the second POST and look like a second fault.
    browser = log_in(stage("replayed", news=sp.Settings(session_same_site="None")))
    browser.world.wait(34)
    browser.resubmit()
    return browser


def _single_faults() -> dict[str, Browser]:
    """Faults that one plain login at one site brings out."""
    of_idp = {
        "clock-skew": idp.Settings(clock_offset=timedelta(minutes=6)),
        "certificate-rotated": idp.Settings(signer=keys.IDP_NEXT),
        "reindented": idp.Settings(reindents=True),
        "unsigned": idp.Settings(signer=None),
        "destination": idp.Settings(http_destination=NEWS),
        "wrong-request-id": idp.Settings(answers_stale_request=True),
    }
    of_site = {
        "state-cookie-lax": sp.Settings(state_same_site="Lax"),
        "missing-attribute": sp.Settings(required_attribute="mail"),
    }
    stages = {name: stage(name, operator=settings) for name, settings in of_idp.items()}
    stages |= {name: stage(name, news=settings) for name, settings in of_site.items()}
    return {name: log_in(browser) for name, browser in stages.items()}


def files() -> dict[str, str]:
    kids_refused = idp.Settings(slash_after_audience=KIDS)
    wants_email = sp.Settings(name_id_format=saml.EMAIL)
    stories = {
        "login": log_in(stage("login")),
        # The seed of `login`, so that messages/response-encrypted.xml is this very response.
        "login-encrypted": log_in(stage("login", idp.Settings(encrypts=True))),
        "multi-site": multi_site(stage("multi-site"), SPORTS),
        "multi-site-failing": multi_site(stage("multi-site-failing", kids_refused), SPORTS, KIDS),
        "per-network": _per_network(),
        "passive": _passive_success(),
        "passive-no-session": visit(stage("passive-no-session", sports=PASSIVE_SITE), SPORTS),
        "passive-login-page": visit(
            stage("passive-login-page", idp.Settings(honours_passive=False), sports=PASSIVE_SITE),
            SPORTS,
        ),
        "passive-lax-cookie": _passive("passive-lax-cookie", idp.Settings(same_site="Lax")),
        "logout": log_out(multi_site(stage("logout"), SPORTS)),
        "delivered-late": _delivered_late(),
        "redirect-loop": _redirect_loop(),
        "replayed": _replayed(),
        "name-id-policy": ask_to_watch(stage("name-id-policy", news=wants_email)),
        "unknown-sp": ask_to_watch(stage("unknown-sp", idp.Settings(unknown=NEWS))),
        **_single_faults(),
    }
    return {f"{name}.har": har.write(browser.exchanges) for name, browser in stories.items()}
