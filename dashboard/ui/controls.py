"""The controls that edit fields, and the buttons that start actions. assets/scripts/ reads their data attributes."""

import json
import math
import re
from collections.abc import Mapping
from typing import Any

import dash_bootstrap_components as dbc
from dash import html

from core.errors import InputError
from dashboard.fields.kinds import Choice, Field, FlowOrShare, Monthly, Number, Stored
from dashboard.text.glossary import TERM_OF_FIELD
from dashboard.text.units import MONEY_KINDS, Units
from dashboard.text.words import MONTHS
from dashboard.ui.page import Action
from dashboard.view import View


def data(**attributes: Any) -> dict[str, Any]:
    return {f"data-{name}": value for name, value in attributes.items() if value is not None}


def round_up(value: float) -> float:
    """The next round number: 1, 1.5, 2, 3, 4, 5, 6 or 8 times a power of ten."""
    if not value > 0:
        return 1.0
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 1.5, 2, 3, 4, 5, 6, 8, 10) if step * power >= value * (1 - 1e-9))


def message_slot(name: str) -> html.Div:
    return html.Div(id=f"{name}-message", className="hp-message", role="status")


def _frame(view: View, field: Field, body: list[Any], style: str = "", **attributes: Any) -> Any:
    default = None if field.pinned else field.show(view.default(field), view.units)
    marks = data(**({"field": field.name, "default": default, "transient": field.transient or None} | attributes))
    marks |= data(words=type(field) is Field or None, said=" ".join(view.guessed.get(field.name, ())) or None)
    notes = [message_slot(field.name), html.Div(field.help, className="form-text") if field.help else None]
    element = html.Fieldset if style == "hp-months" else html.Div
    return element([*body, *notes], className=f"hp-field {style}", **marks)


def _help(field: Field) -> html.A | None:
    term = TERM_OF_FIELD.get(re.sub(r"^(party\d+|my|set|rule)_|\d+$", "", field.name))
    marks = data(page=f"/methods#{term}")
    return html.A("?", href=f"methods#{term}", className="hp-help", title="What this means", **marks) if term else None


def _label(view: View, field: Field) -> html.Div:
    unit = (
        f"{view.units.label(field.kind)} or %"
        if isinstance(field, Stored | FlowOrShare) and field.kind != "level"
        else field.kind
    )
    # currency.js keeps these labels in step while the currency is typed.
    forms = {"plain": "", "priced": "¤"} if field.kind in MONEY_KINDS else {}
    marks = data(**{name: Units(view.units.system, sign).title(field.label, unit) for name, sign in forms.items()})
    label = html.Label(view.units.title(field.label, unit), htmlFor=field.name, className="form-label", **marks)
    return html.Div([label, _help(field)])


def _box(name: str, text: str, field: Field) -> dbc.Input:
    return dbc.Input(id=name, value=text, type="text", placeholder=getattr(field, "blank", None), autocomplete="off")


def select(view: View, field: Field, options: Mapping[str, str], text: str | None = None, **attributes: Any) -> Any:
    """`options` maps the address's text to a label."""
    text = view.text(field) if text is None else text
    listed = [{"value": value, "label": label} for value, label in ({text: text} | dict(options)).items()]
    listed.sort(key=lambda option: [*options, text].index(option["value"]))
    return _frame(
        view, field, [_label(view, field), dbc.Select(id=field.name, options=listed, value=text)], **attributes
    )


def control(view: View, field: Field, text: str | None = None, **attributes: Any) -> Any:
    """The usual control for a field of any kind."""
    if isinstance(field, Choice):
        options = {field.show(value, view.units): label for value, label in field.options.items()}
        return select(view, field, options, text, **attributes)
    if isinstance(field, Monthly):
        return _months(view, field)
    box = _box(field.name, view.text(field) if text is None else text, field)
    return _frame(view, field, [_label(view, field), box], **attributes)


