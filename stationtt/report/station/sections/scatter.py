"""The scatter of a single reading, and the offset from the reference."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from stationtt.report.figures import panels
from stationtt.report.page import Block, Details, Plot, Section, Table
from stationtt.report.station.finding import Finding, Rank
from stationtt.report.wording import (
    chance,
    counted,
    dash,
    is_telling,
    listed,
    number,
    second_places,
    shown,
    span,
)
from stationtt.station.fit.discordance import FEWEST_FOR_CURVE
from stationtt.station.samples import BODY_WAVES
from stationtt.station.study import Study

_NOTABLY_FALSE = 0.05


def overall(study: Study, against: str) -> pd.DataFrame:
    table = study.quadrants
    return table[(table["against"] == against) & (table["quadrant"] == "all")]


def findings(study: Study) -> Iterator[Finding]:
    table = overall(study, "curve").dropna(subset="sigma_s")
    if table.empty:
        yield Finding(
            "The station's own curves, and the scatter about them, are not determined: no phase "
            f"has {FEWEST_FOR_CURVE} usable readings at neighbouring distances.",
            Rank.MINOR if len(study.event_rows) >= FEWEST_FOR_CURVE else Rank.DETAIL,
        )
        return
    rows = {
        dash(row.quantity.removesuffix("-O")): row
        for row in table.itertuples()
        if row.quantity.endswith("-O") or row.quantity == "S-P"
    }
    false = [
        phase
        for phase, wave in study.waves.items()
        if phase in rows and wave.judged and wave.judged.probability.mean() < 1 - _NOTABLY_FALSE
    ]
    loose = [name for name, row in rows.items() if row.sigma_high_s > 1.5 * row.sigma_s]
    if firm := [name for name in rows if name not in loose + false]:
        others = [f"{_seconds(rows[name].sigma_s)} for {name}" for name in firm[1:]]
        first = rows[firm[0]]
        yield Finding(
            f"about the station's own curve ({counted(first.n, 'reading')})."
            + (f" σ is {listed(others)}." if others else ""),
            Rank.MINOR,
            f"A single {firm[0]} scatters by σ = {_seconds(first.sigma_s)}",
        )
    if loose:
        sizes = (
            f"{_seconds(rows[name].sigma_s)} for {name} ({rows[name].n:,}; perhaps as much as"
            f" {_seconds(rows[name].sigma_high_s)})"
            for name in loose
        )
        yield Finding(f"With so few readings σ is uncertain: {listed(sizes)}.")
    for name in false:
        yield Finding(
            f"The σ of {name}, {_seconds(rows[name].sigma_s)}, includes false readings, and is"
            " not that of the wave."
        )


def _seconds(sigma_s: float) -> str:
    return f"{sigma_s:.{_places(sigma_s)}f} s"


def _places(sigma_s: float) -> int:
    return 2 if sigma_s < 0.995 else 1 if sigma_s < 50 else 0


def offset_findings(study: Study) -> Iterator[Finding]:
    firm, loose = {}, []
    for row in overall(study, study.reference.name).itertuples():
        if row.quantity not in ("P-O", "S-O"):
            continue
        half = np.fmax(row.clustered_high_s, row.high_s) - row.mean_s
        places, phase = second_places(half / 2), row.quantity[0]
        way = "late" if row.mean_s > 0 else "early"
        size = f"{phase} comes {abs(row.mean_s):.{places}f} s {way}"
        count = counted(row.n, "reading")
        basis = f"(95%: ± {half:.{places}f} s; {count})" if np.isfinite(half) else f"({count} only)"
        if np.isfinite(row.clustered_high_s) and is_telling(row.mean_s, half):
            firm[phase] = size, basis
        else:
            plain = np.isfinite(half) and np.isnan(row.clustered_high_s)
            loose.append(f"{size} {basis.replace('95%', '95% if independent') if plain else basis}")
    depths = study.input["depth_km"].iloc[study.event_rows]
    unknown = depths.isna().mean() > 0.5 and study.reference.fixed_depth_km is None
    against = f"Against {study.reference_title}{' for a depth of 33 km' * bool(unknown)},"
    if firm:
        (size, basis), *others = firm.values()
        text = listed([basis, *map(" ".join, others)]) + "." + _modern_offset(study) * ("P" in firm)
        yield Finding(text, Rank.MINOR, f"{against} {size}")
    if loose:
        yield Finding(f"{against} {listed(loose)}.")


def _modern_offset(study: Study) -> str:
    """Jeffreys–Bullen is late against modern origins, which must not pass for an early station."""
    table = study.cross_validation
    means = dict(table[table["phase"] == "P"][["model", "mean_s"]].to_numpy().tolist())
    if study.reference.name != "jb" or not means or abs(means["ak135"]) > abs(means["jb"]) / 2:
        return ""
    return (
        " Most of that is the tables' own: against ak135, P is"
        f" {number(means['ak135'], 1, True)} s."
    )


def sections(study: Study) -> Iterator[Section]:
    table = overall(study, "curve").merge(study.normality[["quantity", "p_value"]])
    blocks: list[Block] = []
    if len(table):
        rows = [(row, _places(row.sigma_s)) for row in table.itertuples()]
        extra = {
            "σ (s)": [number(row.sigma_s, places) for row, places in rows],
            "σ/√n (s)": [number(row.sigma_over_root_n_s, places + 1) for row, places in rows],
            "95% interval of σ": [span(r.sigma_low_s, r.sigma_high_s, k) for r, k in rows],
            "Normality p": table["p_value"].map(chance),
        }
        caption = (
            "Scatter about the station's curves. σ is Båth's root mean square residual, corrected"
            " for what it takes to fit the curve. A small p (Shapiro–Wilk) speaks against a normal"
            " distribution."
        )
        frame = shown(table, "quantity", "n", **extra)
        blocks.append(Table(frame, caption, "quadrants"))
    if frequency_quantities(study):
        caption = (
            "Frequency of the residuals from the curves, in units of each one's σ, with the normal"
            " curve. The outermost bars hold all that lies beyond them."
        )
        plot = Plot("frequency", partial(frequency_curves, study), caption)
        blocks.append(Details("Frequency curves", [plot]))
    yield Section("Scatter", blocks)


def frequency_quantities(study: Study) -> list[str]:
    """Båth's nine: those of L and M against another phase add nothing to their own."""
    tested = study.normality.dropna(subset="p_value")["quantity"]
    return [name for name in tested if name.endswith("-O") or name.split("-")[0] in BODY_WAVES]


