"""Every input of a study, in words and in the user's units."""

import calendar
from collections.abc import Iterator
from typing import Any, NamedTuple

from core.geometry import Geometry
from core.model import PATTERNS, Model
from core.present import Forecast, Mark, Storage
from core.records.record import Record
from core.rules.settings import Cut, DroughtStage, Trigger
from core.study import Study
from dashboard.fields.kinds import Chances, Choice, Curve, Field, FlowOrShare, Monthly, Number, Numbers
from dashboard.fields.overrides import STUDY_FIELDS
from dashboard.fields.parties import KINDS, PARTIES
from dashboard.fields.study import PATTERN_NAMES
from dashboard.text.deals import payment_in_words
from dashboard.text.units import Units
from dashboard.text.words import MONTHS, counted, listed

Path = tuple[str, ...]
_PARTS = {
    "synthetic": "Rare droughts",
    "plant": "Power plant",
    "allocation": "Sharing",
    "scheme": "Scheme",
    "dam": "Dam",
    "second": "Second reservoir",
    "today": "Today",
}
_YES_NO = {False: "No", True: "Yes"}
# Inputs that no field holds, and those whose field's label makes sense only beside its neighbours.
_OWN: dict[str, Field] = {
    "record": Field("", "Record"),
    "catchment.first_year": Field("", "First year used"),
    "catchment.last_year": Field("", "Last year used"),
    "reservoir.geometry": Field("", "Level-area-volume table"),
    "reservoir.evaporation.deviation": Monthly("", "Standard deviation of evaporation", kind="depth"),
    "second.record": Number("", "Record", blank="a copy of the first"),
    "rules.plan.decided_in": Choice(
        "",
        "Stages are decided",
        options={None: "Each month"} | {n: f"Each {month}" for n, month in enumerate(MONTHS, 1)},
    ),
    "rules.policy": Field("", "Rule in place of the plan"),
    "rules.minimum_flow": Monthly("", "Minimum flow to the river", kind="flow"),
    "rules.or_inflow": Choice("", "The inflow will do as the minimum flow", options=_YES_NO),
    "rules.count_cuts": Choice("", "Planned cuts count as shortages", options=_YES_NO),
    "today.storage": Field("", "Storage"),
    "today.forecast": Field("", "Forecast"),
    "today.stage": Field("", "Drought stage in force"),
    "marks": Field("", "Levels that matter"),
}
_OF_PARTY = {"kind": Choice("", "Kind", options=KINDS), "illustrative": Choice("", "Illustrative", options=_YES_NO)}
_FIELDS = {binding.path: binding.field for binding in reversed(STUDY_FIELDS.values())} | {
    tuple(path.split(".")): field for path, field in _OWN.items()
}


class Input(NamedTuple):
    label: str
    value: Any  # compared, because two values can read alike
    words: str


def _amount(value: float, kind: str, units: Units) -> str:
    return units.say(value, kind, 6).replace(" %", "%")


def _storage(value: float, basis: str, units: Units) -> str:
    return f"{_amount(value, '%', units)} full" if basis == "share" else _amount(value, basis, units)


def _by_month(texts: list[str]) -> str:
    """'Jan to May 2 m³/s, Jun to Dec 1 m³/s'"""
    if len(set(texts)) == 1:
        return texts[0]
    names, starts = calendar.month_abbr[1:], [n for n in range(12) if not n or texts[n] != texts[n - 1]]
    return "; ".join(
        f"{names[first]}{f' to {names[after - 1]}' * (after > first + 1)} {texts[first]}"
        for first, after in zip(starts, [*starts[1:], 12], strict=True)
    )


def _cut(cut: Cut, units: Units) -> str:
    amount = _amount(cut.value, "%" if cut.basis == "share" else "yearly", units)
    return f"down to {amount}" if cut.basis == "limit" else amount


def _part(value: Any, units: Units) -> str:
    """A part of the study that is told as a whole."""
    match value:
        case Record():
            observed = ", with observed operations" * bool(value.operations)
            years = "" if value.numbered else f", {value.start.year} to {str(value.dates[-1])[:4]}"
            return f"{value.name} ({value.step}{years}{observed})"
        case Geometry():
            low, high = (_amount(value.levels[end], "level", units) for end in (0, -1))
            return f"{counted(len(value.levels), 'row')}, {low} to {high}"
        case Forecast():
            return f"{value.name} ({counted(len(value.members), 'member')} from {value.start:%B %Y})".strip()
        case Trigger():
            return _by_month([_storage(each, value.basis, units) for each in value.values])
        case Mark() if value.name:
            return f"{value.name} ({_storage(value.value, value.basis, units)})"
        case Storage():
            return _storage(value.value, value.basis, units)
        case tuple():
            return listed([_part(each, units) for each in value])
        case Model():
            kinds = {"table": "The best rule, as a table", "guide": "A rule fitted to the observed operations"}
            return kinds.get(getattr(value, "kind", ""), "Set")
    return str(value)


