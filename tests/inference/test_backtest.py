"""Back-tests and fits of many places, on the example `forecast_flu` with made-up counts."""

import shutil

import numpy as np
import pandas as pd
import pytest
import scoringrules

import seird
from seird.analysis.forecasts import as_hub_table
from seird.analysis.latest_rt import as_text
from seird.cli.entry import status_of
from seird.config.shipped import example_files
from seird.inference.latent import Normal
from seird.inference.pooling import pool_kicks
from seird.inference.scores import LEVELS, baseline_quantiles, weighted_interval_score
from tests.clusters import dask_cluster
from tests.inference.hub import FIRST_RELEASED, PEOPLE, WEEKS, final_counts, versions, write_hub
from tests.inference.outbreaks import prior, quietly, series, sir
from tests.support import command, start, terminate, wait_for

pytestmark = pytest.mark.xdist_group("backtest")

DATES = ["2023-11-11", "2023-12-30"]


def flu(folder, table=None, more=""):
    folder.mkdir(exist_ok=True)
    write_hub(folder, table)
    config = folder / "flu.yml"
    config.write_text(example_files()["forecast_flu"].read_text("utf-8") + more, "utf-8")
    return config


@pytest.fixture(scope="module")
def tested(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hub")
    return seird.backtest(flu(folder), folder / "out", at=DATES, ahead=3, workers=1)


def test_the_quantiles(tested):
    table = tested.table("quantiles")
    assert list(table) == ["at", "series", "region", "date", "ahead", "quantile", "value"]
    assert len(table) == 2 * 3 * 3 * 23 and set(table["region"]) == set(PEOPLE)
    assert (table["date"] - table["at"]).dt.days.equals(7 * table["ahead"])
    assert table["quantile"][:23].tolist() == pytest.approx(
        [0.01, 0.025, *np.arange(0.05, 0.96, 0.05), 0.975, 0.99]
    )
    assert (np.diff(table["value"].to_numpy().reshape(-1, 23)) >= 0).all()
    assert not tested.notices and tested.table("failures").empty


def test_the_scores_are_those_of_scoringrules_against_the_newest_counts(tested):
    quantiles = tested.table("quantiles")["value"].to_numpy().reshape(-1, 23)
    scores, counts = tested.table("scores"), final_counts()
    came = np.array([counts[r][WEEKS.get_loc(d)] for r, d in scores[["region", "date"]].values])
    assert scores["observed"].tolist() == came.tolist()
    for name, scale in (("wis", np.asarray), ("log_wis", np.log1p)):
        right = scoringrules.crps_quantile(scale(came), scale(quantiles), LEVELS, backend="numpy")
        np.testing.assert_allclose(scores[name], right)
    for name, (low, high) in (("in_50", (6, 16)), ("in_95", (1, 21))):
        assert (scores[name] == ((quantiles[:, low] <= came) & (came <= quantiles[:, high]))).all()
    (row,) = tested.summary().to_dict("records")
    assert row["relative_wis"] == pytest.approx(scores["wis"].sum() / scores["baseline_wis"].sum())
    assert row["relative_log_wis"] < 1 and row["in_95"] > 0.8


def test_the_score_is_the_weighted_sum_of_interval_scores():
    quantiles, came = np.sort(np.random.default_rng(0).gamma(3, 10, 23)), np.array(41.0)
    alphas = 2 * LEVELS[:11]
    each = scoringrules.interval_score(
        came, quantiles[:11], quantiles[:11:-1], alphas, backend="numpy"
    )
    right = (abs(came - quantiles[11]) / 2 + np.sum(alphas / 2 * each)) / 11.5
    assert weighted_interval_score(quantiles, came) == pytest.approx(right)


def test_the_baseline_adds_past_changes_with_either_sign():
    one, two = baseline_quantiles(np.array([9.0, 3, 9, 3]), np.array([1, 2]))
    assert one[[0, 11, 22]].tolist() == [0, 3, 9] and two[[0, 11, 22]].tolist() == [0, 3, 15]


def test_the_baseline_knew_only_the_version_of_its_date(tested):
    counts = final_counts()["01"][: WEEKS.get_loc(DATES[0]) + 2].astype(float)
    known = np.r_[counts[:-2], round(counts[-2] * FIRST_RELEASED)]
    right = weighted_interval_score(baseline_quantiles(known, np.array([1])), counts[-1:])
    assert tested.table("scores")["baseline_wis"][0] == pytest.approx(right[0])


def test_later_rows_and_versions_change_no_bit_of_a_forecast(tested, tmp_path):
    table = versions()
    later = table["as_of"].astype(str) > DATES[0]
    table.loc[later, "observation"] = 3 * table["observation"] + 7
    table = table[table["target_end_date"].astype(str) < "2023-12-09"]
    other = quietly(seird.backtest, flu(tmp_path, table), at=DATES[0], ahead=3)
    expected = tested.table("quantiles")
    pd.testing.assert_frame_equal(other.table("quantiles"), expected[expected["at"] == DATES[0]])
    assert other.table("scores")["observed"][0] == 3 * tested.table("scores")["observed"][0] + 7


def test_the_same_on_any_workers_and_after_a_kill(tested, tmp_path, tmp_path_factory):
    config, out = flu(tmp_path), tmp_path / "out"
    dates = ("--from", DATES[0], "--to", DATES[1], "--ahead", 3)
    process = start("backtest", config, *dates, "-W", 1, "-o", out, "--no-plot")
    wait_for(lambda: list(out.glob("simulations/*.failures.csv")))
    terminate(process)
    with pytest.raises(seird.ConfigError, match="seird resume"):
        seird.load(out)
    config.unlink()
    assert "forecasts of `admissions`" in command("resume", out, "-W", 2, "--no-plot").stdout
    resumed = seird.load(out).table("quantiles")
    assert resumed["at"].nunique() == 8
    expected = tested.table("quantiles")
    both = resumed[resumed["at"].isin(expected["at"])].reset_index(drop=True)
    pd.testing.assert_frame_equal(both, expected)

    with dask_cluster(tmp_path_factory) as (_, client, add_worker):
        add_worker("--no-nanny", "--nthreads", "2")
        client.wait_for_workers(1, timeout=120)
        remote = seird.backtest(flu(tmp_path), at=DATES, ahead=3, scheduler=client)
    pd.testing.assert_frame_equal(remote.table("quantiles"), expected)


def test_the_hubs_table(tested, tmp_path, capsys):
    out = tmp_path / "hub.csv"
    assert status_of(["export", str(tested.path), "hub", "--target", "flu", "-o", str(out)]) == 0
    table = pd.read_csv(out, dtype=str, keep_default_na=False)
    assert table["reference_date"].unique().tolist() == ["2023-11-18", "2024-01-06"]
    assert table.iloc[23, :7].tolist() == (
        ["2023-11-18", "flu", "1", "2023-11-25", "01", "quantile", "0.01"]
    )
    assert table["value"].astype(float).equals(tested.table("quantiles")["value"].astype(float))
    assert status_of(["export", str(tested.path), "hub"]) == 2
    assert "needs a --target" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "either `at`, or both `from` and `to`"),
        (["--at", DATES[0], "--every", "7"], "`every` goes with `from` and `to`"),
        (["--from", DATES[1], "--to", DATES[0]], "needs from 1 to 2,000 dates"),
        (["--at", "2023-02-30"], "the calendar has no 2023-02-30"),
        (["--at", DATES[0], "--ahead", "0"], "must be from 1 to 366 rows"),
        (["--at", "2020-01-04"], "no row that was known on 2020-01-04"),
    ],
)
def test_mistakes_are_refused_before_any_work(tmp_path, capsys, flags, message):
    out = tmp_path / "out"
    assert status_of(["backtest", str(flu(tmp_path)), *flags, "-o", str(out), "--no-plot"]) == 2
    assert message in capsys.readouterr().err and not out.exists()


