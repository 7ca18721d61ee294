"""Scripts that run on seirsplus and on seird alike. They keep clear of seirsplus's bugs.

Run as a program by a Python that has seirsplus, this prints tests/data/seirsplus/figures.json.
"""

import contextlib
import importlib
import io
import json
import random

import networkx as nx
import numpy as np

SIZE = 120
TIMES = (6.9, 14.9, 29.9)
NUM_RUNS = 150


def _contacts(num_edges):
    """The first edges of one list, in which low numbers are the better connected."""
    ends = (SIZE * np.random.RandomState(0).rand(num_edges, 2) ** [1, 2]).astype(int)
    graph = nx.empty_graph(SIZE)
    graph.add_edges_from((one, other) for one, other in ends.tolist() if one != other)
    return graph


def _every(nth):
    return np.arange(SIZE) % nth == 0


MANY, SOME, FEW = _contacts(500), _contacts(250), _contacts(100)
UNEVEN = np.linspace(0.5, 1.5, SIZE)
EVERYBODY = _every(1)
GROUPS = np.arange(SIZE).reshape(-1, 4).tolist()

_BASIC = {"G": MANY, "beta": 0.45, "sigma": 0.4, "gamma": 0.15, "p": 0.3, "initI": 12}
_TESTS = {"theta_E": 0.05, "theta_I": 0.1, "phi_E": 0.1, "phi_I": 0.2, "psi_E": 0.7, "q": 0.3}
_NO_EXPIRY = {"isolation_time": 1000}
NETWORK = {
    "fated deaths and waning": _BASIC | {"beta": 0.45 * UNEVEN, "f": 0.3, "mu_I": 0.08, "xi": 0.05},
    "tracing": _BASIC | _TESTS | _NO_EXPIRY
    | {"G_Q": FEW, "beta_Q": 0.2, "sigma_Q": 0.2, "gamma_Q": 0.1, "initQ_I": 4}
    | {"f": 0.2, "mu_I": 0.1, "mu_Q": 0.3},
    "checkpoints": _BASIC | _NO_EXPIRY
    | {"alpha": UNEVEN, "delta_pairwise_mode": "mean", "G_Q": SOME, "beta_Q": 0.1, "initE": 5}
    | {"checkpoints": {"t": [5, 12], "G": [SOME, MANY], "p": [0, 0.6], "theta_I": [0.2, 0]}},
    "older names": _BASIC | _TESTS
    | {"Q": FEW, "beta": 0.45 * UNEVEN, "beta_D": 0.4, "gamma_D": 0.05, "initD_I": 4}
    | {"mu_I": 0.06, "mu_D": 0.005, "xi": 0.1},
}  # fmt: skip

EXTENDED = {"G": MANY, "G_Q": FEW, "beta": 0.5, "beta_Q": 0.1, "sigma": 0.4, "lamda": 0.5}
EXTENDED |= {"gamma": 0.2, "a": 0.25, "p": 0.3, "isolation_time": 8, "initE": 15}
_POSITIVES_ISOLATE = {"isolation_compliance_positive_individual": ~_every(5)}
TTI = {
    "symptoms": _POSITIVES_ISOLATE | {
        "pct_tested_per_day": 0.05, "max_pct_tests_for_symptomatics": 0.4,
        "testing_compliance_symptomatic": ~_every(3),
        "isolation_compliance_symptomatic_individual": _every(3),
        "isolation_compliance_symptomatic_groupmate": _every(2),
        "isolation_compliance_positive_groupmate": EVERYBODY,
        "isolation_lag_symptomatic": 0, "isolation_lag_positive": 2, "isolation_groups": GROUPS,
    },
    "twice a week": _POSITIVES_ISOLATE | {
        "intervention_start_pct_infected": 0.15, "average_introductions_per_day": 0.5,
        "testing_cadence": "semiweekly", "pct_tested_per_day": 0.4, "test_falseneg_rate": 0.2,
        "testing_compliance_random": ~_every(4), "random_testing_degree_bias": 2, "max_dt": 0.5,
    },
    "contacts isolate": _POSITIVES_ISOLATE | {
        "pct_tested_per_day": 0.1, "testing_compliance_random": EVERYBODY,
        "tracing_compliance": ~_every(4), "pct_contacts_to_trace": 0.5, "tracing_lag": 2,
        "isolation_compliance_positive_contact": _every(2),
        "isolation_compliance_positive_contactgroupmate": _every(3),
        "isolation_lag_contact": 1, "isolation_groups": GROUPS, "backlog_skipped_intervals": True,
    },
    "contacts are tested": _POSITIVES_ISOLATE | {
        "testing_compliance_symptomatic": _every(2), "testing_compliance_traced": ~_every(2),
        "tracing_compliance": EVERYBODY, "num_contacts_to_trace": 1, "isolation_lag_positive": 0,
    },
}  # fmt: skip

