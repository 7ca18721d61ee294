"""What is declared, checked and by position: who can go where, and what that means."""

import functools
import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from seird.disease.formulas import NAME
from seird.disease.keys import DiseaseKeys, Transition
from seird.disease.stratified import AGE, DEFAULT, REGION
from seird.errors import Key, ParameterError, describe, suggest
from seird.files.caching import RECENT, cached_by_identity

NO_VARIANT = "none"
# A trait's name becomes a dimension of the output, beside these.
_TAKEN_NAMES = {
    *(AGE, REGION, "variant", "kind", "label", "time", "date", "step", "seed", "draw", "scenario"),
    *("population", "densities", "counts", "contacts", "setting", "contact_age", "series"),
    *("indicator", "indicators", "outcome", "outcomes", "intervention", "interventions"),
}


class Arrow(NamedTuple):
    """A transition out of one compartment, or one value of a trait. None stands for the outside."""

    source: str | None
    target: str | None
    transition: int
    infects: bool


@dataclass(frozen=True, eq=False)
class Declaration:
    """All of a disease that no parameter changes."""

    compartments: tuple[str, ...]
    transitions: tuple[Transition, ...]
    stages: Mapping[str, int]
    dead: tuple[str, ...]
    hospital: tuple[str, ...]
    immune: str | None
    recovered: tuple[str, ...]
    variants: tuple[str, ...]
    traits: Mapping[str, tuple[str, ...]]

    @functools.cached_property
    def trait_of(self) -> dict[str | None, str]:
        """The trait of each value."""
        return {value: trait for trait, values in self.traits.items() for value in values}

    @functools.cached_property
    def names(self) -> tuple[str, ...]:
        """The compartments, and then the values of the traits."""
        return (*self.compartments, *itertools.chain(*self.traits.values()))

    @functools.cached_property
    def profiles(self) -> tuple[tuple[str, ...], ...]:
        """Each combination of the traits' values. Without traits, there is the empty one."""
        return tuple(itertools.product(*self.traits.values()))

    @functools.cached_property
    def arrows(self) -> tuple[Arrow, ...]:
        """Those between compartments."""
        return tuple(arrow for arrow in self.all_arrows if arrow.source not in self.trait_of)

    @functools.cached_property
    def all_arrows(self) -> tuple[Arrow, ...]:
        """Those between compartments and those between the values of a trait, as written."""
        return tuple(
            Arrow(source, transition.to, at, transition.by is not None)
            for at, transition in enumerate(self.transitions)
            for source in transition.sources or (None,)
        )

    @functools.cached_property
    def infections(self) -> tuple[Arrow, ...]:
        """The arrows with a `by`."""
        return tuple(arrow for arrow in self.arrows if arrow.infects)

    @functools.cached_property
    def escapes(self) -> tuple[Arrow, ...]:
        """The first infection again from each of the `recovered`, for variants that escape."""
        first = self.infections[:1] if self.variants else ()
        return tuple(arrow._replace(source=name) for arrow in first for name in self.recovered)

    @functools.cached_property
    def progressions(self) -> tuple[tuple[str | None, str | None], ...]:
        """The source and target of each arrow that is no infection."""
        return tuple((arrow.source, arrow.target) for arrow in self.arrows if not arrow.infects)

    @functools.cached_property
    def ever_infected(self) -> tuple[str, ...]:
        """The carriers, and where people go from there until they are in the first compartment."""
        onward = [link for link in self.progressions if link[1] != self.compartments[0]]
        return self.in_order(
            reachable({*self.carriers, *(a.target for a in self.infections)}, onward)
        )

    def at_risk(self, with_escapes: bool) -> tuple[str, ...]:
        """The compartments whose people can be infected, now or later."""
        sources = {
            arrow.source for arrow in (*self.infections, *(self.escapes if with_escapes else ()))
        }
        return self.in_order(reachable(sources, [link[::-1] for link in self.progressions]))

    @functools.cached_property
    def contagious(self) -> tuple[str, ...]:
        """The compartments under a `by`."""
        return self.in_order(name for each in self.transitions for name in each.by or ())

    @functools.cached_property
    def susceptible(self) -> tuple[str, ...]:
        """Where infections start, unless one also ends there, as in a latent infection."""
        starts = {self.compartments[0], *(arrow.source for arrow in self.infections)}
        return self.in_order(starts - {a.target for a in self.infections} - {*self.contagious})

    @functools.cached_property
    def carriers(self) -> tuple[str, ...]:
        """The contagious, and those who may become so without being infected anew."""
        links = [(end, start) for start, end in self.progressions if start not in self.susceptible]
        return self.in_order(reachable(self.contagious, links))

    @functools.cached_property
    def labels(self) -> dict[tuple[str | None, str | None], str]:
        """The counters by source and target. Transitions between the same two share one."""
        pairs = [(arrow.source, arrow.target) for arrow in (*self.all_arrows, *self.escapes)]
        if self.immune:
            pairs.append((self.compartments[0], self.immune))
        labels = {pair: label_of(*pair) for pair in pairs}
        if len(set(labels.values())) < len(labels):
            raise ParameterError(
                "compartments", "give two counters one label. Rename those with `_`"
            )
        return labels

    def in_order(self, names: Iterable[str | None]) -> tuple[str, ...]:
        """Those of some names that are compartments, as these are listed."""
        chosen = set(names)
        return tuple(name for name in self.compartments if name in chosen)


