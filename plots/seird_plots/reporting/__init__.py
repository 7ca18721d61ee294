"""One HTML file about a run, which works offline and is small enough to mail."""

import os
from collections.abc import Sequence
from pathlib import Path

import seird
from seird import ConfigError, RunError
from seird_plots.reporting import pictures, provenance, results

MAX_BYTES = 10_000_000
_SIGNATURE = '<meta name="generator" content="seird report">'


def report(run_folder: str | os.PathLike[str], out: str | os.PathLike[str] | None = None) -> Path:
    """Write the report of a run folder or of one HDF5 file, and return its path.

    `out` is by default `report.html` in the run folder, or `<name>_report.html` beside the file.
    It replaces an earlier report, and nothing else.
    """
    import jinja2

    source = Path(run_folder).expanduser()
    run = seird.load(source)
    target = _choose_target(source, out)
    template = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent, encoding="utf-8"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    ).get_template("page.html")
    facts = {
        "run": run,
        "title": source.resolve().name,
        "scope": results.scope(run),
        "comparison": results.comparison(run),
        "summary": results.summary(run),
        "settings": provenance.describe(run, source),
    }

    def render(shown: Sequence[pictures.Picture], left_out: Sequence[str]) -> bytes:
        page = template.render(facts, pictures=shown, left_out=left_out)
        return page.encode("utf-8", errors="replace")  # A file name need not be valid text.

    found, unusable = pictures.collect(run, source)
    room = MAX_BYTES - len(render([], unusable))
    shown, too_large = pictures.fit(found, room)
    _write(target, render(shown, unusable + too_large))
    return target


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
    """Aside first, so that a full disk spoils no earlier report."""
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
