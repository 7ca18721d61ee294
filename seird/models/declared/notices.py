"""Keys that can do nothing, and declarations that will not do what they seem to."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from seird.disease.declaration import Declaration, declare, reachable
from seird.disease.formulas import parse
from seird.disease.rates import list_terms
from seird.disease.reproduction import spreading_from
from seird.disease.stratified import Stratified, differs_by, walk_strata
from seird.disease.transfers import choose_infection
from seird.errors import Key, ParameterError, some_of
from seird.models.declared.parameters import DeclaredParameters
from seird.models.parameters import Regimes

Surprises = Iterator[tuple[Key, str]]


def why_inert(key: Key, regimes: Regimes) -> str | None:
    """Why a key of the declaration can do nothing in this run, or None if it can."""
    params: DeclaredParameters = regimes.first
    declaration = declare(params)
    own_key = key[2:] if key[0] == "variants" else key
    if own_key[:1] == ("parameters",) and own_key[1:] and own_key[1] not in _list_used(params):
        return "has no effect, as no transition uses it. Put it into a `rate`, or remove it"
    if (
        key[0] == "recovered"
        and params.recovered
        and not regimes.ever(lambda each: each.has_escape)
    ):
        return "has no effect, as no variant has an `escape`"
    if own_key == ("escape",) and len(params.variants) == 1:
        return "has no effect, as there is no other variant"
    if key[0] in ("transmissibility", "contacts", "settings") and not declaration.infections:
        return "has no effect, as no transition is an infection. Name the contagious under `by`"
    if key[0] == "stages" and key[1:] and all(a.source != key[1] for a in declaration.all_arrows):
        return "has no effect, as no transition leaves that compartment"
    return None


def _has_r0(params: DeclaredParameters, reproduction_number: Callable[[Any], float]) -> bool:
    with contextlib.suppress(ParameterError):
        return reproduction_number(params) >= 0
    return False


def _list_used(params: DeclaredParameters) -> set[str]:
    """The parameters that stand in a rate or a weight."""
    parts = (part for _, term in list_terms(params.transitions) for part in walk_strata(term))
    return {name for part in parts if isinstance(part, str) for name in parse(part).names}


def about_the_start(
    regimes: Regimes, cases: Mapping[str, float], reproduction_number: Callable[[Any], float]
) -> Surprises:
    """`cases` are the people who start in each compartment, and with each value."""
    params, declaration = regimes.first, declare(regimes.first)
    for name in params.list_occupied():
        if cases.get(name) == 0:
            share = "the share" if isinstance(given := params.initial[name], Stratified) else given
            yield (
                ("initial", name),
                f"{share} in `{name}` rounds to nobody. Give a number of people",
            )
    others = [name for name in cases if cases[name] and name in declaration.susceptible]
    if others and _has_r0(params, reproduction_number):
        yield (
            ("initial", others[0]),
            f"`{others[0]}` starts with people who can be infected, but R0 is for everybody in "
            f"`{params.compartments[0]}`. For this start, see `Rt`",
        )
    yield from _about_fixed_traits(regimes, declaration, cases)
    if regimes.vaccinates and cases.get(immune := str(params.immune)):
        yield (
            ("initial", immune),
            f"`vaccinate` counts its coverage from 0, and gives doses to those who start in "
            f"`{immune}` too. Set `up_to` to the share of the susceptible that is to get a dose",
        )
    starts = {None, params.compartments[0], *(name for name in cases if cases[name])}
    seeded = regimes.exposes or reachable(starts, declaration.progressions) & {
        *declaration.contagious
    }
    if declaration.infections and not seeded:
        yield (
            ("initial",),
            "nobody is or becomes contagious, so nothing spreads. "
            f"Give first cases, as in `initial: {{{declaration.contagious[0]}: 10}}`",
        )


def _about_fixed_traits(
    regimes: Regimes, declaration: Declaration, cases: Mapping[str, float]
) -> Surprises:
    """Traits from a table of people that nothing changes, such as a role."""
    targets = [arrow.target for arrow in declaration.all_arrows]
    targets += [campaign.to for campaign in regimes.campaigns]
    changed = {declaration.trait_of.get(target) for target in targets}
    for trait, (first, *others) in declaration.traits.items():
        is_tabled = any(cases.get(each) and each not in regimes.first.initial for each in others)
        if trait in changed or not is_tabled or not regimes.sets_r0:
            continue
        if trait in _list_strata(regimes.first):
            yield (
                ("traits", trait),
                f"`R0` is set for people who are all `{first}`, the first value of `{trait}`, and "
                "these are not, so theirs is another. `Rt` shows how it spreads among them",
            )


def about_the_strains(regimes: Regimes, declaration: Declaration) -> Surprises:
    """Variants, and strains that are written out by hand, which nobody can ever catch."""
    params: DeclaredParameters = regimes.first
    occupied = {None, params.compartments[0], *params.list_occupied()}
    present = set()
    if reachable(occupied, declaration.progressions) & {*declaration.carriers}:
        present = {*declaration.variants[:1]}
    for exposure in regimes.exposures:
        occupied.add(choose_infection(declaration, exposure.into)[0].target)
        present |= {exposure.variant} if exposure.variant else {*declaration.variants[:1]}
    named = any(exposure.variant for exposure in regimes.exposures)
    if named and len(declaration.variants) == 1 and params.list_occupied():
        yield (
            ("variants",),
            f"`{declaration.variants[0]}` is the only variant, so the first cases have it too. "
            "List the one that they have before it, as `wild: {}`",
        )
    if not (spreading := spreading_from(declaration, occupied)):
        return
    for name in (name for name in declaration.variants if name not in present):
        yield (
            ("variants", name),
            f"nobody can catch `{name}`, as nobody brings it in. Add an intervention with "
            f"`expose: {{people: 10, variant: {name}}}`",
        )
    reached = reachable({*occupied, *(a.target for a in spreading)}, declaration.progressions)
    for arrow in [arrow for arrow in declaration.infections if arrow.target not in reached][:1]:
        given = "`initial` and `expose` give" if regimes.exposes else "`initial` gives"
        yield (
            ("transitions", arrow.transition, "by"),
            f"nobody can catch the infection that leads to `{arrow.target}`, as {given} no case "
            f"of it. To bring it in, write `expose: {{people: 10, into: {arrow.target}}}`",
        )


def about_the_doses(regimes: Regimes, declaration: Declaration) -> Surprises:
    """Vaccines that leave people open to infection."""
    params: DeclaredParameters = regimes.first
    first, *_ = declaration.compartments
    missed = [name for name in declaration.susceptible if name not in (first, params.immune)]
    if regimes.vaccinates and missed:
        yield (
            ("interventions",),
            f"`vaccinate` protects only those in `{first}`. People in "
            f"{some_of([f'`{name}`' for name in missed])} get doses too, and stay open to "
            f"infection. To move them all, write `from: [{', '.join([first, *missed])}], "
            f"to: {params.immune}`",
        )
    for trait in {declaration.trait_of.get(campaign.to) for campaign in regimes.campaigns} - {None}:
        if not regimes.ever(lambda each: trait in _list_strata(each)):  # noqa: B023
            yield (
                ("traits", str(trait)),
                f"doses change `{trait}`, but no rate or parameter depends on it, so they protect "
                f"nobody. Give the rate of infection `{{by_{trait}: …}}`",
            )


def _list_strata(params: DeclaredParameters) -> set[str]:
    """All that any rate, weight or parameter in use differs by."""
    used, values = _list_used(params), [term for _, term in list_terms(params.transitions)]
    for parameters in (params.parameters, *(each.parameters for each in params.variants.values())):
        values += [value for name, value in parameters.items() if name in used]
    return {by for value in values for by in differs_by(value)}


def about_the_arrows(regimes: Regimes, declaration: Declaration, other_deaths: str) -> Surprises:
    """Transitions that are missing or stray. `other_deaths` is how the model has those."""
    params: DeclaredParameters = regimes.first
    entered = {params.compartments[0], params.immune, *params.initial}
    entered |= {arrow.target for arrow in declaration.arrows}
    entered |= {campaign.to for campaign in regimes.campaigns}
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
                f"`dead`. For other causes, {other_deaths}",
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
