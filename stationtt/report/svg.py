"""A figure as SVG, in less time and space than ``savefig`` takes, with the same look."""

import io
import re
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.backends.backend_svg import FigureCanvasSVG, RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.ticker import NullLocator
from matplotlib.transforms import IdentityTransform

_POINTS_PER_INCH = 72
_FEW_MARKERS = 3
_MARKER = re.compile(r'<use (?P<shape>xlink:href="[^"]*") x="\S*" y="\S*"(?P<style>[^>]*)/>')
_PATH_DATA = re.compile(r' d="[^"<>]*"(?=[^<>]*>)')
_SPARE_DIGITS = re.compile(r"(?<=\.\d\d)\d+")


def figure_svg(figure: Figure, image_dpi: float) -> bytes:
    """The figure is left as it was, but at 72 dots an inch."""
    FigureCanvasSVG(figure)
    figure.set_dpi(_POINTS_PER_INCH)
    width, height = figure.get_size_inches()
    stream = io.StringIO()
    renderer = _Renderer(*figure.bbox.size, stream, image_dpi)
    plain = [
        _PlainAxis(axis)
        for axes in figure.axes
        for axis in (axes.xaxis, axes.yaxis)
        if axes.axison and axes.name == "rectilinear" and _is_plain(axis)
    ]
    for each in plain:
        each.axis.set_visible(False)
        each.axis.axes.add_artist(each)
    figure.draw(MixedModeRenderer(figure, width, height, image_dpi, renderer))  # type: ignore[arg-type]
    renderer.finalize()
    for each in plain:
        each.axis.set_visible(True)
        each.remove()
    return _PATH_DATA.sub(_shortened, stream.getvalue()).encode(errors="replace")


def _shortened(path_data: re.Match[str]) -> str:
    """A hundredth of a point is finer than any press."""
    return _SPARE_DIGITS.sub("", path_data[0]).replace(" \n", "").replace("L ", "L")


class _Renderer(RendererSVG):
    def __init__(self, width: float, height: float, stream: io.StringIO, image_dpi: float) -> None:
        super().__init__(width, height, stream, image_dpi=image_dpi, metadata={"Date": None})
        self._stream = stream

    def draw_markers(self, gc: Any, shape: Any, size: Any, path: Any, to: Any, *face: Any) -> None:
        """Matplotlib words the style anew for every marker. Here it writes one, which we repeat."""
        if len(path.vertices) <= _FEW_MARKERS:
            return super().draw_markers(gc, shape, size, path, to, *face)
        points = to.transform(path.vertices) * (1, -1) + (0, self.height)
        points = points[
            ((points > -10) & (points < (self.width + 10, self.height + 10))).all(axis=1)
        ]
        start = self._stream.tell()
        super().draw_markers(gc, shape, size, Path([(1, 1)]), IdentityTransform(), *face)
        self._stream.seek(start)
        written = self._stream.read()

        def repeated(one: re.Match[str]) -> str:
            use = f'<use {one["shape"]} x="%.1f" y="%.1f"/>' * len(points)
            # The opacity of a group would not add up where points overlap.
            style = re.sub(
                r"(?<!-)opacity: ([\d.]+)", r"fill-opacity: \1; stroke-opacity: \1", one["style"]
            )
            return f"<g{style}>{use % tuple(points.ravel().tolist())}</g>"

        text, found = _MARKER.subn(repeated, written)
        assert found == 1, written
        self._stream.seek(start)
        self._stream.truncate()
        self._stream.write(text)
        return None

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        return _measured(s, prop.copy(), ismath)


@lru_cache(maxsize=4096)
def _measured(text: str, font: FontProperties, is_math: bool) -> tuple[float, float, float]:
    """Matplotlib forgets the sizes of texts with each figure."""
    return text_to_path.get_text_width_height_descent(text, font, is_math)


def _is_plain(axis: Axis) -> bool:
    """Whether nothing on an axis is placed by the size of its ticks' labels."""
    placed = not axis.label.get_text() or axis.label.get_transform() is axis.axes.transAxes
    return axis.get_visible() and placed and isinstance(axis.get_minor_locator(), NullLocator)


class _PlainAxis(Artist):
    """Draws an axis by moving one tick along it. Ticks are most of a plain figure's cost."""

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self.axis, self.zorder = axis, axis.zorder
        self.set_clip_on(False)

    def draw(self, renderer: Any) -> None:
        axis, places = self.axis, np.asarray(self.axis.get_majorticklocs(), float)
        labels = axis.get_major_formatter().format_ticks(places.tolist())
        if axis.get_major_formatter().get_offset():
            axis.set_visible(True)
            axis.draw(renderer)
            axis.set_visible(False)
            return
        low, high = sorted(axis.get_view_interval())
        slack, ticks = 1e-10 * (high - low), axis.majorTicks
        for index, (place, label) in enumerate(zip(places, labels, strict=True)):
            if low - slack <= place <= high + slack:
                tick = ticks[index if index < len(ticks) else 0]
                tick.update_position(place)
                tick.label1.set_text(label)
                tick.label2.set_text(label)
                tick.draw(renderer)
        axis.label.draw(renderer)
