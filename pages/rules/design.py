"""Design the plan for me: triggers from levels of service, and the trade-off between how often and how deep."""

import calendar
import re
from typing import Any

import numpy as np
from dash import html

from core.errors import InputError
from core.rules.design import DesignedPlan, Service, cut_shares, design_plan, plan_of_cuts, trade_off, with_plan
from core.rules.settings import MAX_STAGES
from core.study import Study
from dashboard.fields.kinds import Choice, Number, Numbers
from dashboard.text.units import digits
from dashboard.text.words import MONTHS, how_often, listed, percent
from dashboard.ui import figures as fig
from dashboard.ui.blocks import answer, card, columns, lead, panel, table
from dashboard.ui.controls import button, control, row
from dashboard.ui.page import Content, Outcome, Upload
from dashboard.view import View
from pages.rules.page import PAGE

_USUAL = {1: 2, 2: 5, 3: 10}
CUTS = PAGE.add(
    Numbers(
        "service_cuts",
        "Cut in each stage",
        (0.1, 0.25, 0.4),
        kind="%",
        high=1,
        open_low=True,
        most=MAX_STAGES,
        help="Mildest first, with spaces between.",
    )
)
LEVELS = [
    PAGE.add(Number(f"service{n}", f"Stage {n}: at most 1 year in", _USUAL.get(n), low=1, high=1e4, blank="no limit"))
    for n in range(1, MAX_STAGES + 1)
]
DRY = PAGE.add(Number("service_dry", "Run dry: at most 1 year in", None, low=1, high=1e4, blank="no limit"))
BY_MONTH = PAGE.add(
    Choice("service_by_month", "Triggers", False, options={False: "The same all year", True: "By month"})
)


def _seasonal(study: Study) -> bool:
    return study.record.step != "annual" and not study.rules.plan.decided_in


def _designed(view: View) -> tuple[Study, Service, DesignedPlan]:
    study = view.study
    if not study.rules.plan.stages:
        study = with_plan(study, plan_of_cuts(view[CUTS], study.rules.plan.decided_in))
    dry, *stages = (view[each] and 1 / view[each] for each in (DRY, *LEVELS[: len(study.rules.plan.stages)]))
    service = Service(tuple(stages), dry, view[BY_MONTH])
    return study, service, view.compute(design_plan, study, service)


def _one_in(share: float | None) -> str:
    return f"1 year in {digits(1 / share, 5)}" if share else "no limit"


def _obstacle(service: Service, found: DesignedPlan) -> tuple[str, str]:
    """Which level of service is in the way, and what would help."""
    if found.blocked is not None:
        name, limit = found.plan.names[found.blocked], _one_in(service.stages[found.blocked])
        return (
            f"No triggers can keep {name} to {limit}.",
            f"The lake itself is empty in {how_often(found.emptied)} ({percent(found.emptied)}), and an empty lake is "
            "in every stage. Let the stages come more often, cut deeper, or lower the demand.",
        )
    dry = found.performance.dry.share_of_years
    return (
        f"No triggers can keep running dry to {_one_in(service.dry)}.",
        f"The best that keep your stages' limits run dry in {how_often(dry)} ({percent(dry)}). "
        "Let the stages come more often, or cut deeper.",
    )


def _trigger(view: View, study: Study, share: float) -> str:
    volume = share * study.reservoir.capacity
    level = study.reservoir.level(volume)
    amounts = [view.units.say(volume, "volume"), *([] if level is None else [view.units.say(float(level), "level", 5)])]
    return f"{100 * share:g}% full ({', '.join(amounts)})"


