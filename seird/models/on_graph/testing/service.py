"""The daily round of a health service: results, calls to contacts, and new tests.

A test follows the rules in force when it is taken, and a search those when it starts. Whatever is
due carries the `life` of its node, as a newborn in that place has no part in it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np

from seird.models.on_graph.testing.policy import Testing, Tracing
from seird.models.on_graph.testing.random_numbers import (
    CONTACT_FOUND,
    CONTACT_ISOLATES,
    ISOLATES,
    PRIORITY,
    RESULT,
    SEEKS_TEST,
    CommonRandomNumbers,
)
from seird.space.graphs.graph import Graph, first_of_each
from seird.space.graphs.layers import LayeredGraph

BYTES_PER_NODE = 12
WITH_SYMPTOMS, TRACED, OTHERS = range(3)  # In the order in which they are served.
Nodes = np.ndarray | slice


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


class HealthService(ABC):
    """Tests, contact tracing and isolation with a capacity and delays, in one round a step.

    A model's subclass says who is ill, and isolates people.
    """

    def __init__(self, lives: np.ndarray, counts: np.ndarray, seed: int) -> None:
        """`counts` is a view of the model's two counters of tests and of positive results."""
        self._lives, self._random = lives, CommonRandomNumbers(seed)
        self._tests, self._positives = counts[:1], counts[1:]
        self._results = DelayQueue(3)  # The positive ones: node, life, and whether it isolates.
        self._calls = DelayQueue(2)  # The contacts who isolate: node and life.
        self._referrals = DelayQueue(2)  # The contacts who ask for a test.
        # Up to when a node is waiting or positive, and in which of its lives.
        self._busy_until = np.zeros(len(lives))
        self._busy_life = np.zeros(len(lives), np.uint32)

    @abstractmethod
    def graph(self) -> Graph:
        """The contacts in force."""

    @abstractmethod
    def has_symptoms(self, nodes: Nodes) -> np.ndarray:
        """Which of these have symptoms, for which they may ask for a test."""

    @abstractmethod
    def is_in_community(self, nodes: np.ndarray) -> np.ndarray:
        """Which of these the service reaches: not the dead, nor those in hospital."""

    @abstractmethod
    def is_detectable(self, nodes: np.ndarray) -> np.ndarray:
        """Which of these a perfect test finds positive."""

    @abstractmethod
    def isolation_time(self, nodes: np.ndarray) -> np.ndarray | float:
        """For how long these isolate."""

    @abstractmethod
    def isolate(self, nodes: np.ndarray) -> None:
        """Isolate those of the nodes who are in the community. The isolated start again."""

    def note_tests(self, nodes: np.ndarray) -> None:  # noqa: B027
        """Take note of tests."""

    def note_positives(self, nodes: np.ndarray) -> None:  # noqa: B027
        """Take note of positive results."""

    def choose_contacts(self, nodes: np.ndarray) -> np.ndarray:
        """Those of the contacts who are reached now that are asked to isolate."""
        return nodes

    def has_work(self, testing: Testing | None) -> bool:
        """Whether a round is due: always from the first test on, so that the rates have no gap."""
        return bool(self._tests[0] or (testing and testing.is_offered))

    def do_round(self, step: int, testing: Testing | None, tracing: Tracing | None) -> None:
        """Do the round at the end of a step."""
        self._follow_up(step, tracing, next_tests=step)
        referred = self._still_there(*self._referrals.take(step))
        if testing and (testing.is_offered or len(referred)):
            self._take_tests(step, testing, self._admit(step, testing, referred))
            self._follow_up(step, tracing, next_tests=step + 1)  # For a delay of 0.

    def _still_there(self, nodes: np.ndarray, lives: np.ndarray) -> np.ndarray:
        """Those of the nodes in whose place nobody has been born, and who did not die of `mu_0`."""
        return nodes[self._lives[nodes] == lives]

    def _ask(self, step: int, testing: Testing) -> np.ndarray:
        ill = np.flatnonzero(self.has_symptoms(slice(None)))
        others = self._random.pick(step, SEEKS_TEST, testing.random, len(self._lives))
        ill = ill[self._random.draw(step, SEEKS_TEST, ill) < testing.symptomatic]
        return np.concatenate([ill, others[~self.has_symptoms(others)]])

    def _admit(self, step: int, testing: Testing, referred: np.ndarray) -> np.ndarray:
        """Choose who is tested among all who ask, by priority if there are too many."""
        nodes = _once(np.concatenate([self._ask(step, testing), referred]))
        busy = (self._busy_until[nodes] > step) & (self._busy_life[nodes] == self._lives[nodes])
        nodes = nodes[self.is_in_community(nodes) & ~busy]
        if testing.capacity is None or len(nodes) <= testing.capacity:
            return nodes
        rank = np.where(np.isin(nodes, referred), TRACED, OTHERS)
        rank[self.has_symptoms(nodes)] = WITH_SYMPTOMS
        priorities = rank + self._random.draw(step, PRIORITY, nodes)
        return np.sort(nodes[np.argpartition(priorities, testing.capacity)[: testing.capacity]])

    def _take_tests(self, step: int, testing: Testing, nodes: np.ndarray) -> None:
        detectable, lives = self.is_detectable(nodes), self._lives[nodes]
        chances = np.where(detectable, testing.sensitivity, 1 - testing.specificity)
        positive = self._random.draw(step, RESULT, nodes) < chances
        isolates = self._random.draw(step, ISOLATES, nodes) < testing.isolate
        self._tests += len(nodes)
        self.note_tests(nodes)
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
        if len(called := _once(self._still_there(*self._calls.take(step)))):
            self.isolate(self.choose_contacts(called))

    def _give_results(self, step: int) -> np.ndarray:
        """Act on the positive results that are due, and return their nodes.

        A negative result only ends the wait.
        """
        positives, lives, isolates = self._results.take(step)
        if len(positives):
            self._positives += len(positives)
            nodes = self._still_there(positives, lives)
            self._busy_until[nodes] = step + self.isolation_time(nodes)
            self.note_positives(nodes)
            self.isolate(_once(self._still_there(positives[isolates > 0], lives[isolates > 0])))
        return positives

    def _find_contacts(self, step: int, tracing: Tracing, positives: np.ndarray) -> np.ndarray:
        """Draw the contacts who are found. Each open setting in which two meet is a chance."""
        graph = self.graph()
        starts = graph.indptr[positives]
        lengths = graph.indptr[positives + 1] - starts
        edges = np.arange(lengths.sum()) + np.repeat(starts - lengths.cumsum() + lengths, lengths)
        reach: np.ndarray | float = tracing.reach_in(None)
        if isinstance(graph, LayeredGraph):
            by_setting = np.array([*map(tracing.reach_in, graph.settings)])
            reach = (by_setting[graph.setting_of_layer] * (graph.factors > 0))[graph.layers[edges]]
        return _once(graph.indices[edges[self._random.draw(step, CONTACT_FOUND, edges) < reach]])

    def _queues(self) -> dict[str, DelayQueue]:
        return {"results": self._results, "calls": self._calls, "referrals": self._referrals}

    def save(self) -> dict[str, np.ndarray]:
        """The pending results, calls and referrals and the rest of the state, for a snapshot."""
        state = {name: queue.save() for name, queue in self._queues().items()}
        return state | {"busy_until": self._busy_until.copy(), "busy_life": self._busy_life.copy()}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Go on from a state that `save` gave."""
        for name, queue in self._queues().items():
            queue.restore(state[name])
        self._busy_until[:], self._busy_life[:] = state["busy_until"], state["busy_life"]
