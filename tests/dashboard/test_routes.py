"""The routes that go round Dash, and the answers that are kept in memory."""

import gzip

import pytest

from dashboard import app
from dashboard.compute.pool import Pool
from dashboard.server.release import HEADER
from dashboard.services import Services
from dashboard.settings import Settings
from tests.serving import callback_request


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(app, "Services", lambda settings: Services(settings).compute_in_process())
        patch.setattr(Pool, "start", lambda pool: None)
        yield app.create_app(Settings(tmp_path_factory.mktemp("data"))).server


def test_an_action_has_the_same_outcome_by_its_route_and_through_dash(server):
    client = server.test_client()
    request = {"path": "/negotiate", "action": "add_party", "params": {"study": "galga", "new_party": "A"}, "turn": 3}
    body = callback_request(client.get("/_dash-dependencies").json, "act", request)
    through_dash = client.post("/_dash-update-component", data=body, content_type="application/json").json
    outcome = client.post("/act", json=request).json
    assert outcome == through_dash["response"]["outcome"]["data"] and outcome["go"].startswith("/negotiate?study=")


def test_a_panel_says_what_is_wrong_with_a_field(server):
    request = {"path": "/negotiate", "panel": "own_payments", "params": {"study": "galga"}, "turn": 1}
    assert "Nobody pays anybody." in server.test_client().post("/draw", json=request).text
    reply = server.test_client().post("/draw", json=request | {"params": {"capacity": "much"}}).json
    assert (reply["text"], reply["state"]["state"], reply["state"]["problems"][0]["field"]) == (
        None,
        "stale",
        "capacity",
    )


@pytest.mark.parametrize("route", ["/act", "/draw"])
def test_only_a_whole_request_in_json_from_this_release_is_taken(server, route):
    client = server.test_client()
    assert client.post(route, data={"turn": "1"}).status_code == 415
    assert [client.post(route, json=body).status_code for body in ([], {"turn": 1, "params": {}})] == [400, 400]
    assert client.post(route, json={}, headers={HEADER: "another"}).status_code == 409


def test_a_kept_answer_goes_only_to_those_who_asked_alike(server):
    client, path = server.test_client(), "/assets/headpond.css"
    for _ in range(2):
        packed, whole = client.get(path, headers={"Accept-Encoding": "gzip"}), client.get(path)
        assert gzip.decompress(packed.data) == whole.data == (app.ROOT / path[1:]).read_bytes()
        assert "Content-Security-Policy" in whole.headers and "Strict-Transport-Security" not in whole.headers
        assert "Strict-Transport-Security" in client.get(path, headers={"X-Forwarded-Proto": "https"}).headers
        assert client.get(path, headers={"If-None-Match": whole.headers["ETag"]}).status_code == 304
        assert client.get("/_dash-layout").status_code == 200
        assert client.get("/_dash-layout", headers={HEADER: "another"}).status_code == 409


def test_a_seats_link_passes_on_its_units(server):
    place = server.test_client().get("/r/unknown?screen&units=us").headers["Location"]
    assert place == "../negotiate?room=unknown&screen=yes&units=us"
