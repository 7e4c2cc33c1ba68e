"""A page that is open while its server goes away, or comes back as another release."""

import itertools
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from dashboard.server.release import HEADER, source_digest
from tests.browser.test_negotiation import unfold
from tests.serving import Server

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = ("assets", "core", "dashboard", "pages")
UNMARKED = "77ae642"  # the last release whose pages do not say which they are
# Runs the source in the working directory.
SERVE = [sys.executable, "-c", "from dashboard.cli import main; main()", "serve", "--port", "{port}"]
CALLBACKS = re.compile("_dash-update-component")


def copy_source(folder):
    for name in FOLDERS:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    return folder


@pytest.fixture(params=["marked", "unmarked"])
def earlier(request, tmp_path):
    """The source of another release."""
    folder = tmp_path / "earlier"
    if request.param == "marked":
        with (copy_source(folder) / "pages" / "__init__.py").open("a") as source:
            source.write("# earlier\n")
        return folder
    archive = tmp_path / "earlier.zip"
    if not shutil.which("git") or subprocess.call(["git", "archive", "-o", archive, UNMARKED, *FOLDERS], cwd=ROOT):
        pytest.skip("the earlier release is not in this checkout's history")
    shutil.unpack_archive(archive, folder)
    return folder


def count_loads(visitor):
    """The documents that the visitor loads from now on. Failed requests are expected."""
    visitor.offline, loads = True, []
    visitor.page.on("domcontentloaded", loads.append)
    return loads


def notice(visitor):
    return visitor.page.locator(".hp-notice")


def refuse(route):
    route.fulfill(status=409, headers={HEADER: "another"}, body="")


def test_a_release_is_its_source_wherever_that_lies(tmp_path):
    digest = source_digest(copy_source(tmp_path))
    assert digest == source_digest(ROOT)
    script = tmp_path / "assets" / "scripts" / "main.js"
    script.write_bytes(script.read_bytes().replace(b"\n", b"\r\n"))
    script.with_name("._main.js").write_text("a file manager's")
    assert source_digest(tmp_path) == digest
    script.write_text("changed")
    assert source_digest(tmp_path) != digest


@pytest.mark.slow
def test_open_pages_outlive_an_upgrade(arrive, earlier, tmp_path):
    # A pool that another test started sets PYTHONSAFEPATH, which would hide the working directory's source.
    environment = {"HEADPOND_PREFIX": "water", "WEB_CONCURRENCY": "1", "PYTHONSAFEPATH": ""}
    with Server(tmp_path / "data", SERVE, earlier, **environment) as server:
        assert source_digest(ROOT).encode() not in server.get("/water/")
        reader = arrive(server.url).open("/water/yield?study=galga").settle()
        chair = arrive(server.url).open("/water/negotiate?method=replay").settle()
        chair.press("Open a room")
        chair.sees("tabled", "Town")
        party = arrive(server.url, width=390).open(chair.page.locator("#link-party-0").input_value()).settle()
        party.fill(comment="Half typed")
        if chair.page.get_by_text("Make an offer").count():
            unfold(chair, "Make an offer", "The lake and today")
        chair.fill(set_capacity=35)
        chair.settle()
        everyone = reader, chair, party
        loads = [count_loads(each) for each in everyone]
        # Held back, so that the chair's action is the first that the page hears of the upgrade.
        chair.page.route("**/pulse", lambda route: route.abort())
        server.stop()
        server.cwd = ROOT
        server.start()

        reader.fill(capacity=17, demand=8)
        expect(reader.page.locator("meta[name=headpond-release]")).to_have_attribute("content", source_digest(ROOT))
        assert reader.settle().stale() == []
        assert "study=galga&capacity=17&demand=8" in reader.page.url
        expect(reader.page.locator("#capacity")).to_have_value("17")
        expect(notice(reader)).to_be_hidden()

        with chair.page.expect_event("load"):
            chair.page.get_by_role("button", name=re.compile("^(Propose|Table this)$")).click()
        chair.page.unroute("**/pulse")
        expect(notice(chair)).to_contain_text("was not carried out")
        chair.sees("tabled", "No deal.")
        expect(chair.page.locator("#set_capacity")).to_have_value("35")
        chair.press("Propose")
        for each in (chair, party):
            each.sees("tabled", "Capacity 30 → 35")
        expect(notice(chair)).to_be_hidden()
        expect(party.page.locator("#comment")).to_have_value("Half typed")
        assert [len(each) for each in loads] == [1, 1, 1]
        for each in everyone:
            each.page.close()
    assert "Traceback" not in server.log.read_text()


@pytest.mark.slow
def test_a_page_works_on_while_a_proxy_alternates_between_releases(visitor):
    visitor.open("/studies").settle()
    loads, turns = count_loads(visitor), itertools.cycle([refuse, lambda route: route.continue_()])
    visitor.page.route(CALLBACKS, lambda route: next(turns)(route))
    visitor.goto("Negotiate")
    visitor.fill(new_party="Golf course")
    visitor.press("Add the party")
    visitor.sees("summary", "Golf course")
    expect(visitor.settle().panel("summary").get_by_role("heading", name="Golf course")).to_have_count(1)
    assert loads == []


@pytest.mark.slow
def test_a_page_that_is_always_out_of_date_does_not_reload_in_a_loop(visitor):
    visitor.open("/yield?study=galga").settle()
    loads = count_loads(visitor)

    def offer_another(route):
        if route.request.method == "HEAD":
            route.fulfill(headers={HEADER: "another"})
        else:
            route.continue_()

    visitor.page.route(CALLBACKS, refuse)
    visitor.page.route("**/yield", offer_another)
    with visitor.page.expect_event("load"):
        visitor.fill(capacity=17)
    visitor.page.wait_for_timeout(5000)
    expect(notice(visitor)).to_contain_text("being updated")
    assert len(loads) == 1 and "capacity=17" in visitor.page.url


def test_a_page_whose_scripts_do_not_come_says_so_and_tries_again(visitor):
    visitor.offline = True
    visitor.page.clock.install()
    visitor.page.route("**/panels.js", lambda route: route.fulfill(status=404))
    visitor.page.goto(visitor.url + "/methods")
    expect(visitor.page.get_by_role("alert")).to_contain_text("did not load fully")
    visitor.page.unroute("**/panels.js")
    visitor.page.clock.fast_forward(20_000)
    visitor.page.wait_for_selector("[data-visit]")


@pytest.mark.slow
def test_a_menu_click_while_the_server_is_away_says_so_and_carries_on(arrive, tmp_path):
    with Server(tmp_path, WEB_CONCURRENCY="1") as server:
        visitor = arrive(server.url, width=390).open("/yield?study=galga&capacity=17").settle()
        loads = count_loads(visitor)
        server.stop()
        for title in ("Outlook", "Negotiate"):
            visitor.page.locator("#menu").click()
            visitor.page.locator("nav").get_by_role("link", name=title).click()
            expect(notice(visitor)).to_contain_text("The server is not answering")
        expect(notice(visitor)).to_be_in_viewport(ratio=1)
        server.start()
        expect(visitor.page.locator("h1")).to_have_text("Negotiate")
        expect(notice(visitor)).to_be_hidden()
        assert visitor.settle().stale() == [] and loads == []
        assert "/negotiate?study=galga&capacity=17" in visitor.page.url
        visitor.page.close()
