import os
import subprocess
import sys

import pytest

SCRIPT = """
    from seird.kernels import cache, jit
    from helper import factor
    cache.compile_listeners.append(lambda: print("compiled", end=" "))

    @jit.kernel
    def scaled(value):
        return factor() * value

    print(scaled(10))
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


def test_a_kernel_runs_where_nothing_can_be_cached(monkeypatch):
    from numba.core.caching import CacheImpl

    from seird.kernels.jit import kernel

    monkeypatch.setattr(CacheImpl, "_locator_classes", [])
    assert kernel(lambda value: value + 1)(1) == 2
