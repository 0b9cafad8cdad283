"""How often the analysis recovers what was planted in simulated stations, and how often it errs.

Each trial gives rows of (measure, value); a study is their mean over many seeds.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from reports.simulation import START, Planted, simulate
from stationtt.api.analysis import Analysis, analyze
from stationtt.earth.station_terms import TERM_COLUMNS
from stationtt.station.body.terms import ERROR_COLUMNS

Trial = Iterator[tuple[str, float]]
MODERN = {"events": 600, "noise": 0.25, "surface_noise_s": 40.0}
TERM_S = (0.5, 1.0, -0.6, 0.4, 0.5)
MAXIMA = Planted(
    events=400,
    phases=("L",),
    velocities_km_s=(3.0, 2.85, 3.3, 3.2),
    surface_noise_s=150,
    farthest_deg=155,
    gross_share=0,
)
CRUST_KM_S = (2.8, 3.5)
QUADRANTS = ["NE", "SE", "SW", "NW"]


def study(trial: Callable[[int], Trial], runs: int) -> pd.Series:
    rows = [row for seed in range(runs) for row in trial(seed)]
    frame = pd.DataFrame(rows, columns=["measure", "value"]).astype({"value": float})
    return frame.groupby("measure", sort=False)["value"].mean()


def _run(planted: Planted, seed: int, **options: object) -> Analysis:
    return analyze(simulate(planted, seed), **options)


def _year(time: pd.Timestamp) -> float:
    return (time - START) / pd.Timedelta(days=365.25)


def _overall(result: Analysis, against: str) -> pd.DataFrame:
    rows = result.quadrants.query("against == @against and quadrant == 'all'")
    return rows.set_index("quantity")


def _band(result: Analysis, planted: Planted, phase: str) -> tuple[float, float]:
    """The share of a curve's nodes whose band holds the truth, and its mean error."""
    curve = result.curves[result.curves["phase"] == phase]
    curve = curve.assign(truth=planted.curve_s(phase, curve["distance_deg"].to_numpy())).dropna()
    covered = curve["truth"].between(curve["low_s"], curve["high_s"])
    return covered.mean(), (curve["time_s"] - curve["truth"]).abs().mean()


def curves_and_scatter(seed: int) -> Trial:
    """Curves that bend as Uppsala's do."""
    planted = Planted(curves="uppsala")
    result = _run(planted, seed)
    scatter = _overall(result, "curve")
    for phase in ("P", "S", "PP", "SS"):
        covered, error = _band(result, planted, phase)
        yield f"{phase} curve covered", covered
        yield f"{phase} curve error, s", error
        row, sigma = scatter.loc[f"{phase}-O"], planted.sigma_s(phase)
        yield f"{phase} σ covered", row["sigma_low_s"] <= sigma <= row["sigma_high_s"]
        yield f"{phase} σ over planted", row["sigma_s"] / sigma


def depth_and_velocities(seed: int) -> Trial:
    planted = Planted()
    result = _run(planted, seed)
    yield "curves without bends covered", np.mean([_band(result, planted, p)[0] for p in "PS"])
    for row in result.depth.itertuples():
        yield f"depth from {row.phase} covered", row.low_km <= planted.depth_km <= row.high_km
        yield f"depth from {row.phase} bias, km", row.depth_km - planted.depth_km
    for row in result.surface_waves.query("quadrant != 'all'").itertuples():
        truth = planted.velocities_km_s[QUADRANTS.index(row.quadrant)]
        yield f"velocity ({row.method}) covered", row.low_km_s <= truth <= row.high_km_s
        yield f"velocity ({row.method}) bias, km/s", row.velocity_km_s - truth


