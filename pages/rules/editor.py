"""Entering a drought plan: stage by stage, or pasted from a spreadsheet."""

from dataclasses import replace
from typing import Any

from dash import html

from core.economics.parties import Allocation
from core.errors import InputError
from core.rules.release import trigger_storages, whole_cut
from core.rules.settings import MAX_STAGES, Cut, DroughtPlan, DroughtStage, simple_plan
from dashboard.fields.kinds import Choice, Field
from dashboard.fields.plan_table import read_plan
from dashboard.fields.rules import DECIDED_IN, STAGES
from dashboard.ui.blocks import card, link, warning
from dashboard.ui.controls import button, buttons, control, row, text_area
from dashboard.ui.page import Outcome, Upload
from dashboard.view import View
from pages.rules.page import PAGE

PASTED = PAGE.add(Field("plan", "A row for each stage, or a row for each month", transient=True, longest=20_000))
TRIGGERS_ARE = PAGE.add(
    Choice(
        "triggers_are",
        "Triggers without a unit are",
        "share",
        options={"share": "Shares of the capacity", "level": "Levels", "volume": "Live storages"},
        transient=True,
    )
)
CUTS_ARE = PAGE.add(
    Choice(
        "cuts_are",
        "Cuts without a unit are",
        "share",
        options={"share": "Percentages", "volume": "Volumes a year"},
        transient=True,
    )
)
_EXAMPLE = simple_plan((0.5, 0.1), (0.3, 0.25), (0.15, 0.4))


def _with_plan(view: View, plan: DroughtPlan, terms: Allocation | None = None) -> Outcome:
    study = view.study.with_rules(plan=plan).but(allocation=terms or view.study.allocation)
    trigger_storages(study)  # refuses levels where the study has no table
    return PAGE.showing(view, study)


def _pressed(view: View) -> int:
    """The stage whose button it was."""
    numbers = [n for n in range(len(view.study.rules.plan.stages)) if str(n) == view.params.get("stage")]
    if not numbers:
        raise InputError("The plan has no such stage.")
    return numbers[0]


@PAGE.action
def start_plan(view: View, uploads: list[Upload]) -> Outcome:
    return _with_plan(view, _EXAMPLE)


@PAGE.action
def add_stage(view: View, uploads: list[Upload]) -> Outcome:
    study, plan = view.study, view.study.rules.plan
    if len(plan.stages) >= MAX_STAGES:
        raise InputError(f"A plan has at most {MAX_STAGES} stages.")
    if not plan.stages:
        return _with_plan(view, plan.but(stages=_EXAMPLE.stages[:1]))
    last = plan.stages[-1]
    empty = (
        float(study.reservoir.geometry.level_at(study.reservoir.dead_volume))
        if study.reservoir.geometry and last.trigger.basis == "level"
        else 0
    )
    lower = last.trigger.but(values=[float(f"{empty + 0.6 * (each - empty):.5g}") for each in last.trigger.values])
    return _with_plan(view, plan.but(stages=[*plan.stages, last.but(name="", trigger=lower)]))


@PAGE.action
def remove_stage(view: View, uploads: list[Upload]) -> Outcome:
    plan, number = view.study.rules.plan, _pressed(view)
    stages = [stage for n, stage in enumerate(plan.stages) if n != number]
    return _with_plan(view, plan.but(stages=stages), view.study.allocation.without_stage(number + 1))


@PAGE.action
def switch_cuts(view: View, uploads: list[Upload]) -> Outcome:
    """Between cuts of the whole demand and cuts party by party, starting from the same total."""
    study, plan = view.study, view.study.rules.plan

    def switched(stage: DroughtStage) -> DroughtStage:
        if any(each.party_cuts for each in plan.stages):
            return stage.but(cut=whole_cut(stage, study), party_cuts=())
        share = Cut(value=round(float(stage.cut.share_of(study.demand.volume)), 4))
        return stage.but(party_cuts=[share if party.claim else Cut() for party in study.allocation.parties])

    return _with_plan(view, plan.but(stages=[switched(stage) for stage in plan.stages]))


@PAGE.action
def paste_plan(view: View, uploads: list[Upload]) -> Outcome:
    plan = view.study.rules.plan
    try:
        if not view[PASTED]:
            raise InputError("Paste the table first.")
        kept = [stage.cut for stage in plan.stages]
        stages = read_plan(view.params[PASTED.name], view[TRIGGERS_ARE], view[CUTS_ARE], view.units, kept)
        view.study.allocation.require_stages(len(stages))
    except InputError as error:
        raise InputError(str(error), PASTED.name) from None
    return _with_plan(view, plan.but(stages=stages))


def _stage(view: View, number: int, stage: DroughtStage) -> Any:
    fields, parties = STAGES[number], view.usable_study.allocation.parties
    cuts = [fields["cut"]]
    if stage.party_cuts:
        cuts = [
            replace(fields[f"party_cuts.{n}"], label=f"Cut for {party.name}")
            for n, party in enumerate(parties)
            if party.claim
        ]
    boxes = [replace(fields["name"], label=f"Stage {number + 1}: name"), fields["trigger"], *cuts]
    paid = any(each.stage == number + 1 for each in view.usable_study.allocation.payments)
    question = "Remove this stage, and the payments for its years?" if paid else None
    return html.Div(
        row(
            *(control(view, each) for each in boxes),
            button("Remove", remove_stage, confirm=question, stage=str(number)),
        ),
        className="hp-editor hp-stage",
    )


def plan_card(view: View) -> Any:
    study, units = view.usable_study, view.units
    plan = study.rules.plan
    pasting = html.Details(
        [
            html.Summary("Paste a plan from a spreadsheet"),
            row(text_area(view, PASTED, "Stage\tBelow\tCut\nWatch\t55%\t15%\nEmergency\t25%\t40%")),
            row(control(view, TRIGGERS_ARE), control(view, CUTS_ARE), button("Use the pasted plan", paste_plan)),
        ],
        className="hp-editor",
    )
    if not plan.stages:
        starting = buttons(
            button("Start from three stages", start_plan, primary=True), button("Add a stage", add_stage)
        )
        return card(
            "The drought plan", html.P("Each stage begins below a trigger, and cuts the supply."), starting, pasting
        )
    level, volume = units.label("level"), units.label("volume")
    advice = (
        f"A trigger is a share (55%), a level (120 {level}) or a live storage (12 {volume}); twelve values give "
        f"one for each month from January. A cut is a share (15%), a volume a year (10 {volume}), "
        "or what is left (to 680 mgd)."
    )
    by_party = any(stage.party_cuts for stage in plan.stages)
    switching = button("Cut the whole demand" if by_party else "Cut party by party", switch_cuts)
    return card(
        "The drought plan",
        warning("The study follows another rule, so this plan is not in use.") if study.rules.policy else None,
        html.P(advice, className="hp-notes"),
        *(_stage(view, number, stage) for number, stage in enumerate(plan.stages)),
        html.P(["The parties are set up on ", link("Negotiate", "/negotiate"), "."], className="hp-notes")
        if by_party
        else None,
        row(control(view, DECIDED_IN)) if study.record.step != "annual" else None,
        buttons(button("Add a stage", add_stage), switching if study.allocation.parties else None),
        pasting,
    )
