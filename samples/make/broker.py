"""Brokers, which are the one service provider for many networks, and the sites behind them."""

import json
from datetime import timedelta
from urllib.parse import urlencode

import bindings
import crypto
import keys
import pages
from cookies import Cookie
from sp import SESSION_COOKIE, ServiceProvider
from web import JSON, Request, Response, Server, redirect
from world import ADOBE, BROKER, IDP_SSO, NAME_ID, OPERATOR, Provider, World


class Network(Server):
    """A site that leaves SAML to a broker."""

    def __init__(self, world: World, provider: Provider) -> None:
        super().__init__(world, provider.host)
        self.name = provider.name

    def route(self, request: Request) -> Response:
        match request.path:
            case "/":
                return pages.home(self.name)
            case "/watch" if SESSION_COOKIE in request.cookies:
                return pages.player(self.name)
            case "/watch":
                query = {
                    "requestor_id": self.name.upper(),
                    "mso_id": OPERATOR,
                    "redirect_url": f"https://{self.host}/live",
                }
                return redirect(f"https://{BROKER.host}/authenticate?{urlencode(query)}")
            case "/live":
                cookie = Cookie(SESSION_COOKIE, self.world.token(), "Lax")
                return pages.player(self.name).setting(cookie)
        return super().route(request)


class Broker(ServiceProvider):
    """Asks the IdP anew for each network."""

    def route(self, request: Request) -> Response:
        if request.path != "/authenticate":
            return super().route(request)
        query = request.parameters
        return self.start_login(query["redirect_url"], requestor=query["requestor_id"])


class AdobePass(ServiceProvider):
    """An imitation of the REST v2 calls that a browser makes. It denies every resource."""

    def __init__(self, world: World, requestor: str) -> None:
        super().__init__(world, ADOBE)
        self._requestor = requestor
        self._return_url = ""

    def route(self, request: Request) -> Response:
        match request.path.split("/")[1:]:
            case ["api", "v2", "authenticate", _, _]:
                return self.start_login(self._return_url, requestor=self._requestor)
            case ["api", "v2", _, "sessions"]:
                self._return_url = request.parameters["redirectUrl"]
                return self._json(request, self._session())
            case ["api", "v2", _, "profiles"]:
                return self._json(request, {"profiles": {OPERATOR: self._profile()}})
            case ["api", "v2", _, "decisions", "authorize", _]:
                resources = json.loads(request.body)["resources"]
                return self._json(request, {"decisions": [self._denial(r) for r in resources]})
        return super().route(request)

    def send_request(self, xml: str, relay_state: str) -> Response:
        signed = crypto.sign(xml, keys.SP)
        return pages.auto_submit(bindings.post_form(IDP_SSO, "SAMLRequest", signed, relay_state))

    def _json(self, request: Request, body: dict[str, object]) -> Response:
        cors = {
            "Access-Control-Allow-Origin": request.headers["Origin"],
            "Access-Control-Allow-Credentials": "true",
        }
        return Response(body=json.dumps(body), mime_type=JSON, headers=cors)

    def _window(self, lifetime: timedelta) -> dict[str, int]:
        ends = {"notBefore": self.now, "notAfter": self.now + lifetime}
        return {name: round(time.timestamp() * 1000) for name, time in ends.items()}

    def _session(self) -> dict[str, object]:
        code = self.world.token(4).upper()[:7]
        return {
            "actionName": "authenticate",
            "actionType": "interactive",
            "url": f"/api/v2/authenticate/{self._requestor}/{code}",
            "code": code,
            "mvpd": OPERATOR,
            "serviceProvider": self._requestor,
            **self._window(timedelta(minutes=30)),
        }

    def _profile(self) -> dict[str, object]:
        return {
            **self._window(timedelta(days=30)),
            "issuer": OPERATOR,
            "type": "regular",
            "attributes": {"userID": {"value": NAME_ID, "state": "plain"}},
        }

    def _denial(self, resource: str) -> dict[str, object]:
        return {
            "resource": resource,
            "serviceProvider": self._requestor,
            "mvpd": OPERATOR,
            "source": "mvpd",
            "authorized": False,
            "error": {
                "status": 403,
                "code": "authorization_denied_by_mvpd",
                "message": "The TV provider did not authorize this resource.",
            },
        }
