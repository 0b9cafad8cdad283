"""The sections of a station's report, in their order."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from stationtt.report.page import Plot, Section
from stationtt.report.station.cautions import cautions
from stationtt.report.station.finding import Finding, Rank
from stationtt.report.station.sections import (
    along_path,
    clock,
    comparison,
    contrast,
    crust,
    curves,
    depth,
    distances,
    events,
    multiples,
    omissions,
    quadrants,
    scatter,
    terms,
    velocities,
)
from stationtt.station.study import Study

MOST_HEADLINES = 6


@dataclass(frozen=True)
class ReportSection:
    #: Gives the section, or several alike; none if there is nothing to show.
    build: Callable[[Study], Iterable[Section]]
    #: Each words results of the section. A plain sentence is no headline.
    findings: tuple[Callable[[Study], Iterable[Finding | str]], ...] = ()


CONTENTS = [
    ReportSection(events.sections, (events.findings,)),
    ReportSection(curves.sections),
    ReportSection(scatter.sections, (scatter.findings, scatter.offset_findings)),
    ReportSection(quadrants.sections, (quadrants.findings,)),
    ReportSection(quadrants.each_sector),
    ReportSection(contrast.sections, (contrast.findings,)),
    ReportSection(comparison.sections),
    ReportSection(depth.sections, (depth.findings,)),
    ReportSection(velocities.sections, (velocities.findings,)),
    ReportSection(crust.sections, (crust.findings,)),
    ReportSection(along_path.sections, (along_path.findings,)),
    ReportSection(distances.sections),
    ReportSection(multiples.sections),
    ReportSection(terms.sections, (terms.findings,)),
    ReportSection(clock.sections, (clock.findings,)),
    ReportSection(omissions.not_determined),
    ReportSection(omissions.left_out, (cautions,)),
]


class Story:
    """What a station's report says, worded once."""

    def __init__(self, study: Study) -> None:
        self._study = study

    @cached_property
    def _by_section(self) -> list[list[Finding]]:
        return [
            [
                Finding(found) if isinstance(found, str) else found
                for part in each.findings
                for found in part(self._study)
            ]
            for each in CONTENTS
        ]

    @cached_property
    def _ranked(self) -> list[Finding]:
        return sorted((f for own in self._by_section for f in own), key=lambda found: found.rank)

    @property
    def findings(self) -> list[str]:
        """Every finding, the headlines first."""
        return [found.text for found in self._ranked]

    @property
    def headlines(self) -> list[str]:
        """The findings of the first page."""
        ranks = [found.rank for found in self._ranked]
        most = ranks.count(Rank.SCOPE) + MOST_HEADLINES
        return [found.text for found in self._ranked[:most] if found.rank < Rank.DETAIL]

    @property
    def figure(self) -> Plot | None:
        """The figure of the first page."""
        return None

    @cached_property
    def sections(self) -> list[Section]:
        """Each topic opens with those of its findings that the first page lacks."""
        told, sections = set(self.headlines), []
        for each, own in zip(CONTENTS, self._by_section, strict=True):
            built = [section for section in each.build(self._study) if section.blocks]
            if built:
                opening = [found.text for found in own if found.text not in told]
                built[0] = replace(built[0], blocks=[*opening, *built[0].blocks])
            sections += built
        return sections


def findings(study: Study) -> list[str]:
    return Story(study).findings


def sections(study: Study) -> list[Section]:
    return Story(study).sections
