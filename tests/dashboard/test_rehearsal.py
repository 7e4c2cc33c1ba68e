import json
from functools import cache

import pytest

from core.economics.parties import Party, Payment
from core.errors import InputError
from core.examples import EXAMPLES, example
from core.rules.settings import simple_plan
from dashboard.storage.documents import Document
from dashboard.storage.room_state import FACILITATOR, SPECTATOR, Proposal
from dashboard.ui.callbacks import plain
from dashboard.view import View
from pages.negotiate import PAGE
from pages.negotiate import rehearsal as page


@pytest.fixture
def look(services):
    """Makes views of a seat in a room whose package 2 adds a plan and a payment, and which a party joined late."""

    @cache
    def links_on(key):
        study = example(key).but(currency="EUR")
        opening = Proposal(allocation=study.allocation, capacity=study.reservoir.capacity)
        chair = services.rooms.create("Room", services.documents.put(Document(study)), opening)
        terms = study.allocation.but(payments=(Payment(payer=0, payee=3, amount=0.2, stage=2),))
        plan = simple_plan((0.6, 0.1), (0.3, 0.3))
        services.rooms.propose(chair, 1, opening.but(package="Dry years", allocation=terms, plan=plan))
        services.rooms.add_party(chair, Party(name="Late"))
        return services.rooms.links(chair)

    def make(room=SPECTATOR, study="flat-brook", **params):
        return View(services, {"room": links_on(study)[room], **params}).patient()

    return make


def words(*parts):
    return json.dumps(plain(parts), ensure_ascii=False)


def test_1965_is_plain_to_find(look):
    assert "Drought of 1962 to 1966, driest in 1965" in words(page.rehearsal_card(look()))
    content = page.rehearsal(look(package="2", rehearse_month="1965-08", units="us"))
    shown = words(content.text, content.notes)
    assert all(text in shown for text in ("August 1965", "Stage 2", "acre-ft", "cfs", "million EUR"))
    assert "m³" not in shown + "".join(content.data)
    assert {len(column) for column in content.data.values()} == {60}


@pytest.mark.parametrize("key", [key for key in EXAMPLES if example(key).allocation.parties])
@pytest.mark.parametrize("drought", ["record-1", "today-20"])
def test_every_example_can_be_rehearsed(look, key, drought):
    assert page.rehearsal(look(study=key, package="2", rehearse=drought, rehearse_month="never")).figure


def test_steps_stop_at_the_ends(look):
    for month, step, reached in [
        ("", "back", "1962-05"),
        ("1964-12", "next", "1965-01"),
        ("1967-04", "next", "1967-04"),
    ]:
        assert page.step_rehearsal(look(rehearse_month=month, step=step), []).fields == {"rehearse_month": reached}


def test_the_facilitator_alone_drives_the_projector(look):
    def projected():
        return page.rehearsal_shown(look(room=SPECTATOR))

    assert projected().text is None
    with pytest.raises(InputError, match="first"):
        page.step_projector(look(room=FACILITATOR), [])
    page.show_rehearsal(look(room=FACILITATOR, package="2", rehearse_month="1965-08"), [])
    page.step_projector(look(room=FACILITATOR, rehearse="today-10", step="next"), [])
    for action in (page.show_rehearsal, page.step_projector, page.stop_rehearsal):
        with pytest.raises(InputError, match="Only the facilitator"):
            action(look(room=SPECTATOR), [])
    shown = words(projected().text, projected().notes)
    assert all(text in shown for text in ("September 1965", "Stage 2", "The deal: Dry years"))
    # Neither a new version of the package nor another package changes what the room is watching.
    for name in ("Dry years", "Another"):
        PAGE.actions["propose"](look(room=FACILITATOR, package_name=name, set1_volume=str(len(name))), [])
        assert words(projected().text, projected().notes) == shown
    page.stop_rehearsal(look(room=FACILITATOR), [])
    assert projected().text is None
