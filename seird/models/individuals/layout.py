"""What the model writes, beside the series that every model has, and the arrays that count it."""

import numpy as np

from seird.disease.declaration import Declaration, declare
from seird.disease.stratified import GROUP
from seird.disease.wiring import wire
from seird.models.declared.layout import lay_out_disease
from seird.models.individuals.engine.system import Totals
from seird.models.individuals.parameters import IndividualParameters
from seird.models.individuals.setup.population import Population, list_stratified, walk_parts
from seird.models.on_graph.edges import NO_SETTINGS
from seird.models.on_graph.population_summary import demographic_layout
from seird.models.protocol import Field, Layout
from seird.space.graphs.lattice import Lattice
from seird.space.graphs.specs import origin


def stores_kinds(params: IndividualParameters) -> bool:
    """Whether each person's compartment is written. By default it is on a lattice."""
    if params.store_Xseries is None:
        return isinstance(origin(params.G), Lattice)
    return params.store_Xseries


def list_settings(people: Population) -> tuple[str, ...]:
    """Those by which infections are counted."""
    return (*people.networks.settings, *NO_SETTINGS) if people.networks.settings else ()


def list_shown_groups(params: IndividualParameters, people: Population) -> list[str]:
    """Those of `group_population`: all but the schools that no `by_group` names."""
    values = [
        *list_stratified(params),
        *(each for start in params.initial.values() for each in walk_parts(start, ())),
    ]
    named = {name for _, value in values if value.by == GROUP for name in value.values}
    return [name for name in people.strata.members if name in named or name not in people.schools]


def empty_totals(declaration: Declaration, people: Population, num_labels: int) -> Totals:
    """The engine's totals, before anybody is counted."""
    variants, kinds = wire(declaration).slots.variants, len(declaration.compartments)
    bands, profiles = len(people.ages.labels) or 1, len(declaration.profiles)
    shapes = {
        "population": (bands, variants.stop, profiles, kinds),
        "population_by_stratum": (profiles, people.strata.number, kinds),
        "counts": (num_labels,),
        "counts_by_stratum": (profiles, people.strata.number, num_labels),
        "infections_by_age": (bands,),
        "infections_by_variant": (variants.stop,),
        "infections_by_setting": (len(list_settings(people)),),
        "shedding": (len(variants),),
    }
    return Totals(**{name: np.zeros(shape, np.int64) for name, shape in shapes.items()})


def lay_out(params: IndividualParameters, people: Population) -> Layout:
    """The datasets of a run with these first parameters."""
    layout = lay_out_disease(declare(params), {"age": people.ages.labels}, np.int64)
    demography = demographic_layout(people)
    layout.coords |= demography.coords
    layout.constants |= demography.constants
    if settings := list_settings(people):
        layout.coords["setting"] = settings
        layout.fields["infections_by_setting"] = Field(("setting",), np.int64)
    if groups := list_shown_groups(params, people):
        layout.coords["group"] = groups
        layout.fields["group_population"] = Field(("group", "kind"), np.int64)
    lattice = origin(params.G)
    if stores_kinds(params):
        dims = ("y", "x") if isinstance(lattice, Lattice) else ("node",)
        layout.fields["kind"] = Field(dims, np.uint8, {"kinds": list(params.compartments)})
        if isinstance(lattice, Lattice):
            layout.coords |= lattice.cells().coords
            layout.attrs |= lattice.cells().attrs
    if params.store_infections or (stores_kinds(params) and not isinstance(lattice, Lattice)):
        layout.coords["node"] = people.coordinate
    return layout
