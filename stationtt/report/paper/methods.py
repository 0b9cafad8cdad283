"""A paragraph of methods. It tells, and cites, only what this run did."""

from collections.abc import Callable, Iterator

from stationtt.earth.crust import CRUST_CITATION
from stationtt.earth.references import named_reference, reference_title
from stationtt.earth.tables.historical import BATH_CITATION
from stationtt.earth.traveltimes import TravelTimes
from stationtt.readers.isc_service import CITATION as ISC_CITATION
from stationtt.report.paper.latex import escaped
from stationtt.report.paper.works import Work
from stationtt.report.station.plotted import has_directions
from stationtt.report.wording import counted, listed
from stationtt.station.fit.discordance import BODY_WAVE_FLOOR_S, SURFACE_WAVE_FLOOR_S
from stationtt.station.fit.fitting import DISCORDANT
from stationtt.station.samples import SURFACE_WAVE_LIMIT_DEG
from stationtt.station.study import Study
from stationtt.station.surface.great_circles import FARTHEST_DEG
from stationtt.version import __version__

_REGIONS = (
    "Young, J. B., Presgrave, B. W., Aichele, H., Wiens, D. A. and Flinn, E. A. (1996). The"
    " Flinn–Engdahl regionalisation scheme: the 1995 revision. Physics of the Earth and Planetary"
    " Interiors, 96, 223–297."
)
_ELLIPTICITY = (
    "Dziewonski, A. M. and Gilbert, F. (1976). The effect of small, aspherical perturbations on"
    " travel times and a re-examination of the corrections for ellipticity. Geophysical Journal of"
    " the Royal Astronomical Society, 44, 7–17."
)
_NETWORK = (
    "Cleary, J. and Hales, A. L. (1966). An analysis of the travel times of P waves to North"
    " American stations, in the distance range 32° to 100°. Bulletin of the Seismological Society"
    " of America, 56 (2), 467–489."
)
_PRAGUE = (
    "Vaněk, J., Zátopek, A., Kárník, V., Kondorskaya, N. V., Riznichenko, Y. V., Savarensky, E. F.,"
    " Solov'ev, S. L. and Shebalin, N. V. (1962). Standardization of magnitude scales. Bulletin of"
    " the Academy of Sciences of the USSR, Geophysics Series, 2, 108–111."
)


