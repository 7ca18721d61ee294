import errno
import hashlib
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.core.intrinsics import INTR_MATH
from numba.extending import register_jitable

from seird import RunError
from seird.kernels import cache, compiler, linker
from seird.kernels.forms import form_of
from seird.kernels.jit import kernel

SCRIPT = """
    from seird.kernels import cache, jit
    from helper import factor
    cache.compile_listeners.append(lambda: print("compiled", end=" "))

    @jit.kernel
    def scaled(value):
        return factor() * value

    print(scaled(10))
"""
RAISING = """
    import sys, numpy
    from seird.kernels import jit

    @jit.kernel
    def first(values):
        if values[0] < 0:
            raise ValueError("negative")
        return values[0]

    first(numpy.ones(1))
    print("numba" in sys.modules, end=" ")
    try:
        first(-numpy.ones(1))
    except ValueError as error:
        print(error, end=" ")
    import numba
    print(numba.njit(lambda size: len(numpy.ones(size)))(8))
"""
TORN_DOWN = """
    import gc
    from seird.kernels import cache, linker

    def successor(value):
        return value + 1

    cache.load_or_compile(successor, (int,))
    linked = cache.load_or_compile(successor, (int,))
    linker._in_use.clear()
    gc.collect()
    print(linked.__name__)
"""
HELPER = "from seird.kernels.jit import rule\n@rule\ndef factor():\n    return {}"


@pytest.fixture
def start(write, tmp_path):
    script, env = write(SCRIPT, "script.py"), os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    write(HELPER.format(2), "helper.py")
    env["NUMBA_CACHE_DIR"] = str(tmp_path / "cache")
    return lambda: subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, env=env)


def output(process):
    return process.communicate(timeout=120)[0].decode().strip()


def test_a_kernel_compiles_once_and_again_after_damage_or_an_edit(start, write, tmp_path):
    assert sorted(map(output, [start(), start()])) == ["20", "compiled 20"]
    (cached,) = tmp_path.glob("cache/**/*.nbc")
    content = cached.read_bytes()
    cached.write_bytes(content[:500] + bytes(100) + content[600:])
    assert output(start()) == "compiled 20"
    write(HELPER.format(3), "helper.py")
    assert output(start()) == "compiled 30"
    assert not cached.exists()


def test_code_from_before_an_edit_is_not_kept_for_after_it(start, write):
    edit = f"open(helper.__file__, 'w').write({HELPER.format(3)!r})\n    print(scaled(10))"
    write(SCRIPT.replace("print(scaled(10))", f"import helper\n    {edit}"), "script.py")
    assert [output(start()), output(start())] == ["compiled 20", "compiled 30"]


def test_a_rule_or_a_constant_from_any_folder_is_never_stale(start, write):
    write("from disease.rules import factor", "helper.py")
    rule = "from tables.rates import RATE\n" + HELPER
    for rate, formula, expected in [
        (2, "RATE", "compiled 20"),
        (3, "RATE", "compiled 30"),
        (3, "RATE + 1", "compiled 40"),
        ("6 // 2", "RATE + 1", "40"),
    ]:
        write(f"RATE = {rate}", "tables/rates.py")
        write(rule.format(formula), "disease/rules.py")
        assert output(start()) == expected


def successor(value):
    return value + 1


@pytest.fixture
def compilations(monkeypatch, tmp_path):
    """Has an entry for each compilation that the cache has seen."""
    seen = []
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "compile_listeners", [lambda: seen.append(1)])
    return seen


def test_a_kernel_runs_where_nothing_can_be_cached(monkeypatch, compilations):
    monkeypatch.setattr(cache, "_is_writable", lambda _: False)
    assert kernel(successor)(1) == kernel(successor)(1) == 2
    assert len(compilations) == 2


def only_writable(monkeypatch, root):
    """Permissions would not do, as they bind neither root nor Windows."""
    writable = cache._is_writable
    monkeypatch.setattr(cache, "_is_writable", lambda at: at.is_relative_to(root) and writable(at))


