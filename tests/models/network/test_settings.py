"""Settings, `local_scale`, and values by age."""

import numpy as np
import pytest

import seird
from seird.models.network import ExtSEIRS
from seird.models.network.setup.population import Population
from tests.models.network.building import build, count, infections, parameters
from tests.models.network.countries import town
from tests.reference.network_towns import PlainTown
from tests.reference.zscore import Z_LIMIT, z_between

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")
TOWN = {"model": "ExtSEIRS", "G": town(), "num_steps": 40, "initE": 20, "beta": 0.6}


def random_layers(size, seed=0):
    """Some pairs meet in several settings."""
    random, layers = np.random.default_rng(seed), {}
    for name, chance in (("home", 0.15), ("school", 0.3), ("work", 0.2)):
        upper = np.triu((random.random((size, size)) < chance) * random.uniform(0.3, 2, size), 1)
        layers[name] = (upper + upper.T).tolist()
    return {"layers": layers}


@pytest.mark.parametrize("scale", ["own_degree", "mean_degree", "none"])
def test_every_rate_is_that_of_the_plain_equations(scale):
    random = np.random.default_rng(1)
    config = {"G": random_layers(30), "local_scale": scale, "settings": {"school": 0.4}}
    config |= {"beta": random.uniform(0.1, 0.3, 30).tolist(), "beta_asym_local": 0.1, "beta_Q": 0.2}
    config |= {"alpha": random.random(30).tolist(), "p": 0.1, "phi_S": 0.3, "psi_S": 1}
    config |= {"theta_sym": 1, "initI_sym": 3, "initI_pre": 3, "initQ_S": 6, "initQ_sym": 3}
    model, plain = build(**config), PlainTown(config)
    changes = [{"school": 2, "work": 0.5}, {"school": 0, "home": 3}, {"work": 0}, {}]
    for time, settings in enumerate(changes, 1):
        model.advance(time / 5)
        model.change(model.params.model_copy(update={"settings": settings}))
        system = model._engine.system
        plain.scale(settings)
        plain.X, plain.positive = np.array(model.kinds)[model.frame("kind")], system.status & 16 > 0
        susceptible, expected = plain.among("S", "Q_S"), plain.exposure()[0].sum(axis=1)
        assert np.count_nonzero(expected) > 5
        np.testing.assert_allclose(
            system.nodes["disease"]["rate"][susceptible], expected[susceptible]
        )
        np.testing.assert_allclose(system.nodes["test"]["rate"], plain.testing())


def test_an_epidemic_with_a_closure_agrees_with_the_plain_implementation():
    config = {"G": random_layers(20), "beta": 1.5, "sigma": 1, "lamda": 1, "gamma": 0.3}
    config |= {"initI_sym": 2, "theta_sym": 0.3}
    params, ours, plain = parameters(**config), [], []
    closed = parameters(**config, settings={"school": 0})
    for seed in range(300):
        model = ExtSEIRS(params, seed)
        ours.append(
            [model.advance(1) or model.change(closed) or model.advance(5) or model.population()]
        )
    for seed in range(60):
        model = PlainTown(config, seed)
        plain.append(
            [model.run(1) or model.scale({"school": 0}) or model.run(5) or model.population()]
        )
    assert z_between(ours, plain).max() < Z_LIMIT


def test_under_none_beta_is_a_rate_per_contact(input_file):
    """A case infects each of its three contacts with the chance beta / (beta + gamma)."""
    pairs = "\n".join(f"{case},{2000 + 3 * case + k}" for case in range(2000) for k in range(3))
    config = {"G": input_file("stars.csv", pairs), "initI_sym": list(range(2000)), "sigma": 0}
    model = build(**config, local_scale="none", beta=0.2, gamma=0.3)
    model.advance(200)
    assert count(model, "E") / 6000 == pytest.approx(0.2 / (0.2 + 0.3), abs=0.025)


def test_a_closed_setting_has_no_infections_and_the_parts_add_up():
    interventions = {"closed": {"at": 10, "for": 15, "scale": {"settings": {"school": 0}}}}
    interventions["visitors"] = {"at": 5, "expose": {"people": 7, "among": ["80+"]}}
    run = seird.run(TOWN | {"p": 0.1, "interventions": interventions, "store_infections": True})
    total = run["indicators"].sel(indicator="total_infections").values
    by_setting, table = run["infections_by_setting"], run.table("infections")
    np.testing.assert_array_equal(by_setting.sum("setting"), total)
    np.testing.assert_array_equal(run["infections_by_age"].sum("age"), total)
    school = by_setting.sel(setting="school").values
    assert 0 < school[10] == school[25] < school[40]
    assert table["setting"].value_counts().to_dict() == by_setting[-1].to_series().to_dict()
    assert by_setting.sel(setting="outside")[-1] == 7
    assert ((table["setting"] == "elsewhere") == (table["route"] == "global")).all()
    np.testing.assert_array_equal(run["group_population"].sum("group"), run["population"])
    susceptible = run["group_population"].sel(kind="S")
    np.testing.assert_array_equal(run["infections_by_age"], -(susceptible - susceptible[0]))


