"""The plots of a run, as data to embed in a page."""

import base64
import itertools
import re
import tempfile
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from seird import Notice
from seird_plots.drawing import PlotError, plot

if TYPE_CHECKING:
    from seird import Run

_MEDIA_TYPES = {
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
    ".svg": "image/svg+xml",
    ".webp": "image/webp",
    ".gif": "image/gif",
    ".mp4": "video/mp4",
}
_SWEEP_CURVES, _RUN_CURVES = ("prevalence.mv", "densities.mv"), ("densities",)
_MOST_NAMED = 30  # Of the plots that are left out.
# More than the markup of a picture takes, and than the list of what is left out.
_MARKUP_BYTES, _LIST_BYTES = 300, 200_000


@dataclass(frozen=True)
class Picture:
    name: str
    suffix: str
    size: int
    read: Callable[[], bytes]

    @property
    def is_curves(self) -> bool:
        return self.name in _SWEEP_CURVES + _RUN_CURVES

    @property
    def is_video(self) -> bool:
        return self.suffix == ".mp4"

    @property
    def moves(self) -> bool:
        return self.is_video or self.suffix == ".gif"

    @property
    def address(self) -> str:
        return f"data:{_MEDIA_TYPES[self.suffix]};base64,{base64.b64encode(self.read()).decode()}"

    @property
    def bytes_in_page(self) -> int:
        escaped_name = 6 * len(self.name)
        return self.size * 4 // 3 + 2 * escaped_name + _MARKUP_BYTES


def collect(run: "Run", source: Path) -> tuple[list[Picture], list[str]]:
    """The pictures, and a line for each plot that a page cannot show."""
    found, unusable = _find(source / "plots")
    names = {picture.name for picture in found}
    curves = _SWEEP_CURVES if run.dims else _RUN_CURVES
    if curves[-1] not in names:  # The last is one that every model has.
        found += _draw(source, [name for name in curves if name not in names])
    return found, _shortened(unusable)


def fit(pictures: list[Picture], room: int) -> tuple[list[Picture], list[str]]:
    """As many as there are bytes for: the curves, then other stills, then animations."""
    shown, left_out = [], []
    room -= _LIST_BYTES
    for picture in sorted(pictures, key=lambda each: (not each.is_curves, each.moves, each.size)):
        if picture.bytes_in_page <= room:
            shown.append(picture)
            room -= picture.bytes_in_page
        else:
            size = f"{picture.size / 1e6:.1f} MB"
            left_out.append(
                f"{picture.name}{picture.suffix} ({size}) would make this file too large"
            )
    shown.sort(key=lambda each: (each.name != _SWEEP_CURVES[0], each.moves, each.name.casefold()))
    return shown, _shortened(left_out)


def _shortened(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_NAMED
    return lines if more <= 0 else [*lines[:_MOST_NAMED], f"and {more:,} more"]


def _find(folder: Path) -> tuple[list[Picture], list[str]]:
    found, unusable = [], []
    for parent, paths in itertools.groupby(sorted(folder.rglob("*")), lambda path: path.parent):
        frames = 0
        for path in paths:
            relative, suffix = path.relative_to(folder), path.suffix.lower()
            # A link could lead to any file, and the report is handed on.
            hidden = path.is_symlink() or any(part.startswith(".") for part in relative.parts)
            if hidden or not path.is_file():
                continue
            if re.fullmatch(r"\d{7}", path.stem):
                frames += 1
            elif suffix not in _MEDIA_TYPES:
                unusable.append(f"{relative.as_posix()} is in a format that a page cannot show")
            elif not _is_whole(path):
                unusable.append(f"{relative.as_posix()} is damaged or unreadable")
            else:
                name = relative.with_suffix("").as_posix()
                found.append(Picture(name, suffix, path.stat().st_size, path.read_bytes))
        if frames:
            unusable.append(f"{parent.relative_to(folder).as_posix()} is a folder of single frames")
    return found, unusable


def _is_whole(path: Path) -> bool:
    from PIL import Image

    try:
        if path.suffix.lower() in (".svg", ".mp4"):
            with path.open("rb") as file:
                return bool(file.read(1))
        with Image.open(path) as image:
            image.verify()
    except (OSError, SyntaxError, Image.DecompressionBombError):
        return False
    return True


def _draw(source: Path, names: list[str]) -> list[Picture]:
    """Aside, as the run's folder may be read-only, and is not the report's to change."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            drawn = plot(source, only=names, out=folder, workers=1).drawn
        except PlotError as error:
            warnings.warn(f"The report lacks curves, as the {error}", Notice, stacklevel=2)
            drawn = error.result.drawn
        return [_in_memory(name, file) for name, files in drawn.items() for file in files]


def _in_memory(name: str, file: Path) -> Picture:
    content = file.read_bytes()
    return Picture(name, file.suffix, len(content), lambda: content)
