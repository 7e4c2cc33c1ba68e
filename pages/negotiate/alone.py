"""One person plays every party, and sets up a room."""

from typing import Any

from dash import html

from core.dam.floods import Floods, has_flood_data
from core.economics.parties import MAX_PARTIES, Party, illustrative_parties
from core.errors import InputError
from core.model import MM3_A_YEAR
from core.plan import Plan
from core.power.energy import energy
from core.situation import season_terms
from dashboard.charts.parties import lots_table, party_cards, verdict
from dashboard.fields.kinds import Choice, Field
from dashboard.fields.parties import KINDS, PARTIES, RULES
from dashboard.fields.today import settled
from dashboard.storage.documents import Document
from dashboard.storage.room_state import Proposal
from dashboard.text.words import listed
from dashboard.ui import today as now
from dashboard.ui.blocks import answer, card, folded, hint, panel
from dashboard.ui.controls import button, control, row
from dashboard.ui.page import Content, Outcome, Upload
from dashboard.ui.shell import advanced, known_rooms
from dashboard.view import View
from pages.negotiate.own_payments import payments_card, payments_in_words
from pages.negotiate.page import PAGE, claim_editor, lots_of
from pages.negotiate.rehearsal import rehearsal_card
from pages.negotiate.searches import search_cards
from pages.negotiate.suggest import suggestion_card

ROOM_NAME = PAGE.add(Field("room_name", "Name of the room", lambda view: view.usable_study.name, transient=True))
NEW_NAME = PAGE.add(Field("new_party", "Name of a new party", transient=True, longest=60))
NEW_KIND = PAGE.add(Choice("new_kind", "It is a", "water", options=KINDS, transient=True))


def _made_up(view: View) -> html.P | None:
    terms = view.study.allocation
    names = [party.name for party in terms.parties if party.illustrative]
    prices = [party.name for party in terms.parties if party.made_up_value and not party.illustrative]
    priced = f"The value of water is still made up for {listed(prices)}. " * bool(prices)
    if not names:
        return html.P([priced, hint("Set it under 'More about'.")], className="hp-notes") if prices else None
    advice = hint("Give a party its own name or claim to make it yours.")
    if not terms.illustrative:
        return html.P([f"Still illustrative: {listed(names)}. ", priced, advice], className="hp-notes")
    total = view.units.say(sum(party.claim for party in terms.parties), "yearly", 4)
    return html.P([f"These parties are illustrative. Together they ask for {total}. ", advice], className="hp-notes")


@PAGE.panel
def summary(view: View) -> Content:
    study, stored = view.study, view.baseline
    lots = lots_of(view, study)
    # What was set on other pages, such as the capacity, is no change made here.
    stored = study.but(allocation=stored.allocation)
    changed = study != stored
    cards = party_cards(
        season_terms(settled(study)), lots, view.units, ("you began", lots_of(view, stored)) if changed else None
    )
    notes = f"Method: {Plan.of(study).title}. The parties' claims stand in for the study's demand. "
    if study.plant.primary and any(lot.kind == "hydropower" for lot in lots):
        notes += "The plant follows their releases here, not its own energy demand. "
    if not study.currency:
        notes += "Money is in the currency of the parties' values."
    whole = (
        f"On the whole record: {verdict(lots_of(view, study.on_all_years()))}" if study.catchment.chooses_years else ""
    )
    return Content(
        [
            *answer(verdict(lots), whole),
            _made_up(view),
            cards,
            *map(html.P, payments_in_words(study)),
            *now.doubts(view),
        ],
        notes=notes,
        data=lots_table(study.allocation, lots, view.units),
    )


def _with_parties(view: View, parties: list[Party]) -> Outcome:
    study = view.study
    return Outcome(
        go=view.address_of(PAGE.path, view.store(study.but(allocation=study.allocation.but(parties=parties))))
    )


