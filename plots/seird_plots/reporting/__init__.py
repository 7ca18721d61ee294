"""One HTML file about a run, which works offline and is small enough to mail."""

import contextlib
import functools
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import seird
from seird import ConfigError, RunError
from seird_plots.pool import ProcessPool, some_pool
from seird_plots.runs import is_backtest
from seird_plots.sources import Source, on_disk, path_of

if TYPE_CHECKING:
    import jinja2

    from seird import Run
    from seird.analysis.backtest import Backtest
    from seird_plots.reporting.pictures import Embedded

MAX_BYTES = 10_000_000
# The folder of a config or an input file, in a notice. It is left out, as a report is handed on.
_FOLDER = re.compile(
    r"^(?:[^`]*[/\\](?=[^/\\`]+, line \d+: )|(?:/|\w:\\)[^`:]*[/\\](?=[^/\\`]+: ))"
)
_TIMESTAMP = re.compile(r"\d{6}-\d{6}")  # A folder that nobody has named begins so.
_SIGNATURE = '<meta name="generator" content="seird report">'


def report(run_folder: Source, out: str | os.PathLike[str] | None = None) -> Path:
    """Write the report of a `Run`, a run folder or one HDF5 file, and return its path.

    `out` is by default `report.html` in the run folder, or `<name>_report.html` beside the file.
    For a run in memory it is `report.html` here. It replaces an earlier report, and nothing else.
    """
    with on_disk(run_folder) as source, some_pool() as pool:
        return Report(source, path_of(run_folder), pool).write(out)


class Report:
    """The report of a run on disk. All but the run's own plots can be prepared ahead of those."""

    def __init__(self, source: Path, home: Path | None, pool: ProcessPool) -> None:
        """`home` is where the user keeps the run. One in memory has none."""
        self._source, self._home, self._pool = source, home, pool

    @functools.cached_property
    def _run(self) -> Any:
        return seird.load(self._source)

    @functools.cached_property
    def _render(self) -> Callable[[], bytes]:
        run, home = self._run, self._home
        if not isinstance(title := run.config.get("title"), str):
            name = home.resolve().name if home and home.is_dir() else ""
            title = "A simulated epidemic" if not name or _TIMESTAMP.match(name) else name
        if is_backtest(run):
            return functools.partial(_render_backtest, self._pool, run, self._source, title)
        return _describe(self._pool, run, self._source, title)

    def prepare(self) -> None:
        """Work out the words, and begin the charts. An error waits for `write`."""
        with contextlib.suppress(Exception):
            _ = self._render

    def write(self, out: str | os.PathLike[str] | None = None) -> Path:
        """As `report`."""
        _ = self._run  # What is no run gets no folder for a report.
        target = _choose_target(self._home or Path(), out)
        _write(target, self._render())
        return target


