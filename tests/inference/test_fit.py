from unittest import mock

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.special import ndtr

import seird
from seird.cli.entry import status_of
from seird.config.emitter import to_yaml
from seird.config.priors import read_distribution
from seird.config.tree import from_python
from seird.inference.posterior_r0 import reproduction_numbers
from seird.inference.verdict import judge_priors
from seird.plan.priors import Prior
from tests.clusters import dask_cluster
from tests.inference.outbreaks import (
    IN_BED,
    PUBLISHED,
    SCHOOL,
    TRISTAN,
    largest_error,
    prior,
    quietly,
    series,
    sir,
)
from tests.support import TOY, assert_same_data, command, start, sweep, terminate, wait_for

pytestmark = pytest.mark.xdist_group("fit")

BY_MEANS = SCHOOL | {"stochastic": False, "num_draws": 4}
CLOSING = {"at": 15, "scale": {"parameters": {"gamma": prior(low=1.5, high=2.5, name="care")}}}
SCENARIOS = {
    "as it was": {},
    "later": {"interventions": [CLOSING]},
    "earlier": {"interventions": [{"at": 3, "scale": {"transmissibility": 0.5}}]},
}
# Small, and fitted by the particle filter.
CHAIN = sir(40, 3, prior(0.2, 2), 0.3, num_steps=8, num_draws=12)
CHAIN["data"] = {"a": series([5, 9, 14], {"kind": "I"}, noise="poisson")}


@pytest.fixture(scope="module")
def school():
    return seird.fit(BY_MEANS | {"scenarios": SCENARIOS, "num_draws": 40}, workers=1)


def test_the_school_has_its_published_posterior(school):
    assert largest_error(school, PUBLISHED["school, deterministic"][1]) < 0.15
    assert largest_error(school, PUBLISHED["school, stochastic"][1]) > 0.15
    assert school.verdict()["status"] == "sound"


@pytest.mark.verify
@pytest.mark.parametrize("name", ["school, stochastic", "Eyam"])
def test_published_posteriors(name):
    config, reference = PUBLISHED[name]
    fit = seird.fit(config)
    assert largest_error(fit, reference) < 0.15
    assert fit.verdict()["status"] == "sound"


def test_what_a_fit_gives(school):
    assert dict(school.posterior.sizes) == {"chain": 4, "draw": 500}
    np.testing.assert_allclose(
        school.posterior["R0"], school.posterior["beta"] / school.posterior["gamma"]
    )
    assert school["predicted"].dims == ("scenario", "draw", "time", "series")
    assert school["observed"].dims == ("time", "series")
    assert school["observed"][1:15, 0].values.tolist() == IN_BED
    middle = school["forecast"].sel(quantile=0.5, drop=True)
    xr.testing.assert_equal(middle, school["predicted"].median("draw"))
    assert np.isin(school.summary()["beta"], school.posterior["beta"]).all()
    row = school.estimates().set_index("parameter").loc["beta"]
    assert row["low"] == school.posterior["beta"].quantile(0.025)


def test_scenarios_share_each_draws_past_unless_they_depart_earlier(school):
    for name in ("densities", "predicted"):
        past = school[name].sel(time=slice(15))
        xr.testing.assert_equal(*(past.sel(scenario=s, drop=True) for s in ("as it was", "later")))
    _, note, _ = school.verdict()["notes"]
    assert "`earlier` departs before the data end" in note
    remarks = school.estimates().set_index("parameter")["remark"]
    assert remarks[remarks != ""].tolist() == ["not fitted: only later scenarios have it"]


def test_arviz_opens_the_posterior_and_the_forecast_is_a_table_by_date(school, tmp_path):
    import arviz

    school.save(tmp_path / "fit")
    opened = arviz.from_netcdf(tmp_path / "fit/posterior.nc")
    assert float(arviz.rhat(opened)["beta"]) < 1.02 and float(arviz.ess(opened)["beta"]) > 500
    assert (
        status_of(["export", str(tmp_path / "fit"), "forecast", "-o", str(tmp_path / "f.csv")]) == 0
    )
    row = pd.read_csv(tmp_path / "f.csv").query("scenario == 'later' and date == '1978-02-07'")
    expected = school["forecast"].sel(scenario="later", time=17, quantile=0.975)
    assert row["q0.975"].item() == pytest.approx(expected.item())


