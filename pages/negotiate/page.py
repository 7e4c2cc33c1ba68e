"""The page, and what its two forms share: one person alone, and a room."""

from functools import lru_cache
from typing import Any

from dash import html

from core.economics.allocation import Lot, allocate
from core.economics.parties import Party
from core.guesses.finding import guesses
from core.model import PATTERNS
from core.situation import ASSUMED_STORAGE
from core.study import Study
from dashboard.charts.supply import mean_flow
from dashboard.fields.kinds import Field
from dashboard.fields.parties import claim_keys
from dashboard.fields.study import PATTERN_NAMES
from dashboard.fields.today import settled
from dashboard.storage.room_state import OWN_TERMS, Package, Proposal, Room
from dashboard.ui.controls import buttons, control, row, setter, slider
from dashboard.ui.page import Page
from dashboard.view import View

PAGE = Page(
    "/negotiate",
    "Negotiate",
    "Sharing",
    "people",
    30,
    "Who gets how much, and what does each proposal do to the others?",
    bar=("study", "capacity"),
    bar_unless="room",
    rests_on="sharing",
)
PAGE.add(Field("package", "Package"))


def token_of(view: View) -> str:
    return view.params.get("room", "")


@lru_cache(maxsize=16)
def room_of(view: View) -> Room:
    """As it stood when this request first looked."""
    return view.services.rooms.open(token_of(view))


def study_of(view: View, proposal: Proposal) -> Study:
    """A room's study comes from the room alone, whatever else the address says."""
    return proposal.applied_to(view.services.documents.get(room_of(view).document).study)


def guesses_under(view: View, proposal: Proposal) -> list[str]:
    """What a proposal's figures rest on and nobody gave."""
    opened = view.services.documents.get(room_of(view).document).study
    half_full = "storage" in guesses(opened, "sharing") and proposal.allocation.storage == ASSUMED_STORAGE.value
    return guesses(study_of(view, proposal), "sharing") + ["storage"] * half_full


def package_of(view: View) -> Package:
    """The one that the address names while it is live, and otherwise the last that was proposed."""
    room = room_of(view)
    return next((each for each in room.packages if str(each.id) == view.params.get("package")), room.latest)


def proposal_of(view: View) -> Proposal:
    return room_of(view).proposal(package_of(view).number)


def baseline_of(view: View) -> str:
    return room_of(view).baseline if token_of(view) else "no deal"


def beside_no_deal(view: View, proposal: Proposal) -> tuple[Study, Study]:
    return study_of(view, proposal), study_of(view, room_of(view).no_deal(proposal))


def in_view(view: View) -> tuple[Study, Study]:
    """The study under the package on screen, and under no deal. Without a room, no deal is the study as stored."""
    if token_of(view):
        return beside_no_deal(view, proposal_of(view))
    study, stored = settled(view.study), view.document.study.allocation
    pairs = zip(stored.parties, study.allocation.parties, strict=True)
    parties = [old.but(name=new.name, **{key: getattr(new, key) for key in OWN_TERMS}) for old, new in pairs]
    no_deal = study.but(allocation=study.allocation.but(parties=parties, payments=()))
    return study, no_deal.with_rules(plan=view.document.study.rules.plan)


def lots_of(view: View, study: Study) -> list[Lot]:
    return view.compute(allocate, study if token_of(view) else settled(study))


def outcomes(view: View, proposal: Proposal, urgent: bool = True) -> tuple[list[Lot], list[Lot]]:
    """The lots under a proposal and under no deal. A whole room waits for these, so they go before any trial."""
    before = view.compute(allocate, study_of(view, room_of(view).no_deal(proposal)), urgent=True)
    return view.compute(allocate, study_of(view, proposal), urgent=urgent), before


def claim_editor(
    view: View, study: Study, party: Party, fields: dict[str, Any], beside: list[Any], further: list[Any]
) -> Any:
    """The controls of one party's claim, with any others `beside` the main ones or among the `further` ones."""
    reach = {
        "volume": max(0.7 * mean_flow(study), 2 * party.volume),
        "energy": 2 * party.energy,
        "pool": study.reservoir.capacity,
        "flow_limit": 3 * party.flow_limit,
    }
    main, rest = claim_keys(party.kind)
    sliders = [slider(view, fields[key], reach.get(key, 1.0) or 100) for key in main]
    more: list[Any] = [row(*(control(view, fields[key]) for key in rest), *further)]
    if "pattern" in rest:
        pattern = fields["pattern"]
        more.append(
            buttons(
                *(
                    setter(name, {pattern.name: pattern.show(PATTERNS[key], view.units)})
                    for key, name in PATTERN_NAMES.items()
                )
            )
        )
    return [row(*sliders, *beside), html.Details([html.Summary(f"More about {party.name}"), *more])]
