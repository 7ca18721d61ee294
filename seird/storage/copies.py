"""A finished universe's output once more, for another that has the same data."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from seird.storage.pack.records import Record, own_attrs_in, stamp_of
from seird.storage.stores import DATA_FILE, FolderStore, MemoryStore


def copy_universe(
    output: MemoryStore | Record,
    source: Path | None,
    target: Path | None,
    root_attrs: Mapping[str, Any],
) -> MemoryStore | Record:
    """What a store left, with other attributes. A file in the folder `source` goes to `target`."""
    if isinstance(output, MemoryStore):
        assert output.ending
        ending = dataclasses.replace(
            output.ending, root_attrs={**output.ending.root_attrs, **root_attrs}
        )
        return dataclasses.replace(output, ending=ending)
    if source and target:
        FolderStore(target).copy(source, root_attrs)
        output = output._replace(stamp=stamp_of(target / DATA_FILE))
    return output._replace(own_attrs=output.own_attrs | own_attrs_in(root_attrs))
