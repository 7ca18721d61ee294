"""Contacts as a file lists them, perhaps repeated or directed, and how they become a graph."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from seird import machine
from seird.errors import ConfigError, notice
from seird.space.graphs.graph import MAX_NODES, Graph, TwoWeights, first_of_each, read_labels
from seird.space.graphs.graph_file import Repeats

BYTES_PER_NODE = 200
HOW_TO_JOIN = "with `repeats`, as in `{file: …, repeats: sum}`; `mean`, `max` and `once` work too"


@dataclass(frozen=True)
class Links:
    """The contacts of a file as it lists them, before repeats and directions are joined."""

    labels: np.ndarray
    one: np.ndarray  # Positions among the labels.
    other: np.ndarray
    weights: np.ndarray | None = None
    directed: bool = False
    timed: bool = False  # Each is a record of one meeting.
    lines: np.ndarray | None = None
    other_remedy: str = ""  # For a pair with two weights, if the weights were a guess.

    @classmethod
    def between(
        cls, texts: list[str], one: np.ndarray, other: np.ndarray, weights: np.ndarray | None = None
    ) -> Self:
        """Make links between nodes whose labels are still text.

        The nodes ascend if all labels are plain integers, else they keep their order.
        """
        labels = read_labels(texts)
        if labels.dtype == object:
            return cls(labels, one, other, weights)
        labels, ranks = np.unique(labels, return_inverse=True)
        ranks = ranks.astype(np.int32)
        return cls(labels, ranks[one], ranks[other], weights)

    def graph(self, repeats: Repeats | None, name: str) -> Graph:
        """Build the undirected graph. `repeats` says how to join the links of one pair."""
        if self.timed:
            repeats = repeats or "sum"
        if self.directed and not repeats:
            raise ConfigError(
                "the graph is directed, but contacts go both ways. "
                f"Say how to join the two directions {HOW_TO_JOIN}"
            )
        links = self._joined(repeats, name) if repeats else self
        try:
            return Graph.from_edges(links.labels, links.one, links.other, links.weights, name)
        except TwoWeights as clash:
            raise ConfigError(
                f"{clash.problem}{self._first_clash_at(*clash.ends)}. "
                f"Say how to join them {HOW_TO_JOIN}{self.other_remedy}"
            ) from None

    def _joined(self, repeats: Repeats, name: str) -> "Links":
        """One link for each pair."""
        pairs = np.minimum(self.one, self.other, dtype=np.int64) << 32
        pairs |= np.maximum(self.one, self.other)
        weights = self.weights
        if weights is None:
            pairs.sort()
        else:
            order = _stable_order(pairs)
            pairs, weights = pairs[order], weights[order]
        starts = np.flatnonzero(first_of_each(pairs))
        counts = np.diff(starts, append=len(pairs))
        if weights is None:
            weights = counts.astype(float) if repeats == "sum" else None
        elif len(weights) and weights.min() >= 0:
            weights = _join_weights(weights, starts, counts, repeats, name)
        else:
            return self  # To be refused for its weights, which a sum might hide.
        pairs = pairs[starts]
        return Links(self.labels, (pairs >> 32).astype(np.int32), pairs.astype(np.int32), weights)

    def _first_clash_at(self, one: int, other: int) -> str:
        if self.lines is None or self.weights is None:
            return ""
        rows = np.flatnonzero(
            np.isin(self.one, (one, other)) & (self.one + self.other == one + other)
        )
        second = rows[np.argmax(self.weights[rows] != self.weights[rows[0]])]
        return f" (lines {self.lines[rows[0]]} and {self.lines[second]})"

    def directed_unless_mirrored(self) -> Self:
        """Mark the links as directed, unless each has a reverse of the same weight.

        Some formats can write an edge only as two arcs.
        """
        weights = np.ones(len(self.one)) if self.weights is None else self.weights
        there, back = (
            np.lexsort((weights, self.other, self.one)),
            np.lexsort((weights, self.one, self.other)),
        )
        mirrored = (
            np.array_equal(self.one[there], self.other[back])
            and np.array_equal(self.other[there], self.one[back])
            and np.array_equal(weights[there], weights[back])
        )
        return replace(self, directed=not mirrored)


def _stable_order(pairs: np.ndarray) -> np.ndarray:
    """A stable `argsort` at thrice the speed: by one half and then the other, as in a radix sort.

    Each half is packed with its position, so that a plain sort will do.
    """

    def by(half: np.ndarray) -> np.ndarray:
        packed = half.astype(np.int64) << 32 | np.arange(len(half))
        packed.sort()
        return packed.astype(np.int32)

    order = by(pairs.astype(np.int32))
    return order[by((pairs >> 32).astype(np.int32)[order])]


def _join_weights(
    weights: np.ndarray, starts: np.ndarray, counts: np.ndarray, repeats: Repeats, name: str
) -> np.ndarray:
    if repeats == "max":
        return np.maximum.reduceat(weights, starts)
    if repeats == "once":
        if (np.repeat(weights[starts], counts) != weights).any():
            notice(f"{name}: where a pair has several weights, `repeats: once` keeps the first")
        return weights[starts]
    return np.add.reduceat(weights, starts) / (counts if repeats == "mean" else 1)


def check_size(size: int) -> None:
    """Refuse more nodes than the memory holds: a small file can claim any number of them."""
    if size > min(MAX_NODES, machine.memory() / BYTES_PER_NODE):
        raise ConfigError(f"it has {size:,} nodes, which is more nodes than the memory holds")
