"""What the frame gives the model, and what its output holds."""

import numpy as np
import pandas as pd
import pytest

import seird
from seird.cli.entry import status_of
from seird.runner.universe import Universe
from tests.models.compartments.building import arrow, sir
from tests.models.individuals.building import EVERYTHING, build, r0, settings_of
from tests.models.network.countries import town
from tests.runner.test_resume import interrupt  # noqa: F401
from tests.support import ROOT, assert_same_data

STILL = sir(0, 0, model="Individuals", num_steps=1)


@pytest.fixture(scope="module")
def run():
    return seird.run(EVERYTHING | {"store_Xseries": True})


def test_the_datasets_agree_with_each_other(run):
    people, total = run["population"], run["indicators"].sel(indicator="total_infections")
    assert people.dims == ("time", "age", "variant", "vaccine", "kind")
    heads = [np.bincount(row, minlength=4) for row in run["kind"].values]
    np.testing.assert_array_equal(people.sum(["age", "variant", "vaccine"]), heads)
    np.testing.assert_array_equal(people.sum(["variant", "vaccine"]), run["group_population"])
    for dim in ("age", "variant", "setting"):
        np.testing.assert_array_equal(run[f"infections_by_{dim}"].sum(dim), total)
    isolated = run["indicators"].sel(indicator="isolated")
    assert run.summary()["isolation_days"].item() == isolated[:-1].sum() > 100


def test_each_infection_passes_on_the_variant_of_its_infector(run):
    last, table = {}, run.table("infections")
    for row in table.itertuples():
        assert row.variant == ("new" if pd.isna(row.infector) else last.get(row.infector, "old"))
        last[row.node] = row.variant
    assert table["node"].duplicated().any() and (table["setting"] == "outside").sum() == 5


def test_a_saved_universe_goes_on_bit_for_bit():
    settings = settings_of(EVERYTHING)
    whole, resumed = Universe(settings, 3, 1), Universe(settings, 3, 1)
    whole.advance(14)
    resumed.restore(whole.save())
    for universe in (whole, resumed):
        universe.advance(16)
    np.testing.assert_equal(resumed.save(), whole.save())


def test_a_broken_run_ends_as_a_whole_one(tmp_path, request):
    config = EVERYTHING | {"num_steps": 20}
    seird.run(config, tmp_path / "whole")
    request.getfixturevalue("interrupt")
    with pytest.raises(seird.RunError):
        seird.run(config, tmp_path / "broken")
    assert 0 in (status_of(["resume", str(tmp_path / "broken"), "--no-plot"]) for _ in range(10))
    assert_same_data(tmp_path / "whole", tmp_path / "broken")


@pytest.mark.verify
def test_workers_give_the_same_files(tmp_path):
    for workers in (1, 2):
        seird.run(EVERYTHING, num_seeds=2, workers=workers, out=tmp_path / str(workers))
    assert_same_data(tmp_path / "1", tmp_path / "2")


def test_scenarios_stay_paired():
    """Doses that protect nobody, and a record of the infectors, change nobody's fate."""
    config = EVERYTHING | {"parameters": {"beta": 0.07}, "tracing": {}, "store_Xseries": True}
    arrival = {"arrival": EVERYTHING["interventions"]["arrival"]}
    doses = {"doses": EVERYTHING["interventions"]["doses"]}
    one = build(**config | {"interventions": arrival})
    other = build(**config | {"interventions": arrival | doses, "store_infections": False})
    for universe in (one, other):
        universe.advance(30)
    np.testing.assert_array_equal(one.frame("kind"), other.frame("kind"))
    assert one.frame("kind").any() and other.frame("population")[:, :, 1].sum() > 100


def test_a_change_of_rates_reaches_everybody():
    by_age = {"by_age": {0: 0, 37: 50}}
    config = sir(
        0, "gamma", G=town(300), initial={"I": "100%"}, parameters={"gamma": 0}, age_bands=[0, 37]
    )
    universe = build(**config, interventions=[{"at": 2, "set": {"parameters": {"gamma": by_age}}}])
    universe.advance(3)
    young, old = universe.frame("population")
    assert young[1] == young.sum() and old[2] == old.sum() > 0


def test_no_rate_outlasts_a_far_larger_one():
    """Node 1 meets a brief, vast source in two settings, beside a lasting, faint one."""
    ways = [arrow("S", "R", 1, {"I": 1e-6, "J": 1e11}), arrow("J", "R", 1000)]
    star = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    config = {"compartments": [*"SIJR"], "transitions": ways, "initial": {"I": [0], "J": [2]}}
    universe = build(**config, G={"layers": {"a": star, "b": star}})
    engine = universe.model._engine
    engine.move(np.array([2]), np.array([3]), np.array([-1]))
    assert engine.system.nodes["infection"]["rate"][1] == pytest.approx(2e-6)


def test_r0_is_set_and_the_first_cases_infect_as_many():
    config = {
        "G": {"n": 60_000, "mean_degree": 12},
        "R0": 1.5,
        "initial": {"E": 500},
        "num_steps": 14,
    }
    assert r0(**config) == pytest.approx(1.5, rel=1e-5)
    rt = seird.run(config | {"model": "Individuals"})["indicators"].sel(indicator="Rt")
    assert rt[8:].mean() == pytest.approx(1.5, rel=0.1)


