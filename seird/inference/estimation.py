"""One case from its priors to its posterior: the method, its draws, and its forecast."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from seird.errors import ConfigError, Key
from seird.inference import verdict
from seird.inference.approximate_bayes import Approximate
from seird.inference.forecasting import Ahead, Forecast, next_rows, summarise
from seird.inference.journal import Journal
from seird.inference.laplace import Anchor, Laplace
from seird.inference.latent import Normal
from seird.inference.likelihoods import Exact, Filtered
from seird.inference.particle_filter import particles_of, why_no_filter
from seird.inference.posterior_r0 import reproduction_numbers
from seird.inference.replicates import Reporter
from seird.inference.sampler import Method, Sample, draw_sample
from seird.inference.statistics import Expected
from seird.inference.weights import resample
from seird.kernels.random import generator
from seird.plan.cases import Case
from seird.plan.kicks import list_walks, with_kicks
from seird.plan.priors import within_scenario
from seird.plan.r0_factor import r0_of
from seird.runner.simulator import Simulator

FUTURE = 2**31  # No particle has so high a number.
_TRAJECTORIES_JUDGED, _REPORTS_EACH = 250, 8
_TRAJECTORIES_AHEAD, _FUTURES_EACH = 250, 3  # One by one, and for each draw in lanes.
_FORECAST = 5  # A purpose of random numbers, after those of the runner, the filter and the drift.


class Trajectories(NamedTuple):
    """Draws of equal weight from a posterior, with all that it takes to run each again."""

    scores: np.ndarray  # (draw, prior)
    values: np.ndarray
    seeds: np.ndarray
    lineages: list[list[int]]  # Empty ones, unless a particle filter picked them.
    kicks: Mapping[Key, np.ndarray]  # By the place of each drift, (draw, kick up to the last row).

    def some(self, number: int) -> "Trajectories":
        """So many, evenly spread over them all."""
        rows = np.arange(number) * len(self.seeds) // number
        lineages, kicks = [self.lineages[row] for row in rows], self.kicks.items()
        arrays = self.scores[rows], self.values[rows], self.seeds[rows]
        return Trajectories(*arrays, lineages, {place: each[rows] for place, each in kicks})


def is_random(simulator: Simulator, num_rows: int) -> bool:
    """Whether the seed changes what the data would report, for any of the case's examples."""
    values = simulator.case.examples
    one, other = (
        Simulator.run(simulator, values, [seed] * len(values), Expected(), num_rows)
        for seed in (1, 2)
    )
    return not np.array_equal(one, other, equal_nan=True)


