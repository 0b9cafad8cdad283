"""The accuracy of distances (Båth's Table 6)."""

from collections.abc import Iterator

import pandas as pd

from stationtt.report.page import Block, Section, Table
from stationtt.report.wording import crossed, dash, degree_places, number
from stationtt.station.samples import has_surface_wave
from stationtt.station.study import Study


def sections(study: Study) -> Iterator[Section]:
    table = study.distance_accuracy
    if table.empty:
        return
    by_minute = table["difference"].map(has_surface_wave)
    headings = table["difference"].map(dash) + by_minute.map({True: "\n°/min", False: "\n°/s"})
    cells = [
        f"{slope * 60:.1f}" if minutes else f"{slope:.3f}"
        for slope, minutes in zip(table["slope_deg_s"], by_minute, strict=True)
    ]
    errors = table["distance_error_deg"].map(
        lambda e: f" (±{e:.{1 if e >= 0.1 else 3}f}°)" if pd.notna(e) else ""
    )
    frame = crossed(table, "distance_deg", headings, cells + errors)
    caption = (
        "dΔ/dT, and in brackets the error in distance that one σ of the interval makes (Båth's"
        " Table 6)."
    )
    blocks: list[Block] = [
        Table(frame, caption, "distance_accuracy", degree_places(table["distance_deg"]))
    ]
    terms = table.groupby("difference", sort=False)["depth_term_deg_per_10_km"].median().dropna()
    if len(terms):
        sizes = ", ".join(
            f"{number(term, 2, True)}° ({dash(name)})" for name, term in terms.items()
        )
        blocks.append(
            f"A focus 10 km deeper than was assumed changes the distance by typically {sizes}."
        )
    yield Section("Accuracy of distances", blocks, appendix=True)
