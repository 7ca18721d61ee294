"""What a page may order, what it is told, and what it is refused."""

import subprocess
import sys

import numpy as np
import pytest
import yaml

import seird
from seird.config.limits import MAX_INTERVENTIONS
from seird.models.protocol import Constant
from seird.viewer import pace
from seird.viewer.experiment import MAX_POINTS, History
from seird.viewer.session import Session
from tests.support import CROWD, notices_of, sweep
from tests.viewer.watching import CONFIGS, TOWN, Hand, decode, run_quietly


@pytest.fixture(scope="module")
def grid():
    return Hand(CONFIGS["grid"] | {"interventions": [{"at": 20, "scale": {"p_infected": 2}}]})


@pytest.mark.parametrize(
    ("do", "key", "value", "reason"),
    [
        ("turn", "p_exposed", 1.5, "p_exposed: must be at most 1, not `1.5`"),
        ("turn", "p_exposed", -1, "must be at least 0"),
        ("turn", "p_exposed", "0,5", "has a decimal comma: write `0.5`"),
        ("turn", "p_exposed", "", "needs a number"),
        ("turn", "p_exposed", "1/0", "needs a number"),
        ("turn", "p_exposed", "inf", "needs a finite number"),
        ("turn", "p_exposed", "5", "write `5%`"),
        ("turn", "p_exposed", True, "needs a number"),
        ("turn", "p_exposed", None, "needs a number"),
        ("turn", "p_exposed", float("nan"), "needs a finite number"),
        ("turn", "p_exposed", 10**400, "needs a number"),
        ("turn", "p_exposed", {"file": "a.csv"}, "needs a number, not a mapping"),
        ("turn", "p_recovered", 0.99, "add up to 1.01"),
        ("turn", "p_infected", 0.6, "from time 20"),  # Too much only once the factor is in force.
        ("turn", "p_transmit", -1, "cannot be negative"),
        ("turn", "move_away_from_infected", 1, "is a switch"),
        ("turn", "model", "other.py:Model", "not among the parameters"),
        ("turn", "cell_manager.grid.resolution", 8, "not among the parameters"),
        ("turn", "exposure_control.enabled", True, "not among the parameters"),
        ("turn", ["p_exposed"], 0, "not among the parameters"),
        ("expose", None, 0, "one case or more"),
        ("expose", None, 2.5, "whole number"),
        ("expose", None, 1e300, "less than 2^63"),
        ("expose", None, "5%", "whole number"),
        ("vaccinate", None, 101, "at most 100%"),
        ("vaccinate", None, "0,5", "decimal comma"),
        ("speed", None, 10**9, "no such order"),
        ("open", None, "a.yml", "no such order"),
    ],
)
def test_a_refusal_gives_its_reason_and_changes_nothing(grid, do, key, value, reason):
    before = grid.does("save")["config"]
    assert reason in grid.tries(do, value, key)["refusal"]
    assert grid.does("save")["config"] == before


def test_what_is_no_order_is_refused(grid):
    for order in None, [], "play", {}, {"do": ["play"]}:
        assert "no such order" in decode(grid.session.answer(order))["refusal"]


@pytest.mark.parametrize(("text", "value"), [("0.5%", 0.005), ("1/2", 0.5), (" 1e-3 ", 0.001)])
def test_typed_text_is_read_as_in_a_config(text, value):
    hand = Hand(CONFIGS["grid"])
    hand.turn("p_deceased", text)
    assert hand.state["values"]["p_deceased"] == value


def test_the_per_cent_sign_beside_vaccinate_may_be_typed_too():
    hand = Hand({"model": CROWD})
    for text in "10", "10%", "1/2":
        hand.does("vaccinate", text)
    hand.step()
    assert hand.state["figures"][0]["doses"] == pytest.approx(205)


def test_the_buttons_do_what_they_say():
    hand = Hand({"model": CROWD, "num_steps": 2 * MAX_INTERVENTIONS})
    hand.does("vaccinate", 10)
    hand.does("vaccinate", 15)
    hand.step(2)
    hand.does("expose", 7)
    hand.step()
    assert hand.state["population"] == pytest.approx([743, 0, 7, 250])
    assert hand.state["figures"][1] == {"contagious": 0, "total_infections": 0, "doses": 0}
    for _ in range(MAX_INTERVENTIONS - 2):
        hand.does("expose", 1)
        hand.step()
    assert f"at most {MAX_INTERVENTIONS} interventions" in hand.tries("expose", 1)["refusal"]


