"""The network model after each of many steps, which it has taken in one call."""

import numpy as np

from seird.models.indicators import Tallies
from seird.models.network.reproduction import case_time


class NetworkStretch:
    """The engine's tally at the end of each step. Everybody is in one stratum."""

    def __init__(self, rows: np.ndarray, num_labels: int) -> None:
        self._rows, self.counts = rows, rows["counts"].T[:num_labels]

    def __len__(self) -> int:
        return len(self._rows)

    def tally_into(self, tallies: Tallies) -> None:
        rows = self._rows
        tallies.population[:], tallies.counts[:] = rows["population"], self.counts.T
        tallies.transmissions[:], tallies.case_time[:] = rows["transmissions"], case_time(rows)

    def frames(self, name: str) -> np.ndarray:
        return self._rows[name]

    def population(self) -> np.ndarray:
        return self._rows["population"].T

    def population_by_stratum(self) -> np.ndarray:
        return self.population()[np.newaxis]

    def counts_by_stratum(self) -> np.ndarray:
        return self.counts[np.newaxis]
