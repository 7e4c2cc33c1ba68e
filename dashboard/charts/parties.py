"""What a proposal does to each party: cards, words and a table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from core.economics.allocation import EXCEEDANCES, Lot
from core.economics.parties import MAX_PARTIES, Allocation, Party
from dashboard.text.units import Units, digits
from dashboard.text.words import MONTHS, listed, money, percent, span
from dashboard.ui import figures as fig
from dashboard.ui.page import Columns, Content

AMOUNT_KINDS = {"water": "yearly", "hydropower": "GWh a year", "flood": "flow"}


def verdict(lots: Sequence[Lot], most_named: int = MAX_PARTIES) -> str:
    unmet = [lot.name for lot in lots if not lot.met]
    if not unmet:
        return "Every party's requirement is met."
    names = f" Not met: {listed(unmet)}." if len(unmet) <= most_named else ""
    return f"{len(lots) - len(unmet)} of {len(lots)} requirements are met.{names}"


def reliability_text(lot: Lot) -> str:
    """With a digit more where rounding would hide which side of the requirement it is on."""
    shown = percent(lot.reliability)
    return f"{np.floor(1000 * lot.reliability) / 10:.1f}%" if not lot.met and shown == percent(lot.required) else shown


def _change(lot: Lot, before: Lot, units: Units) -> str:
    def by(difference: float, digits_shown: int) -> str:
        amount = units.say(abs(difference), AMOUNT_KINDS[lot.kind], digits_shown)
        return f"{amount} {'more' if difference > 0 else 'less'}"

    parts = []
    if lot.asked != before.asked:
        parts.append(f"{'can bear' if lot.kind == 'flood' else 'asks for'} {by(lot.asked - before.asked, 3)}")
    if lot.required != before.required:
        parts.append(f"required {100 * before.required:g}% before")
    if percent(lot.reliability) != percent(before.reliability):
        direction = "safer" if lot.reliability > before.reliability else "less safe"
        parts.append(f"{direction}, from {percent(before.reliability)}")
    elif lot.kind != "flood" and lot.asked == before.asked and digits(lot.expected) != digits(before.expected):
        parts.append(f"gets {by(lot.expected - before.expected, 2)}")
    return "; ".join(parts) or "no change"


def _amounts(party: Party, lot: Lot, units: Units) -> str:
    asked, expected = (units.say(value, AMOUNT_KINDS[lot.kind], n) for value, n in ((lot.asked, 4), (lot.expected, 3)))
    pool = f" Asks to keep {units.say(party.pool, 'volume')} empty." if party.pool else ""
    if lot.by_peaks:
        return f"Can bear {asked}.{pool} The 100-year flood peaks at {expected}."
    if lot.kind == "flood":
        return f"Can bear {asked}.{pool} The mean outflow passes {expected} in 1 month (or period) of 100."
    priority = f" Priority {party.priority}." if party.claim else ""
    return f"Asks for {asked}, and can expect {expected.removesuffix(' a year')}.{priority}"


def _money(lot: Lot, currency: str) -> str:
    text = f"{'Damage' if lot.kind == 'flood' else 'Worth'}: {money(abs(lot.benefit), currency)} a year."
    text = text if lot.benefit else ""
    if not lot.receipts:
        return text
    paid = f"{'Receives' if lot.receipts > 0 else 'Pays'} {money(abs(lot.receipts), currency)} a year on average."
    return f"{text} {paid} Net: {'a loss of ' * (lot.net < 0)}{money(abs(lot.net), currency)} a year.".strip()


def with_currency(columns: Columns, units: Units) -> Columns:
    """A column names the currency, so that a download's headings are the same in every study."""
    rows = len(next(iter(columns.values())))
    return columns | {"Currency": [units.currency] * rows} if units.currency else columns


def party_cards(
    terms: Allocation,
    lots: Sequence[Lot],
    units: Units,
    before: tuple[str, Sequence[Lot]] | None = None,
    footers: Sequence[Any] = (),
    mine: int | None = None,
) -> html.Div:
    """`before` is what to call an earlier proposal, and its lots."""
    cards = []
    coming = f"in {span(terms.season)} from {MONTHS[terms.month - 1]}, starting {terms.storage:.0%} full"
    earlier = {(lot.name, lot.kind): lot for lot in before[1]} if before else {}
    for number, (party, lot) in enumerate(zip(terms.parties, lots, strict=True)):
        counted = "years" if terms.measure == "annual" or lot.kind == "hydropower" or lot.by_peaks else "periods"
        served = "Stays within it" if lot.kind == "flood" else "Served in full"
        meter = [html.Span(style={"width": f"{lot.reliability:.1%}"}), html.I(style={"left": f"{lot.required:.1%}"})]
        icon = html.I(className=f"bi bi-{'check-circle' if lot.met else 'x-circle'} me-1")
        text = f"{served} in {reliability_text(lot)} of {counted}; requires {100 * lot.required:g}%."
        season = "" if lot.season_risk is None else f"Risk {coming}: {percent(lot.season_risk)}. "
        body: list[Any] = [
            html.H3(lot.name + " (you)" * (number == mine)),
            html.P("Illustrative (made up)", className="hp-change") if party.illustrative else None,
            html.P([icon, "Met. " if lot.met else "Not met. ", text], className="hp-verdict"),
            html.Div(meter, className="hp-meter"),
            html.P(f"{_amounts(party, lot, units)} {season}{_money(lot, units.currency)}"),
        ]
        if before and (old := earlier.get((lot.name, lot.kind))):
            body.append(html.P(f"Since {before[0]}: {_change(lot, old, units)}.", className="hp-change"))
        style = "hp-party" + " hp-unmet" * (not lot.met) + " hp-mine" * (number == mine)
        cards.append(html.Div([*body, *footers[number : number + 1]], className=style))
    return html.Div(cards, className="hp-parties")


