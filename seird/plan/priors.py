"""The priors of a config: their names, and what their keys allow."""

import contextlib
import dataclasses
import math
import warnings
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from seird.config.data import UNCERTAIN_KEYS, UNCERTAIN_LISTS
from seird.config.dates import counting_from, read_date
from seird.config.emitter import to_line
from seird.config.limits import MAX_PRIORS
from seird.config.priors import Distribution, read_choice, read_distribution
from seird.config.scalars import error_at
from seird.config.tree import Sweep, Tree, holds, is_choice, is_prior, replaced, walk
from seird.config.validation import locate
from seird.errors import ConfigError, Key, ParameterError, dotted
from seird.kernels.random import generator
from seird.models.registry import ModelType
from seird.plan.checking import Checker
from seird.plan.merging import in_scenario, run_keys_of
from seird.plan.r0_factor import Factors
from seird.plan.spec import UniverseSpec

_TAKEN_NAMES = ("chain", "draw", "seed", "scenario")
_CERTAIN = ("num_steps", "start_date", "end_date", "write_start", "write_every", "lineage")
_TRIES = 60
_HAIR = 1e-7


class Prior(NamedTuple):
    """An uncertain value or a choice, with the places in the config where it stands."""

    name: str
    places: tuple[Key, ...]
    distribution: Distribution  # Cut to what its keys allow.
    limits: tuple[float, float] = (-math.inf, math.inf)  # Those of its keys, as far as they cut.
    is_choice: bool = False


def has_priors(tree: Tree, choices: bool = True) -> bool:
    """Whether a config holds a `!prior`, or one of the `choices` that are drawn like them."""
    return holds(tree, lambda node: is_prior(node) and (choices or not is_choice(node)))


def within_scenario(key: Key) -> Key:
    """A key without the scenario that it may stand in."""
    return key[2:] if key[0] == "scenarios" else key


def with_values(tree: Tree, priors: Sequence[Prior], values: Sequence[float]) -> Tree:
    """The config with a value in the place of each prior."""
    for prior, value in zip(priors, values, strict=True):
        for key in prior.places:
            tree = replaced(tree, key, prior.distribution.as_written(value))
    return tree


def fault_in(checker: Checker, tree: Tree) -> ConfigError | None:
    """Why a config without sweeps cannot run, in any of its scenarios."""
    try:
        for name in tree.get("scenarios", [None]):
            checker.check(*in_scenario(checker.model, tree, name))
    except ConfigError as error:
        return error
    return None


def _is_certain(model: ModelType, own: Key) -> bool:
    return not own or (own[0] in _CERTAIN and own[0] in run_keys_of(model))


def _is_of_data(model: ModelType, own: Key) -> bool:
    return own[0] == "data" and "data" in run_keys_of(model)


def may_be_uncertain(model: ModelType, key: Key) -> bool:
    """Whether a number at this key may be a `!prior`."""
    if _is_certain(model, own := within_scenario(key)):
        return False
    in_series = own[2:] in UNCERTAIN_KEYS or bool(set(own[2:3]) & {*UNCERTAIN_LISTS})
    return in_series or not _is_of_data(model, own)


def _refuse_certain(model: ModelType, key: Key, node: Sweep) -> None:
    own, what = within_scenario(key), "chosen" if is_choice(node) else "uncertain"
    if _is_certain(model, own):
        remedy = (
            "For an unknown beginning, put a prior on the `at` of an intervention with `expose`"
        )
        hint = remedy if own == ("start_date",) and not is_choice(node) else "Give one value"
        raise error_at(node, f"`{dotted(key)}` cannot be {what}. {hint}")
    if _is_of_data(model, own) and is_choice(node):
        raise error_at(node, f"`{dotted(key)}` cannot be chosen. If it is unknown, write `!prior`")
    if not may_be_uncertain(model, key):
        keys = ", ".join(f"`{each}`" for each in (*map(dotted, UNCERTAIN_KEYS), *UNCERTAIN_LISTS))
        raise error_at(node, f"`{dotted(key)}` cannot be uncertain. In a series, these can: {keys}")


def _names(places: dict[Sweep, list[Key]], taken: Sequence[str]) -> Iterator[str]:
    """Each one's `name`, or as much of its key as tells it from the others."""
    given = {
        node: to_line(node.arguments["name"])
        for node in places
        if isinstance(node.arguments, dict) and node.arguments.get("name") is not None
    }
    used = {*_TAKEN_NAMES, *taken}
    for node, name in given.items():
        if name in used or not name or "/" in name:
            raise error_at(
                node, f"{node.tag}: the name `{name}` is taken, or has a `/`. Give another"
            )
        used.add(name)
    for node, (key, *_) in places.items():
        others = [keys[0] for other, keys in places.items() if other not in (node, *given)]
        ends = [key[start:] for start in reversed(range(len(key)))]
        fit = (
            dotted(end)
            for end in ends
            if str(end[0])[:1].isalpha() and dotted(end) not in used
            if end == key or all(other[-len(end) :] != end for other in others)
        )
        yield given.get(node) or next(fit, f"{dotted(key)}_prior").replace("/", "_")


