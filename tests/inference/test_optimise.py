"""`seird optimise`, from a config to its decision."""

import numpy as np
import pytest

import seird
from seird.cli.entry import status_of
from seird.config.emitter import to_yaml
from seird.config.tree import from_python
from tests.clusters import dask_cluster
from tests.models.compartments.building import sir
from tests.support import SMALL, assert_same_data, command, start, sweep, terminate, wait_for

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")

CITY = sir(0.4, 0.2, model="Compartments", population=1e5, num_steps=250, initial={"I": 20})
EXACT = CITY | {"stochastic": False, "goal": {"minimise": "total_infections"}}
VILLAGE = CITY | {"population": 500, "num_steps": 80, "initial": {"I": 5}, "goal": EXACT["goal"]}


def choose(*arguments, **keys):
    return {"!choose": keys or list(arguments)}


def braking(at, days=20, factor=0.5):
    scale = {"transmissibility": factor}
    return {"interventions": {"brake": {"at": at, "for": days, "scale": scale}}}


def optimised(config, out=None, **options):
    return seird.optimise(config, out, workers=1, **options)


def test_it_finds_what_a_sweep_finds_and_best_yml_repeats_it(tmp_path):
    dated = EXACT | {"start_date": "2026-10-01"}
    run = optimised(dated | braking(choose("2026-10-21", "2026-11-30")), tmp_path / "out")
    del dated["goal"]
    swept = seird.run(dated | braking(sweep(*range(20, 61))), workers=1).summary()
    infections = swept.set_index("at")["total_infections"]
    assert run.best == {"at": str(np.datetime64("2026-10-01") + infections.idxmin())}
    without = seird.run(dated).summary()["total_infections"][0]
    assert run.decision().gain[0] == pytest.approx(without - infections.min())
    (profile,) = run.decision().profiles
    loss = infections[profile.values] - infections.min()
    allowed = min(0.05 * (without - infections.min()), 0.02 * infections.min())
    assert profile.as_good == np.flatnonzero(loss <= allowed).tolist() and profile.matters
    again = seird.run(tmp_path / "out" / "best.yml", num_seeds=2, workers=1)
    np.testing.assert_array_equal(again["outcomes"], run["outcomes"])
    assert run.dims["scenario"] == ["without", "best"] and not run.decision().doubts


@pytest.mark.verify
def test_whole_numbers_options_and_a_budget_against_brute_force():
    """Brute force is a sweep. The options are paces of doses, which take from the same budget."""
    cost = [{"intervention": "brake", "each": 1000}, {"indicator": "doses"}]
    config = CITY | {"stochastic": False, "outcomes": {"cost": cost}, "num_steps": 150}
    config |= {"compartments": ["S", "I", "R", "V"], "immune": "V"}

    def measures(at, days, pace):
        doses = {"at": 0, "for": 4, "vaccinate": {"per_step": pace}}
        return {"interventions": braking(at, days)["interventions"] | {"doses": doses}}

    swept = measures(sweep(*range(30, 66)), sweep(*range(1, 21)), sweep(500, 1500, 2500))
    table = seird.run(config | swept, workers=1).summary()
    config |= measures(choose(30, 65), choose(1, 20), choose(options=[500, 1500, 2500]))
    for budget in (8000, 14000, 20000):
        goal = {"minimise": "total_infections", "keep": {"cost": {"below": budget}}}
        run = optimised(config | {"goal": goal})
        found, within = run.summary().iloc[-1], table[table["cost"] <= budget + 1e-6]
        assert found["cost"] <= budget + 1e-6 and run.decision().simulations < len(table) / 3
        assert found["total_infections"] <= 1.005 * within["total_infections"].min()


def test_an_edge_and_bounds_that_nothing_keeps_are_called_out():
    run = optimised(EXACT | braking(35, choose(5, 12)))
    assert run.best == {"for": 12}
    assert run.decision().doubts == [
        "The best `for` is the upper edge of its range, so a wider one may hold a better value."
    ]
    goal = {"maximize": "peak_time", "keep": {"peak_prevalence": {"below": "1%"}}}
    with pytest.warns(seird.Notice, match="No choices were found that meet `keep`"):
        optimised(EXACT | braking(35, choose(5, 12)) | {"goal": goal})


def test_a_choice_outside_the_interventions_is_set_against_its_first_value():
    config = EXACT | {"transmissibility": choose(options=[1, 0.8, 0.9])}
    run = optimised(config)
    assert run.best == {"transmissibility": 0.8}
    assert [each.config["transmissibility"] for each in run.universes[::2]] == [1, 0.8]
    assert "has `transmissibility` at 1" in run.decision().notes[0]


