"""The class that stands in for `seirsplus.models.SEIRSNetworkModel`."""

from collections import deque
from typing import Any, Self

import numpy as np

from seird.errors import ParameterError, notice
from seird.models.network.scripting import BasicRules
from seird.seirsplus.arguments import read_arguments
from seird.seirsplus.basic.names import BASIC, BASIC_CURVES, OLDER_NAMES, with_defaults
from seird.seirsplus.running import Checkpoint, NetworkBase

_SAME_IN_BOTH_ORDERS = 4
_TODAY = {"isolation_time": 14, "beta_pairwise_mode": "infected", "initI": 0}
_OLDER = {"isolation_time": 1e300, "beta_pairwise_mode": "infectee", "initI": 10}
_ALWAYS = {"f": 0, "initQ_E": 0, "initQ_I": 0}


class SEIRSNetworkModel(NetworkBase, naming=BASIC):
    """The SEIRS model on a contact network, with deaths, tests, tracing and isolation.

    Without `f`, recovery and death compete. An older name such as `Q` or `beta_D` brings the rules
    and defaults that went with it: see docs/from-seirsplus.md. Bad input raises
    `seird.ConfigError`.
    """

    _curves = BASIC_CURVES

    def __new__(cls, *positional: Any, **named: Any) -> Self:
        older = next((name for name in OLDER_NAMES if named.get(name) is not None), None)
        if older and len(positional) > _SAME_IN_BOTH_ORDERS:
            raise ParameterError(
                older,
                "is from the older interface, whose arguments had another order. "
                "Give those after `gamma` by name",
            )
        return super().__new__(cls)

    def __init__(
        self, G: Any, beta: Any, sigma: Any, gamma: Any,
        mu_I: Any = 0, alpha: Any = 1.0, xi: Any = 0, mu_0: Any = 0, nu: Any = 0, f: Any = None,
        p: Any = 0, beta_local: Any = None, beta_pairwise_mode: str | None = None,
        delta: Any = None, delta_pairwise_mode: str | None = None,
        G_Q: Any = None, beta_Q: Any = None, beta_Q_local: Any = None, sigma_Q: Any = None,
        gamma_Q: Any = None, mu_Q: Any = None, alpha_Q: Any = None, delta_Q: Any = None,
        theta_E: Any = 0, theta_I: Any = 0, phi_E: Any = 0, phi_I: Any = 0,
        psi_E: Any = 1, psi_I: Any = 1, q: Any = 0, isolation_time: Any = None,
        initE: int = 0, initI: int | None = None, initR: int = 0, initF: int = 0,
        initQ_E: int | None = None, initQ_I: int | None = None,
        transition_mode: str = "exponential_rates",
        node_groups: Any = None, store_Xseries: bool = False, seed: int | None = None,
        *, Q: Any = None, beta_D: Any = None, beta_D_local: Any = None, sigma_D: Any = None,
        gamma_D: Any = None, mu_D: Any = None, initD_E: int | None = None,
        initD_I: int | None = None, store_infections: bool = False, **unknown: Any,
    ) -> None:  # fmt: skip
        given = dict(locals())
        older = next((name for name in OLDER_NAMES if given.get(name) is not None), None)
        arguments = read_arguments(given, OLDER_NAMES)
        arguments = with_defaults(arguments, _ALWAYS | (_OLDER if older else _TODAY))
        self._f_is_given, self._has_older_rules = f is not None, bool(older)
        self._start(arguments, BasicRules(f_decides=f is not None, older=bool(older)))
        if older:
            notice(
                f"`{older}` is from the older interface of seirsplus, so its rules hold: isolation "
                "does not expire, and isolated neighbours count against the degree in `G`. "
                f"For today's rules, use today's names, such as `{OLDER_NAMES[older]}`"
            )

    def total_num_infections(self, t_idx: Any = None) -> Any:
        """The older name of `total_num_infected`."""
        return self.total_num_infected(t_idx)

    def update_G(self, new_G: Any) -> None:
        """Replace `G`, as the older interface does."""
        self.G = new_G

    def update_Q(self, new_Q: Any) -> None:
        """Replace `G_Q`, as the older interface does."""
        self.G_Q = new_Q

    def _read_checkpoints(self, checkpoints: Any) -> deque[Checkpoint]:
        pending = super()._read_checkpoints(checkpoints)
        older = next((name for name in OLDER_NAMES if name in (checkpoints or ())), None)
        if older and not self._has_older_rules:
            notice(
                f"`{older}` is from the older interface of seirsplus, but this model was built "
                "with today's rules, under which isolation ends and may do far less. For the older "
                "rules, give the constructor an older name too, such as `Q=G`"
            )
        return pending

    def _mention_surprises(self) -> None:
        values = self._parameters.values
        for name, inner in (("mu_I", "eta"), ("mu_Q", "eta_Q")):
            if np.any((values["h"] > 0) & (values.effective(inner) == 0)):
                notice(f"`f` is above 0 but `{name}` is 0, so the fated stay ill. Set `{name}`")
                break
        if self._f_is_given and np.any(values["eta"]) and not np.any(values["h"]):
            notice(
                "`f` is 0, so `mu_I` kills nobody. Leave `f` out, and death competes with recovery"
            )
        if values["alpha_Q"] is not None:
            notice("`alpha_Q` has no effect, as this model does not isolate the susceptible")
        super()._mention_surprises()
