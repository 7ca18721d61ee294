"""How a script runs a model on a network, and acts on its nodes."""

import contextlib
import math
from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from seird.config.schema import read_number
from seird.errors import ParameterError, blamed_on
from seird.kernels.random import generator
from seird.models.network.scripting import BasicRules, Dynamics, Epidemic, among, check_initial
from seird.seirsplus.arguments import (
    read_amount,
    read_changes,
    read_groups,
    read_seed,
    refuse_unknown,
)
from seird.seirsplus.attributes import Attributes, GroupData
from seird.seirsplus.figures import Figures
from seird.seirsplus.live_nodes import LiveNodes
from seird.seirsplus.live_parameters import LiveParameters, mention_surprises

Checkpoint = tuple[float, dict[str, tuple[Any, Any]]]  # Each value as given, and as read.
IDLE_STEP = 0.01  # As in seirsplus, so that a loop on `t` alone ends when nothing can happen.
INTRODUCTIONS = 2  # The random stream of introductions and of `run_tti_sim`.
_SUSCEPTIBLE = among("S", "Q_S")


class NetworkBase(Attributes, Figures):
    """What the two classes on a network share. A subclass adds the constructor, and a `Naming`."""

    def _start(self, arguments: dict[str, Any], basic: BasicRules | None = None) -> None:
        """Check the constructor's arguments, and build the epidemic."""
        naming = self._naming
        given = {name: arguments[name] for name in (*naming.parameters, *naming.initial)}
        self._parameters = LiveParameters(given, naming)
        self._mention_surprises()
        self._initial = {name: given[name] for name in naming.initial}
        counts = {name: int(read_amount(name, given[name])) for name in naming.initial}
        check_initial(counts, self._parameters.labels)
        initial = {naming.initial[name]: count for name, count in counts.items()}
        groups = read_groups(arguments["node_groups"], self.numNodes)

        self.seed, self.store_Xseries = arguments["seed"], arguments["store_Xseries"]
        self.store_infections = arguments["store_infections"]
        number = read_seed(self.seed)
        self._random = generator(number, INTRODUCTIONS)
        values, with_infectors = self._parameters.values, bool(self.store_infections)
        self._epidemic = Epidemic(values, initial, number, with_infectors, basic)
        self._nodes, self._history = LiveNodes(self._epidemic, naming), self._epidemic.history
        self._tmax, self._run_ended_at_tmax = 0.0, False
        self.nodeGroupData = {
            name: GroupData(self._history, naming, nodes, self.numNodes)
            for name, nodes in groups.items()
        } or None

    def _mention_surprises(self) -> None:
        mention_surprises(self._parameters.values)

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
        end, pending = self.t + duration, self._read_checkpoints(checkpoints)
        with self._showing_events():
            self._run_until(end, pending, interval, verbose)
        self._tmax, self._run_ended_at_tmax = end, True
        return True

    @contextlib.contextmanager
    def _showing_events(self) -> Iterator[None]:
        """Bring the attributes and the series up to date with the events made in this block."""
        before = self._epidemic.num_changes()
        try:
            yield
        finally:  # Also after Ctrl-C, the attributes show the state that has been reached.
            self._nodes.show(self._epidemic.changed_since(before))
            self._history.catch_up()

    def _run_until(
        self, end: float, pending: deque[Checkpoint], interval: float, verbose: Any
    ) -> None:
        reports = math.ceil(self.t / interval) if interval else 0
        while True:
            change = pending[0][0] if pending else math.inf
            report = reports * interval if interval else math.inf
            self._epidemic.advance(min(end, change, report))
            if change <= self.t:
                for name, (given, value) in pending.popleft()[1].items():
                    self._parameters.set(name, given, value)
                self._send_parameters(thorough=False)
                if verbose:
                    print(f"[Checkpoint at t = {self.t:.2f}: parameters updated]")
            elif report <= self.t:
                self._report(verbose)
                reports += 1
                if not pending and self._epidemic.is_over():
                    interval = 0
            else:
                return

    def _read_checkpoints(self, checkpoints: Any) -> deque[Checkpoint]:
        """Read the checkpoints that are still to come, and check all before the first event."""
        pending: deque[Checkpoint] = deque()
        values, names = Dynamics(self._parameters.values), self._naming.parameters
        with blamed_on("checkpoints"):
            for time, changes in read_changes(checkpoints, names, self._naming.aliases):
                if time >= self.t:
                    given = {names[name]: value for name, value in changes.items()}
                    read = {name: self._parameters.read(name, given[name]) for name in given}
                    values |= read
                    values.check()
                    pending.append((time, {name: (given[name], read[name]) for name in given}))
        return pending

    def _report(self, verbose: Any) -> None:
        print(f"t = {self.t:.2f}")
        if verbose != "t":
            for name, kind in self._naming.kinds.items():
                print(f"\t{name:6} = {self._epidemic.population()[kind]}")

    def run_iteration(self, max_dt: float | None = None) -> bool:
        """Make the next event, unless it lies beyond `tmax` or more than `max_dt` ahead.

        Returns False once nothing can happen any more, or `tmax` is reached.
        """
        self._send(thorough=False)
        epidemic, tmax = self._epidemic, self._tmax or math.inf
        # A loop that follows `run` without moving `tmax` gets its events, as in seirsplus.
        until = math.inf if self._run_ended_at_tmax else tmax
        if max_dt is not None:
            until = min(until, epidemic.time + read_amount("max_dt", max_dt))
        node, upcoming = epidemic.step(until)
        if node is not None:
            self._nodes.show(node)
        else:
            epidemic.advance(
                until if upcoming < math.inf else min(until, epidemic.time + IDLE_STEP)
            )
        self._history.catch_up()
        return upcoming < math.inf and (epidemic.time < tmax or upcoming == tmax)

    def _send(self, thorough: bool) -> None:
        """Pass on to the epidemic what the script has written to parameters and nodes."""
        self._send_parameters(thorough)
        self._nodes.send(thorough)

    def _send_parameters(self, thorough: bool) -> None:
        if self._parameters.send(self._epidemic, thorough):
            self._mention_surprises()

    def update_parameters(self) -> None:
        """Take up what has been changed in `parameters`, or within a graph."""
        entries, known = self.parameters, self._naming.parameters
        for alias in entries.keys() & self._naming.aliases:
            entries[self._naming.aliases[alias]] = entries.pop(alias)
        refuse_unknown((name for name in entries if name not in (*known, *self._initial)), known)
        for name, count in self._initial.items():
            if entries.get(name, count) != count:
                raise ParameterError(name, "cannot change once the model is built: write to `X`")
        self._parameters.update()
        self._send(thorough=True)

    def finalize_data_series(self) -> None:
        """Do nothing. Scripts call this to cut the series to length, which here they always are."""

    def set_isolation(self, node: Any, isolate: Any = None, *, isolation: Any = None) -> None:
        """Move a node into isolation or out of it. Its time in isolation starts anew."""
        if (isolate is None) == (isolation is None):
            raise ParameterError("isolate", "needs True or False, as `isolate` or as `isolation`")
        self._nodes.isolate(node, bool(isolate or isolation))
        self._epidemic.restart_isolation(np.ravel(node))

    def set_tested(self, node: Any, tested: bool) -> None:
        """Mark a node as tested, also in its current state, or clear both marks."""
        self.tested[node] = self.testedInCurrentState[node] = tested

    def set_positive(self, node: Any, positive: bool) -> None:
        """Mark a node as positive, which has its neighbours traced, or clear the mark."""
        self.positive[node] = positive

    def introduce_exposures(self, num_new_exposures: int) -> None:
        """Draw that many of all nodes, and expose those of them that are susceptible."""
        count = int(read_amount("num_new_exposures", num_new_exposures))
        if count > self.numNodes:
            raise ParameterError("num_new_exposures", f"there are only {self.numNodes} nodes")
        if count:
            nodes = self._random.choice(self.numNodes, count, replace=False)
            susceptible = np.isin(self._nodes.states.shown[nodes], self._naming.codes[_SUSCEPTIBLE])
            self.X[nodes[susceptible]] += 1
