import json
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qsl, urlsplit

import pytest

from core.economics.allocation import allocate
from core.errors import InputError
from core.examples import EXAMPLES, example
from dashboard.services import Services
from dashboard.storage.documents import Document
from dashboard.storage.room_state import Proposal
from dashboard.storage.room_tables import append_event
from dashboard.ui.callbacks import plain
from dashboard.view import View
from pages.negotiate import PAGE
from pages.negotiate.differences import differences

STUDY = example("galga")


@pytest.fixture
def links(services):
    key = services.documents.put(Document(STUDY))
    return services.rooms.links(services.rooms.create("Room", key, Proposal(allocation=STUDY.allocation, capacity=14)))


def act(services, token, action, **params):
    """As the browser would ask, whichever buttons its seat is shown."""
    return PAGE.actions[action](View(services, {"room": token, **params}).patient(), [])


ATTEMPTS = {
    "table_claim": {"my_volume": "9"},
    "table_rules": {"set_capacity": "99", "set_priority2": "1"},
    "accept": {"seen": "1", "signer": "A. Signer"},
    "propose": {"set2_volume": "1"},
    "retract": {"seen": "1"},
    "save_terms": {},
    "drop_package": {"seen": "1"},
    "admit_party": {"new_party": "Anglers"},
    "mark_party": {"seat": "party-0", "absent": "yes"},
    "reopen_room": {},
    "project_package": {},
    "object_to": {"seen": "1"},
    "restore": {"restored": "1"},
    "replace_link": {"seat": "party-0"},
    "delete_room": {},
}
FORBIDDEN = {
    "spectator": list(ATTEMPTS),
    "party-1": ["table_rules", "restore", "replace_link", "delete_room", *list(ATTEMPTS)[6:11]],
    "facilitator": ["table_claim", "accept", "object_to", "retract", "save_terms"],
}


@pytest.mark.parametrize(
    ("seat", "action"), [(seat, action) for seat, actions in FORBIDDEN.items() for action in actions]
)
def test_a_link_cannot_write_beyond_its_seat(services, links, seat, action):
    with pytest.raises(InputError, match="does not let you"):
        act(services, links[seat], action, **ATTEMPTS[action])
    assert len(services.rooms.open(links[seat]).events) == 1


def test_a_party_changes_only_its_own_claim(services, links):
    sly = {"party1_volume": "0", "my_priority": "1", "my_name": "Boss", "set_capacity": "99", "capacity": "99"}
    act(services, links["party-1"], "table_claim", my_volume="2", **sly)
    expected = STUDY.allocation.with_party(1, STUDY.allocation.parties[1].but(volume=2))
    assert services.rooms.open(links["spectator"]).proposal() == Proposal(allocation=expected, capacity=14)
    for call in (
        lambda: services.rooms.table_claim(links["party-1"], {"priority": 1}),
        lambda: services.rooms.links(links["party-1"]),
    ):
        with pytest.raises(InputError, match="does not let you"):
            call()


def test_parties_who_table_at_once_all_land(services, links):
    workers = [Services(services.settings) for _ in range(4)]

    def table(number):
        return [
            workers[number].rooms.table_claim(links[f"party-{number}"], {"volume": 10 * number + n})
            for n in range(10, 15)
        ]

    with ThreadPoolExecutor(4) as pool:
        numbers = sorted(n for each in pool.map(table, range(4)) for n in each)
    assert numbers == list(range(2, 22))
    assert [party.volume for party in services.rooms.open(links["spectator"]).proposal().allocation.parties] == [
        14,
        24,
        34,
        44,
    ]


def sign(services, links, number, *parties):
    for party in parties:
        act(services, links[f"party-{party}"], "accept", seen=str(number), signer=f"Signer {party}")


def agreement(services, links, **params):
    view = View(services, {"room": links["spectator"], **params})
    return tuple(PAGE.files[name](view).decode() for name in ("agreement.html", "agreement.csv"))


DEAL = {
    "set4_volume": "2",
    "set_stage1_trigger": "40%",
    "set_stage1_party4": "50%",
    "pay1_to": "4",
    "pay1_amount": "0.2",
    "pay1_stage": "1",
    "set_term": "10",
}


