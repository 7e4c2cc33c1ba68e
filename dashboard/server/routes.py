"""What the server answers besides pages: health, uploads, downloads and short links."""

import io
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

from flask import Flask, Response, abort, redirect, request, send_file

from core.errors import InputError
from dashboard.compute.runner import Pending
from dashboard.server.uploads import take_picture, take_video
from dashboard.services import Services
from dashboard.services.password import Locked
from dashboard.storage.cameras import MAX_FRAMES
from dashboard.storage.database import Unavailable
from dashboard.text.spreadsheet import as_rows, rows_as_csv
from dashboard.text.units import SYSTEMS
from dashboard.ui.callbacks import problems
from dashboard.ui.page import Page
from dashboard.view import View

# Downloads that released addresses name under another page.
_MOVED = {("reservoir", "hedging_chart.csv"): "rules"}
_REMEMBERED = 50  # as many as remember.js keeps


def attachment(content: bytes, filename: str) -> Response:
    return send_file(io.BytesIO(content), as_attachment=True, download_name=filename)


def register(server: Flask, services: Services, pages: dict[str, Page]) -> None:
    @server.before_request
    def start_pool() -> None:
        """Its imports take about as long as a browser takes to load the page and ask for a result."""
        if not services.workers:
            services.pool.start()

    @server.errorhandler(InputError)
    @server.errorhandler(ExceptionGroup)
    def refuse(error: Exception) -> Response:
        message = " ".join(problem["message"] for problem in problems(error))
        return Response(message, 403 if isinstance(error, Locked) else 400, mimetype="text/plain")

    @server.errorhandler(Unavailable)
    def unavailable(error: Unavailable) -> Response:
        return Response(str(error), 503, mimetype="text/plain")

    @server.errorhandler(Pending)
    def busy(error: Pending) -> Response:
        return Response(
            "This is taking too long. Open the page, let it finish, and try again.", 503, mimetype="text/plain"
        )

    @server.get("/healthz")
    def healthz() -> Response:
        services.database.secret()  # a real read. Redis is not asked, since the site works without it
        return Response("ok", mimetype="text/plain")

    @server.get("/upload")
    def upload_terms() -> dict[str, Any]:
        """Asked first, since a browser cannot hear a refusal while it is still sending."""
        terms = {"limit": services.settings.upload_bytes, "frames": MAX_FRAMES}
        try:
            services.password.check_uploader()
        except Locked as error:
            return terms | {"locked": str(error)}
        return terms

    @server.post("/upload")
    def upload() -> dict[str, Any] | Response:
        # A form on another site cannot send this type without the server's consent.
        if request.mimetype != "application/octet-stream":
            abort(415)
        services.password.check_uploader()
        if not (content := request.get_data()):
            raise InputError("The file is empty.")
        if request.args.get("kind") == "video":
            return take_video(services.blobs, content)
        if request.args.get("kind") != "picture":
            return {"id": services.blobs.put("upload", content)}
        return take_picture(services.blobs, content)

    @server.get("/download/<name>/<filename>")
    def download(name: str, filename: str) -> Response:
        name = _MOVED.get((name, filename), name)
        page = pages.get("/" if name == "overview" else f"/{name}")
        if page is None:
            abort(404)
        view = View(services, request.args, page.example).patient()
        if filename in page.files:
            return attachment(page.files[filename](view), f"headpond-{filename}")
        draw = page.panels.get(filename.removesuffix(".csv"))
        if draw is None or (columns := draw(view).data) is None:
            abort(404)
        return attachment(rows_as_csv(as_rows(columns)), f"headpond-{name}-{draw.__name__}.csv")

    @server.get("/s/<token>")
    def saved_study(token: str) -> Any:
        key = services.studies.open(token).current.document
        return redirect(f"../?{urlencode({'study': key, 'since': key, 'link': token})}")

    @server.get("/r/<token>")
    def room(token: str) -> Any:
        params = {"room": token}
        with suppress(InputError):  # the page explains a dead link
            params["study"] = services.rooms.open(token).document
        if "screen" in request.args:
            params["screen"] = "yes"
        if request.args.get("units") in SYSTEMS:
            params["units"] = request.args["units"]
        return redirect(f"../negotiate?{urlencode(params)}")

    @server.post("/gone")
    def gone() -> dict[str, Any]:
        """Which of a browser's remembered links, one a line, open no room. Unlike a pulse, this takes no seat."""
        found = []
        for token in request.get_data(as_text=True).split()[:_REMEMBERED]:
            try:
                services.rooms.pulse(token[:100])
            except InputError:
                found.append(token[:100])
        return {"gone": found}

    @server.post("/pulse")
    def pulse() -> dict[str, Any]:
        """What a room's browsers keep asking: has anything happened, and who is here?"""
        try:
            number, seat, revision = services.rooms.pulse(request.get_data(as_text=True)[:100])
        except InputError:
            return {"revision": None, "present": []}
        present, scene = services.presence.visit(number, seat), services.presence.scene(number, fresh=False)
        return {"revision": revision, "present": present, "scene": scene}
