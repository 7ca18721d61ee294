"""The grid model as the framework sees it, and the order of things in a step."""

import bisect
import functools
import math
from collections.abc import Iterable, Mapping

import numpy as np

from seird.errors import Key, ParameterError, RunError
from seird.models.capabilities import (
    Exposable,
    GivesNotices,
    HasCensus,
    HasR0,
    Protectable,
    StepsInStretches,
    TracksTransmission,
)
from seird.models.grid import notices, reproduction
from seird.models.grid.case_time import CaseTime
from seird.models.grid.engine import state
from seird.models.grid.engine.bands import Bands
from seird.models.grid.engine.compiling import compile_step
from seird.models.grid.engine.fields import Fields, describe_field
from seird.models.grid.engine.history import (
    COLUMNS,
    LAST_SHORT_TIME,
    long_history,
    shortest_history,
)
from seird.models.grid.engine.lattice import lattice_of
from seird.models.grid.engine.movement import Movement
from seird.models.grid.engine.state import (
    CONTACT_EXPOSURES,
    KIND_BITS,
    MAX_CELLS,
    MAX_TIME,
    PART_STEPS,
    POPULATION,
    SOURCE_EXPOSURES,
    SUSCEPTIBLE,
)
from seird.models.grid.engine.streams import UPDATE
from seird.models.grid.engine.stretch import longest_stretch, step_through, takes_stretches
from seird.models.grid.engine.update import updated
from seird.models.grid.parameters import GridParameters
from seird.models.grid.setup.census import take_census
from seird.models.grid.setup.controls import (
    Controls,
    expose_some,
    protect_each,
    with_own_p_transmit,
)
from seird.models.grid.setup.costs import RESOLUTION, needs_of
from seird.models.grid.setup.initial_state import initial_grid
from seird.models.grid.setup.thresholds import thresholds_of
from seird.models.indicators import Tallies
from seird.models.parameters import Regimes
from seird.models.people import Census, Outcomes
from seird.models.protocol import Layout, Needs
from seird.space import CellManager


