"""The package that a visitor to a room is trying privately: the one in view, with what the address changes in it."""

from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

from core.economics.parties import MAX_PARTIES, MAX_PAYMENTS, Party, Payment
from core.errors import InputError
from core.rules.settings import MAX_STAGES, Cut, DroughtPlan, DroughtStage
from core.study import Study
from dashboard.fields.kinds import Field, Number
from dashboard.fields.parties import attribute, claim_keys, party_fields, rule_fields
from dashboard.fields.rules import DECIDED_IN, stage_fields
from dashboard.storage.room_rights import CLAIM as NEGOTIABLE
from dashboard.storage.room_rights import with_rules
from dashboard.storage.room_state import FACILITATOR, OWN_TERMS, SPECTATOR, Proposal
from dashboard.view import View
from pages.negotiate.drawn import once_a_revision
from pages.negotiate.page import PAGE, package_of, proposal_of, room_of, study_of, token_of

Values = dict[str, Any]  # by field's name


def _following(field: Any, **changes: Any) -> Any:
    """A field of the page that shows the package in view until the visitor changes it."""
    field = replace(field, **changes)
    return PAGE.add(replace(field, default=partial(_in_package, field.name)))


def _in_package(name: str, view: View) -> Any:
    return _package_values(view).get(name)


def _party(name: str, label: str) -> Number:
    return _following(Number(name, label, low=1, high=MAX_PARTIES, whole=True))


CLAIM = {key: _following(field) for key, field in party_fields("my_").items()}
OTHERS = [
    {key: _following(field) for key, field in party_fields(f"set{n + 1}_").items() if key in NEGOTIABLE}
    for n in range(MAX_PARTIES)
]
PRIORITIES = [_party(f"set_priority{n + 1}", "Priority (1 is first)") for n in range(MAX_PARTIES)]
RULES = {key: _following(field) for key, field in rule_fields("set_").items()}
RULES["capacity"] = _following(Number("set_capacity", "Capacity", kind="volume"))
_BLANKS = {"name": {}, "trigger": {"blank": "no such stage"}, "cut": {"blank": "none"}}
STAGES = [
    {
        key: _following(field, **_BLANKS.get(key, {"blank": "as everyone"}))
        for key, field in stage_fields(f"set_stage{n + 1}_").items()
    }
    for n in range(MAX_STAGES)
]
DECIDED = _following(DECIDED_IN, name="set_decided_in")
PAYMENTS = [
    {
        "payer": _party(f"pay{n + 1}_from", "From"),
        "payee": _party(f"pay{n + 1}_to", "To"),
        "amount": _following(Number(f"pay{n + 1}_amount", "Millions", high=1e9, blank="none")),
        "stage": _following(Number(f"pay{n + 1}_stage", "When", high=MAX_STAGES, whole=True)),
    }
    for n in range(MAX_PAYMENTS)
]
TERM = _following(
    Number("set_term", "The agreement lasts", kind="years", low=1, high=200, whole=True, blank="until amended")
)
_BY_NAME = {field.name: field for field in PAGE.fields}
SPARE = 2  # empty places for further stages and payments


def plan_of(view: View, proposal: Proposal) -> DroughtPlan:
    return proposal.plan or view.services.documents.get(room_of(view).document).study.rules.plan


def claim_fields(view: View, number: int, party: Party) -> dict[str, Field]:
    """By attribute: what the visitor may change of a party."""
    main, rest = claim_keys(party.kind)
    own = CLAIM if number == room_of(view).party else OTHERS[number]
    fields = {attribute(key): own[key] for key in main + rest if key in own}
    return fields | ({} if party.kind == "flood" else {"priority": PRIORITIES[number]})


def values_of(view: View, proposal: Proposal) -> Values:
    """What each field of the visitor's seat shows for a proposal."""
    room, terms, plan = room_of(view), proposal.allocation, plan_of(view, proposal)
    values: Values = {}
    shown: list[Any]
    for number, party in enumerate(terms.parties):
        values |= {field.name: getattr(party, key) for key, field in claim_fields(view, number, party).items()}
    if room.seat == FACILITATOR:
        values |= {field.name: getattr(proposal if key == "capacity" else terms, key) for key, field in RULES.items()}
    for number, fields in enumerate(STAGES):
        stage = plan.stages[number] if number < len(plan.stages) else None
        cuts = [None if cut == Cut() else cut for cut in stage.party_cuts] if stage else []
        whole = stage.cut if stage and not stage.party_cuts and stage.cut != Cut() else None
        shown = [stage.name if stage else "", stage and stage.trigger, whole, *(cuts or [None] * MAX_PARTIES)]
        values |= {
            field.name: value for field, value in zip(fields.values(), shown[: 3 + len(terms.parties)], strict=False)
        }
    payer = room.party or 0
    for number, fields in enumerate(PAYMENTS):
        shown = [payer + 1, 1 if payer else 2, None, 0]
        if number < len(terms.payments):
            payment = terms.payments[number]
            shown = [payment.payer + 1, payment.payee + 1, payment.amount, payment.stage]
        values |= {field.name: value for field, value in zip(fields.values(), shown, strict=True)}
    return values | {DECIDED.name: plan.decided_in, TERM.name: proposal.term}


