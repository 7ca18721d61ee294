"""Keys that can do nothing, and declarations that will not do what they seem to."""

import contextlib
import math
from collections.abc import Iterator

from seird.config.schema import read_number
from seird.disease.declaration import Declaration, declare, reachable
from seird.disease.formulas import parse
from seird.disease.rates import list_terms
from seird.errors import Key, ParameterError
from seird.models.compartments.parameters import CompartmentParameters
from seird.models.compartments.reproduction import reproduction_number
from seird.models.compartments.setup.people import count_first_cases, count_people, demography_of
from seird.models.parameters import Regimes

Surprises = Iterator[tuple[Key, str]]

_HIGHEST_KNOWN_R0 = 20


def why_inert(key: Key, regimes: Regimes) -> str | None:
    params: CompartmentParameters = regimes.first
    declaration = declare(params)
    if key[0] == "parameters" and key[1:]:
        formulas = (
            parse(term) for _, term in list_terms(params.transitions) if isinstance(term, str)
        )
        if not any(key[1] in formula.names for formula in formulas):
            return "has no effect, as no transition uses it. Put it into a `rate`, or remove it"
    if key[0] in ("transmissibility", "contacts", "settings") and not declaration.infections:
        return "has no effect, as no transition is an infection. Name the contagious under `by`"
    if key[0] == "stages" and key[1:] and all(a.source != key[1] for a in declaration.arrows):
        return "has no effect, as no transition leaves that compartment"
    if key == ("seed",) and not params.stochastic:
        return "only repeats one run while `stochastic` is false. For chance, set that to true"
    if key == ("country",) and params.ages and params.contacts:
        return "has no effect, as `ages` and `contacts` take the place of all its figures"
    return None


def find_surprises(regimes: Regimes) -> Surprises:
    params: CompartmentParameters = regimes.first
    declaration = declare(params)
    yield from _about_the_start(regimes, declaration)
    yield from _about_the_arrows(params, declaration)
    yield from _about_the_contacts(params)


def _about_the_start(regimes: Regimes, declaration: Declaration) -> Surprises:
    params = regimes.first
    cases = count_first_cases(params, count_people(params, demography_of(params)))
    for name, number in cases.items():
        if not number and read_number(share := params.initial[name]):
            yield (
                ("initial", name),
                f"{share} in `{name}` rounds to nobody. Give a number of people",
            )
    if others := [name for name in cases if cases[name] and name in declaration.susceptible]:
        yield (
            ("initial", others[0]),
            f"`{others[0]}` starts with people who can be infected, but R0 is for everybody in "
            f"`{params.compartments[0]}`. For this start, see `Rt`",
        )
    if regimes.vaccinates and cases.get(immune := str(params.immune)):
        yield (
            ("initial", immune),
            f"`vaccinate` counts its coverage from 0, and gives doses to those who start in "
            f"`{immune}` too. Set `up_to` to the share of the susceptible that is to get a dose",
        )
    starts = {None, params.compartments[0], *(name for name in cases if cases[name])}
    links = [(a.source, a.target) for a in declaration.arrows if not a.infects]
    seeded = regimes.exposes or reachable(starts, links) & {*declaration.contagious}
    if declaration.infections and not seeded:
        yield (
            ("initial",),
            "nobody is or becomes contagious, so nothing spreads. "
            f"Give first cases, as in `initial: {{{declaration.contagious[0]}: 10}}`",
        )


def _about_the_arrows(params: CompartmentParameters, declaration: Declaration) -> Surprises:
    entered = {params.compartments[0], params.immune, *params.initial}
    entered |= {arrow.target for arrow in declaration.arrows}
    if empty := [f"`{name}`" for name in params.compartments if name not in entered]:
        yield ("compartments",), f"nobody can ever be in {', '.join(empty)}. Add a transition there"
    told_by_key = params.transmissibility != 1 or params.contacts or params.settings
    if not (declaration.infections or told_by_key):
        yield (
            ("transitions",),
            "no transition is an infection, so nobody is contagious. Name the contagious under "
            "`by`, as in `{from: S, to: I, rate: 0.5, by: I}`",
        )
    for source, target, at, _ in declaration.arrows:
        if source in declaration.susceptible and target in declaration.dead:
            yield (
                ("transitions", at, "to"),
                f"deaths from `{source}` count as deaths from the disease, as `{target}` is under "
                "`dead`. For other causes, leave out `to`",
            )
    targets = {arrow.target for arrow in declaration.infections}
    if targets and not targets & {*declaration.carriers}:
        first = declaration.infections[0]
        yield (
            ("transitions", first.transition, "to"),
            f"nobody in `{first.target}` ever becomes contagious. Add the transition that leads on",
        )
    for at, transition in enumerate(params.transitions):
        if transition in params.transitions[:at]:
            problem = "this transition repeats an earlier one, so its rate counts twice. Keep one"
            yield ("transitions", at, "rate"), problem


def _about_the_contacts(params: CompartmentParameters) -> Surprises:
    demography = demography_of(params)
    contacts = demography.shares @ demography.contacts(params.settings).sum(axis=1)
    with contextlib.suppress(ParameterError):
        if contacts > 2 and _HIGHEST_KNOWN_R0 < (number := reproduction_number(params)) < math.inf:
            yield (
                ("contacts",) if params.contacts else ("country",),
                f"people have {contacts:.3g} contacts a step, and an infection's rate is per "
                f"contact, so R0 is {number:.3g}. If that is not meant, lower the rate or set `R0`",
            )
