"""HAR 1.2, with one entry on each line: small enough to build in, and still easy to diff."""

import json
from collections.abc import Iterable
from email.utils import format_datetime
from http import HTTPStatus
from urllib.parse import urlsplit

from cookies import Cookie
from web import FORM, HTML, Exchange, Request
from world import precise_instant

Json = dict[str, object]

# Chromium repeats a form's fields in `params`. For a SAML message that costs too much.
LONGEST_REPEATED_FORM = 500


def _pairs(pairs: Iterable[tuple[str, str]]) -> list[Json]:
    return [{"name": name, "value": value} for name, value in pairs]


def _raw_fields(encoded: str) -> list[Json]:
    """Chromium leaves these values percent-encoded."""
    parts = (field.partition("=") for field in encoded.split("&") if field)
    return _pairs((name, value) for name, _, value in parts)


def _request(request: Request) -> Json:
    result: Json = {
        "method": request.method,
        "url": request.url,
        "httpVersion": "HTTP/1.1",
        "headers": _pairs(request.headers.items()),
        "queryString": _raw_fields(urlsplit(request.url).query),
        "cookies": _pairs(request.cookies.items()),
        "headersSize": -1,
        "bodySize": len(request.body),
    }
    if request.body:
        data: Json = {"mimeType": request.headers["Content-Type"], "text": request.body}
        if data["mimeType"] == FORM and len(request.body) <= LONGEST_REPEATED_FORM:
            data["params"] = _raw_fields(request.body)
        result["postData"] = data
    return result


def _cookie(cookie: Cookie) -> Json:
    flags = {"path": "/", "httpOnly": True, "secure": True, "sameSite": cookie.same_site}
    return {"name": cookie.name, "value": cookie.value, **flags}


def _response(exchange: Exchange, with_body: bool) -> Json:
    response = exchange.response
    size = len(response.body.encode())
    headers = [("Date", format_datetime(exchange.server_time, usegmt=True))]
    content: Json = {"size": size, "mimeType": response.mime_type}
    if response.body:
        charset = "; charset=utf-8" if response.mime_type == HTML else ""
        headers.append(("Content-Type", response.mime_type + charset))
        if with_body:
            content["text"] = response.body
    headers += response.headers.items()
    headers += [("Set-Cookie", cookie.header()) for cookie in response.cookies]
    return {
        "status": response.status,
        "statusText": HTTPStatus(response.status).phrase,
        "httpVersion": "HTTP/1.1",
        "headers": _pairs(headers),
        "cookies": [_cookie(cookie) for cookie in response.cookies],
        "content": content,
        "redirectURL": response.headers.get("Location", ""),
        "headersSize": -1,
        "bodySize": size,
    }


def _entry(exchange: Exchange, with_body: bool) -> Json:
    return {
        "startedDateTime": precise_instant(exchange.started),
        "time": exchange.milliseconds,
        "_resourceType": exchange.resource_type,
        "request": _request(exchange.request),
        "response": _response(exchange, with_body),
        "cache": {},
        "timings": {"send": 1, "wait": exchange.milliseconds - 2, "receive": 1},
    }


def write(exchanges: list[Exchange]) -> str:
    """Browsers often lose the body of a page that they left at once. Here that happens to the
    self-submitting forms after the first, which keeps long captures small."""
    lines = []
    forms = 0
    for exchange in exchanges:
        fleeting = exchange.response.submits_itself
        forms += fleeting
        entry = _entry(exchange, with_body=not fleeting or forms == 1)
        lines.append(json.dumps(entry, separators=(",", ":"), ensure_ascii=False))
    head = '{"log":{"version":"1.2","creator":{"name":"ssoscope samples","version":"1"},"entries":['
    return head + "\n" + ",\n".join(lines) + "\n]}}\n"
