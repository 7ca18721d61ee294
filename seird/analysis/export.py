"""Exporting a dataset or a table for other programs, as CSV or NetCDF."""

import gzip
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import IO, TypeAlias

import numpy as np
import pandas as pd

from seird.analysis.csv_text import csv_texts
from seird.analysis.population import population_parts
from seird.analysis.run import Run
from seird.analysis.tidy import Part, as_frame
from seird.errors import ConfigError, notice
from seird.storage.format import swept_dim_name
from seird.storage.netcdf import netcdf_content
from seird.storage.snapshots import atomic_write

_AT_ONCE_BYTES = 2**27  # A larger dataset is read piece by piece.
_NETCDF = (".nc", ".nc4", ".netcdf")

Exported: TypeAlias = (
    str | pd.DataFrame
)  # The name of a run's dataset or table, or a table made from one.


def _parts(run: Run, name: Exported) -> Iterator[Part]:
    if not isinstance(name, str):
        return iter([name])
    built = iter(() if name in run or name in run._table_names else population_parts(run, name))
    first = next(built, None)
    return run._tidy_parts(name) if first is None else itertools.chain([first], built)


def mention_sums(run: Run) -> None:
    """Give a notice for each observed series whose values are moving sums."""
    if "observed" not in run:
        return
    observed = run["observed"]
    for at, period in enumerate(np.ravel(observed.attrs.get("summed_over", []))):
        own = observed.isel(series=at)
        if "span" in own.coords and own["span"].max() > own["span"].min():
            period = "steps that `span` gives in the table `forecast` or `observed`,"
        if period:
            notice(
                f"each value of `{own['series'].item()}` is the sum over the {period} up to its "
                "time. The rows overlap, so do not add them up"
            )


def write_csv(run: Run, name: Exported, target: IO[bytes] | gzip.GzipFile) -> None:
    """Write a dataset or a table as tidy CSV to an open file, part by part."""
    for text in csv_texts(_parts(run, name)):
        target.write(text.encode())


def _write_netcdf(run: Run, name: Exported, target: IO[bytes]) -> None:
    if isinstance(name, str) and name in run:
        array = run[name]
        if array.nbytes > _AT_ONCE_BYTES:
            array = array.chunk(
                dict.fromkeys(array.dims[: len(run.dims)], 1) | {array.dims[len(run.dims)]: "auto"}
            )
        dataset = array.rename(
            {dim: swept_dim_name(str(dim), [name]) for dim in array.dims}
        ).to_dataset()
    else:
        table = pd.concat(map(as_frame, _parts(run, name)), ignore_index=True).rename_axis("row")
        with_gaps = [column for column in table if isinstance(table[column].dtype, pd.Int64Dtype)]
        table = table.astype(dict.fromkeys(with_gaps, float))
        text = table.select_dtypes(exclude=["number", "bool", "datetime"]).columns
        dataset = table.assign(**{c: table[c].fillna("").astype(str) for c in text}).to_xarray()
    # A slash would start a group.
    dataset = dataset.rename({dim: dim.replace("/", "_") for dim in run.dims if "/" in dim})
    encoding = {key: {"zlib": True} for key, data in dataset.items() if data.dtype.kind in "biuf"}
    target.write(netcdf_content(dataset, encoding=encoding))


def export(run: Run, name: Exported, path: Path) -> None:
    """Write a dataset or a table to a new file, in the format that its suffix names."""
    if path.exists():
        raise ConfigError(f"{path} exists already. Name a new file")
    suffix = path.suffix.lower()
    if not path.name.lower().endswith((".csv", ".csv.gz", *_NETCDF)):
        raise ConfigError(f"{path}: name a file that ends in .csv, .csv.gz or .nc")
    with atomic_write(path) as file:
        if suffix in _NETCDF:
            _write_netcdf(run, name, file)
        elif suffix == ".gz":
            with gzip.GzipFile(path.name, "wb", compresslevel=3, fileobj=file) as packed:
                write_csv(run, name, packed)
        else:
            write_csv(run, name, file)