def text_area(view: View, field: Field, placeholder: str = "") -> Any:
    box = dbc.Textarea(id=field.name, value=view.text(field), placeholder=placeholder, rows=4, spellcheck="false")
    return _frame(view, field, [_label(view, field), box], "hp-wide")


def slider(
    view: View, field: Number, most: float = 1.0, least: float = 0.0, text: str | None = None, **attributes: Any
) -> Any:
    """A typed value with a slider from `least` to about `most`, in the engine's units. A storage slides in percent."""
    share = isinstance(field, Stored)
    low = 0 if share else view.units.convert(least, field.kind)
    reach = view.units.convert(most - least, field.kind)
    high = 100 if share else low + (reach if least and reach > 0 else round_up(reach))
    step = 1 if field.whole else 10.0 ** math.floor(math.log10((high - low) / 60))
    name = f"{field.name}-slider"
    low = math.floor(low / step) * step
    bar = dbc.Input(id=name, type="range", min=low, max=high, step=f"{step:g}", className="form-range")
    hidden = html.Label(f"{field.label}, slider", htmlFor=name, className="visually-hidden")
    row = html.Div(
        [hidden, bar, _box(field.name, view.text(field) if text is None else text, field)], className="hp-slide"
    )
    return _frame(view, field, [_label(view, field), row], "hp-slider", suffix="%" if share else None, **attributes)


def _months(view: View, field: Monthly) -> Any:
    try:
        texts = field.show(view[field], view.units).split(";")
    except InputError:
        texts = (view.text(field).split(";") + [""] * 12)[:12]
    cells = [
        html.Div([html.Label(month[:3], htmlFor=f"{field.name}-{n}"), _box(f"{field.name}-{n}", text, field)])
        for n, (month, text) in enumerate(zip(MONTHS, texts, strict=True), 1)
    ]
    legend = html.Legend([view.units.title(field.label, field.kind), _help(field)], className="form-label")
    return _frame(view, field, [legend, html.Div(cells, className="hp-cells")], "hp-months")


def tabs(view: View, field: Choice) -> Any:
    """A choice shown as a row of buttons."""
    options = [{"value": field.show(value, view.units), "label": label} for value, label in field.options.items()]
    group = dbc.RadioItems(
        id=field.name,
        options=options,
        value=view.text(field),
        name=field.name,
        inputClassName="btn-check",
        labelClassName="hp-tab",
    )
    named = html.Div(group, role="radiogroup", title=field.label)
    return _frame(view, field, [named], "hp-tabs", options=json.dumps([option["value"] for option in options]))


def row(*controls: Any) -> html.Div:
    return html.Div(list(controls), className="hp-row")


def setter(label: str, texts: Mapping[str, str]) -> html.Button:
    """A button that writes into other fields."""
    return html.Button(label, type="button", className="btn btn-sm btn-outline-primary", **data(set=json.dumps(texts)))


def button(label: str, action: Action, primary: bool = False, confirm: str | None = None, **extra: str) -> html.Div:
    """`extra` reaches the action as further parameters; `confirm` is asked first."""
    style = "btn btn-primary" if primary else "btn btn-outline-primary"
    marks = data(action=action.__name__, extra=json.dumps(extra) if extra else None, confirm=confirm)
    press = html.Button(label, type="button", className=style, **marks)
    return html.Div([press, html.Div(className="hp-message", role="status")], className="hp-action")


def upload(
    label: str, action: Action, most_bytes: int, multiple: bool = False, big: bool = False, kind: str = "file"
) -> html.Div:
    """A place to drop or pick files. Each is stored once, and the action gets its id."""
    marks = data(upload=action.__name__, kind=kind, limit=most_bytes, multiple=multiple or None)
    style = "hp-drop" if big else "btn btn-outline-primary"
    zone = html.Label([html.I(className="bi bi-upload me-2"), label], className=f"hp-upload {style}", **marks)
    return html.Div([zone, html.Div(className="hp-message", role="status")], className="hp-action")


def buttons(*each: Any) -> html.Div:
    return html.Div(list(each), className="hp-buttons")
