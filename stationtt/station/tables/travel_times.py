"""The tables of a station's curves, and of the scatter about them."""

from functools import cached_property

import pandas as pd

from stationtt.earth.tables.tabulated import Tabulated
from stationtt.earth.traveltimes import TravelTimes
from stationtt.station import comparison, intervals
from stationtt.station.body import (
    quadrant_test,
    scatter,
)
from stationtt.station.body.quadrant_differences import difference_table
from stationtt.station.tables.base import FittedStation, table


class TravelTimeTables(FittedStation):
    @table("The station's curves")
    def curves(self) -> pd.DataFrame:
        return self.fit.curves.table()

    @cached_property
    def travel_times(self) -> TravelTimes:
        """The station's own curves, for use wherever a reference is."""
        made_of = "simulated readings" if self.simulated else "its readings"
        return Tabulated(self.curves, self.station, f"Curves of {self.station}, from {made_of}.")

    @table("Differences between phases")
    def differences(self) -> pd.DataFrame:
        return self.fit.curves.differences()

    @table("Comparison with published tables")
    def comparison(self) -> pd.DataFrame:
        step = 5 * self.fit.curves.step_deg
        return comparison.comparison_table(self.travel_times, self.compared, step)

    @table("The test of the reflections")
    def reflections(self) -> pd.DataFrame:
        return comparison.reflection_table(self.travel_times)

    @table(in_summary=True)
    def quadrants(self) -> pd.DataFrame:
        found = scatter.quadrant_table(self.fit, self.sectors, self.reference.name)
        return found.reset_index(drop=True)

    @table()
    def bands(self) -> pd.DataFrame:
        return scatter.band_table(self.fit, self.sectors)

    @table("The test of normality")
    def normality(self) -> pd.DataFrame:
        return scatter.normality_table(self.fit.samples)

    @table("The test of the directions", in_summary=True)
    def quadrant_tests(self) -> pd.DataFrame:
        return quadrant_test.quadrant_test_table(
            quadrant_test.quadrant_tests(self.fit, self.sectors)
        )

    @table("Differences between the directions", in_summary=True)
    def quadrant_differences(self) -> pd.DataFrame:
        return difference_table(self.fit, self.sectors)

    @table("Accuracy of distances")
    def distance_accuracy(self) -> pd.DataFrame:
        sigmas, step = intervals.interval_sigmas(self.quadrants), 10 * self.fit.curves.step_deg
        return intervals.accuracy_table(self.travel_times, sigmas, step)