def test_a_config_of_the_compartments_takes_only_a_graph():
    people = {key: town()[key] for key in ("ages", "contacts")} | {"population": 3000}
    config = sir(0.001, 1, **people, initial={"I": 5})
    added = r0(**config, G={"generator": "town", "max_contacts": 50})
    assert added == pytest.approx(r0(**config, model="Compartments"), rel=0.25)
    census = settings_of(config).census
    assert (census.size, census.place) == (3000, "in a town")


def test_people_start_by_name_age_group_and_share():
    initial = {"I": [0, 1], "R": {"by_age": {20: "50%", 65: 10}}}
    initial["dosed"] = {"by_group": {"school 2": "100%", "pair": 1, "default": 0}}
    config = {
        "G": town(2000, school_size=100),
        "traits": {"vaccine": ["none", "dosed"]},
        "initial": initial,
    }
    run = seird.run(STILL | config | {"age_bands": [0, 20, 65], "node_groups": {"pair": [1, 2]}})
    groups = run["group_population"].sel(time=0)
    assert groups["group"].values.tolist() == ["0-19", "20-64", "65+", "pair", "school 2"]
    assert groups.sel(kind="R")[:3].values.tolist() == [0, round(groups[1].sum().item() / 2), 10]
    assert groups.sel(kind="I", group="pair") == 1
    assert run["population"].sel(time=0, vaccine="dosed").sum() == groups[4].sum() + 1


def test_a_column_of_the_people_gives_a_trait_and_no_contacts(input_file):
    table = "node,home,vaccine\nann,1,none\nbo,1,dosed\ncy,1,none\ndi,2,none\n"
    config = sir({"by_vaccine": {"none": 1e6, "dosed": 0}}, 0, initial={"I": ["ann"]}, num_steps=1)
    config |= {
        "G": {"people": input_file("people.csv", table)},
        "traits": {"vaccine": ["none", "dosed"]},
    }
    run = seird.run(config | {"model": "Individuals", "store_Xseries": True})
    assert run["kind"][-1].to_series().to_dict() == {"ann": 1, "bo": 0, "cy": 1, "di": 0}


def test_an_all_or_nothing_vaccine_serves_a_school():
    campaign = {"at": 0, "vaccinate": {"per_step": 1000, "among": "school 1"}}
    config = {
        "G": town(2000, school_size=100),
        "immune": "R",
        "initial": {},
        "interventions": [campaign],
    }
    universe = build(**STILL | config)
    universe.advance(1)
    school = universe.model.population_by_stratum()[universe.settings.census.groups["school 1"]]
    assert school[:, 2].sum() == school.sum() == universe.model.population()[2] > 80


def test_events_by_stratum_add_up_to_the_counts():
    universe = build(**EVERYTHING)
    universe.advance(20)
    assert universe.model.counts[-4:].all()
    np.testing.assert_array_equal(
        universe.model.counts_by_stratum().sum(axis=0), universe.model.counts
    )


@pytest.mark.filterwarnings("ignore::seird.Notice")
@pytest.mark.parametrize(
    ("config", "infections"),
    [
        ({"transitions": [arrow("S", "I", 100), arrow("I", "R", 1)]}, 0),
        ({"transitions": [arrow("S", "I", 100, "I")]}, 19),
        ({"transitions": [arrow("S", "I", 100), arrow("S", "R", 0, "I")]}, 19),
        (sir(100, 1, G={"n": 20, "mean_degree": 0}), 0),
    ],
)
def test_it_runs_without_infections_progressions_or_edges(config, infections):
    run = seird.run(STILL | {"G": {"n": 20}} | config)
    assert run.summary().get("total_infections", np.zeros(1)).item() == infections


def test_a_lattice_is_written_as_a_grid():
    lattice = {"generator": "lattice", "resolution": 5, "extent": [2, 1], "periodic": False}
    ways = [arrow("S", "R", 1e6, "I"), arrow("R", "I", 0)]
    run = seird.run(STILL | {"G": lattice, "transitions": ways, "initial": {"I": [10]}})
    assert run["kind"].dims == ("time", "y", "x") and run["kind"].shape == (2, 5, 10)
    assert run["kind"][1, :4, :3].values.tolist() == [[2, 2, 0], [1, 2, 0], [2, 2, 0], [0, 0, 0]]


@pytest.mark.verify
def test_the_example_of_measles_says_what_happens():
    run = seird.run(ROOT / "cfg/examples/individuals_measles.yml")
    assert not run.notices
    cases, some, everybody = run.summary().groupby("scenario", sort=False).mean().itertuples()
    assert some.total_infections < min(1.1 * everybody.total_infections, cases.total_infections / 5)
    assert some.isolation_days < everybody.isolation_days / 3


@pytest.mark.verify
def test_in_the_example_of_a_variant_a_booster_lowers_the_second_wave():
    run = seird.run(ROOT / "cfg/examples/individuals_variant.yml")
    assert not run.notices
    second = run["infections_by_variant"].sel(variant="second").isel(time=-1).mean("seed")
    assert 0 < second.sel(scenario="with a booster") < 0.85 * second.sel(scenario="two doses")


@pytest.mark.verify
def test_a_fit_finds_r0():
    config = {"model": "Individuals", "G": {"n": 500}, "num_steps": 25}
    cases = seird.run(config | {"R0": 2.5, "seed": 7})["indicators"].sel(indicator="new_infections")
    series = {"values": cases[1:].to_series(), "matches": {"indicator": "new_infections"}}
    config |= {"R0": {"!prior": [1, 6]}, "data": {"cases": series | {"noise": "poisson"}}}
    low, high = np.quantile(seird.fit(config, workers=1).posterior["R0"], [0.025, 0.975])
    assert 1.5 < low < 2.5 < high < 4
