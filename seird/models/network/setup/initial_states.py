"""The states in which the nodes start."""

import functools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from seird.ages.bands import read_band
from seird.config.schema import read_number
from seird.errors import ParameterError
from seird.kernels.random import generator
from seird.models.network.engine.states import S
from seird.models.network.setup.keys import INITIAL

KEPT_UP_TO = 10_000  # Nodes. Sweeps repeat seeds, and shuffling is much of a small run.


class AmongAges(NamedTuple):
    """How many nodes to draw from each of some ranges of age."""

    range_of: np.ndarray  # (node). Range 0 is below the first edge.
    numbers: np.ndarray  # (range)


# For some `init…` keys: how many nodes to draw, or the positions of those that are named.
Initial = Mapping[str, int | AmongAges | np.ndarray]


def count_nodes(start: int | str, size: int) -> int:
    """The nodes that a number, or a share of so many, stands for."""
    return round(size * read_number(start)) if isinstance(start, str) else start


def among_ages(by_age: Mapping[str, int | str], years: np.ndarray) -> AmongAges:
    """A start by age, for nodes of these ages."""
    range_of = np.searchsorted([read_band(label).low for label in by_age], years, "right")
    sizes, numbers = np.bincount(range_of, minlength=len(by_age) + 1).tolist(), [0]
    for (label, start), size in zip(by_age.items(), sizes[1:], strict=True):
        numbers.append(count_nodes(start, size))
        if numbers[-1] > size:
            raise ParameterError(
                ("by_age", label), f"is more than the {size:,} nodes of those ages"
            )
    return AmongAges(range_of, np.array(numbers))


def head_count(start: int | AmongAges | np.ndarray | None) -> int:
    """How many nodes an `init…` key puts into its state, whether it counts or names them."""
    if isinstance(start, AmongAges):
        return int(start.numbers.sum())
    return len(start) if isinstance(start, np.ndarray) else start or 0


def check_initial(initial: Initial, labels: np.ndarray) -> None:
    """Refuse a node that is named twice, and more initial cases than there are nodes."""
    named: dict[int, str] = {}
    for name, start in initial.items():
        for at, node in enumerate(start.tolist() if isinstance(start, np.ndarray) else ()):
            if node in named:
                problem = f"node `{labels[node]}` is in `{named[node]}` already. Name it once"
                raise ParameterError((name, at), problem)
            named[node] = name
    counts = {name: head_count(start) for name, start in initial.items()}
    if (total := sum(counts.values())) > len(labels):
        names = " + ".join(name for name, count in counts.items() if count)
        raise ParameterError(
            max(counts, key=counts.__getitem__),
            f"more initial cases than nodes: {names} is {total}, and `G` has {len(labels)} nodes",
        )
    taken: np.ndarray | float = 0.0  # Of each node's range of age.
    for name, start in initial.items():
        if isinstance(start, AmongAges):
            sizes = np.bincount(start.range_of)[start.range_of]
            taken = taken + (start.numbers[start.range_of] - 0.5) / sizes
            if np.max(taken) > 1:
                problem = "with the other `init…` keys, is more than all the nodes of some ages"
                raise ParameterError(name, f"{problem}. Lower it")


def _order(seed: int, size: int) -> np.ndarray:
    return generator(seed, 0).permutation(size)


_kept_order = functools.lru_cache(64)(_order)


def initial_statuses(initial: Initial, size: int, seed: int) -> np.ndarray:
    """Each node's status at time 0. The named come first, and then those who are drawn by age."""
    order = (_kept_order if size <= KEPT_UP_TO else _order)(seed, size)
    status = np.full(size, S, np.uint8)
    starts = [(kind, initial[name]) for kind, name in enumerate(INITIAL, 1) if name in initial]
    for kind, start in starts:
        if isinstance(start, np.ndarray):
            status[start] = kind
            order = order[status[order] == S]
    for kind, start in starts:
        if isinstance(start, AmongAges):
            for at, number in enumerate(start.numbers):
                status[order[start.range_of[order] == at][:number]] = kind
            order = order[status[order] == S]
    for kind, start in starts:
        if isinstance(start, int):
            status[order[:start]], order = kind, order[start:]
    return status
