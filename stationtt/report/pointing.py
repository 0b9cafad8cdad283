"""What the page says of a reading that is pointed at."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from stationtt.report.figures import Image

_TEXTS = ("station", "event_id", "phase", "region", "reason", "source_file")


def pointing_data(
    readings: pd.DataFrame | None, images: Mapping[str, "Image"], residuals: Mapping[str, str]
) -> dict[str, Any] | None:
    """The points of each figure, and by column the readings that they stand for.

    A text that many readings share is kept once, so that the page stays small.
    """
    marked = {name: image for name, image in images.items() if len(image.rows)}
    if readings is None or not marked:
        return None
    rows = np.unique(np.concatenate([image.rows for image in marked.values()]))

    def column(name: str) -> pd.Series:
        return readings[name].iloc[rows] if name in readings else pd.Series(np.nan, rows)

    times = pd.to_datetime(column("arrival_time"))
    return {
        "figures": {
            name: [*image.points.T.tolist(), np.searchsorted(rows, image.rows).tolist()]
            for name, image in marked.items()
        },
        "time": _times(times),
        "origin": _times(pd.to_datetime(column("origin_time")).where(times.isna().to_numpy())),
        "line": _numbers(column("source_line"), 0),
        "distance": _numbers(column("distance_deg"), 2),
        "residuals": [[words, _numbers(column(name), 2)] for name, words in residuals.items()],
        **{name: _shared(column(name)) for name in _TEXTS},
    }


def _times(times: pd.Series) -> list[str]:
    texts = np.datetime_as_string(times.to_numpy("datetime64[ms]")).tolist()
    return ["" if text == "NaT" else text.rstrip("0").rstrip(".") for text in texts]


def _numbers(values: pd.Series, places: int) -> list[float | None]:
    rounded = values.to_numpy(float, na_value=np.nan).round(places)
    return [
        (value if places else int(value)) if known else None
        for value, known in zip(rounded.tolist(), np.isfinite(rounded).tolist(), strict=True)
    ]


def _shared(texts: pd.Series) -> list[list[Any]]:
    """The distinct texts, and each reading's place among them unless all have the first."""
    codes, distinct = pd.factorize(texts.astype("str").fillna(""))
    return [distinct.tolist(), codes.tolist() if len(distinct) > 1 else []]
