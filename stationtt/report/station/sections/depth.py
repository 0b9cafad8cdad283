"""Mean focal depth."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from scipy import special

from stationtt.earth.references import reference_title
from stationtt.report.figures import COLOURS, panels
from stationtt.report.page import Block, Details, Note, Plot, Section, Table
from stationtt.report.station.axes import DISTANCE, estimates, label, legend, style
from stationtt.report.wording import listed, number, shown, span, spans
from stationtt.station.study import Study


def findings(study: Study) -> Iterator[str]:
    rows = study.depth.dropna(subset="depth_km")
    if rows.empty:
        return
    depths = (
        f"{number(r.depth_km, 0)} km from {r.phase} (95%: {span(r.low_km, r.high_km, 0)})"
        for r in rows.itertuples()
    )
    first = rows.iloc[0]
    catalogue, beside = first["catalogue_depth_km"], ""
    if first["catalogue_n"]:
        beside = f"; the catalogue's mean is {catalogue:.0f} km"
        against = rows["phase"][(catalogue < rows["low_km"]) | (catalogue > rows["high_km"])]
        if len(against):
            beside = f", which the catalogue's mean of {catalogue:.0f} km contradicts"
            beside += f" for {listed(against)}" * (len(against) < len(rows))
    above = " A negative depth means that the times are late." if rows["depth_km"].min() < 0 else ""
    alike = (
        "The offset of the tables"
        if study.network
        else "A station delay, or the offset of the tables themselves,"
    )
    yield (
        "Read as focal depth, the lead over the surface-focus tables gives an apparent"
        f" {listed(depths)}{beside}. {alike} would look just the same.{above}"
    )


def sections(study: Study) -> Iterator[Section]:
    table, joint = study.depth, study.depth_delay
    if table["depth_km"].isna().all():
        return
    catalogue = (
        {"Catalogue's mean (km)": table["catalogue_depth_km"]}
        if table["catalogue_n"].iloc[0]
        else {}
    )
    frame = shown(
        table,
        "phase",
        "n",
        "depth_km",
        **{"95% interval": spans(table, "low_km", "high_km")},
        **catalogue,
    )
    delay = (
        "The network has taken out the station's delay, but a bias of the origin times"
        if study.network
        else "A station delay"
    )
    blocks: list[Block] = [
        (
            "The deeper the focus, the further P and S run ahead of the Jeffreys–Bullen times for a"
            " surface focus. The mean lead is turned into depth through Båth's crust: 15 km and 18"
            " km thick, with velocities in the ratio 1.17."
        ),
        Note(
            f"This depth is only apparent. {delay} looks just like it, and so does the "
            "offset of Jeffreys–Bullen, whose P is 2–3 s late against modern origin times: each "
            "second passes for about 7 km. The interval covers the scatter alone."
        ),
        Table(frame, "Mean focal depth.", "depth", 1),
    ]
    if len(joint) and not study.network:
        row = joint.iloc[0]
        blocks.append(
            "Depth advances S more than P, whereas a delay moves both alike. Solved together"
            f" against {reference_title(row['against'])} for the {row['n']:,} events that have"
            f" both, the depth is {number(row['depth_km'], 0)} km"
            f" ({spans(joint, 'low_km', 'high_km', 0)[0]}) and the delay"
            f" {number(row['delay_s'], 1, True)} s"
            f" ({spans(joint, 'low_s', 'high_s')[0]}). Rock that delays S more than P still passes"
            " for a shallower focus."
        )
    ways = ["by band of distance"] * bool(len(study.depth_by_distance))
    ways += ["against a common delay"] * bool(len(joint) and not study.network)
    if ways:
        caption = f"Apparent depth {listed(ways)}, with 95% intervals."
        blocks.append(Plot("depth", partial(depth_figure, study), caption))
    yield Section("Mean focal depth", [Details("How the depth is found", blocks)])


def depth_figure(study: Study) -> Figure:
    trade_off = study.trade_off if len(study.depth_delay) else None
    bands = study.depth_by_distance
    figure, axes = panels(1, bool(len(bands)) + bool(trade_off), 3.1, top=0.55)
    handles = []
    for index, phase in enumerate("PS"):
        rows = bands[bands["phase"] == phase]
        if len(rows):
            middle = rows["from_deg"] + 4.2 + 1.6 * index
            values = rows["depth_km"], rows["low_km"], rows["high_km"]
            handles.append(estimates(axes[0], middle, *values, label=phase, **style(index)))
    if len(bands):
        catalogue = study.depth["catalogue_depth_km"].iloc[0]
        if np.isfinite(catalogue):
            handles.append(
                axes[0].axhline(catalogue, color="0.3", ls="--", lw=0.8, label="catalogue")
            )
        label(axes[0], DISTANCE, "Apparent depth (km)")
        axes[0].set_xlim(bands["from_deg"].min() - 10, bands["from_deg"].max() + 20)
        axes[0].set_title("By distance")
        axes[0].invert_yaxis()
    if trade_off:
        radius = np.sqrt(2 * special.fdtri(2, trade_off.freedom - 1, 0.95))
        depth, delay = trade_off.outline(radius)
        reach = np.ptp(depth) / 2 + 5
        levels = np.linspace(depth.min() - reach, depth.max() + reach, 60)
        for index, (allowance, lead) in enumerate(
            zip(trade_off.allowances, trade_off.lead_s, strict=True)
        ):
            axes[-1].plot(
                allowance.gain(levels) - lead,
                levels,
                color=COLOURS[index],
                label=f"fits {'PS'[index]}",
            )
        axes[-1].fill(delay, depth, color="0.3", alpha=0.3, lw=0, label="fits both (95%)")
        axes[-1].plot(*trade_off.solve(trade_off.lead_s)[::-1], "k+")
        label(axes[-1], "Common delay (s)", "Mean depth (km)")
        axes[-1].set_title(f"Trade-off, against {reference_title(trade_off.against)}")
        axes[-1].invert_yaxis()
        axes[-1].legend(loc="lower left")
    if handles:
        legend(figure, handles)
    return figure
