"""The sections of a station's report in their order, and which findings lead it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from stationtt.report import page
from stationtt.report.page import Section
from stationtt.report.station import directions, wave_findings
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
    each_sector,
    events,
    magnitudes,
    multiples,
    network,
    omissions,
    phases,
    quadrants,
    scatter,
    terms,
    velocities,
)
from stationtt.report.station.summary_figure import summary_plot
from stationtt.station.study import Study

MOST_HEADLINES = 6


@dataclass(frozen=True)
class ReportSection:
    #: Gives the section, or several alike; none if there is nothing to show.
    build: Callable[[Study], Iterable[Section]]
    #: Each words results of the section. A plain sentence is no headline.
    findings: tuple[Callable[[Study], Iterable[Finding | str]], ...] = ()


#: Of findings of one rank, the earlier in this list leads.
CONTENTS = [
    ReportSection(events.sections, (events.findings,)),
    ReportSection(contrast.sections, (contrast.findings,)),
    ReportSection(quadrants.sections, (directions.findings,)),
    ReportSection(each_sector.sections),
    ReportSection(velocities.sections, (wave_findings.headlines, wave_findings.findings)),
    ReportSection(crust.sections, (crust.findings,)),
    ReportSection(curves.sections),
    ReportSection(scatter.sections, (scatter.findings, scatter.offset_findings)),
    ReportSection(network.sections, (network.findings,)),
    ReportSection(phases.sections, (phases.findings,)),
    ReportSection(terms.sections, (terms.findings,)),
    ReportSection(depth.sections, (depth.findings,)),
    ReportSection(clock.sections, (clock.findings,)),
    ReportSection(magnitudes.sections, (magnitudes.findings,)),
    ReportSection(comparison.sections),
    ReportSection(along_path.sections, (along_path.findings,)),
    ReportSection(distances.sections),
    ReportSection(multiples.sections),
    ReportSection(omissions.not_determined),
    ReportSection(omissions.left_out),
]


class Story:
    """What a station's report says, worded once."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._by_topic = [
            [
                Finding(found) if isinstance(found, str) else found
                for part in topic.findings
                for found in part(study)
            ]
            for topic in CONTENTS
        ]
        ranked = sorted((f for own in self._by_topic for f in own), key=lambda found: found.rank)
        #: What the readings are.
        self.scope = [str(found) for found in ranked if found.rank == Rank.SCOPE]
        self.headlines = [f for f in ranked if Rank.SCOPE < f.rank < Rank.DETAIL][:MOST_HEADLINES]
        self.cautions = list(cautions(study))
        #: All that is said, in the order of its weight.
        self.findings = [*map(str, ranked), *self.cautions]

    @cached_property
    def figure(self) -> page.Plot | None:
        """The figure of the first page."""
        return summary_plot(self._study)

    @cached_property
    def _topics(self) -> list[tuple[list[Finding], list[Section]]]:
        return [
            (own, [section for section in topic.build(self._study) if section.blocks])
            for topic, own in zip(CONTENTS, self._by_topic, strict=True)
        ]

    def _untold(self, own: list[Finding]) -> list[str]:
        return [str(f) for f in own if f not in self.headlines and f.rank != Rank.SCOPE]

    @property
    def linked_headlines(self) -> list[page.Finding]:
        """Each with the title of the section that bears it out."""
        titles = {found: built[0].title for own, built in self._topics if built for found in own}
        return [page.Finding(f.text, f.lead, titles.get(f, "")) for f in self.headlines]

    @property
    def sections(self) -> list[Section]:
        """Each topic opens with those of its findings that the first page lacks."""
        sections = []
        for own, built in self._topics:
            if built:
                first, *others = built
                sections += [replace(first, blocks=[*self._untold(own), *first.blocks]), *others]
        return sections

    @property
    def without_section(self) -> list[str]:
        return [text for own, built in self._topics if not built for text in self._untold(own)]
