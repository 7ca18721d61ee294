"""What the basic classes call things, today and in the older interface of seirsplus."""

from typing import Any

from seird.models.network.scripting import DYNAMICS, OPTIONAL
from seird.seirsplus.figures import Curves
from seird.seirsplus.naming import Naming

STATES = ("S", "E", "I", "R", "F", "Q_E", "Q_I")
OLDER_NAMES = {
    "Q": "G_Q",
    "beta_D_local": "beta_Q_local",
    **{f"{rate}_D": f"{rate}_Q" for rate in ("beta", "sigma", "gamma", "mu")},
    **{f"{prefix}D_{x}": f"{prefix}Q_{x}" for prefix in ("", "init") for x in "EI"},
}

_KINDS = {"I": "I_sym", "Q_I": "Q_sym"}
_SAME = (
    *("G", "beta", "sigma", "gamma", "alpha", "xi", "mu_0", "nu", "p", "beta_local", "delta"),
    *("beta_pairwise_mode", "delta_pairwise_mode", "transition_mode", "isolation_time", "q"),
    *("G_Q", "beta_Q", "beta_Q_local", "sigma_Q", "alpha_Q", "delta_Q"),
    *("theta_E", "phi_E", "psi_E"),
)
# The way to death is the engine's way to hospital.
_PARAMETERS = {name: name for name in _SAME} | {
    "f": "h",
    "mu_I": "eta",
    "mu_Q": "eta_Q",
    "gamma_Q": "gamma_Q_sym",
    **{f"{rate}_I": f"{rate}_sym" for rate in ("theta", "phi", "psi")},
}
BASIC = Naming(
    states={name: (_KINDS.get(name, name), code) for code, name in enumerate(STATES, 1)},
    parameters=_PARAMETERS,
    aliases=OLDER_NAMES,
    unused={
        name: None if name in OPTIONAL else 0.0
        for name in DYNAMICS
        if name not in _PARAMETERS.values()
    },
)
BASIC_CURVES = Curves(
    states=STATES,
    families={"D_E": ("Q_E",), "D_I": ("Q_I",)},
    isolated_infected=("Q_E", "Q_I"),
    basic=STATES,
    infections=("E", "I", "Q_E", "Q_I"),
)


def with_defaults(arguments: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """Fill in the defaults for the arguments that are None."""
    return arguments | {name: value for name, value in defaults.items() if arguments[name] is None}
