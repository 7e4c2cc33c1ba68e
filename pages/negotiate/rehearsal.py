"""Rehearsing a drought: privately in a card, and for the whole room on the projector."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from dash import html

from core.economics.rehearsal import bad_year, driest_year, recorded_drought
from core.errors import InputError
from core.situation import situation
from core.study import Study
from core.supply.worst_droughts import Drought, worst_droughts
from dashboard.charts.rehearsal import Moment, lake_chart, party_rows, rehearsal_table, stages
from dashboard.charts.timeline import month_name
from dashboard.fields.kinds import Choice, Field, Number
from dashboard.fields.today import settled
from dashboard.storage.room_state import FACILITATOR
from dashboard.storage.room_tables import MAX_EVENTS
from dashboard.text.deals import as_label
from dashboard.text.words import how_often
from dashboard.ui.blocks import folded, lead, panel
from dashboard.ui.controls import button, buttons, row, select, setter
from dashboard.ui.page import Content, Outcome, Upload
from dashboard.view import View
from pages.negotiate.page import PAGE, baseline_of, beside_no_deal, in_view, package_of, room_of, token_of

_RECORDED = [f"record-{rank}" for rank in range(1, 6)]
_BAD_YEARS = {f"today-{years}": years for years in (10, 20, 50)}
_MOST_JUMPS = 12


@lru_cache(maxsize=32)
def _droughts(study: Study) -> dict[str, tuple[str, Drought]]:
    """By the address's text: each one's dates in words, and the drought."""
    found, record = {}, study.record
    for key, drought in zip(_RECORDED, worst_droughts(study, len(_RECORDED)), strict=False):
        first, last, driest = (
            month_name(record, month) if record.step == "annual" else str(month // 12)
            for month in (drought.start, drought.end, driest_year(study, drought))
        )
        dates = first if first == last else f"{first} to {last}" + f", driest in {driest}" * (drought.months > 24)
        found[key] = f"Drought of {dates}", drought
    return found


def _recorded(view: View) -> dict[str, tuple[str, Drought]]:
    """Those of the study as stored, so that the list stays the same whatever is tried."""
    stored = view.services.documents.get(room_of(view).document) if token_of(view) else view.document
    study = stored.study if token_of(view) else stored.study.but(catchment=view.usable_study.catchment)
    try:
        return _droughts(study)
    except InputError:  # the panels say what is wrong with the record
        return {}


DROUGHT = PAGE.add(
    Choice(
        "rehearse",
        "Drought",
        lambda view: next(iter(_recorded(view)), "today-20"),
        options={key: key for key in (*_RECORDED, *_BAD_YEARS)},
    )
)
# A date, such as 1965-08. One that the drought does not hold stands for its start, as when another drought is chosen.
MONTH = PAGE.add(Field("rehearse_month", "Month"))
PROPOSAL = Number("rehearsed", "Proposal", None, low=1, high=MAX_EVENTS, whole=True)


def _month_text(month: int) -> str:
    return f"{month // 12}-{month % 12 + 1:02}"


def _proposal_number(view: View) -> int:
    """The projector keeps to the version that was put on it, whatever is proposed meanwhile."""
    return view[PROPOSAL] or package_of(view).number


def _moment(view: View, urgent: bool = False) -> Moment:
    studies = beside_no_deal(view, room_of(view).proposal(_proposal_number(view))) if token_of(view) else in_view(view)
    (package, no_deal), key = map(settled, studies), view[DROUGHT]
    if key in _BAD_YEARS:
        rehearsal = view.compute(bad_year, package, no_deal, _BAD_YEARS[key], urgent=urgent)
        title = f"A bad year from today: {how_often(rehearsal.chance or 0)}"
    elif key in (recorded := _recorded(view)):
        title, drought = recorded[key]
        rehearsal = view.compute(recorded_drought, package, no_deal, drought.start, drought.end, urgent=urgent)
    else:
        raise InputError("The record does not hold that many droughts. Choose another.", DROUGHT.name)
    periods = {_month_text(month): period for period, month in enumerate(rehearsal.months.tolist())}
    return Moment(title, package, no_deal, rehearsal, periods.get(view[MONTH], 0), as_label(baseline_of(view)))


def _place(moment: Moment, period: int | None = None) -> dict[str, str]:
    return {MONTH.name: _month_text(int(moment.rehearsal.months[moment.period if period is None else period]))}


def _stepped(view: View, step: str) -> Moment:
    moment = _moment(view)
    period = moment.rehearsal.worst if step == "lowest" else moment.period + (-1 if step == "back" else 1)
    return replace(moment, period=min(max(period, 0), len(moment.rehearsal.months) - 1))


def _jumps(moment: Moment) -> Any:
    """A button for each year of a long drought."""
    firsts: dict[int, int] = {}
    for period, month in enumerate(moment.rehearsal.months.tolist()):
        firsts.setdefault(month // 12, period)
    if moment.rehearsal.length == 12 or len(firsts) < 3:
        return None
    years = list(firsts)[:: -(-len(firsts) // _MOST_JUMPS)]
    return buttons(*(setter(str(year), _place(moment, firsts[year])) for year in years))


def _basis(view: View, moment: Moment) -> str:
    """What the rehearsal rests on."""
    notes = [f"{moment.title}. The river flows as it did then, and meets the claims of today."]
    if moment.rehearsal.chance:
        today, before = situation(moment.no_deal).today, "year" if moment.no_deal.record.step == "annual" else "month"
        flow = f"Last {before}'s flow is not given."
        if today.last_flow is not None:
            flow = f"Last {before}'s flow was {view.units.say(today.last_flow, 'flow')}."
        notes = [
            f"Starting from today with {baseline_of(view)},",
            f"it goes this badly or worse in {how_often(moment.rehearsal.chance)}.",
            f"The lake starts with {view.units.say(today.storage, 'volume')}.",
            "The flows follow the study's forecast." if today.forecast else flow,
        ]
    notes.append("A percentage is the share of what a party asks for.")
    kinds = {party.kind for party in moment.package.allocation.parties}
    if "hydropower" in kinds:
        notes.append("A full bar of energy is an even share of the year's need.")
    if "flood" in kinds:
        notes.append(f"The river flow is the {moment.period_name}'s mean: a short flood can peak far above it.")
    return " ".join(notes)


@PAGE.panel
def rehearsal(view: View) -> Content:
    moment, mine = _moment(view), room_of(view).party if token_of(view) else None
    count = f"{moment.period_name} {moment.period + 1} of {len(moment.rehearsal.months)}"
    same = html.P(f"Nothing differs from {baseline_of(view)} yet.") if moment.package == moment.no_deal else None
    return Content(
        [_jumps(moment), lead(f"{moment.date()}: {count}."), same, stages(moment, view.units)],
        lake_chart(moment, view.units),
        [party_rows(moment, view.units, mine), html.P(_basis(view, moment))],
        rehearsal_table(moment, view.units),
    )


def _projected(view: View) -> View | None:
    scene = view.services.presence.scene(room_of(view).id)
    return view.at(view.params | scene) if DROUGHT.name in scene else None


@PAGE.panel
def rehearsal_shown(view: View) -> Content:
    if not (shown := _projected(view)):
        return Content()
    moment = _moment(shown, urgent=True)
    name = room_of(view).as_made(number := _proposal_number(shown)).package or f"Proposal {number}"
    when = html.Div([html.H2(moment.date()), html.P(moment.title), html.P(f"The deal: {name}")])
    return Content(
        html.Div([when, stages(moment, view.units)], className="hp-rehearsal"),
        lake_chart(moment, view.units, large=True),
        party_rows(moment, view.units),
    )


@PAGE.action
def step_rehearsal(view: View, uploads: list[Upload]) -> Outcome:
    return Outcome(fields=_place(_stepped(view, view.params.get("step", ""))))


def _facilitated(view: View) -> int:
    """The room's id, for its facilitator alone."""
    room = room_of(view)
    if room.seat != FACILITATOR:
        raise InputError("Only the facilitator can change what the projector shows.")
    return room.id