def test_sliders_come_from_the_schema_with_their_comments():
    knobs = Hand(CONFIGS["grid"]).knobs
    assert [name for name, knob in knobs.items() if knob["heading"] is None][:2] == [*knobs][:2]
    assert next(iter(knobs)) == "transmissibility"
    assert knobs["p_deceased"]["comment"] == "an infected agent dies. With p_recovered, 1 at most"
    assert knobs["p_empty"]["heading"] == "Births, and deaths from other causes"
    assert knobs["move_away_from_infected"]["form"] == "switch"
    assert not {"compression", "write_ca_data", "rules"} & knobs.keys()

    knobs = Hand(CONFIGS["network"] | {"alpha": [0.5, 1] * 100, "sigma": 2}).knobs
    spans = {name: (knob["form"], knob["high"]) for name, knob in knobs.items()}
    assert spans["h"] == ("number", 1) and spans["sigma"] == ("number", 6)
    assert knobs["theta_sym"]["comment"] == knobs["theta_S"]["comment"] == "Tests, by state"
    assert spans["alpha"] == spans["beta_Q"] == ("factor", 3)
    assert not [name for name in knobs if name.startswith(("G", "init", "delta"))]

    knobs = Hand(CONFIGS["cities"]).knobs
    assert knobs["detection_time"]["form"] == "whole" and "flows" not in knobs
    assert Hand(CONFIGS["compartments"]).knobs["settings.school"]["form"] == "factor"


def test_a_users_model_gets_sliders_from_its_fields():
    hand = Hand(CONFIGS["own grid"])
    assert [*hand.knobs] == ["p_spread", "from", "fails_at"]
    assert hand.knobs["p_spread"]["comment"] == "For each ill neighbour"
    assert (hand.knobs["from"]["low"], hand.knobs["from"]["high"]) == (-5, 5)
    hand.turn("from", -4)
    assert hand.state["values"]["from"] == -4


def test_declared_parameters_have_the_comments_of_their_own_config(write):
    config = """
        model: Compartments
        compartments: [S, I]
        parameters:
          beta: 0.3     # Rumours told
                        # in a day
        transitions: [{from: S, to: I, rate: beta, by: I}]
        """
    assert Hand(write(config)).knobs["parameters.beta"]["comment"] == "Rumours told in a day"


def test_a_slider_tells_when_it_is_not_the_last_word():
    lockdown = {"lockdown": {"at": 1, "for": 1, "set": {"p": 0.0}}}
    changes = {"interventions": lockdown, "checkpoints": {"t": [3], "p": [0.9]}}
    hand = Hand(CONFIGS["network"] | changes)
    hand.turn("p", 0.5)
    hand.turn("mu_H", 0.1)
    assert "has no effect" in hand.state["notes"]["mu_H"] and "p" not in hand.state["notes"]
    hand.step(2)
    assert "“lockdown”" in hand.state["notes"]["p"] and hand.state["inForce"] == ["lockdown"]
    assert hand.state["values"]["p"] == 0.5
    hand.step()
    assert hand.state["values"]["p"] == 0.9


def test_a_slider_tells_when_it_has_reached_its_limit():
    hand = Hand(CONFIGS["grid"] | {"transmissibility": 0.8})
    hand.turn("transmissibility", 2)
    assert "beyond 1" in hand.state["notes"]["transmissibility"]
    hand.turn("transmissibility", 0.5)
    assert not hand.state["notes"]


def test_a_town_has_a_slider_for_each_of_its_settings():
    knobs = Hand(TOWN).knobs
    assert {name for name in knobs if "settings" in name} == {
        f"settings.{name}" for name in ("home", "school", "community")
    }
    assert knobs["settings.school"]["heading"] is None and knobs["tracing.test"]["form"] == "switch"


def test_a_track_ends_where_higher_values_do_nothing():
    assert Hand(CONFIGS["grid"]).knobs["transmissibility"]["high"] == 1
    for config in CONFIGS["grid"] | {"p_random_immunity": 0.8}, {"model": "CitySIR"}:
        assert Hand(config).knobs["transmissibility"]["high"] == 3


@pytest.mark.filterwarnings("ignore::seird.Notice")
def test_it_gives_the_notices_of_the_saved_config():
    hand = Hand(CONFIGS["network"] | {"f": 0.5, "interventions": {"a": {"at": 1, "expose": 1}}})
    assert any("`f` has no effect" in notice for notice in hand.scene["notices"])
    hand.step(2)
    hand.turn("h", 0.3)
    hand.does("vaccinate", 10)
    notices = hand.does("review")["notices"]
    bare = [notice.removeprefix("With your changes, ") for notice in notices]
    saved = notices_of(hand.session.experiment.config)
    assert sorted(bare) == sorted(notice.replace("`varying.", "`") for notice in saved)
    assert any("`eta`" in notice for notice in notices) and notices != hand.scene["notices"]