class _Unsolved(Factors):
    """Solving for an R0 may take long, and tells nothing of what a key allows."""

    def _factor(self, settings: UniverseSpec, wanted: float) -> float:
        return 1.0


class _Probe:
    """Finds out what keys allow by trying values, which works for any model's schema."""

    def __init__(self, model: ModelType, tree: Tree, priors: list[Prior]) -> None:
        self._checker, self._tree, self._priors = Checker(model, factors=_Unsolved()), tree, priors

    def _fault(self, values: Sequence[float]) -> ConfigError | None:
        return fault_in(self._checker, with_values(self._tree, self._priors, values))

    def find_footing(self) -> list[float]:
        """Values that run: the medians if they do. Raises the fault with those if none do."""
        rng, first = generator(0), None
        for attempt in range(_TRIES):
            chances = rng.random(len(self._priors)) if attempt else [0.5] * len(self._priors)
            pairs = zip(self._priors, chances, strict=True)
            values = [float(prior.distribution.quantile(chance)) for prior, chance in pairs]
            fault, before = self._fault(values), None
            while fault and values != before:
                before = list(values)
                for at in range(len(values)):
                    rounded = [*values[:at], float(round(values[at])), *values[at + 1 :]]
                    if fault and str(other := self._fault(rounded)) != str(fault):
                        values, fault = rounded, other
            if not fault:
                return values
            first = first or fault
            if attempt >= _TRIES // 6 and str(fault) == str(first):
                break
        assert first
        raise first

    def as_allowed(self, footing: list[float], at: int) -> Prior:
        prior, own = self._priors[at], footing[at]
        if prior.distribution.options:
            return prior

        def runs(value: float) -> bool:
            return not self._fault([*footing[:at], value, *footing[at + 1 :]])

        given = prior.distribution
        whole = own.is_integer() and not (given.in_percent or runs(own + 0.25) or runs(own - 0.25))
        step, low, high = 1 if whole else _HAIR, -math.inf, math.inf
        if given.low <= 0 <= own and not runs(-step):
            low = 0.0
        if given.low < 1 <= own and not runs(1 - step) and (runs(1) or runs(1 + step)):
            low = 1.0
        if own <= 1 <= given.high and not runs(1 + step):
            high = 1.0
        allowed = dataclasses.replace(given, whole=whole).cut(low, high)
        if allowed.is_empty or (whole and np.ceil(allowed.low) > allowed.high):
            problem = "this prior has next to no chance of a value that its key allows. Move it"
            if prior.is_choice:
                problem = "this range holds no values that its key allows. Move it"
            raise ParameterError(prior.places[0], problem)
        return prior._replace(distribution=allowed, limits=(low, high))


def _read(node: Sweep) -> Distribution:
    try:
        return (read_choice if is_choice(node) else read_distribution)(node.arguments)
    except ValueError as error:
        raise error_at(node, f"{node.tag}: {error}") from None


def find_priors(
    model: ModelType, tree: Tree, source: str | None, taken: Sequence[str] = ()
) -> list[Prior]:
    """The priors of a config without sweeps, in the order written, cut to their keys."""
    places: dict[Sweep, list[Key]] = {}
    for key, node in walk(tree):
        if is_prior(node):
            _refuse_certain(model, key, node)
            places.setdefault(node, []).append(key)
            if len(places) > MAX_PRIORS:
                raise error_at(
                    node,
                    f"a config takes at most {MAX_PRIORS} priors and choices. Give some a value, "
                    "or let several keys share one through an anchor",
                )
    start = None
    with contextlib.suppress(ValueError):  # The check of the config has the words for it.
        start = read_date(tree.get("start_date")).isoformat()
    with counting_from(start):
        named = zip(places.items(), _names(places, taken), strict=True)
        priors = [
            Prior(name, tuple(keys), _read(node), is_choice=is_choice(node))
            for (node, keys), name in named
        ]
    probe = _Probe(model, tree, priors)
    try:
        with warnings.catch_warnings(action="ignore"):
            footing = probe.find_footing()
            return [probe.as_allowed(footing, at) for at in range(len(priors))]
    except ParameterError as error:
        raise locate(error, tree, source) from None
