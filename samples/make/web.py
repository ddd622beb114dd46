"""What passes between the simulated browser and servers. Nothing here touches a network."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from urllib.parse import parse_qsl, urlsplit

from cookies import Cookie
from world import World

HTML = "text/html"
JSON = "application/json"
FORM = "application/x-www-form-urlencoded"
STYLE_PATH = "/assets/main.css"
STYLE = "body{font:16px sans-serif;margin:3em auto;max-width:40em}"


@dataclass(frozen=True)
class Form:
    action: str
    fields: dict[str, str]


@dataclass
class Request:
    method: str
    url: str
    headers: dict[str, str]
    cookies: dict[str, str]
    body: str = ""

    @property
    def path(self) -> str:
        return urlsplit(self.url).path

    @property
    def parameters(self) -> dict[str, str]:
        form = self.body if self.headers.get("Content-Type") == FORM else ""
        return dict(parse_qsl(urlsplit(self.url).query) + parse_qsl(form))


@dataclass
class Response:
    status: int = 200
    body: str = ""
    mime_type: str = HTML
    headers: dict[str, str] = field(default_factory=dict)
    cookies: list[Cookie] = field(default_factory=list)
    # What the body holds, kept beside it because this browser reads no HTML.
    form: Form | None = None
    submits_itself: bool = False
    frame: str | None = None
    styled: bool = False

    def setting(self, *cookies: Cookie) -> "Response":
        self.cookies.extend(cookies)
        return self


def redirect(url: str, status: int = 302) -> Response:
    return Response(status, headers={"Location": url})


@dataclass(frozen=True)
class Exchange:
    """One request and its answer, as the browser recorded them."""

    started: datetime
    milliseconds: int
    resource_type: str
    request: Request
    response: Response
    server_time: datetime


class Server:
    """A host with a clock of its own."""

    def __init__(self, world: World, host: str, clock_offset: timedelta = timedelta()) -> None:
        self.world = world
        self.host = host
        self.clock_offset = clock_offset

    @property
    def now(self) -> datetime:
        return self.world.now + self.clock_offset

    def serve(self, request: Request) -> Response:
        if request.path == STYLE_PATH:
            return Response(body=STYLE, mime_type="text/css")
        return self.route(request)

    def route(self, request: Request) -> Response:
        raise LookupError(f"nothing at {request.url}")
