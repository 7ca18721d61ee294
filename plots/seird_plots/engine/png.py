"""Saving a figure as a PNG file after drawing it once, where `savefig` would draw it twice.

It takes only matplotlib's public interface, and saves about half a second of a set of plots.
"""

from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

_DEFAULT_BACKGROUND = {"transparent": False, "facecolor": "auto", "edgecolor": "auto"}
_COMPRESSION = 3  # A third quicker than zlib's usual 6, for files that are a tenth larger.


def save_png(figure: Figure, path: Path, bbox_inches: Any = None, **others: Any) -> bool:
    """Save with the arguments of `savefig`. Return False, and write nothing, if only that can."""
    style: Any = matplotlib.rcParams
    bbox = bbox_inches or style["savefig.bbox"]
    if (
        others
        or path.suffix != ".png"
        or bbox not in (None, "tight")
        or any(style[f"savefig.{key}"] != value for key, value in _DEFAULT_BACKGROUND.items())
        or not np.array_equal(figure.get_facecolor(), (1, 1, 1, 1))
        or figure.findobj(lambda artist: artist.get_animated())
    ):
        return False
    if style["savefig.dpi"] != "figure":
        figure.set_dpi(style["savefig.dpi"])
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    whole = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    picture = _tight(whole, figure, style["savefig.pad_inches"]) if bbox else whole
    if picture:
        picture.save(path, dpi=(figure.dpi, figure.dpi), compress_level=_COMPRESSION)
    return bool(picture)


def _tight(picture: Image.Image, figure: Figure, pad: float) -> Image.Image | None:
    """Crop to the tight box. None if something lies beyond the figure, and so was not drawn."""
    box = figure.get_tightbbox().transformed(figure.dpi_scale_trans)
    if min(box.x0, box.y0, picture.width - box.x1, picture.height - box.y1) < -1:
        return None
    box = box.padded(pad * figure.dpi)
    paper = Image.new("RGB", (int(box.width), int(box.height)), "white")
    paper.paste(picture, (-round(box.x0), round(box.y1) - picture.height))
    return paper
