"""What the two buttons can do: which cases to bring in, and which doses to give."""

import itertools
from typing import Any, NamedTuple

from seird.disease.declaration import Declaration, declare
from seird.disease.keys import DiseaseKeys
from seird.models.capabilities import Exposable, Protectable
from seird.plan.spec import UniverseSpec


class Way(NamedTuple):
    """One thing that a button can do, with the keys that say so under `expose` or `vaccinate`."""

    label: str = ""
    keys: tuple[tuple[str, Any], ...] = ()


def list_ways(settings: UniverseSpec) -> dict[str, list[Way]]:
    """The ways of each button that the model has. The first is the one chosen at the start."""
    cls, params = settings.model.cls, settings.params
    ways = {"expose": [Way()], "vaccinate": [Way()]}
    if isinstance(params, DiseaseKeys):
        declaration = declare(params)
        ways = {"expose": _exposures(declaration), "vaccinate": _doses(declaration, settings)}
    has = {"expose": issubclass(cls, Exposable), "vaccinate": issubclass(cls, Protectable)}
    return {action: each or [Way()] for action, each in ways.items() if has[action]}


def _exposures(declaration: Declaration) -> list[Way]:
    """One for each variant, or else for each infection, as where strains are written out."""
    if declaration.variants:
        return [Way(f"of {name}", (("variant", name),)) for name in declaration.variants]
    targets = dict.fromkeys(arrow.target for arrow in declaration.infections)
    return [Way(f"into {name}", (("into", name),)) for name in targets] if len(targets) > 1 else []


def _doses(declaration: Declaration, settings: UniverseSpec) -> list[Way]:
    """Those of the config's campaigns, or else from each value of a trait to the next.

    A campaign of one step, as a saved press of the button is, takes no way away.
    """
    entries = [each for each in settings.run.interventions if each.vaccinate and each.vaccinate.to]
    pairs = [(tuple(e.vaccinate.sources or ()), e.vaccinate.to) for e in entries if e.vaccinate]
    if all(entry.duration == 1 for entry in entries):
        steps = (step for each in declaration.traits.values() for step in itertools.pairwise(each))
        pairs = [((value,), to) for value, to in steps] + pairs
    ways = [
        Way(f"{' or '.join(sources)} → {to}", (("from", sources), ("to", to)))
        for sources, to in dict.fromkeys(pairs)
    ]
    if not (ways and declaration.immune):
        return ways
    return [*ways, Way(f"anybody, for {declaration.compartments[0]} → {declaration.immune}")]
