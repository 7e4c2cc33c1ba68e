"""The release rule with several parties: who is cut back, and who is served first."""

from dataclasses import dataclass

import numpy as np

from core.balance import Balance, Forcing, Step
from core.dam.floods import Floods
from core.economics.parties import Party
from core.model import Array
from core.rules.release import StageNumber, by_stage
from core.rules.settings import DroughtStage


def kept_by_party(stages: tuple[DroughtStage, ...], claims: Array) -> Array:
    """The share of each claim (designs, parties; Mm3 a year) that is served in no stage and in each.

    A cut of the whole demand takes the same share from everyone.
    """
    kept = np.ones((*claims.shape, len(stages) + 1))
    for number, stage in enumerate(stages, 1):
        if stage.party_cuts:
            kept[:, :, number] -= np.transpose(
                [cut.share_of(each) for cut, each in zip(stage.party_cuts, claims.T, strict=False)]
            )
        else:
            kept[:, :, number] -= stage.cut.share_of(claims.sum(axis=1, keepdims=True))
    return kept


@dataclass(frozen=True, kw_only=True)
class SharedBalance(Balance):
    parties: tuple[Party, ...]
    claims: Array  # Mm3 a year, (designs, parties, 1)
    kept: Array  # of each claim, (designs, parties, stages + 1)
    floods: Floods | None  # where a flood interest can be judged by peaks, and not just by mean outflows
    patterns: Array  # (parties, periods), each row adding up to one

    @property
    def level_blind(self) -> bool:
        return False

    @property
    def cuts_back(self) -> bool:
        return super().cuts_back or any(party.cutback_level for party in self.parties)

    def asked(self, period: int, party: int) -> Array:
        return self.claims[:, party : party + 1] * self.patterns[party, period]

    def allowed(self, period: int, party: int, storage: Array, stage: StageNumber) -> Array:
        """The claim, less the deeper of its cut in the stage and its own cut-back at the period's starting storage."""
        own, kept = self.parties[party], self.kept[:, party]
        share = by_stage(kept, stage) if (kept < 1).any() else 1.0
        if own.cutback_level:
            share = np.minimum(share, 1 - own.cutback * (storage < own.cutback_level * self.capacity))
        return self.asked(period, party) * share

    def step(self, period: int, storage: Array, forcing: Forcing, stage: StageNumber = None) -> Step:
        stage, everyone = self.stage(period, storage, stage), range(len(self.parties))
        asked = sum((self.asked(period, party) for party in everyone), np.zeros(1)) * forcing.duration
        allowed = sum((self.allowed(period, party, storage, stage) for party in everyone), np.zeros(1))
        return self.route(period, storage, forcing, asked, allowed * forcing.duration, stage)

    def allowances(self, step: Step) -> list[Array]:
        """Mm3 for each party in a whole period, after its cuts."""
        return [self.allowed(step.period, number, step.start, step.stage) for number in range(len(self.parties))]

    def deliveries(self, step: Step, allowances: list[Array] | None = None) -> list[Array]:
        """Mm3 for each party. Higher priority is served first, and equals lose the same share."""
        served, left, whole = [step.release] * len(self.parties), step.release, allowances or self.allowances(step)
        for priority in sorted({party.priority for party in self.parties}):
            allowed = {n: whole[n] * step.duration for n, p in enumerate(self.parties) if p.priority == priority}
            together = sum(allowed.values())
            taken = np.minimum(left, together)
            share, left = taken / np.maximum(together, 1e-300), left - taken
            for number, volume in allowed.items():
                served[number] = volume * share
        return served
