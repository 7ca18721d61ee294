"""Connected groups of cells, by the two-pass method of Hoshen and Kopelman.

Each band labels its cells provisionally, counting up from the number of its first cell. Labels
that touch are merged under the lower one, so clusters end up in the order of their first cell.
"""

from collections.abc import Sequence

import numpy as np

from seird.kernels.lean import fixed_kernel, rule
from seird.models.grid.bands import Bands
from seird.models.grid.lattice import Lattice, neighbor_offsets
from seird.models.grid.scan import CHUNK, marked_cells
from seird.models.grid.state import EMPTY, STATE_OF
from seird.models.grid.workspace import Workspace


class Clusters:
    def __init__(self, lattice: Lattice, bands: Bands, kinds: Sequence[str]) -> None:
        self._lattice, self._bands = lattice, bands
        self._members = sum({STATE_OF[kind] for kind in kinds}), "empty" in kinds
        self._labels = np.empty(len(lattice.place), np.uint32)
        self._parents = np.zeros(len(lattice.place) + 2, np.uint32)
        # The first label of each band, and the one after its last.
        self._used = np.array([(start + 1, 0) for start, _ in bands.all], np.int64)

    def label(self, cells: np.ndarray) -> np.ndarray:
        """The number of each cell's cluster, in an array that the next call overwrites."""
        bands, labels, parents = self._bands, self._labels, self._parents
        jobs = [(*band, used) for band, used in zip(bands.all, self._used, strict=True)]
        bands.run(_label_band, jobs, cells, *self._members, self._lattice, labels, parents)
        if len(bands.seams):
            _merge_seams(bands.workspaces[0], bands.seams, self._lattice, labels, parents)
        _number_clusters(self._used, parents)
        bands.run(_relabel_band, bands.all, labels, parents)
        return labels.view(np.int32)


@rule
def _root(parents: np.ndarray, label: np.uint32) -> np.uint32:
    while parents[label] != label:
        parents[label] = parents[parents[label]]
        label = parents[label]
    return label


@rule
def _merge(parents: np.ndarray, label: np.uint32, other: np.uint32) -> None:
    label, other = _root(parents, label), _root(parents, other)
    parents[max(label, other)] = min(label, other)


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
    fresh = np.uint32(used[0])
    for low in range(start, stop, CHUNK):
        high = min(low + CHUNK, stop)
        states, chunk = cells[low:high], labels[low:high]
        for i in range(len(states)):
            work.marks[i] = (states[i] & kinds != 0) | (with_empty & (states[i] == EMPTY))
            chunk[i] = 0
        for cell in marked_cells(work.marks, low, high, work.found):
            label = np.uint32(0)
            for offset in neighbor_offsets(lattice, cell, work.offsets):
                if start - cell <= offset < 0:
                    other = labels[np.uint32(cell + offset)]
                    if (min(label, other) != 0) & (label != other):
                        _merge(parents, label, other)
                    label = max(label, other)
            if fresh <= stop:
                parents[fresh] = fresh
            labels[cell] = label if label else fresh
            fresh = np.uint32(fresh + (label == 0))
    used[1] = fresh


@fixed_kernel
def _merge_seams(
    work: Workspace, seams: np.ndarray, lattice: Lattice, labels: np.ndarray, parents: np.ndarray
) -> None:
    for seam in range(len(seams)):
        for index in range(seams[seam, 0], seams[seam, 1]):
            cell = np.uint32(index)
            if labels[cell]:
                for offset in neighbor_offsets(lattice, cell, work.offsets):
                    other = labels[np.uint32(cell + offset)]
                    if other:
                        _merge(parents, labels[cell], other)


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
    band = labels[start:stop]
    for i in range(len(band)):
        band[i] = numbers[band[i]]
