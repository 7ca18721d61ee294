"""A back-test: a fit and a forecast for each of some past dates, scored against what came."""

import contextlib
import dataclasses
import shutil
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from seird.config.dates import counting_from, date_as_steps
from seird.config.emitter import to_yaml
from seird.config.tree import Tree
from seird.config.validation import locate
from seird.errors import ConfigError, ParameterError, notice, some_of
from seird.inference.backtest_arguments import WEEK, Arguments
from seird.inference.forecasting import as_csv, next_rows, quantiles_as_csv
from seird.inference.places import EFFORT_OF_MANY, Estimate, FitOptions, fit_each, list_failures
from seird.inference.scoring import Truth, count_incomplete, score
from seird.inference.study import make_plan, study_of
from seird.machine import one_blas_thread
from seird.models.registry import ModelReference
from seird.plan.fingerprint import fingerprint
from seird.plan.hindsight import Moment, as_known_on
from seird.plan.matching import match_data
from seird.plan.plan import Plan
from seird.plan.record import input_names, with_files_as
from seird.plan.request import Request, read_request
from seird.progress import showing_progress
from seird.runner.ensemble import manifest_of
from seird.runner.job import Executor
from seird.storage import folder as folders
from seird.storage.stored_run import StoredRun, discover

_FITS_AT_ONCE = 16  # What a kill may cost, and enough to keep the workers busy.
_STALE = 35  # Steps. Even monthly rows are newer.
_MANY_UNEVEN = 0.25  # Of the rows.
_DRAWS = 400  # A forecast needs fewer draws than the intervals of a prior do.
_TABLES = (folders.QUANTILES_FILE, folders.SCORES_FILE, folders.FAILURES_FILE)


def _time_of(plan: Plan, moment: Moment) -> int:
    with counting_from(plan.first.run.start_date):
        return int(date_as_steps(moment))


def _reaches(plan: Plan, moment: Moment, ahead: int) -> bool:
    """Whether a plan's run is long enough for so many rows of each series after a date."""
    run, after = plan.first.run, _time_of(plan, moment)
    return all(
        len(next_rows(each, run.start_date, after, run.num_steps)[0]) >= ahead
        for each in match_data(plan.first).values()
    )


