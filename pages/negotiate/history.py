"""A room's history: the list of proposals, any two compared, and one restored."""

import json
from typing import Any

from dash import html

from core.errors import InputError
from dashboard.charts.parties import party_cards
from dashboard.fields.kinds import Number
from dashboard.fields.parties import PARTIES, attribute, claim_keys
from dashboard.storage.room_state import FACILITATOR, Event, party_of
from dashboard.storage.room_tables import MAX_EVENTS
from dashboard.text.spreadsheet import rows_as_csv
from dashboard.ui.blocks import download, folded, lead, panel
from dashboard.ui.controls import button, control, row
from dashboard.ui.page import Content, Outcome, Upload
from dashboard.view import View
from pages.negotiate.differences import differences
from pages.negotiate.drawn import once_a_revision
from pages.negotiate.page import PAGE, lots_of, room_of, study_of, token_of

FIRST = PAGE.add(Number("first", "Compare proposal", 1, low=1, high=MAX_EVENTS, whole=True))
SECOND = PAGE.add(Number("second", "with proposal", None, low=1, high=MAX_EVENTS, whole=True, blank="the latest"))
RESTORED = PAGE.add(Number("restored", "Put back proposal", None, low=1, high=MAX_EVENTS, whole=True, transient=True))
_LISTED = 25


def _proposed(view: View, event: Event) -> str:
    room = room_of(view)
    if event.proposal == 1:
        return "Opened the room with proposal 1."
    made = room.as_made(event.proposal)
    earlier = (n for n in range(event.proposal - 1, 0, -1) if room.as_made(n).package == made.package)
    before = next(earlier, 1)
    changes = "; ".join(differences(view, room.as_made(before), made)) or "no change"
    name = f" ({made.package})" if made.package else ""
    return f"Made proposal {event.proposal}{name}. Against proposal {before}: {changes}."


def _happening(view: View, event: Event) -> str:
    room, number, content = room_of(view), event.proposal, event.content or ""
    if event.kind == "proposal":
        return _proposed(view, event)
    if event.kind == "party":
        return f"Added the party {json.loads(content)['name']}."
    if event.kind == "terms":
        party = room.proposal().allocation.parties[party_of(event.seat) or 0].but(**json.loads(content))
        fields = {attribute(key): PARTIES[0][key] for keys in claim_keys(party.kind) for key in keys}
        said = [
            f"{view.units.title(field.label, field.kind)} {field.show(getattr(party, key), view.units)}"
            for key, field in fields.items()
            if key in json.loads(content)
        ]
        return f"Set its own terms: {'; '.join(said)}."
    return {
        "accept": f"Accepted proposal {number}{f', signed by {content}' * bool(content)}.",
        "object": f"Objected to proposal {number}.",
        "retract": f"Took back its answer to proposal {number}.",
        "drop": f"Withdrew the package of proposal {number}.",
        "absent": f"Marked as absent: {room.seats.get(content)}.",
        "present": f"Marked as present: {room.seats.get(content)}.",
        "agreement": f"With that, proposal {number} is agreed.",
        "reopen": "Reopened the agreement for an amendment.",
        "link": f"Replaced the link of: {room.seats.get(content)}.",
    }[event.kind]


def _rows(view: View, events: list[Event]) -> list[list[str]]:
    seats = room_of(view).seats
    return [[f"{e.created:%Y-%m-%d %H:%M}", seats[e.seat], _happening(view, e), e.comment] for e in events]


_HEADS = ["When (UTC)", "Who", "What", "Comment"]


@PAGE.panel
@once_a_revision()
def history(view: View) -> Content:
    room = room_of(view)
    lines = [
        html.Li([html.Strong(who), f" {when[11:]} · {what} ", html.Q(comment) if comment else None])
        for when, who, what, comment in _rows(view, room.events[: -_LISTED - 1 : -1])
    ]
    return Content(
        html.Ul(lines, className="hp-history", tabIndex=0),
        notes=f"Times are UTC. The latest {_LISTED} entries are shown.",
    )


@PAGE.file("history.csv")
def history_table(view: View) -> bytes:
    return rows_as_csv([_HEADS, *_rows(view, room_of(view).events)])


@PAGE.panel
def comparison(view: View) -> Content:
    room = room_of(view)
    numbers = view[FIRST], view[SECOND] or room.number
    for field, number in zip((FIRST, SECOND), numbers, strict=True):
        if number > room.number:
            raise InputError(f"The proposals run from 1 to {room.number}.", field.name)
    old, new = map(room.proposal, numbers)
    changes = "; ".join(differences(view, old, new)) or "nothing differs"
    before = f"proposal {numbers[0]}", lots_of(view, study_of(view, old))
    cards = party_cards(new.allocation, lots_of(view, study_of(view, new)), view.units, before)
    return Content([lead(f"From proposal {numbers[0]} to {numbers[1]}: {changes}."), cards])


@PAGE.action
def restore(view: View, uploads: list[Upload]) -> Outcome:
    view.services.rooms.restore(token_of(view), view[RESTORED] or 0)
    return Outcome(go=view.address(PAGE.path, room=token_of(view)))


def history_cards(view: View) -> list[Any]:
    room = room_of(view)
    restoring = (
        row(control(view, RESTORED), button("Restore", restore))
        if room.seat == FACILITATOR and not room.agreement
        else None
    )
    return [
        folded("History", panel(history), restoring, download("The whole history", PAGE, "history.csv")),
        folded("Compare two proposals", row(control(view, FIRST), control(view, SECOND)), panel(comparison)),
    ]
