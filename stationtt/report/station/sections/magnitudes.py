"""The station's Ms, its bias by direction, and its gain through the years."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from stationtt.report.figures import panels
from stationtt.report.page import Block, Note, Plot, Section, Table
from stationtt.report.station.axes import dots, sector_legend, zero_line
from stationtt.report.station.finding import Finding, Rank
from stationtt.report.station.sections.history import draw_history, episode_frame, episode_words
from stationtt.report.wording import counted, filled, number, shown, span, spans
from stationtt.station.study import Study
from stationtt.station.surface.magnitude_bias import GAIN

_AGAINST = {"catalogue": "the catalogue's", "network": "the other stations' median"}
# Microns taken for nanometres cost three units. No Ms under 2 is seen beyond 20°.
_UNIT_BIAS, _PLAUSIBLE_MS = 2.0, (2.0, 10.0)


def _against(events: pd.DataFrame) -> str:
    return " or ".join(words for key, words in _AGAINST.items() if (events["against"] == key).any())


def _unit_doubt(events: pd.DataFrame) -> str:
    ms, bias = events["ms"].median(), np.median(events["bias"].dropna().tolist() or [0])
    if bias < -_UNIT_BIAS or ms < _PLAUSIBLE_MS[0]:
        return "low that the amplitudes may be in microns, though they are read as nanometres"
    if bias > _UNIT_BIAS or ms > _PLAUSIBLE_MS[1]:
        return "high that the amplitudes may be the trace's, or in another unit than is stated"
    return ""


def findings(study: Study) -> Iterator[Finding]:
    events, table, gain = study.magnitudes, study.magnitude_bias, study.gain
    if events.empty:
        return
    if doubt := _unit_doubt(events):
        text = f"The station's Ms, a median of {number(events['ms'].median())}, is so {doubt}."
        yield Finding(text, Rank.WARNING, "Check the amplitudes.")
    likely = gain[gain["evidence"] == GAIN]
    if len(likely):
        longest = likely.loc[likely["n"].idxmax()]
        when, size = episode_words(longest, "", "", 2)
        text = f"{when}, Ms stands off its usual level by {size}"
        if longest["kind"] == "step":
            text += f", as if the gain were {longest['gain_factor']:.3g} times the usual"
        others = f" There are {len(likely)} such episodes." if len(likely) > 1 else ""
        yield Finding(f"{text}.{others}", Rank.RESULT, "The gain may have changed.")
    elif not gain.attrs.get("reason"):
        yield Finding("No step or drift of the gain stands out from the scatter of Ms.")
    if len(table) and not (whole := table.iloc[0])["reason"]:
        firm = whole["low"] * whole["high"] > 0 and not doubt
        text = (
            f"The station's Ms differs from {_against(events)} by {number(whole['bias'], 2, True)}"
            f" (95%: {span(whole['low'], whole['high'], 2)}; {counted(whole['n'], 'event')})."
        )
        if len(gain):
            text += " That is a mean over the whole record, episodes included."
        yield Finding(text, Rank.MINOR if firm else Rank.DETAIL)


def sections(study: Study) -> Iterator[Section]:
    events, table, gain = study.magnitudes, study.magnitude_bias, study.gain
    if events.empty:
        return
    kinds = [f"{name}, {n:,}" for name, n in events["components"].value_counts().items()]
    blocks: list[Block] = [
        f"The Prague formula gives Ms for {counted(len(events), 'event')}. By the components"
        f" read: {'; '.join(kinds)}."
    ]
    if (events["components"] == "unknown").any():
        blocks[0] = (
            f"{blocks[0]} An amplitude of unknown component is taken as it stands; if it is one"
            " horizontal, Ms is 0.15 too low."
        )
    if table.empty:
        blocks.append(Note(f"The bias is not determined: {table.attrs['reason']}."))
    else:
        caption = f"The station's Ms less {_against(events)}."
        if wild := table["discordant"].iloc[0]:
            caption += f" Left out as discordant: {counted(wild, 'event')}."
        columns = {"Bias": table["bias"], "95% interval": spans(table, "low", "high", 2)}
        rows = table["n"] > 0
        blocks.append(
            Table(shown(table, "quadrant", "n", **columns)[rows], caption, "magnitude_bias")
        )
        if not table["reason"].iloc[0]:
            caption = "The bias of each event's Ms, by direction"
            if len(study.gain_history.series):
                caption += "; and through the years, less its usual level and the effects of paths"
            blocks.append(Plot("magnitudes", partial(bias_figure, study), f"{caption}."))
        if len(gain):
            caption = "Episodes of the gain, in units of Ms, with the 95% range of each date."
            blocks.append(Table(episode_frame(gain, "", ""), caption, "gain"))
        elif reason := gain.attrs.get("reason"):
            blocks.append(f"The gain is not followed through the years, since {reason}.")
    columns = {"Ms": events["ms"], "Reference Ms": events["reference_ms"], "Bias": events["bias"]}
    frame = filled(shown(events, "event_id", "quadrant", "distance_deg", "period_s", **columns))
    caption = "Each event's Ms" + (", the earliest first." if len(events) > 1 else ".")
    places = {"Δ (°)": 1, "Period (s)": 1, "Ms": 2, "Reference Ms": 2, "Bias": 2}
    blocks.append(Table(frame, caption, "magnitudes", places, fold=len(frame) > 5))
    yield Section("Surface-wave magnitude", blocks)


def bias_figure(study: Study) -> Figure:
    found, history = study.station_magnitudes, study.gain_history
    events, rows = found.events[found.compared], found.rows[found.compared]
    dated = len(history.series) > 0
    figure, axes = panels(1, 1 + dated, 2.1, top=0.35, across=0.9)
    points = events["backazimuth_deg"].to_numpy(), events["bias"].to_numpy()
    dots(axes[0], *points, study.sectors.index(points[0]), rows, size=3.2)
    zero_line(axes[0])
    axes[0].set(
        xlim=(0, 360), xticks=range(0, 361, 90), xlabel="Back-azimuth (°)", ylabel="Bias of Ms"
    )
    axes[0].locator_params("y", nbins=4)
    sector_legend(figure, study.sectors)
    if dated:
        draw_history(axes[1], history.series, "bias", history.episodes, "")
        axes[1].set_ylabel("Bias − usual")
    return figure
