"""The report and the summary of ``locate``."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from stationtt.earth.traveltimes import TravelTimes
from stationtt.options.location import LocationReportOptions
from stationtt.output.origin_status import (
    AMBIGUOUS,
    DOUBTED,
    HELD,
    NOT_LOCATED,
    POOR_FIT,
    POORLY_CONSTRAINED,
)
from stationtt.output.quakeml import write_locations
from stationtt.output.summary import write_summary
from stationtt.readers.tabular.cells import listed
from stationtt.readings import Provenance
from stationtt.report.figures import MAX_POINTS
from stationtt.report.maps import LAND_CITATION
from stationtt.report.page import Block, Note, Page, Plot, Section, Table, write_page
from stationtt.report.provenance import provenance_section
from stationtt.report.source import location_figures
from stationtt.report.source.epicentre_map import MOST_ELLIPSES, epicentre_map
from stationtt.report.source.shared import banner, common_summary, headed, reasons_table
from stationtt.report.wording import counted
from stationtt.source.location.locator import LocationResult
from stationtt.source.location.picks import MIN_PAIRS

CITATIONS = (
    "Ichikawa, M. (1978). A new subroutine program for determination of earthquake parameters and "
    "local travel time tables for events near the southern Kurile trench. Japan Meteorological "
    "Agency. In Japanese.",
    LAND_CITATION,
)
_HEADINGS = {
    "event_id": "Event",
    "origin_time": "Origin time",
    "event_latitude": "Lat. (°)",
    "event_longitude": "Lon. (°)",
    "depth_km": "Depth (km)",
    "depth_status": "Depth is",
    "n": "Readings",
    "rms_s": "RMS (s)",
    "gap_deg": "Gap (°)",
    "semi_major_km": "Ellipse (km)",
    "doubted": "In doubt",
}
_MOST_NAMED = 5
_DECIMALS = {"Lat. (°)": 3, "Lon. (°)": 3, "Depth (km)": 1, "Gap (°)": 0, "Ellipse (km)": 1}


def write_report(
    result: LocationResult,
    references: Sequence[TravelTimes],
    options: LocationReportOptions,
    folder: Path,
) -> None:
    page = _page(result, references)
    write_page(page, folder, options.figures)
    summary = common_summary("locate", result.readings, result.settings, page.sentences)
    write_summary(summary, {"sources": summary.inputs, **_totals(result)}, folder)
    if options.quakeml:
        reference = result.settings["reference"]
        path = folder / "origins.xml"
        write_locations(result.origins, result.readings, reference, path, summary.simulated)


def _totals(result: LocationResult) -> dict[str, Any]:
    origins, shift = result.origins, result.comparison["shift_km"]
    located = origins[origins["status"] != NOT_LOCATED]
    by_s_minus_p = int((located["n_s_minus_p"] >= MIN_PAIRS).sum())
    return {
        "events": len(origins),
        "located": len(located),
        "ambiguous": int((origins["status"] == AMBIGUOUS).sum()),
        "poor_fit": int((origins["status"] == POOR_FIT).sum()),
        "poorly_constrained": int((origins["status"] == POORLY_CONSTRAINED).sum()),
        "not_located": len(origins) - len(located),
        "locatable_by_s_minus_p": by_s_minus_p,
        "gained_by_new_rule": len(located) - by_s_minus_p,
        "depth_held": int((located["depth_status"] == HELD).sum()),
        "relocated_with_regional_tables": int((located["region"] != "").sum()),
        "readings_used": int(result.readings["used"].sum()),
        "median_rms_s": located["rms_s"].median(),
        "median_semi_major_km": located["semi_major_km"].median(),
        "compared": len(shift),
        "median_shift_km": shift.median(),
        "shift_90_km": shift.quantile(0.9),
    }


def location_findings(result: LocationResult) -> list[str]:
    total = _totals(result)
    findings = [f"Located {total['located']:,} of {counted(total['events'], 'event')}."]
    if total["not_located"]:
        reasons = result.origins.loc[result.origins["status"] == NOT_LOCATED, "reason"]
        findings[0] += f" The commonest obstacle: {reasons.mode().iloc[0]}."
    if not total["located"]:
        return findings
    findings.append(
        f"The median RMS residual is {total['median_rms_s']:.2f} s, and the median semi-major axis "
        f"of the 90% ellipses {total['median_semi_major_km']:.1f} km."
    )
    findings += _doubts(result)
    if total["depth_held"]:
        findings.append(
            f"Depth not resolved, and held at {result.settings['default_depth_km']:g} km: "
            f"{counted(total['depth_held'], 'event')}."
        )
    if result.settings["start"] == "ichikawa":
        old, gained = total["locatable_by_s_minus_p"], total["gained_by_new_rule"]
        share = f" ({gained / old:.0%})" if old else ""
        findings.append(
            f"The older S−P rule could start {old:,} of the located events; "
            f"Ichikawa's rule locates {gained:,} more{share}."
        )
    if result.settings["regions"]:
        shifts = result.origins["region_shift_km"].dropna()
        moved = f", which moved a median {shifts.median():.1f} km" if len(shifts) else ""
        findings.append(f"Relocated with regional tables: {counted(len(shifts), 'event')}{moved}.")
    if total["compared"] == 1:
        findings.append(f"The epicentre lies {total['median_shift_km']:.1f} km from the input's.")
    elif total["compared"]:
        findings.append(
            f"The epicentres lie a median {total['median_shift_km']:.1f} km from those in the "
            f"input, and 90% within {total['shift_90_km']:.1f} km "
            f"({counted(total['compared'], 'event')})."
        )
    return findings


def _doubts(result: LocationResult) -> list[str]:
    limit = result.settings["max_error_km"]
    wording = {
        AMBIGUOUS: "Ambiguous, with a mirror solution",
        POOR_FIT: "Poorly fitted, and not to be trusted",
        POORLY_CONSTRAINED: f"Poorly constrained, to worse than {limit:g} km in epicentre or depth",
    }
    doubted = result.origins[result.origins["status"].isin(DOUBTED)]
    findings = [
        f"{wording[status]}: {counted(len(ids), 'event')} ({listed(ids, _MOST_NAMED)})."
        for status, ids in doubted.groupby("status")["event_id"]
    ]
    if findings:
        these = "this origin" if len(doubted) == 1 else f"the {len(doubted):,} origins in doubt"
        findings[-1] += f" Other commands will not use {these}."
    return findings


def _page(result: LocationResult, references: Sequence[TravelTimes]) -> Page:
    located = result.origins[result.origins["status"] != NOT_LOCATED]
    sections = [Section("Origins", _origins(result, located))]
    sections.append(Section("Readings and residuals", _residuals(result)))
    if len(located) > 1 and result.settings["start"] == "ichikawa":
        caption = (
            "Events that the older S−P rule could start, and those that need Ichikawa's: four P or "
            "S times at three stations. After his Figure 1."
        )
        plot = Plot("rules", partial(location_figures.rule_figure, located), caption)
        sections.append(Section("The two first approximations", [plot]))
    if (located["region"] != "").any():
        shifts = located[located["region"] != ""].groupby("region")["region_shift_km"]
        table = shifts.agg(["size", "median", "max"]).reset_index()
        table.columns = ["Region", "Events", "Median shift (km)", "Greatest shift (km)"]
        caption = "How far the regional tables moved the epicentres found with one table."
        sections.append(Section("Regional tables", [Table(table, caption, decimals=1)]))
    if len(result.comparison):
        caption = (
            "New origins against the input's, which had no part in the solution. "
            "The farthest 5% of the epicentres may lie outside the frame."
        )
        draw = partial(location_figures.comparison_figure, result.comparison)
        sections.append(Section("Comparison with the input", [Plot("comparison", draw, caption)]))
    provenance = Provenance.of(result.readings)
    sections.append(provenance_section(result.settings, provenance, references, CITATIONS))
    return Page(
        title="Earthquake locations",
        subtitle=f"Ichikawa's and Geiger's methods, with {result.settings['reference']}",
        findings=location_findings(result),
        sections=sections,
        tables={n: getattr(result, n) for n in ("origins", "readings", "comparison", "stations")},
        banner=banner(result.readings),
    )


def _origins(result: LocationResult, located: pd.DataFrame) -> list[Block]:
    blocks: list[Block] = [Note("Not determined: no event could be located.")]
    if len(located):
        doubted = located["status"].isin(DOUBTED)
        stations = result.readings[result.readings["used"]].drop_duplicates(["station", "network"])
        caption = (
            f"Epicentres and stations, up to {MAX_POINTS:,} of each. A regional map shows the 90% "
            f"ellipses of up to {MOST_ELLIPSES} events, and may leave out what lies farthest."
        )
        blocks = [
            Plot("epicentres", partial(epicentre_map, located, stations), caption),
            Table(
                headed(located.assign(doubted=doubted.map({True: "yes", False: ""})), _HEADINGS),
                "Origins, with the semi-major axis of the 90% ellipse. The ellipse comes from the "
                "scatter of the residuals, and knows nothing of a bias in the reference.",
                csv="origins",
                decimals=_DECIMALS,
                max_rows=30,
                sortable=True,
                unfolded=True,
            ),
        ]
    doubtful = result.origins[result.origins["reason"] != ""]
    if len(doubtful):
        doubtful = doubtful.sort_values("status", key=lambda s: s == NOT_LOCATED, kind="stable")
        shown = headed(doubtful, {"event_id": "Event", "status": "Status", "reason": "Reason"})
        blocks.append(
            Table(shown, "Events not located, or in doubt.", "origins", max_rows=50, unfolded=True)
        )
    return blocks


def _residuals(result: LocationResult) -> list[Block]:
    blocks: list[Block] = []
    used = result.readings[result.readings["used"]].dropna(subset="residual_s")
    if len(used):
        draw = partial(location_figures.residual_figure, used)
        blocks.append(Plot("residuals", draw, "Observed − predicted, for the readings used."))
        headings = {"station": "Station", "phase": "Phase", "reference": "Reference", "n": "Used"}
        headings |= {"n_rejected": "Outliers", "mean_s": "Mean (s)", "std_s": "S.d. (s)"}
        busiest = result.stations.sort_values("n", ascending=False, kind="stable")
        caption = "Residuals by station, the busiest first."
        blocks.append(
            Table(headed(busiest, headings), caption, "stations", max_rows=20, sortable=True)
        )
    unused = reasons_table(result.readings)
    blocks.append(f"{len(used):,} of {counted(len(result.readings), 'reading')} were used.")
    if len(unused):
        blocks.append(Table(unused, "Why the others were not.", "readings", max_rows=20))
    return blocks