def _project(view: View, moment: Moment) -> Outcome:
    """The facilitator's own card follows, so that they need not turn round to see."""
    fields = {DROUGHT.name: view[DROUGHT]} | _place(moment)
    view.services.presence.show(_facilitated(view), fields | {PROPOSAL.name: str(_proposal_number(view))})
    return Outcome(fields=fields)


@PAGE.action
def show_rehearsal(view: View, uploads: list[Upload]) -> Outcome:
    _facilitated(view)
    return replace(_project(view, _moment(view)), message="It is on the projector.")


@PAGE.action
def step_projector(view: View, uploads: list[Upload]) -> Outcome:
    _facilitated(view)
    if not (shown := _projected(view)):
        raise InputError("Show a drought on the projector first.")
    shown = shown.patient()
    return _project(shown, _stepped(shown, view.params.get("step", "")))


@PAGE.action
def stop_rehearsal(view: View, uploads: list[Upload]) -> Outcome:
    view.services.presence.show(_facilitated(view), {})
    return Outcome(message="The projector shows the room again.")


def rehearsal_card(view: View) -> Any:
    """For every seat of a room, and for the page without one."""
    options = {key: title for key, (title, _) in _recorded(view).items()}
    options |= {key: f"A bad year from today: 1 in {years}" for key, years in _BAD_YEARS.items()}
    steps = buttons(
        button("Back", step_rehearsal, step="back"),
        button("Next", step_rehearsal, primary=True, step="next"),
        button("Lowest lake", step_rehearsal, step="lowest"),
    )
    projector = None
    if token_of(view) and room_of(view).seat == FACILITATOR:
        projector = buttons(
            button("Show on the projector", show_rehearsal),
            button("Projector: back", step_projector, step="back"),
            button("Projector: next", step_projector, step="next"),
            button("Stop showing", stop_rehearsal),
        )
    return folded(
        "Rehearse a drought",
        html.Div([row(select(view, DROUGHT, options)), projector, steps], className="hp-rehearsal-controls"),
        panel(rehearsal, 280),
        open=DROUGHT.name in view.params or MONTH.name in view.params,
    )


def rehearsal_screen(view: View) -> Any:
    """For the projector. It is empty until the facilitator shows a drought."""
    return panel(rehearsal_shown, 400, first=True)