def findings(config, **options):
    fit = quietly(seird.fit, config | {"num_draws": 4}, **{"effort": 0.25} | options)
    return fit, fit.verdict()["status"], " ".join(fit.verdict()["findings"])


def test_an_sir_cannot_produce_two_waves():
    fit, status, text = findings(TRISTAN)
    assert status == "failed" and "The model cannot produce these data" in text
    assert fit.estimates()[["median", "low", "high"]].isna().all(axis=None)
    with pytest.warns(seird.Notice, match="This fit failed"):
        fit["forecast"]


def test_a_prior_that_excludes_the_truth():
    _, status, text = findings(BY_MEANS | {"parameters": {"beta": prior(2, 4), "gamma": 0.5}})
    assert status == "failed" and "`beta` presses against the lower edge" in text


def test_a_rate_and_a_factor_on_it():
    config = BY_MEANS | {"transmissibility": prior(0.5, 2)}
    config["parameters"] = {"beta": prior(0.5, 4), "gamma": 0.5}
    _, status, text = findings(config, effort=0.4)
    assert status == "qualified" and "`beta` and `transmissibility` only in combination" in text


def test_too_little_effort_shows_no_interval(write, tmp_path, capsys):
    config = write(to_yaml(from_python(BY_MEANS)))
    status_of(
        ["fit", str(config), "--effort", "0.01", "-W", "1", "--no-plot", "-o", str(tmp_path / "f")]
    )
    printed = capsys.readouterr().out
    assert "The fit failed" in printed and "did not converge" in printed
    assert "beta" not in printed and "Peak" not in printed
    for arguments in (
        ["compare", str(tmp_path / "f")],
        ["export", str(tmp_path / "f"), "forecast"],
    ):
        assert status_of(arguments) == 2
        shown = capsys.readouterr()
        assert not shown.out and "this fit failed" in shown.err
    with pytest.warns(seird.Notice, match="did not converge"):
        seird.fit(
            {
                "model": "CitySIR",
                "num_draws": 1,
                "num_steps": 3,
                "data": {"a": series([1], {"kind": "infected"})},
            },
            effort=0.01,
            workers=1,
        )


def test_weekdays_are_fitted_and_what_the_data_do_not_tell_is_named():
    factors = np.array([1.4, 1.2, 1, 1, 1, 0.9, 0.5])
    counts = np.random.default_rng(0).poisson(200 * factors[np.arange(1, 29) % 7])
    config = sir(10**7, 1000, prior(0.1, 0.3), 0.2, stochastic=False, start_date="2020-03-02")
    config["interventions"] = [{"at": 29, "scale": {"transmissibility": prior(0, 1)}}]
    cases = series(counts, {"counter": "S_to_I"}, weekday=True, noise="poisson")
    fit, _, text = findings(config | {"num_steps": 30, "data": {"cases": cases}})
    medians = fit.estimates().set_index("parameter")["median"]
    np.testing.assert_allclose(medians["Monday":"Sunday"], factors, atol=0.09)
    assert text.startswith("The data say little about `transmissibility`:")


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"model": TOY, "rate": prior(1, 2)}, "there is nothing to fit to"),
        (CHAIN | {"parameters": {"beta": 1, "gamma": 1}}, "no value is uncertain"),
        (CHAIN | {"population": sweep(50, 60)}, "`population` is swept"),
        (BY_MEANS | {"data": {"a": series([3], {"kind": "I"}, noise="none")}}, "cannot hit counts"),
    ],
)
def test_mistakes(config, message, tmp_path):
    with pytest.raises(seird.ConfigError, match=message):
        seird.fit(config, tmp_path / "fit")
    assert not (tmp_path / "fit").exists()


