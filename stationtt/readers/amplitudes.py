"""What Ms needs beside an amplitude: its component, and whether a magnitude is an Ms."""

import re

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stationtt.readers.tabular.cells import empty_text, map_text

#: Not Ms_BB, nor the IDC's Ms1 or Beijing's Ms7, which are other scales.
MS_TYPE = re.compile(r"ms(?:[_(]?20\)?|[zh])?", re.IGNORECASE)
_WORDS = {
    word: code
    for code, words in {
        "Z": "V UD VERT VERTICAL",
        "N": "NS NORTH NORTHSOUTH",
        "E": "EW EAST EASTWEST",
        "H": "H HOR HORIZONTAL",
    }.items()
    for word in words.split()
}


def component_code(text: str) -> str:
    """Z; N, E, 1 or 2; H for both horizontals combined; empty if it is not known.

    >>> [component_code(text) for text in ("BHZ", "N-S", "vertical", "IU.KONO.00.LH1", "???", "BH")]
    ['Z', 'N', 'Z', '1', '', '']
    """
    text = text.upper()
    if text.count(".") == 3:  # a SEED id, whose channel stands last or before the location
        text = max(text.split(".")[2:], key=len)
    word = re.sub(r"[\W_]", "", text)
    return _WORDS.get(word) or (word[-1] if re.fullmatch(r"[A-Z]{0,2}[ZNE12]", word) else "")


def components(channels: pd.Series, amplitude_nm: ArrayLike) -> pd.Series:
    """The column ``component``, which is empty where there is no amplitude."""
    measured = np.isfinite(np.asarray(amplitude_nm, float))
    if not measured.any():
        return empty_text(len(channels))
    return map_text(channels.where(measured, ""), component_code)


def is_ms(types: pd.Series) -> np.ndarray:
    return types.isin(
        [each for each in types.unique() if MS_TYPE.fullmatch(each.strip())]
    ).to_numpy()
