"""The options of ``analyze`` and ``survey``, which choose and treat a station's readings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from stationtt.errors import InputError
from stationtt.options.common import Reference, corrections_option, reference_option
from stationtt.options.record import Options, option


def _words(text: str) -> list[str]:
    return [each.strip() for each in text.split(",") if each.strip()]


def _count_or_edges(text: str) -> int | list[float]:
    try:
        return [float(edge) for edge in text.split(",")] if "," in text else int(text)
    except ValueError:
        raise InputError(
            f"`sectors` is {text!r}; give a number such as 8, or edges such as 30,150,270."
        ) from None


@dataclass(frozen=True, kw_only=True)
class ResidualOptions(Options):
    reference: Reference = reference_option("jb")
    corrections: bool = corrections_option()


@dataclass(frozen=True, kw_only=True)
class StudyOptions(ResidualOptions):
    max_depth_km: float = option(
        70.0, "--max-depth", "Deepest focus; unknown counts as 33 km.", unit="km", limits=(0, 6371)
    )
    min_distance_deg: float = option(
        0.0, "--min-distance", "Nearest event.", unit="deg", limits=(0, 180)
    )
    max_distance_deg: float = option(
        180.0, "--max-distance", "Farthest event.", unit="deg", limits=(0, 180)
    )
    from_year: int | None = option(None, "--from-year", "First year.", metavar="YEAR")
    to_year: int | None = option(None, "--to-year", "Last year.", metavar="YEAR")
    qualities: Sequence[str] = option(
        (), "--quality", "Use only these qualities.", metavar="A,B", typed_as=str, parse=_words
    )
    keep_discordant: bool = option(
        False, "--keep-discordant", "Reject no reading for its residual."
    )
    repair: bool = option(False, "--repair", "Mend whole minutes, whole hours and SKS read as S.")
    network: bool = option(
        False, "--network", "Correct the origins by the input's other stations' readings."
    )
    sectors: int | Sequence[float] = option(
        4,
        "--sectors",
        "A number of equal sectors of back-azimuth, or their edges in degrees: 30,150,270.",
        metavar="N|EDGES",
        typed_as=str,
        parse=_count_or_edges,
        in_python="Edges may be a list or an array.",
    )
    sector_start_deg: float = option(
        0.0, "--sector-start", "Turn the sectors clockwise by this much.", unit="deg"
    )
    shell_deg: float = option(
        10.0, "--shell-width", "Width of the surface-wave shells.", unit="deg", limits=(5, 45)
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for first, last in [("min_distance_deg", "max_distance_deg"), ("from_year", "to_year")]:
            low, high = getattr(self, first), getattr(self, last)
            if low is not None and high is not None and low > high:
                raise InputError(f"`{first}` {low:g} comes after `{last}` {high:g}. Swap them.")


@dataclass(frozen=True, kw_only=True)
class AnalyzeOptions(StudyOptions):
    split: Any = option(
        None,
        "--split",
        "Compare the periods before and from this date, given as 1950-01-31.",
        metavar="DATE",
        typed_as=str,
    )
    versus: str | None = option(
        None, "--versus", "Compare with this other station of the input.", metavar="CODE"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.split is not None and self.versus is not None:
            raise InputError("Give `split` or `versus`, not both.")
