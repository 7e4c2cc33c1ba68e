"""Studies to bargain over."""

from itertools import product
from typing import get_args

import numpy as np

from core.economics.allocation import allocate
from core.economics.parties import Allocation, Party, Payment
from core.economics.sharing import Judge, shared_plan
from core.economics.solvers import judged
from core.economics.suggestions import Aim, Suggestion, suggest
from core.examples import example
from core.model import PATTERNS, Array
from core.rules.settings import Cut, Rules, simple_plan
from core.search import within
from core.study import Study

AIMS: tuple[Aim, ...] = get_args(Aim)


def with_stage_deal(study: Study, payer: int = 0, payee: int = 3) -> tuple[Study, Study]:
    """A package in which the payee gives up water in stage 2 for a payment in those years, and its opening position."""

    def cuts(share: float) -> list[Cut]:
        return [Cut()] * payee + [Cut(value=share)]

    plan = simple_plan((0.5, 0), (0.4, 0)).with_stage(0, party_cuts=cuts(0.1)).with_stage(1, party_cuts=cuts(0.1))
    no_deal = study.but(rules=study.rules.but(plan=plan))
    package = no_deal.but(
        rules=no_deal.rules.but(plan=plan.with_stage(1, party_cuts=cuts(0.9))),
        allocation=study.allocation.but(payments=[Payment(payer=payer, payee=payee, amount=0.5, stage=2)]),
    )
    return package, no_deal


def taken(study: Study, suggestion: Suggestion) -> Study:
    assert suggestion.allocation, suggestion.reason
    return study.but(allocation=suggestion.allocation, rules=study.rules.but(plan=suggestion.plan))


def three_parties(seed: int) -> Study:
    """Users with random claims, requirements and prices, who ask too much of Flat Brook. Odd seeds replay it."""
    random, study = np.random.default_rng(seed), example("flat-brook")
    volumes = (random.dirichlet([5, 5, 5]) * random.uniform(75, 95)).round(1)
    parties = [
        Party(
            name=name,
            volume=volume,
            pattern=PATTERNS[pattern],
            priority=int(random.integers(1, 4)),
            reliability=random.choice(needs),
            value=((volume / 2, price), (volume, price * random.uniform(0.3, 0.9))),
        )
        for name, volume, pattern, needs, price in zip(
            ("Town", "Works", "Farms"),
            volumes,
            ("town", "even", "irrigation"),
            ((0.95, 0.98), (0.85, 0.9), (0.6, 0.75)),
            random.uniform(0.1, 1, 3),
            strict=True,
        )
    ]
    return study.but(
        allocation=Allocation(parties=tuple(parties)),
        rules=Rules(),
        method=study.method.but(name="replay" if seed % 2 else "gould"),
    )


def brute_force(studies: list[Study], claims: Array) -> tuple[Array, Array, Array]:
    """Benefit, water and risk (deals, parties) for every row of `claims` under the terms of each study.

    It runs the study's own balance, and none of the search's code.
    """

    def read(judge: Judge) -> Array:
        water = [judge.run.yearly(lambda step, n=n: judge.delivered[step.period][n]) for n in range(3)]
        benefit, risk = ([each(n) for n in range(3)] for each in (judge.benefit, judge.risk))
        return np.transpose([benefit, water, risk], (2, 0, 1))

    benefit, water, risk = np.concatenate([judged(shared_plan(each), claims, read) for each in studies]).swapaxes(0, 1)
    return benefit, water, risk


def _cutting_the_last(study: Study, shares: tuple[float, ...]) -> Study:
    stages = [
        stage.but(party_cuts=[Cut(), Cut(), Cut(value=share)])
        for stage, share in zip(study.rules.stages, shares, strict=True)
    ]
    return study.with_rules(plan=study.rules.plan.but(stages=stages))


def _ranked(study: Study, level: float, share: float) -> Study:
    """Served in the order of their requirements, with a cut-back for the last."""
    town, works, farms = (each.but(priority=n) for n, each in enumerate(study.allocation.parties, 1))
    return study.but(
        allocation=study.allocation.but(parties=(town, works, farms.but(cutback_level=level, cutback=share)))
    )


def against_brute_force(seed: int, steps: int, cutbacks: Array, cuts: Array | None = None) -> dict[str, float]:
    """What each suggestion reaches, as a share of the best on a grid of `steps` claims a party.

    `cutbacks` are the last party's (level, share). Given its `cuts` in two stages to try as well, the package is one
    in which it is paid for a deep cut in the second. "gain" is what improving adds to the package.
    """
    study, no_deal = (three_parties(seed),) * 2 if cuts is None else with_stage_deal(three_parties(seed), 0, 2)
    before, had = allocate(study), np.array([lot.expected for lot in allocate(no_deal)])
    claims, allowed = np.array([[each.claim, 1 - each.reliability] for each in study.allocation.parties]).T
    risked, worth = np.array([1 - lot.reliability for lot in before]), sum(lot.net for lot in before)
    grid = np.array(list(product(np.linspace(0, 1, steps) ** 0.6, repeat=3))) * claims
    own = brute_force([study, *(_cutting_the_last(study, each) for each in ([] if cuts is None else cuts))], grid)
    ranked = brute_force([_ranked(no_deal, *each) for each in cutbacks], grid)
    benefit, water, risk = map(np.concatenate, zip(own, ranked, strict=True))
    met, harmless = within(risk, allowed).all(axis=1), within(own[2], np.maximum(allowed, risked)).all(axis=1)
    shares = np.linspace(0, 1, 201)
    equal = within(brute_force([study], shares[:, None] * claims)[2], allowed).all(axis=1)
    found = {aim: suggest(study, no_deal, aim) for aim in AIMS}
    lots = {aim: allocate(taken(study, each)) if each.allocation else before for aim, each in found.items()}
    assert all(lot.met for aim in AIMS[:3] for lot in lots[aim])
    improved, best = sum(lot.net for lot in lots["improve"]), own[0].sum(axis=1)[harmless].max()
    return {
        "equal_cut": sum(lot.asked for lot in lots["equal_cut"]) / claims.sum() / shares[equal].max(),
        "fair": min(np.array([lot.expected for lot in lots["fair"]]) / had) / (water / had).min(axis=1)[met].max(),
        "most_worth": sum(lot.net for lot in lots["most_worth"]) / benefit.sum(axis=1)[met].max(),
        "improve": improved / best,
        "gain": (improved - worth) / (best - worth) if best > worth * 1.001 else 1.0,
    }
