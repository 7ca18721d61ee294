"""The simulations of a search: candidates for the choices, each in numbered runs."""

from collections.abc import Sequence

import numpy as np

from seird.config.goal import Goal
from seird.config.priors import one_of
from seird.config.tree import Tree
from seird.inference.journal import Journal
from seird.inference.search import Axis, Candidate
from seird.inference.statistics import FinalOutcomes
from seird.plan.cases import case_of
from seird.plan.choices import Choices, candidates_of
from seird.plan.draws import Draws
from seird.plan.priors import Prior
from seird.plan.terms import all_outcomes
from seird.runner.simulator import Simulator


class Trials:
    """Gives the goal's outcomes, with the objective turned into one to minimise.

    A run is one of the `draws`: a seed, values for the priors, and any past that a fit gave it.
    """

    def __init__(self, choices: Choices, goal: Goal, draws: Draws, journal: Journal) -> None:
        self.choices, self.goal, self.draws, self._journal = choices, goal, draws, journal
        spans = [choice.distribution for choice in choices.choices]
        self.values = [candidates_of(span) for span in spans]
        self.axes = [Axis(len(v), not s.options) for v, s in zip(self.values, spans, strict=True)]
        outcomes = list(all_outcomes(choices.plan.first))
        self._width = len(outcomes) + 1
        self._columns = [outcomes.index(name) for name in (goal.outcome, *goal.keep)]
        # A run's past is one option of many, which its number picks.
        self._pasts = [Prior("", (key,), one_of(column)) for key, column in draws.pasts()]
        numbers = np.arange(len(draws.seeds))
        self._by_run = np.column_stack([draws.values, *(numbers for _ in self._pasts)])
        self._batch = self._batch_of(choices.tree, choices.choices, choices.examples)

    def _batch_of(self, tree: Tree, chosen: list[Prior], examples: np.ndarray) -> Simulator:
        priors = [*chosen, *self.choices.priors_in(tree), *self._pasts]
        examples = np.hstack([examples, self._by_run[np.arange(len(examples)) % len(self._by_run)]])
        case = case_of(self.choices.plan, tree, priors, examples)
        return self._journal.batch.for_case(case)

    def _run(self, batch: Simulator, chosen: np.ndarray, runs: Sequence[int]) -> np.ndarray:
        self._journal.batch = batch
        values, seeds = np.hstack([chosen, self._by_run[runs]]), np.take(self.draws.seeds, runs)
        return self._journal.run(values, seeds, FinalOutcomes(), self._width)

    def __call__(self, pairs: Sequence[tuple[Candidate, int]]) -> np.ndarray:
        positions, runs = np.array([each for each, _ in pairs]).T, [run for _, run in pairs]
        chosen = np.column_stack([own[at] for own, at in zip(self.values, positions, strict=True)])
        results = self._run(self._batch, chosen, runs)[:, self._columns]
        results[:, 0] *= self.goal.sign
        return results

    def without(self, runs: range) -> float:
        """The mean of the objective without the chosen measures."""
        batch = self._batch_of(self.choices.without(self.choices.example), [], np.empty((1, 0)))
        results = self._run(batch, np.empty((len(runs), 0)), list(runs))
        return self.goal.sign * float(results[:, self._columns[0]].mean())

    def is_random(self) -> bool:
        """Whether runs differ. Each pair has its own seeds, as two outbreaks may both die out."""
        if self.choices.priors:
            return True
        examples = self.choices.examples[:12].repeat(2, axis=0)
        results = self._run(self._batch, examples, list(range(len(examples))))
        return not np.array_equal(results[::2], results[1::2], equal_nan=True)
