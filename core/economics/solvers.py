"""Searches for proposals that meet every requirement. NaN says that none does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from core.balance import ROUNDING, Step
from core.economics.sharing import Judge, shared_balance, shared_plan
from core.engine import evaluate, run_design
from core.errors import InputError
from core.model import Array
from core.plan import Plan
from core.run import Progress, part, silent
from core.search import Precision, refine, within
from core.study import Study
from core.supply.family import solve_yield

TIERS = (0.95, 0.8, 0.5)
_RUNGS = np.array([0, 0.02, 0.06, 0.12, 0.2, 0.3, 0.45, 0.6, 0.8, 1, 1.5, 3, 10])  # in mean inflows


def judged(
    plan: Plan,
    claims: Array,
    read: Callable[[Judge], Array],
    capacity: Array | None = None,
    progress: Progress = silent,
) -> Array:
    """What `read` finds for each row of `claims` (designs, parties)."""
    return evaluate(
        plan, shared_balance(plan, claims, capacity), lambda run, rules: read(Judge(plan, rules, run)), progress
    )


def _strains(judge: Judge, parties: Sequence[int] | None = None) -> Array:
    """Each party's risk over what it allows, (designs, parties): at most 1 where its requirement is met."""
    everyone = judge.balance.parties
    return np.column_stack(
        [(judge.risk(n) + 1e-12) / (1 - everyone[n].reliability + 1.1e-11) for n in parties or range(len(everyone))]
    )


def strain(judge: Judge, parties: Sequence[int] | None = None) -> Array:
    """The largest of the parties' risks, each over what it allows: at most 1 where every requirement is met."""
    return _strains(judge, parties).max(axis=1)


def _scan(plan: Plan, base: Array, direction: Array, rungs: Array, progress: Progress) -> list[tuple[Array, Array]]:
    """For each row of `base`, rising multiples of `direction` to add to it, and the strains (multiples, parties).

    Every rung is tried, because more release can also help: it gives energy and makes room for floods. So where one
    requirement fails at a rung and only others at the next, all may be met in between, and that gap is halved.
    """
    tried: list[dict[float, Array]] = [{} for _ in base]
    todo, report = [(row, float(rung)) for row in range(len(base)) for rung in rungs], progress
    while todo:
        rows, values = map(np.array, zip(*todo, strict=True))
        table = judged(plan, base[rows] + values[:, None] * direction, _strains, progress=report)
        for (row, value), strains in zip(todo, table, strict=True):
            tried[row][value] = strains
        todo, report = [], part(progress, 1, 1)
        for row, known in enumerate(tried):
            for high, low in pairwise(sorted(known, reverse=True)):
                above, below = ~within(known[high], 1), ~within(known[low], 1)
                if not (above.any() and below.any()):
                    break
                if not (above & below).any() and high - low > 1e-3 * max(low, rungs[1]):
                    todo.append((row, (low + high) / 2))
    return [(np.array(sorted(known)), np.array([known[value] for value in sorted(known)])) for known in tried]


def _furthest(plan: Plan, base: Array, direction: Array, rungs: Array, progress: Progress) -> Array:
    """For each row of `base`, the largest multiple of `direction` that can be added to it."""
    found, todo, ends = np.full(len(base), np.nan), [], []
    for row, (values, strains) in enumerate(_scan(plan, base, direction, rungs, part(progress, 0, 0.6))):
        worst = strains.max(axis=1)
        for last in np.flatnonzero(within(worst, 1))[-1:]:
            found[row] = values[last]
            if last < len(values) - 1:
                todo.append(row)
                ends.append((values[last], worst[last], values[last + 1], worst[last + 1]))
    safe, at_safe, unsafe, at_unsafe = np.reshape(ends, (-1, 4)).T
    found[todo] = refine(
        lambda values, problems: judged(plan, base[todo][problems] + values[:, None] * direction, strain),
        np.ones(len(todo)),
        (safe, at_safe),
        (unsafe, at_unsafe),
        Precision(1e-3, 1e-4 * rungs[1], plan.name == "replay"),
        part(progress, 0.6, 1),
    )
    return found


def _claims(study: Study) -> Array:
    return np.array([party.claim for party in study.allocation.parties])


def _line(plan: Plan, claims: Array, number: int | None) -> tuple[Array, Array, Array]:
    """The base, direction and rungs along which one party's claim grows, or all of them.

    The present claim is a rung, so that no search overlooks a proposal that already meets every requirement.
    """
    if number is None:
        return 0 * claims, claims[0], np.linspace(0, 1, 11)
    unit, rungs = np.eye(claims.shape[1])[number], _RUNGS * (plan.mean_inflow or 1)
    return claims * (1 - unit), unit, np.union1d(rungs, claims[:, number])


def _most_for(plan: Plan, claims: Array, number: int, progress: Progress) -> Array:
    return _furthest(plan, *_line(plan, claims, number), progress)


def in_the_way(study: Study, number: int | None = None, progress: Progress = silent) -> tuple[int, ...]:
    """The parties whose requirements leave `most_for` that party, or without one `equal_cut`, with no answer.

    They are those that fail whatever is claimed or, if there are none, those that pull against each other.
    """
    plan = shared_plan(study)
    ((values, strains),) = _scan(plan, *_line(plan, _claims(study)[None], number), progress)
    # To cut every claim to nothing is no answer.
    failing = ~within(strains, 1)[(values > 0) | (number is not None)]
    if not failing.any(axis=1).all():
        return ()
    if failing.all(axis=0).any():
        return tuple(np.flatnonzero(failing.all(axis=0)).tolist())
    # Up to the first claim that meets all who want more released, some of them fail; from there on others do.
    turn = max(int((~failing[:, failing[0]]).all(axis=1).argmax()), 1)
    wanting, hurt = failing[turn - 1] & failing[0], (failing[turn - 1] | failing[turn]) & ~failing[0]
    # Of the others, those who fail first set the limit.
    since = failing.argmax(axis=0)
    return tuple(np.flatnonzero(wanting | (hurt & (since == since[hurt].min(initial=turn)))).tolist())


