"""Single messages. The SAML 2.0 ones are cut from variations of captures/login.har, so they
all answer the same request."""

import json
from base64 import b64encode
from datetime import timedelta

import bindings
import crypto
import idp
import keys
import saml
import xacml
from browser import Browser
from captures import log_in, log_out, stage
from saml import tag
from web import Request
from world import ACCOUNT, IDP_ENTITY, NAME_ID, NEWS, START, World, instant

SAML1 = "urn:oasis:names:tc:SAML:1.0:"
WS = "http://schemas.xmlsoap.org/ws/"
WS_UTILITY = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd"


def _last_with(browser: Browser, parameter: str) -> Request:
    return [e.request for e in browser.exchanges if parameter in e.request.parameters][-1]


def _last_message(browser: Browser, parameter: str) -> str:
    return bindings.receive(_last_with(browser, parameter), parameter)


def _response(settings: idp.Settings) -> str:
    return _last_message(log_in(stage("login", settings)), "SAMLResponse")


def _signed(xml: str, pair: keys.KeyPair) -> str:
    """Outside its URL a message has lost its signature, so it gets one of its own."""
    end = "</saml:Issuer>"
    return crypto.sign(xml.replace(end, end + crypto.SIGNATURE_SLOT), pair)


def _broken(request: str) -> str:
    """As if typed into a document by hand: an attribute without quotes, a tag never closed."""
    xml = saml.indented(request).replace(f'"{NEWS.acs}"', NEWS.acs + " ")
    return xml.replace('AllowCreate="true"/>', 'AllowCreate="true">')


def _saml1_assertion(start: str, end: str) -> str:
    method = tag("saml:ConfirmationMethod", SAML1 + "cm:bearer")
    subject = tag(
        "saml:Subject",
        tag("saml:NameIdentifier", NAME_ID),
        tag("saml:SubjectConfirmation", method),
    )
    audience = tag("saml:AudienceRestrictionCondition", tag("saml:Audience", NEWS.entity))
    mail = tag(
        "saml:Attribute",
        tag("saml:AttributeValue", f"{ACCOUNT}@northcable.example"),
        AttributeName="emailaddress",
        AttributeNamespace=WS + "2005/05/identity/claims",
    )
    return tag(
        "saml:Assertion",
        tag("saml:Conditions", audience, NotBefore=start, NotOnOrAfter=end),
        tag("saml:AttributeStatement", subject, mail),
        tag(
            "saml:AuthenticationStatement",
            subject,
            AuthenticationMethod=SAML1 + "am:password",
            AuthenticationInstant=start,
        ),
        crypto.SIGNATURE_SLOT,
        **{"xmlns:saml": SAML1 + "assertion"},
        MajorVersion="1",
        MinorVersion="1",
        AssertionID=World("wsfed").xml_id(),
        Issuer=IDP_ENTITY,
        IssueInstant=start,
    )


def _wsfed_token() -> str:
    start, end = instant(START), instant(START + timedelta(hours=1))
    assertion = crypto.sign(_saml1_assertion(start, end), keys.IDP, "AssertionID")
    return tag(
        "t:RequestSecurityTokenResponse",
        tag("t:Lifetime", tag("wsu:Created", start), tag("wsu:Expires", end)),
        tag("wsp:AppliesTo", tag("wsa:EndpointReference", tag("wsa:Address", NEWS.entity))),
        tag("t:RequestedSecurityToken", assertion),
        tag("t:TokenType", SAML1 + "assertion"),
        tag("t:RequestType", WS + "2005/02/trust/Issue"),
        **{
            "xmlns:t": WS + "2005/02/trust",
            "xmlns:wsu": WS_UTILITY,
            "xmlns:wsp": WS + "2004/09/policy",
            "xmlns:wsa": "http://www.w3.org/2005/08/addressing",
        },
    )


def files() -> dict[str, str]:
    login = log_in(stage("login"))
    request, response = _last_message(login, "SAMLRequest"), _last_message(login, "SAMLResponse")
    logout = log_out(log_in(stage("login")))
    texts = {
        "request.xml": request,
        "request-redirect.txt": _last_with(login, "SAMLRequest").url,
        "response.xml": response,
        "response.b64": b64encode(response.encode()).decode(),
        "response-audience.xml": _response(idp.Settings(slash_after_audience=NEWS)),
        "response-encrypted.xml": _response(idp.Settings(encrypts=True)),
        "response-reindented.xml": saml.indented(response),
        "response-rotated.xml": _response(idp.Settings(signer=keys.IDP_NEXT)),
        "response-status.xml": _response(idp.Settings(account_suspended=True)),
        "logout-request.xml": _signed(_last_message(logout, "SAMLRequest"), keys.SP),
        "logout-response.xml": _signed(_last_message(logout, "SAMLResponse"), keys.IDP),
        "wsfed-token.xml": _wsfed_token(),
        "broken-request.xml": _broken(request),
        "xacml3-request.json": json.dumps(xacml.json_request(), indent=2),
        "xacml3-response.json": json.dumps(xacml.json_response(), indent=2),
    }
    return {name: text.rstrip() + "\n" for name, text in texts.items()}
