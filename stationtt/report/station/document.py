"""A station's report put together: the page, ``summary.json`` and the notebook's view."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from stationtt.earth.crust import CRUST_CITATION
from stationtt.earth.tables.historical import BATH_CITATION
from stationtt.output.summary import Summary, write_summary
from stationtt.report.html import render
from stationtt.report.maps import LAND_CITATION
from stationtt.report.page import SIMULATED_BANNER, Page, Table, write_page
from stationtt.report.provenance import provenance_section
from stationtt.report.station.contents import findings, sections
from stationtt.report.station.sections.omissions import undetermined
from stationtt.report.station.sections.scatter import overall
from stationtt.station.study import TABLES, Study


def write_report(study: Study, folder: Path, figure_format: str) -> None:
    page = station_page(study)
    write_page(_with_readings(page, study), folder, figure_format)
    _write_summary(study, page.sentences, folder)


def station_page(study: Study) -> Page:
    citations = [BATH_CITATION, LAND_CITATION, CRUST_CITATION]
    provenance = provenance_section(study.described, study.provenance, study.compared, citations)
    latitude, longitude = study.position
    place = (
        f"{abs(latitude):.3f}° {'NS'[latitude < 0]}, {abs(longitude):.3f}° {'EW'[longitude < 0]}. "
        if np.isfinite(latitude)
        else ""
    )
    return Page(
        title=f"Travel times at {study.station or 'the station'}",
        subtitle=f"{place}By the method of Båth (1947), against {study.reference_title}.",
        findings=findings(study),
        sections=[*sections(study), provenance],
        tables=study.tables,
        banner=SIMULATED_BANNER if study.simulated else "",
    )


def _with_readings(page: Page, study: Study) -> Page:
    residuals = {"residual_s": study.reference_title, "curve_residual_s": "the station’s curve"}
    return replace(page, readings=study.readings, residuals=residuals)


def _write_summary(study: Study, sentences: Sequence[str], folder: Path) -> None:
    common = Summary(
        command="analyze",
        simulated=study.simulated,
        settings=study.described,
        inputs=study.provenance.sources,
        notes=study.provenance.notes,
        readings=len(study.input),
        used=study.readings["used"].sum(),
        left_out=study.left_out.to_dict(),
        findings=sentences,
    )
    own = {
        "station": study.station,
        "station_latitude": study.position[0],
        "station_longitude": study.position[1],
        "events": len(study.event_rows),
        "not_determined": undetermined(study),
    }
    tables = {name: study.tables[name] for name, record in TABLES.items() if record.in_summary}
    write_summary(common, own | tables, folder)


def headline(study: Study) -> Table:
    """Scatter about the curves, and the mean against the reference by sector."""
    name, table = study.reference.name, study.quadrants
    counts = {quantity: len(sample) for quantity, sample in study.fit.samples.items()}
    own = overall(study, "curve").set_index("quantity")
    frame = pd.DataFrame({"n": pd.Series(counts, dtype=int)})
    frame["σ"], frame["σ/√n"] = own["sigma_s"], own["sigma_over_root_n_s"]
    for sector, rows in table[table["against"] == name].groupby("quadrant", sort=False):
        frame[sector] = rows.set_index("quantity")["mean_s"]
    caption = f"σ about the station's curves, then the mean residual against {name}; all in s."
    return Table(frame.rename_axis("quantity").reset_index(), caption)


def notebook_view(study: Study) -> str:
    return render(
        "notebook.html",
        title=f"Travel times at {study.station}",
        findings=findings(study),
        block=headline(study),
    )