def test_acceptance_belongs_to_one_proposal_and_the_last_one_freezes_the_room(services, links):
    rooms = services.rooms
    act(services, links["party-0"], "propose", package_name="<script>", **DEAL)
    sign(services, links, 2, 0, 1, 2)
    act(services, links["party-0"], "propose", package_name="<SCRIPT>", set4_volume="2.5")
    with pytest.raises(InputError, match="Proposal 3 has replaced"):
        sign(services, links, 2, 3)
    assert rooms.open(links["spectator"]).votes == {}
    sign(services, links, 3, 0, 0, 1, 2)
    act(services, links["party-0"], "retract", seen="3")
    act(services, links["party-3"], "accept", seen="3", signer="=SUM(A1)")
    assert rooms.open(links["spectator"]).agreement is None
    sign(services, links, 3, 0)
    with pytest.raises(InputError, match="frozen"):
        rooms.table_claim(links["party-0"], {"volume": 1})

    page, table = agreement(services, links)
    assert "&lt;script&gt;" in page and "<script>" not in page and "'=SUM(A1)" in table and "Moran's chain" in table
    for words in ("Signer 2", "10 years from", "Below 40% full, supply is cut for Irrigators by 50%", "illustrative"):
        assert words in page
    assert "Town pays Irrigators 0.2 million in each year that reaches Stage 1" in page


def test_a_condition_is_no_acceptance_and_a_signature_needs_a_name(services, links):
    with pytest.raises(InputError, match="counter-offer"):
        act(services, links["party-0"], "accept", seen="1", signer="A", comment="Only if they pay us 0.2 million")
    with pytest.raises(InputError, match="only your name"):
        act(services, links["party-0"], "accept", seen="1", signer="For the town, only IF they pay us")
    with pytest.raises(InputError, match="Type your name"):
        act(services, links["party-0"], "accept", seen="1")
    assert len(services.rooms.open(links["spectator"]).events) == 1


def test_a_counter_offer_leaves_the_offer_and_an_objection_stays_until_it_is_met(services, links):
    act(services, links["party-0"], "propose", **DEAL)
    sign(services, links, 2, 0, 1)
    act(services, links["party-3"], "object_to", seen="2", comment="Too little")
    with pytest.raises(InputError, match="package of Town"):
        act(services, links["party-3"], "propose", package_name="offer of town", pay1_amount="0.4")
    act(services, links["party-3"], "propose", pay1_amount="0.4")
    _, offer, counter = services.rooms.open(links["spectator"]).packages
    assert (offer.accepted, counter.accepted, counter.name) == ({"party-0", "party-1"}, set(), "Offer of Irrigators")

    act(services, links["party-0"], "propose", package="2", pay1_amount="0.3")
    offer = services.rooms.open(links["spectator"]).packages[1]
    assert (offer.number, offer.accepted, offer.objections["party-3"].comment) == (4, set(), "Too little")
    with pytest.raises(InputError, match="objection"):
        act(services, links["facilitator"], "mark_party", seat="party-3", absent="yes")
    sign(services, links, 4, 3)
    act(services, links["party-3"], "drop_package", seen="3")
    assert [(each.id, each.objections) for each in services.rooms.open(links["spectator"]).packages] == [
        (1, {}),
        (2, {}),
    ]


def test_a_requirement_and_a_value_are_the_partys_own_and_hold_in_every_package(services, links):
    rooms, base = services.rooms, services.rooms.open(links["party-0"]).proposal()
    sly = base.with_parties(
        [party.but(reliability=0.1, value=9, name=party.name + "!", volume=1) for party in base.allocation.parties]
    )
    rooms.propose(links["party-0"], 1, sly.but(package="Sly"))
    assert rooms.open(links["party-0"]).proposal().allocation.parties == tuple(
        p.but(volume=1) for p in base.allocation.parties
    )
    with pytest.raises(InputError, match="does not let you"):
        rooms.propose(links["party-0"], 1, base.but(package="Bigger", capacity=99))
    sign(services, links, 2, 0)
    act(services, links["party-1"], "save_terms", my_reliability="50", my_value="2 up to 1; 1 up to 3")
    room = rooms.open(links["spectator"])
    assert {room.proposal(n).allocation.parties[1].reliability for n in (1, 2)} == {0.5} and room.latest.accepted == {
        "party-0"
    }
    assert (
        "Reliability required (%) 50"
        in PAGE.files["history.csv"](View(services, {"room": links["spectator"]})).decode()
    )


