"""Who could still get a dose in a live run."""

from typing import Any

import numpy as np

from seird.config.interventions import Intervention
from seird.models.capabilities import NO_POOL
from seird.plan.groups import people_named, scope_of
from seird.runner.doses import Coverage
from seird.runner.interactive import SteeredUniverse


class LiveUniverse(SteeredUniverse):
    """A steered universe that tells what a press of Vaccinate can come to."""

    def count_living(self, entry: Intervention) -> float:
        """The living in the regions of an intervention."""
        return self._add_up(entry, self._living())

    def count_waiting(self, entry: Intervention) -> float:
        """The people there who lack the dose that it gives."""
        assert entry.vaccinate
        if not (sources := entry.vaccinate.sources):
            coverage = self._campaigns.save()["coverage"] if self._campaigns else 0
            return self._add_up(entry, self._living() * (1 - coverage))
        model: Any = self.model
        census, vocabulary = self.settings.census, self.settings.vocabulary
        waiting = people_named(census, vocabulary.kinds, vocabulary.is_living, sources)
        return self._add_up(entry, (model.population_by_stratum() * waiting).sum(axis=1))

    def _living(self) -> np.ndarray:
        return Coverage(self.model, self.settings).living()

    def _add_up(self, entry: Intervention, by_stratum: np.ndarray) -> float:
        census = self.settings.census
        return float(
            by_stratum[scope_of(census, entry.regions).by_stratum(census) != NO_POOL].sum()
        )
