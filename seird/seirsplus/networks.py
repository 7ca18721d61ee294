"""Stands in for `seirsplus.networks`. Graphs repeat under `numpy.random.seed`."""

from matplotlib import pyplot

from seird.seirsplus import FARZ
from seird.seirsplus.contacts.demographic import generate_demographic_contact_network
from seird.seirsplus.contacts.households import household_country_data
from seird.seirsplus.contacts.workplace import generate_workplace_contact_network
from seird.seirsplus.models import (
    ExtSEIRSNetworkModel,
    SEIRSModel,
    SEIRSNetworkModel,
    custom_exponential_graph,
    networkx,
    numpy,
    plot_degree_distn,
    scipy,
)

__all__ = [
    "FARZ",
    "ExtSEIRSNetworkModel",
    "SEIRSModel",
    "SEIRSNetworkModel",
    "custom_exponential_graph",
    "generate_demographic_contact_network",
    "generate_workplace_contact_network",
    "household_country_data",
    "networkx",
    "numpy",
    "plot_degree_distn",
    "pyplot",
    "scipy",
]
