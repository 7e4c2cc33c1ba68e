"""A river's floods, and what empty space does to them.

Annual peaks follow Gumbel's distribution, and a flood's volume is a power of its peak. A flood that finds the space e
empty leaves with the peak Q max(0, 1 - e / V) (Marone's rule). Its size and the space are taken as independent, but
each period of the year counts by its share of the floods.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from core.balance import Balance, Step
from core.dam.settings import MIN_PEAKS
from core.errors import InputError
from core.model import Array, Index
from core.records.gaps import fill_gaps
from core.records.record import MM3_PER_M3S_DAY
from core.records.years import Inflow, Years
from core.run import Run
from core.study import Study

USUAL_HOURS = 48.0
# A recorded flood lasts while the flow stays above this share of its peak, and at most so many days on each side.
_EDGE, _LONGEST_SIDE = 0.25, 30
_REDUCED = np.linspace(-2.6, 18, 1000)  # Gumbel's variate


def has_flood_data(study: Study) -> bool:
    return bool(study.dam.peaks) or (study.record.step == "daily" and len(_recorded(study)[0]) >= MIN_PEAKS)


def _recorded(study: Study) -> tuple[Array, Array, Index]:
    """Each complete year's largest daily flow (m3/s at the dam), that flood's volume (Mm3) and its month from 0."""
    record = study.record
    years = Inflow.of(record, study.catchment).years(study.catchment.year_start)
    # The year turns in the driest month, so that no flood counts twice.
    driest = (years.first_month - 1 + int(years.volumes.mean(axis=0).argmin())) % 12
    years = Inflow.of(record, study.catchment).cut(driest + 1)
    flows = np.nan_to_num(fill_gaps(record, study.catchment.longest_gap)) * study.catchment.factor
    months = (years.labels[:, None] + [0, 1] - 1970) * 12 + driest
    bounds = (months.astype("datetime64[M]").astype("datetime64[D]") - record.dates[0]).astype(int)
    days = np.array([first + flows[first:last].argmax() for first, last in bounds], dtype=int)
    days, volumes = days[flows[days] > 0], []
    for day in days:
        sides = flows[day + 1 : day + 1 + _LONGEST_SIDE], flows[max(day - _LONGEST_SIDE, 0) : day][::-1]
        volumes.append(flows[day] + sum(side @ np.cumprod(side > _EDGE * flows[day]) for side in sides))
    return flows[days], np.array(volumes) * MM3_PER_M3S_DAY, record.dates[days].astype("datetime64[M]").astype(int) % 12


@dataclass(frozen=True)
class Floods:
    """Flows are m3/s and volumes Mm3."""

    peaks: Array
    volumes: Array | None
    from_daily_means: bool
    location: float
    scale: float
    coefficient: float
    exponent: float
    months: Array  # the share of floods in each, from January

    @classmethod
    def of(cls, study: Study) -> "Floods":
        if (floods := cls.if_known(study)) is None:
            raise InputError(f"Floods need {MIN_PEAKS} years of daily flows, or annual peaks of your own.", "peaks")
        return floods

    @classmethod
    def if_known(cls, study: Study) -> "Floods | None":
        dam, daily = study.dam, study.record.step == "daily"
        peaks, volumes, months = _recorded(study) if daily else (np.zeros(0), np.zeros(0), np.zeros(0, dtype=int))
        if not dam.peaks and len(peaks) < MIN_PEAKS:
            return None
        related = (np.array(dam.peaks), np.array(dam.flood_volumes)) if dam.flood_volumes else (peaks, volumes)
        if dam.flood_volumes or (dam.flood_hours is None and not dam.peaks):
            logs = np.log(related)
            # A relation that falls, or soars, is noise: a larger flood must stay the harder one to hold.
            exponent = float(np.clip(np.polyfit(logs[0], logs[1], 1)[0], 0.3, 2)) if np.ptp(logs[0]) > 1e-9 else 1.0
            coefficient, shown = float(np.exp(np.mean(logs[1] - exponent * logs[0]))), related[1]
        else:
            coefficient, exponent, shown = (dam.flood_hours or USUAL_HOURS) * 3600 / 2e6, 1.0, None
        peaks = np.array(dam.peaks) if dam.peaks else peaks
        ordered = np.sort(peaks)
        # By L-moments, which one great flood sways less than it does the variance.
        scale = max(float(np.linspace(-1, 1, len(peaks)) @ ordered / len(peaks) / np.log(2)), 1e-6 * ordered[-1])
        shares = np.bincount(months, minlength=12) / len(months) if len(months) >= MIN_PEAKS else np.full(12, 1 / 12)
        return cls(
            peaks,
            shown,
            not dam.peaks,
            float(peaks.mean() - np.euler_gamma * scale),
            scale,
            coefficient,
            exponent,
            shares,
        )

    def peak(self, exceedance: ArrayLike) -> Array:
        return np.maximum(self.location - self.scale * np.log(-np.log1p(-np.asarray(exceedance, dtype=float))), 0)

    def exceedance(self, peak: ArrayLike) -> Array:
        return -np.expm1(-np.exp(np.minimum((self.location - np.asarray(peak, dtype=float)) / self.scale, 50)))

    def volume(self, peak: ArrayLike) -> Array:
        return self.coefficient * np.asarray(peak, dtype=float) ** self.exponent

    @cached_property
    def _sizes(self) -> Array:
        return np.maximum(self.location + self.scale * _REDUCED, 1e-9)

    def passes(self, limit: float, empty: Array) -> Array:
        """The yearly chance that the outflow peaks above `limit`, for each empty space."""
        sizes = np.concatenate([[limit], self._sizes[self._sizes > limit]])
        held = self.volume(sizes) * (1 - limit / np.maximum(sizes, 1e-30))
        return self.exceedance(np.interp(empty, held, sizes, right=np.inf))

    def excess(self, limit: float, empty: Array) -> tuple[Array, Array]:
        """A weighted sample of the year's volume above `limit`, (spaces, floods), for triangular outflows."""
        edges = self._sizes[::8]
        sizes, chances = (edges[1:] + edges[:-1]) / 2, -np.diff(self.exceedance(edges))
        left = np.maximum(self.volume(sizes) - empty[:, None], 0)
        peaks = sizes * left / self.volume(sizes)
        return left * np.maximum(1 - limit / np.maximum(peaks, 1e-30), 0) ** 2, chances


def empty_space(balance: Balance, step: Step) -> Array:
    return balance.capacity - balance.standing(step)


@dataclass(frozen=True)
class Spaces:
    """The empty space that a flood finds, for a batch of designs: values in Mm3 and their chances, (designs, bins)."""

    floods: Floods
    values: Array
    chances: Array

    @classmethod
    def of(cls, floods: Floods, years: Years, balance: Balance, run: Run) -> "Spaces":
        return cls(
            floods,
            *run.binned(lambda step: empty_space(balance, step), balance.capacity, years.by_period(floods.months)),
        )

    def risk(self, limit: float) -> Array:
        """The yearly chance of an outflow peak above `limit` m3/s."""
        return (self.floods.passes(limit, self.values) * self.chances).sum(axis=1)

    def peaks(self, exceedances: ArrayLike) -> Array:
        """The outflow peak (m3/s) with each yearly chance, (designs, chances)."""
        chances = np.atleast_1d(np.asarray(exceedances, dtype=float))
        limits = np.linspace(float(self.floods.peak(chances.min())) * 1.01, 0, 120)
        risks = np.log(np.maximum([self.risk(limit) for limit in limits], 1e-300)).T
        return np.array([np.interp(np.log(chances), row, limits, right=0) for row in risks])
