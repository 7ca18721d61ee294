import warnings

import pytest

import seird
from tests.models.compartments.building import arrow, sir

SIR = sir(0.5, 0.2, model="Compartments", num_steps=5, population=100)
FIRST, SECOND = SIR["transitions"]
CAMPAIGN = {"immune": "R", "interventions": [{"at": 1, "vaccinate": {"per_step": 5}}]}
CONTACTS = {"ages": {0: 50, 20: 50}, "contacts": [[8, 4], [4, 8]]}


def notices(config):
    with warnings.catch_warnings(record=True, action="always") as caught:
        seird.build(config)
    return [str(each.message) for each in caught if each.category is seird.Notice]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"parameters": {"gamma": 0.1}}, "`parameters.gamma` has no effect, as no transition uses"),
        ({"stages": {"R": 2}}, "`stages.R` has no effect"),
        ({"initial": {}}, "nothing spreads"),
        ({"initial": {"I": 1, "R": "0.1%"}}, "0.1% in `R` rounds to nobody"),
        ({"compartments": [*"SIRQ"]}, "nobody can ever be in `Q`"),
        ({"transitions": [FIRST, SECOND, SECOND]}, "its rate counts twice"),
        ({"transitions": [arrow("S", "R", 1, "I"), SECOND]}, "`R` ever becomes contagious"),
        ({"transitions": [SECOND], "transmissibility": 2}, "no transition is an infection"),
        ({"initial": {"I": 1, "R": "85%"}, **CAMPAIGN}, "counts its coverage from 0"),
        (CONTACTS, "R0 is 30"),
    ],
)
def test_what_cannot_work_gets_one_notice(change, words):
    (message,) = notices(SIR | change)
    assert words in message


@pytest.mark.parametrize(
    "config",
    [
        {"model": "Compartments"},
        {"model": "Compartments", "transitions": [arrow("S", "E", 1, "I"), arrow("E", "I", 1)]},
        SIR | CONTACTS | {"R0": 2},
        SIR | {"initial": {}, "interventions": [{"at": 2, "expose": 1}]},
        SIR | {"initial": {}, "transitions": [FIRST, SECOND, arrow("S", "I", 0.001)]},
    ],
)
def test_what_works_gets_none(config):
    assert notices(config) == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"interventions": [{"at": 1, "vaccinate": {"per_step": 5}}]}, "immune: is missing"),
        (
            {"interventions": [{"at": 1, "expose": 5}], "transitions": [SECOND]},
            "`expose` needs one",
        ),
    ],
)
def test_a_measure_that_the_declaration_cannot_take_is_refused(change, message):
    with pytest.raises(seird.ConfigError, match=message):
        seird.build(SIR | change)
