"""Names for files, resources and columns."""

import hashlib
import re
from collections.abc import Callable

_PLAIN = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)$)[a-z0-9][a-z0-9-]{0,59}", re.I | re.A)


def safe_name(text: str, case: Callable[[str], str] = str.lower) -> str:
    """A name that differs for each text even where case is ignored.

    Plain text in the usual ``case`` stays as it is.

    >>> safe_name("ev-12"), safe_name("UPP", str.upper), safe_name("../a")[:2]
    ('ev-12', 'UPP', 'a_')
    """
    if _PLAIN.fullmatch(text) and text == case(text):
        return text
    digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]
    return f"{re.sub('[^A-Za-z0-9]+', '-', text).strip('-')[:40] or 'unnamed'}_{digest}"


def letters_of(index: int) -> str:
    """
    >>> letters_of(0), letters_of(25), letters_of(26)
    ('A', 'Z', 'AA')
    """
    return (letters_of(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