def frequency_curves(study: Study) -> Figure:
    quantities = frequency_quantities(study)
    sigmas = overall(study, "curve").set_index("quantity")["sigma_s"]
    columns = min(len(quantities), 3)
    rows = -(-len(quantities) // columns)
    figure, axes = panels(1, columns, 1.25 * rows + 0.75, left=0.15, top=0.25, across=0.2)
    x = np.linspace(-4, 4, 81)
    # A column is one axes, on which its histograms stand above each other.
    for index, quantity in enumerate(quantities):
        each, floor = axes[index % columns], 0.75 * (rows - 1 - index // columns)
        residuals = study.fit.samples[quantity].curve_s
        scaled = residuals[np.isfinite(residuals)] / sigmas[quantity]
        bins = min(int(len(scaled) ** 0.5), 20) // 2 * 2 + 5
        density, edges = np.histogram(scaled.clip(-4, 4), bins, (-4, 4), density=True)
        shrink = min(0.6 / density.max(), 1)
        outline = np.r_[0, density.repeat(2), 0] * shrink + floor
        each.fill(edges.repeat(2), outline, color="#9cc4de", lw=0)
        each.plot(x, shrink * np.exp(-0.5 * x**2) / np.sqrt(2 * np.pi) + floor, "k", lw=1)
        title = f"{dash(quantity)}: σ = {_seconds(sigmas[quantity])}, n = {len(scaled):,}"
        each.text(-4, floor + 0.62, title, size=8.5)
    for each in axes:
        each.set(xlim=(-4, 4), ylim=(0, 0.75 * rows), xticks=[-3, 0, 3], xlabel="Residual / σ")
        each.yaxis.set_visible(False)
        each.spines["left"].set_visible(False)
    return figure
