"""Working out cities and travel once for all the simulations of a process."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from seird.config.table_file import TableFile
from seird.errors import ParameterError
from seird.files.caching import cached, file_stamp
from seird.models.cities.parameters import CityParameters

F = TypeVar("F", bound=Callable[..., Any])


class _Question:
    """Parameters, equal to all others that agree in some keys."""

    def __init__(self, params: CityParameters, keys: tuple[str, ...]) -> None:
        self.params, self.values = params, [getattr(params, key) for key in keys]
        for key in ("cities", "migration_rates", "flows"):
            if key in keys and (source := getattr(params, key)) is not None:
                self.values.append(_version(source, key))

    def __hash__(self) -> int:
        return 0  # A matrix is slow to hash, but quick to compare with the very same list.

    def __eq__(self, other: Any) -> bool:
        return bool(self.values == other.values)


def _version(source: object, key: str) -> object:
    path = source.file if isinstance(source, TableFile) else source
    try:
        return file_stamp(path) if isinstance(path, Path) else None
    except OSError as error:
        raise ParameterError(key, str(error)) from None


def shared(*keys: str, size: int = 4) -> Callable[[F], F]:
    """Keep the last results of a function of the parameters, which reads only these keys."""

    def decorate(function: F) -> F:
        @cached(size)
        def answer(question: _Question, *arguments: Any) -> Any:
            return function(question.params, *arguments)

        @functools.wraps(function)
        def call(params: CityParameters, *arguments: Any) -> Any:
            return answer(_Question(params, keys), *arguments)

        return cast(F, call)

    return decorate
