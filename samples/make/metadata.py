"""Metadata for every party, and an aggregate of it."""

import keys
from crypto import DS
from saml import PERSISTENT, POST, REDIRECT, URN, indented, tag
from world import ADOBE, BROKER, IDP_ENTITY, IDP_SLO, IDP_SSO, KIDS, NEWS, SPORTS, Provider

NAMESPACES = {"xmlns:md": URN + "metadata", "xmlns:ds": DS}
ADOBE_NOTE = "<!-- Not Adobe's metadata: its names with a throwaway key, for the samples only. -->"


def _key(pair: keys.KeyPair, use: str) -> str:
    return tag("md:KeyDescriptor", pair.key_info(), use=use)


def _identity_provider() -> str:
    return tag(
        "md:IDPSSODescriptor",
        _key(keys.IDP, "signing"),
        tag("md:SingleLogoutService", Binding=REDIRECT, Location=IDP_SLO),
        tag("md:NameIDFormat", PERSISTENT),
        tag("md:SingleSignOnService", Binding=REDIRECT, Location=IDP_SSO),
        tag("md:SingleSignOnService", Binding=POST, Location=IDP_SSO),
        WantAuthnRequestsSigned="false",
        protocolSupportEnumeration=URN + "protocol",
    )


def _service_provider(provider: Provider, *more: str) -> str:
    return tag(
        "md:SPSSODescriptor",
        ADOBE_NOTE if provider == ADOBE else "",
        _key(keys.SP, "signing"),
        _key(keys.SP, "encryption") if provider == NEWS else "",
        tag("md:SingleLogoutService", Binding=REDIRECT, Location=provider.slo),
        tag("md:NameIDFormat", PERSISTENT),
        tag("md:AssertionConsumerService", Binding=POST, Location=provider.acs, index="0"),
        *more,
        AuthnRequestsSigned="true" if provider.signs_requests else "false",
        WantAssertionsSigned="true",
        protocolSupportEnumeration=URN + "protocol",
    )


def _requires_mail() -> str:
    return tag(
        "md:AttributeConsumingService",
        tag("md:ServiceName", NEWS.name, **{"xml:lang": "en"}),
        tag("md:RequestedAttribute", Name="mail", isRequired="true"),
        index="0",
        isDefault="true",
    )


def files() -> dict[str, str]:
    providers = {"news": NEWS, "sports": SPORTS, "kids": KIDS, "broker": BROKER, "adobe-sp": ADOBE}
    roles = {"idp": (IDP_ENTITY, _identity_provider())}
    roles |= {name: (p.entity, _service_provider(p)) for name, p in providers.items()}
    federation = tag(
        "md:EntitiesDescriptor",
        *(tag("md:EntityDescriptor", role, entityID=entity) for entity, role in roles.values()),
        **NAMESPACES,
        Name="https://federation.example",
        validUntil="2045-01-01T00:00:00Z",
    )
    # Left out of the aggregate, where it would fail every other login at this site.
    roles["news-requires-mail"] = (NEWS.entity, _service_provider(NEWS, _requires_mail()))
    documents = {
        name: tag("md:EntityDescriptor", role, **NAMESPACES, entityID=entity)
        for name, (entity, role) in roles.items()
    }
    documents["federation"] = federation
    return {f"{name}.xml": indented(xml) for name, xml in documents.items()}
