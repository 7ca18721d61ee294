"""Stochastic runs against the forward equation, branching processes and SciPy's solver."""

import numba
import numpy as np
import pytest
import scipy.stats
from hypothesis import given, settings
from hypothesis import strategies as st

from seird.models.compartments.engine.poisson import poisson_quantile
from tests.models.compartments.building import arrow, build, histories, history, seir, sir
from tests.reference.compartments import PlainChain, gillespie_sir

BILLION = 10**9
Z = 4.5


def efforts(quick, thorough):
    values = [quick, pytest.param(thorough, marks=pytest.mark.verify)]
    return pytest.mark.parametrize("num_seeds", values)


def z_of(samples, expected):
    """Of the samples' mean. The floor is for values that hardly ever vary."""
    error = np.sqrt(samples.var(axis=0) / len(samples) + (2 / len(samples)) ** 2)
    return np.abs(samples.mean(axis=0) - expected) / error


def assert_moments(runs, means, variances):
    assert z_of(runs, means).max() < Z
    assert z_of((runs - means) ** 2, variances).max() < Z


SMALL = {
    "SIR": sir(1.5, 0.5, population=30),
    "stages, and two ways out": {
        "population": 6,
        "compartments": ["S", "E", "I", "A", "D"],
        "initial": {"E": 2},
        "stages": {"E": 2, "A": 2},
        "dead": "D",
        "transitions": [
            arrow("S", "E", 2, {"I": 1, "A": 0.5}),
            *(arrow("E", "I", 0.6), arrow("E", "A", 0.3)),
            *(arrow(["I", "A"], "D", 0.4), arrow("I", None, 0.2)),
        ],
    },
    "two bands": sir(
        {"by_age": {0: 0.5, 20: 0.2}},
        0.5,
        ages={0: 4, 20: 8},
        contacts=[[3, 2], [1, 5]],
        initial={"I": 3},
    ),
    "births": {
        "ages": {0: 2, 20: 2},
        "compartments": ["S", "I"],
        "initial": {"I": 2},
        "transitions": [arrow("S", "I", 2, "I"), arrow(None, "S", 0.1), arrow("I", None, 0.6)],
    },
}


@efforts(3000, 100_000)
@pytest.mark.parametrize("name", SMALL)
def test_few_people_follow_the_forward_equation(name, num_seeds):
    times = [1, 3, 6]
    states, chances = PlainChain(SMALL[name]).forward_equation(times, most_people=30)
    runs, means = histories(SMALL[name], times, num_seeds), chances @ states
    assert_moments(runs, means, chances @ states**2 - means**2)
    assert z_of(runs == 0, chances @ (states == 0)).max() < Z


@efforts(1500, 40_000)
@pytest.mark.parametrize("bystanders", [[], [arrow("R", "W", 0.3), arrow("W", "R", 0.3)]])
def test_one_case_among_billions_is_a_birth_and_death_process(bystanders, num_seeds):
    """Kendall (1948). The bystanders' flows are leapt all the while."""
    config = sir(4, 1, population=2 * BILLION, initial={"I": 1, "W": BILLION})
    config["compartments"].append("W")
    config["transitions"] += bystanders
    times = np.array([1, 3, 6, 9])
    growth, cases = np.exp(times), histories(config, times, num_seeds)[..., 1]
    assert_moments(cases, growth, 3 * growth * (growth - 1))
    assert z_of(cases == 0, (growth - 1) / (2 * growth - 1)).max() < Z


@pytest.mark.parametrize(
    ("people", "num_seeds"),
    [
        (3000, 1500),
        *(
            pytest.param(*case, marks=pytest.mark.verify)
            for case in ((3000, 20_000), (30_000, 4000), (2_000_000, 150))
        ),
    ],
)
def test_an_outbreak_from_one_case_through_leaps_to_its_end_is_that_of_gillespie(people, num_seeds):
    times = np.round(np.log(people) * np.array([0.5, 0.8, 1, 1.3, 2, 3, 6])).astype(int)
    ours = histories(sir(1.5, 0.5, population=people), times, num_seeds)
    theirs = gillespie_sir(people, 1.5, 0.5, times, num_seeds)

    def z(one, other):
        error = np.sqrt(one.var(axis=0) / len(one) + other.var(axis=0) / len(other) + 1e-12)
        return (np.abs(one.mean(axis=0) - other.mean(axis=0)) / error).max()

    assert z(ours == 0, theirs == 0) < Z
    # Those that die out would hide any fault in the others.
    ours, theirs = (runs[runs[:, -1, 2] > people / 2] for runs in (ours, theirs))
    assert z(ours, theirs) < Z
    assert z(*((runs - runs.mean(axis=0)) ** 2 for runs in (ours, theirs))) < Z


