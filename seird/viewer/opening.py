"""From a config to the one universe that the view shows."""

import dataclasses
from collections.abc import Sequence

from seird.config.tree import Sweep, Tree, walk
from seird.errors import notice
from seird.plan.draws import at_medians
from seird.plan.plan import Plan
from seird.plan.priors import has_priors
from seird.plan.request import Request, Source, read_request
from seird.plan.spec import UniverseSpec


def open_config(
    source: Source, overrides: Sequence[Tree], memory: float
) -> tuple[Request, UniverseSpec, list[str]]:
    """Read a config as one universe: the first scenario, sweeps at defaults, priors at medians.

    With its request and its settings come the notices.
    """
    given = read_request(source, overrides)
    request = at_medians(given)
    options = request.options.model_copy(update={"perform_sweep": False, "num_seeds": None})
    plan = Plan(dataclasses.replace(request, options=options), memory / 2)  # It has a twin.
    choices = []
    if "scenarios" in request.given:
        choices.append(f"the first scenario, `{next(iter(request.given['scenarios']))}`")
    if any(isinstance(value, Sweep) for _, value in walk(request.given)):
        choices.append("each sweep at its default")
    if has_priors(given.given):
        choices.append("each prior at its median")
    elif request.options.num_seeds:
        choices.append("the first seed")
    notices = plan.notices
    if choices:
        notices = [*notices, f"The live view shows one run: {', and '.join(choices)}"]
        notice(notices[-1])
    return dataclasses.replace(request, given=plan.universes.given), plan.first, notices
