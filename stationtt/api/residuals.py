"""``residuals``."""

from typing import Any

import pandas as pd

from stationtt.api.reading import as_readings
from stationtt.api.references import reference as resolve
from stationtt.options.record import takes
from stationtt.options.study import ResidualOptions
from stationtt.station.fit.residuals import residual_columns
from stationtt.station.phases.timing import with_branches


@takes(ResidualOptions)
def residuals(readings: Any, **options: Any) -> pd.DataFrame:
    """Every reading of every station with its path and its residual, observed − reference.

    A bare PKP or the like is timed as its branch, which ``curve`` names.

    Parameters
    ----------
    readings
        A readings table, or anything that ``read`` takes.
    {options}

    Examples
    --------
    >>> import stationtt
    >>> table = stationtt.residuals(stationtt.example(), reference="uppsala")
    >>> round(float(table.loc[table["phase"] == "PP", "residual_s"].std()))
    10
    """
    given, table = ResidualOptions(**options), as_readings(readings)
    reference = resolve(given.reference)
    paths = residual_columns(table, reference, given.corrections)
    return table.assign(**with_branches(table, paths, reference, given.corrections))
