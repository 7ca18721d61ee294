import numpy as np
import pytest

import seird
from seird.cli.entry import status_of

MISTAKES = [
    ("num_steps: 5\np_recoverd: 0.1", "line 2: p_recoverd: .* Did you mean `p_recovered`"),
    (
        "parameter_space:\n  SEIRD:\n    cell_manager: {}\n    cell_params: {p_immune: 0}",
        "line 4: .*`cell_params` belongs under `cell_manager`",
    ),
    ("space:\n  num_steps: 3", "line 2: .*`num_steps` belongs at the top level"),
    ("num_step: 3", "Did you mean `num_steps`"),
    ("space.periodic: false", "on a line of its own"),
    ("sigma: 0.3", "set `model: ExtSEIRS`"),
    ("model: SEIRX", "line 1: model: .* Did you mean `SEIRD`"),
    ("parameter_space:\n  SEIRX: {}", "line 2: there is no model `SEIRX`"),
    ("model: CitySIR\nparameter_space:\n  SEIRD: {}", "line 3: SEIRD: unknown key"),
    ("seed: 1\nparameter_space:\n  seed: 2", "line 3: `seed` is set twice"),
    ("p_recovered: 0.7\np_deceased: 0.4", "p_recovered.*p_deceased.*1.1"),
    ("seed: 1\np_recovered: 0.99", "line 2: .*p_recovered"),
    ("p_move_randomly: 0,25", "line 1: .*write `0.25`"),
    ("infection_source: {enabled: true}", "space.periodic: false"),
    ("cell_manager:\n  grid:\n    resolution: 2000000", r"line 3: .*about \d+.* TB of memory"),
    ("p_exposed: .nan", "needs a number"),
    ("p_exposed: inf", "needs a finite number"),
    ("p_exposed: true", "needs a number, not `true`"),
    ("p_exposed:", "needs a number, not an empty value"),
    ("p_exposed: 5", "must be at most 1"),
    ("compression: 10", "must be at most 9"),
    ("num_steps: -1", "must be at least 0"),
    ("num_steps: 1.5", "whole number"),
    ("num_steps: 1 year", "If a step is a day, this time is about `365`"),
    ("interventions: [{at: 1, for: 3 weeks, expose: 1}]", "`3 weeks`. Give times in steps.* `21`"),
    ("interventions: [{at: 1, until: 10 Days, expose: 1}]", "this time is `10`"),
    ("p_recovered: 14 days", "rates per step.* mean wait is 1/14"),
    ("model: Compartments\nparameters: {latent: 1 week}", "has a unit. .* this time is `7`"),
    ("write_every: 0", "must be at least 1"),
    ("num_steps: 5\nwrite_start: 6", "line 2: .*nothing is written"),
    ("space: 3", "needs a mapping"),
    ("p_deceased: !sweep\n  values: [0.02, 0.5,\n    0.95]", "line 3: .*p_deceased = 0.95"),
    ("seed: !sweep {values: [1, -1]}", "line 1: seed: must be at least 0"),
    ("p_exposed: !sweep {value: [1]}", "Did you mean `values`"),
    ("p_exposed: !sweep [0.1, 0.2]", "needs a mapping"),
    ("p_exposed: !sweep {values: []}", "at least one value"),
    ("p_exposed: !sweep {values: [0.1, 1e-1]}", "has a value twice"),
    ("p_exposed: !sweep {values: [0.1], name: time}", "another `name`"),
    ("p_exposed: !coupled-sweep {target_name: x, values: [0]}", "line 1: .*`target_name`"),
    ("model: !sweep {values: [SEIRD]}", "the name of one model"),
    ("scenarios:\n  a: {}\n  b: {p_exposd: 0}", "line 3: .*`p_exposed`.*scenario = b"),
    ("scenarios:\n  a: {seed: 1}", "line 2: `seed` holds for all scenarios"),
    ("scenarios: []", "needs a mapping"),
    ("interventions:\n- at: 1\n  set:\n    space: {periodic: no}", "line 4: .*cannot change"),
    ("interventions:\n- {at: 1, set: {seed: 1}}", "cannot change during a run"),
    ("interventions:\n- {at: 1, set: {p_exposd: 1}}", "line 2: .*Did you mean `p_exposed`"),
    ("interventions:\n- {set: {p_exposed: 1}}", "needs one of `at`"),
    ("interventions:\n- {at: 1, fro: 2, set: {p_exposed: 1}}", "Did you mean `for`"),
    ("interventions:\n- {when: {kind: infectd, above: 0}, set: {p_empty: 1}}", "`infected`"),
    ("interventions:\n- {when: {kind: infected}, set: {p_empty: 1}}", "`above` and `below`"),
    (
        "interventions:\n- {at: 1, set: {p_recovered: 0.9}}\n"
        "- {when: {kind: infected, above: 0.5}, set: {p_deceased: 0.9}}",
        "line 3: .*1.8.*`intervention 1` and `intervention 2`",
    ),
]


@pytest.mark.parametrize(("text", "message"), MISTAKES)
def test_a_mistake_is_explained_and_leaves_nothing(write, tmp_path, capsys, text, message):
    with pytest.raises(seird.ConfigError, match=f"cfg.yml.*{message}"):
        seird.run(write(text))
    assert status_of(["run", str(write(text)), "-o", str(tmp_path / "out")]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
    assert not (tmp_path / "out").exists()


def test_interventions_that_never_overlap_need_not_fit_together():
    first, second = {"p_recovered": 0.9}, {"p_deceased": 0.9}
    interventions = [{"at": 1, "for": 2, "set": first}, {"at": 3, "set": second}]
    run = seird.run({"num_steps": 4, "interventions": interventions})
    assert run["interventions"].values.T.tolist() == [[0, 1, 1, 0], [0, 0, 0, 1]]


@pytest.mark.parametrize("value", [True, np.True_, float("nan"), float("inf"), [0.1], object()])
def test_python_values_are_held_to_the_same_types(value):
    with pytest.raises(seird.ConfigError, match="p_exposed"):
        seird.build({"p_exposed": value})


def test_a_mapping_that_contains_itself_is_refused():
    config = {}
    config["space"] = config
    with pytest.raises(seird.ConfigError, match="contains itself"):
        seird.build(config)