def test_people_who_propose_and_answer_at_once_lose_nothing(services, links):
    workers, base = [Services(services.settings) for _ in range(4)], services.rooms.open(links["party-0"]).proposal()
    services.rooms.propose(links["facilitator"], 1, base.but(package="Common", term=5))

    def bargain(number):
        rooms, link = workers[number].rooms, links[f"party-{number}"]
        for turn in range(5):
            rooms.propose(link, 1, base.but(package=f"P{number}", term=10 * number + turn + 10))
            rooms.vote(link, 2, False, f"{number} {turn}")

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(bargain, range(4)))
    room = services.rooms.open(links["spectator"])
    assert sorted(room.proposal(each.number).term for each in room.packages[2:]) == [14, 24, 34, 44]
    assert sorted(each.comment for each in room.packages[1].objections.values()) == [f"{n} 4" for n in range(4)]
    assert len(room.events) == 42


def test_a_late_party_an_absent_one_and_an_amendment(services, links):
    rooms, chair = services.rooms, links["facilitator"]
    act(services, links["party-0"], "propose", **DEAL)
    sign(services, links, 2, 0)
    act(services, chair, "admit_party", new_party="Anglers")
    links = rooms.links(chair)
    room = rooms.open(links["party-4"])
    assert room.votes == {} and [room.proposal(n).allocation.parties[4].name for n in (1, 2)] == ["Anglers"] * 2
    sign(services, links, 2, 0, 1, 3, 4)
    act(services, chair, "mark_party", seat="party-2", absent="yes")
    first = agreement(services, links)[0]
    assert "Absent, and not bound by it: River life" in first and "Absent: did not sign" in first

    act(services, chair, "reopen_room")
    room = rooms.open(chair)
    assert (
        room.agreement is None
        and room.no_deal(room.proposal()) == room.proposal(2)
        and agreement(services, links)[0] == first
    )
    act(services, links["party-4"], "propose", my_volume="0.1")
    sign(services, links, 3, 2, 0, 1, 3)
    assert rooms.open(chair).agreement is None
    sign(services, links, 3, 4)
    assert "It is amendment 1" in agreement(services, links)[0] and "Absent" not in agreement(services, links)[0]
    assert "replaced by an amendment" in agreement(services, links, agreement="1")[0]


def test_a_replaced_link_stops_working_and_the_others_stay(services, links):
    rooms = services.rooms
    party, facilitator = (rooms.replace_link(links["facilitator"], seat) for seat in ("party-0", "facilitator"))
    assert rooms.links(facilitator) == links | {"party-0": party, "facilitator": facilitator}
    assert len({*links.values(), party, facilitator}) == len(links) + 2
    for seat in ("party-0", "facilitator"):
        with pytest.raises(InputError, match="opens no room"):
            rooms.open(links[seat])


def test_a_report_on_a_proposal_takes_the_tabled_figures(services, links):
    services.rooms.table_rules(links["facilitator"], {"capacity": 20}, {})
    address = act(services, links["spectator"], "report_on").go
    study = View(services, dict(parse_qsl(urlsplit(address).query))).study
    assert (study.name, study.reservoir.capacity) == ("Room: proposal 2, not agreed", 20)


def shown(services, token, panel, **params):
    content = PAGE.panels[panel](View(services, {"room": token, **params}).patient())
    return json.dumps(plain(content.text), ensure_ascii=False)


def test_a_payment_keeps_to_its_row_of_the_plan(services, links):
    second_row = {"set_stage2_trigger": "40%", "set_stage2_cut": "20%", "pay1_amount": "0.2"}
    with pytest.raises(InputError, match="no stage 1") as refusal:
        act(services, links["party-0"], "propose", pay1_stage="1", **second_row)
    assert refusal.value.field == "pay1_stage"
    act(services, links["party-0"], "propose", pay1_stage="2", **second_row)
    proposal = services.rooms.open(links["party-0"]).proposal()
    assert (len(proposal.plan.stages), proposal.allocation.payments[0].stage) == (1, 1)


