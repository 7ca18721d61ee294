"""Reading plot configs, and what their mistakes say."""

import gzip
import re
from pathlib import Path

import numpy as np
import pytest
from dantro.plot_mngr import BASE_PLOTS_CFG_PATH
from numpy.testing import assert_allclose

from seird import ConfigError
from seird_plots.engine.catalog import Catalog
from seird_plots.engine.checks import checked_settings
from seird_plots.engine.plots_file import read_plots_file
from seird_plots.engine.plotter import Plotter
from seird_plots.messages import Request
from seird_plots.models import PACKAGE
from tests.plots.looking import MODELS, color_of, curves, frames, rgb

ROOT = Path(__file__).parents[2]
UTOPIA_STYLE = ROOT / "tests/data/plots/utopia_style.yml"
BOMB = "_0: &a0 [1, 1]\n" + "".join(f"_{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))


def check(tmp_path, content):
    path = tmp_path / "mine.yml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    Plotter(Request(path)).check("SEIRD")
    return Catalog("SEIRD", path)


@pytest.mark.filterwarnings("ignore:.*read as Windows-1252")
@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode("cp1252"),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_any_encoding_reads_alike(tmp_path, encode):
    text = "décès:\n  based_on: densities\n  helpers: {set_title: {title: Größe}}\n"
    settings = check(tmp_path, encode(text)).resolve("décès")
    assert settings["helpers"]["set_title"] == {"title": "Größe"}


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("a:\n\tbased_on: CA", 2, "spaces, not tabs"),
        ("a: {based_on: CA}\nb: true\na: {}", 3, 'duplicate key "a"'),
        ("a:\n  enabled: true\n  based_on: densitys", 3, "Did you mean `densities`?"),
        ("a: {based_on: b}\nb: {based_on: a}", 1, "circular"),
        ("a:\n  based_on: densities\n  stakced: true", 3, "Did you mean `stacked`?"),
        ("a:\n  based_on: CA\n  helpers:\n    set_titel: {}", 4, "Did you mean `set_title`?"),
        ("a:\n  based_on: CA\n  style:\n    font.sise: 3", 4, "Did you mean `font.size`?"),
        ("a:\n  based_on: CA\n  transform:\n  - pass: 1\n  - .meen", 5, "unknown operation"),
        ("a:\n  based_on: CA\n  plot_func: gird", 3, "Did you mean `grid`?"),
        ("a:\n  module_file: gone.py\n  plot_func: f", 2, "cannot import gone.py"),
        ("a:\n  based_on: CA\n  creator: cosmos", 3, "no creator `cosmos`"),
        ("a:\n  based_on: CA\n  enabled: maybe", 3, "true or false"),
        ("a:\n  based_on: CA\n  helpers: [1]", 3, "must be a mapping"),
        ("a: {x: time}", 1, "does not say what to draw"),
        ("a: 3", 1, "needs settings"),
        ("CA: true\n7: true", 2, "in quotes"),
        ("CA: true\n_colors:\n  infected: blod", 3, "not a colour"),
        ("CA: true\na: {x: !nonsense 1}", 2, "unknown tag !nonsense"),
        ("CA: true\na: {x: !format ['{} {}', 1]}", 2, "cannot evaluate !format"),
        ("a: !!python/object/apply:os.getcwd []", 1, "Python objects are refused"),
        ("a: &a {x: *a}", 1, "alias refers to the block"),
        (BOMB, 17, "more than 200,000 values"),
        ("a: {x: !listgen [0, 100000000000]}", 1, "more than 200,000 values"),
        ("a: " + "[" * 60 + "]" * 60, 1, "more than 50 levels"),
        ("a:\n  based_on: CA\n  out_dir: ..", 3, "remove `out_dir`"),
        ("a:\n  based_on: CA\n  file_ext: /../../x", 3, "is a suffix"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_a_mistake_is_told_with_file_and_line(tmp_path, text, line, message):
    with pytest.raises(ConfigError, match=f"mine.yml, line {line}: .*{re.escape(message)}"):
        check(tmp_path, text)


@pytest.mark.parametrize("text", ["", "- CA", "_only: {}", "a: " + "[" * 600, " " * 2**21], ids=len)
def test_what_is_no_plot_config_is_refused(tmp_path, text):
    with pytest.raises(ConfigError, match=r"mine\.yml"):
        check(tmp_path, text)


@pytest.mark.parametrize("name", ["../x", "a/../../x", "/x", "a\\..\\x", "C:x", "a//b", "a/.b", ""])
def test_a_name_cannot_leave_the_folder(name):
    with pytest.raises(ConfigError, match="cannot name a file in the plots folder"):
        Catalog("SEIRD", {name: {"based_on": "densities"}})


def test_only_takes_wildcards_and_disabled_plots():
    catalog = Catalog("SEIRD", None)
    assert "CA_age_snapshot" not in catalog.choose(None)
    assert catalog.choose(["CA_age*", "densities"]) == ["densities", "CA_age_snapshot", "CA_age"]
    with pytest.raises(ConfigError, match="Did you mean `movement`"):
        catalog.choose(["CA", "movment"])


@pytest.mark.parametrize("model", MODELS)
def test_bundled_plots_have_no_mistakes(model):
    catalog = Catalog(model, None)
    for name in catalog.choose(["*"]):
        assert callable(checked_settings(catalog, name)["plot_func"])


def test_the_modules_of_release_1_0_0_keep_their_names():
    config = {
        "_modules": ["seird_plots.grid_operations", "seird_plots.network_operations"],
        "a": {"module": "seird_plots.cities_graph", "plot_func": "city_graph"},
        "b": {"module": "seird_plots.cities_prevalence", "plot_func": "city_prevalence"},
    }
    catalog = Catalog("CitySIR", config)
    found = [checked_settings(catalog, name)["plot_func"].__name__ for name in "ab"]
    assert found == ["city_graph", "city_prevalence"]


def test_a_config_in_utopias_style_draws(draw, run):
    drawn = {
        name: draw(run.path, name, UTOPIA_STYLE)
        for name in Catalog("SEIRD", UTOPIA_STYLE).choose(["*"])
    }
    assert len(drawn) == 12
    assert all(drawing.file for drawing in drawn.values())
    growth = np.diff(run["counts"].sel(label="exposed_to_infected"))
    assert_allclose(drawn["flows/panels"].panels[0].lines[0].get_ydata(), growth)
    rolling = drawn["flows/rolling"].panels[0]
    assert rolling.lines[0].get_ydata()[-1] == pytest.approx(growth[-3:].mean())
    assert rolling.get_ylabel() == "Mean of 3 frames"
    assert drawn["phases"].panels[0].get_xlabel() == "Ill"
    assert len(drawn["few_colours"].panels) == 1
    assert [len(frames(drawn[name].file)) for name in ("ages/moving", "clusters", "both")] == [
        7
    ] * 3


def test_dantros_own_animations_and_sweeps_work(draw, run):
    config = """
    bars:
      based_on: [.creator.universe, .plot.facet_grid.line, .animation.ffmpeg]
      select: {data: {path: densities, transform: [{.isel: [!dag_prev , {time: [0, 6]}]}]}}
      frames: time
    views: !pspace
      based_on: CA_snapshot
      time_idx: !sweep {default: 0, values: [0, 3]}
    """
    first, last = frames(draw(run.path, "bars", config).file).astype(int)
    assert np.abs(first - last).max() > 100
    figures = draw(run.path, "views", config).figures
    assert [figure.axes[0].get_title("right") for figure in figures] == ["time 0", "time 6"]


def test_colors_are_set_by_name(draw, run):
    ax = draw(run.path, "densities", "_colors: {infected: blue}\ndensities: true").panels[0]
    assert [line.get_color() for line in ax.lines[2:4]] == [color_of("exposed"), "blue"]


def blocks_of_the_manual(language):
    manual = (ROOT / "docs/plots.md").read_text(encoding="utf-8")
    return re.findall(f"```{language}\n(.*?)```", manual, re.DOTALL)


def test_the_manuals_own_function_and_operation(draw, run, tmp_path):
    (tmp_path / "mine.py").write_text(blocks_of_the_manual("python")[-1], encoding="utf-8")
    (line,) = draw(run.path, "fatality", blocks_of_the_manual("yaml")[-1]).panels[0].lines
    last = run["counts"].isel(time=-1).to_series()
    dead, recovered = last["infected_to_deceased"], last["infected_to_recovered"]
    assert line.get_ydata()[-1] == pytest.approx(100 * dead / (dead + recovered))
    assert (rgb(line.get_color()) == rgb("firebrick")).all()


def test_the_manuals_other_configs(draw, run, simulate):
    first, animation, sweep, backtest, _ = blocks_of_the_manual("yaml")
    assert draw(run.path, "outbreak", first).file.read_bytes().startswith(b"%PDF")
    assert len(frames(draw(run.path, "immunity", first).file)) == 7
    check(run.path.parent, animation)
    check(run.path.parent, backtest)
    scenarios = simulate(scenarios={"a": {}, "b": {"p_infected": 1}}, num_seeds=2)
    assert list(curves(draw(scenarios.path, "*", sweep).panels[0])) == ["a", "b"]


def test_an_error_in_a_users_file_names_its_line(draw, run, tmp_path):
    code = "from dantro.data_ops import is_operation\n@is_operation\ndef broken(x):\n    1 / 0\n"
    (tmp_path / "ops.py").write_text(code, encoding="utf-8")
    config = "_modules: [ops.py]\nx: {based_on: events, transform: [{broken: 1, tag: data}]}"
    cause = draw(run.path, "x", config).failed
    assert re.fullmatch(r"operation `broken`: ZeroDivisionError: .*ops.py, line 4\)", cause)


def test_a_config_of_utopias_current_release_draws(draw, run):
    config = UTOPIA_STYLE.with_name("utopia_current.yml")
    drawn = {name: draw(run.path, name, config) for name in Catalog("SEIRD", config).choose(None)}
    for name in ("shares", "by_hand"):
        infected = drawn[name].panels[0].lines[3]
        assert_allclose(infected.get_ydata(), run["densities"].sel(kind="infected"))
        assert (rgb(infected.get_color()) == rgb(color_of("infected"))).all()
    assert len(frames(drawn["first_frames"].file)) == 3
    assert [ax.get_title("left") for ax in drawn["all_three"].panels] == [
        "State",
        "Age",
        "Clusters",
    ]
    assert drawn["all_three"].panels[-1].get_title("right") == "time 12"
    state, age = drawn["early"].panels
    assert age.get_title("right") == "time is 4"
    assert age.child_axes[0].get_ylim() == (1, 50)
    assert (state.images[0].levels[:-1] == run["kind"].values[2].ravel()).all()
    assert_allclose(state.images[0].palette[2:4, :3], [rgb(color_of("exposed")), rgb("magenta")])


@pytest.mark.parametrize(
    "path", [Path(BASE_PLOTS_CFG_PATH), *sorted(PACKAGE.rglob("*plots.yml"))], ids=lambda p: p.name
)
def test_both_parsers_read_a_bundled_config_alike(path):
    quick, plain = (read_plots_file(path, bundled) for bundled in (True, False))
    assert quick.entries == plain.entries
    assert repr(quick.entries) == repr(plain.entries)  # Also 1 against 1.0 and True.
    assert quick.lines == plain.lines
