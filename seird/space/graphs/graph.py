"""An undirected graph in compressed sparse rows."""

import functools
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from seird.errors import ConfigError, notice

MAX_NODES = 2**30
WEIGHT_RANGE = (1e-100, 1e100)
_WORTH_SCIPY = 100_000  # Edges. For fewer, importing it takes longer than it saves.
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


class TwoWeights(ConfigError):
    """The error for an edge that is given twice, with different weights."""

    def __init__(self, problem: str, ends: tuple[int, int]) -> None:
        super().__init__(problem, ends)
        self.problem, self.ends = problem, ends

    def __str__(self) -> str:
        return f"{self.problem}. Contacts are undirected: give it once"


@dataclass(frozen=True, eq=False)
class Graph:
    """An undirected contact graph, perhaps weighted, in compressed sparse rows.

    Node i's neighbours are `indices[indptr[i]:indptr[i + 1]]`, in ascending order.
    """

    labels: np.ndarray  # Integers, or any objects.
    indptr: np.ndarray
    indices: np.ndarray
    weights: np.ndarray  # Beside `indices`; empty if all are 1.

    @classmethod
    def from_edges(
        cls,
        labels: np.ndarray,
        one: np.ndarray,
        other: np.ndarray,
        weights: Any = None,
        name: str = "the graph",
    ) -> Self:
        """Build a graph from the two ends of each edge, given as positions among the labels.

        A repeated edge counts once, one of weight 0 is no edge, and loops are dropped with a
        notice.
        """
        size = len(labels)
        if not size:
            raise ConfigError("the graph has no nodes")
        if (loops := one == other).any():
            node, count = labels[one[loops][0]], int(loops.sum())
            noun = "self-loop" if count == 1 else "self-loops"
            notice(f"dropped {count} {noun} from {name}, as at `{node}`")
            one, other = one[~loops], other[~loops]
            weights = None if weights is None else weights[~loops]
        if (
            weights is not None
            and len(one) > _WORTH_SCIPY
            and _is_upper_triangle(one, other, weights)
        ):
            return cls(labels, *_mirrored(size, one, other, weights))
        keys = np.concatenate([one, other], dtype=np.int64)
        keys <<= 32
        keys[: len(one)] |= other
        keys[len(one) :] |= one
        if weights is None or np.all(weights == 1):
            keys.sort()
            keys, weights = keys[first_of_each(keys)], np.empty(0)
        else:
            keys, weights = _weighted_edges(labels, keys, weights)
        indptr = np.searchsorted(keys, np.arange(size + 1, dtype=np.int64) << 32)
        return cls(labels, indptr.astype(np.int64), keys.astype(np.int32), weights)

    def __len__(self) -> int:
        return len(self.labels)

    def rows(self) -> np.ndarray:
        """The node whose row each entry of `indices` is in."""
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.indptr))

    def all_weights(self) -> np.ndarray:
        """The weight of each entry of `indices`, even if all are 1."""
        return self.weights if len(self.weights) else np.ones(len(self.indices))

    @functools.cached_property
    def longest_row(self) -> int:
        """The most entries that any node has."""
        return int(np.diff(self.indptr).max())

    @functools.cached_property
    def degrees(self) -> np.ndarray:
        """The sum of the weights at each node."""
        degrees = np.diff(self.indptr).astype(float)
        if len(self.weights):
            degrees[:] = np.bincount(self.rows(), self.weights, len(self))
        degrees.flags.writeable = False
        return degrees

    def with_nodes(self, labels: np.ndarray) -> Self:
        """A graph of the same edges among these nodes, which must include its own."""
        if labels is self.labels or np.array_equal(labels, self.labels):
            return self
        places = positions(self.labels, labels)
        rows = self.rows()
        once = rows < self.indices
        return self.with_edges(once, labels, places[rows[once]], places[self.indices[once]])

    def with_edges(
        self, entries: np.ndarray, labels: np.ndarray, one: np.ndarray, other: np.ndarray
    ) -> Self:
        """A graph of the edges at these entries, which now join `one` and `other`."""
        weights = self.weights[entries] if len(self.weights) else None
        return self.from_edges(labels, one, other, weights)

    def neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        """`indptr` and `indices`, with each neighbour once."""
        return self.indptr, self.indices


