"""Scripts for the older interface that would get another answer than they were written for."""

import networkx as nx
import pytest

import seird
from seird.seirsplus.models import SEIRSModel, SEIRSNetworkModel

RING, NOBODY = nx.cycle_graph(30), nx.empty_graph(30)


def test_an_older_name_in_checkpoints_alone_gets_a_notice():
    model = SEIRSNetworkModel(RING, 0.3, 0.2, 0.1, initI=3)
    with pytest.warns(seird.Notice, match="built with today's rules"):
        model.run(5, checkpoints={"t": [1], "Q": [NOBODY]}, verbose=False)


def test_arguments_whose_order_has_changed_are_refused_beside_an_older_name():
    with pytest.raises(seird.ConfigError, match="after `gamma` by name"):
        SEIRSNetworkModel(RING, 0.5, 0.2, 0.1, 0, 0.01, Q=RING)


def test_the_older_methods_change_the_graphs():
    model = SEIRSNetworkModel(RING, 9, 1, 0.1, initI=3)
    model.update_G(NOBODY)
    model.update_Q(NOBODY)
    model.run(50, verbose=False)
    assert model.numS[-1] == 27 and not model.degree_Q.any()


def test_a_checkpoint_of_none_is_left_out():
    one, other = SEIRSModel(1000, 0.3, 0.2, 0.1), SEIRSModel(1000, 0.3, 0.2, 0.1)
    one.run(20, checkpoints={"t": [10], "beta": [0.1], "gamma": None})
    other.run(20, checkpoints={"t": [10], "beta": [0.1]})
    assert (one.numI == other.numI).all()


def test_shares_of_a_growing_population_get_a_notice():
    with pytest.warns(seird.Notice, match="may pass 100%"):
        SEIRSModel(1000, 0.3, 0.2, 0.1, nu=0.01).run(1)
