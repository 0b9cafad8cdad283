"""Reads QuakeML 1.2 and QuakeML-RT as a stream, so that only a few events are held as XML."""

import re
from collections.abc import Iterator
from itertools import count
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

import numpy as np
from numpy.typing import NDArray

from stationtt.output.quakeml import EVENT_ROOT
from stationtt.readers.formats.quakeml.model import Amplitude, Event, Magnitude, Origin, Pick
from stationtt.readers.formats.xml_document import well_formed, xml_blocks
from stationtt.readers.tabular.text import TextFile

_FEED_BYTES = 2**16
_ANSS = "{http://anss.org/xmlns/catalog/0.1}"
_NORDIC_WEIGHT = "{https://seis.geus.net/software/seisan/node239.html}nordic_pick_weight"
_NOTHING = Element("nothing")
# The name comes first, since a pattern that begins with a word is found quickly.
_OPENING = {
    name: re.compile(rb"%b(?<=[<:]%b)(?:\s++\w|(?<=<%b)\s*+[/>])" % ((name.encode(),) * 3))
    for name in ("event", "pick")
}


class Document:
    """Gives its events once. The counts are complete after that."""

    def __init__(self, file: TextFile) -> None:
        self._file = file
        self._numbers = count()
        #: The line of each ``event`` and ``pick`` tag, found in the text without the parser.
        self._lines: dict[str, list[NDArray]] = {name: [np.zeros(0, int)] for name in _OPENING}
        #: Origins of QuakeML-RT that no event refers to.
        self.stray_origins = 0

    def lines(self, tag: str) -> NDArray:
        return np.concatenate(self._lines[tag])

    def events(self) -> Iterator[Event]:
        # In QuakeML-RT, origins and picks stand beside the events, which refer to them.
        loose, waiting = Event(listed=False), []
        for element in self._elements():
            space = element.tag[: element.tag.find("}") + 1]
            if element.tag != space + "event":
                self._add(loose, [element], space)
                continue
            event = self._event(element, space)
            tags = (space + "originReference", space + "magnitudeReference")
            references = [(each.text or "").strip() for tag in tags for each in element.iter(tag)]
            if references or (event.preferred_origin and not event.origins) or _lacks_picks(event):
                references += [event.preferred_origin, event.preferred_magnitude]
                waiting.append((event, list(dict.fromkeys(references))))
            else:
                yield event
        yield from self._joined(waiting, loose)

    def _elements(self) -> Iterator[Element]:
        """The children of ``eventParameters``. The tree is built in C, and pruned as it grows."""
        builder = TreeBuilder()
        top = builder.start("document", {})
        parser = XMLParser(target=builder)
        idle = 0
        with well_formed(self._file):
            for block in self._counted_blocks():
                start = 0
                while start < len(block):
                    # The parser scans an unfinished token again at each feed.
                    size = max(_FEED_BYTES, idle)
                    parser.feed(block[start : start + size])
                    finished = _prune(top, keep=1)
                    start, idle = start + size, 0 if finished else idle + size
                    yield from finished
            parser.close()
        yield from _prune(top, keep=0)

    def _counted_blocks(self) -> Iterator[bytes]:
        rest, line = b"", 1
        for block in xml_blocks(self._file):
            text = rest + block
            end = text.rfind(b"<", max(len(text) - 1000, 0))  # a tag may go on in the next block
            text, rest = (text, b"") if end < 0 else (text[:end], text[end:])
            breaks = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n"))
            for name, pattern in _OPENING.items():
                starts = [found.start() for found in pattern.finditer(text)]
                self._lines[name].append(line + np.searchsorted(breaks, starts))
            line += len(breaks)
            yield block

    def _event(self, element: Element, space: str) -> Event:
        def text(*path: str) -> str:
            found = element
            for name in path:
                found = _child(found, space + name)
            return found.text or ""

        stated = element.get(_ANSS + "eventid", "")
        event = Event(
            uri=element.get("publicID", "").strip(),
            stated_id=stated and element.get(_ANSS + "eventsource", "") + stated,
            kind=text("type").strip(),
            preferred_origin=text("preferredOriginID").strip(),
            preferred_magnitude=text("preferredMagnitudeID").strip(),
            description=text("description", "text"),
            comment=text("comment", "text"),
        )
        self._add(event, list(element), space)
        return event

    def _add(self, event: Event, elements: list[Element], space: str) -> None:
        kinds: dict[str, list[Element]] = {}
        for element in elements:
            kinds.setdefault(element.tag, []).append(element)
        picks = kinds.get(space + "pick", [])
        event.picks += _picks(picks, space, self._numbers)
        event.origins += [_origin(each, space) for each in kinds.get(space + "origin", ())]
        event.amplitudes += _amplitudes(kinds.get(space + "amplitude", []), space)
        for each in kinds.get(space + "magnitude", ()):
            status = each.findtext(space + "evaluationStatus", "").strip()
            value = _child(each, space + "mag").findtext(space + "value", "")
            name, kind = each.get("publicID", "").strip(), each.findtext(space + "type", "").strip()
            event.magnitudes.append(Magnitude(name, value, status, kind))
        for each in kinds.get(space + "focalMechanism", ()):
            event.centroids |= {
                (x.text or "").strip() for x in each.iter(space + "derivedOriginID")
            }
        if event.uri.startswith(EVENT_ROOT):
            event.pick_comments = {
                pick.get("publicID", ""): [text.text or "" for text in pick.iter(space + "text")]
                for pick in picks
            }

    def _joined(self, waiting: list[tuple[Event, list[str]]], loose: Event) -> Iterator[Event]:
        origins = {each.id: each for each in loose.origins}
        magnitudes = {each.id: each for each in loose.magnitudes}
        picks = {each[0]: each for each in loose.picks}
        amplitudes: dict[str, list[tuple[str, Amplitude]]] = {}
        for each in loose.amplitudes:
            amplitudes.setdefault(each[0], []).append(each)
        taken, referred = set(), set()
        for event, references in waiting:
            referred.update(references)
            event.origins += [origins[name] for name in references if name in origins]
            event.magnitudes += [magnitudes[name] for name in references if name in magnitudes]
            event.centroids = event.centroids or loose.centroids
            wanted = dict.fromkeys(name for origin in event.origins for name in origin.arrivals)
            for name in filter(picks.__contains__, wanted):
                event.picks.append(picks[name])
                event.amplitudes += amplitudes.get(name, ())
                taken.add(picks[name])
            yield event
        self.stray_origins = len(origins.keys() - referred)
        if rest := [each for each in loose.picks if each not in taken]:
            measured = [each for pick in rest for each in amplitudes.pop(pick[0], ())]
            yield Event(picks=rest, amplitudes=measured, listed=False)


