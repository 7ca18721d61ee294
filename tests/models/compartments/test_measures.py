"""First cases, `expose`, `vaccinate`, `scale`, and going on after a change or a snapshot."""

import numpy as np
import pytest

from seird.errors import ParameterError, RunError
from seird.models.compartments import Compartments
from seird.models.compartments.engine.drawing import draw_uniformly
from seird.models.parameters import overlay
from tests.models.compartments.building import arrow, build, history, parameters, sir

AGES = {0: 1000, 20: 3000, 65: 6000}
TOWN = {
    "ages": AGES,
    "contacts": {"home": np.eye(3).tolist(), "school": [[2, 0, 0], [0, 0, 0], [0, 0, 0]]},
    "parameters": {"beta": {"by_age": {0: 0.4, 20: 0.2}}},
}


def test_first_cases_are_spread_in_proportion():
    params = parameters(ages=AGES, initial={"I": 7, "R": "50%"})
    starts = np.array([Compartments(params, seed).frame("population") for seed in range(400)])
    assert (starts.sum(axis=2) == [*AGES.values()]).all()
    assert (starts.sum(axis=1) == [4993, 0, 7, 5000]).all()
    assert np.abs(starts[..., 2] - [0.7, 2.1, 4.2]).max() < 1
    assert starts[..., 2].mean(axis=0) == pytest.approx([0.7, 2.1, 4.2], abs=0.1)


@pytest.mark.parametrize("stochastic", [True, False])
def test_exposing_takes_the_number_or_all_from_the_chosen_bands(stochastic):
    model = build(ages=AGES, initial={}, stages={"E": 2}, stochastic=stochastic)
    model.expose_people(400, np.array([True, True, False]), np.random.default_rng(0))
    exposed = model.frame("population")[:, 1]
    assert exposed == pytest.approx([100, 300, 0], abs=30) and exposed.sum() == 400
    model.expose_people(10**6, np.array([True, False, False]), np.random.default_rng(0))
    assert model.frame("population")[0].tolist() == [0, 1000, 0, 0]
    assert (model.frame("infections_by_age") == model.frame("population")[:, 1]).all()
    assert model.counts[0] == model.population()[1] and model.transmission_totals() == (0, 0)


@pytest.mark.parametrize("scale", [1, 10**9])
def test_people_are_drawn_without_replacement(scale):
    rng, people = np.random.default_rng(0), np.array([4, 6, 10]) * scale
    draws = np.array([draw_uniformly(people, 15 * scale, rng) for _ in range(1500)])
    shares, total = people / people.sum(), 20 * scale
    variances = 15 * scale * shares * (1 - shares) * 5 * scale / (total - 1)
    assert (draws.sum(axis=1) == 15 * scale).all() and (draws <= people).all()
    assert (np.abs(draws.mean(axis=0) - 0.75 * people) < 4.5 * np.sqrt(variances / 1500)).all()
    assert draws.var(axis=0) == pytest.approx(variances, rel=0.17)


@pytest.mark.parametrize("stochastic", [True, False])
def test_protecting_moves_the_first_compartment_to_the_immune(stochastic):
    model = build(ages=AGES, initial={"I": "50%"}, stochastic=stochastic)
    model.protect_people(np.array([1, 0, 0.5]), np.random.default_rng(0))
    people = model.frame("population")
    assert people[:2].tolist() == [[0, 0, 500, 500], [1500, 0, 1500, 0]]
    assert people[2, 3] == pytest.approx(1500, abs=120)
    assert model.counts.tolist() == [0, 0, 0, people[:, 3].sum()]


def test_every_form_of_value_scales():
    params = parameters(**TOWN)
    factors = {("settings", "school"): 0.5, ("parameters", "beta"): 2, ("transmissibility",): 3}
    scaled = params.scaled_by(factors | {("parameters", "latent"): 0.5})
    assert scaled.settings == {"school": 0.5} and scaled.transmissibility == 3
    assert scaled.parameters["beta"].values == {"0": 0.8, "20": 0.4}
    assert scaled.parameters["latent"] == 1.5
    of_adults = params.scaled_by({("parameters", "beta", "by_age", "20"): 0})
    assert of_adults.parameters["beta"].values == {"0": 0.4, "20": 0}
    assert params == parameters(**TOWN)


@pytest.mark.parametrize(
    ("key", "message"),
    [
        (("parameters", "bta"), "Did you mean `beta`"),
        (("parameters",), "a factor for each name"),
        (("parameters", "beta", "by_age", "65"), "no edge"),
        (("parameters", "latent", "by_age", "0"), "one number for everybody"),
        (("settings", "schol"), "Did you mean `school`"),
    ],
)
def test_a_factor_on_nothing_is_refused(key, message):
    params = parameters(**TOWN)
    with pytest.raises(ParameterError, match=message):
        Compartments.check_change(params, params.scaled_by({key: 2}), 1)


@pytest.mark.parametrize(
    "change",
    [{"settings": {"school": 0}}, {"parameters": {"infectious": 2}}, {"transmissibility": 0.5}],
)
@pytest.mark.parametrize("stochastic", [True, False])
def test_a_change_acts_as_if_it_had_been_given_and_a_snapshot_goes_on_exactly(change, stochastic):
    params = parameters(**TOWN, population=10**6, stages={"E": 2}, stochastic=stochastic)
    changed, plain = Compartments(params, 3), Compartments(params, 3)
    assert (history(changed, range(20)) == history(plain, [*range(20)])).all()
    resumed = Compartments(overlay(params, change), 3)
    resumed.restore(changed.save())
    changed.change(resumed.params)
    for model in (changed, resumed, plain):
        model.advance(60)
    assert all(np.array_equal(value, resumed.save()[key]) for key, value in changed.save().items())
    assert (changed.counts == resumed.counts).all() and changed.counts[0] < plain.counts[0]


def test_many_steps_at_once_are_the_same_steps():
    model = build(population=10**7)
    model.advance(90)
    assert (history(build(population=10**7), range(91))[-1] == model.population()).all()
    assert (history(build(1, population=10**7), [90])[-1] != model.population()).any()


@pytest.mark.parametrize("stochastic", [True, False])
def test_runaway_births_end_in_a_message(stochastic):
    model = build(**sir(0, 0, transitions=[arrow(None, "S", 2)]), stochastic=stochastic)
    with pytest.raises(RunError, match="per living person"):
        model.advance(100)
