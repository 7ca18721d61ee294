"""A fit, from the request to the draws whose trajectories are then run like any others."""

import dataclasses
import io
import itertools
import warnings
from collections.abc import Sequence

import numpy as np

from seird.config.run_keys import NUM_DRAWS
from seird.config.scalars import error_at
from seird.config.tree import lookup
from seird.errors import ConfigError, ParameterError
from seird.inference import verdict
from seird.inference.approximate_bayes import Approximate
from seird.inference.journal import Journal
from seird.inference.likelihoods import Exact, Filtered
from seird.inference.nuisance import with_nuisance_priors
from seird.inference.particle_filter import particles_of, why_no_filter
from seird.inference.posterior import CHAINS, Posterior
from seird.inference.posterior_r0 import reproduction_numbers
from seird.inference.replicates import Reporter
from seird.inference.sampler import Method, Sample, draw_sample
from seird.inference.statistics import Expected, last_fitted_time
from seird.inference.study import Study
from seird.inference.weights import resample
from seird.kernels.random import generator
from seird.plan.draws import Draws, at_medians
from seird.plan.matching import match_data
from seird.plan.merging import run_keys_of
from seird.plan.plan import Plan
from seird.plan.priors import Prior, within_scenario
from seird.plan.r0_factor import r0_of
from seird.plan.request import Request
from seird.plan.universes import Universes
from seird.runner.ensemble import Ensemble
from seird.storage.folder import DRAWS_FILE, POSTERIOR_FILE

_POSTERIOR_DRAWS = 2000
_TRAJECTORIES_JUDGED, _REPORTS_EACH = 250, 8
_FUTURE = 2**31  # No particle has so high a number.


def _is_random(plan: Plan) -> bool:
    assert plan.universes.draws
    points = itertools.islice(plan.space.points(), len(plan.universes.draws.seeds))
    each = (plan.universes.at(point)[0] for point in points)
    return any((Expected()(one, 1, 1) != Expected()(one, 2, 1)).any() for one in each)


def _choose_method(
    plan: Plan, journal: Journal, reporter: Reporter, effort: float, rng: np.random.Generator
) -> Method:
    if not _is_random(plan):
        return Exact(journal, effort)
    settings, end = plan.first, last_fitted_time(match_data(plan.first))
    uncertain = [within_scenario(key) for prior in journal.priors for key in prior.places]
    if why := why_no_filter(settings, end, uncertain):
        return Approximate(journal, reporter, effort, why, rng)
    particles = particles_of(settings, 1)
    assert particles
    return Filtered(journal, effort, end, particles.numbers_each)


def _spread_over(picks: np.ndarray, number: int) -> np.ndarray:
    return np.arange(number) * len(picks) // number


def _judge(
    plan: Plan,
    journal: Journal,
    reporter: Reporter,
    method: Method,
    sample: Sample,
    picks: np.ndarray,
    rng: np.random.Generator,
) -> list[verdict.Finding]:
    findings = list(verdict.judge_sampler(method, sample, len(sample.seeds)))
    findings += verdict.judge_data(plan.first, reporter)
    if any(finding.fails for finding in findings):
        return findings  # All else would be judged by draws that mean nothing.
    some = picks[_spread_over(picks, _TRAJECTORIES_JUDGED)]
    values, seeds = journal.values_at(sample.scores[some]), sample.seeds[some]
    lineages = {int(sample.seeds[at]): steps for at in some if (steps := method.lineage(at))}
    expected = journal.run(values, seeds, Expected(lineages), len(reporter.observed))
    reports = np.vstack([reporter.report(expected, values, rng) for _ in range(_REPORTS_EACH)])
    exact = not isinstance(method, Approximate)
    findings += verdict.judge_agreement(plan.first, reporter, reports, exact, rng)
    findings += verdict.judge_tails(plan.first, reporter, reports)
    scores, judged = sample.scores[picks], reporter.judged
    priors, values = [journal.priors[at] for at in judged], journal.values_at(scores)
    return [*findings, *verdict.judge_priors(priors, values[:, judged], scores[:, judged])]


def _reproduction_numbers(
    plan: Plan, journal: Journal, method: Method, values: np.ndarray
) -> np.ndarray | None:
    if any(prior.name == "R0" for prior in journal.priors) or r0_of(plan.first) is None:
        return None
    return reproduction_numbers(journal, values, costly=isinstance(method, Approximate))


