"""R0 against a plain count of one case's infections, and Rt against R0."""

import numpy as np
import pytest
from scipy.optimize import brentq

from seird.errors import ParameterError
from seird.models.grid import SEIRD, reproduction
from tests.reference.grid_case import infections_by_one_case
from tests.reference.grid_setup import build, grid, merged, parameters, resolution, start

UTOPIA = {"rules": "utopia"}
IMMOBILE = {"p_move_randomly": 0}
FLIGHT = {"move_away_from_infected": True}
BRIEF = {"p_infected": 0.6, "p_recovered": 0.45, "p_deceased": 0.01}
TWO_DAYS = {"p_infected": 1, "p_recovered": 1, "p_deceased": 0}
OWN = start(p_transmit={"mode": "uniform", "uniform": {"range": [0.1, 0.9]}})
LANES = {"inert_cells": {"enabled": True, "mode": "lanes", "num_horizontal": 1, "num_vertical": 2}}
TURNOVER = {"p_empty": 0.1, "p_susceptible": 0.1}
HALF = start(p_susceptible=0.5)


def r0(*configs):
    return SEIRD.reproduction_number(parameters(*configs))


def assert_counted(configs, num_cases):
    counts = infections_by_one_case(*configs, num_cases=num_cases)
    assert counts.std() / np.sqrt(num_cases) < 0.011 * counts.mean()
    assert r0(*configs) == pytest.approx(counts.mean(), rel=0.03)


@pytest.mark.parametrize(
    "configs",
    [
        (IMMOBILE, grid(5, 6, periodic=False), {"transmissibility": 0.4}),
        (IMMOBILE, UTOPIA, grid(6, 6, "hexagonal"), OWN, {"transmissibility": 2}),
        (grid(8, 8, "hexagonal"), {"p_random_immunity": 0.5, "p_move_randomly": 0.6}),
        (grid(7, 8, "vonNeumann", 2, periodic=False), LANES, OWN, UTOPIA),
        (grid(7, 7), TURNOVER, {"p_deceased": 0, "transmissibility": 0.5}),
        (grid(7, 7), TURNOVER, FLIGHT, {"transmissibility": 0.6}),
    ],
)
def test_a_plain_count_gives_r0(configs):
    assert_counted((BRIEF, HALF, *configs), 8000)


@pytest.mark.verify
@pytest.mark.parametrize("rules", [{}, UTOPIA])
@pytest.mark.parametrize(
    "configs",
    [
        (),
        ({"transmissibility": 0.1},),
        (FLIGHT,),
        (FLIGHT, OWN, {"transmissibility": 0.4}),
        (start(p_susceptible=1),),
        (start(p_susceptible=0.1), {"p_move_randomly": 1}),
        (IMMOBILE, {"p_susceptible": 0.2, "p_empty": 0.02, "p_deceased": 0.1}),
        (TWO_DAYS, HALF, TURNOVER),
    ],
)
def test_a_plain_count_gives_r0_for_longer_diseases(configs, rules):
    assert_counted((resolution(18), rules, *configs), 12_000)


@pytest.mark.verify
def test_a_plain_count_gives_r0_on_a_sparse_grid():
    wide = grid(24, 24, "Moore", 4), {"p_move_randomly": 1, "transmissibility": 0.7}
    assert_counted((BRIEF, start(p_susceptible=0.01), *wide), 12_000)


@pytest.mark.verify
@pytest.mark.parametrize("configs", [(), (FLIGHT,)])
def test_a_small_grid_has_the_r0_of_a_vast_one(configs):
    assert r0(resolution(20_000), *configs) == pytest.approx(r0(resolution(48), *configs), rel=0.02)


@pytest.mark.parametrize(("rules", "expected"), [({}, 1 - 0.75**2 * 0.5), (UTOPIA, 1 - 0.5**2)])
def test_a_disease_of_two_days_has_two_chances_or_one_and_two_halves(rules, expected):
    configs = TWO_DAYS, IMMOBILE, rules, {"transmissibility": 0.5}
    assert r0(*configs) == pytest.approx(0.3 * 6 * expected)


@pytest.mark.parametrize("configs", [(IMMOBILE,), (), (OWN,), (FLIGHT, BRIEF, OWN)])
def test_r0_rises_without_a_jump_and_repeats(configs):
    params = parameters(*configs)
    factors = np.append(0, np.geomspace(1e-4, 1e6, 400))
    values = [
        SEIRD.reproduction_number(params.scaled_by({("transmissibility",): f})) for f in factors
    ]
    growth = np.divide(values[2:], values[1:-1])
    assert values[0] == 0
    assert growth.min() >= 1
    assert growth.max() < 1.01 * factors[2] / factors[1]
    reproduction._encounters.cache_clear()
    assert r0(*configs, {"transmissibility": factors[150]}) == values[150]


def test_r0_is_for_people_who_are_all_susceptible_and_left_alone():
    measures = {"immunity_control": {"enabled": True}, "p_exposed": 0.5, "p_lose_immunity": 1}
    assert r0(measures, start(p_immune=0.9)) == r0() != r0(HALF)


def test_r0_is_zero_where_nobody_is_met():
    assert r0(grid(5, 5, "empty")) == r0(start(p_susceptible=0)) == 0


