"""Connected groups of cells, by the two-pass method of Hoshen and Kopelman.

Each band labels its cells provisionally, counting up from the number of its first cell. Labels
that touch are merged under the lower one, so clusters end up in the order of their first cell.
"""

from collections.abc import Sequence

import numpy as np

from seird.kernels.hints import int64
from seird.kernels.jit import fixed_kernel, rule
from seird.models.grid.engine.bands import Bands
from seird.models.grid.engine.bitmaps import list_marked
from seird.models.grid.engine.lattice import CHUNK, Lattice, is_inner, neighbor_offsets
from seird.models.grid.engine.state import EMPTY, STATE_OF, is_any
from seird.models.grid.engine.workspace import Workspace


class Clusters:
    """Labels the connected groups of cells of some kinds, with a union-find forest of labels."""

    def __init__(self, lattice: Lattice, bands: Bands, kinds: Sequence[str]) -> None:
        self._lattice, self._bands = lattice, bands
        self._members = sum({STATE_OF[kind] for kind in kinds}), "empty" in kinds
        size = lattice.width * lattice.height
        self._labels = np.empty(size, np.uint32)
        self._parents = np.zeros(size + 1, np.uint32)
        # The first label of each band, and the one after its last.
        self._used = np.array([(start + 1, 0) for start, _ in bands.all], np.int64)
        # The cells that may have an earlier neighbour in another band: also across the top edge.
        border = lattice.distance * lattice.width
        firsts = [start for start, _ in bands.all[1:]] + [size - border]
        self._borders = np.array([(first, first + border) for first in firsts], np.int64)

    def label(self, cells: np.ndarray) -> np.ndarray:
        """Return the number of each cell's cluster, in an array that the next call overwrites."""
        bands, labels, parents = self._bands, self._labels, self._parents
        jobs = [(*band, used) for band, used in zip(bands.all, self._used, strict=True)]
        bands.run(_label_band, jobs, cells, *self._members, self._lattice, labels, parents)
        if len(bands.all) > 1:
            _merge_bands(bands.workspaces[0], self._borders, self._lattice, labels, parents)
        _number_clusters(self._used, parents)
        bands.run(_relabel_band, bands.all, labels, parents)
        return labels.view(np.int32)


@rule
def _root(parents: np.ndarray, label: np.uint32) -> np.uint32:
    """Find a label's root in the union-find forest, with path halving."""
    while parents[label] != label:
        parents[label] = parents[parents[label]]
        label = parents[label]
    return label


@rule
def _merge(parents: np.ndarray, label: np.uint32, other: np.uint32) -> np.uint32:
    label, other = _root(parents, label), _root(parents, other)
    parents[max(label, other)] = min(label, other)
    return min(label, other)


@rule
def _earlier_label(labels: np.ndarray, cell: np.uint32, offset: int, start: int) -> np.uint32:
    return labels[np.uint32(cell + offset)] if start - int64(cell) <= offset < 0 else np.uint32(0)


@rule
def _join(
    labels: np.ndarray, parents: np.ndarray, cell: np.uint32, around: np.ndarray, start: int
) -> np.uint32:
    """Merge the labels of a cell's earlier neighbours from `start` on. Return one, or 0."""
    highest, below_lowest = np.uint32(0), np.uint32(2**32 - 1)
    for offset in around:
        label = _earlier_label(labels, cell, offset, start)
        highest, below_lowest = max(highest, label), min(below_lowest, np.uint32(label - 1))
    if highest == np.uint32(below_lowest + 1):
        return highest
    for offset in around:
        label = _earlier_label(labels, cell, offset, start)
        if label:
            highest = _merge(parents, highest, label)
    return highest


@fixed_kernel
def _label_band(
    work: Workspace,
    start: int,
    stop: int,
    used: np.ndarray,
    cells: np.ndarray,
    kinds: int,
    with_empty: bool,
    lattice: Lattice,
    labels: np.ndarray,
    parents: np.ndarray,
) -> None:
    """The first pass: give provisional labels to a band's cells, and merge those that touch."""
    fresh = np.uint32(used[0])
    for low in range(start, stop, CHUNK):
        high = min(low + CHUNK, stop)
        states, chunk = cells[low:high], labels[low:high]
        for i in range(len(states)):
            work.marks[i] = is_any(states[i], kinds) | (with_empty & (states[i] == EMPTY))
            chunk[i] = 0
        for cell in work.found[: list_marked(work, low, high)]:
            around = neighbor_offsets(lattice, cell, work.offsets)
            if is_inner(lattice, cell):
                around = around[: len(around) // 2]  # The others come later.
            label = _join(labels, parents, cell, around, start)
            parents[fresh] = fresh
            labels[cell] = label + fresh * (label == 0)
            fresh = np.uint32(fresh + (label == 0))
    used[1] = fresh


@fixed_kernel
def _merge_bands(
    work: Workspace, borders: np.ndarray, lattice: Lattice, labels: np.ndarray, parents: np.ndarray
) -> None:
    """Merge the labels that touch across the bands' borders."""
    for border in range(len(borders)):
        for index in range(borders[border, 0], borders[border, 1]):
            cell = np.uint32(index)
            if labels[cell]:
                around = neighbor_offsets(lattice, cell, work.offsets)
                label = _join(labels, parents, cell, around, 0)
                if label:
                    _merge(parents, labels[cell], label)


@fixed_kernel
def _number_clusters(used: np.ndarray, parents: np.ndarray) -> None:
    """Replace each label's parent by its cluster's number. A parent is lower, and so has one."""
    count = 0
    for band in range(len(used)):
        for label in range(np.uint64(used[band, 0]), np.uint64(used[band, 1])):
            parent = parents[label]
            count += parent == label
            parents[label] = count
            parents[label] = parents[parent]


@fixed_kernel
def _relabel_band(
    work: Workspace, start: int, stop: int, labels: np.ndarray, numbers: np.ndarray
) -> None:
    """The second pass: replace each provisional label by its cluster's number."""
    band = labels[start:stop]
    for i in range(len(band)):
        band[i] = numbers[band[i]]
