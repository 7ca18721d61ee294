"""Many fits, each as a whole on one worker: regions by themselves, or the dates of a back-test."""

import itertools
import warnings
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from seird.errors import ConfigError, ParameterError
from seird.inference.estimation import Estimation, Trajectories
from seird.inference.forecasting import Forecast
from seird.inference.journal import Journal
from seird.inference.laplace import Anchor
from seird.inference.latent import Normal
from seird.inference.nuisance import with_own_weekdays
from seird.inference.pooling import pool_kicks
from seird.inference.verdict import Finding
from seird.kernels.random import generator
from seird.plan.cases import first_case
from seird.plan.matching import check_data
from seird.plan.plan import Plan
from seird.progress import Meter
from seird.runner.batch import CaseJob
from seird.runner.job import Done, Executor, Load, Progress

if TYPE_CHECKING:
    import pandas as pd

EFFORT_OF_MANY = 0.4  # Of each of many fits, as a share of that of a single one.
_FEWEST_POOLED = 3  # Regions.


class FitOptions(NamedTuple):
    """What is wanted of each fit."""

    effort: float
    num_draws: int
    after: int  # The time after which the forecast begins.
    most_rows: int | None = None  # Of the forecast. With a limit, nothing but that is kept.


class Estimate(NamedTuple):
    """The fit of one case."""

    findings: list[Finding]
    forecasts: list[Forecast]
    names: Sequence[str] = ()  # Of its priors.
    draws: Trajectories | None = None
    r0: np.ndarray | None = None
    method: str = ""
    simulations: int = 0
    effective_size: float = 0.0

    @property
    def failure(self) -> str | None:
        """Why it has no result, if it has none."""
        return next((finding.text for finding in self.findings if finding.fails), None)


def list_failures(at: object, estimates: Mapping[str | None, Estimate]) -> "pd.DataFrame":
    """The table `failures` of the fits at one date."""
    import pandas as pd

    rows = [(at, region or "", own.failure) for region, own in estimates.items() if own.failure]
    return pd.DataFrame(rows, columns=["at", "region", "reason"])


def conclude(estimation: Estimation, draws: Trajectories, options: FitOptions) -> Estimate:
    """A fit's findings and forecast, once it has its draws."""
    if options.most_rows:
        findings = [] if estimation.weighted.power >= 1 else estimation.judge(draws)
        return Estimate(findings, estimation.forecast(draws, options.after, options.most_rows))
    findings, sample = estimation.judge(draws), estimation.weighted
    r0, fails = estimation.reproduction_numbers(draws), any(each.fails for each in findings)
    return Estimate(
        findings,
        forecasts=[] if fails else estimation.forecast(draws, options.after),
        names=[prior.name for prior in estimation.priors],
        draws=draws,
        r0=r0,
        method=estimation.method.words,
        simulations=estimation.journal.simulations if estimation.walks else len(sample.seeds),
        effective_size=sample.size,
    )


@dataclass(frozen=True)
class _Estimating(CaseJob):
    """Work on the posterior of one case."""

    stream: int
    options: FitOptions

    def work(self, estimation: Estimation) -> Any:
        raise NotImplementedError

    def perform(
        self,
        store: Any,
        saved: Any,
        threads: int,
        progress: Progress,
        pause: Callable[[], bool] | None = None,
    ) -> Any:
        with warnings.catch_warnings(action="ignore"):  # The check of the whole has given them.
            simulator = self.simulator
            check_data(simulator.settings)
            simulator = simulator.for_case(with_own_weekdays(simulator.case, simulator.settings))
            rng = generator(simulator.settings.run.seed, self.stream)
            journal = Journal(simulator, None, Meter("", None))
            return self.work(Estimation(journal, self.options.effort, rng))


class _Survey(_Estimating):
    """A rough look at a region's kicks, for the other regions to learn from."""

    def work(self, estimation: Estimation) -> tuple[Normal, Anchor] | None:
        return estimation.survey_kicks()


@dataclass(frozen=True)
class _Fitting(_Estimating):
    """A fit, with what any surveys have found."""

    of_kicks: Normal | None = None
    anchor: Anchor | None = None

    def survey(self) -> _Survey:
        return _Survey(*(getattr(self, each.name) for each in fields(_Survey)))

    def work(self, estimation: Estimation) -> Estimate:
        draws = estimation.sample(self.options.num_draws, self.of_kicks, self.anchor)
        return conclude(estimation, draws, self.options)


Label = tuple[int, str | None]  # The position of a plan, and a region of it or None for all.
Perform = Callable[[Mapping[Label, _Estimating]], dict[Label, Done]]


def _failed(reason: str) -> Estimate:
    return Estimate([Finding(f"{reason.rstrip('.')}.", fails=True)], [])


def _pools_kicks(plan: Plan) -> bool:
    return len(plan.universes.all_apart) >= _FEWEST_POOLED and plan.first.drifts == 1


def _surveyed(jobs: Mapping[Label, _Fitting], perform: Perform) -> dict[Label, _Fitting]:
    """The fits whose survey succeeds, each with what the others of its plan tell of its kicks."""
    surveys = perform({label: job.survey() for label, job in jobs.items()})
    found = {label: done.result for label, done in sorted(surveys.items()) if done.result}
    informed = {}
    for _, group in itertools.groupby(found, key=lambda label: label[0]):
        labels = list(group)
        told = pool_kicks([found[label][0] for label in labels])
        for label, of_kicks in zip(labels, told, strict=True):
            informed[label] = replace(jobs[label], of_kicks=of_kicks, anchor=found[label][1])
    return informed


def fit_each(
    plans: Sequence[tuple[Plan, FitOptions]], executor: Executor, progress: Progress
) -> list[dict[str | None, Estimate]]:
    """For each plan, the fit of each region that is apart, or else of the whole.

    `progress` hears twice of each fit. One that fails does not stop the others.
    """

    def perform(jobs: Mapping[Label, _Estimating]) -> dict[Label, Done]:
        labels, ended = {job.name: label for label, job in jobs.items()}, {}
        load = Load(len(jobs), max(plan.memory for plan, _ in plans), seconds=1.0)
        for done in executor.run(jobs.values(), load, lambda steps: None) if jobs else ():
            ended[labels[done.name]] = done
            progress(1)
        return ended

    jobs: dict[Label, _Fitting] = {}
    results: dict[Label, Estimate] = {}
    for at, (plan, options) in enumerate(plans):
        for region in plan.universes.all_apart or (None,):
            try:
                packed = CaseJob.pack(plan, first_case(plan, region))
                jobs[at, region] = _Fitting(
                    str(len(jobs)), *packed, zlib.crc32(str(region).encode()), options
                )
            except (ConfigError, ParameterError) as error:
                results[at, region] = _failed(str(error))
    pooled = {label: job for label, job in jobs.items() if _pools_kicks(plans[label[0]][0])}
    progress(2 * len(results) + len(jobs) - len(pooled))
    for label, done in perform(jobs | _surveyed(pooled, perform)).items():
        results[label] = _failed(done.failure) if done.failure else done.result
    return [
        {region: results[at, region] for region in plan.universes.all_apart or (None,)}
        for at, (plan, _) in enumerate(plans)
    ]
