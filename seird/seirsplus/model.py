"""The class that stands in for `seirsplus.models.ExtSEIRSNetworkModel`."""

import math
from collections import deque
from typing import Any

import numpy as np

from seird.config.schema import read_number
from seird.errors import ParameterError, blamed_on
from seird.kernels.random import generator
from seird.models.network.engine.epidemic import Engine
from seird.models.network.engine.states import KINDS, Q_S, S
from seird.models.network.engine.world import LOG_ALL
from seird.models.network.setup.checkpoints import as_changes, read_checkpoints
from seird.models.network.setup.first_cases import check_initial, first_statuses
from seird.models.network.setup.keys import DYNAMICS, INITIAL
from seird.models.network.setup.limits import check_connectivity
from seird.seirsplus.arguments import read_amount, read_groups, read_seed, refuse_unknown
from seird.seirsplus.attributes import Attributes
from seird.seirsplus.figures import Figures
from seird.seirsplus.history import GroupData, History
from seird.seirsplus.live_nodes import CODES, LiveNodes
from seird.seirsplus.live_parameters import LiveParameters

Checkpoint = tuple[float, dict[str, tuple[Any, Any]]]  # Each value as given, and as read.
IDLE_STEP = 0.01  # As in seirsplus, so that a loop on `t` alone ends when nothing can happen.
INTRODUCTIONS = 2  # Their random numbers, beside the engine's.


