"""The report and the summary of ``mechanism``."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from stationtt.earth.traveltimes import TravelTimes
from stationtt.options.mechanism import MechanismReportOptions
from stationtt.output.names import safe_name
from stationtt.output.quakeml import write_mechanisms
from stationtt.output.summary import write_summary
from stationtt.readings import Provenance
from stationtt.report.page import Block, Note, Page, Plot, Section, Table, write_page
from stationtt.report.provenance import provenance_section
from stationtt.report.source.mechanism_figures import axes_figure, solution_figure
from stationtt.report.source.shared import banner, common_summary, headed, reasons_table
from stationtt.report.wording import counted
from stationtt.source.angles import rounded_azimuth, rounded_rake
from stationtt.source.mechanism.solutions import MechanismResult

CITATIONS = (
    "Hodgson, J. H. and Allen, J. F. J. (1954). Tables of extended distances for PKP and PcP, and "
    "for PP and pP. Publications of the Dominion Observatory 16 (10, 11).",
    "Hodgson, J. H., Allen, J. F. J. and Cock, J. I. (1956). Tables of extended distances for PPP, "
    "pPP, pPKP and for P at very short distances. Publications of the Dominion Observatory 18 (5).",
    "Grades after Hardebeck, J. L. and Shearer, P. M. (2002). A new method for determining "
    "first-motion focal mechanisms. Bulletin of the Seismological Society of America 92, "
    "2264–2276.",
)
_HEADINGS = {
    "event_id": "Event",
    **{f"{a}{n}": f"{a.title()} {n or 1}" for n in ("", "2") for a in ("strike", "dip", "rake")},
    "n": "Polarities",
    "misfits": "Misfits",
    "spread_deg": "Spread (°)",
    "quality": "Grade",
}
_SUSPECT = "n >= 8 and misfit_share >= 0.7"
_MOST_NAMED = 40


def write_report(
    result: MechanismResult,
    references: Sequence[TravelTimes],
    options: MechanismReportOptions,
    folder: Path,
) -> None:
    page = _page(result, references, options.max_figures)
    write_page(page, folder, options.figures)
    summary = common_summary("mechanism", result.polarities, result.settings, page.sentences)
    write_summary(summary, {"sources": summary.inputs, **_totals(result)}, folder)
    if options.quakeml:
        write_mechanisms(result.mechanisms, folder / "mechanisms.xml", summary.simulated)


def _totals(result: MechanismResult) -> dict[str, Any]:
    table = result.mechanisms
    return {
        "events": len(table),
        "solved": int(table["strike"].notna().sum()),
        "ambiguous": int((table["status"] == "ambiguous").sum()),
        "not_determined": int(table["strike"].isna().sum()),
        "grades": {grade: int((table["quality"] == grade).sum()) for grade in "ABCD"},
        "polarities_used": int(result.polarities["used"].sum()),
        "misfits": int(result.polarities["misfit"].sum()),
        "possibly_reversed": result.stations.query(_SUSPECT)["station"].tolist(),
    }


def mechanism_findings(result: MechanismResult) -> list[str]:
    total = _totals(result)
    findings = [f"Solved {total['solved']:,} of {counted(total['events'], 'event')}."]
    if total["not_determined"]:
        open_events = result.mechanisms[result.mechanisms["strike"].isna()]
        fullest = open_events.loc[open_events["n"].idxmax()]
        nearest = f" (the nearest of {len(open_events):,})" * (len(open_events) > 1)
        findings[0] += (
            f" Not determined: event {fullest['event_id']}{nearest}: {fullest['reason']}."
        )
    if total["solved"] == 1:
        findings.append(_described(result.mechanisms.dropna(subset="strike").iloc[0]))
    elif total["solved"]:
        grades = ", ".join(
            f"{count:,} {grade}" for grade, count in total["grades"].items() if count
        )
        findings.append(
            f"Grades: {grades}. {total['misfits']:,} of {total['polarities_used']:,} "
            "polarities misfit."
        )
        if total["ambiguous"]:
            findings.append(
                f"Ambiguous, with a second solution: {counted(total['ambiguous'], 'event')}."
            )
    if total["possibly_reversed"]:
        codes = ", ".join(total["possibly_reversed"][:_MOST_NAMED])
        findings.append(f"These stations mostly misfit, and may be reversed: {codes}.")
    return findings


def _page(result: MechanismResult, references: Sequence[TravelTimes], most_figures: int) -> Page:
    solved = result.mechanisms.dropna(subset="strike")
    sections = [Section("Solutions", _solutions(result, solved))]
    best = solved.sort_values(["quality", "n"], ascending=[True, False], kind="stable")
    if len(drawn := best.head(most_figures).sort_index()):
        sections.append(Section("Projections", _projections(result, drawn, len(solved))))
    sections.append(Section("Polarities", _polarities(result)))
    provenance = Provenance.of(result.polarities)
    names = ("mechanisms", "polarities", "acceptable", "stations")
    sections.append(provenance_section(result.settings, provenance, references, CITATIONS))
    return Page(
        title="Fault-plane solutions",
        subtitle=f"Byerly's method, with angles {result.settings['angles']}",
        findings=mechanism_findings(result),
        sections=sections,
        tables={name: getattr(result, name) for name in names},
        banner=banner(result.polarities),
    )


def _in_whole_degrees(table: pd.DataFrame) -> pd.DataFrame:
    """Left to the formatting, a strike of 359.6° would show as 360."""
    azimuths = {
        name: rounded_azimuth(table[name], 0) for name in table.filter(regex="strike|trend")
    }
    rakes = {name: rounded_rake(table[name], 0) for name in table.filter(regex="rake")}
    return table.assign(**azimuths, **rakes)


def _described(solution: pd.Series) -> str:
    row = _in_whole_degrees(solution.to_frame().T.infer_objects()).iloc[0]

    def plane(pattern: str) -> str:
        angles = (row[pattern.format(name)] for name in ("strike", "dip", "rake"))
        return "/".join(f"{angle:z.0f}" for angle in angles).replace("-", "−")

    text = (
        f"Event {row['event_id']}: planes {plane('{}')} and {plane('{}2')} (strike/dip/rake); "
        f"P axis {row['p_trend_deg']:.0f}/{row['p_plunge_deg']:.0f} and "
        f"T axis {row['t_trend_deg']:.0f}/{row['t_plunge_deg']:.0f} (trend/plunge). "
        f"{row['misfits']} of {row['n']} polarities misfit; spread {row['spread_deg']:.0f}°; "
        f"grade {row['quality']}."
    )
    if row["status"] == "ambiguous":
        text += f" Ambiguous: {row['reason']}, such as {plane('alternative_{}')}."
    return text


def _solutions(result: MechanismResult, solved: pd.DataFrame) -> list[Block]:
    blocks: list[Block] = [Note("Not determined: no event has enough polarities of both signs.")]
    if len(solved):
        caption = (
            "Both nodal planes, the steeper first; first motions cannot tell which is the fault. "
            "The spread is the RMS Kagan angle of the acceptable solutions."
        )
        shown = headed(_in_whole_degrees(solved), _HEADINGS)
        blocks = [Table(shown, caption, "mechanisms", 0, 50, sortable=True, unfolded=True)]
    if len(solved) > 1:
        caption = "Axes on the lower hemisphere: filled for grades A and B, open for C and D."
        blocks.append(Plot("axes", partial(axes_figure, solved), caption))
    doubtful = result.mechanisms[result.mechanisms["reason"] != ""]
    if len(doubtful):
        doubtful = doubtful.sort_values("n", ascending=False, kind="stable")
        shown = headed(doubtful, {"event_id": "Event", "status": "Status", "reason": "Reason"})
        blocks.append(Table(shown, "Events not solved, or in doubt.", "mechanisms", max_rows=30))
    return blocks


def _projections(result: MechanismResult, drawn: pd.DataFrame, solved: int) -> list[Block]:
    blocks: list[Block] = [
        "On the left, each ray stands at its extended distance, the cotangent of its take-off "
        "angle, and a negative distance at the opposite azimuth. The nodal planes become two "
        "circles through the epicentre, whose diameters point down the dip and measure its "
        "tangent. Rays too steep for the frame stand just outside it. On the right is the same "
        "solution on the focal sphere, with some acceptable solutions in grey. Compressional "
        "quadrants are shaded, and signs are those at the focus, before any reflection."
    ]
    if len(drawn) < solved:
        blocks.append(
            Note(
                f"The best {len(drawn)} of {solved:,} are drawn; the option max_figures draws more."
            )
        )
    motions = result.polarities[result.polarities["used"]].groupby("event_id")
    spreads = result.acceptable.groupby("event_id")
    for _, row in drawn.iterrows():
        event, wrong = row["event_id"], row["misfit_stations"].split("; ")
        caption = _described(row)
        if row["misfit_stations"]:
            more = " and others" if len(wrong) > _MOST_NAMED else ""
            caption += f" Misfits: {', '.join(wrong[:_MOST_NAMED])}{more}."
        draw = partial(solution_figure, row, motions.get_group(event), spreads.get_group(event))
        blocks.append(Plot(f"mechanism-{safe_name(event)}", draw, caption))
    return blocks


def _polarities(result: MechanismResult) -> list[Block]:
    table = result.polarities
    blocks: list[Block] = [
        f"{table['used'].sum():,} of {counted(len(table), 'reading')} were used."
    ]
    if len(unused := reasons_table(table)):
        blocks.append(Table(unused, "Why the others were not.", "polarities", max_rows=20))
    if len(wrong := result.stations.query("misfits > 0 and n > 1")):
        headings = {"station": "Station", "n": "Polarities", "misfits": "Misfits"}
        caption = "Stations with the most misfits."
        blocks.append(Table(headed(wrong, headings), caption, "stations", max_rows=15))
    return blocks
