"""Residuals of every phase, at every depth."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stationtt.earth.phases import PHASES
from stationtt.earth.references import reference_title
from stationtt.report.figures import MAX_POINTS, mark_readings, panels, thinned
from stationtt.report.page import Block, Details, Plot, Section, Table
from stationtt.report.station.axes import legend, style, zero_line
from stationtt.report.station.finding import Finding, Rank
from stationtt.report.wording import counted, listed, number, shown
from stationtt.station.body.scatter import FEWEST_FOR_SCATTER
from stationtt.station.fit.clustered import FEWEST_CLUSTERS
from stationtt.station.phases.screening import CLASS_LIMITS_KM, DEPTH_CLASSES
from stationtt.station.phases.timing import FALLBACK
from stationtt.station.study import Study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DRAWN, _MOST_SECTORS, _MOST_NAMED = 12, 8, 8
_MOST_TOLD, _FEWEST_TOLD = 2, 10
_WIDEST_HEADLINE_S = 1.0  # half the 95% interval
# With fewer readings beyond Båth's tables, the section only repeats those, and is an appendix.
_NOTABLE_SHARE = 0.03
_SHALLOW_KM, _DEEP_KM = CLASS_LIMITS_KM
_DEPTH_LABELS = (
    f"to {_SHALLOW_KM:g} km",
    f"{_SHALLOW_KM:g}–{_DEEP_KM:g} km",
    f"below {_DEEP_KM:g} km",
)
_BARE_NAMES = [name for name, phase in PHASES.items() if phase.branches]


def _overall(study: Study) -> pd.DataFrame:
    """One row for each of ``phase_samples.used``, and in its order."""
    table = study.phases
    return table[(table["depths"] == "all") & (table["quadrant"] == "all")].reset_index(drop=True)


def _class_means(study: Study) -> pd.DataFrame:
    table = study.phases
    return table[(table["depths"] != "all") & (table["quadrant"] == "all") & table["std_s"].notna()]


def _beyond_bath(study: Study) -> np.ndarray:
    """For each of those rows, how many of its readings Båth's tables lack."""
    lacked = (study.fit.reasons != "").to_numpy()
    return np.array([lacked[group.row].sum() for group in study.phase_samples.used], int)


def _mean(row: pd.Series) -> str:
    return f"{number(row['mean_s'], 2, True)} ± {row['standard_error_s']:.2f} s"


def findings(study: Study) -> Iterator[Finding]:
    overall, beyond = _overall(study), _beyond_bath(study)
    if not beyond.any():
        return
    firm = overall["low_s"].notna() & (overall["n"] >= _FEWEST_TOLD)
    told = overall[firm & (beyond == overall["n"])].nlargest(_MOST_TOLD, "n")
    if len(told):
        means = [
            f"{_mean(row)} for {row['phase']} against {reference_title(row['against'])} "
            f"({row['n']:,} readings)"
            for _, row in told.iterrows()
        ]
        text = f"The mean residual, ± its standard error, is {listed(means)}."
        sharp = (told["high_s"] - told["mean_s"] < _WIDEST_HEADLINE_S).all()
        yield Finding(text, Rank.MINOR if sharp else Rank.DETAIL, "Phases beyond Båth's tables.")
    rows = _class_means(study).dropna(subset="low_s")
    rows = rows[(rows["phase"] == "P") & (rows["against"] == study.reference.name)]
    if (rows["depths"] != DEPTH_CLASSES[0]).any():
        means = [f"{_mean(row)} for {row['n']:,} {row['depths']}" for _, row in rows.iterrows()]
        yield Finding(
            f"Against {study.reference_title}, the mean residual of P, ± its standard error, is"
            f" {listed(means)} foci."
            + " The classes also differ in their source regions."
            * (len(rows) > 1)
        )


def _notes(study: Study) -> Iterator[str]:
    overall, readings = _overall(study), study.readings
    others = overall[overall["against"] != study.reference.name]
    if len(others):
        partly = others["phase"].isin(overall["phase"].drop(others.index))
        names = ("some " + others["phase"]).where(partly, others["phase"])
        names = names[others["n"].sort_values(ascending=False, kind="stable").index].tolist()
        if len(names) > _MOST_NAMED + 1:
            names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED} more"]
        yield (
            f"{study.reference_title} has no time for {listed(names)}, so {FALLBACK} is used "
            "there. Means against different references are not comparable."
        )
    bare = readings["phase"].isin(_BARE_NAMES).to_numpy()
    given: Counter[str] = Counter()
    for group in study.phase_samples.used:
        if group.phase not in _BARE_NAMES:
            given[group.phase] += int(bare[group.row].sum())
    if total := given.total():
        counts = listed(f"{name} to {count:,}" for name, count in given.items() if count)
        yield f"For {counted(total, 'reading')} without a branch, the times give {counts}."


