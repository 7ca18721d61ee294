"""The arguments of `run_tti_sim`, checked."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from seird.config.schema import read_number
from seird.errors import ParameterError, blamed_on, notice, suggest
from seird.models.network.scripting import FREE, INFECTIOUS, KINDS
from seird.seirsplus.arguments import read_amount, read_count, read_nodes, read_share
from seird.seirsplus.naming import EXTENDED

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

# Percent missed, by whole days in the state, as in seirsplus.
_ILL = (19, 16, 16, 17, 19, 22, 26, 29, 34, 38, 43, 48, 52, 57, 62, 66)
_ILL_LONG = (70, 76, 79, 82, 85, 88, 90, 92, 93, 95, 96, 97, 97, 98, 98, 99)
_USUALLY_MISSED = {"I_pre": (25, 25, 22), "I_sym": _ILL + _ILL_LONG, "I_asym": _ILL + _ILL_LONG}
_INFECTIOUS = [KINDS.index(name) for name in INFECTIOUS]


class Isolation(NamedTuple):
    """One reason to isolate: who complies, who does for a groupmate, and after how many days."""

    individual: np.ndarray
    groupmate: np.ndarray
    lag: int


class Policy:
    """The rules of testing, tracing and isolation, from the arguments of `run_tti_sim`."""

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


def false_negative_rates(rate: Any, by_code: Any) -> np.ndarray:
    """The chance that a test misses a node, by its kind and its whole days in that state.

    The last day stands for all later ones.
    """
    if not (isinstance(rate, str) and rate == "temporal"):
        by_kind = {kind: {0: read_share("test_falseneg_rate", rate)} for kind in _INFECTIOUS}
        if by_code is not None:
            notice("`temporal_falseneg_rates` has no effect unless `test_falseneg_rate='temporal'`")
    elif by_code is None:
        by_kind = {
            kind: dict(enumerate(np.divide(_USUALLY_MISSED[KINDS[FREE[kind]]], 100)))
            for kind in _INFECTIOUS
        }
    else:
        with blamed_on("temporal_falseneg_rates"):
            by_kind = _read_false_negatives(by_code)
    table = np.ones((len(KINDS), 1 + max(map(max, by_kind.values()), default=0)))
    for kind in set(by_kind) & set(_INFECTIOUS):
        for day, share in sorted(by_kind[kind].items()):
            table[kind, day:] = share
    return table


def _read_false_negatives(by_code: Any) -> dict[int, dict[int, float]]:
    kinds, by_kind = EXTENDED.codes.tolist(), {}
    if not isinstance(by_code, Mapping):
        raise ValueError("needs a dict such as {model.I_sym: {0: 0.2, 1: 0.15}}")
    for code, days in by_code.items():
        if code not in kinds:
            raise ValueError(f"{code!r} is no state. Use `model.I_pre`, `model.I_sym` and so on")
        if not isinstance(days, Mapping) or 0 not in days:
            raise ParameterError(str(code), "needs a dict with a share for each day, from day 0 on")
        by_kind[kinds.index(code)] = {
            read_count(str(code), day): read_share(str(code), share) for day, share in days.items()
        }
    return by_kind
