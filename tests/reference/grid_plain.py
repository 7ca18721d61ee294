"""The grid model as its rules are worded, as a loop over a shuffled list."""

import numba
import numpy as np

EMPTY, SUSCEPTIBLE, EXPOSED, INFECTED, RECOVERED, DECEASED, SOURCE, INERT = range(8)
BORN, VANISHED, CONTACT, RANDOM, CONTROLLED, ILL, HEALED, DIED, WANED, MOVED, FLED = range(11)
CELL = np.dtype(
    [
        ("kind", np.int8),
        ("immunity", np.bool_),
        ("age", np.int32),
        ("exposed_time", np.int32),
        ("num_recoveries", np.int32),
        ("p_transmit", np.float64),
    ],
    align=True,
)
PROBABILITIES = [
    "p_empty",
    "p_exposed",
    "p_random_immunity",
    "p_infected",
    "p_recovered",
    "p_deceased",
    "p_lose_immunity",
    "p_susceptible",
    "p_immune",
    "p_move_randomly",
]
CONSTANTS = np.dtype(
    [(name, float) for name in (*PROBABILITIES, "low", "high", "flight", "utopia")]
)


def neighbor_table(shape, mode, distance, periodic):
    """For each cell, the numbers of its neighbours; -1 where one is beyond the edge."""
    y, x = np.indices(shape).reshape(2, -1)
    span = range(-distance, distance + 1)
    if mode == "hexagonal":
        side = np.where(y % 2 == 0, 1, -1)
        steps = [(0, 1), (0, -1), (1, 0), (-1, 0), (1, side), (-1, side)]
    else:
        limit = {"Moore": 2 * distance, "vonNeumann": distance, "empty": 0}[mode]
        steps = [(dy, dx) for dy in span for dx in span if 0 < abs(dy) + abs(dx) <= limit]
    table = np.empty((len(y), len(steps)), np.int32)
    for column, (dy, dx) in enumerate(steps):
        inside = (y + dy >= 0) & (y + dy < shape[0]) & (x + dx >= 0) & (x + dx < shape[1])
        number = (y + dy) % shape[0] * shape[1] + (x + dx) % shape[1]
        table[:, column] = np.where(inside | periodic, number, -1)
    return table


class PlainGrid:
    """Takes up the present state of a model whose agents have no past yet. Knows no controls."""

    def __init__(self, model):
        params, hood = model.params, model.params.cell_manager.neighborhood
        self.shape = model.manager.shape
        self.table = neighbor_table(self.shape, hood.mode, hood.distance, params.space.periodic)
        self.cells = np.zeros(len(self.table), CELL)
        self.cells["kind"] = model.frame("kind").ravel()
        self.cells["immunity"] = model.frame("immunity").ravel()
        self.cells["p_transmit"] = model.grid.p_transmit
        values = [getattr(params, name) for name in PROBABILITIES]
        values += [*params.p_transmit.bounds, params.move_away_from_infected]
        self.constants = np.array([(*values, params.rules == "utopia")], CONSTANTS)
        self.counts = np.zeros(11, np.int64)

    def step(self):
        _step(self.cells, self.table, self.constants, self.counts)

    def frame(self, name):
        return self.cells[name].reshape(self.shape)


@numba.njit(cache=True)
def seed(value):
    np.random.seed(value)


@numba.njit(inline="always")
def _with(probability):
    return np.random.random() < probability


@numba.njit(inline="always")
def _clear(cell):
    cell.kind, cell.immunity = EMPTY, False
    cell.age = cell.exposed_time = cell.num_recoveries = 0


@numba.njit(cache=True)
def _update(cells, table, p, counts):
    seen = cells.copy() if p.utopia else cells
    for i in np.random.permutation(len(cells)):
        cell = cells[i]
        if SUSCEPTIBLE <= cell.kind <= RECOVERED:
            cell.age += 1
            cell.exposed_time += cell.kind in (EXPOSED, INFECTED)
            if _with(p.p_empty):
                _clear(cell)
                counts[VANISHED] += 1
                if not p.utopia:
                    continue
        if cell.kind == SUSCEPTIBLE and not cell.immunity:
            if _with(p.p_exposed):
                cell.kind = EXPOSED
                counts[RANDOM] += 1
                continue
            for j in table[i]:
                contagious = j >= 0 and seen[j].kind in (EXPOSED, INFECTED, SOURCE)
                if contagious and _with(seen[j].p_transmit * (1 - p.p_random_immunity)):
                    cell.kind = EXPOSED
                    counts[CONTACT] += 1
                    break
        elif cell.kind == EXPOSED and _with(p.p_infected):
            cell.kind = INFECTED
            counts[ILL] += 1
        elif cell.kind == INFECTED:
            draw = np.random.random()
            if draw < p.p_recovered:
                cell.kind, cell.immunity = RECOVERED, True
                cell.num_recoveries += 1
                counts[HEALED] += 1
            elif _with(p.p_deceased) if p.utopia else draw < p.p_recovered + p.p_deceased:
                cell.kind = DECEASED
                counts[DIED] += 1
        elif cell.kind == RECOVERED and _with(p.p_lose_immunity):
            cell.kind, cell.immunity = SUSCEPTIBLE, False
            counts[WANED] += 1
        elif cell.kind == DECEASED:
            _clear(cell)
        elif cell.kind == EMPTY and _with(p.p_susceptible):
            cell.kind, cell.immunity = SUSCEPTIBLE, _with(p.p_immune)
            cell.p_transmit = np.random.uniform(p.low, p.high)
            counts[BORN] += 1


@numba.njit(cache=True)
def _move(cells, table, p, counts, counter):
    living = np.array([SUSCEPTIBLE <= cell.kind <= RECOVERED for cell in cells])
    visits = np.arange(len(cells)) if p.utopia else np.flatnonzero(living)
    np.random.shuffle(visits)
    vacant, aside = np.empty(table.shape[1], np.int64), np.empty(1, CELL)
    for i in visits:
        if counter == MOVED and (
            cells[i].kind in (EMPTY, SOURCE, INERT) or not _with(p.p_move_randomly)
        ):
            continue
        count, alarmed = 0, False
        for j in table[i]:
            if j >= 0 and cells[j].kind == EMPTY:
                vacant[count] = j
                count += 1
            alarmed |= j >= 0 and cells[j].kind == INFECTED
        if count and (counter == MOVED or alarmed):
            j = vacant[np.random.randint(count)]
            aside[0] = cells[i]
            cells[i] = cells[j]
            cells[j] = aside[0]
            counts[counter] += 1


@numba.njit(cache=True)
def _step(cells, table, constants, counts):
    p = constants[0]
    _update(cells, table, p, counts)
    _move(cells, table, p, counts, np.int64(MOVED))
    if p.flight:
        _move(cells, table, p, counts, np.int64(FLED))
