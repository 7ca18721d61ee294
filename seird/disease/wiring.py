"""A declaration expanded into slots and flows: the Markov chain, without its numbers.

A slot is one stage of a compartment, with a variant and a stage of a value of each trait. A flow
takes people from one slot to another. A channel is an infection with one variant.
"""

import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seird.disease.declaration import Arrow, Declaration, label_of
from seird.errors import ParameterError

NONE = -1  # The slot that births come from and leavers go to; the counter of a flow without one.
MAX_SLOTS = 20_000
MAX_FLOWS = 200_000

Stage = tuple[str, int]  # Of a compartment, or of a trait's value.


class Slot(NamedTuple):
    """All that tells a person from another of their age and region."""

    stage: Stage
    variant: int  # 0 is none.
    traits: tuple[Stage, ...]

    @property
    def values(self) -> tuple[str, ...]:
        """Its profile: the value of each trait."""
        return tuple(value for value, _ in self.traits)


class _Step(NamedTuple):
    """A flow of the declaration as it is written, before variants and traits multiply it."""

    source: Stage | None
    target: Stage | None
    arrow: Arrow | None  # None, from a stage to the next.


class Slots:
    """The slots of a declaration, and where a move takes the people in each."""

    def __init__(self, declaration: Declaration) -> None:
        self._declaration = declaration
        self.variants = range(1, len(declaration.variants) + 1) or range(1)  # Those of a case.
        of_traits = [self.stages(*values) for values in declaration.traits.values()]
        plain = [
            (stage, variant)
            for stage in self.stages(*declaration.compartments)
            for variant in self._variants_in(stage[0])
        ]
        _check_size(len(plain) * math.prod(map(len, of_traits)), MAX_SLOTS, "states", declaration)
        self.all = [
            Slot(*each, traits) for each in plain for traits in itertools.product(*of_traits)
        ]
        self.number = {slot: at for at, slot in enumerate(self.all)}
        self._profiles = {profile: at for at, profile in enumerate(declaration.profiles)}
        self.holding: dict[Stage, list[Slot]] = {}  # Of a value, it has only the living.
        for slot in self.all:
            for stage in (slot.stage, *(() if slot.stage[0] in declaration.dead else slot.traits)):
                self.holding.setdefault(stage, []).append(slot)

    def stages(self, *names: str) -> list[Stage]:
        """The stages of some compartments or values."""
        return [(name, at) for name in names for at in range(self._declaration.stages.get(name, 1))]

    def _variants_in(self, compartment: str) -> range:
        if compartment == self._declaration.compartments[0]:
            return range(1)
        is_case = compartment in self._declaration.carriers
        return self.variants if is_case else range(self.variants.stop)

    def profile(self, slot: Slot) -> int:
        """The number of a slot's profile."""
        return self._profiles[slot.values]

    def moved(self, slot: Slot, stage: Stage, variant: int | None = None) -> Slot:
        """Where people go. They keep their variant if the target allows, or else get its first."""
        if trait := self._declaration.trait_of.get(stage[0]):
            at = list(self._declaration.traits).index(trait)
            return slot._replace(traits=(*slot.traits[:at], stage, *slot.traits[at + 1 :]))
        allowed, variant = self._variants_in(stage[0]), slot.variant if variant is None else variant
        return Slot(stage, variant if variant in allowed else allowed[0], slot.traits)

    def counter(self, label: str, variant: int, slot: Slot) -> int:
        """The row that counts a label for a variant and a slot's profile."""
        labels = list(self._declaration.labels.values())
        row = labels.index(label) * self.variants.stop + variant
        return row * len(self._profiles) + self.profile(slot)


@dataclass(frozen=True, eq=False)
class Wiring:
    """A declaration as arrays. A cohort is a variant with a profile, as `Rates` has them."""

    slots: Slots
    num_cohorts: int
    compartment_of: np.ndarray  # (slot)
    cohort_of: np.ndarray  # (slot)
    alive: np.ndarray  # (slot)
    flows: np.ndarray  # (flow, source or target or channel or counter). The escapes come last.
    escapes: np.ndarray  # (escape, last or new variant)
    contagious: np.ndarray  # (entry, slot or channel), by channel
    weight_of: np.ndarray  # (entry): its row in `Rates.weights`, by cohort
    rate_of: np.ndarray  # (flow): its row in the rates of the steps, by cohort
    # Each is a matrix that gives its rows from the rows of `Rates.transitions`.
    step_rates: np.ndarray  # (step, transition)
    exit_rates: np.ndarray  # (compartment, value, and then the outside; transition): of one stage


@functools.lru_cache(64)
def list_infections(declaration: Declaration) -> tuple[tuple[int, slice], ...]:
    """The transition of each infection, and its rows in `Rates.weights`."""
    infecting = [(at, len(each.by)) for at, each in enumerate(declaration.transitions) if each.by]
    ends = itertools.accumulate(size for _, size in infecting)
    return tuple(
        (at, slice(end - size, end)) for (at, size), end in zip(infecting, ends, strict=True)
    )


