"""Writing the pack from the spool.

Each dataset gains a first dimension, along the universes. Those that all universes have in the
same form lie at the root. The others lie in parts: a group for each set of universes that share
some.
"""

import dataclasses
import functools
import json
import re
from collections import defaultdict
from collections.abc import Container, Iterator
from typing import IO

import h5py
import numpy as np

from seird.storage.folder import Manifest
from seird.storage.format import FORMAT_VERSION, SCALE_NAMES, Header, Variable, swept_dim_name
from seird.storage.frames import decode, encode
from seird.storage.pack.blocks import BLOCK_ROWS, Block
from seird.storage.pack.outline import Outline, scales_of, stored_dtype
from seird.storage.pack.records import OWN_ATTRS
from seird.storage.pack.spool import Spool
from seird.storage.writer import ErrorDeferringFile, lay_out, storable

INDEX = "_index"  # The group that says what lies where, and holds each universe's own attributes.
_ROOT = "/"
_CONFIGS_AT_ONCE = 64


@dataclasses.dataclass
class _Part(Header):
    """One group of the pack."""

    chunks: dict[str, tuple[int, ...]] = dataclasses.field(default_factory=dict)

    def chunk_shape(self, name: str) -> tuple[int, ...]:
        return self.chunks[name]


class _Index:
    """The columns with a row for each universe in the spool, and the outlines that they name."""

    def __init__(self, spool: Spool) -> None:
        self.columns: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(spool), np.int64))
        self.columns["still_infected"] = np.zeros(len(spool))
        self.config_size = 1
        numbers: dict[str, int] = {}
        blocks = spool.blocks(with_chunks=False)
        records = (each for block in blocks for each in enumerate(block.records, block.position))
        for row, (position, record) in enumerate(records):
            attrs = OWN_ATTRS | record.own_attrs
            self.config_size = max(self.config_size, len(attrs.pop("config").encode()))
            number = numbers.setdefault(record.outline, len(numbers))
            size, time = record.stamp
            own = {"position": position, "outline": number, "file_size": size, "file_time": time}
            for name, value in (own | attrs | record.rows).items():
                self.columns[name][row] = value
        self.texts = list(numbers)
        self.outlines = [Outline.from_json(text) for text in numbers]

    def parts(self) -> Iterator[tuple[str, tuple[int, ...], list[str]]]:
        """Each group's name, the numbers of the outlines that share it, and its datasets."""
        having = defaultdict(list)
        for number, outline in enumerate(self.outlines):
            for name in outline.variables:
                having[name, json.dumps(outline.form(name))].append(number)
        names: dict[tuple[int, ...], list[str]] = {tuple(range(len(self.outlines))): []}
        for (name, _), numbers in having.items():
            names.setdefault(tuple(numbers), []).append(name)
        for at, each in enumerate(names.items()):
            yield f"part_{at}" if at else _ROOT, *each


def _free_name(name: str, taken: Container[str]) -> str:
    name = re.sub(r"[\s/]", "_", name)  # A slash would start a group, and a space a name.
    while name in taken:
        name = swept_dim_name(name, taken)
    return name


def _swept_values(manifest: Manifest, positions: np.ndarray) -> dict[str, np.ndarray]:
    """The value of each swept dimension, coupled sweep and prior in each universe."""
    dims = manifest.dimensions
    shape = [len(labels) for labels in dims.values()]
    places = dict(zip(dims, np.unravel_index(positions, shape) if dims else (), strict=True))
    along = {dim: (dim, labels) for dim, labels in dims.items()} | manifest.coupled
    return {name: np.array(labels)[places[dim]] for name, (dim, labels) in along.items()}


def _part(
    outline: Outline, names: list[str], columns: dict[str, np.ndarray], swept: dict[str, np.ndarray]
) -> _Part:
    """The group with these datasets, for the universes that the columns are of."""
    part = _Part(compression=outline.compression)
    taken = {*outline.variables, *outline.coords, *SCALE_NAMES.values(), INDEX}
    taken.add(along := _free_name("universe", taken))
    part.coords[along] = columns["position"]
    for name in names:
        dims, dtype, attrs, _ = variable = outline.variables[name]
        part.variables[name] = Variable((along, *dims), stored_dtype(dtype), attrs)
        depth = min(BLOCK_ROWS, len(columns["position"])) if name in outline.small else 1
        part.chunks[name] = (depth, *outline.chunk_shape(name))
        if "table" in attrs:
            rows = columns[dims[0]]
            part.coords[dims[0]] = np.arange(rows.max())
            part.variables[f"{dims[0]}s"] = Variable((along,), rows.dtype, {}, rows)
        part.coords |= {dim: outline.coords[dim] for dim in scales_of(variable)}
    labels: list[str] = []
    for name, values in swept.items():
        labels.append(name := _free_name(name, {*taken, *labels}))
        part.variables[name] = Variable((along,), values.dtype, {}, values)
    part.attrs = {"coordinates": " ".join(labels)} if labels else {}
    return part


