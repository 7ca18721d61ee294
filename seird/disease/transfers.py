"""Where exposures, vaccines and doses take the people of each slot."""

import functools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from seird.disease.declaration import Arrow, Declaration, label_of
from seird.disease.wiring import NONE, Slot, wire
from seird.errors import ParameterError, describe, suggest


class Transfer(NamedTuple):
    """A way for the people of each of some slots. Each array has an entry for each slot."""

    sources: np.ndarray
    targets: np.ndarray
    counters: np.ndarray  # `NONE`, where the declaration has no counter for that way.
    profiles: np.ndarray
    compartments: np.ndarray


def _transfer(
    declaration: Declaration, sources: Iterable[Slot], to: str, variant: int | None = None
) -> Transfer:
    slots, rows = wire(declaration).slots, []
    trait = declaration.trait_of.get(to)
    for slot in sources:
        target = slots.moved(slot, (to, 0), variant)
        name = slot.values[list(declaration.traits).index(trait)] if trait else slot.stage[0]
        counted = (name, to) in declaration.labels
        counter = slots.counter(label_of(name, to), target.variant, slot) if counted else NONE
        compartment = declaration.compartments.index(slot.stage[0])
        rows.append(
            (slots.number[slot], slots.number[target], counter, slots.profile(slot), compartment)
        )
    return Transfer(*np.array(rows).T)


def _slots_in(declaration: Declaration, names: Iterable[str]) -> list[Slot]:
    slots = wire(declaration).slots
    return [slot for stage in slots.stages(*names) for slot in slots.holding[stage]]


def choose_infection(declaration: Declaration, into: str | None) -> list[Arrow]:
    """The arrows of the first infection, or of the first that leads `into` a compartment."""
    arrows = [arrow for arrow in declaration.infections if into in (None, arrow.target)]
    if not arrows:
        targets = declaration.in_order(arrow.target for arrow in declaration.infections)
        problem = f"no infection leads into {describe(into)}. {suggest(str(into), targets)}"
        raise ParameterError("into", problem)
    return [arrow for arrow in arrows if arrow.transition == arrows[0].transition]


@functools.lru_cache(64)
def by_infection(declaration: Declaration, variant: str | None, into: str | None) -> Transfer:
    """The ways of an exposure. Raises `ParameterError` for a variant or target that is none."""
    if variant is not None and variant not in declaration.variants:
        hint = suggest(variant, declaration.variants)
        hint = hint if declaration.variants else "Declare it under `variants`."
        raise ParameterError("variant", f"there is no variant {describe(variant)}. {hint}")
    number = wire(declaration).slots.variants[declaration.variants.index(variant) if variant else 0]
    arrows = choose_infection(declaration, into)
    sources = _slots_in(declaration, (str(arrow.source) for arrow in arrows))
    return _transfer(declaration, sources, str(arrows[0].target), number)


@functools.lru_cache(64)
def by_protection(declaration: Declaration) -> Transfer:
    """The ways from the first compartment to the immune one."""
    sources = _slots_in(declaration, declaration.compartments[:1])
    return _transfer(declaration, sources, str(declaration.immune))


@functools.lru_cache(64)
def by_dose(declaration: Declaration, to: str) -> Transfer:
    """The ways of all the living to a compartment, or to a value of a trait."""
    living = [name for name in declaration.compartments if name not in declaration.dead]
    return _transfer(declaration, _slots_in(declaration, living), to)