@PAGE.panel
def designed_plan(view: View) -> Content:
    study, service, found = _designed(view)
    if not found.exists:
        return Content(answer(*_obstacle(service, found)))
    names, dry, without = found.plan.names, found.performance.dry.share_of_years, found.dry_without
    shares = np.array([stage.trigger.values for stage in found.plan.stages])
    flat = not np.ptp(shares, axis=1).any()
    rows = [
        [
            f"{name}, cut {percent(cut)}",
            _trigger(view, study, values[0]) if flat else f"{100 * values.min():g}% to {100 * values.max():g}% full",
            f"{percent(comes.share_of_years)} of years" + (f" (limit {percent(limit)})" if limit else ""),
        ]
        for name, cut, values, comes, limit in zip(
            names, cut_shares(study), shares, found.performance.stages, service.stages, strict=True
        )
    ]
    text = [
        *answer(
            f"With these triggers the lake runs dry in {how_often(dry)} ({percent(dry)}).",
            f"With no plan it runs dry in {how_often(without)} ({percent(without)}).",
        ),
        table(["Stage", "Begins below", "It or a worse one comes in"], rows, text=3),
    ]
    if not flat:
        months = [[month, *(f"{100 * each:g}%" for each in shares[:, n])] for n, month in enumerate(MONTHS)]
        text.append(
            html.Details([html.Summary("How full, month by month"), table(["On the first of", *names], months)])
        )
    free = [name for name, limit in zip(names, service.stages, strict=True) if limit is None]
    notes = [
        f"With no limit, {listed(free)} is set evenly between the triggers above and below." if free else "",
        "Triggers by month do no better here." if flat and service.by_month and _seasonal(study) else "",
        f"Stages are decided each {MONTHS[found.plan.decided_in - 1]}." if found.plan.decided_in else "",
        "The plan would take the place of the study's present rule." if view.study.rules.policy else "",
    ]
    colours = fig.ramp(len(names))
    traces = [
        fig.line(calendar.month_abbr[1:], 100 * y, name, colour)
        for y, name, colour in zip(shares, names, colours, strict=True)
    ]
    volumes = view.units.convert(shares * study.reservoir.capacity, "volume")
    data: dict[str, Any] = {"Month": MONTHS} | {f"{name} (%)": 100 * y for name, y in zip(names, shares, strict=True)}
    data |= {view.units.title(name, "volume"): y for name, y in zip(names, volumes, strict=True)}
    chart = None if flat else fig.figure(traces, fig.axis("On the first of"), "Trigger (% full)", hovermode="x unified")
    return Content(text, chart, " ".join(filter(None, notes)), data)


@PAGE.panel
def often_or_deep(view: View) -> Content:
    study, service, designed = _designed(view)
    found = view.compute(trade_off, study, service)
    name, allowed = designed.plan.names[found.stage], 100 * found.allowed
    if np.isnan(found.dry).all():
        return Content(lead("Neither deeper nor more frequent cuts near yours give a plan. Try a lower demand."))
    lines = {
        f"Cuts of {listed([percent(c) for c in cuts])}": 100 * y for cuts, y in zip(found.cuts, found.dry, strict=True)
    }
    traces = [
        fig.line(allowed, y, label, colour, mode="lines+markers")
        for (label, y), colour in zip(lines.items(), fig.ramp(len(lines)), strict=True)
        if not np.isnan(y).all()
    ]
    if designed.blocked is None:
        own = designed.found.allowed[0, found.stage], designed.performance.dry.share_of_years
        traces.append(fig.mark(100 * own[0], 100 * own[1], "Your limits and cuts"))
    title = f"{name} may come in (% of years)"
    return Content(
        lead("Cut more often, or cut deeper?"),
        fig.figure(traces, title, "Runs dry in (% of years)"),
        "Each point is the best plan for its cuts. The other stages' limits move in step. A line stops where no plan "
        "exists.",
        {title: allowed} | {f"{label}: runs dry (% of years)": y for label, y in lines.items()},
    )


@PAGE.action
def adopt_plan(view: View, uploads: list[Upload]) -> Outcome:
    _, service, found = _designed(view)
    if not found.exists:
        raise InputError(_obstacle(service, found)[0])
    view.study.allocation.require_stages(len(found.plan.stages))
    # The plan holds the stages as they are on screen, and the address's own would overrule its triggers.
    cleared = view.at({name: text for name, text in view.params.items() if not re.match(r"stage\d+_", name)})
    return PAGE.amended(cleared, lambda stored: with_plan(stored, found.plan))


def design_card(view: View) -> Any:
    study = view.usable_study
    count = len(study.rules.plan.stages)
    levels = [control(view, field) for field in LEVELS[: count or MAX_STAGES]]
    shown = count or len(_USUAL)
    return card(
        "Design the plan for me",
        html.P(
            "Say how often each stage may come. Headpond finds the triggers that leave the least risk of running dry."
        ),
        row(*levels[:shown], control(view, DRY)),
        html.Details([html.Summary("More stages"), row(*levels[shown:])], className="mb-2") if not count else None,
        row(None if count else control(view, CUTS), control(view, BY_MONTH) if _seasonal(study) else None),
        columns(
            html.Div(
                [panel(designed_plan, 240), button("Use these triggers", adopt_plan, primary=True)], className="mb-3"
            ),
            panel(often_or_deep, 380),
        ),
    )
