"""Which parts of the analysis use each reading."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stationtt.station.body.clock import ClockHistory
from stationtt.station.body.multiples import second_onsets
from stationtt.station.fit.fitting import CLOCK_CANCELS, SHIFTED, UNTIMED, Fit
from stationtt.station.phases.screening import PhaseSamples
from stationtt.station.surface.magnitudes import Amplitudes
from stationtt.station.surface.periods import maximum_rows
from stationtt.station.surface.robust import RobustWave


def rows_by_use(
    fit: Fit,
    readings: pd.DataFrame,
    waves: Mapping[str, RobustWave],
    clock: ClockHistory,
    maxima: pd.DataFrame,
    phases: PhaseSamples,
    amplitudes: Amplitudes,
) -> dict[str, np.ndarray]:
    """Masks or positions, under the words of the column ``used_in``."""
    none = np.zeros(0, int)
    periods = maximum_rows(fit)
    periods = periods[readings["period_s"].to_numpy()[periods] > 0]
    return {
        "bath": (fit.reasons == "").to_numpy(),
        "differences": fit.reasons.isin([SHIFTED, UNTIMED, CLOCK_CANCELS]).to_numpy(),
        "robust": np.concatenate([none, *(w.paths.row for w in waves.values() if w.judged)]),
        "clock": clock.series["row"].to_numpy(),
        "multiples": np.concatenate([second_onsets(fit, readings, p)[0] for p in "PS"]),
        "periods": periods[np.isin(fit.selection.paths["event"].to_numpy()[periods], maxima.index)],
        "phases": np.concatenate([none, *(group.row for group in phases.used)]),
        "magnitudes": amplitudes.used,
    }


def used_in(uses: Mapping[str, np.ndarray], count: int) -> pd.api.extensions.ExtensionArray:
    """For each reading, the names of its uses with spaces between."""
    code = np.zeros(count, np.int16)
    for bit, rows in enumerate(uses.values()):
        code[rows] |= 1 << bit
    words = [
        " ".join(name for bit, name in enumerate(uses) if each >> bit & 1)
        for each in range(2 ** len(uses))
    ]
    return pd.array(words, dtype="str").take(code)


def left_out(
    uses: Mapping[str, np.ndarray], phases: PhaseSamples, amplitudes: Amplitudes
) -> pd.Categorical:
    """For each reading that nothing uses, why the most lenient part that could use it does not."""
    texts = phases.reasons.categories.union(sorted({"", *amplitudes.reason}))
    reasons = phases.reasons.set_categories(texts).copy()
    reasons[amplitudes.row] = amplitudes.reason
    for rows in uses.values():
        reasons[rows] = ""
    return reasons.remove_unused_categories()
