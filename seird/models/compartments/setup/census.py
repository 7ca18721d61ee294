"""Who is simulated and in which groups, and what that takes.

A stratum of the census is one of the engine's, with a profile of traits. The profile counts most.
"""

import math

import numpy as np

from seird.ages.countries import load_country
from seird.disease.declaration import Declaration, declare
from seird.disease.rates import evaluate_rates
from seird.disease.wiring import wire
from seird.files.caching import RECENT, cached_by_identity
from seird.models.compartments.parameters import CompartmentParameters
from seird.models.compartments.setup.chain import count_cells, stride_of
from seird.models.compartments.setup.initial import count_first_cases
from seird.models.compartments.setup.mixing import describe_mixing
from seird.models.compartments.setup.pace import find_pace
from seird.models.compartments.setup.people import People, people_of
from seird.models.people import Census
from seird.models.protocol import Needs
from seird.space.regions.commuters import find_commuters
from seird.space.regions.keys import PROVINCES

_SECONDS_PER_STEP = 1e-5
_SECONDS_PER_DRAW = 1.5e-7  # For each cell in a leap.
_SECONDS_PER_ROUTE = 1e-8  # For each band in a leap.
_BYTES_PER_CELL = 100


@cached_by_identity(4)
def take_census(params: CompartmentParameters) -> Census:
    """The people, their bands, regions and values as groups, and the facts for `seird check`."""
    declaration, people = declare(params), people_of(params)
    cases, demography = count_first_cases(params, people), people.demography
    bands, regions = demography.labels if demography.has_ages else (), people.strata.regions
    parts = [f"{len(regions):,} regions"] if regions[1:] else []
    parts += [f"{len(bands)} age bands"] if bands[1:] else []
    groups, region_of = _list_groups(declaration, people)
    has_provinces = params.regions == PROVINCES
    return Census(
        people=people.total - sum(cases.get(name, 0) for name in declaration.dead),
        size=people.total,
        place=f"in {' and '.join(parts)}" if parts else "",
        facts=_list_facts(params, people),
        num_strata=len(region_of),
        groups=groups,
        age_bands=bands,
        years=demography.years,
        traits=declaration.traits,
        regions=regions,
        region_of=region_of,
        sources=(load_country(params.country).source_of_provinces,) if has_provinces else (),
    )


@cached_by_identity(RECENT)
def _list_groups(
    declaration: Declaration, people: People
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """The strata of each group, and the region of each stratum."""
    shape = (*map(len, declaration.traits.values()), *people.shape)
    strata = np.arange(math.prod(shape)).reshape(shape)
    bands = people.demography.labels if people.demography.has_ages else ()
    axes = [(-2, people.strata.regions), (-1, bands), *enumerate(declaration.traits.values())]
    groups = {
        name: members.ravel()
        for axis, names in axes
        for name, members in zip(names, np.moveaxis(strata, axis, 0), strict=False)
    }
    return groups, strata.ravel() // people.shape[1] % people.shape[0]


def _list_facts(params: CompartmentParameters, people: People) -> dict[str, str]:
    demography, facts = people.demography, params.list_facts()
    if demography.settings:
        means = demography.matrices.sum(axis=2) @ demography.shares
        facts["Contacts a step"] = ", ".join(
            f"{name} {mean * factor:.3g}"
            if isinstance(factor, int | float)
            else f"{name} by region"
            for name, mean in zip(demography.settings, means, strict=True)
            for factor in [params.settings.get(name, 1)]
        )
    if people.places and params.commuting:
        origins, _, shares = find_commuters(params.commuting, people.places)
        commuters = shares @ people.by_region[origins]
        facts["Commuting"] = (
            f"{commuters:,.0f} people ({100 * commuters / people.total:.2g}%) on {len(shares):,} "
            f"routes, for {100 * params.commuting.time_away:.2g}% of their contacts"
        )
    return facts


@cached_by_identity(RECENT)
def pace_of(params: CompartmentParameters) -> float:
    """The highest rate. On the way, it meets every fault of the declaration or its numbers."""
    declaration, people = declare(params), people_of(params)
    wire(declaration)
    rates = evaluate_rates(params, people.strata)
    return find_pace(declaration, rates, describe_mixing([(None, params)], people))


def estimate_needs(params: CompartmentParameters, num_steps: int) -> Needs:
    """About the memory, disk and time that a run takes."""
    declaration, people = declare(params), people_of(params)
    cells, (num_regions, num_bands) = count_cells(declaration, people), people.shape
    leaps = math.ceil(pace_of(params) / stride_of(declaration, people, stochastic=True))
    columns = wire(declaration).num_cohorts * len(params.compartments) + 1
    needs = Needs(
        memory=_BYTES_PER_CELL * cells,
        disk_per_frame=8 * num_regions * num_bands * columns,
        seconds=num_steps * (_SECONDS_PER_STEP + _SECONDS_PER_DRAW * cells * leaps),
    )
    if not people.places:
        return needs
    routes = len(find_commuters(params.commuting, people.places).shares)
    return needs._replace(
        memory=needs.memory + 100 * routes + 4 * needs.disk_per_frame,
        seconds=needs.seconds + num_steps * leaps * routes * num_bands * _SECONDS_PER_ROUTE,
        key="regions",
        whom=f"{num_regions:,} regions",
    )
