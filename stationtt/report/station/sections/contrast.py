"""Two periods or two stations compared."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from stationtt.earth.references import reference_title
from stationtt.report.figures import COLOURS
from stationtt.report.page import Block, Note, Plot, Section
from stationtt.report.station.axes import DISTANCE, grid, legend, zero_line
from stationtt.report.station.finding import Finding, Rank
from stationtt.report.wording import listed, number, shown, span, spans, table_block
from stationtt.station.samples import BODY_WAVES
from stationtt.station.study import Study


def findings(study: Study) -> Iterator[Finding]:
    if study.contrast is None:
        return
    table, (first, second) = study.tables["contrast"], study.contrast.labels
    rows = table[(table["quadrant"] == "all") & table["quantity"].isin(["P-O", "S-O"])]
    changes = [
        f"{number(r.change_s, 2, True)} s for {r.quantity[0]} (95%: {span(r.low_s, r.high_s, 2)};"
        f" {r.second_n:,} and {r.first_n:,} events)"
        for r in rows.dropna(subset="low_s").itertuples()
    ]
    waves = (
        study.tables["contrast_surface_waves"].query("quadrant == 'all'").dropna(subset="low_km_s")
    )
    if not changes and len(waves):
        changes = [
            f"{number(r.change_km_s, 2, True)} km/s for {r.phase} (95%:"
            f" {span(r.low_km_s, r.high_km_s, 2)}; {r.second_n:,} and {r.first_n:,} readings)"
            for r in waves.itertuples()
        ]
        yield Finding(
            f"is {listed(changes)}. These are plain path averages, which other paths or false"
            " readings would change too.",
            Rank.ANSWER,
            f"The velocity, “{second}” minus “{first}”,",
        )
        return
    outcome = listed(changes) if changes else "not determined: too few comparable readings"
    # The user has asked for it, so it leads even if it is not determined.
    yield Finding(f"is {outcome}.", Rank.ANSWER, f"The mean residual, “{second}” minus “{first}”,")


def sections(study: Study) -> Iterator[Section]:
    if study.contrast is None:
        return
    first, second = study.contrast.labels
    blocks: list[Block] = []
    if contrast_phases(study):
        caption = "The two sets of curves, each at its own mean depth, with their 95% bands."
        blocks.append(Plot("contrast", partial(contrast_figure, study), caption))
    table = study.tables["contrast"]
    extra: dict[str, object] = {}
    for side, label in [("first", first), ("second", second)]:
        columns = (table[f"{side}_{name}"] for name in ("mean_s", "std_s", "n"))
        extra[f"{label}:\nmean, s.d. (n)"] = [
            f"{number(mean, 2, True)}, {std:.2f} ({n})" if pd.notna(mean) else f"({n})"
            for mean, std, n in zip(*columns, strict=True)
        ]
    extra |= {"Change (s)": table["change_s"], "95% interval": spans(table, "low_s", "high_s", 2)}
    caption = (
        f"Residuals against {study.reference_title}. The change is “{second}” minus"
        f" “{first}” at like distances and directions, with an interval clustered by source region."
    )
    blocks += table_block(shown(table, "quantity", "quadrant", **extra), caption, "contrast")
    table = study.tables["contrast_surface_waves"]
    extra = {
        f"{label}:": [
            f"{number(velocity, 2)} ({n})".strip()
            for velocity, n in zip(table[f"{side}_km_s"], table[f"{side}_n"], strict=True)
        ]
        for side, label in [("first", first), ("second", second)]
    }
    extra["Change"] = table["change_km_s"]
    extra["95% interval"] = spans(table, "low_km_s", "high_km_s", 2)
    caption = "Path averages of the surface waves, in km/s, with n in brackets."
    blocks += table_block(
        shown(table, "phase", "quadrant", **extra), caption, "contrast_surface_waves"
    )
    yield Section(
        f"Compared: {first} and {second}",
        blocks or [Note("Not determined: the two share no phase.")],
    )


def contrast_phases(study: Study) -> list[str]:
    return [p for p in BODY_WAVES if p in set(study.tables["contrast_curves"]["phase"])]


def contrast_figure(study: Study) -> Figure:
    table, phases = study.tables["contrast_curves"], contrast_phases(study)
    figure, axes = grid(len(phases), DISTANCE, "Departure (s)")
    handles = {}
    for each, phase in zip(axes, phases, strict=True):
        guide = study.fit.curves.guides[phase]
        for index, side in enumerate(table["side"].unique()):
            curve = table[(table["phase"] == phase) & (table["side"] == side)]
            nodes = curve["distance_deg"]
            base = guide.time(phase, nodes, curve["depth_km"])
            each.fill_between(
                nodes,
                curve["low_s"] - base,
                curve["high_s"] - base,
                color=COLOURS[index],
                alpha=0.25,
                lw=0,
            )
            (handles[side],) = each.plot(
                nodes,
                curve["time_s"] - base,
                color=COLOURS[index],
                ls=["-", "--"][index],
                label=side,
            )
        zero_line(each)
        each.set_title(f"{phase} − {reference_title(guide.name)}")
    legend(figure, list(handles.values()))
    return figure
