"""Arithmetic on parameters: numbers, names, `+ - * / **` and brackets. It never runs as Python."""

import functools
import operator
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from seird.config.schema import duration_hint, read_number
from seird.errors import describe

MAX_LENGTH = 300
NAME = re.compile(r"[^\W\d]\w*")
_MAX_DEPTH = 30
_NUMBER = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?: ?%)?", re.ASCII)
_TOKEN = re.compile(rf"{_NUMBER.pattern}|{NAME.pattern}|\*\*|\S")
_SUMS = {"+": operator.add, "-": operator.sub}
_PRODUCTS = {"*": operator.mul, "/": operator.truediv}
_REMEDIES = {"^": "Write a power as `**`", ",": "Write decimals with a point"}
_ALLOWED = "Use numbers, parameters, `+ - * / **` and brackets"

# numpy's numbers, which give infinity or NaN where Python's raise an error or turn complex.
Values = Mapping[str, Any]
Term = Callable[[Values], Any]


class Formula(NamedTuple):
    names: tuple[str, ...]
    evaluate: Term


@functools.lru_cache(4096)
def parse(text: str) -> Formula:
    """Raises `ValueError` with the remedy."""
    if len(text) > MAX_LENGTH:
        raise ValueError(f"is longer than {MAX_LENGTH} characters. Shorten it")
    tokens = _TOKEN.findall(text)
    parser = _Parser(text, tokens[::-1])
    term = parser.sum()
    if parser.rest:
        raise parser.unexpected()
    return Formula(tuple(dict.fromkeys(filter(NAME.fullmatch, tokens))), term)


def _joined(operation: Callable[[Any, Any], Any], left: Term, right: Term) -> Term:
    return lambda values: operation(left(values), right(values))


class _Parser:
    """Recursive descent, with Python's precedence."""

    def __init__(self, text: str, rest: list[str]) -> None:
        self.text, self.rest, self.depth = text, rest, 0

    def take(self, *wanted: str) -> str | None:
        return self.rest.pop() if self.rest and self.rest[-1] in wanted else None

    def unexpected(self) -> ValueError:
        if not self.rest:
            return ValueError(f"{describe(self.text)} ends too early. Complete it")
        if hint := duration_hint(self.text):
            return ValueError(f"{describe(self.text)} has a unit{hint}")
        token = self.rest[-1]
        remedy = _REMEDIES.get(token, _ALLOWED)
        if NAME.fullmatch(token) or _NUMBER.fullmatch(token):
            remedy = "Put `*` or another operator before it"
        return ValueError(f"{describe(self.text)} has an unexpected {describe(token)}. {remedy}")

    def sum(self) -> Term:
        term = self.product()
        while sign := self.take(*_SUMS):
            term = _joined(_SUMS[sign], term, self.product())
        return term

    def product(self) -> Term:
        term = self.signed()
        while sign := self.take(*_PRODUCTS):
            term = _joined(_PRODUCTS[sign], term, self.signed())
        return term

    def signed(self) -> Term:
        self.depth += 1
        if self.depth > _MAX_DEPTH:
            raise ValueError(f"{describe(self.text)} is nested too deeply")
        if sign := self.take(*_SUMS):
            term = _joined(_SUMS[sign], lambda _: 0.0, self.signed())
        else:
            term = self.atom()
            term = _joined(operator.pow, term, self.signed()) if self.take("**") else term
        self.depth -= 1
        return term

    def atom(self) -> Term:
        if self.take("("):
            term = self.sum()
            if not self.take(")"):
                raise self.unexpected()
            return term
        if self.rest and _NUMBER.fullmatch(self.rest[-1]):
            number = np.float64(read_number(self.rest.pop()))
            return lambda _: number
        if self.rest and NAME.fullmatch(self.rest[-1]):
            return operator.itemgetter(self.rest.pop())
        raise self.unexpected()
