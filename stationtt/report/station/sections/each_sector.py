"""A page for each quadrant, or other sector, that can stand alone."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from stationtt.earth.flinn_engdahl import region_names
from stationtt.report.page import Block, Details, Plot, Section, Table
from stationtt.report.station import conclusions, plotted
from stationtt.report.station.directions import travel_time_rows
from stationtt.report.station.sections.sector_figure import sector_caption, sector_figure
from stationtt.report.wording import (
    counted,
    dash,
    degrees,
    filled,
    number,
    region_title,
    span,
    table_block,
)
from stationtt.station.samples import has_surface_wave, is_surface_reflection
from stationtt.station.study import Study

_CHIEF_REGIONS = 4


def _by_sector(table: pd.DataFrame) -> dict[str, list[Any]]:
    rows: dict[str, list[Any]] = {}
    for row in table.itertuples():
        rows.setdefault(row.quadrant, []).append(row)
    return rows


def sections(study: Study) -> Iterator[Section]:
    if not plotted.has_directions(study):
        return
    sectors, events = study.sectors, plotted.event_rows(study)
    sector = plotted.path_column(study, "sector")[events]
    comparisons = travel_time_rows(study)
    means, bands, velocities = map(_by_sector, (study.quadrants, study.bands, study.surface_waves))
    phases = _by_sector(study.phases)
    for index, (name, bounds) in enumerate(zip(sectors.names, sectors.bounds_deg, strict=True)):
        title, rows = f"{sectors.noun.capitalize()} {name}", events[sector == index]
        place = f"back-azimuths from {bounds[0]:g}° up to {(bounds[1] - 1e-9) % 360:.4g}°"
        further = list(conclusions.other_phases(phases.get(name, [])))
        if not len(rows):
            scope = " for Båth's tables" * (name in phases)
            yield Section(title, [f"There is no usable reading{scope} at {place}.", *further])
            continue
        body = [
            *conclusions.body_conclusion(study, name, comparisons),
            *conclusions.level(study, means.get(name, [])),
        ]
        surface = list(conclusions.surface_conclusion(study, name, velocities.get(name, [])))
        draw = partial(sector_figure, study, index, rows)
        blocks: list[Block] = [
            *(" ".join(part) for part in (body, surface, further) if part),
            _scope(study, place, rows, surface)
            + " A ± is one standard error." * any("±" in each for each in surface + further),
            Plot(f"quadrant-{name}", draw, sector_caption(study, index, len(rows))),
            *_region_blocks(study, index, rows),
            *_mean_blocks(study, name, means.get(name, [])),
            *_band_blocks(name, bands.get(name, [])),
        ]
        yield Section(title, blocks, own_page=True)


def _scope(study: Study, place: str, rows: np.ndarray, surface: list[str]) -> str:
    distance, ocean = plotted.path_column(study, "distance_deg")[rows], study.ocean_fraction[rows]
    text = f"The {place} have {counted(len(rows), 'usable event')}, at {degrees(distance)}."
    known = np.isfinite(ocean) & (distance > 0)
    if known.any() and not any("oceanic" in each for each in surface):
        share = np.average(ocean[known], weights=distance[known])
        text += f" The oceanic share of the paths is {share:.0%}"
        text += "." if surface else "; none has a usable surface wave."
    return text


def _region_blocks(study: Study, index: int, rows: np.ndarray) -> list[Block]:
    region = plotted.path_column(study, "region")
    numbers, counts = np.unique(region[rows][region[rows] > 0], return_counts=True)
    chief = np.argsort(-counts, kind="stable")[:_CHIEF_REGIONS]
    distance = plotted.path_column(study, "distance_deg")[rows]
    columns: dict[str, Any] = {
        "Region": [region_title(each) for each in region_names(numbers[chief])],
        "Events": counts[chief],
        "Δ": [degrees(distance[region[rows] == each]) for each in numbers[chief]],
    }

    def cells(own: np.ndarray, top: np.ndarray, bottom: np.ndarray, sign: bool) -> list[str]:
        """Σ top / Σ bottom in each region, with n."""
        members = [(region[own] == each) & np.isfinite(top) for each in numbers[chief]]
        return [
            f"{number(top[m].sum() / bottom[m].sum(), 2, sign)} ({m.sum()})" if m.any() else ""
            for m in members
        ]

    for phase in plotted.body_phases(study)[:2]:
        sample = study.fit.phase(phase)
        own = sample.sector == index
        values = sample.reference_s[own]
        columns[f"{phase} (s)"] = cells(sample.row[own], values, np.ones(len(values)), True)
    for phase in plotted.surface_phases(study)[:2]:
        paths = plotted.sound_paths(study, phase)
        paths = paths[paths.sector == index]
        columns[f"{phase} (km/s)"] = cells(paths.row, paths.length_km, paths.time_s, False)
    columns = {name: values for name, values in columns.items() if any(values)}
    what = [f"mean residual against {study.reference_title}"] * any("(s)" in c for c in columns)
    what += ["mean velocity"] * any("km/s" in name for name in columns)
    caption = "By source region"
    if len(numbers) > len(chief):
        caption = f"The chief of {len(numbers)} source regions"
    caption += f": {' and '.join(what)}, with n in brackets." if what else "."
    return table_block(pd.DataFrame(columns), caption, "readings")


def _mean_blocks(study: Study, name: str, means: list[Any]) -> list[Block]:
    found = {(row.quantity, row.against): row for row in means if row.n}
    cells = []
    for quantity in dict.fromkeys(quantity for quantity, _ in found):
        own, published = found.get((quantity, "curve")), found.get((quantity, study.reference.name))
        sigma = own.sigma_s if own else np.nan
        places = 0 if has_surface_wave(quantity) else 1 if sigma >= 3 else 2
        line = {"Quantity": dash(quantity)}
        if published:
            line["Against the reference (n)"] = (
                f"{number(published.mean_s, places, True)} ({published.n})"
            )
        if own:
            line |= {
                "Against the curve (n)": f"{number(own.mean_s, places, True)} ({own.n})",
                "σ": number(own.sigma_s, places),
                "σ/√n": number(own.sigma_over_root_n_s, places),
                "95% if independent": span(own.low_s, own.high_s, places),
                "95% clustered": span(own.clustered_low_s, own.clustered_high_s, places),
            }
        cells.append(line)
    used = dict.fromkeys(key for line in sorted(cells, key=len)[::-1] for key in line)
    columns = {key: [line.get(key, "") for line in cells] for key in used}
    against = [study.reference_title] * any(against != "curve" for _, against in found)
    against += ["the station's own curve"] * ("σ" in used)
    caption = f"Mean residuals from {name} in s, against {' and '.join(against)}."
    if any(columns.get("σ", [])):
        caption += " σ and the intervals are about the curve; one clustered by region needs five."
    if any(has_surface_wave(quantity) for quantity, _ in found):
        caption += " As in Båth's tables, surface waves end at 90°, and some may be false."
    return table_block(filled(pd.DataFrame(columns)), caption, "quadrants")


def _band_blocks(name: str, bands: list[Any]) -> list[Block]:
    caption = (
        f"Mean residual from the curve in s, (n) and range by distance towards {name} (Båth's Table"
        " 4, whose ΔT has the opposite sign)."
    )
    tables: list[Block] = []
    for reflected in (False, True):
        if part := [row for row in bands if is_surface_reflection(row.quantity) == reflected]:
            tables.append(Table(_band_frame(part), caption, "bands"))
    return [Details(f"{name} by distance", tables)] * bool(tables)


def _band_frame(bands: list[Any]) -> pd.DataFrame:
    cells: dict[str, dict[tuple[float, float], str]] = {}
    for row in bands:
        body = not has_surface_wave(row.quantity)
        places = int(body and row.max_s - row.min_s < 6)
        reach = f"\n{number(row.min_s, places)}…{number(row.max_s, places)}" if row.n > 1 else ""
        cell = f"{number(row.mean_s, int(body), True)} ({row.n}){reach}"
        cells.setdefault(dash(row.quantity), {})[row.from_deg, row.to_deg] = cell
    limits = sorted({(row.from_deg, row.to_deg) for row in bands})
    columns = {name: [own.get(band, "") for band in limits] for name, own in cells.items()}
    return pd.DataFrame({"Δ (°)": [f"{start:g}–{end:g}" for start, end in limits]} | columns)
