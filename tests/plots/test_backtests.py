"""The plots and the report of a back-test."""

import shutil

import numpy as np
import pandas as pd
import pytest

import seird
import seird_plots
from seird_plots.engine.plotter import Plotter
from seird_plots.messages import Request
from tests.inference.outbreaks import quietly
from tests.plots.forecasting import DAYS, GROWTH, counts, in_regions
from tests.plots.looking import curves, section

pytestmark = pytest.mark.xdist_group("backtest plots")

AT = ["2024-01-18", "2024-01-20", "2024-01-22"]


@pytest.fixture(scope="module")
def tested(tmp_path_factory):
    folder = tmp_path_factory.mktemp("backtest")
    return quietly(seird.backtest, in_regions(folder), folder / "run", at=AT, ahead=4, effort=0.5)


@pytest.fixture
def edited(tested, tmp_path):
    """`edited(table=change)` gives a copy of the back-test, with some tables changed."""

    def edited(**changes):
        folder = shutil.copytree(tested.path, tmp_path / "copy")
        for name, change in changes.items():
            change(tested.table(name)).to_csv(folder / f"{name}.csv", index=False)
        return folder

    return edited


def nothing(table):
    return table[:0]


def test_its_default_plots_are_its_own(tested, draw):
    jobs = Plotter(Request(None, tested.path)).plan()
    assert [job.name for job in jobs] == ["forecasts", "scores"]
    assert draw(tested.path, "epidemic").skipped == "a back-test keeps no trajectories"


def test_forecasts_that_do_not_overlap_get_bands(tested, draw):
    drawing = draw(tested.path, "forecasts")
    assert [ax.get_title("left").replace("\\", "") for ax in drawing.panels] == [*GROWTH]
    assert drawing.figure.get_suptitle() == "<i>cases. Bands for 2 of 3 dates"
    ax, own = drawing.panels[2], tested.table("quantiles").query("region == '07'")
    first, second, third = (each for _, each in own.groupby("at"))
    assert ax.lines[1].get_ydata().tolist() == third.query("quantile == 0.5")["value"].tolist()
    for band, levels in zip(ax.collections, ([0.025, 0.975], [0.25, 0.75]), strict=False):
        ends = first[first["quantile"].isin(levels)]["value"]
        assert set(band.get_paths()[0].vertices[:, 1]) == set(ends)
    (median,) = ax.collections[-1].get_segments()
    assert median[:, 1].tolist() == second.query("quantile == 0.5")["value"].tolist()
    days, came = curves(ax)["what came"]
    assert came[np.isin(days, median[:, 0])].tolist() == counts()["07"][20:24].tolist()


def test_regions_and_dates_can_be_chosen(tested, draw):
    entry = "it: {{based_on: forecasts, regions: ['07'], at: [{}]}}"
    drawing = draw(tested.path, "it", entry.format(AT[1]))
    assert len(drawing.panels) == 1 and "1 of 3 dates" in drawing.figure.get_suptitle()
    assert (
        "no forecast at `2024-01-19`" in draw(tested.path, "it", entry.format("2024-01-19")).failed
    )


def test_one_row_ahead_without_dates_still_shows(edited, draw):
    def in_steps(table):
        table = table[table["ahead"] == 1] if "ahead" in table else table
        return table.assign(
            **{c: (table[c] - DAYS[0]).dt.days for c in ("at", "date") if c in table}
        )

    ax = draw(edited(quantiles=in_steps, observed=in_steps), "forecasts").panels[-1]
    times = ax.collections[0].get_paths()[0].vertices[:, 0]
    assert times.min() < 18 < times.max() and ax.get_xlabel() == "Time"


def test_the_scores_are_those_of_the_summary(tested, draw):
    by_ahead, _, _, by_date, by_region, _ = draw(tested.path, "scores").panels
    scores = tested.summary("ahead")[["ahead", "relative_wis"]]
    np.testing.assert_array_equal(curves(by_ahead)["score on counts"].T, scores)
    assert (
        curves(by_date)["in the 95% interval"][1].tolist() == tested.summary("at")["in_95"].tolist()
    )
    names = [label.get_text().replace("\\", "") for label in by_region.get_yticklabels()]
    drawn = dict(zip(names, curves(by_region)["on log counts"][0], strict=True))
    assert drawn == tested.summary("region").set_index("region")["relative_log_wis"].to_dict()


def test_the_report_opens_with_how_far_to_trust_the_forecasts(tested, tmp_path):
    page = seird_plots.report(tested, tmp_path / "report.html")
    (finding,) = tested.in_words().findings
    assert finding.split("`")[2].strip() in section(page, "top")
    for by in ("ahead", "at", "region"):
        assert " ".join(tested.summary_as_text(by).iloc[-1]).strip() in section(page, "scores")
    again = f"seird backtest config.yml --at {','.join(AT)} --ahead 4 --effort 0.5"
    assert again in section(page, "reproduce")
    source = page.read_text("utf-8")
    assert source.count("<img") == 2 and "<b>North" not in source and "<i>" not in source


def test_nothing_could_be_scored(edited, draw, no_pictures):
    folder = edited(scores=nothing)
    assert draw(folder, "scores").skipped == "no forecast could be scored"
    page = seird_plots.report(folder)
    assert "later rows are absent" in section(page, "top") and not section(page, "scores")


def test_every_fit_failed(edited, draw, no_pictures):
    failures = pd.DataFrame({"at": AT, "region": "07", "reason": "It <b>broke</b>."})
    folder = edited(scores=nothing, quantiles=nothing, failures=lambda _: failures)
    assert draw(folder, "forecasts").skipped == "every fit failed"
    page = seird_plots.report(folder)
    assert "every fit failed" in section(page, "top")
    assert f"{AT[2]} 07 It <b>broke</b>." in section(page, "failures")
