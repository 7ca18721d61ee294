import warnings

import pytest

import seird

CITIES = {"model": "CitySIR", "num_steps": 1, "Ns": [100, 100, 100], "names": ["a", "b", "c"]}


def travel(flows):
    return seird.run(CITIES | {"flows": flows})["migration_rates"].values.round(9).tolist()


def test_the_diagonal_of_a_matrix_of_flows_may_be_empty(input_file):
    with warnings.catch_warnings(action="error"):
        found = travel(input_file("f.csv", ",a,b,c\na,,1,2\nb,1,,3\nc,2,3,\n"))
    assert found == [[0.97, 0.01, 0.02], [0.01, 0.96, 0.03], [0.02, 0.03, 0.95]]


def test_other_empty_cells_are_nobody_and_get_a_notice(input_file):
    with pytest.warns(seird.Notice, match=r"empty cells \(2 of them\)"):
        found = travel(input_file("f.csv", ",a,b,c\na,,1,\nb,1,,3\nc,,3,\n"))
    assert found == [[0.99, 0.01, 0], [0.01, 0.96, 0.03], [0, 0.03, 0.97]]
