import networkx as nx
import pytest

from seird import ExtSEIRSNetworkModel

MINIMAL = {"beta": 0.45, "sigma": 1 / 3.1, "lamda": 1 / 2.2, "gamma": 1 / 6.5, "seed": 1}


@pytest.fixture(scope="session")
def network():
    return nx.barabasi_albert_graph(300, 4, seed=0)


@pytest.fixture
def make(network):
    """The minimal example, with these arguments on top."""

    def make(**arguments):
        return ExtSEIRSNetworkModel(**{"G": network, "initE": 20} | MINIMAL | arguments)

    return make
