"""What a station's own curves and terms are worth, judged on events that they have not seen."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from stationtt.earth.geometry import Floats
from stationtt.earth.traveltimes import TravelTimes
from stationtt.station.body.terms import fit_term
from stationtt.station.fit.body_curves import Verdicts, fit_departures
from stationtt.station.fit.fitting import Fit
from stationtt.station.results import result_table
from stationtt.station.samples import BODY_WAVES, Sample

FOLDS = 5
FEWEST_FOR_VALIDATION = 20
_FEWEST_REGIONS = 10
_MOST_EVENTS = 20_000
OWN_CURVE, OWN_TERMS = "curve", "curve+terms"


def validation_table(fit: Fit, references: Sequence[TravelTimes], depth_km: Floats) -> pd.DataFrame:
    """Every model is scored on the same readings. ``depth_km`` runs over the readings table.

    Holding out whole regions is the harder test, since no aftershock then helps to predict another.
    """
    stride = -(-max(len(fit.phase(phase)) for phase in BODY_WAVES) // _MOST_EVENTS) or 1
    samples = {p: fit.phase(p)[fit.phase(p).event % stride == 0] for p in BODY_WAVES}
    samples = {p: each for p, each in samples.items() if len(each) >= FEWEST_FOR_VALIDATION}
    tables = {}
    for phase, sample in samples.items():
        place = (phase, sample.distance_deg, depth_km[sample.row])
        observed = sample.departure_s + fit.curves.guides[phase].time(*place)
        tables[phase] = {each.name: observed - each.time(*place) for each in references}
    rows = []
    for held_out in ("event", "region") if samples else ():
        unseen = _unseen_residuals(samples, held_out)
        for phase, sample in samples.items():
            models = tables[phase] | unseen[phase]
            residuals = np.array(list(models.values()))
            residuals = residuals[:, np.isfinite(residuals).all(axis=0)]
            enough = held_out == "event" or len(np.unique(sample.region)) >= _FEWEST_REGIONS
            if enough and residuals.shape[1] >= FEWEST_FOR_VALIDATION:
                rows += [
                    [phase, held_out, model, len(r), r.mean(), r.std(ddof=1), np.mean(r**2) ** 0.5]
                    for model, r in zip(models, residuals, strict=True)
                ]
    columns = ["phase", "held_out", "model", "n", "mean_s", "std_s", "rms_s"]
    return result_table(rows, columns, f"no body wave has {FEWEST_FOR_VALIDATION} usable readings")


def _unseen_residuals(samples: Mapping[str, Sample], held_out: str) -> dict[str, dict[str, Floats]]:
    labels = np.unique(np.concatenate([getattr(each, held_out) for each in samples.values()]))
    fold_of = np.random.default_rng(0).permutation(len(labels)) % FOLDS
    folds = {p: fold_of[np.searchsorted(labels, getattr(s, held_out))] for p, s in samples.items()}
    found = {
        phase: {model: np.full(len(sample), np.nan) for model in (OWN_CURVE, OWN_TERMS)}
        for phase, sample in samples.items()
    }
    none_shifted = {phase: np.zeros(len(sample), bool) for phase, sample in samples.items()}
    for fold in range(FOLDS):
        seen = {phase: each != fold for phase, each in folds.items()}
        departures = fit_departures(samples, Verdicts(seen, none_shifted), {})
        for phase in departures.fits:
            sample, unseen = samples[phase], ~seen[phase]
            residuals = sample.departure_s - departures(phase, sample.distance_deg)
            term = fit_term(sample[seen[phase]], residuals[seen[phase]])
            found[phase][OWN_CURVE][unseen] = residuals[unseen]
            found[phase][OWN_TERMS][unseen] = (residuals - term(sample.backazimuth_deg))[unseen]
    return found
