"""Whatever has happened or been written, the engine's rates are those of the equations."""

import numpy as np
import pytest
import scipy.sparse

from seird import ExtSEIRSNetworkModel
from seird.models.network.engine.states import EXTERNAL
from tests.reference.network import KINDS, LEADERS, PlainNetwork
from tests.reference.network_scenarios import NAMES, random_arguments, random_value

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")
SIZE = 30
CODES = [getattr(ExtSEIRSNetworkModel, kind) for kind in KINDS]


def assert_rates(model, given):
    model._send(thorough=False)
    system, plain = model._epidemic._engine.system, PlainNetwork(given)
    plain.X = np.array(KINDS)[[CODES.index(code) for code in model.X[:, 0]]]
    plain.positive = np.array(model.positive[:, 0])
    nodes, susceptible = system.nodes, plain.among("S", "Q_S")
    local, strangers, outside = plain.exposure()
    distant = strangers.sum(axis=1) + outside
    close = {"rtol": 1e-8, "atol": 0}
    np.testing.assert_allclose(nodes["disease"]["rate"] * susceptible, local.sum(axis=1), **close)
    np.testing.assert_allclose(system.tally["mixing"]["rate"], distant.sum(), **close)
    np.testing.assert_allclose(nodes["test"]["rate"], plain.testing(), **close)
    vital = (plain["mu_0"] + plain["nu"]) * (plain.X != "F")
    np.testing.assert_allclose(nodes["vital"]["rate"], vital, **close)

    mode_is_infected = given["beta_pairwise_mode"] == "infected"
    means = [plain[name].mean() for name in ("beta", "beta_asym", "beta_Q", "beta")]
    forces = np.append(system.tally["num_infectious"] / max(np.sum(plain.X != "F"), 1), 1)
    forces *= means if mode_is_infected else 1
    np.testing.assert_allclose(system.weight_tree[SIZE:] @ forces, distant, **close)
    np.testing.assert_allclose(
        system.weight_tree[SIZE:, EXTERNAL] * forces[EXTERNAL], outside, **close
    )

    timed = given["transition_mode"] == "time_in_state"
    onward = 1 / (nodes["deadline"] - nodes["entered"]) if timed else nodes["disease"]["rate"]
    fits = np.zeros(SIZE, bool)
    for fate in (0.0, 1.0):
        plain.fate = dict.fromkeys("ahf", fate)
        fits |= np.isclose(onward, plain.progression()[1])
    assert fits[~susceptible].all()


def write_at_random(random, model, given):
    name, node = str(random.choice(NAMES)), int(random.integers(SIZE))
    match random.integers(6):
        case 0:
            given[name] = random_value(random, name, SIZE)
            as_sparse = np.ndim(given[name]) == 2 and random.random() < 0.5
            setattr(model, name, scipy.sparse.csr_matrix(given[name]) if as_sparse else given[name])
        case 1 | 2:
            name = str(random.choice(["beta", "beta_local", "beta_Q", "alpha", "p", "phi_E", name]))
            is_numeric = not name.endswith("mode") and not name.startswith("G")
            if is_numeric and np.ndim(values := PlainNetwork(given)[name]) == 1:
                values[node] = getattr(model, name)[node] = random.choice([0, random.random()])
                given[name] = values
        case 3:
            model.X[node] = random.choice(CODES)
        case 4:
            model.set_isolation(node, random.random() < 0.7)
        case 5:
            model.set_positive(node, random.random() < 0.7)


@pytest.mark.parametrize("seed", range(12))
def test_after_any_events_and_writes(seed):
    random = np.random.default_rng(seed)
    given = random_arguments(random, SIZE)
    if seed % 2:
        given |= {"beta_pairwise_mode": "infected"} | dict.fromkeys(LEADERS)
    model = ExtSEIRSNetworkModel(**given, seed=seed)
    for _ in range(50):
        assert_rates(model, given)
        model.run_iteration()
        for _ in range(random.integers(4)):
            write_at_random(random, model, given)


def test_a_small_rate_survives_the_removal_of_a_huge_one():
    star = np.zeros((3, 3))
    star[0, 1:] = star[1:, 0] = 1
    model = ExtSEIRSNetworkModel(star, [0, 1e12, 1e-6], 0, 0, 0, seed=0)
    model.X[1:] = model.I_sym
    model.run_iteration(max_dt=0)
    model.X[1] = model.R
    model.run_iteration(max_dt=0)
    assert model._epidemic._engine.system.nodes["disease"]["rate"][0] == 1e-6 / 2
