"""The checks that keep values within what the engine can take, as it checks nothing itself."""

from typing import Any

import numpy as np

from seird.errors import ParameterError, describe
from seird.models.network.engine.packing import Values, effective, highest, lowest
from seird.models.network.engine.quantities import GRAPHS, PAIRWISE, PROBABILITIES, TESTABLE
from seird.models.network.setup.keys import MODES
from seird.space.graphs.graph import Graph

# A wait of one over this is still told from no wait, and products of such values stay finite.
LARGEST = 1e12
MOST_ROUNDS = 1e4  # How often in a step a node may pass through a loop of states.


def check_range(name: str, numbers: Any, nodes: np.ndarray | None = None) -> None:
    """Refuse a number, or an array with a number, that the parameter cannot take.

    `nodes` are the labels, if the array has a number for each node.
    """
    top = 1.0 if name in PROBABILITIES else 1e300 if name == "isolation_time" else LARGEST
    fits = (numbers >= 0) & (numbers <= top)
    if fits is True or np.all(fits):
        return
    wrong = np.ravel(numbers)[first := np.argmin(fits)]
    if name in PROBABILITIES:
        wanted = "is a probability, from 0 to 1"
    else:
        wanted = f"can be at most {top:g}" if wrong > 0 else "needs a number from 0 up"
    found = f"{'holds' if np.ndim(numbers) else 'is'} {wrong:g}"
    whose = "" if nodes is None else f" for the node {describe(nodes[first])}"
    raise ParameterError(name, f"{wanted}, but {found}{whose}")


def checked_array(name: str, array: Any, size: int, labels: np.ndarray | None = None) -> Any:
    """Check an array with a value per node or a matrix with one per pair, and copy it as floats."""
    if array.shape in ((size,), (size, 1), (1, size)):
        array = np.ravel(array if isinstance(array, np.ndarray) else array.toarray())
    elif array.shape != (size, size) or name not in PAIRWISE:
        matrix = f", or a matrix of {size} by {size}" if name in PAIRWISE else ""
        shape = " by ".join(map(str, array.shape))
        raise ParameterError(
            name, f"needs one number, or one for each of the {size} nodes{matrix}, but has {shape}"
        )
    if array.dtype.kind not in "iuf":
        raise ParameterError(name, f"needs numbers, but holds values of the type {array.dtype}")
    if isinstance(array, np.ndarray):
        numbers = array = np.array(array, float)
    else:
        import scipy.sparse

        array = scipy.sparse.csr_array(array, dtype=float, copy=True)
        numbers = array.data
    check_range(name, numbers, labels if array.ndim == 1 else None)
    return array


def read_mode(name: str, mode: Any) -> str | None:
    """Check a pairwise or a transition mode. For `delta_pairwise_mode`, "none" is None."""
    if name == "delta_pairwise_mode" and isinstance(mode, str) and mode.lower() == "none":
        return None
    if not isinstance(mode, str | None) or mode not in MODES[name]:
        choices = ", ".join(f"`{choice}`" for choice in MODES[name] if choice)
        raise ValueError(f"must be one of {choices}, not {describe(mode)}")
    return mode and str(mode)


def check_connectivity(values: Values) -> None:
    """Refuse a `delta` or `delta_Q` that is left to its default where that is not defined."""
    for name in ("delta", "delta_Q") if values["delta_pairwise_mode"] else ():
        if effective(values, name) is None:
            check_mean_degree(name, effective(values, GRAPHS[PAIRWISE[name]]))


def check_mean_degree(name: str, graph: Graph) -> None:
    """Refuse a graph that is too sparse for the default of `delta` or `delta_Q`."""
    if (mean_degree := graph.degrees.mean()) <= 1:
        raise ParameterError(
            "delta_pairwise_mode",
            f"`{name}` defaults to log(degree) / log(mean degree), which needs a mean degree "
            f"above 1, but that of `{GRAPHS[PAIRWISE[name]]}` is {mean_degree:.3g}. "
            f"Give `{name}`, or no mode",
        )


def check_loops(values: Values) -> None:
    """Refuse rates that send nodes round and round so fast that a run would never end."""

    def top(name: str) -> float:
        return highest(values[name])

    loops = {"nu": top("nu"), "xi": min(map(top, ("xi", "sigma", "lamda", "gamma")))}
    if lowest(values["isolation_time"]) * MOST_ROUNDS < 1:
        tests = ((top(f"theta_{x}") + top(f"phi_{x}")) * top(f"psi_{x}") for x in TESTABLE)
        loops["isolation_time"] = max(tests)
    for name, rounds in loops.items():
        if rounds > MOST_ROUNDS:
            raise ParameterError(
                name,
                f"with these rates a node would pass through the same states {rounds:g} times "
                f"in a step, and the limit is {MOST_ROUNDS:g}. Lower them",
            )
