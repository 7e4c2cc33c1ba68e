"""The package in view: what it does to each party, and the answers to it."""

import json
from collections.abc import Hashable
from typing import Any

from dash import html

from core.economics.allocation import Lot
from core.errors import InputError
from dashboard.charts.deals import own_tiles, party_lines
from dashboard.charts.parties import lots_table, party_cards, verdict
from dashboard.fields.kinds import Field
from dashboard.storage.room_state import MAX_NAME, Package, Proposal, Room, party_seat
from dashboard.storage.room_tables import MAX_COMMENT
from dashboard.ui.blocks import download, table, warning
from dashboard.ui.controls import button, buttons, control, data, row
from dashboard.ui.page import Content, Outcome, Upload
from dashboard.view import View
from pages.negotiate import trial
from pages.negotiate.agreement import frozen_terms, terms_of
from pages.negotiate.differences import currency_of, differences
from pages.negotiate.drawn import once_a_revision
from pages.negotiate.page import PAGE, outcomes, package_of, proposal_of, room_of, token_of

_CHANGES_SHOWN = 4  # on a projector


def _last_signer(view: View) -> str:
    room = room_of(view)
    return next(
        (e.content for e in reversed(room.events) if (e.kind, e.seat) == ("accept", room.seat) and e.content), ""
    )


SIGNER = PAGE.add(Field("signer", "Your name, to sign", _last_signer, transient=True, longest=MAX_NAME))
COMMENT = PAGE.add(Field("comment", "Reason, to object", transient=True, longest=MAX_COMMENT))


def on_screen(view: View) -> View:
    """The projector shows the package that the facilitator has chosen, if any."""
    if "screen" not in view.params:
        return view
    return view.at(view.params | {"package": view.services.presence.scene(room_of(view).id).get("package", "")})


def lines_of(view: View, proposal: Proposal, lots: list[Lot], before: list[Lot], answers: list[Any]) -> Any:
    counted = "years" if proposal.allocation.measure == "annual" else "the time"
    return party_lines(proposal.allocation.parties, lots, before, currency_of(view), counted, answers)


def _answer(room: Room, package: Package, seat: str) -> html.Span:
    if seat in package.accepted:
        icon, text, style = "hand-thumbs-up-fill", "Signed" if room.agreement else "Accepts", "hp-yes"
    elif seat in package.objections:
        icon, text, style = "hand-thumbs-down-fill", "Objects", "hp-no"
    else:
        icon, text, style = ("door-open", "Absent", "") if seat in room.state.absent else ("hourglass", "Waiting", "")
    return html.Span([html.I(className=f"bi bi-{icon} me-1"), text], className=f"hp-said {style}")


def _objections(room: Room, package: Package) -> list[Any]:
    """Those to this package first, then those to the others."""
    found = []
    for each in sorted(room.packages, key=lambda other: other is not package):
        for seat, event in each.objections.items():
            to = "" if each is package else f" to {room.title(each)}"
            to += " (an earlier version)" * (event.proposal != each.number)
            parts: list[Any] = [
                html.Strong(f"{room.seats[seat]} objects{to}"),
                ": " if event.comment else ".",
                html.Q(event.comment) if event.comment else None,
            ]
            found.append(warning(parts))
    return found


def _chooser(view: View) -> Any:
    room, shown = room_of(view), package_of(view)
    chips = [
        html.Button(
            f"{room.title(each)} · {len(each.accepted)}/{len(room.present)}",
            type="button",
            className="hp-tab",
            **{"aria-pressed": str(each is shown).lower()}
            | data(set=json.dumps({"package": "" if each is room.latest else str(each.id)})),  # type: ignore[arg-type]
        )
        for each in room.packages
    ]
    return (
        html.Div(chips, className="hp-packages", title="The packages, and how many accept each")
        if len(chips) > 1
        else None
    )


def _heading(room: Room, package: Package) -> str:
    if room.agreement:
        return f"Agreed: {room.title(package)}."
    author = room.seats[room.proposals[package.number - 1].seat]
    return (
        f"{room.title(package)}." if package.number == room.state.no_deal else f"{room.title(package)}, from {author}."
    )


def _changes(view: View, most: int | None = None) -> Any:
    room, proposal = room_of(view), proposal_of(view)
    found = differences(view, room.no_deal(proposal), proposal)
    if most and len(found) > most:
        found = [*found[: most - 1], f"and {len(found) - most + 1} more changes"]
    comment = room.proposals[package_of(view).number - 1].comment
    lines = [html.Li(each) for each in found] + [html.Li(html.Q(comment))] * bool(comment)
    return html.Ul(lines, className="hp-changes") if lines else None


def _files(room: Room) -> Any:
    if not room.state.agreements:
        return None
    earlier = [
        download(f"Earlier agreement {n}", PAGE, "agreement.html", agreement=str(n))
        for n in range(1, len(room.state.agreements))
    ]
    return buttons(
        download("The agreement, to print", PAGE, "agreement.html"), download("As CSV", PAGE, "agreement.csv"), *earlier
    )


def _who_sees(view: View) -> Hashable:
    room = room_of(view)
    return package_of(on_screen(view)).id, "screen" in view.params, room.party is None


