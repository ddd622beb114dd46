"""Service providers. They really check what they get, so no refusal in a capture is staged."""

from dataclasses import dataclass

import bindings
import crypto
import keys
import pages
import saml
from cookies import Cookie, SameSite
from saml import Header, attribute_of, text_of
from web import Request, Response, Server, redirect
from world import IDP_SLO, IDP_SSO, Provider, World, instant

STATE_COOKIE = "login_attempt"
SESSION_COOKIE = "viewer"


@dataclass(frozen=True)
class Settings:
    """The defaults are those of a healthy service provider."""

    state_same_site: SameSite = "None"
    session_same_site: SameSite = "Lax"
    name_id_format: str = saml.PERSISTENT
    required_attribute: str | None = None
    # Whether the home page looks for an IdP session in a hidden frame.
    tries_passive: bool = False


@dataclass(frozen=True)
class Attempt:
    """A login under way. Its `state` is both the RelayState and the value of a cookie."""

    state: str
    request_id: str
    return_url: str
    passive: bool


class ServiceProvider(Server):
    """The SAML half that sites and brokers have in common."""

    def __init__(self, world: World, provider: Provider, settings: Settings = Settings()) -> None:
        super().__init__(world, provider.host)
        self.provider = provider
        self.settings = settings
        self.session_index = ""
        self._attempts: dict[str, Attempt] = {}
        self._used_responses: set[str] = set()

    def route(self, request: Request) -> Response:
        return (
            self._consume(request) if request.url == self.provider.acs else super().route(request)
        )

    def start_login(
        self, return_url: str, passive: bool = False, requestor: str | None = None
    ) -> Response:
        attempt = Attempt(self.world.token(), self.world.xml_id(), return_url, passive)
        self._attempts[attempt.state] = attempt
        name_id_format = self.settings.name_id_format
        xml = saml.authn_request(
            attempt.request_id, self.now, self.provider, name_id_format, passive, requestor
        )
        cookie = Cookie(STATE_COOKIE, attempt.state, self.settings.state_same_site)
        return self.send_request(xml, attempt.state).setting(cookie)

    def send_request(self, xml: str, relay_state: str) -> Response:
        signer = keys.SP if self.provider.signs_requests else None
        return redirect(bindings.redirect_url(IDP_SSO, "SAMLRequest", xml, relay_state, signer))

    def welcome(self, attempt: Attempt) -> Response:
        return redirect(attempt.return_url, 303)

    def _consume(self, request: Request) -> Response:
        xml = bindings.receive(request, "SAMLResponse")
        if "EncryptedAssertion" in xml:
            xml = crypto.decrypt(xml, keys.SP)
        attempt = self._attempts.get(request.cookies.get(STATE_COOKIE, ""))
        if attempt and attempt.passive and "status:NoPassive" in xml:
            return pages.frame_result(logged_in=False)
        if attempt is None or not self._accepts(xml, attempt):
            # As vague as most real error pages, which also keeps the drills' answers hidden.
            reference = self.world.token(4).upper()
            return pages.error(403, f"We could not sign you in. Reference {reference}.")
        self._used_responses.add(attribute_of(xml, "ID"))
        self.session_index = attribute_of(xml, "SessionIndex")
        return self.welcome(attempt)

    def _accepts(self, xml: str, attempt: Attempt) -> bool:
        required = self.settings.required_attribute
        return (
            "status:Success" in xml
            and attribute_of(xml, "ID") not in self._used_responses
            and attribute_of(xml, "InResponseTo") == attempt.request_id
            and attribute_of(xml, "Destination") == self.provider.acs
            and text_of(xml, "saml:Audience") == self.provider.entity
            # The first NotOnOrAfter is the confirmation's, which is also the earliest.
            and attribute_of(xml, "NotBefore") <= instant(self.now)
            and instant(self.now) < attribute_of(xml, "NotOnOrAfter")
            and (required is None or f' Name="{required}"' in xml)
            and crypto.verifies(xml, keys.IDP)
        )


class Site(ServiceProvider):
    """A network's web site that speaks SAML itself."""

    def route(self, request: Request) -> Response:
        here = f"https://{self.host}"
        logged_in = SESSION_COOKIE in request.cookies
        match request.path:
            case "/":
                frame = "/saml/check" if self.settings.tries_passive and not logged_in else None
                return pages.home(self.provider.name, frame)
            case "/watch" if logged_in:
                return pages.player(self.provider.name)
            case "/watch":
                return redirect(f"{here}/saml/login")
            case "/saml/login":
                return self.start_login(f"{here}/watch")
            case "/saml/check":
                return self.start_login(here, passive=True)
            case "/logout":
                return self._start_logout()
            case "/saml/slo" if "SAMLRequest" in request.parameters:
                return self._answer_logout(request)
            case "/saml/slo":
                return redirect(f"{here}/")
        return super().route(request)

    def welcome(self, attempt: Attempt) -> Response:
        response = pages.frame_result(True) if attempt.passive else super().welcome(attempt)
        return response.setting(self._session_cookie(self.world.token()))

    def _session_cookie(self, value: str) -> Cookie:
        return Cookie(SESSION_COOKIE, value, self.settings.session_same_site)

    def _start_logout(self) -> Response:
        header = Header(self.world.xml_id(), self.now, self.provider.entity, IDP_SLO)
        xml = saml.logout_request(header, self.provider, self.session_index)
        url = bindings.redirect_url(IDP_SLO, "SAMLRequest", xml, self.world.token(), keys.SP)
        return redirect(url).setting(self._session_cookie(""))

    def _answer_logout(self, request: Request) -> Response:
        request_id = attribute_of(bindings.receive(request, "SAMLRequest"), "ID")
        header = Header(self.world.xml_id(), self.now, self.provider.entity, IDP_SLO, request_id)
        xml = saml.logout_response(header)
        url = bindings.redirect_url(IDP_SLO, "SAMLResponse", xml, None, keys.SP)
        return redirect(url).setting(self._session_cookie(""))