def test_a_notice_in_a_scenario_goes_once_an_edit_answers_it(tmp_path):
    (tmp_path / "my.yml").write_text(
        "model: ExtSEIRS\nG: {n: 100}\nscenarios:\n  deadly: {f: 0.5, mu_H: 0.1}\n  as is: {}\n",
        encoding="utf-8",
    )
    hand = Hand(tmp_path / "my.yml")
    idle, shown = hand.scene["notices"][:-1], hand.scene["notices"][-1]
    assert idle and all("my.yml, line 4" in notice for notice in idle)
    assert hand.does("review")["notices"] == [*idle, shown]
    hand.turn("eta", 0.2)
    hand.turn("h", 0.3)
    assert hand.does("review")["notices"] == [shown]


def test_a_notice_about_a_slider_does_not_blame_the_file(write):
    hand = Hand(write(yaml.safe_dump(TOWN)))
    before = hand.scene["notices"]
    hand.turn("settings.school", 0.5)  # One factor from time 0 on is no mistake.
    assert hand.does("review")["notices"] == before
    hand.turn("mu_H", 0.5)
    hand.turn("testing.symptomatic", 0)
    notices = [each for each in hand.does("review")["notices"] if each not in before]
    assert notices and all(each.startswith("With your changes, ") for each in notices)
    assert not any("cfg.yml" in each or "varying" in each for each in notices)


def test_it_counts_the_people_who_are_there():
    people = run_quietly(CONFIGS["grid"])["indicators"].sel(time=0, indicator="people")
    assert Hand(CONFIGS["grid"]).state["people"] == people


def test_putting_back_leads_to_the_configs_own_value_of_that_time():
    hand = Hand(CONFIGS["network"] | {"checkpoints": {"t": [4], "p": [0.6]}})
    hand.turn("p", 0.3)
    hand.step(5)
    assert hand.state["values"]["p"] == hand.state["usual"]["p"] == 0.6
    hand.turn("p", 0.7)
    hand.step()
    hand.does("unturn")
    assert hand.state["values"]["p"] == 0.6
    hand.does("restart")
    assert hand.state["values"]["p"] == 0 and hand.state["edited"] == []


def test_a_refusal_does_not_blame_another_slider():
    flows = [{"from": "A", "to": "B", "rate": "(1 - fatal) / stay"}]
    parameters = {"stay": 5, "fatal": {"by_age": {0: 0.05}}}
    config = {"compartments": ["A", "B"], "parameters": parameters, "transitions": flows}
    hand = Hand({"model": "Compartments", "ages": {0: 50, 20: 50}} | config)
    hand.turn("parameters.stay", 4)
    assert hand.tries("turn", 50, "parameters.fatal")["refusal"].startswith("transitions[0].rate")


def test_a_field_says_which_constants_put_its_groups_on_a_map():
    class Islands(seird.Model):
        kinds = ("well", "ill")

        def population(self):
            return np.array([5, 1])

        def frame(self, name):
            return np.array([[3, 1], [2, 0]])

        def layout(self, num_steps):
            field = seird.Field(("island", "kind"), int, {"positions": "east north"})
            axes = {"east": [10, 30], "north": [7, 7]}
            constants = {name: Constant(("island",), np.array(at)) for name, at in axes.items()}
            return seird.Layout({"heads": field}, {"island": ["a", "b"]}, constants)

    picture = Hand({"model": Islands}).scene["picture"]
    assert (picture["painter"], picture["x"].tolist(), picture["routes"]) == ("map", [-1, 1], [])


@pytest.mark.parametrize("name", ["grid", "network", "cities", "compartments"])
def test_it_tells_if_fewer_cases_came_than_were_asked_for(name):
    hand = Hand(CONFIGS[name])
    hand.does("expose", 2)
    hand.step()
    assert not hand.state["shortfalls"]
    susceptible = hand.state["population"][int(name == "grid")]
    hand.does("expose", 10**5)
    hand.step()
    came = hand.state["shortfalls"]["expose"]["came"]
    assert susceptible - 2 <= came <= susceptible  # But the immune.


def test_a_restart_keeps_the_sliders_and_forgets_the_buttons():
    hand = Hand(CONFIGS["grid"])
    hand.step(3)
    hand.turn("p_exposed", 0.2)
    hand.does("expose", 5)
    hand.does("restart")
    hand.step(8)
    run = run_quietly(CONFIGS["grid"] | {"p_exposed": 0.2})
    np.testing.assert_array_equal(hand.state["picture"], run["kind"].sel(time=8).values.ravel())
    hand.does("unturn")
    hand.does("restart")
    assert hand.state["edited"] == []