def _robust_sectors(result: Analysis, planted: Planted, prefix: str) -> Trial:
    table = result.surface_waves.query("quadrant != 'all'")
    robust, path = (table[table["method"] == method] for method in ("robust", "path"))
    for row, truth in zip(robust.itertuples(), planted.velocities_km_s, strict=True):
        yield f"{prefix}robust velocity determined", row.reason == ""
        if row.reason == "":
            yield f"{prefix}robust velocity covered", row.low_km_s <= truth <= row.high_km_s
            yield f"{prefix}robust velocity bias, km/s", row.velocity_km_s - truth
    misses = path["velocity_km_s"] - np.array(planted.velocities_km_s)
    if misses.notna().any():
        yield f"{prefix}path average bias, km/s", misses.mean()


def false_maxima(seed: int) -> Trial:
    """Three maxima in ten are false, of five kinds. Odd seeds have aftershocks too."""
    planted = replace(MAXIMA, false_share=0.3, sequences=12 * (seed % 2))
    prefix = "30% false maxima and aftershocks: " if planted.sequences else "30% false maxima: "
    result = _run(planted, seed)
    yield from _robust_sectors(result, planted, prefix)
    yield (
        f"{prefix}share found",
        result.surface_waves.query("quadrant == 'all'")["false_share"].max(),
    )


def one_sided_maxima(seed: int) -> Trial:
    """False maxima that are all early, or all late, so that their pulls cannot cancel."""
    name, kinds = [("SS and SSS", ("SS", "SSS")), ("later maxima", ("later",))][seed % 2]
    planted = replace(MAXIMA, false_share=0.3, false_kinds=kinds, farthest_deg=100)
    yield from _robust_sectors(_run(planted, seed), planted, f"30% {name}: ")


def two_crusts(seed: int) -> Trial:
    """Continent and ocean, with false maxima and aftershocks."""
    planted = replace(MAXIMA, crust_km_s=CRUST_KM_S, false_share=0.3, sequences=12)
    for row, truth in zip(
        _run(planted, seed).crust_velocities.itertuples(), CRUST_KM_S, strict=True
    ):
        yield f"{row.crust} determined", row.reason == ""
        if row.reason == "":
            yield f"{row.crust} covered", row.low_km_s <= truth <= row.high_km_s
            yield f"{row.crust} bias, km/s", row.velocity_km_s - truth


def sound_maxima(seed: int) -> Trial:
    """What the robust method costs where nothing is false. Both methods get the same readings."""
    planted = replace(MAXIMA, farthest_deg=90)
    result = _run(planted, seed)
    for row in result.surface_waves.query("quadrant != 'all' and method != 'bath'").itertuples():
        miss = row.velocity_km_s - planted.velocities_km_s[QUADRANTS.index(row.quadrant)]
        yield f"sound maxima: {row.method} standard error, km/s", row.standard_error_km_s
        yield f"sound maxima: {row.method} absolute miss, km/s", abs(miss)
    delay = result.reading_delay.iloc[0]
    yield "sound maxima: delay of zero covered", delay["low_s"] <= 0 <= delay["high_s"]


def depth_and_delay(seed: int) -> Trial:
    planted = Planted(phases=("P", "S"), depth_km=24, delay_s=2, **MODERN)
    row = _run(planted, seed).depth_delay.iloc[0]
    yield "depth beside a delay covered", row["low_km"] <= 24 <= row["high_km"]
    yield "delay covered", row["low_s"] <= 2 <= row["high_s"]


def coast(seed: int) -> Trial:
    """3.6 km/s out to 40° in the NW, and 4.2 km/s beyond."""
    planted = Planted(phases=("L",), velocities_km_s=(4, 4, 4, 3.6), coast=(40, 4.2), **MODERN)
    result = _run(planted, seed)
    step = result.velocity_steps.set_index("quadrant").loc["NW"]
    yield "coast detected", step["detected"]
    yield "coast's distance covered", step["low_deg"] <= 40 <= step["high_deg"]
    yield "near velocity covered", step["near_low_km_s"] <= 3.6 <= step["near_high_km_s"]
    yield "far velocity covered", step["far_low_km_s"] <= 4.2 <= step["far_high_km_s"]
    for row in result.shells.query("quadrant == 'NW' and reason == ''").itertuples():
        if row.from_deg < 40 < row.to_deg:
            continue  # a joined shell across the coast has no one velocity
        truth = 3.6 if row.to_deg <= 40 else 4.2
        yield f"shells ({row.method}) covered", row.low_km_s <= truth <= row.high_km_s


