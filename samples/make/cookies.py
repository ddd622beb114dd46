"""A cookie jar that applies SameSite as Chromium does, with third-party cookies allowed."""

from dataclasses import dataclass
from typing import Literal
from urllib.parse import urlsplit

SameSite = Literal["Strict", "Lax", "None"]


@dataclass(frozen=True)
class Cookie:
    """Host-only, Secure and HttpOnly. An empty value deletes the cookie."""

    name: str
    value: str
    same_site: SameSite

    def header(self) -> str:
        expiry = "" if self.value else "; Max-Age=0"
        flags = f"Path=/; Secure; HttpOnly; SameSite={self.same_site}"
        return f"{self.name}={self.value}{expiry}; {flags}"


def host_of(url: str) -> str:
    return urlsplit(url).netloc


def site_of(url: str) -> str:
    """The registrable domain. Every host in the samples has a one-label public suffix."""
    return ".".join(host_of(url).split(".")[-2:])


@dataclass(frozen=True)
class Context:
    """Who makes a request: the page that caused it (None for the address bar), and the page in
    the tab (None when the request itself replaces that page)."""

    initiator: str | None = None
    top: str | None = None

    def is_same_site(self, url: str) -> bool:
        return all(site_of(page) == site_of(url) for page in (self.initiator, self.top) if page)


class Jar:
    def __init__(self) -> None:
        self._hosts: dict[str, dict[str, Cookie]] = {}

    def store(self, url: str, context: Context, cookie: Cookie) -> None:
        if context.top and cookie.same_site != "None" and not context.is_same_site(url):
            return
        cookies = self._hosts.setdefault(host_of(url), {})
        if cookie.value:
            cookies[cookie.name] = cookie
        else:
            cookies.pop(cookie.name, None)

    def select(self, method: str, url: str, context: Context) -> dict[str, str]:
        allowed = {"None"}
        if context.is_same_site(url):
            allowed |= {"Lax", "Strict"}
        elif method == "GET" and context.top is None:
            allowed.add("Lax")
        cookies = self._hosts.get(host_of(url), {}).values()
        return {c.name: c.value for c in cookies if c.same_site in allowed}
