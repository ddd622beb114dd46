"""North Cable's identity provider, with a switch for each way in which it can be wrong."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

import bindings
import crypto
import keys
import pages
import saml
from cookies import Cookie, SameSite
from saml import Header, attribute_of, text_of
from web import Form, Request, Response, Server, redirect
from world import ACCOUNT, IDP_ENTITY, IDP_HOST, PROVIDERS, SAMPLES, Provider, World

SESSION_COOKIE = "nc_session"
ATTRIBUTES = (
    saml.attribute(
        "urn:oid:0.9.2342.19200300.100.1.3", f"{ACCOUNT}@northcable.example", friendly_name="mail"
    ),
    saml.attribute("packages", "Basic", "Cinéma", "中文频道"),
)


@dataclass(frozen=True)
class Settings:
    """The defaults are those of a healthy IdP."""

    attributes: tuple[str, ...] = ATTRIBUTES
    assertion_lifetime: timedelta = timedelta(minutes=15)
    encrypts: bool = False
    signer: keys.KeyPair | None = keys.IDP
    clock_offset: timedelta = timedelta()
    same_site: SameSite = "None"
    honours_passive: bool = True
    reindents: bool = False
    answers_stale_request: bool = False
    account_suspended: bool = False
    # Each of these is about one provider.
    unknown: Provider | None = None
    slash_after_audience: Provider | None = None
    http_destination: Provider | None = None


@dataclass(frozen=True)
class Question:
    """An AuthnRequest or LogoutRequest that waits for its answer."""

    id: str
    provider: Provider
    relay_state: str


@dataclass
class Session:
    cookie: str
    index: str
    started: datetime
    providers: list[Provider] = field(default_factory=list)


class IdentityProvider(Server):
    def __init__(self, world: World, settings: Settings) -> None:
        super().__init__(world, IDP_HOST, settings.clock_offset)
        self.settings = settings
        self._session: Session | None = None
        self._waiting: dict[str, Question] = {}

    def route(self, request: Request) -> Response:
        match request.path:
            case "/idp/sso":
                return self._single_sign_on(request)
            case "/idp/login":
                return self._check_password(request)
            case "/idp/slo":
                return self._single_logout(request)
        return super().route(request)

    def _read(self, request: Request) -> tuple[Question, str]:
        xml = bindings.receive(request, "SAMLRequest")
        provider = PROVIDERS[text_of(xml, "saml:Issuer")]
        return Question(attribute_of(xml, "ID"), provider, request.parameters["RelayState"]), xml

    def _single_sign_on(self, request: Request) -> Response:
        question, xml = self._read(request)
        if question.provider == self.settings.unknown:
            entity = question.provider.entity
            return pages.error(400, f"AADSTS700016: No application '{entity}' is registered here.")
        if attribute_of(xml, "Format") != saml.PERSISTENT:
            text = "Only persistent identifiers are issued to this service."
            return self._refuse(question, saml.status("Requester", "InvalidNameIDPolicy", text))
        if self._session and request.cookies.get(SESSION_COOKIE) == self._session.cookie:
            return self._grant(question, self._session)
        if attribute_of(xml, "IsPassive") == "true" and self.settings.honours_passive:
            return self._refuse(question, saml.status("Responder", "NoPassive"))
        flow = self.world.token()
        self._waiting[flow] = question
        return pages.login(Form(f"https://{IDP_HOST}/idp/login", {"flow": flow}))

    def _check_password(self, request: Request) -> Response:
        question = self._waiting.pop(request.parameters["flow"])
        if self.settings.account_suspended:
            text = "This account is suspended. Contact North Cable billing."
            return self._refuse(question, saml.status("Responder", "AuthnFailed", text))
        self._session = Session(self.world.token(), "_" + self.world.token(), self.now)
        cookie = Cookie(SESSION_COOKIE, self._session.cookie, self.settings.same_site)
        return self._grant(question, self._session).setting(cookie)

    def _grant(self, question: Question, session: Session) -> Response:
        settings, provider = self.settings, question.provider
        session.providers.append(provider)
        request_id = self.world.xml_id() if settings.answers_stale_request else question.id
        audience = provider.entity + ("/" if provider == settings.slash_after_audience else "")
        assertion = saml.assertion(
            self.world.xml_id(),
            self.now,
            saml.subject(provider, request_id, self.now),
            saml.conditions(audience, self.now, settings.assertion_lifetime),
            saml.authn_statement(session.started, session.index),
            saml.tag("saml:AttributeStatement", *settings.attributes),
        )
        if settings.signer:
            assertion = crypto.sign(assertion, settings.signer)
        if settings.encrypts:
            sealed = crypto.encrypt(assertion, keys.SP, SAMPLES / "messages/response-encrypted.xml")
            assertion = saml.tag("saml:EncryptedAssertion", sealed)
        destination = provider.acs
        if provider == settings.http_destination:
            destination = destination.replace("https:", "http:")
        header = self._header(destination, request_id)
        xml = crypto.unsigned(saml.message("samlp:Response", header, saml.status(), assertion))
        return self._post(question, saml.indented(xml) if settings.reindents else xml)

    def _refuse(self, question: Question, status: str) -> Response:
        header = self._header(question.provider.acs, question.id)
        xml = saml.message("samlp:Response", header, status)
        return self._post(question, crypto.sign(xml, keys.IDP))

    def _post(self, question: Question, xml: str) -> Response:
        form = bindings.post_form(question.provider.acs, "SAMLResponse", xml, question.relay_state)
        return pages.auto_submit(form)

    def _header(self, destination: str, request_id: str | None = None) -> Header:
        return Header(self.world.xml_id(), self.now, IDP_ENTITY, destination, request_id)

    def _single_logout(self, request: Request) -> Response:
        """Visits each other site of the session in turn, then answers the one that asked."""
        session = self._session
        if session is None:
            raise LookupError("logout without a session")
        if "SAMLRequest" in request.parameters:
            self._waiting["logout"], _ = self._read(request)
            session.providers.remove(self._waiting["logout"].provider)
        if session.providers:
            other = session.providers.pop()
            xml = saml.logout_request(self._header(other.slo), other, session.index)
            return redirect(bindings.redirect_url(other.slo, "SAMLRequest", xml, None, keys.IDP))
        self._session = None
        question = self._waiting.pop("logout")
        endpoint = question.provider.slo
        xml = saml.logout_response(self._header(endpoint, question.id))
        url = bindings.redirect_url(endpoint, "SAMLResponse", xml, question.relay_state, keys.IDP)
        return redirect(url).setting(Cookie(SESSION_COOKIE, "", self.settings.same_site))
