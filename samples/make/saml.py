"""SAML 2.0 messages as text, on one line as most products send them, and not yet signed."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from xml.dom import minidom
from xml.sax.saxutils import escape, quoteattr

from crypto import SIGNATURE_SLOT
from world import IDP_ENTITY, IDP_SSO, NAME_ID, Provider, instant

URN = "urn:oasis:names:tc:SAML:2.0:"
NAMESPACES = {"xmlns:samlp": URN + "protocol", "xmlns:saml": URN + "assertion"}
PERSISTENT = URN + "nameid-format:persistent"
EMAIL = "urn:oasis:names:tc:SAML:1.1:nameid-format:emailAddress"
POST = URN + "bindings:HTTP-POST"
REDIRECT = URN + "bindings:HTTP-Redirect"


def tag(name: str, /, *children: str, **attributes: str | None) -> str:
    """An element. Children are XML already; attributes that are None are left out."""
    start = name + "".join(f" {k}={quoteattr(v)}" for k, v in attributes.items() if v is not None)
    content = "".join(children)
    return f"<{start}>{content}</{name}>" if content else f"<{start}/>"


def indented(xml: str) -> str:
    return minidom.parseString(xml).toprettyxml(indent="  ").split("\n", 1)[1]


def attribute_of(xml: str, name: str) -> str:
    """The first attribute of that name. Good enough for messages that were built here."""
    found = re.search(f' {name}="([^"]*)"', xml)
    return found[1] if found else ""


def text_of(xml: str, name: str) -> str:
    found = re.search(f"<{name}(?: [^>]*)?>([^<]*)", xml)
    return found[1] if found else ""


@dataclass(frozen=True)
class Header:
    """What every protocol message starts with."""

    id: str
    time: datetime
    issuer: str
    destination: str | None
    in_response_to: str | None = None


def message(name: str, header: Header, /, *children: str, **attributes: str | None) -> str:
    return tag(
        name,
        tag("saml:Issuer", header.issuer),
        SIGNATURE_SLOT,
        *children,
        **NAMESPACES,
        ID=header.id,
        Version="2.0",
        IssueInstant=instant(header.time),
        Destination=header.destination,
        InResponseTo=header.in_response_to,
        **attributes,
    )


def authn_request(
    request_id: str,
    time: datetime,
    provider: Provider,
    name_id_format: str,
    passive: bool,
    requestor: str | None,
) -> str:
    return message(
        "samlp:AuthnRequest",
        Header(request_id, time, provider.entity, IDP_SSO),
        tag(
            "samlp:NameIDPolicy",
            Format=name_id_format,
            SPNameQualifier=provider.entity,
            AllowCreate="true",
        ),
        tag("samlp:Scoping", tag("samlp:RequesterID", requestor)) if requestor else "",
        ForceAuthn="false",
        IsPassive="true" if passive else "false",
        ProtocolBinding=POST,
        AssertionConsumerServiceURL=provider.acs,
    )


def status(code: str = "Success", detail: str | None = None, text: str | None = None) -> str:
    inner = tag("samlp:StatusCode", Value=f"{URN}status:{detail}") if detail else ""
    return tag(
        "samlp:Status",
        tag("samlp:StatusCode", inner, Value=f"{URN}status:{code}"),
        tag("samlp:StatusMessage", escape(text)) if text else "",
    )


def name_id(provider: Provider) -> str:
    return tag("saml:NameID", NAME_ID, Format=PERSISTENT, SPNameQualifier=provider.entity)


def attribute(name: str, *values: str, friendly_name: str | None = None) -> str:
    return tag(
        "saml:Attribute",
        *(tag("saml:AttributeValue", escape(value)) for value in values),
        Name=name,
        NameFormat=URN + "attrname-format:uri" if name.startswith("urn:") else None,
        FriendlyName=friendly_name,
    )


def subject(provider: Provider, request_id: str, time: datetime) -> str:
    data = tag(
        "saml:SubjectConfirmationData",
        InResponseTo=request_id,
        Recipient=provider.acs,
        NotOnOrAfter=instant(time + timedelta(minutes=5)),
    )
    confirmation = tag("saml:SubjectConfirmation", data, Method=URN + "cm:bearer")
    return tag("saml:Subject", name_id(provider), confirmation)


def conditions(audience: str, time: datetime, lifetime: timedelta) -> str:
    return tag(
        "saml:Conditions",
        tag("saml:AudienceRestriction", tag("saml:Audience", audience)),
        NotBefore=instant(time - timedelta(seconds=30)),
        NotOnOrAfter=instant(time + lifetime),
    )


def authn_statement(logged_in: datetime, session_index: str) -> str:
    method = tag("saml:AuthnContextClassRef", URN + "ac:classes:PasswordProtectedTransport")
    return tag(
        "saml:AuthnStatement",
        tag("saml:AuthnContext", method),
        AuthnInstant=instant(logged_in),
        SessionIndex=session_index,
        SessionNotOnOrAfter=instant(logged_in + timedelta(hours=8)),
    )


def assertion(assertion_id: str, time: datetime, *children: str) -> str:
    return tag(
        "saml:Assertion",
        tag("saml:Issuer", IDP_ENTITY),
        SIGNATURE_SLOT,
        *children,
        **{"xmlns:saml": URN + "assertion"},
        ID=assertion_id,
        Version="2.0",
        IssueInstant=instant(time),
    )


def logout_request(header: Header, provider: Provider, session_index: str) -> str:
    return message(
        "samlp:LogoutRequest",
        header,
        name_id(provider),
        tag("samlp:SessionIndex", session_index),
        Reason=URN + "logout:user",
    )


def logout_response(header: Header) -> str:
    return message("samlp:LogoutResponse", header, status())
