"""`scale`, `varying`, `expose` and `vaccinate`, on a model whose every figure has a formula."""

import numpy as np
import pytest

import seird
from tests.support import CROWD, SMALL, TOY

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")


def crowd(*interventions, num_steps=6, **keys):
    config = {"model": CROWD, "num_steps": num_steps, "interventions": interventions}
    return seird.run(config | keys)


def rates(*interventions, **keys):
    """The rate in each step, where `beta` is 1."""
    return crowd(*interventions, beta=1, **keys)["rate"].values[1:].tolist()


def series(run, name):
    return run["indicators"].sel(indicator=name).values


def safe(run, group):
    return run["people"].sel(kind="safe", group=group).values


def test_factors_multiply_and_act_after_every_set():
    half = {"at": 1, "for": 4, "scale": {"beta": 0.5}}
    triple = {"at": 2, "until": 4, "scale": {"beta": 3}}
    ten = {"at": 3, "set": {"beta": 10}}
    assert rates(half, triple, ten) == [1, 0.5, 1.5, 15, 5, 10]


def test_a_curve_multiplies_with_a_factor_and_acts_on_the_step_from_its_time():
    curve = {"beta": {"points": {1: 2, 3: 4}}}
    assert rates({"at": 4, "scale": {"beta": 0.5}}, varying=curve) == [2, 2, 2, 4, 2, 2]


def test_points_may_be_joined_by_lines():
    curve = {"points": {1: 1, 5: 3}, "between": "linear"}
    assert rates(varying={"beta": curve}, num_steps=7) == [1, 1, 1.5, 2, 2.5, 3, 3]


def test_a_season_is_a_cosine_that_peaks_on_its_date():
    season = {"beta": {"season": "20%", "peak": "2025-12-30", "period": 8}}
    found = rates(varying=season, start_date="2026-01-01", num_steps=10)
    assert found == pytest.approx(1 + 0.2 * np.cos(2 * np.pi * (np.arange(10) + 2) / 8))


@pytest.mark.parametrize(
    "text",
    [
        "time,transit\n0,1\n2,0.5\n3,\n4,2\n",
        "Tag;transit\n2026-01-05;2\n2026-01-03;0,5\n2025-12-01;1\n",
        "date,transit\n2026-01-01 00:00:00,100%\n2026-01-03,50%\n2026-01-05,200%\n",
    ],
)
def test_a_curve_from_a_table(input_file, text):
    curve = {"beta": {"file": input_file("m.csv", text), "column": "transit"}}
    assert rates(varying=curve, start_date="2026-01-01") == [1, 1, 0.5, 0.5, 2, 2]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("time,transit\n0,1\n0,2\n", "line 3: a second row for 2026-01-01"),
        ("time,transit\n0,1\n1,-40\n", "line 3.*write 0.6"),
        ("date,transit\n01/02/2026,1\n", "line 2.*2026-02-01 or as 2026-01-02"),
        ("week_ending,transit\n2026-01-03,1\n2026-01-10,1\n", "`dated: last`"),
        ("a,transit\n0,1\n", "column of dates or times with `date`"),
        ("time,transport\n0,1\n", "transit"),
    ],
)
def test_a_bad_table_names_its_line(input_file, text, problem):
    curve = {"beta": {"file": input_file("m.csv", text), "column": "transit"}}
    with pytest.raises(seird.ConfigError, match=problem):
        rates(varying=curve, start_date="2026-01-01")


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("at,2025-12-01,2026-01-04\na,1,0.5\nb,9,9\n", {"column": None, "where": {"at": "a"}}),
        ("week,transit\n2025-53,1\n2026-01,0.5\n", {"week": "mmwr"}),
        ("day,transit\n2026-01-03,100\n2026-01-10,50\n", {"dated": "last", "per": 100}),
        ("day,at,transit\n28.12.25,a,1\n04.01.26,a,0.5\n04.01.26,b,9\n", {"where": {"at": "a"}}),
    ],
)
def test_a_curve_takes_the_keys_of_a_series_and_holds_from_a_rows_first_day(input_file, text, keys):
    curve = {"beta": {"file": input_file("m.csv", text), "column": "transit"} | keys}
    assert rates(varying=curve, start_date="2026-01-01") == [1, 1, 1, 0.5, 0.5, 0.5]


