"""The object that `@rule` puts in a function's place."""

import functools
from collections.abc import Callable
from typing import Any, Literal

Inliner = Literal["LLVM", "numba", None]


class Rule:
    """A stand-in for numba's dispatcher, which it makes only when a kernel is compiled."""

    def __init__(self, function: Callable[..., Any], inliner: Inliner) -> None:
        self.function, self.inliner = function, inliner

    @functools.cached_property
    def _dispatcher(self) -> Any:
        from seird.kernels.compiler import rule_dispatcher

        return rule_dispatcher(self.function, self.inliner)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(self._dispatcher, name)
