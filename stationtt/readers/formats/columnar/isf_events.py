"""The structure of an ISF or GSE2.0 bulletin: its blocks, its events and their prime origins."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stationtt.readers.amplitudes import is_ms
from stationtt.readers.formats.accounting import ONLY_CENTROID, PAST_CENTROID, first_of_each
from stationtt.readers.formats.columnar.fixed_width import DIGITS, Fields, Lines
from stationtt.readers.tabular.cells import Mask, Problems
from stationtt.readers.tabular.measurements import out_of_range
from stationtt.readers.tabular.times import instants
from stationtt.readings import ORIGIN

_OTHER, _EVENT, _ORIGINS, _GSE_ORIGINS, _MAGNITUDES = range(5)
PHASES, GSE_PHASES, ARRIVALS, PHASE_DETAILS = range(5, 9)
_HEADERS = {
    r"event(?:\s.*)?": _EVENT,
    r"date +time +err.*": _ORIGINS,
    r"date +time +latitude.*": _GSE_ORIGINS,
    r"magnitude\b.*": _MAGNITUDES,
    r"sta +dist +evaz +phase +date.*": GSE_PHASES,
    r"sta +dist.*": PHASES,
    r"net +sta +dist.*": ARRIVALS,
    r"net +chan.*": PHASE_DETAILS,
    r"stop\s*|data_type.*|begin +(?:ims|gse|isf).*|year +volume.*|effects +loc.*"
    r"|net +sta.*|sta +chan.*|```.*": _OTHER,
}
_HEADER = re.compile(
    " *+(?:" + "|".join(f"(?P<k{kind}>{pattern})" for pattern, kind in _HEADERS.items()) + ")", re.I
)
_HEADER_STARTS = [
    case(start)
    for start in ("even", "date", " dat", "  da", "   d", "magn", "sta ", "net ", "stop", "data",
                  "begi", "year", "effe", "```")
    for case in (str.lower, str.upper, str.title)
]  # fmt: skip
_PART_OF_ORIGIN = re.compile(r"\d/\d|\d:\d|\d\.\d{3}")
_ORIGIN_COLUMNS = {"event_latitude": (36, 44), "event_longitude": (45, 54), "depth_km": (71, 76)}
_GSE_ORIGIN_COLUMNS = {
    "event_latitude": (25, 33), "event_longitude": (34, 43), "depth_km": (47, 52)
}  # fmt: skip
_GSE_MAGNITUDES = (71, 82, 93)  # each is a type of two letters, and a value
_MAGNITUDE_RANKS = {"mw": 0, "mww": 0, "mwc": 0, "ms": 1, "mb": 2}
_NO_PRIME = "have several origins and none marked prime; the last of each is used"


class Bulletin:
    """The lines of some whole events, each assigned to its block and its event."""

    def __init__(self, text: bytes, first_line: int) -> None:
        self.lines = lines = Lines(text)
        self.first_line = first_line
        rows = np.flatnonzero(lines.begin_with(*_HEADER_STARTS))
        matches = [_HEADER.fullmatch(lines.text(row)) for row in rows.tolist()]
        self.headers = rows[[found is not None for found in matches]]
        kinds = np.array([int(str(found.lastgroup)[1:]) for found in matches if found], np.int8)
        self.kinds = kinds

        is_header = np.zeros(len(lines), bool)
        is_header[self.headers] = True
        self.block = np.append(_OTHER, kinds)[np.cumsum(is_header)]
        self.data = ~is_header & ~lines.begin_with(" (", "(") & ~lines.blank()
        self.data &= ~lines.begin_with(".   ")  # some agencies close a GSE2.0 event with a point
        self._classify_lines()
        self._number_events()

    def _classify_lines(self) -> None:
        """Lines are also known by their shape, so a damaged header loses nothing."""
        lines, block = self.lines, self.block
        dated = lines.have("/", 4, 7)
        #: The layout of each line that is a reading, and 0 for the others.
        self.layout = np.select(
            [
                ~self.data | (dated & (block != ARRIVALS)),
                block == ARRIVALS,
                lines.have(":", 30, 33),
                lines.have("/", 35, 38) & lines.have(":", 44),
                np.isin(block, (PHASES, GSE_PHASES)),
            ],
            [0, ARRIVALS, PHASES, GSE_PHASES, block],
        )
        rest = self.data & (self.layout == 0)
        self._is_origin = rest & dated & lines.have(":", 13)
        among_origins = rest & ~self._is_origin & np.isin(block, (_ORIGINS, _GSE_ORIGINS))
        for row in np.flatnonzero(among_origins).tolist():  # damaged, or a region's name
            self._is_origin[row] = bool(_PART_OF_ORIGIN.search(lines.text(row)))
        headless = (block == _ORIGINS) & lines.have(".", 8)
        self._is_magnitude = rest & ~self._is_origin & ((block == _MAGNITUDES) | headless)

    def _number_events(self) -> None:
        kinds, is_reading = self.kinds, self.layout > 0
        opens = np.zeros(len(self.lines), bool)
        self._named = self.headers[kinds == _EVENT]
        opens[self._named] = True
        # An origin straight after readings begins an event whose own line is lost.
        marks = np.flatnonzero(opens | self._is_origin | is_reading)
        opens[marks[1:][self._is_origin[marks[1:]] & is_reading[marks[:-1]]]] = True
        origins = np.flatnonzero(self._is_origin)
        unnamed = np.isin(kinds, (_ORIGINS, _GSE_ORIGINS)) & (np.append(0, kinds[:-1]) != _EVENT)
        following = np.searchsorted(origins, self.headers[unnamed])
        opens[origins[following[following < len(origins)]]] = True
        if not len(self._named) and not is_reading.any():  # a list of origins
            opens[origins] = True
        self.event = np.cumsum(opens)
        self.count = int(opens.sum()) + 1

    def ends_with_stop(self) -> bool:
        last = self.lines.text(self.headers[-1]) if len(self.headers) else ""
        return last.upper().startswith("STOP")

    def events(self) -> pd.DataFrame:
        """Id, prime origin and magnitude by event number.

        ``dated_by`` dates the readings, even where the origin is not to be used. ``listed`` is
        false for what only looks like an event: a title, or the lines before the first.
        """
        ids = [""] * self.count
        for row in self._named.tolist():
            ids[self.event[row]] = "".join(self.lines.text(row).split()[1:2])
        origins = np.flatnonzero(self._is_origin)
        # Writers who give the origin time to the millisecond may push on the rest of the line.
        shifted = Fields(self.lines, origins, 45).among(DIGITS, 22, 44)
        origin_ids = Fields(self.lines, origins, 139, shifted).text(128, 139)
        best, remarks = self._choose(origins, origin_ids)
        rows, event = origins[best], self.event[origins[best]]
        is_gse = (self.block[rows] == _GSE_ORIGINS) | self.lines.have(".", 28, 38)[rows]

        table = self._origins(rows, shifted[best], is_gse).assign(remark=remarks)
        table["dated_by"] = table["origin_time"]
        table.loc[remarks == ONLY_CENTROID, ORIGIN] = np.nan
        table = table.set_axis(event).reindex(range(self.count))
        table = table.fillna({"problem": "", "remark": ""})
        table["event_id"] = pd.array(ids, dtype="str")
        table["listed"] = table.index.isin(event) | table["event_id"].str.contains(r"\d")
        prime_ids = np.full(self.count, None, object)
        prime_ids[event] = origin_ids.to_numpy()[best]
        table["magnitude"], table["catalogue_ms"] = self._magnitudes(prime_ids, rows[is_gse])
        return table

    def _choose(self, origins: NDArray, ids: pd.Series) -> tuple[NDArray, NDArray]:
        """The position in ``origins`` of each event's hypocentre, and the remark on it."""
        rows = np.flatnonzero(self.lines.begin_with(" (#", "(#"))
        comments = Fields(self.lines, rows, 40).text(0, 40).str.upper().str.strip(" ()")
        event, above = self.event[origins], np.searchsorted(origins, rows) - 1
        follows = (above >= 0) & (np.append(event, -1)[above] == self.event[rows])

        def marked(keyword: str) -> Mask:
            found = np.zeros(len(origins), bool)
            found[above[follows & comments.str.startswith(keyword).to_numpy()]] = True
            return found

        referring = comments.str.startswith("#ORIGID").to_numpy()
        names = comments[referring].str.removeprefix("#ORIGID").str.strip().tolist()
        wanted = set(zip(self.event[rows[referring]].tolist(), names, strict=True))
        keys = zip(event.tolist(), ids.str.upper().tolist(), strict=True)
        rank = 2 * marked("#PRIME") + np.array([key in wanted for key in keys], int)
        centroid = marked("#CENTROID")
        best = first_of_each(event, centroid, -rank, -origins)
        several = np.bincount(event[~centroid], minlength=self.count)[event[best]] > 1
        conditions = [
            centroid[best],
            centroid[first_of_each(event, -rank, -origins)],
            several & (rank[best] == 0),
        ]
        return best, np.select(conditions, [ONLY_CENTROID, PAST_CENTROID, _NO_PRIME], "")

    def _origins(self, rows: NDArray, shifted: Mask, is_gse: Mask) -> pd.DataFrame:
        fields, problems = Fields(self.lines, rows, 24), Problems(len(rows))
        fields.bytes[~fields.among(DIGITS, 22), 22] = ord(" ")  # the flag of a fixed time
        day, (second, precision, _) = fields.date(0), fields.clock(11, 23)
        time = instants(day, second)
        problems.add(np.isnat(time), "its time {} is not valid", fields.text(0, 23))
        columns = {"origin_time": time, "time_precision_s": precision}
        columns |= {name: np.full(len(rows), np.nan) for name in _ORIGIN_COLUMNS}
        for chosen, spans in ((~is_gse, _ORIGIN_COLUMNS), (is_gse, _GSE_ORIGIN_COLUMNS)):
            these = np.flatnonzero(chosen)
            fields, own = Fields(self.lines, rows[these], 77, shifted[these]), Problems(len(these))
            for name, span in spans.items():
                columns[name][these] = fields.checked(name, span, own)
            # Else a line that is out of place could lose a sign, and still give numbers.
            gaps = [start - 1 for start, _ in spans.values()]
            own.add(fields.among("-.", gaps[0]) | fields.among("-.", gaps[1]), "it is misaligned")
            for index, message in own.messages.items():
                problems.messages.setdefault(int(these[index]), message)
        for index, message in problems.messages.items():
            problems.messages[index] = (
                f"the origin, line {rows[index] + self.first_line}: {message}"
            )
        return pd.DataFrame(columns | {"problem": problems.column().array})

    def _magnitudes(self, prime_ids: NDArray, gse_origins: NDArray) -> NDArray:
        """The magnitude of each event, and its Ms.

        The first is Mw, else MS, else mb, else any; the prime origin's own before another agency's.
        The Ms is never another agency's, since a mixture of them would look like a change of gain.
        """
        rows = np.flatnonzero(self._is_magnitude)
        fields, gse = Fields(self.lines, rows, 41), Fields(self.lines, gse_origins, 100)
        kinds = [fields.text(0, 5), *(gse.text(at, at + 2) for at in _GSE_MAGNITUDES)]
        values = [fields.number(6, 10), *(gse.number(at + 2, at + 6) for at in _GSE_MAGNITUDES)]
        value = np.concatenate([each for each, _ in values])
        rank = pd.concat(kinds).str.lower().map(_MAGNITUDE_RANKS).fillna(3).to_numpy(float)
        event = self.event[np.concatenate([rows, np.tile(gse_origins, len(_GSE_MAGNITUDES))])]
        foreign, named = np.zeros((2, len(event)), bool)
        ids = fields.text(30, 41).to_numpy()
        foreign[: len(rows)], named[: len(rows)] = ids != prime_ids[self.event[rows]], ids != ""
        best = first_of_each(event, np.isnan(value), foreign, rank)
        magnitudes = np.full((2, self.count), np.nan)
        magnitudes[0, event[best]] = value[best]
        ms = np.where(is_ms(pd.concat(kinds)) & ~(foreign & named), value, np.nan)
        ms[: len(rows)][fields.among("<>", 5)] = np.nan  # only a bound
        best = first_of_each(event, np.isnan(ms), foreign)
        magnitudes[1, event[best]] = ms[best]
        return np.where(out_of_range("magnitude", magnitudes), np.nan, magnitudes)