def _lacks_picks(event: Event) -> bool:
    return not event.picks and any(origin.arrivals for origin in event.origins)


def _prune(top: Element, keep: int) -> list[Element]:
    """Take out the elements that are complete: all but the ``keep`` last."""
    root = top[0] if len(top) else _NOTHING
    holder = top if root.tag.endswith("eventParameters") else root
    finished = []
    for number, parameters in enumerate(holder, 1):
        if parameters.tag.endswith("eventParameters"):
            end = max(len(parameters) - keep * (number == len(holder)), 0)
            finished += parameters[:end]
            del parameters[:end]
    del holder[:-1]
    return finished


def _child(element: Element, tag: str) -> Element:
    found = element.find(tag)
    return _NOTHING if found is None else found


def _picks(elements: list[Element], space: str, numbers: Iterator[int]) -> Iterator[Pick]:
    names = ("waveformID", "phaseHint", "time", "value", "onset", "polarity", "evaluationStatus",
             "evaluationMode")  # fmt: skip
    waveform, hint, time, value, onset, polarity, status, mode = (space + name for name in names)
    for pick in elements:
        stream, text = _child(pick, waveform), pick.findtext
        yield (
            pick.get("publicID", "").strip(),
            stream.get("networkCode", ""),
            stream.get("stationCode", ""),
            text(hint, ""),
            _child(pick, time).findtext(value, ""),
            text(onset, ""),
            text(polarity, ""),
            text(status, ""),
            text(mode, ""),
            text(_NORDIC_WEIGHT, ""),
            stream.get("channelCode", ""),
            next(numbers),
        )


def _origin(element: Element, space: str) -> Origin:
    names = ("pickID", "phase", "distance", "azimuth", "timeWeight")
    pick, phase, distance, azimuth, weight = (space + name for name in names)
    arrivals = {}
    for arrival in element.findall(space + "arrival"):
        text = arrival.findtext
        values = (text(phase, ""), text(distance, ""), text(azimuth, ""), text(weight, ""), True)
        arrivals[text(pick, "").strip()] = values
    time, latitude, longitude, depth = (
        _child(element, space + name).findtext(space + "value", "").strip()
        for name in ("time", "latitude", "longitude", "depth")
    )
    kind, status, mode = (
        element.findtext(space + name, "").strip().lower()
        for name in ("type", "evaluationStatus", "evaluationMode")
    )
    name = element.get("publicID", "").strip()
    return Origin(name, time, latitude, longitude, depth, kind, status, mode, arrivals)


def _amplitudes(elements: list[Element], space: str) -> Iterator[tuple[str, Amplitude]]:
    names = ("pickID", "genericAmplitude", "unit", "period", "value", "evaluationStatus")
    pick, size, unit, period, value, status = (space + name for name in names)
    for each in elements:
        if each.findtext(status, "").strip() != "rejected":
            yield (
                each.findtext(pick, "").strip(),
                (
                    _child(each, size).findtext(value, ""),
                    each.findtext(unit, "").strip(),
                    _child(each, period).findtext(value, ""),
                ),
            )
