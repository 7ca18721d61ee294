"""A figure as a PNG file. `savefig` would draw it twice, and compress it ten times as slowly."""

import struct
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from isal import isal_zlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_RGBA, _ROW_ABOVE, _METRE = 6, 2, 1  # The format's numbers for a colour type, a filter and a unit.
_INCH = 0.0254
_AS_IT_STANDS = {"bbox": None, "transparent": False, "facecolor": "auto", "edgecolor": "auto"}


def is_plain_png(path: Path) -> bool:
    """Whether `savefig` would write the figure just as it is drawn."""
    style: Any = matplotlib.rcParams
    as_it_stands = all(style[f"savefig.{key}"] == value for key, value in _AS_IT_STANDS.items())
    return as_it_stands and path.suffix == ".png"


def save_png(figure: Figure, path: Path) -> None:
    if (dpi := matplotlib.rcParams["savefig.dpi"]) != "figure":
        figure.set_dpi(dpi)
    for artist in figure.findobj(lambda artist: artist.get_animated()):
        artist.set_animated(False)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    height, width, _ = pixels.shape
    rows, lines = pixels.reshape(height, -1), np.empty((height, 1 + 4 * width), np.uint8)
    lines[:, 0], lines[0, 1:] = _ROW_ABOVE, rows[0]
    np.subtract(rows[1:], rows[:-1], out=lines[1:, 1:])
    per_metre = round(figure.dpi / _INCH)
    chunks = (
        b"IHDR" + struct.pack(">2I5B", width, height, 8, _RGBA, 0, 0, 0),
        b"pHYs" + struct.pack(">2IB", per_metre, per_metre, _METRE),
        b"IDAT" + isal_zlib.compress(lines.data, 2),
        b"IEND",
    )
    path.write_bytes(_SIGNATURE + b"".join(map(_framed, chunks)))


def _framed(chunk: bytes) -> bytes:
    return struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", isal_zlib.crc32(chunk))
