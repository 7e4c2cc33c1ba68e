"""The package in view: what it changes, what it does to each party, and who has answered."""

import json
from collections.abc import Hashable
from typing import Any

from dash import html

from core.economics.allocation import Lot
from dashboard.charts.deals import party_lines
from dashboard.charts.parties import lots_table, party_cards, verdict
from dashboard.storage.room_state import Package, Proposal, Room, party_seat
from dashboard.ui.blocks import download, table, warning
from dashboard.ui.controls import buttons, data, setter
from dashboard.ui.page import Content
from dashboard.view import View
from pages.negotiate.agreement import terms_of
from pages.negotiate.differences import differences
from pages.negotiate.drawn import once_a_revision
from pages.negotiate.page import PAGE, outcomes, package_of, proposal_of, room_of

_CHANGES_SHOWN = 6
_OBJECTIONS_SHOWN = 3  # on a projector
_PROJECTOR_LINES = 15  # of changes and parties together
_NAMED = 3  # parties whose requirement is not met; their lines show any more


def on_screen(view: View) -> View:
    """The projector shows the package that the facilitator has chosen, if any."""
    if "screen" not in view.params:
        return view
    return view.at(view.params | {"package": view.services.presence.scene(room_of(view).id).get("package", "")})


def lines_of(view: View, proposal: Proposal, lots: list[Lot], before: list[Lot], answers: list[Any]) -> Any:
    counted = "years" if proposal.allocation.measure == "annual" else "the time"
    return party_lines(proposal.allocation.parties, lots, before, view.units, counted, answers, room_of(view).baseline)


def _answer(room: Room, package: Package, seat: str) -> html.Span:
    if seat in package.accepted:
        icon, text, style = "hand-thumbs-up-fill", "Signed" if room.agreement else "Accepts", "hp-yes"
    elif seat in package.conditions:
        icon, text, style = "question-circle-fill", "Only if", "hp-no"
    elif seat in package.objections:
        icon, text, style = "hand-thumbs-down-fill", "Objects", "hp-no"
    else:
        icon, text, style = ("door-open", "Absent", "") if seat in room.state.absent else ("hourglass", "Waiting", "")
    return html.Span([html.I(className=f"bi bi-{icon} me-1"), text], className=f"hp-said {style}")


def _objections(room: Room, package: Package, most: int | None) -> list[Any]:
    """Those to this package first, then those to the others."""
    found = [
        warning([html.Strong(f"{room.seats[seat]} accepts only on a condition"), ": ", html.Q(event.comment)])
        for seat, event in package.conditions.items()
    ]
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
    if most and len(found) > most + 1:
        return [*found[:most], warning(f"And {len(found) - most} more objections, which each phone shows.")]
    return found


def package_chooser(view: View) -> Any:
    room, shown = room_of(view), package_of(view)

    def choosing(package: Package) -> dict[str, str]:
        """A party keeps to its choice, so that its answer cannot land on a later proposal."""
        return {"package": "" if package is room.latest and room.party is None else str(package.id)}

    chips = [
        html.Button(
            f"{room.title(each)} · {len(each.accepted)}/{len(room.present)}",
            type="button",
            className="hp-tab",
            **{"aria-pressed": str(each is shown).lower()} | data(set=json.dumps(choosing(each))),  # type: ignore[arg-type]
        )
        for each in reversed(room.packages)
    ]
    if len(chips) < 2:
        return None
    newer = None
    if shown is not room.latest:
        words: list[Any] = [
            html.Span(f"Newer: {package_heading(room, room.latest)}"),
            setter("Look", choosing(room.latest)),
        ]
        newer = html.P(words, className="hp-newer", role="status")
    return html.Div([html.Div(chips, className="hp-packages", title="The packages, and how many accept each"), newer])


def package_heading(room: Room, package: Package) -> str:
    if room.agreement:
        return f"Agreed: {room.title(package)}."
    author = room.seats[room.proposals[package.number - 1].seat]
    plain = package.number == room.state.no_deal or package.name == f"Offer of {author}"
    return f"{room.title(package)}." if plain else f"{room.title(package)}, from {author}."


def _changes(view: View, screen: bool) -> Any:
    room, proposal = room_of(view), proposal_of(view)
    found = [html.Li(each) for each in differences(view, room.no_deal(proposal), proposal)]
    most = max(_CHANGES_SHOWN, _PROJECTOR_LINES - len(proposal.allocation.parties)) if screen else _CHANGES_SHOWN
    shown = len(found) if len(found) <= most else most - 1
    lines, rest, more = found[:shown], found[shown:], f"and {len(found) - shown} more changes"
    comment = room.proposals[package_of(view).number - 1].comment
    lines = [html.Li(html.Q(comment))] * bool(comment) + lines + [html.Li(more)] * bool(rest and screen)
    folded = html.Details([html.Summary(more), html.Ul(rest, className="hp-changes")], className="hp-more-changes")
    return (
        html.Div([html.Ul(lines, className="hp-changes"), folded if rest and not screen else None]) if lines else None
    )


def agreement_files(room: Room) -> Any:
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
        html.P(
            f"{verdict(lots, _NAMED)} Accepted by {len(package.accepted)} of {len(room.present)}.",
            className="hp-standing",
        ),
        _changes(view, screen),
        lines_of(view, proposal, lots, before, answers),
        *_objections(room, package, _OBJECTIONS_SHOWN if screen else None),
    ]
    if room.party is None or screen:
        text = [
            None if screen else package_chooser(view),
            html.P(package_heading(room, package), className="hp-answer"),
            *text,
            None if screen else agreement_files(room),
        ]
    marks = data(proposal=str(package.number), agreed=bool(room.agreement) or None, parties=str(len(lots)))
    return Content(html.Div(text, **marks), data=lots_table(proposal.allocation, lots, view.units))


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
        (room_of(view).baseline, before) if package_of(view).number != room_of(view).state.no_deal else None,
    )
    return Content(
        [
            cards,
            *(part for title, rows in tables for part in (html.H3(title), table(rows[0], rows[1:], text=len(rows[0])))),
        ]
    )
