"""From a key press on a slider to new pixels in Chromium, beside `ipywidgets.interact`."""

import itertools
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import ipywidgets
import nbformat
from IPython.display import display

from benchmarks.controls import HEADLINE, explorers, importable
from benchmarks.measure import NOTEBOOKS, line, skipped
from tests.browser.driver import CHROMIUM, lab_in_browser

# Resolves on the first frame after a picture with a new source has been decoded.
WATCH = """box => { window.latency = new Promise(done => {
    const before = box.querySelector('img').src
    let pressed
    addEventListener('keydown', event => pressed = event.timeStamp, {once: true, capture: true})
    const watcher = new MutationObserver(async () => {
        const picture = box.querySelector('img')
        if (!picture || picture.src === before) return
        watcher.disconnect()
        await picture.decode()
        requestAnimationFrame(() => done(performance.now() - pressed))
    })
    watcher.observe(box, {subtree: true, childList: true, attributes: true})
}) }"""


def show_rival(name: str) -> None:
    """In a notebook's kernel: the same function and slider, through `interact`."""
    explorer = next(each for each in explorers() if name in each.widgets)
    ours, start = explorer.widgets[name], explorer.values
    rival = explorer._rows[name].control._widget()
    ours.add_class("ours")
    rival.add_class("rival")

    def redraw(value: float) -> None:
        display(explorer._sketch({**start, name: value}).figure)

    ipywidgets.interact(redraw, value=rival)

    # The floor: a slider that draws nothing, and only swaps two pictures made beforehand.
    pictures = [explorer._image.value]
    ours.value = ours.value * 0.9
    pictures.append(explorer._image.value)
    ours.value = start[name]
    floor, image = explorer._rows[name].control._widget(), ipywidgets.Image(format="url")
    image.value, image.layout.width = pictures[1], explorer._image.layout.width
    turns = itertools.cycle(pictures)
    floor.observe(lambda _: setattr(image, "value", next(turns)), "value")
    display(ipywidgets.VBox([floor.add_class("floor"), image]))


def latencies(page: Any, which: str) -> list[float]:
    box, knob = page.locator(f".widget-vbox:has(.{which})"), page.locator(f".{which} .noUi-handle")
    box.evaluate("box => box.scrollIntoView({block: 'center'})")
    box.locator("img").wait_for()
    knob.focus()
    times = []
    for key in ["ArrowLeft"] * 5 + ["ArrowRight"] * 5:
        page.wait_for_timeout(500)
        box.evaluate(WATCH)
        page.keyboard.press(key)
        times.append(page.evaluate("window.latency") / 1e3)
    return times


def run() -> Iterator[str]:
    if CHROMIUM is None:
        yield skipped("Sliders", "chromium is not on PATH")
        return
    for path in (path for path in NOTEBOOKS if path.stem in HEADLINE):
        name, notebook = HEADLINE[path.stem], nbformat.read(path, as_version=4)
        rival = importable() + f"from benchmarks import browser; browser.show_rival({name!r})"
        notebook.cells.append(nbformat.v4.new_code_cell(rival))
        with tempfile.TemporaryDirectory() as folder, lab_in_browser(Path(folder)) as lab:
            nbformat.write(notebook, Path(folder, path.name))
            lab.open(path.name)
            lab.run_all()
            times: dict[str, list[float]] = {"ours": [], "rival": [], "floor": []}
            for which in [*times] * 3:  # in turns, so that a busy moment hits them all
                times[which] += latencies(lab.page, which)
        ours, theirs, floor = map(median, times.values())
        yield line(f"Lab {path.stem[:2]}, `{name}`", ours, "`interact`", theirs, 1 / 3)
        yield line(f"Lab {path.stem[:2]}, with nothing to draw", floor, "`interact`", theirs, None)
