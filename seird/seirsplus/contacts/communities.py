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


class FarzParameters(NamedTuple):
    """The parameters of the FARZ model: how nodes join communities, and whom they link to."""

    b: float = 0.0  # The chance of a link to each neighbour of a new partner.
    alpha: float = 0.4  # The preference for common neighbours.
    beta: float = 0.5  # The chance of looking in one's own communities.
    gamma: float = 0.1  # The preference for a similar degree.
    phi: float = 1.0  # Evens out the sizes of the communities.
    r: int = 1  # The most communities of one node.
    q: float = 0.5  # The chance of each but the first.
    epsilon: float = 1e-7  # The chance of picking a partner uniformly.


def read_farz_parameters(given: Mapping[str, Any]) -> FarzParameters:
    """Check the FARZ parameters that a script gives. The others keep their defaults."""
    known = (*FarzParameters._fields, "weighted", "directed")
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
    return FarzParameters(**read)


class FarzGraph:
    """A FARZ graph of `size` nodes in `count` communities. Nodes average `tries` tries to link."""

    def __init__(self, size: int, tries: float, count: int, farz: FarzParameters) -> None:
        self._farz, self._rng = farz, random.Random(read_seed(None))
        self.neighbours: list[set[int]] = []
        self.members: list[set[int]] = [set() for _ in range(count)]
        self.memberships: list[list[int]] = []
        self._places: list[int] = []  # Each community, once for each of its members.
        for node in range(size):
            self._add_node(node)
            for turn in range(int(tries + self._rng.random())):
                self._try_link(self._rng.randrange(node + 1) if turn else node)

    @property
    def mean_degree(self) -> float:
        """The mean number of neighbours of a node."""
        return sum(map(len, self.neighbours)) / max(1, len(self.neighbours))

    def edges(self, first: int = 0) -> list[tuple[int, int]]:
        """Each edge once, with the nodes numbered from `first`."""
        pairs = ((i, j) for i, others in enumerate(self.neighbours) for j in sorted(others))
        return [(first + i, first + j) for i, j in pairs if i < j]

    def graph(self) -> nx.Graph:
        """The same graph for networkx."""
        graph = nx.empty_graph(len(self.neighbours))
        graph.add_edges_from(self.edges())
        return graph

    def _add_node(self, node: int) -> None:
        self.neighbours.append(set())
        self.memberships.append([])
        for turn in range(self._farz.r):
            if turn == 0 or self._rng.random() < self._farz.q:
                self._join(node, self._pick_by_size())

    def _pick_by_size(self) -> int:
        """Draw a community, with the weight of its size plus `phi`."""
        count, seats = len(self.members), len(self._places)
        place = self._rng.random() * (seats + self._farz.phi * count)
        return self._places[int(place)] if place < seats else self._rng.randrange(count)

    def _join(self, node: int, community: int) -> None:
        if community not in self.memberships[node]:
            self.memberships[node].append(community)
            self.members[community].add(node)
            self._places.append(community)

    def _try_link(self, node: int) -> None:
        members = self.members[self._pick_community(node)]
        if (partner := self._pick_partner(node, members)) is None:
            return
        self._link(node, partner)
        for other in sorted(self.neighbours[partner] - {node}) if self._farz.b else ():
            chance = self._farz.b * (1 if other in members else 1 - self._farz.beta)
            if self._rng.random() < chance:
                self._link(node, other)

    def _pick_community(self, node: int) -> int:
        own = self.memberships[node]
        if len(own) == len(self.members) or self._rng.random() < self._farz.beta:
            return self._rng.choice(own)
        while (community := self._rng.randrange(len(self.members))) in own:
            pass
        return community

    def _pick_partner(self, node: int, members: set[int]) -> int | None:
        own, farz = self.neighbours[node], self._farz
        strangers = members - own - {node}
        common: dict[int, int] = {}
        for neighbour in own:
            for other in self.neighbours[neighbour] & strangers:
                common[other] = common.get(other, 0) + 1
        if not common or self._rng.random() < farz.epsilon:
            return self._rng.choice(sorted(strangers)) if strangers else None
        candidates = sorted(common)
        logs = [
            farz.alpha * math.log(common[other])
            - farz.gamma * math.log1p((len(own) - len(self.neighbours[other])) ** 2)
            for other in candidates
        ]
        top = max(logs)
        return self._rng.choices(candidates, [math.exp(log - top) for log in logs])[0]

    def _link(self, one: int, other: int) -> None:
        self.neighbours[one].add(other)
        self.neighbours[other].add(one)


def with_mean_degree(
    name: str, size: int, degree: float, count: int, farz: FarzParameters
) -> FarzGraph:
    """Grow a FARZ graph with about this mean degree.

    Tries at a link fail where a community is small, so their number is adjusted until it fits.
    """
    goal = min(degree, max(size - 1, 0))
    tries, attempts = goal / 2, []
    for _ in range(MOST_ATTEMPTS):
        attempts.append(grown := FarzGraph(size, tries, count, farz))
        if abs(grown.mean_degree - goal) <= CLOSE_ENOUGH * goal:
            break
        tries *= goal / max(grown.mean_degree, goal / 1.5)
    best = min(attempts, key=lambda grown: abs(grown.mean_degree - goal))
    mention_missed_degree(name, size, best.mean_degree, degree)
    return best


def mention_missed_degree(name: str, size: int, reached: float, wanted: float) -> None:
    """Give a notice if a graph's mean degree is far from the one that was asked for."""
    if size and abs(reached - wanted) > 0.75:
        notice(f"{name} has a mean degree of {reached:.3g}, not {wanted:.3g}, among {size} nodes")
