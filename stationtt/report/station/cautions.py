"""Sentences on what is wrong with the input, and what that does to the results."""

from collections.abc import Iterator

import numpy as np

from stationtt.earth.flinn_engdahl import region_names
from stationtt.earth.geometry import KM_PER_DEG, distance_azimuth
from stationtt.report.station.plotted import path_column
from stationtt.report.wording import counted, region_title
from stationtt.station.study import Study

_NOTABLE_MOVE_KM = 5.0
_NOTABLE_SHARE = 0.1
_FEWEST_FOR_CHIEF = 10


def cautions(study: Study) -> Iterator[str]:
    readings = study.readings
    if len(study.positions) > 1:
        apart = distance_azimuth(*study.position, *study.positions.T)[0].max() * KM_PER_DEG
        if apart > _NOTABLE_MOVE_KM:
            yield (
                f"The station has {len(study.positions)} positions, as far as {apart:.0f} km from"
                " the commonest, which is shown. Each reading keeps its own, but the results mix"
                " the sites."
            )
    events = readings[["depth_km", "event_latitude"]].iloc[study.event_rows]
    unknown = events["depth_km"].isna().mean()
    if _NOTABLE_SHARE <= unknown <= 1 - _NOTABLE_SHARE:
        yield (
            f"{unknown:.0%} of the events have no depth, and count as 33 km deep. If they were "
            "shallower or deeper, that widens σ; it is safer to analyze them apart from the rest."
        )
    if study.settings.options.corrections and (
        unplaced := int(events["event_latitude"].isna().sum())
    ):
        yield (
            f"There is no correction for ellipticity for {counted(unplaced, 'event')} without an"
            " epicentre."
        )
    yield from _chief_region(study)
    suspects = study.suspects[study.suspects["suspicion"] != ""]
    if len(suspects):
        causes = suspects["suspicion"].str.split(":").str[0].value_counts()
        found = "; ".join(f"{count:,} × {cause}" for cause, count in causes.items())
        used = int(np.sum(suspects["used"]))
        harm = f" Of these, {used:,} still count in the results; see --repair." if used else ""
        yield f"Some readings look false, and are listed in suspects.csv: {found}.{harm}"
    if repairs := int((readings["repair"] != "").sum()):
        yield f"As asked, {counted(repairs, 'reading')} had the time or the name repaired."


def _chief_region(study: Study) -> Iterator[str]:
    """A local station has only one or two regions to see, which is no news."""
    regions = path_column(study, "region")[study.event_rows]
    if len(regions) < _FEWEST_FOR_CHIEF or study.fit.curves.step_deg < 1:
        return
    counts = np.bincount(regions.clip(0))
    if counts.argmax() and counts.max() > len(regions) / 2:
        (name,) = region_names(np.array([counts.argmax()]))
        yield (
            f"{counts.max():,} of the {len(regions):,} events lie in one source region"
            f" ({region_title(name)}), so the means and σ are chiefly that region's."
        )
