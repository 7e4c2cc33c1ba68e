"""A party's own figures under the package in view, and its answer to it."""

import json
from typing import Any

from dash import html

from core.economics.allocation import Lot
from core.economics.parties import Party
from core.errors import InputError
from dashboard.charts.deals import own_tiles
from dashboard.fields.kinds import Field
from dashboard.storage.room_state import MAX_NAME, Package, Room
from dashboard.storage.room_tables import MAX_COMMENT
from dashboard.ui.blocks import warning
from dashboard.ui.controls import button, buttons, control, data, row
from dashboard.ui.page import Content, Outcome, Upload
from dashboard.view import View
from pages.negotiate import trial
from pages.negotiate.agreement import frozen_terms
from pages.negotiate.drawn import once_a_revision
from pages.negotiate.package import agreement_files, package_chooser, package_heading
from pages.negotiate.page import PAGE, outcomes, package_of, proposal_of, room_of, token_of


def _last_signer(view: View) -> str:
    room = room_of(view)
    return next(
        (e.content for e in reversed(room.events) if (e.kind, e.seat) == ("accept", room.seat) and e.content), ""
    )


SIGNER = PAGE.add(Field("signer", "Your name, to sign", _last_signer, transient=True, longest=MAX_NAME))
COMMENT = PAGE.add(Field("comment", "Reason, to object", transient=True, longest=MAX_COMMENT))


def _own_figures(view: View, party: Party, lot: Lot, before: Lot) -> Any:
    room = room_of(view)
    if party.lacks_limit:
        opening = html.A("Set my terms", href="#own-terms", **data(unfold="own-terms"))
        return warning(
            ["I have not said what outflow I can bear, so I have no figures yet. ", None if room.agreement else opening]
        )
    if party.kind == "water" and not (lot.asked or before.asked or lot.receipts or room.agreement):
        return warning("I ask for no water in this package. To ask for some, press Counter-offer.")
    return own_tiles(party, lot, before, view.units, room.baseline)


def _standing(room: Room, package: Package, lot: Lot) -> list[Any]:
    lacking = room.proposal().allocation.parties[room.party or 0].lacks_limit
    requirement = "" if lacking else f"My requirement is {'met' if lot.met else 'not met'}. "
    if room.agreement:
        return [requirement]
    if room.seat in package.accepted:
        return [requirement, "I have signed this. ", button("Take it back", retract)]
    if room.seat in package.conditions:
        return [
            requirement,
            "I accepted on a condition, which does not count. Accept as it is, or make a counter-offer.",
        ]
    if room.seat in package.objections:
        return [requirement, "I object to this. ", button("Withdraw the objection", retract)]
    earlier = {event.proposal for event in room.events if (event.kind, event.seat) == ("accept", room.seat)}
    if any(package.id <= n < package.number and room.as_made(n).package == package.name for n in earlier):
        return [requirement, "I signed an earlier version, which is void now."]
    return [requirement]


@PAGE.panel
@once_a_revision(lambda view: (room_of(view).seat, package_of(view).id, trial.trying(view)))
def ballot(view: View) -> Content:
    """What a party is about to answer. The answer names the proposal shown here, and untouched controls follow it."""
    room, package, proposal, text = room_of(view), package_of(view), proposal_of(view), []
    if room.party is not None:
        lot, before = (each[room.party] for each in outcomes(view, proposal))
        text = [
            package_chooser(view),
            html.P(package_heading(room, package), className="hp-answer"),
            _own_figures(view, proposal.allocation.parties[room.party], lot, before),
            html.Div(_standing(room, package, lot), className="hp-own-answer"),
            agreement_files(room) if room.agreement else None,
            warning("Your own changes below are no part of what you answer here.") if trial.trying(view) else None,
        ]
    marks = data(
        param="seen", value=str(package.number), package=str(package.id), defaults=json.dumps(trial.package_texts(view))
    )
    return Content(html.Div(text, **marks | data(offer=package.number != room.state.no_deal or None)))


def seen(view: View) -> int:
    """The number of the proposal that was on the visitor's screen."""
    text = view.params.get("seen", "")
    if not (text.isascii() and text.isdigit() and len(text) < 9):
        raise InputError("Wait until the proposal is on your screen.")
    return int(text)


def _following_again(view: View) -> dict[str, str]:
    """Typing an answer holds a screen on its package. Once that is given, the next proposal may take its place."""
    return {"package": ""} if package_of(view) is room_of(view).latest and not trial.trying(view) else {}


@PAGE.action
def accept(view: View, uploads: list[Upload]) -> Outcome:
    room = room_of(view)
    if room.party is not None and not (view[SIGNER] or view[COMMENT]):
        raise InputError("Type your name: it goes into the agreement.", SIGNER.name)
    terms = frozen_terms(view, room.proposal(seen(view)))
    view.services.rooms.vote(token_of(view), seen(view), True, view[COMMENT], terms, view[SIGNER])
    return Outcome(fields=_following_again(view))


@PAGE.action
def object_to(view: View, uploads: list[Upload]) -> Outcome:
    view.services.rooms.vote(token_of(view), seen(view), False, view[COMMENT])
    return Outcome(fields={COMMENT.name: ""} | _following_again(view))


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
