"""What the histories of the clock and of the gain show alike."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from stationtt.report.figures import COLOURS, mark_readings, thinned
from stationtt.report.station.axes import zero_line
from stationtt.report.wording import number, shown, span, spans
from stationtt.station.body.history import YEAR_DAYS


def _form(episode: pd.Series) -> str:
    """The hour is given where the dates are that sharp, or the episode that short."""
    widths = [episode[f"{edge}_latest"] - episode[f"{edge}_earliest"] for edge in ("start", "end")]
    sharp = min(max(widths), episode["end_time"] - episode["start_time"]) < pd.Timedelta(days=2)
    return "%Y-%m-%d %H:%M" if sharp else "%Y-%m-%d"


def episode_words(episode: pd.Series, unit: str, symbol: str, places: int) -> tuple[str, str]:
    """When it was, and its size. ``unit`` ends the names of the columns."""
    times, form = (episode["start_time"], episode["end_time"]), _form(episode)
    when = "From {} to {}".format(*(time.strftime(form) for time in times))
    offset, start, end = (
        number(episode[name + unit], places, sign=True) + symbol
        for name in ("offset", "start_offset", "end_offset")
    )
    events = f"{episode['n']:,} events"
    if episode["kind"] == "drift":
        return when, f"{start}, drifting to {end} ({events})"
    interval = span(episode["low" + unit], episode["high" + unit], places)
    return when, f"{offset} (95%: {interval}; {events})"


def episode_frame(table: pd.DataFrame, unit: str, symbol: str) -> pd.DataFrame:
    def dates(edge: str) -> list[str]:
        names = [f"{edge}_{part}" for part in ("time", "earliest", "latest")]
        return [
            "{}\n({} to {})".format(*(row[name].strftime(_form(row)) for name in names))
            for _, row in table.iterrows()
        ]

    columns = {
        "From": dates("start"),
        "To": dates("end"),
        "Offset" + (symbol and f" ({symbol.strip()})"): table["offset" + unit],
        "95% interval": spans(table, "low" + unit, "high" + unit, 2),
    }
    if (table["kind"] == "drift").any():
        columns[f"Drift ({symbol.strip()}/year)" if symbol else "Drift a year"] = table[
            f"drift{unit}_year"
        ]
    return shown(table, "n", **columns, Evidence=table["evidence"])


def draw_history(
    axes: Axes, series: pd.DataFrame, column: str, episodes: pd.DataFrame, unit: str | None
) -> None:
    """A column of ``series`` against time. Episodes are shaded, and drawn if ``unit`` is given."""
    first, last = series["time"].min(), series["time"].max()
    # A short record is counted in days, since fractions of a year say nothing.
    in_days = last - first < pd.Timedelta(days=2 * YEAR_DAYS)

    def place(times: pd.Series) -> np.ndarray:
        zero = first.normalize() if in_days else pd.Timestamp(1970, 1, 1)
        days = (times.to_numpy("datetime64[s]") - zero.to_datetime64()) / np.timedelta64(1, "D")
        return days if in_days else 1970 + days / YEAR_DAYS

    series = series[series[column].notna()]
    series = series.iloc[thinned(len(series))]
    values = series[column]
    ends = np.column_stack([place(episodes["start_time"]), place(episodes["end_time"])])
    reach = max(7 * (values - values.median()).abs().median() + abs(values.median()), 0.5)
    if unit is not None and len(episodes):
        offsets = episodes[["start_offset" + unit, "end_offset" + unit]].to_numpy(float)
        reach = max(reach, np.abs(offsets).max() + reach / 2)
        axes.plot(ends.T, offsets.T, color=COLOURS[1], lw=2, zorder=3)
    points = place(series["time"]), values.clip(-reach, reach)
    axes.plot(*points, "o", color=COLOURS[0], ms=2.4, mew=0, alpha=0.7)
    mark_readings(axes, *points, series["row"])
    zero_line(axes)
    for start, end in ends:
        axes.axvspan(start, end, color=COLOURS[4], alpha=0.15, lw=0)
    axes.update_datalim(np.column_stack([place(pd.Series([first, last])), [0, 0]]))
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.set_xlabel(f"Days from {first.date()}" if in_days else "Year")
