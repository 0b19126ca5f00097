"""Run inside a notebook's kernel: put every control at its ends, and report what was drawn."""

import gc
import itertools
import json
from urllib.request import urlopen

import numpy as np
from PIL import Image

from labcore.notebook import Explorer


def extremes(widget):
    if hasattr(widget, "options"):
        values = [value for _, value in widget.options]
        return [values[0], values[-1]] if hasattr(widget, "readout") else values
    scale = (lambda end: widget.base**end) if hasattr(widget, "base") else (lambda end: end)
    return [scale(widget.min), scale(widget.max)]


def settings(explorer):
    """Each control alone at its extremes, and then all together at a few random corners."""
    start = explorer.values
    ends = {name: extremes(widget) for name, widget in explorer.widgets.items()}
    for name, values in ends.items():
        yield from ({**start, name: value} for value in values)
    corners = list(itertools.product(*ends.values()))
    for n in np.random.default_rng(0).permutation(len(corners))[:4]:
        yield dict(zip(ends, corners[n], strict=True))


def drive(explorer):
    for widget in explorer.widgets.values():
        widget.unobserve(explorer._moved, "value")  # draw each setting once, not once a control
    for values in settings(explorer):
        for name, value in values.items():
            explorer.widgets[name].value = value
        explorer._moved(None)
        pixels = np.asarray(Image.open(urlopen(bytes(explorer._image.value).decode())), dtype=int)
        # Axes and labels are grey, so anything with colour is data or a note about it.
        coloured = int((np.ptp(pixels, axis=2) > 40).sum())
        yield {"values": repr(values), "status": explorer._status.value, "coloured": coloured}
    if explorer._rest:
        explorer._rest.join()


def main():
    explorers = [thing for thing in gc.get_objects() if type(thing) is Explorer]
    print(json.dumps([frame for explorer in explorers for frame in drive(explorer)]))


main()
