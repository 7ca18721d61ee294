"""A config with `!choose`: its checks, its goal, and the configs that follow from a decision."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from seird.config.dates import counting_from
from seird.config.goal import Goal
from seird.config.priors import Distribution
from seird.config.scalars import error_at
from seird.config.tree import Tree, is_choice, leaves, lookup, walk, written_key
from seird.config.validation import locate, validate
from seird.errors import ConfigError, Key, ParameterError, blamed_on, dotted, notice, suggest
from seird.plan.draws import why_idle
from seird.plan.inert import Review
from seird.plan.matching import when
from seird.plan.merging import by_name, options_of, run_keys_of
from seird.plan.plan import Plan
from seird.plan.priors import Prior, with_values
from seird.plan.request import Request
from seird.plan.terms import all_outcomes

WITHOUT, BEST = "without", "best"
_FEWEST_VALUES = 1000  # Of a range that is not one of whole numbers.
_NO_MEASURES = ("outcomes", "title", "compression")


def ready_to_choose(request: Request) -> Request:
    """The request with its interventions by name, or an error if it leaves nothing to choose."""
    given, where = request.given, f"{request.source}: " if request.source else ""
    if "goal" not in options_of(request.model):
        name = request.model.name
        raise ConfigError(f"{name} has its own parameter `goal`. To optimise it, rename that")
    if "scenarios" in given:
        problem = f"`seird optimise` makes its own scenarios, `{WITHOUT}` and `{BEST}`"
        remedy = "Remove these, or make them the `options` of a `!choose`"
        raise error_at(written_key(given, "scenarios"), f"{problem}. {remedy}")
    if not any(is_choice(node) for _, node in walk(given)):
        raise ConfigError(f"{where}nothing is left to choose. Write as in `at: !choose [0, 120]`")
    if request.options.goal is None:
        raise ConfigError(f"{where}there is no goal. Add one, as in `goal: {{minimise: deaths}}`")
    entries = given.get("interventions")
    if isinstance(entries, list) and len(named := by_name(entries)) == len(entries):
        given = given | {"interventions": named}
    return dataclasses.replace(request, given=given, few_draws=True)


def read_goal(plan: Plan) -> Goal:
    """The goal of a plan's config, or an error with its line."""
    request, known = plan.universes.request, all_outcomes(plan.first)
    given = request.options.goal
    try:
        with blamed_on("goal"), counting_from(plan.first.run.start_date):
            goal = validate(Goal, given)
            objective = next(key for key in given if key != "keep")
            named = {(objective,): goal.outcome} | {("keep", name): name for name in goal.keep}
            for key, name in named.items():
                if name not in known:
                    hint = suggest(name, known) if known else "Define it under `outcomes`."
                    raise ParameterError(key, f"there is no outcome `{name}`. {hint}")
            for name, bound in goal.keep.items():
                if known[name].is_share and bound.limit > 1:
                    problem = "is a share, so its bound is at most 1. For per cent, write `%`"
                    raise ParameterError(("keep", name), problem)
    except ParameterError as error:
        raise locate(error, {"goal": given}, request.source) from None
    return goal


def candidates_of(span: Distribution) -> np.ndarray:
    """The values that are tried for a choice: its ends, and round numbers between them."""
    low, high = span.quantile([0, 1]).tolist()
    digits = -math.floor(math.log10(max(high - low, 1e-300) / _FEWEST_VALUES))
    digits = min(digits, 0) if span.whole else digits
    if not span.whole:
        low, high = span.low, span.high
    counts = np.arange(math.ceil(low * 10**digits), math.floor(high * 10**digits) + 1)
    between = counts / 10**digits if digits > 0 else counts * 10.0**-digits
    return np.unique([low, *between.clip(low, high), high])


def _intervention_at(key: Key) -> str | None:
    return str(key[1]) if key[0] == "interventions" and key[1:] else None


