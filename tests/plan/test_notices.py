"""Configs that would get a confident answer to another question than the one they ask."""

import math
import shutil

import pytest

import seird
from seird.cli.entry import status_of
from seird.config.emitter import to_yaml
from seird.config.shipped import default_files, example_files
from seird.plan.plan import Plan
from seird.plan.record import recorded_config
from seird.plan.request import read_request
from tests.inference.hub import write_hub
from tests.support import SMALL, TOY, notices_of, sweep

NETWORK = SMALL["ExtSEIRS"]
SHIPPED = default_files() | example_files()
CATCH = {"from": "S", "to": "I", "rate": 0.5, "by": "I"}


def declared(*transitions, **keys):
    return {
        "model": "Compartments",
        "compartments": ["S", "I", "D"],
        "transitions": transitions,
    } | keys


@pytest.mark.parametrize("name", SHIPPED)
def test_the_defaults_and_the_examples_give_none_nor_do_their_stored_configs(name, tmp_path):
    write_hub(tmp_path)
    plan = Plan(read_request(shutil.copy(SHIPPED[name], tmp_path)), math.inf)
    assert plan.notices == []
    stored = recorded_config(plan, {file: str(file) for file in plan.files})
    if "num_draws" in stored:
        stored["num_draws"] = 20
    (tmp_path / "config.yml").write_text(to_yaml(stored), encoding="utf-8")
    assert notices_of(tmp_path / "config.yml") == []


@pytest.mark.parametrize(
    "config",
    [
        {"p_immune": 0.9},
        {"p_immune": sweep(0.001, 0.9)},
        {"scenarios": {"as is": {}, "immune": {"p_immune": 0.9}}},
        {"interventions": [{"at": 3, "set": {"p_immune": 0.9}}]},
        {"interventions": {"more": {"at": 3, "scale": {"p_immune": 2}}}},
        {"varying": {"p_immune": {"points": {0: 1, 9: 2}}}},
        {"scenarios": {"a": {}, "b": {"interventions": [{"at": 3, "set": {"p_immune": 0.9}}]}}},
    ],
)
def test_an_inert_key_is_found_wherever_it_stands(config):
    (message,) = notices_of(config)
    assert "p_immune` has no effect while `p_susceptible` is 0" in message
    assert notices_of(config | {"p_susceptible": 0.01}) == []


def test_a_common_key_is_quiet_if_it_acts_in_one_scenario():
    assert not notices_of({"p_immune": 0.9, "scenarios": {"a": {}, "b": {"p_susceptible": 0.1}}})


def test_a_scenarios_key_is_judged_in_that_scenario():
    scenarios = {"a": {"p_immune": 0.9}, "b": {"p_immune": 0.9, "p_susceptible": 0.1}}
    (message,) = notices_of({"scenarios": scenarios})
    assert message.startswith("in the scenario `a`, `p_immune`")


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ({"immunity_control": {"num_additional_immunities": 400}}, "`enabled: true`"),
        (NETWORK | {"theta_sym": 1}, "`G_Q`, `beta_Q` or `beta_Q_local`"),
        (NETWORK | {"theta_sym": 1, "beta_local": 0.1}, "beta_Q_local"),
        (NETWORK | {"theta_sym": 1, "phi_S": 0.1, "psi_S": 0.1, "xi": 0.1}, "as in seirsplus"),
        ({"model": "ExtSEIRS", "G": {"n": 99}, "initR": 30}, "nobody starts infected"),
        ({"model": "CitySIR", "scenarios": {"a": {}, "b": {"beta_und": 0.01}}}, "poisson"),
        ({"model": "CitySIR", "Ns": 500}, "8 cities"),
        ({"interventions": [{"at": 365, "expose": 1}]}, "the run ends at 365"),
        ({"interventions": [{"at": 4, "expose": 0}]}, "exposes nobody"),
        ({"interventions": [{"at": 4, "vaccinate": {"per_step": 0}}]}, "`efficacy` is 0"),
        ({"interventions": [{"at": 4, "set": {"p_infected": 0.2}}]}, "leaves the value as it is"),
        ({"interventions": [{"at": 4, "scale": {"p_empty": 2}}]}, "leaves the value as it is"),
        ({"interventions": [{"when": {"kind": "infected", "below": 0}, "expose": 1}]}, "never"),
        ({"varying": {"p_infected": {"points": {400: 1, 500: 2}}}}, "stays at 1"),
        ({"varying": {"p_infected": {"points": {60: 0.5, 90: 1}}}}, "0.5, holds from the start"),
        ({"varying": {"p_exposed": {"points": {0: 100, 9: 60}}}}, "write `100%`"),
        (NETWORK | {"R0": 2, "beta": 0.9}, "`beta` has no effect, as `R0` makes up for it"),
        (
            NETWORK | {"beta": sweep(0.2, 0.4), "scenarios": {"a": {}, "b": {"R0": 2}}},
            "in the scenario `b`, the sweep over `beta` has no effect",
        ),
        (declared({"from": "S", "to": "I", "rate": 0.5}), "no transition is an infection"),
        (declared(CATCH, {"from": "S", "to": "D", "rate": 0.1}, dead="D"), "leave out `to`"),
        (declared(CATCH | {"from": ["S", "D"]}, initial={"I": 1, "D": 9}), "R0 is for everybody"),
        ({"p_infected": 0.3, "scenarios": {"a": {"p_infected": 0.4}}}, "every scenario sets"),
    ],
)
def test_a_notice_says_what_to_do(config, words):
    assert any(words in message for message in notices_of(config))


