"""Slots, in which threads hand each other named tuples inside kernels.

A slot is a row of `SLOT_WORDS` of `int64`: its state, and then room for the tuple. The Python says
what each operation means, and `instructions.py` has what is compiled in its place.
"""

from typing import Any

import numpy as np

SLOT_WORDS = 512
STATE, ROOM = 0, 1


def put_in_slot(slots: np.ndarray, at: int, fields: Any) -> None:
    """Copy a tuple that is given `by_reference`. The elements of its arrays stay where they are."""
    slots[at, ROOM] = fields


def in_slot(slots: np.ndarray, at: int, like: Any) -> Any:
    """The tuple in a slot, by reference. It must have the form of `like`."""
    return slots[at, ROOM]


def swap_state(slots: np.ndarray, at: int, old: int, new: int) -> bool:
    """Replace a slot's state if it is `old`, and say so. Compiled, it is one atomic instruction."""
    if slots[at, STATE] != old:
        return False
    slots[at, STATE] = new
    return True
