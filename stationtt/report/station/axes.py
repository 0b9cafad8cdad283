"""Pieces that the figures of a station's report share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from stationtt.earth.geometry import Floats
from stationtt.report.figures import COLOURS, MARKERS, MAX_POINTS, mark_readings, panels, thinned
from stationtt.station.sectors import Sectors

DISTANCE = "Distance Δ (°)"
VELOCITY = "Velocity (km/s)"
_MOST_IN_LEGEND = 8
_FEW = 30
_MOST_IN_FIGURE = 5000


def style(index: int) -> dict:
    """Colour and marker both differ, so that the figure survives in grey."""
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def dots(
    axes: Axes,
    x: Floats,
    y: Floats,
    sector: np.ndarray,
    rows: np.ndarray,
    size: float = 2.6,
    most: int | None = None,
) -> None:
    """Readings in the colour of their sector; a fair sample of them if they are many."""
    chosen = thinned(len(x), most or min(MAX_POINTS, _MOST_IN_FIGURE // len(axes.figure.axes)))
    size *= 1.5 if len(x) <= _FEW else 1
    x, y, sector = x[chosen], y[chosen], sector[chosen]
    for index in np.unique(sector):
        own = sector == index
        axes.plot(x[own], y[own], ls="", ms=size, mew=0, alpha=0.75, **style(index))
    mark_readings(axes, x, y, rows[chosen])


def estimates(
    axes: Axes, x: ArrayLike, y: ArrayLike, low: ArrayLike, high: ArrayLike, **look: Any
) -> Line2D:
    """Points with bars from ``low`` to ``high``, at a fraction of the cost of ``errorbar``."""
    x, y, low, high = (np.asarray(each, float) for each in (x, y, low, high))
    ends = np.column_stack([low, high, np.full(len(x), np.nan)])
    axes.plot(x.repeat(3), ends.ravel(), color=look["color"], lw=0.9)
    look = dict[str, Any](ls="", lw=0.9, ms=4) | look
    return axes.plot(x, y, **look)[0]


def sector_legend(figure: Figure, sectors: Sectors) -> None:
    if len(sectors) <= _MOST_IN_LEGEND:
        legend(
            figure,
            [Line2D([], [], ls="", ms=4, label=n, **style(i)) for i, n in enumerate(sectors.names)],
        )


def legend(figure: Figure, handles: Sequence) -> None:
    figure.legend(
        handles=handles,
        loc="upper left",
        ncols=len(handles),
        borderaxespad=0.1,
        columnspacing=0.9,
        handletextpad=0.3,
        handlelength=1.4,
    )


def placed(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """New axes, at a place given in inches."""
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


class _InView(MaxNLocator):
    """Spares the making of the two ticks that lie beyond the ends of an axis."""

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        low, high = sorted([vmin, vmax])
        slack = 1e-9 * (high - low)
        return [v for v in super().tick_values(low, high) if low - slack <= v <= high + slack]


def label(axes: Axes, x_label: str | None, y_label: str) -> None:
    """Few ticks, since they are most of a figure's cost; ``None`` for an axis shown below."""
    width, height = (side / axes.figure.dpi for side in axes.bbox.size)
    axes.xaxis.set_major_locator(_InView(int(2.5 + width), steps=[1, 2, 3, 5, 10]))
    axes.yaxis.set_major_locator(_InView(int(3.3 + height), steps=[1, 2, 5, 10], min_n_ticks=3))
    axes.xaxis.set_visible(x_label is not None)
    axes.set_xlabel(x_label or "")
    axes.set_ylabel(y_label)
    # Fixed places spare the measuring of every tick's label.
    axes.xaxis.set_label_coords(0.5, -0.25 / height)
    axes.yaxis.set_label_coords(-0.47 / width, 0.5)


def grid(
    count: int,
    x_label: str,
    y_label: str,
    columns: int = 2,
    row_in: float = 1.7,
    shared_x: bool = False,
) -> tuple[Figure, np.ndarray]:
    """``count`` panels, labelled along the outer edges.

    With ``shared_x`` only the lowest have ticks below, and the caller gives all the same limits.
    """
    columns = min(columns, count)
    rows = -(-count // columns)
    down = 0.3 if shared_x else 0.55
    height = max(rows * (row_in - 0.55 + down) + 0.65, 2.7)
    figure, axes = panels(rows, columns, height, count=count, top=0.5, across=0.55, down=down)
    for index, each in enumerate(axes):
        inner = None if shared_x else ""
        lowest, leftmost = index >= count - columns, index % columns == 0
        label(each, x_label if lowest else inner, y_label if leftmost else "")
    return figure, axes


def zero_line(axes: Axes) -> None:
    axes.axhline(0, color="0.35", lw=0.6, zorder=1)