@functools.cache
def page_template(name: str = "page.html") -> "jinja2.Template":
    """A page's Jinja template, compiled with all its parts."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent, encoding="utf-8"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    parts = {each: environment.get_template(each) for each in environment.list_templates(["html"])}
    return parts[name]


def _describe(pool: ProcessPool, run: "Run", source: Path, title: str) -> Callable[[], bytes]:
    """Work out a page's facts, and begin its charts. The function returned adds the pictures."""
    from seird_plots.reporting import (
        background,
        decision,
        finding,
        interventions,
        pictures,
        provenance,
        scope,
        study,
        tables,
        usage,
    )
    from seird_plots.reporting.results import Results

    results = Results(run)
    studied = study.describe(results)
    holds = not studied.failed  # Else no figure is worth showing.
    found = finding.find(results) if holds else None
    comparison = tables.comparison(results) if holds else None
    indicators = pictures.choose_indicators(results, found.indicator if found else "")
    indicators = [name for name in indicators if name not in studied.plots]  # As a fit's Rt.
    notices = _notices(run)
    on_scenarios = [
        notice
        for notice in notices
        if comparison and any(f"`{name}`" in notice for name in results.labels)
    ]
    advice, costs = decision.advise(results), decision.costs(results) if holds else None
    facts = {
        "run": run,
        "title": title,
        "finding": found,
        "advice": advice,
        "costs": costs,
        "indicators": indicators,
        "has_panels": len(results.swept) + bool(results.labels) > 1,
        "study": studied,
        "seeds": 1 if results.exact else len(run.dims.get(results.replicate_dim, ())),
        "exact": results.exact,
        "general_notices": [notice for notice in notices if notice not in on_scenarios],
        "scenario_notices": on_scenarios,
        "usage": usage.describe(results) if holds else [],
        "unfinished": scope.unfinished(results),
        "scope": scope.describe(results),
        "background": background.describe(results),
        "interventions": interventions.describe(results) if holds else [],
        "doses": scope.doses(results) if holds else [],
        "featured": results.words.featured,
        "comparison": comparison,
        "summary": tables.summary(results) if holds and (comparison or not studied.rt) else None,
        "definitions": list(run.attrs.get("outcome_definitions", ())),
        "provenance": provenance.describe(run, source),
    }
    charts = {
        "study_charts": pictures.study_charts(studied.plots),
        "advice_charts": pictures.study_charts(["choices"] if advice else []),
        "cost_charts": pictures.study_charts(["costs"] if costs else []),
        "charts": pictures.curve_charts(results, indicators) if holds else {},
        "outcome_charts": pictures.outcome_charts(results, found) if found else {},
    }
    wait_for_charts, template = pictures.begin(pool, source, **charts), page_template()

    def render() -> bytes:
        drawn = wait_for_charts()
        further, unusable = pictures.collect(pool, results, source) if holds else ([], [])
        return _fill(template, facts | drawn, further, unusable)

    return render


def _render_backtest(pool: ProcessPool, run: "Backtest", source: Path, title: str) -> bytes:
    from seird_plots.reporting import backtest, pictures, provenance

    studied = backtest.describe(run)
    facts: dict[str, Any] = {
        "run": run,
        "title": title,
        "account": backtest.account(run),
        "study": studied,
        **pictures.begin(pool, source, study_charts=pictures.study_charts(studied.plots))(),
        "general_notices": _notices(run),
        "featured": {},
        "definitions": [],
        "provenance": provenance.describe(run, source),
    }
    return _fill(page_template("backtest.html"), facts, *pictures.collect_of_backtest(source))


def _notices(run: "Run") -> list[str]:
    return [_FOLDER.sub("", notice) for notice in run.notices]


def _fill(
    template: "jinja2.Template",
    facts: dict[str, Any],
    further: list["Embedded"],
    unusable: list[str],
) -> bytes:
    """The page with its facts, and with as many `further` pictures as there is room for."""
    from seird_plots.reporting import pictures

    def render(shown: Sequence[pictures.Embedded], left_out: Sequence[str]) -> bytes:
        page = template.render(facts, pictures=shown, left_out=left_out)
        return page.encode("utf-8", errors="replace")  # A file name need not be valid text.

    shown, too_large = pictures.fit(further, MAX_BYTES - len(render([], unusable)))
    return render(shown, unusable + too_large)


def _choose_target(source: Path, out: str | os.PathLike[str] | None) -> Path:
    name = "report.html" if source.is_dir() else f"{source.stem}_report.html"
    target = Path(out).expanduser() if out else source if source.is_dir() else source.parent
    try:
        target = target / name if target.is_dir() else target
        if target.exists() and not _is_report(target):
            raise ConfigError(f"{target} exists and is not a report. Choose another name")
        target.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(target, error) from None
    return target


def _is_report(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open(encoding="utf-8", errors="replace") as file:
        start = file.read(1000)
    return not start or _SIGNATURE in start


def _write(target: Path, content: bytes) -> None:
    """Write the report atomically, so that a full disk spoils no earlier one."""
    draft = target.with_name(f".report-{os.getpid()}.part")
    try:
        draft.touch()
    except OSError as error:
        raise _unwritable(target, error) from None
    try:
        draft.write_bytes(content)
        draft.replace(target)
    except OSError as error:
        raise RunError(f"cannot write {target}: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)


def _unwritable(target: Path, error: OSError) -> ConfigError:
    return ConfigError(f"cannot write {target}: {error.strerror}. Choose another place")
