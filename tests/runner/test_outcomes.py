"""Each outcome and indicator, held to what a model's other data say."""

import numpy as np
import pytest

import seird
from seird.cli.entry import status_of
from seird.models import outcomes as records
from seird.models.registry import find_model
from seird_plots import report
from tests.support import SMALL, TOY

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")


def series(run, name):
    return run["indicators"].sel(indicator=name).values


def assert_figures(run, living, contagious, infections, deaths):
    prevalence = contagious / living
    expected = {
        "people": living,
        "contagious": contagious,
        "prevalence": prevalence,
        "total_infections": infections,
        "total_deaths": deaths,
        "new_infections": np.diff(infections, prepend=0),
        "new_deaths": np.diff(deaths, prepend=0),
    }
    for name, values in expected.items():
        np.testing.assert_array_equal(series(run, name), values, name)
    outcomes = run.summary().iloc[0]
    assert outcomes["peak_prevalence"] == prevalence.max()
    assert outcomes["peak_time"] == prevalence.argmax()
    assert outcomes["total_infections"] == infections[-1] > 0
    assert outcomes["deaths"] == deaths[-1] > 0


def test_the_grids_figures_follow_from_its_cells():
    control = {"enabled": True, "num_additional_exposures": 3, "at_times": [2]}
    still = {"p_move_randomly": 0, "p_lose_immunity": 0, "p_deceased": 0.2}
    run = seird.run(SMALL["SEIRD"] | still | {"exposure_control": control})
    names = list(run["kind"].attrs["kinds"])
    count = {kind: (run["kind"].values == names.index(kind)).sum((1, 2)) for kind in names}
    contagious = count["exposed"] + count["infected"]
    living = count["susceptible"] + contagious + count["recovered"]
    ways = run["counts"].sel(label=[f"susceptible_to_exposed_{x}" for x in ("contact", "random")])
    assert count["exposed"].any() and ways[-1].all()
    infections = count["susceptible"][0] - count["susceptible"]
    assert_figures(run, living, contagious, infections, living[0] - living)


def test_the_networks_figures_follow_from_its_nodes():
    isolation = {"initQ_S": 100, "theta_sym": 0.3, "theta_E": 0.2, "q": 1, "p": 0.3}
    hospital = {"h": 0.5, "eta": 1, "eta_Q": 1, "f": 0.5, "mu_H": 0.5, "a": 0.3}
    run = seird.run(SMALL["ExtSEIRS"] | isolation | hospital | {"store_Xseries": True})
    names = run["population"]["kind"].values.tolist()

    def count(*kinds):
        return np.isin(run["kind"].values, [names.index(kind) for kind in kinds]).sum(1)

    assert run["counts"].sel(label=["Q_S_to_Q_E", "Q_sym_to_H", "I_sym_to_H"])[-1].all()
    contagious = count("I_pre", "I_sym", "I_asym", "Q_pre", "Q_sym", "Q_asym")
    infections = 290 - count("S", "Q_S")
    assert_figures(run, 300 - count("F"), contagious, infections, count("F"))
    isolated = count("Q_S", "Q_E", "Q_pre", "Q_sym", "Q_asym", "Q_R")
    assert (series(run, "isolated") == isolated).all()
    assert (series(run, "hospital") == count("H")).all()
    left = run["counts"].sel(label=["H_to_R", "H_to_F"]).sum("label").values
    assert (series(run, "new_admissions").cumsum() == count("H") + left).all()
    assert run.summary()["peak_hospital"][0] == count("H").max()
    assert run.under_way() == contagious[-1] + count("E", "Q_E", "H")[-1]


def test_the_cities_figures_follow_from_their_people():
    disease = {"infection_period": 4, "detection_time": 3, "death_rate": 0.2, "beta_und": 1.5}
    run = seird.run(SMALL["CitySIR"] | disease | {"Is": 5, "reinfection_probability": 0.5})
    people = run["population"].sum("city")
    well, ill, over = (people.sel(kind=k).values for k in ("susceptible", "infected", "recovered"))
    again = run["counts"].sel(label="reinfections").values
    assert again[-1]
    living = well + ill + over
    assert_figures(run, living, ill, well[0] - well + again, living[0] - living)


def test_prevalence_is_a_share_of_the_living_and_not_of_the_cells():
    everybody = {"p_exposed": 1, "p_infected": 1, "p_recovered": 0, "p_deceased": 0}
    start = {"cell_manager": {"grid": {"resolution": 16}, "cell_params": {"p_immune": 0}}}
    outcomes = seird.run(everybody | start | {"num_steps": 3}).summary().iloc[0]
    assert (outcomes["peak_prevalence"], outcomes["peak_time"]) == (1, 1)