_PLAIN = {"initN": 100_000, "beta": 0.4, "sigma": 0.2, "gamma": 0.1, "mu_I": 0.004, "initI": 500}
_DETECTED = {"theta_E": 0.03, "theta_I": 0.08, "psi_E": 0.6, "psi_I": 0.9, "q": 0.4, "beta_Q": 0.3}
DETERMINISTIC = {
    "plain": _PLAIN,
    "every flow": _PLAIN | _DETECTED
    | {"xi": 0.01, "mu_0": 0.001, "nu": 0.002, "sigma_Q": 0.3, "gamma_Q": 0.07, "mu_Q": 0.01}
    | {"initE": 200.9, "initQ_E": 30, "initQ_I": 40, "initR": 5000, "initF": 2000},
    "checkpoints": _PLAIN | _DETECTED
    | {"checkpoints": {"t": [20, 50], "beta": [0.15, 0.5], "gamma": [0.1, 0.2]}},
}  # fmt: skip

_OVERLAPPING = {"n": 300, "k": 5, "m": 3, "r": 3, "b": 0.05, "beta": 0.8, "directed": False}


def _sampled(model, series, times=TIMES):
    """seirsplus pads its series with zeros."""
    entries = np.searchsorted(np.maximum.accumulate(model.tseries)[: _length(model)], times) - 1
    return np.array([values[entries] for values in series], float).T


def _length(model):
    return int(np.argmax(model.tseries)) + 1


def run_network(models, name):
    arguments = dict(NETWORK[name])
    checkpoints, letter = arguments.pop("checkpoints", None), "D" if "Q" in arguments else "Q"
    model = models.SEIRSNetworkModel(**arguments)
    model.run(30, checkpoints=checkpoints, verbose=False)
    states = ("S", "E", "I", "F", f"{letter}_E", f"{letter}_I")
    return _sampled(model, [getattr(model, f"num{state}") for state in states])


def run_tti(models, sim_loops, name):
    model = models.ExtSEIRSNetworkModel(**EXTENDED)
    sim_loops.run_tti_sim(model, 30, **TTI[name])
    totals = ("susceptible", "infected", "isolated", "tested", "positive")
    return _sampled(model, [getattr(model, f"total_num_{total}")() for total in totals])


def run_deterministic(models, name):
    """A small `dt`, as seirsplus's checkpoints come that much early."""
    arguments = dict(DETERMINISTIC[name])
    checkpoints = arguments.pop("checkpoints", None)
    model = models.SEIRSModel(**arguments)
    model.run(100, dt=0.01, checkpoints=checkpoints and dict(checkpoints))
    series = [getattr(model, f"num{state}") for state in ("S", "E", "I", "R", "F", "Q_E", "Q_I")]
    return np.array([np.interp([10, 25, 40, 60, 99], model.tseries, each) for each in series]).T


def make_graphs(networks, name, degree=6):
    if name == "thinned":
        base = networks.custom_exponential_graph(n=1000, scale=1e9)
        return [networks.custom_exponential_graph(base, scale) for scale in (100, 10, 5)]
    if name == "FARZ":
        return [networks.FARZ.generate(farz_params=dict(_OVERLAPPING))[0]]
    if name == "workplace":
        return [networks.generate_workplace_contact_network(1, 200, 10, degree)[0]]
    data = networks.household_country_data("US")
    graphs = networks.generate_demographic_contact_network(2000, data, distancing_scales=[10, 0.7])
    return list(graphs[0].values())


def describe(graphs):
    """For each, the mean and the standard deviation of the degrees, and the clustering."""
    degrees = [[degree for _, degree in graph.degree] for graph in graphs]
    clustering = [nx.average_clustering(graph) for graph in graphs]
    return np.column_stack([np.mean(degrees, axis=1), np.std(degrees, axis=1), clustering])


def repeat(work, times):
    results = []
    for seed in range(times):
        np.random.seed(seed)
        random.seed(seed)
        with contextlib.redirect_stdout(io.StringIO()):
            results.append(work())
    return np.array(results)


# The thinnest graph has a handful of triangles, so its clustering takes many runs.
GRAPH_RUNS = {"thinned": 400, "FARZ": 10, "workplace": 20, "demographic": 6}


def _measure_seirsplus():
    models, older, networks, sim_loops = (
        importlib.import_module(f"seirsplus.{name}")
        for name in ("models", "legacy_models", "networks", "sim_loops")
    )

    def summary(work, name, times):
        runs = repeat(lambda: work(name), times)
        std = runs.std(axis=0, ddof=min(1, times - 1))
        return {"runs": times, "mean": runs.mean(0).round(4).tolist(), "std": std.round(4).tolist()}

    parts = {
        "deterministic": (
            lambda name: run_deterministic(models, name),
            dict.fromkeys(DETERMINISTIC, 1),
        ),
        "graphs": (lambda name: describe(make_graphs(networks, name)), GRAPH_RUNS),
        "network": (
            lambda name: run_network(older if "Q" in NETWORK[name] else models, name),
            dict.fromkeys(NETWORK, NUM_RUNS),
        ),
        "tti": (lambda name: run_tti(models, sim_loops, name), dict.fromkeys(TTI, NUM_RUNS)),
    }
    return {
        f"{part}: {name}": summary(work, name, times)
        for part, (work, runs) in parts.items()
        for name, times in runs.items()
    }


if __name__ == "__main__":
    lines = (f"{json.dumps(key)}: {json.dumps(row)}" for key, row in _measure_seirsplus().items())
    print("{\n" + ",\n".join(lines) + "\n}")
