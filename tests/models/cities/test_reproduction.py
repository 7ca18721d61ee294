"""R0 and Rt against a plain count and against theory."""

import math

import numpy as np
import pytest
from scipy import optimize

from seird.errors import ParameterError
from seird.models.cities import CitySIR
from tests.models.cities.building import build, parameters, with_r0
from tests.reference.cities import count_one_case

NO_RETURN = {"death_rate": 0, "reinfection_probability": 0}
THREE = {
    "Ns": [50, 60, 110],
    "beta_und": [1.2, 0.3, 0.6],
    "beta_det": [0.1, 0.4, 0],
    "detection_time": 4,
    "infection_period": 6,
}


def r0_of(**given):
    return CitySIR.reproduction_number(parameters(transmission="poisson", **given))


@pytest.mark.parametrize(
    ("detection_time", "period", "expected"),
    [(4, 10, 1.38), (0, 10, 0.3), (20, 10, 3), (1, 1, 0.3), (2501, 5000, 825.27)],
)
def test_r0_in_a_large_city_is_the_contacts_of_a_case(detection_time, period, expected):
    config = {"Ns": [10**8], "beta_und": 0.3, "detection_time": detection_time}
    assert r0_of(**config, infection_period=period) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "travel",
    [
        np.eye(3).tolist(),
        [[46, 1, 3], [1, 55, 4], [3, 4, 103]],
        [[1, 1, 1]] * 3,
        [[1, 0, 1], [1, 3, 0], [0, 1, 9]],
    ],
    ids=["none", "some", "mixing", "one way"],
)
def test_r0_is_a_plain_count_of_what_one_case_infects(travel):
    config = THREE | {"migration_rates": travel}
    counts = count_one_case(config, 6000)
    error = 3 * counts.std() / math.sqrt(len(counts))
    assert r0_of(**config) == pytest.approx(counts.mean(), abs=0.01 * counts.mean() + error)


def test_r0_rises_with_transmissibility_until_everybody_else_is_infected():
    values = [r0_of(Ns=[40], transmissibility=factor) for factor in (0, 0.1, 1, 10, 1e6)]
    assert np.all(np.diff(values) > 0)
    assert (values[0], values[-1]) == (0, pytest.approx(39))


def test_there_is_no_r0_or_rt_under_quota():
    with pytest.raises(ParameterError, match="transmission: poisson"):
        CitySIR.reproduction_number(parameters())
    assert np.isnan(build().transmission_totals()).all()


@pytest.mark.parametrize("immune", [0, 0.3])
def test_an_r0_gives_its_final_size(immune):
    size, cases, r0 = 100_000, 100, 2.5
    params = with_r0(r0, Ns=[size], Is=cases, infection_period=8, detection_time=3, **NO_RETURN)
    model = CitySIR(params, 1)
    model.protect_people(np.array([immune]), np.random.default_rng(0))
    while model.population()[1]:
        model.advance(model.time + 10)
    expected = optimize.brentq(lambda z: (1 - immune) * (1 - np.exp(-r0 * z)) - z, 0.01, 1)
    assert model.population()[2] / size == pytest.approx(expected, abs=0.01)


def rt_of_a_day(model):
    before = model.transmission_totals()
    model.advance(model.time + 1)
    infections, case_time = np.subtract(model.transmission_totals(), before)
    return infections / case_time


@pytest.mark.parametrize(
    ("r0", "disease"),
    [
        (2.5, {"infection_period": 14, "detection_time": 3}),
        (3.2, {"infection_period": 2, "detection_time": 5}),
        (
            2.5,
            {"infection_period": 10, "detection_time": 3, "beta_det": [0, 0.5], "Ns": [10**5] * 2},
        ),
    ],
    ids=["early detection", "two days", "cities that detect to different effect"],
)
def test_rt_is_r0_times_the_share_susceptible(r0, disease):
    config = {"Ns": [200_000], "Is": 1000, "beta_und": 0.5, "max_travel_rate": 0} | disease
    if "beta_det" in disease:
        config["beta_und"] = [0.5 * 10 / 3, 0.5]  # The same R0 in both.
    model = CitySIR(with_r0(r0, **config, **NO_RETURN), 2)
    model.advance(3)
    ratios = []
    while (before := model.frame("population"))[:, 0].sum() > 0.35 * before.sum():
        rt, after = rt_of_a_day(model), model.frame("population")
        susceptible = (before + after)[:, 0] / 2 / before.sum(axis=1)
        infections = (before - after)[:, 0]
        ratios.append(rt / (r0 * infections.sum() / (infections / susceptible).sum()))
    assert len(ratios) >= 4
    assert ratios == pytest.approx([1] * len(ratios), abs=0.07)
    assert np.mean(ratios) == pytest.approx(1, abs=0.02)


def test_rt_follows_a_measure_at_once_and_leaves_out_imported_cases():
    params = with_r0(2, Ns=[10**6], Is=0, infection_period=4, detection_time=2)
    model = CitySIR(params, 0)
    model.expose_people(5000, np.array([True]), np.random.default_rng(0))
    assert model.transmission_totals() == (0, 0)
    model.change(params.scaled_by({("transmissibility",): 0.5}))
    assert rt_of_a_day(model) == pytest.approx(1, abs=0.07)
    model.change(params.scaled_by({("beta_und",): 0}))
    assert rt_of_a_day(model) == 0


@pytest.mark.parametrize(
    ("key", "config", "cancelled"),
    [
        ("beta_und", {"beta_und": 0.3}, True),
        ("β_und", {"beta_und": 0.3, "beta_det": 0}, True),
        ("beta_und", {"beta_und": 0.3, "beta_det": 0.1, "detection_time": 30}, True),
        ("beta_und", {"beta_und": 0.3, "beta_det": 0.1}, False),
        ("beta_und", {"C": 2, "beta_und": [0.3, 0.5]}, False),
        ("beta_det", {"beta_det": 0.1}, False),
        ("beta_det", {"beta_det": 0.1, "detection_time": 0}, True),
        ("transmissibility", {}, False),
        ("infection_period", {}, False),
    ],
)
def test_which_keys_an_r0_cancels(key, config, cancelled):
    assert CitySIR.scales_transmission((key,), parameters(**config)) == cancelled
