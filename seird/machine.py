"""The cores, memory and disk that this process may use, within a container's limits."""

import contextlib
import functools
import math
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

CGROUP_ROOT = Path("/sys/fs/cgroup")
OWN_CGROUPS = Path("/proc/self/cgroup")


def user_cache() -> Path:
    """The folder for what seird can make again. It may not exist, or not be writable."""
    try:
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "seird")
    except RuntimeError:  # In a container, the user may have no home.
        return Path(tempfile.gettempdir(), "seird")


@functools.cache
def _find_files(root: Path, own_groups: Path, names: tuple[str, ...]) -> list[list[Path]]:
    """The files of these names in each group that binds this process: its own, and all above."""
    groups = {root}
    with contextlib.suppress(OSError, ValueError):
        for line in own_groups.read_text(encoding="utf-8").splitlines():
            _, controller, group = line.split(":", 2)
            own = Path(group.lstrip("/"))
            groups |= {root / controller / place for place in (own, *own.parents)}
    each = ([group / name for name in names] for group in groups)
    return [files for files in each if all(map(os.path.exists, files))]


def _limits(*names: str) -> Iterator[list[int]]:
    """The numbers in these files, from each group that sets a limit there."""
    for files in _find_files(CGROUP_ROOT, OWN_CGROUPS, names):
        with contextlib.suppress(OSError, ValueError):
            text = " ".join(file.read_text(encoding="utf-8") for file in files)
            numbers = [int(word) for word in text.split()]
            if min(numbers) > 0:
                yield numbers


def cores() -> int:
    """The number of cores that this process may use, by its affinity and its cgroups' quotas."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quotas = [*_limits("cpu.max"), *_limits("cpu.cfs_quota_us", "cpu.cfs_period_us")]
    return min([allowed or 1, *(math.ceil(quota / period) for quota, period in quotas)])


def memory() -> int:
    """The bytes of memory that a run can count on."""
    import psutil

    limits = [psutil.virtual_memory().available]
    limits += [limit for (limit,) in [*_limits("memory.max"), *_limits("memory.limit_in_bytes")]]
    if hasattr(psutil, "RLIMIT_AS"):
        for kind in (psutil.RLIMIT_AS, psutil.RLIMIT_DATA):
            limit, _ = psutil.Process().rlimit(kind)
            if limit > 0:
                limits.append(limit)
    return min(limits)


class Capacity(NamedTuple):
    """The cores and the memory that a process may use."""

    cores: int
    memory: int  # In bytes.


def capacity() -> Capacity:
    """The cores and the memory that this process may use."""
    return Capacity(cores(), memory())


def python_module(name: str, *arguments: str) -> tuple[list[str], dict[str, str]]:
    """The command and environment that run a module on one thread, with our import path."""
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    search_path = os.pathsep.join(map(os.path.abspath, sys.path))
    command = [sys.executable, "-P", "-m", name, *arguments]
    return command, os.environ | threads | {"PYTHONPATH": search_path}


def one_blas_thread() -> contextlib.AbstractContextManager[object]:
    """Within the block, this process does its linear algebra as the workers do.

    On a study's small matrices, more threads only spin: they can triple the time of a fit.
    """
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1, "blas")


def free_disk(path: Path) -> int:
    """The free bytes on the disk where `path` is, or would be."""
    existing = next(place for place in (path, *path.absolute().parents) if place.exists())
    return shutil.disk_usage(existing).free


def format_bytes(size: float) -> str:
    """A number of bytes as text, such as `1.5 GB`."""
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} PB"
