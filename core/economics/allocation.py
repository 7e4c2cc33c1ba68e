"""What a proposal does to each party."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from core.balance import Step, per_design
from core.dam.floods import Floods, empty_space
from core.economics.parties import Party
from core.economics.payments import receipts, stage_years
from core.economics.sharing import Judge, shared_balance, shared_plan
from core.engine import run_design
from core.forward import Ahead, Event, forward
from core.model import Array, Mask
from core.run import Progress, exceeded, silent, weighted_sum
from core.search import within
from core.situation import situation
from core.study import Study
from core.supply.outlook import periods_in

BAD_YEAR = 0.05  # the chance of a worse one
EXCEEDANCES = np.concatenate([[0.001, 0.002, 0.005], np.linspace(0.01, 0.99, 99)])


@dataclass(frozen=True)
class Lot:
    """One party's long run. `asked`, `expected` and `shortage` are Mm3 a year for a user of water and GWh a year for
    hydropower. For a flood interest `asked` is its limit and `expected` the outflow passed in one period of 100, in
    m3/s, and `shortage` the year's Mm3 above the limit.
    """

    name: str
    kind: str
    asked: float
    expected: float
    reliability: float
    required: float
    met: bool
    shortage: Array  # reached in each share of years in EXCEEDANCES
    benefit: float  # millions a year
    by_peaks: bool  # whether a flood interest is judged by the year's flood peak; `expected` is then the 100-year one
    season_risk: float | None  # of at least one failure in the coming season; None for energy, which counts by years
    usual: float = 0.0  # what it gets in the middle year, in the unit of `expected`; for a flood interest, Mm3 too many
    bad: float = 0.0  # the same in the worst year of 20
    short_years: float = 0.0  # the share of years in which it gets less than it asks for, or is flooded
    receipts: float = 0.0  # millions a year from the other parties, less what it pays them

    @property
    def net(self) -> float:
        """Millions a year."""
        return self.benefit + self.receipts


def _flood_chance(judge: Judge, party: Party, floods: Floods, ahead: Ahead) -> float:
    """That the year's largest flood comes in this period, and passes the party's limit."""
    passes = floods.passes(party.flow_limit, empty_space(judge.balance, ahead.step))
    return float(judge.plan.years.by_period(floods.months)[ahead.step.period] * weighted_sum(passes, ahead.weight)[0])


def _season_risks(judge: Judge) -> list[float | None]:
    """Each party's chance of at least one failure in the coming season. One pass ahead serves them all."""
    plan, parties, floods = judge.plan, judge.balance.parties, judge.balance.floods
    counted = [number for number, party in enumerate(parties) if party.kind != "hydropower"]
    risks: list[float | None] = [None] * len(parties)
    if not counted:
        return risks
    latest: Step | None = None
    delivered: list[Array] = []

    def fails(number: int, step: Step) -> Mask:
        nonlocal latest, delivered
        if step is not latest:  # every party is asked about one step before the next
            latest, delivered = step, judge.balance.deliveries(step)
        return judge.fails(number, step, delivered[number])

    today, count = situation(plan.study).today, periods_in(plan, plan.study.allocation.season)
    events = [Event(partial(fails, number)) for number in counted]
    ((_, coming),) = forward(plan, judge.balance, per_design(today.storage), today, count, events)
    periods = list(coming)
    for place, number in enumerate(counted):
        risk = min(float(sum(each.first[place][0] for each in periods)), 1.0)
        if parties[number].kind == "flood" and floods:
            chances = [_flood_chance(judge, parties[number], floods, each) for each in periods]
            # A year has one largest flood, so its periods' chances add; years are taken as independent.
            years = np.add.reduceat(chances, np.arange(0, len(chances), plan.years.periods))
            risk = max(risk, 1 - float(np.prod(1 - years)))
        risks[number] = risk
    return risks


def _lot(judge: Judge, number: int, received: float, season_risk: float | None) -> Lot:
    party, run = judge.balance.parties[number], judge.run
    if party.kind == "hydropower":
        totals, weights = judge.energy
        asked, expected, missing = party.energy, float((totals * weights).sum()), np.maximum(party.energy - totals, 0)
    elif party.kind == "flood":
        rare = exceeded(*run.sample(judge.outflow), np.array(0.01))
        rare = np.maximum(rare, judge.spaces.peaks(0.01)[0, 0]) if judge.spaces else rare
        asked, expected = party.flow_limit, float(rare)
        missing, weights = judge.flood_excess(number)
    else:
        asked, expected = party.volume, float(run.yearly(lambda step: judge.delivered[step.period][number])[0])
        totals, weights = run.year_totals([period[number] for period in judge.delivered])
        missing = (asked - totals) * (totals < asked * (1 - 1e-9))
    risk = judge.risk(number)
    usual, bad = exceeded(missing[0], weights[0], np.array([0.5, BAD_YEAR]))
    if party.kind == "hydropower":
        usual, bad = exceeded(totals[0], weights[0], np.array([0.5, 1 - BAD_YEAR]))
    elif party.kind == "water":
        usual, bad = asked - usual, asked - bad
    return Lot(
        name=party.name,
        kind=party.kind,
        asked=asked,
        expected=expected,
        reliability=float(np.clip(1 - risk[0], 0, 1)),
        required=party.reliability,
        met=bool(within(risk, 1 - party.reliability)[0]),
        shortage=exceeded(missing[0], weights[0], EXCEEDANCES),
        benefit=float(judge.benefit(number)[0]),
        by_peaks=party.kind == "flood" and judge.spaces is not None,
        season_risk=season_risk,
        usual=float(usual),
        bad=float(bad),
        short_years=float(risk[0] if party.kind == "flood" else min(weights[0] @ (missing[0] > 0), 1)),
        receipts=received,
    )


def allocate(study: Study, progress: Progress = silent) -> list[Lot]:
    """The lot of each of the study's parties."""
    plan = shared_plan(study)
    balance = shared_balance(plan)
    judge, lots = Judge(plan, balance, run_design(plan, balance)), []
    received = receipts(study.allocation, stage_years(judge.run, len(study.rules.stages)))[0]
    for number, season_risk in enumerate(_season_risks(judge)):
        progress(number / len(balance.parties))
        lots.append(_lot(judge, number, float(received[number]), season_risk))
    return lots