@PAGE.panel
@once_a_revision(_who_sees)
def tabled(view: View) -> Content:
    """Every party in a line. The name is that of a released download."""
    view = on_screen(view)
    room, package, proposal, screen = room_of(view), package_of(view), proposal_of(view), "screen" in view.params
    lots, before = outcomes(view, proposal)
    answers = [_answer(room, package, party_seat(number)) for number in range(len(lots))]
    text = [
        html.P(f"{verdict(lots)} Accepted by {len(package.accepted)} of {len(room.present)}.", className="hp-standing"),
        _changes(view, _CHANGES_SHOWN if screen else None),
        lines_of(view, proposal, lots, before, answers),
        *_objections(room, package)[: 2 if screen else None],
    ]
    if room.party is None or screen:
        text = [
            None if screen else _chooser(view),
            html.P(_heading(room, package), className="hp-answer"),
            *text,
            None if screen else _files(room),
        ]
    marks = data(proposal=str(package.number), agreed=bool(room.agreement) or None, parties=str(len(lots)))
    return Content(html.Div(text, **marks), data=lots_table(proposal.allocation, lots, view.units))


def _trying(view: View) -> bool:
    try:
        return bool(trial.changes(view))
    except InputError:
        return True


def _standing(room: Room, package: Package, lot: Lot) -> list[Any]:
    requirement = f"My requirement is {'met' if lot.met else 'not met'}. "
    if room.agreement:
        return [requirement]
    if room.seat in package.accepted:
        return [requirement, "I have signed this. ", button("Take it back", retract)]
    if room.seat in package.objections:
        return [requirement, "I object to this. ", button("Withdraw the objection", retract)]
    earlier = {event.proposal for event in room.events if (event.kind, event.seat) == ("accept", room.seat)}
    if any(package.id <= n < package.number and room.as_made(n).package == package.name for n in earlier):
        return [requirement, "I signed an earlier version, which is void now."]
    return [requirement]


@PAGE.panel
@once_a_revision(lambda view: (room_of(view).seat, package_of(view).id, _trying(view)))
def ballot(view: View) -> Content:
    """What a party is about to answer. The answer names the proposal shown here, and untouched controls follow it."""
    room, package, proposal, text = room_of(view), package_of(view), proposal_of(view), []
    if room.party is not None:
        lot, before = (each[room.party] for each in outcomes(view, proposal))
        text = [
            _chooser(view),
            html.P(_heading(room, package), className="hp-answer"),
            own_tiles(proposal.allocation.parties[room.party], lot, before, view.units, currency_of(view)),
            html.Div(_standing(room, package, lot), className="hp-own-answer"),
            _files(room) if room.agreement else None,
            warning("Your own changes below are no part of what you answer here.") if _trying(view) else None,
        ]
    marks = data(
        param="seen", value=str(package.number), package=str(package.id), defaults=json.dumps(trial.package_texts(view))
    )
    return Content(html.Div(text, **marks))


@PAGE.panel
@once_a_revision(lambda view: package_of(view).id)
def full_terms(view: View) -> Content:
    proposal = proposal_of(view)
    lots, before = outcomes(view, proposal)
    tables = list(terms_of(view, proposal, view.units).items())[1:]
    cards = party_cards(
        proposal.allocation,
        lots,
        view.units,
        ("no deal", before) if package_of(view).number != room_of(view).state.no_deal else None,
    )
    return Content(
        [
            cards,
            *(part for title, rows in tables for part in (html.H3(title), table(rows[0], rows[1:], text=len(rows[0])))),
        ]
    )


def seen(view: View) -> int:
    """The number of the proposal that was on the visitor's screen."""
    text = view.params.get("seen", "")
    if not (text.isascii() and text.isdigit() and len(text) < 9):
        raise InputError("Wait until the proposal is on your screen.")
    return int(text)


@PAGE.action
def accept(view: View, uploads: list[Upload]) -> Outcome:
    room = room_of(view)
    if room.party is not None and not (view[SIGNER] or view[COMMENT]):
        raise InputError("Type your name: it goes into the agreement.", SIGNER.name)
    terms = frozen_terms(view, room.proposal(seen(view)))
    view.services.rooms.vote(token_of(view), seen(view), True, view[COMMENT], terms, view[SIGNER])
    return Outcome()


@PAGE.action
def object_to(view: View, uploads: list[Upload]) -> Outcome:
    view.services.rooms.vote(token_of(view), seen(view), False, view[COMMENT])
    return Outcome(fields={COMMENT.name: ""})


@PAGE.action
def retract(view: View, uploads: list[Upload]) -> Outcome:
    view.services.rooms.retract(token_of(view), seen(view))
    return Outcome()


@PAGE.action
def drop_package(view: View, uploads: list[Upload]) -> Outcome:
    view.services.rooms.drop(token_of(view), seen(view))
    return Outcome()


def answer_controls(view: View) -> Any:
    counter = html.A("Counter-offer", href="#yours", className="btn btn-outline-primary", **data(unfold="yours"))
    return html.Div(
        [
            row(control(view, SIGNER), control(view, COMMENT)),
            buttons(button("Accept", accept, primary=True), button("Object", object_to), counter),
        ],
        className="hp-until-agreed hp-answering",
    )
