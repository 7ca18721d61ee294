"""The kicks of a config's drifts as further priors, so that a fit can give them values."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seird.config.curves import each_listed_curve
from seird.config.drift import Drift
from seird.config.priors import Distribution
from seird.config.tree import Tree, lookup, replaced
from seird.errors import Key, ParameterError
from seird.plan.priors import Prior
from seird.plan.spec import UniverseSpec

_STANDARD_NORMAL = Distribution("normal", 0.0, 1.0, -math.inf, math.inf)


class Walk(NamedTuple):
    """One drift of a config that is fitted."""

    drift: Drift
    place: Key  # Of its mapping in the config.
    first: int  # Its first column among the kicks of all the drifts.
    length: int  # Its kicks in the whole run.
    priors: dict[str, int]  # The position of the prior on each of its keys that has one.

    def numbers(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each row of values, its deviation and the share of its logarithm that is kept."""
        own = self.drift.model_copy(update={key: values[:, at] for key, at in self.priors.items()})
        return np.broadcast_to(own.drift, len(values)), np.broadcast_to(own.kept, len(values))


def list_walks(settings: UniverseSpec, tree: Tree, priors: Sequence[Prior]) -> list[Walk]:
    """The drifts of a config's first scenario, but for those whose kicks it gives."""
    scenario = [("scenarios", name) for name in tree.get("scenarios", ())][:1]
    walks, first = [], 0
    for _, within, curve in each_listed_curve(settings.run.varying):
        if not isinstance(curve, Drift) or curve.kicks is not None:
            continue
        places = ((*start, "varying", *within) for start in (*scenario, ()))
        place = next(place for place in places if lookup(tree, place) is not None)
        own = {
            str(key[-1]): at for at, p in enumerate(priors) for key in p.places if key[:-1] == place
        }
        if "every" in own:
            raise ParameterError((*place, "every"), "cannot be fitted. Give one number")
        walks.append(Walk(curve, place, first, curve.count_kicks(settings.run.num_steps), own))
        first += walks[-1].length
    return walks


def with_kicks(
    tree: Tree, priors: Sequence[Prior], walks: Sequence[Walk]
) -> tuple[Tree, list[Prior]]:
    """The config with a place for each kick, and the priors with those of the kicks."""
    kicks = []
    for walk in walks:
        tree = replaced(tree, walk.place, lookup(tree, walk.place) | {"kicks": [0.0] * walk.length})
        places = ((*walk.place, "kicks", at) for at in range(walk.length))
        kicks += [Prior("kick", (place,), _STANDARD_NORMAL) for place in places]
    return tree, [*priors, *kicks]
