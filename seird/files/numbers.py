"""Numbers as spreadsheets write them: decimal commas, marks between thousands, percentages."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from seird.errors import describe

_EXPONENT = r"(?:[eE][-+]?\d+)?"
_PLAIN = re.compile(rf"[-+]?(?=[.,]?\d)\d*(?P<decimal>[.,])?\d*{_EXPONENT}", re.ASCII)
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(?P<group>[., '’])(?:\d{2,3}(?P=group))*\d{3}"
    r"(?:(?!(?P=group))(?P<decimal>[.,])\d*)?",
    re.ASCII,
)
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d|\d{1,4}([./])\d\d?\1\d{2,4}(?![.\d])|\d\d?:\d\d(:\d\d)?(?![:\w])"
)
_OTHER_MARK = {".": ",", ",": "."}


def _bare(text: str) -> str:
    return text.replace("−", "-").removesuffix("%").rstrip()


def is_number(text: str) -> bool:
    """Whether a cell is a number in any of the notations."""
    return bool(_PLAIN.fullmatch(_bare(text)) or _GROUPED.fullmatch(_bare(text)))


def is_date(text: str) -> bool:
    """Whether a cell begins with a date or a time of day."""
    return bool(_DATE.match(text))


def decimal_marks(texts: Iterable[str]) -> frozenset[str]:
    """The decimal marks that these cells prove to be in use. `1,234` proves nothing."""
    marks = set()
    for text in map(_bare, texts):
        plain, grouped = _PLAIN.fullmatch(text), _GROUPED.fullmatch(text)
        if plain and not grouped:
            marks.add(plain["decimal"])
        elif grouped and not plain:
            marks.add(grouped["decimal"] or _OTHER_MARK.get(grouped["group"]))
    return frozenset(mark for mark in marks if mark)


@dataclass(frozen=True)
class Notation:
    """What is known of how a table writes numbers."""

    proven: frozenset[str]
    semicolons: bool  # They are the delimiter where a point may stand between thousands.

    @property
    def decimal_mark(self) -> str | None:
        if len(self.proven) == 1:
            return next(iter(self.proven))
        return None if self.proven or self.semicolons else "."

    def read(self, text: str, whole: bool = False) -> float:
        """The finite number in a cell, or a `ValueError` with the remedy."""
        bare = _bare(text)
        plain, grouped = _PLAIN.fullmatch(bare), _GROUPED.fullmatch(bare)
        if not plain and not grouped:
            raise ValueError(f"needs a number, not {describe(text or None)}")
        if grouped and (not plain or self._means_thousands(bare, grouped["group"], whole)):
            bare = bare.replace(grouped["group"], "")
        number = float(bare.replace(",", ".")) / (100 if text.endswith("%") else 1)
        if not math.isfinite(number):
            raise ValueError(f"needs a finite number, not {describe(text)}")
        if whole and not number.is_integer():
            raise ValueError(f"needs a whole number, not {describe(text)}")
        return number

    def read_plain(self, joined: bytes, whole: bool) -> np.ndarray | None:
        """Many cells at once, if none of them needs a closer look."""
        if not joined.translate(None, b"\x000123456789") and b"\0\0" not in b"\0%b\0" % joined:
            counts = np.fromstring(joined.replace(b"\0", b" "), np.int64, sep=" ")
            if counts.max() < 2**53:
                return counts
        mark = b"" if whole else (self.decimal_mark or "").encode()
        if joined.translate(None, b"\x000123456789+-" + (mark + b"eE" if mark else b"")):
            return None
        try:
            numbers = list(map(float, joined.replace(b",", b".").split(b"\0")))
        except ValueError:
            return None
        return np.array(numbers) if math.isfinite(sum(numbers)) else None

    def _means_thousands(self, text: str, mark: str, whole: bool) -> bool:
        if whole and self.proven == {_OTHER_MARK[mark]}:
            return True
        if not whole and self.decimal_mark == mark:
            return False
        thousands, fraction = text.replace(mark, ""), text.replace(mark, ".").rstrip("0")
        fraction += "0" if len(fraction) == len(text) else ""
        raise ValueError(
            f"`{text}` can be read in two ways. Write `{thousands}` if `{mark}` stands between "
            f"thousands, or `{fraction.rstrip('.')}` if it is the decimal mark"
        )
