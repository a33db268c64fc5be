"""The report in headless Chromium."""

import base64
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

COMMAND = Path(sys.executable).parent / "ogmct"
NAME = "<img src=x onerror=alert(1)>" + "long" * 20 + ".ini"
UNIT = '</span><script>alert("2")</script>'
CONFIG = """[phantom]\nfile = sample\nscale = 0.03\nheight = 60\nphotons = 1e4
[geometry]\nviews = 40\ncolumns = 48\nrows = 20\n[data]\nrows = 4:15
[solver]\nmethods = fbp, fast, ogm1\niterations = 20"""
GREYS = """async (png) => {
    const image = new Image(), canvas = document.createElement("canvas").getContext("2d");
    image.src = "data:image/png;base64," + png;
    await image.decode();
    canvas.drawImage(image, 0, 0, 48, 48);
    return [...canvas.getImageData(0, 0, 48, 48).data.filter((_, i) => i % 4 == 0)];
}"""


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    (folder / NAME).write_text(CONFIG)
    for command in "run", "preview":
        words = [command, NAME, "--out", command, "--set", f"geometry.unit={UNIT}"]
        subprocess.run([COMMAND, *words], check=True, cwd=folder)
    return folder


@pytest.fixture
def visit(reports):
    """At the end, nothing may have been fetched, thrown or popped up."""
    surprises = []

    def open_report(command, width=1200, has_scripts=True):
        page = browser.new_page(
            viewport={"width": width, "height": 800}, java_script_enabled=has_scripts
        )
        address = (reports / command / "report.html").as_uri()
        page.on("request", lambda request: request.url == address or surprises.append(request.url))
        page.on("pageerror", surprises.append)
        page.on("dialog", lambda dialog: (surprises.append(dialog.message), dialog.dismiss()))
        page.goto(address)
        return page

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        yield open_report
    assert not surprises


def greys_on_screen(page):
    shot = page.locator(".sliding .frame").nth(1).screenshot()
    return np.reshape(page.evaluate(GREYS, base64.b64encode(shot).decode()), (48, 48))


@pytest.mark.parametrize("command", ["run", "preview"])
def test_it_fits_a_phone_and_keeps_users_text_as_text(visit, command):
    page = visit(command, 390)
    assert (
        page.locator("h1").inner_text() == NAME
        and UNIT in page.locator(".greys").first.inner_text()
    )
    assert not page.get_by_text("solver.filter").is_visible()
    page.evaluate("for (const part of document.querySelectorAll('details')) part.open = true")
    assert page.get_by_text("solver.filter").is_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert all(plot.bounding_box()["width"] < 390 for plot in page.locator("svg").all())


def test_the_slider_goes_through_the_detector_rows(visit):
    page = visit("run")
    place, middle = page.locator(".place").first, greys_on_screen(page)
    assert place.inner_text() == "slice 5, detector row 9"
    page.get_by_label("Slice").fill("0")
    assert place.inner_text() == "slice 0, detector row 4"
    assert (greys_on_screen(page) != middle).any() and not page.locator(".truth").is_visible()
    page.get_by_label("Slice").fill("5")
    assert (greys_on_screen(page) == middle).all() and page.locator(".truth").is_visible()


def test_the_grey_window_does_what_its_numbers_say(visit):
    page = visit("run")
    ends = page.locator(".viewer .greys span")
    low, high = map(float, ends.all_inner_texts())
    before = greys_on_screen(page) / 255
    page.get_by_label("Black").fill("0.3")
    page.get_by_label("White").fill("0.8")
    difference = greys_on_screen(page) / 255 - np.clip((before - 0.3) / 0.5, 0, 1)
    assert np.quantile(abs(difference), 0.95) < 0.02
    wanted = [low + part * (high - low) for part in (0.3, 0.8)]
    assert list(map(float, ends.all_inner_texts())) == pytest.approx(wanted, rel=0.02)


def test_zoom_enlarges_where_one_clicks_and_rescales_the_bar(visit):
    page = visit("run")
    bar, before = page.locator(".bar span").first, greys_on_screen(page)
    length = float(bar.inner_text())
    page.locator(".sliding .frame").nth(1).click(position={"x": 1, "y": 1})
    page.get_by_label("Zoom").fill("1")
    assert float(bar.inner_text()) == length / 2
    assert (
        np.corrcoef(greys_on_screen(page)[::2, ::2].ravel(), before[:24, :24].ravel())[0, 1] > 0.98
    )


def test_without_scripts_all_slices_can_be_seen_and_no_slider(visit):
    page = visit("run", has_scripts=False)
    assert page.locator("input").count() == 0 and page.locator(".sliding img").first.is_visible()
    page.get_by_text("More slices").click()
    assert page.get_by_text("slice 10, detector row 14").first.is_visible()