def _with_unfitted(
    priors: Sequence[Prior], fitted: dict[str, np.ndarray], number: int, rng: np.random.Generator
) -> np.ndarray:
    """A prior that only later scenarios have stays as it is, and its draws are evenly spread."""
    drawn = [p.distribution.quantile((rng.permutation(number) + 0.5) / number) for p in priors]
    return np.array([fitted.get(p.name, own) for p, own in zip(priors, drawn, strict=True)]).T


def _sample(ensemble: Ensemble, journal: Journal, effort: float) -> None:
    plan = ensemble.plan
    assert plan.universes.draws
    priors, rng = plan.universes.draws.priors, generator(plan.first.run.seed)
    reporter = Reporter(plan.first, journal.priors)
    method = _choose_method(plan, journal, reporter, effort, rng)
    if (sample := draw_sample(method, len(journal.priors), rng, journal.expect)) is None:
        raise ConfigError("no draw from the priors could run. Narrow them, or raise `--effort`")
    num_draws = plan.universes.request.options.num_draws or NUM_DRAWS
    picks = resample(sample.weights, max(_POSTERIOR_DRAWS, num_draws + -num_draws % CHAINS), rng)
    journal.expect(_TRAJECTORIES_JUDGED + len(np.unique(picks)))
    fitted = journal.values_at(sample.scores[picks])
    by_name = {prior.name: column for prior, column in zip(journal.priors, fitted.T, strict=True)}
    posterior = Posterior(
        priors,
        values=_with_unfitted(priors, by_name, len(picks), rng),
        before=_with_unfitted(priors, {}, len(picks), rng),
        fitted=[*by_name],
        findings=_judge(plan, journal, reporter, method, sample, picks, rng),
        r0=_reproduction_numbers(plan, journal, method, fitted),
    )
    ensemble.keep(POSTERIOR_FILE, posterior.as_netcdf(method, sample))
    trajectories = _spread_over(picks, num_draws)
    pasts = [method.lineage(at) for at in picks[trajectories]]
    futures = np.arange(num_draws)[:, np.newaxis] + _FUTURE
    np.savez(
        stream := io.BytesIO(),
        values=posterior.values[trajectories],
        seeds=sample.seeds[picks[trajectories]],
        lineages=np.hstack([pasts, futures]) if pasts[0] else np.empty(0, int),
    )
    ensemble.keep(DRAWS_FILE, stream.getvalue())


class Fit(Study):
    """Bayesian inference of a config's priors from its `data`."""

    title = "Fitting"
    brings_draws = True

    def prepare(self, request: Request) -> Request:
        """The request with priors on the nuisance parameters. Its draws only serve as a check."""
        if "data" not in run_keys_of(request.model):
            raise ConfigError(
                f"{request.model.name} has its own parameter `data`. To fit it, rename that"
            )
        if not request.given.get("data"):
            where = f"{request.source}: " if request.source else ""
            raise ConfigError(
                f"{where}there is nothing to fit to. Add `data`, as in {{cases: {{file: …}}}}"
            )
        with warnings.catch_warnings(action="ignore"):
            central = Universes(at_medians(request))
            first = central.at(next(central.space.points()))[0]
        return dataclasses.replace(with_nuisance_priors(request, first), few_draws=True)

    def check(self, plan: Plan) -> None:
        for name, series in (plan.first.run.data or {}).items():
            if series.law == "none" and not _is_random(plan):
                problem = "a deterministic model cannot hit counts exactly. Give them noise"
                key = ("data", name, "noise")
                raise error_at(lookup(plan.universes.given, key), str(ParameterError(key, problem)))

    def work(self, ensemble: Ensemble, journal: Journal) -> None:
        """Sample the posterior, and leave the ensemble with its draws to run."""
        if ensemble.kept(DRAWS_FILE) is None:
            _sample(ensemble, journal, self.effort)
        plan = ensemble.plan
        assert plan.universes.draws
        with np.load(io.BytesIO(ensemble.kept(DRAWS_FILE) or b""), allow_pickle=False) as kept:
            seeds, lineages = kept["seeds"].tolist(), kept["lineages"].tolist()
            draws = Draws(plan.universes.draws.priors, kept["values"], seeds, lineages)
        with warnings.catch_warnings(action="ignore"):  # The first check has given its notices.
            ensemble.go_on_with(Plan(plan.universes.request, ensemble.executor.memory, draws=draws))
