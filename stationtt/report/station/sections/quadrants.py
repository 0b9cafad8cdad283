"""The quadrants compared."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from stationtt.earth.station_terms import TERM_COLUMNS, harmonics
from stationtt.report.page import Block, Details, Plot, Section, Table
from stationtt.report.station.axes import dots, grid, zero_line
from stationtt.report.station.directions import Row, later_first
from stationtt.report.station.plotted import FEWEST_IN_PANEL, has_directions
from stationtt.report.station.sections.sphere import sphere_plot, spheres
from stationtt.report.wording import (
    chance,
    crossed,
    dash,
    number,
    second_places,
    shown,
    span,
    spans,
    table_block,
)
from stationtt.station.body.quadrant_differences import REST
from stationtt.station.pairs import SIGNIFICANCE
from stationtt.station.samples import BODY_WAVES, STUDIED_PHASES, has_surface_wave
from stationtt.station.study import Study

#: More sectors than these go down a table, and not across it.
MOST_ACROSS = 6
_MINUS = "\N{NO-BREAK SPACE}−\N{NO-BREAK SPACE}"


def sections(study: Study) -> Iterator[Section]:
    if not has_directions(study) and study.curves.empty:
        return
    noun, table = study.sectors.noun, study.quadrants
    plots = [sphere_plot(study, sphere) for sphere in spheres(study)]
    pairs, velocities = _pair_blocks(study), _velocity_blocks(study)
    blocks: list[Block] = [*plots[:1], *(pairs or velocities)]
    means = "Mean residual against {} in s, ± its standard error for independent events (n)."
    published = table[table["against"] == study.reference.name]
    caption = means.format(study.reference_title)
    caption += " These mix direction with distance." * has_directions(study)
    chief = published[published["quantity"].isin([*(f"{p}-O" for p in BODY_WAVES), "S-P"])]
    blocks += table_block(means_by_sector(chief), caption, "quadrants")

    more: list[Block] = [*velocities] if pairs else []
    if azimuth_panels(study):
        caption = f"Residuals against back-azimuth, coloured by {noun}."
        caption += " The black line is the station term." * bool(len(study.station_terms))
        more.append(Plot("residuals-azimuth", partial(residuals_by_azimuth, study), caption))
    others = means_by_sector(published.drop(chief.index))
    more += table_block(others, means.format(study.reference_title), "quadrants")
    own = means_by_sector(table[table["against"] == "curve"])
    more += table_block(own, means.format("the station's curves"), "quadrants")
    more += _test_blocks(study)
    blocks += [Details("Residual spheres of the other phases", plots[1:])] * (len(plots) > 1)
    blocks += [Details(f"All means and tests by {noun}", more)] * bool(more)
    yield Section(f"The {noun}s compared", blocks, own_page=bool(plots))


def _pair_blocks(study: Study) -> list[Block]:
    """The pairs of the first phase that has any, and the rest folded away."""
    rows = [row for row in study.quadrant_differences.itertuples() if row.other != REST]
    if not rows:
        return []
    caption = (
        "Each pair compared, in s. The plain difference of the mean residuals mixes direction"
        " with distance, and the station's curve takes up part of a true one. The difference at"
        " like distances is the one to quote; its interval is clustered by source region, and"
        " holds for all pairs at once."
    )
    first = [row for row in rows if row.quantity == rows[0].quantity]
    blocks: list[Block] = [Table(_pair_frame(first), caption, "quadrant_differences")]
    if len(rows) > len(first):
        others = Table(_pair_frame(rows[len(first) :]), caption, "quadrant_differences")
        blocks.append(Details("The pairs for the other phases", [others]))
    return blocks


def _verdict(row: Row) -> str:
    """Perhaps, where the difference would stand if its phase were the only one tested."""
    if np.isnan(row.p_value):
        return "too few regions"
    return "differ" if row.differs else "perhaps" if row.p_value < SIGNIFICANCE else "not shown"


def _pair_frame(rows: list[Row]) -> pd.DataFrame:
    cells, tested = [], [row for row in rows if np.isfinite(row.standard_error_s)]
    # A pair without an error must not look more precise than those that have one.
    largest = {
        r.quantity: r.standard_error_s for r in sorted(tested, key=lambda r: r.standard_error_s)
    }
    for each in rows:
        row = later_first(each, "difference_s" if np.isfinite(each.difference_s) else "raw_s")
        error = row.standard_error_s
        places = second_places(error if np.isfinite(error) else largest.get(row.quantity, error))
        verdict = "confounded" if row.confounded and not row.differs else _verdict(row)
        cells.append(
            [
                dash(row.quantity),
                f"{row.quadrant}{_MINUS}{row.other}",
                f"{row.n}, {row.other_n}",
                number(row.raw_s, places),
                number(row.curve_s, places),
                number(row.difference_s, places),
                span(row.low_s, row.high_s, places),
                verdict,
            ]
        )
    columns = ["Quantity", "Pair", "n", "Plain", "From the curve", "At like distances"]
    return pd.DataFrame(cells, columns=[*columns, "95% interval", "Verdict"])


def _velocity_blocks(study: Study) -> list[Block]:
    pairs = study.velocity_differences
    extra = {
        "Pair": pairs["quadrant"] + _MINUS + pairs["other"],
        "n": [f"{row.n}, {row.other_n}" for row in pairs.itertuples()],
        "Difference (km/s)": pairs["difference_km_s"],
        "95% interval": spans(pairs, "low_km_s", "high_km_s", 2),
        "Verdict": ["confounded" if r.confounded else _verdict(r) for r in pairs.itertuples()],
    }
    caption = "Each pair of robust velocities. The intervals hold for all pairs of a wave at once."
    return table_block(shown(pairs, "phase", **extra), caption, "velocity_differences")


def _test_blocks(study: Study) -> list[Block]:
    tests = study.quadrant_tests
    if tests["p_value"].isna().all():
        return []
    extra = {
        "F": tests["f_statistic"],
        "p": tests["p_value"].map(chance),
        "Source regions": tests["regions"],
        "Clustered p": tests["clustered_p_value"].map(chance),
    }
    caption = (
        f"Do the {study.sectors.noun}s differ at all within bands of distance? The plain F test"
        " takes every event as independent. The clustered one takes only source regions as"
        " independent, and is the one to trust."
    )
    return [Table(shown(tests, "quantity", "n", **extra), caption, "quadrant_tests")]


def means_by_sector(table: pd.DataFrame) -> pd.DataFrame:
    """Rows of the table ``quadrants`` as mean ± standard error (n)."""
    table, cells = table[table["quadrant"].isin(table["quadrant"][table["n"] > 0])], []
    for row in table.itertuples():
        places = 0 if has_surface_wave(row.quantity) else 2
        error = f" ± {row.standard_error_s:.{places}f}" if pd.notna(row.standard_error_s) else ""
        cells.append(f"{number(row.mean_s, places, True)}{error} ({row.n})" if row.n else "")
    table = table.assign(quantity=table["quantity"].map(dash))
    if table["quadrant"].nunique() > MOST_ACROSS + 1:
        return crossed(table, "quadrant", table["quantity"], cells)
    return crossed(table, "quantity", table["quadrant"], cells)


def azimuth_panels(study: Study) -> dict[str, str]:
    """For each phase worth a panel, the residual shown: body waves as their terms see them."""
    chosen = {}
    for phase in STUDIED_PHASES:
        sample = study.fit.phase(phase)
        column = "reference_s" if phase in BODY_WAVES else "curve_s"
        if np.isfinite(getattr(sample, column) + sample.backazimuth_deg).sum() >= FEWEST_IN_PANEL:
            chosen[phase] = column
    return chosen


def residuals_by_azimuth(study: Study) -> Figure:
    chosen, turn = azimuth_panels(study), np.linspace(0, 360, 121)
    table = study.station_terms
    terms = dict(zip(table["phase"], table[TERM_COLUMNS].to_numpy(float), strict=True))
    figure, axes = grid(len(chosen), "Back-azimuth (°)", "Residual (s)", shared_x=True)
    for each, (phase, column) in zip(axes, chosen.items(), strict=True):
        sample = study.fit.phase(phase)
        dots(each, sample.backazimuth_deg, getattr(sample, column), sample.sector, sample.row)
        if phase in terms:
            each.plot(turn, harmonics(turn) @ terms[phase], "k", lw=1)
        zero_line(each)
        against = study.reference_title if column == "reference_s" else "its line"
        each.set_title(f"{phase} − {against}")
        each.set_xlim(0, 360)
        if each.xaxis.get_visible():
            each.set_xticks(range(0, 361, 90))
    return figure
