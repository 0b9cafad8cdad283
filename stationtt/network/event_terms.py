"""The table of each event's errors of origin."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from stationtt.earth.geometry import KM_PER_DEG, Floats
from stationtt.network.solution import blocks, held_out
from stationtt.network.solution.bulletin import DEPTH_PHASES, SHEAR, Bulletin
from stationtt.network.solution.origins import DEPTH
from stationtt.network.solution.solver import Solution
from stationtt.station.body.depth import NEAREST_DEG
from stationtt.station.fit.clustered import FEWEST_CLUSTERS, clustered_mean
from stationtt.station.origin_errors import (
    EVENT_COLUMNS,
    SHIFT_COLUMNS,
    SHIFT_ERROR_COLUMNS,
    TOO_FEW,
    UNPLACED,
)


def event_table(bulletin: Bulletin, solution: Solution, depth_from_s_km: Floats) -> pd.DataFrame:
    """A row for each event of the bulletin. A shift is to be added to the given origin."""
    system, defining = solution.system, solution.defining
    normal = blocks.normal_matrices(system.design, solution.weight, system.starts)
    root = blocks.inverse_root(blocks.with_diagonal(normal, system.shift_precision))
    shift = held_out.bounded(solution.shift, root, solution.origins.depth_km)
    units = np.array([1, KM_PER_DEG, KM_PER_DEG, 1])[:, None]
    starts, agrees = held_out.agreement(defining, solution.concordant)
    sites, agreeing = (np.bincount(defining.event[starts], each) for each in (None, agrees))
    reason = held_out.verdicts(sites, agreeing, solution.scatter.event)
    numbers = np.vstack([shift * units, np.sqrt(blocks.variances(root)) * units, depth_from_s_km])
    table = pd.DataFrame(
        np.where(reason, np.nan, numbers).T,
        solution.events,
        [*SHIFT_COLUMNS, *SHIFT_ERROR_COLUMNS, "depth_from_s_km"],
    )
    depth_phase = solution.concordant & np.isin(defining.phase, DEPTH_PHASES)
    counts = {
        "sites": sites,
        "readings": system.counts,
        "rejected": np.bincount(defining.event, ~solution.concordant),
        "depth_phases": np.bincount(defining.event, depth_phase),
        "subnetwork": _subnetworks(solution),
    }
    table = table.assign(**counts, reason=np.array(held_out.REASONS)[reason]).astype(
        dict.fromkeys(counts, "Int64")
    )
    table = bulletin.events.join(table)
    located = bulletin.events.drop(columns="depth_km").notna().all(axis=1)
    unsolved = pd.Series(np.where(located, TOO_FEW, UNPLACED))
    return table.assign(reason=table["reason"].fillna(unsolved).astype("str"))[EVENT_COLUMNS]


def _subnetworks(solution: Solution) -> np.ndarray:
    """For each event, the group of stations that shared events link; 1 is the largest."""
    linked, events = solution.defining[solution.concordant], len(solution.events)
    size = events + solution.defining.station.max() + 1
    links = np.ones(len(linked), bool), (linked.event, events + linked.station)
    label = connected_components(sparse.csr_array(links, shape=(size, size)), directed=False)[1]
    order = np.argsort(-np.bincount(label[:events]), kind="stable")
    return np.argsort(order)[label[:events]] + 1


def depths_from_s(solution: Solution) -> tuple[Floats, float]:
    """Each event's depth were S on time at the stations, and the error that all of these share.

    The solution itself lets the terms of S take up an error that all depths have in common.
    """
    system, defining = solution.system, solution.defining
    distant = (defining.phase == SHEAR) & (solution.distance_deg >= NEAREST_DEG["S"])
    at = np.flatnonzero(distant & solution.concordant)
    event, station = defining.event[at], defining.station[at]
    depth = (solution.origins.depth_km + solution.shift[DEPTH])[event]
    # The origin time follows P, so only what S gains over P is seen.
    p_gain = solution.model.times.depth_derivative("P", solution.distance_deg[at], depth.clip(0))
    deeper = solution.residual_s[at] / (system.design[DEPTH, at] - p_gain)
    depths = pd.Series(depth + deeper).groupby(event).mean().reindex(range(len(solution.events)))
    known = np.isfinite(deeper)
    if len(np.unique(station[known])) < FEWEST_CLUSTERS:
        return depths.to_numpy(), np.nan
    return depths.to_numpy(), clustered_mean(deeper[known], station[known])[0]
