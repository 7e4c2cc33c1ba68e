"""What only the facilitator does: links, who takes part, the projector, and reopening an agreement."""

from typing import Any
from urllib.parse import urlsplit

import segno
from dash import html

from core.economics.parties import MAX_PARTIES, Party
from core.errors import InputError
from dashboard.storage.room_state import FACILITATOR, SPECTATOR, Room, party_seat
from dashboard.text.units import SI
from dashboard.ui.blocks import card, folded, panel, share_link, warning
from dashboard.ui.controls import button, buttons, control, row
from dashboard.ui.page import Content, Outcome, Upload
from dashboard.view import View
from pages.negotiate.agreement import frozen_terms
from pages.negotiate.alone import NEW_KIND, NEW_NAME
from pages.negotiate.page import PAGE, lots_of, package_of, room_of, study_of, token_of

_ONLY_HERE = (
    "These links work only on this computer. For other devices, start Headpond with --host 0.0.0.0 "
    "and open it by this computer's address on the network."
)


@PAGE.action
def replace_link(view: View, uploads: list[Upload]) -> Outcome:
    seat = view.params.get("seat", "")
    link = view.services.rooms.replace_link(token_of(view), seat)
    return Outcome(go=view.address(PAGE.path, room=link if seat == FACILITATOR else token_of(view), links="open"))


@PAGE.action
def delete_room(view: View, uploads: list[Upload]) -> Outcome:
    view.services.rooms.delete(token_of(view))
    return Outcome(go=PAGE.path)  # the room's study went with it


def seat_path(view: View, token: str, *flags: str) -> str:
    """A seat's link, in the units of whoever hands it out."""
    query = "&".join([*flags, *[f"units={view.units.system}"] * (view.units.system != SI.system)])
    return f"r/{token}?{query}" if query else f"r/{token}"


def qr_code(address: str, label: str) -> html.Img:
    return html.Img(
        src=segno.make(address, error="m").svg_data_uri(omitsize=True, light="#fff"), alt=label, className="hp-qr"
    )


def _invitations(view: View, room: Room) -> Any:
    links, invites = view.services.rooms.links(token_of(view)), []
    for seat, name in room.seats.items():
        address, question = (
            view.root + seat_path(view, links[seat]),
            f"Replace the link of {name}? The old one stops working at once.",
        )
        code = html.Details([html.Summary("QR code"), qr_code(address, f"QR code for {name}")])
        invites.append(
            html.Div(
                [
                    share_link(name, f"link-{seat}", address),
                    code,
                    button("Replace", replace_link, confirm=question, seat=seat),
                ]
            )
        )
    screen = html.A(
        "Open the projector view",
        href=seat_path(view, links[SPECTATOR], "screen"),
        target="_blank",
        className="btn btn-outline-primary",
    )
    return folded(
        "Links and QR codes",
        html.P("Whoever holds a link acts for that seat: hand each to its own party only, and keep yours."),
        warning(_ONLY_HERE) if urlsplit(view.root).hostname in ("127.0.0.1", "localhost", "::1") else None,
        html.Div(invites, className="hp-invites mb-3"),
        buttons(
            screen, button("Delete the room", delete_room, confirm="Delete this room and its history for everyone?")
        ),
        open=len(room.events) == 1 or "links" in view.params,
    )


@PAGE.action
def admit_party(view: View, uploads: list[Upload]) -> Outcome:
    """It starts by asking for nothing, and sets its own claim and terms."""
    proposal = room_of(view).proposal()
    parties = proposal.allocation.parties
    if not view[NEW_NAME]:
        raise InputError("Type a name.", NEW_NAME.name)
    priority = min(max(party.priority for party in parties) + 1, MAX_PARTIES)
    party = Party.of(
        name=view[NEW_NAME], kind=view[NEW_KIND], priority=priority, reliability=0 if view[NEW_KIND] == "flood" else 0.9
    )
    if len(parties) < MAX_PARTIES:
        lots_of(view, study_of(view, proposal.with_parties([*parties, party])))  # a plant needs the lake's levels
    view.services.rooms.add_party(token_of(view), party)
    return Outcome(go=view.address(PAGE.path, room=token_of(view), links="open"))


@PAGE.action
def mark_party(view: View, uploads: list[Upload]) -> Outcome:
    room, seat = room_of(view), view.params.get("seat", "")
    ready = [each.number for each in room.packages if each.accepted and room.present - {seat} <= each.accepted]
    terms = {number: frozen_terms(view, room.proposal(number)) for number in ready}
    view.services.rooms.mark_absent(token_of(view), seat, view.params.get("absent") == "yes", terms)
    return Outcome()


@PAGE.action
def reopen_room(view: View, uploads: list[Upload]) -> Outcome:
    view.services.rooms.reopen(token_of(view))
    return Outcome()


@PAGE.action
def project_package(view: View, uploads: list[Upload]) -> Outcome:
    room = room_of(view)
    if room.seat != FACILITATOR:
        raise InputError("Your link does not let you choose what the projector shows.", "room")
    package = package_of(view)
    view.services.presence.show(room.id, {} if package is room.latest else {"package": str(package.id)})
    return Outcome(
        message="It now follows each new proposal." if package is room.latest else "It now stays on this one."
    )


@PAGE.panel
def attendance(view: View) -> Content:
    room, marks = room_of(view), []
    for number, party in enumerate(room.proposal().allocation.parties):
        seat = party_seat(number)
        if seat in room.state.absent:
            marks.append(button(f"{party.name} is back", mark_party, seat=seat, absent="no"))
        else:
            question = f"Mark {party.name} absent? The others can then agree without it, and the agreement will say so."
            marks.append(button(f"Mark {party.name} absent", mark_party, confirm=question, seat=seat, absent="yes"))
    return Content(buttons(*marks))


def projector_button() -> Any:
    return buttons(button("Show this on the projector", project_package))


def facilitator_cards(view: View) -> list[Any]:
    adding = row(control(view, NEW_NAME), control(view, NEW_KIND), button("Add the party", admit_party))
    advice = html.P(
        "A new party joins every package asking for nothing, and all answers must be given again.", className="hp-notes"
    )
    amending = html.P("The agreement stays in force until the parties sign an amendment.")
    return [
        _invitations(view, room_of(view)),
        html.Div(folded("Who takes part", panel(attendance), adding, advice), className="hp-until-agreed"),
        html.Div(
            card("Amending it", amending, button("Reopen for an amendment", reopen_room)), className="hp-once-agreed"
        ),
    ]