def label_of(source: str | None, target: str | None) -> str:
    """The name of the counter for the way from one compartment to another."""
    if source is None:
        return f"into_{target}"
    return f"out_of_{source}" if target is None else f"{source}_to_{target}"


def reachable(
    starts: Iterable[str | None], links: Sequence[tuple[str | None, str | None]]
) -> set[str | None]:
    """Where links lead from some starts. Nobody who leaves the population comes back by birth."""
    found = set(starts)
    while more := {end for start, end in links if start in found and end} - found:
        found |= more
    return found


@cached_by_identity(RECENT)
def declare(params: DiseaseKeys) -> Declaration:
    """Raises `ParameterError`. Equal declarations are one object, which keeps what it derives."""
    return _declare(
        tuple(params.compartments),
        tuple(params.transitions),
        tuple(params.stages.items()),
        tuple(params.dead or ()),
        tuple(params.hospital or ()),
        params.immune,
        tuple(params.recovered or ()),
        tuple(params.variants),
        tuple((trait, tuple(values)) for trait, values in params.traits.items()),
    )


@functools.lru_cache(64)
def _declare(
    compartments: tuple[str, ...],
    transitions: tuple[Transition, ...],
    stages: tuple[tuple[str, int], ...],
    dead: tuple[str, ...],
    hospital: tuple[str, ...],
    immune: str | None,
    recovered: tuple[str, ...],
    variants: tuple[str, ...],
    traits: tuple[tuple[str, tuple[str, ...]], ...],
) -> Declaration:
    roles = dead, hospital, immune, recovered
    declaration = Declaration(
        compartments, transitions, dict(stages), *roles, variants, dict(traits)
    )
    _check_traits(declaration)
    _check_names(declaration)
    _check_ways_between_values(declaration)
    _check_variants(declaration)
    _check_roles(declaration)
    return declaration


def check_known(name: str, declaration: Declaration, key: Key, or_value: bool = False) -> None:
    """Raise `ParameterError` if a name is no compartment, nor a value where one may stand."""
    names = declaration.names if or_value else declaration.compartments
    if name in names:
        return
    if trait := declaration.trait_of.get(name):
        raise ParameterError(key, f"needs a compartment, and `{name}` is a value of `{trait}`")
    values = " or the values of the `traits`" if or_value and declaration.traits else ""
    problem = f"{describe(name)} is not among the `compartments`{values}. {suggest(name, names)}"
    raise ParameterError(key, problem)


