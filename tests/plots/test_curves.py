"""Plots over time, and phase diagrams, of single runs."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from seird_plots.figures.curves import _add_band
from tests.plots.looking import checkpoints, color_of, curves, rgb, shaded

OVER_TIME = ["densities", "transitions/combined", "transitions/smoothed", "movement"]


def test_densities_are_the_runs_in_the_kinds_colours(draw, run):
    drawing = draw(run.path, "densities")
    (ax,) = drawing.panels
    assert drawing.legend == run["densities"]["kind"].values.tolist()[:6]  # No source, no obstacle.
    for kind, (time, density) in curves(ax).items():
        assert_allclose(time, np.arange(0, 13, 2))
        assert_allclose(density, run["densities"].sel(kind=kind))
    assert (rgb(ax.lines[3].get_color()) == rgb(color_of("infected"))).all()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Time", "Density")
    assert not shaded(ax)


def test_events_are_per_step_and_add_up_to_the_counters(draw, run):
    drawn = curves(draw(run.path, "transitions/combined").panels[0])
    drawn |= curves(draw(run.path, "movement").panels[0])
    totals = {label: 2 * events.sum() for label, (_, events) in drawn.items()}
    assert totals == {k: v for k, v in run["counts"].isel(time=-1).to_series().items() if v}


def test_each_transition_has_its_panel(draw, run):
    drawing = draw(run.path, "x", "x: {based_on: transitions/raw, hide_absent: false}")
    panels = {ax.get_title(): ax for ax in drawing.panels}
    assert len(panels) == 9
    assert [bool(ax.get_xlabel()) for ax in panels.values()] == [False] * 6 + [True] * 3
    assert [ax.get_ylabel() for ax in panels.values()] == ["Events per step", "", ""] * 3
    expected = np.diff(run["counts"].sel(label="exposed_to_infected")) / 2
    assert_allclose(panels["exposed_to_infected"].lines[0].get_ydata(), expected)


def test_phase_diagram_pairs_two_densities_and_adds_lists(draw, run):
    config = "x: {based_on: phase_diagram, x: susceptible, y: [exposed, infected]}"
    (points,) = draw(run.path, "x", config).panels[0].collections
    densities = run["densities"].values
    assert_allclose(points.get_offsets().T, [densities[:, 1], densities[:, 2] + densities[:, 3]])
    assert_allclose(points.get_array(), run["densities"]["time"])


def test_stacked_curves_reach_their_sum(draw, run):
    ax = draw(run.path, "x", "x: {based_on: densities, stacked: true, hide_absent: false}").panels[
        0
    ]
    assert_allclose(ax.collections[-1].get_paths()[0].vertices[:, 1], 1)


@pytest.fixture(scope="module")
def with_measures(simulate):
    return simulate(
        interventions=[
            {"at": 2, "for": 3, "set": {"p_move_randomly": 0}},
            {"at": 9, "set": {"p_infected": 0.5}},
        ],
        exposure_control={"enabled": True, "at_times": [], "change_p_exposed": [[7, 0.0]]},
    )


@pytest.mark.parametrize(
    "settings",
    [
        "based_on: densities",
        "based_on: counters, hue: label, kind: line, "
        "transform: [{pass: !dag_tag counts, tag: data}]",
        "based_on: counters, col: label, kind: line, transform: "
        "[{.isel: [!dag_tag counts, {label: [2, 3]}], tag: data}]",
    ],
)
def test_interventions_are_shaded_and_checkpoints_marked(draw, with_measures, settings):
    drawing = draw(with_measures.path, "x", f"x: {{{settings}}}")
    for ax in drawing.panels:
        assert [(start, end) for start, end, _ in shaded(ax)] == [(2, 5), (9, 12)]
        assert checkpoints(ax) == [7]
    assert drawing.legend[-3:] == ["intervention 1", "intervention 2", "checkpoint"]


def test_a_single_frame_has_no_plots_over_time(draw, simulate):
    still = simulate(num_steps=0).path
    for name in [*OVER_TIME, "phase_diagram/SI", "CA", "age_distribution/time_series"]:
        drawing = draw(still, name)
        assert (drawing.skipped, drawing.files) == ("the run wrote a single frame", [])
    assert draw(still, "CA_snapshot").file
    assert draw(still, "age_distribution/final").file


def test_two_frames_without_an_epidemic_still_draw(draw, simulate):
    quiet = simulate(num_steps=1, p_exposed=0, p_move_randomly=0).path
    for name in [*OVER_TIME, "phase_diagram/EI", "CA_age_snapshot"]:
        ax = draw(quiet, name).panels[0]
        assert ax.has_data()
        assert ax.get_ylim()[0] == 0 < ax.get_ylim()[1]


def test_data_that_were_not_written_skip_their_plots(draw, simulate):
    partial = simulate(write_fields=["kind"]).path
    assert draw(partial, "CA_age").skipped == "the run did not write `age`"
    assert draw(partial, "age_distribution/final").skipped == "the run did not write `age`"
    assert draw(partial, "CA_snapshot").file


def test_a_band_stops_at_a_gap_in_its_curve():
    ax, values = Figure().subplots(), np.array([1, 1, np.nan, 5, 5])
    _add_band(ax, np.arange(5), values, values + 1, "black")
    boxes = [path.get_extents().bounds for path in ax.collections[0].get_paths()]
    assert boxes == [(0, 1, 1, 1), (3, 5, 1, 1)]
