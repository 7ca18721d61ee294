import datetime
import itertools

import pytest
from matplotlib.figure import Figure

import seird
from seird_plots.figures.dates import show_dates
from seird_plots.reporting.changes import curves_in_words
from seird_plots.reporting.glossary import Glossary
from seird_plots.wording import start_date
from tests.support import SMALL, TOY


def test_universes_that_begin_on_different_dates_are_shown_by_step():
    config = {"model": TOY, "num_steps": 2, "start_date": "2026-10-01", "num_seeds": 1}
    alike = seird.run(config | {"scenarios": {"a": {}, "b": {"rate": 2}}})
    apart = seird.run(config | {"scenarios": {"a": {}, "b": {"start_date": "2026-12-01"}}})
    assert (start_date(alike), start_date(apart)) == (datetime.date(2026, 10, 1), None)
    assert start_date(apart.universes[1]) == datetime.date(2026, 12, 1)


@pytest.mark.parametrize("inches", [3.5, 4.5, 8])
def test_dates_do_not_overprint(inches):
    axes = Figure((inches, 2)).add_subplot()
    show_dates(axes.xaxis, datetime.date(2026, 10, 1))
    for days in 5, 9, 14, 30, 45, 56, 70, 100, 130, 150, 250, 400, 800, 3000:
        axes.set_xlim(0, days)
        axes.figure.draw_without_rendering()
        boxes = [label.get_window_extent() for label in axes.get_xticklabels()]
        assert len(boxes) > 1 and all(a.x1 < b.x0 for a, b in itertools.pairwise(boxes)), days


def test_a_curves_first_factor_is_said_to_hold_from_the_start():
    curve = {"transmissibility": {"points": {"60": 0.5, "90": 1}}}
    (sentence,) = curves_in_words(curve, Glossary(seird.run(SMALL["ExtSEIRS"])))
    assert sentence.endswith("is 50% lower from the start and as usual from day 90")
