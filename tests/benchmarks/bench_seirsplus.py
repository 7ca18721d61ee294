"""A script for seirsplus, with its imports changed: a community under tests and isolation."""

import contextlib
import json
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.measure import Row, ratios, repeat

# The work of seirsplus's community notebook once it has its graphs, with that notebook's figures.
COMMUNITY = """
import contextlib, io, json, pickle, sys, time
import matplotlib
matplotlib.use("agg")
from seirsplus.models import *
from seirsplus.sim_loops import *
from seirsplus.utilities import *

with open(sys.argv[1], "rb") as file:
    edges, decades, households = pickle.load(file)
N, decades = len(decades), numpy.array(decades)
G, G_Q = networkx.empty_graph(N), networkx.empty_graph(N)
G.add_edges_from(edges[0])
G_Q.add_edges_from(edges[1])
numpy.random.seed(int(sys.argv[2]))

def render():
    pyplot.gcf().canvas.draw()
    pyplot.close("all")

def some(share):
    return numpy.random.rand(N) < share

began = time.perf_counter()
with contextlib.redirect_stdout(io.StringIO()):
    spreads = (3, 0.6), (2.2, 0.5), (4, 0.4), (11, 0.45), (11, 0.45), (7, 0.45), (2.5, 0.2)
    latent, silent, ill, admission, stay, dying, R0 = (gamma_dist(*each, N) for each in spreads)
    for one, other in (latent, silent), (silent, ill), (admission, stay), (admission, dying):
        dist_info([one, other, one + other], ["one", "other", "both"], plot=True)
        render()
    dist_info(R0, "R0", plot=True, bin_size=0.1)
    render()
    simulating = time.perf_counter()
    beta, young = R0 / (silent + ill), decades < 2
    model = ExtSEIRSNetworkModel(
        G, beta, 1 / latent, 1 / silent, 1 / ill, eta=1 / admission, gamma_H=1 / stay,
        mu_H=1 / dying, a=numpy.where(young, 0.8, 0.25), alpha=numpy.where(young, 0.5, 1),
        h=numpy.array([0, 0.0004, 0.01, 0.034, 0.043, 0.082, 0.118, 0.166, 0.184])[decades],
        f=numpy.array([0, 0.36, 0.06, 0.04, 0.07, 0.15, 0.34, 0.52, 0.73])[decades],
        p=0.2, delta_pairwise_mode="mean", G_Q=G_Q, beta_Q=0.12 * beta, initE=N // 100,
    )
    run_tti_sim(
        model, 300, intervention_start_pct_infected=0.01, pct_tested_per_day=0.1,
        testing_compliance_symptomatic=some(0.5), testing_compliance_traced=some(1),
        testing_compliance_random=some(0.8), tracing_compliance=some(0.8),
        pct_contacts_to_trace=0.5, tracing_lag=2, isolation_lag_positive=2,
        isolation_compliance_symptomatic_individual=some(0.3),
        isolation_compliance_positive_individual=some(0.8),
        isolation_compliance_positive_groupmate=some(0.8),
        isolation_compliance_positive_contact=some(0.8), isolation_groups=households,
    )
    simulated = time.perf_counter()
    results_summary(model)
    model.figure_infections(combine_Q_infected=False, plot_Q_R="stacked", plot_Q_S="stacked")
    render()
reached = 1 - model.total_num_susceptible(model.tidx) / N
print(json.dumps([time.perf_counter() - began, simulated - simulating, reached]))
"""


def _write_community(path):
    from seird.seirsplus import networks

    np.random.seed(0)
    with contextlib.redirect_stdout(None):
        graphs, ages, households = networks.generate_demographic_contact_network(
            10_000, networks.household_country_data("US"), distancing_scales=[0.7]
        )
    edges = [list(graph.edges) for graph in graphs.values()]
    members = [household["indices"] for household in households]
    path.write_bytes(pickle.dumps([edges, [int(age[0]) for age in ages], members]))


def _run(python, script, path):
    """Seconds in all, seconds of simulation, and the share that was infected."""
    command = [python, "-W", "ignore", "-c", script, path, "0"]
    return json.loads(subprocess.check_output(command).splitlines()[-1])


def rows(peers):
    work = "seirsplus script: community of 10,000"
    with tempfile.TemporaryDirectory() as folder:
        _write_community(path := Path(folder, "community.pickle"))
        script = COMMUNITY.replace("seirsplus.", "seird.seirsplus.")
        whole, simulation, reached = zip(
            *repeat(lambda: _run(sys.executable, script, path)), strict=True
        )
        yield Row(f"{work}, with its figures", list(whole), "s")
        if peers.seirsplus:
            theirs = _run(peers.seirsplus, COMMUNITY, path)
            detail = (
                f"it took {theirs[0]:.0f} s, and infected {theirs[2]:.0%}; ours {reached[0]:.0%}"
            )
            yield Row(
                f"{work}, against seirsplus", ratios(theirs[:1], whole), "x", 50, detail=detail
            )
            yield Row(f"{work}, the simulation alone", ratios(theirs[1:2], simulation), "x")
