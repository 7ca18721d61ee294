"""A day's round of tests, tracing and isolation."""

from collections import defaultdict

import numpy as np

from seird.models.network.scripting import KINDS, among
from seird.seirsplus.extended import ExtSEIRSNetworkModel
from seird.seirsplus.tti.policy import Isolation, Policy

_NOBODY = np.empty(0, int)
_I_SYM = KINDS.index("I_sym")
_HAS_SYMPTOMS = among("I_sym", "Q_sym")
_WORTH_A_TEST = ~among("R", "Q_R", "H", "F")
_CAN_ISOLATE = ~among("H", "F")


class Rounds:
    """Carries out a `Policy`, one round at a time. Its lags count rounds.

    `_to_isolate` and `_to_test` hold the lists of nodes that are due in each round.
    """

    def __init__(self, model: ExtSEIRSNetworkModel, policy: Policy) -> None:
        self._model, self._policy, self._random = model, policy, model._random
        self._round = 0
        self._to_isolate: dict[int, list[np.ndarray]] = defaultdict(list)
        self._to_test: dict[int, list[np.ndarray]] = defaultdict(list)
        self._isolates_in = np.full(model.numNodes, -1)  # The round, for those with symptoms.

    @property
    def are_pending(self) -> bool:
        """Whether anybody is still due to be isolated."""
        return any(len(nodes) for lists in self._to_isolate.values() for nodes in lists)

    def make(self, day: int) -> str:
        """Make the round of a day, and return in words what was done."""
        model, policy = self._model, self._policy
        model._send(thorough=False)
        kinds, known_positive, _ = model._epidemic.nodes()
        self._notice_symptoms(kinds)

        eligible = _WORTH_A_TEST[kinds] & ~known_positive
        eligible[symptomatic := self._select_symptomatic(kinds, eligible)] = False
        traced = sampled = _NOBODY
        due = self._to_test.pop(self._round, [])
        if day % policy.cycle in policy.testing_days:
            left = policy.budget - len(symptomatic)
            eligible[traced := self._select_traced(due, eligible, left)] = False
            sampled = self._select_at_random(eligible, left - len(traced))
        else:
            self._to_test[self._round + 1][:0] = due
        positive = self._test(np.concatenate([symptomatic, traced, sampled]), kinds)
        self._schedule_isolation(policy.positives, positive)
        self._trace(positive)

        isolated = np.unique(np.concatenate([_NOBODY, *self._to_isolate.pop(self._round, [])]))
        isolated = isolated[_CAN_ISOLATE[kinds[isolated]]]
        model.set_isolation(isolated, True)
        self._round += 1
        return (
            f"tested {len(symptomatic)} with symptoms, {len(traced)} traced, {len(sampled)} at "
            f"random; {len(positive)} positive; {len(isolated)} isolated"
        )

    def _notice_symptoms(self, kinds: np.ndarray) -> None:
        rule = self._policy.symptoms
        nodes = np.flatnonzero((kinds == _I_SYM) & rule.individual)
        nodes = nodes[self._isolates_in[nodes] < self._round]
        self._isolates_in[nodes] = self._round + rule.lag
        self._schedule_isolation(rule, nodes)

    def _select_symptomatic(self, kinds: np.ndarray, eligible: np.ndarray) -> np.ndarray:
        willing = self._policy.tests_symptomatic & ~self._model.testedInCurrentState[:, 0]
        nodes = np.flatnonzero(_HAS_SYMPTOMS[kinds] & eligible & willing)
        return self._random.permutation(nodes)[: self._policy.symptomatic_cap]

    def _select_traced(self, due: list[np.ndarray], eligible: np.ndarray, left: int) -> np.ndarray:
        """Choose the traced contacts to test, the latest first.

        One who is not tested after all still takes up a place.
        """
        latest = dict.fromkeys(np.concatenate([_NOBODY, *due])[::-1].tolist())
        nodes = np.array(list(latest), int)[: min(self._policy.traced_cap, left)]
        return nodes[eligible[nodes] & self._policy.tests_traced[nodes]]

    def _select_at_random(self, eligible: np.ndarray, count: int) -> np.ndarray:
        """Draw a weighted sample without replacement, by a race of exponential times."""
        nodes = np.flatnonzero(eligible & self._policy.tests_random)
        times = self._random.standard_exponential(len(nodes))
        if bias := self._policy.degree_bias:
            with np.errstate(divide="ignore"):
                times = np.log(times) - bias * np.log(self._model.degree[nodes, 0])
            nodes, times = nodes[times < np.inf], times[times < np.inf]
        return nodes if count >= len(nodes) else nodes[np.argpartition(times, count)[:count]]

    def _test(self, nodes: np.ndarray, kinds: np.ndarray) -> np.ndarray:
        """Test nodes and mark them, and return those that are positive."""
        model, false_negatives = self._model, self._policy.false_negatives
        days = np.minimum(model.timer_state[nodes, 0], false_negatives.shape[1] - 1).astype(int)
        positive = nodes[self._random.random(len(nodes)) >= false_negatives[kinds[nodes], days]]
        model.set_tested(nodes, True)
        model.set_positive(positive, True)
        return positive

    def _trace(self, positive: np.ndarray) -> None:
        policy, graph = self._policy, self._model._parameters.values["G"]
        named = [_NOBODY]
        for node in positive[policy.names_contacts[positive]].tolist():
            neighbours = graph.indices[graph.indptr[node] : graph.indptr[node + 1]]
            count = policy.number_traced
            count = int(policy.share_traced * len(neighbours)) if count is None else count
            named.append(self._random.permutation(neighbours)[:count])
        contacts = np.concatenate(named)
        self._to_test[self._round + max(policy.tracing_lag, 1)].append(contacts)
        self._schedule_isolation(
            policy.contacts, contacts, policy.tracing_lag, among_groupmates=True
        )

    def _schedule_isolation(
        self, rule: Isolation, nodes: np.ndarray, delay: int = 0, among_groupmates: bool = False
    ) -> None:
        """Put down for isolation those of the nodes, and of their groupmates, who comply."""
        due = self._to_isolate[self._round + delay + rule.lag]
        due.append(nodes[rule.individual[nodes]])
        for node in nodes.tolist() if rule.groupmate.any() else ():
            group = self._policy.group_of.get(node, _NOBODY)
            due.append(group[rule.groupmate[group] & ((group != node) | among_groupmates)])
