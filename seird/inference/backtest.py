"""A back-test: a fit and a forecast for each of some past dates, scored against what came."""

import contextlib
import dataclasses
import itertools
import shutil
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from seird.config.dates import counting_from, date_as_steps
from seird.config.emitter import to_yaml
from seird.config.schema import read_integer
from seird.config.validation import locate
from seird.errors import ConfigError, ParameterError, blamed_on, notice
from seird.inference.forecasting import as_table, next_rows
from seird.inference.places import EFFORT_OF_MANY, Estimate, Wishes, fit_each
from seird.inference.scoring import Truth, score
from seird.inference.study import make_plan, study_of
from seird.models.registry import ModelReference
from seird.plan.fingerprint import fingerprint
from seird.plan.hindsight import Moment, as_known_on, later, read_moment
from seird.plan.matching import match_data
from seird.plan.plan import Plan
from seird.plan.record import input_names, with_files_as
from seird.plan.request import Request, read_request
from seird.progress import showing_progress
from seird.runner.ensemble import manifest_of
from seird.runner.job import Executor
from seird.storage import folder as folders
from seird.storage.stored_run import StoredRun

MAX_DATES, MAX_AHEAD = 2000, 366
_USUAL_SPACING = 7  # Steps from row to row, until the rows are read.
_FITS_AT_ONCE = 16  # What a kill may cost, and enough to keep the workers busy.
_DRAWS = 400  # A forecast needs fewer draws than the intervals of a prior do.
_TABLES = (folders.QUANTILES_FILE, folders.SCORES_FILE, folders.FAILURES_FILE)


def list_moments(
    at: Any = None, first: Any = None, last: Any = None, every: Any = None
) -> list[Moment]:
    """The dates or times of a back-test, in order: those under `at`, or else evenly spaced ones."""
    if (at is None) == (first is None) or (first is None) != (last is None):
        raise ConfigError("a back-test needs its dates: either `at`, or both `from` and `to`")
    if at is not None and every is not None:
        raise ConfigError("`every` goes with `from` and `to`, and not with `at`")
    with blamed_on("at" if first is None else "from"):
        if at is not None:
            listed = (
                at.split(",") if isinstance(at, str) else at if isinstance(at, Iterable) else [at]
            )
            moments = [read_moment(each) for each in listed]
        else:
            start, end = read_moment(first), read_moment(last)
            step = _USUAL_SPACING if every is None else read_integer(every)
            if step < 1 or type(start) is not type(end):
                raise ValueError("needs a `to` of its own sort, and an `every` of 1 or more")
            each = (later(start, step * number) for number in range(MAX_DATES + 1))
            moments = list(itertools.takewhile(lambda moment: moment <= end, each))  # type: ignore[operator]
        if len(set(map(type, moments))) != 1 or len(moments) > MAX_DATES:
            raise ValueError(f"needs from 1 to {MAX_DATES:,} dates, or else as many times")
    return sorted(set(moments))


class Arguments(NamedTuple):
    """Those of a back-test, once they are checked."""

    at: Sequence[Moment]
    ahead: int
    effort: float


def check_arguments(moments: Sequence[Moment], ahead: Any, effort: Any) -> Arguments:
    """Raises `ConfigError` for one that is out of range."""
    with blamed_on("ahead"):
        if not 1 <= (rows := read_integer(ahead)) <= MAX_AHEAD:
            raise ValueError(f"must be from 1 to {MAX_AHEAD} rows")
    return Arguments(tuple(moments), rows, study_of("fit", effort).effort)


def _time_of(plan: Plan, moment: Moment) -> int:
    with counting_from(plan.first.run.start_date):
        return int(date_as_steps(moment))


