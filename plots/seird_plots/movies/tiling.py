"""Small cells, laid on the blocks in which H.264 codes a picture.

A row of cells that fills a row of blocks takes a third of the bytes, and its edges stay sharp.
"""

from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from seird_plots.figures.cells import Cells

BLOCK = 4  # Pixels.


def tiling_dpi(figure: Figure, usual: float) -> float | None:
    """The dpi at which each row of cells is a block high, if that is near the usual one."""
    if not (grids := figure.findobj(Cells)):
        return None
    _lay_out(figure)
    inches = [each.axes.bbox.height / figure.dpi * each.lattice.row_share for each in grids]
    if max(inches) > 1.02 * min(inches) or not 0.75 <= usual * inches[0] / BLOCK < 1.5:
        return None
    return BLOCK / inches[0]


def lay_on_blocks(figure: Figure) -> None:
    """Move each grid by a pixel or two. At this size, hexagons are drawn as bricks."""
    figure.set_layout_engine("none")
    top = int(figure.bbox.height)  # Blocks are counted from there.
    for cells in figure.findobj(Cells):
        lattice = cells.lattice = cells.lattice._replace(bricks=True)
        width, height = lattice.size
        zoom = BLOCK / (height * lattice.row_share)
        left, bottom = cells.axes.bbox.p0
        margin = (zoom * height - BLOCK * lattice.rows) / 2
        bottom = top - _on_block(top - bottom - margin) - margin
        box = Bbox.from_bounds(_on_block(left), bottom, zoom * width, zoom * height)
        cells.axes.set_position(box.transformed(figure.transFigure.inverted()))


def _lay_out(figure: Figure) -> None:
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    for ax in figure.axes:
        ax.apply_aspect()


def _on_block(pixel: float) -> int:
    return BLOCK * round(pixel / BLOCK)