def _words(field: Field, value: Any, units: Units) -> str:
    if isinstance(field, Choice):
        return field.options.get(value, "not set")
    if value is None or value == ():
        return getattr(field, "blank", None) or "none"
    if isinstance(field, Monthly):
        preset = next((key for key, weights in PATTERNS.items() if field.presets and weights == value), None)
        return PATTERN_NAMES[preset] if preset else _by_month([_amount(each, field.kind, units) for each in value])
    if isinstance(field, FlowOrShare):
        return (
            f"{_amount(value.value, '%', units)} of normal" if value.of_normal else _amount(value.value, "flow", units)
        )
    if isinstance(field, Curve) and isinstance(value, tuple):
        return "; ".join(
            f"{_amount(y, field.kind, units)} {field.joint} {_amount(x, field.against, units)}" for x, y in value
        )
    if isinstance(field, Numbers):
        return "; ".join(_amount(each, field.kind, units) for each in value)
    if isinstance(field, Chances) or (isinstance(field, Number) and field.whole and not field.kind):
        return field.show(value, units)
    return (
        _amount(value, field.kind, units)
        if isinstance(field, Number) and not isinstance(value, Model)
        else _part(value, units)
    )


def _stage(study: Study, number: int, stage: DroughtStage, units: Units) -> Iterator[tuple[str, Input]]:
    names = [party.name for party in study.allocation.parties]
    cuts = [f"{name} {_cut(cut, units)}" for name, cut in zip(names, stage.party_cuts, strict=False)]
    if stage.name:
        yield "name", Input(f"Stage {number} is called", stage.name, stage.name)
    yield "trigger", Input(f"Stage {number} begins below", stage.trigger, _part(stage.trigger, units))
    yield "cut", Input(f"Stage {number} cuts", stage.party_cuts or stage.cut, "; ".join(cuts) or _cut(stage.cut, units))


def _walk(study: Study, path: Path, value: Any, units: Units) -> Iterator[tuple[Path, Input]]:
    if path == ("confirmed",):  # it changes no result
        return
    if path == ("rules", "plan", "stages"):
        for number, stage in enumerate(value, 1):
            yield from (((*path, str(number - 1), key), each) for key, each in _stage(study, number, stage, units))
    elif path == ("allocation", "parties"):
        for number, party in enumerate(value):
            price = {"water": "value", "hydropower": "energy_value", "flood": "harm"}[party.kind]
            for name in type(party).model_fields:
                key = price if name == "value" else name
                field = PARTIES[number].get(key) or _OF_PARTY[key]
                words = _words(field, getattr(party, name), units)
                label = "Value or damage" if name == "value" else field.label
                yield (
                    (*path, str(number), name),
                    Input(f"Party {number + 1}: {label}", getattr(party, name), words),
                )
    elif path == ("allocation", "payments"):
        told = [
            payment_in_words(each, study.allocation.parties, study.rules.plan, study.currency) + "." for each in value
        ]
        yield path, Input("Sharing: Payments", value, " ".join(told) or "none")
    elif path not in _FIELDS and isinstance(value, Model):
        for name in type(value).model_fields:
            yield from _walk(study, (*path, name), getattr(value, name), units)
    elif path != ("name",) and (path in _FIELDS or value is not None):
        field = _FIELDS.get(path) or Field("", path[-1].replace("_", " ").capitalize())
        label = field.label[3:].capitalize() if field.label.startswith("Or ") else field.label
        label = f"{_PARTS[path[0]]}: {label}" if path[0] in _PARTS else label
        yield path, Input(label, value, _words(field, value, units))


def differing(studies: list[Study], units: Units, under: Path = ()) -> list[list[str]]:
    """A row for each input, of the part `under`, that is not the same in all: its label, then its value in each."""
    under = tuple("cut" if part == "party_cuts" else part for part in under)  # they share a row
    inputs = [dict(_walk(study, (), study, units)) for study in studies]
    labels = {
        path: each.label for found in inputs for path, each in found.items() if path[: len(under)] == under[: len(path)]
    }
    if all(
        study.allocation == study.allocation.sharing(study.demand.volume) and study.allocation.illustrative
        for study in studies
    ):
        # Their claims only follow the demand, which has its own row.
        labels = {
            path: label
            for path, label in labels.items()
            if path[0] != "allocation" or path[-1] not in ("volume", "value")
        }
    rows = []
    for path in sorted(labels, key=lambda path: list(Study.model_fields).index(path[0])):
        cells = [found.get(path, Input("", None, "none")) for found in inputs]
        if any(cell.value != cells[0].value for cell in cells):
            rows.append([labels[path], *(_told_apart(cell, cells) for cell in cells)])
    return rows


def _told_apart(cell: Input, cells: list[Input]) -> str:
    alike = list(dict.fromkeys(each.value for each in cells if each.words == cell.words))
    return cell.words if len(alike) == 1 else f"{cell.words}, version {alike.index(cell.value) + 1}"
