"""A population's ages, households and contacts, summed up for the report and listed for export."""

import numpy as np

from seird.ages.bands import band_of_years
from seird.files.caching import cached_by_identity
from seird.models.on_graph.people import People
from seird.models.protocol import Constant, Layout
from seird.space.graphs.lattice import Lattice
from seird.space.graphs.layers import HOME, NO_GROUP, LayeredGraph
from seird.space.graphs.sizes import describe_contacts
from seird.space.graphs.specs import origin
from seird.space.graphs.towns.households import size_shares
from seird.space.graphs.towns.town import Town

SOURCES = ("built", "asked for")


def name_place(people: People) -> str:
    """Where the people are, to complete "5,000 people …"."""
    source = origin(people.networks.first.spec)
    if isinstance(source, Lattice):
        return "on a lattice"
    return "in a town" if isinstance(source, Town) else "on a contact network"


def census_facts(people: People) -> dict[str, str]:
    """The census's lines on ages, households, contacts and settings. No town is built for them."""
    facts, ages, first = {}, people.ages, people.networks.first
    if ages.years is not None:
        shares = np.bincount(ages.of_node, minlength=len(ages.labels)) / len(people)
        facts["Ages"] = ", ".join(map("{}: {:.0%}".format, ages.labels, shares))
    if isinstance(town := origin(first.spec), Town) and HOME in people.networks.settings:
        number = len(town.household_sizes())
        facts["Households"] = f"{number:,}, of {len(people) / number:.2f} people on average"
    facts["Contacts"] = describe_contacts(first.spec, first.seed, len(people))
    if people.networks.settings and not isinstance(first.spec, Town):
        facts["Settings"] = ", ".join(people.networks.settings)
    return facts


@cached_by_identity(1)
def demographic_layout(people: People) -> Layout:
    """The age shares, household sizes, attendance and contact matrices, as constants of the output.

    They are those that the first G has. A town has each twice: as built, and as asked for.
    """
    ages, networks, layout = people.ages, people.networks, Layout()
    if not (ages.labels and isinstance(graph := networks.first_graph(), LayeredGraph)):
        return layout
    heads = np.bincount(ages.of_node, minlength=len(ages.labels))
    shares = [heads / len(people)]
    matrices = [graph.meetings(ages.of_node, len(heads)) / np.maximum(heads, 1)[:, None]]
    homes = graph.groups.get(HOME, np.zeros(0, int))
    sizes = np.bincount(np.bincount(homes[homes != NO_GROUP]))
    households = [sizes / max(sizes.sum(), 1)]
    if isinstance(town := origin(networks.first.spec), Town):
        demography, bands = town.demography(), np.eye(len(heads))[band_of_years(ages.edges)]
        shares.append(asked := demography.years @ bands)
        matrices.append(bands.T @ demography.meetings @ bands / np.where(asked, asked, 1)[:, None])
        households.append(size_shares(town.household_size)[: len(sizes)])
    layout.coords["source"] = SOURCES[: len(shares)]
    layout.constants["age_shares"] = Constant(("source", "age"), np.array(shares))
    if graph.settings:
        layout.coords |= {"layer": graph.settings, "contact_age": ages.labels}
        dims = ("source", "layer", "age", "contact_age")
        layout.constants["contact_matrices"] = Constant(dims, np.array(matrices))
    if len(sizes) > 1:
        layout.coords["household_size"] = np.arange(1, len(sizes))
        dims_of_homes = ("source", "household_size")
        layout.constants["household_shares"] = Constant(dims_of_homes, np.array(households)[:, 1:])
    if places := [name for name in graph.groups if name != HOME]:
        assert ages.years is not None
        by_year = np.bincount(ages.years)
        going = [np.bincount(ages.years, graph.groups[name] != NO_GROUP) for name in places]
        layout.coords |= {"place": places, "years": np.arange(len(by_year))}
        attendance = np.array(going) / np.where(by_year, by_year, np.nan)
        layout.constants["attendance"] = Constant(("place", "years"), attendance)
    return layout


@cached_by_identity(2)
def population_table(people: People, name: str) -> dict[str, np.ndarray]:
    """The table of the people, or else of the contacts, in the form in which `G` reads it.

    A masked entry is an empty cell.
    """
    graph = people.networks.first_graph()
    if name == "people":
        groups = graph.groups if isinstance(graph, LayeredGraph) else {}
        ages = {} if people.ages.years is None else {"age": people.ages.years}
        numbered = {
            setting: np.ma.masked_equal(each, NO_GROUP) + 1 for setting, each in groups.items()
        }
        return {"node": graph.labels, **ages, **numbered}
    once = (rows := graph.rows()) < graph.indices
    table = {"source": graph.labels[rows[once]], "target": graph.labels[graph.indices[once]]}
    table["weight"] = graph.all_weights()[once]
    if isinstance(graph, LayeredGraph):
        table["setting"] = np.array(graph.settings, object)[graph.setting_of_layer][
            graph.layers[once]
        ]
    return table
