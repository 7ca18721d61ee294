"""Run the short check, or any tests, on Windows' Python under Wine and on ARM under qemu."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.platforms import check
from tests.platforms.emulators import EMULATORS, Python
from tests.support import ROOT


def run(python: Python, *arguments: str) -> None:
    """Through a pipe, as Windows' Python cannot use every kind of file that Wine hands it."""
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    command = [*python.command, "-u", *arguments]
    with subprocess.Popen(command, cwd=ROOT, env=python.environment, **streams) as process:
        while output := process.stdout.read1():
            os.write(1, output)
    if process.returncode:
        sys.exit(f"It failed, with status {process.returncode}.")


def run_check(python: Python) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for part in check.PARTS:
            run(python, "-m", check.__name__, part, python.path(Path(folder)))
        check.compare_with_this_machine(Path(folder))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tests.platforms", description=__doc__)
    parser.add_argument("--on", nargs="+", choices=EMULATORS, default=list(EMULATORS))
    parser.add_argument("--folder", type=Path, default=ROOT / "build" / "platforms")
    parser.add_argument("--pytest", nargs=argparse.REMAINDER, help="run pytest with what follows")
    options = parser.parse_args()
    for name in options.on:
        print(f"== {name}", flush=True)
        (folder := options.folder.absolute() / name).mkdir(parents=True, exist_ok=True)
        python = EMULATORS[name](folder)
        if options.pytest is None:
            run_check(python)
        else:
            run(python, "-m", "pytest", "-p", "no:cacheprovider", *options.pytest)


main()
