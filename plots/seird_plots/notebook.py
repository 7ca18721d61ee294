"""One plot as an object that shows itself in a notebook."""

import base64
import os
import tempfile
import warnings
from dataclasses import dataclass, field
from pathlib import Path

from seird import ConfigError, Notice
from seird_plots.drawing import draw
from seird_plots.messages import Request
from seird_plots.sources import Source, on_disk


@dataclass(frozen=True)
class Picture:
    """A drawn plot: `content` is a PNG file, or an MP4 file for an animation."""

    name: str
    suffix: str
    content: bytes = field(repr=False)
    _run: Source = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write it to a file. Another suffix, such as `.pdf` or `.gif`, draws it in that format."""
        target = Path(path).expanduser()
        if not target.suffix:
            raise ConfigError(f"{target} needs a suffix, such as {self.suffix}")
        same = target.suffix.lower() == self.suffix
        content = (self if same else _draw(self._run, self.name, target.suffix[1:])).content
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content)
        except OSError as error:
            raise ConfigError(f"cannot write {target}: {error.strerror}") from None
        return target

    def _repr_png_(self) -> bytes | None:
        return self.content if self.suffix == ".png" else None

    def _repr_html_(self) -> str | None:
        if self.suffix != ".mp4":
            return None
        source = f"data:video/mp4;base64,{base64.b64encode(self.content).decode()}"
        return f'<video controls loop muted style="max-width: 100%" src="{source}"></video>'


def picture(run: Source, name: str = "epidemic") -> Picture:
    """Draw one of the model's default plots, and leave the run's folder as it is."""
    return _draw(run, name)


def _draw(run: Source, name: str, suffix: str | None = None) -> Picture:
    """Draw one plot into a temporary folder, in the format of `suffix` if one is given."""
    config = {name: {"based_on": name, "file_ext": suffix.lower()}} if suffix else None
    with on_disk(run) as source, tempfile.TemporaryDirectory() as folder:
        result = draw(Request(config, source, (name,), just_one=True), Path(folder), cores=1)
        for skipped, reason in result.skipped.items():
            raise ConfigError(f"there is no picture `{skipped}`: {reason}")
        ((drawn, (file,)),) = result.drawn.items()
        if file.stem != Path(drawn).name and not suffix:
            message = f"`{drawn}` shows only the first run. Draw another from `run.universes`"
            warnings.warn(message, Notice, stacklevel=3)
        return Picture(drawn, file.suffix, file.read_bytes(), run)
