"""Graphs with communities, by the FARZ model (github.com/rabbanyk/FARZ)."""

import math
import random
from collections.abc import Mapping
from typing import Any, NamedTuple

import networkx as nx

from seird.config.schema import read_number
from seird.errors import ParameterError, blamed_on, notice
from seird.seirsplus.arguments import read_amount, read_count, read_seed, read_share, refuse_unknown

CLOSE_ENOUGH = 0.02  # A mean degree may be off by this share.
MOST_ATTEMPTS = 8


class Habits(NamedTuple):
    """How nodes join communities, and whom they pick."""

    b: float = 0.0  # The chance of a link to each neighbour of a new partner.
    alpha: float = 0.4  # The liking for common neighbours.
    beta: float = 0.5  # The chance of looking in one's own communities.
    gamma: float = 0.1  # The liking for a similar degree.
    phi: float = 1.0  # Evens out the sizes of the communities.
    r: int = 1  # The most communities of one node.
    q: float = 0.5  # The chance of each but the first.
    epsilon: float = 1e-7  # The chance of a blind pick.


def read_habits(given: Mapping[str, Any]) -> Habits:
    known = (*Habits._fields, "weighted", "directed")
    refuse_unknown((name for name in given if name not in known), known)
    read: dict[str, Any] = {}
    for name, value in given.items():
        if name in ("weighted", "directed"):
            if value:
                raise ParameterError(name, "must be False: contacts are plain, and go both ways")
        elif name in ("alpha", "gamma"):
            with blamed_on(name):
                read[name] = read_number(value)
        elif name == "r":
            read[name] = read_count(name, value, 1)
        else:
            read[name] = (read_amount if name == "phi" else read_share)(name, value)
    return Habits(**read)


class Communities:
    """A graph that grows to `size` nodes, with `tries` tries at a link for each, on average."""

    def __init__(self, size: int, tries: float, count: int, habits: Habits) -> None:
        self._habits, self._chance = habits, random.Random(read_seed(None))
        self.neighbours: list[set[int]] = []
        self.members: list[set[int]] = [set() for _ in range(count)]
        self.memberships: list[list[int]] = []
        self._seats: list[int] = []  # A community for each of its members.
        for node in range(size):
            self._add_node(node)
            for turn in range(int(tries + self._chance.random())):
                self._try_link(self._chance.randrange(node + 1) if turn else node)

    @property
    def mean_degree(self) -> float:
        return sum(map(len, self.neighbours)) / max(1, len(self.neighbours))

    def edges(self, first: int = 0) -> list[tuple[int, int]]:
        """With the nodes numbered from `first`."""
        pairs = ((i, j) for i, others in enumerate(self.neighbours) for j in sorted(others))
        return [(first + i, first + j) for i, j in pairs if i < j]

    def graph(self) -> nx.Graph:
        graph = nx.empty_graph(len(self.neighbours))
        graph.add_edges_from(self.edges())
        return graph

    def _add_node(self, node: int) -> None:
        self.neighbours.append(set())
        self.memberships.append([])
        for turn in range(self._habits.r):
            if turn == 0 or self._chance.random() < self._habits.q:
                self._join(node, self._pick_by_size())

    def _pick_by_size(self) -> int:
        """A community, with the weight of its size plus `phi`."""
        count, seats = len(self.members), len(self._seats)
        place = self._chance.random() * (seats + self._habits.phi * count)
        return self._seats[int(place)] if place < seats else self._chance.randrange(count)

    def _join(self, node: int, community: int) -> None:
        if community not in self.memberships[node]:
            self.memberships[node].append(community)
            self.members[community].add(node)
            self._seats.append(community)

    def _try_link(self, node: int) -> None:
        members = self.members[self._pick_place(node)]
        if (partner := self._pick_partner(node, members)) is None:
            return
        self._link(node, partner)
        for other in sorted(self.neighbours[partner] - {node}) if self._habits.b else ():
            odds = self._habits.b * (1 if other in members else 1 - self._habits.beta)
            if self._chance.random() < odds:
                self._link(node, other)

    def _pick_place(self, node: int) -> int:
        own = self.memberships[node]
        if len(own) == len(self.members) or self._chance.random() < self._habits.beta:
            return self._chance.choice(own)
        while (community := self._chance.randrange(len(self.members))) in own:
            pass
        return community

    def _pick_partner(self, node: int, members: set[int]) -> int | None:
        own, habits = self.neighbours[node], self._habits
        strangers = members - own - {node}
        common: dict[int, int] = {}
        for neighbour in own:
            for other in self.neighbours[neighbour] & strangers:
                common[other] = common.get(other, 0) + 1
        if not common or self._chance.random() < habits.epsilon:
            return self._chance.choice(sorted(strangers)) if strangers else None
        candidates = sorted(common)
        logs = [
            habits.alpha * math.log(common[other])
            - habits.gamma * math.log1p((len(own) - len(self.neighbours[other])) ** 2)
            for other in candidates
        ]
        top = max(logs)
        return self._chance.choices(candidates, [math.exp(log - top) for log in logs])[0]

    def _link(self, one: int, other: int) -> None:
        self.neighbours[one].add(other)
        self.neighbours[other].add(one)


def with_mean_degree(
    name: str, size: int, degree: float, count: int, habits: Habits
) -> Communities:
    """Tries fail where a community is small, so their number is adjusted until the degree fits."""
    goal = min(degree, max(size - 1, 0))
    tries, attempts = goal / 2, []
    for _ in range(MOST_ATTEMPTS):
        attempts.append(grown := Communities(size, tries, count, habits))
        if abs(grown.mean_degree - goal) <= CLOSE_ENOUGH * goal:
            break
        tries *= goal / max(grown.mean_degree, goal / 1.5)
    best = min(attempts, key=lambda grown: abs(grown.mean_degree - goal))
    mention_missed_degree(name, size, best.mean_degree, degree)
    return best


def mention_missed_degree(name: str, size: int, reached: float, wanted: float) -> None:
    if size and abs(reached - wanted) > 0.75:
        notice(f"{name} has a mean degree of {reached:.3g}, not {wanted:.3g}, among {size} nodes")
