import pytest
from playwright.sync_api import expect

from benchmarks.negotiation import open_room as stored_room
from core.economics.allocation import allocate
from core.economics.parties import Party
from core.examples import example
from core.model import PATTERNS
from core.rules.settings import simple_plan
from core.study_file import dump_study
from dashboard.services import Services
from dashboard.settings import Settings
from tests.serving import Server


@pytest.mark.slow
def test_one_person_plays_the_example(visitor):
    visitor.open("/negotiate").sees("summary", "Not met")
    visitor.panel("ways").get_by_role("button", name="Use").first.click()
    visitor.sees("summary", "Every party's requirement is met.")
    visitor.sees("summary", "Since you began: asks for")
    visitor.fill(new_party="Golf course")
    visitor.press("Add the party")
    visitor.sees("summary", "Golf course")


def open_room(chair, study):
    chair.open("/studies").upload("import_study", "study.json", dump_study(study))
    expect(chair.page.locator("#study")).to_contain_text("(yours)")
    chair.goto("Negotiate")
    chair.press("Open a room")
    chair.sees("tabled", "No deal.")
    seats = [*(f"party-{n}" for n in range(len(study.allocation.parties))), "spectator"]
    return [chair.page.locator(f"#link-{seat}").input_value() for seat in seats]


def unfold(visitor, *titles):
    for title in titles:
        visitor.page.locator("summary").get_by_text(title, exact=True).click()


def test_the_town_pays_the_irrigators_to_cut_back_in_a_drought(arrive, server):
    parties = (
        Party(name="Town", volume=30, reliability=0.97, value=2),
        Party(name="Irrigators", volume=45, pattern=PATTERNS["irrigation"], reliability=0.5, value=0.1),
    )
    study = example("flat-brook").but(allocation={"parties": parties}, currency="USD")
    chair = arrive()
    links = open_room(chair, study.with_rules(plan=simple_plan((0.6, 0), (0.4, 0))))
    town, farms = (arrive(width=390, has_touch=True).open(link) for link in links[:2])
    screen = arrive().open(links[2] + "?screen")
    town.sees("ballot", "My requirement is not met")
    assert town.page.get_by_role("button", name="Accept").bounding_box()["y"] < 600

    town.page.get_by_role("link", name="Counter-offer").click()
    unfold(town, "The drought plan", "Payments")
    town.fill(set_stage2_party2="80%", pay1_amount="0.9", pay1_stage=2, package_name="Dry-year option")
    town.sees("preview", "Town pays Irrigators 0.9 million USD in each year that reaches Stage 2")
    screen.sees("tabled", "No deal.")
    town.press("Propose")
    for each, panel in ((farms, "ballot"), (screen, "tabled")):
        each.sees(panel, "Dry-year option, from Town.")
    farms.fill(signer="For the irrigators", comment="Only if they pay more")
    farms.press("Accept")
    expect(farms.page.locator("#comment-message")).to_contain_text("cannot carry a condition")
    farms.press("Object")
    screen.sees("tabled", "Irrigators objects: Only if they pay more")

    unfold(chair, "Rehearse a drought")
    chair.sees("rehearsal", "196")
    chair.press("Show on the projector")
    screen.sees("rehearsal_shown", "No deal")
    chair.press("Stop showing")
    expect(screen.panel("tabled")).to_be_visible()

    unfold(farms, "Suggest a deal")
    farms.press("Propose it")
    for each in (town, farms):
        each.sees("ballot", "Dry-year option, improved")
    screen.sees("tabled", "Irrigators objects to Dry-year option")
    room = Services(Settings(server.data)).rooms.open(links[0].rpartition("/")[2])
    offer, improved = ([lot.net for lot in allocate(room.proposal(n).applied_to(study))] for n in (2, 3))
    assert improved[0] > offer[0] and improved[1] > offer[1]

    town.fill(signer="For the town")
    town.press("Accept")
    farms.press("Accept")
    screen.sees("tabled", "Agreed: Dry-year option, improved.")
    assert town.settle().barriers() + chair.settle().barriers() + screen.settle().barriers() == []
    assert screen.page.evaluate("document.documentElement.scrollHeight <= innerHeight")
    page = farms.download(farms.page.get_by_role("link", name="The agreement, to print")).decode()
    assert all(words in page for words in ("For the town", "For the irrigators", "in each year that reaches Stage 2"))


