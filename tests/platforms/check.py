"""The short check of a platform: every model twice, a sweep, a fit and a resume.

Each part runs there in its own process, so that the second has to load what the first compiled.
"""

import platform
import sys
from pathlib import Path

import numpy as np

import seird
from seird.cli.entry import status_of
from seird.config.emitter import to_yaml
from seird.config.tree import from_python
from seird.kernels.cache import compile_listeners
from tests.inference.outbreaks import PUBLISHED, largest_error, quietly
from tests.support import SMALL, TOY, assert_same_data, contents, start, sweep, wait_for

RUNS = SMALL | {
    "Compartments": {"model": "Compartments", "num_steps": 20},
    "Individuals": {"model": "Individuals", "num_steps": 20, "G": {"n": 300}},
    "sweep": SMALL["SEIRD"] | {"p_exposed": sweep(0.01, 0.02), "num_seeds": 2},
}
SLOW = {"model": TOY, "num_steps": 200, "pause": 0.01, "width": 300, "num_seeds": 2}
TOLERANCE = 1e-9


def run_models(folder: Path) -> None:
    for name, config in RUNS.items():
        quietly(seird.run, config, folder / name)


def first(folder: Path) -> None:
    compiled = []
    compile_listeners.append(lambda: compiled.append(1))
    print(f"Python {platform.python_version()} on {platform.system()}, {platform.machine()}")
    run_models(folder / "first")
    print(f"Every model and a sweep ran, and {len(compiled)} kernels were compiled.")
    config, published = PUBLISHED["school, deterministic"]
    fit = quietly(seird.fit, config | {"num_draws": 8}, folder / "fit")
    error = largest_error(fit, published)
    assert error < 0.15, error
    print(f"A fit's quantiles are those of the reference, within {error:.0%} of their intervals.")


def second(folder: Path) -> None:
    run_models(folder / "second")
    assert "numba" not in sys.modules, "a kernel was not loaded from the cache"
    for name in RUNS:
        assert_same_data(folder / "first" / name, folder / "second" / name)
    print("They ran again from the cache, with the same bits.")
    quietly(seird.run, SLOW, folder / "whole")
    _kill_a_sweep(folder / "killed")
    assert status_of(["resume", str(folder / "killed"), "--no-plot", "-q", "-W", "1"]) == 0
    assert_same_data(folder / "whole", folder / "killed")
    print("A sweep on two workers was killed and resumed, with the same bits.")


def _kill_a_sweep(out: Path) -> None:
    (config := out.with_suffix(".yml")).write_text(to_yaml(from_python(SLOW)), encoding="utf-8")
    options = ("-o", out, "-W", 2, "--no-plot")
    with start("run", config, *options, env={"SEIRD_SNAPSHOT_SECONDS": "0"}) as process:
        wait_for(lambda: process.poll() is not None or list(out.glob("data/*/*.npz")), 600)
        process.kill()
        _, errors = process.communicate()  # The workers hold that pipe until they have ended too.
    assert list(out.glob("data/*/snapshot.npz")), errors


def compare_with_this_machine(folder: Path) -> None:
    """Whole numbers have to be equal, and others nearly so, relative to their size."""
    run_models(folder / "here")
    largest = 0.0
    for name in RUNS:
        here, there = contents(folder / "here" / name), contents(folder / "first" / name)
        assert here.keys() == there.keys()
        for key, values in here.items():
            if isinstance(values, np.ndarray) and values.dtype.kind == "f":
                np.testing.assert_allclose(there[key], values, TOLERANCE, err_msg=f"{name} {key}")
                with np.errstate(invalid="ignore"):
                    largest = np.nanmax(abs(there[key] / values - 1), initial=largest)
            elif isinstance(values, np.ndarray):
                np.testing.assert_array_equal(there[key], values, err_msg=f"{name} {key}")
    print(f"This machine gives the same whole numbers. Others differ by at most {largest:.1g}.")


PARTS = {"first": first, "second": second}

if __name__ == "__main__":
    PARTS[sys.argv[1]](Path(sys.argv[2]))
