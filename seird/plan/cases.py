"""A case: one config that a study simulates under many values of its priors."""

from typing import NamedTuple

import numpy as np

from seird.config.priors import one_of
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

    def without_absent(self) -> "Case":
        """The same without the priors that have no place in its config."""
        kept = [at for at, prior in enumerate(self.priors) if prior.places]
        return Case(self.tree, [self.priors[at] for at in kept], self.examples[:, kept])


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
    priors = [prior._replace(places=own) for prior, own in zip(draws.priors, places, strict=True)]
    return case_of(plan, tree, priors, draws.values).without_absent()


def case_of(plan: Plan, tree: Tree, priors: list[Prior], examples: np.ndarray) -> Case:
    """The case of a config that has a plan's input files, and these priors."""
    paths = {path: path for path in plan.files}

    def with_paths(prior: Prior) -> Prior:
        if not (prior.is_choice and prior.distribution.options):
            return prior
        node = lookup(with_files_as(tree, plan, paths), prior.places[0])
        return prior._replace(distribution=one_of(node.arguments["options"]))

    blank = map_leaves(tree, lambda leaf: None if is_prior(leaf) else leaf)
    return Case(with_files_as(blank, plan, paths), [*map(with_paths, priors)], examples[:_EXAMPLES])
