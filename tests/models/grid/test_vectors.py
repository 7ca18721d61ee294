"""The passes over all cells must compile to vector instructions, with a byte for each cell."""

import re

import numba
import pytest
from llvmlite import binding as llvm

from seird.kernels.compiler import KernelCompiler
from seird.models.grid.engine.bitmaps import dilate, pack_marks
from seird.models.grid.engine.history import EXPOSED_TIME, read_column
from seird.models.grid.engine.streams import draw_leading_bytes, streams_for
from seird.models.grid.engine.transitions import mark_changing
from tests.reference.grid_setup import build


def marking(work, grid, lattice, thresholds):
    mark_changing(grid.cells, work.bytes, thresholds, work.marks)


def packing(work, grid, lattice, thresholds):
    return pack_marks(work, len(grid.cells))


def dilating(work, grid, lattice, thresholds):
    dilate(lattice, work.maps[0], 0, 0, work.bitmap)


def unpacking_history(work, grid, lattice, thresholds):
    read_column(grid.cells, grid.history, EXPOSED_TIME, len(grid.cells), work.found)


def drawing(work, grid, lattice, thresholds):
    return draw_leading_bytes(streams_for((1, 2, 3)), 0, len(grid.cells), work.words)


def vector_bits(function):
    """The widths of the elements of the vectors in the optimised code."""
    model = build()
    arguments = model.bands.workspaces[0], model.grid, model.lattice, model.thresholds
    compiled = numba.njit(_nrt=False, pipeline_class=KernelCompiler)(function)
    compiled.compile(tuple(map(numba.typeof, arguments)))
    code = compiled.inspect_llvm(compiled.signatures[0])
    return {int(bits) for bits in re.findall(r"<(?:vscale x )?\d+ x i(\d+)>", code)} - {1}


@pytest.mark.parametrize("function", [marking, packing])
def test_passes_over_the_states_use_vectors_of_bytes(function):
    bits = vector_bits(function)
    assert 8 in bits
    assert 64 not in bits or function is packing


@pytest.mark.parametrize(("function", "bits"), [(dilating, 64), (unpacking_history, 32)])
def test_passes_over_words_use_vectors(function, bits):
    assert bits in vector_bits(function)


@pytest.mark.skipif(
    not llvm.get_host_cpu_features().get("avx512dq"),
    reason="this processor has no vector product of 64-bit numbers",
)
def test_hashing_uses_vectors():
    assert 64 in vector_bits(drawing)
