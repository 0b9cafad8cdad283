"""The page of a survey: a map, and sortable lists of the stations."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

import pandas as pd
from scipy import special

from stationtt.earth.crust import CRUST_CITATION
from stationtt.earth.references import reference_title
from stationtt.earth.tables.historical import BATH_CITATION
from stationtt.network.survey import SurveyContext
from stationtt.output.names import safe_name
from stationtt.output.summary import Summary, write_summary
from stationtt.readers.assembly.other_stations import FEWEST_OTHERS
from stationtt.report.crust import crust_blocks, crust_findings
from stationtt.report.maps import LAND_CITATION
from stationtt.report.page import SIMULATED_BANNER, Block, Page, Plot, Section, Table, write_page
from stationtt.report.provenance import provenance_section
from stationtt.report.survey.lists import ranked, station_lists
from stationtt.report.survey.station_map import station_map
from stationtt.report.wording import counted, number
from stationtt.station.fit.discordance import FEWEST_FOR_CURVE
from stationtt.station.pairs import SIGNIFICANCE

_MOST_FAILURES = 5_000
# Readings of P that a station needs to be named in a finding.
_FEWEST_TO_NAME = 20


def station_folder(code: str) -> str:
    return f"stations/{safe_name(code, str.upper)}"


def write_survey(
    tables: Mapping[str, pd.DataFrame],
    context: SurveyContext,
    linked: bool,
    folder: Path,
    figure_format: str,
) -> None:
    settings, provenance, noun = context.settings, context.provenance, context.settings.sectors.noun
    stations, failures = tables["stations"], tables["failures"]
    reference, chosen = settings.reference, settings.described()
    against = reference_title(reference.name)
    rows = ranked(stations, settings.sectors)
    rows["link"] = [f"{station_folder(c)}/report.html" for c in rows["station"]] if linked else ""
    lists = station_lists(rows, tables["surface_waves"], settings.sectors, against)
    crust = crust_blocks(context.waves, tables, noun)
    citations = [BATH_CITATION, LAND_CITATION] + [CRUST_CITATION] * bool(crust)
    sections = [
        Section("The stations", list(lists)),
        Section("Continent and ocean, all stations pooled", crust),
        Section("What was left out, and why", _omissions(tables)),
        provenance_section(chosen, provenance, [reference], citations),
    ]
    pooled = crust_findings(tables["crust_velocities"], tables["velocity_validation"], noun)
    page = Page(
        title="Survey of stations",
        subtitle=f"By the method of Båth (1947), against {against}.",
        findings=[
            *_findings(stations, against),
            *_network_findings(context),
            *_surest_contrast(tables["quadrants"]),
            *(f"Pooled over the stations, {sentence}" for sentence in pooled),
            *_network_offer(context, stations),
        ],
        summary=_map(rows, against),
        cautions=list(_cautions(stations, failures)),
        sections=[section for section in sections if section.blocks],
        tables=tables,
        banner=SIMULATED_BANNER if provenance.simulated else "",
    )
    write_page(page, folder, figure_format)
    counts = {"stations": stations["station"].nunique(), "failed": len(failures)}
    left_out = tables["left_out"].groupby("reason")["readings"].sum()
    used = stations["n"].sum()
    common = Summary(
        command="survey",
        simulated=provenance.simulated,
        settings=chosen,
        inputs=provenance.sources,
        notes=provenance.notes,
        readings=used + left_out.sum(),
        used=used,
        left_out=left_out.to_dict(),
        findings=page.sentences,
    )
    write_summary(common, counts | {"crust_velocities": tables["crust_velocities"]}, folder)


def _well_recorded(stations: pd.DataFrame) -> pd.DataFrame:
    rows = stations[(stations["phase"] == "P") & (stations["n"] >= FEWEST_FOR_CURVE)]
    return rows.dropna(subset="mean_s")


def _findings(stations: pd.DataFrame, against: str) -> Iterator[str]:
    yield (
        f"There are results for {counted(stations['station'].nunique(), 'station')}, from "
        f"{counted(int(stations['n'].sum()), 'reading')} used in Båth's tables."
    )
    rows = _well_recorded(stations)
    if len(rows):
        low, middle, high = (
            number(mean, 2, True) for mean in rows["mean_s"].quantile([0.1, 0.5, 0.9])
        )
        spread = f"; four in five lie between {low} and {high} s" if len(rows) >= 10 else ""
        yield (
            f"Over the {counted(len(rows), 'station')} with {FEWEST_FOR_CURVE} or more readings of"
            f" P, the median of the mean residuals against {against} is {middle} s{spread}."
        )


def _network_findings(context: SurveyContext) -> Iterator[str]:
    if network := context.network:
        controlled = int((network.event_terms["reason"] == "").sum())
        yield (
            "Each station's times are corrected for the errors of the origins, as the other sites"
            f" find them. The network controls {controlled:,} of"
            f" {counted(len(network.event_terms), 'event')}. The datum is that {network.datum}."
        )


def _network_offer(context: SurveyContext, stations: pd.DataFrame) -> Iterator[str]:
    if not context.network and _well_recorded(stations)["station"].nunique() > FEWEST_OTHERS:
        yield (
            "Where these stations read the same events, --network would take the errors of the"
            " origins out of their times and terms."
        )


def _surest_contrast(quadrants: pd.DataFrame) -> Iterator[str]:
    """Not the extreme means, which among many stations are mostly the least certain."""
    rows = quadrants.query(
        "quantity == 'P-O' and quadrant == 'all' and against != 'curve' and n >= @_FEWEST_TO_NAME"
    ).dropna(subset="clustered_high_s")
    if len(rows) < 2:
        return
    rows = rows.assign(half=rows["clustered_high_s"] - rows["mean_s"])
    # Each station is one more chance of a false finding.
    wider = special.ndtri(SIGNIFICANCE / 2 / len(rows)) / special.ndtri(SIGNIFICANCE / 2)
    floor, ceiling = (rows["mean_s"] + sign * wider * rows["half"] for sign in (-1, 1))
    among = (
        f"Of the {len(rows):,} stations with {_FEWEST_TO_NAME} or more readings of P from several"
        " source regions"
    )
    if floor.max() <= ceiling.min():
        yield f"{among}, no two surely differ in their mean residual."
        return
    late, early = rows.loc[floor.idxmax()], rows.loc[ceiling.idxmin()]
    yield (
        f"{among}, the surest contrast is that {late['station']} (n = {late['n']:,}) is"
        f" {late['mean_s'] - early['mean_s']:.2f} s later than {early['station']} (n ="
        f" {early['n']:,}; 95%: ± {math.hypot(late['half'], early['half']):.2f} s). Each sees"
        " its own distances and regions, so not all of that lies beneath them."
    )


def _cautions(stations: pd.DataFrame, failures: pd.DataFrame) -> Iterator[str]:
    most = stations.groupby("station")["n"].max()
    if few := int((most < FEWEST_FOR_CURVE).sum()):
        yield (
            f"At {counted(few, 'station')} no phase has {FEWEST_FOR_CURVE} readings. Their means"
            " are listed with their n, but one slip can make such a mean."
        )
    if len(failures):
        yield f"{counted(len(failures), 'station')} failed or had no usable reading; see the end."


def _map(stations: pd.DataFrame, against: str) -> Plot | None:
    place = ["station_latitude", "station_longitude"]
    placed = stations.sort_values("anchor").drop_duplicates("station", keep="last")
    means = _well_recorded(stations)[["station", "n", "mean_s"]]
    placed = placed[["station", "anchor", *place]].dropna(subset=place).merge(means, how="left")
    caption = (
        f"Mean residual of P against {against}; the colours centre on the median. Grey stations"
        f" have fewer than {FEWEST_FOR_CURVE} readings of P. A station links to its row."
    )
    return Plot("map", partial(station_map, placed), caption) if len(placed) else None


def _omissions(tables: Mapping[str, pd.DataFrame]) -> list[Block]:
    failures, left_out, bad_lines = tables["failures"], tables["left_out"], tables["bad_lines"]
    blocks: list[Block] = []
    if len(left_out):
        counts = left_out.groupby("reason")["readings"].sum().sort_values(ascending=False)
        frame = counts.reset_index().rename(columns=str.capitalize)
        blocks.append(Table(frame, "Readings not used in Båth's tables.", "left_out", max_rows=40))
    if len(bad_lines):
        frame = bad_lines.set_axis(["Station", "File", "Line", "Problem"], axis=1)
        blocks.append(Table(frame, "Lines that could not be read.", "bad_lines"))
    if len(failures):
        frame = failures.rename(columns=str.capitalize)
        blocks.append(
            Table(
                frame,
                "Stations without a result.",
                "failures",
                max_rows=_MOST_FAILURES,
                sortable=True,
            )
        )
    return blocks
