"""The velocities of the surface waves, in words."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from stationtt.report.station.finding import ALLOWING, Finding, Rank
from stationtt.report.station.sections.quadrants import MOST_ACROSS
from stationtt.report.wording import (
    counted,
    listed,
    number,
    span,
    velocity_places,
    velocity_text,
)
from stationtt.station.samples import SURFACE_WAVE_LIMIT_DEG
from stationtt.station.study import Study
from stationtt.station.surface.velocity_differences import NOTABLE_DELAY_S, notable_delays

METHODS = {"robust": "Robust", "bath": "Båth's method", "path": "Path average"}
_NOTABLE_KM_S = 0.02
_NOTABLE_SHARE = 0.75
_NOTABLY_FALSE = 0.05
_FEWEST_FOR_HEADLINE = 10


def headlines(study: Study) -> Iterator[Finding]:
    """For each wave, the differing pair furthest apart, or else its one velocity."""
    table, rank = study.surface_waves, Rank.ANSWER
    robust = table[table["method"] == "robust"].dropna(subset="velocity_km_s")
    rows = {(row.phase, row.quadrant): row for row in robust.itertuples()}
    for phase in dict.fromkeys(phase for phase, _ in rows):
        pairs = [row for row in study.velocity_differences.itertuples() if row.phase == phase]
        whole = rows.get((phase, "all"))
        false = ""
        if whole and whole.false_share >= _NOTABLY_FALSE:
            false = f" About {whole.false_share:.0%} of all readings are false, and do not count."
        sure = [row for row in pairs if row.differs and not row.confounded]
        if masked := [row for row in pairs if row.confounded]:
            text = _confounding(max(masked, key=lambda row: row.difference_km_s))
            lead = "Distance and direction are confounded."
            yield Finding(text, Rank.DETAIL if sure else Rank.WARNING, lead)
        if sure:
            row = max(sure, key=lambda row: row.difference_km_s)
            places = velocity_places(row.standard_error_km_s)
            interval = span(row.low_km_s, row.high_km_s, places)
            delayed = ""
            if row.without_delay_km_s < _NOTABLE_SHARE * row.difference_km_s:
                delayed = (
                    " The paths differ in length, and without the delay in reading it is"
                    f" {row.without_delay_km_s:.2f} km/s."
                )
            fast, slow = rows[phase, row.quadrant], rows[phase, row.other]
            yield Finding(
                f"{fast.velocity_km_s:.2f} against {slow.velocity_km_s:.2f} km/s (95% for the"
                f" difference: {interval}, {ALLOWING}; {row.n:,} and"
                f" {row.other_n:,} readings).{delayed}{false}",
                rank,
                f"{phase} is {row.difference_km_s:.{places}f} km/s faster from {row.quadrant} than"
                f" from {row.other}:",
            )
            rank = Rank.RESULT
        elif whole:
            alike = f" No difference between the {study.sectors.noun}s is shown." * bool(pairs)
            alike *= not masked
            places = velocity_places(whole.standard_error_km_s)
            interval = span(whole.low_km_s, whole.high_km_s, places)
            yield Finding(
                f"(95%: {interval}; {counted(whole.n, 'reading')}).{alike}{false}",
                Rank.RESULT if whole.n >= _FEWEST_FOR_HEADLINE else Rank.DETAIL,
                f"{phase} travels at {whole.velocity_km_s:.{places}f} km/s",
            )


def _confounding(row: Any) -> str:
    return (
        f"{row.phase} seems {row.difference_km_s:.2f} km/s faster from {row.quadrant} than from"
        f" {row.other}, but their paths average {row.distance_deg:.0f}° and"
        f" {row.other_distance_deg:.0f}°, and {row.phase} behaves as if read with a constant delay."
        f" Without that the difference is {number(row.without_delay_km_s, 2)} km/s, which is within"
        " its error."
    )


def findings(study: Study) -> Iterator[str]:
    table = study.surface_waves.dropna(subset="velocity_km_s")
    for phase, rows in table.groupby("phase", sort=False):
        robust, bath, path = (rows[rows["method"] == method] for method in METHODS)
        if len(robust):
            yield _robust_finding(study, phase, robust)
        elif len(path):
            yield (
                f"The velocity of {phase} as a path average, in km/s ± one standard error, is"
                f" {_listed(path)}."
            )
        if len(bath):
            apart = (
                bath.set_index("quadrant")["velocity_km_s"]
                - robust.set_index("quadrant")["velocity_km_s"]
            ).abs()
            why = _why_they_differ(study, phase) if apart.max() >= _NOTABLE_KM_S else ""
            yield f"Båth's method gives {_listed(bath)} for {phase}.{why}"
    for r in notable_delays(study.reading_delay):
        crusts = f", {r.continent_km_s:.2f} over continent and {r.ocean_km_s:.2f} over ocean"
        crusts *= bool(np.isfinite(r.continent_km_s + r.ocean_km_s))
        yield (
            f"{r.phase} behaves as if read {abs(r.delay_s):.0f} s"
            f" {'late' if r.delay_s > 0 else 'early'} at every distance (95%: ±"
            f" {r.high_s - r.delay_s:.0f} s). Without that, it would travel at"
            f" {r.velocity_km_s:.2f} km/s on the mean{crusts}. Whatever else makes long paths"
            " faster, such as longer periods or unknown crust, looks like a delay too."
        )


def _listed(rows: pd.DataFrame) -> str:
    parts = rows[rows["quadrant"] != "all"]
    if len(parts) > MOST_ACROSS:
        parts = parts.loc[[parts["velocity_km_s"].idxmin(), parts["velocity_km_s"].idxmax()]]
        return f"between {_listed(parts)}"
    return listed(
        f"{velocity_text(r)} ({r.quadrant if len(parts) else counted(r.n, 'reading')})"
        for r in (parts if len(parts) else rows).itertuples()
    )


def _robust_finding(study: Study, phase: str, rows: pd.DataFrame) -> str:
    text = f"The robust velocity of {phase}, in km/s ± one standard error, is {_listed(rows)}."
    parts = rows[rows["quadrant"] != "all"]
    text += f" {_ranking(study.velocity_differences, phase)}" if len(parts) > 1 else ""
    judged = study.waves[phase].judged
    assert judged is not None
    false = 1 - judged.probability.mean()
    share = f"About {false:.0%}" if false >= 0.005 else "Not one"
    return (
        f"{text} {share} of its {counted(len(judged), 'reading')}"
        f" {'are' if false >= 0.005 else 'looks'} false."
    )


def _ranking(differences: pd.DataFrame, phase: str) -> str:
    """The extremes if they surely differ, or else the surest difference."""
    pairs = [row for row in differences.itertuples() if row.phase == phase]
    widest = max(pairs, key=lambda row: row.difference_km_s)
    if widest.differs and not widest.confounded:
        return (
            f"{widest.quadrant} comes out fastest and {widest.other} slowest, and those two surely"
            " differ."
        )
    if sure := [row for row in pairs if row.differs and not row.confounded]:
        surest = min(sure, key=lambda row: row.p_value)
        return f"The surest difference is that {surest.quadrant} is faster than {surest.other}."
    if any(row.confounded for row in pairs):
        return "They differ, but no more than a delay in reading would make them."
    return "They agree within their errors."


def _why_they_differ(study: Study, phase: str) -> str:
    judged, used = study.waves[phase].judged, study.fit.phase(phase)
    assert judged is not None
    own = np.isin(judged.paths.row, used.row)
    far = (judged.paths.distance_deg > SURFACE_WAVE_LIMIT_DEG) & (judged.probability >= 0.5)
    false = own & (judged.probability < 0.5)
    causes = [f"leaves out {counted(far.sum(), 'sound reading')} beyond 90°"] * bool(far.any())
    causes += [f"keeps {counted(false.sum(), 'probably false reading')}"] * bool(false.any())
    start = study.fit.curves.lines[phase].coefficients[0]
    side = "after" if start > 0 else "before"
    line = f"takes the slope of a line that starts {abs(start):.0f} s {side} the origin"
    causes += [line] * bool(abs(start) >= NOTABLE_DELAY_S)
    return f" It differs because it {listed(causes or ['weights the readings band by band'])}."
