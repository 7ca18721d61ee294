"""The plots of a run, as data to embed in a page."""

import base64
import io
import itertools
import re
import tempfile
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

from seird import Notice
from seird_plots.drawing import Drawing, PlotError
from seird_plots.indicators import worth_showing
from seird_plots.messages import Request
from seird_plots.pool import ProcessPool
from seird_plots.reporting.finding import Finding
from seird_plots.reporting.results import Results
from seird_plots.reporting.study import CAPTIONS
from seird_plots.runs import has_attr
from seird_plots.wording import capital, spaced

_MEDIA_TYPES = {
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
    ".svg": "image/svg+xml",
    ".webp": "image/webp",
    ".gif": "image/gif",
    ".mp4": "video/mp4",
}
# Legible at the width of a phone.
_LOOK = {
    "explain_band": False,
    "col_wrap": 2,
    "panel_size": [2.8, 2.2],
    "style": {"savefig.dpi": 220},
}
_STUDY_DPI, _WIDE_INCHES = 150, 8
_MOST_NAMED = 30  # Of the plots that are left out.
# More than the markup of a picture takes, and than the list of what is left out.
_MARKUP_BYTES, _LIST_BYTES = 300, 200_000


@dataclass(frozen=True)
class Embedded:
    """A picture or a video for the page. It is read only if it is shown."""

    name: str
    suffix: str
    size: int
    read: Callable[[], bytes]
    caption: str = ""

    @property
    def is_video(self) -> bool:
        return self.suffix == ".mp4"

    @property
    def is_main(self) -> bool:
        """Whether it is the animation that shows the epidemic itself."""
        return self.is_video and self.name == "CA"

    @property
    def moves(self) -> bool:
        return self.is_video or self.suffix == ".gif"

    @property
    def is_wide(self) -> bool:
        """Whether a study's chart has too many panels side by side to shrink to a phone's width."""
        from PIL import Image

        with Image.open(io.BytesIO(self.read())) as image:
            return image.width > _WIDE_INCHES * _STUDY_DPI

    @property
    def address(self) -> str:
        return f"data:{_MEDIA_TYPES[self.suffix]};base64,{base64.b64encode(self.read()).decode()}"

    @property
    def bytes_in_page(self) -> int:
        escaped_caption = 6 * len(self.caption)
        return self.size * 4 // 3 + 2 * escaped_caption + _MARKUP_BYTES


class Chart(NamedTuple):
    """A picture that the report draws for itself."""

    config: Any  # Its entry in a plot config.
    caption: str


Charts = dict[str, Chart]  # By the names of the plots.


def choose_indicators(results: Results, leading: str) -> list[str]:
    """The indicators to draw, beginning with the one that shows the finding."""
    if results.indicators is None:
        return []
    first = [leading] if results.has(leading) else []
    return list(dict.fromkeys([*first, *worth_showing(results.indicators)]))


def curve_charts(results: Results, indicators: list[str]) -> Charts:
    """A chart for each indicator, so that a phone can stack them; or else the densities."""
    labels = {
        dim: [
            f"{name.removeprefix('the ')}: {results.value(dim, value)}"
            for value in results.run.dims[dim]
        ]
        for dim, name in results.swept.items()
    }
    config: dict[str, Any] = {
        name: {"based_on": "epidemic", "show": [name], "labels": labels, **_LOOK}
        for name in indicators
    }
    config = config or {"densities.mv" if results.run.dims else "densities": True}
    return {
        name: Chart(entry, f"Over time: {spaced(name.removesuffix('.mv'))}")
        for name, entry in config.items()
    }


def outcome_charts(results: Results, finding: Finding) -> Charts:
    """The outcomes that a sweep moves against its parameters, or two sorts as a histogram."""
    charts = {}
    names = {dim: capital(name.removeprefix("the ")) for dim, name in results.swept.items()}
    shares = [dim for dim in results.swept if results.terms[dim].is_share]
    band = "" if results.exact else " A band holds 9 in 10 of the runs at that value."
    others = ", as a mean over the other swept values" * (len(names) > 1)
    for number, account in enumerate(each for each in finding.accounts if each.dims):
        order = [*dict.fromkeys([*account.dims, *results.swept])]
        own = {
            "show": account.outcome.name,
            "names": {d: names[d] for d in order},
            "shares": shares,
        }
        charts[f"effects{number}"] = Chart(
            {"based_on": "effects", "style": _LOOK["style"], **own},
            f"{account.outcome.title} against what was swept{others}.{band}",
        )
    if finding.is_mixed:
        histogram = {
            "based_on": "outcomes.mv",
            "show": ["total_infections"],
            "helpers": {"set_labels": {"y": "Runs"}},
        }
        charts["sorts"] = Chart(histogram, "How many runs had how many infections.")
    return charts


def study_charts(names: list[str]) -> Charts:
    """The named plots of data, a fit, a back-test or a sensitivity analysis."""
    style = {"savefig.dpi": _STUDY_DPI}
    return {name: Chart({"based_on": name, "style": style}, CAPTIONS[name]) for name in names}


