"""The HTML that the servers send."""

from html import escape

from web import STYLE_PATH, Form, Response


def page(title: str, content: str, status: int = 200, styled: bool = True) -> Response:
    link = f'<link rel="stylesheet" href="{STYLE_PATH}">' if styled else ""
    head = f"<head><title>{title}</title>{link}</head>"
    body = f"<!DOCTYPE html><html>{head}<body>{content}</body></html>"
    return Response(status, body, styled=styled)


def _form(form: Form, controls: str) -> str:
    hidden = "".join(
        f'<input type="hidden" name="{name}" value="{escape(value)}">'
        for name, value in form.fields.items()
    )
    return f'<form method="post" action="{escape(form.action)}">{hidden}{controls}</form>'


def login(form: Form) -> Response:
    controls = (
        '<label>Account <input type="text" name="username"></label>'
        '<label>Password <input type="password" name="password"></label>'
        "<button>Sign in</button>"
    )
    response = page("Sign in to North Cable", "<h1>North Cable</h1>" + _form(form, controls))
    response.form = form
    return response


def auto_submit(form: Form) -> Response:
    content = _form(form, "<noscript><button>Continue</button></noscript>")
    content += "<script>document.forms[0].submit()</script>"
    response = page("One moment", content, styled=False)
    response.form = form
    response.submits_itself = True
    return response


def home(name: str, frame: str | None = None) -> Response:
    content = f'<h1>{name}</h1><a href="/watch">Watch live</a>'
    if frame:
        content += f'<iframe hidden src="{escape(frame)}"></iframe>'
    response = page(name, content)
    response.frame = frame
    return response


def player(name: str) -> Response:
    return page(f"{name} live", f'<h1>{name} live</h1><video></video><a href="/logout">Leave</a>')


def frame_result(logged_in: bool) -> Response:
    result = "signed-in" if logged_in else "anonymous"
    script = f'<script>parent.postMessage("{result}", location.origin)</script>'
    return page("Session check", script, styled=False)


def error(status: int, text: str) -> Response:
    content = f'<h1>Sign-in failed</h1><p class="error">{escape(text, quote=False)}</p>'
    return page("Sign-in failed", content, status)
