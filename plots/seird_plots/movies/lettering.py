"""A glyph cache for a movie's clock, which matplotlib would lay out anew in each frame."""

import math
import re
from typing import Any, NamedTuple, TypeGuard

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.text import Text
from PIL import Image

_PLAIN = re.compile(r"[ -#%-~]+")  # One line of ASCII, without mathematics.
_SHARE_BEFORE_ANCHOR = {"left": 0, "center": 0.5, "right": 1}


class _Letter(NamedTuple):
    image: np.ndarray  # Its lowest row comes first.
    left: int
    bottom: int
    advance: float


def is_plain(artist: Artist) -> TypeGuard[Text]:
    """Whether an artist is one upright line of ASCII text, which `Lettering` can draw."""
    return (
        type(artist) is Text
        and artist.get_visible()
        and bool(_PLAIN.fullmatch(artist.get_text()))
        and artist.get_verticalalignment() == "baseline"
        and not (artist.get_rotation() or artist.get_usetex() or artist.get_wrap())
        and not (artist.get_bbox_patch() or artist.get_path_effects())
    )


class Lettering:
    """Draws plain text from images of its letters, each of which is rendered once."""

    def __init__(self, renderer: RendererAgg) -> None:
        self._renderer, self._pen = renderer, renderer.new_gc()
        self._fonts: dict[Any, dict[str, _Letter]] = {}

    def draw(self, text: Text) -> tuple[float, float, float, float]:
        """Draw a text, and return the left, bottom, right and top of a box around it."""
        look = text.get_fontproperties().copy(), to_rgba(text.get_color(), text.get_alpha())
        font = self._fonts.setdefault(look, {})
        for letter in set(text.get_text()) - font.keys():
            font[letter] = self._cast(letter, *look)
        letters = [font[letter] for letter in text.get_text()]
        x, y = text.get_transform().transform(text.get_unitless_position())
        x -= _SHARE_BEFORE_ANCHOR[text.get_horizontalalignment()] * sum(
            letter.advance for letter in letters
        )
        begin, line = x, round(y)
        for image, left, bottom, advance in letters:
            self._renderer.draw_image(self._pen, round(x) + left, line + bottom, image)
            x += advance
        size = self._renderer.points_to_pixels(look[0].get_size_in_points())
        return begin - size, line - size, x + size, line + 2 * size

    def _cast(self, letter: str, font: Any, color: Any) -> _Letter:
        size = math.ceil(self._renderer.points_to_pixels(font.get_size_in_points()))
        scrap = RendererAgg(3 * size, 3 * size, self._renderer.dpi)
        pen = scrap.new_gc()
        pen.set_foreground(color)
        scrap.draw_text(pen, size, 2 * size, letter, font, 0)
        # A letter by itself measures only its ink.
        around, alone = (
            scrap.get_text_width_height_descent(sample, font, False)[0]
            for sample in (f"|{letter}|", "||")
        )
        picture = Image.fromarray(np.asarray(scrap.buffer_rgba())[::-1])
        left, bottom, *_ = ink = picture.getbbox() or (size, size, size + 1, size + 1)
        return _Letter(np.array(picture.crop(ink)), left - size, bottom - size, around - alone)