def test_a_fit_is_the_same_on_any_workers_and_after_a_kill(write, tmp_path, tmp_path_factory):
    config, folders = write(to_yaml(from_python(CHAIN))), [tmp_path / name for name in "abc"]
    first = seird.fit(config, folders[0], effort=0.3, workers=1)
    assert "particle filter" in first.verdict()["notes"][0]

    process = start("fit", config, "--effort", 0.3, "-W", 2, "-o", folders[1], "--no-plot")
    wait_for(lambda: len(list(folders[1].glob("simulations/*.npy"))) >= 2)
    terminate(process)
    assert not (folders[1] / "posterior.nc").exists()
    assert "The fit is sound" in command("resume", folders[1], "-W", 1, "--no-plot").stdout

    with dask_cluster(tmp_path_factory) as (_, client, add_worker):
        add_worker("--no-nanny", "--nthreads", "2")
        client.wait_for_workers(1, timeout=120)
        seird.fit(config, folders[2], effort=0.3, scheduler=client)

    (folders[2] / "data/uni03/data.h5").unlink()
    assert status_of(["resume", str(folders[2]), "-W", "1", "--no-plot", "-q"]) == 0
    for folder in folders[1:]:
        assert_same_data(folders[0], folder)
        xr.testing.assert_identical(first.posterior, seird.load(folder).posterior)
    alone = seird.run(first.universes[5].config)
    np.testing.assert_array_equal(alone["predicted"], first["predicted"][5])


@pytest.mark.parametrize(("kink", "most_solved"), [(0, 40), (1, 440)])
def test_a_costly_r0_is_interpolated_only_where_that_is_right(kink, most_solved):
    def r0(values):
        return values[:, 0] / values[:, 1] / (1 + 0.1 * values[:, 0]) + kink * (values[:, 0] > 1.1)

    journal = mock.Mock(run=mock.Mock(side_effect=lambda values, *_: r0(values)[:, np.newaxis]))
    values = np.random.default_rng(0).lognormal(0, 0.1, (400, 2)).repeat(2, axis=0)
    np.testing.assert_allclose(reproduction_numbers(journal, values, True), r0(values), rtol=0.002)
    assert sum(len(call.args[0]) for call in journal.run.call_args_list) <= most_solved


@pytest.mark.parametrize(
    ("arguments", "score", "fails"),
    [
        ({"distribution": "normal", "mean": 0.6, "sd": 0.03, "low": 0}, -5, [True]),
        ({"distribution": "normal", "mean": 0.6, "sd": 0.02, "low": 0}, -7.5, [True]),
        ({"distribution": "lognormal", "mean": 0.9, "cv": 0.12}, -3, [False]),
        ({"distribution": "beta", "mean": 0.3, "sd": 0.05}, 8, [True]),
        ({"distribution": "exponential", "mean": 0.2}, 4, [True]),
        ({"distribution": "exponential", "mean": 0.2}, -4, []),
        ({"distribution": "normal", "mean": 1, "sd": 100, "low": 0}, -3, []),
        ([0, 1000], -4, []),
    ],
)
def test_a_tail_counts_on_either_side_but_a_wide_prior_has_none(arguments, score, fails):
    given = Prior("beta", (), read_distribution(arguments), (0, np.inf))
    scores = np.random.default_rng(0).normal(score, 0.03, (500, 1))
    found = judge_priors([given], given.distribution.quantile(ndtr(scores)), scores)
    assert [finding.fails for finding in found] == fails


def test_a_doubt_about_the_data_qualifies_the_verdict():
    cases = series([1, 2, 4, 5, 8, 9, 11, 12], {"counter": "fell_ill"}, dispersion=0.3)
    _, status, text = findings(
        {"model": TOY, "num_steps": 8, "rate": prior(1, 30), "data": {"a": cases}}
    )
    assert status == "qualified" and "may have misread `a`: the values keep rising" in text
