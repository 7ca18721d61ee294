"""A workplace of cohorts, each divided into teams."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np

from seird.errors import ParameterError, blamed_on, notice
from seird.seirsplus.arguments import read_amount, read_count, read_share
from seird.seirsplus.contacts.communities import read_farz_parameters, with_mean_degree

_USUAL_FARZ = {"alpha": 5.0, "gamma": 5.0, "beta": 0.5, "q": 0.0, "phi": 10, "epsilon": 1e-6}


def generate_workplace_contact_network(
    num_cohorts: int = 1,
    num_nodes_per_cohort: Any = 100,
    num_teams_per_cohort: Any = 10,
    mean_intracohort_degree: Any = 6,
    pct_contacts_intercohort: float = 0.2,
    farz_params: Mapping[str, Any] | None = None,
    distancing_scales: Sequence[float] = (),
) -> tuple[nx.Graph, dict[str, list[int]], dict[str, list[int]]]:
    """The graph, the nodes of each cohort (`c0`), and those of each team (`c0-t3`).

    The sizes, the numbers of teams and the degrees may be lists, with an entry for each cohort.
    """
    count = read_count("num_cohorts", num_cohorts, 1)
    sizes = _by_cohort("num_nodes_per_cohort", num_nodes_per_cohort, count, _read_positive)
    num_teams = _by_cohort("num_teams_per_cohort", num_teams_per_cohort, count, _read_positive)
    degrees = _by_cohort("mean_intracohort_degree", mean_intracohort_degree, count, read_amount)
    if (share := read_share("pct_contacts_intercohort", pct_contacts_intercohort)) == 1:
        raise ParameterError("pct_contacts_intercohort", "must be below 1")
    with blamed_on("farz_params"):
        given = _USUAL_FARZ if farz_params is None else farz_params
        # seirsplus leaves its own `n`, `k` and `m` in a script's dict, and overwrites any others.
        farz = read_farz_parameters(
            {name: given[name] for name in given if name not in ("n", "k", "m")}
        )
    if len(distancing_scales):
        notice("`distancing_scales` has no effect: thin the graph with `custom_exponential_graph`")

    graph, cohorts, teams = nx.empty_graph(sum(sizes)), {}, {}
    for at, first in enumerate(itertools.accumulate([0, *sizes[:-1]])):
        grown = with_mean_degree(f"cohort c{at}", sizes[at], degrees[at], num_teams[at], farz)
        graph.add_edges_from(grown.edges(first))
        cohorts[f"c{at}"] = list(range(first, first + sizes[at]))
        for team, members in enumerate(grown.members):
            if members:
                teams[f"c{at}-t{team}"] = [first + node for node in sorted(members)]
    _link_cohorts(graph, list(cohorts.values()), share)
    return graph, cohorts, teams


def _read_positive(name: str, value: Any) -> int:
    return read_count(name, value, 1)


def _by_cohort(name: str, value: Any, count: int, read: Callable[[str, Any], Any]) -> list[Any]:
    values = list(value) if np.ndim(value) else [value] * count
    if len(values) != count:
        raise ParameterError(name, f"needs one number, or one for each of the {count} cohorts")
    return [read(name, each) for each in values]


def _link_cohorts(graph: nx.Graph, cohorts: list[list[int]], share: float) -> None:
    """Each node starts so many links to other cohorts that they are at most `share` of its own."""
    inner = dict(graph.degree)
    for cohort in cohorts if cohorts[1:] else ():
        for node in cohort:
            count = int(inner[node] * share / (1 - share) + 1e-9)
            others = np.random.randint(len(graph) - len(cohort), size=count)
            others[others >= cohort[0]] += len(cohort)
            graph.add_edges_from((node, other) for other in others.tolist())
