"""Random graphs, built straight into arrays. Their nodes are 0 to n - 1."""

import zlib

import numpy as np

from seird.kernels.jit import kernel, rule
from seird.kernels.random import generator, uniform
from seird.space.graphs.graph import Graph

ATTACH, PAIRS, REWIRE, THIN, SETTING = range(5)


def _key(seed: int, purpose: int) -> np.uint64:
    return np.uint64(generator(seed, purpose).integers(2**63))


def rng_of_setting(setting: str, seed: int) -> np.random.Generator:
    """A contact setting's random generator. It goes by name, so other settings can come or go."""
    return generator(seed, SETTING, zlib.crc32(setting.encode()))


def barabasi_albert(n: int, m: int, seed: int) -> Graph:
    """A Barabási-Albert graph, grown by preferential attachment.

    From a star of m + 1 nodes, each further node joins m others, in proportion to their degree.
    """
    edges = np.zeros((m * (n - m), 2), np.int32)
    edges[:m, 1] = np.arange(1, m + 1)
    _attach(edges.ravel(), np.zeros(n, np.int32), m, _key(seed, ATTACH))
    return Graph.from_edges(np.arange(n), edges[:, 0], edges[:, 1])


@kernel
def _attach(ends: np.ndarray, last_joined_by: np.ndarray, m: int, key: np.uint64) -> None:
    """Add the edges of each further node.

    A node stands in `ends` once for each of its edges, so a uniform draw goes by degree.
    """
    filled, draws = 2 * m, 0
    for node in range(m + 1, len(last_joined_by)):
        before = filled
        while filled < before + 2 * m:
            target = ends[int(uniform(key, draws) * before)]
            draws += 1
            if last_joined_by[target] != node:
                last_joined_by[target] = node
                ends[filled], ends[filled + 1] = node, target
                filled += 2


def erdos_renyi(n: int, mean_degree: float, seed: int) -> Graph:
    """An Erdős-Rényi graph: each pair is joined with the same probability.

    Only the gaps between joined pairs are drawn, which are geometric.
    """
    random, num_pairs = generator(seed, PAIRS), n * (n - 1) // 2
    chance = mean_degree / max(n - 1, 1)
    batches = [np.array([-1])]
    while chance and batches[-1][-1] < num_pairs:
        gaps = random.geometric(chance, min(int(num_pairs * chance) + 1, 2**20))
        batches.append(batches[-1][-1] + np.cumsum(np.minimum(gaps, num_pairs + 1)))
    pairs = np.concatenate(batches)[1:]
    pairs = pairs[pairs < num_pairs]
    first_pair = np.arange(n) * np.arange(-1, n - 1) // 2  # Of each node with those below it.
    one = np.searchsorted(first_pair, pairs, side="right") - 1
    return Graph.from_edges(np.arange(n), one, pairs - first_pair[one])


def watts_strogatz(n: int, k: int, p: float, seed: int) -> Graph:
    """A Watts-Strogatz graph: a ring with k // 2 neighbours a side, rewired with probability p."""
    nodes, reach = np.arange(n, dtype=np.int32), k // 2
    targets = (nodes[:, None] + np.arange(1, reach + 1, dtype=np.int32)) % n
    _rewire(targets, np.full(n, 2 * reach), p, _key(seed, REWIRE))
    return Graph.from_edges(np.arange(n), np.repeat(nodes, reach), targets.ravel())


@rule
def are_joined(targets: np.ndarray, one: int, other: int) -> bool:
    """Whether two nodes are the same, or one has the other in its row of `targets`."""
    joined = one == other
    for step in range(targets.shape[1]):
        joined |= (targets[one, step] == other) | (targets[other, step] == one)
    return joined


@kernel
def _rewire(targets: np.ndarray, degrees: np.ndarray, p: float, key: np.uint64) -> None:
    n, draws = len(targets), 0
    for step in range(targets.shape[1]):
        for node in range(n):
            draws += 1
            if uniform(key, draws) < p and degrees[node] < n - 1:
                target = node
                while are_joined(targets, node, target):
                    draws += 1
                    target = int(uniform(key, draws) * n)
                degrees[targets[node, step]] -= 1
                degrees[target] += 1
                targets[node, step] = target


def thinned(graph: Graph, keep: float, seed: int, depth: int = 0) -> Graph:
    """A graph in which each edge stays with probability `keep` (bond percolation).

    All that stay would at a higher `keep` too. `depth` is how often the graph has been thinned
    already: each time needs other random numbers.
    """
    rows = graph.rows()
    stays = rows < graph.indices
    stays[stays] = generator(seed, THIN, depth).random(np.count_nonzero(stays)) < keep
    return graph.with_edges(stays, graph.labels, rows[stays], graph.indices[stays])
