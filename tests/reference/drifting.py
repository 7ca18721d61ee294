"""An SIR whose transmission drifts, as the manual states it, and an exact sampler of its fit."""

import numpy as np
from scipy import stats

RECOVERY = 0.25


def drift_factors(kicks, deviation, fades, every, steps):
    """As (step, draw), from standard normal kicks as (kick, draw)."""
    log, factors = np.zeros(kicks.shape[1]), []
    for step in range(steps):
        if step and step % every == 0:
            log = log * np.exp(-every / fades) + deviation * kicks[step // every - 1]
        factors.append(np.exp(log))
    return np.array(factors)


def outbreaks(people, first, r0, factors):
    """The new infections in each step, and Rt in it, by the classical Runge-Kutta method."""
    state = np.array(np.broadcast_arrays(people - first, first, factors[0])[:2], float)
    new, rt = [], []
    for factor in factors:

        def slopes(state, factor=factor):
            infections = r0 * RECOVERY * factor * state[0] * state[1] / people
            return np.array([-infections, infections - RECOVERY * state[1]])

        before = state
        for _ in range(2):
            a = slopes(state)
            b = slopes(state + a / 4)
            c = slopes(state + b / 4)
            state = state + (a + 2 * b + 2 * c + slopes(state + c / 2)) / 12
        new.append(before[0] - state[0])
        rt.append(r0 * factor * (before[0] + state[0]) / (2 * people))
    return np.array(new), np.array(rt)


def negative_binomial(mean, dispersion):
    return stats.nbinom(1 / dispersion, 1 / (1 + dispersion * mean))


def metropolis(log_likelihood, dims, rng, chains=600, steps=600):
    """Draws of standard normal unknowns, as (unknown, draw), by differential evolution MCMC."""

    def log_posterior(points):
        return np.nan_to_num(log_likelihood(points), nan=-np.inf) - 0.5 * (points**2).sum(axis=0)

    tries = rng.standard_normal((dims, 20 * chains))
    points = tries[:, np.argsort(log_posterior(tries))[-chains:]]
    heights, kept, half = log_posterior(points), [], chains // 2
    for step in range(2 * steps):
        own = np.arange(half) + half * (step % 2)
        one, other = rng.integers(half, size=(2, half)) + half * (1 - step % 2)
        trial = points[:, own] + 1.4 / np.sqrt(dims) * (points[:, one] - points[:, other])
        reached = log_posterior(trial)
        moves = np.log(rng.random(half)) < reached - heights[own]
        points[:, own[moves]], heights[own[moves]] = trial[:, moves], reached[moves]
        if step > steps and step % 40 == 0:
            kept.append(points.copy())
    return np.hstack(kept)
