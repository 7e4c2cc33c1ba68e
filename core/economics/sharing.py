"""A study's parties in the water balance, and what each gets from it."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from core.balance import ROUNDING, Step
from core.dam.floods import Floods, Spaces
from core.economics.parties import Party
from core.errors import InputError
from core.model import Array, Mask
from core.plan import Plan
from core.power.designs import period_energies
from core.power.turbines import check_plant, turbine_flow_of
from core.records.record import MM3_PER_M3S_DAY
from core.rules.claims import SharedBalance, kept_by_party
from core.run import Run, exceeded
from core.study import Study


def shared_plan(study: Study) -> Plan:
    """The parties' claims stand in for the study's demand, and the plant follows their releases."""
    if not study.allocation.parties:
        raise InputError("The study has no parties yet. Add one.", "parties")
    if any(party.kind == "hydropower" for party in study.allocation.parties):
        check_plant(study)
    plant = study.plant.but(operation="secondary-overflow") if study.plant.primary else study.plant
    pool = max((party.pool for party in study.allocation.parties if party.kind == "flood"), default=0)
    reservoir = study.reservoir.but(flood_pool=tuple(max(each, pool) for each in study.reservoir.flood_pool))
    return Plan.of(study.but(demand=study.demand.but(factors=()), plant=plant, reservoir=reservoir))


def shared_balance(plan: Plan, claims: ArrayLike | None = None, capacity: ArrayLike | None = None) -> SharedBalance:
    """`claims` is (designs, parties) in Mm3 a year; by default the parties' own."""
    parties = plan.study.allocation.parties
    volumes = np.atleast_2d(np.asarray([party.claim for party in parties] if claims is None else claims, dtype=float))
    water = plan.balance(capacity, volumes.sum(axis=1))
    volumes = np.broadcast_to(volumes, (len(water), len(parties)))
    return SharedBalance(
        **water.parts(),
        parties=parties,
        floods=Floods.if_known(plan.study) if any(p.kind == "flood" for p in parties) else None,
        claims=volumes[:, :, None],
        kept=kept_by_party(plan.study.rules.stages, volumes),
        patterns=np.array([plan.years.by_period(party.pattern) / sum(party.pattern) for party in parties]),
    )


def worth(party: Party, amount: Any, share: float = 1.0) -> Any:
    """The value in millions of `amount`, within a stretch that holds `share` of the year's tiers."""
    if not isinstance(party.value, tuple):
        return party.value * amount
    ends, prices = np.array(party.value).T
    ends = np.concatenate([[0], ends * share])
    beyond = prices[-1] * np.maximum(amount - ends[-1], 0) if party.kind == "flood" else 0
    return np.interp(amount, ends, np.concatenate([[0], np.cumsum(np.diff(ends) * prices)])) + beyond


