import numpy as np
import pytest

from core.economics.allocation import allocate
from core.economics.parties import Allocation, Party, Payment, illustrative_parties
from core.economics.payments import receipts
from core.economics.settlement import settle
from core.economics.solvers import equal_cut, in_the_way, most_for, trade_off
from core.economics.suggestions import suggest
from core.examples import example
from core.model import PATTERNS
from core.plan import Plan
from core.rules.settings import Rules
from tests import rivers
from tests.deals import against_brute_force, taken, three_parties, with_stage_deal

HOMES = Party(name="Valley homes", kind="flood", flow_limit=50, reliability=0.8, value=0.5)


def shared(*parties, study=None):
    return (study or example("flat-brook")).but(allocation=Allocation(parties=parties), rules=Rules())


def valley(*claims):
    town, works, river, farms = claims
    return shared(
        Party(name="Town", volume=town, pattern=PATTERNS["town"], reliability=0.95, value=1),
        Party(name="Industry", volume=works, priority=2, value=0.5),
        Party(name="River life", volume=river, priority=2, value=0.15),
        Party(
            name="Irrigators",
            volume=farms,
            pattern=PATTERNS["irrigation"],
            priority=3,
            reliability=0.75,
            cutback_level=0.3,
            value=0.1,
        ),
        HOMES,
    )


def annual(seed):
    """Four users and one with no price, on a random river of whole years."""
    random = np.random.default_rng(seed)
    study = rivers.study_of(rivers.annual_record(random.gamma(6, 100 / 6, 60).tolist()), random.uniform(40, 90), 90)
    marsh = Party(name="Marsh", volume=4, priority=int(random.integers(1, 4)))
    return shared(*illustrative_parties(random.uniform(85, 110))[:4], marsh, study=study)


def column(lots, name):
    return np.array([getattr(lot, name) for lot in lots])


def assert_own_terms_stay(study, deal):
    for old, new in zip(study.allocation.parties, deal.allocation.parties, strict=True):
        assert all(getattr(old, n) == getattr(new, n) for n in ("reliability", "energy", "flow_limit", "value"))


def test_the_solvers_find_a_narrow_range_between_floods_and_shortage():
    study = valley(10, 7.4, 11, 27)
    assert all(column(allocate(study), "met"))
    assert most_for(study, 3) >= 27 and equal_cut(study) == 0 and in_the_way(study, 3) == ()
    assert np.isfinite(trade_off(study, 0, 3, 3).second).any()
    # From a claim that is outside the range, too.
    assert most_for(valley(10, 7.4, 11, 60), 3) == pytest.approx(most_for(study, 3), rel=2e-3)
    assert 0 < equal_cut(valley(100, 74, 110, 270)) <= 0.9


def test_it_says_whose_requirement_is_in_the_way():
    study = shared(Party(name="Town", volume=20, value=1), HOMES.but(reliability=0.95))
    found = suggest(study, study, "equal_cut")
    assert (found.allocation, found.obstacles) == (None, (1,))
    assert "Valley homes" in found.reason
    assert all(column(allocate(taken(study, suggest(study, study, "fair"))), "met"))  # a pool does it
    mill = shared(Party(name="Town", volume=20, value=1), Party(name="Mill", kind="hydropower", energy=500))
    assert suggest(mill, mill, "most_worth").obstacles == (1,)


def test_it_says_when_nothing_needs_changing():
    study = shared(Party(name="Town", volume=20, value=1))
    for aim in ("equal_cut", "fair", "most_worth", "improve"):
        found = suggest(study, study, aim)
        assert found.allocation is None and found.reason and not found.obstacles


@pytest.mark.parametrize(("seed", "cuts"), [(0, None), (2, None), (2, np.array([[0.05, 0.5], [0.5, 1]]))])
def test_suggestions_are_within_two_percent_of_brute_force(seed, cuts):
    shares = against_brute_force(seed, 7, np.array([[0.35, 1]]), cuts)
    assert min(shares.values()) >= 0.98, shares


def test_improving_turns_a_payment_round_where_the_payer_gives_up_water():
    package, no_deal = with_stage_deal(three_parties(12), 0, 2)
    deal = taken(package, suggest(package, no_deal, "improve"))
    before, after = allocate(package), allocate(deal)
    assert after[0].asked < before[0].asked / 2 and before[0].receipts < 0 < after[0].receipts
    assert all(column(after, "net") >= column(before, "net"))


@pytest.mark.parametrize("seed", range(3))
def test_improving_hurts_nobody_and_keeps_the_payment(seed):
    package, no_deal = with_stage_deal(annual(seed))
    deal = taken(package, suggest(package, no_deal, "improve"))
    assert_own_terms_stay(package, deal)
    before, after = allocate(package), allocate(deal)
    for old, new in zip(before, after, strict=True):
        assert new.net >= old.net - 1e-12
        assert new.met if old.met else new.reliability >= old.reliability - 1e-11
    assert after[4].expected >= before[4].expected * (1 - 1e-12)
    assert after[4].reliability >= before[4].reliability - 1e-11
    assert after[0].net > before[0].net and after[3].net > before[3].net
    assert deal.allocation.payments[0].but(amount=1) == Payment(payer=0, payee=3, amount=1, stage=2)
    assert column(after, "receipts").sum() == pytest.approx(0, abs=1e-12)


def test_the_deal_worth_most_shares_its_gain_equally():
    study = annual(0)
    deal = taken(study, suggest(study, study, "most_worth"))
    assert_own_terms_stay(study, deal)
    lots, payments = allocate(deal), deal.allocation.payments
    gains = column(lots, "net") - column(allocate(study), "net")
    assert all(column(lots, "met")) and len(payments) < 4
    assert np.ptp(gains[:4]) <= 0.01 * sum(each.amount for each in payments)
    assert gains[4] == 0 and deal.allocation.parties[4].volume == 4


@pytest.mark.parametrize("seed", range(10))
def test_payments_sum_to_zero(seed):
    due = np.random.default_rng(seed).normal(size=2 + seed)
    due -= due.mean()
    terms = Allocation(parties=tuple(Party(name=str(n)) for n in range(len(due))), payments=settle(due))
    (received,) = receipts(terms, np.ones((1, 1)))
    assert received.sum() == pytest.approx(0, abs=1e-12) and len(terms.payments) < len(due)
    assert received == pytest.approx(due, abs=0.005 * np.abs(due).max())


def test_only_the_first_user_to_fail_is_named_against_the_flood_interest():
    study = example("flat-brook")
    study = study.but(
        allocation=study.allocation.with_party(0, study.allocation.parties[0].but(volume=200, reliability=1))
    )
    obstacles = suggest(study, study, "equal_cut").obstacles
    assert 4 in obstacles and len(obstacles) < 4


def test_a_steady_release_above_its_limit_floods_a_party_however_empty_the_lake():
    study = shared(Party(name="Town", volume=60), HOMES.but(flow_limit=0.5, pool=30))
    study = study.but(method=study.method.but(name="replay"))
    # With the whole lake kept empty, the river passes as it comes, after the 30 Mm3 with which a replay starts.
    years = Plan.of(study).years
    above = np.maximum(years.volumes - 0.5 * years.days * 0.0864, 0).sum(axis=1)
    homes = allocate(study)[1]
    assert above.min() > 0 and homes.reliability == pytest.approx(0) and not homes.met
    assert homes.benefit == pytest.approx(-0.5 * (above.sum() + 30) / len(above))
