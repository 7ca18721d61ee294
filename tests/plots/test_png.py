"""A figure that is drawn once gives the PNG file of `savefig`."""

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import seird_plots
from seird_plots.engine.png import save_png


def panels():
    figure = Figure((6, 3), layout="constrained")
    left, right = figure.subplots(1, 2, sharex=True)
    left.plot([0, 365], [0, 3e7], label="cases")
    left.set(title="Cases", ylabel="People")
    right.set(yscale="log", xlabel="Time", ylim=(1, 1e5))
    figure.colorbar(right.scatter([1, 200], [10, 1e4], c=[0, 1]))
    left.twinx().plot([0, 365], [1, 0])
    figure.legend(loc="outside lower center")
    return figure


def ink(path):
    return 255 - np.asarray(Image.open(path).convert("L"), float)


@pytest.mark.parametrize("bbox", [None, "tight"])
def test_it_is_the_picture_of_savefig(tmp_path, bbox):
    ours, theirs = tmp_path / "ours.png", tmp_path / "theirs.png"
    with matplotlib.rc_context({"savefig.dpi": 150}):
        assert save_png(panels(), ours, bbox_inches=bbox)
        panels().savefig(theirs, bbox_inches=bbox)
    assert Image.open(ours).info["dpi"] == Image.open(theirs).info["dpi"]
    assert ink(ours).shape == ink(theirs).shape
    if bbox:  # savefig moves it by a part of a pixel.
        assert ink(ours).sum() == pytest.approx(ink(theirs).sum(), rel=0.01)
        assert not ink(ours)[[0, -1]].any()
    else:
        assert (ink(ours) == ink(theirs)).all()


@pytest.mark.parametrize(
    ("name", "options", "style"),
    [
        ("a.pdf", {}, {}),
        ("a.png", {"dpi": 50}, {}),
        ("a.png", {}, {"savefig.transparent": True}),
        ("a.png", {}, {"figure.facecolor": "none"}),
    ],
)
def test_other_wishes_are_left_to_savefig(tmp_path, name, options, style):
    with matplotlib.rc_context(style):
        assert not save_png(panels(), tmp_path / name, **options)
    assert not (tmp_path / name).exists()


def test_text_beyond_the_figure_is_not_cut_off(tmp_path):
    figure = panels()
    figure.text(1.2, 0.5, "a note")
    assert not save_png(figure, tmp_path / "a.png", bbox_inches="tight")


def test_the_default_plots_take_this_way(simulate, tmp_path):
    (file,) = seird_plots.plot(simulate().path, only="densities", out=tmp_path).drawn["densities"]
    assert Image.open(file).mode == "RGB"
