"""Making a package of claims, priorities, drought plan and payments: tried in private, then proposed."""

from dataclasses import replace
from typing import Any

from dash import html

from core.errors import InputError
from dashboard.charts.parties import verdict
from dashboard.charts.supply import mean_flow
from dashboard.fields.kinds import Field, Number
from dashboard.fields.parties import RULES as RULE_ORDER
from dashboard.storage.room_state import FACILITATOR, MAX_NAME, OWN_TERMS, Proposal
from dashboard.storage.room_tables import MAX_COMMENT
from dashboard.ui.blocks import folded, lead, panel
from dashboard.ui.controls import button, buttons, control, data, row, select, setter, slider
from dashboard.ui.page import Content, Outcome, Upload
from dashboard.view import View
from pages.negotiate import trial
from pages.negotiate.ballot import drop_package
from pages.negotiate.differences import differences
from pages.negotiate.package import lines_of
from pages.negotiate.page import PAGE, lots_of, outcomes, package_of, proposal_of, room_of, study_of, token_of

NAME = PAGE.add(
    Field(
        "package_name",
        "Name of your package",
        lambda view: f"Offer of {room_of(view).seats[room_of(view).seat]}"[:MAX_NAME],
        transient=True,
        longest=MAX_NAME,
        help="Use the name again to replace it, or a new name to keep both.",
    )
)
REASON = PAGE.add(Field("reason", "Say why (optional)", transient=True, longest=MAX_COMMENT))


STAGE_ROWS = PAGE.add(Number("stage_rows", "Rows for stages", 0, high=len(trial.STAGES), whole=True))
PAYMENT_ROWS = PAGE.add(Number("payment_rows", "Rows for payments", 0, high=len(trial.PAYMENTS), whole=True))


def _rows(view: View, proposal: Proposal, spare: int = trial.SPARE) -> tuple[int, int]:
    """How many rows of boxes its stages and its payments get."""
    stages = max(len(trial.plan_of(view, proposal).stages) + spare, view[STAGE_ROWS])
    payments = max(len(proposal.allocation.payments) + spare, view[PAYMENT_ROWS])
    return min(stages, len(trial.STAGES)), min(payments, len(trial.PAYMENTS))


def _more_rows(field: Number, shown: int) -> Any:
    if shown >= field.high:
        return None
    return buttons(setter("More rows", {field.name: f"{min(shown + trial.SPARE, field.high):g}"}))


def _needed(view: View, proposal: Proposal) -> str:
    """The last fields that a proposal fills, or that were asked for. The page is laid out again if it lacks one."""
    stages, payments = _rows(view, proposal, spare=0)
    names = []
    if stages and not study_of(view, proposal).rules.policy:
        names.append(trial.STAGES[stages - 1]["trigger"].name)
    if payments and len(proposal.allocation.parties) > 1:
        names.append(trial.PAYMENTS[payments - 1]["amount"].name)
    return " ".join(names)


@PAGE.panel
def preview(view: View) -> Content:
    room, package, base, tried = room_of(view), package_of(view), proposal_of(view), trial.tried(view)
    if tried == base:
        text: list[Any] = [
            html.P(f"This is {room.title(package)}. Change it, and only you see the effect until you propose it.")
        ]
        if package.number != room.state.no_deal and room.seat in (package.author, FACILITATOR):
            text.append(buttons(button(f"Withdraw {room.title(package)}", drop_package)))
    else:
        lots, before = outcomes(view, tried, urgent=False)
        text = [
            lead(f"Only you see this. {verdict(lots)}"),
            html.Ul([html.Li(each) for each in differences(view, base, tried)], className="hp-changes"),
            lines_of(view, tried, lots, before, []),
            buttons(setter("Undo my changes", trial.texts_for(view, base))),
        ]
    return Content(html.Div(text, **data(needs=_needed(view, tried))))


def proposed(
    view: View, proposal: Proposal, name: str, reason: str = "", own_terms: dict[str, Any] | None = None
) -> Outcome:
    lots_of(view, study_of(view, proposal))  # what cannot be worked out must not be proposed
    view.services.rooms.propose(token_of(view), package_of(view).number, proposal.but(package=name), reason, own_terms)
    draft = tuple(name for name in view.params if name in trial.package_texts(view))
    return Outcome(fields={REASON.name: "", "package": ""}, message=f"Proposed as {name}.", dropped=draft)


@PAGE.action
def propose(view: View, uploads: list[Upload]) -> Outcome:
    return proposed(view, trial.tried(view), view[NAME], view[REASON], trial.own_terms(view))


@PAGE.action
def save_terms(view: View, uploads: list[Upload]) -> Outcome:
    lots_of(view, trial.study_on_screen(view))
    view.services.rooms.set_terms(token_of(view), trial.own_terms(view))
    return Outcome(message="Saved. It holds in every package.")


