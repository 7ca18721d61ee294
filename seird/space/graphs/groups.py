"""Turning households, classes and workplaces into the contacts within them."""

from typing import Annotated

import numpy as np
from pydantic import Field

from seird.config.schema import PositiveCount
from seird.kernels.jit import kernel, rule
from seird.kernels.random import uniform
from seird.space.graphs.csr import Edges
from seird.space.graphs.generators import are_joined
from seird.space.graphs.layers import NO_GROUP

MAX_CONTACTS = 20
MaxContacts = Annotated[PositiveCount, Field(le=1000)]  # Swapping an edge takes time in proportion.


def join_groups(groups: np.ndarray, most: int, random: np.random.Generator) -> Edges:
    """The edges by which everybody meets all others in their group, or `most` of them at random.

    A larger group is a ring lattice that double edge swaps have shuffled.
    """
    members = np.flatnonzero(groups != NO_GROUP)
    keys = groups[members].astype(np.int64) << 32 | random.permutation(len(members))
    members = members[np.argsort(keys)].astype(np.int32)
    sizes = np.bincount(groups[members])
    contacts = np.minimum(sizes - 1, most)
    slots = np.repeat((contacts + 1) // 2, sizes)
    targets = np.empty((2, slots.sum()), np.int32)
    scratch = np.empty((sizes.max(initial=0), slots.max(initial=0)), np.int32)
    key = np.uint64(random.integers(2**63))
    count = _join(members, sizes, contacts, scratch, key, targets)
    return Edges(targets[0, :count], targets[1, :count])


@rule
def _lay_ring(targets: np.ndarray, contacts: int) -> None:
    """Join each node to the next few and, for an odd number of contacts, to the one opposite.

    A loop stands for no edge.
    """
    size = len(targets)
    for node in range(size):
        for slot in range(contacts // 2):
            ahead = node + slot + 1
            targets[node, slot] = ahead if ahead < size else ahead - size
        if contacts % 2:
            targets[node, contacts // 2] = node + size // 2 if node < size // 2 else node


@rule
def _swap_ends(targets: np.ndarray, key: np.uint64, draws: int) -> int:
    """Let each edge trade targets with a random one, which leaves every degree as it is."""
    size, slots = targets.shape
    for node in range(size):
        for slot in range(slots):
            draws += 1
            spot = uniform(key, draws) * size
            other, its_slot = int(spot), int(spot % 1 * slots)
            mine, its = targets[node, slot], targets[other, its_slot]
            real = mine != node and its != other
            if real and not (are_joined(targets, node, its) or are_joined(targets, other, mine)):
                targets[node, slot], targets[other, its_slot] = its, mine
    return draws


@kernel
def _join(
    members: np.ndarray, sizes: np.ndarray, contacts: np.ndarray, scratch: np.ndarray,
    key: np.uint64, edges: np.ndarray,
) -> int:  # fmt: skip
    first = count = draws = 0
    for group, size in enumerate(sizes):
        targets = scratch[:size, : (contacts[group] + 1) // 2]
        if size > 1:
            _lay_ring(targets, contacts[group])
        if size - 1 > contacts[group]:
            draws = _swap_ends(targets, key, draws)
        for node in range(size):
            for target in targets[node]:
                if target != node:
                    edges[0, count], edges[1, count] = (
                        members[first + node],
                        members[first + target],
                    )
                    count += 1
        first += size
    return count
