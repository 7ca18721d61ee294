"""A graph whose edges each lie in a setting, such as home or school."""

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np

from seird.kernels.jit import kernel
from seird.space.graphs.csr import Edges, to_csr
from seird.space.graphs.graph import Graph

HOME = "home"
NO_GROUP = -1


@dataclasses.dataclass(frozen=True, eq=False)
class LayeredGraph(Graph):
    """A multilayer contact graph, whose edges each belong to a setting.

    Two who meet in several settings have an entry for each, one after the other. Edges of one layer
    have the same setting, and the same factor on their `weights`. So a town needs no weight for
    each edge, and closing its schools changes only a few numbers.
    """

    layers: np.ndarray  # Beside `indices`.
    settings: tuple[str, ...]
    setting_of_layer: np.ndarray
    factors: np.ndarray  # By layer.
    groups: Mapping[str, np.ndarray]  # Each node's household, class and so on, where known.

    @classmethod
    def from_settings(
        cls,
        labels: np.ndarray,
        edges: dict[str, Edges],
        groups: Mapping[str, np.ndarray],
    ) -> Self:
        """Build a graph with a layer for each setting. `edges` is emptied, to free its memory."""
        settings, layers = tuple(edges), np.arange(len(edges))
        parts = [(edges.pop(name), layers[at : at + 1]) for at, name in enumerate(settings)]
        arrays = to_csr(len(labels), parts)
        return cls(labels, *arrays, settings, layers, np.ones(len(layers)), groups)

    @functools.cached_property
    def degrees(self) -> np.ndarray:
        degrees = np.zeros(len(self))
        _sum_rows(self.indptr, self.weights, self.layers, self.factors, degrees)
        degrees.flags.writeable = False
        return degrees

    def all_weights(self) -> np.ndarray:
        return super().all_weights() * self.factors[self.layers]

    def scaled(self, settings: tuple[str, ...], factors: Sequence[float]) -> Self:
        """The graph with a factor on each of these settings, which must include its own."""
        places = np.array([*map(settings.index, self.settings)], np.int64)[self.setting_of_layer]
        products = self.factors * np.array(factors, float)[places]
        return dataclasses.replace(
            self, settings=settings, setting_of_layer=places, factors=products
        )

    def with_edges(
        self, entries: np.ndarray, labels: np.ndarray, one: np.ndarray, other: np.ndarray
    ) -> Self:
        edges = Edges(one, other, self.weights[entries] if self.weights.size else self.weights)
        arrays = to_csr(len(labels), [(edges, self.layers[entries])])
        groups = self.groups if labels is self.labels else {}
        return type(self)(
            labels, *arrays, self.settings, self.setting_of_layer, self.factors, groups
        )

    def neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        again = np.flatnonzero(self.indices[1:] == self.indices[:-1]) + 1
        again = again[self.indptr[np.searchsorted(self.indptr, again)] != again]
        return self.indptr - np.searchsorted(again, self.indptr), np.delete(self.indices, again)

    def meetings(self, bands: np.ndarray, num_bands: int) -> np.ndarray:
        """The summed weights from all nodes in age band a to band b, as [setting, a, b]."""
        totals = np.zeros((len(self.settings), num_bands, num_bands))
        layers = self.layers, self.setting_of_layer, self.factors
        _sum_by_band(self.indptr, self.indices, self.weights, *layers, bands, totals)
        return totals

    def split(self, bands: np.ndarray, factors: np.ndarray) -> Self:
        """Split each layer into one for each pair of age bands, with `factors` as [layer, a, b]."""
        layers = np.empty_like(self.layers)
        _split(self.indptr, self.indices, self.layers, bands, factors.shape[1], layers)
        settings = self.setting_of_layer.repeat(factors.shape[1] ** 2)
        return dataclasses.replace(
            self, layers=layers, setting_of_layer=settings, factors=factors.ravel()
        )


@kernel
def _sum_rows(
    indptr: np.ndarray, weights: np.ndarray, layers: np.ndarray, factors: np.ndarray,
    sums: np.ndarray,
) -> None:  # fmt: skip
    for i in range(len(sums)):
        total = 0.0
        for edge in range(indptr[i], indptr[i + 1]):
            total += (weights[edge] if len(weights) else 1.0) * factors[layers[edge]]
        sums[i] = total


@kernel
def _sum_by_band(
    indptr: np.ndarray, indices: np.ndarray, weights: np.ndarray, layers: np.ndarray,
    settings: np.ndarray, factors: np.ndarray, bands: np.ndarray, totals: np.ndarray,
) -> None:  # fmt: skip
    for i in range(len(bands)):
        for edge in range(indptr[i], indptr[i + 1]):
            weight = (weights[edge] if len(weights) else 1.0) * factors[layers[edge]]
            totals[settings[layers[edge]], bands[i], bands[indices[edge]]] += weight


@kernel
def _split(
    indptr: np.ndarray, indices: np.ndarray, old: np.ndarray, bands: np.ndarray, num_bands: int,
    new: np.ndarray,
) -> None:  # fmt: skip
    """Number the new layers, so that both entries of an edge get the same one."""
    for i in range(len(bands)):
        for edge in range(indptr[i], indptr[i + 1]):
            one, other = bands[i], bands[indices[edge]]
            new[edge] = (old[edge] * num_bands + min(one, other)) * num_bands + max(one, other)
