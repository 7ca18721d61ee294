"""A graph's degree distribution, assortativity and clustering coefficient."""

from typing import Any

import numpy as np
import scipy.sparse

from seird.seirsplus.arguments import read_amount, read_graph


def adjacency(name: str, graph: Any) -> scipy.sparse.csr_array:
    """The adjacency matrix of a networkx graph or a matrix, with 1 for each edge."""
    read = read_graph(name, graph)
    entries = np.ones(len(read.indices)), read.indices, read.indptr
    return scipy.sparse.csr_array(entries, shape=(len(read), len(read)))


def assortativity(matrix: scipy.sparse.csr_array) -> float:
    """The correlation of the degrees at the two ends of an edge."""
    degrees = np.diff(matrix.indptr)
    one, other = np.repeat(degrees, degrees), degrees[matrix.indices]
    return np.corrcoef(one, other)[0, 1] if matrix.nnz and one.std() else np.nan


def clustering(matrix: scipy.sparse.csr_array) -> float:
    """The share of the pairs of a node's neighbours that are linked, as a mean over all nodes."""
    degrees = np.diff(matrix.indptr).astype(float)
    linked = (matrix @ matrix).multiply(matrix).sum(axis=1)
    return float(np.mean(linked / np.maximum(degrees * (degrees - 1), 1)))


def plot_degree_distn(
    graph: Any, max_degree: int | None = None, show: bool = True, use_seaborn: bool = True
) -> None:
    """A histogram of the degrees, on pyplot's current axes."""
    from seird_plots.models.network.histograms import Sample, draw_histograms

    degrees = np.diff(adjacency("graph", graph).indptr)
    top = None if max_degree is None else read_amount("max_degree", max_degree)
    sample = Sample(f"Mean degree {degrees.mean():.1f}", degrees, None)
    draw_histograms([sample], 1, "Degree", top=top, plain=not use_seaborn, show=show)