@pytest.mark.parametrize(
    ("text", "keys", "doses"),
    [
        (
            "date,n\n2026-01-02,10\n2026-01-03,40\n2026-01-05,90\n",
            {},
            [0, 10, 40, 0, 90, 0, 0, 0, 0],
        ),
        ("date,n\n2026-01-01,5\n2026-01-03,45\n", {"cumulative": True}, [0, 20, 20] + [0] * 6),
        ("date,n\n2026-01-02,70\n2026-01-09,7\n", {"dated": "first"}, [0] + [10] * 7 + [1]),
        (
            "date,n\n2026-01-01,0.5\n2026-01-02,9\n",
            {"per": 100, "to": "2026-01-01"},
            [500] + [0] * 8,
        ),
    ],
)
def test_doses_from_a_table(input_file, tmp_path, text, keys, doses):
    table = {"file": input_file("doses.csv", text), "column": "n"} | keys
    config = {"model": "Compartments", "start_date": "2026-01-01", "num_steps": 9}
    seird.run(
        config | {"interventions": [{"at": 0, "vaccinate": {"per_step": table}}]}, tmp_path / "a"
    )
    (tmp_path / "doses.csv").unlink()
    given = seird.run(tmp_path / "a/config.yml")["indicators"].sel(indicator="doses")
    assert given.diff("time").to_numpy() == pytest.approx(doses)


def test_a_scenarios_curve_replaces_the_common_one_whole():
    common = {"beta": {"points": {0: 2, 1: 3}, "between": "linear"}}
    scenarios = {"own": {"varying": {"beta": {"points": {0: 5, 4: 1}}}}}
    run = crowd(beta=1, varying=common, scenarios=scenarios, num_seeds=1)
    assert run["rate"].values.ravel()[1:].tolist() == [5, 5, 5, 5, 1, 1]


def test_exposing_happens_once_at_the_start_and_counts_as_infection():
    run = crowd({"at": 2, "for": 3, "expose": 5})
    assert series(run, "new_infections").tolist() == [0, 0, 0, 5, 0, 0, 0]
    assert run.summary()["total_infections"][0] == 5


def test_a_single_exposure_is_in_force_for_one_step():
    run = crowd({"at": 1, "expose": 5}, {"at": 1, "expose": {"per_step": 1}}, num_steps=4)
    assert run["interventions"].values.T.tolist() == [[0, 1, 0, 0], [0, 1, 1, 1]]


def test_exposing_keeps_to_its_groups_and_takes_all_if_there_are_fewer():
    run = crowd({"at": 0, "expose": {"people": 5000, "among": "old"}})
    assert run["people"].sel(kind="well", time=1).values.tolist() == [600, 0]


def test_exposing_in_each_step_is_poisson_while_in_force():
    arrivals = {"at": 10, "for": 2000, "expose": {"per_step": 0.3}}
    new = series(crowd(arrivals, num_steps=2020), "new_infections").round(6)
    inside = new[11:2011]
    assert inside.sum() == new.sum()
    assert abs(inside.mean() - 0.3) < 4.5 * np.sqrt(0.3 / 2000)
    assert abs((inside == 0).mean() - np.exp(-0.3)) < 4.5 * 0.44 / np.sqrt(2000)


def test_scenarios_share_the_arrivals_of_an_intervention_that_they_share():
    common = {"arrivals": {"at": 0, "expose": {"per_step": 2}}}
    listed = [{"at": 0, "scale": {"beta": 2}}, {"name": "arrivals", **common["arrivals"]}]
    first = {"interventions": listed}
    run = seird.run(
        {"model": CROWD, "interventions": common, "scenarios": {"a": {}, "b": first}}, num_seeds=2
    )
    one, other = run["counts"].values
    assert (one == other).all() and (one[0] != one[1]).any()