def _plan_for(request: Request, moment: Moment, arguments: Arguments, memory: float) -> Plan:
    """The plan of the fit at one date, whose run is long enough for the rows ahead."""
    fit = study_of("fit", arguments.effort)
    steps = (arguments.ahead + 1) * WEEK  # A guess, until the rows are read.
    while True:
        try:
            plan = make_plan(as_known_on(request, moment, steps), fit, memory, lambda *_: None)
        except ConfigError as error:
            if isinstance(known := error, ParameterError):
                known = locate(known, request.given, request.source)
            raise ConfigError(f"{known} (in the back-test at {moment})") from None
        if _reaches(plan, moment, arguments.ahead):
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
        remarks = [*_remarks(request), *_on_stale_dates(plans), *_on_uneven_rows(newest)]
        newest.notices += remarks
        for remark in remarks:
            notice(remark)
        return cls(request, arguments, dict(reversed(plans.items())), executor)

    @property
    def _newest(self) -> Plan:
        return self.plans[self.arguments.at[-1]]

    @property
    def _given(self) -> Tree:
        """The config as it was written, with any `window` in place of dates."""
        return self.request.undated or self.request.given

    def _config(self, names: dict[Path, str]) -> str:
        model = {"model": ModelReference.to(self.request.model, names).spec}
        return to_yaml(model | with_files_as(self._given, self._newest, names))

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

    @staticmethod
    def _files_of(folder: Path, moment: Moment) -> list[Path]:
        return [folder / folders.JOURNAL_FOLDER / f"{moment}.{name}" for name in _TABLES]

    def _tables(
        self, moment: Moment, estimates: dict[str | None, Estimate], truth: Truth
    ) -> list[bytes]:
        plan, time = self.plans[moment], _time_of(self.plans[moment], moment)
        forecasts = [
            (region, each)
            for region, own in estimates.items()
            if not own.failure
            for each in own.forecasts
        ]
        return [
            quantiles_as_csv(forecasts, time, plan.first.run.start_date),
            as_csv(score(forecasts, plan.universes.whole, time, truth)),
            as_csv(list_failures(moment, estimates)),
        ]

    def _options(self, moment: Moment) -> FitOptions:
        effort, time = self.arguments.effort * EFFORT_OF_MANY, _time_of(self.plans[moment], moment)
        return FitOptions(effort, _DRAWS, time, self.arguments.ahead)

    def _finished_parts(self) -> dict[Moment, list[bytes]]:
        """The tables of the dates that an earlier try got through."""
        if not self.folder:
            return {}
        files = {moment: self._files_of(self.folder, moment) for moment in self.plans}
        return {
            moment: [file.read_bytes() for file in own]
            for moment, own in files.items()
            if all(file.is_file() for file in own)
        }

    def _fit_dates(self, truth: Truth, **showing: bool) -> list[list[bytes]]:
        """The tables of each date. Each is kept as soon as it is there."""
        parts = self._finished_parts()
        left = [moment for moment in self.plans if moment not in parts]
        fits_each = max(len(self._newest.universes.all_apart), 1)
        size, title = -(-_FITS_AT_ONCE // fits_each), f"Back-testing {self.request.model.name}"
        with (
            one_blas_thread(),
            showing_progress(title, 2 * fits_each * len(left), **showing) as meter,
        ):
            for group in (left[start : start + size] for start in range(0, len(left), size)):
                asked = [(self.plans[moment], self._options(moment)) for moment in group]
                found = fit_each(asked, self.executor, meter.advance)
                for moment, estimates in zip(group, found, strict=True):
                    parts[moment] = self._tables(moment, estimates, truth)
                    if self.folder:
                        _write(self._files_of(self.folder, moment), parts[moment])
        return [parts[moment] for moment in self.plans]

    def carry_out(self, **showing: bool) -> StoredRun:
        """Fit the dates that are left, and put all the tables together."""
        if self.folder and (self.folder / folders.OBSERVED_FILE).is_file():
            return discover(self.folder)
        with warnings.catch_warnings(action="ignore"):  # The check has given the notices.
            truth = Truth.of(self._newest.universes.whole, self._given["data"])
            parts = self._fit_dates(truth, **showing)
        tables = dict(zip(_TABLES, map(_joined, zip(*parts, strict=True)), strict=True))
        tables[folders.OBSERVED_FILE] = as_csv(truth.as_table())  # It comes last, as the end.
        if self.folder:
            _write([self.folder / name for name in tables], list(tables.values()))
            shutil.rmtree(self.folder / folders.JOURNAL_FOLDER, ignore_errors=True)
        names = {path: str(path) for path in self._newest.files}
        return StoredRun(self._manifest(None), [], self._config(names), tables)


def _write(files: Sequence[Path], contents: Sequence[bytes]) -> None:
    for file, content in zip(files, contents, strict=True):
        file.parent.mkdir(exist_ok=True)
        folders.write_file(file, content)


def _on_stale_dates(plans: Mapping[Moment, Plan]) -> Iterator[str]:
    ages = {at: _time_of(plan, at) - plan.universes.last_fitted_time for at, plan in plans.items()}
    if stale := sorted(at for at, age in ages.items() if age > _STALE):
        yield (
            f"At {some_of(list(map(str, stale)))}, the newest row was over {_STALE} steps old, so "
            "the forecast has little to go on. Check the dates"
        )


def _on_uneven_rows(plan: Plan) -> Iterator[str]:
    usual: dict[str, list[bool]] = {}
    for each in match_data(plan.universes.whole).values():
        if each.of_events:
            usual.setdefault(each.name, []).extend(each.observed.is_usual[each.fitted])
    for name, rows in usual.items():
        if (others := len(rows) - sum(rows)) > _MANY_UNEVEN * len(rows):
            yield (
                f"The rows of `{name}` come at uneven times: {others:,} of {len(rows):,} have "
                "another span than the usual one. A back-test forecasts rows of that span, and can "
                "score no others. To score any rows, hold them out of a fit with `to`"
            )


def _remarks(request: Request) -> Iterator[str]:
    if len(scenarios := list(request.given.get("scenarios", ()))) > 1:
        yield f"A back-test forecasts the first scenario alone, `{scenarios[0]}`"
    for name, series in request.given["data"].items():
        is_revised = isinstance(series, dict) and count_incomplete(series.get("complete") or 1)
        if is_revised and not series.get("as_of"):
            yield (
                f"The newest rows of `{name}` are incomplete, but without `as_of` a back-test sees "
                "each row as it is today. So its forecasts are better than they would have been"
            )


def _joined(tables: Sequence[bytes]) -> bytes:
    """The rows of several CSV files under the header of the first."""
    return tables[0] + b"".join(table.partition(b"\n")[2] for table in tables[1:])
