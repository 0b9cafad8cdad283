"""The tables of depth, terms and clock, and of every phase."""

from functools import cached_property

import pandas as pd

from stationtt.earth.references import named_reference
from stationtt.station.body import (
    clock,
    delay,
    depth,
    multiples,
    terms,
    validation,
)
from stationtt.station.body.clock import ClockHistory
from stationtt.station.body.depth import TradeOff
from stationtt.station.fit.residuals import working_depth
from stationtt.station.origin_errors import event_term_table
from stationtt.station.phases.means import phase_table
from stationtt.station.phases.screening import PhaseSamples, screen_phases
from stationtt.station.samples import Sample
from stationtt.station.tables.base import FittedStation, table


class BodyWaveTables(FittedStation):
    @property
    def _direct_waves(self) -> dict[str, Sample]:
        waves = {phase: self.fit.phase(phase) for phase in "PS"}
        if self.network:
            return {p: delay.without_delay(self.network, self.input, s) for p, s in waves.items()}
        return waves

    @table("Mean focal depth", in_summary=True)
    def depth(self) -> pd.DataFrame:
        catalogue = self.input["depth_km"].iloc[self.event_rows]
        found = depth.depth_table(named_reference("jb"), self._direct_waves)
        return found.assign(catalogue_depth_km=catalogue.mean(), catalogue_n=catalogue.count())

    @table()
    def depth_by_distance(self) -> pd.DataFrame:
        return depth.depth_by_distance(named_reference("jb"), self._direct_waves)

    @cached_property
    def trade_off(self) -> TradeOff | None:
        if self.network:
            return None
        return depth.trade_off(self.fit.curves.guides["S"], *self._direct_waves.values())

    @table("Depth apart from delay", in_summary=True)
    def depth_delay(self) -> pd.DataFrame:
        if self.network:
            return delay.delay_table(self.network, self.station, self.input, self.fit.phase("P"))
        return depth.depth_delay_table(self.trade_off)

    @table()
    def event_terms(self) -> pd.DataFrame:
        return event_term_table(self.network)

    @cached_property
    def phase_samples(self) -> PhaseSamples:
        return screen_phases(self.input, self.fit, self.settings)

    @table("Residuals of every phase", in_summary=True)
    def phases(self) -> pd.DataFrame:
        return phase_table(self.phase_samples, self.fit.selection.paths, self.sectors)

    @table("Multiple onsets")
    def multiples(self) -> pd.DataFrame:
        return multiples.multiple_table(self.fit, self.input)

    @table("Station terms", in_summary=True)
    def station_terms(self) -> pd.DataFrame:
        found = terms.term_table(
            self.fit, self.settings, [self.station], [self.input["network"].max()]
        )
        return self.network.joint_terms(found) if self.network else found

    @table()
    def regions(self) -> pd.DataFrame:
        return terms.region_table(self.fit)

    @table("Cross-validation", in_summary=True)
    def cross_validation(self) -> pd.DataFrame:
        published = [each for each in self.compared if each.fixed_depth_km is None]
        return validation.validation_table(self.fit, published, working_depth(self.input))

    @cached_property
    def clock_history(self) -> ClockHistory:
        return clock.clock_history(self.fit, self.input, self.network)

    @table("Clock history", in_summary=True)
    def clock(self) -> pd.DataFrame:
        return self.clock_history.episodes

    @table()
    def clock_corrections(self) -> pd.DataFrame:
        return clock.correction_table(self.clock, self.station)