def _plan_for(request: Request, moment: Moment, arguments: Arguments, memory: float) -> Plan:
    """The plan of the fit at one date, whose run is long enough for the rows ahead."""
    steps = (arguments.ahead + 1) * _USUAL_SPACING
    while True:
        try:
            plan = make_plan(
                as_known_on(request, moment, steps),
                study_of("fit", arguments.effort),
                memory,
                lambda *_: None,
            )
        except ConfigError as error:
            known = (
                locate(error, request.given, request.source)
                if isinstance(error, ParameterError)
                else error
            )
            raise ConfigError(f"{known} (in the back-test at {moment})") from None
        run, after = plan.first.run, _time_of(plan, moment)
        rows = (
            next_rows(each, run.start_date, after, run.num_steps)
            for each in match_data(plan.first).values()
        )
        if all(len(times) >= arguments.ahead for times, _ in rows):
            return plan
        steps *= 5


@dataclasses.dataclass
class Backtesting:
    """A back-test that is checked, and may have been begun."""

    request: Request
    arguments: Arguments
    plans: dict[Moment, Plan]
    executor: Executor
    folder: Path | None = None

    @classmethod
    def check(
        cls,
        request: Request,
        arguments: Arguments,
        executor: Executor,
        progress: Callable[[int, int], object],
    ) -> "Backtesting":
        """Check the fit of every date. The last one gives its notices."""
        plans = {}
        for done, moment in enumerate(reversed(arguments.at)):
            progress(done, len(arguments.at))
            with warnings.catch_warnings(action="ignore") if done else contextlib.nullcontext():
                plans[moment] = _plan_for(request, moment, arguments, executor.memory)
        newest = plans[arguments.at[-1]]
        remarks = list(_remarks(request))
        newest.notices += remarks
        for remark in remarks:
            notice(remark)
        return cls(request, arguments, dict(reversed(plans.items())), executor)

    @property
    def _newest(self) -> Plan:
        return self.plans[self.arguments.at[-1]]

    def _config(self, names: dict[Path, str]) -> str:
        model = {"model": ModelReference.to(self.request.model, names).spec}
        given = self.request.undated or self.request.given
        return to_yaml(model | with_files_as(given, self._newest, names))

    def _manifest(self, command: str | None) -> folders.Manifest:
        at, ahead, effort = self.arguments
        study = folders.StudyRecord("backtest", effort)
        manifest = manifest_of(self._newest, study, fingerprint(self._newest), command)
        return dataclasses.replace(
            manifest,
            dimensions={},
            universes=[],
            coupled={},
            priors=[],
            seed_dimension=None,
            backtest=folders.BacktestRecord(at, ahead),
        )

    @contextlib.contextmanager
    def in_new_folder(self, folder: Path | None, command: str | None = None) -> Iterator[None]:
        """Work in a new, locked folder, which by default is named after the time."""
        names = input_names(self._newest)
        if folder:
            folders.check_unused(folder)
        self.folder = folder or folders.default_folder(
            self.request.model.name, self.request.options.paths.model_note
        )
        with folders.locked(self.folder):
            folders.create(self.folder, self._config(names), names, self._manifest(command))
            yield

    @classmethod
    @contextlib.contextmanager
    def resumed(cls, folder: Path, executor: Executor) -> Iterator["Backtesting"]:
        """The back-test of a folder, which it locks."""
        manifest = folders.read_manifest(folder)
        assert manifest.study and manifest.backtest
        arguments = Arguments(*manifest.backtest, manifest.study.effort)
        with folders.locked(folder):
            request = read_request(folder / folders.CONFIG_FILE, limited=False)
            with warnings.catch_warnings(action="ignore"):
                backtesting = cls.check(request, arguments, executor, lambda *_: None)
            if fingerprint(backtesting._newest) != manifest.fingerprint:
                raise ConfigError(
                    f"{folder} cannot be resumed, as its config, inputs or seird have changed "
                    "since it began. Undo the change, or back-test its config.yml anew"
                )
            yield dataclasses.replace(backtesting, folder=folder)

    def _part(self, moment: Moment, name: str) -> Path | None:
        return self.folder and self.folder / folders.JOURNAL_FOLDER / f"{moment}.{name}"

    def _tables(
        self, moment: Moment, estimates: dict[str | None, Estimate], truth: Truth
    ) -> list[pd.DataFrame]:
        plan, time = self.plans[moment], _time_of(self.plans[moment], moment)
        forecasts = [
            (region, each)
            for region, own in estimates.items()
            if not own.failure
            for each in own.forecasts
        ]
        failures = [
            (moment, region or "", own.failure) for region, own in estimates.items() if own.failure
        ]
        return [
            as_table(forecasts, time, plan.first.run.start_date),
            score(forecasts, plan.universes.whole, time, truth),
            pd.DataFrame(failures, columns=["at", "region", "reason"]),
        ]

    def _groups(self, moments: list[Moment]) -> Iterator[list[Moment]]:
        size = -(-_FITS_AT_ONCE // max(len(self._newest.universes.all_apart), 1))
        return (moments[start : start + size] for start in range(0, len(moments), size))

    def carry_out(self, **showing: bool) -> StoredRun:
        """Fit the dates that are left, and put all the tables together."""
        parts: dict[Moment, list[bytes]] = {}
        for moment in self.plans:
            files = [self._part(moment, name) for name in _TABLES]
            if all(file and file.is_file() for file in files):
                parts[moment] = [file.read_bytes() for file in files if file]
        is_done = self.folder and (self.folder / folders.OBSERVED_FILE).is_file()
        left = [] if is_done else [moment for moment in self.plans if moment not in parts]
        each = 2 * max(len(self._newest.universes.all_apart), 1)
        title = f"Back-testing {self.request.model.name}"
        with (
            showing_progress(title, each * len(left), **showing) as meter,
            warnings.catch_warnings(action="ignore"),
        ):
            truth = Truth.of(
                self._newest.universes.whole, (self.request.undated or self.request.given)["data"]
            )
            for group in self._groups(left):
                wished = [
                    (
                        self.plans[m],
                        Wishes(
                            self.arguments.effort * EFFORT_OF_MANY,
                            _DRAWS,
                            _time_of(self.plans[m], m),
                            self.arguments.ahead,
                        ),
                    )
                    for m in group
                ]
                for moment, estimates in zip(
                    group, fit_each(wished, self.executor, meter.advance), strict=True
                ):
                    parts[moment] = [
                        _as_csv(table) for table in self._tables(moment, estimates, truth)
                    ]
                    self._keep(
                        {
                            self._part(moment, name): part
                            for name, part in zip(_TABLES, parts[moment], strict=True)
                        }
                    )
        return self._finish(None if is_done else [parts[moment] for moment in self.plans], truth)

    def _keep(self, files: dict[Path | None, bytes]) -> None:
        for file, content in files.items():
            if file:
                file.parent.mkdir(exist_ok=True)
                folders.write_file(file, content)

    def _finish(self, parts: list[list[bytes]] | None, truth: Truth) -> StoredRun:
        if parts is None:
            assert self.folder
            tables = {name: (self.folder / name).read_bytes() for name in folders.FORECAST_FILES}
        else:
            tables = dict(zip(_TABLES, map(_joined, zip(*parts, strict=True)), strict=True))
            tables[folders.OBSERVED_FILE] = _as_csv(truth.as_table())  # It comes last, as the end.
            self._keep(
                {self.folder and self.folder / name: table for name, table in tables.items()}
            )
        if self.folder:
            shutil.rmtree(self.folder / folders.JOURNAL_FOLDER, ignore_errors=True)
        names = {path: str(path) for path in self._newest.files}
        return StoredRun(self._manifest(None), [], self._config(names), tables)


def _remarks(request: Request) -> Iterator[str]:
    if len(scenarios := list(request.given.get("scenarios", ()))) > 1:
        yield f"A back-test forecasts the first scenario alone, `{scenarios[0]}`"
    for name, series in request.given["data"].items():
        if (
            isinstance(series, dict)
            and series.get("complete") is not None
            and not series.get("as_of")
        ):
            yield (
                f"The newest rows of `{name}` are incomplete, but without `as_of` a back-test sees "
                "each row as it is today. So its forecasts are better than they would have been"
            )


def _as_csv(table: pd.DataFrame) -> bytes:
    return table.to_csv(index=False, lineterminator="\n").encode()


def _joined(tables: Sequence[bytes]) -> bytes:
    """The rows of several CSV files under the header of the first."""
    return tables[0] + b"".join(table.partition(b"\n")[2] for table in tables[1:])
