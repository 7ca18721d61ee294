import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import same_color

import seird
from tests.reference.network import KINDS


@pytest.fixture
def model(make):
    model = make(**{f"init{kind}": 5 for kind in KINDS[1:]}, theta_sym=0.1)
    model.run(T=60, verbose=False)
    plt.switch_backend("agg")
    yield model
    plt.close("all")


def lines(ax):
    return {line.get_label(): line for line in ax.lines}


def test_each_state_is_a_line_in_its_colour(model):
    colors = {kind: (index / 14, 0, 0) for index, kind in enumerate(KINDS)}
    _, ax = plt.subplots()
    assert model.plot(ax, **{f"color_{kind}": color for kind, color in colors.items()}) is ax
    for kind, color in colors.items():
        expected = np.column_stack([model.tseries, getattr(model, f"num{kind}") / 300])
        np.testing.assert_equal(lines(ax)[kind].get_xydata(), expected)
        assert same_color(lines(ax)[kind].get_color(), color)


def test_families_of_states_and_the_isolated_together(model):
    _, ax = model.figure_basic(plot_I=False, plot_I_sym="line", plot_percentages=False)
    assert set(lines(ax)) == {"S", "E", "I_sym", "H", "R", "F", "Q_infected"}
    together = model.numQ_E + model.numQ_pre + model.numQ_sym + model.numQ_asym
    np.testing.assert_equal(lines(ax)["Q_infected"].get_ydata(), together)
    assert {"Q_E", "Q_pre"} < set(lines(model.plot(combine_D=False)))
    assert {"Q_E", "Q_pre"} & set(lines(model.plot(plot_D_I=False))) == {"Q_E"}


def test_the_stack_adds_up_to_the_infected_and_the_dead(model):
    fig, ax = model.figure_infections(plot_percentages=False, figsize=(5, 4))
    top = max(path.vertices[:, 1].max() for area in ax.collections for path in area.get_paths())
    assert top == (model.total_num_infected() + model.numF).max()
    assert fig.get_size_inches().tolist() == [5, 4]


def test_references_marks_and_labels(model):
    before = dict(matplotlib.rcParams)
    fig, ax = model.figure_infections(
        dashed_reference_results=model,
        dashed_reference_label="$^^$",
        plot_S="shaded",
        shaded_reference_results=model,
        vlines=[20, 30],
        vline_labels=["_go"],
        vline_colors=["red"],
        xlim=50,
        ylim=0.4,
        title="$^^$",
        side_title="side",
    )
    fig.canvas.draw()
    legend = [text.get_text().strip() for text in ax.get_legend().get_texts()]
    assert {"_go", "All infected (reference)", "S"} < set(legend)
    np.testing.assert_equal(ax.lines[0].get_ydata(), model.total_num_infected() / 300)
    assert [line.get_xdata()[0] for line in ax.lines[-2:]] == [20, 30]
    assert (ax.get_xlim(), ax.get_ylim(), ax.get_title()) == ((0, 50), (0, 0.4), "$^^$")
    assert model.plot(legend=False).get_legend() is None
    assert dict(matplotlib.rcParams) == before


@pytest.mark.parametrize("option", [{"plot_X": "line"}, {"plot_S": "dots"}])
def test_a_bad_option_is_named(model, option):
    with pytest.raises(seird.ConfigError, match=next(iter(option))):
        model.plot(**option)
