"""The states in which the nodes start."""

import functools
from collections.abc import Mapping

import numpy as np

from seird.errors import ParameterError
from seird.kernels.random import generator
from seird.models.network.engine.states import S
from seird.models.network.setup.keys import INITIAL

KEPT_UP_TO = 10_000  # Nodes. Sweeps repeat seeds, and shuffling is much of a small run.

# For some `init…` keys: how many nodes to draw, or the positions of those that are named.
Initial = Mapping[str, int | np.ndarray]


def head_count(start: int | np.ndarray | list[str] | None) -> int:
    """How many nodes an `init…` key puts into its state, whether it counts or names them."""
    return len(start) if isinstance(start, np.ndarray | list) else start or 0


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


def _order(seed: int, size: int) -> np.ndarray:
    return generator(seed, 0).permutation(size)


_kept_order = functools.lru_cache(64)(_order)


def initial_statuses(initial: Initial, size: int, seed: int) -> np.ndarray:
    """Each node's status at time 0. Those that are drawn come from the nodes that are not named."""
    order = (_kept_order if size <= KEPT_UP_TO else _order)(seed, size)
    status = np.full(size, S, np.uint8)
    starts = [(kind, initial[name]) for kind, name in enumerate(INITIAL, 1) if name in initial]
    for kind, start in starts:
        if isinstance(start, np.ndarray):
            status[start] = kind
            order = order[status[order] == S]
    for kind, start in starts:
        if not isinstance(start, np.ndarray):
            status[order[:start]], order = kind, order[start:]
    return status
