"""A package beside no deal: one party's figures, and a line with two bars for each party."""

from collections.abc import Sequence
from typing import Any

from dash import html

from core.economics.allocation import Lot
from core.economics.parties import Party
from dashboard.text.deals import as_label, gain_in_words
from dashboard.text.units import Units
from dashboard.text.words import how_often, percent
from dashboard.ui.blocks import tag
from dashboard.ui.controls import round_up

_LONG_NAME, _NAME_END = 20, 6  # letters


def amounts(lot: Lot, units: Units) -> tuple[str, str]:
    """What it gets in a usual year and in a bad one, in its own unit."""
    if lot.kind == "flood":
        usual, bad = (
            f"{units.say(each, 'volume', 2)} too much" if each > 0 else "No flood" for each in (lot.usual, lot.bad)
        )
    else:
        usual, bad = (units.say(each, "volume" if lot.kind == "water" else "GWh") for each in (lot.usual, lot.bad))
    return usual, bad


def _short_years(lot: Lot) -> str:
    text = how_often(lot.short_years).removeprefix("about ")
    return text[0].upper() + text[1:]


def own_tiles(party: Party, lot: Lot, before: Lot, units: Units, baseline: str = "no deal") -> html.Dl:
    (usual, bad), (usual_before, bad_before) = amounts(lot, units), amounts(before, units)
    failing = {"water": "I am cut in", "hydropower": "I fall short in", "flood": "I am flooded in"}[lot.kind]
    items = [
        ("In a usual year" if lot.kind == "flood" else "I get in a usual year", usual, usual_before),
        ("In a bad year (1 in 20)", bad, bad_before),
        (failing, _short_years(lot), _short_years(before)),
    ]
    cells = [
        html.Div(
            [html.Dt(label), html.Dd([value, html.Small(f"{as_label(baseline)}: {was}") if was != value else None])]
        )
        for label, value, was in items
    ]
    note = (
        "by a made-up price" if party.made_up_value else f"against {baseline}" if party.value else "with no price set"
    )
    gain = html.Dd([gain_in_words(party, lot, before, units), html.Small(note)])
    return html.Dl([*cells, html.Div([html.Dt("I gain or lose a year"), gain])], className="hp-mine-tiles")


def party_name(name: str) -> Any:
    """A projector shortens a long one in the middle, since names often differ only at the end."""
    parts = (name[:-_NAME_END], name[-_NAME_END:]) if len(name) > _LONG_NAME else (name,)
    return tag("Span", "hp-name", *(tag("Span", "", part) for part in parts))


def _name(party: Party) -> dict[str, Any]:
    note = "illustrative" if party.illustrative else "made-up price" if party.made_up_value else ""
    return tag("Strong", "", party_name(party.name), *([" ", tag("Small", "", note)] if note else []))


def party_lines(
    parties: Sequence[Party],
    lots: Sequence[Lot],
    before: Sequence[Lot],
    units: Units,
    counted: str,
    answers: Sequence[Any] = (),
    baseline: str = "no deal",
) -> dict[str, Any]:
    """The bars share one scale: how often each party is short, with a tick at what it will bear."""
    rows = list(zip(parties, lots, before, strict=True))
    risks = [
        1 - min(lot.reliability, was.reliability, lot.required) for party, lot, was in rows if not party.lacks_limit
    ]
    scale = min(round_up(1.05 * max(risks, default=1)), 1)

    def width(reliability: float) -> str:
        return f"{(1 - reliability) / scale:.1%}"

    lines = []
    for number, (party, lot, was) in enumerate(rows):
        bars = (
            tag("Span", "hp-before", style={"width": width(was.reliability)}),
            tag("Span", "hp-after", style={"width": width(lot.reliability)}),
            tag("I", "", style={"left": width(lot.required)}),
        )
        now, then = percent(1 - lot.reliability), percent(1 - was.reliability)
        risk = (
            now if now == then else f"{then} → {now}",
            tag("I", f"bi bi-{'check-circle' if lot.met else 'x-circle'} ms-1"),
            tag("Span", "visually-hidden", " met" if lot.met else " not met"),
        )
        cells = (
            _name(party),
            tag("Div", "hp-bars", *bars),
            tag("Span", "hp-risk", *risk),
            tag("Span", "hp-gain", gain_in_words(party, lot, was, units)),
            *answers[number : number + 1],
        )
        if party.lacks_limit:
            cells = (cells[0], tag("Span", "hp-unset", "Has not said what it can bear"), *cells[4:])
        lines.append(tag("Div", "hp-line" + " hp-unmet" * (not lot.met), *cells))
    key = (
        tag("Strong", "", f"Share of {counted} short: "),
        tag("Span", "hp-before", baseline),
        tag("Span", "hp-after", "this package"),
        tag("Span", "hp-limit", "the most it will bear"),
        tag("Span", "", "+ or − is the gain a year."),
    )
    return tag("Div", "hp-lines", tag("Div", "hp-key", *key), *lines)
