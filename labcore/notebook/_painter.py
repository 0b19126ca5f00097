"""Turn a stream of similar figures into pixels quickly.

Most of the cost of a figure is its layout, ticks and labels, and those seldom change while a
slider moves. So they are painted once, and only the data are painted over a copy.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from labcore.notebook._style import SCREEN_DPI

_BACKDROPS_KEPT = 6


class _Backdrop(NamedTuple):
    pixels: Any
    places: list[Any]  # each axes' position and limits, once laid out


class Painter:
    def __init__(self, dpi: float = SCREEN_DPI) -> None:
        self._dpi = dpi
        self._backdrops: dict[str, _Backdrop] = {}
        self._canvas = FigureCanvasAgg(Figure())

    @np.errstate(all="ignore")
    def paint(self, figure: Figure) -> Image.Image:
        """The figure as a picture. This uses the figure up."""
        figure.set_dpi(self._dpi)
        self._canvas.figure = figure  # one renderer throughout, so text is measured only once
        figure.set_canvas(self._canvas)
        renderer = self._canvas.get_renderer()
        axes = list(_all_axes(figure.axes))
        if figure.subfigs or any(ax.name != "rectilinear" for ax in axes):
            self._canvas.draw()
        else:
            scenery: list[Artist] = [figure.patch]
            scenery += [part for ax in axes for part in (ax.patch, ax.xaxis, ax.yaxis)]
            key = _describe(figure, axes)
            backdrop = self._backdrops.pop(key, None) or self._paint_backdrop(axes, scenery)
            self._backdrops[key] = backdrop
            if len(self._backdrops) > _BACKDROPS_KEPT:
                del self._backdrops[next(iter(self._backdrops))]

            figure.set_layout_engine("none")
            for ax, (position, xlim, ylim) in zip(axes, backdrop.places, strict=True):
                ax.set_axes_locator(None)  # type: ignore[arg-type]
                ax.set_box_aspect(None)
                ax.set_aspect("auto")
                ax.set_position(position)
                ax.set_xlim(xlim, emit=False)
                ax.set_ylim(ylim, emit=False)
            for artist in scenery:
                artist.set_visible(False)
            renderer.restore_region(backdrop.pixels)
            figure.draw(renderer)
        return Image.fromarray(np.asarray(renderer.buffer_rgba())).convert("RGB")

    def _paint_backdrop(self, axes: list[Axes], scenery: list[Artist]) -> _Backdrop:
        figure = self._canvas.figure
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine("none")
        parts = (part for parent in (figure, *axes) for part in parent.get_children())
        data = [part for part in parts if part.get_visible() and part not in (*scenery, *axes)]
        for artist in data:
            artist.set_visible(False)
        self._canvas.draw()
        for artist in data:
            artist.set_visible(True)
        places = [(ax.get_position(), ax.get_xlim(), ax.get_ylim()) for ax in axes]
        return _Backdrop(self._canvas.copy_from_bbox(figure.bbox), places)


def as_png(image: Image.Image) -> bytes:
    """Pillow tries every PNG filter on every row. Using none takes a third of the time."""

    def chunk(content: bytes) -> bytes:
        return (
            struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))
        )

    rows = np.pad(np.asarray(image).reshape(image.height, -1), ((0, 0), (1, 0)))  # filter 0
    header = b"IHDR" + struct.pack(">IIBBBBB", *image.size, 8, 2, 0, 0, 0)  # 8-bit RGB
    parts = header, b"IDAT" + zlib.compress(rows.data, 1), b"IEND"
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, parts))


def _all_axes(axes: Any) -> Iterator[Axes]:
    for ax in axes:
        yield ax
        yield from _all_axes(ax.child_axes)


def _describe(figure: Figure, axes: list[Axes]) -> str:
    """Everything that the layout and the backdrop depend on."""

    def ticks(axis: Axis) -> tuple[Any, ...]:
        labels = axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))
        shape = tuple(axis.get_view_interval()), axis.get_scale(), axis.get_visible()
        return *shape, axis.get_label_text(), labels, axis.get_tick_params()

    whole = figure.bbox.bounds, len(figure.legends), len(figure.texts)
    return repr(
        [whole]
        + [
            (ticks(ax.xaxis), ticks(ax.yaxis), ax.get_position(original=True).bounds)
            + (ax.get_aspect(), ax.axison, ax.get_facecolor(), len(ax.get_title().splitlines()))
            for ax in axes
        ]
    )