def azimuthal_terms(seed: int) -> Trial:
    planted = Planted(phases=("P",), depth_km=33, term_s=TERM_S, **MODERN)
    row = _run(planted, seed).station_terms.iloc[0]
    yield "harmonics detected", row["harmonics_p_value"] < 0.05
    misses = np.abs(row[TERM_COLUMNS].to_numpy(float) - TERM_S)
    yield "terms covered", np.mean(misses <= row[ERROR_COLUMNS].to_numpy(float))


def clock_step(seed: int) -> Trial:
    """3 s, from year 10 to year 12."""
    found = _run(Planted(phases=("P", "S"), clock=(10, 12, 3, 3), **MODERN), seed).clock
    yield "clock step detected", len(found) > 0
    if len(found):
        row = found.loc[found["n"].idxmax()]
        yield "clock step's size covered", row["low_s"] <= 3 <= row["high_s"]
        for edge, year in [("start", 10), ("end", 12)]:
            covered = _year(row[f"{edge}_earliest"]) <= year <= _year(row[f"{edge}_latest"])
            yield "clock step's dates covered", covered
        yield "clock step confirmed by S", row["evidence"].startswith("clock")


def nothing_planted(seed: int) -> Trial:
    planted = Planted(phases=("P", "S", "L"), velocities_km_s=(4, 4, 4, 4), **MODERN)
    yield from _false_alarms(_run(planted, seed), "")


def aftershocks(seed: int) -> Trial:
    """Seven events in ten belong to 12 sequences, each with an error of its own."""
    result = _run(
        Planted(
            phases=("P", "L"), depth_km=33, velocities_km_s=(4, 4, 4, 4), sequences=12, **MODERN
        ),
        seed,
    )
    rows = result.quadrants.query("against == 'jb' and quantity == 'P-O'")
    yield "aftershocks: plain mean covered", (rows["low_s"] * rows["high_s"] <= 0).mean()
    clustered = rows["clustered_low_s"] * rows["clustered_high_s"] <= 0
    yield "aftershocks: clustered mean covered", clustered.mean()
    term = result.station_terms.iloc[0]
    covered = np.abs(term[TERM_COLUMNS].to_numpy(float)) <= term[ERROR_COLUMNS].to_numpy(float)
    yield "aftershocks: terms covered", covered.mean()
    depth = result.depth.iloc[0]
    yield "aftershocks: depth covered", depth["low_km"] <= 33 <= depth["high_km"]
    for row in result.surface_waves.dropna(subset="low_km_s").itertuples():
        yield f"aftershocks: velocity ({row.method}) covered", row.low_km_s <= 4 <= row.high_km_s
    yield from _false_alarms(result, "aftershocks: ")


def _false_alarms(result: Analysis, prefix: str) -> Trial:
    test = result.quadrant_tests.iloc[0]
    yield f"{prefix}false quadrant difference (plain)", test["p_value"] < 0.05
    yield f"{prefix}false quadrant difference (clustered)", test["clustered_p_value"] < 0.05
    yield f"{prefix}false harmonics", result.station_terms["harmonics_p_value"].iloc[0] < 0.05
    yield (
        f"{prefix}false clock episode",
        len(result.clock_corrections if prefix else result.clock) > 0,
    )
    if len(result.velocity_steps):
        yield f"{prefix}false coast", result.velocity_steps["detected"].any()


TRIALS = [
    *(curves_and_scatter, depth_and_velocities, depth_and_delay, coast, azimuthal_terms),
    *(
        clock_step,
        nothing_planted,
        aftershocks,
        false_maxima,
        one_sided_maxima,
        two_crusts,
        sound_maxima,
    ),
]
