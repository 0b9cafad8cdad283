from dataclasses import replace
from pathlib import Path

from stationtt.cli.arguments import Files, OutFolder
from stationtt.cli.loading import input_paths, load
from stationtt.cli.terminal import progress, say, show_table, warn
from stationtt.options.flags import with_flags
from stationtt.options.location import LocateOptions, LocationReportOptions
from stationtt.options.reading import ReadOptions

_MOST_SHOWN = 10
_SHOWN = ["event_id", "origin_time", "event_latitude", "event_longitude", "depth_km"]
_SHOWN += ["semi_major_km", "status"]


def locate(
    files: Files,
    out: OutFolder,
    reading: ReadOptions,
    options: LocateOptions,
    output: LocationReportOptions,
) -> None:
    """Locate events from their arrival times, as Ichikawa does."""
    from stationtt.api import location
    from stationtt.output.staging import check_folder
    from stationtt.readings import Provenance
    from stationtt.report.source.location_page import location_findings
    from stationtt.report.source.shared import headline

    check_folder(out, "locate", output.overwrite)
    sides = filter(None, [options.reference, options.regions, *(options.station_terms or [])])
    inputs = [*input_paths(files, reading), *(Path(str(each)) for each in sides)]
    readings = load(files, reading, need_origins=False)
    with progress("Locating") as advance:
        result = location.locate(readings, progress=advance, **options.keywords())
        page = result.write(out, **replace(output, inputs=inputs).keywords())
    for note in Provenance.of(result.readings).notes:
        if note not in Provenance.of(readings).notes:
            warn(f"Note: {with_flags(note)}")
    if 0 < len(result.origins) <= _MOST_SHOWN:
        show_table(result.origins[_SHOWN], decimals=3)
    say(headline(result.readings, location_findings(result)))
    say(f"Report: {page}")