def sections(study: Study) -> Iterator[Section]:
    overall = _overall(study)
    if overall.empty:
        return
    adds = _beyond_bath(study).sum() >= max(FEWEST_FOR_SCATTER, _NOTABLE_SHARE * overall["n"].sum())
    blocks: list[Block] = [*_notes(study)]
    means = _class_means(study)[["phase", "against"]]
    has_mean = pd.MultiIndex.from_frame(overall[list(means)]).isin(pd.MultiIndex.from_frame(means))
    drawn = overall[has_mean].nlargest(_MOST_DRAWN, "n").sort_index()
    if adds and len(drawn):
        other = f", or † against {FALLBACK}" * any(drawn["against"] != study.reference.name)
        caption = (
            f"Residuals of the best recorded phases against {study.reference_title}{other}, by "
            "focal depth: readings, and means with 95% intervals clustered by source region. An "
            "open symbol has too few regions for one. Under each phase is its number of readings."
        )
        blocks.append(Plot("phases", partial(phase_figure, study, drawn), caption))
        blocks.append(Details("Residuals of every phase", _tables(study, overall)))
    else:
        blocks += _tables(study, overall)
    yield Section("Every phase, at every depth", blocks, appendix=not adds)


def _tables(study: Study, overall: pd.DataFrame) -> list[Block]:
    cells: dict[str, dict[tuple[str, str], str]] = {}
    for phase, against, depths, quadrant, count, mean in study.phases.iloc[:, :6].to_numpy():
        if (depths == "all") != (quadrant == "all"):
            text = f"{number(mean, 1, True)}\N{NO-BREAK SPACE}({count:,})"
            cells.setdefault(depths if quadrant == "all" else quadrant, {})[phase, against] = text
    keys = list(zip(overall["phase"], overall["against"], strict=True))

    def frame(columns: list[str], headings: dict[str, str]) -> pd.DataFrame:
        left = shown(overall[["phase", *columns]], "phase", *columns)
        left.insert(1, "Against", [reference_title(name, short=True) for _, name in keys])
        there = {heading: cells[name] for name, heading in headings.items() if name in cells}
        return left.assign(**{h: [own.get(key, "") for key in keys] for h, own in there.items()})

    by_depth = frame(
        ["n", "mean_s", "std_s", "standard_error_s"],
        dict(zip(DEPTH_CLASSES, map(str.capitalize, _DEPTH_LABELS), strict=True)),
    )
    caption = (
        "Residuals of every phase, then their mean in s (and n) by focal depth. The standard error "
        f"is clustered by source region where there are {FEWEST_CLUSTERS}."
    )
    tables: list[Block] = [Table(by_depth, caption, "phases", fold=False)]
    if len(study.sectors) <= _MOST_SECTORS and cells.keys() & set(study.sectors.names):
        caption = "The mean in s (and n) by direction. The file crosses depth with direction."
        by_sector = frame([], {name: name for name in study.sectors.names})
        tables.append(Table(by_sector, caption, "phases", fold=False))
    return tables


def pointed_readings(study: Study) -> tuple[pd.DataFrame, dict[str, str]]:
    """The readings, and the words for any further column of residuals that a pointer shows."""
    table = study.readings
    stands_in = table["residual_s"].isna() & table["phase_residual_s"].notna()
    if not stands_in.any():
        return table, {}
    fallback = table["phase_residual_s"].where(stands_in)
    return table.assign(fallback_s=fallback), {"fallback_s": FALLBACK}


def phase_figure(study: Study, drawn: pd.DataFrame) -> "Figure":
    samples = study.phase_samples
    figure, (axes,) = panels(height_in=2.7, top=0.3, bottom=0.45)
    parts = []
    for column, index in enumerate(drawn.index):
        group = samples.used[index]
        group = group[thinned(len(group), MAX_POINTS // len(drawn))]
        parts.append((np.full(len(group), column), group.residual_s, group.row))
    place, residual, row = map(np.concatenate, zip(*parts, strict=True))
    depth_class = samples.depth_class[row]
    x = place + 0.27 * (depth_class - 1) + np.random.default_rng(0).uniform(-0.08, 0.08, len(row))
    axes.plot(x, residual, ".", color="0.62", ms=3, mew=0)
    mark_readings(axes, x, residual, row)

    places = drawn[["phase", "against"]].assign(place=range(len(drawn)))
    means = _class_means(study).merge(places)
    handles = []
    for index, (depths, label) in enumerate(zip(DEPTH_CLASSES, _DEPTH_LABELS, strict=True)):
        own = means[means["depths"] == depths]
        x, look, firm = own["place"] + 0.27 * (index - 1), style(index), own["low_s"].notna()
        if len(own):
            axes.vlines(x[firm], own["low_s"][firm], own["high_s"][firm], look["color"], zorder=3)
            axes.plot(x[~firm], own["mean_s"][~firm], ls="", ms=4, mfc="white", **look)
            handles += axes.plot(x[firm], own["mean_s"][firm], ls="", ms=4, label=label, **look)
    zero_line(axes)
    edges = np.arange(0.5, len(drawn) - 1)
    axes.vlines(edges, 0, 1, "0.9", lw=0.6, zorder=0, transform=axes.get_xaxis_transform())
    daggers = np.where(drawn["against"] != study.reference.name, "†", "")
    labels = drawn["phase"] + daggers + drawn["n"].map("\n{:,}".format)
    axes.set_xticks(range(len(drawn)), labels, size=8)
    # The interval of three readings may be wider than all the readings together.
    low, high = min(residual.min(), 0), max(residual.max(), 0)
    margin = 0.06 * (high - low) + 0.1
    axes.set(xlim=(-0.6, len(drawn) - 0.4), ylim=(low - margin, high + margin))
    axes.set_ylabel("Residual (s)")
    axes.locator_params("y", nbins=5, steps=[1, 2, 5, 10])
    legend(figure, handles)
    return figure