def begin(
    pool: ProcessPool, source: Path, **sections: Charts
) -> Callable[[], dict[str, list[Embedded]]]:
    """Hand some charts to the pool. The function that it returns waits for their pictures.

    They are drawn in a temporary folder: the run's may be read-only, and is not ours to change.
    """
    config = {name: chart.config for charts in sections.values() for name, chart in charts.items()}
    drawing = None
    if config:
        folder = Path(pool.afterwards.enter_context(tempfile.TemporaryDirectory()))
        drawing = Drawing(pool, Request(config, source), folder)

    def wait() -> dict[str, list[Embedded]]:
        drawn = _what_could_be_drawn(drawing) if drawing else {}
        return {
            section: [
                _in_memory(name, file, chart.caption)
                for name, chart in charts.items()
                for file in drawn.get(name, ())
            ]
            for section, charts in sections.items()
        }

    return wait


def _what_could_be_drawn(drawing: Drawing) -> dict[str, list[Path]]:
    try:
        return drawing.wait().drawn
    except PlotError as error:
        warnings.warn(f"The report lacks a chart, as the {error}", Notice, stacklevel=2)
        return error.result.drawn


def collect(pool: ProcessPool, results: Results, source: Path) -> tuple[list[Embedded], list[str]]:
    """The run's other pictures, and a line for each plot that a page cannot show."""
    found, unusable = _find(source / "plots")
    patterns = [*CAPTIONS, *_saying_nothing(results), *["outcomes.mv"] * (not results.swept)]
    telling = [each for each in found if not any(fnmatchcase(each.name, p) for p in patterns)]
    featured = {name: rule["caption"] for name, rule in results.words.featured.items()}
    pictures = telling + _draw_featured(pool, results, source, found)
    return _captioned(pictures, results.words.captions | featured), _shortened(unusable)


def _captioned(pictures: list[Embedded], captions: Mapping[str, str | None]) -> list[Embedded]:
    """The pictures with their captions. One whose caption is None repeats others, and goes."""
    found = []
    for picture in pictures:
        name, run = re.fullmatch(r"(.*?)(?:/uni(\d+))?", picture.name, re.DOTALL).groups()  # type: ignore[union-attr]
        if caption := captions.get(name, f"A plot that was drawn under the name “{name}”."):
            which = f" This is run {int(run)} alone." if run else ""
            found.append(replace(picture, caption=caption + which))
    return found


def collect_of_backtest(source: Path) -> tuple[list[Embedded], list[str]]:
    """As `collect`, for a back-test. It has further pictures only from a plot config."""
    found, unusable = _find(source / "plots")
    return _captioned(found, dict.fromkeys(CAPTIONS)), _shortened(unusable)


def _draw_featured(
    pool: ProcessPool, results: Results, source: Path, found: list[Embedded]
) -> list[Embedded]:
    """Draw those of the model's featured plots that apply, and that the run's folder lacks."""
    there = {each.name for each in found}
    charts = {
        name: Chart({"based_on": name, "style": {"savefig.dpi": 150}}, name)
        for name, rule in results.words.featured.items()
        if name not in there and "needs" in rule and has_attr(results.run, rule["needs"])
    }
    return begin(pool, source, featured=charts)()["featured"]


def _saying_nothing(results: Results) -> list[str]:
    needs = results.words.pictures_need
    if not needs or "counts" not in results.run:
        return []
    counts = results.run["counts"]
    occurred = (counts > 0).any([dim for dim in counts.dims if dim != "label"])
    counted = set(counts["label"].values[occurred.values])
    return [pattern for pattern, labels in needs.items() if counted.isdisjoint(labels)]


def fit(pictures: list[Embedded], room: int) -> tuple[list[Embedded], list[str]]:
    """Choose the pictures that fit in `room` bytes: stills, the main animation, then the others.

    It also returns a line for each that is left out.
    """
    shown, left_out = [], []
    room -= _LIST_BYTES
    for picture in sorted(pictures, key=lambda each: (each.moves, not each.is_main, each.size)):
        if picture.bytes_in_page <= room:
            shown.append(picture)
            room -= picture.bytes_in_page
        else:
            size = f"{picture.size / 1e6:.1f} MB"
            left_out.append(
                f"{picture.name}{picture.suffix} ({size}) would make this file too large"
            )
    shown.sort(key=lambda each: (each.moves, each.name.casefold()))
    return shown, _shortened(left_out)


def _shortened(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_NAMED
    return lines if more <= 0 else [*lines[:_MOST_NAMED], f"and {more:,} more"]


def _find(folder: Path) -> tuple[list[Embedded], list[str]]:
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
                found.append(Embedded(name, suffix, path.stat().st_size, path.read_bytes))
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


def _in_memory(name: str, file: Path, caption: str) -> Embedded:
    content = file.read_bytes()
    return Embedded(name, file.suffix, len(content), lambda: content, caption)