@dataclass
class _Shown:
    """What the fields hold for one proposal, to one seat, in one system of units."""

    values: Values
    texts: dict[str, str]


@lru_cache(maxsize=16)
@once_a_revision(lambda view: (room_of(view).seat, package_of(view).id))
def _shown(view: View) -> _Shown:
    values = {} if room_of(view).seat == SPECTATOR else values_of(view, proposal_of(view))
    return _Shown(values, texts_of(view, values))


def _package_values(view: View) -> Values:
    return _shown(view).values


def texts_of(view: View, values: Values) -> dict[str, str]:
    return {name: _BY_NAME[name].show(value, view.units) for name, value in values.items()}


def package_texts(view: View) -> dict[str, str]:
    return _shown(view).texts


@lru_cache(maxsize=16)
def changes(view: View) -> Values:
    """Of the fields that the visitor has changed. The others keep their exact values, unrounded by units."""
    texts = package_texts(view)
    return {name: view[_BY_NAME[name]] for name, text in view.params.items() if text != texts.get(name, text)}


def trying(view: View) -> bool:
    try:
        return bool(changes(view))
    except InputError:
        return True


def texts_for(view: View, proposal: Proposal) -> dict[str, str]:
    """What to write into the fields for the visitor to be trying that proposal."""
    own = _shown(view)
    values = own.values if proposal is proposal_of(view) else values_of(view, proposal)
    texts = texts_of(
        view, {name: each for name, each in values.items() if each != own.values[name] or name in view.params}
    )
    return {name: text for name, text in texts.items() if text != own.texts[name] or name in view.params}


def _plan(values: Values, parties: list[Party]) -> DroughtPlan:
    stages = []
    for fields in STAGES:
        name, trigger, cut, *by_party = (values.get(field.name) for field in fields.values())
        if trigger is None:
            if cut or any(by_party):
                raise InputError("Say below what this stage begins, or empty its cuts.", fields["trigger"].name)
            continue
        cut = cut or Cut()
        if any(by_party):
            share = Cut(value=float(cut.share_of(sum(party.claim for party in parties))))
            cut, by_party = (
                Cut(),
                [own or (share if party.claim else Cut()) for own, party in zip(by_party, parties, strict=False)],
            )
        stages.append(
            DroughtStage.of(name=name, trigger=trigger, cut=cut, party_cuts=[each for each in by_party if each])
        )
    return DroughtPlan.of(stages=stages, decided_in=values[DECIDED.name])


def _payments(values: Values) -> list[Payment]:
    """A payment names its stage by the row of boxes, and a row that is left empty is no stage."""
    rows = [0, *(row for row, fields in enumerate(STAGES, 1) if values[fields["trigger"].name] is not None)]
    payments = []
    for fields in PAYMENTS:
        payer, payee, amount, stage = (values[field.name] for field in fields.values())
        if amount and payer == payee:
            raise InputError("A party cannot pay itself.", fields["payee"].name)
        if amount and stage not in rows:
            advice = "Say under 'The drought plan' below what it begins, or choose another time for the payment."
            raise InputError(f"There is no stage {stage}. {advice}", fields["stage"].name)
        if amount:
            payments.append(Payment.of(payer=payer - 1, payee=payee - 1, amount=amount, stage=rows.index(stage)))
    return payments


def own_changes(view: View) -> dict[str, Any]:
    """To the visitor's own party, by attribute."""
    number, changed = room_of(view).party, changes(view)
    if number is None:
        return {}
    fields = claim_fields(view, number, proposal_of(view).allocation.parties[number])
    return {key: changed[field.name] for key, field in fields.items() if field.name in changed and key != "priority"}


def own_terms(view: View) -> dict[str, Any]:
    return {key: value for key, value in own_changes(view).items() if key in OWN_TERMS}


def rule_changes(view: View) -> tuple[dict[str, Any], dict[int, int]]:
    changed = changes(view)
    rules = {key: changed[field.name] for key, field in RULES.items() if field.name in changed}
    return rules, {number: changed[field.name] for number, field in enumerate(PRIORITIES) if field.name in changed}


def tried(view: View) -> Proposal:
    proposal, changed = proposal_of(view), changes(view)
    if not changed:
        return proposal
    values = _package_values(view) | changed
    parties = []
    for number, party in enumerate(proposal.allocation.parties):
        fields = claim_fields(view, number, party)
        own = {key: changed[field.name] for key, field in fields.items() if field.name in changed}
        parties.append(party.but(**own) if own else party)
    allocation = proposal.allocation.but(parties=parties, payments=_payments(values))
    replanned = any(name.startswith("set_stage") or name == DECIDED.name for name in changed)
    proposal = proposal.but(
        allocation=allocation, plan=_plan(values, parties) if replanned else proposal.plan, term=values[TERM.name]
    )
    return with_rules(proposal, rule_changes(view)[0], {})


def study_on_screen(view: View) -> Study:
    return study_of(view, tried(view)) if token_of(view) else view.study
