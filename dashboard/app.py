"""The app factory."""

import gc
from pathlib import Path

from dash import Dash
from flask import Flask
from threadpoolctl import threadpool_limits

from core.errors import InputError
from dashboard.server import middleware, routes, static
from dashboard.server.logs import hide_secrets
from dashboard.server.release import Release
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.ui import callbacks
from dashboard.ui.page import discover
from dashboard.ui.shell import frame

ROOT = Path(__file__).resolve().parent.parent

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="{%prefix%}assets/icon.svg">{%css%}{%release%}</head>
<body>
<noscript>Headpond needs JavaScript.</noscript>
{%app_entry%}
{%config%}{%scripts%}{%renderer%}
</body>
</html>"""

# Modules run late, and Dash must not start before ours have. They can fail to load in the middle of an upgrade.
_START = """addEventListener("DOMContentLoaded", () => {
  if (window.headpond) return new DashRenderer();
  document.body.innerHTML = '<p class="m-3" role="alert">Headpond did not load fully. Trying again shortly…</p>';
  setTimeout(() => location.reload(), 20000);
});"""


def create_app(settings: Settings | None = None) -> Dash:
    hide_secrets()
    settings = settings or Settings.from_environment()
    services = Services(settings)
    pages = discover("pages")
    release = Release(ROOT, settings.prefix)
    # Workers share the cores; BLAS threads inside each would only fight over them.
    threadpool_limits(1)
    app = Dash(
        __name__,
        title="Headpond",
        update_title="",
        assets_folder=str(ROOT / "assets"),
        # Dash would load the vendored styles after ours, and the modules as classic scripts.
        assets_path_ignore=["vendor", "scripts"],
        external_stylesheets=[
            f"{settings.prefix}assets/vendor/{name}.min.css" for name in ("bootstrap", "bootstrap-icons")
        ],
        index_string=_INDEX.replace("{%prefix%}", settings.prefix).replace("{%release%}", release.head()),
        requests_pathname_prefix=settings.prefix,
        suppress_callback_exceptions=True,
    )
    app.renderer = _START
    app.layout = frame(pages)
    callbacks.register(app, services, pages)
    routes.register(app.server, services, pages)
    services.password.register(app.server, services.cache, settings.prefix)
    static.register(app.server)
    middleware.register(app.server, settings, app.csp_hashes())
    release.register(app.server)  # after the middleware, whose limit on a request's size comes first
    # What is loaded by now stays for good, and searching it for garbage would pause every request.
    gc.freeze()
    return app


def create_server() -> Flask:
    """The WSGI application, set up from the environment."""
    try:
        return create_app().server
    except InputError as error:
        raise SystemExit(f"headpond: {error}") from None
