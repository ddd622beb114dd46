"""The parties that all samples share, and the clock and dice that make a run repeatable."""

import random
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from pathlib import Path

SAMPLES = Path(__file__).resolve().parent.parent
START = datetime(2026, 3, 10, 19, 30, tzinfo=timezone.utc)

IDP_HOST = "login.northcable.example"
IDP_ENTITY = f"https://{IDP_HOST}/idp"
IDP_SSO = f"https://{IDP_HOST}/idp/sso"
IDP_SLO = f"https://{IDP_HOST}/idp/slo"
OPERATOR = "NorthCable"

ACCOUNT = "subscriber-4821"
PASSWORD = "not-a-real-password"
# Persistent and the same for every site, so that one viewer can be followed across them.
NAME_ID = "nc-7f3a9c41e2b85d06"
CLIENT_ADDRESS = "203.0.113.48"


@dataclass(frozen=True)
class Provider:
    """What the IdP and a service provider have agreed on."""

    name: str
    host: str
    entity: str
    acs: str
    slo: str
    signs_requests: bool


def _provider(name: str, host: str, signs_requests: bool = False) -> Provider:
    base = f"https://{host}/saml"
    return Provider(name, host, base, f"{base}/acs", f"{base}/slo", signs_requests)


NEWS = _provider("News", "news.example", signs_requests=True)
SPORTS = _provider("Sports", "sports.example")
KIDS = _provider("Kids", "kids.example")
BROKER = _provider("TV Broker", "sp.tvbroker.example", signs_requests=True)
ADOBE = Provider(
    name="Adobe Pass",
    host="sp.auth.adobe.com",
    entity="https://saml.sp.auth.adobe.com",
    acs="https://sp.auth.adobe.com/sp/saml/SAMLAssertionConsumer",
    slo="https://sp.auth.adobe.com/sp/saml/LogoutServiceHTTPRedirectResponse",
    signs_requests=True,
)
PROVIDERS = {p.entity: p for p in (NEWS, SPORTS, KIDS, BROKER, ADOBE)}


class World:
    """The true time and the only source of chance. Each sample has a seed of its own, so that
    a change to one leaves the others as they are."""

    def __init__(self, seed: str, now: datetime = START) -> None:
        self.now = now
        self.dice = random.Random(seed)

    def wait(self, seconds: float) -> None:
        self.now += timedelta(seconds=seconds)

    def token(self, size: int = 10) -> str:
        return self.dice.randbytes(size).hex()

    def xml_id(self) -> str:
        return "_" + self.token(16)


def instant(time: datetime) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ")


def precise_instant(time: datetime) -> str:
    return time.isoformat(timespec="milliseconds").replace("+00:00", "Z")
