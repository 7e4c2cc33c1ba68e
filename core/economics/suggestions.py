"""Deals that the tool suggests. Each is checked, as rounded, by `allocate`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from core.economics.allocation import Lot, allocate
from core.economics.deal_search import Climb, Goal, Region
from core.economics.levers import three_digits
from core.economics.parties import MAX_PAYMENTS, Allocation, Payment
from core.economics.payments import stage_years
from core.economics.regions import as_it_stands, asked_for, by_reliability, of_use
from core.economics.settlement import resized, settle
from core.economics.sharing import shared_balance, shared_plan
from core.economics.solvers import equal_cut, in_the_way
from core.engine import run_design
from core.errors import InputError
from core.model import Array, Mask
from core.rules.settings import DroughtPlan
from core.run import Progress, part, silent
from core.study import Study

Aim = Literal["equal_cut", "fair", "most_worth", "improve"]

_HEATS, _SEMIFINALS, _FINALS = 3, 1, 3  # rounds of the search: for every region, for the best, and on the full chain
_MOST_ROUNDS = 7  # of a climb that is still rising
_CONVERGED = 5e-4  # of the score
_FAMILIAR = 0.003  # the score that is given up to keep the package's own shape
_WORTHWHILE = 1e-4  # of the total benefit: a smaller gain is no improvement
_CHECKS = 4  # how many of a search's best deals `allocate` may turn down


@dataclass(frozen=True)
class Suggestion:
    """`allocation` and `plan` are None where there is no such deal, or nothing to change."""

    allocation: Allocation | None = None
    plan: DroughtPlan | None = None
    obstacles: tuple[int, ...] = ()  # the parties, from 0, whose requirements stand in the way
    reason: str = ""  # why there is none, or a warning about the deal, as a plain sentence


def obstacle_sentence(study: Study, what: str, obstacles: Sequence[int]) -> str:
    """`what` cannot be done, followed by whose requirements are in the way."""
    names = [study.allocation.parties[number].name for number in obstacles]
    if len(names) > 1:
        return f"{what}: the requirements of {', '.join(names[:-1])} and {names[-1]} are in the way."
    return f"{what}: the requirement of {names[0]} is in the way." if names else f"{what}."


def _blocked(study: Study, what: str, obstacles: Sequence[int]) -> Suggestion:
    return Suggestion(obstacles=tuple(obstacles), reason=obstacle_sentence(study, what, obstacles))


def _offer(deal: Study, study: Study, unchanged: str, reason: str = "") -> Suggestion:
    if (deal.allocation, deal.rules.plan) == (study.allocation, study.rules.plan):
        return Suggestion(reason=unchanged)
    return Suggestion(deal.allocation, deal.rules.plan, reason=reason)


def _paying(study: Study, payments: tuple[Payment, ...]) -> Study:
    return study.but(allocation=study.allocation.but(payments=payments))


def _column(lots: list[Lot], name: str) -> Array:
    return np.array([getattr(lot, name) for lot in lots], dtype=float)


def _received(lots: list[Lot]) -> Array:
    """Mm3 or GWh a year."""
    return np.array([0 if lot.kind == "flood" else lot.expected for lot in lots], dtype=float)


def _priced(study: Study) -> Mask:
    values = [party.value for party in study.allocation.parties]
    return np.array([any(price for _, price in each) if isinstance(each, tuple) else each > 0 for each in values])


def _not_for_sale(study: Study) -> Mask:
    """The users of water who have put no price on it."""
    return ~_priced(study) & np.array([each.kind == "water" and each.volume > 0 for each in study.allocation.parties])


def _allowed(study: Study) -> Array:
    return np.array([1 - party.reliability for party in study.allocation.parties])


def _equal_cut(study: Study, progress: Progress) -> Suggestion:
    cut, parties = equal_cut(study, part(progress, 0, 0.8)), study.allocation.parties
    if cut == 0:
        return Suggestion(reason="No cut is needed: every requirement is met.")
    if cut < 0.999:
        exact = np.array([party.claim for party in parties]) * (1 - cut)
        # Rounding down can miss a requirement that needs the release; more digits are the last resort.
        for claims in (three_digits(exact), three_digits(exact, down=True), exact):
            less = [each.but(volume=v) if each.claim else each for each, v in zip(parties, claims, strict=True)]
            deal = study.but(allocation=study.allocation.but(parties=less, payments=()))
            if all(lot.met for lot in allocate(deal)):
                return Suggestion(deal.allocation, deal.rules.plan)
    return _blocked(study, "No equal cut meets every requirement", in_the_way(study))


def _rounds(climbs: list[Climb], count: int, progress: Progress) -> None:
    for number in range(count * len(climbs)):
        progress(number / (count * len(climbs)))
        climbs[number % len(climbs)].advance()


def _converge(climb: Climb, progress: Progress) -> None:
    """Go on until two rounds in a row have added next to nothing."""
    merits = [climb.best.merit]
    while len(merits) <= _MOST_ROUNDS and (len(merits) < 3 or merits[-1] - merits[-3] >= _CONVERGED):
        progress(len(merits) / (_MOST_ROUNDS + 1))
        climb.advance()
        merits.append(climb.best.merit)


def _best_deals(climb: Climb) -> Iterator[Study]:
    """The best first, of those that met the goal's limits."""
    points = {point.row.tobytes(): point for point in climb.found if not point.unmet.any()}
    for point in sorted(points.values(), key=lambda point: -point.score)[:_CHECKS]:
        yield climb.region.levers.deal(point.row)