class Methods:
    """The paragraph as plain text or as LaTeX, and the ``works`` that it cites."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._works: dict[str, Work] = {}
        self.text = self._worded(str, lambda work: f" ({work.short})")
        self.latex = self._worded(escaped, lambda work: rf"~\citep{{{work.key}}}")
        self.works = sorted(self._works.values(), key=lambda work: work.key)

    def _worded(self, text: Callable[[str], str], cite: Callable[[Work], str]) -> str:
        words, told = "", set()
        for topic in _TOPICS:
            for piece in topic(self._study):
                if isinstance(piece, str):
                    words += text(piece)
                elif piece and piece.key not in told:
                    told.add(piece.key)
                    self._works[piece.key] = piece
                    words += cite(piece)
        return words


#: Words, each sentence with its leading space, and the works to cite between them.
Pieces = Iterator[str | Work | None]


def _named(reference: TravelTimes) -> Pieces:
    work, title = Work.cited_as(reference.citation), reference_title(reference.name)
    yield title if work else f"the times of “{title}”"
    yield work


def _material(study: Study) -> Pieces:
    options, used = study.settings.options, int((study.fit.reasons == "").sum())
    if study.simulated:
        yield "The readings are simulated, not observed, and say nothing about the real Earth. "
    yield f"We analyzed {counted(len(study.input), 'reading')} at {study.station or 'one station'}"
    yield f" with stationtt {__version__}, by the method of Båth's study of Uppsala"
    yield Work.cited_as(BATH_CITATION)
    yield "."
    if any(source["format"] == "ISC arrivals" for source in study.provenance.sources):
        address = ISC_CITATION.rpartition(" ")[2]
        yield f" Readings come from the International Seismological Centre's Bulletin, {address}."
    limits = [f"no deeper than {options.max_depth_km:g} km (an unknown depth counting as 33 km)"]
    if (options.min_distance_deg, options.max_distance_deg) != (0, 180):
        limits.append(f"at {options.min_distance_deg:g}° to {options.max_distance_deg:g}°")
    years = {"from": options.from_year, "up to": options.to_year}
    if span := " ".join(f"{word} {year}" for word, year in years.items() if year is not None):
        limits.append(span)
    yield f" We took the events {listed(limits)}, and the earliest reading of each phase"
    if study.settings.qualities:
        yield f" of quality {' or '.join(study.settings.qualities)}"
    yield "."
    for note in study.provenance.notes:
        if note.startswith("Clock corrections"):
            yield f" {note}"
    if options.repair:
        repaired = counted(int((study.readings["repair"] != "").sum()), "reading")
        yield f" Slips of whole minutes or hours, and misnamed phases, were repaired in {repaired}."
    if options.keep_discordant:
        yield " No reading was rejected for its residual."
    elif not study.curves.empty:
        wild = sum(n for why, n in study.left_out.items() if why.startswith(DISCORDANT))
        yield (
            f" We rejected {counted(wild, 'reading')} as discordant, by a limit of 3.5 σ from the"
            f" station's curve (more in a small sample, and at least {BODY_WAVE_FLOOR_S:g} s, or"
            f" {SURFACE_WAVE_FLOOR_S:g} s for a surface wave)."
        )
    events = counted(len(study.event_rows), "event")
    yield f" The travel-time statistics rest on {counted(used, 'reading')} of {events}."
    yield " Residuals are observed minus predicted times, against "
    yield from _named(study.reference)
    if options.corrections:
        yield ", corrected for the station's elevation and for ellipticity"
        yield Work.cited_as(_ELLIPTICITY)
    yield "."


def _network(study: Study) -> Pieces:
    if not (network := study.network):
        return
    sites = counted(network.sites, "other site")
    yield " The errors of the origins were first solved for jointly with station terms"
    yield Work.cited_as(_NETWORK)
    yield f", from {counted(network.readings, 'reading')} at {sites}, and removed; events that"
    yield " these do not control were left out. The datum is that P at those sites is on time, on"
    yield " average, against "
    yield from _named(network.model)
    if network.corrections:
        yield " with corrections for elevation and ellipticity"
        yield Work.cited_as(_ELLIPTICITY)
    yield "."


def _curves(study: Study) -> Pieces:
    curves = study.fit.curves
    guides = {each.name: each for p, each in curves.guides.items() if p in curves.stretches}
    if guides:
        yield f" The station's own body-wave curves, for a depth of {curves.depth_km:g} km, are "
        for index, guide in enumerate(guides.values()):
            yield " or " * bool(index)
            yield from _named(guide)
        yield " plus a smooth departure (a Gaussian process), fitted by generalized least squares."
    if lines := [phase for phase in curves.lines if phase in curves.stretches]:
        yield f" Times of {listed(lines)} were fitted by straight lines to"
        yield f" {SURFACE_WAVE_LIMIT_DEG:g}°."
    pairs = set(zip(study.comparison["against"], study.comparison["phase"], strict=True))
    compared = [each for each in study.compared if any(each.name == name for name, _ in pairs)]
    for index, reference in enumerate(compared):
        last = index == len(compared) - 1
        yield " The curves were compared with " if not index else " and " if last else ", "
        yield from _named(reference)
        yield "." * last
    if ("jb", "L") in pairs:
        yield " The published times of L are Stoneley's"
        yield Work.cited_as(named_reference("stoneley").citation)
        yield "."


def _directions(study: Study) -> Pieces:
    sectors, tests = study.sectors, study.quadrant_tests
    edges = listed(f"{edge:g}°" for edge in sectors.edges_deg)
    if len(sectors) > 1:
        yield f" Back-azimuths were divided at {edges} into {counted(len(sectors), sectors.noun)}"
        if tests["p_value"].notna().any():
            yield ", which were compared by an analysis of variance within bands of distance"
        yield "."
    if study.quadrant_differences["difference_s"].notna().any():
        yield " The difference between two of them was fitted with a broken line in distance"
        if study.quadrant_differences["low_s"].notna().any():
            yield ", and its 95% interval widened by Bonferroni's bound for the number of pairs"
        yield "."
    if study.quadrants["clustered_low_s"].notna().any():
        yield " Clustered errors come from a jackknife over Flinn–Engdahl regions"
        yield Work.cited_as(_REGIONS)
        yield "."
    if (study.station_terms["harmonics"] > 0).any():
        yield " Station terms are a constant and up to two harmonics of the back-azimuth."
    if study.contrast:
        yield (
            f" We compared {listed(f'“{label}”' for label in study.contrast.labels)} within the"
            " cells of distance and direction that both share."
        )


def _phases(study: Study) -> Pieces:
    if len(study.phases):
        yield " Residuals of every body wave were averaged by class of focal depth"
        if (study.phases["against"] != study.reference.name).any():
            yield "; where the reference lacks a phase, they are against "
            yield from _named(named_reference("ak135"))
        yield "."


def _depth_and_clock(study: Study) -> Pieces:
    if study.depth["depth_km"].notna().any():
        yield " The apparent focal depth follows from the lead over the surface-focus times of "
        yield from _named(named_reference("jb"))
        yield "."
    if not study.clock.attrs.get("reason"):
        yield " Steps and drifts of the clock were sought in the residuals of the first arrivals."


def _surface_waves(study: Study) -> Pieces:
    methods = set(study.surface_waves.dropna(subset="velocity_km_s")["method"])
    ways = {
        "path": "as path averages",
        "bath": "by Båth's comparison of the directions",
        "robust": f"from a mixture model of true and false readings to {FARTHEST_DEG:g}°",
    }
    if used := [words for method, words in ways.items() if method in methods]:
        yield f" Surface-wave velocities were found {listed(used)}."
    if study.shells["velocity_km_s"].notna().any():
        width = study.settings.options.shell_deg
        yield f" Velocities along the path were found in shells of {width:g}° or more."
    if has_directions(study) or study.surface_waves["ocean_fraction"].notna().any():
        yield " Each path's share of oceanic crust is that of CRUST1.0"
        yield Work.cited_as(CRUST_CITATION)
        split = study.crust_velocities["velocity_km_s"].notna().any()
        yield ", and a regression of slowness on it parts continent from ocean" * bool(split) + "."


def _magnitudes(study: Study) -> Pieces:
    if len(study.magnitudes):
        yield " Surface-wave magnitudes follow the Prague formula"
        yield Work.cited_as(_PRAGUE)
        yield "."


_TOPICS = (
    *(_material, _network, _curves, _directions, _phases),
    *(_depth_and_clock, _surface_waves, _magnitudes),
)