def growing(**keys):
    counts = np.round(10 * np.exp(0.1 * np.arange(1, 21))).astype(int).tolist()
    data = {"ill": series(counts, {"kind": "I"}, noise="poisson", **keys)}
    return sir(10**7, 10, prior(0.1, 0.5), 0.2, stochastic=False, num_steps=20, data=data)


@pytest.mark.parametrize(("complete", "scored"), [("100%", [18, 19, 20]), ([0.5, "90%", 1], [18])])
def test_incomplete_rows_are_not_scored(complete, scored):
    run = quietly(seird.backtest, growing(complete=complete), at=17, ahead=3)
    assert run.table("scores")["date"].tolist() == scored
    assert any("without `as_of`" in text for text in run.notices) == (len(scored) < 3)


def test_a_model_without_drift_or_dates_is_back_tested_past_its_own_end():
    run = quietly(seird.backtest, growing(), at=[15, 20], ahead=2)
    medians = run.table("quantiles").query("quantile == 0.5")
    assert medians["date"].tolist() == [16, 17, 21, 22] and len(run.table("scores")) == 2
    np.testing.assert_allclose(medians["value"], 10 * np.exp(0.1 * medians["date"]), rtol=0.05)


@pytest.fixture(scope="module")
def places(tmp_path_factory):
    """One place has no rows, and the rows of another are of no place."""
    folder, table = tmp_path_factory.mktemp("places"), versions()
    config = flu(folder, table.replace({"location": {"02": "99"}}), "num_draws: 20\n")
    return quietly(seird.fit, config, folder / "out")


