"""Where a page's blocks stand, on screen and in print, and what they are called."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from stationtt.output.names import letters_of
from stationtt.report.page import Block, Details, Page, Plot, Section, Table

#: A table with more rows folds.
LONG_ROWS = 16
_SENTENCE_END = re.compile(r"(?<=[^A-Z.]\.)\s+(?=[A-ZΔσ])")


@dataclass(frozen=True)
class Placed:
    """A block with its label, such as "Table 3", or "Figure S1" in the appendix."""

    block: Block
    label: str = ""
    children: Sequence["Placed"] = ()
    folded: bool = False

    @property
    def kind(self) -> str:
        return type(self.block).__name__

    @property
    def anchor(self) -> str:
        return self.label.lower().replace(" ", "-")

    @property
    def title(self) -> str:
        """What stands for the block while it is folded away."""
        return self.block.title if isinstance(self.block, Details) else self._caption[0]

    @property
    def remark(self) -> str:
        """The rest of a table's caption."""
        return "".join(self._caption[1:])

    @property
    def labels(self) -> str:
        """Its own label, or those that it holds, as in "Figure S1, Tables S2–S4"."""
        numbers: dict[str, list[str]] = {}
        for noun, number in map(str.split, self._labels()):
            numbers.setdefault(noun, []).append(number)
        return ", ".join(
            f"{noun}s {own[0]}–{own[-1]}" if len(own) > 1 else f"{noun} {own[0]}"
            for noun, own in numbers.items()
        )

    def _labels(self) -> list[str]:
        inner = [label for child in self.children for label in Placed._labels(child)]
        return [self.label] if self.label else inner

    @property
    def _caption(self) -> list[str]:
        assert isinstance(self.block, Table)
        return _SENTENCE_END.split(self.block.caption, maxsplit=1)


@dataclass(frozen=True)
class Chapter:
    section: Section
    #: A number, or a letter in the appendix.
    label: str
    blocks: Sequence[Placed]

    @property
    def anchor(self) -> str:
        return f"section-{self.label}"

    @property
    def runs(self) -> list[tuple[bool, list[Placed]]]:
        """The blocks, grouped by whether they fold: neighbours share one pointer in print."""
        return [(folded, list(run)) for folded, run in groupby(self.blocks, lambda b: b.folded)]

    @property
    def folded(self) -> list[Placed]:
        return [placed for placed in self.blocks if placed.folded]


class Layout:
    """Labels run in the order of the printed page."""

    def __init__(self, page: Page) -> None:
        self._counts: Counter[tuple[str, bool]] = Counter()
        self.summary = self._place(page.summary, False) if page.summary else None
        body = [section for section in page.sections if not section.appendix]
        appendix = [section for section in page.sections if section.appendix]
        self.body = [self._chapter(each, str(i + 1)) for i, each in enumerate(body)]
        self.appendix = [self._chapter(each, letters_of(i)) for i, each in enumerate(appendix)]
        self.by_title = {each.section.title: each for each in [*self.appendix, *self.body]}

    def _chapter(self, section: Section, label: str) -> Chapter:
        placed = [
            replace(self._place(block, section.appendix or _folds(block)), folded=_folds(block))
            for block in section.blocks
            if not isinstance(block, Details) or block.blocks
        ]
        return Chapter(section, label, placed)

    def _place(self, block: Block, in_appendix: bool) -> Placed:
        if isinstance(block, Details):
            return Placed(block, children=[self._place(b, in_appendix) for b in block.blocks])
        if not isinstance(block, Table | Plot):
            return Placed(block)
        noun = "Table" if isinstance(block, Table) else "Figure"
        self._counts[noun, in_appendix] += 1
        return Placed(block, f"{noun} {'S' * in_appendix}{self._counts[noun, in_appendix]}")


def _folds(block: Block) -> bool:
    if isinstance(block, Table):
        return (
            min(len(block.frame), block.max_rows) > LONG_ROWS if block.fold is None else block.fold
        )
    return isinstance(block, Details)
