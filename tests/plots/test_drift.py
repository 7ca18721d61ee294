"""A drift in the plots and the report: of a run, of a fit, and of regions fitted apart."""

import numpy as np
import pytest

import seird
import seird_plots
from tests.inference.outbreaks import prior, quietly, sir
from tests.plots.forecasting import DAYS, GROWTH, counts, drifting, in_regions
from tests.plots.looking import curves, section

pytestmark = pytest.mark.xdist_group("drift plots")


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    values = dict(zip(DAYS.strftime("%F"), counts()["<b>North"].tolist(), strict=True))
    return quietly(seird.fit, drifting({"values": values}), tmp_path_factory.mktemp("fit") / "run")


@pytest.fixture(scope="module")
def apart(tmp_path_factory):
    folder = tmp_path_factory.mktemp("apart")
    masks = {"interventions": [{"at": "2024-02-01", "scale": {"transmissibility": 0.7}}]}
    config = in_regions(folder, scenarios={"as is": {}, "masks": masks}, num_draws=10)
    config["varying"] = {"transmissibility": {"drift": prior(0.02, 0.1)}}
    return quietly(seird.fit, config, folder / "run")


def names(texts):
    return [text.replace("\\", "") for text in texts]


def test_rt_by_date_agrees_with_the_finding(fit, draw):
    (ax,), (latest,) = draw(fit.path, "Rt").panels, fit.latest_rt().itertuples()
    last = curves(ax)["last of the data"][0, 0]
    assert fit["observed"]["date"].sel(time=last) == DAYS[-1]
    assert dict(ax.lines[0].get_xydata())[last] == pytest.approx(latest.median)
    band = ax.collections[0].get_paths()[0].vertices
    assert sorted(band[band[:, 0] == last, 1]) == pytest.approx([latest.low, latest.high])
    assert curves(ax)["Rt = 1"][1].tolist() == [1, 1]
    assert ax.get_xlim()[1] == draw(fit.path, "data").panels[0].get_xlim()[1] == last + 28


def test_the_report_opens_with_rt_and_the_coming_rows(fit, no_pictures):
    top = section(seird_plots.report(fit), "top")
    assert (
        fit.latest_rt_in_words().startswith("Rt on 2024-01-28") and fit.latest_rt_in_words() in top
    )
    week = fit.table("quantiles").query("ahead == 7").set_index("quantile")["value"]
    assert (
        "4 Feb 2024 {:,.0f} {:,.0f} to {:,.0f} {:,.0f} to {:,.0f} Sun 11 Feb".format(
            *week[[0.5, 0.25, 0.75, 0.025, 0.975]]
        )
        in top
    )
    assert "Mar 2024" not in top and "On average" not in top


def test_each_region_has_its_own_data_and_rt(apart, draw):
    panels = draw(apart.path, "data").panels
    assert names(ax.get_title("left") for ax in panels) == [*GROWTH]
    for ax, (region, own) in zip(panels, counts().items(), strict=True):
        assert curves(ax)["data"][1].tolist() == own.tolist()
        forecast = apart["forecast"].sel(region=region, scenario="as is", quantile=0.5).squeeze()
        times, medians = ax.lines[0].get_xydata().T
        np.testing.assert_allclose(medians, forecast.sel(time=times))
    (ax,) = draw(apart.path, "Rt_by_region").panels
    order = names(label.get_text() for label in ax.get_yticklabels())
    assert order == sorted(GROWTH, key=GROWTH.get, reverse=True)
    latest = apart.latest_rt().set_index("region")["median"]
    assert ax.lines[0].get_xdata().tolist() == latest[order].tolist()


def test_the_estimates_of_regions_are_not_pooled(apart, draw):
    first = draw(apart.path, "posterior").panels[0]
    own = apart.estimates().query("parameter == 'first cases'")
    assert first.lines[0].get_xdata().tolist() == own["median"].tolist()
    pairs = draw(apart.path, "it", {"it": {"based_on": "pairs", "region": "07"}})
    drawn = pairs.panels[0].lines[0].get_ydata()
    assert drawn.size == apart.posterior["R0"].sel(region="07").size
    assert draw(apart.path, "outcomes.mv").figure


def test_the_report_of_regions(apart, no_pictures):
    page = seird_plots.report(apart)
    rising = (apart.latest_rt()["chance_above_1"] >= 0.9).sum()
    assert f"above 1 in {rising} of the 3 regions, likely below 1 in 1," in section(page, "top")
    assert "Compared with “as is”" in section(page, "top")
    assert " ".join(apart.latest_rt(text=True).iloc[0]) in section(page, "study")
    assert " ".join(apart.estimates(text=True).iloc[-1, 2:4]) in section(page, "study")
    scope = section(page, "scope")
    assert scope.count("drifts by chance") == 1 and "near the median in “<b>North”" in scope
    assert "in each of 3 regions" in scope and "<b>North" not in page.read_text("utf-8")


def test_a_drift_makes_the_seeds_of_a_deterministic_model_differ(tmp_path, no_pictures):
    config = sir(10_000, 50, 0.4, 0.2, stochastic=False, num_steps=30, num_seeds=4) | {
        "varying": {"transmissibility": [{"drift": 0.2, "fades": 30}]},
        "scenarios": {"as is": {}, "slow": {"transmissibility": 0.8}},
    }
    page = seird_plots.report(quietly(seird.run, config, tmp_path / "run"))
    scope = section(page, "scope")
    assert "runs each 4 times" in scope and "Chance has no part" not in scope
    assert "drifts by chance, by about 20% every 7 steps, and a change fades over" in scope
    assert "95% interval of its mean" in section(page, "comparison")