def test_a_party_with_no_price_is_told_its_loss_in_water(services, links):
    act(services, links["party-0"], "save_terms", my_value="0")
    act(services, links["party-1"], "propose", set1_volume="1")
    room = services.rooms.open(links["party-0"])
    before, after = (allocate(room.proposal(n).applied_to(STUDY))[0].expected for n in (1, 2))
    sign(services, links, 2, 0, 1, 2, 3)
    page = agreement(services, links)[0]
    for text in (shown(services, links["party-0"], "ballot"), shown(services, links["spectator"], "tabled"), page):
        assert f"−{before - after:.2g} Mm³" in text
    assert "No price was set for Town. Headpond made up the prices of Industry, River life and Irrigators." in page


def test_a_made_up_price_stays_marked_when_the_party_becomes_the_users_own(services):
    own = {"study": "galga", "party1_name": "Our city", "party1_volume": "3"}
    assert View(services, own).study.allocation.parties[0].made_up_value
    assert "still made up for Our city" in str(PAGE.panels["summary"](View(services, own).patient()).text)
    assert not View(services, own | {"party1_value": "1.1"}).study.allocation.parties[0].made_up_value
    assert all(party.made_up_value for key in EXAMPLES for party in example(key).allocation.parties)


def test_a_flood_interest_that_joins_has_no_figures_until_it_sets_its_limit(services, links):
    act(services, links["facilitator"], "admit_party", new_party="Homes", new_kind="flood")
    homes = services.rooms.links(links["facilitator"])["party-4"]
    assert "Has not said what it can bear" in shown(services, homes, "tabled")
    assert all(words not in shown(services, homes, "ballot") for words in ("flooded", "requirement is met"))
    act(services, homes, "save_terms", my_flow_limit="0.3", my_reliability="80")
    assert "I am flooded in" in shown(services, homes, "ballot")


def test_an_amendment_is_compared_with_the_agreement_and_says_so(services, links):
    act(services, links["party-0"], "propose", **DEAL)
    sign(services, links, 2, 0, 1, 2, 3)
    assert '"no deal"' in shown(services, links["spectator"], "tabled")
    act(services, links["facilitator"], "reopen_room")
    act(services, links["party-0"], "propose", package_name="More", my_volume="4")
    for panel in ("tabled", "ballot"):
        text = shown(services, links["party-0"], panel).lower()
        assert "agreement in force" in text and "no deal" not in text


def test_changes_are_listed_money_first_in_the_readers_units(services, links):
    act(services, links["party-0"], "propose", set4_cutback="61", **DEAL)
    view = View(services, {"room": links["spectator"], "units": "us"})
    assert differences(view, *map(services.rooms.open(links["spectator"]).proposal, (1, 2))) == [
        "Town pays Irrigators 0.2 million in each year that reaches Stage 1",
        "In Stage 1, below 40% full, supply is cut for Irrigators by 50%",
        "Irrigators: water asked for 3,081 → 1,621 acre-ft a year, gives up 61% below 30% full",
        "It lasts 10 years",
    ]


def test_a_condition_that_the_first_release_took_as_a_yes_stays_in_view_and_does_not_count(services, links):
    for seat, comment in (("party-0", "Only if they pay us 0.2 million"), ("party-1", "Gladly")):
        with services.database.write() as connection:
            append_event(connection, services.rooms.open(links[seat]), "accept", 1, comment)
    sign(services, links, 1, 2, 3)
    assert services.rooms.open(links["spectator"]).agreement is None
    assert "Only if they pay us" in shown(services, links["spectator"], "tabled")
    sign(services, links, 1, 0)
    assert all("Gladly" in text and "Only if" not in text for text in agreement(services, links))


def test_proposing_leaves_no_draft_to_lie_over_the_next_package(services, links):
    assert set(act(services, links["party-0"], "propose", units="si", **DEAL).dropped) == set(DEAL)