def most_for(study: Study, number: int, progress: Progress = silent) -> float:
    """The most that one party can claim, in Mm3 a year, without breaking anyone's requirement.

    Infinite where even ten times the river breaks none.
    """
    if study.allocation.parties[number].kind == "flood":
        raise InputError("A flood interest claims no water.", "party")
    plan = shared_plan(study)
    most = float(_most_for(plan, _claims(study)[None], number, progress)[0])
    return np.inf if most >= _RUNGS[-1] * (plan.mean_inflow or 1) else most


def equal_cut(study: Study, progress: Progress = silent) -> float:
    """The smallest share that every claim must give up for all requirements to be met."""
    plan = shared_plan(study)
    return 1 - float(_furthest(plan, *_line(plan, _claims(study)[None], None), progress)[0])


def tiered_volumes(study: Study, reliabilities: Sequence[float] = TIERS, progress: Progress = silent) -> Array:
    """Mm3 a year for tiers of falling priority and reliability that share the study's demand pattern.

    The total is the yield at the last reliability. It alone decides how the storage moves, so each higher tier is what
    is released, at least, with its own reliability: every requirement is just met (Zsuffa & Galai 1987).
    """
    if list(reliabilities) != sorted(set(reliabilities), reverse=True):
        raise InputError("Give the tiers' reliabilities from the highest to the lowest.", "tiers")
    plan, measure = Plan.of(study), study.allocation.measure
    total = float(solve_yield(plan, study.reservoir.capacity, reliabilities[-1], measure, progress))
    if np.isnan(total):
        return np.full(len(reliabilities), np.nan)
    run = run_design(plan, plan.balance(None, total))

    def risk_of(share: float) -> float:
        def below(step: Step) -> np.ndarray:
            return step.release < share * step.demand * (1 - ROUNDING)

        return float(run.chance_in_year(below)[0] if measure == "annual" else run.by_period(below).mean())

    allowed = 1 - np.array(reliabilities[:-1])
    shares = np.ones(len(allowed))
    todo = np.flatnonzero(~within(np.array(risk_of(1)), allowed))
    ends = [(np.full(len(todo), share), np.full(len(todo), risk_of(share))) for share in (0.0, 1.0)]
    shares[todo] = refine(
        lambda values, _: np.array([risk_of(v) for v in values]),
        allowed[todo],
        ends[0],
        ends[1],
        Precision(0, 1e-5, True),
    )
    return total * np.diff([0, *shares, 1])


@dataclass(frozen=True)
class TradeOff:
    """What two parties can have together: Mm3 a year of water, firm GWh a year, or a limit to outflow in m3/s."""

    first: Array
    second: Array


def _attainable(judge: Judge, number: int) -> Array:
    """The firm energy, or the lowest flow limit, that a party can have at its required reliability."""
    party = judge.balance.parties[number]
    if party.kind == "hydropower":
        return judge.firm_energy(party.reliability)
    peaks = judge.spaces.peaks(np.clip(1 - party.reliability, 1e-6, 0.999))[:, 0] if judge.spaces else 0.0
    chance: Callable[[Any], Array] = judge.run.chance_in_year if judge.spaces else judge.chance
    outflows = [judge.outflow(step) for step in judge.run.steps]
    low, high = np.zeros(len(judge.balance)), np.max([each.max(axis=(1, 2)) for each in outflows], axis=0)
    for _ in range(12):
        limit = (low + high) / 2
        fine = within(chance(lambda step, at=limit: outflows[step.period] > at[:, None, None]), 1 - party.reliability)
        low, high = np.where(fine, low, limit), np.where(fine, limit, high)
    return np.maximum(high, peaks)


def trade_off(study: Study, first: int, second: int, points: int = 11, progress: Progress = silent) -> TradeOff:
    """Between two users of water, the most that the second can have for each volume of the first, with every
    requirement met. With energy or floods, what that party can count on as the other's claim grows.
    """
    parties, plan, claims = study.allocation.parties, shared_plan(study), _claims(study)
    kinds = parties[first].kind, parties[second].kind
    if first == second or kinds == ("flood", "flood"):
        raise InputError("Choose two different parties, at least one of which claims water.", "versus")
    if ["water", "hydropower", "flood"].index(kinds[0]) > ["water", "hydropower", "flood"].index(kinds[1]):
        turned = trade_off(study, second, first, points, progress)
        return TradeOff(turned.second, turned.first)
    table = np.tile(claims, (points, 1))
    if kinds[1] == "water":
        alone = claims * (np.arange(len(claims)) != second)
        # The second's release may be what meets a requirement on energy or floods.
        reach = np.fmax.reduce(_most_for(plan, np.array([alone, claims]), first, part(progress, 0, 0.15)))
        if np.isnan(reach):
            return TradeOff(np.full(points, np.nan), np.full(points, np.nan))
        table[:, first] = np.linspace(0, reach, points)
        return TradeOff(table[:, first], _most_for(plan, table, second, part(progress, 0.15, 1)))
    table[:, first] = np.linspace(0, max(2 * claims[first], plan.mean_inflow - claims.sum() + claims[first]), points)

    def read(judge: Judge) -> Array:
        own = judge.balance.claims[:, first, 0] if kinds[0] == "water" else _attainable(judge, first)
        return np.column_stack([own, _attainable(judge, second)])

    return TradeOff(*judged(plan, table, read, progress=progress).T)
