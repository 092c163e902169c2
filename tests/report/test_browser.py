"""The report in Chromium. Set GEOCLUST_REQUIRE_BROWSER=1 to fail, not skip, without one."""

import io
import os
import shutil

import numpy as np
import pytest
from PIL import Image

import geoclust
from tests import reference, twins

QUICK = {"permutations": 99, "seed": 1, "n_jobs": 1}
HOT = [0xD5, 0x5E, 0x00]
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
    """Open a file offline, and check at the end that it asked for nothing and raised nothing."""
    events = []

    def opened(path, width=1000, scripts=True):
        size = {"width": width, "height": 2000}
        page = browser.new_page(viewport=size, offline=True, java_script_enabled=scripts)
        for name in ("console", "pageerror", "dialog"):
            page.on(name, lambda event: events.append(event))
        page.on("request", lambda r: r.url.startswith(("data:", "file:")) or events.append(r))
        page.goto(path.as_uri())
        if scripts:
            page.wait_for_selector("figure[data-zoom]")
        return page

    yield opened
    assert not events


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    grid = geoclust.simulate.grid(20, crs=32616)
    grid["name"] = [f"<b>Cell</b> {n} & co</script>" for n in range(400)]
    patch = grid["row"].between(11, 15) & grid["column"].between(5, 9)
    grid["cases"] = np.random.default_rng(0).poisson(10 + 20 * patch)
    path = tmp_path_factory.mktemp("report") / "r.html"
    return grid.assign(people=1000).clust.report(path, "cases", population="people", **QUICK)


def orange(page, what="canvas"):
    """Return the page's x and y of every pixel of the main map that has the colour of hot spots."""
    page.wait_for_timeout(200)
    shown = page.locator(what).first
    pixels = np.asarray(Image.open(io.BytesIO(shown.screenshot())).convert("RGB"), int)
    down, across = np.nonzero(np.abs(pixels - HOT).sum(axis=2) < 30)
    box = shown.bounding_box()
    return np.c_[across + box["x"], down + box["y"]]


def tip_at(page, x, y):
    page.mouse.move(float(x), float(y))
    tip = page.locator(".tip").first
    return tip.text_content() if tip.is_visible() else None


@pytest.mark.parametrize("width", [1000, 375])
def test_pointing_at_a_hot_spot_shows_its_name_as_text_and_its_figures(opened, written, width):
    page = opened(written, width)
    name, *figures, result = tip_at(page, *orange(page).mean(axis=0)).split("\n")
    assert name.startswith("<b>Cell</b> 2")
    assert name.endswith(" & co</script>")
    assert "people: 1,000" in figures
    assert result == "Hot spot (area 1)"
    assert tip_at(page, 2, 2) is None
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_the_map_zooms_about_the_pointer_pans_and_returns(opened, written):
    page = opened(written)
    whole = orange(page)
    x, y = whole.mean(axis=0).round().tolist()
    page.mouse.move(x, y)
    page.mouse.wheel(0, -200)
    near = orange(page)
    assert np.ptp(near, axis=0) == pytest.approx(2 * np.ptp(whole, axis=0), rel=0.05)
    assert near.mean(axis=0) == pytest.approx([x, y], abs=4)
    page.mouse.down()
    page.mouse.move(x + 60, y + 40, steps=3)
    page.mouse.up()
    assert orange(page).mean(axis=0) == pytest.approx([x + 60, y + 40], abs=4)
    page.get_by_label("Show the whole map").first.click()
    assert orange(page).mean(axis=0) == pytest.approx(whole.mean(axis=0), abs=1)


def test_the_buttons_the_search_and_the_list_of_areas_steer_the_map(opened, written):
    page = opened(written)
    figure = page.locator("figure.map").first
    page.get_by_label("Zoom in").first.click()
    assert figure.get_attribute("data-zoom") == "2.00"
    page.get_by_label("Find a unit").first.fill("<b>cell</b> 17")
    page.keyboard.press("Enter")
    assert page.locator(".tip").first.text_content().startswith("<b>Cell</b> 17 &")
    page.get_by_role("link", name="Show").first.click()
    box = page.locator("canvas").first.bounding_box()
    assert orange(page)[:, 0].mean() == pytest.approx(box["x"] + box["width"] / 2, abs=25)
    page.get_by_role("button", name="Values").first.click()
    assert "darker is higher" in figure.inner_text()
    assert len(orange(page)) < 100


def test_without_scripts_the_map_is_a_picture(opened, written):
    page = opened(written, scripts=False)
    assert not page.locator("canvas").first.is_visible()
    assert len(orange(page, ".picture")) > 1000


def test_points_can_be_pointed_at_and_go_by_their_place(opened, tmp_path):
    xy = twins.centroids(geoclust.simulate.grid(6))
    layer = twins.point_layer(xy, height=np.arange(36) + 0.5)
    page = opened(layer.clust.report(tmp_path / "r.html", "height", **QUICK))
    box = page.locator("canvas").first.bounding_box()
    corner = box["x"] + (box["width"] - box["height"]) / 2 + 25, box["y"] + box["height"] - 25
    assert "-west\nheight: 0.5" in tip_at(page, *corner).replace("lower left", "-west")


def test_three_thousand_counties_make_a_small_file_in_which_each_can_be_found(opened, tmp_path):
    counties = reference.layer("conus").assign(size=lambda layer: layer.area / 1e6)
    path = counties.clust.report(tmp_path / "r.html", "size", permutations=0, max_units=20)
    assert path.stat().st_size < 1_000_000
    page = opened(path)
    largest = counties.loc[counties["size"].idxmax()]
    page.get_by_label("Find a unit").first.fill(largest["name"])
    page.keyboard.press("Enter")
    box = page.locator("canvas").first.bounding_box()
    tip = tip_at(page, box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    assert tip.startswith(f"San Bernardino, CA\nsize: {largest['size']:,.0f}")
