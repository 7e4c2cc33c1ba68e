"""In Chromium, behind a proxy, under a prefix and with a password."""

import pytest
from playwright.sync_api import expect, sync_playwright

from core.study_file import dump_study
from tests.browser.conftest import Visitor
from tests.deployment.backends import proxy
from tests.deployment.content import GALGA
from tests.serving import Server, launch_chromium


def give_password(visitor, text):
    visitor.page.get_by_label("Password", exact=True).fill(text)
    visitor.page.keyboard.press("Enter")


@pytest.mark.slow
def test_a_site_under_a_prefix_with_a_password(tmp_path):
    with (
        sync_playwright() as playwright,
        Server(tmp_path, HEADPOND_PREFIX="/tools/water", HEADPOND_PASSWORD="weir") as server,
        proxy(server.port, "/tools/water") as url,
    ):
        browser = launch_chromium(playwright)
        owner, guest = Visitor(browser, url), Visitor(browser, url)
        owner.open("/studies")
        owner.upload("import_study", "study.json", dump_study(GALGA.but(name="Our creek")))
        give_password(owner, "weir")
        expect(owner.page.locator("#study")).to_contain_text("Our creek")
        owner.context.clear_cookies()
        owner.press("Save")
        owner.press("Cancel")
        expect(owner.page.locator("main")).to_contain_text("needs its password")
        owner.press("Save")
        owner.page.wait_for_timeout(1000)  # the pause between guesses
        give_password(owner, "weir")
        shared = owner.page.locator("#view-link").input_value()
        assert b"Our creek" in owner.settle().download(owner.page.get_by_role("link", name="Export"))
        owner.goto("Negotiate")
        owner.press("Open a room")
        seat = owner.page.locator("#link-party-0").input_value()

        guest.open(shared)
        expect(guest.page.locator(".hp-saved")).to_contain_text("Our creek")
        guest.open(seat).sees("ballot", "No deal.")
        guest.page.get_by_role("link", name="Counter-offer").click()
        guest.fill(my_volume=1)
        guest.press("Propose")
        owner.sees("tabled", "Offer of Town.")
        assert owner.csv("tabled")[0].startswith("Party,")
        owner.page.on("dialog", lambda dialog: dialog.accept())
        owner.page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        owner.press("Delete the room")
        owner.sees("summary", "met")
        expect(guest.page.locator("main")).to_contain_text("opens no room")
        browser.close()
    assert owner.faults + guest.faults == [] and "Traceback" not in server.log.read_text()
