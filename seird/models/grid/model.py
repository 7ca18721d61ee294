"""The grid model as the framework sees it, and the order of things in a step."""

from collections.abc import Mapping

import numpy as np

from seird.errors import ParameterError, RunError, notice
from seird.models.grid.engine import state
from seird.models.grid.engine.bands import Bands
from seird.models.grid.engine.dice import FLIGHT, RANDOM_MOVEMENT, UPDATE, Key
from seird.models.grid.engine.fields import Fields, describe_field
from seird.models.grid.engine.lattice import lattice_of
from seird.models.grid.engine.movement import Movement
from seird.models.grid.engine.state import KIND_BITS, MAX_CELLS, MAX_TIME, POPULATION, Grid
from seird.models.grid.engine.update import cross_seams, replace_p_transmit, update_band
from seird.models.grid.parameters import GridParameters
from seird.models.grid.setup.census import census_of
from seird.models.grid.setup.controls import Controls, with_own_p_transmit
from seird.models.grid.setup.costs import RESOLUTION, needs_of
from seird.models.grid.setup.dynamics import odds_of
from seird.models.grid.setup.start import initial_grid
from seird.models.people import Census, Outcomes
from seird.models.protocol import Layout, Model, Needs
from seird.space import CellManager


class SEIRD(Model):
    Parameters = GridParameters
    kinds = state.KINDS
    labels = state.LABELS
    outcomes = Outcomes(
        prevalence=("exposed", "infected"),
        living=("susceptible", "exposed", "infected", "recovered"),
        infections=tuple(label for label in labels if label.startswith("susceptible_to_exposed")),
        imported=("susceptible_to_exposed_random", "susceptible_to_exposed_controlled"),
        deaths=("infected_to_deceased",),
    )

    def __init__(self, params: GridParameters, seed: int, threads: int = 1) -> None:
        super().__init__(params, seed, threads)
        self.manager = CellManager(params.space, params.cell_manager)
        self.grid = initial_grid(params, self.manager, seed)
        self.lattice = lattice_of(self.manager)
        self.bands = Bands(self.lattice, threads, params.move_away_from_infected)
        self.fields = Fields(self.lattice, self.bands, params.cluster_kinds)
        self.movement = Movement(self.lattice, self.bands, visits_cells=params.rules == "utopia")

        self.tally = self.bands.tally()
        self.counts = self.tally[: len(self.labels)]
        kinds = self.grid.cells & KIND_BITS
        self.tally[POPULATION:] = [
            np.count_nonzero(kinds == bit) for bit in state.STATE_OF.values()
        ]
        self.change(params)

    @classmethod
    def needs(cls, params: GridParameters, num_steps: int) -> Needs:
        return needs_of(params, num_steps)

    @classmethod
    def take_census(cls, params: GridParameters) -> Census:
        return census_of(params)

    @classmethod
    def check(cls, params: GridParameters, num_steps: int) -> None:
        if CellManager(params.space, params.cell_manager).size > MAX_CELLS:
            raise ParameterError(RESOLUTION, f"a grid has at most {MAX_CELLS:,} cells. Lower it")
        if num_steps > MAX_TIME:
            raise ParameterError("num_steps", f"must be at most {MAX_TIME:,} in this model")
        newborns, start = (
            params.p_transmit.bounds,
            params.cell_manager.cell_params.p_transmit.bounds,
        )
        if min(newborns) < 1 and newborns != start and not params.p_susceptible:
            notice(
                "The top-level `p_transmit` is for newborns, and has no effect while "
                "`p_susceptible` is 0. For everybody, set `p_random_immunity`, "
                "or `p_transmit` under `cell_manager.cell_params`."
            )
        times = Controls(params).times | {change.time for change in params.timed_changes()}
        if late := sorted(time for time in times if time >= num_steps):
            listed = ", ".join(map(str, late[:5])) + (", …" if len(late) > 5 else "")
            notice(f"Control times past the end of the run have no effect: {listed}.")

    def change(self, params: GridParameters) -> None:
        self.params = params
        self.odds = odds_of(params)
        self.controls = Controls(params)
        if params.p_susceptible and {*params.p_transmit.bounds} != {self.grid.p_transmit[0]}:
            self.grid = with_own_p_transmit(self.grid)

    def step(self) -> None:
        if self.time >= MAX_TIME:
            raise RunError(f"The grid model runs for at most {MAX_TIME:,} steps.")
        if self.time in self.controls.times:
            self.grid = self.controls.act(self.grid, self.tally, self.seed, self.time)
        self._update((self.seed, self.time, UPDATE))
        if self.params.p_move_randomly:
            key = self.seed, self.time, RANDOM_MOVEMENT
            self.movement.move_randomly(self.grid, self.params.p_move_randomly, key)
        if self.params.move_away_from_infected:
            self.movement.flee(self.grid, (self.seed, self.time, FLIGHT))
        self.bands.tally()

    def _update(self, key: Key) -> None:
        bands, grid, odds = self.bands, self.grid, self.odds
        bands.run(update_band, bands.all, grid, self.lattice, odds, key)
        if odds.synchronous:
            if odds.vanishing and odds.birth and len(grid.p_transmit) > 1:
                bands.run(replace_p_transmit, bands.all, grid, odds, key)
        elif len(bands.seams):
            cross_seams(bands.workspaces[0], bands.seams, grid, self.lattice, odds, key)
        self.grid = Grid(grid.spare, grid.cells, grid.history, grid.p_transmit)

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
            "cells": self.grid.cells,
            "history": self.grid.history.view(np.int32),
            "p_transmit": self.grid.p_transmit,
        }

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self.time = int(state["time"])
        self.tally[:] = state["tally"]
        self.grid.cells[:] = state["cells"]
        self.grid.history.view(np.int32)[:] = state["history"]
        self.grid = self.grid._replace(p_transmit=np.array(state["p_transmit"]))
        self.change(self.params)
