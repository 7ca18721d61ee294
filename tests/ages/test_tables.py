import numpy as np
import pytest

import seird
from tests.ages.building import AGES, RECIPROCAL, describe


@pytest.mark.parametrize(
    "text",
    [
        "age,people\n0-19,100\n20-59,200\n60+,100\n",
        "Population;Age group\n100;60 and over\n200;20 to 59\n100;0 to 19\n400;Total\n",
        "0,100\n20,200\n60,100\n",
        "group_name,value\n" + "".join(f"{year},5\n" for year in range(60)) + "60+,100\n",
    ],
)
def test_tables_of_ages(input_file, text):
    people = describe(ages=input_file("ages.csv", text), age_bands=[0, 20, 60])
    assert people.total * people.shares == pytest.approx([100, 200, 100])


@pytest.mark.parametrize(
    "text",
    [
        "0-19,20-59,60+\n4,2,1\n1,5,0.5\n1,1,2\n",
        "0,20,60\n4,2,1\n1,5,0.5\n1,1,2\n",
        ",0,20,60\n0,4,2,1\n20,1,5,0.5\n60,1,1,2\n",
        "0-19;4;2;1\n20-59;1;5;0,5\n60+;1;1;2\n",
        '"","[0,20)","[20,60)","60+"\n"1",4,2,1\n"2",1,5,0.5\n"3",1,1,2\n',
    ],
)
@pytest.mark.filterwarnings("error::seird.Notice")
def test_matrices_with_labels(input_file, text):
    people = describe(ages=AGES, contacts={"home": {"file": input_file("home.csv", text)}})
    assert people.contacts({}) == pytest.approx(np.array(RECIPROCAL))


@pytest.mark.parametrize("text", ["4,2\n1,5\n", ",0,1\n0,4,2\n1,1,5\n", "V1,V2\n4,2\n1,5\n"])
def test_a_matrix_without_labels_has_bands_of_five_years(input_file, text):
    with pytest.warns(seird.Notice, match=r"five years: home.csv \(0 to 5\+\)"):
        people = describe(ages={0: 100, 5: 200}, contacts=input_file("home.csv", text))
    assert people.contacts({}) == pytest.approx(np.array([[4, 2], [1, 5]]))


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("ages", "age,people\n0-4,1\n05-Sep,2\n", "line 3, column `age`: `05-Sep` is no age"),
        ("ages", "age,people\n0,1\n5,-2\n", "line 3, column `people`: needs a number of 0"),
        ("ages", "age,people\n0,1\n0,2\n", "line 3.* twice"),
        ("ages", "age,men,women\n0,1,2\n5,3,4\n", "needs a header with `age` and `people`"),
        ("contacts", "1,2,3\n4,5,6\n", "2 rows of 3 numbers"),
        ("contacts", "1,2\n4,-5\n", "line 2: contacts are 0 or more"),
        ("contacts", "n/a,0.5,2\n4,5,6\n7,8,9\n", "line 1, column 1: needs a number"),
        ("contacts", "young,old\n1,2\n4,5\n", "`young` is no age"),
        ("contacts", ",0-4,5+\n0-9,1,2\n10+,4,5\n", "different ages"),
        ("contacts", ("0.5," * 29 + "1\n") * 30, "too many for bands of five years"),
    ],
)
@pytest.mark.filterwarnings("ignore::seird.Notice")
def test_mistakes_in_the_files(input_file, key, text, message):
    with pytest.raises(seird.ConfigError, match=message):
        describe(**{"ages": AGES} | {key: input_file("table.csv", text)})
