"""The daily round of a health service: results, calls to contacts, and new tests.

A test follows the rules in force when it is taken, and a search those when it starts. Whatever is
due carries the `life` of its node, as a newborn in that place has no part in it.
"""

import math
from collections.abc import Mapping

import numpy as np

from seird.models.network.engine.driver import Engine
from seird.models.network.engine.states import (
    COUNTER,
    FREE,
    I_ASYM,
    I_SYM,
    ISOLATED,
    KIND,
    KINDS,
    NOT_INFECTIOUS,
    POSITIVE,
    POSITIVES,
    Q_E,
    Q_S,
    Q_SYM,
    SOURCE,
    TESTS,
    E,
    S,
)
from seird.models.network.testing.policy import Testing, Tracing
from seird.models.network.testing.random_numbers import (
    CONTACT_FOUND,
    CONTACT_ISOLATES,
    ISOLATES,
    PRIORITY,
    RESULT,
    SEEKS_TEST,
    CommonRandomNumbers,
)
from seird.space.graphs.graph import first_of_each
from seird.space.graphs.layers import LayeredGraph

BYTES_PER_NODE = 12
IN_COMMUNITY = ISOLATED >= Q_S  # By state: alive, and outside hospital.
WITH_SYMPTOMS, TRACED, OTHERS = range(3)  # In the order in which they are served.
DISCOUNT = 0.7  # The weight of a step, relative to that of the next.
INFECTED = slice(E, I_ASYM + 1)


def _once(nodes: np.ndarray) -> np.ndarray:
    nodes = np.sort(nodes)
    return nodes[first_of_each(nodes)]


class DelayQueue:
    """Delayed events: rows of whole numbers, each under the step in which it is due."""

    def __init__(self, width: int) -> None:
        self._nothing = np.zeros((0, width), np.int64)
        self._due: dict[int, np.ndarray] = {}

    def add(self, step: int, *columns: np.ndarray) -> None:
        if len(columns[0]):
            self._due[step] = np.concatenate([self.take(step).T, np.column_stack(columns)])

    def take(self, step: int) -> np.ndarray:
        """Remove the rows that are due in a step, and return their columns."""
        return self._due.pop(step, self._nothing).T

    def save(self) -> np.ndarray:
        steps = np.repeat(np.array([*self._due], np.int64), [*map(len, self._due.values())] or 0)
        return np.column_stack([steps, np.concatenate([self._nothing, *self._due.values()])])

    def restore(self, rows: np.ndarray) -> None:
        self._due = {step: rows[rows[:, 0] == step, 1:] for step in set(rows[:, 0].tolist())}


class IsolationRates:
    """How fast the health service has lately isolated the infected, which `Rt` needs.

    For each state: those taken out of it, over the time that people spent in it. Both are
    exponentially weighted sums.
    """

    def __init__(self, tally: np.ndarray) -> None:
        self._population, self._counts = tally["population"][0], tally["counts"][0]
        self._state = np.zeros((4, len(KINDS)))
        self._taken, self._time, self._at_start, self._caught = self._state

    def after_round(self, isolated: np.ndarray) -> np.ndarray:
        """Add a round that isolated so many of each state, and return the rates by state."""
        caught = self._counts[COUNTER[Q_S, Q_E]]
        if not self._at_start.any():  # The first round.
            self._at_start[:], self._caught[E] = self._population + isolated, caught
        self._taken[:] = DISCOUNT * self._taken + isolated
        self._time[:] = DISCOUNT * self._time + (self._at_start + self._population + isolated) / 2
        # Who is infected in isolation counts as one who was isolated at once.
        self._taken[E] += caught - self._caught[E]
        self._at_start[:], self._caught[E] = self._population, caught
        rates = np.zeros(len(KINDS))
        rates[INFECTED] = self._taken[INFECTED] / np.maximum(self._time[INFECTED], 1)
        return rates

    def save(self) -> dict[str, np.ndarray]:
        return {"isolation_rates": self._state.copy()}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self._state[:] = state["isolation_rates"]


