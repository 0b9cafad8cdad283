"""A station's report put together: the page, ``summary.json`` and the notebook's view."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from stationtt.output.summary import Summary, write_summary
from stationtt.report.html import render
from stationtt.report.maps import LAND_CITATION
from stationtt.report.page import SIMULATED_BANNER, Page, write_page
from stationtt.report.paper.files import methods_section, write_paper
from stationtt.report.paper.methods import Methods
from stationtt.report.provenance import provenance_section
from stationtt.report.station.brief import residual_table
from stationtt.report.station.contents import Story
from stationtt.report.station.sections.omissions import undetermined
from stationtt.report.station.sections.phases import pointed_readings
from stationtt.station.study import TABLES, Study


def write_report(
    study: Study, folder: Path, figure_format: str, story: Story | None = None
) -> None:
    story, methods = story or Story(study), Methods(study)
    page = station_page(study, story, methods)

    def write_others() -> None:
        _write_summary(study, story.findings, folder)
        write_paper(study, page, methods, folder)

    write_page(page, folder, figure_format, write_others)


def station_page(study: Study, story: Story, methods: Methods) -> Page:
    compared = {study.reference.name, *study.comparison["against"]}
    provenance = provenance_section(
        study.described,
        study.provenance,
        [each for each in study.compared if each.name in compared],
        [*map(str, methods.works), LAND_CITATION],
    )
    latitude, longitude = study.position
    place = (
        f"{abs(latitude):.3f}° {'NS'[latitude < 0]}, {abs(longitude):.3f}° {'EW'[longitude < 0]}. "
        if np.isfinite(latitude)
        else ""
    )
    method = f"{place}By the method of Båth (1947), against {study.reference_title}."
    readings, further = pointed_readings(study)
    residuals = {"residual_s": study.reference_title, "curve_residual_s": "the station’s curve"}
    return Page(
        title=f"Travel times at {study.station or 'the station'}",
        subtitle=" ".join([method, *story.scope]),
        findings=story.linked_headlines,
        summary=story.figure,
        other_findings=story.without_section,
        cautions=story.cautions,
        sections=[*story.sections, methods_section(methods), provenance],
        tables=study.tables,
        banner=SIMULATED_BANNER if study.simulated else "",
        readings=readings,
        residuals=residuals | further,
    )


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
        "unused": study.unused.to_dict(),
        "not_determined": undetermined(study),
    }
    tables = {name: study.tables[name] for name, record in TABLES.items() if record.in_summary}
    write_summary(common, own | tables, folder)


def notebook_view(study: Study) -> str:
    story = Story(study)
    return render(
        "notebook.html",
        title=f"Travel times at {study.station}",
        findings=[*story.scope, *map(str, story.headlines), *story.cautions],
        block=residual_table(study),
    )
