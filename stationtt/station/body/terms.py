"""Station terms, and residuals by source region."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import RegressionResults

from stationtt.earth.flinn_engdahl import region_names
from stationtt.earth.geometry import Floats
from stationtt.earth.station_terms import TERM_COLUMNS, harmonics
from stationtt.station.body.scatter import FEWEST_FOR_SCATTER
from stationtt.station.fit.clustered import (
    ClusteredFit,
    cluster_weights,
    clustered_fit,
    pseudo_inverse,
)
from stationtt.station.fit.discordance import FEWEST_FOR_CURVE
from stationtt.station.fit.fitting import Fit
from stationtt.station.fit.groups import numbered
from stationtt.station.results import joined, result_table
from stationtt.station.samples import BODY_WAVES, Sample
from stationtt.station.settings import Settings

# For each order of harmonic: the fewest source regions, and the widest gap in back-azimuth.
_NEEDS = {2: (20, 90.0), 1: (10, 180.0)}
SIGN = "observed minus reference: add to the predicted time"
ERROR_COLUMNS = [name.removesuffix("_s") + "_half_width_s" for name in TERM_COLUMNS]
_NO_BODY_WAVES = f"no body wave has {FEWEST_FOR_CURVE} residuals against the reference"


@dataclass(frozen=True)
class Term:
    order: int
    gap_deg: float
    fit: ClusteredFit

    def __call__(self, backazimuth_deg: Floats) -> Floats:
        factors = harmonics(backazimuth_deg)[:, : len(self.fit.coefficients)]
        return np.nan_to_num(factors) @ self.fit.coefficients

    @property
    def regression(self) -> RegressionResults:
        return self.fit.regression("residual_s", TERM_COLUMNS[: 2 * self.order + 1])


def fit_term(sample: Sample, residuals: Floats) -> Term:
    """As many harmonics as the coverage bears; regions with many events are weighted down."""
    directions = np.sort(sample.backazimuth_deg[np.isfinite(sample.backazimuth_deg)])
    gap = 360.0
    if len(directions):
        widest = (directions[1:] - directions[:-1]).max(initial=0)
        gap = float(max(widest, directions[0] + 360 - directions[-1]))
    regions = len(numbered(sample.region)[1])
    borne = (
        order for order, (least, widest) in _NEEDS.items() if regions >= least and gap <= widest
    )
    order = next(borne, 0)
    design, weights = np.ones((len(sample), 1)), None
    if order:
        design = harmonics(sample.backazimuth_deg)[:, : 2 * order + 1]
        design[np.isnan(design)] = 0
    # A local station has few regions, and a stray event of another must not outvote its own.
    if regions >= _NEEDS[1][0]:
        plain = pseudo_inverse(design.T @ design)[0] @ (residuals @ design)
        weights = cluster_weights(residuals - design @ plain, sample.region)
    return Term(order, gap, clustered_fit(design, residuals, sample.region, weights))


def _against_reference(fit: Fit) -> dict[str, Sample]:
    samples = {p: fit.phase(p)[np.isfinite(fit.phase(p).reference_s)] for p in BODY_WAVES}
    return {phase: sample for phase, sample in samples.items() if len(sample) >= FEWEST_FOR_CURVE}


def fit_terms(fit: Fit) -> Iterator[tuple[int, str, Term]]:
    """The term of each station and body wave against the reference."""
    for phase, sample in _against_reference(fit).items():
        for station, own in fit.by_station(sample, FEWEST_FOR_CURVE):
            yield station, phase, fit_term(own, own.reference_s)


def term_table(
    fit: Fit, settings: Settings, names: Sequence[object], networks: Sequence[str]
) -> pd.DataFrame:
    """``names`` and ``networks`` run over the stations."""
    found, reference = [], settings.reference
    for station, phase, term in fit_terms(fit):
        lacking = len(TERM_COLUMNS) - len(term.fit.coefficients)
        row = [
            *(names[station], phase, reference.name, settings.options.corrections),
            *(len(term.fit.values), term.order, *term.fit.coefficients.tolist(), *[0.0] * lacking),
            *(SIGN, *term.fit.half_widths.tolist(), *[np.nan] * lacking),
            *(term.fit.clusters, term.gap_deg, term.fit.p_value(slice(1, None))),
            *(networks[station], reference.checksum),
        ]
        found.append((station, row))
    rows = [row for _, row in sorted(found, key=itemgetter(0))]
    columns = [
        *("station", "phase", "reference", "corrections", "n", "harmonics", *TERM_COLUMNS, "sign"),
        *(
            *ERROR_COLUMNS,
            "regions",
            "gap_deg",
            "harmonics_p_value",
            "network",
            "reference_checksum",
        ),
    ]
    return result_table(rows, columns, _NO_BODY_WAVES)


def region_table(fit: Fit) -> pd.DataFrame:
    """Residuals against the reference by Flinn–Engdahl region, the best recorded first."""
    parts = []
    for phase, sample in _against_reference(fit).items():
        region = fit.selection.paths["region"].to_numpy()[sample.row]
        sample, region = sample[region > 0], region[region > 0]
        direction = np.exp(1j * np.radians(sample.backazimuth_deg))
        frame = pd.DataFrame(
            {
                "r": sample.reference_s,
                "x": sample.distance_deg,
                "e": direction.imag,
                "n": direction.real,
            }
        )
        groups = frame.groupby(region)
        means, count = groups.mean(), groups.size()
        table = {
            "phase": phase,
            "region": means.index,
            "name": region_names(means.index.to_numpy()),
            "n": count,
            "distance_deg": means["x"],
            "backazimuth_deg": np.degrees(np.arctan2(means["e"], means["n"])) % 360,
            "mean_s": means["r"],
            "std_s": groups["r"].std().where(count >= FEWEST_FOR_SCATTER),
        }
        parts.append(pd.DataFrame(table).sort_values("n", ascending=False, kind="stable"))
    columns = ["phase", "region", "name", "n", "distance_deg", "backazimuth_deg", "mean_s", "std_s"]
    return joined(parts, columns, _NO_BODY_WAVES + ", with known epicentres")
