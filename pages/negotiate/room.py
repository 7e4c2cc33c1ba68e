"""A room, as each seat sees it. What a seat may do is decided in the storage, not by which buttons it is shown."""

from typing import Any

from dash import html

from dashboard.storage.room_state import FACILITATOR, SPECTATOR
from dashboard.text.guesses import guesses_in_words
from dashboard.ui.blocks import card, folded, panel, warning
from dashboard.ui.controls import button, data
from dashboard.ui.page import Content, Outcome, Upload
from dashboard.view import View
from pages.negotiate.ballot import answer_controls, ballot
from pages.negotiate.editor import editor_cards
from pages.negotiate.facilitating import facilitator_cards, projector_button, qr_code, seat_path
from pages.negotiate.history import history_cards
from pages.negotiate.package import full_terms, tabled
from pages.negotiate.page import PAGE, guesses_under, package_of, proposal_of, room_of, study_of, token_of
from pages.negotiate.rehearsal import rehearsal_card, rehearsal_screen
from pages.negotiate.searches import search_cards
from pages.negotiate.suggest import suggestion_card

# ms between a browser's requests for news. A hall of onlookers can wait; those who bargain cannot.
PULSE, SPECTATORS_PULSE = 125, 3000


@PAGE.action
def report_on(view: View, uploads: list[Upload]) -> Outcome:
    room = room_of(view)
    standing = f"agreed on {room.agreement.created:%d %B %Y}" if room.agreement else "not agreed"
    name = f"{room.name[:140]}: proposal {package_of(view).number}, {standing}"
    return Outcome(
        go=view.address_of(
            "/report", view.store(study_of(view, proposal_of(view)).but(name=name)), link=None, with_parties="yes"
        )
    )


@PAGE.panel
def resting_on(view: View) -> Content:
    """The tables mark the made-up parties themselves."""
    proposal = proposal_of(view)
    names = [name for name in guesses_under(view, proposal) if name != "parties"]
    told = guesses_in_words(study_of(view, proposal), names, view.units)
    return Content(warning(f"These figures rest on guesses: {told}.") if names else None)


def _projector(view: View, top: list[Any]) -> list[Any]:
    body = [
        html.Div([*top, panel(tabled, direct="yes", shared="yes")], className="hp-package-screen"),
        rehearsal_screen(view),
    ]
    if room_of(view).seat == SPECTATOR:
        code = qr_code(view.root + seat_path(view, token_of(view)), "QR code for spectators")
        body.append(html.Div([code, "Follow here"], className="hp-corner hp-package-screen"))
    return body


def _seat(view: View, top: list[Any]) -> list[Any]:
    room = room_of(view)
    seats = html.Ul([html.Li(name, **data(seat=seat)) for seat, name in room.seats.items()], className="hp-seats")
    everyone = panel(tabled, direct="yes", shared="yes", download=True)
    if room.party is not None:
        body = [
            card(None, *top, panel(ballot, direct="yes", shared="yes"), answer_controls(view)),
            card("Everyone", everyone, seats),
        ]
    elif room.seat == FACILITATOR:
        body = [
            card(None, *top, everyone, panel(ballot, direct="yes", shared="yes"), projector_button(), seats),
            *facilitator_cards(view),
        ]
    else:
        body = [card(None, *top, everyone, seats)]
    return [
        *body,
        *([] if room.seat == SPECTATOR else editor_cards(view)),
        suggestion_card(view),
        rehearsal_card(view),
        folded("The full terms, and a report", panel(full_terms), button("A report on this package", report_on)),
        *history_cards(view),
        *search_cards(view, study_of(view, proposal_of(view))),
    ]


def layout(view: View) -> list[Any]:
    room, screen = room_of(view), "screen" in view.params
    who = "" if screen else f". You are: {'a spectator' if room.seat == SPECTATOR else room.seats[room.seat]}"
    offline = html.Div(warning("No connection. This may be out of date; trying again…"), className="hp-offline")
    guessed = panel(resting_on) if resting_on(view).text else None
    body = (_projector if screen else _seat)(
        view, [html.H2(room.name + who, className="hp-room-name"), offline, guessed]
    )
    body.append(
        html.Div(
            **data(
                remember=f"r/{token_of(view)}",
                name=f"{room.name}: {room.seats[room.seat]}",
                list="rooms",
                study=room.document,
            )
        )
    )
    marks = data(
        room=token_of(view),
        revision=str(len(room.events)),
        seated=str(len(room.proposal().allocation.parties)),
        every=str(SPECTATORS_PULSE if room.seat == SPECTATOR and not screen else PULSE),
    )
    return [html.Div(body, className="hp-screen" if screen else "", **marks)]