class SEIRD(
    HasCensus, Exposable, Protectable, HasR0, TracksTransmission, GivesNotices, StepsInStretches
):
    """Utopia's SEIRD model: a stochastic cellular automaton whose agents move."""

    Parameters = GridParameters
    kinds = state.KINDS
    labels = state.LABELS
    outcomes = Outcomes(
        prevalence=("exposed", "infected"),
        living=("susceptible", "exposed", "infected", "recovered"),
        infections=tuple(label for label in labels if label.startswith("susceptible_to_exposed")),
        imported=("susceptible_to_exposed_random", "susceptible_to_exposed_controlled"),
        deaths=("infected_to_deceased",),
        absorbing=(),  # The deceased are cleared away after one step.
    )

    def __init__(self, params: GridParameters, seed: int, threads: int = 1) -> None:
        super().__init__(params, seed, threads)
        self.manager = CellManager(params.space, params.cell_manager)
        self.grid = initial_grid(params, self.manager, seed)
        self.lattice = lattice_of(self.manager)
        self.bands = Bands(self.lattice, threads, params.move_away_from_infected)
        self.fields = Fields(self.lattice, self.bands, params.cluster_kinds)

        self.tally = self.bands.tally()
        self.counts = self.tally[: len(self.labels)]
        kinds = self.grid.cells & KIND_BITS
        self.tally[POPULATION:] = [
            np.count_nonzero(kinds == bit) for bit in state.STATE_OF.values()
        ]
        # The first call decides, so that a run does not compile its rules twice.
        self._in_stretches: bool | None = None
        self._rows = np.empty((longest_stretch(self.lattice), len(self.tally)), np.int64)
        self._case_times = np.empty(len(self._rows))
        self.case_time = CaseTime(self.manager, self.tally)
        self.case_time.survey(self.grid)
        self.change(params)

    @classmethod
    def needs(cls, params: GridParameters, num_steps: int) -> Needs:
        return needs_of(params, num_steps)

    @classmethod
    def take_census(cls, params: GridParameters) -> Census:
        return take_census(params)

    @classmethod
    def check(cls, params: GridParameters, num_steps: int) -> None:
        if CellManager(params.space, params.cell_manager).size > MAX_CELLS:
            raise ParameterError(RESOLUTION, f"a grid has at most {MAX_CELLS:,} cells. Lower it")
        if num_steps > MAX_TIME:
            raise ParameterError("num_steps", f"must be at most {MAX_TIME:,} in this model")

    @classmethod
    def check_change(cls, first: GridParameters, params: GridParameters, num_steps: int) -> None:
        """All that `check` looks at is fixed."""

    @classmethod
    def why_inert(cls, key: Key, regimes: Regimes) -> str | None:
        return notices.why_inert(key, regimes)

    @classmethod
    def find_surprises(cls, regimes: Regimes) -> Iterable[tuple[Key, str]]:
        return notices.find_surprises(regimes)

    @classmethod
    def reproduction_number(cls, params: GridParameters) -> float:
        return reproduction.reproduction_number(params)

    @classmethod
    def scales_transmission(cls, key: Key, params: GridParameters) -> bool:
        return reproduction.scales_transmission(key, params)

    def change(self, params: GridParameters) -> None:
        self.params = params
        self.untouched = False  # Whatever changes cells or thresholds has to say so here.
        self.thresholds = thresholds_of(params)
        self.case_time.change(params, self.thresholds)
        self.controls = Controls(params)
        self._stops = sorted({*self.controls.times, LAST_SHORT_TIME, MAX_TIME})
        if params.p_susceptible and {*params.p_transmit.bounds} != {self.grid.p_transmit[0]}:
            self.grid = with_own_p_transmit(self.grid)
        if params.p_susceptible:
            self._lengthen_history()

    def _lengthen_history(self) -> None:
        self.grid = self.grid._replace(history=long_history(self.grid, self.time))

    def step(self) -> None:
        self._take_steps(self._rows[:1], self._case_times)

    def advance(self, until: float) -> None:
        while self.time < until:
            rows = self._rows[: math.ceil(until - self.time)]
            self.time += self._take_steps(rows, self._case_times)

    def _take_steps(self, rows: np.ndarray, case_times: np.ndarray) -> int:
        """Take up to a step for each row, note the totals after each, and say how many."""
        self._begin_step()
        p_move, flight = self.params.p_move_randomly, self.params.move_away_from_infected
        if self._in_stretches is None:
            self._in_stretches = len(rows) > 1
        if self._in_stretches and takes_stretches(self.grid, self.bands, self.thresholds, flight):
            rows = rows[: self._stops[bisect.bisect(self._stops, self.time)] - self.time]
            self._take_stretch(p_move, rows)
        else:
            self._take_phases(p_move, flight)
            rows = rows[:1]
            rows[0] = self.bands.tally()
        self.untouched = not (p_move or flight)
        self.tally[PART_STEPS] = 0
        self.case_time.add_steps(rows, case_times)
        return len(rows)

    def _take_stretch(self, p_move: float, rows: np.ndarray) -> None:
        work, active, grid = self.bands.workspaces[0], self.bands.active, self.grid
        dynamics = self.lattice, self.thresholds, p_move, self.untouched
        step_through(work, active, grid, *dynamics, self.seed, self.time, rows)
        self.grid = grid.swapped() if len(rows) % 2 else grid

    def _take_phases(self, p_move: float, flight: bool) -> None:
        movement, key = self._movement, (self.seed, self.time, UPDATE)
        self.grid = updated(
            self.grid, self.lattice, self.bands, self.thresholds, key, self.untouched
        )
        movement.move(self.grid, p_move, flight, self.seed, self.time)

    @functools.cached_property
    def _movement(self) -> Movement:
        """Made for the first step in phases, whose kernels a run in stretches never compiles."""
        compile_step(self.grid, self.lattice, self.bands, self.thresholds)
        return Movement(self.lattice, self.bands, visits_cells=self.params.rules == "utopia")

    def _begin_step(self) -> None:
        """Do what is due at one of the `_stops`."""
        if self.time >= MAX_TIME:
            raise RunError(f"The grid model runs for at most {MAX_TIME:,} steps.")
        if self.time == LAST_SHORT_TIME:
            self._lengthen_history()
        if self.time in self.controls.times:
            self.grid = self.controls.act(self.grid, self.tally, self.seed, self.time)
            self.untouched = False
            self.case_time.survey(self.grid)
            self.case_time.change(self.params, self.thresholds)

    def expose_people(self, number: int, strata: np.ndarray, rng: np.random.Generator) -> None:
        if strata[0]:
            unprotected = self.grid.cells == SUSCEPTIBLE
            expose_some(self.grid, unprotected, number, rng, self.tally, self.time)
            self.untouched = False

    def protect_people(self, chances: np.ndarray, rng: np.random.Generator) -> None:
        protect_each(self.grid, chances[0], rng)
        self.untouched = False

    def unprotected_by_stratum(self) -> np.ndarray:
        return np.array([np.count_nonzero(self.grid.cells == state.SUSCEPTIBLE)])

    @classmethod
    def why_doses_stray(cls, regimes: Regimes) -> str | None:
        if regimes.ever(lambda params: params.p_lose_immunity):
            return "immunity wanes (`p_lose_immunity`)"
        born = regimes.ever(lambda params: params.p_susceptible)
        return "people are born (`p_susceptible`)" if born else None

    def transmission_totals(self) -> tuple[float, float]:
        by_people = self.tally.item(CONTACT_EXPOSURES) - self.tally.item(SOURCE_EXPOSURES)
        return by_people, self.case_time.total

    def tally_steps(self, tallies: Tallies) -> None:
        rows = np.empty((len(tallies), len(self.tally)), np.int64)
        lifetimes, first = np.empty(len(tallies)), self.time
        while (row := self.time - first) < len(rows):
            self.time += self._take_steps(rows[row:][: len(self._rows)], lifetimes[row:])
        tallies.population[:], tallies.counts[:] = rows[:, POPULATION:], rows[:, : len(self.labels)]
        tallies.transmissions[:] = rows[:, CONTACT_EXPOSURES] - rows[:, SOURCE_EXPOSURES]
        tallies.case_time[:] = lifetimes

    def population(self) -> np.ndarray:
        return self.tally[POPULATION:].copy()

    def layout(self, num_steps: int) -> Layout:
        size = self.manager.size
        fields = {name: describe_field(name, size, num_steps) for name in self.params.fields}
        return Layout(fields, self.manager.coords if fields else {}, attrs=self.manager.attrs)

    def frame(self, name: str) -> np.ndarray:
        return self.fields.read(name, self.grid, self.time).reshape(self.manager.shape)

    def save(self) -> dict[str, np.ndarray]:
        return {
            "time": np.asarray(self.time),
            "tally": self.tally.copy(),
            **self.case_time.save(),
            "cells": self.grid.cells,
            "history": long_history(self.grid, self.time).view(np.int32).ravel(),
            "p_transmit": self.grid.p_transmit,
        }

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self.time = int(state["time"])
        self.tally[:] = state["tally"]
        self.case_time.restore(state)
        self.grid.cells[:] = state["cells"]
        history = state["history"].view(np.uint32).reshape(-1, len(COLUMNS))
        self.grid = self.grid._replace(
            history=shortest_history(history, self.time), p_transmit=np.array(state["p_transmit"])
        )
        self.change(self.params)
