import errno
import importlib
import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from numba.core.caching import Cache, CacheImpl, FunctionCache

from seird.kernels import cache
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
ALLOCATING = """
    import numba, numpy
    from seird.kernels import cache
    cache.compile_listeners.append(lambda: print("compiled", end=" "))

    @numba.njit
    def total(size):
        return numpy.ones(size).sum()

    cache.cache_on_disk(total)
    print(total(3))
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


def allocating(size):
    return np.ones(size).sum()


def successor(value):
    return value + 1


@pytest.fixture
def compilations(monkeypatch, tmp_path):
    """Has an entry for each compilation that the cache has seen."""
    seen = []
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "compile_listeners", [lambda: seen.append(1)])
    return seen


def test_a_kernel_runs_where_nothing_can_be_cached(monkeypatch):
    monkeypatch.setattr(CacheImpl, "_locator_classes", [])
    assert kernel(successor)(1) == 2


@pytest.mark.parametrize("cached_before", [False, True])
@pytest.mark.parametrize("fate", ["gone", "changed"])
@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (importlib.import_module("numba.core.caching"), "FunctionCache"),
        (importlib.import_module("numba.core.runtime"), "rtsys"),
        (importlib.import_module("numba.core.serialize"), "dumps"),
        (Cache, "cache_path"),
        (Cache, "load_overload"),
        (Cache, "_load_overload"),
        (Cache, "save_overload"),
        (Cache, "_index_key"),
        (cache._CheckedFiles, "load"),  # As if numba called them by other names.
        (cache._CheckedFiles, "save"),
    ],
)
def test_a_kernel_runs_without_a_private_name(
    monkeypatch, compilations, owner, name, fate, cached_before
):
    if cached_before:
        kernel(successor)(1)
    with monkeypatch.context() as patch:
        if fate == "gone":
            patch.delattr(owner, name)
        else:
            patch.setattr(owner, name, lambda: None)
        assert kernel(successor)(1) == 2


def test_a_kernel_runs_if_the_runtime_starts_in_another_way(monkeypatch, compilations):
    def cached():
        dispatcher = numba.njit(allocating)
        cache.cache_on_disk(dispatcher)
        return dispatcher

    cached()(3)
    monkeypatch.setattr("numba.core.runtime.rtsys", object())
    assert cached()(3) == 3
    assert len(compilations) == 1


def test_cached_code_that_allocates_runs_in_a_new_process(start, write):
    write(ALLOCATING, "script.py")
    assert [output(start()), output(start())] == ["compiled 3.0", "3.0"]


def test_numbas_own_files_are_never_used(monkeypatch, compilations, tmp_path):
    def renaming(self, function):
        Cache.__init__(self, function)
        self.files = vars(self).pop("_cache_file")

    monkeypatch.setattr(FunctionCache, "__init__", renaming)
    assert kernel(successor)(1) == 2
    assert not list(tmp_path.glob("**/*.nb?"))


@pytest.mark.parametrize("name", ["_cache", "py_func"])
def test_a_dispatcher_without_a_private_name_is_left_alone(compilations, name):
    dispatcher = numba.njit(successor)
    before = vars(dispatcher).pop(name)
    cache.cache_on_disk(dispatcher)
    setattr(dispatcher, name, before)
    assert dispatcher(1) == 2
    assert not compilations


def test_a_fault_in_a_kernel_shows(compilations):
    with pytest.raises(numba.TypingError, match="no_such"):
        kernel(lambda value: value.no_such)(1)


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK])
def test_the_cache_works_without_flock(monkeypatch, compilations, tmp_path, number):
    def flock(*arguments):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)
    monkeypatch.setattr("time.sleep", lambda seconds: pytest.fail("it waited for a marker"))
    dispatcher = kernel(successor)
    (folder,) = tmp_path.iterdir()
    (folder / "successor.lock").write_text("1\nanother-host\n")  # Left by a killed process.
    assert dispatcher(1) == kernel(successor)(1) == 2
    assert len(compilations) == 1
