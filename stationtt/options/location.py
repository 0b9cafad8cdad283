"""The options of ``locate``, and of writing its result."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from stationtt.earth.depths import MAX_DEPTH_KM
from stationtt.errors import InputError
from stationtt.options.common import Reference, ReportOptions, corrections_option, reference_option
from stationtt.options.record import Options, option

DEFAULT_PHASES = ("P", "S", "pP", "sP", "PKP", "PKPdf", "PKPbc", "PKPab")
#: About half a degree, which puts teleseismic P out by 2 to 4 s.
MAX_ERROR_KM = 50.0


def _depth_option(default: float | None, flag: str, help: str) -> Any:
    return option(default, flag, help, unit="km", limits=(-9, MAX_DEPTH_KM))


@dataclass(frozen=True, kw_only=True)
class LocateOptions(Options):
    reference: Reference = reference_option("ak135")
    start: str = option(
        "ichikawa",
        "--start",
        "First approximation: Ichikawa's, or the older one from S-P.",
        choices=("ichikawa", "s-p"),
    )
    phases: Sequence[str] | None = option(
        None,
        "--phases",
        f"Phases to use, as P,S. By default {', '.join(DEFAULT_PHASES)}.",
        metavar="LIST",
        typed_as=str,
        in_python="Also a list of names.",
    )
    regions: str | PathLike[str] | None = option(
        None, "--regions", "TOML file of regional tables.", metavar="FILE", typed_as=Path
    )
    station_terms: Any = option(
        None,
        "--station-terms",
        "Terms to add to the predicted times, such as station_terms.csv from analyze.",
        metavar="FILE",
        typed_as=list[Path],
        in_python="A file, a DataFrame, or a list of them.",
    )
    corrections: bool = corrections_option()
    fixed_depth_km: float | None = _depth_option(
        None, "--fixed-depth", "Put every focus at this depth."
    )
    min_depth_km: float = _depth_option(0.0, "--min-depth", "Least depth allowed.")
    max_depth_km: float = _depth_option(700.0, "--max-depth", "Greatest depth allowed.")
    default_depth_km: float = _depth_option(
        10.0, "--default-depth", "Where a depth that is not resolved is held."
    )
    pick_error_s: float | None = option(
        None,
        "--pick-error",
        "Standard error of P, if it is known.",
        unit="s",
        metavar="SECONDS",
        limits=(1e-4, 100),
    )
    max_error_km: float = option(
        MAX_ERROR_KM,
        "--max-error",
        "An origin whose 90% ellipse or error of depth is larger is poorly constrained.",
        unit="km",
        limits=(0.001, 1000),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_depth_km > self.max_depth_km:
            raise InputError(
                f"`min_depth_km` {self.min_depth_km:g} lies below "
                f"`max_depth_km` {self.max_depth_km:g}. Swap them."
            )


@dataclass(frozen=True, kw_only=True)
class LocationReportOptions(ReportOptions):
    quakeml: bool = option(True, "--quakeml/--no-quakeml", "Write origins.xml.")
