"""The building blocks of a page's layout and of a panel's content."""

from collections.abc import Iterable, Sequence
from typing import Any
from urllib.parse import urlencode

import dash_bootstrap_components as dbc
from dash import dcc, html

from dashboard.ui.controls import data
from dashboard.ui.page import Page, Panel

GRAPH_CONFIG: Any = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["lasso2d", "select2d", "autoScale2d", "zoomIn2d", "zoomOut2d", "pan2d"],
}


def panel(draw: Panel, height: int | None = None, first: bool = False, download: bool = False, **marks: Any) -> Any:
    """The place of a panel, with room for a figure if it has a `height` in pixels.

    A `first` panel is redrawn at once when a control moves; the others wait until it rests.
    """
    name = draw.__name__
    graph = dcc.Graph(
        id={"panel": name, "graph": 0},
        figure={"data": [], "layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}},
        config=GRAPH_CONFIG,
        responsive=True,
        style={"height": f"{height}px"},
    )
    link = html.A([html.I(className="bi bi-download me-1"), "Download CSV"], className="hp-download", href="#")
    return html.Div(
        [
            dcc.Store(id={"panel": name, "part": "ask"}),
            dcc.Store(id={"panel": name, "part": "state"}),
            html.Div(className="hp-status", role="status"),
            html.Div(
                [
                    html.Div(id={"panel": name, "part": "text"}),
                    html.Div(graph, className="hp-figure") if height else None,
                    html.Div(id={"panel": name, "part": "notes"}, className="hp-notes"),
                    link if height or download else None,
                ],
                className="hp-content",
            ),
        ],
        id=f"panel-{name}",
        className="hp-panel",
        **data(panel=name, first=first or None, **marks),
    )


def tag(name: str, classes: str, *children: Any, **props: Any) -> dict[str, Any]:
    """An element of `dash.html` as it is sent. Components are slow to make, which tells in a long list."""
    props |= {"children": list(children) or None} | ({"className": classes} if classes else {})
    return {"namespace": "dash_html_components", "type": name, "props": props}


def card(title: str | None, *children: Any) -> html.Section:
    return html.Section([html.H2(title) if title else None, *children], className="hp-card")


def columns(*children: Any) -> html.Div:
    return html.Div(list(children), className="hp-columns")


def folded(title: str, *children: Any, open: bool = False) -> html.Details:
    return html.Details([html.Summary(title), *children], className="hp-card hp-folded", open=open)


def answer(sentence: str, *details: Any) -> list[Any]:
    """The page's answer, and the sentences that qualify it."""
    return [html.P(sentence, className="hp-answer"), *(html.P(detail) for detail in details if detail)]


def lead(sentence: Any) -> html.P:
    return html.P(sentence, className="hp-lead")


def warning(text: Any) -> html.P:
    parts = text if isinstance(text, list) else [text]
    return html.P([html.I(className="bi bi-exclamation-triangle me-2"), *parts], className="hp-warning")


def tiles(*items: tuple[Any, str]) -> html.Dl:
    """(value, what it is) pairs."""
    return html.Dl([html.Div([html.Dt(label), html.Dd(value)]) for value, label in items], className="hp-tiles")


def table(heads: Sequence[str], rows: Iterable[Sequence[Any]], marked: int | None = None, text: int = 1) -> html.Div:
    """The first `text` columns are words and the rest numbers; the row numbered `marked` stands out."""

    def style(column: int) -> str:
        return "" if column < text else "hp-number"

    head = html.Tr([html.Th(each, scope="col", className=style(i)) for i, each in enumerate(heads)])
    body = [
        html.Tr(
            [html.Td(cell, className=style(i)) for i, cell in enumerate(cells)],
            className="hp-marked" if number == marked else "",
        )
        for number, cells in enumerate(rows)
    ]
    return html.Div(
        html.Table([html.Thead(head), html.Tbody(body)], className="table"), className="hp-table", tabIndex=0
    )


def link(label: Any, path: str, style: str = "") -> html.A:
    """To another page, taking the study along."""
    return html.A(label, href=path.lstrip("/") or ".", className=style, **data(page=path))


def go_link(label: Any, address: str, style: str = "") -> html.A:
    """To an address exactly as given."""
    return html.A(
        label, href=address.lstrip("/") if address[1:2].isalpha() else "." + address, className=style, **data(go=True)
    )


def download(label: str, page: Page, filename: str, **extra: str) -> html.A:
    """One of the page's files, made from what is on screen and any `extra` parameters."""
    content: list[Any] = [html.I(className="bi bi-download me-2"), label]
    target = f"download/{page.path.lstrip('/') or 'overview'}/{filename}"
    return html.A(
        content, href=target, className="btn btn-outline-primary", **data(file=target, more=urlencode(extra) or None)
    )


def share_link(label: str, name: str, address: str) -> html.Div:
    """An address to hand to someone, with a button that copies it."""
    box = dbc.Input(id=name, value=address, readonly=True)
    copy = html.Button("Copy", type="button", className="btn btn-outline-primary", **data(copy=name))
    parts = [html.Label(label, htmlFor=name, className="form-label"), html.Div([box, copy], className="input-group")]
    return html.Div([*parts, html.Div(className="hp-message", role="status")], className="hp-action hp-share")


def hint(text: Any) -> html.Span:
    """Advice on using the page, which a printed report leaves out."""
    return html.Span(text, className="hp-advice")
