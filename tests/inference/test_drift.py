"""`drift`: its paths in a run, and its fit against an exact sampler and against the truth."""

import datetime

import numpy as np
import pytest
from scipy.special import ndtr

import seird
from seird.cli.entry import status_of
from seird.config.emitter import to_yaml
from seird.config.tree import from_python
from tests.inference.outbreaks import prior, quietly
from tests.reference.drifting import (
    RECOVERY,
    drift_factors,
    metropolis,
    negative_binomial,
    outbreaks,
)
from tests.support import SMALL

pytestmark = pytest.mark.xdist_group("drift")

PEOPLE = 1_000_000
SIR = {
    "model": "Compartments",
    "stochastic": False,
    "population": PEOPLE,
    "compartments": ["S", "I", "R"],
    "transitions": [
        {"from": "S", "to": "I", "rate": 1, "by": "I"},
        {"from": "I", "to": "R", "rate": RECOVERY},
    ],
}
NEW = {"indicator": "new_infections"}


def drifting(drift, **more):
    return SIR | {"varying": {"transmissibility": drift}} | more


def rt_of(run):
    return run["indicators"].sel(indicator="Rt")


def test_a_path_is_an_autoregression_of_its_logarithm():
    drift = {"drift": 0.1, "every": 3, "fades": 6}
    config = drifting(drift, R0=1, initial={"I": 1}, population=10**9, num_steps=12)
    logs = np.log(rt_of(seird.run(config, num_seeds=300, workers=1)).values[:, 1:])
    periods, kept = logs[:, ::3], np.exp(-3 / 6)
    np.testing.assert_allclose(logs, periods.repeat(3, axis=1), atol=1e-6)
    np.testing.assert_allclose(periods[:, 0], 0, atol=1e-6)
    kicks = periods[:, 1:] - kept * periods[:, :-1]
    assert abs(kicks.mean()) < 4 * 0.1 / 30 and kicks.std() == pytest.approx(0.1, rel=0.1)
    assert abs(np.corrcoef(kicks[:, 1:].ravel(), periods[:, 1:-1].ravel())[0, 1]) < 0.15


def test_scenarios_share_each_seeds_path():
    halved = {"interventions": [{"at": 0, "scale": {"transmissibility": 0.5}}]}
    config = drifting({"drift": 0.2}, R0=1, initial={"I": 1}, population=10**9, num_steps=30)
    rt = rt_of(seird.run(config | {"scenarios": {"a": {}, "b": halved}}, num_seeds=3, workers=1))
    np.testing.assert_allclose(rt[1, :, 1:], rt[0, :, 1:] / 2, rtol=1e-5)
    assert len(set(rt[0, :, -1].values)) == 3


@pytest.mark.parametrize("model", SMALL)
def test_every_model_drifts(model):
    still = SMALL[model] | {"transmissibility": 0.5}
    moved = still | {"varying": {"transmissibility": {"drift": 0.2, "every": 5}}}
    one, other = (seird.run(each)["densities"].values for each in (still, moved))
    np.testing.assert_array_equal(one[:6], other[:6])
    assert (one != other).any()


# Five weekly counts, four kicks, and four priors.
WEEKLY = [58, 131, 170, 160, 233]
SMALL_CASE = drifting(
    {"drift": prior(0.05, 0.3), "fades": 30},
    num_steps=49,
    num_draws=400,
    R0=prior(1, 2),
    initial={"I": prior(distribution="loguniform", low=50, high=2000, name="first")},
    data={
        "cases": {
            "values": {7 * (week + 1): count for week, count in enumerate(WEEKLY)},
            "matches": NEW,
            "reported": 0.1,
            "dispersion": prior(0.002, 0.05),
        }
    },
)


@pytest.fixture(scope="module")
def small_fit():
    return quietly(seird.fit, SMALL_CASE)


