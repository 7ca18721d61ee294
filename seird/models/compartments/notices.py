"""The notices of this model: those of any declaration, and those on regions and contacts."""

import contextlib
import math

from seird.disease.declaration import Declaration, declare, reachable
from seird.disease.stratified import DEFAULT, REGION, Stratified
from seird.errors import Key, ParameterError, some_of
from seird.models.compartments.parameters import CompartmentParameters
from seird.models.compartments.reproduction import reproduction_number
from seird.models.compartments.setup.initial import count_first_cases
from seird.models.compartments.setup.mixing import describe_mixing
from seird.models.compartments.setup.people import people_of
from seird.models.declared import notices as declared
from seird.models.declared.notices import Surprises
from seird.models.parameters import Regimes

_HIGHEST_KNOWN_R0 = 20


def why_inert(key: Key, regimes: Regimes) -> str | None:
    """Why a key can do nothing in this run, or None if it can."""
    params: CompartmentParameters = regimes.first
    if key[0] == "commuting" and len(people_of(params).strata.regions) == 1:
        return "has no effect, as there is only one region"
    if key == ("seed",) and not params.stochastic:
        return "only repeats one run while `stochastic` is false. For chance, set that to true"
    if key == ("country",) and params.ages and params.contacts and not params.regions:
        return "has no effect, as `ages` and `contacts` take the place of all its figures"
    return declared.why_inert(key, regimes)


def find_surprises(regimes: Regimes) -> Surprises:
    """What will not go as the user probably expects, each with the key to point at."""
    params: CompartmentParameters = regimes.first
    declaration = declare(params)
    yield from declared.about_the_start(
        regimes, count_first_cases(params, people_of(params)), reproduction_number
    )
    yield from declared.about_the_strains(regimes, declaration)
    yield from _about_the_regions(regimes, declaration)
    yield from declared.about_the_doses(regimes, declaration)
    yield from declared.about_the_arrows(regimes, declaration, "leave out `to`")
    yield from _about_the_contacts(params)


def _about_the_regions(regimes: Regimes, declaration: Declaration) -> Surprises:
    """Regions that have no first case, and no commuters to bring one."""
    params: CompartmentParameters = regimes.first
    carriers = {*declaration.carriers}
    from_outside = reachable({None, params.compartments[0]}, declaration.progressions) & carriers
    if params.commuting or regimes.exposes or from_outside or not declaration.infections:
        return
    starts = [value for name, value in params.initial.items() if name in carriers]
    if not all(isinstance(each, Stratified) and each.by == REGION for each in starts):
        return
    seeded = {name for each in starts for name in each.values}
    spared = [f"`{name}`" for name in people_of(params).strata.regions if name not in seeded]
    if seeded and spared and DEFAULT not in seeded:
        yield (
            ("regions",),
            f"nobody commutes, so the disease never reaches {some_of(spared)}. Add `commuting`, "
            "or give first cases there",
        )


def _about_the_contacts(params: CompartmentParameters) -> Surprises:
    people = people_of(params)
    matrices = describe_mixing([(None, params)], people).contacts
    contacts = people.demography.shares @ matrices.mean(axis=0).sum(axis=1)
    with contextlib.suppress(ParameterError):
        if contacts > 2 and _HIGHEST_KNOWN_R0 < (number := reproduction_number(params)) < math.inf:
            yield (
                ("contacts",) if params.contacts else ("country",),
                f"people have {contacts:.3g} contacts a step, and an infection's rate is per "
                f"contact, so R0 is {number:.3g}. If that is not meant, lower the rate or set `R0`",
            )