# These two actions are kept for programs: each changes its own claim or the rules in the unnamed package.
@PAGE.action
def table_claim(view: View, uploads: list[Upload]) -> Outcome:
    lots_of(view, trial.study_on_screen(view))
    number = view.services.rooms.table_claim(token_of(view), trial.own_changes(view), view[REASON])
    return Outcome(message=f"Tabled as proposal {number}.")


@PAGE.action
def table_rules(view: View, uploads: list[Upload]) -> Outcome:
    lots_of(view, trial.study_on_screen(view))
    number = view.services.rooms.table_rules(token_of(view), *trial.rule_changes(view), view[REASON])
    return Outcome(message=f"Tabled as proposal {number}.")


def _part(title: str, *children: Any, open: bool = False) -> html.Details:
    return html.Details([html.Summary(title), *children], className="hp-editor", open=open)


def _claims(view: View, proposal: Proposal) -> list[Any]:
    own, parts = room_of(view).party, []
    for number, party in sorted(enumerate(proposal.allocation.parties), key=lambda each: each[0] != own):
        fields: dict[str, Any] = {
            key: each for key, each in trial.claim_fields(view, number, party).items() if key not in OWN_TERMS
        }
        main = fields.pop("pool" if party.kind == "flood" else "volume")
        reach = (
            proposal.capacity
            if party.kind == "flood"
            else max(0.7 * mean_flow(study_of(view, proposal)), 2 * party.volume)
        )
        controls = row(
            slider(view, main, reach),
            *(control(view, field) for field in fields.values() if field is not fields.get("pattern")),
        )
        pattern = (
            html.Details([html.Summary("Month by month"), control(view, fields["pattern"])])
            if "pattern" in fields
            else None
        )
        parts.append(
            _part("My claim" if number == own else f"The claim of {party.name}", controls, pattern, open=number == own)
        )
    return parts


def _plan(view: View, proposal: Proposal) -> Any:
    if study_of(view, proposal).rules.policy:
        return _part(
            "The drought plan", html.P("This study follows a rule without stages, which a room cannot change.")
        )
    count, parties = _rows(view, proposal)[0], proposal.allocation.parties
    rows = []
    for number, fields in enumerate(trial.STAGES[:count], 1):
        boxes = [
            replace(fields["trigger"], label=f"Stage {number} begins below"),
            replace(fields["cut"], label="Cut for everyone"),
        ]
        boxes += [
            replace(fields[f"party_cuts.{n}"], label=f"Cut for {party.name}")
            for n, party in enumerate(parties)
            if party.kind != "flood"
        ]
        rows.append(html.Div(row(*(control(view, each) for each in (*boxes, fields["name"]))), className="hp-editor"))
    advice = f"Type a trigger such as 40% or 12 {view.units.label('volume')}, and a cut such as 25% or a volume a year."
    rows += [_more_rows(STAGE_ROWS, count), row(control(view, trial.DECIDED))]
    return _part("The drought plan", html.P(advice, className="hp-notes"), *rows)


def _payments(view: View, proposal: Proposal) -> Any:
    names = {str(n): party.name for n, party in enumerate(proposal.allocation.parties, 1)}
    stages, count = _rows(view, proposal)
    when = {"0": "Every year"} | {str(n): f"Stage {n} years" for n in range(1, stages + 1)}
    rows = [
        html.Div(
            row(
                select(view, fields["payer"], names),
                select(view, fields["payee"], names),
                control(view, replace(fields["amount"], label=f"Million {view.units.currency}".strip())),
                select(view, fields["stage"], when),
            ),
            className="hp-editor",
        )
        for fields in trial.PAYMENTS[:count]
    ]
    return _part("Payments", *rows, _more_rows(PAYMENT_ROWS, count)) if len(names) > 1 else None


def editor_cards(view: View) -> list[Any]:
    room = room_of(view)
    try:
        proposal, changed = trial.tried(view), bool(trial.changes(view))
    except InputError:  # the preview says what is wrong
        proposal, changed = proposal_of(view), True
    parts = [
        *_claims(view, proposal),
        _plan(view, proposal),
        _payments(view, proposal),
        _part("How long it lasts", row(control(view, trial.TERM))),
    ]
    if room.seat == FACILITATOR:
        parts.append(
            _part("The lake and today", row(*(control(view, trial.RULES[key]) for key in ("capacity", *RULE_ORDER))))
        )
    sending = row(control(view, NAME), control(view, REASON), button("Propose", propose, primary=True))
    cards: list[Any] = [
        folded(
            "Make an offer",
            *parts,
            html.Div(panel(preview, first=True, direct="yes"), className="hp-editor"),
            sending,
            open=changed,
        )
    ]
    if room.party is not None:
        fields = trial.claim_fields(view, room.party, proposal.allocation.parties[room.party])
        own = row(
            *(control(view, field) for key, field in fields.items() if key in OWN_TERMS),
            button("Save my terms", save_terms),
        )
        advice = html.P("Only you can set these. Everyone sees them.")
        cards.append(html.Div(folded("What I require, and what water is worth to me", advice, own), id="own-terms"))
    return [html.Div(cards, className="hp-until-agreed", id="yours")]
