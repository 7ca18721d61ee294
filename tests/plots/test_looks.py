"""Colours, sizes, titles, labels and fonts."""

import re

import numpy as np
import pytest
from matplotlib.rcsetup import validate_cycler

import seird
from seird_plots.engine.catalog import Catalog
from seird_plots.wording import short
from tests.plots.deuteranopia import closest_pair
from tests.plots.looking import color_of, picture, swept

APART = 20  # About nine times the least difference that shows.


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    config = {"model": "ExtSEIRS", "G": {"n": 100}, "num_steps": 20, "num_seeds": 2}
    config |= {"beta": swept(1 / 3, 2 / 3), "p": swept(0, 0.125, 0.5)}
    return seird.run(config, out=tmp_path_factory.mktemp("looks") / "run", workers=1)


def test_the_simulation_finds_utopias_green_and_red_alike():
    utopia = {"susceptible": "forestgreen", "infected": "firebrick"}
    assert closest_pair(utopia)[0] < 6 < 100 < closest_pair(utopia, np.eye(3))[0]


@pytest.mark.parametrize(
    ("model", "dataset"),
    [
        ("SEIRD", "densities"),
        ("SEIRD", "counts"),
        ("ExtSEIRS", "densities"),
        ("CitySIR", "densities"),
    ],
)
def test_colours_can_be_told_apart_with_deuteranopia(model, dataset):
    names = seird.run({"model": model, "num_steps": 0})[dataset]
    names = [name for name in names[names.dims[1]].values if not name.startswith("move_")]
    colors = {name: color_of(name, model) for name in names}
    assert closest_pair(colors)[0] > APART
    assert closest_pair(colors, np.eye(3))[0] > APART


def test_so_can_the_colours_of_scenarios():
    cycle = Catalog("SEIRD", None).resolve("densities")["style"]["axes.prop_cycle"]
    colors = validate_cycler(cycle).by_key()["color"]
    assert closest_pair(dict(enumerate(colors)))[0] > APART


@pytest.mark.parametrize(
    "config",
    [
        "x: {based_on: [densities, .style.utopia]}",
        ".defaults: {based_on: [.defaults, .style.utopia]}\nx: {based_on: densities}",
    ],
)
def test_utopias_colours_are_a_style_and_named_ones_win(draw, run, config):
    (ax,) = draw(run.path, "x", "_colors: {exposed: blue}\n" + config).panels
    assert [line.get_color() for line in ax.lines[1:4]] == ["forestgreen", "blue", "firebrick"]


@pytest.mark.parametrize(
    "settings",
    [
        "based_on: transitions/raw",
        "based_on: CA_snapshot",
        "based_on: counters, col: label, kind: line, transform: "
        "[{.isel: [!dag_tag counts, {label: [2, 3]}], tag: data}]",
    ],
)
def test_figsize_is_the_size_of_the_picture(draw, run, settings):
    config = f"x: {{{settings}, style: {{figure.figsize: [6, 5], savefig.dpi: 50}}}}"
    assert picture(draw(run.path, "x", config).file).shape == (250, 300, 3)


@pytest.mark.parametrize("helper", ["set_title", "set_suptitle"])
def test_a_title_leaves_the_panels_labels_and_the_note_alone(draw, network, helper):
    config = f"x: {{based_on: hospital.mv, helpers: {{{helper}: {{title: Mine}}}}}}"
    drawing = draw(network.path, "x", config)
    assert drawing.figure.get_suptitle() == "Mine\nMean and central 90% of 2 seeds"
    assert drawing.panels[1].get_title() == "beta = 0.33\np = 0.125"


def test_the_labels_of_phase_diagrams_do_not_overprint(draw, network):
    drawing = draw(network.path, "phase_diagram_facet_grid/SI")
    drawing.figure.draw_without_rendering()
    for ax in drawing.panels:
        assert ax.yaxis.label.get_window_extent().height <= ax.bbox.height


@pytest.mark.parametrize(
    ("value", "among", "text"),
    [
        (1 / 3, [], "0.33"),
        (0.125, [], "0.125"),
        (0.1 + 0.2, [], "0.3"),
        (1000 / 3, [], "333"),
        (1e6, [], "1000000"),
        (1 / 3, [1 / 3, 0.33, 0.3331], "0.3333"),
        (1e-7 / 3, [], "3.3e-08"),
    ],
)
def test_a_value_has_the_digits_that_tell_it_apart(value, among, text):
    assert short(value, among) == text


def test_a_pdf_has_no_type_3_fonts(draw, run):
    pdf = draw(run.path, "x", "x: {based_on: densities, file_ext: pdf}").file.read_bytes()
    assert set(re.findall(rb"/Subtype /(\w*Type\d)", pdf)) == {b"Type0", b"CIDFontType2"}


@pytest.mark.parametrize("base", ["densities", "epidemic"])
def test_a_logarithmic_axis_begins_just_below_the_least_value(draw, run, base):
    config = f"x: {{based_on: {base}, helpers: {{set_scales: {{y: log}}}}}}"
    for ax in draw(run.path, "x", config).figure.axes:
        values = np.concatenate([line.get_ydata() for line in ax.lines])
        (low, high), shown = ax.get_ylim(), values[values > 0]
        assert 0 < low < high
        assert not len(shown) or min(shown.min(), high / 10) / 2 < low < shown.min()