def test_options_may_be_whole_interventions_with_files(write, tmp_path):
    for name, doses in (("few", 10), ("many", 9000)):
        write(f"time,doses\n1,{doses}\n2,{doses}\n", f"{name}.csv")
    config = EXACT | {"compartments": ["S", "I", "R", "V"], "immune": "V"}
    tables = [{"file": f"{name}.csv", "column": "doses"} for name in ("few", "many")]
    options = [None, *({"at": 0, "vaccinate": {"per_step": table}} for table in tables)]
    config["interventions"] = {"doses": choose(options=options)}
    run = optimised(write(to_yaml(from_python(config))), tmp_path / "out")
    assert run.best["doses"]["vaccinate"]["per_step"]["file"] == "many.csv"
    (tmp_path / "many.csv").unlink()
    (tmp_path / "out" / "decision.json").unlink()
    assert status_of(["resume", str(tmp_path / "out"), "-W", "1", "--no-plot", "-q"]) == 0
    assert seird.run(tmp_path / "out" / "best.yml", num_seeds=1).summary().shape[0] == 2


def test_with_priors_the_mean_is_over_draws():
    config = EXACT | braking(choose(10, 70)) | {"R0": {"!prior": [1.6, 2.4]}, "num_draws": 20}
    run = optimised(config)
    assert run.priors == ["R0"] and run.dims["draw"] == list(range(20))
    evenly = CITY | {"stochastic": False, "R0": sweep(*np.linspace(1.64, 2.36, 10).tolist())}
    starts = sweep(*{30, 33, 37, 41, 45, run.best["at"]})
    means = seird.run(evenly | braking(starts), workers=1).summary().groupby("at").mean()
    assert means["total_infections"][run.best["at"]] < 1.003 * means["total_infections"].min()


def test_with_data_it_is_over_the_posterior():
    truth = {key: value for key, value in EXACT.items() if key != "goal"} | {"R0": 2}
    cases = seird.run(truth)["indicators"].sel(indicator="new_infections")[1:21].round()
    series = {"matches": {"indicator": "new_infections"}, "noise": "poisson", "cumulative": False}
    series["values"] = dict(enumerate(cases.values.tolist(), 1))
    config = EXACT | braking(choose(20, 90)) | {"num_draws": 20}
    run = optimised(config | {"R0": {"!prior": [1.1, 6]}, "data": {"cases": series}})
    assert run.posterior["R0"].median() == pytest.approx(2, abs=0.02)
    assert run.summary()["R0"].between(1.9, 2.1).all() and run.verdict()["status"] == "sound"
    assert abs(run.best["at"] - optimised(config | {"R0": 2}).best["at"]) <= 1


def gains_where_no_choice_matters(seeds):
    """The measure changes no rate of infection or recovery, but it does reshuffle chance."""
    config = VILLAGE | {"compartments": ["S", "I", "R", "W"], "parameters": {"wane": 0.2}}
    config["transitions"] = [*CITY["transitions"], {"from": "R", "to": "W", "rate": "wane"}]
    entry = {"at": 0, "set": {"parameters": {"wane": choose(options=[0.3, 0.5, 0.7, 0.9, 1.1])}}}
    config |= {"interventions": {"idle": entry}, "num_seeds": 20, "num_steps": 40}
    runs = (optimised(config | {"seed": 100 * seed}, effort=0.02) for seed in seeds)
    return np.array([run.decision().gain for run in runs])


@pytest.mark.verify
def test_where_no_choice_matters_it_claims_no_gain():
    gains = gains_where_no_choice_matters(range(60))
    assert np.mean(gains[:, 1] > 0) <= 0.1
    assert abs(gains[:, 0].mean()) < 2.5 * gains[:, 0].std() / len(gains) ** 0.5


def test_the_final_seeds_are_new_to_the_search(monkeypatch):
    from seird.inference.journal import Journal

    seen, simulate = set(), Journal.run
    monkeypatch.setattr(
        Journal,
        "run",
        lambda self, v, seeds, *rest: seen.update(seeds) or simulate(self, v, seeds, *rest),
    )
    config = SMALL["CitySIR"] | braking(choose(options=[0, 9]), 5) | {"goal": EXACT["goal"]}
    run = optimised(config | {"num_seeds": 5}, effort=0.02)
    assert len(seen) > 16 and run.dims["seed"] == [42, 43, 44, 45, 46]
    assert seen.isdisjoint(run.dims["seed"]) and "5 seeds new to it" in run.decision().notes[1]