LARGE = {
    "an epidemic": (seir(1, 0.5, 0.3, population=10**8, initial={"I": 10**6}), [1, 5, 12, 25]),
    "fast": (sir(5, 2, population=BILLION, initial={"I": 10**6}), [1, 2, 3, 5]),
    "stages that fill and run empty": (
        seir(0, 1, 0.5, population=20_000, initial={"E": 20_000}, stages={"E": 3}),
        [1, 2, 4, 10, 20],
    ),
    "bands of all sizes, from few cases": (
        sir(
            0.1,
            0.5,
            ages={0: 10 * BILLION, 10: 40 * BILLION, 30: 200 * BILLION},
            contacts=[[8, 4, 2], [1, 6, 5], [0.1, 1, 9]],
            initial={"I": 25},
        ),
        [2, 5, 9, 13],
    ),
    "births and deaths": (
        sir(0, 0, population=10**7, initial={"I": 10**6}, dead="R")
        | {"transitions": [arrow("S", "I", 1, "I"), arrow("I", "R", 0.4), arrow(None, "S", 0.2)]},
        [2, 6, 12],
    ),
}


@efforts(500, 10_000)
@pytest.mark.parametrize("name", LARGE)
def test_leaps_have_the_means_and_variances_of_the_chain(name, num_seeds):
    config, times = LARGE[name]
    means, variances = PlainChain(config).linear_noise(times)
    runs = histories(config, times, num_seeds)
    # Among many millions, chance is too small to hide the solver's own error.
    solver_error = 1e-4 * np.abs(means)
    assert (
        z_of(runs, np.clip(runs.mean(axis=0), means - solver_error, means + solver_error)).max() < Z
    )
    assert z_of((runs - runs.mean(axis=0)) ** 2, variances).max() < Z


@pytest.mark.parametrize("stochastic", [True, False])
@pytest.mark.parametrize(
    ("config", "num_steps"),
    [
        (seir(0.5, 1 / 3, 0.2), 120),
        (sir(5, 1), 10),
        (sir(5, 4), 15),
        (seir(5, 5, 2, stages={"E": 4, "I": 2}), 10),
        (sir(0.5, 2, ages={0: 2e8, 20: 8e8}, contacts=[[6, 4], [1, 7]]), 15),
    ],
)
def test_a_billion_people_follow_the_equations(config, num_steps, stochastic):
    config = config | {"population": BILLION, "initial": {"I": 10**6}}
    times = np.arange(num_steps + 1)
    expected = PlainChain(config).mean_field(times)
    actual = history(build(**config, stochastic=stochastic), times)
    errors = np.abs(actual - expected).max(axis=0) / expected.max(axis=0)
    assert errors.max() < (5e-3 if stochastic else 1e-4)


NAMES = ["S", "A", "B", "C"]
ARROWS = st.builds(
    lambda ends, rate, by: arrow(*ends[:2], rate, by if None not in ends[:2] else None),
    st.permutations([*NAMES, None]),
    st.sampled_from([0, 1e-6, 0.1, 1, 3]),
    st.sampled_from([None, None, "A", ["A", "B"]]),
)


@settings(max_examples=150)
@given(
    st.lists(ARROWS, min_size=1, max_size=6),
    st.sampled_from([3, 2500, 10**5, 10**9]),
    st.sampled_from([1, 40]),
    st.booleans(),
)
def test_nobody_is_lost_and_no_count_is_negative(transitions, people, num_bands, stochastic):
    transitions = [each | {"rate": 0.1} if "from" not in each else each for each in transitions]
    ages = {2 * band: band + 1 for band in range(num_bands)}
    config = {"population": people, "ages": ages, "initial": {"A": 1, "B": "30%"}}
    model = build(**config, compartments=NAMES, transitions=transitions, stochastic=stochastic)
    labels, start = model.vocabulary_of(model.params).labels, model.population().copy()
    gains = [
        [
            label.endswith(f"to_{name}") - label.startswith((f"{name}_", f"out_of_{name}"))
            for name in NAMES
        ]
        for label in labels
    ]
    assert start.sum() == pytest.approx(people, rel=1e-14)
    for time in range(1, 9):
        before = model.counts.copy()
        model.advance(time)
        assert model.state.people.min() >= 0 and (model.counts >= before).all()
        slack = 0 if stochastic else 1e-11 * people
        assert np.abs(start + model.counts @ gains - model.population()).max() <= slack


def test_poisson_numbers_are_the_quantiles():
    quantiles = numba.vectorize(lambda mean, chance: poisson_quantile(mean, chance))
    chances = (np.arange(5000) + 0.5) / 5000
    for mean in (0.01, 3.0, 15.9, 16.0, 40.0, 1e3, 1e7):
        errors = quantiles(mean, chances) - scipy.stats.poisson.ppf(chances, mean)
        assert np.abs(errors).max() <= 1 and np.mean(errors != 0) < 1e-3
    assert 0 <= quantiles(16.0, 0.0) < 3 and 30 < quantiles(15.0, 1 - 2**-53) < 100
