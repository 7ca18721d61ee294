"""What a newcomer is likely to write, and the way on that the error shows."""

import pytest

import seird
from seird import errors
from seird.plan.plan import Plan
from seird.plan.request import read_request
from tests.support import TOY


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("interventions: [{when: {kind: infected, above: 20}, expose: 1}]", "{indicator: "),
        ("interventions: [{when: {kind: prevalence, above: 0.1}, expose: 1}]", "`indicator: "),
        ("interventions: [{at: 1, vaccinate: {per_step: 0.01}}]", "`1%`"),
        ("interventions: [{at: 1, scale: {transmisibility: 0.5}}]", "`transmissibility`"),
        ("interventions: [{at: 1, scale: {transmissibility: -0.4}}]", "write 0.6"),
        ("interventions: [{at: 1, expose: {people: 1, among: old}}]", "in no groups"),
        ("interventions: [{at: 5, until: 3, expose: 1}]", "after its start"),
        ("interventions: {at: 1, expose: 1}", "a name, or a `-` in front"),
        ("scenarios: {a: {interventions: {masks: null}}}", "no intervention `masks`"),
        ("varying: {season: 0.2, peak: 1}", "{transmissibility: {season"),
        ("interventions: [{when: {indicator: contagious, above: 5%}, expose: 1}]", "`prevalence`"),
        ("interventions: [{at: 1, vaccinate: 70%}]", "up_to: 70%"),
        ("model: Compartments\nages: {0: 30%, 20: 50%}", "add up to 80%"),
        ("p_deceased: 2", "`2%`"),
        ("model: ExtSEIRS\nh: 5", "`5%`"),
        ("p_deceased: [0.1, 0.2]", "`!sweep"),
        ("flows: a.csv", "`model: CitySIR`"),
        ("resolution: 8", "under `cell_manager.grid`"),
    ],
)
def test_the_error_has_line_and_remedy(write, text, remedy):
    with pytest.raises(seird.ConfigError, match=r"cfg.yml, line \d") as error:
        seird.run(write(text))
    assert remedy in str(error.value)


CURVE = "{points: {0: 1, 10: 3}}"
SIR = """model: Compartments
compartments: [S, I, R]
initial: {I: 5}
parameters: {a: 0.3, g: 0.1}
transitions: [{from: S, to: I, rate: a, by: I}, {from: I, to: R, rate: 0.2 - g}]
"""
TOWN = "model: ExtSEIRS\nG: {generator: town, n: 1000, country: Niger, "


@pytest.mark.parametrize(
    ("text", "ending"),
    [
        (SIR + f"varying: {{parameters: {{g: {CURVE}}}}}", r"line 6: varying: .*\(at time 10\)"),
        (
            f"p_exposed: 0.5\nvarying: {{p_exposed: {CURVE}}}",
            r"at most 1, not `1.5` \(times this curve, at time 10\)",
        ),
        (
            f"p_exposed: 0.25\nvarying: {{p_exposed: {CURVE}}}\n"
            "interventions: [{at: 0, scale: {p_exposed: 2}}]",
            r"not `1.5` \(with `intervention 1` in force, at time 10\)",
        ),
        ("interventions: [{at: 1, vaccinate: {file: a.csv}}]", "belongs under `per_step`, .*"),
        ("interventions: [{when: {file: a.csv}, expose: 1}]", "Choose from: .*above.*"),
        (TOWN + "ages: {0: 97%, 10: 1%, 20: 2%}}", "Give `ages` with more adults"),
        (TOWN + "household_size: 1}", r"Give a mean of 2\.\d or more"),
    ],
)
def test_the_remedy_can_be_followed_and_the_time_is_the_faults(write, text, ending):
    with pytest.raises(seird.ConfigError, match=f"{ending}$"):
        seird.run(write(text))


def test_no_empty_list_is_offered():
    assert errors.suggest("a", []) == "There is none to choose from."


@pytest.mark.filterwarnings("ignore::seird.Notice")
@pytest.mark.parametrize(
    ("swept", "place", "remedy"),
    [
        ("population: !sweep {values: [50, 60]}", "1", "Make it a `!prior`"),
        ("country: !sweep {values: [Chad, Peru]}", "1", "Give one value"),
        ("", "!sweep {values: [1, 2]}", "Give one value"),
    ],
)
def test_a_prior_is_proposed_only_where_one_may_stand(write, swept, place, remedy):
    write("time,place,ill\n1,1,5\n2,1,6\n1,2,4\n2,2,7\n", "ill.csv")
    series = f"{{file: ill.csv, column: ill, where: {{place: {place}}}, matches: {{kind: I}}}}"
    config = SIR.replace("a: 0.3", "a: !prior [0, 1]") + f"{swept}\ndata: {{ill: {series}}}"
    with pytest.raises(seird.ConfigError, match=f"is swept. {remedy}"):
        seird.fit(write(config))


def test_a_wrong_key_is_not_led_into_another_block(write):
    with pytest.raises(seird.ConfigError, match="unknown key") as error:
        seird.run(write(f"model: {TOY}\nbelows: 3"))
    assert "interventions.when" not in str(error.value)


def test_a_finished_folder_is_not_told_to_resume(tmp_path):
    seird.run({"model": TOY}, tmp_path)
    with pytest.raises(seird.ConfigError) as finished:
        seird.run({"model": TOY}, tmp_path)
    (tmp_path / "data/uni0/data.h5").unlink()
    with pytest.raises(seird.ConfigError, match="seird resume"):
        seird.run({"model": TOY}, tmp_path)
    assert "resume" not in str(finished.value).replace(str(tmp_path), "")


def test_a_table_that_is_too_large_says_what_was_read(write):
    write("name,population\na,300000000\nb,200000000\n", "c.csv")
    with pytest.raises(seird.ConfigError, match="500,000,000 people in 2 cities would need about"):
        Plan(read_request(write("model: CitySIR\ncities: c.csv")), memory=1e9)


@pytest.mark.parametrize(
    ("path", "written"),
    [
        (r"C:\out\run-1", r"C:\out\run-1"),
        (r"C:\my runs\a", r'"C:\my runs\a"'),
        ("a b\\", r'"a b\\"'),
    ],
)
def test_a_suggested_command_has_the_quotes_of_windows_there(monkeypatch, path, written):
    monkeypatch.setattr(errors, "WINDOWS", True)
    assert errors.command_line("resume", path) == f"seird resume {written}"
