"""The passes over all cells must compile to vector instructions, with a byte for each cell."""

import re

import numba
import pytest
from llvmlite import binding as llvm

from seird.models.grid.engine.dice import dice_for, leading_bytes
from seird.models.grid.engine.lattice import look_around
from seird.models.grid.engine.scan import marked_cells
from seird.models.grid.engine.transitions import mark_changing
from tests.reference.grid_setup import build


def marking(work, cells, lattice, odds):
    mark_changing(cells, lattice.place, odds, work.marks)


def looking(work, cells, lattice, odds):
    look_around(lattice, cells, 0, len(cells), work.marks)


def scanning(work, cells, lattice, odds):
    return len(marked_cells(work.marks, 0, len(cells), work.found))


def drawing(work, cells, lattice, odds):
    return len(leading_bytes(dice_for((1, 2, 3)), 0, len(cells), work.random))


def vector_bits(function):
    """The widths of the elements of the vectors in the optimised code."""
    model = build()
    arguments = model.bands.workspaces[0], model.grid.cells, model.lattice, model.odds
    compiled = numba.njit(_nrt=False)(function)
    compiled.compile(tuple(map(numba.typeof, arguments)))
    code = compiled.inspect_llvm(compiled.signatures[0])
    return {int(bits) for bits in re.findall(r"<(?:vscale x )?\d+ x i(\d+)>", code)} - {1}


@pytest.mark.parametrize("function", [marking, looking, scanning])
def test_passes_over_the_states_use_vectors_of_bytes(function):
    bits = vector_bits(function)
    assert 8 in bits
    assert 64 not in bits or function is scanning


@pytest.mark.skipif(
    not llvm.get_host_cpu_features().get("avx512dq"),
    reason="this processor has no vector product of 64-bit numbers",
)
def test_hashing_uses_vectors():
    assert 64 in vector_bits(drawing)
