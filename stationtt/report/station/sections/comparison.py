"""The curves against published tables (Båth's Tables 2 and 3)."""

from collections.abc import Iterator

from stationtt.report.page import Block, Note, Section, Table
from stationtt.report.wording import comparison_frame, crossed, degree_places
from stationtt.station.comparison import main_phase
from stationtt.station.samples import STUDIED_PHASES
from stationtt.station.study import Study


def sections(study: Study) -> Iterator[Section]:
    blocks: list[Block] = []
    # A user's reference adds columns, and the page then has room for one phase only.
    later = STUDIED_PHASES[2:]
    groups = (
        [("P", "S"), later] if len(study.compared) <= 4 else [("P",), ("S",), later[:1], later[1:]]
    )
    for group in groups:
        part = study.comparison[study.comparison["phase"].map(main_phase).isin(group)]
        if len(part):
            frame = comparison_frame(part)
            decimals = dict.fromkeys(frame, 1) | {"Δ (°)": degree_places(frame["Δ (°)"])}
            caption = "The station's curves minus the published ones, in s (Båth's Table 2)."
            blocks.append(Table(frame, caption, "comparison", decimals))
    if study.comparison["against"].str.startswith("gr19").any():
        blocks.append(
            Note(
                "The Gutenberg–Richter (G–R) times are recovered second-hand from Båth's tables, at"
                " 5° nodes with gaps, and are good to about 1–2 s. Those of 1934 are for normal"
                " depth, those of 1939 for a surface focus. S(1) and SS(2) are their multiple"
                " phases."
            )
        )
    table = study.reflections
    if len(table):
        headings = table["phase"].map(lambda name: f"2·{name[0]}(Δ/2) − {name}(Δ)")
        frame = crossed(table, "distance_deg", headings, table["twice_half_minus_reflected_s"])
        caption = (
            "Reflections against twice the direct wave, in s (Båth's Table 3). A focus below the"
            " surface makes these negative."
        )
        blocks.append(Table(frame, caption, "reflections", dict.fromkeys(frame, 1) | {"Δ (°)": 0}))
    yield Section("Comparison with published tables", blocks, appendix=True)
