"""The look that all figures share, and their saving. Nothing here touches pyplot."""

import base64
import io
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from numpy.typing import ArrayLike

from stationtt.report.svg import figure_svg

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MARKERS = "os^Dv<>P"
WIDTH_IN = 7.2  # two journal columns
MAX_POINTS = 2000
_TENTHS_PER_INCH = 720
_RASTER_DPI = 170

_STYLE: Any = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # a fixed place spares a costly search for one
    "font.size": 9,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "pdf.fonttype": 42,
    "savefig.dpi": 300,
    "svg.fonttype": "none",
    "svg.hashsalt": "stationtt",
    "font.sans-serif": ["DejaVu Sans", "Arial", "Helvetica"],
    "text.parse_math": False,  # a $ in a station's name is text
}
_ONE_AT_A_TIME = threading.Lock()  # the style is global, and a Dask worker may have threads


def panels(
    rows: int = 1,
    columns: int = 1,
    height_in: float = 3.4,
    count: float | None = None,
    width_in: float = WIDTH_IN,
    **margins_in: float,
) -> tuple[Figure, np.ndarray]:
    """A figure and a flat array of its axes (the first ``count`` only), with margins in inches.

    Margins are fixed because automatic layout draws every figure twice.
    """
    size = {"left": 0.7, "right": 0.15, "top": 0.45, "bottom": 0.5, "across": 0.65, "down": 0.55}
    size |= margins_in
    figure = Figure(figsize=(width_in, height_in))
    width = (width_in - size["left"] - size["right"] - (columns - 1) * size["across"]) / columns
    height = (height_in - size["top"] - size["bottom"] - (rows - 1) * size["down"]) / rows
    grid: dict[str, Any] = {
        "left": size["left"] / width_in,
        "right": 1 - size["right"] / width_in,
        "top": 1 - size["top"] / height_in,
        "bottom": size["bottom"] / height_in,
        "wspace": size["across"] / width,
        "hspace": size["down"] / height,
    }
    places = figure.add_gridspec(rows, columns, **grid)
    axes = [figure.add_subplot(places[index]) for index in range(int(count or rows * columns))]
    return figure, np.array(axes)


def thinned(count: int, most: int = MAX_POINTS) -> np.ndarray:
    """Positions of at most ``most`` of ``count`` points, the same on every run."""
    if count <= most:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, most, replace=False))


class _Marks(Artist):
    """Draws nothing: it tells the page what some points of an axes stand for."""

    def __init__(self, x: ArrayLike, y: ArrayLike, meanings: np.ndarray) -> None:
        super().__init__()
        self.points, self.meanings = np.column_stack([x, y]).astype(float), meanings
        self.set_visible(False)
        self.set_in_layout(False)


class _Links(_Marks):
    pass


def mark_readings(axes: Axes, x: ArrayLike, y: ArrayLike, rows: ArrayLike) -> None:
    """Let the page say which reading a point is; ``rows`` are positions in the readings table.

    Give the points that are drawn, after any thinning, in the coordinates of the data.
    """
    axes.add_artist(_Marks(x, y, np.asarray(rows, int)))


def link_points(
    axes: Axes, x: ArrayLike, y: ArrayLike, anchors: ArrayLike, titles: ArrayLike
) -> None:
    """Make points links to rows of the page's tables. Where they crowd, the last lies on top."""
    axes.add_artist(_Links(x, y, np.array([anchors, titles], object).T))


@dataclass(frozen=True)
class Image:
    """A figure as a page holds it. Places are in tenths of a point, from the top left."""

    #: A ``data:`` address.
    address: str
    width: int = 5184
    height: int = 2448
    #: The place of each marked reading, and its row in the readings table.
    points: np.ndarray = field(default_factory=lambda: np.empty((0, 2), int))
    rows: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    #: The place, anchor and title of each link.
    links: Sequence[tuple[int, int, str, str]] = ()


def drawn(draw: Callable[[], Figure], banner: str = "") -> Figure:
    """A figure in the shared look, for a user to restyle and save."""
    with _styled():
        figure = _with_banner(draw(), banner)
        for axes in figure.axes:  # ticks are made late, and later ones copy these
            for axis in (axes.xaxis, axes.yaxis):
                axis.get_major_ticks(1)
        return figure


def save_figure(draw: Callable[[], Figure], path: Path) -> None:
    """Draw and save a figure in the format of ``path``."""
    with _styled():
        path.write_bytes(_rendered(draw(), path.suffix[1:].lower()))


def embed_figure(draw: Callable[[], Figure], path: Path, banner: str = "") -> Image:
    """Draw and save a figure in the format of ``path``, and give it for the page."""
    with _styled():
        figure = _with_banner(draw(), banner)
        svg, wanted = _rendered(figure, "svg"), path.suffix[1:]
        path.write_bytes(svg if wanted == "svg" else _rendered(figure, wanted))
        points, rows = _marked(figure, _Marks)
        places, links = _marked(figure, _Links)
    width, height = np.rint(figure.get_size_inches() * _TENTHS_PER_INCH).astype(int).tolist()
    return Image(
        "data:image/svg+xml;base64," + base64.b64encode(svg).decode(),
        width,
        height,
        points,
        rows,
        [(*place, *link) for place, link in zip(places.tolist(), links.tolist(), strict=True)],
    )


def raster_address(draw: Callable[[], Figure], banner: str = "") -> str:
    """A ``data:`` address of a size that no number of points can swell."""
    buffer = io.BytesIO()
    with _styled():
        figure = _with_banner(draw(), banner)
        figure.savefig(buffer, format="webp", dpi=_RASTER_DPI, pil_kwargs={"quality": 80})
    return "data:image/webp;base64," + base64.b64encode(buffer.getvalue()).decode()


@contextmanager
def _styled() -> Iterator[None]:
    with _ONE_AT_A_TIME, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def _with_banner(figure: Figure, banner: str) -> Figure:
    if banner:
        figure.text(0.995, 0.995, banner, ha="right", va="top", size=7, color=COLOURS[1])
    return figure


def _rendered(figure: Figure, kind: str) -> bytes:
    if kind == "svg":
        return figure_svg(figure, _STYLE["savefig.dpi"])
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, metadata={"CreationDate": None} if kind == "pdf" else None)
    return buffer.getvalue()


def _marked(figure: Figure, kind: type[_Marks]) -> tuple[np.ndarray, np.ndarray]:
    """Places and meanings of the points in view, once drawing has settled the axes."""
    places, meanings = [np.empty((0, 2))], []
    for axes in figure.axes:
        for marks in axes.artists:
            if type(marks) is kind:
                pixels = axes.transData.transform(marks.points)
                (left, bottom), (right, top) = axes.bbox.padded(1).get_points()
                x, y = pixels.T
                seen = (left <= x) & (x <= right) & (bottom <= y) & (y <= top)
                places.append(np.column_stack([x, figure.bbox.height - y])[seen])
                meanings.append(marks.meanings[seen])
    tenths = np.rint(np.concatenate(places) * _TENTHS_PER_INCH / figure.dpi).astype(int)
    return tenths, np.concatenate(meanings) if meanings else np.empty(0, int)
