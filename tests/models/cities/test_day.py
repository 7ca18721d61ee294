"""Each rule of a day on its own, and what must hold whatever the parameters."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seird.models.cities import CitySIR
from seird.models.cities.engine.state import GAP, INFECTED
from tests.models.cities.building import build, history, parameters

MODES = ["quota", "poisson"]


def counts(model):
    return dict(zip(model.labels, model.counts.tolist(), strict=True))


def kinds_in_line(model, city):
    places = model._places
    line = places.held_by[places.start[city] : places.end[city]]
    return line[line != GAP].tolist()


@pytest.mark.parametrize("transmission", MODES)
def test_the_course_of_an_infection(transmission):
    model = build(
        Ns=[10],
        Is=4,
        beta_und=0,
        detection_time=3,
        infection_period=5,
        death_rate=0,
        transmission=transmission,
    )
    days = history(model, 5)
    assert days[:, 1].tolist() == [4, 4, 4, 4, 0, 0]
    assert days[:, 4 + model.labels.index("detections")].tolist() == [0, 0, 4, 4, 4, 4]
    assert model.population().tolist() == [6, 0, 4, 0]


def test_the_quota_is_taken_from_the_front_of_the_city():
    model = build(Ns=[500], beta_und=1e-9)
    model.advance(3)
    line = kinds_in_line(model, 0)
    assert 8 <= sum(line) < 500
    assert line == sorted(line, reverse=True)


def test_the_recovered_transmit_under_quota_only():
    for transmission, spreads in [("quota", True), ("poisson", False)]:
        config = {"Ns": [50], "infection_period": 2, "detection_time": 1, "beta_det": 0}
        model = build(
            **config, beta_und=5, reinfection_probability=0, death_rate=0, transmission=transmission
        )
        model.advance(1)
        assert model.population().tolist() == [49, 0, 1, 0]
        model.advance(2)
        assert (counts(model)["infections"] > 0) == spreads


def test_someone_alone_reinfects_themself_under_quota():
    model = build(Ns=[1], infection_period=2, death_rate=0, reinfection_probability=1)
    assert history(model, 4)[:, 1].tolist() == [1, 0, 1, 0, 1]


def test_under_poisson_the_newly_infected_wait_for_tomorrow():
    model = build(
        Ns=[200], beta_und=1e300, infection_period=1, transmission="poisson", death_rate=0
    )
    model.advance(1)
    assert model.population().tolist() == [0, 199, 1, 0]


@pytest.mark.parametrize("transmission", MODES)
def test_the_dead_stay_where_they_died(transmission):
    model = build(
        Ns=[5, 3],
        Is=[5, 0],
        migration_rates=[[0, 1], [1, 0]],
        beta_und=0,
        infection_period=1,
        death_rate=1,
        transmission=transmission,
    )
    model.advance(4)
    assert model.frame("population").tolist() == [[0, 0, 0, 0], [3, 0, 0, 5]]
    assert counts(model)["migrations"] == 5 + 3 * 4


def test_an_infection_is_detected_once_though_the_detection_time_changes():
    config = {"Ns": [9], "Is": 9, "infection_period": 30}
    model = build(**config, detection_time=20)
    for until, detection_time, detections in [(5, 2, 0), (6, 10, 9), (15, 10, 9)]:
        model.advance(until)
        assert counts(model)["detections"] == detections
        model.change(parameters(**config, detection_time=detection_time))


@pytest.mark.parametrize("transmission", MODES)
def test_changes_act_from_the_next_day(transmission):
    config = {"C": 4, "Ns": 3000, "Is": 2, "transmission": transmission}
    model = build(**config)
    model.advance(2)
    before = counts(model)
    assert before["migrations"] and before["infections"]
    model.change(parameters(**config, beta_und=0, max_travel_rate=0))
    model.advance(4)
    assert counts(model) == before
    infected = model.population()[1]
    model.change(parameters(**config, beta_und=0, infection_period=1, death_rate=1))
    model.advance(5)
    assert counts(model)["deaths"] == infected
    assert counts(model)["migrations"] > before["migrations"]


@pytest.mark.parametrize("transmission", MODES)
def test_saving_and_idle_changes_leave_the_result_alone(transmission):
    params = parameters(transmission=transmission, max_travel_rate=0.3, infection_period=6, Is=5)
    expected = history(CitySIR(params, 7), 40)
    first, second = CitySIR(params, 7), CitySIR(params, 7)
    first.advance(13)
    second.change(params)
    second.restore(first.save())
    assert np.array_equal(history(second, 27), expected[13:])
    assert np.array_equal(history(first, 27), expected[13:])
    assert not np.array_equal(history(CitySIR(params, 8), 40), expected)


@st.composite
def configs(draw):
    count = draw(st.integers(1, 4))

    def per_city(values):
        return st.lists(values, min_size=count, max_size=count)

    sizes = draw(per_city(st.sampled_from([0, 1, 5, 70, 400])).filter(any))
    rates = st.sampled_from([0, 0.02, 0.7, 30, 1e308])
    chances = st.sampled_from([0, 1e-320, 0.01, 0.5, 1])
    return {
        "Ns": sizes,
        "Is": [draw(st.integers(0, size)) for size in sizes],
        "beta_und": draw(per_city(rates)),
        "beta_det": draw(per_city(rates)),
        "migration_rates": draw(per_city(per_city(rates).filter(any))),
        "infection_period": draw(st.integers(1, 5)),
        "detection_time": draw(st.integers(0, 6)),
        "death_rate": draw(chances),
        "reinfection_probability": draw(chances),
        "transmission": draw(st.sampled_from(MODES)),
    }


@settings(max_examples=150, derandomize=True, deadline=None)
@given(configs())
def test_people_are_conserved_and_the_counters_explain_every_change(config):
    model = build(**config)
    start = model.population()
    for day in range(1, 13):
        model.advance(day)
        infections, reinfections, _, recoveries, deaths, _ = model.counts
        gained = infections + reinfections - recoveries - deaths
        change = [-infections, gained, recoveries - reinfections, deaths]
        assert (model.population() - start).tolist() == change
    people = model._people
    for city, population in enumerate(model.frame("population").tolist()):
        assert np.bincount(people.kind[people.city == city], minlength=4).tolist() == population
        assert np.bincount(kinds_in_line(model, city), minlength=3).tolist() == population[:3]


def test_reinfection_takes_the_recovered_in_their_order():
    config = {"C": 3, "Ns": 2000, "Is": 2000, "infection_period": 3, "death_rate": 0.1}
    model = build(**config, beta_und=0, max_travel_rate=0.4)
    model.advance(9)
    config |= {"infection_period": 30, "reinfection_probability": 1, "detection_time": 1}
    model.change(parameters(**config, beta_und=1e-9, beta_det=0, max_travel_rate=0))
    model.advance(10)
    for city in range(3):
        line = kinds_in_line(model, city)
        assert line.count(INFECTED) > 1000
        assert line == sorted(line)
