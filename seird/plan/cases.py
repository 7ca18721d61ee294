"""A case: one config that a study simulates under many values of its priors."""

from typing import NamedTuple

import numpy as np

from seird.config.tree import Tree, is_prior, lookup, map_leaves, walk
from seird.plan.places import alone
from seird.plan.plan import Plan
from seird.plan.priors import Prior
from seird.plan.record import with_files_as

_EXAMPLES = 12


class Case(NamedTuple):
    """A config with one scenario at the most, no sweeps, and None in the places of its priors."""

    tree: Tree
    priors: list[Prior]
    examples: np.ndarray  # (draw, prior): a few values that can run


def first_case(plan: Plan, region: str | None = None) -> Case:
    """A plan's first scenario at the first point of its sweeps, or one region of it alone."""
    draws, tree = plan.universes.draws, plan.universes.first_with_priors()
    assert draws
    nodes = [lookup(tree, prior.places[0]) for prior in draws.priors]
    if "scenarios" in tree:
        tree = tree | {"scenarios": dict([next(iter(tree["scenarios"].items()))])}
    if region is not None:
        tree = alone(tree, plan.universes.whole, region)
    found = [(key, node) for key, node in walk(tree) if is_prior(node)]
    places = [tuple(key for key, node in found if node is own) for own in nodes]
    kept = [at for at, keys in enumerate(places) if keys]
    blank = map_leaves(tree, lambda leaf: None if is_prior(leaf) else leaf)
    return Case(
        with_files_as(blank, plan, {path: path for path in plan.files}),
        [draws.priors[at]._replace(places=places[at]) for at in kept],
        draws.values[:_EXAMPLES, kept],
    )
