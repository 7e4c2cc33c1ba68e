"""One month of a rehearsed drought: the lake's chart, the stage in words, and a row for each party."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from dash import html

from core.economics.rehearsal import Course, Rehearsal
from core.study import Study
from dashboard.charts.deals import party_name
from dashboard.charts.plans import stage_colours
from dashboard.charts.timeline import month_name
from dashboard.text.units import Units
from dashboard.text.words import MONTHS, PERIOD_NAMES, money
from dashboard.ui import figures as fig
from dashboard.ui.page import Columns

_KINDS = {"water": "volume", "hydropower": "GWh", "flood": "flow"}
_MOST_TICKS = 6


@dataclass(frozen=True)
class Side:
    """The package, or no deal."""

    name: str
    style: str
    colour: str
    dash: str
    study: Study
    course: Course

    def stage_name(self, period: int) -> str:
        stage = self.course.stage[period]
        return self.study.rules.plan.names[stage - 1] if stage else "No stage"


@dataclass(frozen=True)
class Moment:
    """A rehearsal, stopped at the end of one of its periods."""

    title: str
    package: Study
    no_deal: Study
    rehearsal: Rehearsal
    period: int
    baseline: str = "No deal"

    @property
    def sides(self) -> tuple[Side, Side]:
        return (
            Side("With the deal", "hp-with", fig.WATER, "solid", self.package, self.rehearsal.package),
            Side(self.baseline, "hp-without", fig.RECORD, "dash", self.no_deal, self.rehearsal.no_deal),
        )

    @property
    def period_name(self) -> str:
        return PERIOD_NAMES.get(12 // self.rehearsal.length, "period")

    def date(self, period: int | None = None) -> str:
        record, length = self.package.record, self.rehearsal.length
        month = int(self.rehearsal.months[self.period if period is None else period])
        if record.step == "annual":
            return "The coming year" if self.rehearsal.chance else month_name(record, month).capitalize()
        return " to ".join(month_name(record, each) for each in sorted({month, month + length - 1}))


def stages(moment: Moment, units: Units) -> html.Div:
    """The stage and the lake under each, in the colours of the chart's lines."""
    boxes = []
    for side in moment.sides:
        course, period = side.course, moment.period
        storage = float(course.end[period])
        volume = html.Span(units.say(storage, "volume"), className="hp-detail")
        full = f"Lake {storage / (side.study.reservoir.capacity or 1):.0%} full"
        parts = [
            html.Span(side.name, className="hp-line-key"),
            html.Strong(side.stage_name(period), className="hp-alarm" if course.stage[period] else ""),
            html.Span("Lake runs dry", className="hp-alarm") if course.dry[period] else html.Span(full),
            volume,
        ]
        boxes.append(html.Div(parts, className=side.style))
    return html.Div(boxes, className="hp-rehearsal-stages")


