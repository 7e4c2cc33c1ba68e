"""How long a suggested deal takes, and how near it comes to the best on a grid."""

import time

import numpy as np

from benchmarks.negotiation import six_parties
from benchmarks.timing import report
from core.economics.suggestions import suggest
from core.rules.settings import DroughtPlan
from tests.deals import AIMS, against_brute_force, with_stage_deal

_SEEDS = (20, 22, 23, 24, 26, 28)  # none of which the tests use
_CUTBACKS = np.array([[0, 0.5], [0.2, 1], [0.35, 1]])
_CUTS = np.array([[0.05, 0.5], [0.05, 1], [0.5, 0.5], [0.5, 1]])


def run() -> None:
    study = six_parties()
    bare = study.but(rules=study.rules.but(plan=DroughtPlan()))
    suggest(bare, bare, "improve")  # loads the solver of linear programs
    for label, (package, no_deal) in {"no plan": (bare, bare), "two stages": with_stage_deal(bare)}.items():
        total = 0.0
        for aim in AIMS:
            start = time.process_time()
            suggest(package, no_deal, aim)
            total += (spent := time.process_time() - start)
            report(f"6 parties, {label}, processor time: {aim}", spent, "s", 3)
        report("  all four", total, "s")
    for label, cuts in {"no plan": None, "two stages": _CUTS}.items():
        shares = [against_brute_force(seed, 9, _CUTBACKS, cuts) for seed in _SEEDS]
        lowest = {aim: 100 * min(each[aim] for each in shares) for aim in shares[0]}
        for aim in AIMS:
            report(f"3 parties, {label}, the worst against brute force: {aim}", lowest[aim], "%", at_least=98)
        report("  what improving adds to the package", lowest["gain"], "%")