@pytest.fixture(scope="module")
def exact():
    """The exact posterior of the small case: its priors, its Rt, and the count two weeks on."""

    def simulate(points, steps):
        chances = ndtr(points[:4])
        drift, r0, dispersion = 0.05 + 0.25 * chances[0], 1 + chances[1], 0.002 + 0.048 * chances[2]
        first, factors = 50 * 40 ** chances[3], drift_factors(points[4:], drift, 30, 7, steps)
        new, rt = outbreaks(PEOPLE, first, r0, factors)
        counts = negative_binomial(0.1 * new.reshape(-1, 7, len(r0)).sum(axis=1), dispersion)
        return {"drift": drift, "R0": r0, "dispersion": dispersion, "first": first}, rt, counts

    def log_likelihood(points):
        return simulate(points, 35)[2].logpmf(np.array(WEEKLY)[:, np.newaxis]).sum(axis=0)

    rng = np.random.default_rng(0)
    points = metropolis(log_likelihood, 8, rng, steps=250).repeat(
        10, axis=1
    )  # For ten futures each.
    values, rt, counts = simulate(np.vstack([points, rng.normal(size=(2, points.shape[1]))]), 49)
    return values, rt, counts.rvs(random_state=rng)[-1]


def miss(quantiles, draws):
    """The largest, as a share of the 95% interval's width."""
    right = np.quantile(draws, [0.025, 0.5, 0.975])
    return np.abs(quantiles - right).max() / (right[2] - right[0])


def test_the_priors_and_the_path_agree_with_an_exact_sampler(small_fit, exact):
    values, rt, _ = exact
    found = small_fit.estimates().set_index("parameter")[["low", "median", "high"]]
    assert max(miss(found.loc[name].values, draws) for name, draws in values.items()) < 0.15
    path = rt_of(small_fit).quantile([0.025, 0.5, 0.975], "draw").values
    assert max(miss(path[:, time], rt[time - 1]) for time in range(4, 36, 7)) < 0.15
    assert miss(path[:, 11], rt[24]) > 0.15


def test_the_forecast_agrees_with_it_too(small_fit, exact):
    table = small_fit.table("quantiles")
    assert table["date"].unique().tolist() == [42, 49] and set(table["at"]) == {35}
    last = table[table["ahead"] == 2].set_index("quantile")["value"]
    assert miss(last[[0.025, 0.5, 0.975]].values, exact[2]) < 0.15


def test_rt_on_the_last_date(small_fit, exact):
    (row,), rt = small_fit.latest_rt().to_dict("records"), exact[1][34]
    assert row["date"] == 35 and miss([row["low"], row["median"], row["high"]], rt) < 0.15
    assert row["chance_above_1"] == pytest.approx(np.mean(rt > 1), abs=0.05)
    assert row["growth"] == pytest.approx(RECOVERY * (row["median"] - 1), abs=0.001)
    assert set(small_fit.posterior) == {"drift", "R0", "dispersion", "first"}


def test_the_terminal_gives_rt_and_the_hub_its_table(write, tmp_path, capsys):
    config = SMALL_CASE | {"start_date": "2024-01-06", "num_draws": 60}
    out = str(tmp_path / "out")
    assert status_of(["fit", str(write(to_yaml(from_python(config)))), "-o", out, "--no-plot"]) == 0
    row = seird.load(out).latest_rt().iloc[0]
    printed = capsys.readouterr().out
    assert f"Rt on 2024-02-10, the last of the data, is {row['median']:.2f} (95%" in printed
    assert "Only `seird backtest` tells" in printed and "doubling in" in printed
    assert status_of(["export", out, "hub", "--target", "wk inc", "--location", "DE"]) == 0
    header, first, *_, last = capsys.readouterr().out.splitlines()
    assert header == (
        "reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value"
    )
    assert first.startswith("2024-02-17,wk inc,0,2024-02-17,DE,quantile,0.01,")
    assert last.startswith("2024-02-17,wk inc,1,2024-02-24,DE,quantile,0.99,")


