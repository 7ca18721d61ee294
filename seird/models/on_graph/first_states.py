"""The states in which the nodes start."""

import functools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from seird.ages.bands import read_band
from seird.config.schema import read_number
from seird.errors import ParameterError
from seird.kernels.random import generator

KEPT_UP_TO = 10_000  # Nodes. Sweeps repeat seeds, and shuffling is much of a small run.


class AmongParts(NamedTuple):
    """How many nodes to draw from each part of the population, such as a range of ages."""

    part_of: np.ndarray  # (node). Part 0 has those of whom nothing is said.
    numbers: np.ndarray  # (part)


# For some states: how many nodes to draw, or the positions of those that are named.
Initial = Mapping[str, int | AmongParts | np.ndarray]


def count_nodes(start: int | str, size: int) -> int:
    """The nodes that a number, or a share of so many, stands for."""
    return round(size * read_number(start)) if isinstance(start, str) else start


def among_ages(by_age: Mapping[str, int | str], years: np.ndarray) -> AmongParts:
    """A start by age, for nodes of these ages."""
    part_of = np.searchsorted([read_band(label).low for label in by_age], years, "right")
    sizes, numbers = np.bincount(part_of, minlength=len(by_age) + 1).tolist(), [0]
    for (label, start), size in zip(by_age.items(), sizes[1:], strict=True):
        numbers.append(count_nodes(start, size))
        if numbers[-1] > size:
            raise ParameterError(
                ("by_age", label), f"is more than the {size:,} nodes of those ages"
            )
    return AmongParts(part_of, np.array(numbers))


def head_count(start: int | AmongParts | np.ndarray | None) -> int:
    """How many nodes start in a state, whether they are counted or named."""
    if isinstance(start, AmongParts):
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
            (max(counts, key=counts.__getitem__),),
            f"more initial cases than nodes: {names} is {total}, and `G` has {len(labels)} nodes",
        )
    taken: np.ndarray | float = 0.0  # Of each node's part.
    for name, start in initial.items():
        if isinstance(start, AmongParts):
            sizes = np.bincount(start.part_of)[start.part_of]
            taken = taken + (start.numbers[start.part_of] - 0.5) / sizes
            if np.max(taken) > 1:
                problem = "with the other states, is more than all the nodes of some ages or groups"
                raise ParameterError((name,), f"{problem}. Lower it")


def _order(seed: int, size: int, *stream: int) -> np.ndarray:
    return generator(seed, 0, *stream).permutation(size)


_kept_order = functools.lru_cache(64)(_order)


def draw_first_states(
    initial: Initial, names: Sequence[str], size: int, seed: int, *stream: int
) -> np.ndarray:
    """Each node's state at time 0: a position in `names` counted from 1, or else 0.

    The named come first, then those who are drawn from parts, and then those drawn from all.
    """
    order = (_kept_order if size <= KEPT_UP_TO else _order)(seed, size, *stream)
    states = np.zeros(size, np.uint8)
    starts = [(state, initial[name]) for state, name in enumerate(names, 1) if name in initial]
    for state, start in starts:
        if isinstance(start, np.ndarray):
            states[start] = state
            order = order[states[order] == 0]
    for state, start in starts:
        if isinstance(start, AmongParts):
            for at in np.flatnonzero(start.numbers):
                states[order[start.part_of[order] == at][: start.numbers[at]]] = state
            order = order[states[order] == 0]
    for state, start in starts:
        if isinstance(start, int):
            states[order[:start]], order = state, order[start:]
    return states
