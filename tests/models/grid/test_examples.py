"""Each example tells the story that its first line promises."""

import numpy as np

import seird
from seird.config.parser import read_config
from seird.config.shipped import example_files


def run(name, **options):
    return seird.run(example_files()[f"grid_{name}"], workers=1, **options)


def infected(result, first, last):
    return float(result["densities"].sel(kind="infected", time=slice(first, last)).mean())


def test_one_infection_reaches_thousands():
    counts = run("one_infection")["counts"].isel(time=-1)
    assert counts.sel(label="susceptible_to_exposed_controlled") == 1
    assert counts.sel(label="susceptible_to_exposed_random") == 0
    assert counts.sel(label="susceptible_to_exposed_contact") > 2000


def test_vaccination_brings_the_epidemic_down():
    result = run("vaccination")
    assert infected(result, 180, 200) < infected(result, 20, 40) / 5
    without = seird.run({"num_steps": 200, "write_ca_data": False}, workers=1)
    assert infected(result, 180, 200) < infected(without, 180, 200) / 5


def test_superspreaders_set_off_a_wave():
    result = run("superspreaders")
    assert infected(result, 80, 100) > 2 * infected(result, 40, 60)


def test_the_disease_passes_the_gates():
    result = run("compartments")
    reached = (result["exposed_time"] > 0).any("time").values
    assert reached.reshape(4, 24, 4, 24).any(axis=(1, 3)).sum() > 6
    assert (result["kind"].values[-1, 24] == 7).sum() == 96 - 4 * 3


def test_the_front_moves_up_from_the_source():
    kinds = run("edge_source")["kind"].values
    fronts = [np.nonzero(kinds[time] == 3)[0].max() for time in (10, 40, 80)]
    assert fronts[0] < 30
    assert fronts[0] < fronts[1] < fronts[2]


def test_both_measures_save_lives():
    deaths = run("scenarios", num_seeds=3).summary().groupby("scenario")["deaths"].mean()
    assert max(deaths["vaccinate"], deaths["lockdown"]) < 0.9 * deaths["baseline"]


def test_the_lockdown_is_ahead_at_first_and_the_vaccination_later():
    config = dict(read_config(example_files()["grid_scenarios"]), num_steps=730)
    counts = seird.run(config, workers=1, num_seeds=2)["counts"]
    deaths = counts.sel(label="infected_to_deceased").mean("seed")
    ratio = deaths.sel(scenario="lockdown") / deaths.sel(scenario="vaccinate")
    assert ratio.sel(time=200) < 0.9 < 1.1 < ratio.sel(time=730)