class Choices:
    """The choices and the priors of a plan, whose draws only served as a check."""

    def __init__(self, plan: Plan) -> None:
        assert plan.universes.draws
        self.plan, self.request = plan, plan.universes.request
        self.tree, drawn = plan.universes.given, plan.universes.draws
        self.choices = [prior for prior in drawn.priors if prior.is_choice]
        self.priors = [prior for prior in drawn.priors if not prior.is_choice]
        is_chosen = np.array([prior.is_choice for prior in drawn.priors])
        self.examples, self.prior_examples = drawn.values[:, is_chosen], drawn.values[:, ~is_chosen]
        self.example = with_values(self.tree, self.choices, self.examples[0])  # With its priors.
        places = (key for choice in self.choices for key in choice.places)
        self.measures = list(dict.fromkeys(filter(None, map(_intervention_at, places))))
        self.outside = [c for c in self.choices if not any(map(_intervention_at, c.places))]

    def refuse_idle(self) -> None:
        """Raise `ConfigError` for a choice that cannot act, whichever value it takes."""
        universes = self.plan.universes
        each = []
        for point in universes.space.points():
            review = Review(self.plan.model, self.request.source)
            review.look_at(universes.given_at(point), (None, {}), *universes.check(point))
            each.append(review.reasons)
        inert = {key: why for key, why in each[0].items() if all(key in other for other in each)}
        for choice in self.choices:
            reasons = [self._why_idle(key, inert) for key in choice.places]
            if all(reasons):
                problem = f"the choice `{choice.name}` cannot act: {reasons[0]}"
                raise error_at(lookup(self.tree, choice.places[0]), problem)

    def _why_idle(self, key: Key, inert: dict[Key, str]) -> str | None:
        if key[0] in _NO_MEASURES and key[0] in {"compression", *run_keys_of(self.plan.model)}:
            return f"`{key[0]}` changes nothing in a run. Give one value"
        if why_idle(key, self.tree, self.plan.first):
            return "`R0` makes up for each value. Choose `R0` itself, or leave it out"
        keys = [key[:length] for length in range(1, len(key) + 1)]
        if _intervention_at(key) and isinstance(entry := lookup(self.tree, key[:2]), dict):
            changes = {name: entry[name] for name in ("set", "scale") if entry.get(name)}
            actions = [(*key[:2], *inner) for inner, _ in leaves(changes)]
            actions += [(*key[:2], name) for name in ("expose", "vaccinate") if entry.get(name)]
            keys += [(*key[:2], "when"), *(actions if inert.keys() >= {*actions} else ())]
        return next((f"`{dotted(each)}` {inert[each]}" for each in keys if each in inert), None)

    def mention_cut(self) -> None:
        """Give a notice for each range that starts at 0, where its key takes 1 or more."""
        for choice in (each for each in self.choices if each.limits[0] == 1):
            notice(
                f"`{choice.name}` takes 1 or more, so 0 is not tried. To make a measure optional, "
                "let the range of its `at` reach the last step"
            )

    def mention_hindsight(self) -> None:
        """Give a notice if a chosen intervention may act on days that the data have seen."""
        last, starts = self.plan.universes.last_fitted_time, []
        for settings in self.plan.each_settings():
            named = zip(settings.run.intervention_names, settings.run.interventions, strict=True)
            starts += [name for name, e in named if name in self.measures and (e.at or 0) < last]
        if starts:
            notice(
                f"`{starts[0]}` may start before the data end ({when(self.plan.first, last)}), and "
                "is left out of the fit. The best choice may then be one that it is too late for"
            )

    def without(self, tree: Tree) -> Tree:
        """A config without the chosen interventions. Other choices stand at their first value."""
        firsts = [candidates_of(choice.distribution)[0] for choice in self.outside]
        tree = with_values(tree, self.outside, firsts)
        if not self.measures:
            return tree
        entries = tree["interventions"].items()
        return tree | {"interventions": {k: v for k, v in entries if k not in self.measures}}

    def decided(self, values: Sequence[float], num_seeds: int | None = None) -> Request:
        """The request with the scenarios `without` and `best`, for these values of the choices."""
        best = with_values(self.tree, self.choices, values)
        without = self.without(best)
        # Keys that differ go into both scenarios whole, so that no mapping merges with another.
        own = {str(key[0]) for choice in self.outside for key in choice.places}
        own |= {"R0"} & best.keys() if own else set()
        scenarios = {
            name: {key: value for key, value in tree.items() if key in own}
            for name, tree in ((WITHOUT, without), (BEST, best))
        }
        if self.measures:
            scenarios[WITHOUT]["interventions"] = dict.fromkeys(self.measures)
        common = {key: value for key, value in best.items() if key not in own}
        changes = {"goal": None, "num_seeds": None if self.priors else num_seeds}
        return dataclasses.replace(
            self.request,
            given=common | {"scenarios": scenarios},
            options=self.request.options.model_copy(update=changes),
            few_draws=False,
        )

    def priors_in(self, tree: Tree) -> list[Prior]:
        """The priors with their places in another arrangement of the config. Some may have none."""
        nodes, found = [lookup(self.tree, prior.places[0]) for prior in self.priors], [*walk(tree)]
        places = (tuple(key for key, other in found if other is node) for node in nodes)
        return [prior._replace(places=own) for prior, own in zip(self.priors, places, strict=True)]
