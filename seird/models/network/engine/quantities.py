"""The numeric parameters: their names, their ranges, and which of them default to another."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from seird.errors import ParameterError, describe
from seird.kernels.hints import int64
from seird.models.network.engine.states import KINDS

TESTABLE = ("S", "E", "pre", "sym", "asym")  # In the order of the states.

PROBABILITIES = (
    *("p", "o", "prevalence_ext", "a", "h", "f"),
    *(f"psi_{state}" for state in TESTABLE),
)
# These may also be a matrix with a value for each pair: of neighbours in G (0), or in G_Q (1).
PAIRWISE = {"beta_local": 0, "beta_asym_local": 0, "delta": 0, "beta_Q_local": 1, "delta_Q": 1}
QUANTITIES = (
    *("beta", "beta_asym", "beta_Q", "alpha", "alpha_Q", "q"),
    *("sigma", "lamda", "gamma", "gamma_asym", "eta", "gamma_H", "mu_H", "xi", "mu_0", "nu"),
    *("sigma_Q", "lamda_Q", "eta_Q", "gamma_Q_sym", "gamma_Q_asym", "isolation_time"),
    *(f"{rate}_{state}" for rate in ("theta", "phi") for state in TESTABLE),
    *PROBABILITIES,
    *PAIRWISE,
)

# While a parameter is None, it has the value of this other one.
FOLLOWS = {
    "G_Q": "G",
    "beta_asym": "beta",
    "beta_local": "beta",
    "beta_asym_local": "beta_local",
    "beta_Q": "beta",
    "beta_Q_local": "beta_Q",
    "delta_Q": "delta",
    "alpha_Q": "alpha",
    "sigma_Q": "sigma",
    "lamda_Q": "lamda",
    "eta_Q": "eta",
    "gamma_asym": "gamma",
    "gamma_H": "gamma",
    "gamma_Q_sym": "gamma",
    "gamma_Q_asym": "gamma",
}

PAIRWISE_MODES = ("infected", "infectee", "min", "max", "mean")
MODES: dict[str, tuple[str | None, ...]] = {
    "beta_pairwise_mode": PAIRWISE_MODES,
    "delta_pairwise_mode": (*PAIRWISE_MODES, None),
    "transition_mode": ("exponential_rates", "time_in_state"),
}
GRAPHS = ("G", "G_Q")
DYNAMICS = (*GRAPHS, *QUANTITIES, *MODES)  # All that may change during a run.
OPTIONAL = (*FOLLOWS, "delta")  # These may be None.
INITIAL = tuple(f"init{kind}" for kind in KINDS[1:])
FIXED = (*INITIAL, "population_seed", "node_groups", "store_Xseries", "store_infections")

# A wait of one over this is still told from no wait, and products of such values stay finite.
LARGEST = 1e12


def slot(name: str) -> int:
    """A quantity's number. With a Python int, numba would compile a rule anew for each."""
    return int64(QUANTITIES.index(name))


def leader(values: Mapping[str, Any], name: str) -> str:
    """The parameter whose value `name` has: itself, once it is set."""
    while values[name] is None and name in FOLLOWS:
        name = FOLLOWS[name]
    return name


def check_range(name: str, numbers: Any) -> None:
    """Refuse a number, or an array with a number, that the parameter cannot take."""
    top = 1.0 if name in PROBABILITIES else 1e300 if name == "isolation_time" else LARGEST
    fits = (numbers >= 0) & (numbers <= top)
    if fits is True or np.all(fits):
        return
    wrong = np.ravel(numbers)[np.argmin(fits)]
    if name in PROBABILITIES:
        wanted = "is a probability, from 0 to 1"
    else:
        wanted = f"can be at most {top:g}" if wrong > 0 else "needs a number from 0 up"
    raise ParameterError(name, f"{wanted}, but {'holds' if np.ndim(numbers) else 'is'} {wrong:g}")


def fitted(name: str, array: Any, size: int) -> Any:
    """A checked array with a value per node, or a checked matrix with one per pair."""
    if array.shape in ((size,), (size, 1), (1, size)):
        array = np.ravel(array if isinstance(array, np.ndarray) else array.toarray())
    elif array.shape != (size, size) or name not in PAIRWISE:
        matrix = f", or a matrix of {size} by {size}" * (name in PAIRWISE)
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
    check_range(name, numbers)
    return array


def read_mode(name: str, mode: Any) -> str | None:
    if name == "delta_pairwise_mode" and isinstance(mode, str) and mode.lower() == "none":
        return None
    if not isinstance(mode, str | None) or mode not in MODES[name]:
        choices = ", ".join(f"`{choice}`" for choice in MODES[name] if choice)
        raise ValueError(f"must be one of {choices}, not {describe(mode)}")
    return mode and str(mode)
