"""The closing section of every report: settings, inputs and citations."""

from collections.abc import Iterable, Mapping

import pandas as pd

from stationtt.earth.traveltimes import TravelTimes
from stationtt.options.flags import with_flags
from stationtt.readings import Provenance
from stationtt.report.page import Block, Items, Section, Table


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        value = ", ".join(map(str, value))
    if value in (None, ""):
        return "not set"
    return f"{value:g}" if isinstance(value, float) else str(value)


def provenance_section(
    settings: Mapping[str, object],
    provenance: Provenance,
    references: Iterable[TravelTimes],
    citations: Iterable[str] = (),
) -> Section:
    shown = pd.DataFrame({"Setting": list(settings), "Value": list(map(_text, settings.values()))})
    blocks: list[Block] = [Table(shown, "Settings.")]
    if provenance.sources:
        files = pd.DataFrame(provenance.sources)[["name", "format", "rows", "sha256"]]
        files.columns = ["File", "Format", "Rows", "SHA-256"]
        blocks.append(Table(files, "Input files."))
    if provenance.notes:
        blocks += ["Notes from reading the input:", Items(list(map(with_flags, provenance.notes)))]
    cited = [f"{each.name}: {each.citation} {each.limits}".strip() for each in references]
    others = [text for text in citations if not any(text in each for each in cited)]
    blocks += ["Sources:", Items(list(dict.fromkeys([*others, *cited])))]
    return Section("Settings, input and citations", blocks, appendix=True)
