"""The tables of velocities, periods and magnitudes."""

from functools import cached_property

import pandas as pd

from stationtt.earth.geometry import Floats
from stationtt.station.surface import magnitude_bias, periods, shells, velocities, velocity_steps
from stationtt.station.surface.crust_velocities import crust_dispersion_table, crust_table
from stationtt.station.surface.great_circles import ocean_fractions, surface_paths
from stationtt.station.surface.held_out import held_out_table
from stationtt.station.surface.magnitude_bias import GainHistory, StationMagnitudes
from stationtt.station.surface.robust import RobustWave, judge_paths
from stationtt.station.surface.robust_velocities import NO_SURFACE_WAVES, delay_table
from stationtt.station.surface.source_areas import SourceAreas, areas_by_sector
from stationtt.station.surface.velocity_differences import velocity_difference_table, with_delay
from stationtt.station.surface.velocity_steps import VelocityStep
from stationtt.station.tables.base import FittedStation, table


class SurfaceWaveTables(FittedStation):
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

    @table("Surface-wave velocity", in_summary=True)
    def surface_waves(self) -> pd.DataFrame:
        return velocities.velocity_table(self.fit, self.waves, self.sectors)

    @table(in_summary=True)
    def velocity_differences(self) -> pd.DataFrame:
        pairs = velocity_difference_table(self.surface_waves, self.sectors.noun)
        return with_delay(pairs, self.waves, self.reading_delay, self.sectors)

    @table("Velocities of continent and ocean", in_summary=True)
    def crust_velocities(self) -> pd.DataFrame:
        return crust_table(self.waves, NO_SURFACE_WAVES)

    @table("Continent and ocean against period")
    def crust_dispersion(self) -> pd.DataFrame:
        return crust_dispersion_table(self.waves)

    @table("Surface-wave velocities on unseen regions", in_summary=True)
    def velocity_validation(self) -> pd.DataFrame:
        return held_out_table(self.waves)

    @table("A delay in reading the surface waves")
    def reading_delay(self) -> pd.DataFrame:
        return delay_table(self.waves)

    @table()
    def velocity_ratios(self) -> pd.DataFrame:
        return velocities.ratio_table(self.fit, self.sectors)

    @table("Velocity along the path")
    def shells(self) -> pd.DataFrame:
        return shells.shell_table(self._source_areas, self.sectors, self.settings.options.shell_deg)

    @table("Steps in velocity")
    def velocity_steps(self) -> pd.DataFrame:
        return velocity_steps.step_table(self._velocity_steps, self.sectors)

    @table("Group velocity against period")
    def dispersion(self) -> pd.DataFrame:
        period_s = self.input["period_s"].to_numpy()
        return velocities.dispersion_table(self.fit, self.sectors, period_s)

    @cached_property
    def maxima(self) -> pd.DataFrame:
        return periods.maxima(self.fit, self.input)

    @table("Periods of the maximum")
    def periods(self) -> pd.DataFrame:
        return periods.period_table(self.maxima)

    @table()
    def period_trend(self) -> pd.DataFrame:
        return periods.period_trend_table(self.maxima)

    @cached_property
    def station_magnitudes(self) -> StationMagnitudes:
        return magnitude_bias.station_magnitudes(
            self.input, self.fit.selection, self.sectors, self.network_ms
        )

    @table("Surface-wave magnitude")
    def magnitudes(self) -> pd.DataFrame:
        return self.station_magnitudes.events

    @table(in_summary=True)
    def magnitude_bias(self) -> pd.DataFrame:
        return magnitude_bias.bias_table(self.station_magnitudes, self.fit.selection, self.sectors)

    @cached_property
    def gain_history(self) -> GainHistory:
        return magnitude_bias.gain_history(self.station_magnitudes, self.input, self.fit.selection)

    @table(in_summary=True)
    def gain(self) -> pd.DataFrame:
        return self.gain_history.episodes
