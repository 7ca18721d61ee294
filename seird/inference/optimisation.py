"""An optimisation, from a config with choices to the scenarios `without` and `best`."""

import dataclasses
import json
import warnings

import numpy as np
from scipy import stats

from seird.analysis.fitted import read_group
from seird.config.emitter import to_yaml
from seird.config.run_keys import NUM_DRAWS
from seird.config.scalars import error_at
from seird.config.tree import Tree
from seird.config.validation import locate, place_of
from seird.errors import ConfigError, ParameterError, RunError
from seird.inference.fitting import Fit
from seird.inference.journal import Journal
from seird.inference.profiles import profile_along
from seird.inference.search import Search, most_runs
from seird.inference.study import Study
from seird.inference.trials import Trials
from seird.kernels.random import generator
from seird.plan.cases import case_of
from seird.plan.choices import Choices, read_goal, ready_to_choose
from seird.plan.draws import Draws, draw_from_priors
from seird.plan.merging import run_keys_of
from seird.plan.plan import Plan
from seird.plan.priors import fault_in, has_priors, with_values
from seird.plan.record import recorded_config
from seird.plan.request import Request
from seird.runner.ensemble import Ensemble
from seird.storage.folder import BEST_FILE, DECISION_FILE, POSTERIOR_FILE

_FINAL_SEEDS = 100
_MOST_FOR_PROFILES = 48  # Runs.
_POSTERIOR_DRAWS = 2000
_SEARCH = 6  # A purpose of random numbers, after that of the forecast.
_HEADINGS = {
    False: "# The best choices that `seird optimise` found. `seird run` takes this file.\n",
    True: "# The best choices that `seird optimise` found. `seird fit` runs them under the\n"
    "# posterior, as it did. `seird run` draws from the priors.\n",
}


def _is_fitted(request: Request) -> bool:
    has_data = "data" in run_keys_of(request.model) and bool(request.given.get("data"))
    return has_data and has_priors(request.given, choices=False)


