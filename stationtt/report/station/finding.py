"""A result in words, with what decides its place in the report."""

from dataclasses import dataclass
from enum import IntEnum

#: What the interval of a difference between two sectors allows for.
ALLOWING = "allowing for clustered events and the choice of pair"


class Rank(IntEnum):
    """In the order of the first page."""

    #: What the readings are. It opens the page, and does not count among the headlines.
    SCOPE = 0
    #: It changes how the other results must be read, as a step of the clock does.
    WARNING = 1
    #: How the directions differ, which is what the study asks.
    ANSWER = 2
    #: Another firm result, with its size and error.
    RESULT = 3
    #: A headline only where there is room.
    MINOR = 4
    #: Never a headline: it rests on too little, is only apparent, or finds nothing.
    DETAIL = 5


@dataclass(frozen=True)
class Finding:
    """One that is no headline opens its own section instead."""

    #: It must make sense alone; a headline has about 40 words at most.
    text: str
    rank: Rank = Rank.DETAIL
    #: The first words, which the first page sets in bold; ``text`` goes on from them.
    lead: str = ""

    def __str__(self) -> str:
        return f"{self.lead} {self.text}".strip()
