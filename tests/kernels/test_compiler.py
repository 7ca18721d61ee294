"""The short cuts in compiling change no result, and can be done without."""

import gc

import numba
import numpy as np
import pytest

from seird.kernels import compiler
from seird.kernels.jit import rule


def compiled_sum():
    @rule
    def scaled(value, factor):
        return value * factor

    @numba.njit(pipeline_class=compiler.KernelCompiler)
    def total(values):
        result = 0
        for value in values:
            result += scaled(value, 2) + scaled(value, 3)
        return result

    return total(np.arange(100)), scaled


def test_this_numba_takes_the_short_cuts_and_compiles_a_rule_once_for_all_constants():
    result, scaled = compiled_sum()
    (compiled,) = scaled.overloads.values()
    assert result == 5 * 4950
    assert isinstance(compiled.library, compiler.RuleCompiler.library)
    assert gc.isenabled()


def test_a_numba_that_lacks_a_private_method_compiles_in_its_usual_way(monkeypatch):
    monkeypatch.setattr(compiler, "_OVERRIDDEN", ("_gone",))
    result, scaled = compiled_sum()
    (compiled,) = scaled.overloads.values()
    assert result == 5 * 4950
    assert not isinstance(compiled.library, compiler.RuleCompiler.library)


def test_garbage_is_collected_again_after_a_failure():
    with pytest.raises(numba.TypingError):
        numba.njit(pipeline_class=compiler.KernelCompiler)(lambda value: value.nothing)(1)
    assert gc.isenabled()