def test_a_notice_names_its_line(write):
    (message,) = notices_of(write("num_steps: 9\n\np_immune: 0.9"))
    assert "cfg.yml, line 3: `p_immune`" in message


def test_a_value_that_a_scenario_overrides_is_never_shown_as_run(tmp_path, capsys):
    config = {"model": TOY, "rate": sweep(1, 2), "scenarios": {"as is": {}, "masks": {"rate": 0}}}
    with pytest.warns(seird.Notice, match="`masks` runs at `rate` = 0, whatever the sweep"):
        run = seird.run(config, tmp_path, num_seeds=1)
    assert run.overrides == {"masks": {"rate": 0}}
    assert set(run.compare()["scenario"]) == {"as is", "masks (rate = 0)"}
    for table in run.summary(), run.table("counts"):
        assert set(table.query("scenario == 'masks'")["rate"]) == {0}
        assert set(table.query("scenario == 'as is'")["rate"]) == {1, 2}
    status_of(["compare", str(tmp_path)])
    assert "whatever the sweep" in capsys.readouterr().out


def test_a_sweep_that_a_measure_overrides_from_the_start():
    config = {"model": TOY, "rate": sweep(1, 2), "interventions": [{"at": 0, "set": {"rate": 7}}]}
    assert any("every simulation runs at `rate` = 7" in message for message in notices_of(config))


@pytest.mark.parametrize(
    ("config", "key"),
    [
        ({"title": sweep("a", "b")}, "title"),
        ({"scenarios": {"a": {}, "b": {"title": sweep("a", "b")}}}, "title"),
        ({"compression": sweep(1, 2)}, "compression"),
    ],
)
def test_a_sweep_that_no_result_depends_on(config, key):
    (message,) = notices_of(config)
    assert f"only repeats one run, as `{key}` changes no result" in message


def test_a_title_may_follow_a_sweep():
    title = {"!coupled-sweep": {"target_name": "p_exposed", "values": ["few", "many"]}}
    assert not notices_of({"p_exposed": sweep(0.01, 0.1), "title": title})


WITHOUT_CHANCE = {"model": "Compartments", "stochastic": False}


@pytest.mark.parametrize(("key", "value"), [("num_seeds", 3), ("seed", sweep(1, 2))])
def test_seeds_without_chance(key, value):
    (message,) = notices_of(WITHOUT_CHANCE | {key: value})
    assert f"`{key}` only repeats one run while `stochastic` is false" in message


@pytest.mark.parametrize(
    "config",
    [
        {"num_seeds": 1},
        {"scenarios": {"a": {}, "b": {"R0": 2}}},
        {"num_seeds": 3, "scenarios": {"a": {}, "b": {"stochastic": True}}},
        {"num_seeds": 3, "interventions": [{"at": 1, "expose": {"per_step": 2}}]},
        {"num_seeds": 3, "data": {"ill": {"values": {1: 3, 2: 2}, "matches": {"kind": "I"}}}},
    ],
)
def test_seeds_that_act_or_were_not_asked_for(config):
    assert not notices_of(WITHOUT_CHANCE | config)
