"""A fit, from the request to the draws whose trajectories are then run like any others."""

import dataclasses
import warnings
from collections.abc import Mapping, Sequence

import numpy as np

from seird.config.run_keys import NUM_DRAWS
from seird.config.scalars import error_at
from seird.config.tree import lookup
from seird.errors import ConfigError, ParameterError, notice
from seird.inference.draws_file import load_draws, save_draws
from seird.inference.estimation import Estimation, is_random
from seird.inference.forecasting import as_csv, as_dates, quantiles_as_csv
from seird.inference.journal import Journal
from seird.inference.nuisance import with_nuisance_priors
from seird.inference.places import EFFORT_OF_MANY, FitOptions, conclude, fit_each, list_failures
from seird.inference.posterior import CHAINS, Fits, Posterior, as_netcdf
from seird.inference.replicates import Reporter
from seird.inference.study import Study
from seird.kernels.random import generator
from seird.models.capabilities import RunsInLanes
from seird.plan.cases import first_case
from seird.plan.draws import Draws, at_medians
from seird.plan.merging import run_keys_of
from seird.plan.plan import Plan
from seird.plan.priors import Prior
from seird.plan.request import Request
from seird.plan.universes import Universes
from seird.runner.ensemble import Ensemble
from seird.runner.job import Load
from seird.runner.simulator import Simulator
from seird.storage.folder import DRAWS_FILE, FAILURES_FILE, POSTERIOR_FILE, QUANTILES_FILE

_POSTERIOR_DRAWS, _DRAWS_BY_REGION = 2000, 400
_RUNS_OF_ALL_REGIONS, _FEWEST_RUNS = 3000, 50


def _num_runs(universes: Universes) -> int:
    """The draws to run. Unless the config says, many regions get fewer each."""
    share = _RUNS_OF_ALL_REGIONS // max(len(universes.all_apart), 1)
    return universes.request.options.num_draws or min(max(share, _FEWEST_RUNS), NUM_DRAWS)


def _with_unfitted(
    priors: Sequence[Prior], fitted: Mapping[str, np.ndarray], number: int, rng: np.random.Generator
) -> np.ndarray:
    """A prior that only later scenarios have stays as it is, and its draws are evenly spread."""
    drawn = [p.distribution.quantile((rng.permutation(number) + 0.5) / number) for p in priors]
    return np.array([fitted.get(p.name, own) for p, own in zip(priors, drawn, strict=True)]).T


def _complete(
    priors: Sequence[Prior], names: Sequence[str], values: np.ndarray, rng: np.random.Generator
) -> Posterior:
    fitted = dict(zip(names, values.T, strict=True))
    return Posterior(*(_with_unfitted(priors, own, len(values), rng) for own in (fitted, {})))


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
            central = Universes(dataclasses.replace(at_medians(request), few_draws=True))
            first = central.at(next(central.space.points()))[0]
        request = dataclasses.replace(with_nuisance_priors(request, first), few_draws=True)
        if (
            first.drifts
            and issubclass(first.model.cls, RunsInLanes)
            and vars(first.params)["stochastic"]
        ):
            notice(
                "A fit with `drift` follows the mean-field equations, in which the drift stands "
                "for chance too. Confirm that with `stochastic: false`"
            )
            return dataclasses.replace(request, given=request.given | {"stochastic": False})
        return request

    def check(self, plan: Plan) -> None:
        for name, series in (plan.first.run.data or {}).items():
            if series.law != "none":
                continue
            rows = len(Reporter(plan.first, []).times)
            case = first_case(plan, next(iter(plan.universes.apart), None))
            if plan.first.drifts or not is_random(Simulator(plan.model, case), rows):
                problem = "a deterministic model cannot hit counts exactly. Give them noise"
                key = ("data", name, "noise")
                raise error_at(lookup(plan.universes.given, key), str(ParameterError(key, problem)))

    def _estimate(self, ensemble: Ensemble, journal: Journal) -> Fits:
        plan, universes = ensemble.plan, ensemble.plan.universes
        assert universes.draws
        priors, rng = universes.draws.priors, generator(plan.first.run.seed)
        wanted = _num_runs(universes)
        number = max(
            _DRAWS_BY_REGION if universes.apart else _POSTERIOR_DRAWS, wanted + -wanted % CHAINS
        )
        options = FitOptions(self.effort, number, universes.last_fitted_time)
        if not universes.apart:
            estimation = Estimation(journal, self.effort, rng)
            draws = estimation.sample(number)
            posterior = _complete(priors, [p.name for p in estimation.priors], draws.values, rng)
            return {None: (conclude(estimation, draws, options), posterior)}
        if plan.first.drifts:
            options = options._replace(effort=self.effort * EFFORT_OF_MANY)
        journal.meter.update(0, 2 * len(universes.all_apart))
        (estimates,) = fit_each([(plan, options)], ensemble.executor, journal.meter.advance)
        if all(each.draws is None for each in estimates.values()):
            raise ConfigError(
                f"no region could be fitted. The first: {next(iter(estimates.values())).failure}"
            )
        return {
            region: (each, each.draws and _complete(priors, each.names, each.draws.values, rng))
            for region, each in estimates.items()
        }

    def _keep_findings(self, ensemble: Ensemble, fits: Fits, number: int) -> None:
        """The draws come last, as they say that the fit is done."""
        plan, universes = ensemble.plan, ensemble.plan.universes
        assert universes.draws
        drawn = {
            region: estimate.draws._replace(values=posterior.values).some(number)
            for region, (estimate, posterior) in fits.items()
            if estimate.draws and posterior
        }
        # Failed draws are run only if there are no others, to see what went wrong.
        drawn = {
            region: each for region, each in drawn.items() if not fits[region][0].failure
        } or drawn
        forecasts = [(region, each) for region, (own, _) in fits.items() for each in own.forecasts]
        table = quantiles_as_csv(forecasts, universes.last_fitted_time, plan.first.run.start_date)
        ensemble.keep(POSTERIOR_FILE, as_netcdf(universes.draws.priors, fits, list(drawn)))
        ensemble.keep(QUANTILES_FILE, table)
        if universes.apart:
            estimates = {region: own for region, (own, _) in fits.items()}
            at = as_dates(np.array([universes.last_fitted_time]), plan.first.run.start_date)[0]
            ensemble.keep(FAILURES_FILE, as_csv(list_failures(at, estimates)))
        ensemble.keep(DRAWS_FILE, save_draws(drawn))

    def sample(self, ensemble: Ensemble, journal: Journal, number: int) -> dict[str | None, Draws]:
        """So many draws of the posterior, by region. The findings are left with the ensemble."""
        universes = ensemble.plan.universes
        assert universes.draws
        if ensemble.kept(DRAWS_FILE) is None:
            self._keep_findings(ensemble, self._estimate(ensemble, journal), number)
        return load_draws(ensemble.kept(DRAWS_FILE) or b"", universes.draws.priors)

    def work(self, ensemble: Ensemble, journal: Journal) -> None:
        """Sample the posterior, and leave the ensemble with its draws to run."""
        plan, number = ensemble.plan, _num_runs(ensemble.plan.universes)
        runs = number * len(plan) // len(plan.space.dimensions[-1].positions)
        ensemble.executor.expect(Load(runs - len(ensemble.ended), plan.memory, plan.seconds))
        draws, universes = self.sample(ensemble, journal, number), plan.universes
        with warnings.catch_warnings(action="ignore"):  # The first check has given its notices.
            ensemble.go_on_with(Plan(universes.request, ensemble.executor.memory, draws=draws))
