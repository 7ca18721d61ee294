"""The outline of a universe: all of its file but the values. Most of a sweep shares one."""

import functools
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.lib.format import descr_to_dtype, dtype_to_descr

from seird.storage.format import SMALL_BYTES, Header, Variable
from seird.storage.reader import plain
from seird.storage.writer import storable

_TABLE_CHUNK = 2048  # Rows.
_MOST_PER_TIME = 255
_MOST_IN_A_SERIES = 2**21


def is_series(variable: Variable, shape: tuple[int, ...]) -> bool:
    """Whether a dataset is a few curves or a few numbers, and no field or table of events."""
    at_once = shape[1:] if variable.dims[:1] in (("time",), ("step",)) else shape
    small = math.prod(at_once) <= _MOST_PER_TIME and math.prod(shape) <= _MOST_IN_A_SERIES
    return small and "table" not in variable.attrs


def scales_of(variable: Variable) -> tuple[str, ...]:
    """The coordinates that a dataset needs. A table's column needs only those that it indexes."""
    if "table" not in variable.attrs:
        return variable.dims
    return (variable.attrs["indexes"],) if "indexes" in variable.attrs else ()


def stored_dtype(dtype: np.dtype) -> np.dtype:
    """The type that a dataset has in the pack. Text is UTF-8 of a fixed width, to be compressed."""
    return np.dtype(f"S{dtype.itemsize}") if dtype.kind == "U" else dtype


def _plain_attrs(attrs: Mapping[str, Any]) -> dict[str, Any]:
    return {key: plain(storable(attrs[key])) for key in sorted(attrs)}


def _labels_to_json(labels: np.ndarray) -> dict[str, Any]:
    if (labels := storable(labels)).dtype.kind == "O":
        return {"texts": labels.tolist()}
    return {"dtype": dtype_to_descr(labels.dtype), "hex": labels.tobytes().hex()}


def _labels_from_json(labels: dict[str, Any]) -> np.ndarray:
    if "texts" in labels:
        return np.array(labels["texts"], str)
    return np.frombuffer(bytearray.fromhex(labels["hex"]), descr_to_dtype(labels["dtype"]))


@dataclass
class Outline(Header):
    """A header without values, or the rows of tables, which differ from universe to universe."""

    # The datasets that only the universe's own file has, with the table that each is a column of.
    left_out: dict[str, str | None] = field(default_factory=dict)

    def chunk_shape(self, name: str) -> tuple[int, ...]:
        if "table" in self.variables[name].attrs:
            return (_TABLE_CHUNK,)
        shape = self.shape(name)
        return super().chunk_shape(name) if shape and all(shape) else shape

    @functools.cached_property
    def small(self) -> dict[str, np.dtype]:
        """The stored types of the datasets that are so small that universes share a chunk."""
        types = {name: stored_dtype(each.dtype) for name, each in self.variables.items()}
        return {
            name: types[name]
            for name in sorted(types)
            if "table" not in self.variables[name].attrs
            and 0 < math.prod(self.shape(name)) * types[name].itemsize <= SMALL_BYTES
        }

    def form(self, name: str) -> dict[str, Any]:
        """All that universes must agree on for one array to hold their datasets of this name."""
        dims, dtype, attrs, _ = variable = self.variables[name]
        return {
            "dims": dims,
            "dtype": dtype_to_descr(dtype),
            "attrs": _plain_attrs(attrs),
            "coords": {dim: _labels_to_json(self.coords[dim]) for dim in scales_of(variable)},
            "compression": self.compression,
        }

    def to_json(self) -> str:
        """The same text for equal outlines."""
        content = {
            "model": self.model,
            "datasets": {name: self.form(name) for name in sorted(self.variables)},
            "left_out": dict(sorted(self.left_out.items())),
            "attrs": _plain_attrs(self.attrs),
            "root_attrs": _plain_attrs(self.root_attrs),
        }
        return json.dumps(content, default=str)

    @classmethod
    def from_json(cls, text: str) -> Self:
        """The inverse of `to_json`."""
        content = json.loads(text)
        forms = content.pop("datasets")
        outline = cls(**content)
        for name, form in forms.items():
            dtype = descr_to_dtype(form["dtype"])
            outline.variables[name] = Variable(tuple(form["dims"]), dtype, form["attrs"])
            outline.coords |= {dim: _labels_from_json(each) for dim, each in form["coords"].items()}
            outline.compression = form["compression"]
        return outline
