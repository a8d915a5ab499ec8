"""Numbers as people write them: either decimal mark, with or without thousands separators."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

_SHAPES = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[ '{other}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_PLAIN = str.maketrans("\u2212\u2013\u2019\u066b", "--'.")


@lru_cache(maxsize=4096)
def readings(text: str) -> Mapping[str, float]:
    """What the text is worth under each decimal mark that can explain it.

    >>> readings("1.234"), readings("1 234,5"), readings("1.2.3")
    ({'.': 1.234, ',': 1234.0}, {',': 1234.5}, {})
    """
    text = unicodedata.normalize("NFKC", text).translate(_PLAIN)
    return {
        mark: float(re.sub(f"[ '{other}]", "", text).replace(mark, "."))
        for mark, other in (".,", ",.")
        if _SHAPES[mark].fullmatch(text)
    }