@PAGE.action
def add_party(view: View, uploads: list[Upload]) -> Outcome:
    study, kind = view.study, view[NEW_KIND]
    parties = study.allocation.parties
    if not view[NEW_NAME] or len(parties) >= MAX_PARTIES:
        raise InputError(
            f"A study holds at most {MAX_PARTIES} parties." if view[NEW_NAME] else "Type a name.", NEW_NAME.name
        )
    if kind == "hydropower":
        claim = {"energy": view.compute(energy, study).firm}
    else:
        flow = study.record.yearly_volume * study.catchment.factor
        claim = (
            {"volume": 0.05 * flow}
            if kind == "water"
            else {"flow_limit": float(Floods.of(study).peak(0.1)) if has_flood_data(study) else 3 * flow / MM3_A_YEAR}
        )
    priority = min(max((party.priority for party in parties), default=0) + 1, MAX_PARTIES)
    new = Party.of(
        name=view[NEW_NAME], kind=kind, priority=priority, **{key: float(f"{v:.2g}") for key, v in claim.items()}
    )
    return _with_parties(view, [*parties, new])


@PAGE.action
def remove_party(view: View, uploads: list[Upload]) -> Outcome:
    study = view.study
    for number in [n for n in range(len(study.allocation.parties)) if str(n) == view.params.get("removed")]:
        study = study.with_rules(plan=study.rules.plan.without_party(number))
        study = study.but(allocation=study.allocation.without_party(number))
    return PAGE.showing(view, study)


@PAGE.action
def start_parties(view: View, uploads: list[Upload]) -> Outcome:
    return _with_parties(view, list(illustrative_parties(view.study.demand.volume)))


@PAGE.action
def open_room(view: View, uploads: list[Upload]) -> Outcome:
    study = settled(view.study)
    lots_of(view, study)  # a room that cannot be worked out must not open
    # Proposals hold today's storage, so the room's study can go on showing that nobody gave one.
    key = view.services.documents.put(Document(study.but(today=study.today.but(storage=view.study.today.storage))))
    proposal = Proposal(allocation=season_terms(study), capacity=study.reservoir.capacity)
    token = view.services.rooms.create(view[ROOM_NAME] or "Our reservoir", key, proposal)
    return Outcome(go=view.address_of(PAGE.path, key, room=token))


def layout(view: View) -> list[Any]:
    study = view.usable_study
    adding = row(control(view, NEW_NAME), control(view, NEW_KIND), button("Add the party", add_party))
    if not study.allocation.parties:
        return [
            known_rooms(),
            card(
                None,
                *answer("This study has no parties yet."),
                adding,
                button("Start from illustrative ones", start_parties),
            ),
        ]
    editors = []
    for number, (party, fields) in enumerate(zip(study.allocation.parties, PARTIES, strict=False)):
        beside = [] if party.kind == "flood" else [control(view, fields["priority"])]
        paying = any(number in (each.payer, each.payee) for each in study.allocation.payments)
        question = "Remove this party, and its payments?" if paying else None
        removing = button("Remove the party", remove_party, confirm=question, removed=str(number))
        further = [control(view, fields["name"]), removing]
        editors.append(
            html.Div(
                [html.H3(party.name), *claim_editor(view, study, party, fields, beside, further)], className="hp-editor"
            )
        )
    live = card(
        "Negotiate live",
        html.P("A room gives each party its own link, to propose deals and answer them. Set the parties up first."),
        row(control(view, ROOM_NAME), button("Open a room", open_room, primary=True)),
    )
    changing = card("Try a change", *editors, html.Div(adding, className="hp-editor"))
    return [
        known_rooms(),
        html.Div(
            [card(None, panel(summary, first=True, download=True)), html.Div([live, changing, payments_card(view)])],
            className="hp-beside",
        ),
        suggestion_card(view),
        rehearsal_card(view),
        *search_cards(view, study),
        folded(
            "Rules, and the coming season",
            now.today_controls(view),
            row(control(view, RULES["measure"]), control(view, RULES["season"])),
        ),
        advanced(view),
    ]
