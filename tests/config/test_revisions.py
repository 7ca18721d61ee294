"""`as_of`, `window`, and listed factors that repeat."""

import numpy as np
import pytest

import seird
from seird.config.curves import Points
from seird.config.validation import validate
from seird.plan.matching import match_data
from seird.plan.plan import Plan
from seird.plan.request import read_request

FINAL = [1000 + 500 * day for day in range(12)]
SHARES = [0.2, 0.5, 0.9]
CONFIG = """
    model: Compartments
    {dates}
    data:
      cases: {{file: cases.csv, column: n, as_of: published,
        matches: {{indicator: new_infections}}{more}}}
"""


def matched(write, rows, dates="start_date: 2024-02-29", more=""):
    lines = "".join(f"2024-03-{at + 1:02},2024-03-{day + 1:02},{n}\n" for at, day, n in rows)
    write(f"published,date,n\n{lines}", "cases.csv")
    settings = Plan(read_request(write(CONFIG.format(dates=dates, more=more))), 1e10).first
    return settings, match_data(settings)["cases"]


def releases(only_revised):
    return [
        (at, day, round(FINAL[day] * (SHARES[at - day] if at - day < 3 else 1)))
        for at in range(12)
        for day in range(at + 1)
        if at - day <= 3 or not only_revised
    ]


@pytest.mark.parametrize("only_revised", [False, True])
def test_the_newest_version_counts_and_the_versions_tell_how_complete_it_is(write, only_revised):
    _, found = matched(write, releases(only_revised)[::-1])
    assert found.observed.values.tolist() == [*FINAL[:-3], 0.9 * 5500, 0.5 * 6000, 0.2 * 6500]
    np.testing.assert_allclose(found.newest_shares, SHARES, atol=0.002)


def test_a_given_completeness_stands(write):
    assert list(matched(write, releases(True), more=", complete: [40%]")[1].newest_shares) == [0.4]


def test_a_version_stands_once(write):
    with pytest.raises(seird.ConfigError, match="line 3: a second row for 2024-03-01 as of"):
        matched(write, [(0, 0, 5), (0, 0, 6), (1, 1, 7)])


def test_a_window_takes_its_dates_from_the_rows(write):
    settings, found = matched(write, releases(True), "window: {back: 7, ahead: 10, lead: 4}")
    assert (settings.run.start_date, settings.run.num_steps) == ("2024-03-01", 21)
    assert found.observed.times[found.fitted].tolist() == list(range(5, 12))
    with pytest.raises(seird.ConfigError, match="comes from the `window`"):
        matched(write, releases(True), "window: {}\n    num_steps: 5")


def test_points_repeat_with_their_period():
    points = {"points": {-3: 0.5, 1: 1}, "period": 10}
    assert validate(Points, points).factor(np.array([0, 1, 6, 7, 10, 11])).tolist() == (
        [0.5, 1, 1, 0.5, 0.5, 1]
    )
    linear = validate(Points, points | {"between": "linear"})
    assert linear.factor(np.array([1, 4, 7, 9])).tolist() == [1, 0.75, 0.5, 0.75]
    with pytest.raises(seird.ConfigError, match="more than the 4 steps that the points span"):
        seird.run({"varying": {"transmissibility": points | {"period": 4}}})
