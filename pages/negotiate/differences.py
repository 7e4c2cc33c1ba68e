"""How one proposal differs from another, in words."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from core.economics.parties import Party
from core.rules.settings import DroughtPlan
from dashboard.fields.kinds import Field, Number
from dashboard.fields.parties import PARTIES, RULES, attribute, claim_keys
from dashboard.fields.rules import DECIDED_IN
from dashboard.storage.room_state import Proposal
from dashboard.text.deals import payment_in_words
from dashboard.text.rules import stage_cuts, trigger_in_words
from dashboard.text.units import Units, digits
from dashboard.text.words import counted
from dashboard.view import View
from pages.negotiate.trial import plan_of

_Changes = list[str]


def _shown(field: Field, value: Any, units: Units) -> str:
    if value is None:
        return getattr(field, "blank", None) or "none"
    if type(field) is Number:
        return digits(float(field.show(value, units)), 7) + "%" * (field.kind == "%")
    return getattr(field, "options", {}).get(value) or field.show(value, units)


def _told(field: Field, before: Any, after: Any, units: Units) -> _Changes:
    if before == after:
        return []
    old, new = (_shown(field, value, units) for value in (before, after))
    unit = "" if field.kind == "%" or after is None else units.label(field.kind)
    change = "changed" if ";" in old + new else f"{old} → {new} {unit}".strip()
    return [f"{field.label.split(' (')[0]} {change}"]


def _cutback(party: Party) -> str:
    if not (party.cutback_level and party.cutback):
        return "no cut-back of its own"
    return f"gives up {digits(100 * party.cutback)}% below {digits(100 * party.cutback_level)}% full"


def _of_party(before: Party, after: Party, units: Units) -> _Changes:
    """A line for all of its changes."""
    main, rest = claim_keys(after.kind)
    keys = [key for key in (*main, *rest, "priority") if not key.startswith("cutback")]
    pairs = {key: (getattr(before, attribute(key)), getattr(after, attribute(key))) for key in keys}
    found = [text[0].lower() + text[1:] for key in keys for text in _told(PARTIES[0][key], *pairs[key], units)]
    found += [_cutback(after)] * (_cutback(before) != _cutback(after))
    return [f"{after.name}: {', '.join(found)}"] if found else []


def _of_plan(was: DroughtPlan, plan: DroughtPlan, parties: Sequence[Party], units: Units) -> _Changes:
    found = []
    for number, (first, stage) in enumerate(zip_longest(was.stages, plan.stages)):
        if stage is None:
            found.append(f"No {was.names[number]}")
        elif first != stage:
            same = first is not None and first.trigger == stage.trigger
            below = "" if same else f", below {trigger_in_words(stage.trigger, units)}"
            found.append(f"In {plan.names[number]}{below}, {stage_cuts(stage, parties, units)}")
    return found + _told(DECIDED_IN, was.decided_in, plan.decided_in, units)


def differences(view: View, old: Proposal, new: Proposal) -> _Changes:
    """Money first and then the plan, since a projector may have room for only the first few."""
    units, parties = view.units, new.allocation.parties
    was, plan = plan_of(view, old), plan_of(view, new)
    paid, pays = old.allocation.payments, new.allocation.payments
    kept = {(each.payer, each.payee, each.stage) for each in pays}
    gone = [each for each in paid if (each.payer, each.payee, each.stage) not in kept]
    found = [payment_in_words(each, parties, plan, units.currency) for each in pays if each not in paid]
    found += [f"No longer: {payment_in_words(each, parties, was, units.currency)}" for each in gone]
    found += _of_plan(was, plan, parties, units)
    found += _told(Number("", "Capacity", kind="volume"), old.capacity, new.capacity, units)
    for before, after in zip(old.allocation.parties, parties, strict=False):
        found += [] if before is after else _of_party(before, after, units)
    for key, field in RULES.items():
        found += _told(field, getattr(old.allocation, key), getattr(new.allocation, key), units)
    if new.term != old.term:
        found.append(f"It lasts {counted(new.term, 'year') if new.term else 'until it is amended'}")
    return found
