"""Draws in lanes against the same draws one by one, and stretches against single steps."""

import numpy as np
import pytest

import seird
from seird.inference.statistics import Expected, FinalOutcomes, Likelihood, ReproductionNumber
from seird.models.compartments import lanes
from seird.plan.plan import Plan
from seird.plan.request import read_request
from seird.runner.batch import Batch
from seird.runner.executors.local import Local
from seird.runner.simulator import Simulator
from tests.models.compartments.building import arrow

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")


def prior(low, high):
    return {"!prior": [low, high]}


CASES = {
    "values": {day: 50 + 9 * day for day in range(3, 40)},
    "matches": {"indicator": "new_infections"},
}
BASE = {
    "model": "Compartments",
    "stochastic": False,
    "num_steps": 60,
    "start_date": "2026-01-01",
    "num_draws": 20,
    "initial": {"I": 100},
    "data": {"cases": CASES},
}
AGES = {
    "ages": {0: 30_000, 20: 70_000},
    "contacts": {"home": [[2, 1], [0.43, 2]], "work": [[0, 0], [0, 3]]},
}
IN_LANES = {
    "parameters and R0": {
        "parameters": {"latent": prior(0.5, 5)},
        "R0": prior(1.2, 4),
        "initial": {"E": prior(5, 500), "R": prior("1%", "30%")},
    },
    "ages and settings": AGES
    | {
        "settings": {"work": prior(0, 2)},
        "parameters": {"infectious": {"by_age": {0: prior(2, 6), 40: 5}}},
        "initial": {"I": {"by_age": {0: prior(1, 99), 20: 5}}},
        "R0": 2,
        "data": {"cases": CASES | {"matches": {"counter": "S_to_E", "among": "20+"}}},
    },
    "measures": AGES
    | {
        "parameters": {"beta": 0.1},
        "transmissibility": prior(0.5, 1.5),
        "interventions": {
            "arrival": {"at": prior(0, 9), "expose": {"people": prior(10, 900), "among": "0-19"}},
            "lockdown": {
                "at": prior(10, 20),
                "for": prior(5, 30),
                "scale": {"settings": {"work": prior(0, 1)}, "transmissibility": 0.8},
            },
            "tests": {
                "at": 15,
                "until": prior(20, 50),
                "set": {"parameters": {"infectious": prior(1, 4)}},
            },
        },
    },
    "curves": {
        "stages": {"E": 3},
        "varying": {
            "transmissibility": [
                {"season": prior(0, 0.5), "peak": prior(0, 40), "period": 50},
                {"points": {0: 1, "2026-01-20": prior(0.2, 1)}, "between": "linear"},
            ],
            "parameters": {
                "infectious": {"season": 0.3, "peak": 9, "period": 20},
                "latent": {"values": {12: 2}},
            },
            "data": {"cases": {"reported": {"points": {0: 1, 20: prior(0.3, 1)}}}},
        },
    },
    "variants and traits": {
        "compartments": ["S", "I", "R", "D"],
        "transitions": [
            arrow("S", "I", {"by_shot": {"no": prior(0.3, 0.6), "yes": 0.1}}, {"I": prior(0.5, 1)}),
            arrow("I", "R", "g"),
            arrow("I", "D", prior(0, 0.02)),
            arrow("yes", "no", 0.02),
        ],
        "parameters": {"g": 0.2},
        "dead": "D",
        "recovered": "R",
        "traits": {"shot": ["no", "yes"]},
        "initial": {"I": 100, "yes": prior("10%", "60%")},
        "variants": {
            "a": {},
            "b": {
                "transmissibility": prior(1, 2),
                "escape": prior(0, 1),
                "parameters": {"g": prior(0.1, 0.3)},
            },
        },
        "interventions": [{"at": 9, "expose": {"people": 50, "variant": "b"}}],
        "R0": 2,
    },
    "reports": {
        "R0": prior(1.5, 2),
        "data": {
            "cases": CASES
            | {
                "reported": prior(0.1, 0.9),
                "dispersion": prior(0, 0.3),
                "delay": {"mean": prior(2, 6), "sd": 2},
                "weekday": [prior(0.5, 1), 1, 1, 1, 1, 0.5, 0.2],
                "complete": [prior(0.1, 0.5), 0.8],
            },
            "survey": {
                "values": {20: 3, 35: 9},
                "of": {20: 500, 35: 400},
                "matches": {"kind": "R"},
            },
        },
    },
    "some that cannot run": {
        "compartments": ["S", "I", "R"],
        "parameters": {"a": prior(0, 1), "b": prior(0, 0.6)},
        "transitions": [arrow("S", "I", 0.9, "I"), arrow("I", "R", "1 - a - b")],
    },
}
ONE_BY_ONE = {
    "a threshold": {
        "R0": prior(1, 3),
        "interventions": [
            {"when": {"kind": "I", "above": 0.01}, "scale": {"transmissibility": 0.5}}
        ],
    },
    "a prior on the people": {"population": prior(10**4, 10**5)},
    "chance": {"R0": prior(1, 3), "stochastic": True},
    "a scenario that R0 is not for": {
        "R0": 2,
        "parameters": {"latent": prior(1, 3)},
        "scenarios": {"long": {"parameters": {"infectious": 9}}},
    },
}


