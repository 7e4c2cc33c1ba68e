"""The three requests behind every page: lay it out, draw a panel, and run an action.

Each is a Dash callback. Every change to Dash's store costs the browser time in proportion to the whole page, so
actions, and panels of plain HTML, also have a route that goes round it: `POST /act` and `POST /draw`.
"""

import logging
from typing import Any

import flask
import orjson
from dash import ALL, MATCH, Dash, Input, Output, ctx, no_update

from core.errors import InputError
from dashboard.compute.runner import Pending
from dashboard.fields.overrides import OVERRIDES
from dashboard.fields.rules import CutField
from dashboard.services import Services
from dashboard.services.password import Locked
from dashboard.storage.database import Unavailable
from dashboard.text.units import SI, Units
from dashboard.ui.page import Content, Outcome, Page, Upload
from dashboard.ui.shell import page_body
from dashboard.view import View

log = logging.getLogger(__name__)
UNEXPECTED = "Headpond failed to work this out. The fault is ours, and the server's log has the details."


def problems(error: Exception, units: Units = SI) -> list[dict[str, str]]:
    """What to tell the user, and beside which field."""
    if isinstance(error, ExceptionGroup):
        return [problem for each in error.exceptions for problem in problems(each, units)]
    if isinstance(error, InputError):
        return [{"field": error.field, "message": units.restate(str(error))}]
    if isinstance(error, Unavailable):
        return [{"field": "", "message": str(error)}]
    log.error("Unexpected failure", exc_info=error)
    return [{"field": "", "message": UNEXPECTED}]


def plain(components: Any) -> Any:
    """Components as the dictionaries that they are sent as. Dash's own walk through them takes twice as long."""
    try:
        return orjson.loads(_dumped(components))
    except TypeError:
        return components


def _dumped(components: Any) -> bytes:
    return orjson.dumps(components, lambda component: component.to_plotly_json(), orjson.OPT_SERIALIZE_NUMPY)


def switch_units(view: View, page: Page, system: str) -> Outcome:
    """The same page in other units. The study is stored rather than retyped, so that it loses no digit."""
    before, after = View(view.services, view.params | {"units": system}, page.example), view.units
    kept = {
        name: text for name, text in view.params.items() if name not in {f.name for f in page.fields if f.transient}
    }
    converted = {
        f.name: f.show(before[f], after) for f in page.fields if f.name in kept and (f.kind or isinstance(f, CutField))
    }
    key = before.store(before.study)
    changes = {
        name: text for name, text in kept.items() if name not in OVERRIDES and name not in ("previous", "root")
    } | converted
    return Outcome(go=view.address_of(page.path, key, **(changes | {"study": key})))


class Requests:
    """What a page asks of the server, whichever way the request came."""

    def __init__(self, services: Services, pages: dict[str, Page]) -> None:
        self._services, self._pages = services, pages

    def _view(self, request: dict[str, Any]) -> View:
        page = self._pages.get(request["path"])
        return View(self._services, request["params"], page.example) if page else View(self._services, {})

    def lay_out(self, request: dict[str, Any]) -> Any:
        return plain(page_body(self._view(request), self._pages.get(request["path"]), str(request["visit"])))

    def draw(self, name: str, request: dict[str, Any]) -> tuple[dict[str, Any], Content | None]:
        """The panel's state, and its content if it is ready."""
        state, content = {"panel": name, "turn": request["turn"], "state": "cancelled"}, None
        try:
            if not request.get("cancel"):
                content = self._pages[request["path"]].panels[name](self._view(request))
                state |= {"state": "ready", "figure": content.figure is not None, "data": content.data is not None}
        except Pending as pending:
            state |= {"state": "working", "job": pending.key, "share": pending.share}
        except Unavailable:
            raise  # the browser tries again
        except Exception as error:
            state |= {"state": "stale", "problems": problems(error, self._view(request).units)}
        if request.get("job") and request["job"] != state.get("job"):
            self._services.runner.drop(str(request["job"]))
        return state, content

    def act(self, request: dict[str, Any]) -> dict[str, Any]:
        try:
            page, view = self._pages[request["path"]], self._view(request)
            flask.g.link = view.params.get("link")  # for the site's password
            if request["action"] == "switch_units":
                outcome = switch_units(view, page, view.params["previous"])
            else:
                uploads = [
                    Upload(*(str(each.get(key, ""))[:300] for key in ("id", "name", "error")))
                    for each in request.get("files", [])
                ]
                with view.services.arrivals.judging([upload.id for upload in uploads]):
                    outcome = page.actions[request["action"]](view.patient(), uploads)
        except Exception as error:
            refusal = problems(error, self._view(request).units)
            return {"turn": request["turn"], "problems": refusal, "locked": isinstance(error, Locked)}
        return {"turn": request["turn"], **vars(outcome)}


def _posted(*names: str) -> dict[str, Any]:
    """The request's JSON, which a form on another site cannot send. `names` are the texts that it must hold."""
    match body := flask.request.get_json():
        case {"turn": int(), "params": dict()} if all(isinstance(body.get(name), str) for name in names):
            return body
    raise InputError(f"The request needs turn, params, {' and '.join(names)}.")


def _register_routes(server: flask.Flask, requests: Requests) -> None:
    @server.post("/draw")
    def draw() -> flask.Response:
        request = _posted("path", "panel")
        state, content = requests.draw(request["panel"], request)
        return flask.Response(_dumped({"state": state, "text": content and content.text}), mimetype="application/json")

    @server.post("/act")
    def act() -> dict[str, Any]:
        return requests.act(_posted("path", "action"))


def register(app: Dash, services: Services, pages: dict[str, Page]) -> None:
    requests = Requests(services, pages)
    _register_routes(app.server, requests)

    @app.callback(Output("page", "children"), Input("address", "data"), prevent_initial_call=True)
    def lay_out(request: dict[str, Any]) -> Any:
        return requests.lay_out(request)

    @app.callback(
        Output({"panel": MATCH, "part": "state"}, "data"),
        Output({"panel": MATCH, "part": "text"}, "children"),
        Output({"panel": MATCH, "graph": ALL}, "figure"),
        Output({"panel": MATCH, "part": "notes"}, "children"),
        Input({"panel": MATCH, "part": "ask"}, "data"),
        prevent_initial_call=True,
    )
    def draw(request: dict[str, Any] | None) -> tuple[Any, ...]:
        name, graphs = ctx.outputs_list[0]["id"]["panel"], len(ctx.outputs_list[2])
        state, content = requests.draw(name, request) if request else (no_update, None)
        if content is None:
            return state, no_update, [no_update] * graphs, no_update
        return state, plain(content.text), [content.figure or no_update] * graphs, plain(content.notes)

    # Programs that were written against it keep this way to an action.
    @app.callback(Output("outcome", "data"), Input("act", "data"), prevent_initial_call=True)
    def act(request: dict[str, Any]) -> dict[str, Any]:
        return requests.act(request)

    app.clientside_callback("s => { headpond.drawn(s) }", Input({"panel": MATCH, "part": "state"}, "data"))
    app.clientside_callback("c => { headpond.clicked(c) }", Input({"panel": MATCH, "graph": 0}, "clickData"))