def test_an_infection_is_put_down_to_a_setting_in_proportion_to_its_weight(input_file):
    def layer(weight):
        rows = "\n".join(f"{case},{3000 + case},{weight}" for case in range(3000))
        return input_file(f"{weight}.csv", f"source,target,weight\n{rows}")

    layers = {"layers": {"home": layer(3), "work": layer(2)}}
    model = build(G=layers, initI_sym=list(range(3000)), gamma=0, settings={"work": 0.5})
    model.advance(100)
    np.testing.assert_allclose(model.frame("infections_by_setting"), [2250, 750, 0, 0], atol=90)


def test_the_isolated_meet_only_their_household():
    model = build(G=town(), initQ_sym=300, beta=2, sigma=0, store_infections=True)
    model.advance(10)
    assert len(settings := infections(model)["setting"]) > 100 and not settings.any()


def test_a_checkpoint_a_curve_and_a_factor_are_the_same_closure():
    ways = [
        {"checkpoints": {"t": [10], "settings": [{"work": 0.25}]}},
        {"varying": {"settings": {"work": {"points": {0: 1, 10: 0.25}}}}},
        {"interventions": [{"at": 10, "set": {"settings": {"work": 0.25}}}]},
        {},
    ]
    *same, plain = (seird.run(TOWN | way)["population"] for way in ways)
    assert all(same[0].equals(each) for each in same[1:])
    assert same[0][:11].equals(plain[:11]) and not same[0].equals(plain)


def test_values_go_by_age_and_can_be_scaled_by_age():
    config = TOWN | {"alpha": {"by_age": {0: 0, 18: 1, 65: 0.5}}, "age_bands": [0, 18, 65]}
    plain = seird.run(config)["infections_by_age"][-1].values
    shield = {"at": 0, "scale": {"alpha": {"by_age": {65: 0}}}}
    shielded = seird.run(config | {"interventions": [shield]})["infections_by_age"][-1].values
    assert plain[0] == shielded[0] == shielded[2] == 0 and min(plain[2], shielded[1]) > 20


def test_the_oldest_are_vaccinated_first():
    doses = {"per_step": "100%", "among": "oldest first"}
    config = TOWN | {"age_bands": [0, 40, 65], "beta": 3, "node_groups": {"two": [0, 1999]}}
    elderly = int(seird.run(config)["group_population"].sel(group="65+")[0].sum())
    campaign = {"at": 0, "for": 1, "vaccinate": doses | {"per_step": elderly}}
    run = seird.run(config | {"interventions": [campaign]})
    assert run["group_population"]["group"].values.tolist() == ["0-39", "40-64", "65+", "two"]
    young, middle, old = run["infections_by_age"][-1].values
    assert old == 0 and min(young, middle) > 300


def offspring_of_second_cases(params, runs):
    """Only the first case, and then only one of those whom it infected, may transmit."""
    values = Population.of(params).values(params)
    graph, random = values["G"], np.random.default_rng(0)
    rates = graph.all_weights() * params.beta * params.transmissibility / values["local_divisor"]

    def infected_by(case, spared):
        edges = slice(*graph.indptr[case : case + 2])
        period = random.exponential(1 / params.lamda) + random.exponential(1 / params.gamma)
        hit = random.exponential(size=len(rates[edges])) < rates[edges] * period
        return set(graph.indices[edges][hit].tolist()) - {spared}

    firsts = random.integers(len(graph), size=runs)
    return [len(infected_by(case, first)) for first in firsts for case in infected_by(first, -1)]


@pytest.mark.parametrize("size", [300, 20_000])
def test_r0_is_what_second_cases_infect(size):
    params = parameters(G=town(size), beta=0.35, settings={"work": 0.5, "community": 0})
    counted = offspring_of_second_cases(params, 20_000)
    assert ExtSEIRS.reproduction_number(params) == pytest.approx(np.mean(counted), rel=0.03)
