"""Common random numbers for the health service, which scenarios with one seed share."""

import numpy as np

from seird.kernels.jit import kernel
from seird.kernels.random import generator, stream, uniform

SEEKS_TEST, PRIORITY, RESULT, ISOLATES, CONTACT_ISOLATES, CONTACT_FOUND = range(6)
_STREAM = 2  # After those of the first cases and of the engine.


class CommonRandomNumbers:
    """Uniform numbers that depend only on the seed, the step, the purpose and a node or an edge."""

    def __init__(self, seed: int) -> None:
        self._key = int(generator(seed, _STREAM).integers(2**63))

    def draw(self, step: int, purpose: int, owners: np.ndarray) -> np.ndarray:
        """The number of each of these nodes or edges."""
        numbers = np.empty(len(owners))
        _draw(self._key, step, purpose, owners.astype(np.int64), numbers)
        return numbers

    def pick(self, step: int, purpose: int, chance: float, size: int) -> np.ndarray:
        """The nodes whose `draw` is below the chance."""
        nodes = np.empty(size if chance else 0, np.int64)
        return nodes[: _pick(self._key, step, purpose, chance, nodes)]


@kernel
def _draw(seed: int, step: int, purpose: int, owners: np.ndarray, numbers: np.ndarray) -> None:
    key = stream(seed, step, purpose)
    for at in range(len(owners)):
        numbers[at] = uniform(key, owners[at])


@kernel
def _pick(seed: int, step: int, purpose: int, chance: float, nodes: np.ndarray) -> int:
    key, found = stream(seed, step, purpose), 0
    for node in range(len(nodes)):
        if uniform(key, node) < chance:
            nodes[found] = node
            found += 1
    return found
