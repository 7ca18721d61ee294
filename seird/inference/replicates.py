"""The fitted rows of all series side by side: their likelihood, and replicates of them."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from seird.inference.nuisance import is_weekday
from seird.plan.matching import Matched, match_data
from seird.plan.priors import Prior, within_scenario
from seird.plan.spec import UniverseSpec
from seird.runner.noise import draw_counts, log_chance, slopes_of_log_chance


class Reporter:
    """Each method takes what many simulations expect as (simulation, row), and their values."""

    def __init__(self, settings: UniverseSpec, priors: Sequence[Prior]) -> None:
        self.matched = match_data(settings)
        all_matched = self.matched.values()
        counts = [each.observed.values[each.fitted] for each in all_matched]
        self.observed = np.concatenate(counts)
        self.times = np.concatenate([each.observed.times[each.fitted] for each in all_matched])
        self._unrounded = np.concatenate([each.unrounded[each.fitted] for each in all_matched])
        self._doubts = np.concatenate([each.doubts[each.fitted] for each in all_matched])
        ends = [0, *itertools.accumulate(map(len, counts))]
        self.parts = [slice(*pair) for pair in itertools.pairwise(ends)]
        self.judged = [at for at, prior in enumerate(priors) if not is_weekday(prior)]
        places = [(key, at) for at, prior in enumerate(priors) for key in prior.places]
        self._columns = {within_scenario(key): at for key, at in places}

    def dispersion_of(self, matched: Matched, values: np.ndarray) -> np.ndarray | float | None:
        """That of a series' complete rows, as (simulation, 1) if it is uncertain."""
        column = self._columns.get(("data", matched.name, "dispersion"))
        return matched.series.dispersion if column is None else values[:, [column]]

    def _each_series(self, values: np.ndarray) -> Iterator[tuple[slice, str, tuple]]:  # type: ignore[type-arg]
        """Its rows, its law, and its dispersions, numbers sampled and people for each unit."""
        for part, matched in zip(self.parts, self.matched.values(), strict=True):
            dispersion, sampled = self.dispersion_of(matched, values), matched.observed.sampled
            if self._doubts[part].any():
                dispersion = self._doubts[part] + (0 if dispersion is None else dispersion)
            sampled = None if sampled is None else sampled[matched.fitted]
            yield part, matched.series.law, (dispersion, sampled, matched.people_per_unit)

    def report(
        self, expected: np.ndarray, values: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """Replicates of the data, each with the noise of its simulation's values."""
        counts = np.empty(expected.shape)
        for part, law, (dispersion, sampled, unit) in self._each_series(values):
            counts[:, part] = draw_counts(law, expected[:, part], dispersion, sampled, rng, unit)
        return counts

    def log_chances(self, expected: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The log-likelihood of each row."""
        each = self._each_series(values)
        return np.hstack(
            [log_chance(law, self._unrounded[p], expected[:, p], *noise) for p, law, noise in each]
        )

    def slopes(self, expected: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Its first derivative by the logarithm of what is expected, and minus its second."""
        each = self._each_series(values)
        parts = [
            slopes_of_log_chance(law, self._unrounded[p], expected[:, p], *noise)
            for p, law, noise in each
        ]
        return np.concatenate(parts, axis=2)