def _ticks(moment: Moment) -> dict[str, Any]:
    months, length = moment.rehearsal.months, moment.rehearsal.length
    if moment.package.record.step == "annual":
        if moment.rehearsal.chance:
            return {"tickvals": [int(months[0]), int(months[0]) + 12], "ticktext": ["Today", "In a year"]}
        places, texts = months + 6, [moment.date(period) for period in range(len(months))]
    else:
        places = np.arange(months[0], months[-1] + length + 1)
        short = len(places) <= 25
        places = places[places % (12 if not short else 3 if len(places) <= 13 else 6) == 0]
        texts = [f"{MONTHS[each % 12][:3]} " * short + str(each // 12) for each in places]
    every = -(-len(places) // _MOST_TICKS)
    return {"tickvals": places[::every].tolist(), "ticktext": texts[::every]}


def lake_chart(moment: Moment, units: Units, large: bool = False) -> dict[str, Any]:
    """Both lakes, faint beyond the month shown, over the levels at which the package's stages begin."""
    rehearsal, now = moment.rehearsal, moment.period + 1
    capacity, other = (side.study.reservoir.capacity for side in moment.sides)
    in_shares = capacity == other and capacity > 0
    scale = 100 / capacity if in_shares else units.factor("volume")
    x, weight = np.append(rehearsal.months, rehearsal.months[-1] + rehearsal.length), 2.4 if large else 1
    traces, triggers = [], rehearsal.package.triggers
    for name, levels, colour in zip(
        moment.package.rules.plan.names, triggers, stage_colours(len(triggers)), strict=False
    ):
        trigger = fig.line(x, scale * np.append(levels, levels[-1]), f"{name} begins", colour, "dot", 1.3 * weight)
        traces.append(trigger | {"line": trigger["line"] | {"shape": "hv"}})
    for side in reversed(moment.sides):
        y = scale * np.append(side.course.start[0], side.course.end)
        traces += [
            fig.line(x[now:], y[now:], "", fig.faint(side.colour, 0.3), side.dash, 1.5 * weight),
            fig.line(x[: now + 1], y[: now + 1], side.name, side.colour, side.dash, 3 * weight),
            fig.points(x[now : now + 1], y[now : now + 1], "", side.colour, 11 * weight, cliponaxis=False),
        ]
    month = {"type": "rect", "x0": int(x[now - 1]), "x1": int(x[now]), "yref": "paper", "y0": 0, "y1": 1}
    month |= {"fillcolor": fig.faint(fig.DESIGN, 0.14), "line": {"width": 0}, "layer": "below"}
    title = "Lake (% full)" if in_shares else units.title("Lake", "volume")
    top = scale * max(capacity, other) or 1
    x_axis = fig.axis("" if large else "Date", range=[int(x[0]), int(x[-1])], fixedrange=True, **_ticks(moment))
    y_axis = fig.number_axis(title, range=[-0.03 * top, 1.04 * top], fixedrange=True, nticks=4 if large else 6)
    chart = fig.figure(traces, x_axis, y_axis, shapes=[month], hovermode=False, showlegend=not large)
    if large:
        chart["layout"]["font"]["size"] = 26
        chart["layout"]["margin"] = {"l": 8, "r": 30, "t": 14, "b": 8}
        # There is no legend, so each trigger is named on its line.
        label = {"xref": "paper", "x": 1, "xanchor": "right", "showarrow": False, "bgcolor": "rgba(255,255,255,0.8)"}
        chart["layout"]["annotations"] = [
            label | {"y": float(scale * levels[-1]), "text": fig.plain(name), "font": {"size": 20}}
            for name, levels in zip(moment.package.rules.plan.names, triggers, strict=False)
        ]
    return chart


def _has(side: Side, moment: Moment, number: int) -> bool:
    """A party that joined later has no place under no deal."""
    parties = side.study.allocation.parties
    return number < len(parties) and parties[number].kind == moment.package.allocation.parties[number].kind


def _gets(side: Side, number: int, period: int, units: Units) -> list[Any]:
    """A bar and a number for the period, and the total so far."""
    kind = side.study.allocation.parties[number].kind
    asked, got = side.course.asked[number, period], side.course.got[number, : period + 1]
    share = float(got[-1] / asked) if asked else float(kind != "flood" and got[-1] > 0)
    wrong = share > 1 + 1e-6 if kind == "flood" else kind == "water" and bool(asked) and share < 1 - 1e-6
    # Rounding must not show a cut as a full supply.
    note = f"{min(share, 0.99) if wrong else share:.0%}" if kind == "water" and asked else ""
    amount = units.say(round(float(got[-1]), 9), _KINDS[kind])
    now: list[Any] = [note, html.Span(f" ({amount})", className="hp-detail")] if note else [amount]
    if kind == "water" and not asked:
        now = ["no need"]
    if kind == "flood":
        now, total = [amount + " (flood)" * wrong], f"top {units.say(float(got.max()), 'flow')}"
    else:
        total = units.say(round(float(got.sum()), 9), _KINDS[kind])
    return [
        html.Span(html.I(style={"width": f"{min(share, 1):.1%}"}), className=f"hp-gets {side.style}"),
        html.Span(now, className=f"hp-now {side.style}" + " hp-alarm" * bool(wrong)),
        html.Span(total, className=f"hp-total {side.style}"),
    ]


def _paid(side: Side, number: int, period: int, label: str) -> html.Span | None:
    receipts = side.course.receipts[number, : period + 1].round(12)
    if not receipts.any():
        return None
    now, total = (money(abs(float(each)), side.study.currency) for each in (receipts[-1], receipts.sum()))
    due = f"{'Receives' if receipts[-1] > 0 else 'Pays'} {now} now. " if receipts[-1] else ""
    so_far = f"{'Received' if receipts.sum() > 0 else 'Paid'} {total}"
    parts: list[Any] = [
        label,
        html.Span(due, className="hp-detail"),
        so_far,
        html.Span(" so far.", className="hp-detail"),
    ]
    return html.Span(parts, className=f"hp-paid {side.style}" + " hp-due" * bool(due))


def party_rows(moment: Moment, units: Units, mine: int | None = None) -> html.Div:
    """For each party, a line under the package and one under no deal. The visitor's own party comes first."""
    parties = moment.package.allocation.parties
    heads = [html.Span(f"Gets this {moment.period_name}"), html.Span("So far")]
    rows = [html.Div(heads, className="hp-rehearsal-heads")]
    for number in sorted(range(len(parties)), key=lambda each: each != mine):
        party, sides = parties[number], [side for side in moment.sides if _has(side, moment, number)]
        limit = f" river flow, limit {units.say(party.flow_limit, 'flow')}" if party.kind == "flood" else ""
        limit = " river flow" if party.lacks_limit else limit
        name: list[Any] = [
            html.B([party_name(party.name), " (you)" * (number == mine)]),
            html.Span(limit, className="hp-limit"),
        ]
        paid = [_paid(side, number, moment.period, f"{side.name}: " * (place > 0)) for place, side in enumerate(sides)]
        cells: list[Any] = [html.Div([html.Span(name), *paid], className="hp-who")]
        for side in sides:
            cells += [html.Span(side.name, className="hp-which"), *_gets(side, number, moment.period, units)]
        rows.append(html.Div(cells, className="hp-rehearsal-party"))
    return html.Div(rows, className="hp-rehearsal-parties", style={"--parties": str(max(len(parties), 5))})


def rehearsal_table(moment: Moment, units: Units) -> Columns:
    """The whole rehearsal, a row a period."""
    periods = range(len(moment.rehearsal.months))
    columns: Columns = {
        moment.period_name.capitalize(): [moment.date(period) for period in periods],
        units.title("Inflow", "volume"): units.convert(moment.rehearsal.package.inflow, "volume"),
    }
    for side in moment.sides:
        course, currency = side.course, f"million {side.study.currency}".strip()
        columns[units.title(f"{side.name}: lake at the end", "volume")] = units.convert(course.end, "volume")
        columns[f"{side.name}: stage"] = [side.stage_name(period) for period in periods]
        for number, party in enumerate(side.study.allocation.parties):
            who, kind = f"{side.name}: {party.name}", _KINDS[party.kind]
            asks, gets = ("can bear", "sees a mean flow of") if party.kind == "flood" else ("asks for", "gets")
            columns[units.title(f"{who} {asks}", kind)] = units.convert(course.asked[number], kind)
            columns[units.title(f"{who} {gets}", kind)] = units.convert(course.got[number], kind)
            if side.study.allocation.payments:
                columns[f"{who} receives, less what it pays ({currency})"] = course.receipts[number]
    return columns
