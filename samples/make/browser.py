"""A browser with one tab: follows redirects, submits forms, loads frames, records it all."""

from urllib.parse import urlencode, urljoin

from cookies import Context, Jar, host_of, site_of
from web import FORM, STYLE_PATH, Exchange, Form, Request, Response, Server
from world import ACCOUNT, PASSWORD, World

USER_AGENT = "Mozilla/5.0 (X11; Linux x86_64) Chrome/145.0.0.0"
# By Sec-Fetch-Dest: Sec-Fetch-Mode, Accept, and the resource type that DevTools shows.
DESTINATIONS = {
    "document": ("navigate", "text/html", "document"),
    "iframe": ("navigate", "text/html", "document"),
    "style": ("no-cors", "text/css", "stylesheet"),
    "empty": ("cors", "application/json", "fetch"),
}


def _origin(url: str) -> str:
    return f"https://{host_of(url)}"


def _fetch_site(initiator: str | None, chain: list[str]) -> str:
    """Unlike the choice of cookies, this header looks at every hop of a redirect chain."""
    if initiator is None:
        return "none"
    if all(host_of(url) == host_of(initiator) for url in chain):
        return "same-origin"
    return "same-site" if all(site_of(url) == site_of(initiator) for url in chain) else "cross-site"


class Browser:
    def __init__(self, world: World, *servers: Server) -> None:
        self.world = world
        self.exchanges: list[Exchange] = []
        self.url = ""
        # Seconds between the arrival of a self-submitting form and its submission.
        self.submit_delay = 0.03
        # The viewer closes the tab once this many requests were made.
        self.patience = 100
        self._servers = {server.host: server for server in servers}
        self._jar = Jar()
        self._form: Form | None = None
        self._last_post: tuple[Form, Context] | None = None
        self._cached: set[str] = set()

    def open(self, url: str) -> None:
        self._navigate(url, Context())

    def click(self, link: str) -> None:
        self.world.wait(2.4)
        self._navigate(urljoin(self.url, link), Context(self.url))

    def type_password(self) -> None:
        if self._form is None:
            raise LookupError(f"no login form at {self.url}")
        self.world.wait(8.7)
        fields = self._form.fields | {"username": ACCOUNT, "password": PASSWORD}
        self._navigate(self._form.action, Context(self.url), fields)

    def resubmit(self) -> None:
        """Goes back in history and confirms that the last form is to be sent again."""
        if self._last_post is None:
            raise LookupError("no form was sent")
        form, context = self._last_post
        self._navigate(form.action, context, form.fields)

    def call(self, url: str, body: str = "", mime_type: str = FORM) -> str:
        """A script's fetch() from the page in the tab."""
        return self._fetch([url], Context(self.url, self.url), "empty", body, mime_type).body

    def _navigate(self, url: str, context: Context, fields: dict[str, str] | None = None) -> None:
        destination = "iframe" if context.top else "document"
        if fields:
            self._last_post = Form(url, fields), context
        chain = [url]
        response = self._fetch(chain, context, destination, urlencode(fields or {}))
        while "Location" in response.headers:
            if len(self.exchanges) >= self.patience:
                return
            chain.append(response.headers["Location"])
            response = self._fetch(chain, context, destination)
        self._show(chain[-1], response, context.top)

    def _show(self, url: str, response: Response, top: str | None) -> None:
        if top is None:
            self.url, self._form = url, response.form
        inside = Context(url, top or url)
        style = urljoin(url, STYLE_PATH)
        if response.styled and style not in self._cached:
            self._cached.add(style)
            self._fetch([style], inside, "style")
        if response.frame:
            self._navigate(urljoin(url, response.frame), inside)
        if response.form and response.submits_itself:
            self.world.wait(self.submit_delay)
            self._navigate(response.form.action, Context(url, top), response.form.fields)

    def _fetch(
        self,
        chain: list[str],
        context: Context,
        destination: str,
        body: str = "",
        mime_type: str = FORM,
    ) -> Response:
        url, method, initiator = chain[-1], "POST" if body else "GET", context.initiator
        mode, accept, resource_type = DESTINATIONS[destination]
        cookies = self._jar.select(method, url, context)
        headers = {
            "Accept": accept,
            "Host": host_of(url),
            "Sec-Fetch-Dest": destination,
            "Sec-Fetch-Mode": mode,
            "Sec-Fetch-Site": _fetch_site(initiator, chain),
            "User-Agent": USER_AGENT,
        }
        if cookies:
            headers["Cookie"] = "; ".join(f"{name}={value}" for name, value in cookies.items())
        if body:
            headers["Content-Type"] = mime_type
        if initiator:
            same_origin = headers["Sec-Fetch-Site"] == "same-origin"
            headers["Referer"] = initiator if same_origin else _origin(initiator) + "/"
            if body or mode == "cors":
                headers["Origin"] = _origin(initiator)
        request = Request(method, url, dict(sorted(headers.items())), cookies, body)

        server, started = self._servers[host_of(url)], self.world.now
        one_way = self.world.dice.randint(18, 70)
        self.world.wait(one_way / 1000)
        response = server.serve(request)
        self.exchanges.append(
            Exchange(started, 2 * one_way, resource_type, request, response, server.now)
        )
        self.world.wait((one_way + 4) / 1000)
        for cookie in response.cookies:
            self._jar.store(url, context, cookie)
        return response
