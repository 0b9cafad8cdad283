from dataclasses import replace
from pathlib import Path

from stationtt.cli.arguments import Files, OutFolder
from stationtt.cli.loading import input_paths, load
from stationtt.cli.network_input import load_network
from stationtt.cli.terminal import progress, say, say_wrapped, show_within_width
from stationtt.errors import InputError
from stationtt.options.common import ReportOptions
from stationtt.options.reading import ReadOptions
from stationtt.options.study import AnalyzeOptions


def analyze(
    files: Files,
    out: OutFolder,
    reading: ReadOptions,
    options: AnalyzeOptions,
    output: ReportOptions,
) -> None:
    """Report a station's curves, scatter by quadrant, depth and surface-wave velocities."""
    from stationtt.api.analysis import Analysis
    from stationtt.api.studies import study_station
    from stationtt.output.staging import check_folder
    from stationtt.report.station import brief
    from stationtt.report.station.contents import Story
    from stationtt.report.station.sections.network import offer

    station = str(reading.station or "") or None
    if options.versus:
        if not station:
            raise InputError("`versus` needs `station` too, to say which station comes first.")
        reading = replace(reading, station=[station, options.versus])
    check_folder(out, "analyze", output.overwrite)
    output = replace(output, inputs=[*input_paths(files, reading), Path(str(options.reference))])
    readings = (load_network if options.network else load)(files, reading)
    with progress("Analyzing"):
        study = study_station(readings, station, options)
        story = Story(study)
    # Outside the bar, whose thread would forbid a second process for the figures.
    page = Analysis(study, story).write(out, **output.keywords())
    say_wrapped(f"{study.station}: {' '.join(story.scope)}")
    say("")
    for finding in story.headlines:
        say_wrapped(str(finding), "- ")
    for caution in story.cautions:
        say_wrapped(caution, "! ")
    for table in (brief.residual_table(study), brief.velocity_table(study)):
        show_within_width(table.frame, table.caption)
    if (hint := offer(study)) and hint not in map(str, story.headlines):
        say_wrapped(hint, "- ")
    say(f"\nReport: {page}")
