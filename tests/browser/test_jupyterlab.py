"""Lab 4 in a real JupyterLab: drag, play, save, reopen and export."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.browser.driver import CHROMIUM, lab_in_browser, wait_for

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "04_rod_diffusion.ipynb"


@pytest.fixture
def lab(tmp_path):
    if CHROMIUM is None:
        stop = pytest.fail if os.environ.get("LABCORE_REQUIRE_BROWSER") else pytest.skip
        stop("the browser test needs `chromium` on PATH (on Debian: apt-get install chromium)")
    shutil.copy(NOTEBOOK, tmp_path)
    with lab_in_browser(tmp_path) as lab:
        yield lab


def test_drag_play_save_reopen_and_export(lab, tmp_path):
    page = lab.page
    assert lab.url.startswith("http://127.0.0.1:") and lab.token
    assert page.request.get(f"{lab.url}api/contents").status == 403
    lab.open(NOTEBOOK.name)
    lab.run_all()
    live = page.locator(".widget-vbox:has(.widget-image)")
    picture, still = live.locator("img"), page.locator('img[alt^="The cooling rod"]')
    live.evaluate("box => box.scrollIntoView({block: 'center'})")
    expect(live).to_contain_text("limit 0.5786")
    expect(still).to_be_hidden()

    page.wait_for_timeout(500)
    expect(live).to_contain_text("Move a control")  # showing the sliders has not moved them

    # The picture and the warning must come while the button is still held down.
    before = picture.screenshot()
    knob = lab.handle("Δt")
    knob.hover()
    place = knob.bounding_box()
    page.mouse.down()
    page.mouse.move(place["x"] + 40, place["y"] + 8, steps=10)
    expect(live).to_contain_text("past the stability limit of 0.5")
    assert picture.screenshot() != before
    page.mouse.up()

    live.locator("select").first.select_option(label="Backward Euler")
    expect(live).to_contain_text("stable throughout")
    live.locator(".widget-play button").first.click()
    expect(live).to_contain_text("t=500")
    wait_for(lambda: "t = 500 s" in still.get_attribute("alt"))
    caption = still.get_attribute("alt")

    lab.command("docmanager:save")
    page.get_by_role("menuitem", name="File").click()
    page.get_by_text("Save and Export Notebook As").click()
    with page.expect_download() as download:
        page.get_by_role("menuitem").filter(has_text="Lab report").click()
    pages = PdfReader(download.value.path()).pages
    text = "".join("".join(page.extract_text() for page in pages).split())
    assert "".join(caption.split())[:70] in text and "start=hotspot" in text

    lab.command("kernelmenu:shutdown")
    lab.open(NOTEBOOK.name)
    expect(still).to_be_visible()
    assert still.get_attribute("alt") == caption
    assert "model not found" not in page.content()
    assert "widget-view" not in (tmp_path / NOTEBOOK.name).read_text("utf-8")
