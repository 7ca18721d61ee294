"""The tables `people` and `contacts`. No file holds them: the stored config builds them again."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from seird.analysis.description import settings_of
from seird.analysis.run import Run
from seird.errors import notice
from seird.models.capabilities import ListsPopulation
from seird.storage.format import swept_dim_name
from seird.version import __version__

TABLES = ("people", "contacts")
_ROWS_AT_ONCE = 1_000_000


def population_parts(run: Run, name: str) -> Iterator[pd.DataFrame]:
    """The table `people` or `contacts` in parts of bounded size. None if the model lacks it.

    A sweep gives each population once, as the model answers with the same table for the same one.
    """
    tables: dict[int, tuple[dict[str, Any], dict[str, np.ndarray]]] = {}
    for universe in run.universes if name in TABLES else ():
        settings = settings_of(universe._file) if universe._file.is_whole() else None
        if settings and issubclass(settings.model.cls, ListsPopulation):
            table = settings.model.cls.tabulate_population(settings.params, name)
            tables.setdefault(id(table), (universe.coords, table))
    now = {"seird": __version__, "numpy": np.__version__}
    for package, version in now.items() if tables else ():
        if (then := run.versions.get(package)) != version:
            notice(f"`{name}` is built anew, and may differ from what {package} {then} generated")
    places = [place for place, _ in tables.values()]
    dims = [dim for dim in run.dims if any(place[dim] != places[0][dim] for place in places)]
    for place, table in tables.values():
        columns = {swept_dim_name(dim, table): place[dim] for dim in dims}
        for start in range(0, len(next(iter(table.values()))) or 1, _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            yield pd.DataFrame(columns | {key: _cells(each[rows]) for key, each in table.items()})


def _cells(column: np.ndarray) -> Any:
    if isinstance(column, np.ma.MaskedArray):
        return pd.arrays.IntegerArray(column.filled(0).astype(np.int64), np.ma.getmaskarray(column))
    return column