def test_a_full_room_fits_the_projector_and_a_phone_keeps_to_what_it_is_answering(arrive, server):
    parties = [Party(name=f"The irrigation district of the upper valley, No. {n}", volume=0.7) for n in range(12)]
    links = stored_room(server.data, example("galga").but(allocation={"parties": parties}))
    rooms = Services(Settings(server.data)).rooms
    opening = rooms.open(links["spectator"]).proposal()

    def propose(name, volume):
        offer = opening.with_parties([party.but(volume=volume) for party in parties])
        return rooms.propose(links["party-0"], 1, offer.but(package=name))

    phone = arrive(width=390).open(f"/r/{links['party-1']}")
    phone.sees("ballot", "No deal.")
    propose("First", 0.6)
    phone.sees("ballot", "First, from")
    phone.fill(signer="For the district")
    second = propose("Second", 0.5)
    phone.sees("ballot", "Newer: Second")
    phone.press("Accept")
    phone.sees("ballot", "I have signed this.")
    assert [each.accepted for each in rooms.open(links["spectator"]).packages] == [set(), {"party-1"}, set()]
    phone.press("Look")
    expect(phone.page.locator(".hp-newer")).to_have_count(0)
    unfold(phone, "Make an offer")
    expect(phone.page.locator("#my_volume")).to_have_value("0.5")

    for seat in range(2, 9):
        rooms.vote(links[f"party-{seat}"], second, False, "That leaves us too little in August. " * 12)
    screen = arrive(width=1280)
    screen.page.set_viewport_size({"width": 1280, "height": 720})
    screen.open(f"/r/{links['spectator']}?screen").sees("tabled", "And 4 more objections")
    expect(screen.page.locator(".hp-warning").last).to_be_in_viewport(ratio=1)
    for number in (0, 11):
        expect(screen.page.locator(".hp-line").get_by_text(f"No. {number}", exact=True)).to_be_in_viewport(ratio=1)


@pytest.mark.slow
def test_an_offer_in_the_making_outlives_more_rows_and_other_units(arrive, server):
    phone = arrive(width=390).open(f"/r/{stored_room(server.data, example('galga'))['party-0']}").settle()
    phone.page.get_by_role("link", name="Counter-offer").click()
    unfold(phone, "Payments")
    phone.fill(pay1_amount=0.1, pay2_amount=0.2, pay2_to=3, package_name="Three payments", signer="For the town")
    phone.press("More rows")
    expect(phone.page.locator("#pay3_amount")).to_be_visible()
    phone.fill(pay3_amount=0.3, pay3_to=4)
    phone.sees("preview", "Town pays Irrigators 0.3 million")
    phone.fill(units="us")
    phone.sees("ballot", "acre-ft")
    expect(phone.page.locator("#signer")).to_have_value("For the town")
    phone.press("Propose")
    phone.sees("ballot", "Three payments, from Town.")
    phone.sees("preview", "This is Three payments.")
    assert "pay1_amount" not in phone.page.url
    phone.page.get_by_role("button", name="No deal · 0/4").click()
    unfold(phone, "Payments")
    expect(phone.page.locator("#pay1_amount")).to_have_value("")


@pytest.mark.slow
def test_a_room_carries_on_after_a_restart(arrive, tmp_path):
    parties = (
        Party(name="<b>Town</b>", volume=30, reliability=0.95),
        Party(name="=Farms", volume=60, priority=2, reliability=0.8),
    )
    with Server(tmp_path) as server:
        chair = arrive(server.url)
        links = open_room(chair, example("flat-brook").but(allocation={"parties": parties}))
        farms, watcher = arrive(server.url, width=390).open(links[1]), arrive(server.url).open(links[2])
        expect(watcher.page.locator(".hp-here")).to_have_count(3)
        farms.fill(comment="Half typed")
        unfold(chair, "Make an offer", "The lake and today")
        everyone = chair, farms, watcher
        for each in everyone:
            each.offline = True
        server.stop()
        expect(farms.page.locator(".hp-offline")).to_be_visible()
        server.start()
        expect(farms.page.locator(".hp-offline")).to_be_hidden()
        chair.fill(set_capacity=35)
        chair.press("Propose")
        for each in everyone:
            each.sees("tabled", "Capacity 30 → 35 Mm³")
            each.sees("tabled", "<b>Town</b>")
            each.offline = False
        expect(farms.page.locator("#comment")).to_have_value("Half typed")

        unfold(chair, "Who takes part")
        chair.fill(new_party="Anglers")
        chair.press("Add the party")
        expect(farms.page.locator("#set3_volume")).to_be_attached()
        expect(farms.page.locator("#comment")).to_have_value("Half typed")
        farms.page.get_by_role("button", name="No deal · 0/3").click()
        farms.sees("ballot", "No deal.")
        assert farms.page.evaluate("document.documentElement.scrollWidth") <= 390
        for each in everyone:
            each.page.close()


@pytest.mark.slow
def test_economics_opens_on_the_worked_case(visitor):
    visitor.open("/economics").sees(
        "summary", "Best is a 5 Mm³ dam promising 3 Mm³ a year, and a flood dyke that holds 0.158 m³/s."
    )
    assert any(line.startswith("4,2,5,2.735") for line in visitor.settle().csv("frontier"))
    visitor.fill(dam_cost="500 at 1", dyke_cost="500 at 1")
    visitor.sees("summary", "Best is no dam, and no dyke.")
    visitor.fill(study="galga")
    visitor.sees("shared", "serves the parties best")