def test_a_case_for_ever_has_an_r0_only_if_it_stays_put():
    chronic = {"p_recovered": 0, "p_deceased": 0}
    assert r0(chronic, IMMOBILE, {"transmissibility": 0.01}) == pytest.approx(0.3 * 6)
    with pytest.raises(ParameterError, match=r"p_recovered: .*for ever"):
        r0(chronic)


def test_r0_cancels_only_factors_on_all_transmission():
    own = ("cell_manager", "cell_params", "p_transmit")
    assert SEIRD.scales_transmission(("p_random_immunity",), parameters())
    assert SEIRD.scales_transmission((*own, "value", "default"), parameters())
    assert not SEIRD.scales_transmission(own, parameters({"p_susceptible": 0.1}))
    assert not SEIRD.scales_transmission(("transmissibility",), parameters())
    assert not SEIRD.scales_transmission(("p_recovered",), parameters())


MIXED = merged(
    grid(120, 120, "Moore", 10),
    start(p_susceptible=1, p_immune=0),
    IMMOBILE,
    {"p_exposed": 0, "p_lose_immunity": 0, "write_ca_data": False},
)


def with_r0(target, *configs):
    factor = brentq(lambda f: r0(*configs, {"transmissibility": f}) - target, 0, 1)
    return merged(*configs, {"transmissibility": factor})


def course(config, seed, num_cases, num_steps):
    """The totals behind Rt, and the susceptible share, by time."""
    model = build(config, seed=seed)
    model.expose_people(num_cases, np.array([True]), np.random.default_rng(seed))
    rows = []
    for time in range(num_steps + 1):
        model.advance(time)
        rows.append((*model.transmission_totals(), model.population()[1] / model.manager.size))
    return np.array(rows)


@pytest.mark.parametrize("rules", [{}, UTOPIA])
@pytest.mark.parametrize(
    ("disease", "stride"),
    [(TWO_DAYS, 1), pytest.param({"p_empty": 0.001}, 4, marks=pytest.mark.verify)],
)
def test_rt_follows_r0_times_the_susceptible_share(rules, disease, stride):
    config = with_r0(3.2, MIXED, rules, disease)
    runs = np.mean([course(config, seed, 300, 3 * stride) for seed in range(10)], axis=0)
    infections, lifetimes, susceptible = runs[::stride].T
    expected = 3.2 * (susceptible[1:] + susceptible[:-1]) / 2
    np.testing.assert_allclose(np.diff(infections) / np.diff(lifetimes), expected, rtol=0.07)


@pytest.mark.parametrize(
    ("configs", "tolerance"),
    [
        ((IMMOBILE,), 0.06),
        ((IMMOBILE, {"transmissibility": 0.3}), 0.1),
        ((), 0.15),
        ((BRIEF, grid(128, 128), {"p_move_randomly": 0.8}), 0.15),
    ],
)
def test_rt_of_the_first_cases_is_r0_though_they_infect_most_at_first(configs, tolerance):
    config = merged(UTOPIA, {"p_exposed": 0}, *configs)  # In Utopia's first step, only they infect.
    infections, lifetimes, _ = np.sum(
        [course(config, seed, 50, 1)[1] for seed in range(30)], axis=0
    )
    assert infections / lifetimes == pytest.approx(r0(config), rel=tolerance)


def test_rt_of_the_default_grid_stays_below_r0_and_passes_1_as_the_wave_turns():
    totals = np.sum([course({}, seed, 0, 60) for seed in range(5)], axis=0)
    new, lifetimes = np.diff(totals[:, :2], axis=0).T
    assert (new / lifetimes).max() < r0()
    assert (
        (new / lifetimes)[: new.argmax()].min() > 1 > (new / lifetimes)[new.argmax() + 20 :].max()
    )


@pytest.mark.parametrize("rules", [{}, UTOPIA])
def test_a_disease_of_two_days_reaches_the_final_size(rules):
    escaped = course(with_r0(1.6, MIXED, rules, TWO_DAYS), 1, 70, 60)[-1, 2]
    expected = brentq(lambda s: s - (1 - 70 / 120**2) * np.exp(-1.6 * (1 - s)), 0, 0.9)
    assert escaped == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("rules", [{}, UTOPIA])
def test_each_case_adds_one_lifetime(rules):
    # Without contacts: chains of them favour late turns, which shortens a case's first step.
    config = merged(rules, BRIEF, HALF, TURNOVER, {"p_exposed": 0.05, "transmissibility": 0})
    model = build(config)
    model.advance(40)
    model.change(parameters(config, {"p_exposed": 0, "p_recovered": 0.9}))
    model.advance(70)
    assert model.transmission_totals()[1] == pytest.approx(model.counts[2:5].sum(), rel=0.02)


def test_only_other_people_count_for_rt():
    sources = {"infection_source": {"enabled": True, "mode": "sample", "num_cells": 50}}
    silence = {"time": 0, "num_cells": 10**6, "cell_kind": "susceptible", "p_transmit": 0}
    controls = {
        "transmission_control": {"enabled": True, "change_p_transmit": [silence]},
        "exposure_control": {"enabled": True, "at_times": [3]},
    }
    model = build(sources, controls)
    model.advance(10)
    assert model.counts[2:5].all()
    assert model.transmission_totals()[0] == 0

    model = build()
    model.advance(10)
    assert model.transmission_totals()[0] == model.counts[2] > 0