@pytest.mark.parametrize("per_step", [100, "10%"])
def test_doses_go_on_up_to_the_coverage_and_protect_by_their_efficacy(per_step):
    run = crowd({"at": 1, "vaccinate": {"per_step": per_step, "up_to": "35%", "efficacy": 0.8}})
    doses = np.array([0, 0, 100, 200, 300, 350, 350])
    assert series(run, "doses") == pytest.approx(doses)
    assert safe(run, "young") + safe(run, "old") == pytest.approx(0.8 * doses)


@pytest.mark.parametrize("among", [["old", "young"], "oldest first"])
def test_groups_are_served_in_their_order(among):
    run = crowd({"at": 0, "vaccinate": {"per_step": 150, "up_to": 0.5, "among": among}})
    assert safe(run, "old") == pytest.approx([0, 150, 200, 200, 200, 200, 200])
    assert safe(run, "young") == pytest.approx([0, 0, 100, 250, 300, 300, 300])


def test_youngest_first():
    run = crowd({"at": 0, "for": 1, "vaccinate": {"per_step": 9, "among": "youngest first"}})
    assert (safe(run, "young")[-1], safe(run, "old")[-1]) == pytest.approx((9, 0))


def test_each_seed_protects_other_people():
    doses, everybody = {"vaccinate": {"per_step": "50%"}, "for": 1}, {"expose": 999}
    config = {
        "model": "ExtSEIRS",
        "G": {"n": 99},
        "initE": 0,
        "num_steps": 2,
        "store_Xseries": True,
    }
    measures = [{"at": 0} | doses, {"at": 1} | everybody]
    kind = seird.run(config | {"interventions": measures}, num_seeds=2)["kind"]
    one, other = (kind.sel(time=2) == kind.sel(time=0)).values
    assert 30 < one.sum() < 70 and 30 < (one != other).sum() < 70


def test_a_threshold_on_a_kind_is_a_share_of_all():
    brake = {"when": {"kind": "safe", "above": "25%"}, "set": {"beta": 1}}
    run = crowd({"at": 0, "vaccinate": {"per_step": 100}}, brake)
    assert run["interventions"].values[:, 1].tolist() == [0, 0, 0, 1, 1, 1]


def test_doses_for_the_infected_are_lost():
    run = crowd({"at": 0, "expose": 500}, {"at": 1, "for": 1, "vaccinate": {"per_step": 200}})
    assert (series(run, "doses")[-1], run["people"].sel(kind="safe")[-1].sum()) == (200, 100)


WANING = {
    "model": "Compartments",
    "stochastic": False,
    "compartments": ["S", "I", "V"],
    "immune": "V",
    "transitions": [{"from": "V", "to": "S", "rate": 0.05}],
}


def test_a_dose_never_protects_several_where_protection_wanes():
    campaign = {"at": 0, "vaccinate": {"per_step": 500, "efficacy": 0.9}}
    with pytest.warns(seird.Notice, match="people enter `S`, and `vaccinate` does not follow"):
        run = seird.run(WANING | {"interventions": [campaign]})
    protected = run["counts"].sel(label="S_to_V")[-1].item()
    assert protected == pytest.approx(0.9 * series(run, "doses")[-1], rel=0.005)


@pytest.mark.parametrize(
    ("config", "among"),
    [
        ({"model": "ExtSEIRS", "G": {"n": 2000}, "initE": 0, "nu": 0.05}, None),
        ({"p_exposed": 0, "p_empty": 0.035, "p_susceptible": 0.015}, None),
        (
            {"model": "CitySIR", "Ns": [2000, 90_000], "Is": 0, "flows": [[0, 200], [200, 0]]},
            "0",
        ),
    ],
)
def test_late_doses_protect_no_more_people_than_they_are(config, among):
    early = {"at": 0, "for": 1, "vaccinate": {"per_step": "100%", "up_to": 0.9, "among": among}}
    late = {"at": 150, "for": 1, "vaccinate": {"per_step": 150, "among": among}}
    everybody = {"at": 151, "expose": 10**6}

    def exposed(*measures):
        keys = {"num_steps": 152, "transmissibility": 0, "interventions": [*measures, everybody]}
        return series(seird.run(config | keys), "total_infections")[-1]

    with pytest.warns(seird.Notice, match="does not follow who has had a dose"):
        assert 100 < exposed(early) - exposed(early, late) < 200