def _value_in_words(party: Party, units: Units) -> str:
    per, amount = {"water": ("price", "yearly"), "hydropower": ("per kWh", "GWh a year"), "flood": ("price", "volume")}[
        party.kind
    ]
    if not isinstance(party.value, tuple):
        return units.say(party.value, per)
    return ", then ".join(f"{units.say(price, per)} up to {units.say(end, amount)}" for end, price in party.value)


def claim_in_words(party: Party, units: Units) -> str:
    """Everything that a party's claim says, in full."""
    parts = []
    if party.kind == "flood":
        limit = f"Can bear an outflow of {units.say(party.flow_limit, 'flow', 6)}."
        parts.append("Has not said what outflow it can bear." if party.lacks_limit else limit)
        parts += [f"Asks that {units.say(party.pool, 'volume', 6)} be kept empty."] * bool(party.pool)
    if party.kind == "hydropower":
        parts.append(f"Needs {digits(party.energy, 6)} GWh a year.")
    if party.claim:
        shares = [
            f"{month[:3]} {digits(100 * w / sum(party.pattern))}%"
            for month, w in zip(MONTHS, party.pattern, strict=True)
            if w
        ]
        spread = "evenly" if len(set(party.pattern)) == 1 else f"as {', '.join(shares)}"
        parts.append(f"Asks for {units.say(party.volume, 'yearly', 6)} at priority {party.priority}, spread {spread}.")
        if party.cutback_level:
            parts.append(
                f"Gives up {100 * party.cutback:g}% while the reservoir is under {100 * party.cutback_level:g}% full."
            )
    parts.append(f"Requires a reliability of {100 * party.reliability:g}%.")
    if party.value:
        parts.append(f"{'Damage' if party.kind == 'flood' else 'Value'}: {_value_in_words(party, units)}.")
        parts += ["Headpond made that up."] * (party.made_up_value and not party.illustrative)
    return " ".join(parts)


def lots_table(terms: Allocation, lots: Sequence[Lot], units: Units) -> Columns:
    kinds = [AMOUNT_KINDS[lot.kind] for lot in lots]
    columns: Columns = {
        "Party": [lot.name for lot in lots],
        "Priority": [party.priority for party in terms.parties],
        "Unit": [units.label(kind) for kind in kinds],
        "Asked": [units.convert(lot.asked, kind) for lot, kind in zip(lots, kinds, strict=True)],
        "Expected": [units.convert(lot.expected, kind) for lot, kind in zip(lots, kinds, strict=True)],
        "Reliability (%)": [100 * lot.reliability for lot in lots],
        "Required (%)": [100 * lot.required for lot in lots],
        "Met": ["yes" if lot.met else "no" for lot in lots],
        "Risk in the season (%)": [None if lot.season_risk is None else 100 * lot.season_risk for lot in lots],
        "Benefit (millions a year)": [lot.benefit for lot in lots],
        "Receipts (millions a year)": [lot.receipts for lot in lots],
        "Net (millions a year)": [lot.net for lot in lots],
        "Illustrative": ["yes" if party.illustrative else "no" for party in terms.parties],
    }
    return with_currency(columns, units)


def shortage_chart(lots: Sequence[Lot]) -> Content:
    x_title, y_title = "Share of years with at least this shortage (%)", "Missing from the year's claim (%)"
    shares = {lot.name: 100 * lot.shortage / lot.asked for lot in lots if lot.kind != "flood" and lot.asked}
    traces = [
        fig.line(100 * EXCEEDANCES, share, name, fig.CATEGORIES[n % 8], ("solid", "dash", "dot")[n % 3])
        for n, (name, share) in enumerate(shares.items())
    ]
    reach = max([10.0, *(125 * EXCEEDANCES[share > 0].max(initial=0) for share in shares.values())])
    chart = fig.figure(traces, fig.number_axis(x_title, range=[0, min(reach, 100)]), y_title)
    return Content(
        figure=chart, data={x_title: 100 * EXCEEDANCES} | {f"{name} (%)": share for name, share in shares.items()}
    )
