"""The event queue's tournament tree and the sum tree, against numpy."""

import numba
import numpy as np
import pytest

from seird.models.network.engine.sum_tree import pick, set_weights
from seird.models.on_graph.event_queue import empty_queue, enqueue, first_node, first_time


@numba.njit
def enqueue_and_peek(queue, node, time):
    enqueue(queue, node, time)
    return first_node(queue), first_time(queue)


@numba.njit
def weigh_and_pick(weights, uniforms):
    tree = np.zeros((2 * len(weights), 4))
    for node, weight in enumerate(weights):
        set_weights(tree, node, (1e9, 1e9, 0.0, 0.0))
        set_weights(tree, node, (1.0, weight, 0.0, 0.0))
    return [pick(tree, 1, uniform) for uniform in uniforms]


@pytest.mark.parametrize("size", [1, 2, 16, 17, 31, 32, 257, 700])
def test_the_queue_gives_the_earliest_node_also_among_ties(size):
    random, queue, times = np.random.default_rng(size), empty_queue(size), np.full(size, np.inf)
    for _ in range(3000):
        node = times.argmin() if random.random() < 0.4 else random.integers(size)
        times[node] = [np.inf, random.integers(5), 5 * random.random()][random.integers(3)]
        first, time = enqueue_and_peek(queue, node, times[node])
        assert time == times.min()
        assert time == np.inf or times[first] == time


@pytest.mark.parametrize("weights", [[2.0], [0.0, 3.0], [1.0, 0.0, 4.0, 0.0, 0.0, 5.0, 0.0]])
def test_the_sum_tree_picks_by_weight(weights):
    picks = weigh_and_pick(np.array(weights), np.append(np.arange(0.5, 1000) / 1000, [0, 1]))
    assert np.bincount(picks[:-2], minlength=len(weights)) / 1000 == pytest.approx(
        np.divide(weights, sum(weights))
    )
    assert all(weights[node] > 0 for node in picks[-2:])
