"""Runs trial deals, and measures by how much each keeps or misses every requirement."""

from typing import NamedTuple

import numpy as np

from core.balance import ROUNDING
from core.chains.chain import Chain, level_counts
from core.chains.long_run import ChainRun
from core.economics.levers import Levers, TrialBalance
from core.economics.sharing import Judge
from core.engine import evaluate, keep_memory
from core.model import Array
from core.run import Run
from core.search import within

_COARSE_BATCH = 32


class Trials(NamedTuple):
    """Each is (deals, parties)."""

    benefit: Array  # millions a year
    expected: Array  # Mm3 or GWh a year; nothing for a flood interest
    risk: Array
    margin: Array  # about a share of what is at stake; negative where the risk is more than is allowed


def _quantile(values: Array, weights: Array, chance: float) -> Array:
    """For each design, the value that its weighted sample falls below with no more than `chance`."""
    order = np.argsort(values, axis=1)
    below = np.cumsum(np.take_along_axis(weights, order, axis=1), axis=1)
    place, designs = np.minimum(within(below, chance).sum(axis=1), values.shape[1] - 1), np.arange(len(values))
    return values[designs, order[designs, place]]


def _spare_water(judge: Judge, priority: int) -> list[Array]:
    """By period, the Mm3 left once that priority and those above it are served; negative for what they lack."""
    spare, parties = [], judge.balance.parties
    served = [n for n, party in enumerate(parties) if party.priority <= priority and party.kind != "flood"]
    for step, allowances in zip(judge.run.steps, judge.allowances, strict=True):
        over = step.release - sum(allowances[number] for number in served)
        spare.append(over + (over >= -ROUNDING * step.demand) * (step.end - step.floor + ROUNDING * step.demand))
    return spare


def _water_margin(judge: Judge, balance: TrialBalance, number: int, spare: list[Array], allowed: float) -> Array:
    """Mm3 between a user and a shortage or a cut, in the worst year (or period) that its requirement covers.

    On recorded years the risk itself moves in steps, a year at a time, and so shows a search no slope.
    """
    run, periods = judge.run, np.flatnonzero(balance.patterns[number] > 0)
    margins = [spare[period] for period in periods]
    own = (balance.cutback_levels * (balance.cutbacks > 0))[:, number, None] * balance.capacity
    staged = (balance.triggers * (balance.kept[:, number, 1:, None] < 1)).max(axis=1, initial=0)
    if balance.rule.count_cuts and (own.any() or staged.any()):
        for place, period in enumerate(periods):
            decided = max(each for each in range(period + 1) if balance.rule.decides[each])
            for level, step in ((own, run.steps[period]), (staged[:, decided, None, None], run.steps[decided])):
                if level.any():
                    margins[place] = np.minimum(margins[place], step.start - np.where(level > 0, level, -np.inf))
    table = np.stack(np.broadcast_arrays(*margins), axis=1)
    weights = np.broadcast_to(run.weights[0][:, None], table.shape)
    if judge.plan.study.allocation.measure == "annual":
        lacking = np.minimum(np.stack([spare[period] for period in periods], axis=1), 0).sum(axis=1)
        table, weights = np.where(lacking < 0, np.minimum(lacking, table.min(axis=1)), table.min(axis=1)), weights[:, 0]
    else:
        weights = weights / len(periods)
    return _quantile(table.reshape(len(table), -1), weights.reshape(len(table), -1), allowed)


def _read(judge: Judge, balance: TrialBalance, allowed: Array) -> Array:
    """(designs, the fields of Trials, parties)"""
    found = np.zeros((len(balance), len(Trials._fields), len(balance.parties)))
    spare: dict[int, list[Array]] = {}
    for number, party in enumerate(balance.parties):
        benefit, expected, risk, margin = found[:, :, number].T
        risk[:] = judge.risk(number)
        benefit[:] = judge.benefit(number) if party.value else 0
        margin[:] = (np.sqrt(allowed[number]) - np.sqrt(risk)) / 2
        if party.kind == "hydropower":
            totals, weights = judge.energy
            expected[:] = (totals * weights).sum(axis=1)
            margin[:] = _quantile(totals, weights, allowed[number]) / party.energy - 1 if party.energy else 1
        elif party.kind == "water":
            expected[:] = judge.run.yearly(lambda step, n=number: judge.delivered[step.period][n])  # type: ignore[misc]
            if judge.plan.name != "moran":
                if party.priority not in spare:
                    spare[party.priority] = _spare_water(judge, party.priority)
                water = _water_margin(judge, balance, number, spare[party.priority], allowed[number])
                margin[:] = water / (judge.plan.mean_inflow or 1)
            margin[balance.claims[:, number, 0] == 0] = 1  # who asks for nothing is never short
        if allowed[number] >= 1:
            margin[:] = 1
    return found


def try_deals(levers: Levers, rows: Array, allowed: Array, coarse: bool = False) -> Trials:
    """`allowed` is the risk that each party may run. A `coarse` chain has fewer levels."""
    plan, balance = levers.plan, levers.balance(rows)

    def read(run: Run, part: TrialBalance) -> Array:
        return _read(Judge(plan, part, run), part, allowed)

    if coarse and plan.name != "replay" and not plan.study.method.volume_step:
        keep_memory()
        # Moran's chain judges a trigger on its levels alone, so it needs more of them.
        count = int(level_counts(plan, levers.shared)[0]) // (5 if plan.name == "gould" else 3) + 1
        parts = (balance.take(slice(low, low + _COARSE_BATCH)) for low in range(0, len(rows), _COARSE_BATCH))
        found = np.concatenate([read(ChainRun.of(Chain(plan, part, count)), part) for part in parts])
    else:
        found = evaluate(plan, balance, read)
    return Trials(*found.transpose(1, 0, 2))