def test_coverage_carries_over_to_the_next_campaign():
    poor = {"at": 0, "for": 1, "vaccinate": {"per_step": 400, "efficacy": 0.5}}
    run = crowd(poor, {"at": 2, "vaccinate": {"per_step": "100%", "up_to": 0.7}})
    assert series(run, "doses")[-1] == pytest.approx(700)
    assert run["people"].sel(kind="safe")[-1].sum() == pytest.approx(200 + 300)


def test_a_threshold_on_what_is_new_looks_at_the_last_step():
    brake = {"when": {"indicator": "new_infections", "above": 2}, "for": 1, "set": {"rate": 0}}
    config = {"model": TOY, "num_steps": 6, "rate": 3, "write_every": 6, "interventions": [brake]}
    assert seird.run(config)["interventions"].values.ravel().tolist() == [0, 1, 0, 1, 0, 1]


def test_a_threshold_counts_people():
    brake = {"when": {"indicator": "contagious", "above": 4}, "set": {"rate": 0}}
    run = seird.run({"model": TOY, "num_steps": 9, "interventions": [brake]})
    assert series(run, "contagious").tolist() == [0, 1, 2, 3, 4, 5, 5, 5, 5, 5]


def test_rt_leaves_out_imported_cases():
    run = crowd({"at": 0, "expose": 10}, {"at": 2, "expose": 50}, beta=1.5)
    well = run["people"].sel(kind="well").sum("group").values[:-1] - [10, 0, 50, 0, 0, 0]
    rt = series(run, "Rt")
    assert np.isnan(rt[0]) and rt[1:] == pytest.approx(1.5 * well / 1000)


@pytest.mark.parametrize("model", SMALL)
@pytest.mark.parametrize(
    "measure",
    [{"expose": 20}, {"vaccinate": {"per_step": "30%"}}, {"scale": {"transmissibility": 0}}],
    ids=lambda measure: next(iter(measure)),
)
def test_a_measure_changes_nothing_before_it_starts(model, measure):
    config = SMALL[model] | ({"Is": 20} if model == "CitySIR" else {})
    plain = seird.run(config)["counts"].values
    changed = seird.run(config | {"interventions": [{"at": 6} | measure]})["counts"].values
    assert (plain[:7] == changed[:7]).all() and (plain[-1] != changed[-1]).any()


@pytest.mark.parametrize("model", SMALL)
def test_exposing_is_exact_in_every_model(model):
    quiet = {"p_exposed": 0} if model == "SEIRD" else {}
    config = SMALL[model] | quiet | {"transmissibility": 0}
    run = seird.run(config | {"interventions": [{"at": 6, "expose": 17}]})
    assert series(run, "new_infections").tolist() == [0] * 7 + [17] + [0] * 13


@pytest.mark.parametrize(
    ("keys", "member"),
    [
        ({"interventions": [{"at": 1, "expose": 1}]}, "expose_people"),
        ({"interventions": [{"at": 1, "vaccinate": {"per_step": 1}}]}, "protect_people"),
        ({"R0": 2}, "transmissibility.*reproduction_number"),
        (
            {"interventions": [{"when": {"indicator": "Rt", "above": 1}, "set": {"rate": 0}}]},
            "contagious_period",
        ),
    ],
)
def test_a_users_model_is_told_which_member_it_lacks(keys, member):
    with pytest.raises(seird.ConfigError, match=member):
        seird.run({"model": TOY} | keys)