def _search(study: Study, most: Array, movers: Mask, goal: Goal, progress: Progress) -> tuple[Study, list[Lot]] | Mask:
    """The best deal that meets every requirement, with its lots; or else the parties that the nearest one fails."""
    regions = [as_it_stands(study, most, movers), by_reliability(study, most, movers, staged=False)]
    regions[1:1] = [by_reliability(study, most, movers, staged=True)] if study.rules.stages else []
    climbs = [Climb(region, goal, coarse=True) for region in regions]
    _rounds(climbs, _HEATS, part(progress, 0, 0.5))
    ranked = sorted(enumerate(climbs), key=lambda each: _FAMILIAR * each[0] - each[1].best.merit)
    for number, (_, climb) in enumerate(ranked):
        share = part(progress, 1 - 0.5 ** (number + 1), 1 - 0.5 ** (number + 2))
        _rounds([climb], _SEMIFINALS, part(share, 0, 0.3))
        climb.sharpen()
        _rounds([climb], _FINALS if goal.entitled is not None else 1, part(share, 0.3, 0.6))
        if goal.entitled is None:
            _converge(climb, part(share, 0.6, 0.8))
        if climb.best.unmet.any():
            _rounds([climb], _FINALS, part(share, 0.8, 1))
        for deal in _best_deals(climb):
            lots = allocate(deal)
            if all(lot.met for lot in lots):
                return deal, lots
    return max(climbs, key=lambda climb: climb.best.merit).best.unmet


def _no_deal_found(study: Study, unmet: Mask) -> Suggestion:
    return _blocked(study, "No deal was found that meets every requirement", np.flatnonzero(unmet).tolist())


def _fair(study: Study, no_deal: Study, progress: Progress) -> Suggestion:
    before, count = allocate(no_deal), len(study.allocation.parties)
    opening = no_deal.allocation.parties
    terms = ("volume", "priority", "cutback_level", "cutback", "pool")
    parties = [
        party.but(**{name: getattr(old, name) for name in terms})
        for party, old in zip(study.allocation.parties, opening, strict=True)
    ]
    # It starts from the opening position, so that it does not depend on whose package is in view.
    start = study.but(
        allocation=study.allocation.but(parties=parties, payments=()), rules=study.rules.but(plan=no_deal.rules.plan)
    )
    if all(lot.met for lot in (before if start == no_deal else allocate(start))):
        return Suggestion(reason="Every requirement is met without a deal, so nobody has to give anything up.")
    goal = Goal(_allowed(study), np.zeros(count), entitled=_received(before))
    found = _search(start, asked_for(start, no_deal), np.ones(count, dtype=bool), goal, progress)
    if not isinstance(found, tuple):
        return _no_deal_found(study, found)
    return _offer(found[0], study, "This is already the fair deal.")


def _most_worth(study: Study, no_deal: Study, progress: Progress) -> Suggestion:
    priced, before = _priced(study), allocate(no_deal)
    if not priced.any():
        return Suggestion(reason="No party has put a value on its water, so no deal is worth more than another.")
    worth, most = float(np.abs(_column(before, "benefit")).sum()) or 1.0, of_use(study, no_deal)
    # Claims with no price are cut only where no deal could be had otherwise, and then as in the fair deal.
    unpriced = _not_for_sale(study)
    found = _search(study, most, ~unpriced, Goal(_allowed(study), 0 * most, worth), part(progress, 0, 0.8))
    if not isinstance(found, tuple) and unpriced.any():
        fair = _fair(study, no_deal, part(progress, 0.8, 0.9))
        if fair.allocation and fair.plan:
            start = study.but(allocation=fair.allocation, rules=study.rules.but(plan=fair.plan))
            found = _search(start, most, ~unpriced, Goal(_allowed(study), 0 * most, worth), part(progress, 0.9, 1))
    if not isinstance(found, tuple):
        return _no_deal_found(study, found)
    deal, lots = found
    gains = _column(lots, "benefit") - _column(before, "net")
    # Whatever a party with no price was paid under no deal, it keeps.
    deal = _paying(deal, settle(priced * gains.sum() / priced.sum() - gains))
    loss = "Meeting every requirement is worth less in all than no deal, so the payments share the loss equally."
    return _offer(deal, study, "No deal was found that is worth more.", loss if gains.sum() < -1e-9 * worth else "")


