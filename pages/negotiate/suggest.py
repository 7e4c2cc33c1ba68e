"""Deals that the tool suggests."""

from typing import Any

from dash import html

from core.economics.suggestions import Suggestion, suggest
from core.errors import InputError
from core.study import Study
from dashboard.charts.deals import party_lines
from dashboard.charts.parties import verdict
from dashboard.fields.kinds import Choice
from dashboard.storage.room_state import SPECTATOR, Proposal
from dashboard.text.words import listed
from dashboard.ui.blocks import folded, lead, panel
from dashboard.ui.controls import button, buttons, data, setter, tabs
from dashboard.ui.page import Content, Outcome, Upload
from dashboard.view import View
from pages.negotiate import trial
from pages.negotiate.differences import differences
from pages.negotiate.editor import proposed
from pages.negotiate.page import PAGE, baseline_of, in_view, lots_of, package_of, proposal_of, room_of, token_of

# aim: (its name, what it is)
AIMS = {
    "improve": ("Improve this", "A version of the package on screen that leaves nobody worse off."),
    "equal_cut": ("Equal cut", "Everyone gives up the same share, and no more than is needed."),
    "fair": ("Fair, without money", "Whoever loses most loses as little as can be."),
    "most_worth": ("Worth most", "The water goes where it is worth most, and payments share the gain equally."),
}
AIM = PAGE.add(Choice("aim", "Suggest", "improve", options={aim: name for aim, (name, _) in AIMS.items()}))


def _suggested(view: View) -> tuple[Suggestion, Study | None]:
    study, no_deal = in_view(view)
    found = view.compute(suggest, study, no_deal, view[AIM])
    if found.allocation is None:
        return found, None
    return found, study.but(allocation=found.allocation).with_rules(plan=found.plan or study.rules.plan)


def _as_proposal(base: Proposal, study: Study, before: Study) -> Proposal:
    terms = base.allocation.but(parties=study.allocation.parties, payments=study.allocation.payments)
    return base.but(allocation=terms, plan=base.plan if study.rules.plan == before.rules.plan else study.rules.plan)


@PAGE.panel
def suggestion(view: View) -> Content:
    (study, no_deal), (found, deal) = in_view(view), _suggested(view)
    unsent = " Changes that you have not proposed are no part of it." * bool(token_of(view) and trial.trying(view))
    about = html.P(AIMS[view[AIM]][1] + unsent, className="hp-notes")
    if deal is None:
        names = [study.allocation.parties[number].name for number in found.obstacles]
        unnamed = not all(name in found.reason for name in names)
        return Content(
            [about, lead(found.reason), html.P(f"In the way: what {listed(names)} requires.") if unnamed else None]
        )
    lots, counted = lots_of(view, deal), "years" if deal.allocation.measure == "annual" else "the time"
    in_room = bool(token_of(view))
    base = (
        proposal_of(view)
        if in_room
        else Proposal(allocation=study.allocation, capacity=study.reservoir.capacity, plan=study.rules.plan)
    )
    proposal = _as_proposal(base, deal, study)
    text = [
        about,
        lead(f"{verdict(lots)} {found.reason}"),
        html.Ul([html.Li(each) for each in differences(view, base, proposal)], className="hp-changes"),
        html.P(f"The figures compare it with {baseline_of(view)}, whatever is on screen.", className="hp-notes"),
        party_lines(deal.allocation.parties, lots, lots_of(view, no_deal), view.units, counted, (), baseline_of(view)),
    ]
    if not in_room:
        text.append(buttons(button("Use this deal", use_suggestion, primary=True)))
    elif room_of(view).seat != SPECTATOR:
        trying = html.Span(
            setter("Try it", trial.texts_for(view, proposal) | {"package": str(package_of(view).id)}),
            **data(unfold="yours"),
        )
        text.append(buttons(button("Propose it", propose_suggestion, primary=True, shown=proposal.digest), trying))
    return Content(text)


def _deal(view: View) -> Study:
    found, deal = _suggested(view)
    if deal is None:
        raise InputError(found.reason)
    return deal


@PAGE.action
def use_suggestion(view: View, uploads: list[Upload]) -> Outcome:
    deal = _deal(view)
    return PAGE.showing(view, view.study.but(allocation=deal.allocation, rules=deal.rules))


@PAGE.action
def propose_suggestion(view: View, uploads: list[Upload]) -> Outcome:
    room, proposal = room_of(view), _as_proposal(proposal_of(view), _deal(view), in_view(view)[0])
    if view.params.get("shown") != proposal.digest:
        raise InputError("The package has changed, and so has the suggestion. Look at it, then propose it.")
    name = f"{room.title(package_of(view))[:45]}, improved" if view[AIM] == "improve" else AIMS[view[AIM]][0]
    taken = {package.name.casefold() for package in room.packages}
    names = (name if number == 1 else f"{name} {number}" for number in range(1, len(taken) + 2))
    return proposed(view, proposal, next(each for each in names if each.casefold() not in taken))


def suggestion_card(view: View) -> Any:
    return html.Div(
        folded("Suggest a deal", tabs(view, AIM), panel(suggestion), open=AIM.name in view.params),
        className="hp-until-agreed",
    )
