"""Read a field a few frames at a time, so that memory does not grow with the run."""

from collections.abc import Iterator

import xarray as xr

BLOCK_CELLS = 2**20


def blocks(field: xr.DataArray) -> Iterator[xr.DataArray]:
    """A field in successive stretches of time, each loaded, of about `BLOCK_CELLS` values."""
    length = max(1, BLOCK_CELLS * field.sizes["time"] // field.size)
    for start in range(0, field.sizes["time"], length):
        yield field.isel(time=slice(start, start + length)).compute()
