"""How fast a proposal is worked out, and how soon the other parties show it."""

import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.timing import report, seconds
from core.economics.allocation import allocate
from core.economics.parties import Party
from core.examples import example
from core.study import Study
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.storage.documents import Document
from dashboard.storage.room_state import Proposal
from tests.serving import Server, launch_chromium

# Timed by the browsers' own clock, so that driving them is no part of it.
_PROPOSE = "() => { document.querySelector('[data-action=propose]').click(); return Date.now() }"
_WATCH = """number => { window.shown = new Promise(resolve => {
    const look = () => document.querySelector('[data-proposal]').dataset.proposal == number && resolve(Date.now());
    new MutationObserver(look).observe(document.getElementById('panel-tabled'), {childList: true, subtree: true});
}) }"""


def six_parties() -> Study:
    study = example("flat-brook")
    return study.but(
        allocation=study.allocation.but(parties=(*study.allocation.parties, Party(name="Fish farm", volume=3)))
    )


def open_room(data: Path, study: Study) -> dict[str, str]:
    """Each seat's link."""
    services = Services(Settings(data))
    proposal = Proposal(allocation=study.allocation, capacity=study.reservoir.capacity)
    return services.rooms.links(services.rooms.create("Hall", services.documents.put(Document(study)), proposal))


def run() -> None:
    study = six_parties()
    report("A proposal for 6 parties, cold", 1e3 * seconds(lambda: allocate(study), 5), "ms", 150)
    with tempfile.TemporaryDirectory() as data, Server(data) as server, sync_playwright() as playwright:
        links, browser = open_room(Path(data), study), launch_chromium(playwright)
        party, *others = pages = [browser.new_page() for _ in range(4)]
        for page, seat in zip(pages, ("party-0", "party-1", "party-2", "party-3"), strict=True):
            page.goto(f"{server.url}/r/{links[seat]}")
            page.wait_for_selector("[data-proposal]")
        party.get_by_text("Make an offer").click()
        delays = []
        for number in range(2, 10):
            party.fill("#my_volume", str(10 + number / 2))
            party.wait_for_timeout(900 + 90 * number)
            for page in others:
                page.evaluate(_WATCH, number)
            start = party.evaluate(_PROPOSE)
            delays.append((max(page.evaluate("() => window.shown") for page in others) - start) / 1000)
        report("From proposing until three other parties show it, median of 8", statistics.median(delays), "s", 0.4)
        report("  the slowest", max(delays), "s")
