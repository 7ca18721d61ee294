"""`Run`: the stored data of a finished run, or of as much of one as is finished."""

import dataclasses
import functools
import itertools
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from seird.analysis.caveats import Caveats, is_under_way
from seird.analysis.sorts import small_below
from seird.config.parser import parse_config
from seird.config.tree import is_plain_sweep, lookup, to_plain, walk
from seird.errors import ConfigError, notice, suggest
from seird.models.outcomes import COST, DEATHS, TOTAL_INFECTIONS, Outcome
from seird.storage.folder import (
    DECISION_FILE,
    FORECAST_FILES,
    POSTERIOR_FILE,
    SENSITIVITY_FILE,
    Manifest,
)
from seird.storage.reader import DataFile
from seird.storage.stored_run import StoredRun, discover, save_run
from seird.storage.widening import all_dims

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from seird.analysis.comparison import Basis
    from seird.analysis.decision import Decision
    from seird.analysis.tidy import Part


class Run:
    """The data of a run, by name. Nothing is read before it is needed, and no model's code runs."""

    def __init__(self, stored: StoredRun, path: Path | None) -> None:
        self._stored = stored
        self._arrays: dict[str, xr.DataArray | None] = {}
        self._seed = stored.manifest.seed_dimension
        self.path = path
        self.model: str = stored.manifest.model
        self.dims: dict[str, list[Any]] = stored.manifest.dimensions
        self.command: str | None = stored.manifest.command
        self.notices: list[str] = stored.manifest.notices
        self.sources: list[str] = stored.manifest.sources  # Credits for a `country`'s figures.
        self.overrides: dict[str, dict[str, Any]] = stored.manifest.overrides
        self.priors: list[str] = stored.manifest.priors  # If there are any, `draw` is a dimension.
        self.study = stored.manifest.study  # Its `kind` and `effort`, if there was one.
        self.is_fit = POSTERIOR_FILE in stored.findings

    @functools.cached_property
    def _first(self) -> DataFile:
        """The first file that can be read, which speaks for what all universes share."""
        files = [file for file in self._stored.files if file]
        return (
            next((file for file in files if file.is_whole()), files[0]) if files[1:] else files[0]
        )

    def _source(self, file: DataFile, name: str) -> DataFile:
        """The file to read a dataset from: itself, or its derived indicators if it has none."""
        if name != "indicators" or self._stores_indicators:
            return file
        from seird.analysis.older import DerivedIndicators

        return DerivedIndicators(file)

    def _indicators_of(self, number: int) -> DataFile:
        """The file with the indicators of a finished universe, by its position in the sweep."""
        file = self._stored.files[number]
        assert file
        return self._source(file, "indicators")

    @functools.cached_property
    def _stores_indicators(self) -> bool:
        return "indicators" in self._first.names()

    @functools.cached_property
    def _shared_datasets(self) -> tuple[str, ...]:
        """The datasets that are not one for each universe."""
        piece = self._first.piece("observed") if "observed" in self._first.names() else None
        if not (piece and "fitted_to" in piece.attrs):
            return ()
        return ("observed", "forecast") if self.is_fit else ("observed",)

    def _observed(self) -> "xr.DataArray | None":
        from seird.storage.stack import stack

        if not self._is_by_region:
            return stack("observed", [self._first], {})
        files = self._stored.files
        each = len(files) // len(regions := self.dims["region"])
        firsts = [next(filter(None, files[at:][:each]), None) for at in range(0, len(files), each)]
        return stack("observed", firsts, {"region": regions})

    @functools.cached_property
    def _is_by_region(self) -> bool:
        """Whether it is a fit of regions, each by itself. They are then the first dimension."""
        return self.is_fit and "region" in self.posterior.dims

    def _forecast(self) -> "xr.DataArray":
        from seird.analysis.fitted import forecast_of

        self._warn_if_failed()
        return forecast_of(self["predicted"], str(self._seed))

    def _array(self, name: str) -> "xr.DataArray | None":
        from seird.storage.stack import stack

        if name not in self._arrays and name in self._shared_datasets:
            self._arrays[name] = self._observed() if name == "observed" else self._forecast()
        if name not in self._arrays:
            files = [file and self._source(file, name) for file in self._stored.files]
            self._arrays[name] = stack(name, files, self.dims)
        return self._arrays[name]

    def __getitem__(self, name: str) -> "xr.DataArray":
        if not isinstance(name, str) or (array := self._array(name)) is None:
            is_table = name in self._table_names
            hint = f"Use `table({name!r})`." if is_table else suggest(str(name), self.keys())
            raise KeyError(f"This run has no dataset `{name}`. {hint}")
        return array.copy(deep=False)

    def _examples(self) -> Iterator[DataFile]:
        """One file for each combination of all but the seed, which changes no file's layout."""
        seen = set()
        for universe in self.universes:
            point = tuple(value for dim, value in universe.coords.items() if dim != self._seed)
            if point not in seen and universe._file.is_whole():
                seen.add(point)
                yield universe._file

    def keys(self) -> list[str]:
        """The names of the datasets."""
        stored = (name for file in self._examples() for name in file.names())
        return list(dict.fromkeys([*stored, *self._shared_datasets]))

    @property
    def _table_names(self) -> list[str]:
        names = [name for file in self._examples() for name in file.table_names()]
        if SENSITIVITY_FILE in self._stored.findings:
            names.append("sensitivity")
        names += [Path(name).stem for name in FORECAST_FILES if name in self._stored.findings]
        return list(dict.fromkeys(names))

    def __contains__(self, name: object) -> bool:
        if name == "indicators":
            return self._source(self._first, "indicators").piece("indicators") is not None
        return name in self._shared_datasets or any(
            name in file.names() for file in self._examples()
        )

    def _ipython_key_completions_(self) -> list[str]:
        return self.keys()

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def _stored_config(self, text: str | None) -> dict[str, Any]:
        return to_plain(parse_config(text or "", str(self.path), limited=False))

    @functools.cached_property
    def config(self) -> dict[str, Any]:
        """The config as it ran, in the flat form. Empty for Utopia's files, which have none."""
        return self._stored_config(self._stored.config or self._first.root_attrs.get("config"))

    @functools.cached_property
    def defaults(self) -> dict[str, Any]:
        """The model's default config, as it was when the run was made."""
        return self._stored_config(self._first.root_attrs.get("defaults"))

    @property
    def attrs(self) -> dict[str, Any]:
        """The attributes of the model's group; in a sweep, those of the first universe."""
        return dict(self._first.attrs)

    @property
    def versions(self) -> dict[str, str]:
        """The versions of seird, numpy and numba that wrote the data."""
        attrs = self._first.root_attrs
        packages = [name for name in ("seird", "numpy", "numba") if f"{name}_version" in attrs]
        return {name: attrs[f"{name}_version"] for name in packages}

    @functools.cached_property
    def universes(self) -> list["UniverseRun"]:
        """The finished universes, each as a run of its own."""
        points = itertools.product(*self.dims.values())
        entries = zip(self._stored.manifest.universes, self._stored.files, points, strict=True)
        return [
            UniverseRun(file, name, dict(zip(self.dims, point, strict=True)))
            for name, file, point in entries
            if file
        ]

    def table(self, name: str = "densities") -> "pd.DataFrame":
        """A dataset or a table of events in tidy form, with a column for each swept dimension."""
        import pandas as pd

        from seird.analysis.tidy import as_frame

        return pd.concat(map(as_frame, self._tidy_parts(name)), ignore_index=True)

    def _tidy_parts(self, name: str) -> "Iterator[Part]":
        """The rows of `table`, in parts of bounded size."""
        from seird.analysis.forecasts import read_forecast_table
        from seird.analysis.tidy import as_run, read_indices, tidy_parts, whole_table

        if name not in self and name not in self._table_names:
            hint = suggest(name, self.keys() + self._table_names)
            raise ConfigError(f"this run has no dataset `{name}`. {hint}")
        if name == "sensitivity" and SENSITIVITY_FILE in self._stored.findings:
            yield read_indices(self._stored.findings[SENSITIVITY_FILE])
            return
        if (file := f"{name}.csv") in FORECAST_FILES and file in self._stored.findings:
            yield read_forecast_table(self._stored.findings[file])
            return
        if name in self._shared_datasets:
            yield whole_table(self[name])
            return
        dims = all_dims(self._source(file, name).piece(name) for file in self._examples())
        for universe in self.universes:
            if universe._file.is_whole():
                place = as_run(universe.coords, self._stored.manifest)
                yield from tidy_parts(self._source(universe._file, name), name, place, dims)

    @functools.cached_property
    def outcomes(self) -> dict[str, Outcome]:
        """The record of each outcome that any universe has, in the order of `run["outcomes"]`."""
        from seird.analysis.older import outcome_records

        if (array := self._array("outcomes")) is None:
            return {}
        names = array["outcome"].values.tolist()
        records: dict[str, Outcome] = {}
        for file in itertools.chain([self._first], self._examples()):
            records = {record.name: record for record in outcome_records(file)} | records
            if records.keys() >= set(names):
                break
        own = [name for name in names if records[name].statistic == "terms"]
        for name in filter(self._is_redefined, own):  # The first universe's figures would mislead.
            records[name] = dataclasses.replace(records[name], meaning="")
        return {name: records[name] for name in names}

    def _is_redefined(self, outcome: str) -> bool:
        """Whether the universes may differ in the terms of an outcome of the config's own."""
        scenarios = (self.config.get("scenarios") or {}).values()
        if any(lookup(each, ("outcomes", outcome)) for each in scenarios):
            return True
        given = self.config.get("outcomes")
        nodes = [given, *(node for _, node in walk(lookup(given, (outcome,))))]
        return any(isinstance(node, dict) and is_plain_sweep(node) for node in nodes)

    @functools.cached_property
    def scenario_labels(self) -> dict[str, str]:
        """By scenario, its name with the values that it has whatever the sweep says."""
        labels = {name: str(name) for name in self.dims.get("scenario", ())}
        for name, fixed in self.overrides.items():
            values = ", ".join(f"{dim} = {value}" for dim, value in fixed.items())
            labels[name] = f"{name} ({values})"
        return labels

    @functools.cached_property
    def caveats(self) -> Caveats:
        """Where the outcomes are not final, or hide something, in words for a reader."""
        return Caveats(self)

    def summary(self) -> "pd.DataFrame":
        """A row for each finished universe: its place in the sweep, then its outcomes."""
        from seird.analysis.tidy import summary

        return summary(self._array("outcomes"), self._stored.manifest)

    @functools.cached_property
    def _still_infected(self) -> np.ndarray:
        from seird.analysis.older import still_infected

        files = self._stored.files
        return np.array([still_infected(f) if f and f.is_whole() else np.nan for f in files])

    def under_way(self) -> "xr.DataArray":
        """How many were still infected at the end. While there are any, totals are not final."""
        import xarray as xr

        people = self._still_infected.reshape(self._shape)
        return xr.DataArray(people.copy(), self.dims, list(self.dims), "under_way")

    @functools.cached_property
    def _small_below(self) -> np.ndarray:
        """For each run, the infections under which it stays small. All scenarios share that."""
        if self._seed not in self.dims or self.priors or TOTAL_INFECTIONS.name not in self.outcomes:
            return np.zeros(self._shape)
        infections, dims = self["outcomes"].sel(outcome=TOTAL_INFECTIONS.name), list(self.dims)
        scenarios = [dims.index("scenario")] if "scenario" in dims else []
        limits = small_below(infections.values, dims.index(str(self._seed)), *scenarios)
        return np.broadcast_to(limits, self._shape)

    def stayed_small(self) -> "xr.DataArray":
        """Whether an outbreak did not take off, where with some seeds it does and with some not."""
        import xarray as xr

        small = np.zeros(self._shape, bool)
        if (limits := self._small_below).any():
            small = self["outcomes"].sel(outcome=TOTAL_INFECTIONS.name).values < limits
        return xr.DataArray(small, self.dims, list(self.dims), "stayed_small")

    @property
    def _shape(self) -> list[int]:
        return [len(values) for values in self.dims.values()]

    def describe(self) -> dict[str, Any]:
        """The `people`, their `place` and the `R0` of the first universe, or None if unknown."""
        from seird.analysis.description import describe

        return describe(self._first, self._source(self._first, "indicators"))

    def compare(self, text: bool = False) -> "pd.DataFrame":
        """Each scenario's outcomes and their paired differences to the first scenario's.

        With `text`, the cells are rounded and worded for reading.
        """
        from seird.analysis.comparison import as_text, compare, notes_on
        from seird.analysis.tidy import outcome_table

        self._check_comparable()
        values, basis = outcome_table(self._array("outcomes"), self.dims), self._basis
        under_way = is_under_way(self._still_infected[values.index])
        table = compare(values, self.outcomes, self.dims, self._seed, under_way, basis)
        if text:
            table = as_text(table, self.outcomes, basis).assign(note=notes_on(self, self._seed))
        return self._with_labels(table)

    @property
    def _basis(self) -> "Basis":
        return "draws" if self.priors else "exact" if self.caveats.is_exact else "seeds"

    def _check_comparable(self) -> None:
        if "scenario" not in self.dims:
            raise ConfigError("this run has no scenarios to compare. Add `scenarios` to its config")
        if not self.outcomes:
            raise ConfigError(
                "this run's model names no `outcomes`, so there is nothing to compare"
            )
        self._warn_if_failed()

    def _with_labels(self, table: "pd.DataFrame") -> "pd.DataFrame":
        labels = {name: self.scenario_labels[name] for name in self.overrides}
        return table.assign(scenario=[labels.get(name, name) for name in table["scenario"]])

    def cost_effectiveness(
        self, cost: str = COST, per: str | None = None, text: bool = False
    ) -> "pd.DataFrame":
        """Each scenario's extra `cost` over the first, for each one of `per` that it averts.

        That is by default what a goal minimises, or else deaths, or without any, infections. The
        table's `attrs` name it. With `text`, the cells are rounded and worded for reading.
        """
        from seird.analysis.cost_effectiveness import as_text, cost_effectiveness

        self._check_comparable()
        per = per or self._harm(cost)
        for name in (name for name in (cost, per) if name not in self.outcomes):
            raise ConfigError(f"this run has no outcome `{name}`. {suggest(name, self.outcomes)}")
        if per == cost:
            raise ConfigError(
                f"`{cost}` is set against itself. Name what it averts, such as deaths"
            )
        values = self["outcomes"].sel(outcome=[cost, per]).values
        table = cost_effectiveness(values, self.dims, self._seed, self._basis)
        table = self._with_labels(as_text(table, self._basis) if text else table)
        table.attrs["per"] = per
        return table

    def _harm(self, cost: str) -> str:
        aim = self.decision().goal.minimise if DECISION_FILE in self._stored.findings else None
        if aim and aim != cost:
            return aim
        kills = DEATHS.name in self.outcomes and self["outcomes"].sel(outcome=DEATHS.name).max() > 0
        return DEATHS.name if kills else TOTAL_INFECTIONS.name

    def decision(self) -> "Decision":
        """What an optimisation has found: the `profiles` along its choices, and lists of sentences.

        The `effects` are what the best gains and costs, the `doubts` what speaks against it, and
        the `notes` tell of the method.
        """
        from seird.analysis.decision import Decision

        if DECISION_FILE not in self._stored.findings:
            raise AttributeError("only an optimisation has best choices. Call `seird.optimise`")
        return Decision(self, self._stored.findings[DECISION_FILE])

    @property
    def best(self) -> dict[str, Any]:
        """An optimisation's best value for each choice, as a config would have it."""
        return {each.name: each.written[each.best] for each in self.decision().profiles}

    def _draws(self, group: str) -> "xr.Dataset":
        from seird.analysis.fitted import read_group

        if not self.is_fit:
            raise AttributeError(f"only a fit has a `{group}`. Make one with `seird.fit`")
        return read_group(self._stored.findings[POSTERIOR_FILE], group)

    @functools.cached_property
    def posterior(self) -> "xr.Dataset":
        """A fit's draws of each prior and of R0, of equal weight, along (chain, draw)."""
        return self._draws("posterior")

    @functools.cached_property
    def prior(self) -> "xr.Dataset":
        """As many draws from the priors, to set beside the posterior."""
        return self._draws("prior")

    def _warn_if_failed(self) -> None:
        if self.is_fit and self.posterior.attrs["verdict"] == "failed":
            notice(f"This fit failed, so do not rely on it. {self.posterior.attrs['findings']}")

    def verdict(self) -> dict[str, Any]:
        """What a fit says of itself: its `status`, a `headline`, and lists of sentences.

        The status is `sound`, `qualified` or `failed`. The `findings` are why; `scores` are of the
        forecast against held-out data, and `notes` tell of the method.
        """
        from seird.analysis.fitted import verdict

        return verdict(self)

    def estimates(self, text: bool = False) -> "pd.DataFrame":
        """The median and the 95% interval of each variable of the posterior. NaN if it failed."""
        from seird.analysis.fitted import estimates, estimates_as_text

        start_date = self._first.root_attrs.get("start_date")
        return estimates_as_text(self.posterior, start_date) if text else estimates(self.posterior)

    def latest_rt(self, text: bool = False) -> "pd.DataFrame":
        """Rt on the last date of the data of a fit with `drift`, in a row for each region.

        It has the median and the 95% interval, the chance that Rt is above 1, and the growth of
        the number of infected people per step. With `text`, it is worded for reading.
        """
        from seird.analysis.latest_rt import as_text, latest_rt

        return as_text(latest_rt(self)) if text else latest_rt(self)

    def latest_rt_in_words(self) -> str:
        """What `latest_rt` holds, in a sentence or two. Empty if it has no row."""
        from seird.analysis.latest_rt import in_words, latest_rt

        return in_words(latest_rt(self))

    def by_region(self, *arrays: "xr.DataArray") -> Iterator[tuple[Any, ...]]:
        """Each region that was fitted by itself: its name, its `observed`, its part of each array.

        Any other run with data counts as one region without a name.
        """
        from seird.analysis.fitted import of_each_region

        return of_each_region(self, *arrays)

    def plot(self, name: str = "epidemic") -> Any:
        """One of the model's default plots, as a picture that shows in a notebook."""
        # The one import that leads up to the plots. The contracts in pyproject.toml name it.
        from seird_plots import picture

        return picture(self, name)

    def save(self, folder: str | os.PathLike[str]) -> "Run":
        """Write a run that is in memory as a run folder, and return that."""
        if self.path:
            raise ConfigError(f"this run is on disk already: copy {self.path}")
        path = Path(folder).expanduser().absolute()
        save_run(self._stored, path)
        return (Run if self._stored.files else type(self))(discover(path), path)

    def _repr_html_(self) -> str:
        from seird.analysis.notebook import as_html

        return as_html(self)

    def __repr__(self) -> str:
        sweep = "".join(f", {name}: {len(values)}" for name, values in self.dims.items())
        return (
            f"<seird.Run of {self.model} {f'at {self.path}' if self.path else 'in memory'}{sweep}>"
        )


class UniverseRun(Run):
    """One universe of a run, as a `Run` of its own that knows its place in the sweep."""

    def __init__(self, file: DataFile, name: str, coords: dict[str, Any]) -> None:
        super().__init__(StoredRun(Manifest(file.model, {}, [name]), [file]), file.path)
        self._file = file
        self.name, self.id, self.coords = name, int(name.removeprefix("uni")), coords
