import re

import numpy as np
import pytest
from playwright.sync_api import expect

from core.ice.camera import TAPED_PAIRS
from core.ice.rendering import Viewpoint, rendered_scene

# The horizon of this view lies 1.2 picture heights above its top.
STEEP = Viewpoint(pitch=50, size=(640, 360), height=30)
CORNERS = [(40, 60), (600, 60), (600, 330), (40, 330)]
# It waits for any smooth scrolling to end, as a finger would.
_ON_SCREEN = """async ([x, y]) => {
    const svg = document.querySelector('.hp-canvas svg');
    for (let still = 0, last; still < 3; await new Promise(requestAnimationFrame)) {
        svg.scrollIntoView({block: 'nearest', behavior: 'instant'});
        [still, last] = [scrollY === last ? still + 1 : 0, scrollY];
    }
    const point = new DOMPoint(x, y).matrixTransform(svg.getScreenCTM());
    return [point.x, point.y];
}"""


def numbers(visitor, name):
    return np.array(re.findall(r"-?[\d.]+", visitor.page.locator(f"#{name}").input_value()), float)


def saved(visitor):
    """Waits until no edit is left to send: the page stays at rest for longer than the canvas pauses."""
    visitor.page.wait_for_function(
        """() => {
            if (document.body.matches('.hp-acting, .hp-leaving') || !window.rested) window.rested = Date.now();
            return Date.now() - window.rested > 300 && delete window.rested;
        }"""
    )
    return visitor.settle()


def water_m2(visitor):
    file = visitor.page.request.get(visitor.page.url.replace("/ice?", "/download/ice/summary.csv?"))
    return float(file.text().splitlines()[1].split(",")[-1])


@pytest.mark.parametrize("touch", [False, True])
@pytest.mark.slow
def test_a_camera_is_outlined_calibrated_and_marked_by_taps(arrive, touch):
    visitor = arrive(width=390 if touch else 1300, has_touch=touch).open("/ice?units=us")
    page, scene = visitor.page, rendered_scene(STEEP)

    def tap(*points):
        for point in points:
            (page.touchscreen.tap if touch else page.mouse.click)(*page.evaluate(_ON_SCREEN, point))

    visitor.upload("upload_pictures", "river.jpg", scene.jpeg())
    expect(page.locator(".hp-canvas svg")).to_have_attribute("data-tool", "region")
    tap(*CORNERS[:3], (320, 200))
    visitor.press("Undo a corner")
    tap(CORNERS[3], CORNERS[0])
    assert numbers(saved(visitor), "region") == pytest.approx(np.ravel(CORNERS), abs=2)

    visitor.press("Next: place the horizon")
    expect(page.locator("#view")).to_be_visible()
    visitor.fill(view="points")
    expect(page.locator(".hp-canvas svg")).to_have_attribute("data-tool", "point")
    tap((300, 200))
    expect(page.locator(".hp-canvas [data-number]")).to_have_text("1")
    page.get_by_label("East (ft)").fill("12.5")
    page.get_by_label("North (ft)").fill("-40")
    visitor.press("Keep the point")
    assert numbers(saved(visitor), "points") == pytest.approx([300, 200, 12.5, -40], abs=2)
    expect(page.locator("#points_in")).to_have_value("ft")

    visitor.fill(view="taped")
    expect(page.locator("#points")).to_be_hidden()
    tap(*CORNERS)
    right, ahead, down = STEEP.rays(*numbers(saved(visitor), "taped").reshape(4, 2).T)
    feet = np.column_stack([right, ahead]) * STEEP.height / down[:, None] / 0.3048
    visitor.fill(**{f"tape_{a + 1}{b + 1}": f"{np.hypot(*(feet[a] - feet[b])):.2f}" for a, b in TAPED_PAIRS})
    expect(page.locator(".hp-canvas svg")).to_contain_text("1.2 picture heights above")
    x, y = feet.T * 0.3048
    area = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
    assert water_m2(saved(visitor)) == pytest.approx(area, rel=0.03)

    handle = page.locator("[data-handle=horizon][data-index='2']")
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2 + 10, steps=3)
    page.mouse.up()
    expect(page.locator("#view")).to_have_value("horizon")
    _, left, _, right = numbers(saved(visitor), "horizon")
    assert left == pytest.approx(right, abs=3) and -400 < left < 0

    visitor.press("Next: teach")
    expect(page.locator(".hp-canvas svg")).to_have_attribute("data-tool", "ice")
    spots = [(80 + 40 * n, 200) for n in range(12)]
    visitor.settle()  # the picture moves down a little when the words above it arrive
    tap(*spots)
    saved(visitor).open(page.url)
    assert numbers(visitor, "ice_strokes") == pytest.approx(np.ravel(spots), abs=2)
