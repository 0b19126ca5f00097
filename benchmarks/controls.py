"""The kernel's time to redraw, for every control of every lab."""

import gc
import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import nbformat
import numpy as np

from benchmarks.measure import NOTEBOOKS, kernel, line, seconds
from labcore.notebook import Explorer

HEADLINE = {"02_capacitor": "omega", "04_rod_diffusion": "step", "06_advection_gaussian": "courant"}


def explorers() -> list[Explorer]:
    return [thing for thing in gc.get_objects() if type(thing) is Explorer]


def positions(widget: Any) -> list[Any]:
    if hasattr(widget, "options"):
        return [value for _, value in widget.options]
    spread = np.linspace(widget.min, widget.max, 9)
    return [type(widget.value)(n) for n in (10**spread if hasattr(widget, "base") else spread)]


def print_times() -> None:
    """In a notebook's kernel: move each control across its range, the others at their start."""
    times: dict[str, float] = {}
    for explorer in explorers():
        for name, widget in explorer.widgets.items():
            start = widget.value
            moves = [value for value in positions(widget) if value != start] + [start]
            typical = median(seconds(partial(setattr, widget, "value", value)) for value in moves)
            times[name] = max(typical, times.get(name, 0))
        if explorer._rest:
            explorer._rest.join()
    print(json.dumps(times))


def importable() -> str:
    """Code that lets a kernel import these benchmarks."""
    return f"import sys; sys.path.insert(0, {str(Path(__file__).parent.parent)!r})\n"


def run() -> Iterator[str]:
    labs = {}
    for path in NOTEBOOKS:
        with kernel() as execute:
            for cell in nbformat.read(path, as_version=4).cells:
                if cell.cell_type == "code":
                    execute(cell.source)
            printed = execute(
                importable() + "from benchmarks import controls; controls.print_times()"
            )
            labs[path.stem] = json.loads(printed)
    headline = median(labs[lab][name] for lab, name in HEADLINE.items())
    for lab, times in labs.items():
        each = ", ".join(f"`{name}` {time * 1e3:.0f}" for name, time in times.items())
        yield line(f"Lab {lab[:2]}: {each}", max(times.values()), "headline", headline, 3)