def _check_traits(declaration: Declaration) -> None:
    taken = {*declaration.compartments}
    for trait, values in declaration.traits.items():
        if not NAME.fullmatch(trait):
            problem = "cannot follow `by_`. Use letters, digits and `_`, starting with a letter"
            raise ParameterError(("traits", trait), problem)
        if trait in _TAKEN_NAMES:
            raise ParameterError(("traits", trait), "is a name that the output uses. Take another")
        for at, value in enumerate(values):
            if value in taken or value == DEFAULT:
                raise ParameterError(
                    ("traits", trait, at),
                    f"the name {describe(value)} is taken. Compartments and the values of all "
                    f"traits share one set of names, without `{DEFAULT}`. Rename it",
                )
            taken.add(value)


def _check_ways_between_values(declaration: Declaration) -> None:
    trait_of = declaration.trait_of
    for source, target, at, infects in declaration.all_arrows:
        if trait_of.get(source) != trait_of.get(target):
            value = source if source in trait_of else target
            raise ParameterError(
                ("transitions", at, "to" if target else "from"),
                f"`{value}` is a value of `{trait_of[value]}`, so both ends have to be. For a rate "
                f"that differs by it, write `rate: {{by_{trait_of[value]}: …}}`",
            )
        if infects and source in trait_of:
            problem = "makes this an infection, which leads from a compartment to another"
            raise ParameterError(("transitions", at, "by"), problem)


def _check_variants(declaration: Declaration) -> None:
    if NO_VARIANT in declaration.variants:
        problem = "is the name for people without a variant. Take another"
        raise ParameterError(("variants", NO_VARIANT), problem)
    if declaration.variants and not declaration.infections:
        raise ParameterError("variants", "need an infection. Give a transition a `by`")
    if declaration.variants and (first := declaration.compartments[0]) in declaration.contagious:
        problem = f"cannot be told apart in `{first}`, the first compartment, which is contagious"
        raise ParameterError("variants", f"{problem}. List the susceptible first")
    ill = {declaration.compartments[0], *declaration.carriers, *declaration.dead}
    for name in ill.intersection(declaration.recovered if declaration.variants else ()):
        problem = f"people in `{name}` are susceptible, infected or dead. Name another"
        raise ParameterError("recovered", problem)


def _check_names(declaration: Declaration) -> None:
    lists: dict[Key, Iterable[str | None]] = {
        ("compartments",): declaration.compartments,
        ("dead",): declaration.dead,
        ("hospital",): declaration.hospital,
        ("immune",): [declaration.immune],
        ("recovered",): declaration.recovered,
        **{("stages", name): [name] for name in declaration.stages},
    }
    for at, transition in enumerate(declaration.transitions):
        lists["transitions", at, "from"] = transition.sources or ()
        lists["transitions", at, "to"] = [transition.to]
        lists["transitions", at, "by"] = transition.by or ()
    for key, given in lists.items():
        names = [name for name in given if name is not None]
        for at, name in enumerate(names):
            check_known(
                name, declaration, key, key[0] == "stages" or key[2:] in (("from",), ("to",))
            )
            if name in names[:at]:
                raise ParameterError(key, f"names {describe(name)} twice: keep one")
    if not declaration.transitions:
        raise ParameterError(
            "transitions",
            "are missing. With `compartments` of its own, a config declares these too, "
            "such as `- {from: S, to: I, rate: 0.3, by: I}`",
        )


def _check_roles(declaration: Declaration) -> None:
    first, dead = declaration.compartments[0], declaration.dead
    for key, names in (("dead", dead), ("immune", [declaration.immune])):
        if first in names:
            raise ParameterError(key, f"is `{first}`, where everybody starts. Name another")
    for key, names in (("hospital", declaration.hospital), ("immune", [declaration.immune])):
        if both := [name for name in names if name in dead]:
            raise ParameterError(key, f"`{both[0]}` is also under `dead`. Name another")
    if declaration.immune in declaration.contagious:
        raise ParameterError("immune", f"`{declaration.immune}` is contagious. Name another")
    for source, target, at, infects in declaration.arrows:
        if infects and declaration.stages.get(str(source), 1) > 1:
            problem = f"`{source}` is left by infection, so it cannot have stages. Remove them"
            raise ParameterError(("stages", str(source)), problem)
        if source in dead and target not in (*dead, None):
            problem = f"`{source}` is under `dead`, and `{target}` is not. For births, omit `from`"
            raise ParameterError(("transitions", at, "from"), problem)
