"""The report in Chromium. Set GEOCLUST_REQUIRE_BROWSER=1 to fail, not skip, without one."""

import io
import os
import shutil

import numpy as np
import pytest
import shapely
from PIL import Image

import geoclust
from tests import reference, twins

QUICK = {"permutations": 99, "seed": 1}
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = [
    pytest.mark.xdist_group("browser"),
    pytest.mark.skipif(
        not CHROMIUM and not os.environ.get("GEOCLUST_REQUIRE_BROWSER"),
        reason="needs chromium on the PATH",
    ),
]


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    assert CHROMIUM
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)


@pytest.fixture
def opened(browser):
    """Open a file, and check at the end that it asked for nothing and raised nothing."""
    events = []

    def opened(path, width=1000):
        page = browser.new_page(viewport={"width": width, "height": 2000})
        for name in ("console", "pageerror", "dialog"):
            page.on(name, lambda event: events.append(event))
        page.on("request", lambda r: r.url.startswith(("data:", "file:")) or events.append(r))
        page.goto(path.as_uri())
        return page

    yield opened
    assert not events


def tip_at(page, x, y):
    page.mouse.move(x, y)
    return page.evaluate("document.querySelector('path:hover > title')?.textContent")


def orange_spot(page):
    """Return a spot in the lower left of the marked units, as the picture itself shows them."""
    image = page.locator(".picture").first
    box = image.bounding_box()
    pixels = np.asarray(Image.open(io.BytesIO(image.screenshot())).convert("RGB"), int)
    down, across = np.nonzero(np.abs(pixels - [0xD5, 0x5E, 0x00]).sum(axis=2) < 30)
    return box["x"] + int(across.min()) + 3, box["y"] + int(down.max()) - 3


@pytest.mark.parametrize("width", [1000, 375])
def test_hovering_over_a_unit_in_the_picture_shows_its_name_and_values(opened, tmp_path, width):
    grid = geoclust.simulate.grid(8, crs=32616)
    grid["name"] = [f"<b>Cell</b> {n} & co" for n in range(64)]
    grid["wet"] = grid["row"].isin([4, 5]) & grid["column"].isin([1, 2, 3])
    page = opened(grid.clust.report(tmp_path / "r.html", "wet", **QUICK), width)
    assert tip_at(page, *orange_spot(page)) == "<b>Cell</b> 33 & co\nwet: yes\nCluster 1"
    assert page.evaluate("getComputedStyle(document.querySelector('path:hover')).stroke") != "none"
    assert tip_at(page, 2, 2) is None
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_points_can_be_hovered_over(opened, tmp_path):
    xy = twins.centroids(geoclust.simulate.grid(6))
    layer = twins.point_layer(xy, height=np.arange(36) + 0.5)
    page = opened(layer.clust.report(tmp_path / "r.html", "height", **QUICK))
    box = page.locator("path", has_text="row 7\n").bounding_box()
    assert tip_at(page, box["x"] + 3, box["y"] + 3) == "row 7\nheight: 7.5"


def test_three_thousand_counties_make_a_small_file_in_which_each_can_be_found(opened, tmp_path):
    counties = reference.layer("conus").assign(size=lambda layer: layer.area / 1e6)
    path = counties.clust.report(tmp_path / "r.html", "size", permutations=0)
    assert path.stat().st_size < 1_000_000
    page = opened(path)
    assert page.locator("path").count() == 3107
    largest = counties.loc[counties["size"].idxmax()]
    box = page.locator("path", has_text=f"size: {largest['size']:,.6g}").bounding_box()
    left, bottom, right, top = shapely.bounds(largest.geometry)
    assert box["width"] / box["height"] == pytest.approx((right - left) / (top - bottom), rel=0.02)
    tip = tip_at(page, box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    assert f"size: {largest['size']:,.6g}" in tip
