import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seird
from seird.disease.formulas import parse
from seird.models.compartments import Compartments
from tests.models.compartments.building import arrow, parameters, sir

SIR = """\
model: Compartments
num_steps: 5
compartments: [S, I, R]
initial: {I: 5}
parameters: {beta: 0.5, gamma: 0.2}
transitions:
  - {from: S, to: I, rate: beta, by: I}
  - {from: I, to: R, rate: gamma}
"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("to: R", "to: Q", r"line 8: transitions\[1\].to: `Q` is not among .* S, I, R"),
        ("by: I", "by: [I, i]", "line 7: .* Did you mean `I`"),
        ("{I: 5}", "{E: 5}", "line 4: initial.E: `E` is not among"),
        ("{I: 5}", "{I: 0.01}", "line 4: .* a share such as `1%`"),
        ("{I: 5}", "{I: 200000}", "line 4: .* places 200,000 people"),
        ("{I: 5}", "{S: 95, I: 5}", "line 4: .* leave out `S`"),
        ("[S, I, R]", "[S, I, R, I]", "line 3: .* names `I` twice"),
        ("rate: gamma", "rate: gama", "line 8: .* Did you mean `gamma`"),
        ("rate: beta", "rate: beta * I / N", "line 7: .* name the contagious under `by`"),
        ("rate: gamma", "rate: gamma - beta", "line 8: .* -0.3, with gamma = 0.2, beta = 0.5"),
        ("rate: gamma", "rate: -1", "line 8: .* 0 or more"),
        ("rate: gamma", "rate: 1 / (beta - 0.5)", "line 8: .* no finite number"),
        ("rate: gamma", "rate: (-beta) ** gamma", "line 8: .* no finite number"),
        ("rate: gamma", "rate: 9 ** 9 ** 9", "line 8: .* no finite number"),
        ("rate: gamma", "rate: gamma ^ 2", r"line 8: .* power as `\*\*`"),
        ("rate: gamma", "rate: 2 gamma", r"line 8: .* Put `\*`"),
        ("rate: gamma", "rate: exp(gamma)", r"line 8: .* unexpected `\(`"),
        ("rate: gamma", "rate: (gamma", "line 8: .* ends too early"),
        ("rate: gamma", "rate: 2000", "line 8: .* limit is 1,000"),
        (", rate: gamma", "", r"line [68]: transitions\[1\].rate: is missing"),
        ("from: I, to: R", "from: I, to: I", "line 8: .* also where the transition starts"),
        ("from: S, to: I", "to: I", "line 7: .* needs `from` and `to`"),
        ("gamma: 0.2", "gamma: beta / 2", "line 5: .* goes into a `rate`"),
        ("gamma: 0.2", "gamma: 0.2, a-b: 1", "line 5: .* cannot stand in a rate"),
        ("gamma: 0.2", "gamma: {by_age: {0: 1}}", "line 5: .* needs ages"),
        ("num_steps: 5", "stages: {S: 2}", "line 2: .* left by infection"),
        ("num_steps: 5", "stages: {I: 51}", "line 2: .* at most 50"),
        ("num_steps: 5", "dead: I", "line 8: .* `I` is under `dead`, and `R` is not"),
        ("num_steps: 5", "immune: S", "line 2: .* where everybody starts"),
        ("num_steps: 5", "settings: {school: 0}", "line 2: .* come with `country` or `contacts`"),
        ("num_steps: 5", "ages: {0: 0.4, 20: 0.6}", "line 2: .* holds only shares"),
        (
            "num_steps: 5",
            "interventions: [{at: 2, set: {parameters: {gamma: -1}}}]",
            "line 2: .* comes to -1",
        ),
        ("num_steps: 5", "interventions: [{at: 2, set: {stages: {I: 2}}}]", "cannot change"),
    ],
)
def test_a_mistake_names_its_line(write, old, new, message):
    with pytest.raises(seird.ConfigError, match=message):
        seird.build(write(SIR.replace(old, new)))


def test_own_compartments_get_nothing_of_the_default_declaration():
    own = parameters(compartments=["S", "E", "I", "R"], transitions=[arrow("S", "R", 1)])
    assert (own.parameters, own.initial, own.immune) == ({}, {}, None)
    assert parameters(parameters={"beta": 1}).parameters == {
        "beta": 1,
        "latent": 3,
        "infectious": 5,
    }
    assert parameters(initial={"E": 3}).initial == {"E": 3}
    with pytest.raises(seird.ConfigError, match="transitions: are missing"):
        parameters(compartments=["S", "E", "I", "R"])


def test_the_dump_reads_back_the_same():
    transitions = [arrow(["S", "R"], "I", {"by_age": {0: 1, 20: 2}}, ["I"]), arrow("I", None, "a")]
    config = sir(0, 0, transitions=transitions, parameters={"a": "1/4"}, initial={"I": "1%"})
    params = parameters(**config, ages={"0-19": 50, "20+": 150}, contacts=[[1, 3], [1, 2]])
    assert parameters(**params.model_dump()) == params and params.parameters == {"a": 0.25}


FORMULAS = st.recursive(
    st.sampled_from(["a", "b2", "2.", ".5", "1e-1"]),
    lambda part: st.one_of(
        st.tuples(part, st.sampled_from(["+", " - ", "*", " / ", "**"]), part).map("".join),
        part.map("({})".format),
        part.map("-{}".format),
    ),
    max_leaves=8,
)


@given(FORMULAS)
def test_arithmetic_has_the_precedence_of_python(text):
    values = {"a": np.float64(1.5), "b2": np.float64(0.3)}
    with np.errstate(all="ignore"):
        result = parse(text).evaluate(values)
        if np.isfinite(result):
            try:
                expected = eval(text, {}, values)
            except ArithmeticError:
                return
            assert result == pytest.approx(expected)


def test_a_parameter_may_be_called_lambda():
    assert parse("lambda * 30% + β").evaluate({"lambda": 10, "β": 1}) == 4


def test_the_declaration_gives_the_counters_and_their_meaning():
    transitions = [
        *(arrow("S", "E", 1, "I"), arrow("S", "I", 1e-4), arrow("E", "I", 1), arrow("I", "H", 1)),
        *(arrow("H", "R", 1), arrow("H", "D", 1), arrow("R", "S", 1), arrow("R", None, 1)),
        *(arrow(None, "S", 1), arrow("S", "E", 1, "E")),
    ]
    config = {"dead": "D", "hospital": "H", "immune": "R", "initial": {"D": 10}}
    params = parameters(compartments=[*"SEIHRD"], transitions=transitions, **config)
    _, labels, outcomes = Compartments.vocabulary_of(params)
    assert labels[-3:] == ("out_of_R", "into_S", "S_to_R") and labels.count("S_to_E") == 1
    assert (outcomes.prevalence, outcomes.infected) == (("E", "I"), ("E", "I", "H"))
    assert (outcomes.infections, outcomes.imported) == (("S_to_E", "S_to_I"), ("S_to_I",))
    assert (outcomes.deaths, outcomes.admissions) == (("H_to_D",), ("I_to_H",))
    assert Compartments.take_census(params).people == 99_990
