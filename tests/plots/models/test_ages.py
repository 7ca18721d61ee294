from collections import Counter

import numpy as np
import pytest

from seird import ConfigError
from seird_plots.models.grid.operations import compute_age_distribution
from tests.plots.looking import color_of, frames, near, rgb


def test_counts_equal_a_plain_tally(run):
    counts = compute_age_distribution(run["age"], run["kind"], coarsen_by=5)
    assert counts.dims == ("time", "kind", "age")
    assert counts["age"].values.tolist() == [0, 5, 10]
    names = run["densities"]["kind"].values
    tally = Counter(
        (time, names[kind], age // 5 * 5)
        for time, kinds, ages in zip(run["age"].time.values, run["kind"], run["age"], strict=True)
        for kind, age in zip(kinds.values.flat, ages.values.flat, strict=True)
        if 1 <= kind <= 5
    )
    assert {key: count for key, count in counts.to_series().items() if count} == tally


def test_normalized_frames_add_up_to_one_or_are_empty(run):
    shares = compute_age_distribution(run["age"], run["kind"], 1, ["infected", "exposed"], True)
    assert shares["kind"].values.tolist() == ["infected", "exposed"]
    assert shares.sum(["kind", "age"]).values == pytest.approx([0] + [1] * 6)


@pytest.mark.parametrize("wrong", [{"coarsen_by": 0}, {"compute_for_kinds": ["dead"]}])
def test_wrong_arguments_are_named(run, wrong):
    with pytest.raises(ConfigError, match=next(iter(wrong))):
        compute_age_distribution(run["age"], run["kind"], **wrong)


def test_bars_hold_the_agents_of_the_last_frame(draw, run):
    (bars,) = draw(run.path, "age_distribution/final").panels[0].collections
    heights = Counter()
    for path, color in zip(bars.get_paths(), bars.get_facecolors(), strict=True):
        x, y = path.vertices.T
        heights[tuple(np.round(255 * color[:3])), x.mean() // 10] += np.ptp(y)
    kind, age = run["kind"].values[-1], run["age"].values[-1]
    assert heights[tuple(rgb(color_of("susceptible"))), 0] == ((kind == 1) & (age < 10)).sum() > 0
    assert heights[tuple(rgb(color_of("infected"))), 1] == ((kind == 3) & (age >= 10)).sum() > 0
    assert heights.total() == ((kind >= 1) & (kind <= 5)).sum()


def test_animated_bars_follow_the_population_on_fixed_axes(draw, run):
    movie = frames(
        draw(run.path, "x", "x: {based_on: [age_distribution/time_series, .animation.gif]}").file
    )
    green = near(movie[:, :, :850], rgb(color_of("susceptible")), 7).sum(axis=(1, 2))
    susceptible = run["densities"].sel(kind="susceptible").values
    assert green / green[0] == pytest.approx(susceptible / susceptible[0], abs=0.02)


def test_nobody_dead_is_an_empty_histogram(draw, simulate):
    ax = draw(simulate(p_exposed=0).path, "age_distribution/deceased").panels[0]
    assert not ax.collections[0].get_paths()
    assert ax.get_ylim()[1] > 0
