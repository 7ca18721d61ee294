"""Replicated data: the reports that many simulations would give of the fitted rows."""

import itertools
from collections.abc import Sequence

import numpy as np

from seird.inference.nuisance import is_weekday
from seird.plan.matching import match_data
from seird.plan.priors import Prior, within_scenario
from seird.plan.settings import Settings
from seird.runner.noise import draw_counts


class Reporter:
    """Holds the fitted rows of all series side by side, and draws replicates of them."""

    def __init__(self, settings: Settings, priors: Sequence[Prior]) -> None:
        self.matched = match_data(settings)
        counts = [each.observed.values[each.fitted] for each in self.matched.values()]
        self.observed = np.concatenate(counts)
        ends = [0, *itertools.accumulate(map(len, counts))]
        self.parts = [slice(*pair) for pair in itertools.pairwise(ends)]
        self.judged = [at for at, prior in enumerate(priors) if not is_weekday(prior)]
        places = [(key, at) for at, prior in enumerate(priors) for key in prior.places]
        self._columns = {within_scenario(key): at for key, at in places}

    def report(
        self, expected: np.ndarray, values: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """Replicates as (simulation, row), each with the noise of its simulation's values."""
        counts = np.empty(expected.shape)
        for part, (name, matched) in zip(self.parts, self.matched.items(), strict=True):
            column, series = self._columns.get(("data", name, "dispersion")), matched.series
            dispersion = series.dispersion if column is None else values[:, [column]]
            sampled = matched.observed.sampled
            sampled = None if sampled is None else sampled[matched.fitted]
            counts[:, part] = draw_counts(
                series.law, expected[:, part], dispersion, sampled, rng, matched.people_per_unit
            )
        return counts