class ExtSEIRSNetworkModel(Attributes, Figures):
    """The extended SEIRS model on a contact network. `cfg/ExtSEIRS_cfg.yml` explains each name.

    `G` is a networkx graph, or an adjacency matrix. Each numeric parameter is one number, or one
    per node. Bad input raises `seird.ConfigError`.
    """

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
        arguments = dict(locals())
        refuse_unknown(unknown, (name for name in arguments if name not in ("self", "unknown")))
        given = {name: arguments[name] for name in (*DYNAMICS, *INITIAL)}
        if Q is not None:
            if G_Q is not None:
                raise ParameterError("Q", "is another name for `G_Q`: give one of them")
            given["G_Q"] = Q
        self._parameters = LiveParameters(given)
        self._initial = {name: given[name] for name in INITIAL}
        initial = {name: int(read_amount(name, given[name])) for name in INITIAL}
        check_initial(initial, self._parameters.labels)
        groups = read_groups(node_groups, self.numNodes)

        self.seed, self.store_Xseries, self.store_infections = seed, store_Xseries, store_infections
        number = read_seed(seed)
        self._random = generator(number, INTRODUCTIONS)
        values, status = self._parameters.values, first_statuses(initial, self.numNodes, number)
        self._engine = Engine(values, status, number, LOG_ALL, bool(store_infections))
        self._nodes = LiveNodes(self._engine.world.status)
        self._history = History(self._engine)
        self._tmax, self._run_ended_at_tmax = 0.0, False
        self.nodeGroupData = {
            name: GroupData(self._history, position, nodes, self.numNodes)
            for position, (name, nodes) in enumerate(groups.items())
        } or None

    @property
    def tmax(self) -> float:
        """Where `run_iteration` stops; 0 is nowhere. `run` sets it to its end."""
        return self._tmax

    @tmax.setter
    def tmax(self, time: Any) -> None:
        self._tmax = math.inf if time == math.inf else read_amount("tmax", time or 0)
        self._run_ended_at_tmax = False

    def run(
        self,
        T: float,
        checkpoints: Any = None,
        print_interval: float | None = 10,
        verbose: Any = "t",
        *,
        max_dt: Any = None,
        min_dt: Any = None,
    ) -> bool:
        """Simulate for another `T`. Checkpoints count from time 0, and those past are skipped.

        `verbose` prints the time ("t"), the counts too (True), or nothing (False).
        `max_dt` and `min_dt` have no effect, as there is no time step.
        """
        with blamed_on("T"):
            duration = read_number(T)
        if duration <= 0:
            return False
        interval = read_amount("print_interval", print_interval or 0) if verbose else 0
        self._send(thorough=True)
        end, first_row = self.t + duration, len(self._engine.log)
        pending = self._read_checkpoints(checkpoints)
        try:
            self._run_until(end, pending, interval, verbose)
        finally:  # Also after Ctrl-C, the attributes show the state that has been reached.
            self._nodes.show(self._engine, self._engine.log["node"][first_row:])
            self._history.close()
        self._tmax, self._run_ended_at_tmax = end, True
        return True

    def _run_until(
        self, end: float, pending: deque[Checkpoint], interval: float, verbose: Any
    ) -> None:
        reports = math.ceil(self.t / interval) if interval else 0
        while True:
            change = pending[0][0] if pending else math.inf
            report = reports * interval if interval else math.inf
            self._engine.advance(min(end, change, report))
            if change <= self.t:
                for name, (given, value) in pending.popleft()[1].items():
                    self._parameters.set(name, given, value)
                self._parameters.send(self._engine, thorough=False)
                if verbose:
                    print(f"[Checkpoint at t = {self.t:.2f}: parameters updated]")
            elif report <= self.t:
                self._report(verbose)
                reports += 1
                if not pending and self._engine.run(self.t, 0) == math.inf:
                    interval = 0
            else:
                return

    def _read_checkpoints(self, checkpoints: Any) -> deque[Checkpoint]:
        """All are checked before the first event."""
        pending: deque[Checkpoint] = deque()
        values = dict(self._parameters.values)
        with blamed_on("checkpoints"):
            empty = checkpoints is None or (isinstance(checkpoints, dict) and not checkpoints)
            for time, given in [] if empty else as_changes(read_checkpoints(checkpoints)):
                if time >= self.t:
                    read = {name: self._parameters.read(name, given[name]) for name in given}
                    values |= read
                    check_connectivity(values)
                    pending.append((time, {name: (given[name], read[name]) for name in given}))
        return pending

    def _report(self, verbose: Any) -> None:
        print(f"t = {self.t:.2f}")
        if verbose != "t":
            for kind, count in zip(KINDS, self._engine.world.tally["population"][0], strict=True):
                print(f"\t{kind:6} = {count}")

    def run_iteration(self, max_dt: float | None = None) -> bool:
        """Make the next event, unless it lies beyond `tmax` or more than `max_dt` ahead.

        Returns False once nothing can happen any more, or `tmax` is reached.
        """
        self._send(thorough=False)
        engine, tmax = self._engine, self._tmax or math.inf
        # A loop that follows `run` without moving `tmax` gets its events, as in seirsplus.
        until = math.inf if self._run_ended_at_tmax else tmax
        if max_dt is not None:
            until = min(until, engine.time + read_amount("max_dt", max_dt))
        rows = len(engine.log)
        upcoming = engine.run(until, 1)
        if len(log := engine.log) > rows:
            self._nodes.show(engine, log["node"].item(rows))
        else:
            engine.advance(until if upcoming < math.inf else min(until, engine.time + IDLE_STEP))
        self._history.close()
        return upcoming < math.inf and (engine.time < tmax or upcoming == tmax)

    def _send(self, thorough: bool) -> None:
        self._parameters.send(self._engine, thorough)
        self._nodes.send(self._engine, thorough)

    def update_parameters(self) -> None:
        """Take up what has been changed in `parameters`, or within a graph."""
        entries = self.parameters
        if "Q" in entries:
            entries["G_Q"] = entries.pop("Q")
        refuse_unknown((name for name in entries if name not in (*DYNAMICS, *INITIAL)), DYNAMICS)
        for name, count in self._initial.items():
            if entries.get(name, count) != count:
                raise ParameterError(name, "cannot change once the model is built: write to `X`")
        self._parameters.update()
        self._send(thorough=True)

    def finalize_data_series(self) -> None:
        """Scripts call this to cut the series to length, which here they always are."""

    def set_isolation(self, node: Any, isolate: Any = None, *, isolation: Any = None) -> None:
        """Move a node into isolation or out of it. Its time in isolation starts anew."""
        if (isolate is None) == (isolation is None):
            raise ParameterError("isolate", "needs True or False, as `isolate` or as `isolation`")
        self._nodes.isolate(node, bool(isolate or isolation))
        self._engine.restart_isolation(np.ravel(node))

    def set_tested(self, node: Any, tested: bool) -> None:
        self.tested[node] = self.testedInCurrentState[node] = tested

    def set_positive(self, node: Any, positive: bool) -> None:
        self.positive[node] = positive

    def introduce_exposures(self, num_new_exposures: int) -> None:
        """Draw that many of all nodes, and expose those of them that are susceptible."""
        count = int(read_amount("num_new_exposures", num_new_exposures))
        if count > self.numNodes:
            raise ParameterError("num_new_exposures", f"there are only {self.numNodes} nodes")
        if count:
            nodes = self._random.choice(self.numNodes, count, replace=False)
            self.X[nodes[np.isin(self._nodes.states.shown[nodes], CODES[[S, Q_S]])]] += 1
