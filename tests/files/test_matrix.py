import pytest

from seird import ConfigError
from seird.files.matrix import read_matrix

NAMES, CODES = ["a", "NA"], ["007", "10"]


@pytest.mark.parametrize(
    ("text", "row_names", "column_names"),
    [
        ("1,0.5\n0,2\n", None, None),
        ("1;0,5\n0;2\n", None, None),
        ("1 0,5\n0,0 2\n", None, None),
        ("1.0e+00 5.0e-01\n0.0e+00 2.0e+00\n", None, None),
        ("Travel\n\n1,0.5\n0,2\n", None, None),
        ("Travel in the year 2020\n1 0.5\n0 2\n", None, None),
        (",a,NA\na,1,0.5\nNA,0,2\n", NAMES, NAMES),
        ("Travel, by day;;\nfrom;a;NA\na;1;0,5\nNA;0;2\n", NAMES, NAMES),
        ('"a" "NA"\n"a" 1 0.5\n"NA" 0 2\n', NAMES, NAMES),
        ("a,NA\n1,0.5\n0,2\n", None, NAMES),
        ("a,1,0.5\nNA,0,2\n", NAMES, None),
        (",007,10\n007,1,0.5\n10,0,2\n", CODES, CODES),
        ("code,007,10\n007,1,0.5\n10,0,2\n", CODES, CODES),
        ("0,1\n1,0.5\n0,2\n", None, ["0", "1"]),
    ],
)
def test_names_are_told_from_values(write, text, row_names, column_names):
    matrix = read_matrix(write(text), 2)
    assert matrix.values.tolist() == [[1, 0.5], [0, 2]]
    assert (matrix.row_names, matrix.column_names) == (row_names, column_names)


@pytest.mark.parametrize(
    ("text", "shape"),
    [
        ("1,0,2\n0,1,3\n4,5,1\n", (3, 3)),
        ("90,10\n5,95\n50,50\n", (3, 2)),
        ("90,5,5\n10,80,10\n", (2, 3)),
    ],
)
def test_a_matrix_of_another_size_is_not_cut_to_fit(write, text, shape):
    assert read_matrix(write(text), 2).values.shape == shape


def test_a_gap_is_named(write):
    with pytest.raises(ConfigError, match="line 2, column `a`: needs a number, not an empty"):
        read_matrix(write(",a,b\na,,1\nb,1,1\n"), 2)
