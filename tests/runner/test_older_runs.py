"""Run folders that earlier releases began. Of those of 1.0.0, one universe has a snapshot."""

import dataclasses
import shutil

import h5py
import numpy as np
import pytest

import seird
from seird.cli.entry import status_of
from seird.models import registry
from seird.models.cities import CitySIR
from tests.support import DATA

BEGUN = DATA / "format-1" / "interrupted"


def resumed(name, tmp_path):
    folder = shutil.copytree(BEGUN / name, tmp_path / name)
    return status_of(["resume", str(folder), "--no-plot"]), folder


@pytest.mark.parametrize("name", ["grid", "network", "cities"])
def test_it_ends_as_that_release_would_have_ended_it(tmp_path, capsys, name):
    status, folder = resumed(name, tmp_path)
    assert status == 0 and "keeps that release's `peak_prevalence`" in capsys.readouterr().err
    run = seird.load(folder)
    last, expected = run.universes[1], seird.load(BEGUN / f"{name}_ending.h5")
    assert set(last) == set(expected)
    for dataset in expected:
        assert last[dataset].equals(expected[dataset]), dataset
    assert list(last.attrs["outcome_definitions"]) == list(expected.attrs["outcome_definitions"])
    assert last.outcomes == expected.outcomes == run.outcomes
    assert len(run.summary()) == 2 and run["indicators"].sel(indicator="people").notnull().all()


def test_a_key_that_the_defaults_gain_does_not_stop_it(tmp_path, monkeypatch):
    class Later(CitySIR):
        class Parameters(CitySIR.Parameters):
            masks: bool = False

    model = dataclasses.replace(registry.find_model("CitySIR"), cls=Later)
    monkeypatch.setattr(registry, "_by_name", lambda name: model)
    status, folder = resumed("cities", tmp_path)
    assert status == 0 and seird.load(folder).universes[1].config["masks"] is False


def test_an_edit_still_stops_it(tmp_path):
    folder = shutil.copytree(BEGUN / "network", tmp_path / "run")
    with (folder / "inputs/contacts.csv").open("a") as file:
        file.write("0,15\n")
    assert status_of(["resume", str(folder), "--no-plot"]) == 2


@pytest.mark.parametrize("name", ["grid", "network", "cities"])
def test_its_files_give_the_indicators_and_the_data_of_a_run_today(name):
    old = seird.load(BEGUN / f"{name}_ending.h5")
    graph = {"G": BEGUN / "network/inputs/contacts.csv"} if name == "network" else {}
    new = seird.run(old.config | graph)
    with h5py.File(old.path) as file:
        for dataset in set(old) - {"outcomes"}:
            np.testing.assert_array_equal(new[dataset], file[old.model][dataset])
    known = old["indicators"]["indicator"].values
    assert {"people", "prevalence", "new_infections", "total_deaths"} <= set(known)
    np.testing.assert_array_equal(old["indicators"], new["indicators"].sel(indicator=known))


def test_old_indicators_do_not_know_what_was_new_before_the_first_time_written(tmp_path):
    path = shutil.copy(BEGUN / "cities_ending.h5", tmp_path)
    with h5py.File(path, "r+") as file:
        file["CitySIR/time"][:] += 5
    new = seird.load(path)["indicators"].sel(indicator="new_infections").values
    assert np.isnan(new[0]) and not np.isnan(new[1:]).any()


def test_a_run_of_format_2_is_finished_in_todays_format_and_loads_whole(tmp_path):
    whole = seird.load(DATA / "format-2/scenarios")
    folder = shutil.copytree(whole.path, tmp_path / "run")
    max(folder.glob("data/*/data.h5")).unlink()
    assert status_of(["resume", str(folder), "--no-plot"]) == 0
    run = seird.load(folder)
    assert run.universes[0].outcomes == run.universes[-1].outcomes == whole.outcomes
    assert run.compare(text=True).equals(whole.compare(text=True))
    assert run["indicators"].equals(whole["indicators"])


def test_a_fit_that_release_1_1_began_ends_as_one_of_today(tmp_path):
    folder = shutil.copytree(DATA / "format-2" / "fit-begun", tmp_path / "run")
    assert status_of(["resume", str(folder), "--no-plot", "-W", "1"]) == 0
    with pytest.warns(seird.Notice, match="too few"):
        anew = seird.fit(folder / "config.yml", effort=0.25, workers=1)
    assert seird.load(folder).posterior.equals(anew.posterior)
    assert seird.load(folder)["predicted"].equals(anew["predicted"])
