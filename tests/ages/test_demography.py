import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seird
from seird.ages.bands import label_bands, read_band
from seird.ages.keys import ByAge
from tests.ages.building import AGES, RECIPROCAL, describe


@pytest.mark.parametrize(
    ("label", "band"),
    [
        *(
            (label, (20, 30))
            for label in ("20-29", "20 – 29 years", "[20,30)", "Y20-29", "20 to 29")
        ),
        *((label, (80, None)) for label in (80, "80+", "80 and over", ">=80", "[80,Inf)")),
        ("under 5", (0, 5)),
    ],
)
def test_labels_as_people_write_them(label, band):
    assert read_band(label) == band


def test_labels_as_they_are_written():
    assert label_bands([0, 1, 10, 80]) == ("0", "1-9", "10-79", "80+")
    assert describe().labels == ("all",)


def test_inline_ages_give_bands_and_people():
    people = describe(ages=AGES, contacts={"home": RECIPROCAL})
    assert (people.labels, people.total) == (("0-19", "20-59", "60+"), 400)
    assert people.contacts({"home": 2}) == pytest.approx(2 * np.array(RECIPROCAL))
    assert describe(ages={0: "25%", 20: "75%"}).total is None
    assert describe(ages=AGES).contacts({})[0] == pytest.approx([0.25, 0.5, 0.25])


def test_both_sides_of_a_contact_get_its_mean():
    matrix = describe(ages={0: 100, 20: 300}, contacts=[[1, 5], [1, 2]]).contacts({})
    assert matrix == pytest.approx(np.array([[1, 400 / 100], [400 / 300, 2]]))


def test_bands_are_joined_and_split_by_their_people():
    joined = describe(ages=AGES, contacts=RECIPROCAL, age_bands=[0, 60]).contacts({})
    assert joined == pytest.approx(np.array([[(6 + 2 * 6) / 3, (1 + 2 * 0.5) / 3], [2, 2]]))
    split = describe(ages=AGES, contacts=RECIPROCAL, age_bands=[0, 5, 20, 60]).contacts({})
    assert split[:2] == pytest.approx(np.array([[1, 3, 2, 1]] * 2))


@given(st.sets(st.integers(1, 60), max_size=6), st.lists(st.floats(0, 9), min_size=9, max_size=9))
def test_no_banding_changes_the_contacts_in_all(edges, values):
    matrix = np.reshape(values, (3, 3))
    people = describe(ages=AGES, contacts=matrix, age_bands=[0, *sorted(edges)])
    meetings = people.shares[:, np.newaxis] * people.contacts({})
    assert meetings == pytest.approx(meetings.T)
    assert meetings.sum() == pytest.approx(matrix.sum(axis=1) @ [0.25, 0.5, 0.25])


def test_a_band_that_an_edge_cuts_takes_the_mean_over_its_people():
    value = ByAge(by_age={0: 0.1, 30: 0.5})
    assert describe(ages=AGES).by_band(value).tolist() == [0.1, pytest.approx(0.4), 0.5]


def test_cutting_the_open_band_is_a_guess_and_says_so():
    with pytest.warns(seird.Notice, match=r"open band 60\+"):
        shares = describe(ages=AGES, age_bands=[0, 60, 80]).shares
    assert shares == pytest.approx([0.75, 0.25 * 610 / 820, 0.25 * 210 / 820])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"ages": {0: 1, "0-9": 2}}, "twice"),
        ({"ages": {"0-9": 1, 20: 2}}, "leave a gap"),
        ({"ages": {0: 5, 0.5: 2}}, "whole years"),
        ({"ages": {0: 0}}, "holds nobody"),
        ({"ages": {0: "20%", 20: 80}}, "mixes shares"),
        ({"age_bands": [0, 20]}, "needs ages"),
        ({"ages": AGES, "age_bands": [0, 60, 20]}, "from the youngest up"),
        ({"ages": AGES, "age_bands": [20, 60]}, "there are younger people"),
        ({"ages": AGES, "contacts": [[1, 2], [3, 4]]}, "has 2 rows, but there are 3 bands"),
        ({"ages": AGES, "contacts": [[1, 2], [3]]}, "square"),
        ({"ages": AGES, "contacts": [[-1]]}, "0 or more"),
        ({"contacts": RECIPROCAL}, "Give `ages` or `country`"),
    ],
)
def test_mistakes_in_the_keys(keys, message):
    with pytest.raises(seird.ConfigError, match=message):
        describe(**keys)
