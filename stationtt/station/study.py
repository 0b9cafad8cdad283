"""Båth's study of one station. Each table is worked out when it is first asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stationtt.earth.flinn_engdahl import region_names
from stationtt.earth.geometry import Floats
from stationtt.earth.references import REFERENCES, named_reference, reference_title
from stationtt.earth.tables.tabulated import Tabulated
from stationtt.earth.traveltimes import TravelTimes
from stationtt.readings import COLUMNS, Provenance, is_simulated
from stationtt.station import comparison, intervals
from stationtt.station.body import (
    clock,
    delay,
    depth,
    multiples,
    quadrant_test,
    scatter,
    suspects,
    terms,
    validation,
)
from stationtt.station.body.clock import ClockHistory
from stationtt.station.body.depth import TradeOff
from stationtt.station.body.quadrant_differences import difference_table
from stationtt.station.contrast import Contrast
from stationtt.station.fit.fitting import Fit, fit_station
from stationtt.station.fit.residuals import working_depth
from stationtt.station.fit.selection import ORIGIN_ERROR, UNREADABLE
from stationtt.station.origin_errors import OriginErrors, event_term_table
from stationtt.station.phases.means import phase_table
from stationtt.station.phases.screening import PhaseSamples, screen_phases
from stationtt.station.samples import Sample
from stationtt.station.sectors import Sectors
from stationtt.station.settings import Settings
from stationtt.station.surface import magnitude_bias, periods, shells, velocities, velocity_steps
from stationtt.station.surface.crust_velocities import crust_dispersion_table, crust_table
from stationtt.station.surface.great_circles import ocean_fractions, surface_paths
from stationtt.station.surface.held_out import held_out_table
from stationtt.station.surface.magnitude_bias import GainHistory, StationMagnitudes
from stationtt.station.surface.robust import RobustWave, judge_paths
from stationtt.station.surface.robust_velocities import NO_SURFACE_WAVES, delay_table
from stationtt.station.surface.source_areas import SourceAreas, areas_by_sector
from stationtt.station.surface.velocity_differences import velocity_difference_table
from stationtt.station.surface.velocity_steps import VelocityStep
from stationtt.station.uses import left_out, rows_by_use, used_in


@dataclass(frozen=True)
class TableRecord:
    #: How the report names it when it is not determined; empty if it is not listed there.
    topic: str
    in_summary: bool


#: The tables of a study, by the name of their attribute and their CSV file.
TABLES: dict[str, TableRecord] = {}


def _table(
    topic: str = "", in_summary: bool = False
) -> Callable[[Callable[[Any], pd.DataFrame]], cached_property[pd.DataFrame]]:
    def declare(method: Callable[[Any], pd.DataFrame]) -> cached_property[pd.DataFrame]:
        TABLES[method.__name__] = TableRecord(topic, in_summary)
        return cached_property(method)

    return declare


@dataclass(frozen=True, repr=False, eq=False)
class Study:
    """The tables are described in docs/outputs.md. An empty one has its reason in ``attrs``."""

    station: str
    settings: Settings
    #: The station's readings, with any repairs.
    input: pd.DataFrame
    fit: Fit
    contrast: Contrast | None = None
    network: OriginErrors | None = None
    #: Without a network, how many of the input's stations could have made one.
    other_stations: int = 0
    #: The Ms of the input's other stations, by event.
    network_ms: pd.DataFrame | None = None

    @classmethod
    def of(cls, station: str, readings: pd.DataFrame, settings: Settings) -> "Study":
        readings = readings.reset_index(drop=True)
        fit = fit_station(readings, settings)
        if settings.options.repair:
            readings = suspects.repaired(readings, fit)
            fit = fit_station(readings, settings)
        return cls(station, settings, readings, fit)

    @property
    def reference(self) -> TravelTimes:
        return self.settings.reference

    @property
    def reference_title(self) -> str:
        return reference_title(self.reference.name)

    @property
    def provenance(self) -> Provenance:
        return Provenance.of(self.input)

    @property
    def sectors(self) -> Sectors:
        return self.settings.sectors

    @property
    def described(self) -> dict[str, Any]:
        return {"station": self.station} | self.settings.described()

    @cached_property
    def simulated(self) -> bool:
        return is_simulated(self.input)

    @cached_property
    def positions(self) -> np.ndarray:
        """Latitude and longitude of each place where the station stood, the commonest first."""
        places = (
            self.input["station_latitude"].to_numpy()
            + 1j * self.input["station_longitude"].to_numpy()
        )
        places, counts = np.unique(places[np.isfinite(places)], return_counts=True)
        places = places[np.argsort(-counts, kind="stable")]
        return np.column_stack([places.real, places.imag])

    @property
    def position(self) -> tuple[float, float]:
        return tuple(self.positions[0].tolist()) if len(self.positions) else (np.nan, np.nan)

    @cached_property
    def event_rows(self) -> np.ndarray:
        """One used reading of each event that has any."""
        rows = np.flatnonzero(self.fit.reasons == "")
        return rows[np.unique(self.fit.selection.paths["event"].iloc[rows], return_index=True)[1]]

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

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, under the name of its CSV file."""
        tables = {name: getattr(self, name) for name in TABLES}
        if self.contrast:
            tables["contrast"] = self.contrast.residuals()
            tables["contrast_curves"] = self.contrast.curves()
            tables["contrast_surface_waves"] = self.contrast.velocities()
        return tables

    @cached_property
    def ocean_fraction(self) -> Floats:
        return ocean_fractions(self.input, self.fit.selection.paths)

    @cached_property
    def waves(self) -> dict[str, RobustWave]:
        """The paths of each surface wave, judged by the robust method."""
        paths = surface_paths(self.fit, self.input, self.ocean_fraction)
        return {phase: judge_paths(each) for phase, each in paths.items()}

    @cached_property
    def _source_areas(self) -> dict[str, dict[str, SourceAreas]]:
        return areas_by_sector(self.waves, self.sectors)

    @cached_property
    def _velocity_steps(self) -> dict[tuple[str, str, int], VelocityStep]:
        return velocity_steps.find_steps(self._source_areas)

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

    @_table()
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
        table = self.input[list(COLUMNS)].assign(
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
        return table.assign(
            **phases.times.columns(paths), left_out=left_out(uses, phases, amplitudes)
        )

    @_table("The station's curves")
    def curves(self) -> pd.DataFrame:
        return self.fit.curves.table()

    @cached_property
    def travel_times(self) -> TravelTimes:
        """The station's own curves, for use wherever a reference is."""
        made_of = "simulated readings" if self.simulated else "its readings"
        return Tabulated(self.curves, self.station, f"Curves of {self.station}, from {made_of}.")

    @_table("Differences between phases")
    def differences(self) -> pd.DataFrame:
        return self.fit.curves.differences()

    @cached_property
    def compared(self) -> list[TravelTimes]:
        named = (named_reference(name) for name, record in REFERENCES.items() if record.compared)
        return list({each.name: each for each in [*named, self.reference]}.values())

    @_table("Comparison with published tables")
    def comparison(self) -> pd.DataFrame:
        step = 5 * self.fit.curves.step_deg
        return comparison.comparison_table(self.travel_times, self.compared, step)

    @_table("The test of the reflections")
    def reflections(self) -> pd.DataFrame:
        return comparison.reflection_table(self.travel_times)

    @property
    def _direct_waves(self) -> dict[str, Sample]:
        waves = {phase: self.fit.phase(phase) for phase in "PS"}
        if self.network:
            return {p: delay.without_delay(self.network, self.input, s) for p, s in waves.items()}
        return waves

    @_table("Mean focal depth", in_summary=True)
    def depth(self) -> pd.DataFrame:
        catalogue = self.input["depth_km"].iloc[self.event_rows]
        table = depth.depth_table(named_reference("jb"), self._direct_waves)
        return table.assign(catalogue_depth_km=catalogue.mean(), catalogue_n=catalogue.count())

    @_table()
    def depth_by_distance(self) -> pd.DataFrame:
        return depth.depth_by_distance(named_reference("jb"), self._direct_waves)

    @cached_property
    def trade_off(self) -> TradeOff | None:
        if self.network:
            return None
        return depth.trade_off(self.fit.curves.guides["S"], *self._direct_waves.values())

    @_table("Depth apart from delay", in_summary=True)
    def depth_delay(self) -> pd.DataFrame:
        if self.network:
            return delay.delay_table(self.network, self.station, self.input, self.fit.phase("P"))
        return depth.depth_delay_table(self.trade_off)

    @_table()
    def event_terms(self) -> pd.DataFrame:
        return event_term_table(self.network)

    @_table(in_summary=True)
    def quadrants(self) -> pd.DataFrame:
        table = scatter.quadrant_table(self.fit, self.sectors, self.reference.name)
        return table.reset_index(drop=True)

    @_table()
    def bands(self) -> pd.DataFrame:
        return scatter.band_table(self.fit, self.sectors)

    @cached_property
    def phase_samples(self) -> PhaseSamples:
        return screen_phases(self.input, self.fit, self.settings)

    @_table("Residuals of every phase", in_summary=True)
    def phases(self) -> pd.DataFrame:
        return phase_table(self.phase_samples, self.fit.selection.paths, self.sectors)

    @_table("The test of normality")
    def normality(self) -> pd.DataFrame:
        return scatter.normality_table(self.fit.samples)

    @_table("The test of the directions", in_summary=True)
    def quadrant_tests(self) -> pd.DataFrame:
        return quadrant_test.quadrant_test_table(
            quadrant_test.quadrant_tests(self.fit, self.sectors)
        )

    @_table("Differences between the directions", in_summary=True)
    def quadrant_differences(self) -> pd.DataFrame:
        return difference_table(self.fit, self.sectors)

    @_table("Surface-wave velocity", in_summary=True)
    def surface_waves(self) -> pd.DataFrame:
        return velocities.velocity_table(self.fit, self.waves, self.sectors)

    @_table(in_summary=True)
    def velocity_differences(self) -> pd.DataFrame:
        return velocity_difference_table(self.surface_waves, self.sectors.noun)

    @_table("Velocities of continent and ocean", in_summary=True)
    def crust_velocities(self) -> pd.DataFrame:
        return crust_table(self.waves, NO_SURFACE_WAVES)

    @_table("Continent and ocean against period")
    def crust_dispersion(self) -> pd.DataFrame:
        return crust_dispersion_table(self.waves)

    @_table("Surface-wave velocities on unseen regions", in_summary=True)
    def velocity_validation(self) -> pd.DataFrame:
        return held_out_table(self.waves)

    @_table("A delay in reading the surface waves")
    def reading_delay(self) -> pd.DataFrame:
        return delay_table(self.waves)

    @_table()
    def velocity_ratios(self) -> pd.DataFrame:
        return velocities.ratio_table(self.fit, self.sectors)

    @_table("Velocity along the path")
    def shells(self) -> pd.DataFrame:
        return shells.shell_table(self._source_areas, self.sectors, self.settings.options.shell_deg)

    @_table("Steps in velocity")
    def velocity_steps(self) -> pd.DataFrame:
        return velocity_steps.step_table(self._velocity_steps, self.sectors)

    @_table("Group velocity against period")
    def dispersion(self) -> pd.DataFrame:
        period_s = self.input["period_s"].to_numpy()
        return velocities.dispersion_table(self.fit, self.sectors, period_s)

    @_table("Accuracy of distances")
    def distance_accuracy(self) -> pd.DataFrame:
        sigmas, step = intervals.interval_sigmas(self.quadrants), 10 * self.fit.curves.step_deg
        return intervals.accuracy_table(self.travel_times, sigmas, step)

    @_table("Multiple onsets")
    def multiples(self) -> pd.DataFrame:
        return multiples.multiple_table(self.fit, self.input)

    @cached_property
    def maxima(self) -> pd.DataFrame:
        return periods.maxima(self.fit, self.input)

    @_table("Periods of the maximum")
    def periods(self) -> pd.DataFrame:
        return periods.period_table(self.maxima)

    @_table()
    def period_trend(self) -> pd.DataFrame:
        return periods.period_trend_table(self.maxima)

    @cached_property
    def station_magnitudes(self) -> StationMagnitudes:
        return magnitude_bias.station_magnitudes(
            self.input, self.fit.selection, self.sectors, self.network_ms
        )

    @_table("Surface-wave magnitude")
    def magnitudes(self) -> pd.DataFrame:
        return self.station_magnitudes.events

    @_table(in_summary=True)
    def magnitude_bias(self) -> pd.DataFrame:
        return magnitude_bias.bias_table(self.station_magnitudes, self.fit.selection, self.sectors)

    @cached_property
    def gain_history(self) -> GainHistory:
        return magnitude_bias.gain_history(self.station_magnitudes, self.input, self.fit.selection)

    @_table(in_summary=True)
    def gain(self) -> pd.DataFrame:
        return self.gain_history.episodes

    @_table("Station terms", in_summary=True)
    def station_terms(self) -> pd.DataFrame:
        table = terms.term_table(
            self.fit, self.settings, [self.station], [self.input["network"].max()]
        )
        return self.network.joint_terms(table) if self.network else table

    @_table()
    def regions(self) -> pd.DataFrame:
        return terms.region_table(self.fit)

    @_table("Cross-validation", in_summary=True)
    def cross_validation(self) -> pd.DataFrame:
        published = [each for each in self.compared if each.fixed_depth_km is None]
        return validation.validation_table(self.fit, published, working_depth(self.input))

    @cached_property
    def clock_history(self) -> ClockHistory:
        return clock.clock_history(self.fit, self.input)

    @_table("Clock history", in_summary=True)
    def clock(self) -> pd.DataFrame:
        return self.clock_history.episodes

    @_table()
    def clock_corrections(self) -> pd.DataFrame:
        return clock.correction_table(self.clock, self.station)

    @_table()
    def suspects(self) -> pd.DataFrame:
        found = suspects.find_suspects(self.fit, self.input)
        columns = ["event_id", "phase", "arrival_time", "distance_deg", "used"]
        rows = self.readings[[*columns, "source_file", "source_line"]].iloc[found["row"]]
        return pd.concat([rows.reset_index(drop=True), found.drop(columns="row")], axis=1)
