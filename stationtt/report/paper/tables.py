"""Båth's seven tables, his scatter and the velocity tables, laid out for print."""

from collections.abc import Callable, Iterator
from types import SimpleNamespace

import pandas as pd

from stationtt.earth.references import reference_title
from stationtt.report.paper.latex import PaperTable
from stationtt.report.station.sections.along_path import SHELL_METHODS
from stationtt.report.wording import dash, minutes_seconds, number
from stationtt.station.samples import has_surface_wave
from stationtt.station.study import Study

_DISTANCE = "Δ (°)"
_MOST_MULTIPLES = 400
_LONGEST_NAME = 36
_PRECISE_S = 2.0
_METHODS = {"robust": "Robust", "bath": "Båth", "path": "Path average"}


def paper_tables(study: Study) -> dict[str, list[PaperTable]]:
    """By the name of the file; a file's tables share one number."""
    return {name: list(build(study)) for name, build in _FILES.items()}


def _records(table: pd.DataFrame) -> list[SimpleNamespace]:
    rows = table.to_numpy(object).tolist()
    names = table.columns.tolist()
    return [SimpleNamespace(**dict(zip(names, row, strict=True))) for row in rows]


def _begun(source: pd.DataFrame, caption: str, *stub: str) -> PaperTable:
    reasons = [source.attrs.get("reason", ""), *source.get("reason", ())]
    return PaperTable(caption, stub, reason=next(filter(None, reasons), ""))


def _short(name: str) -> str:
    """The end of a long name, which tells it from its like."""
    return name if len(name) <= _LONGEST_NAME else "…" + name[1 - _LONGEST_NAME :]


def _station(study: Study) -> str:
    return _short(study.station) or "the station"


def _at(distance_deg: float) -> tuple[tuple[float], list[str]]:
    """The key and the name of a row."""
    return (round(distance_deg, 6),), [f"{round(distance_deg, 6):g}"]


def _decimals(study: Study) -> int:
    """Of a body wave's mean residual in s. A modern station needs one more than Båth did."""
    own = [row for row in _records(study.quadrants) if row.against == "curve"]
    precise = any(row.sigma_s < _PRECISE_S for row in own if row.quadrant == "all")
    return 2 if precise or study.fit.curves.step_deg < 1 else 1


def _direction(study: Study, name: str) -> int:
    return (*study.sectors.names, "all").index(name)


def _velocity(row: SimpleNamespace) -> str:
    error = number(row.standard_error_km_s, 2)
    return number(row.velocity_km_s, 2) + f" ± {error}" * bool(error)


def _times(study: Study) -> Iterator[PaperTable]:
    curves, decimals = study.fit.curves, _decimals(study)
    depth = f", for a focal depth of {curves.depth_km:g} km" * (not study.curves.empty)
    for source, label, caption in [
        (study.curves, "phase", f"Travel times at {_station(study)}{depth}."),
        (study.differences, "difference", "Continued: differences between the phases."),
    ]:
        table = _begun(source, caption, _DISTANCE)
        for row in _records(source.dropna(subset="time_s")):
            name = getattr(row, label)
            text = minutes_seconds(row.time_s, decimals - 1)
            text = f"{number(row.time_s / 60)}m" if has_surface_wave(name) else text
            table.add(*_at(row.distance_deg), "", {dash(name): text})
        if table.rows or label == "phase":
            yield table


def _comparison(study: Study) -> Iterator[PaperTable]:
    caption = (
        f"The travel times at {_station(study)} minus published ones, in s, for the focal depth"
        " given."
    )
    rows = _records(study.comparison)
    if any(row.against.startswith("gr19") for row in rows):
        caption += (
            " The Gutenberg–Richter (G–R) times are second-hand, and good to 1–2 s; (1) and (2)"
            " are their multiple phases."
        )
    table = _begun(study.comparison, caption, _DISTANCE)
    for row in rows:
        group = f"{row.phase} − {_short(reference_title(row.against, short=True))}"
        cells = {f"{row.against_depth_km:.0f} km": number(row.difference_s, 1, True)}
        table.add(*_at(row.distance_deg), group, cells)
    yield table