def test_a_read_only_cache_is_read_and_left_as_it_is(monkeypatch, compilations, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "image"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    kernel(successor)(1)
    before = sorted(tmp_path.glob("image/*/*"))
    only_writable(monkeypatch, tmp_path / "home")
    assert kernel(successor)(1) == 2 and len(compilations) == 1
    assert kernel(successor)(0.5) == kernel(successor)(0.5) == 1.5 and len(compilations) == 2
    assert sorted(tmp_path.glob("image/*/*")) == before


def test_a_folder_is_tried_before_it_counts_as_writable(write, tmp_path):
    assert not cache._is_writable(write("", "file") / "below")
    assert cache._is_writable(tmp_path / "new") and not list(tmp_path.glob("new/*"))


def test_a_read_only_install_caches_in_the_users_folder(monkeypatch, compilations, tmp_path):
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    only_writable(monkeypatch, tmp_path)
    assert kernel(successor)(1) == kernel(successor)(1) == 2
    assert len(compilations) == len(list(tmp_path.glob("seird/*/*.nbc"))) == 1


@pytest.mark.parametrize("fate", ["gone", "changed"])
def test_a_kernel_runs_if_numba_keeps_its_machine_code(monkeypatch, compilations, fate):
    def other_method(self, argument):
        return b""

    replacement = property() if fate == "gone" else other_method
    library = compiler.KernelCompiler.library
    monkeypatch.setattr(library, "_get_compiled_object", replacement, raising=False)
    assert kernel(successor)(1) == kernel(successor)(1) == 2
    assert len(compilations) == 2


def test_code_that_cannot_be_linked_is_compiled_again(compilations, tmp_path):
    kernel(successor)(1)
    (cached,) = tmp_path.glob("*/*.nbc")
    content = cached.read_bytes()[32:]
    assert b"PyArg_UnpackTuple" in content
    content = content.replace(b"PyArg_UnpackTuple", b"PyArg_UnknownName")
    cached.write_bytes(hashlib.sha256(content).digest() + content)
    assert kernel(successor)(1) == 2
    assert len(compilations) == 2


def test_another_processor_compiles_for_itself(monkeypatch, compilations):
    kernel(successor)(1)
    monkeypatch.setattr(cache, "_target_stamp", cache._target_stamp.__wrapped__)
    monkeypatch.setattr(cache.llvm, "get_host_cpu_name", lambda: "another")
    assert kernel(successor)(1) == 2
    assert len(compilations) == 2


def test_closures_of_one_function_are_kept_apart(compilations):
    def adding(amount):
        return kernel(lambda value: value + amount)

    assert (adding(1)(1), adding(2)(1)) == (2, 3)


@register_jitable
def registered(value):
    return value + 1


def with_registered(value):
    return registered(value)


def test_a_kernel_without_a_fingerprint_is_not_cached(compilations):
    assert kernel(with_registered)(1) == kernel(with_registered)(1) == 2
    assert len(compilations) == 2


class Pair(NamedTuple):
    values: np.ndarray
    factor: float


def second(pair):
    return pair[0][0, 1] * pair[1]


def test_each_form_of_the_arguments_has_its_own_code(compilations):
    square = np.arange(16).reshape(4, 4)
    frozen = square.copy()
    frozen.flags.writeable = False
    arrays = [square, square.T, square[::2, ::2], frozen, square.astype(np.uint8), square / 2]
    pairs = [*(Pair(array, 1.5) for array in arrays), Pair(square, 3), (square, True)]
    for _ in ("compiled", "cached"):
        compiled = kernel(second)
        assert list(map(compiled, pairs)) == list(map(second, pairs))
        assert len(compilations) == len(pairs)
    for pair in pairs:
        assert compiler._type_of(form_of(pair)) == numba.typeof(pair)


def test_cached_code_needs_no_numba_until_it_raises_an_error(start, write):
    write(RAISING, "script.py")
    assert [output(start()), output(start())] == ["True negative 8", "False negative 8"]


def test_cached_code_calls_the_same_maths_library_as_numbas():
    """The process has other functions of these names, at least on Windows."""
    script = (
        "from seird.kernels import linker; import sys; linker._prepare_llvm()\n"
        "ours = {name: linker.llvm.address_of_symbol(name) for name in sys.argv[1:]}\n"
        "assert ours == {name: linker._numbas_helpers()[name] for name in ours}"
    )
    subprocess.run([sys.executable, "-c", script, *INTR_MATH], check=True)
    assert {name + suffix for name in linker._MATHS for suffix in ("", "f")} == INTR_MATH


def test_a_linked_kernel_can_be_freed_after_the_linker(write, tmp_path):
    """Python frees them in any order as it exits. Its debug allocator overwrites what is freed."""
    env = os.environ | {"PYTHONMALLOC": "debug", "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    printed = subprocess.check_output([sys.executable, write(TORN_DOWN, "script.py")], env=env)
    assert printed.split() == [b"script.successor"]


def test_a_default_run_imports_no_numba_once_it_is_cached():
    script = "import seird, sys; seird.run({'num_steps': 2}); print('numba' in sys.modules)"
    answers = [subprocess.check_output([sys.executable, "-c", script]) for _ in range(2)]
    assert answers[1].split() == [b"False"]


def test_a_numba_that_was_switched_off_too_late_says_so(monkeypatch, compilations):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    with pytest.raises(RunError, match="NUMBA_DISABLE_JIT"):
        kernel(successor)(1)


def test_a_fault_in_a_kernel_shows(compilations):
    with pytest.raises(numba.TypingError, match="no_such"):
        kernel(lambda value: value.no_such)(1)


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK])
def test_the_cache_works_without_flock(monkeypatch, compilations, tmp_path, number):
    def flock(*arguments):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)
    monkeypatch.setattr("time.sleep", lambda seconds: pytest.fail("it waited for a marker"))
    (folder := next(cache._folders(Path(__file__).parent))).mkdir()
    (folder / "successor.lock").write_text("1\nanother-host\n")  # Left by a killed process.
    assert kernel(successor)(1) == kernel(successor)(1) == 2
    assert len(compilations) == 1
