"""Stands in for `seirsplus.utilities`."""

from typing import Any

import numpy
from matplotlib import pyplot

from seird.errors import ParameterError, blamed_on
from seird.seirsplus.arguments import is_sparse, read_amount, read_count
from seird.seirsplus.contacts.degrees import adjacency, assortativity, clustering
from seird.space.graphs.convert import is_networkx
from seird_plots.models.network.histograms import Sample, draw_histograms

__all__ = ["dist_info", "gamma_dist", "network_info", "numpy", "pyplot", "results_summary"]


def gamma_dist(mean: float, coeffvar: float, N: int) -> numpy.ndarray:
    """`N` gamma-distributed numbers, whose standard deviation is `coeffvar` times their mean."""
    mean, spread = read_amount("mean", mean), read_amount("coeffvar", coeffvar) ** 2
    size = read_count("N", N)
    return numpy.random.gamma(1 / spread, mean * spread, size) if spread else numpy.full(size, mean)


def dist_info(
    dists: Any,
    names: Any = None,
    plot: bool = False,
    bin_size: float = 1,
    colors: Any = None,
    reverse_plot: bool = False,
) -> None:
    """Print the mean and the spread of one sample, or of each in a list, and perhaps draw them."""
    several = isinstance(dists, list | tuple) and len(dists) and numpy.ndim(dists[0])
    with blamed_on("dists"):
        arrays = [numpy.asarray(each, float).ravel() for each in (dists if several else [dists])]
        if not all(len(values) and numpy.isfinite(values).all() for values in arrays):
            raise ValueError("needs finite numbers, and at least one in each sample")
    samples = _name(arrays, names, colors)
    for sample in samples:
        print(_heading(sample) + _describe(sample.values))
    if plot:
        _draw(samples, bin_size, "", reverse_plot)


def network_info(
    networks: Any,
    names: Any = None,
    plot: bool = False,
    bin_size: float = 1,
    colors: Any = None,
    reverse_plot: bool = False,
) -> None:
    """Print the degrees, assortativity and clustering of graphs, and perhaps draw the degrees."""
    one = is_networkx(networks) or is_sparse(networks) or not isinstance(networks, list | tuple)
    matrices = [adjacency("networks", graph) for graph in ([networks] if one else networks)]
    samples = _name([numpy.diff(matrix.indptr) for matrix in matrices], names, colors)
    for sample, matrix in zip(samples, matrices, strict=True):
        variation = sample.values.std() / sample.values.mean() if matrix.nnz else numpy.nan
        print(f"{_heading(sample)}degrees have {_describe(sample.values)}")
        print(
            f"    coefficient of variation {variation:.2f}, "
            f"assortativity {assortativity(matrix):.2f}, clustering {clustering(matrix):.2f}"
        )
    if plot:
        _draw(samples, bin_size, "Degree", reverse_plot)


def results_summary(model: Any) -> None:
    """Print the shares who end up infected or recovered, and dead, and the peak in hospital."""
    reached = model.total_num_infected(-1) + model.total_num_recovered(-1)
    counts = {"Infected or recovered at the end": reached, "Dead at the end": model.numF[-1]}
    if hasattr(model, "numH"):
        counts["In hospital at the peak"] = model.numH.max()
    for words, count in counts.items():
        print(f"{words + ':':33} {count / model.numNodes:7.2%}")


def _name(arrays: list[numpy.ndarray], names: Any, colors: Any) -> list[Sample]:
    columns = []
    for key, given in (("names", names), ("colors", colors)):
        entries = given if isinstance(given, list) else [given] * len(arrays)
        if len(entries) < len(arrays):
            raise ParameterError(key, f"needs an entry for each of the {len(arrays)} samples")
        columns.append(entries)
    return list(map(Sample, columns[0], arrays, columns[1]))


def _heading(sample: Sample) -> str:
    return "" if sample.name is None else f"{sample.name}: "


def _describe(values: numpy.ndarray) -> str:
    low, high = numpy.percentile(values, [2.5, 97.5])
    return f"mean {values.mean():.2f}, SD {values.std():.2f}, 95% from {low:.2f} to {high:.2f}"


def _draw(samples: list[Sample], bin_size: float, label: str, reverse: bool) -> None:
    if (width := read_amount("bin_size", bin_size)) == 0:
        raise ParameterError("bin_size", "must be above 0")
    draw_histograms(samples[::-1] if reverse else samples, width, label)
