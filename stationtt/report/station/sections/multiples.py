"""Multiple onsets (Båth's Table 7), and the periods of the maximum."""

from collections.abc import Iterator
from functools import partial

from matplotlib.figure import Figure

from stationtt.report.figures import panels, thinned
from stationtt.report.page import Block, Plot, Section, Table
from stationtt.report.station.axes import DISTANCE, estimates, label, style
from stationtt.report.wording import shown
from stationtt.station.fit.discordance import FEWEST_FOR_CURVE
from stationtt.station.study import Study


def sections(study: Study) -> Iterator[Section]:
    blocks: list[Block] = []
    table = study.multiples
    if len(table):
        groups = table.groupby("phase")["interval_s"]
        blocks.append(
            " ".join(
                f"{phase} is multiple in {len(part):,} of the events, with a mean interval of"
                f" {part.mean():.1f} s."
                for phase, part in groups
            )
        )
        extra = {
            "Latitude": table["event_latitude"],
            "Longitude": table["event_longitude"],
            "Interval (s)": table["interval_s"],
        }
        caption = "Second onsets, 3 to 30 s after the first (Båth's Table 7)."
        blocks.append(
            Table(
                shown(table, "phase", "event_id", "distance_deg", **extra),
                caption,
                "multiples",
                {"Interval (s)": 1, "Δ (°)": 1},
                50,
            )
        )
    if len(study.maxima) >= FEWEST_FOR_CURVE:
        caption = (
            "Period of the first maximum, with the mean and its standard error for every 5° (Båth's"
            " Fig. 2)."
        )
        blocks.append(Plot("periods", partial(period_figure, study), caption))
    elif len(study.maxima):
        each = study.maxima
        frame = shown(each, "distance_deg", **{"Period (s)": each["first_period_s"]})
        blocks.append(Table(frame, "Period of the first maximum.", "periods", 1))
    trend = study.period_trend
    if len(trend):
        extra = {
            "Trend": trend["trend"],
            "Events": trend["n"],
            "%": trend["percent"],
            "Mean first period (s)": trend["first_period_s"],
        }
        blocks.append(
            Table(
                shown(trend, **extra),
                "The period from the first maximum to the last.",
                "period_trend",
                1,
            )
        )
    yield Section("Multiple onsets and periods", blocks, appendix=True)


def period_figure(study: Study) -> Figure:
    events, means = study.maxima, study.periods
    events = events.iloc[thinned(len(events))]
    figure, (axes,) = panels(height_in=2.9, top=0.25)
    axes.plot(events["distance_deg"], events["first_period_s"], "o", ms=2.6, mew=0, color="0.6")
    means = means.dropna()
    middle = (means["from_deg"] + means["to_deg"]) / 2
    period, error = means["period_s"], means["standard_error_s"]
    estimates(axes, middle, period, period - error, period + error, ls="-", **style(0))
    label(axes, DISTANCE, "Period of the first maximum (s)")
    axes.set_ylim(0, None)
    return figure
