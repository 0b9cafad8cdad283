"""Which station a code means. Readings, lists, terms and options all match by this one rule.

Case and a last full stop do not count. Networks must agree where both sides name one.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stationtt.errors import InputError

_PART = r"\.[\w?-]{0,3}"  # a location or a channel
_WITHOUT_NETWORK = re.compile(rf"(\w{{2,8}})\.(?:--|\d\d)?{_PART}", re.ASCII)
_WITH_NETWORK = re.compile(rf"(\w{{0,2}})\.(\w{{2,8}})(?:{_PART}){{0,2}}", re.ASCII)


class StationKey(NamedTuple):
    network: str
    code: str


def split_code(text: str) -> tuple[str, str]:
    """The network and the code in a SEED identifier. Other text is all code.

    >>> [split_code(text) for text in ("IU.KONO.00.BHZ", "KONO.--.BHZ", "Upps.")]
    [('IU', 'KONO'), ('', 'KONO'), ('', 'Upps.')]
    """
    if found := _WITHOUT_NETWORK.fullmatch(text):
        return "", found[1]
    found = _WITH_NETWORK.fullmatch(text)
    return (found[1], found[2]) if found else ("", text)


@lru_cache(maxsize=2**15)  # each step of reading asks for a bulletin's codes again
def station_key(text: str, network: str = "") -> StationKey:
    own, code = split_code(text.strip())
    return StationKey((own or network).strip().casefold(), code.casefold().rstrip("."))


def full_name(text: str, network: str) -> str:
    """As in ``IU.KONO``."""
    own, code = split_code(text)
    return f"{own or network}.{code}" if own or network else code


class Stations:
    """The different stations of a table with ``station`` and perhaps ``network``.

    Rows without a network belong to the network of their code, if it has only one.

    >>> found = Stations(pd.DataFrame({"station": ["AA", "AA", "BB"], "network": ["X", "Y", "X"]}))
    >>> found.names, found.matching("aa"), found.matching("y.AA"), found.matching("Y.BB")
    (['X.AA', 'Y.AA', 'BB'], [0, 1], [1], [])
    """

    def __init__(self, table: pd.DataFrame) -> None:
        spelling, spellings = _spellings(table)
        keys = [station_key(*each) for each in spellings]
        networks: dict[str, set[str]] = defaultdict(set)
        for key in keys:
            networks[key.code] |= {key.network} - {""}
        keys = [
            key._replace(network=min(networks[key.code])) if len(networks[key.code]) == 1 else key
            for key in keys
        ]
        written = dict(zip(reversed(keys), reversed(spellings), strict=True))
        numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        self.keys: list[StationKey] = list(numbers)
        #: Each row's place in ``keys`` and ``names``.
        self.number: NDArray = np.array([numbers[key] for key in keys], np.int32)[spelling]
        #: The code as it is written; with its network only where that tells two stations apart.
        self.names: list[str] = [
            full_name(*written[key]) if len(networks[key.code]) > 1 else written[key][0]
            for key in numbers
        ]
        self._by_code: dict[str, list[int]] = {}
        for key, number in numbers.items():
            self._by_code.setdefault(key.code, []).append(number)

    def column(self) -> pd.api.extensions.ExtensionArray:
        """Each row's name."""
        return pd.array(self.names, dtype="str").take(self.number)

    def matching(self, text: str, network: str = "") -> list[int]:
        """The stations that a code may mean."""
        key = station_key(text, network)
        same_code = self._by_code.get(key.code, [])
        if not key.network:
            return same_code
        return [n for n in same_code if self.keys[n].network == key.network] or [
            n for n in same_code if len(same_code) == 1 and not self.keys[n].network
        ]

    def find(self, text: str, place: str, network: str = "") -> int:
        """The one station that a code means, or −1. ``place`` says where the code stands."""
        found = self.matching(text, network)
        if len(found) > 1:
            if bare := [n for n in found if not self.keys[n].network]:
                return bare[0]
            names = [self.names[n] for n in found]
            raise InputError(
                f"{place}: {text} may be {' or '.join(names)}. Add its network, as in {names[0]}."
            )
        return found[0] if found else -1

    def rows_of(self, codes: Iterable[str], place: str) -> NDArray[np.bool_]:
        return np.isin(self.number, [self.find(code, place) for code in codes])


def _spellings(table: pd.DataFrame) -> tuple[NDArray, list[tuple[str, str]]]:
    """Each row's place among the different pairs of code and network."""
    code, codes = pd.factorize(table["station"])
    if "network" not in table or not (table["network"] != "").any():
        return code, [(text, "") for text in codes.tolist()]
    network, networks = pd.factorize(table["network"])
    pair, pairs = pd.factorize(code * len(networks) + network)
    code, network = np.divmod(pairs, len(networks))
    return pair, list(zip(codes[code].tolist(), networks[network].tolist(), strict=True))
