"""The arguments of `run_tti_sim`, checked."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from seird.config.schema import read_number
from seird.errors import ParameterError, blamed_on, notice, suggest
from seird.seirsplus.arguments import read_amount, read_count, read_nodes, read_share
from seird.seirsplus.tti.accuracy import false_negative_rates

_WEEKS = range(0, 28, 7)
CADENCES = {
    "everyday": range(28),
    "workday": [monday + day for monday in _WEEKS for day in range(5)],
    "semiweekly": [monday + day for monday in _WEEKS for day in (0, 3)],
    "weekly": _WEEKS,
    "biweekly": (0, 14),
    "monthly": (0,),
    "cycle_start": (0,),
}
_AFTER_TRACING = (
    "testing_compliance_traced",
    "isolation_compliance_positive_contact",
    "isolation_compliance_positive_contactgroupmate",
)


class Isolation(NamedTuple):
    """For one reason: who complies, who does so for a groupmate, and after how many days."""

    individual: np.ndarray
    groupmate: np.ndarray
    lag: int


class Policy:
    def __init__(self, given: dict[str, Any], size: int) -> None:
        self._given, self._size = given, size
        self.threshold = self._read(read_share, "intervention_start_pct_infected")
        self.introductions = self._read(read_amount, "average_introductions_per_day")
        self.cycle = read_count("cadence_cycle_length", given["cadence_cycle_length"], 1)
        self.testing_days = _read_cadence(given["testing_cadence"], given["cadence_testing_days"])

        self.budget = int(size * self._read(read_amount, "pct_tested_per_day"))
        self.symptomatic_cap, self.traced_cap = (
            int(self.budget * self._read(read_share, f"max_pct_tests_for_{whom}"))
            for whom in ("symptomatics", "traces")
        )
        self.tests_symptomatic, self.tests_traced, self.tests_random = (
            self._comply(f"testing_compliance_{why}") for why in ("symptomatic", "traced", "random")
        )
        with blamed_on("random_testing_degree_bias"):
            self.degree_bias = read_number(given["random_testing_degree_bias"])
        self.false_negatives = false_negative_rates(
            given["test_falseneg_rate"], given["temporal_falseneg_rates"]
        )

        self.names_contacts = self._comply("tracing_compliance")
        self.tracing_lag = self._read(read_count, "tracing_lag")
        self.share_traced = self._read(read_share, "pct_contacts_to_trace")
        self.number_traced = None
        if given["num_contacts_to_trace"] is not None:
            self.number_traced = self._read(read_count, "num_contacts_to_trace")

        self.symptoms = self._isolation(
            "symptomatic", "symptomatic_individual", "symptomatic_groupmate"
        )
        self.positives = self._isolation("positive", "positive_individual", "positive_groupmate")
        self.contacts = self._isolation("contact", "positive_contact", "positive_contactgroupmate")
        self.group_of = _read_groups(given["isolation_groups"], size)
        for name in () if self.names_contacts.any() else _AFTER_TRACING:
            if self._comply(name).any():
                notice(f"`{name}` has no effect while nobody has `tracing_compliance`")

    def _read(self, read: Any, name: str) -> Any:
        return read(name, self._given[name])

    def _comply(self, name: str) -> np.ndarray:
        values = np.ravel(self._given[name])
        if values.size == 1 and values[0] is None:
            return np.zeros(self._size, bool)
        if values.size != self._size or not np.isin(values, (0, 1)).all():
            problem = f"needs True or False for each of the {self._size} nodes"
            raise ParameterError(name, f"{problem}, as from `numpy.random.rand(N) < 0.8`")
        return values.astype(bool)

    def _isolation(self, reason: str, *who: str) -> Isolation:
        individual, groupmate = (self._comply(f"isolation_compliance_{each}") for each in who)
        if groupmate.any() and self._given["isolation_groups"] is None:
            notice(f"`isolation_compliance_{who[1]}` has no effect without `isolation_groups`")
        return Isolation(individual, groupmate, self._read(read_count, f"isolation_lag_{reason}"))


def _read_cadence(name: Any, cadences: Any) -> set[int]:
    cadences = CADENCES if cadences is None else cadences
    if not isinstance(cadences, Mapping):
        raise ParameterError("cadence_testing_days", "needs a dict with the days for each name")
    if not isinstance(name, str) or name not in cadences:
        raise ParameterError("testing_cadence", suggest(str(name), map(str, cadences)))
    return {read_count("cadence_testing_days", day) for day in cadences[name]}


def _read_groups(groups: Any, size: int) -> dict[int, np.ndarray]:
    """The members of each node's first group."""
    if not isinstance(groups, Iterable | None) or isinstance(groups, Mapping):
        raise ParameterError("isolation_groups", "needs a list with a list of nodes for each group")
    group_of: dict[int, np.ndarray] = {}
    for at, group in enumerate(() if groups is None else groups):
        members = read_nodes(("isolation_groups", at), group, size)
        for node in members.tolist():
            group_of.setdefault(node, members)
    return group_of
