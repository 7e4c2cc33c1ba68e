"""Illustrative parties, the currency and payments, outside a room."""

from urllib.parse import parse_qsl, urlsplit

import pytest

from core.economics.parties import Payment, illustrative_parties
from core.errors import InputError
from core.examples import EXAMPLES, example
from core.records.lake import with_lake
from core.rules.settings import simple_plan
from core.study import Demand, first_study
from core.study_file import dump_study
from dashboard.fields.parties import PARTIES
from dashboard.report.assumptions import assumptions
from dashboard.ui.page import discover
from dashboard.view import View

PAGES = discover("pages")
GALGA = example("galga")
PAYMENTS = [
    Payment(payer=0, payee=1, amount=0.3),
    Payment(payer=0, payee=3, amount=0.2, stage=2),
    Payment(payer=2, payee=3, amount=0.05, stage=1),
]
PAYING = GALGA.but(currency="EUR", allocation=GALGA.allocation.but(payments=PAYMENTS)).with_rules(
    plan=simple_plan((0.5, 0.1), (0.3, 0.25))
)


def claimed(study):
    return sum(party.claim for party in study.allocation.parties)


def marks(study):
    return [party.illustrative for party in study.allocation.parties]


def view_of(services, study, **params):
    return View(services, {"study": View(services, {}).store(study), **params}).patient()


def after(view, path, action):
    outcome = PAGES[path].actions[action](view, [])
    return view.at(dict(parse_qsl(urlsplit(outcome.go).query))).study


@pytest.mark.parametrize("key", EXAMPLES)
def test_made_up_parties_add_up_to_the_demand(key):
    first = first_study(example(key).record)
    for study in (example(key), first, with_lake(first, 100, 10, None, None, Demand(volume=31.4159))):
        assert all(marks(study)) and claimed(study) == pytest.approx(study.demand.volume, rel=1e-14)


@pytest.mark.parametrize("demand", [0, 1e-6, 0.37, 75, 12345.678, 1e8])
def test_at_any_demand(demand):
    assert sum(party.claim for party in illustrative_parties(demand)) == pytest.approx(demand, rel=1e-14)
    assert GALGA.allocation.sharing(0).sharing(demand).parties == illustrative_parties(demand)


@pytest.mark.parametrize(("units", "demand"), [("si", "60.5"), ("us", "50000")])
def test_they_follow_the_bar_and_their_boxes_agree(services, units, demand):
    view = View(services, {"demand": demand, "units": units})
    assert claimed(view.study) == pytest.approx(view.study.demand.volume, rel=1e-14)
    boxes = {field.name: view.text(field) for fields in PARTIES[:4] for field in (fields["volume"], fields["value"])}
    assert [view[fields["volume"]] for fields in PARTIES[:5]] == [p.volume for p in view.study.allocation.parties]
    assert view.at(view.params | boxes).study == view.study
    assert view.study.without_demand() == example("flat-brook").without_demand()


def test_a_name_or_a_claim_makes_a_party_the_users_own(services):
    typed = {"demand": "60", "party1_name": "Galgamácsa", "party2_volume": "1", "party3_priority": "4"}
    own = View(services, {"study": "galga", **typed}).study
    assert marks(own) == [False, False, True, True]
    assert own.allocation.parties[3] == illustrative_parties(60)[3]
    assert view_of(services, own, demand="5").study.allocation == own.allocation
    assert GALGA.with_design(demand=5).allocation == GALGA.allocation


def test_payments_stay_with_their_parties_and_stages(services):
    study = after(view_of(services, PAYING, removed="1"), "/negotiate", "remove_party")
    assert study.allocation.payments == (PAYMENTS[1].but(payee=2), PAYMENTS[2].but(payer=1, payee=2))
    study = after(view_of(services, PAYING, stage="0"), "/rules", "remove_stage")
    assert study.allocation.payments == (PAYMENTS[0], PAYMENTS[1].but(stage=1))
    with pytest.raises(InputError, match="no stage 2"):
        after(view_of(services, PAYING, plan="Stage\tBelow\tCut\nWatch\t55%\t15%"), "/rules", "paste_plan")


@pytest.mark.parametrize("wrong", [{"pays_to": "0"}, {"pays_to": "9"}, {"pays_when": "3"}, {"pays_amount": ""}])
def test_payments_that_cannot_be_made_are_refused(services, wrong):
    with pytest.raises(InputError):
        after(view_of(services, PAYING, **{"pays_amount": "1"} | wrong), "/negotiate", "add_own_payment")


def test_money_is_written_with_the_currency(services, headpond, tmp_path):
    view = view_of(services, PAYING)
    summary = PAGES["/negotiate"].panels["summary"](view)
    assert "Town pays Irrigators 0.2 million EUR in each year that reaches Stage 2." in str(summary.text)
    assert "Receives 0.3 million EUR a year" in str(summary.text)
    assert sum(summary.data["Receipts (millions a year)"]) == pytest.approx(0, abs=1e-12)
    assert summary.data["Currency"] == ["EUR"] * 4
    assert ["Currency", "EUR"] in assumptions(PAYING, view.units)
    scheme = View(services, {"study": "two-party", "currency": "KES"}).patient()
    for name in ("summary", "rates", "shared"):
        assert "million KES" in str(PAGES["/economics"].panels[name](scheme).text)
    (tmp_path / "study.json").write_bytes(dump_study(PAYING))
    assert "0.3 million EUR" in headpond("run", tmp_path / "study.json", "allocation")
    assert headpond("run", tmp_path / "study.json", "allocation", "--json")["parties"][1]["receipts"] == 0.3
