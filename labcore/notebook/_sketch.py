"""Call a notebook's plotting function on a new figure, and collect what it has to say."""

import inspect
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib._pylab_helpers import Gcf
from matplotlib.backend_bases import FigureManagerBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from labcore.notebook._figures import tame_blow_up

Draw = Callable[..., object]

# Sliders may call back on a thread of their own, and pyplot's state is shared.
_one_at_a_time = threading.RLock()


class Sketch(NamedTuple):
    figure: Figure
    remark: str  # what the function returned
    warning: str  # what it warned of


def sketch(
    draw: Draw,
    values: Mapping[str, Any],
    panels: int | tuple[int, int] = 1,
    figsize: tuple[float, float] | None = None,
) -> Sketch:
    """Run `draw(ax, **values)`; or `draw(**values)`, if it has no argument for the axes."""
    figure = Figure(figsize)
    first = next(iter(inspect.signature(draw).parameters), None)
    shape = (1, panels) if isinstance(panels, int) else panels
    axes = [] if first is None or first in values else [figure.subplots(*shape)]
    with _one_at_a_time, _current(figure), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with np.errstate(all="ignore"):
            said = draw(*axes, **values)
            figure = plt.gcf()  # the function may have made its own
            tame_blow_up(figure)
    warned = dict.fromkeys(str(warning.message) for warning in caught)
    return Sketch(figure, said if isinstance(said, str) else "", " ".join(warned))


@contextmanager
def _current(figure: Figure) -> Iterator[None]:
    """Let plt.plot reach `figure`, and keep plt.show from printing a copy on each redraw."""
    before, show = set(Gcf.figs), plt.show
    Gcf.set_active(FigureManagerBase(FigureCanvasAgg(figure), max(before, default=0) + 1))
    plt.show = lambda *args, **kwargs: None
    try:
        yield
    finally:
        plt.show = show
        for number in set(Gcf.figs) - before:
            del Gcf.figs[number]