@pytest.mark.parametrize(
    ("start", "every", "new"), [(0, 4, [0, 4, 4]), (6, 2, [2, 2]), (1, 4, [1, 4]), (7, 1, [1, 1])]
)
def test_what_is_new_covers_one_interval_of_the_output(start, every, new):
    run = seird.run({"model": TOY, "num_steps": 8, "write_start": start, "write_every": every})
    assert series(run, "new_infections").tolist() == new


def test_the_first_of_equal_peaks_counts_across_blocks_of_steps():
    ups = [{"at": at, "for": 5, "set": {"rate": 1}} for at in (3, 1000)]
    down = {"at": 20, "for": 5, "set": {"cure": 1}}
    run = seird.run({"model": TOY, "rate": 0, "num_steps": 1100, "interventions": [*ups, down]})
    assert run.summary()[["peak_prevalence", "peak_time"]].values.tolist() == [[0.05, 8]]


def test_a_peak_in_a_later_block_of_steps_has_its_own_time():
    late = {"at": 1000, "for": 5, "set": {"rate": 1}}
    run = seird.run({"model": TOY, "rate": 0, "num_steps": 1100, "interventions": [late]})
    assert run.summary()["peak_time"][0] == 1005


def test_observing_gives_the_indicators_of_a_run():
    simulation = seird.build({"model": TOY, "rate": 3})
    simulation.step(2)
    observed = simulation.observe()["indicators"].to_series()
    assert observed[["contagious", "new_infections", "total_infections"]].tolist() == [6, 3, 6]


def test_a_new_outcome_is_one_record(monkeypatch, request, tmp_path, capsys):
    sick_days = records.Outcome(
        name="sick_days",
        unit="person_steps",
        statistic="sum",
        level="contagious",
        needs=("prevalence",),
        title="Days of illness",
        definition="the number in {prevalence}, summed over all steps",
        topic="days of illness",
    )
    with monkeypatch.context() as patch:
        patch.setattr(records, "_AFTER_PEAKS", (sick_days,))
        records.outcomes_of.cache_clear()
        request.addfinalizer(records.outcomes_of.cache_clear)
        config = {"model": TOY, "num_steps": 4, "scenarios": {"a": {}, "b": {"rate": 2}}}
        seird.run(config, tmp_path, num_seeds=2, workers=1)
    records.outcomes_of.cache_clear()  # The readers have it from the files alone.
    run = seird.load(tmp_path)
    assert run.summary()["sick_days"].tolist() == [0 + 1 + 2 + 3] * 2 + [12] * 2
    assert run.attrs["outcome_definitions"][-1].endswith("in ill, summed over all steps")
    assert run.compare(text=True)["note"].iloc[-1] == "not final: still under way"
    assert status_of(["compare", str(tmp_path)]) == 0
    assert "\nDays of illness\n" in capsys.readouterr().out
    monkeypatch.setattr("seird_plots.reporting.pictures.curve_charts", lambda *_: {})
    assert "Days of illness" in report(run).read_text("utf-8")


def test_a_models_own_peak_is_no_time_whatever_its_name():
    class Own(find_model(TOY).cls):
        outcomes = seird.Outcomes(peaks={"ill_at_one_time": ["ill"]})

    config = {"model": Own, "num_steps": 4, "scenarios": {"a": {}, "b": {"rate": 2}}}
    run = seird.run(config, num_seeds=2, workers=1)
    assert run.outcomes["ill_at_one_time"].title == "Ill at one time"
    assert run.compare().loc[1, ["mean", "verdict", "percent"]].tolist() == [8, "higher", 100]


def test_an_outcome_that_only_a_later_scenario_has_is_compared(tmp_path, capsys):
    scenarios = {"none": {}, "tests": {"testing": {"symptomatic": 0.5, "isolate": 0}}}
    config = SMALL["ExtSEIRS"] | {"scenarios": scenarios}
    run = seird.run(config, tmp_path, num_seeds=2, workers=1)
    assert list(run.outcomes)[-2:] == ["tests", "isolation_days"]
    assert not run.caveats.on_mean("tests", {"scenario": "none"})
    assert status_of(["compare", str(tmp_path)]) == 0
    assert "Tests: " in (said := capsys.readouterr().out) and "changes no outcome" not in said
