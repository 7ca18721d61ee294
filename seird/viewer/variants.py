"""The contagious of each variant of a declared disease, for a curve of their own."""

import numpy as np

from seird.disease.keys import DiseaseKeys
from seird.runner.universe import Universe


class Variants:
    """Reads them from the field `population`. A disease with a single variant has none."""

    def __init__(self, universe: Universe) -> None:
        settings = universe.settings
        variants = settings.params.variants if isinstance(settings.params, DiseaseKeys) else {}
        self.names = [*variants] if len(variants) > 1 else []
        if self.names:
            layout, (kinds, _, outcomes) = universe.layout(0), settings.vocabulary
            self._axis = layout.fields["population"].dims.index("variant")
            self._rows = [[*layout.coords["variant"]].index(name) for name in self.names]
            self._is_contagious = np.isin(kinds, outcomes.prevalence)

    def count(self, universe: Universe) -> np.ndarray:
        """How many are contagious with each."""
        if not self.names:
            return np.empty(0)
        people = universe.frame("population") @ self._is_contagious
        return people.swapaxes(0, self._axis)[self._rows].reshape(len(self.names), -1).sum(axis=1)