def test_it_is_the_same_on_any_workers_and_after_a_kill(write, tmp_path, tmp_path_factory):
    config = VILLAGE | braking(choose(0, 9), 15) | {"num_seeds": 4, "num_steps": 30}
    config, folders = write(to_yaml(from_python(config))), [tmp_path / name for name in "abc"]
    optimised(config, folders[0], effort=0.05)

    process = start("optimize", config, "--effort", 0.05, "-W", 2, "-o", folders[1], "--no-plot")
    wait_for(lambda: len(list(folders[1].glob("simulations/*.npy"))) >= 1)
    assert "Searching the choices of Compartments" in terminate(process)
    assert not (folders[1] / "decision.json").exists()
    assert "about as good" in command("resume", folders[1], "-W", 1, "--no-plot").stdout

    with dask_cluster(tmp_path_factory) as (_, client, add_worker):
        add_worker("--no-nanny", "--nthreads", "1")
        client.wait_for_workers(1, timeout=120)
        seird.optimise(config, folders[2], effort=0.05, scheduler=client)

    for folder in folders[1:]:
        assert_same_data(folders[0], folder)
        one, other = (each / "decision.json" for each in (folder, folders[0]))
        assert one.read_bytes() == other.read_bytes()


GOAL = "goal: {minimise: total_infections}"
BRAKE = "interventions: {b: {at: !choose [0, 9], scale: {transmissibility: 0.5}}}"


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([BRAKE, "goal: {minimise: infections}"], "line 3: goal.minimise: .*`total_infections`"),
        ([BRAKE, "goal: {minimize: peak_time, keep: {cost: {below: 1}}}"], "line 3: .*`cost`"),
        ([BRAKE, "goal: {minimise: peak_time, keep: {peak_time: {in: 9%}}}"], "needs one of"),
        ([BRAKE, "goal: peak_time"], "line 3: goal: needs a mapping"),
        ([BRAKE], "there is no goal"),
        ([GOAL], "nothing is left to choose"),
        ([BRAKE, GOAL, "scenarios: {a: {}}"], "line 4: .*makes its own scenarios"),
        ([BRAKE, GOAL, "R0: !sweep {values: [1, 2]}"], "line 4: .*`R0` is swept"),
        ([BRAKE.replace("0, 9", "900, 990"), GOAL], "line 2: the choice `at` cannot act: .*starts"),
        ([BRAKE.replace("0.5", "1"), GOAL], "line 2: the choice `at` cannot act"),
        ([BRAKE.replace("0, 9", "1, 2, 3"), GOAL], r"line 2: !choose: needs \[low, high\]"),
        ([BRAKE.replace("[0, 9]", "{options: [1, soon]}"), GOAL], "line 2: .*`soon`"),
        ([BRAKE.replace("[0, 9]", "{options: [1, 1]}"), GOAL], "has an option twice"),
        (["parameters: {beta: !choose [1, 2]}", "R0: 2", GOAL], "`R0` makes up for each value"),
        (["outcomes: {c: {kind: I, each: !choose [1, 2]}}", GOAL], "line 2: .*cannot act"),
        (["num_steps: !choose [5, 9]", GOAL], "`num_steps` cannot be chosen"),
    ],
)
def test_bad_input_is_refused_before_any_run(write, tmp_path, lines, message):
    with pytest.raises(seird.ConfigError, match=message):
        optimised(write("\n".join(["model: Compartments", *lines])), tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("work", [seird.run, seird.fit, seird.sensitivity, seird.build])
def test_other_commands_name_this_one(write, work):
    with pytest.raises(seird.ConfigError, match=r"line 2: .*`seird optimise`"):
        work(write(f"model: Compartments\n{BRAKE}"))


def test_a_goal_that_nothing_reads_gets_a_notice():
    with pytest.warns(seird.Notice, match="`goal` has no effect here"):
        seird.build(EXACT)


def test_a_range_may_start_at_nothing():
    campaign = {"at": 1, "vaccinate": {"per_step": 500, "stock": choose(0, 2000)}}
    config = EXACT | braking(30, days=choose(0, 9)) | {"immune": "R"}
    config["interventions"]["campaign"] = campaign
    with pytest.warns(seird.Notice, match="`for` takes 1 or more, so 0 is not tried"):
        assert optimised(config, effort=0.3).best["stock"] > 1500
