"""The kernels against the plain shuffled loop, where the order of turns matters most."""

import math
from collections import Counter

import numba
import numpy as np
import pytest
from scipy import stats

from seird.models.grid import SEIRD
from seird.models.grid.engine.streams import priority, streams_for
from seird.models.grid.engine.turn_order import NUM_BUCKETS, sort_turns, turn_of
from tests.reference import grid_plain
from tests.reference.grid_setup import CROWDED, STILL, build, drawn, grid
from tests.reference.zscore import Z_LIMIT, z_between

SAMPLES = 12_000
SPREADING = STILL | {"p_random_immunity": 0}
EVERYTHING = {
    "p_exposed": 0.1,
    "p_infected": 0.4,
    "p_recovered": 0.3,
    "p_deceased": 0.3,
    "p_lose_immunity": 0.4,
    "p_random_immunity": 0.3,
    "p_empty": 0.15,
    "p_move_randomly": 0,
}
FLIGHT = STILL | {"move_away_from_infected": True}

TINY = {
    "chains": (["SSS", "SES", "SSS"], SPREADING | {"p_random_immunity": 0.5}, {}),
    "chains on hexagons": (["ESS", "SSS", "SVS"], SPREADING, {"mode": "hexagonal"}),
    "chains from random exposure": (["SSSSSS"], SPREADING | {"p_exposed": 0.2}, {}),
    "carriers who recover or vanish": (["SISSE"], EVERYTHING, {}),
    "births": (["S.", "ED"], EVERYTHING | {"p_susceptible": 0.5, "p_immune": 0.3}, {}),
    "a source": (["*SS#R"], EVERYTHING, {"distance": 2}),
    "a queue for a vacancy": (["SEIR."], STILL | {"p_move_randomly": 0.8}, {}),
    "the dying move": (["I..I"], STILL | {"p_deceased": 0.7, "p_move_randomly": 1}, {}),
    "moves round the edge": (
        ["SE#", "#.#", "R#."],
        STILL | {"p_move_randomly": 1},
        {"mode": "vonNeumann", "periodic": True},
    ),
    "moves on hexagons": (
        ["S#.", "E##", "#.#", "R##"],
        STILL | {"p_move_randomly": 0.6},
        {"mode": "hexagonal", "periodic": True},
    ),
    "flight that sets off flight": (["II.S.R."], FLIGHT, {}),
    "flight in a crowd": (["II.", "S.R", "#.#"], FLIGHT, {"mode": "vonNeumann"}),
    "flight among fixtures": (["..*IS.."], FLIGHT, {"distance": 2}),
}


def outcomes(run_once):
    tally = Counter()
    for seed in range(SAMPLES):
        model = run_once(seed)
        tally[
            model.frame("kind").tobytes(), model.frame("immunity").tobytes(), *model.counts.tolist()
        ] += 1
    return tally


def chance_of_the_difference(ours, theirs):
    table = np.array([(ours[key], theirs[key]) for key in ours | theirs])
    rare = table.sum(axis=1) < 20
    table = np.vstack([table[~rare], table[rare].sum(axis=0) + 1])
    return stats.chi2_contingency(table).pvalue


def both_outcomes(model, twin_of):
    saved = {name: array.copy() for name, array in model.save().items()}
    twin = grid_plain.PlainGrid(twin_of)
    first = twin.cells.copy()
    grid_plain.seed(1)

    def ours(seed):
        model.grid.cells[:], model.tally[:], model.seed = saved["cells"], saved["tally"], seed
        model.step()
        return model

    def theirs(seed):
        twin.cells, twin.counts[:] = first.copy(), 0
        twin.step()
        return twin

    return outcomes(ours), outcomes(theirs)


@pytest.mark.parametrize("rules", ["standard", "utopia"])
@pytest.mark.parametrize("case", TINY)
def test_a_step_has_the_distribution_of_the_plain_loop(case, rules):
    rows, config, geometry = TINY[case]
    model = drawn(rows, config, {"rules": rules}, **geometry)
    ours, theirs = both_outcomes(model, model)
    assert chance_of_the_difference(ours, theirs) > 1e-4
    assert len(theirs) > 1 or rules == "utopia", "the case should leave something to chance"


@pytest.mark.parametrize("case", ["chains", "a queue for a vacancy", "flight in a crowd"])
def test_that_comparison_tells_the_rule_sets_apart(case):
    rows, config, geometry = TINY[case]
    models = [drawn(rows, config, {"rules": rules}, **geometry) for rules in ("standard", "utopia")]
    assert chance_of_the_difference(*both_outcomes(*models)) < 1e-20


@pytest.mark.parametrize("direction", [1, -1])
def test_exposure_travels_k_cells_in_a_step_with_probability_one_over_k_factorial(direction):
    row = "S" * 8 + "E" + "S" * 8
    model = drawn([row, "#" * len(row)] * 30_000, SPREADING)
    model.advance(1)
    reached = model.frame("kind")[::2, 8 + direction :: direction] == 2
    for k in range(1, 8):
        hits = int(reached[:, k - 1].sum())
        assert stats.binomtest(hits, len(reached), 1 / math.factorial(k)).pvalue > 1e-4


@pytest.mark.parametrize("rules", ["standard", "utopia"])
@pytest.mark.parametrize(
    "geometry",
    [
        grid(14, 23, "hexagonal", periodic=False),
        grid(21, 12, "vonNeumann", 3),
        grid(9, 30, "Moore", 2, False),
    ],
)
def test_whole_runs_agree_with_the_plain_loop_in_every_field(geometry, rules):
    def summary(model):
        fields = ("age", "exposed_time", "num_recoveries", "immunity")
        kinds = np.bincount(model.frame("kind").ravel(), minlength=8)
        return [*model.counts, *kinds, *(model.frame(name).sum() for name in fields)]

    config = {"rules": rules, "p_exposed": 0.01, "p_random_immunity": 0.6, "p_lose_immunity": 0.2}
    config |= {
        "p_empty": 0.05,
        "p_susceptible": 0.1,
        "p_transmit": {"uniform": {"range": [0, 0.3]}},
    }
    params, ours, theirs = build(CROWDED, geometry, config).params, [], []
    grid_plain.seed(2)
    for seed in range(250):
        model = SEIRD(params, seed)
        twin = grid_plain.PlainGrid(model)
        model.advance(25)
        for _ in range(25):
            twin.step()
        ours.append(summary(model))
        theirs.append(summary(twin))
    assert z_between(ours, theirs).max() < Z_LIMIT


@numba.njit
def sorted_priorities(count):
    streams = streams_for((1, 2, 3))
    turns = np.empty(count, np.uint64)
    for cell in range(count):
        turns[cell] = turn_of(streams, np.uint32(cell))
    sort_turns(streams, turns, np.empty_like(turns), np.empty(NUM_BUCKETS, np.uint32))
    return turns, np.array([priority(streams, np.uint32(turn)) for turn in turns], np.uint64)


@pytest.mark.parametrize("count", [0, 1, 2, 37, 5000, 600_000])
def test_turns_are_sorted_by_all_64_bits_of_their_priority(count):
    turns, priorities = sorted_priorities(count)
    assert np.array_equal(np.sort(turns.astype(np.uint32)), np.arange(count))
    assert (priorities[1:] > priorities[:-1]).all()
    if count > 100_000:
        assert (np.diff(turns >> 32) == 0).sum() > 20, "the case should have ties in the upper half"
