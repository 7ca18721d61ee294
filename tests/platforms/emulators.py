"""Setting up the Pythons of other platforms, each in a folder, on Debian for x86-64."""

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from tests.support import ROOT

VERSION = "3.11"
_WINE_PACKAGES = "apt-get install --no-install-recommends wine wine64 gcc-mingw-w64-x86-64-win32"
# Wine 8 lacks the library with this function, which all that is written in Rust calls.
_PROCESS_PRNG = """
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) {
    return SystemFunction036(data, size);
}
"""
# Windows' clock ticks 64 times a second. Dask waits until it reads the same time again and again,
# which under Wine it never would.
_COARSE_CLOCK = """
import functools, time
time.time = functools.partial(lambda fine: fine() * 64 // 1 / 64, time.time)
"""


class Python(NamedTuple):
    """How to start a Python on the sources of this checkout."""

    command: list[str]
    environment: dict[str, str]
    path: Callable[[Path], str]  # What it calls a path of this machine.


def _tool(name: str, remedy: str) -> str:
    places = os.pathsep.join([os.environ["PATH"], str(Path(sys.prefix, "uv", "bin"))])
    return shutil.which(name, path=places) or sys.exit(f"This needs {name}: {remedy}")


def _install_python(prefix: Path, platform: str, *more: str) -> None:
    if not (prefix / "conda-meta").is_dir():
        create = [_tool("micromamba", "put it on the PATH"), "create", "-q", "-y", "-p", prefix]
        packages = ["-c", "conda-forge", f"python={VERSION}", *more]
        subprocess.run([*create, "--platform", platform, *packages], check=True)


def _install_libraries(site: Path, platform: str) -> None:
    install = [_tool("uv", "pip install uv"), "pip", "install", "-q", "--target", site]
    wheels = ["--python-platform", platform, "--python-version", VERSION]
    subprocess.run([*install, *wheels, "-r", ROOT / "pyproject.toml", "--extra", "dev"], check=True)


def _environment(folder: Path, path: Callable[[Path], str], separator: str) -> dict[str, str]:
    """The kernels and the bytecode are kept, as making them is the slowest part."""
    own = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    sources = separator.join(map(path, (ROOT, ROOT / "plots")))
    return own | {"PYTHONPATH": sources, "NUMBA_CACHE_DIR": path(folder / "kernels")}


def _in_wine(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")


def windows(folder: Path) -> Python:
    """Windows' Python for x86-64, under Wine."""
    wine, home = _tool("wine", _WINE_PACKAGES), folder / "python"
    _install_python(home, "win-64")
    _install_libraries(site := home / "Lib" / "site-packages", "x86_64-pc-windows-msvc")
    (site / "sitecustomize.py").write_text(_COARSE_CLOCK, encoding="utf-8")
    environment = _environment(folder, _in_wine, ";") | {
        "WINEPREFIX": str(folder / "wine"),
        "WINEPATH": ";".join(map(_in_wine, (home, home / "Library" / "bin"))),
        "WINEDEBUG": "-all",
        # Microsoft's C library, as Wine's lacks functions; and no window after a crash.
        "WINEDLLOVERRIDES": "ucrtbase=n,b;winedbg.exe=d",
    }
    library = folder / "wine/drive_c/windows/system32/bcryptprimitives.dll"
    if not library.exists():
        subprocess.run([wine, "wineboot", "--init"], env=environment, check=True)
    if not library.exists():
        build = [_tool("x86_64-w64-mingw32-gcc", _WINE_PACKAGES), "-shared", "-o", library]
        subprocess.run([*build, "-xc", "-", "-ladvapi32"], input=_PROCESS_PRNG.encode(), check=True)
    return Python([wine, str(home / "python.exe")], environment, _in_wine)


def _qemu(folder: Path) -> Path:
    """Unpacked and not installed, which would register it with the system's kernel."""
    if not (program := folder / "qemu/usr/bin/qemu-aarch64-static").exists():
        subprocess.run(["apt-get", "download", "qemu-user-static"], cwd=folder, check=True)
        (package,) = folder.glob("qemu-user-static*.deb")
        subprocess.run(["dpkg-deb", "--extract", package, folder / "qemu"], check=True)
        package.unlink()
    return program


def arm(folder: Path) -> Python:
    """Python for Linux on 64-bit ARM, under qemu."""
    home = folder / "python"
    _install_python(home, "linux-aarch64", "sysroot_linux-aarch64=2.28")
    _install_libraries(home / f"lib/python{VERSION}/site-packages", "aarch64-manylinux_2_28")
    # Python takes this script for its `sys.executable`, and so can start other Pythons.
    script, system = home / "bin" / "emulated", home / "aarch64-conda-linux-gnu" / "sysroot"
    words = [_qemu(folder), "-cpu", "neoverse-n1", "-L", system, "-0", script]
    command = shlex.join(map(str, [*words, home / "bin" / f"python{VERSION}"]))
    script.write_text(f'#!/bin/sh\nexec {command} "$@"\n', encoding="utf-8")
    script.chmod(0o755)
    return Python([str(script)], _environment(folder, str, ":"), str)


EMULATORS = {"windows": windows, "arm": arm}
