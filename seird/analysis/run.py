"""`Run`: the stored data of a run, and what follows from them: outcomes, comparisons, findings."""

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
from seird.analysis.stored_data import StoredData
from seird.config.tree import is_plain_sweep, lookup, walk
from seird.errors import ConfigError, suggest
from seird.models.outcomes import COST, DEATHS, TOTAL_INFECTIONS, Outcome
from seird.storage.folder import (
    DECISION_FILE,
    Manifest,
)
from seird.storage.reader import DataFile
from seird.storage.stored_run import StoredRun, discover, save_run

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from seird.analysis.comparison import Basis
    from seird.analysis.decision import Decision


class Run(StoredData):
    """The data of a run, by name. Nothing is read before it is needed, and no model's code runs."""

    @functools.cached_property
    def universes(self) -> list["UniverseRun"]:
        """The finished universes, each as a run of its own."""
        return [UniverseRun(*each) for each in self._finished]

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