def _lay_out_parts(file: h5py.File, index: _Index, manifest: Manifest) -> list[dict[str, str]]:
    """Make the empty datasets. For each outline, give the group that each of its own lies in."""
    groups: list[dict[str, str]] = [{} for _ in index.outlines]
    swept = _swept_values(manifest, index.columns["position"])
    for group, numbers, names in index.parts():
        rows = np.isin(index.columns["outline"], numbers)
        own = ({key: each[rows] for key, each in table.items()} for table in (index.columns, swept))
        part = _part(index.outlines[numbers[0]], names, *own)
        lay_out(file.require_group(group), part, part)
        for number in numbers:
            groups[number] |= dict.fromkeys(names, group)
    return groups


def _write_index(file: h5py.File, index: _Index, groups: list[dict[str, str]]) -> h5py.Dataset:
    """Write all but the configs, and give the dataset for those."""
    size = len(index.columns["position"])
    part = _Part(compression=1, chunks={"config": (min(size, _CONFIGS_AT_ONCE),)})
    part.coords = {"row": np.arange(size), "number": np.arange(len(groups))}
    for name, values in index.columns.items():
        part.variables[name] = Variable(("row",), values.dtype, {}, values)
    for name, texts in (("outlines", index.texts), ("groups", [*map(json.dumps, groups)])):
        part.variables[name] = Variable(("number",), np.dtype(object), {}, np.array(texts, object))
    lay_out(group := file.create_group(INDEX), part, part)
    # The shuffle filter, which all else has, would tear the texts apart.
    options = {"chunks": part.chunks["config"], "compression": "gzip", "compression_opts": 1}
    configs = group.create_dataset("config", (size,), f"S{index.config_size}", **options)
    configs.dims[0].attach_scale(group["row"])
    return configs


class _SharedChunks:
    """Fills a small dataset row by row. A block that has a chunk's rows goes in as it is."""

    def __init__(self, dataset: h5py.Dataset, name: str) -> None:
        self._dataset, self._name, self._length = dataset, name, len(dataset)
        self._depth, self._level = dataset.chunks[0], dataset.compression_opts or 0
        self._rows: list[tuple[Block, int]] = []
        self._start, self._corner = 0, (0,) * (dataset.ndim - 1)

    def add(self, block: Block, at: int) -> None:
        """Take the next row: that of one of a block's universes."""
        self._rows.append((block, at))
        if (size := len(self._rows)) == self._depth or self._start + size == self._length:
            fits = at + 1 == len(block.records) == size == self._depth
            offset = (self._start, *self._corner)
            self._dataset.id.write_direct_chunk(
                offset, block.shared[self._name] if fits else self._cut_anew()
            )
            self._rows, self._start = [], self._start + size

    def _cut_anew(self) -> bytes:
        chunk = np.zeros(self._dataset.chunks, self._dataset.dtype)
        for row, (block, at) in enumerate(self._rows):
            if not (row and at):
                shape = len(block.records), *chunk.shape[1:]
                values = decode(block.shared[self._name], chunk.dtype, shape, self._level)
            chunk[row] = values[at]
        return encode(chunk, self._level)


def _write_records(
    file: h5py.File, spool: Spool, groups: dict[str, dict[str, str]], configs: h5py.Dataset
) -> None:
    """Universe by universe, so that the file does not depend on how they fell into blocks."""
    dataset = functools.cache(lambda group, name: file[group][name].id)
    shared = functools.cache(lambda group, name: _SharedChunks(file[group][name], name))
    filled: dict[str, int] = defaultdict(int)  # The rows of each group so far.
    texts, written = [], 0
    for block in spool.blocks():
        own = groups[block.records[0].outline]
        small, own_groups = [shared(own[name], name) for name in block.shared], set(own.values())
        for at, record in enumerate(block.records):
            for name, offset, data in record.chunks:
                dataset(own[name], name).write_direct_chunk((filled[own[name]], *offset), data)
            for chunks in small:
                chunks.add(block, at)
            for group in own_groups:
                filled[group] += 1
            texts.append(record.own_attrs["config"].encode())
            if len(texts) == _CONFIGS_AT_ONCE or written + len(texts) == len(spool):
                configs[written : written + len(texts)] = np.array(texts, configs.dtype)
                texts, written = [], written + len(texts)


def write_pack(target: IO[bytes], spool: Spool, manifest: Manifest) -> None:
    """Write the pack of a spool that holds at least one record."""
    index, guarded = _Index(spool), ErrorDeferringFile(target)
    with h5py.File(guarded, "w") as file:
        attrs = {"format_version": FORMAT_VERSION, "model": manifest.model}
        starts = {outline.root_attrs.get("start_date") for outline in index.outlines}
        attrs |= {"start_date": starts.pop()} if len(starts) == 1 and all(starts) else {}
        for key, value in (attrs | {"pack_of": manifest.identity()}).items():
            file.attrs[key] = storable(value)
        groups = _lay_out_parts(file, index, manifest)
        configs = _write_index(file, index, groups)
        _write_records(file, spool, dict(zip(index.texts, groups, strict=True)), configs)
    guarded.raise_failure()
