"""Values for the priors of a config, each set with a seed of its own."""

import dataclasses
import itertools
import warnings
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seird.config.run_keys import NUM_DRAWS
from seird.config.schema import MAX_COUNT
from seird.config.sweeps import Space
from seird.config.tree import Tree, lookup
from seird.config.validation import locate, place_of
from seird.errors import ConfigError, Key, ParameterError, notice
from seird.kernels.random import generator
from seird.plan.checking import Checker
from seird.plan.merging import run_keys_of
from seird.plan.priors import Prior, fault_in, find_priors, has_priors, with_values
from seird.plan.r0_factor import is_cancelled_by_r0
from seird.plan.request import Request
from seird.plan.spec import UniverseSpec

DRAW = "draw"
_MOST_REFUSALS_IN_A_ROW = 200
_CHECKED_FIRST = 1000
_FEWEST_FOR_A_RANGE = 20
_FEW_DRAWS = 12


@dataclass(frozen=True, eq=False)
class Draws:
    """Values for the priors, with a seed for each draw."""

    priors: Sequence[Prior]
    values: np.ndarray  # (draw, prior)
    seeds: Sequence[int]
    lineages: Sequence[list[int]] | None = None
    kicks: Mapping[Key, np.ndarray] = dataclasses.field(default_factory=dict)  # By a drift's place.

    def columns(self) -> list[tuple[Key, Sequence[Any]]]:
        """Each place in the config that differs between draws, with its values; first the seed."""
        columns: list[tuple[Key, Sequence[Any]]] = [(("seed",), self.seeds)]
        for prior, values in zip(self.priors, self.values.T.tolist(), strict=True):
            written = [prior.distribution.as_written(value) for value in values]
            columns += [(key, written) for key in prior.places]
        return columns + self.pasts()

    def pasts(self) -> list[tuple[Key, Sequence[Any]]]:
        """Those of the columns that hold the trajectories which a fit has picked."""
        kicks = (((*key, "kicks"), each.tolist()) for key, each in self.kicks.items())
        return [*([(("lineage",), self.lineages)] if self.lineages else []), *kicks]

    def take(self, rows: np.ndarray) -> "Draws":
        """Some of the draws."""
        seeds, kicks = [self.seeds[row] for row in rows], self.kicks.items()
        lineages = self.lineages and [self.lineages[row] for row in rows]
        return Draws(
            self.priors, self.values[rows], seeds, lineages, {k: v[rows] for k, v in kicks}
        )

    def by_name(self) -> dict[str, list[Any]]:
        """The values of each prior."""
        return {
            prior.name: values.astype(int if prior.distribution.whole else float).tolist()
            for prior, values in zip(self.priors, self.values.T, strict=True)
        }


def count_draws(request: Request) -> int:
    """How many draws from the priors a request takes."""
    return _FEW_DRAWS if request.few_draws else request.options.num_draws or NUM_DRAWS


def mention_idle_options(request: Request, uncertain: bool) -> None:
    """Give a notice if `num_draws` or `num_seeds` do not suit a config with or without priors."""
    number = request.options.num_draws
    if number and not uncertain:
        notice("`num_draws` has no effect, as no value is a `!prior`")
    if request.options.num_seeds and uncertain:
        notice("`num_seeds` has no effect, as each draw has a seed of its own. Set `num_draws`")
    if number and number < _FEWEST_FOR_A_RANGE and uncertain:
        notice(
            f"`num_draws` is {number}, which is too few for a 95% range: any that is shown is "
            f"too narrow. It takes {_FEWEST_FOR_A_RANGE}, and the default is {NUM_DRAWS}"
        )


def extreme_draws(directions: Iterable[np.ndarray]) -> list[int]:
    """The positions of the first draw, and of those that lie farthest out in some directions."""
    return sorted({0, *(int(at) for each in directions for at in (each.argmin(), each.argmax()))})


def telling_draws(values: np.ndarray) -> list[int]:
    """The positions of the draws from the priors that are checked before a run starts.

    Those are the first thousand, and those that lie farthest out along any prior or along the
    sum or difference of any two, as that is where a config comes to refuse values.
    """
    if len(values) <= _CHECKED_FIRST:
        return list(range(len(values)))
    scaled = np.array([column / (column.std() or 1) for column in values.T])
    pairs = itertools.combinations(scaled, 2)
    diagonals = (one + sign * other for one, other in pairs for sign in (1, -1))
    return sorted({*range(_CHECKED_FIRST), *extreme_draws(itertools.chain(scaled, diagonals))})


