"""The writer `ffmpeg` of a plot config's `animation`, in place of matplotlib's."""

import contextlib
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from numbers import Real
from pathlib import Path
from typing import IO, Any

import imageio_ffmpeg
from matplotlib.animation import writers
from matplotlib.figure import Figure

from seird import ConfigError
from seird_plots.movies.film import Film

SUFFIXES = (".mp4", ".gif")


@writers.register("ffmpeg")  # type: ignore[arg-type]
class Movie:
    """Takes the frames that dantro grabs, and streams them to the encoder."""

    threads = 1  # How many the encoder may use.

    def __init__(self, fps: float = 15, extra_args: Sequence[Any] = ()) -> None:
        if type(fps) not in (int, float) or not 0 < fps <= 100:
            raise ConfigError(f"`fps` is a number above 0 and up to 100, not {fps}")
        self.fps, self.extra_args = fps, [str(argument) for argument in extra_args]
        self._encoder: subprocess.Popen[bytes] | None = None

    @classmethod
    def isAvailable(cls) -> bool:
        return True

    @contextlib.contextmanager
    def saving(self, figure: Figure, path: str, dpi: Any) -> Iterator[None]:
        self.fig, self._path, self._dpi = figure, Path(path), dpi
        if self._path.suffix.lower() not in SUFFIXES:
            raise ConfigError(
                f"an animation cannot be a {self._path.suffix} file. Set `file_ext` to mp4 or gif, "
                "or put the animation's base last in `based_on`"
            )
        if dpi != "auto" and not (isinstance(dpi, Real) and float(dpi) > 0):
            raise ConfigError(f"`dpi` is a number above 0, or auto, not {dpi}")
        with tempfile.TemporaryFile() as self._log:
            try:
                # If the pipe breaks, the encoder's log says why.
                with contextlib.suppress(BrokenPipeError):
                    yield
            finally:
                if self._encoder:
                    self._encoder.communicate()
            if self._encoder and self._encoder.returncode:
                self._log.seek(0)
                raise OSError(f"ffmpeg failed: {self._log.read().decode(errors='replace')}")

    def grab_frame(self) -> None:
        if not self._encoder:
            self._film = Film(self.fig, self._dpi, gif=self._path.suffix.lower() == ".gif")
            self._encoder = self._start_encoder()
        self._film.update(self.fig)
        assert self._encoder.stdin
        try:
            self._encoder.stdin.write(self._film.data.data)
        except OSError as error:  # Windows calls it an invalid argument.
            raise BrokenPipeError from error

    def _start_encoder(self) -> subprocess.Popen[bytes]:
        film = self._film
        command = [
            *(imageio_ffmpeg.get_ffmpeg_exe(), "-loglevel", "error", "-f", "rawvideo"),
            *("-video_size", f"{film.width}x{film.height}", "-framerate", str(self.fps)),
            *(*film.format.input_options, "-i", "pipe:"),
            *(*film.format.output_options, "-threads", str(self.threads), *self.extra_args),
            *("-y", f"file:{self._path}"),
        ]
        encoder = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=self._log
        )
        assert encoder.stdin
        _widen(encoder.stdin)
        return encoder


def _widen(pipe: IO[bytes]) -> None:
    """Enlarge the pipe, so that a frame passes in one go and the next is drawn meanwhile."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 2**20)
