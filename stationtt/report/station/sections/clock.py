"""The clock through the years."""

from collections.abc import Iterator
from functools import partial

from matplotlib.figure import Figure

from stationtt.report.figures import panels
from stationtt.report.page import Block, Note, Plot, Section, Table
from stationtt.report.station.finding import Finding, Rank
from stationtt.report.station.sections.history import draw_history, episode_frame, episode_words
from stationtt.report.wording import counted
from stationtt.station.body.clock import CORRECTABLE
from stationtt.station.fit.selection import ORIGIN_ERROR
from stationtt.station.study import Study


def findings(study: Study) -> Iterator[Finding]:
    episodes = study.clock
    if episodes.attrs.get("reason"):
        return
    likely = episodes[episodes["evidence"].isin(CORRECTABLE)]
    if likely.empty:
        events = counted(len(study.clock_history.series), "event")
        yield Finding(f"No step or drift of the clock stands out from the scatter of {events}.")
    else:
        longest = likely.loc[likely["n"].idxmax()]
        when, size = episode_words(longest, "_s", " s", 1)
        lead, cause = "The clock or the origin times were off.", ""
        if ORIGIN_ERROR in study.input:
            lead, cause = "The station's clock was off.", " The network rules out the origin times."
        others = f" There are {len(likely)} such episodes." if len(likely) > 1 else ""
        text = f"{when}, P stands off its usual level by {size}.{cause}{others}"
        yield Finding(text, Rank.WARNING, lead)
    if len(likely) < len(episodes):
        doubtful = counted(len(episodes) - len(likely), "episode")
        text = f"P stands off its usual level in {doubtful} that cannot be laid to the clock."
        yield Finding(text, Rank.MINOR)


def sections(study: Study) -> Iterator[Section]:
    table = study.clock
    if table.attrs.get("reason"):
        return
    caption = (
        "Each event's first arrival (P or PKPdf, at any depth), less the effects of distance,"
        " azimuth and source region. Residuals beyond the scale are drawn on its edge."
    )
    if len(table):
        caption += " Episodes are shaded. A wrong clock moves P and leaves S−P alone."
    blocks: list[Block] = [Plot("clock", partial(clock_figure, study), caption)]
    if len(table):
        origins = (
            "The other stations' readings have taken out the errors of the origin times."
            if ORIGIN_ERROR in study.input
            else "One station cannot tell its own clock from the catalogue's origin times;"
            " --network can, if the input has other stations."
        )
        frame = episode_frame(table, "_s", " s")
        blocks += [
            Table(frame, "Episodes, with the 95% range of each date.", "clock"),
            Note(
                f"{origins} The rest of the record is taken to be sound. No time has been changed."
                " To apply the episodes that may be the clock's, give tables/clock_corrections.csv"
                " to --clock."
            ),
        ]
    yield Section("Clock history", blocks)


def clock_figure(study: Study) -> Figure:
    series, episodes = study.clock_history.series, study.clock
    # S−P is there to judge episodes by.
    both = len(episodes) > 0 and series["s_minus_p_s"].notna().any()
    figure, axes = panels(1 + both, 1, 3.0 if both else 1.8, top=0.15, down=0.3)
    draw_history(axes[0], series, "p_s", episodes, "_s")
    axes[0].set_ylabel("P residual (s)")
    if both:
        draw_history(axes[1], series, "s_minus_p_s", episodes, None)
        axes[0].set_xlabel("")
        axes[1].set(ylabel="S−P residual (s)", xlim=axes[0].get_xlim())
    return figure
