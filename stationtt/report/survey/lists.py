"""The lists of a survey's stations, one for each phase."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from stationtt.earth.phases import SURFACE_WAVES
from stationtt.report.layout import LONG_ROWS
from stationtt.report.page import Table
from stationtt.report.wording import dash, filled
from stationtt.station.samples import STUDIED_PHASES
from stationtt.station.sectors import Sectors
from stationtt.station.surface.crust_regression import CRUSTS

# Of all lists together, which keeps the page under 10 MB.
_MOST_CELLS = 240_000


def ranked(stations: pd.DataFrame, sectors: Sectors) -> pd.DataFrame:
    """The best recorded first. ``listed`` says whether the page has room for a row.

    A station's first listed row, in the order of the phases, has an ``anchor`` for the map.
    """
    rows = stations.sort_values("n", ascending=False, kind="stable", ignore_index=True)
    rows["listed"] = rows.index < _MOST_CELLS // (7 + len(sectors))
    by_phase = np.argsort(pd.Index(STUDIED_PHASES).get_indexer(rows["phase"]), kind="stable")
    listed = rows[["station", "listed"]].iloc[by_phase].query("listed")
    first = rows.index.isin(listed.drop_duplicates("station").index)
    return rows.assign(anchor=np.where(first, "row-" + rows.index.astype("str"), ""))


def station_lists(
    stations: pd.DataFrame, waves: pd.DataFrame, sectors: Sectors, against: str
) -> Iterator[Table]:
    """``stations`` is ``ranked``, with a ``link`` each; ``waves`` is ``surface_waves``."""
    phases = [phase for phase in STUDIED_PHASES if (stations["phase"] == phase).any()]
    # All alike, or the least recorded phases alone would stand in the printed page.
    folded = bool(stations["phase"].value_counts().max() > LONG_ROWS)
    for phase in phases:
        rows = stations[stations["phase"] == phase]
        shown = rows[rows["listed"]]
        if phase in SURFACE_WAVES:
            columns = _velocity_columns(shown, waves[waves["phase"] == phase], sectors)
            caption = (
                f"Velocity of {phase} in km/s. The plain path average within 90° comes first, then"
                " the robust velocity overall, by crust and by direction, with n in brackets."
            )
        else:
            columns = _residual_columns(shown, sectors)
            caption = (
                f"Mean residual of {phase} against {against} in s. The means by direction have n in"
                " brackets. The s.e. takes the events as independent."
            )
        caption += " σ is about the station's own curve. What is blank or absent is not determined."
        if len(shown) < len(rows):
            caption += f" The page has room for the best recorded {len(shown):,} of {len(rows):,}."
        yield Table(
            filled(pd.DataFrame({"Station": shown["station"], "n": shown["n"], **columns})),
            caption,
            "stations",
            {"σ (s)": 0} if phase in SURFACE_WAVES else 2,
            max_rows=len(shown),
            sortable=True,
            links=shown["link"].tolist(),
            fold=folded,
            unfolded=phase == phases[0],
            anchors=shown["anchor"].tolist(),
        )


def _residual_columns(rows: pd.DataFrame, sectors: Sectors) -> Mapping[str, object]:
    return {
        "Mean (s)": rows["mean_s"],
        "S.e. (s)": rows["standard_error_s"],
        "σ (s)": rows["sigma_s"],
        "Constant term (s)": rows["constant_s"],
        **{name: _with_n(rows[f"mean_{name}_s"], rows[f"n_{name}"]) for name in sectors.names},
    }


def _velocity_columns(
    rows: pd.DataFrame, waves: pd.DataFrame, sectors: Sectors
) -> Mapping[str, object]:
    robust = waves[waves["method"] == "robust"].pivot(
        index="station", columns="quadrant", values="n"
    )
    counts = robust.reindex(index=rows["station"], columns=list(sectors.names))
    return {
        "σ (s)": rows["sigma_s"],
        "Path average": rows["velocity_km_s"],
        "Robust": _with_n(rows["robust_km_s"], rows["robust_n"]),
        "S.e.": rows["robust_error_km_s"],
        **{crust.capitalize(): rows[f"{crust}_km_s"] for crust in CRUSTS},
        **{name: _with_n(rows[f"robust_{name}_km_s"], counts[name]) for name in sectors.names},
    }


def _with_n(means: pd.Series, counts: pd.Series) -> list[str]:
    pairs = zip(means.tolist(), counts.tolist(), means.notna().tolist(), strict=True)
    return [dash(f"{mean:z.2f} ({n:.0f})") if known else "" for mean, n, known in pairs]
