"""Nobody falls out of a room, and the page without one."""

import pytest
from playwright.sync_api import expect

from dashboard.services import Services
from dashboard.settings import Settings

NAME = "<b>Mill</b> hall"


def opened(visitor):
    """Opens a room, and returns the facilitator's link."""
    visitor.open("/negotiate?study=galga&method=replay").settle()
    visitor.fill(room_name=NAME)
    visitor.press("Open a room")
    return seat(visitor)


def seat(visitor):
    return visitor.page.locator("[data-room]").get_attribute("data-room")


def test_every_page_leads_back(arrive):
    phone = arrive(width=390)
    page, token = phone.page, opened(phone)
    bar, back = page.locator("#way-back"), page.locator("#way-back a")
    expect(bar).to_be_hidden()
    tab = phone.context.new_page()
    tab.goto(page.get_by_role("link", name="How to read this", include_hidden=True).evaluate("link => link.href"))
    tab.locator("#way-back a").click()
    assert tab.locator("[data-room]").get_attribute("data-room") == token
    tab.close()
    page.click("#menu")
    phone.goto("Methods")
    expect(back).to_have_text(f"Back to {NAME}: Facilitator")
    expect(bar).to_contain_text("not the room's")
    phone.open("/methods#demand")  # as far down as a help link leads
    expect(back).to_be_in_viewport(ratio=1)
    back.click()
    assert seat(phone) == token

    page.click("#menu")
    phone.goto("Yield")
    phone.settle()
    assert token not in page.url + page.content()
    assert phone.barriers() == []
    page.click("#menu")
    phone.goto("Negotiate")
    assert seat(phone) == token

    page.go_back()
    phone.press("Leave the room")
    expect(bar).to_be_hidden()
    page.click("#menu")
    phone.goto("Negotiate")
    expect(page.get_by_role("button", name="Open a room")).to_be_visible()
    expect(page.locator("#known-rooms a")).to_have_text([f"{NAME}: Facilitator"])


@pytest.mark.slow
def test_the_browser_remembers_only_links_that_work(arrive, server):
    chair = arrive()
    token, rooms = opened(chair), Services(Settings(server.data)).rooms
    links = rooms.links(token)
    projector = chair.context.new_page()
    projector.goto(f"{server.url}/r/{links['spectator']}?screen")
    projector.wait_for_selector("[data-room]")
    projector.close()
    chair.open(f"/r/{links['party-0']}").settle()

    later = arrive(storage_state=chair.context.storage_state()).open("/?study=galga")
    listed = later.page.locator("#known-rooms a")
    expect(listed).to_have_text([f"{NAME}: Town", f"{NAME}: Facilitator"])
    rooms.replace_link(token, "party-0")
    later.page.reload()
    expect(listed).to_have_text([f"{NAME}: Facilitator"])
    listed.click()
    assert seat(later) == token

    later.open("/?study=galga")  # not on the room's study, which is deleted with it
    expect(later.page.locator("#way-back a")).to_be_visible()
    rooms.delete(token)
    later.page.reload()
    expect(later.page.locator("#way-back")).to_contain_text("no longer works")
    later.goto("Negotiate")
    expect(later.page.get_by_role("button", name="Open a room")).to_be_visible()
    expect(listed).to_have_count(0)


@pytest.mark.slow
def test_parties_and_money_without_a_room(visitor):
    visitor.open("/?study=galga").settle().fill(demand="10")
    visitor.goto("Negotiate")
    visitor.sees("summary", "These parties are illustrative. Together they ask for 10 Mm³ a year.")
    expect(visitor.page.locator("#party1_volume")).to_have_value("2.9")
    visitor.fill(party1_volume="2", currency="EUR")
    visitor.sees("summary", "Still illustrative: Industry, River life and Irrigators.")
    visitor.page.get_by_label("Amount (million EUR)").fill("0.2")
    visitor.fill(pays_to="3")
    visitor.press("Add the payment")
    visitor.sees("own_payments", "Town pays Irrigators 0.2 million EUR every year.")
    visitor.sees("summary", "Receives 0.2 million EUR a year")
    visitor.press("Remove")
    visitor.sees("own_payments", "Nobody pays anybody.")