def test_whole_first_cases_keep_their_value_between_the_fit_and_its_draws():
    wide = {"I": prior(distribution="loguniform", low=1, high=100_000)}
    series = SMALL_CASE["data"]["cases"] | {"dispersion": 0.001}
    fit = quietly(
        seird.fit, SMALL_CASE | {"initial": wide, "num_draws": 40, "data": {"cases": series}}
    )
    middle = fit["forecast"].sel(quantile=0.5, time=[7, 14, 21, 28, 35]).values.ravel()
    np.testing.assert_allclose(middle, WEEKLY, rtol=0.12)


def test_a_drift_on_the_reported_share_leaves_transmission_alone():
    steady = {7 * week: 175 * (1 if week < 5 else 2) for week in range(1, 9)}
    series = {"values": steady, "matches": NEW, "reported": 0.1, "noise": "poisson"}
    config = SIR | {"population": 10**9, "R0": 1, "initial": {"I": 1000}, "num_steps": 56}
    varying = {"reported": {"drift": prior(0.05, 0.5)}}
    fit = quietly(
        seird.fit, config | {"varying": varying, "data": {"cases": series}, "num_draws": 40}
    )
    np.testing.assert_allclose(rt_of(fit)[:, 1:], 1, atol=1e-3)
    middle = fit["forecast"].sel(quantile=0.5, time=[21, 49]).values.ravel()
    np.testing.assert_allclose(middle, [175, 350], rtol=0.1)
    assert "R0" not in fit.posterior


WEEKDAYS, COMPLETE = np.array([1.3, 1.2, 1.1, 1.0, 1.0, 0.8, 0.6]), [0.3, 0.6, 0.85]
MONDAY, DAYS = datetime.date(2024, 1, 1), 60


def ranks_of_truth(number):
    """Where Rt on the last date, and the count 14 days on, lie in the fit of a made-up outbreak."""
    rng = np.random.default_rng(number)
    drift, r0, dispersion = rng.uniform([0.03, 1, 0.005], [0.15, 1.5, 0.05])
    factors = drift_factors(rng.normal(size=(11, 1)), drift, 40, 7, DAYS + 14)
    new, rt = outbreaks(10 * PEOPLE, rng.uniform(1000, 4000), r0, factors)
    expected = 0.3 * new[:, 0] * WEEKDAYS[np.arange(1, DAYS + 15) % 7]
    expected[DAYS - 3 : DAYS] *= COMPLETE[::-1]
    counts = negative_binomial(expected, dispersion).rvs(random_state=rng)
    series = {
        "values": {str(MONDAY + datetime.timedelta(t + 1)): int(counts[t]) for t in range(DAYS)},
        "matches": NEW,
        "reported": 0.3,
        "weekday": True,
        "complete": COMPLETE,
        "dispersion": prior(0.005, 0.05),
    }
    config = drifting(
        {"drift": prior(0.03, 0.15), "fades": 40},
        population=10 * PEOPLE,
        start_date=str(MONDAY),
        num_steps=DAYS + 14,
        seed=number,
        num_draws=100,
        R0=prior(1, 1.5),
        initial={"I": prior(1000, 4000)},
        data={"cases": series},
    )
    fit = quietly(seird.fit, config)
    if fit.verdict()["status"] == "failed":  # It gives no interval, and so it misses.
        print(number, fit.verdict()["findings"])
        return 0.0, 0.0
    ahead = fit.table("quantiles").query("ahead == 14")
    return (
        float((rt_of(fit).sel(time=DAYS) < rt[DAYS - 1, 0]).mean()),
        np.interp(counts[-1], ahead["value"], ahead["quantile"], left=0, right=1),
    )


def test_the_truth_lies_within_a_few_fits():
    assert np.abs(np.array([ranks_of_truth(number) for number in range(2)]) - 0.5).max() < 0.49


@pytest.mark.verify
def test_intervals_cover_rt_and_the_count_two_weeks_on():
    ranks = np.array([ranks_of_truth(number) for number in range(100)])
    covered = (np.abs(ranks - 0.5) <= 0.45).mean(axis=0)
    print("Rt and the count are covered in", covered)
    assert ((covered >= 0.82) & (covered <= 0.96)).all(), covered
