"""Stands in for `seirsplus.models`."""

import networkx
import numpy
import scipy

from seird.seirsplus.basic.deterministic import SEIRSModel
from seird.seirsplus.basic.on_network import SEIRSNetworkModel
from seird.seirsplus.contacts.degrees import plot_degree_distn
from seird.seirsplus.contacts.thinning import custom_exponential_graph
from seird.seirsplus.extended import ExtSEIRSNetworkModel

# Scripts count on a star import for the libraries, and older ones for the two functions.
__all__ = [
    "ExtSEIRSNetworkModel",
    "SEIRSModel",
    "SEIRSNetworkModel",
    "custom_exponential_graph",
    "networkx",
    "numpy",
    "plot_degree_distn",
    "scipy",
]
