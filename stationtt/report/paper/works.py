"""Publications, taken apart from the citations that the code declares, for BibTeX."""

import re
import unicodedata
from dataclasses import dataclass

from stationtt.report.paper.latex import escaped

_CITATION = re.compile(
    r"(?P<authors>[^()]+) \((?P<year>\d{4})\)\. "
    r"(?P<title>.+?(?:\. \w+ paper)?)\. (?P<source>.+?)\.(?: |$)"
)
_ARTICLE = re.compile(
    r"(?P<journal>.+?), (?P<volume>\d+)(?: \((?P<number>[\d, ]+)\))?(?:, (?P<pages>.+))?"
)
_PERSON = re.compile(r"(?:, | and |^)([^,]+, (?:\w\.[ -]?)*\w\.)")


@dataclass(frozen=True)
class Work:
    """
    >>> work = Work.cited_as("Båth, M. and Doe, J. K. (1947). A title. A Journal, 32 (1), 5–9.")
    >>> work.key, work.short, work.source
    ('bath1947', 'Båth and Doe 1947', 'A Journal, 32 (1), 5–9')
    """

    authors: str
    year: str
    title: str
    source: str

    @classmethod
    def cited_as(cls, citation: str) -> "Work | None":
        """None unless the text starts as the citation of a publication does."""
        found = _CITATION.match(citation)
        return cls(**found.groupdict()) if found else None

    def __str__(self) -> str:
        return f"{self.authors} ({self.year}). {self.title}. {self.source}."

    @property
    def key(self) -> str:
        first = unicodedata.normalize("NFD", self.authors.split(",")[0]).lower()
        return re.sub("[^a-z]", "", first) + self.year

    @property
    def short(self) -> str:
        names = [name.split(",")[0] for name in _PERSON.findall(self.authors)] or [self.authors]
        return f"{' and '.join(names) if len(names) <= 2 else f'{names[0]} et al.'} {self.year}"

    def bibtex(self) -> str:
        people = " and ".join(map(escaped, _PERSON.findall(self.authors)))
        # The inner braces keep an institution's name whole, and the capitals of P and S.
        fields = {
            "author": people or f"{{{escaped(self.authors)}}}",
            "year": self.year,
            "title": f"{{{escaped(self.title)}}}",
        }
        article = _ARTICLE.fullmatch(self.source)
        place = article.groupdict() if article else {"howpublished": self.source}
        fields |= {name: escaped(text) for name, text in place.items() if text}
        lines = "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items())
        return f"@{'article' if article else 'misc'}{{{self.key},\n{lines}}}\n"
