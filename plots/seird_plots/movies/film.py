"""The current frame of a figure, brought up to date by redrawing only what changes.

Artists that are marked `animated` are drawn over a saved picture of all the rest. Cells do not
even pass through matplotlib: which cell each pixel shows is worked out once, and a frame is
then one look-up per pixel.
"""

import math
from typing import Literal

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from PIL import Image

from seird_plots.figures.cells import Cells
from seird_plots.movies.formats import Format, Gif, Mp4
from seird_plots.movies.lettering import Lettering, is_plain
from seird_plots.movies.tiling import lay_on_blocks, tiling_dpi

USUAL_DPI = 150


class Film:
    def __init__(self, figure: Figure, dpi: float | Literal["auto"], gif: bool) -> None:
        tiling = tiling_dpi(figure, USUAL_DPI) if dpi == "auto" and not gif else None
        self._dpi = (tiling or USUAL_DPI) if dpi == "auto" else dpi
        self._tiled = bool(tiling)
        # Colour is stored for two by two pixels, so both sides are even.
        self.width, self.height = (2 * round(x * self._dpi / 2) for x in figure.get_size_inches())
        self._take_up(figure)
        self._draw()
        self._shown = self._pixels.copy()
        cells = [artist for artist in self._animated if isinstance(artist, Cells)]
        colors = [_opaque(each.palette, self._shown[0, 0]) for each in cells]
        self.format: Format = Gif(self._shown, colors) if gif else Mp4()

        shapes = [(self.height // step, self.width // step) for step in self.format.steps]
        sizes = [rows * columns for rows, columns in shapes]
        self.data = np.frombuffer(bytearray(sum(sizes)) + self.format.trailer, np.uint8)
        parts = np.split(self.data, np.cumsum(sizes))
        self._planes = [part.reshape(shape) for part, shape in zip(parts, shapes, strict=False)]
        self._encode(slice(0, self.height), slice(0, self.width))
        self._painters = [
            _CellPainter(each, palette, self._shown, self.format, self._planes)
            for each, palette in zip(cells, colors, strict=True)
        ]

    def update(self, figure: Figure) -> None:
        if not self._animated or figure is not self._canvas.figure:
            self._take_up(figure)
        band = self._draw()
        changed = (self._pixels[band].view(np.uint32) != self._shown[band].view(np.uint32))[..., 0]
        for part in _stretches(changed.any(axis=1)):
            rows = slice(band.start + part.start, band.start + part.stop)
            across = np.flatnonzero(changed[part].any(axis=0))
            columns = _even(across[0], across[-1] + 1)
            self._shown[rows, columns] = self._pixels[rows, columns]
            self._encode(rows, columns)
        for painter in self._painters:
            painter.paint()

    def _take_up(self, figure: Figure) -> None:
        """Draw all that stands still."""
        figure.set_dpi(self._dpi)
        figure.set_size_inches((self.width + 0.01) / self._dpi, (self.height + 0.01) / self._dpi)
        self._canvas = FigureCanvasAgg(figure)
        if self._tiled:
            lay_on_blocks(figure)
        animated = figure.findobj(lambda artist: artist.get_animated())
        self._animated = sorted(animated, key=lambda artist: artist.get_zorder())
        # Axes draw their images even if these are animated.
        images = [each for each in animated if isinstance(each, AxesImage) and each.get_visible()]
        for image in images:
            image.set_visible(False)
        self._canvas.draw()
        for image in images:
            image.set_visible(True)
        self._pixels = np.asarray(self._canvas.buffer_rgba())
        self._background = self._pixels.copy()
        self._touched = slice(0, self.height)
        self._lettering = Lettering(self._canvas.get_renderer())

    def _draw(self) -> slice:
        """Gives the rows that may differ from those of the last frame."""
        earlier, heights = self._touched, []
        self._pixels[earlier] = self._background[earlier]
        for artist in self._animated:
            if is_plain(artist):
                heights += self._lettering.draw(artist)
            elif not isinstance(artist, Cells):
                self._canvas.figure.draw_artist(artist)
                heights += [0, self.height]
        rows = np.clip(self.height - np.array(heights or [self.height]), 0, self.height)
        self._touched = now = _even(rows.min(), rows.max())
        return slice(min(earlier.start, now.start), max(earlier.stop, now.stop))

    def _encode(self, rows: slice, columns: slice) -> None:
        picture = Image.fromarray(self._shown[rows, columns]).convert("RGB")
        parts = self.format.encode(picture)
        for plane, step, part in zip(self._planes, self.format.steps, parts, strict=True):
            plane[_coarser(rows, step), _coarser(columns, step)] = np.asarray(
                part.reduce(step) if step > 1 else part
            )


class _CellPainter:
    """Paints cells into the planes, around whatever else was drawn in their axes."""

    def __init__(
        self,
        cells: Cells,
        colors: np.ndarray,
        background: np.ndarray,
        format: Format,
        planes: list[np.ndarray],
    ) -> None:
        self._cells = cells
        height, width = background.shape[:2]
        left, bottom, right, top = cells.axes.bbox.extents
        rows = _even(max(0, height - top), min(height, height - bottom))
        columns = _even(max(0, left), min(width, right))
        drawn_on = (background[rows, columns] != background[0, 0]).any(axis=-1)
        tables = format.encode(Image.fromarray(colors[None]))
        self._layers = []
        for plane, step, table in zip(planes, format.steps, tables, strict=True):
            x = np.arange(columns.start, columns.stop, step) + step / 2
            y = height - np.arange(rows.start, rows.stop, step) - step / 2
            area = plane[_coarser(rows, step), _coarser(columns, step)]
            kept = np.nonzero(drawn_on[::step, ::step])
            index = cells.cells_at(x, y)
            differs = np.append(True, (index[1:] != index[:-1]).any(axis=1))  # From the line above.
            lines = np.cumsum(differs) - 1
            self._layers.append((area, np.asarray(table)[0], index[differs], lines, kept))

    def paint(self) -> None:
        levels = self._cells.levels
        for area, table, index, lines, kept in self._layers:
            others = area[kept]
            # The colours are looked up for the cells or for the pixels, whichever are fewer.
            if len(levels) < index.size:
                distinct = table.take(levels).take(index, mode="wrap")
            else:
                distinct = table.take(levels.take(index, mode="wrap"))
            area[:] = distinct[lines]
            area[kept] = others


def _opaque(palette: np.ndarray, paper: np.ndarray) -> np.ndarray:
    alpha = palette[:, 3:] / 255
    return np.round(alpha * palette[:, :3] + (1 - alpha) * paper[:3]).astype(np.uint8)


def _even(start: float, stop: float) -> slice:
    return slice(2 * math.floor(start / 2), 2 * math.ceil(stop / 2))


def _stretches(flags: np.ndarray) -> list[slice]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return [_even(*ends) for ends in zip(edges[::2], edges[1::2], strict=True)]


def _coarser(span: slice, step: int) -> slice:
    return slice(span.start // step, span.stop // step)
