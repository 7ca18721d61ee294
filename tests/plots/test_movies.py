"""The short cuts that a movie takes, against what matplotlib would draw."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from seird_plots.movies.film import Film
from seird_plots.movies.lettering import Lettering, is_plain


def ink(figure):
    return 255 - np.array(figure.canvas.buffer_rgba())[..., 1].astype(int)


def extent(picture):
    rows, columns = np.nonzero(picture > 100)
    return [rows.min(), rows.max(), columns.min(), columns.max()]


@pytest.mark.parametrize("side", ["left", "center", "right"])
@pytest.mark.parametrize("words", ["time 1907", "28 Sep 2020"])
def test_lettering_stands_where_matplotlibs_text_would(side, words):
    figure = Figure((3, 1), dpi=150)
    canvas = FigureCanvasAgg(figure)
    text = figure.text(0.5, 0.5, words, ha=side, color="red", animated=True)
    canvas.draw()
    figure.draw_artist(text)
    expected = ink(figure)
    canvas.draw()
    Lettering(canvas.get_renderer()).draw(text)
    assert extent(ink(figure)) == pytest.approx(extent(expected), abs=3)
    assert ink(figure).sum() == pytest.approx(expected.sum(), rel=0.03)


@pytest.mark.parametrize(
    "look", [{"s": "$t_0$"}, {"s": "a\nb"}, {"rotation": 5}, {"bbox": {}}, {"visible": False}]
)
def test_other_text_is_left_to_matplotlib(look):
    figure = Figure()
    assert is_plain(figure.text(0, 0, "a"))
    assert not is_plain(figure.text(0, 0, **{"s": "a"} | look))


@pytest.mark.parametrize("words", ["plain", "$x$"])
def test_what_moves_leaves_no_trace(words):
    def film_at(*heights):
        figure = Figure((2, 2))
        text = figure.text(0.2, heights[0], words, animated=True)
        film = Film(figure, 100, gif=False)
        for height in heights:
            text.set_y(height)
            film.update(figure)
        return film.data

    assert (film_at(0.1, 1.5, 0.9, 0.5) == film_at(0.5)).all()
    assert (film_at(0.1) != film_at(0.5)).any()
