"""XACML 2.0 inside SAML and SOAP, as pay TV uses it, and XACML 3.0 in its JSON profile."""

from dataclasses import dataclass
from datetime import timedelta
from xml.sax.saxutils import escape

import crypto
import keys
import saml
from saml import Header, tag
from world import CLIENT_ADDRESS, NAME_ID

URN = "urn:oasis:names:tc:xacml:"
PROFILE = URN + "2.0:profile:saml2.0:v2:schema:"
CONTEXT = URN + "2.0:context:schema:os"
XSD = "http://www.w3.org/2001/XMLSchema#"
SUBJECT_ID = URN + "1.0:subject:subject-id"
RESOURCE_ID = URN + "1.0:resource:resource-id"
ACTION_ID = URN + "1.0:action:action-id"
ADDRESS_ID = URN + "1.0:subject:authn-locality:ip-address"
OK = URN + "1.0:status:ok"


@dataclass(frozen=True)
class Result:
    resource: str
    decision: str
    obligations: tuple[str, ...] = ()
    message: str | None = None


def obligation(identifier: str, fulfill_on: str, seconds: int | None = None) -> str:
    # No public text names the AttributeId of this argument, so it is plainly an example.
    argument = tag(
        "AttributeAssignment",
        str(seconds),
        AttributeId="urn:example:northcable:seconds",
        DataType=XSD + "integer",
    )
    content = "" if seconds is None else argument
    return tag("Obligation", content, ObligationId=identifier, FulfillOn=fulfill_on)


def _category(name: str, identifier: str, value: str, data_type: str = XSD + "string") -> str:
    content = tag("AttributeValue", escape(value))
    return tag(name, tag("Attribute", content, AttributeId=identifier, DataType=data_type))


def _envelope(xml: str) -> str:
    namespace = {"xmlns:soap": "http://schemas.xmlsoap.org/soap/envelope/"}
    return tag("soap:Envelope", tag("soap:Body", xml), **namespace)


def query(header: Header, subject: str, resources: list[str]) -> str:
    request = tag(
        "Request",
        _category("Subject", SUBJECT_ID, subject),
        *(_category("Resource", RESOURCE_ID, resource) for resource in resources),
        _category("Action", ACTION_ID, "VIEW"),
        _category("Environment", ADDRESS_ID, CLIENT_ADDRESS, URN + "2.0:data-type:ipAddress"),
        xmlns=CONTEXT,
    )
    namespace = {"xmlns:xacml-samlp": PROFILE + "protocol"}
    xml = saml.message("xacml-samlp:XACMLAuthzDecisionQuery", header, request, **namespace)
    return _envelope(crypto.sign(xml, keys.SP))


def _result(result: Result) -> str:
    message = tag("StatusMessage", result.message) if result.message else ""
    obligations = tag("Obligations", *result.obligations, xmlns=URN + "2.0:policy:schema:os")
    return tag(
        "Result",
        tag("Decision", result.decision),
        tag("Status", tag("StatusCode", Value=OK), message),
        obligations if result.obligations else "",
        ResourceId=result.resource,
    )


def answer(header: Header, assertion_id: str, audience: str, results: list[Result]) -> str:
    statement = tag(
        "xacml-saml:XACMLAuthzDecisionStatement",
        tag("Response", *map(_result, results), xmlns=CONTEXT),
        **{"xmlns:xacml-saml": PROFILE + "assertion"},
    )
    conditions = saml.conditions(audience, header.time, timedelta(hours=24))
    assertion = saml.assertion(assertion_id, header.time, conditions, statement)
    xml = saml.message("samlp:Response", header, saml.status(), crypto.sign(assertion, keys.IDP))
    return _envelope(crypto.unsigned(xml))


def json_request() -> dict[str, object]:
    categories = {
        "AccessSubject": (SUBJECT_ID, NAME_ID),
        "Resource": (RESOURCE_ID, "NEWS"),
        "Action": (ACTION_ID, "VIEW"),
        "Environment": (ADDRESS_ID, CLIENT_ADDRESS),
    }
    request = {
        name: [{"Attribute": [{"AttributeId": identifier, "Value": value}]}]
        for name, (identifier, value) in categories.items()
    }
    return {"Request": request}


def json_response() -> dict[str, object]:
    limit = {"AttributeId": "urn:example:northcable:streams", "Value": 3}
    result = {
        "Decision": "Permit",
        "Status": {"StatusCode": {"Value": OK}},
        "Obligations": [
            {"Id": "urn:example:northcable:limit-streams", "AttributeAssignment": [limit]}
        ],
    }
    return {"Response": [result]}
