"""Interventions, checkpoints and dates along the time axis."""

import datetime

import pytest
from matplotlib.figure import Figure

import seird
from seird_plots.figures.dates import show_dates
from tests.plots.looking import checkpoints, rgb, shaded

NETWORK = {"model": "ExtSEIRS", "G": {"n": 100}, "num_steps": 40}


def measure(name, at):
    return {"interventions": [{"name": name, "at": at, "for": 5, "set": {"beta": 0.2}}]}


def marks(ax, gid):
    (found,) = (each for each in ax.collections if each.get_gid() == gid)
    return found


def test_each_measure_has_its_own_name_and_colour(draw, tmp_path):
    scenarios = {"none": {}, "a": measure("wear masks", 10), "b": measure("close schools", 30)}
    run = seird.run(
        NETWORK | {"scenarios": scenarios}, out=tmp_path / "run", num_seeds=2, workers=1
    )
    drawing = draw(run.path, "hospital.mv")
    key = drawing.figure.legends[-1]
    assert drawing.legend[-2:] == ["wear masks", "close schools"]
    for ax, patch, start in zip(drawing.panels[1:], key.get_patches(), (10, 30), strict=True):
        assert [span[:2] for span in shaded(ax)] == [(start, start + 5)]
        assert marks(ax, "intervention").get_facecolor()[0] == pytest.approx(patch.get_facecolor())

    drawing = draw(run.path, "prevalence.mv")
    assert drawing.legend[-2:] == ["in force: wear masks", "in force: close schools"]
    patches, lines = drawing.figure.legends[-1].get_patches(), drawing.panels[0].lines
    for patch, line in zip(patches, lines[1:], strict=True):
        assert (rgb(patch.get_facecolor()) == rgb(line.get_color())).all()


def test_measures_of_one_name_are_told_apart_by_their_scenarios(draw, tmp_path):
    scenarios = {
        "early": measure("masks", 5),
        "late": measure("masks", 20),
        "ban": measure(None, 9),
        "trial": measure("intervention 7", 30),
    }
    config = NETWORK | {"scenarios": scenarios}
    drawing = draw(seird.run(config, out=tmp_path / "run", num_seeds=1).path, "prevalence.mv")
    assert drawing.legend[-4:] == [
        "in force: masks, in early",
        "in force: masks, in late",
        "in force: ban",
        "in force: intervention 7",
    ]


def test_a_lasting_measure_is_shaded_to_the_end(draw, tmp_path):
    config = NETWORK | {"interventions": [{"at": 30, "set": {"beta": 0.2}}]}
    (ax,) = draw(seird.run(config, out=tmp_path / "run").path, "densities").panels
    assert [span[:2] for span in shaded(ax)] == [(30, 40)]


def test_what_all_scenarios_share_has_one_strip(draw, tmp_path):
    def named(name, at):
        return {"interventions": {name: {"at": at, "for": 5, "set": {"beta": 0.2}}}}

    config = NETWORK | named("holidays", 3) | {"scenarios": {"a": {}, "b": named("masks", 20)}}
    run = seird.run(config, out=tmp_path / "run", num_seeds=2, workers=1)
    drawing = draw(run.path, "epidemic")
    assert drawing.legend == ["a", "b", "in force: holidays", "in force: masks"]
    assert [span[:2] for span in shaded(drawing.panels[0])] == [(3, 8), (20, 25)]


def test_many_interventions_and_checkpoints_keep_to_the_edges(draw, tmp_path):
    config = NETWORK | {"checkpoints": {"t": list(range(1, 31)), "p": [0.1] * 30}}
    config["interventions"] = [{"at": at, "for": 10, "set": {"beta": 0.2}} for at in range(20)]
    drawing = draw(seird.run(config, out=tmp_path / "run").path, "densities")
    (ax,) = drawing.panels
    assert drawing.legend[-2:] == ["20 interventions (darker: more in force)", "checkpoints"]
    assert checkpoints(ax) == list(range(1, 31))
    assert max(line[1, 1] for line in marks(ax, "checkpoint").get_segments()) < 0.05
    assert min(each.vertices[:, 1].min() for each in marks(ax, "intervention").get_paths()) > 0.95
    assert (shaded(ax)[0][0], shaded(ax)[-1][1]) == (0, 29)


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        (3, {0: "30 Dec\n2026", 1: "31 Dec", 2: "1 Jan\n2027", 3: "2 Jan"}),
        (100, {2: "1 Jan\n2027", 16: "15 Jan", 33: "1 Feb"}),
        (300, {2: "Jan\n2027", 61: "Mar", 122: "May"}),
        (3000, {2: "2027", 367: "2028", 733: "2029"}),
    ],
)
def test_ticks_fall_on_round_dates(days, expected):
    ax = Figure(figsize=(7, 3)).subplots()
    ax.set_xlim(0, days)
    show_dates(ax.xaxis, datetime.date(2026, 12, 30))
    ticks = [(label.get_position()[0], label.get_text()) for label in ax.get_xticklabels()]
    assert dict(ticks[: len(expected)]) == expected
