"""The travel times against which the origins are solved."""

import math

import numpy as np

from stationtt.earth.references import named_reference
from stationtt.network.solution.bulletin import DIRECT, Bulletin, Defining
from stationtt.network.solution.solver import Model, solve

_TRIAL_READINGS = 20_000
_LEAST_TIMED = 0.9


def chosen_model(bulletin: Bulletin, defining: Defining, own: Model) -> Model:
    """The user's reference, unless ak135 with its corrections fits the readings clearly better.

    Against Jeffreys–Bullen a modern origin time would come out 2 s early, and the error of the
    tables would vanish from every station's residuals into the origins.
    """
    standard = Model(named_reference("ak135"), True)
    if own == standard or own.times.fixed_depth_km is not None:
        return standard
    number = np.cumsum(np.diff(defining.event, prepend=-1) != 0) - 1
    trial = defining[number % math.ceil(len(defining) / _TRIAL_READINGS) == 0]
    direct = trial[trial.phase == DIRECT]
    depth = bulletin.depth_km[direct.event]
    timed = np.isfinite(own.times.time("P", bulletin.distance_deg[direct.row], depth))
    if timed.sum() <= _LEAST_TIMED * len(timed):
        return standard
    misses = np.array([solve(bulletin, trial, each, False).held_out_s for each in (own, standard)])
    misses = misses[:, np.isfinite(misses).all(axis=0)]
    loss = np.log1p((misses / (3 * np.median(np.abs(misses)) + 1e-3)) ** 2)
    gain = loss[0] - loss[1]
    return standard if gain.sum() > 2 * np.sqrt(gain @ gain) else own
