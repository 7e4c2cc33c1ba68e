"""A drought plan written out in full, for documents that must stand on their own."""

from collections.abc import Sequence

from core.economics.parties import Party
from core.rules.settings import Cut, DroughtPlan, DroughtStage, Trigger
from core.study import Study
from dashboard.text.units import Units, digits
from dashboard.text.words import MONTHS, listed


def trigger_in_words(trigger: Trigger, units: Units) -> str:
    def one(value: float) -> str:
        return f"{digits(100 * value, 4)}%" if trigger.basis == "share" else units.say(value, trigger.basis, 6)

    if len(set(trigger.values)) == 1:
        return one(trigger.values[0]) + " full" * (trigger.basis == "share")
    return ", ".join(f"{month[:3]} {one(value)}" for month, value in zip(MONTHS, trigger.values, strict=True))


def cut_in_words(cut: Cut, units: Units) -> str:
    """To follow the word 'cut'."""
    if cut.basis == "share":
        return f"by {digits(100 * cut.value)}%"
    return f"{'to' if cut.basis == 'limit' else 'by'} {units.say(cut.value, 'yearly', 4)}"


def stage_cuts(stage: DroughtStage, parties: Sequence[Party], units: Units) -> str:
    if not stage.party_cuts:
        return "nobody is cut" if stage.cut == Cut() else f"supply is cut {cut_in_words(stage.cut, units)}"
    pairs = zip(parties, stage.party_cuts, strict=False)
    cuts = [f"{party.name} {cut_in_words(cut, units)}" for party, cut in pairs if cut.value or cut.basis == "limit"]
    return f"supply is cut for {listed(cuts)}" if cuts else "nobody is cut"


def plan_rows(plan: DroughtPlan, parties: Sequence[Party], units: Units) -> list[list[str]]:
    """(what, its value) rows."""
    rows = [
        [name, f"Below {trigger_in_words(stage.trigger, units)}, {stage_cuts(stage, parties, units)}."]
        for name, stage in zip(plan.names, plan.stages, strict=True)
    ]
    when = f"once a year, on 1 {MONTHS[plan.decided_in - 1]}" if plan.decided_in else "at the start of each month"
    return [*rows, ["The stage is decided", f"By the storage {when}."]] if rows else []


def rule_rows(study: Study, units: Units) -> list[list[str]]:
    if policy := study.rules.policy:
        origin = "fitted to the observed operations" if policy.kind == "guide" else "found by dynamic programming"
        return [["Release rule", f"A rule {origin}, which the study file holds."]]
    return plan_rows(study.rules.plan, study.allocation.parties, units)
