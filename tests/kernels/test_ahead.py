import contextlib
import importlib
import os
import subprocess
import sys
import time

import psutil
import pytest

import seird
from seird.kernels.forms import forms_of

KERNELS = """
    import os
    from seird.kernels import cache, jit

    def note():
        with open("compilers.txt", "a") as file:
            print(os.getpid(), file=file)

    cache.compile_listeners.append(note)

    @jit.fixed_kernel
    def double(value):
        return 2 * value

    @jit.fixed_kernel
    def halve(value):
        return value / 2
"""
ENDLESS = """def note():
        import sys, time
        if sys.argv[0].endswith("ahead.py"):
            open("begun", "w").close()
            time.sleep(60)"""
SCRIPT = """
    import functools, sys, threading
    from kernels import double, halve
    from seird.kernels import ahead

    ahead.cores = lambda: int(sys.argv[1])
    sys.executable = sys.argv[2]
    ahead.compile_together(functools.partial(double, 0), functools.partial(halve, 0.0))
    for thread in set(threading.enumerate()) - {threading.current_thread()}:
        thread.join()
    print(double(3), halve(3.0))
"""


@pytest.mark.parametrize(
    ("cores", "python", "processes"),
    [(2, sys.executable, 2), (1, sys.executable, 1), (2, "no-such-python", 1)],
)
def test_each_kernel_is_compiled_once_by_whoever_is_there(
    write, tmp_path, cores, python, processes
):
    write(KERNELS, "kernels.py")
    command = [sys.executable, write(SCRIPT, "script.py"), str(cores), python]
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for _ in range(2):
        assert subprocess.check_output(command, env=env, cwd=tmp_path).split() == [b"6", b"1.5"]
        compilers = (tmp_path / "compilers.txt").read_text().split()
        assert (len(compilers), len(set(compilers))) == (2, processes)


def test_the_helper_ends_with_the_process_that_it_helps(write, tmp_path):
    write(KERNELS.replace("def note():", ENDLESS), "kernels.py")
    command = [sys.executable, write(SCRIPT, "script.py"), "2", sys.executable]
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    with subprocess.Popen(command, env=env, cwd=tmp_path) as script:
        while script.poll() is None and not (tmp_path / "begun").exists():
            time.sleep(0.05)
        (helper,) = psutil.Process(script.pid).children()
        script.kill()
    with contextlib.suppress(psutil.NoSuchProcess):
        deadline = time.monotonic() + 30
        while helper.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.05)


A_CHANGE = {"interventions": [{"at": 1, "scale": {"gamma": 2}}]}


@pytest.mark.parametrize(
    ("package", "config"),
    [("grid", {}), ("network", {"model": "ExtSEIRS", "G": {"n": 200}, "initE": 5} | A_CHANGE)],
)
def test_a_run_calls_the_kernels_with_the_types_that_it_announces(monkeypatch, package, config):
    module, announced = importlib.import_module(f"seird.models.{package}.engine.compiling"), []
    monkeypatch.setattr(module, "compile_together", lambda *calls: announced.extend(calls))
    seird.build(config).step(2)
    assert len(announced) >= 3
    for call in announced:
        assert list(call.func.versions) == [forms_of(call.args)]
