"""The scenarios that were measured with seirsplus, and random ones for the plain implementation."""

import json
from pathlib import Path

import numpy as np

from tests.reference.network import KINDS, LEADERS, PAIR
from tests.reference.zscore import z_scores

DATA = Path(__file__).parents[1] / "data" / "network"
SCENARIOS = {
    name: scenario | {"times": figures["times"], "num_runs": figures["num_runs"]}
    for file in sorted(DATA.glob("*.json"))
    for figures in [json.loads(file.read_text(encoding="utf-8"))]
    for name, scenario in figures["scenarios"].items()
}


def with_graphs(values, graph):
    """The config or the checkpoints, with `graph(name)` in place of each graph's name."""

    def put(names):
        return [graph(name) for name in names] if isinstance(names, list) else graph(names)

    return values and {
        key: put(value) if key in ("G", "G_Q") else value for key, value in values.items()
    }


def worst_z(runs, scenario):
    figures = scenario["population"]
    return z_scores(runs, figures["mean"], figures["std"], scenario["num_runs"]).max()


TESTING = [f"{rate}_{x}" for rate in ("theta", "phi") for x in ("S", "E", "pre", "sym", "asym")]
CHANCES = ["p", "o", "q", "a", "h", "f", "prevalence_ext", "psi_S", "psi_E", "psi_pre", "psi_sym"]
RATES = ["beta", "alpha", "sigma", "lamda", "gamma", "eta", "mu_H"]
PAIRWISE = ["beta_local", "beta_asym_local", "beta_Q_local", "delta", "delta_Q"]
NAMES = [
    *(*TESTING, *CHANCES, *RATES, *LEADERS, "G", "delta", "xi", "mu_0", "nu", "psi_asym"),
    *("isolation_time", "beta_pairwise_mode", "delta_pairwise_mode", "transition_mode"),
]


def random_graph(random, size):
    """Node 0 has no contacts."""
    edges = np.triu(random.random((size, size)) < 5 / size, 1) * 1.0
    edges[0] = 0
    edges[np.arange(1, size - 1), np.arange(2, size)] = 1
    if random.random() < 0.5:
        edges *= random.uniform(0.5, 3, edges.shape)
    return edges + edges.T


def random_value(random, name, size):
    """Any form that the parameter can take."""
    if (name in LEADERS or name == "delta") and random.random() < 0.3:
        return None
    if name in ("G", "G_Q"):
        return random_graph(random, size)
    if name == "transition_mode":
        return ["exponential_rates", "time_in_state"][random.integers(2)]
    if name.endswith("mode"):
        return [*PAIR, None][random.integers(5 + name.startswith("delta"))]
    top = {"mu_0": 0.03, "nu": 0.08, "xi": 0.3, "isolation_time": 5, "o": 0.4, "beta": 3}
    top = top.get(name, 0.3 if name in TESTING else 1)
    shape = [(), size, (size, size)][random.integers(2 + (name in PAIRWISE))]
    return random.uniform(top / 10, top, shape) if shape else random.uniform(top / 10, top)


def random_arguments(random, size):
    """With every feature in use, and somebody in every state."""
    arguments = {name: random_value(random, name, size) for name in NAMES}
    return arguments | {f"init{kind}": 1 for kind in KINDS[1:]}
