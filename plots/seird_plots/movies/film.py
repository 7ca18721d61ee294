"""The current frame of a figure, brought up to date by redrawing only what changes.

Artists that are marked `animated` are drawn over a saved picture of all the rest. Cells do not
even pass through matplotlib: which cell each pixel shows is worked out once, and a frame is
then one look-up per pixel.
"""

import math
from typing import Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from PIL import Image

from seird_plots.figures.bars import Bars
from seird_plots.figures.cells import Cells
from seird_plots.movies.formats import Format, Gif, Mp4
from seird_plots.movies.lettering import Lettering, is_plain
from seird_plots.movies.tiling import lay_on_blocks, tiling_dpi

USUAL_DPI = 150

Box = tuple[slice, slice]  # Rows and columns.
_NOWHERE = slice(0, 0), slice(0, 0)


class Film:
    """A figure's current frame, kept in `data` as the bytes that the encoder takes."""

    def __init__(self, figure: Figure, dpi: float | Literal["auto"], gif: bool) -> None:
        tiling = tiling_dpi(figure, USUAL_DPI) if dpi == "auto" and not gif else None
        self._dpi = (tiling or USUAL_DPI) if dpi == "auto" else dpi
        self._tiled = bool(tiling)
        # Colour is stored for two by two pixels, so both sides are even.
        self.width, self.height = (2 * round(x * self._dpi / 2) for x in figure.get_size_inches())
        self._take_up(figure)
        self._draw()
        self._shown = self._pixels.copy()
        cells = [artist for artist in figure.findobj(Cells) if artist.get_animated()]
        colors = [_opaque(each.palette, self._shown[0, 0]) for each in cells]
        self.format: Format = Gif(self._shown, colors) if gif else Mp4()

        first = self.format.encode(_picture(self._shown))
        content = b"".join(plane.tobytes() for plane in first) + self.format.trailer
        self.data = np.frombuffer(bytearray(content), np.uint8)
        parts = np.split(self.data, np.cumsum([plane.nbytes for plane in first]))
        self._planes = [
            part.view(plane.dtype).reshape(plane.shape)
            for part, plane in zip(parts, first, strict=False)
        ]
        self._painters = [
            _CellPainter(each, palette, self._shown, self.format, self._planes)
            for each, palette in zip(cells, colors, strict=True)
        ]

    def update(self, figure: Figure) -> None:
        """Bring `data` up to date with the figure."""
        if not self._is_animated or figure is not self._canvas.figure:
            self._take_up(figure)
        for box in self._draw():
            self._take_changes(box)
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
        self._is_animated = bool(animated)
        drawn = (artist for artist in animated if not isinstance(artist, Cells))
        self._animated = sorted(drawn, key=lambda artist: artist.get_zorder())
        # Axes draw their images even if these are animated.
        images = [each for each in animated if isinstance(each, AxesImage) and each.get_visible()]
        for image in images:
            image.set_visible(False)
        self._canvas.draw()
        for image in images:
            image.set_visible(True)
        self._pixels = np.asarray(self._canvas.buffer_rgba())
        self._background = self._pixels.copy()
        self._whole = slice(0, self.height), slice(0, self.width)
        self._touched = [self._whole] * max(len(self._animated), 1)
        self._lettering = Lettering(self._canvas.get_renderer())

    def _draw(self) -> list[Box]:
        """Draw the animated artists, and return the boxes that may differ from the last frame."""
        earlier = self._touched
        for box in earlier:
            self._pixels[box] = self._background[box]
        self._touched = [self._draw_artist(artist) for artist in self._animated] or [_NOWHERE]
        return list(map(_union, earlier, self._touched))

    def _draw_artist(self, artist: Artist) -> Box:
        if is_plain(artist):
            return self._box(*self._lettering.draw(artist))
        self._canvas.figure.draw_artist(artist)
        return self._box(*artist.extents()) if isinstance(artist, Bars) else self._whole

    def _box(self, left: float, bottom: float, right: float, top: float) -> Box:
        rows = (min(max(self.height - y, 0), self.height) for y in (top + 1, bottom - 1))
        return _even(*rows), _even(*(min(max(x, 0), self.width) for x in (left - 1, right + 1)))

    def _take_changes(self, box: Box) -> None:
        changed = (self._pixels[box].view(np.uint32) != self._shown[box].view(np.uint32))[..., 0]
        down, across = (changed.any(axis).nonzero()[0] for axis in (1, 0))
        if len(down):
            rows = _even(box[0].start + down[0], box[0].start + down[-1] + 1)
            columns = _even(box[1].start + across[0], box[1].start + across[-1] + 1)
            self._shown[rows, columns] = self._pixels[rows, columns]
            self._encode(rows, columns)

    def _encode(self, rows: slice, columns: slice) -> None:
        parts = self.format.encode(_picture(self._shown[rows, columns]))
        for plane, step, part in zip(self._planes, self.format.steps, parts, strict=True):
            plane[_coarser(rows, step), _coarser(columns, step)] = part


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
        tables = format.encode(Image.fromarray(colors[None].repeat(2, 0).repeat(2, 1)))
        self._layers = []
        for plane, step, table in zip(planes, format.steps, tables, strict=True):
            x = np.arange(columns.start, columns.stop, step) + step / 2
            y = height - np.arange(rows.start, rows.stop, step) - step / 2
            area = plane[_coarser(rows, step), _coarser(columns, step)]
            kept = np.nonzero(drawn_on[::step, ::step])
            index = cells.cells_at(x, y)
            differs = np.append(True, (index[1:] != index[:-1]).any(axis=1))  # From the line above.
            lines = np.cumsum(differs) - 1
            self._layers.append((area, table[0, :: 2 // step].copy(), index[differs], lines, kept))

    def paint(self) -> None:
        levels = self._cells.levels
        for area, table, index, lines, kept in self._layers:
            others = area[kept]
            # The colours are looked up for the cells or for the pixels, whichever are fewer.
            if len(levels) < index.size:
                distinct = table.take(levels).take(index, mode="wrap")
            else:
                distinct = table.take(levels.take(index, mode="wrap"))
            area[:] = distinct.take(lines, axis=0)
            area[kept] = others


def _picture(pixels: np.ndarray) -> Image.Image:
    height, width, _ = pixels.shape
    return Image.frombytes("RGB", (width, height), pixels.tobytes(), "raw", "RGBX")


def _opaque(palette: np.ndarray, paper: np.ndarray) -> np.ndarray:
    alpha = palette[:, 3:] / 255
    return np.round(alpha * palette[:, :3] + (1 - alpha) * paper[:3]).astype(np.uint8)


def _even(start: float, stop: float) -> slice:
    return slice(2 * math.floor(start / 2), 2 * math.ceil(stop / 2))


def _union(one: Box, other: Box) -> Box:
    rows, columns = (
        slice(min(a.start, b.start), max(a.stop, b.stop)) for a, b in zip(one, other, strict=True)
    )
    return rows, columns


def _coarser(span: slice, step: int) -> slice:
    return slice(span.start // step, span.stop // step)
