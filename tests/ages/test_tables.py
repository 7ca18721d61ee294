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
        "0.000,100.0\n20.000,200.0\n60.000,100.0\n",
        "Age,M,F\n0-19,40,60\n20-59,90,110\n60+,30,70\n",
        "land,age0,age20,age60\nMu,100,200,100\n",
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
        people = describe(ages={0: 100, 5: 120, 30: 80}, contacts=input_file("home.csv", text))
    assert people.contacts({}) == pytest.approx(np.array([[4, 1.2, 0.8], [1, 3, 2], [1, 3, 2]]))


@pytest.mark.filterwarnings("error::seird.Notice")
@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (
            "A,x,y,z\n0,40,60,1\n20,90,110,1\n60,30,70,1\n",
            {"columns": {"age": "A", "people": ["x", "y"]}},
        ),
        ("age,people\n0,0.1\n20,0.2\n60,0.1\n999,0.4\n", {"times": 1000, "except": {"age": 999}}),
        ("land,0-19,20-59,60+\nMu,100,200,100\nOz,1,2,3\n", {"where": {"land": "Mu"}}),
        (
            "sex,age,n\nf,0,50\nm,0,50\nall,0,100\nf,20,200\nm,60,100\n",
            {"where": {"sex": ["f", "m"]}},
        ),
    ],
)
def test_the_long_form_of_ages(input_file, text, keys):
    people = describe(ages={"file": input_file("ages.csv", text)} | keys, age_bands=[0, 20, 60])
    assert people.total * people.shares == pytest.approx([100, 200, 100])


def test_people_that_are_not_whole_may_be_thousands(input_file):
    with pytest.warns(seird.Notice, match="`times: 1000`"):
        describe(ages=input_file("ages.csv", "age,people\n0,20.5\n80,48.25\n"))


@pytest.mark.filterwarnings("error::seird.Notice")
def test_a_matrix_without_labels_takes_the_bands_of_the_ages(input_file):
    ages = input_file("ages.csv", "age,people\n0,100\n20,200\n60,100\n")
    matrix = input_file("home.csv", "4,2,1\n1,5,0.5\n1,1,2\n")
    people = describe(ages=ages, contacts=matrix, age_bands=[0, 20, 60])
    assert people.contacts({}) == pytest.approx(np.array(RECIPROCAL))


def test_a_transposed_matrix_is_called_out(input_file, recwarn):
    file = input_file("home.csv", "4,1,1\n2,5,1\n1,0.5,2\n")
    turned = describe(ages=AGES, contacts={"file": file, "transposed": True})
    assert turned.contacts({}) == pytest.approx(np.array(RECIPROCAL))
    describe(ages=AGES, contacts={"file": file, "transposed": False})
    assert not recwarn
    with pytest.warns(seird.Notice, match="look transposed.*`transposed: true`"):
        describe(ages=AGES, contacts=file)


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("ages", "age,people\n0-4,1\n05-Sep,2\n", "line 3, column `age`: `05-Sep` is no age"),
        ("ages", "age,people\n0,1\n5,-2\n", "line 3, column `people`: needs a number of 0"),
        ("ages", "age,people\n0,1\n0,2\n", "line 3.* twice"),
        ("ages", "age,x,y\n0,1,2\n5,3,4\n", "needs a header with `age` and `people`"),
        ("ages", "age,people\n0,1\n5,3\n999,4\n", "line 4.*total of the others.*`except`"),
        ("ages", "land,0-4,5+\nMu,1,2\nOz,3,4\n", "where: is needed to choose among the 2 rows"),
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
