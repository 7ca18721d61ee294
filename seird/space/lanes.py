"""Where the lanes that divide a grid lie, and the gates in them. All along one axis."""

import itertools

import numpy as np


def lane_positions(num_lanes: int, length: int, periodic: bool) -> list[int]:
    if periodic:
        return [i * length // num_lanes for i in range(num_lanes)]
    return [i * length // (num_lanes + 1) for i in range(1, num_lanes + 1)]


def narrowest_compartment(num_lanes: int, length: int, periodic: bool) -> int:
    """The fewest cells between two lanes, or a lane and the edge."""
    if not num_lanes:
        return length
    if periodic:
        return length // num_lanes - 1
    # The first compartment is the only one that no lane takes a cell from.
    width, spare = divmod(length, num_lanes + 1)
    return width if spare == num_lanes else width - 1


def gates(width: int, crossings: list[int], length: int, periodic: bool) -> np.ndarray:
    """A mask along a lane: `width` cells midway between each two crossings or edges."""
    ends = [*crossings, length] if periodic and crossings else [-1, *crossings, length]
    mask = np.zeros(length, bool)
    for low, high in itertools.pairwise(ends):
        first = (low + high + 1 - width) // 2
        mask[first : first + width] = True
    return mask
