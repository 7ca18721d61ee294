"""The grid model from a config, with none of the runner around it."""

import functools

import numpy as np

from seird.config.parser import read_config
from seird.config.shipped import defaults_file
from seird.config.tree import merge
from seird.config.validation import validate
from seird.models.grid import SEIRD
from seird.models.grid.engine import state

# Nothing happens at all, until a test switches on what it looks at.
STILL = {
    "p_exposed": 0,
    "p_infected": 0,
    "p_recovered": 0,
    "p_deceased": 0,
    "p_lose_immunity": 0,
    "p_random_immunity": 1,
    "p_move_randomly": 0,
}

LETTERS = {
    ".": state.EMPTY,
    "S": state.SUSCEPTIBLE,
    "V": state.SUSCEPTIBLE | state.IMMUNE,
    "E": state.EXPOSED,
    "I": state.INFECTED,
    "R": state.RECOVERED | state.IMMUNE,
    "D": state.DECEASED,
    "*": state.SOURCE,
    "#": state.INERT,
}


@functools.cache
def _defaults():
    tree = read_config(defaults_file("SEIRD"))
    return {key: value for key, value in tree.items() if key not in ("model", "num_steps")}


def merged(*configs):
    return functools.reduce(lambda a, b: merge(a, b, SEIRD.Parameters.replaces), configs, {})


def parameters(*configs):
    given = merged(*configs)
    defaults = SEIRD.Parameters.adapt_defaults(_defaults(), given)
    return validate(SEIRD.Parameters, merged(defaults, given))


def build(*configs, seed=1, threads=1):
    return SEIRD(parameters(*configs), seed, threads)


def resolution(cells):
    return {"cell_manager": {"grid": {"resolution": cells}}}


def start(**cell_params):
    return {"cell_manager": {"cell_params": cell_params}}


def grid(rows, columns, mode="Moore", distance=1, periodic=True):
    """The config of a grid of just that shape."""
    structure, extent = "square", [columns, rows]
    if mode == "hexagonal":
        structure, extent = "hexagonal", [columns * 1.07457, rows * 0.930605]
    return {
        "space": {"periodic": periodic, "extent": extent},
        "cell_manager": {
            "grid": {"structure": structure, "resolution": 1},
            "neighborhood": {"mode": mode, "distance": distance},
        },
    }


def drawn(rows, *configs, mode="Moore", distance=1, periodic=False, seed=1):
    """A model that starts as drawn, row 0 first, by the letters of `LETTERS`."""
    shape = len(rows), len(rows[0])
    model = build(grid(*shape, mode, distance, periodic), *configs, seed=seed)
    assert model.manager.shape == shape
    saved = model.save()
    saved["cells"] = np.array([LETTERS[letter] for letter in "".join(rows)], np.uint8)
    model.restore(saved)
    saved["tally"][state.POPULATION :] = np.bincount(model.frame("kind").ravel(), minlength=8)
    model.restore(saved)
    return model


def picture(model):
    """The grid as `drawn` takes it."""
    letters = {value: letter for letter, value in LETTERS.items()}
    cells = model.grid.cells.reshape(model.manager.shape)
    return ["".join(letters[cell] for cell in row) for row in cells.tolist()]


def counted(model, label):
    return model.counts[SEIRD.labels.index(label)]


CROWDED = {
    "cell_manager": {
        "grid": {"structure": "square"},
        "neighborhood": {"mode": "Moore"},
        "cell_params": {"p_susceptible": 0.7, "p_transmit": {"mode": "uniform"}},
    },
    "p_transmit": {"mode": "uniform"},
    "p_susceptible": 0.03,
    "p_empty": 0.01,
    "move_away_from_infected": True,
}
