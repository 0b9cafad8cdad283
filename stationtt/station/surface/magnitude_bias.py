"""A station's Ms against that of its events: by direction, and through the years."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from stationtt.station.body import history
from stationtt.station.body.scatter import FEWEST_FOR_SCATTER
from stationtt.station.fit.clustered import clustered_mean
from stationtt.station.fit.discordance import robust_sigma
from stationtt.station.fit.selection import Selection, event_times
from stationtt.station.results import result_table
from stationtt.station.sectors import Sectors
from stationtt.station.surface import magnitudes
from stationtt.station.surface.magnitudes import Amplitudes

GAIN = "gain, or the scale of the reference"
NO_REFERENCE = (
    "no event has an Ms to compare with, from a catalogue that says it is one or from "
    f"{magnitudes.FEWEST_STATIONS} other stations (which --network keeps)"
)
_EVENT_COLUMNS = [
    *("event_id", "ms", "origin_time", "distance_deg", "backazimuth_deg", "quadrant"),
    *("components", "amplitude_nm", "period_s", "against", "reference_ms", "stations", "bias"),
]
_BIAS_COLUMNS = [
    *("quadrant", "n", "bias", "std", "standard_error", "low", "high", "regions", "discordant"),
    "reason",
]
_GAIN_COLUMNS = [*history.episode_columns(""), "gain_factor"]
# Paths and radiation patterns move Ms by half a unit; a slip of the decimal point by a whole one.
_DISCORDANT_FLOOR, _DISCORDANT_SIGMAS = 0.8, 3.5
_ERRATIC_FLOOR = 0.5


@dataclass(frozen=True)
class StationMagnitudes:
    amplitudes: Amplitudes
    #: A row for each event, and the reading that stands for it.
    events: pd.DataFrame
    rows: np.ndarray

    @property
    def compared(self) -> np.ndarray:
        return self.events["bias"].notna().to_numpy()

    @property
    def why_not_compared(self) -> str:
        return self.events.attrs.get("reason", NO_REFERENCE)


@dataclass(frozen=True)
class GainHistory:
    #: ``time, bias, row``: the bias less its usual level and the effects of the paths.
    series: pd.DataFrame
    episodes: pd.DataFrame


def station_magnitudes(
    readings: pd.DataFrame, selection: Selection, sectors: Sectors, network: pd.DataFrame | None
) -> StationMagnitudes:
    """``network`` has the other stations' Ms, which serves where the catalogue has none."""
    amplitudes = magnitudes.surface_amplitudes(readings, selection.admitted)
    if not len(amplitudes.used):
        counts = pd.Series(amplitudes.reason).value_counts()
        why = "; ".join(f"{text} ({n} of the amplitudes)" for text, n in counts.items())
        table = result_table([], _EVENT_COLUMNS, why or magnitudes.NO_AMPLITUDES)
        return StationMagnitudes(amplitudes, table, np.zeros(0, int))
    event = selection.paths["event"].to_numpy()
    found = magnitudes.record_magnitudes(readings, amplitudes, event[amplitudes.used])
    rows = found.pop("row").to_numpy()
    own, paths = (each.iloc[rows].reset_index(drop=True) for each in (readings, selection.paths))
    # A register may give the event's magnitude on its first line only.
    catalogue = readings["catalogue_ms"].groupby(event).first().to_numpy()[event[rows]]
    others = pd.DataFrame(columns=["ms", "n"], dtype=float) if network is None else network
    others = others.reindex(own["event_id"]).reset_index(drop=True)[np.isnan(catalogue)]
    reference = pd.Series(catalogue).fillna(others["ms"])
    table = pd.concat([own, paths, found], axis=1).assign(
        quadrant=pd.array([*sectors.names, ""], dtype="str").take(paths["sector"].to_numpy()),
        against=np.select(
            [np.isfinite(catalogue), reference.notna()], ["catalogue", "network"], ""
        ),
        reference_ms=reference,
        stations=others["n"],
        bias=found["ms"] - reference,
    )
    order = np.argsort(event_times(own).to_numpy(), kind="stable")
    table = table[_EVENT_COLUMNS].iloc[order].reset_index(drop=True)
    table.attrs = {}
    return StationMagnitudes(amplitudes, table, rows[order])


def bias_table(found: StationMagnitudes, selection: Selection, sectors: Sectors) -> pd.DataFrame:
    """Mean of station less reference, with errors that allow for events of one region."""
    events = found.events[found.compared]
    if events.empty:
        return result_table([], _BIAS_COLUMNS, found.why_not_compared)
    bias, quadrant = events["bias"].to_numpy(), events["quadrant"].to_numpy()
    region = selection.paths["cluster"].to_numpy()[found.rows[found.compared]]
    off = bias - np.quantile(bias, 0.5, method="lower")
    wild = np.abs(off) > max(_DISCORDANT_FLOOR, _DISCORDANT_SIGMAS * robust_sigma(off))
    wild &= len(bias) >= FEWEST_FOR_SCATTER
    rows = []
    for name in ("all", *sectors.names):
        within = (quadrant == name) | (name == "all")
        own, regions = bias[within & ~wild], region[within & ~wild]
        mean = own.mean() if len(own) else np.nan
        cells, reason = [np.nan] * 4, f"fewer than {FEWEST_FOR_SCATTER} events"
        if len(own) >= FEWEST_FOR_SCATTER:
            error, freedom = clustered_mean(own, regions)
            half = error * special.stdtrit(freedom, 0.975)
            cells, reason = [own.std(ddof=1), error, mean - half, mean + half], ""
        counts = len(np.unique(regions)), int(np.sum(within & wild))
        rows.append([name, len(own), mean, *cells, *counts, reason])
    return result_table(rows, _BIAS_COLUMNS)


def gain_history(
    found: StationMagnitudes, readings: pd.DataFrame, selection: Selection
) -> GainHistory:
    """A change of the instrument's gain moves Ms as a clock's error moves P."""
    time = event_times(readings.iloc[found.rows]).to_numpy()
    dated = found.compared & ~np.isnat(time)
    events, rows, time = found.events[dated], found.rows[dated], time[dated]
    result, reason = None, found.why_not_compared
    if len(events):
        # Another component or another reference has a level of its own, which is no gain.
        kind = events.groupby(["components", "against"]).ngroup().to_numpy()
        bias = events["bias"].to_numpy()
        points = history.dated_residuals(time, bias, selection.paths, rows, kind)
        result = history.find_history(points, _ERRATIC_FLOOR)
        reason = f"too few events have an Ms to compare with: {history.TOO_FEW}"
    if result is None:
        series = result_table([], ["time", "bias", "row"])
        return GainHistory(series, result_table([], _GAIN_COLUMNS, reason))
    cells = [[*each.cells, each.doubt or GAIN, np.nan] for each in result.episodes]
    table = result_table(cells, _GAIN_COLUMNS)
    table["gain_factor"] = 10 ** table["offset"].astype(float)
    return GainHistory(pd.DataFrame({"time": time, "bias": result.values, "row": rows}), table)