@dataclass(frozen=True)
class Judge:
    """Reads each party's lot from the long run of a batch of designs."""

    plan: Plan
    balance: SharedBalance
    run: Run

    @cached_property
    def allowances(self) -> list[list[Array]]:
        """By period, then by party."""
        return [self.balance.allowances(step) for step in self.run.steps]

    @cached_property
    def delivered(self) -> list[list[Array]]:
        """By period, then by party."""
        return list(map(self.balance.deliveries, self.run.steps, self.allowances))

    @cached_property
    def energy(self) -> tuple[Array, Array]:
        """A weighted sample of the year's GWh."""
        return self.run.year_totals(
            period_energies(self.plan, self.balance, self.run, turbine_flow_of(self.plan.study))
        )

    @cached_property
    def spaces(self) -> Spaces | None:
        floods = self.balance.floods
        return None if floods is None else Spaces.of(floods, self.plan.years, self.balance, self.run)

    @cached_property
    def _highest_outflow(self) -> float:
        return max(float(self.outflow(step).max()) for step in self.run.steps)

    def passed_for_long(self, number: int) -> bool:
        """Whether a whole period's mean outflow can pass a flood interest's limit, which no empty space prevents."""
        return self._highest_outflow > self.balance.parties[number].flow_limit

    def flood_excess(self, number: int) -> tuple[Array, Array]:
        """A weighted sample, for each design, of the year's Mm3 above a flood interest's limit.

        It is that of the year's largest flood or that of the periods' means, whichever is more on average.
        """
        samples = []
        if self.spaces is not None:
            floods, designs = self.spaces.floods, len(self.balance)
            volumes, chances = floods.excess(self.balance.parties[number].flow_limit, self.spaces.values.ravel())
            samples.append((volumes.reshape(designs, -1), np.outer(self.spaces.chances, chances).reshape(designs, -1)))
        if self.spaces is None or self.passed_for_long(number):
            samples.append(self.run.year_totals([self.excess(number, step) for step in self.run.steps]))
        if len(samples) == 1:
            return samples[0]
        larger = np.argmax([(volumes * chances).sum(axis=1) for volumes, chances in samples], axis=0)[:, None]
        weights = [chances * (larger == place) for place, (_, chances) in enumerate(samples)]
        return np.hstack([volumes for volumes, _ in samples]), np.hstack(weights)

    def outflow(self, step: Step) -> Array:
        """m3/s, as a mean over the period."""
        return step.outflow / (self.plan.years.days[step.period] * step.duration * MM3_PER_M3S_DAY)

    def fails(self, number: int, step: Step, delivered: Array | None = None) -> Mask:
        party = self.balance.parties[number]
        if party.kind == "flood":
            return self.outflow(step) > party.flow_limit * (1 + ROUNDING)
        delivered = self.balance.deliveries(step)[number] if delivered is None else delivered
        balance = self.balance
        due = balance.asked(step.period, number)
        if not step.count_cuts:
            due = balance.allowed(step.period, number, step.start, step.stage)
        return delivered < due * step.duration - ROUNDING * step.demand

    def chance(self, event: Any, among: Mask | slice = slice(None)) -> Array:
        """Of an event, counted as the allocation's measure says: in years, or `among` some periods."""
        if self.plan.study.allocation.measure == "annual":
            return self.run.chance_in_year(event)
        return self.run.by_period(event)[:, among].mean(axis=1)

    def risk(self, number: int) -> Array:
        party = self.balance.parties[number]
        if party.kind == "hydropower":
            totals, weights = self.energy
            return ((totals < party.energy * (1 - ROUNDING)) * weights).sum(axis=1)
        if party.kind == "flood" and self.spaces:
            lasting = self.run.chance_in_year(partial(self.fails, number)) if self.passed_for_long(number) else 0
            return np.clip(np.maximum(self.spaces.risk(party.flow_limit), lasting), 0, 1)
        # A month in which a party asks for nothing does not count as one in which it was served.
        among = slice(None) if party.kind == "flood" else self.balance.patterns[number] > 0
        return np.clip(
            self.chance(lambda step: self.fails(number, step, self.delivered[step.period][number]), among), 0, 1
        )

    def firm_energy(self, reliability: float) -> Array:
        return np.array([exceeded(*pair, np.array(reliability)) for pair in zip(*self.energy, strict=True)])

    def benefit(self, number: int) -> Array:
        """Millions a year; for a flood interest, the damage as a negative number."""
        party, shares = self.balance.parties[number], self.balance.patterns[number]
        if party.kind == "hydropower":
            return (worth(party, self.energy[0]) * self.energy[1]).sum(axis=1)
        if party.kind == "flood":
            volumes, chances = self.flood_excess(number)
            return -(worth(party, volumes) * chances).sum(axis=1)
        return self.run.yearly(lambda step: worth(party, self.delivered[step.period][number], shares[step.period]))

    def excess(self, number: int, step: Step) -> Array:
        """Mm3 above a flood interest's limit."""
        over = np.maximum(self.outflow(step) - self.balance.parties[number].flow_limit, 0)
        return over * (self.plan.years.days[step.period] * MM3_PER_M3S_DAY)