def _harmless(before: list[Lot], after: list[Lot], priced: Mask) -> bool:
    """Whether nobody is worse off."""
    return all(
        new.net >= old.net - 1e-12
        and (new.met if old.met else True)
        and ((old.met and has_price) or new.reliability >= old.reliability - 1e-11)
        and (has_price or old.kind == "flood" or new.expected >= old.expected * (1 - 1e-12))
        for old, new, has_price in zip(before, after, priced, strict=True)
    )


def _shared_out(study: Study, before: list[Lot], deal: Study, worth: float) -> Study | None:
    """The deal with the package's payments resized, if it then harms nobody and is worth the change."""
    payments, priced, lots = study.allocation.payments, _priced(study), allocate(deal)
    gains = _column(lots, "benefit") - _column(before, "net")
    if gains.sum() < _WORTHWHILE * worth:
        return None
    plan = shared_plan(deal)
    years = stage_years(run_design(plan, shared_balance(plan)), len(deal.rules.stages))
    # Others keep what they gain by the way, unless most of the gain is theirs.
    sharers = _in_payments(study) | (gains < -1e-12)
    if gains[sharers].sum() < gains.sum() / 3:
        sharers |= gains > 0.1 * gains.sum() / len(gains)
    # Where the payer has become the one who gives up water, its payment cannot stay.
    for kept in dict.fromkeys([payments, ()]):
        shares = resized(kept, years[0], gains, sharers)
        if len(shares) <= MAX_PAYMENTS and _harmless(before, allocate(paying := _paying(deal, shares)), priced):
            return paying
    return None


def _in_payments(study: Study) -> Mask:
    numbers = [number for each in study.allocation.payments for number in (each.payer, each.payee)]
    return np.isin(np.arange(len(study.allocation.parties)), numbers)


def _improve(study: Study, no_deal: Study, progress: Progress) -> Suggestion:
    priced, before = _priced(study), allocate(study)
    if not priced.any():
        return Suggestion(reason="No party has put a value on its water, so there is no gain to share.")
    risks, worth = 1 - _column(before, "reliability"), float(np.abs(_column(before, "benefit")).sum()) or 1.0
    goal = Goal(np.where(priced, np.maximum(risks, _allowed(study)), risks), _received(before) * ~priced, worth)
    asked, everyone = asked_for(study, no_deal), ~_not_for_sale(study)
    dealers = _in_payments(study) & everyone

    def attempt(regions: list[Region], report: Progress) -> Study | None:
        climbs = [Climb(region, goal, coarse=False, radius=0.25) for region in regions]
        _rounds(climbs, _HEATS - 1, part(report, 0, 0.4))
        ranked = sorted(enumerate(climbs), key=lambda each: _FAMILIAR * each[0] - each[1].best.merit)
        for place, (_, climb) in enumerate(ranked):
            _converge(climb, part(report, 0.4 + 0.3 * place, 0.7 + 0.3 * place))
            if climb.best.merit * worth >= _column(before, "benefit").sum() + _WORTHWHILE * worth:
                for deal in _best_deals(climb):
                    if shared := _shared_out(study, before, deal, worth):
                        return shared
        return None

    # Those who pay each other settle it among themselves if they can. Only as a last resort does a claim grow.
    circles = [dealers, everyone] if dealers.any() and (dealers != everyone).any() else [everyone]
    deal = attempt([as_it_stands(study, asked, each, near=True) for each in circles], part(progress, 0, 0.7))
    if deal is None and ((most := of_use(study, no_deal)) > asked).any():
        deal = attempt([as_it_stands(study, most, everyone, near=True)], part(progress, 0.7, 1))
    if deal is None:
        return Suggestion(reason="No version was found that is better for some and worse for nobody.")
    return Suggestion(deal.allocation, deal.rules.plan)


def suggest(study: Study, no_deal: Study, aim: Aim, progress: Progress = silent) -> Suggestion:
    """`study` holds the package in view, and `no_deal` the opening position, with the same parties and values."""
    if len(study.allocation.parties) != len(no_deal.allocation.parties):
        raise InputError("The package and the opening position must have the same parties.", "parties")
    shared_plan(study)
    if aim == "equal_cut":
        return _equal_cut(study, progress)
    return {"fair": _fair, "most_worth": _most_worth, "improve": _improve}[aim](study, no_deal, progress)
