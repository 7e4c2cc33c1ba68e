"""Keeps the answers that never change while the server runs, and gives them again without Flask.

A first visit asks for some fifty scripts and styles, and a hall of people arrives within seconds.
"""

from collections.abc import Callable, Iterable
from typing import Any

from flask import Flask
from werkzeug.test import run_wsgi_app

from dashboard.server.release import HEADER

_PATHS = ("/_dash-component-suites/", "/assets/", "/_dash-layout", "/_dash-dependencies")
# All that such an answer depends on.
_KEY = (
    "PATH_INFO",
    "QUERY_STRING",
    "wsgi.url_scheme",
    "HTTP_X_FORWARDED_PROTO",
    "HTTP_ACCEPT_ENCODING",
    "HTTP_" + HEADER.upper().replace("-", "_"),
)
_CONDITIONS = ("HTTP_IF_NONE_MATCH", "HTTP_IF_MODIFIED_SINCE", "HTTP_IF_MATCH", "HTTP_RANGE")
_MOST_BYTES, _MOST_ANSWERS = 20 * 10**6, 500


def _is_static(environ: dict[str, Any]) -> bool:
    plain = environ["REQUEST_METHOD"] == "GET" and not any(name in environ for name in _CONDITIONS)
    return plain and environ.get("PATH_INFO", "").startswith(_PATHS)


def register(server: Flask) -> None:
    """Call it before the middleware, which takes the site's prefix off the path."""
    inner = server.wsgi_app
    kept: dict[tuple[str | None, ...], tuple[str, list[tuple[str, str]], bytes]] = {}

    def outer(environ: dict[str, Any], start: Callable[..., Any]) -> Iterable[bytes]:
        if not _is_static(environ):
            return inner(environ, start)
        key = tuple(map(environ.get, _KEY))
        if (answer := kept.get(key)) is None:
            body, status, headers = run_wsgi_app(inner, environ, buffered=True)
            headers.remove("Date")
            answer = status, headers.to_wsgi_list(), b"".join(body)
            if status.startswith("200") and "Set-Cookie" not in headers:
                # Any query makes a new key, so anyone could fill it.
                if len(kept) >= _MOST_ANSWERS or sum(len(each[2]) for each in list(kept.values())) > _MOST_BYTES:
                    kept.clear()
                kept[key] = answer
        start(answer[0], list(answer[1]))
        return [answer[2]]

    server.wsgi_app = outer  # type: ignore[method-assign, assignment]
