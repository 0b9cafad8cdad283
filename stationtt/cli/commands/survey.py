from stationtt.cli.arguments import Files, OutFolder
from stationtt.cli.terminal import progress, say, show_within_width, warn
from stationtt.options.reading import ReadOptions
from stationtt.options.survey import SurveyOptions

_SHOWN = 10


def survey(
    files: Files,
    out: OutFolder,
    reading: ReadOptions,
    options: SurveyOptions,
) -> None:
    """Scatter, quadrant means, terms and velocities of every station, with a map."""
    from stationtt.api.survey import survey as survey_stations
    from stationtt.report.station import brief

    with progress("Surveying") as advance:
        result = survey_stations(
            files,
            out=out,
            read_options=reading.keywords(),
            progress=advance,
            **options.keywords(),
        )
    if len(result.bad_lines):
        warn(
            f"Readings that could not be read: {len(result.bad_lines):,}; see tables/bad_lines.csv."
        )
    stations = result.stations
    say(
        f"Stations with results: {stations['station'].nunique():,}; without:"
        f" {len(result.failures):,}."
    )
    for table in (
        brief.best_recorded(stations, result.quadrants, _SHOWN),
        brief.best_velocities(stations, _SHOWN),
        brief.pooled_crust(result.crust_velocities),
    ):
        show_within_width(table.frame, table.caption)
    say(f"\nReport: {out / 'report.html'}")