def _reflections(study: Study) -> Iterator[PaperTable]:
    caption = (
        f"Reflections at {_station(study)} against twice the direct wave, in s. A focus below the"
        " surface makes these negative."
    )
    table = _begun(study.reflections, caption, _DISTANCE)
    for row in _records(study.reflections):
        heading = f"2·{row.phase[0]}(Δ/2) − {row.phase}(Δ)"
        cells = {heading: number(row.twice_half_minus_reflected_s, 1, True)}
        table.add(*_at(row.distance_deg), "", cells)
    yield table


def _bands(study: Study) -> Iterator[PaperTable]:
    caption = (
        f"Residuals from the curves of {_station(study)} in s, by {study.sectors.noun} and"
        " distance. They are observed minus curve; Båth's ΔT has the opposite sign."
    )
    table = _begun(study.bands, caption, "Direction", _DISTANCE)
    decimals = _decimals(study)
    for row in _records(study.bands):
        places = 0 if has_surface_wave(row.quantity) else decimals
        low, high = (number(end, max(places - 1, 0), True) for end in (row.min_s, row.max_s))
        table.add(
            (_direction(study, row.quadrant), row.from_deg),
            [row.quadrant, f"{row.from_deg:g}–{row.to_deg:g}"],
            dash(row.quantity),
            {
                "n": str(row.n),
                "Mean": number(row.mean_s, places, True),
                "Range": f"{low} to {high}" * (row.n > 1),
            },
        )
    yield table


def _ratios(study: Study) -> Iterator[PaperTable]:
    caption = (
        f"Surface waves at {_station(study)}: the delay ΔT in minutes of each"
        f" {study.sectors.noun} against the base, and the change in velocity, Δc/c = −ΔT/T."
    )
    table = _begun(study.velocity_ratios, caption, _DISTANCE)
    for row in _records(study.velocity_ratios):
        cells = {
            "ΔT": number(row.delay_s / 60, 1, True),
            "Δc/c": number(row.velocity_change, 3, True),
        }
        table.add(*_at(row.distance_deg), f"{row.phase}, {row.quadrant} − {row.base}", cells)
    yield table


def _accuracy(study: Study) -> Iterator[PaperTable]:
    caption = (
        f"Accuracy of distances at {_station(study)}: the slope dΔ/dT, and the error dΔ in degrees"
        " that one σ of the interval makes."
    )
    table = _begun(study.distance_accuracy, caption, _DISTANCE)
    for row in _records(study.distance_accuracy):
        slope = {"°/s": number(row.slope_deg_s, 3)}
        if has_surface_wave(row.difference):
            slope = {"°/min": number(60 * row.slope_deg_s)}
        error = number(row.distance_error_deg, 1 if study.fit.curves.step_deg == 1 else 3)
        table.add(*_at(row.distance_deg), dash(row.difference), slope | {"dΔ": error})
    yield table


def _multiples(study: Study) -> Iterator[PaperTable]:
    source = study.multiples.sort_values("distance_deg", kind="stable")
    caption = f"Multiple onsets at {_station(study)}: the interval from the first, in s."
    if len(source) > _MOST_MULTIPLES:
        caption += f" These are the nearest {_MOST_MULTIPLES} of {len(source):,}."
    table = _begun(study.multiples, caption, "Event", "Latitude (°)", "Longitude (°)", _DISTANCE)
    table.groups[""] = {"δP": None, "δS": None}
    for row in _records(source.head(_MOST_MULTIPLES)):
        place = (number(row.event_latitude, 2), number(row.event_longitude, 2))
        stub = [_short(row.event_id), *place, number(row.distance_deg)]
        cells = {f"δ{row.phase}": number(row.interval_s)}
        table.add((row.distance_deg, row.event_id), stub, "", cells)
    yield table


