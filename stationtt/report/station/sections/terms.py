"""Station terms, their cross-validation, and residuals by source region."""

from collections.abc import Iterator

import pandas as pd

from stationtt.earth.references import reference_title
from stationtt.earth.station_terms import TERM_COLUMNS
from stationtt.report.page import Block, Details, Section, Table
from stationtt.report.station.finding import Finding, Rank
from stationtt.report.wording import chance, crossed, filled, number, region_title, shown
from stationtt.station.body.terms import ERROR_COLUMNS
from stationtt.station.body.validation import FOLDS, OWN_CURVE, OWN_TERMS
from stationtt.station.study import Study

_TERM_HEADINGS = ["Constant", "cos φ", "sin φ", "cos 2φ", "sin 2φ"]
_MODELS = {OWN_CURVE: "Own curve", OWN_TERMS: "Own curve and terms"}
_REGIONS_SHOWN = 15


def findings(study: Study) -> Iterator[Finding]:
    table = study.cross_validation
    rows = table[table["phase"] == "P"]
    if len(rows):
        held_out = rows["held_out"].iloc[-1]
        rms = rows[rows["held_out"] == held_out].set_index("model")["rms_s"]
        unseen = "source regions" if held_out == "region" else "events"
        gains = bool(held_out == "region" and rms[OWN_TERMS] < min(rms["jb"], rms["ak135"]))
        yield Finding(
            f"For unseen {unseen}, P misses by {rms[OWN_TERMS]:.2f} s (r.m.s.) under the station's "
            f"own curve and terms, {rms['jb']:.2f} s under Jeffreys–Bullen and "
            f"{rms['ak135']:.2f} s under ak135.",
            Rank.MINOR if gains else Rank.DETAIL,
            "The station's own times predict best." * gains,
        )


def sections(study: Study) -> Iterator[Section]:
    table, against = study.station_terms, study.reference_title
    blocks: list[Block] = []
    if len(table):
        extra: dict[str, object] = {}
        for index, (heading, term, error) in enumerate(
            zip(_TERM_HEADINGS, TERM_COLUMNS, ERROR_COLUMNS, strict=True)
        ):
            doubt = table[error].map(lambda half: f" ± {half:.2f}" if pd.notna(half) else "")
            cells = table[term].map(lambda value: number(value, 2, True)) + doubt
            extra[heading] = cells.where(index <= 2 * table["harmonics"], "")
        extra |= {
            "Regions": table["regions"],
            "Gap (°)": table["gap_deg"],
            "p": table["harmonics_p_value"].map(chance),
        }
        caption = (
            f"Station terms in s, observed minus {against}, for back-azimuth φ; add them to a"
            " predicted time. The 95% intervals, and p for the harmonics, are clustered by source"
            " region. First harmonics need 10 regions and no gap over 180°; second ones 20 regions"
            " and no gap over 90°."
        )
        frame = filled(shown(table, "phase", "n", **extra))
        blocks.append(Table(frame, caption, "station_terms", 0))
    more: list[Block] = []
    table = study.cross_validation
    if len(table):
        rows = table.assign(
            Test=table["phase"]
            + ", unseen "
            + table["held_out"]
            + "s ("
            + table["n"].astype(str)
            + ")"
        )
        cells = [f"{r.rms_s:.2f} ({r.std_s:.2f})" for r in table.itertuples()]
        frame = crossed(rows, "Test", table["model"].replace(_MODELS).map(reference_title), cells)
        caption = (
            f"Cross-validation in {FOLDS} folds: the r.m.s. residual in s of readings left out of"
            " the fit, and in brackets their standard deviation, which ignores a constant offset."
        )
        more.append(Table(frame, caption, "cross_validation"))
    table = study.regions
    if len(table):
        table = table[table["phase"] == table["phase"].iloc[0]]
        frame = shown(table, "n", "distance_deg", "backazimuth_deg", "mean_s", "std_s")
        frame.insert(0, "Region", table["name"].map(region_title))
        caption = (
            f"Residuals of {table['phase'].iloc[0]} against {against} by Flinn–Engdahl region. The"
            " file has every phase."
        )
        more.append(
            Table(frame, caption, "regions", {"Δ (°)": 0, "Back-azimuth (°)": 0}, _REGIONS_SHOWN)
        )
    blocks += [Details("Cross-validation, and residuals by region", more)] * bool(more)
    yield Section("Station terms", blocks)
