"""Draw in this process, and look at what was drawn."""

import copy
import html
import re
import subprocess
import warnings
from pathlib import Path
from unittest import mock

import imageio_ffmpeg
import numpy as np
from matplotlib.colors import to_rgb
from PIL import Image

from seird_plots.engine.catalog import Catalog
from seird_plots.engine.helper import Helper
from seird_plots.engine.plotter import Plotter
from seird_plots.messages import Request
from seird_plots.models import PACKAGE

MODELS = sorted(file.name.split("_")[0] for file in PACKAGE.glob("models/*/*_base_plots.yml"))


class Drawing:
    """One plot of a run folder, drawn into the new folder `out`.

    It has the `figure` as it was saved (of a still), the `files`, and `skipped` or `failed`.
    """

    def __init__(self, run, name, out, plots_cfg=None):
        self.figures, self.skipped, self.failed = [], None, None
        save = Helper.save_figure

        def save_and_keep(helper, **options):
            self.figures.append(helper.fig)
            save(helper, **options)

        plotter = Plotter(Request(copy.deepcopy(plots_cfg), Path(run), (name,)))
        with mock.patch.object(Helper, "save_figure", save_and_keep), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for job in plotter.plan():
                verdict = (None, job.mistake) if job.mistake else plotter.draw(job, out, 1)
                self.skipped, self.failed = self.skipped or verdict[0], self.failed or verdict[1]
        self.files = sorted(path for path in out.rglob("*") if path.is_file())

    @property
    def figure(self):
        assert not self.failed, self.failed
        return self.figures[-1]

    @property
    def file(self):
        assert not self.failed, self.failed
        (file,) = self.files
        return file

    @property
    def panels(self):
        """The visible axes that are not colour bars, row by row."""
        return [
            ax for ax in self.figure.axes if ax.get_visible() and ax.get_label() != "<colorbar>"
        ]

    @property
    def legend(self):
        return [text.get_text() for legend in self.figure.legends for text in legend.get_texts()]


def curves(ax):
    """The x and y values of each line, by its label."""
    return {line.get_label(): line.get_xydata().T for line in ax.lines}


def shaded(ax):
    """Start, end and opacity of each stretch in which an intervention is shaded."""
    return [
        (path.vertices[:, 0].min(), path.vertices[:, 0].max(), color[3])
        for shade in ax.collections
        if shade.get_gid() == "intervention"
        for path, color in zip(shade.get_paths(), shade.get_facecolors(), strict=True)
    ]


def checkpoints(ax):
    marks = (each for each in ax.collections if each.get_gid() == "checkpoint")
    return [segment[0, 0] for each in marks for segment in each.get_segments()]


def picture(path):
    """RGB bytes, by row from the top and column."""
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB"))


def frames(path):
    """All frames of an MP4 or GIF, each like a `picture`."""
    command = [imageio_ffmpeg.get_ffmpeg_exe(), "-v", "error", "-i", f"file:{path}"]
    command += ["-fps_mode", "passthrough", "-f", "image2pipe", "-c:v", "ppm", "-"]
    stream = subprocess.run(command, capture_output=True, check=True).stdout
    header = b"".join(stream[:32].splitlines(keepends=True)[:3])
    width, height = map(int, header.split()[1:3])
    rows = np.frombuffer(stream, np.uint8).reshape(-1, len(header) + 3 * width * height)
    return rows[:, len(header) :].reshape(-1, height, width, 3)


def color_of(name, model="SEIRD"):
    return Catalog(model, None).default_colors[name]


def rgb(color):
    return np.round(255 * np.array(to_rgb(color)))


def near(pixels, color, tolerance=0):
    """Which pixels have that colour."""
    channels = zip(np.moveaxis(pixels, -1, 0), map(round, color), strict=True)
    return np.logical_and.reduce(
        [
            (channel >= part - tolerance) & (channel <= part + tolerance)
            for channel, part in channels
        ]
    )


def swept(*values):
    return {"!sweep": {"default": values[0], "values": list(values)}}


def section(page, name):
    """The words of a report's section."""
    source = page.read_text(encoding="utf-8")
    found = re.search(rf'<(section|header) id="{name}">(.*?)</\1>', source, re.DOTALL)
    return found and " ".join(html.unescape(re.sub("<[^>]*>", " ", found[2])).split())