def _scatter(study: Study) -> Iterator[PaperTable]:
    rows = [row for row in _records(study.quadrants) if row.n]
    order = list(dict.fromkeys(row.quantity for row in rows))
    reference, decimals = _short(study.reference_title), _decimals(study)
    for own, caption in [
        (
            True,
            f"Residuals from the curves of {_station(study)} in s: their root mean square σ, and"
            f" by {study.sectors.noun} their mean with its standard error for independent events.",
        ),
        (False, f"Continued: mean residuals against {reference}, in s."),
    ]:
        table = _begun(study.quadrants, caption, "Quantity")
        for row in (row for row in rows if (row.against == "curve") == own):
            places = 0 if has_surface_wave(row.quantity) else decimals
            error = number(row.standard_error_s, places)
            cells = {"Mean": number(row.mean_s, places, True) + f" ± {error}" * bool(error)}
            if own and row.quadrant == "all":
                cells = {"σ": number(row.sigma_s, places)}
            key = (order.index(row.quantity),)
            table.add(key, [dash(row.quantity)], row.quadrant, {"n": str(row.n)} | cells)
        if table.rows or own:
            yield table


def _velocities(study: Study) -> Iterator[PaperTable]:
    caption = (
        f"Velocity of the surface waves at {_station(study)} in km/s, with its standard error. For"
        " the robust method, n includes the false readings."
    )
    table = _begun(study.surface_waves, caption, "Wave", "Direction")
    table.groups = {name: {} for name in _METHODS.values()}
    rows = _records(study.surface_waves.dropna(subset="velocity_km_s"))
    for row in rows:
        key, stub = (row.phase, _direction(study, row.quadrant)), [row.phase, row.quadrant]
        table.add(key, stub, _METHODS[row.method], {"n": str(row.n), "Velocity": _velocity(row)})
    yield table


def _crust(study: Study) -> Iterator[PaperTable]:
    caption = (
        f"Velocity of the surface waves at {_station(study)} over continental and oceanic crust,"
        " in km/s, with its standard error."
    )
    table = _begun(study.crust_velocities, caption, "Wave", "Period (s)")
    for source in (study.crust_velocities, study.crust_dispersion):
        for row in _records(source.dropna(subset="velocity_km_s")):
            period = getattr(row, "period_s", 0)
            stub = [row.phase, number(period) if period else "all"]
            cells = {"n": str(row.n), row.crust.capitalize(): _velocity(row)}
            table.add((row.phase, period), stub, "", cells)
    yield table


def _shells(study: Study) -> Iterator[PaperTable]:
    caption = (
        f"Velocity of the surface waves along the paths to {_station(study)}, in km/s, with its"
        " standard error. Only the shells that are resolved are given."
    )
    table = _begun(study.shells, caption, "Wave", "Method", _DISTANCE)
    table.groups[""] = dict.fromkeys(study.sectors.names)
    table.reason = "no shell is resolved" if len(study.shells) else table.reason
    for row in (row for row in _records(study.shells) if row.resolved):
        key = (row.phase, row.method, row.from_deg, row.to_deg)
        stub = [row.phase, SHELL_METHODS[row.method], f"{row.from_deg:g}–{row.to_deg:g}"]
        table.add(key, stub, "", {row.quadrant: _velocity(row)})
    yield table


def _dispersion(study: Study) -> Iterator[PaperTable]:
    caption = f"Group velocity against period at {_station(study)}, with its standard error."
    table = _begun(study.dispersion, caption, "Wave", "Direction", "Period (s)")
    for row in _records(study.dispersion.dropna(subset="velocity_km_s")):
        key = (row.phase, _direction(study, row.quadrant), row.period_s)
        cells = {"n": str(row.n), "Velocity (km/s)": _velocity(row)}
        table.add(key, [row.phase, row.quadrant, number(row.period_s)], "", cells)
    yield table


_FILES: dict[str, Callable[[Study], Iterator[PaperTable]]] = {
    "table1-travel-times": _times,
    "table2-comparison": _comparison,
    "table3-reflections": _reflections,
    "table4-bands": _bands,
    "table5-velocity-ratios": _ratios,
    "table6-distance-accuracy": _accuracy,
    "table7-multiples": _multiples,
    "quadrants": _scatter,
    "surface-waves": _velocities,
    "crust-velocities": _crust,
    "shells": _shells,
    "dispersion": _dispersion,
}