def _in_halves(draws: Draws, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The rows of a sample in two parts. A draw that repeats has all its copies in one."""
    _, seeds = np.unique(draws.seeds, return_inverse=True)
    _, sorts = np.unique(np.column_stack([draws.values, seeds]), axis=0, return_inverse=True)
    is_first = rng.permutation(sorts.max() + 1)[sorts.ravel()] % 2 == 0
    return np.flatnonzero(is_first), np.flatnonzero(~is_first)


def _balanced(draws: Draws, number: int) -> Draws:
    """So many of the draws, in an order in which any few in a row stand for them all.

    It is kernel herding (Chen, Welling and Smola 2010), on a cosine series of each prior's ranks.
    """
    ranks = stats.rankdata(draws.values, axis=0) / (len(draws.seeds) + 1)
    moments = np.hstack([np.cos(np.pi * order * ranks) / order for order in range(1, 33)])
    moments -= moments.mean(axis=0)
    surplus, is_taken, rows = np.zeros(moments.shape[1]), np.zeros(len(moments), bool), []
    for _ in range(number):
        rows.append(np.lexsort((np.square(surplus + moments).sum(axis=1), is_taken))[0])
        surplus, is_taken[rows[-1]] = surplus + moments[rows[-1]], True
    return draws.take(np.array(rows))


class Optimisation(Study):
    """The values of a config's choices with the best mean over seeds, priors or a posterior."""

    title = "Searching the choices of"
    brings_draws = takes_choices = True

    def prepare(self, request: Request) -> Request:
        request = ready_to_choose(request)
        return Fit(self.record).prepare(request) if _is_fitted(request) else request

    def check(self, plan: Plan) -> None:
        choices, source = Choices(plan), plan.universes.request.source
        read_goal(plan)
        if plan.universes.all_apart:
            problem = "regions that are fitted each by itself take no common decision"
            place = place_of(("data",), choices.tree)
            raise error_at(place, f"{problem}. Pick the rows of one with `where`")
        with warnings.catch_warnings(action="ignore"):
            choices.refuse_idle()
            tree = with_values(choices.example, choices.priors, choices.prior_examples[0])
            tree = choices.without(tree)
            fault = fault_in(plan.universes.checker, tree)
        if fault:
            fault = locate(fault, tree, source) if isinstance(fault, ParameterError) else fault
            raise ConfigError(f"{fault} (in the scenario `without`, which has no chosen measure)")
        choices.mention_cut()
        if _is_fitted(choices.request):
            Fit(self.record).check(plan)
            choices.mention_hindsight()

    def _fit(self, choices: Choices, ensemble: Ensemble, journal: Journal) -> Draws:
        """Draws of the posterior of the config without its measures. A failed fit is an error."""
        request = dataclasses.replace(choices.decided(choices.examples[0]), few_draws=True)
        priors, seeds = choices.priors_in(request.given), [ensemble.plan.first.run.seed]
        plan = _plan_of(request, ensemble, Draws(priors, choices.prior_examples[:1], seeds))
        tree = choices.without(choices.example)
        case = case_of(ensemble.plan, tree, choices.priors_in(tree), choices.prior_examples)
        case = case.without_absent()
        journal.batch, journal.priors = journal.batch.for_case(case), case.priors
        fitted = dataclasses.replace(ensemble, plan=plan)
        draws = Fit(self.record).sample(fitted, journal, _POSTERIOR_DRAWS)[None]
        said = read_group(ensemble.kept(POSTERIOR_FILE) or b"", "posterior").attrs
        if said["verdict"] == "failed":
            raise RunError(
                f"the fit failed, so no decision can rest on it. {said['findings'].splitlines()[0]}"
                " To see more, remove the choices and run `seird fit`"
            )
        return draws

    def _draw(
        self, choices: Choices, ensemble: Ensemble, journal: Journal, rng: np.random.Generator
    ) -> tuple[Draws, Draws | None]:
        """The runs of the search, and any that take the place of the final ones."""
        request, number = choices.request, most_runs(self.effort) + _MOST_FOR_PROFILES
        if _is_fitted(request):
            draws = self._fit(choices, ensemble, journal)
            unseen, seen = _in_halves(draws, rng)
            final = request.options.num_draws or NUM_DRAWS
            evenly = unseen[np.arange(final) * len(unseen) // final]
            return _balanced(draws.take(rng.permutation(seen)), number), draws.take(evenly)
        seed = int(rng.integers(2**61, 2**62))  # Far from any that a user would give.
        if not choices.priors:
            return Draws([], np.empty((number, 0)), range(seed, seed + number)), None
        checker, tree = ensemble.plan.universes.checker, choices.example
        draws = draw_from_priors(checker, tree, request.source, choices.priors, 2 * number, seed)
        return _balanced(draws, number), None

    def _decide(self, trials: Trials, journal: Journal, rng: np.random.Generator) -> Tree:
        before = journal.simulations  # Those of a fit, unless that was done in an earlier try.
        search = Search(trials.axes, [*trials.goal.keep.values()], trials, self.effort, rng)
        if is_random := trials.is_random():
            search.allow_for_chance()
        # The profiles get runs of their own, in which the best has had no luck.
        number = min(max(search.fewest_runs, 2) ** 2, _MOST_FOR_PROFILES)
        fresh = range(search.most_runs, search.most_runs + number) if is_random else range(1)
        journal.expect(search.likely_simulations + is_random * 12 * len(trials.axes) * len(fresh))
        best = search.find_best()
        if np.isnan(search.results([best], range(search.most_runs))).any():
            raise ConfigError("no choices were found that can run in every draw. Narrow them")
        without = trials.without(fresh)
        return {
            "goal": trials.goal.model_dump(exclude_none=True),
            "is_random": is_random,
            "keeps_bounds": search.keeps_bounds(best),
            "simulations": journal.simulations - before,
            "measures": trials.choices.measures,
            "choices": [
                profile_along(axis, best, search, trials, fresh, without)
                for axis in range(len(trials.axes))
            ],
        }

    def work(self, ensemble: Ensemble, journal: Journal) -> None:
        """Search, and leave the ensemble with the two scenarios to run."""
        choices, goal = Choices(ensemble.plan), read_goal(ensemble.plan)
        rng = generator(ensemble.plan.first.run.seed, 0, _SEARCH, 0)
        with warnings.catch_warnings(action="ignore"):  # The first check has given its notices.
            seen, final = self._draw(choices, ensemble, journal, rng)
            if (kept := ensemble.kept(DECISION_FILE)) is None:
                decision = self._decide(Trials(choices, goal, seen, journal), journal, rng)
                ensemble.keep(DECISION_FILE, kept := json.dumps(decision).encode())
            decision = json.loads(kept)
            values = [each["values"][each["best"]] for each in decision["choices"]]
            seeds = _FINAL_SEEDS if decision["is_random"] else 2  # One would give no verdict.
            request = choices.decided(values, choices.request.options.num_seeds or seeds)
            if final:
                final = dataclasses.replace(final, priors=choices.priors_in(request.given))
            ensemble.go_on_with(plan := _plan_of(request, ensemble, final))
            config = recorded_config(plan, ensemble.names)
        if not decision["is_random"]:
            config.pop("num_seeds", None)
        ensemble.keep(BEST_FILE, (_HEADINGS[bool(final)] + to_yaml(config)).encode())


def _plan_of(request: Request, ensemble: Ensemble, draws: Draws | None) -> Plan:
    memory = ensemble.executor.memory
    return Plan(request, memory, draws={None: draws} if draws else None, every_draw=True)
