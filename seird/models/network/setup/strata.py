"""Node groups, which may overlap, as sets of strata, which do not."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np


class Strata(NamedTuple):
    """Nodes are in one stratum if they are in the same groups."""

    members: Mapping[str, np.ndarray]  # The positions of each group's nodes.
    of_node: np.ndarray
    number: int
    sizes: np.ndarray
    of_group: dict[str, tuple[int, ...]]


def stratify(groups: Mapping[str, np.ndarray], size: int) -> Strata:
    of_node, number = np.zeros(size, np.int64), 1
    for nodes in groups.values():
        split, part = np.unique(of_node[nodes], return_inverse=True)
        of_node[nodes] = number + part
        number += len(split)
    used = np.bincount(of_node) > 0
    of_node = (np.cumsum(used) - 1)[of_node]
    of_group = {name: tuple(np.unique(of_node[at]).tolist()) for name, at in groups.items()}
    return Strata(groups, of_node, int(used.sum()), np.bincount(of_node), of_group)