class HealthService:
    """Tests, contact tracing and isolation with a capacity and delays, in one round a step."""

    def __init__(self, engine: Engine, seed: int) -> None:
        self._engine, self._random = engine, CommonRandomNumbers(seed)
        self._status, self._lives = engine.system.status, engine.system.nodes["lives"]
        self._counts = engine.system.tally["counts"][0]
        self._results = DelayQueue(3)  # The positive ones: node, life, and whether it isolates.
        self._calls = DelayQueue(2)  # The contacts who isolate: node and life.
        self._referrals = DelayQueue(2)  # The contacts who ask for a test.
        self._rates = IsolationRates(engine.system.tally)
        # Up to when a node is waiting or positive, and in which of its lives.
        self._busy_until = np.zeros(len(self._status))
        self._busy_life = np.zeros(len(self._status), np.uint32)

    def has_work(self, testing: Testing | None) -> bool:
        """Whether a round is due: always from the first test on, so that the rates have no gap."""
        return bool(self._counts[TESTS] or (testing and testing.is_offered))

    def do_round(self, step: int, testing: Testing | None, tracing: Tracing | None) -> np.ndarray:
        """Do the round at the end of a step. Returns the recent rates of isolation, by state."""
        before = self._engine.system.tally["population"][0].copy()
        self._follow_up(step, tracing, next_tests=step)
        referred = self._still_there(*self._referrals.take(step))
        if testing and (testing.is_offered or len(referred)):
            self._take_tests(step, testing, self._admit(step, testing, referred))
            self._follow_up(step, tracing, next_tests=step + 1)  # For a delay of 0.
        isolated = np.maximum(before - self._engine.system.tally["population"][0], 0)
        return self._rates.after_round(isolated)

    def _kinds(self, nodes: np.ndarray) -> np.ndarray:
        return self._status[nodes] & KIND

    def _still_there(self, nodes: np.ndarray, lives: np.ndarray) -> np.ndarray:
        """Those of the nodes in whose place nobody has been born, and who did not die of `mu_0`."""
        return nodes[self._lives[nodes] == lives]

    def _ask(self, step: int, testing: Testing) -> np.ndarray:
        kinds = self._status & KIND
        ill = np.flatnonzero((kinds == I_SYM) | (kinds == Q_SYM))
        others = self._random.pick(step, SEEKS_TEST, testing.random, len(kinds))
        ill = ill[self._random.draw(step, SEEKS_TEST, ill) < testing.symptomatic]
        return np.concatenate([ill, others[FREE[kinds[others]] != I_SYM]])

    def _admit(self, step: int, testing: Testing, referred: np.ndarray) -> np.ndarray:
        """Choose who is tested among all who ask, by priority if there are too many."""
        nodes = _once(np.concatenate([self._ask(step, testing), referred]))
        busy = (self._busy_until[nodes] > step) & (self._busy_life[nodes] == self._lives[nodes])
        nodes = nodes[IN_COMMUNITY[self._kinds(nodes)] & ~busy]
        if testing.capacity is None or len(nodes) <= testing.capacity:
            return nodes
        rank = np.where(np.isin(nodes, referred), TRACED, OTHERS)
        rank[FREE[self._kinds(nodes)] == I_SYM] = WITH_SYMPTOMS
        priorities = rank + self._random.draw(step, PRIORITY, nodes)
        return np.sort(nodes[np.argpartition(priorities, testing.capacity)[: testing.capacity]])

    def _take_tests(self, step: int, testing: Testing, nodes: np.ndarray) -> None:
        infectious, lives = SOURCE[self._kinds(nodes)] != NOT_INFECTIOUS, self._lives[nodes]
        chances = np.where(infectious, testing.sensitivity, 1 - testing.specificity)
        positive = self._random.draw(step, RESULT, nodes) < chances
        isolates = self._random.draw(step, ISOLATES, nodes) < testing.isolate
        self._counts[TESTS] += len(nodes)
        self._busy_until[nodes] = np.where(positive, math.inf, step + testing.delay)
        self._busy_life[nodes] = lives
        self._results.add(
            step + testing.delay, nodes[positive], lives[positive], isolates[positive]
        )

    def _follow_up(self, step: int, tracing: Tracing | None, next_tests: int) -> None:
        positives = self._give_results(step)
        if tracing and tracing.finds_anybody and len(positives):
            found = self._find_contacts(step, tracing, positives)
            isolates = self._random.draw(step, CONTACT_ISOLATES, found) < tracing.isolate
            lives, due = self._lives[found], step + tracing.delay
            self._calls.add(due, found[isolates], lives[isolates])
            if tracing.test:
                self._referrals.add(max(due, next_tests), found, lives)
        self._isolate(_once(self._still_there(*self._calls.take(step))))

    def _give_results(self, step: int) -> np.ndarray:
        """Act on the positive results that are due, and return their nodes.

        A negative result only ends the wait.
        """
        positives, lives, isolates = self._results.take(step)
        if len(positives):
            self._counts[POSITIVES] += len(positives)
            nodes = self._still_there(positives, lives)
            period = self._engine.values["isolation_time"]
            self._busy_until[nodes] = step + (period[nodes] if np.ndim(period) else period)
            marked = nodes[FREE[self._kinds(nodes)] != S]  # As under `theta`.
            self._engine.set_statuses(marked, self._status[marked] | POSITIVE)
            self._isolate(_once(self._still_there(positives[isolates > 0], lives[isolates > 0])))
        return positives

    def _find_contacts(self, step: int, tracing: Tracing, positives: np.ndarray) -> np.ndarray:
        """Draw the contacts who are found. Each open setting in which two meet is a chance."""
        graph = self._engine.values["G"]
        starts = graph.indptr[positives]
        lengths = graph.indptr[positives + 1] - starts
        edges = np.arange(lengths.sum()) + np.repeat(starts - lengths.cumsum() + lengths, lengths)
        reach: np.ndarray | float = tracing.reach_in(None)
        if isinstance(graph, LayeredGraph):
            by_setting = np.array([*map(tracing.reach_in, graph.settings)])
            reach = (by_setting[graph.setting_of_layer] * (graph.factors > 0))[graph.layers[edges]]
        return _once(graph.indices[edges[self._random.draw(step, CONTACT_FOUND, edges) < reach]])

    def _isolate(self, nodes: np.ndarray) -> None:
        """Isolate nodes. Whoever is isolated already starts again."""
        if len(nodes):
            kinds = self._kinds(nodes)
            self._engine.restart_isolation(nodes[kinds >= Q_S])
            free = IN_COMMUNITY[kinds] & (kinds < Q_S)
            nodes, kinds = nodes[free], kinds[free]
            np.add.at(self._counts, COUNTER[kinds, ISOLATED[kinds]], 1)
            self._engine.set_statuses(nodes, self._status[nodes] - kinds + ISOLATED[kinds])

    def _queues(self) -> dict[str, DelayQueue]:
        return {"results": self._results, "calls": self._calls, "referrals": self._referrals}

    def save(self) -> dict[str, np.ndarray]:
        """The pending results, calls and referrals and the rest of the state, for a snapshot."""
        state = {name: queue.save() for name, queue in self._queues().items()}
        state |= self._rates.save()
        return state | {"busy_until": self._busy_until.copy(), "busy_life": self._busy_life.copy()}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Go on from a state that `save` gave."""
        for name, queue in self._queues().items():
            queue.restore(state[name])
        self._rates.restore(state)
        self._busy_until[:], self._busy_life[:] = state["busy_until"], state["busy_life"]
