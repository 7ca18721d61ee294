"""The numeric parameters: their names, and which of them default to another."""

from collections.abc import Mapping
from typing import Any

from seird.kernels.hints import int64

TESTABLE = ("S", "E", "pre", "sym", "asym")  # In the order of the states.

PROBABILITIES = (
    *("p", "o", "prevalence_ext", "a", "h", "f"),
    *(f"psi_{state}" for state in TESTABLE),
)
# These may also be a matrix with a value for each pair: of neighbours in G (0), or in G_Q (1).
PAIRWISE = {"beta_local": 0, "beta_asym_local": 0, "delta": 0, "beta_Q_local": 1, "delta_Q": 1}
RATES = (
    *("sigma", "lamda", "gamma", "gamma_asym", "eta", "gamma_H", "mu_H", "xi", "mu_0", "nu"),
    *("sigma_Q", "lamda_Q", "eta_Q", "gamma_Q_sym", "gamma_Q_asym", "isolation_time"),
    *(f"{rate}_{state}" for rate in ("theta", "phi") for state in TESTABLE),
)
QUANTITIES = (
    *("beta", "beta_asym", "beta_Q", "alpha", "alpha_Q", "q"),
    *(*RATES, *PROBABILITIES, *PAIRWISE),
)
NATURAL_HISTORY_KEYS = (*RATES, *PROBABILITIES[3:])  # What decides how a case progresses.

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
GRAPHS = ("G", "G_Q")
GLOBAL_BETAS = ("beta", "beta_asym", "beta_Q")  # In the order of the sources.
LOCAL_BETAS = ("beta_local", "beta_asym_local", "beta_Q_local")
TRACING_RATES = tuple(f"phi_{state}" for state in TESTABLE)


def slot(name: str) -> int:
    """A parameter's position in `QUANTITIES`. For a Python int, numba would compile a rule anew."""
    return int64(QUANTITIES.index(name))


def leader(values: Mapping[str, Any], name: str) -> str:
    """The parameter whose value `name` has: itself, once it is set."""
    while values[name] is None and name in FOLLOWS:
        name = FOLLOWS[name]
    return name
