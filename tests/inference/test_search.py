"""The search against brute force, on an epidemic in plain numpy whose every candidate is known."""

import functools

import numpy as np
import pytest

from seird.config.goal import Bound
from seird.inference.search import Axis, Search

# The start and the days of a closure, its strength, and who gets the doses.
AXES = [Axis(91, True), Axis(41, True), Axis(11, True), Axis(3, False)]


@functools.cache
def everything():
    """The deaths and the cost of each candidate, among the young and the old."""
    start, days, strength, whom = np.meshgrid(*(np.arange(size) for size, _ in AXES), indexing="ij")
    doses = np.array([[0.1, 0.05, 0], [0, 0.05, 0.1]])[:, whom]
    at_risk = (np.reshape([0.7, 0.3], (2, 1, 1, 1, 1)) - doses).astype(np.float32)
    ill, deaths = np.full(start.shape, 1e-4, np.float32), 0
    for time in range(0, 240, 2):
        closed = np.clip(np.minimum(time + 2, start + days) - np.maximum(time, start), 0, 2) / 2
        cases = at_risk * (2 * 0.4 * (1 - 0.06 * strength * closed) * ill).astype(np.float32)
        at_risk, ill = at_risk - cases, 0.6 * ill + cases[0] + 0.5 * cases[1]
        deaths = deaths + 1e4 * (0.2 * cases[0] + cases[1])
    return np.stack([deaths, days * strength + 30 * whom], axis=-1).astype(float)


def search_for(budget, seed, noise=0.0):
    """Half the noise is common to all the candidates of a run."""
    table, rng, count = everything(), np.random.default_rng([1, seed]), []
    common = rng.normal(size=1000)

    def simulate(pairs):
        count.append(len(pairs))
        values = np.array([table[candidate] for candidate, _ in pairs])
        luck = common[[run for _, run in pairs]] + rng.normal(size=len(pairs))
        values[:, 0] += noise * luck / np.sqrt(2)
        return values

    search = Search(AXES, [Bound(below=budget)], simulate, 1, np.random.default_rng(seed))
    if noise:
        search.allow_for_chance()
    deaths, cost = table[search.find_best()]
    return deaths, cost, table[table[..., 1] <= budget][:, 0].min(), sum(count)


@pytest.mark.parametrize("budget", [50, 120, 250, 1000])
def test_it_comes_within_half_a_per_cent_of_the_best(budget):
    for seed in range(3):
        deaths, cost, least, simulations = search_for(budget, seed)
        assert cost <= budget and deaths <= 1.005 * least
        assert simulations < everything()[..., 0].size / 100


@pytest.mark.verify
@pytest.mark.parametrize("noise", [30, 100, 400])
def test_with_chance_it_is_within_two_standard_errors_in_nine_of_ten(noise):
    """The standard error is that of a mean over the hundred final seeds."""
    found = np.array([search_for(250, seed, noise) for seed in range(20)])
    assert np.mean(found[:, 0] - found[:, 2] <= 2 * noise / 10) >= 0.9


def test_if_nothing_keeps_the_bound_it_comes_closest():
    search = Search(
        AXES,
        [Bound(above=1000)],
        lambda pairs: np.array([everything()[candidate] for candidate, _ in pairs]),
        1,
        np.random.default_rng(0),
    )
    best = search.find_best()
    assert best[1:] == (40, 10, 2) and not search.keeps_bounds(best)


def test_a_bound_in_a_share_of_the_runs_allows_the_others_to_break_it():
    def excess(share):
        search = Search(AXES, [Bound(below=9, **{"in": share})], list, 1, None)
        return search.excess(np.arange(1, 11.0).repeat(2).reshape(1, 10, 2))[0]

    assert excess(0.9) == 0 < excess(0.91)