@pytest.mark.parametrize(
    ("config", "painter", "size"),
    [
        ({"model": "ExtSEIRS", "G": {"n": 4500, "m": 2}}, "dots", 4500),
        ({"model": "ExtSEIRS", "G": {"n": 4500}, "node_groups": {"a": [1], "b": [2]}}, "bars", 28),
        ({"model": "Compartments"}, "dots", 1000),
        ({"model": "Compartments", "population": 30, "initial": {"I": 1}}, "dots", 30),
        ({"model": "Individuals", "G": {"generator": "lattice", "resolution": 20}}, "grid", 400),
        ({"model": "CitySIR", "C": 1}, "map", 4),
        ({"model": CROWD}, "bars", 8),
    ],
)
def test_the_picture_follows_from_the_layout(config, painter, size):
    hand = Hand(config)
    assert (hand.scene["picture"]["painter"], len(hand.state["picture"])) == (painter, size)


def test_contacts_are_drawn_near_each_other():
    place = Hand(CONFIGS["own graph"]).scene["picture"]
    points, edges = place["x"] + 1j * place["y"], place["edges"].reshape(-1, 2)
    distances = np.abs(points[:, None] - points)[np.triu_indices(len(points), 1)]
    assert np.abs(np.diff(points[edges])).mean() < 0.45 * distances.mean()
    assert distances.min() > 2 * place["radius"] and len(edges) == 198


def test_of_many_universes_it_shows_one_and_says_which():
    config = CONFIGS["grid"] | {"p_infected": sweep(0.3, 0.4), "num_seeds": 3}
    with pytest.warns(seird.Notice, match="first scenario, `slow`, and each sweep at its default"):
        scene = Session(config | {"scenarios": {"slow": {"p_exposed": 0.5}, "b": {}}}).scene
    usual = {knob["name"]: knob["usual"] for knob in scene["knobs"]}
    assert (usual["p_infected"], usual["p_exposed"]) == (0.3, 0.5)


def test_a_model_that_fails_can_be_saved_and_restarted(capsys):
    hand = Hand(CONFIGS["own grid"] | {"fails_at": 2})
    hand.step(3)
    assert (hand.state["time"], hand.state["failure"]) == (2, "ZeroDivisionError: no more")
    assert "spreading.py" in capsys.readouterr().err
    assert "has failed" in hand.tries("play")["refusal"] and hand.does("save")["config"]
    hand.does("restart")
    hand.step()
    assert (hand.state["time"], hand.state["failure"]) == (1, "")


def test_a_slow_page_skips_frames_and_a_missing_one_stops_the_run(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(pace, "monotonic", lambda: clock[0])
    hand = Hand({"model": CROWD, "num_steps": 150})
    hand.does("speed", 100)
    hand.does("play")
    times = []
    for seconds in 0.255, 0.25, 3600, 0.6:
        clock[0] += seconds
        times.append(hand.does("next")["state"]["time"])
    assert times[:2] == [26, 51] and times[2] in (101, 102) and times[3] == 150
    assert not hand.state["playing"]


def test_a_slider_acts_at_once_but_dragging_it_does_not_speed_the_run_up(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(pace, "monotonic", lambda: clock[0])
    hand = Hand({"model": CROWD})
    hand.does("speed", 1)
    hand.does("play")
    times = []
    for move in range(1, 16):
        clock[0] += 0.125
        hand.turn("beta", move)
        times.append(hand.state["time"])
    assert times[0] == 2 and times[-1] == 3


@pytest.mark.parametrize("steps", [0, 1, MAX_POINTS, MAX_POINTS + 1, 4 * MAX_POINTS + 3])
def test_the_curves_do_not_grow_beyond_a_size(steps):
    history = History(np.array([0]))
    for time in range(1, steps + 1):
        history.note(np.array([time]))
    np.testing.assert_array_equal(history.rows[:, 0], history.times)
    assert history.times[-1] == steps and min(steps, MAX_POINTS / 2) < len(history.times)
    assert len(history.times) <= MAX_POINTS + 1


def test_it_starts_without_the_plots_and_the_notebook():
    code = "import sys, seird.viewer.server as s; s.Session({'model': 'Compartments'}); "
    code += "sys.exit({'matplotlib', 'seird_plots', 'anywidget'} & set(sys.modules) or 0)"
    subprocess.run([sys.executable, "-c", code], check=True)
