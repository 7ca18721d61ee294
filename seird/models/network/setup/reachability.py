"""Reachability analysis: what can happen in a run, given all parameters that it may go through.

Conditions that hold at different times count as if they held together. So what is said to be
impossible is so, and no notice is false.
"""

from typing import Any

from seird.models.network.engine.packing import highest, lowest
from seird.models.network.engine.quantities import FOLLOWS, TESTABLE, leader
from seird.models.network.setup.population import Population
from seird.models.on_graph.first_states import head_count
from seird.models.on_graph.testing.inert import ServiceReachability
from seird.models.parameters import Regimes

# For each state of isolation: the tests that lead to it, and the states that come before it.
_WAYS_IN = {
    "Q_S": ("S", ()),
    "Q_E": ("E", ("Q_S",)),
    "Q_pre": ("pre", ("Q_E",)),
    "Q_sym": ("sym", ("Q_pre",)),
    "Q_asym": ("asym", ("Q_pre",)),
}


def _leads_to(params: Any, name: str, other: str) -> bool:
    while name != other and getattr(params, name) is None:
        name = FOLLOWS[name]
    return name == other


class Reachability(ServiceReachability):
    """Says which states and events a run can reach. A `test` is a state's name in `TESTABLE`."""

    def __init__(self, regimes: Regimes) -> None:
        super().__init__(regimes)
        self.people = Population.of(regimes.first)
        self._initial = self.people.initial(regimes.first)
        self._positive: dict[str, bool] = {}

    def value(self, params: Any, name: str) -> Any:
        """The number or array that is in force for a parameter under `params`."""
        spec = getattr(params, owner := leader(vars(params), name))
        return spec if type(spec) is float else self.people.quantities(params, (owner,))[owner]

    def has(self, *names: str) -> bool:
        """Whether each of these parameters is ever above 0, for some node."""
        for name in names:
            if name not in self._positive:
                self._positive[name] = self._is_positive(name)
            if not self._positive[name]:
                return False
        return True

    def _is_positive(self, name: str) -> bool:
        for params in self.regimes.params:
            spec = getattr(params, name)
            if (spec if type(spec) is float else highest(self.value(params, name))) > 0:
                return True
        return False

    def is_certain(self, name: str) -> bool:
        """Whether a probability is 1 throughout, for all nodes."""
        return not self.regimes.ever(lambda params: lowest(self.value(params, name)) < 1)

    def follows(self, name: str, other: str) -> bool:
        """Whether a parameter is the other, or ever has its value from it."""
        return self.regimes.ever(lambda params: _leads_to(params, name, other))

    def starts(self, *kinds: str) -> bool:
        """Whether anybody starts in one of these states."""
        return any(head_count(self._initial.get(f"init{kind}")) for kind in kinds)

    def reaches(self, state: str) -> bool:
        """Whether anybody can be in a state. One that no key can shut off counts as reached."""
        if self.starts(state):
            return True
        if state in _WAYS_IN:
            test, before = _WAYS_IN[state]
            comes = any(map(self.reaches, before)) and self._branches_to(test)
            called = self.service_isolates() and self._branches_to(test)
            return comes or called or self.tests(test)
        if state == "H":
            return self.has("h") and self.reaches("I_sym")
        test = state.removeprefix("I_")
        return self._branches_to(test) or self.starts(f"Q_{test}")

    def _branches_to(self, test: str) -> bool:
        return self.has("a") if test == "asym" else test != "sym" or not self.is_certain("a")

    def _can_be_positive(self, test: str) -> bool:
        return self.has(f"psi_{test}") and (test in ("S", "E") or self.reaches(f"I_{test}"))

    def tests(self, test: str) -> bool:
        """Whether tests at the rate `theta` or `phi` isolate anybody in that state."""
        return (self.has(f"theta_{test}") and self._can_be_positive(test)) or self.traces(test)

    def traces(self, test: str) -> bool:
        """Whether tracing at the rate `phi` isolates anybody in that state."""
        return self.has(f"phi_{test}") and self._can_be_positive(test) and self.marks_positives()

    def marks_positives(self) -> bool:
        """Whether anybody is ever marked positive, which starts tracing."""
        tested = any(self.has(f"theta_{x}") and self._can_be_positive(x) for x in TESTABLE[1:])
        return tested or self.finds_positives() or (self.has("h") and self.reaches("I_sym"))

    def has_symptoms(self) -> bool:
        return self.reaches("I_sym")

    def isolates(self) -> bool:
        """Whether anybody is ever in isolation, for whatever reason."""
        return self.starts("Q_R") or any(map(self.reaches, _WAYS_IN))

    def meets_neighbours(self) -> bool:
        """Whether any contacts are with neighbours."""
        return not (self.is_certain("p") or self.is_certain("o"))

    def uses_edges(self) -> bool:
        """Whether the graph matters, for exposure or for tracing."""
        return self.meets_neighbours() or self.finds_contacts() or any(map(self.traces, TESTABLE))

    def meets_strangers(self) -> bool:
        """Whether any contacts are with anyone in the network, by `p`."""
        return self.has("p") and not self.is_certain("o")