def first_of_each(keys: np.ndarray) -> np.ndarray:
    """A mask of the sorted keys that differ from the one before."""
    first = np.ones(len(keys), bool)
    first[1:] = keys[1:] != keys[:-1]
    return first


def _is_upper_triangle(one: np.ndarray, other: np.ndarray, weights: np.ndarray) -> bool:
    """Whether each pair comes once and in order, with valid weights that are not all 1.

    Records whose repeats have been joined are like that.
    """
    rises = (one[1:] > one[:-1]) | ((one[1:] == one[:-1]) & (other[1:] > other[:-1]))
    usable = (weights >= WEIGHT_RANGE[0]) & (weights <= WEIGHT_RANGE[1])
    return bool((one < other).all() and rises.all() and usable.all() and (weights != 1).any())


def _mirrored(
    size: int, one: np.ndarray, other: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Add an upper triangle to its transpose. Sorting the edges would take four times as long."""
    import scipy.sparse

    starts = np.searchsorted(one, np.arange(size + 1, dtype=one.dtype))
    upper = scipy.sparse.csr_array((weights.astype(float, copy=False), other, starts), (size, size))
    both = upper + upper.T
    return both.indptr.astype(np.int64), both.indices.astype(np.int32, copy=False), both.data


def _weighted_edges(
    labels: np.ndarray, keys: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Sort the keys, check their weights, and drop repeats and zeros.

    Each edge has two keys, one in each half of `keys`, and one weight.
    """

    def edge(at: Any) -> str:
        return f"the edge between `{labels[keys[at] >> 32]}` and `{labels[keys[at] % 2**32]}`"

    order = np.argsort(keys)
    keys.sort()  # Quicker than following the order, and needs no copy.
    weights = weights.astype(float, copy=False).take(order, mode="wrap")
    del order
    first = first_of_each(keys)
    usable = (weights == 0) | ((weights >= WEIGHT_RANGE[0]) & (weights <= WEIGHT_RANGE[1]))
    if not usable.all():
        at = np.argmin(usable)
        raise ConfigError(
            f"{edge(at)} has the weight {weights[at]:g}. A weight is 0, or a positive number "
            f"from {WEIGHT_RANGE[0]:g} to {WEIGHT_RANGE[1]:g}"
        )
    if (clash := ~first[1:] & (weights[1:] != weights[:-1])).any():
        at = np.argmax(clash)
        problem = f"{edge(at)} is given with two weights, {weights[at]:g} and {weights[at + 1]:g}"
        raise TwoWeights(problem, divmod(int(keys[at]), 2**32))
    keep = first & (weights > 0)
    return (keys, weights) if keep.all() else (keys[keep], weights[keep])


def as_labels(nodes: Iterable[Any]) -> np.ndarray:
    """An array that holds the nodes as they are, even tuples."""
    return np.fromiter(nodes, object)


def read_labels(texts: Sequence[str]) -> np.ndarray:
    """Node labels from texts: integers if all are plain ones, else the texts, so `007` stays."""
    if all(map(_PLAIN_INTEGER.fullmatch, texts)):
        return np.fromiter(map(int, texts), np.int64, len(texts))
    return as_labels(texts)


def union_of_labels(labels: np.ndarray, more: np.ndarray) -> np.ndarray:
    """The labels of both: ascending if they are integers, else in order of first appearance."""
    if labels.dtype != object and more.dtype != object:
        return np.union1d(labels, more)
    return as_labels(dict.fromkeys(map(str, [*labels.tolist(), *more.tolist()])))


def positions(nodes: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Where each of the nodes stands among the labels, which must ascend if they are integers."""
    if nodes.dtype != object and labels.dtype != object:
        places = np.searchsorted(labels, nodes).clip(max=len(labels) - 1)
        places[labels[places] != nodes] = -1
    else:
        wanted, known = nodes.tolist(), labels.tolist()
        if nodes.dtype != labels.dtype:  # One file has only integers, the other has text too.
            wanted, known = list(map(str, wanted)), list(map(str, known))
        place_of = {label: place for place, label in enumerate(known)}
        places = np.array([place_of.get(node, -1) for node in wanted], np.int64)
    if (unknown := nodes[places < 0]).size:
        more = f" (and {len(unknown) - 1} more)" if len(unknown) > 1 else ""
        raise ConfigError(f"unknown node `{unknown[0]}`{more}: it is not in the first `G`")
    return places