@functools.lru_cache(64)
def wire(declaration: Declaration) -> Wiring:
    """Expand a declaration. Raises `ParameterError` if that makes it too large."""
    slots, num_profiles = Slots(declaration), len(declaration.profiles)
    num_cohorts = slots.variants.stop * num_profiles
    infecting = [at for at, _ in list_infections(declaration)]
    steps, step_rates, exit_rates = _list_steps(declaration, slots)

    def cohort(variant: int, slot: Slot) -> int:
        return variant * num_profiles + slots.profile(slot)

    def channel(transition: int, variant: int) -> int:
        return infecting.index(transition) * len(slots.variants) + slots.variants.index(variant)

    flows, rate_of, escapes = [], [], []
    for row, (step, is_escape) in enumerate(steps):
        for source, target, variant in _expand(step, slots):
            person, arrow = source or target, step.arrow
            assert person
            flows.append(
                (
                    slots.number[source] if source else NONE,
                    slots.number[target] if target else NONE,
                    channel(arrow.transition, variant) if arrow and arrow.infects else NONE,
                    slots.counter(label_of(*arrow[:2]), (target or person).variant, person)
                    if arrow
                    else NONE,
                )
            )
            rate_of.append(row * num_cohorts + cohort(variant, person))
            escapes += [(person.variant, variant)] if is_escape else []
        _check_size(len(flows), MAX_FLOWS, "ways between states", declaration)

    contagious, weight_of = [], []
    for (at, rows), variant in itertools.product(list_infections(declaration), slots.variants):
        for row, name in enumerate(declaration.transitions[at].by or (), rows.start):
            for slot in (slot for stage in slots.stages(name) for slot in slots.holding[stage]):
                if slot.variant == variant:
                    contagious.append((slots.number[slot], channel(at, variant)))
                    weight_of.append(row * num_cohorts + cohort(variant, slot))

    return Wiring(
        slots=slots,
        num_cohorts=num_cohorts,
        compartment_of=np.array([declaration.compartments.index(s.stage[0]) for s in slots.all]),
        cohort_of=np.array([cohort(slot.variant, slot) for slot in slots.all]),
        alive=np.array([float(slot.stage[0] not in declaration.dead) for slot in slots.all]),
        flows=np.array(flows, np.int64),
        escapes=np.array(escapes, np.int64).reshape(-1, 2),
        contagious=np.array(contagious, np.int64).reshape(-1, 2),
        weight_of=np.array(weight_of, np.int64),
        rate_of=np.array(rate_of, np.int64),
        step_rates=step_rates,
        exit_rates=exit_rates,
    )


def _list_steps(
    declaration: Declaration, slots: Slots
) -> tuple[list[tuple[_Step, bool]], np.ndarray, np.ndarray]:
    """Each step with whether it is an escape, and the two matrices of `Wiring`.

    The stages of a compartment share its total rate, and the last one has the ways out.
    """
    names, unit = declaration.names, np.eye(len(declaration.transitions))
    steps, rates, exit_rates = [], [], np.zeros((len(names) + 1, len(unit)))
    for arrow in declaration.all_arrows:
        source, target, at, _ = arrow
        speed = declaration.stages.get(source, 1) if source else 1
        last, first = (source, speed - 1) if source else None, (target, 0) if target else None
        steps.append((_Step(last, first, arrow), False))
        rates.append(speed * unit[at])
        exit_rates[names.index(source) if source else -1, at] = speed
    for name, exit_rate in zip(names, exit_rates, strict=False):
        for stage, following in itertools.pairwise(slots.stages(name)):
            steps.append((_Step(stage, following, None), False))
            rates.append(exit_rate.copy())
    for arrow in declaration.escapes:
        for stage in slots.stages(str(arrow.source)):
            steps.append((_Step(stage, (str(arrow.target), 0), arrow), True))
            rates.append(unit[arrow.transition])
        exit_rates[names.index(str(arrow.source)), arrow.transition] += 1
    return steps, np.array(rates), exit_rates


def _expand(step: _Step, slots: Slots) -> Iterator[tuple[Slot | None, Slot | None, int]]:
    """Each flow of a step: its source, its target, and the variant whose parameters hold."""
    if step.source is None:
        assert step.target
        yield None, slots.moved(slots.all[0], step.target), 0
        return
    infects = step.arrow and step.arrow.infects
    for slot in slots.holding[step.source]:
        for variant in slots.variants if infects else (slot.variant,):
            yield slot, step.target and slots.moved(slot, step.target, variant), variant


def _check_size(size: int, limit: int, what: str, declaration: Declaration) -> None:
    if size > limit:
        raise ParameterError(
            "traits" if declaration.traits else "variants",
            f"with the compartments and their stages, these make more than {limit:,} {what}, "
            "which is the limit. Declare fewer variants, values or stages",
        )


@functools.lru_cache(64)
def list_entrances(declaration: Declaration) -> list[int]:
    """The first slot of each compartment and profile. The once infected have the first variant."""
    slots = wire(declaration).slots
    return [
        slots.number[slots.moved(Slot((name, 0), 0, traits), (name, 0), variant)]
        for name in declaration.compartments
        for variant in [slots.variants[0] if name in declaration.ever_infected else 0]
        for traits in (tuple((value, 0) for value in each) for each in declaration.profiles)
    ]
