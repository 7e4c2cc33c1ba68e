"""A package beside no deal: one party's figures, and a line with two bars for each party."""

from collections.abc import Sequence
from typing import Any

from dash import html

from core.economics.allocation import Lot
from core.economics.parties import Party
from dashboard.text.deals import gain_in_words
from dashboard.text.units import Units
from dashboard.text.words import how_often, percent
from dashboard.ui.blocks import tag
from dashboard.ui.controls import round_up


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


def own_tiles(party: Party, lot: Lot, before: Lot, units: Units, currency: str) -> html.Dl:
    (usual, bad), (usual_before, bad_before) = amounts(lot, units), amounts(before, units)
    gets = (
        ("In a usual year", "In a bad year (1 in 20)")
        if lot.kind == "flood"
        else ("I get in a usual year", "In a bad year (1 in 20)")
    )
    items = [
        (gets[0], usual, usual_before),
        (gets[1], bad, bad_before),
        (
            {"water": "I am cut in", "hydropower": "I fall short in", "flood": "I am flooded in"}[lot.kind],
            _short_years(lot),
            _short_years(before),
        ),
    ]
    cells = [
        html.Div([html.Dt(label), html.Dd([value, html.Small(f"No deal: {was}") if was != value else None])])
        for label, value, was in items
    ]
    note = "against no deal" if party.value else "in payments; my water has no price yet"
    gain = html.Dd([gain_in_words(lot.net - before.net, currency), html.Small(note)])
    return html.Dl([*cells, html.Div([html.Dt("I gain or lose a year"), gain])], className="hp-mine-tiles")


def party_lines(
    parties: Sequence[Party],
    lots: Sequence[Lot],
    before: Sequence[Lot],
    currency: str,
    counted: str,
    answers: Sequence[Any] = (),
) -> dict[str, Any]:
    """The bars share one scale: how often each party is short, with a tick at what it will bear."""
    scale = min(
        round_up(
            1.05
            * max(
                1 - min(lot.reliability, was.reliability, lot.required) for lot, was in zip(lots, before, strict=True)
            )
        ),
        1,
    )

    def width(reliability: float) -> str:
        return f"{(1 - reliability) / scale:.1%}"

    lines = []
    for number, (party, lot, was) in enumerate(zip(parties, lots, before, strict=True)):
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
            tag("Strong", "", party.name, tag("Small", "", " illustrative") if party.illustrative else None),
            tag("Div", "hp-bars", *bars),
            tag("Span", "hp-risk", *risk),
            tag("Span", "hp-gain", gain_in_words(lot.net - was.net, currency)),
            *answers[number : number + 1],
        )
        lines.append(tag("Div", "hp-line" + " hp-unmet" * (not lot.met), *cells))
    key = (
        tag("Strong", "", f"Share of {counted} short: "),
        tag("Span", "hp-before", "no deal"),
        tag("Span", "hp-after", "this package"),
        tag("Span", "hp-limit", "the most it will bear"),
        tag("Span", "", "Money is the gain a year."),
    )
    return tag("Div", "hp-lines", tag("Div", "hp-key", *key), *lines)
