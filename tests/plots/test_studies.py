"""Draws, data, fits and sensitivity, in the plots and in the report."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import seird
import seird_plots
from seird_plots.figures import bands
from tests.inference.outbreaks import IN_BED, SCHOOL, prior, quietly, series
from tests.plots.looking import curves, section
from tests.support import TOY

pytestmark = pytest.mark.xdist_group("studies")

CARE = {"at": 12, "scale": {"parameters": {"gamma": prior(low=1.9, high=2.1, name="care")}}}
CONFIG = SCHOOL | {
    "stochastic": False,
    "num_draws": 24,
    "data": {"in <bed>": series(IN_BED, {"kind": "I"}, to=12, dispersion=0.1)},
    "scenarios": {"as it was": {}, "care": {"interventions": [CARE]}},
}


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    return quietly(seird.fit, CONFIG, tmp_path_factory.mktemp("fit") / "run", effort=0.25)


def test_the_data_lie_over_the_bands_of_the_forecast(fit, draw):
    (ax,) = draw(fit.path, "data").panels
    assert curves(ax)["data"][1].tolist() == IN_BED[:12]
    assert curves(ax)["held out"].tolist() == [[13, 14], IN_BED[12:]]
    forecast = fit["forecast"].isel(scenario=0, series=0)
    np.testing.assert_allclose(ax.lines[0].get_ydata(), forecast.sel(quantile=0.5))
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == pytest.approx(
        float(forecast.max()), 0.15
    )
    assert {"as it was", "care"} <= set(draw(fit.path, "forecast").legend)


def test_the_posterior_and_its_pairs(fit, draw):
    panels = draw(fit.path, "posterior").panels
    assert [ax.get_title("left") for ax in panels] == ["beta", "gamma", "care", "R0"]
    low, high = panels[0].get_xlim()
    assert low < fit.estimates()["low"][0] < fit.estimates()["high"][0] < high < low + 2
    first, *others = draw(fit.path, "pairs").panels
    assert len(others) == 2
    np.testing.assert_array_equal(first.lines[0].get_ydata(), fit.posterior["gamma"].values.ravel())


def test_other_plots_pool_the_draws(fit, draw):
    assert "of 24 draws" in draw(fit.path, "epidemic").figure.get_suptitle()


def test_the_report_opens_with_the_verdict(fit, no_pictures):
    page = seird_plots.report(fit)
    assert fit.verdict()["headline"] in section(page, "top")
    assert " ".join(fit.estimates(text=True).iloc[0, :3]) in section(page, "study")
    assert "Of the 2 held-out values of in <bed>" in section(page, "top")
    assert "holds 95% of the draws" in section(page, "comparison")
    assert "(uncertain: at the median)" in section(page, "scope")
    assert "seird fit config.yml --effort 0.25" in section(page, "reproduce")


def test_a_failed_fit_shows_no_figures(tmp_path, no_pictures, draw):
    failed = quietly(seird.fit, CONFIG | {"num_draws": 2}, tmp_path / "run", effort=0.01)
    page = seird_plots.report(failed)
    assert "did not converge" in section(page, "top")
    assert not section(page, "comparison") and "Median" not in section(page, "study")
    assert "The fit failed" in [text.get_text() for text in draw(failed.path, "data").figure.texts]


def test_sensitivity(tmp_path, no_pictures, draw):
    config = {
        "model": TOY,
        "num_steps": 3,
        "num_draws": 9,
        "rate": prior(5, 20),
        "cure": prior(0, 4),
    }
    table = quietly(seird.sensitivity, config, tmp_path / "run", effort=0.03)
    bars, against_rate, *_ = draw(tmp_path / "run", "sensitivity").panels
    rows = table.query("outcome == 'peak_prevalence'")
    assert [bar.get_width() for bar in bars.patches] == [*rows["total"], *rows["first_order"]]
    runs = seird.load(tmp_path / "run").summary()
    np.testing.assert_array_equal(
        against_rate.lines[0].get_xydata(), runs[["rate", "peak_prevalence"]]
    )
    assert "in infections, “rate” explains" in section(seird_plots.report(tmp_path / "run"), "top")


def test_a_sensitivity_analysis_says_that_it_fits_no_data(tmp_path, no_pictures, draw):
    weekly = {"values": {7: 9, 14: 30, 21: 12}, "matches": {"counter": "fell_ill"}, "from": 14}
    config = {"model": TOY, "num_steps": 21, "num_draws": 20, "rate": prior(5, 20)}
    with pytest.warns(seird.Notice, match="`data` are not fitted here"):
        seird.sensitivity(
            config | {"data": {"a": weekly}}, tmp_path / "run", effort=0.02, workers=1
        )
    assert "the data were not fitted" in section(seird_plots.report(tmp_path / "run"), "top")
    (ax,) = draw(tmp_path / "run", "data").panels
    assert ax.get_title("left") == "a, over the past 7 steps"
    assert curves(ax)["left out"].tolist() == [[7], [9]] and "held out" not in curves(ax)


def test_the_finding_of_draws_has_its_date_and_its_range(tmp_path, no_pictures):
    config = {"model": TOY, "start_date": "2024-01-01", "num_steps": 3, "num_draws": 20}
    run = seird.run(config | {"rate": prior(5, 20)}, tmp_path / "run", workers=1)
    low, high = run.summary()["total_infections"].quantile([0.025, 0.975])
    words = f"by 4 Jan 2024. In 95% of the draws, there are {low:.0f} to {high:.0f} infections."
    assert words in section(seird_plots.report(run), "top")


def test_a_fit_says_when_its_data_end_with_r0_and_rt_then(fit, no_pictures):
    top = section(seird_plots.report(fit), "top")
    median, low, high = fit.posterior["R0"].quantile([0.5, 0.025, 0.975]).values
    assert "The fitted data end on 2 Feb 1978. R0 is " in top
    assert f"R0 is {median:.2f} ({low:.2f} to {high:.2f}) and Rt by then is 0." in top


def test_the_first_chart_of_a_fit_ends_with_the_near_future(draw, tmp_path):
    config = CONFIG | {"num_steps": 200, "scenarios": {"as it was": {}}}
    run = quietly(seird.fit, config, tmp_path / "run", effort=0.25)
    assert draw(run.path, "data").panels[0].get_xlim() == (0, 14 + 28)


def test_bands_are_smoother_than_their_draws_and_nearer_the_truth():
    times = np.arange(120)
    mean = 900 * np.exp(-(((times - 60) / 25) ** 2)) * np.where(times % 7, 1, 0.6) + 20
    counts = stats.nbinom(10, 10 / (10 + mean))
    reports = xr.DataArray(counts.rvs((200, 120), random_state=0), dims=("seed", "time"))
    truth = counts.ppf(np.array(bands.LEVELS)[:, None])
    rough, smooth = (
        np.abs(each(reports) / truth - 1)[[0, -1]].mean()
        for each in (bands.quantiles_of, bands.smooth_quantiles_of)
    )
    assert smooth < 0.7 * rough
