"""The sampler and the filter by themselves, where the answer is known."""

import itertools

import numpy as np
import pytest
from scipy import linalg, stats

from seird.inference.particle_filter import Filter
from seird.inference.proposals import propose
from seird.inference.sampler import Method, draw_sample
from seird.inference.statistics import Expected, Likelihood
from seird.inference.weights import resample
from seird.plan.plan import Plan
from seird.plan.request import read_request
from tests.inference.outbreaks import series, sir


class Formula(Method):
    wanted, budget = 1000, 30_000

    def __init__(self, log_likelihood):
        self.log_likelihood, self.found = log_likelihood, np.empty(0)

    def simulate(self, scores, seeds):
        self.found = np.append(self.found, self.log_likelihood(scores))

    def log_likelihoods(self):
        return self.found[:, np.newaxis]


def draws_from(log_likelihood, dims):
    rng = np.random.default_rng(0)
    sample = draw_sample(Formula(log_likelihood), dims, rng, lambda more: None)
    assert sample.power == 1 and sample.size >= 1000
    return sample.scores[resample(sample.weights, 4000, rng)]


@pytest.mark.parametrize("noise", [0, 1], ids=["exact", "estimated"])
def test_a_normal_posterior(noise):
    rng = np.random.default_rng(1)
    design, seen = rng.normal(size=(4, 5)) * [[100], [20], [3], [1]], rng.normal(size=4)
    draws = draws_from(
        lambda z: noise * rng.normal(size=len(z)) - np.square(z @ design.T - seen).sum(axis=1) / 2,
        5,
    )
    covariance = np.linalg.inv(np.eye(5) + design.T @ design)
    standard = (draws - covariance @ design.T @ seen) @ np.linalg.inv(
        np.linalg.cholesky(covariance)
    ).T
    np.testing.assert_allclose(standard.mean(axis=0), 0, atol=0.12)
    np.testing.assert_allclose(np.cov(standard.T), np.eye(5), atol=0.15)


def test_two_modes_and_a_bent_ridge():
    def log_likelihood(z):
        modes = stats.norm.logpdf(z[:, :1], [-1, 1], 0.03) + np.log([0.3, 0.7])
        return np.logaddexp(*modes.T) + stats.norm.logpdf(z[:, 2] - 0.3 * z[:, 1] ** 2, 0, 0.02)

    draws, grid = draws_from(log_likelihood, 3), np.linspace(-5, 5, 2001)
    assert np.mean(draws[:, 0] > 0) == pytest.approx(0.7, abs=0.04)
    density = stats.norm.pdf(grid) * stats.norm.pdf(0.3 * grid**2)
    assert draws[:, 1].var() == pytest.approx(np.average(grid**2, weights=density), rel=0.1)


def test_a_proposal_draws_by_its_own_density():
    rng = np.random.default_rng(2)
    points = rng.normal(size=(900, 3)) * [1, 0.6, 0.3]
    points[:, 1:] += 0.2 * points[:, :2] ** 2
    proposal = propose(points, np.ones(900), rng)
    draws = proposal.draw(100_000, rng)
    density = stats.multivariate_normal([0, 0.2, 0.1], np.diag([1, 0.4, 0.1])).logpdf(draws)
    assert np.abs(proposal.bends).max() > 0.1
    assert np.exp(density - proposal.log_density(draws)).mean() == pytest.approx(1, abs=0.01)


def test_the_filter_estimates_the_likelihood_of_the_markov_chain():
    size, beta, gamma, counts = 12, 1.1, 0.4, {1: 3, 2: 6, 4: 2}
    states = [(s, i) for s, i in itertools.product(range(size + 1), repeat=2) if s + i <= size]
    rates = np.zeros((len(states), len(states)))
    for at, (s, i) in enumerate(states):
        for target, rate in (((s - 1, i + 1), beta * s * i / size), ((s, i - 1), gamma * i)):
            if rate:
                rates[at, [states.index(target), at]] += rate, -rate
    chances, step = np.eye(len(states))[states.index((10, 2))], linalg.expm(rates)
    for time in range(1, 5):
        chances = chances @ step
        if time in counts:
            chances *= stats.poisson.pmf(counts[time], [0.8 * i for _, i in states])
    data = {"values": counts, "matches": {"kind": "I"}, "noise": "poisson", "reported": 0.8}
    settings = Plan(read_request(sir(size, 2, beta, gamma, data={"a": data})), 1e10).first
    estimates = [np.exp(Filter(25)(settings, 1000 * seed, 1)[0]) for seed in range(300)]
    assert np.mean(estimates) == pytest.approx(chances.sum(), rel=0.04)


def test_under_a_delay_the_filter_keeps_each_particles_whole_past():
    data = {"values": {2: 0, 4: 1, 6: 6, 7: 7, 8: 6}, "matches": {"counter": "S_to_I"}}
    data |= {"delay": {"mean": 5, "sd": 1}, "noise": "poisson"}
    config = sir(60, 2, 1.0, 0.4, num_steps=8, data={"a": data})
    settings = Plan(read_request(config), 1e10).first
    plain = np.mean([np.exp(Likelihood()(settings, seed, 1)[0]) for seed in range(1500)])
    filtered = np.mean([np.exp(Filter(500)(settings, 1000 * seed, 1)[0]) for seed in range(20)])
    assert filtered == pytest.approx(plain, rel=0.2)


def test_a_lineage_repeats_the_course_that_the_filter_chose():
    counts = [2, 4, 5, 3]
    config = sir(None, 2, 0.9, 0.3, ages={0: 20, 50: 21}, num_steps=6)
    config["interventions"] = [
        {"at": 1, "expose": 3, "scale": {"transmissibility": 0.8}},
        {"at": 5, "until": {"indicator": "contagious", "below": 2}, "vaccinate": {"per_step": 2}},
    ]
    config |= {"compartments": ["S", "I", "R"], "immune": "R"}
    config["data"] = {"a": series(counts, {"counter": "S_to_I"}, noise="none")}
    settings = Plan(read_request(config), 1e10).first
    estimate, *lineage = Filter(400)(settings, 7, 1)
    assert estimate > -12
    assert Expected({7: [*map(int, lineage)]})(settings, 7, 1).tolist() == counts
    assert Expected()(settings, 7, 1).tolist() != counts
