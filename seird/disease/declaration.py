"""What is declared, checked and by position: who can go where, and what that means."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from seird.disease.keys import DiseaseKeys, Transition
from seird.errors import Key, ParameterError, describe, suggest


class Arrow(NamedTuple):
    """A transition out of one compartment. None stands for the outside."""

    source: str | None
    target: str | None
    transition: int
    infects: bool


@dataclass(frozen=True, eq=False)
class Declaration:
    compartments: tuple[str, ...]
    transitions: tuple[Transition, ...]
    stages: Mapping[str, int]
    dead: tuple[str, ...]
    hospital: tuple[str, ...]
    immune: str | None

    @functools.cached_property
    def arrows(self) -> tuple[Arrow, ...]:
        return tuple(
            Arrow(source, transition.to, at, transition.by is not None)
            for at, transition in enumerate(self.transitions)
            for source in transition.sources or (None,)
        )

    @functools.cached_property
    def infections(self) -> tuple[Arrow, ...]:
        return tuple(arrow for arrow in self.arrows if arrow.infects)

    @functools.cached_property
    def contagious(self) -> tuple[str, ...]:
        return self.in_order(name for each in self.transitions for name in each.by or ())

    @functools.cached_property
    def susceptible(self) -> tuple[str, ...]:
        """Where infections start, unless one also ends there, as in a latent infection."""
        starts = {self.compartments[0], *(arrow.source for arrow in self.infections)}
        return self.in_order(starts - {a.target for a in self.infections} - {*self.contagious})

    @functools.cached_property
    def carriers(self) -> tuple[str, ...]:
        """The contagious, and those who may become so without being infected anew."""
        links = [(a.target, a.source) for a in self.arrows if not a.infects]
        links = [(target, source) for target, source in links if source not in self.susceptible]
        return self.in_order(reachable(self.contagious, links))

    @functools.cached_property
    def labels(self) -> dict[tuple[str | None, str | None], str]:
        """The counters by source and target. Transitions between the same two share one."""
        pairs = [(arrow.source, arrow.target) for arrow in self.arrows]
        if self.immune:
            pairs.append((self.compartments[0], self.immune))
        labels = {pair: label_of(*pair) for pair in pairs}
        if len(set(labels.values())) < len(labels):
            raise ParameterError(
                "compartments", "give two counters one label. Rename those with `_`"
            )
        return labels

    def in_order(self, names: Iterable[str | None]) -> tuple[str, ...]:
        chosen = set(names)
        return tuple(name for name in self.compartments if name in chosen)


def label_of(source: str | None, target: str | None) -> str:
    if source is None:
        return f"into_{target}"
    return f"out_of_{source}" if target is None else f"{source}_to_{target}"


def reachable(
    starts: Iterable[str | None], links: Sequence[tuple[str | None, str | None]]
) -> set[str | None]:
    """Within the population: nobody who leaves it comes back by birth."""
    found = set(starts)
    while more := {end for start, end in links if start in found and end} - found:
        found |= more
    return found


def declare(params: DiseaseKeys) -> Declaration:
    """Raises `ParameterError`. Equal declarations are one object, which keeps what it derives."""
    return _declare(
        tuple(params.compartments),
        tuple(params.transitions),
        tuple(params.stages.items()),
        tuple(params.dead or ()),
        tuple(params.hospital or ()),
        params.immune,
    )


@functools.lru_cache(64)
def _declare(
    compartments: tuple[str, ...],
    transitions: tuple[Transition, ...],
    stages: tuple[tuple[str, int], ...],
    dead: tuple[str, ...],
    hospital: tuple[str, ...],
    immune: str | None,
) -> Declaration:
    declaration = Declaration(compartments, transitions, dict(stages), dead, hospital, immune)
    _check_names(declaration)
    _check_roles(declaration)
    return declaration


def check_known(name: str, compartments: Sequence[str], key: Key) -> None:
    if name not in compartments:
        problem = f"{describe(name)} is not among the `compartments`. {suggest(name, compartments)}"
        raise ParameterError(key, problem)


def _check_names(declaration: Declaration) -> None:
    lists: dict[Key, Iterable[str | None]] = {
        ("compartments",): declaration.compartments,
        ("dead",): declaration.dead,
        ("hospital",): declaration.hospital,
        ("immune",): [declaration.immune],
        **{("stages", name): [name] for name in declaration.stages},
    }
    for at, transition in enumerate(declaration.transitions):
        lists["transitions", at, "from"] = transition.sources or ()
        lists["transitions", at, "to"] = [transition.to]
        lists["transitions", at, "by"] = transition.by or ()
    for key, given in lists.items():
        names = [name for name in given if name is not None]
        for at, name in enumerate(names):
            check_known(name, declaration.compartments, key)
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
