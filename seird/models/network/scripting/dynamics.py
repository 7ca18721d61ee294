"""The graphs, rates, probabilities and modes of an epidemic, as a script gives and changes them."""

from typing import Any

import numpy as np

from seird.config.schema import read_number
from seird.errors import blamed_on
from seird.models.network.engine.packing import connectivity, effective, is_matrix
from seird.models.network.engine.quantities import GRAPHS, PAIRWISE, leader
from seird.models.network.notices import find_dead_ends
from seird.models.network.setup.keys import MODES
from seird.models.network.setup.limits import (
    check_connectivity,
    check_range,
    checked_array,
    read_mode,
)


def read_value(name: str, value: Any, size: int) -> Any:
    """Check a mode, a number, an array or a matrix for `size` nodes, and convert it."""
    with blamed_on(name):
        if name in MODES:
            return read_mode(name, value)
        array = value if hasattr(value, "tocsr") else _as_array(value)
        number = None if array.ndim else read_number(array.item())
    if number is None:
        return checked_array(name, array, size)
    check_range(name, number)
    return number


def _as_array(value: Any) -> np.ndarray:
    try:
        array = np.asarray(value)
        return array.astype(float) if array.ndim and array.dtype == object else array
    except (ValueError, TypeError):
        raise ValueError("needs a number, or a list with a number for each node") from None


class Dynamics(dict[str, Any]):
    """The value of each parameter in `DYNAMICS`: a `Graph`, or what `read_value` gives.

    A parameter that is None follows the one that it defaults to, as `beta_Q` follows `beta`.
    """

    def leader(self, name: str) -> str:
        """The parameter whose value this one has: itself, once it is set."""
        return leader(self, name)

    def effective(self, name: str) -> Any:
        """The value in force: a parameter's own, or that of its leader."""
        return effective(self, name)

    def is_matrix(self, name: str) -> bool:
        """Whether the value in force has a number for each pair of nodes."""
        return is_matrix(effective(self, name))

    def as_array(self, name: str) -> np.ndarray:
        """The value in force as a column with a row per node, unless it is a matrix."""
        value = effective(self, name)
        if value is None:  # The default of `delta`.
            graph = effective(self, GRAPHS[PAIRWISE[name]])
            value = connectivity(graph) if graph.degrees.mean() > 1 else 0.0
        return value if is_matrix(value) else np.broadcast_to(value, len(self["G"]))[:, None]

    def set_array(self, name: str, array: np.ndarray) -> None:
        """Check and set a value for every node, or for every pair."""
        self[name] = checked_array(name, array, len(self["G"]))

    def set_nodes(self, name: str, nodes: np.ndarray, numbers: np.ndarray) -> None:
        """Check and set the numbers of some nodes, in a parameter that has one per node."""
        check_range(name, numbers)
        self[name][nodes] = numbers

    def check(self) -> None:
        """Refuse values that do not go together: a default `delta` on too sparse a graph."""
        check_connectivity(self)

    def dead_ends(self) -> list[str]:
        """A sentence for each state that some nodes would enter and never leave."""
        return [sentence for _, sentence in find_dead_ends(self)]