def draw_from_priors(
    checker: Checker,
    tree: Tree,
    source: str | None,
    priors: list[Prior],
    number: int,
    seed: int,
    every_draw: bool = True,
) -> Draws:
    """Draws by rejection of those that cannot run. Each prior has its own generator.

    Without `every_draw`, all are tried only if a telling one is refused. Otherwise the result
    holds up to the first draw that is refused, which it is the caller's to look for.
    """
    streams = [generator(seed, zlib.crc32(prior.name.encode())) for prior in priors]
    seeds = [(seed + at) % MAX_COUNT for at in range(number)]

    def draw(count: int) -> np.ndarray:
        pairs = zip(priors, streams, strict=True)
        return np.array([prior.distribution.quantile(rng.random(count)) for prior, rng in pairs]).T

    def fault_at(values: np.ndarray) -> ConfigError | None:
        with warnings.catch_warnings(action="ignore"):
            return fault_in(checker, with_values(tree, priors, values.tolist()))

    first = draw(number)
    if not every_draw and not any(fault_at(first[at]) for at in telling_draws(first)):
        return Draws(priors, first, seeds)
    candidates = itertools.chain(first, (draw(1)[0] for _ in itertools.count()))
    kept: list[np.ndarray] = []
    refusals: list[ConfigError] = []
    in_a_row = 0
    while len(kept) < number:
        if (fault := fault_at(values := next(candidates))) is None:
            kept.append(values)
            in_a_row = 0
            continue
        refusals.append(locate(fault, tree, source) if isinstance(fault, ParameterError) else fault)
        if (in_a_row := in_a_row + 1) == _MOST_REFUSALS_IN_A_ROW:
            raise ConfigError(f"{refusals[-1]}. Next to no draw from the priors can run")
    if refusals and not any(prior.is_choice for prior in priors):
        notice(
            f"{len(refusals):,} of {number + len(refusals):,} draws from the priors could not run, "
            f"and others took their place. The first: {refusals[0]}"
        )
    return Draws(priors, np.array(kept), seeds)


def with_extremes(checker: Checker, tree: Tree, source: str | None, draws: Draws) -> Draws:
    """More draws, so that a plan checks each option of a choice and the ends of each range.

    An end may not go with the other values. An option that goes with none is an error.
    """
    rows = draws.values.tolist()
    for at, prior in enumerate(draws.priors):
        span = prior.distribution
        extremes = range(len(span.options)) if span.options else span.quantile([0, 1]).tolist()
        for value in extremes if prior.is_choice else ():
            for row in draws.values.tolist():
                row[at] = value
                with warnings.catch_warnings(action="ignore"):
                    fault = fault_in(checker, given := with_values(tree, draws.priors, row))
                if fault is None:
                    rows.append(row)
                    break
            if fault and span.options:
                raise locate(fault, given, source) if isinstance(fault, ParameterError) else fault
    return Draws(draws.priors, np.array(rows), np.resize(draws.seeds, len(rows)).tolist())


def why_idle(key: Key, given: Tree, first: UniverseSpec) -> str | None:
    """Why no value at a key has any effect, if scenarios or `R0` undo it."""
    scenarios = given.get("scenarios", {}).values()
    overridden = [lookup(scenario, key, ...) is not ... for scenario in scenarios]
    if overridden and all(overridden) and "R0" not in given:
        return "every scenario sets its own value"
    solved = first.run.R0 is not None and key != ("transmissibility",) and not any(overridden)
    if solved and key[0] in type(first.params).model_fields:
        changed = any(lookup(entry.set, key, ...) is not ... for entry in first.run.interventions)
        if not changed and is_cancelled_by_r0(key, first):
            return "`R0` makes up for each value. Put the prior on `R0`, or leave `R0` out"
    return None


def mention_odd_priors(priors: Sequence[Prior], given: Tree, first: UniverseSpec) -> None:
    """Give a notice for each prior that has no effect, or looks to be in per cent."""
    for prior in (prior for prior in priors if not prior.is_choice):
        reasons = [why_idle(key, given, first) for key in prior.places]
        origin = getattr(place_of(prior.places[0], given), "origin", None)
        subject = f"{f'{origin}: ' if origin else ''}the prior `{prior.name}`"
        if all(reasons):
            notice(f"{subject} has no effect, as {reasons[0]}")
        if (mean := prior.distribution.mean) > prior.limits[1]:
            notice(
                f"{subject} has a mean of {mean:g}, and is cut off at 1, the most that its key "
                f"allows. If that is in per cent, write `{mean:g}%`"
            )


def at_medians(request: Request) -> Request:
    """The request with each prior at its median, or at one draw if those do not run."""
    if not has_priors(request.given):
        return request
    space = Space(request.given, request.model.name, (*run_keys_of(request.model), "scenarios"))
    tree = space.at(next(space.points()))
    priors = find_priors(request.model, tree, request.source)
    checker, values = Checker(request.model), [float(p.distribution.quantile(0.5)) for p in priors]
    if fault_in(checker, with_values(tree, priors, values)):
        values = draw_from_priors(checker, tree, request.source, priors, 1, 0).values[0].tolist()
    options = request.options.model_copy(update={"num_draws": None})
    return dataclasses.replace(
        request, given=with_values(request.given, priors, values), options=options
    )
