"""What a user's models on a grid and on a graph share."""

import numpy as np

from seird.models.protocol import Field, Model


class KindModel(Model):
    """A model whose state is `kind`: for each cell or node, a position in `kinds`."""

    kind: np.ndarray

    def _first_kinds(self, shape: tuple[int, ...]) -> np.ndarray:
        return np.zeros(shape, np.min_scalar_type(len(self.kinds)))

    def _kind_field(self, *dims: str) -> Field:
        return Field(dims, self.kind.dtype, {"kinds": list(self.kinds)})

    def population(self) -> np.ndarray:
        population = np.bincount(self.kind.ravel(), minlength=len(self.kinds))
        if len(population) > len(self.kinds):
            raise ValueError(f"`kind` holds {len(population) - 1}, which is no position in `kinds`")
        return population
