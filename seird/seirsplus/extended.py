"""The class that stands in for `seirsplus.models.ExtSEIRSNetworkModel`."""

from typing import Any

from seird.errors import notice
from seird.seirsplus.arguments import read_arguments
from seird.seirsplus.figures import EXTENDED_CURVES
from seird.seirsplus.naming import EXTENDED
from seird.seirsplus.running import NetworkBase


class ExtSEIRSNetworkModel(NetworkBase, naming=EXTENDED):
    """The extended SEIRS model on a contact network. `cfg/ExtSEIRS_cfg.yml` explains each name.

    `G` is a networkx graph, or an adjacency matrix. Each numeric parameter is one number, or one
    per node. Bad input raises `seird.ConfigError`.
    """

    _curves = EXTENDED_CURVES

    def __init__(
        self, G: Any, beta: Any, sigma: Any, lamda: Any, gamma: Any,
        gamma_asym: Any = None, eta: Any = 0, gamma_H: Any = None, mu_H: Any = 0, alpha: Any = 1.0,
        xi: Any = 0, mu_0: Any = 0, nu: Any = 0, a: Any = 0, h: Any = 0, f: Any = 0, p: Any = 0,
        beta_local: Any = None, beta_asym: Any = None, beta_asym_local: Any = None,
        beta_pairwise_mode: str = "infected", delta: Any = None,
        delta_pairwise_mode: str | None = None,
        G_Q: Any = None, beta_Q: Any = None, beta_Q_local: Any = None, sigma_Q: Any = None,
        lamda_Q: Any = None, eta_Q: Any = None, gamma_Q_sym: Any = None, gamma_Q_asym: Any = None,
        alpha_Q: Any = None, delta_Q: Any = None,
        theta_S: Any = 0, theta_E: Any = 0, theta_pre: Any = 0, theta_sym: Any = 0,
        theta_asym: Any = 0,
        phi_S: Any = 0, phi_E: Any = 0, phi_pre: Any = 0, phi_sym: Any = 0, phi_asym: Any = 0,
        psi_S: Any = 0, psi_E: Any = 1, psi_pre: Any = 1, psi_sym: Any = 1, psi_asym: Any = 1,
        q: Any = 0, isolation_time: Any = 14,
        initE: int = 0, initI_pre: int = 0, initI_sym: int = 0, initI_asym: int = 0,
        initH: int = 0, initR: int = 0, initF: int = 0,
        initQ_S: int = 0, initQ_E: int = 0, initQ_pre: int = 0, initQ_sym: int = 0,
        initQ_asym: int = 0, initQ_R: int = 0,
        o: Any = 0, prevalence_ext: Any = 0, transition_mode: str = "exponential_rates",
        node_groups: Any = None, store_Xseries: bool = False, seed: int | None = None,
        *, Q: Any = None, store_infections: bool = False, **unknown: Any,
    ) -> None:  # fmt: skip
        self._start(read_arguments(locals(), EXTENDED.aliases))

    def _mention_surprises(self) -> None:
        for sentence in self._parameters.values.dead_ends():
            notice(sentence)
        super()._mention_surprises()