def simulator_and_values(config, number=24):
    batch = Batch(Plan(read_request(BASE | config), 1e10), Local(1))
    chances = np.random.default_rng(1).random((len(batch.case.priors), number))
    values = [
        each.distribution.quantile(own)
        for each, own in zip(batch.case.priors, chances, strict=True)
    ]
    return batch, np.array(values).T


def one_by_one(simulator, values, statistic):
    checked = [simulator._checked(row) for row in values.tolist()]
    found = [settings and statistic(settings, 0, 1) for settings in checked]
    found = [each() if callable(each) else each for each in found]
    width = len(next(each for each in found if each is not None))
    return np.array([np.full(width, np.nan) if each is None else each for each in found])


@pytest.mark.parametrize("name", IN_LANES)
def test_lanes_give_what_single_runs_do_wherever_a_draw_stands(name):
    simulator, values = simulator_and_values(IN_LANES[name])
    for statistic in (Expected(), Likelihood(), FinalOutcomes(), ReproductionNumber()):
        single = one_by_one(simulator, values, statistic)
        width = single.shape[1]
        assert simulator.takes_lanes(statistic)
        together = simulator.run(values, range(24), statistic, width)
        assert together == pytest.approx(single, rel=2e-3, abs=0.01, nan_ok=True)
        shuffled = np.random.default_rng(2).permutation(24)
        parts = [
            simulator.run(values[part], part, statistic, width)
            for part in np.split(shuffled, [1, 6])
        ]
        np.testing.assert_array_equal(np.vstack(parts), together[shuffled])
    assert np.isnan(single).any() == (name == "some that cannot run")


@pytest.mark.parametrize("name", ["parameters and R0", "measures"])
def test_threads_change_no_bit_of_any_lane(name, monkeypatch):
    monkeypatch.setattr(lanes, "_CELLS_AT_ONCE", 0)  # Many small blocks.
    simulator, values = simulator_and_values(IN_LANES[name], 200)
    alone, shared = (
        Simulator.run(simulator, values, range(200), Expected(), 37, threads=n) for n in (1, 3)
    )
    assert len(np.unique(alone[:, -1])) == 200
    np.testing.assert_array_equal(alone, shared)


@pytest.mark.parametrize("name", ONE_BY_ONE)
def test_what_lanes_cannot_do_runs_one_by_one(name):
    simulator, values = simulator_and_values(ONE_BY_ONE[name], 3)
    assert not simulator.takes_lanes(Likelihood())
    found = simulator.run(values, [0] * 3, Likelihood(), 1)
    np.testing.assert_array_equal(found, one_by_one(simulator, values, Likelihood()))


@pytest.mark.parametrize("stochastic", [False, True])
def test_a_run_in_stretches_is_the_run_in_single_steps(stochastic):
    config = (
        BASE
        | AGES
        | {
            "stochastic": stochastic,
            "num_draws": None,
            "write_start": 3,
            "write_every": 4,
            "R0": 2.5,
            "stages": {"E": 2},
            "variants": {"a": {}, "b": {"escape": 0.5}},
            "varying": {
                "transmissibility": [
                    {"season": 0.3, "peak": 9, "period": 30},
                    {"drift": 0.1, "every": 3},
                ],
                "parameters": {
                    "infectious": {"points": {0: 1, 40: 0.6}, "between": "linear"},
                    "latent": {"values": {7: 2}},
                },
                "settings": {"work": {"drift": 0.2, "fades": 20}},
            },
            "interventions": [
                {"at": 5, "expose": {"people": 30, "variant": "b"}},
                {"at": 11, "for": 9, "scale": {"transmissibility": 0.5}},
                {"at": 25, "for": 4, "vaccinate": {"per_step": "2%"}},
            ],
        }
    )
    run, by_hand = seird.run(config), seird.build(config)
    for time in range(1, 60):
        by_hand.step()
        if time % 4 == 3:
            for name in ("population", "counts", "infections_by_age", "infections_by_variant"):
                assert by_hand.observe()[name].values == pytest.approx(
                    run[name].sel(time=time).values, rel=1e-12
                )
    assert run["counts"].sel(label="R_to_E").max() > 0
