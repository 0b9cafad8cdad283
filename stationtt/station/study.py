"""Båth's study of one station: its tables, and the account of every reading."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stationtt.earth.flinn_engdahl import region_names
from stationtt.readings import COLUMNS
from stationtt.station.body import (
    quadrant_test,
    suspects,
    terms,
)
from stationtt.station.fit.fitting import fit_station
from stationtt.station.fit.selection import ORIGIN_ERROR, UNREADABLE
from stationtt.station.settings import Settings
from stationtt.station.tables.base import Table, table
from stationtt.station.tables.body_waves import BodyWaveTables
from stationtt.station.tables.surface_waves import SurfaceWaveTables
from stationtt.station.tables.travel_times import TravelTimeTables
from stationtt.station.uses import left_out, rows_by_use, used_in


class Study(TravelTimeTables, BodyWaveTables, SurfaceWaveTables):
    """The tables are described in docs/outputs.md. An empty one has its reason in ``attrs``."""

    @classmethod
    def of(cls, station: str, readings: pd.DataFrame, settings: Settings) -> "Study":
        readings = readings.reset_index(drop=True)
        fit = fit_station(readings, settings)
        if settings.options.repair:
            readings = suspects.repaired(readings, fit)
            fit = fit_station(readings, settings)
        return cls(station, settings, readings, fit)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, under the name of its CSV file."""
        tables = {name: getattr(self, name) for name in TABLES}
        if self.contrast:
            tables["contrast"] = self.contrast.residuals()
            tables["contrast_curves"] = self.contrast.curves()
            tables["contrast_surface_waves"] = self.contrast.velocities()
        return tables

    def regressions(self) -> dict[tuple[str, ...], Any]:
        """Fitted anew, since a result holds its data several times over."""
        fits: dict[tuple[str, ...], Any] = {
            **{("line", phase): line for phase, line in self.fit.curves.lines.items()},
            **{
                ("quadrant_test", name): test
                for name, test in quadrant_test.quadrant_tests(self.fit, self.sectors)
            },
            **{("term", phase): term for _, phase, term in terms.fit_terms(self.fit)},
            **{("velocity_step", *key[:2]): step for key, step in self._velocity_steps.items()},
        }
        return {key: found for key, fit in fits.items() if (found := fit.regression) is not None}

    @table()
    def readings(self) -> pd.DataFrame:
        fit, paths = self.fit, self.fit.selection.paths
        curve_residual = np.full(len(paths), np.nan)
        for phase, sample in fit.onsets.items():
            covered = fit.curves.covers(phase, sample.distance_deg)
            curve_residual[sample.row[covered]] = sample.curve_s[covered]
        probability = np.full(len(paths), np.nan)
        for wave in self.waves.values():
            if wave.judged:
                probability[wave.paths.row] = wave.judged.probability
        phases, amplitudes = self.phase_samples, self.station_magnitudes.amplitudes
        uses = rows_by_use(
            fit, self.input, self.waves, self.clock_history, self.maxima, phases, amplitudes
        )
        names = pd.array([*self.sectors.names, ""], dtype="str")
        rows = self.input[list(COLUMNS)].assign(
            distance_deg=paths["distance_deg"],
            backazimuth_deg=paths["backazimuth_deg"],
            quadrant=names.take(paths["sector"].to_numpy()),
            travel_time_s=paths["travel_time_s"],
            reference_time_s=paths["reference_time_s"],
            residual_s=paths["residual_s"],
            used=fit.reasons == "",
            reason=fit.reasons,
            curve=paths["curve"],
            curve_residual_s=curve_residual,
            correction_s=paths["correction_s"],
            region=region_names(paths["region"].to_numpy().clip(0)),
            **self.input.filter([ORIGIN_ERROR]),
            repair=self.input.get("repair", ""),
            ocean_fraction=self.ocean_fraction,
            wave_probability=probability,
            used_in=used_in(uses, len(paths)),
        )
        return rows.assign(
            **phases.times.columns(paths), left_out=left_out(uses, phases, amplitudes)
        )

    @cached_property
    def left_out(self) -> pd.Series:
        """The number of readings not used, by reason."""
        reasons = self.fit.reasons.mask(self.input["problem"] != "", UNREADABLE)
        return reasons[reasons != ""].value_counts()

    @cached_property
    def unused(self) -> pd.Series:
        """The same for the readings that no result at all uses."""
        reasons = self.readings["left_out"]
        reasons = reasons[reasons != ""].astype("str")
        return reasons.mask(self.input["problem"] != "", UNREADABLE).value_counts()

    @table()
    def suspects(self) -> pd.DataFrame:
        found = suspects.find_suspects(self.fit, self.input)
        columns = ["event_id", "phase", "arrival_time", "distance_deg", "used"]
        rows = self.readings[[*columns, "source_file", "source_line"]].iloc[found["row"]]
        return pd.concat([rows.reset_index(drop=True), found.drop(columns="row")], axis=1)


#: The tables of a study, by the name of their attribute and their CSV file.
TABLES = {
    name: member
    for part in Study.__mro__
    for name, member in vars(part).items()
    if isinstance(member, Table)
}