class Estimation:
    """The steps of a fit, in the order of its methods."""

    def __init__(self, journal: Journal, effort: float, rng: np.random.Generator) -> None:
        self.settings, case = journal.batch.settings, journal.batch.case
        self.priors, self.effort, self._rng = case.priors, effort, rng
        self.journal, self.reporter = journal, Reporter(self.settings, case.priors)
        self.walks, rows = (
            list_walks(self.settings, case.tree, case.priors),
            len(self.reporter.times),
        )
        with_paths = journal.batch
        if self.walks:
            tree, priors = with_kicks(case.tree, case.priors, self.walks)
            examples = np.pad(case.examples, ((0, 0), (0, len(priors) - len(case.priors))))
            with_paths = journal.batch.for_case(Case(tree, priors, examples))
        self._is_random = is_random(with_paths, rows)
        if self._is_random:
            self.walks = []  # Each seed then draws its own path.
        else:
            journal.batch = with_paths

    def _choose_method(self, of_kicks: Normal | None, anchor: Anchor | None) -> Method:
        journal, end = self.journal, int(self.reporter.times.max())
        if self.walks:
            return Laplace(journal, self.reporter, self.walks, self.effort, of_kicks, anchor)
        if not self._is_random:
            return Exact(journal, self.effort)
        uncertain = [within_scenario(key) for prior in self.priors for key in prior.places]
        if why := why_no_filter(self.settings, end, uncertain):
            return Approximate(journal, self.reporter, self.effort, why, self._rng)
        particles = particles_of(self.settings, 1)
        assert particles
        return Filtered(journal, self.effort, end, particles.numbers_each)

    def survey_kicks(self) -> tuple[Normal, Anchor] | None:
        """What the data tell of the kicks, roughly, and where. None without a path to fit."""
        if not isinstance(
            method := self._choose_method(None, None) if self.walks else None, Laplace
        ):
            return None
        return method.summarise_kicks(), method.anchor

    def sample(
        self, number: int, of_kicks: Normal | None = None, anchor: Anchor | None = None
    ) -> Trajectories:
        """So many draws of the posterior. The other arguments are what `Laplace` takes."""
        method = self.method = self._choose_method(of_kicks, anchor)
        dims = len(method.anchor.outer) if isinstance(method, Laplace) else len(self.priors)
        sample = (
            draw_sample(method, dims, self._rng, self.journal.expect) if dims else _certain(number)
        )
        if sample is None:
            raise ConfigError("no draw from the priors could run. Narrow them, or raise `--effort`")
        self.weighted, picks = sample, resample(sample.weights, number, self._rng)
        self.journal.expect(_TRAJECTORIES_JUDGED + len(np.unique(picks)))
        scores, seeds, kicks = sample.scores[picks], sample.seeds[picks], {}
        if isinstance(method, Laplace):
            scores, all_kicks = method.draw(scores, self._rng)
            parts = np.split(all_kicks, np.cumsum(method.latent.lengths)[:-1], axis=1)
            kicks = {walk.place: part for walk, part in zip(self.walks, parts, strict=True)}
            seeds = self._rng.integers(2**62, size=number)
        lineages = [method.lineage(at) for at in picks]
        return Trajectories(scores, self.journal.values_at(scores), seeds, lineages, kicks)

    def _columns(self, draws: Trajectories, rng: np.random.Generator) -> np.ndarray:
        """The values of the priors and the kicks, which go on by chance after the data."""
        later = [rng.standard_normal((len(draws.seeds), walk.length)) for walk in self.walks]
        for columns, known in zip(later, draws.kicks.values(), strict=True):
            columns[:, : known.shape[1]] = known
        return np.hstack([draws.values, *later])

    def judge(self, draws: Trajectories) -> list[verdict.Finding]:
        """All that speaks against the fit."""
        findings = list(verdict.judge_sampler(self.method, self.weighted, len(self.weighted.seeds)))
        findings += verdict.judge_data(self.settings, self.reporter)
        if any(finding.fails for finding in findings):
            return findings  # All else would be judged by draws that mean nothing.
        return findings + list(self._judge_draws(draws))

    def _judge_draws(self, draws: Trajectories) -> Iterator[verdict.Finding]:
        settings, reporter, rng = self.settings, self.reporter, self._rng
        some, exact = draws.some(_TRAJECTORIES_JUDGED), not isinstance(self.method, Approximate)
        lineages = {
            seed: steps
            for seed, steps in zip(some.seeds.tolist(), some.lineages, strict=True)
            if steps
        }
        expected = self.journal.run(
            self._columns(some, rng), some.seeds, Expected(lineages), len(reporter.times)
        )
        reports = np.vstack(
            [reporter.report(expected, some.values, rng) for _ in range(_REPORTS_EACH)]
        )
        yield from verdict.judge_agreement(settings, reporter, reports, exact, rng)
        yield from (tails := list(verdict.judge_tails(settings, reporter, reports)))
        if not (tails or settings.drifts):
            yield from verdict.judge_newest_rows(settings, reporter, reports, rng)
        judged = [self.priors[at] for at in reporter.judged]
        yield from verdict.judge_priors(
            judged, draws.values[:, reporter.judged], draws.scores[:, reporter.judged]
        )

    def reproduction_numbers(self, draws: Trajectories) -> np.ndarray | None:
        """R0 in each draw, unless that is a prior, or the same in all."""
        if any(prior.name == "R0" for prior in self.priors) or r0_of(self.settings) is None:
            return None
        values = np.pad(draws.values, ((0, 0), (0, sum(walk.length for walk in self.walks))))
        numbers = reproduction_numbers(self.journal, values, isinstance(self.method, Approximate))
        return numbers if np.ptp(numbers) > 1e-9 * np.abs(numbers).max() else None

    def forecast(
        self, draws: Trajectories, after: int, most_rows: int | None = None
    ) -> list[Forecast]:
        """Of the rows of each series that lie after a time, and within the run."""
        run, rng = self.settings.run, generator(int(draws.seeds[0]), 0, _FORECAST, 0)
        rows = [
            next_rows(each, run.start_date, after, run.num_steps)
            for each in self.reporter.matched.values()
        ]
        rows_of = tuple(
            (tuple(times[:most_rows].tolist()), tuple(spans[:most_rows].tolist()))
            for times, spans in rows
        )
        if not (width := sum(len(times) for times, _ in rows_of)):
            return []
        in_lanes = self.journal.batch.takes_lanes(Ahead({}, rows_of))
        some = draws.some(_FUTURES_EACH * len(draws.seeds) if in_lanes else _TRAJECTORIES_AHEAD)
        pasts = enumerate(zip(some.seeds.tolist(), some.lineages, strict=True))
        ahead = Ahead({seed: [*past, FUTURE + at] for at, (seed, past) in pasts if past}, rows_of)
        columns, seeds = self._columns(some, rng), some.seeds
        run_of = np.arange(len(seeds))
        if in_lanes and not self.walks:  # Then all the futures of a draw are the same.
            _, firsts, run_of = np.unique(seeds, return_index=True, return_inverse=True)
            columns, seeds = columns[firsts], seeds[firsts]
        expected = self.journal.run(columns, seeds, ahead, width)[run_of]
        return summarise(self.reporter, ahead, expected, some.values, rng)


def _certain(number: int) -> Sample:
    """A sample of no priors at all."""
    return Sample(np.empty((number, 0)), np.zeros(number, int), np.ones(number), 1.0)