def test_a_place_that_fails_does_not_stop_the_others(places):
    assert places.dims["region"] == ["01", "NA"] and places.verdict()["status"] == "qualified"
    assert "failed in 1 of 3 regions (`02`)" in places.verdict()["findings"][0]
    assert any("`99`" in text for text in places.notices)
    with pytest.warns(seird.Notice, match="Forecasts for `02` are missing"):
        assert set(as_hub_table(places, "flu", None, None)["location"]) == {"01", "NA"}


def test_a_draw_that_is_too_large_for_one_place_does_not_fail_it(tmp_path):
    config = flu(tmp_path, more="num_draws: 20\n")
    wide = config.read_text("utf-8").replace("low: 0.00001%, high: 3%", "low: 1, high: 1000000000")
    config.write_text(wide, "utf-8")
    (tmp_path / "locations.csv").write_text("location,population\n01,4e9\n02,9e5\nUS,1\n", "utf-8")
    assert quietly(seird.backtest, config, at=DATES[0]).table("failures").empty


def test_a_date_long_after_the_data_gets_a_notice():
    assert any("At 90, the newest" in n for n in quietly(seird.backtest, growing(), at=90).notices)


def test_each_place_has_its_own_data_values_and_rt(places):
    counts, estimates = final_counts(), places.estimates().set_index(["parameter", "region"])
    for region in ("01", "NA"):
        observed = places["observed"].sel(region=region).dropna("time").values.ravel()
        assert observed[:-1].tolist() == counts[region][:-1].tolist()
        middle = places["forecast"].sel(region=region, quantile=0.5).swap_dims(time="date")
        assert middle.sel(date=WEEKS[-1]).item() == pytest.approx(counts[region][-1], rel=0.12)
        people = places["indicators"].sel(region=region, indicator="people", draw=0, time=0)
        assert people == pytest.approx(PEOPLE[region])
    assert estimates["median"]["R0"].nunique() == 2
    rt = places.latest_rt()
    assert rt["region"].tolist() == ["01", "NA"] and (rt["date"] == WEEKS[-1]).all()
    assert (rt["median"] < 1).all() and (rt["growth"] < 0).all()
    sure = as_text(rt.assign(chance_above_1=[0, 1]))  # Twenty draws cannot say more.
    assert sure["chance above 1"].tolist() == ["under 15%", "over 85%"]


def test_a_fit_of_places_resumes(places, tmp_path, capsys):
    copy = shutil.copytree(places.path, tmp_path / "copy")
    next(copy.glob("data/uni*39/data.h5")).unlink()
    assert status_of(["resume", str(copy), "-W", "1", "--no-plot"]) == 0
    assert "Rt on the last date of the data" in capsys.readouterr().out
    np.testing.assert_array_equal(seird.load(copy)["predicted"], places["predicted"])


def test_places_that_commute_are_fitted_together(write):
    write("name,population\nA,60000\nB,40000\n", "places.csv")
    write("from,to,people\nA,B,6000\n", "routes.csv")
    config = sir(None, {"by_region": {"A": 200}}, 0.45, 0.25, stochastic=False, num_steps=30)
    config |= {"regions": {"file": write("", "x").with_name("places.csv")}}
    config |= {"commuting": {"file": config["regions"]["file"].with_name("routes.csv")}}
    ill = seird.run(config)["regional_indicators"].sel(indicator="contagious")
    rows = ill.sel(time=[5, 10, 15, 20]).round().astype(int).to_series().rename("ill")
    table = write(rows.to_csv(), "ill.csv")
    data = {"file": table, "column": "ill", "region": "region", "noise": "poisson"}
    config["parameters"]["beta"] = prior(0.3, 0.6)
    config |= {"data": {"ill": data | {"matches": {"kind": "I"}}}, "num_draws": 20}
    fit = quietly(seird.fit, config, effort=0.3)
    assert "region" not in fit.dims and fit.posterior["beta"].median() == pytest.approx(0.45, 0.005)
    assert set(fit.table("quantiles")["region"]) == {"A", "B"}


@pytest.mark.parametrize("share", [0, 0.5])
def test_pooling_gives_each_place_the_kicks_given_all_the_others(share):
    rng, (places, kicks), noise = np.random.default_rng(0), (12, 150), 0.5
    truth = np.sqrt(share) * rng.normal(size=kicks)
    truth = truth + np.sqrt(1 - share) * rng.normal(size=(places, kicks))
    seen, precision = truth + np.sqrt(noise) * rng.normal(size=truth.shape), 1 + 1 / noise
    told = pool_kicks(
        [Normal(own[None] / noise / precision, precision * np.eye(kicks)[None]) for own in seen]
    )
    if not share:
        assert told == [None] * places
        return
    weight = share / (1 - share + noise + (places - 1) * share)
    np.testing.assert_allclose(told[0].means[0], weight * seen[1:].sum(axis=0))
    variance = 1 - weight * (places - 1) * share
    np.testing.assert_allclose(told[0].precisions[0], np.eye(kicks) / variance, atol=1e-9)
