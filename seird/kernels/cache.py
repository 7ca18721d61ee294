"""A disk cache for kernels that never serves stale or damaged code.

numba's own cache misses a change to a function inlined from another file, and trusts whatever
it finds on disk. This one keeps numba's choice of folder and its serialisation, and replaces
the files: each is named after the sources it was built from and carries a checksum.

That takes private names of numba. Where one of them fails, kernels run uncached.
"""

import contextlib
import functools
import hashlib
import inspect
import os
import pickle
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba

from seird.machine import with_deep_stack

PACKAGE = Path(__file__).parents[1]
SHARED_FOLDERS = (PACKAGE / "kernels", PACKAGE / "space")
LOCK_PATIENCE_SECONDS = 120

# Called before each real compilation, so that a user interface can explain the wait.
compile_listeners: list[Callable[[], None]] = []

_turn = threading.RLock()
_compiling = False


class _NotCached(Exception):
    pass


@functools.cache
def _source_stamp(folder: Path) -> str:
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted(f for place in {folder, *SHARED_FOLDERS} for f in place.glob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:12]


def _start_runtime() -> None:
    """numba compiles its memory management anew in each process, so only for code that calls it."""
    from numba.core.registry import cpu_target
    from numba.core.runtime import rtsys

    rtsys.initialize(cpu_target.target_context)


def _without_idle_environments(compiled: tuple[Any, ...]) -> tuple[Any, ...]:
    """Those of inlined functions hold nothing, and would only make loading import them."""
    *rest, environments = compiled
    return (*rest, tuple(environment for environment in environments if environment.consts))


class _CheckedFiles:
    """Stands in for numba's `IndexDataCacheFile`."""

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        self._folder = folder
        self._source = Path(inspect.getfile(function))
        self._name = f"{self._source.stem}.{function.__name__}"

    def _path(self, key: Any) -> Path:
        variant = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        return self._folder / f"{self._name}.{_source_stamp(self._source.parent)}.{variant}.nbc"

    def load(self, key: Any) -> Any:
        with contextlib.suppress(OSError):
            content = self._path(key).read_bytes()
            if content[:32] == hashlib.sha256(content[32:]).digest():
                if b"NRT_" in content:
                    _start_runtime()
                return pickle.loads(content[32:])
        if not _compiling:
            raise _NotCached
        for listener in compile_listeners:
            listener()
        return None

    def save(self, key: Any, data: Any) -> None:
        from numba.core.serialize import dumps

        path, content = self._path(key), dumps(_without_idle_environments(data))
        draft = path.with_suffix(f".{os.getpid()}.tmp")
        # A cache that cannot be written only costs time.
        with contextlib.suppress(OSError):
            for old in self._folder.glob(f"{self._name}.*"):
                if _source_stamp(self._source.parent) not in old.name:
                    old.unlink()
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(path)


def _replace(owner: Any, name: str, value: Any) -> Any:
    """Give the old value. It must exist: else numba would go on with files of its own."""
    old = getattr(owner, name)
    setattr(owner, name, value)
    return old


def _checked_cache(function: Callable[..., Any]) -> Any:
    from numba.core.caching import FunctionCache

    cache = FunctionCache(function)
    _replace(cache, "_cache_file", _CheckedFiles(Path(cache.cache_path), function))
    # numba would first import all that it can compile, which doubles a short run's time.
    _replace(cache, "load_overload", cache._load_overload)
    return cache


@contextlib.contextmanager
def _one_compiler(path: Path) -> Iterator[None]:
    """Let one process compile a kernel while the others wait for its result.

    Without `flock`, each compiles for itself. filelock would rather use a marker file, which a
    killed process leaves behind for all others to wait on.
    """
    import filelock

    global _compiling
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            lock = filelock.FileLock(path, timeout=LOCK_PATIENCE_SECONDS, fallback_to_soft=False)
            stack.enter_context(lock)
        _compiling = True
        try:
            yield
        finally:
            _compiling = False


def cache_on_disk(dispatcher: Any) -> None:
    """Attach the cache to a numba dispatcher. Whatever fails in the cache only costs time."""
    try:
        cache = _checked_cache(dispatcher.py_func)
        lock = Path(cache.cache_path, f"{dispatcher.py_func.__name__}.lock")
        load_or_compile = dispatcher.compile
        no_cache = _replace(dispatcher, "_cache", cache)
    except Exception:  # There is no folder to keep it in, or numba has changed.
        return

    def compile_once(signature: Any) -> Any:
        with _turn:
            with contextlib.suppress(Exception):
                with contextlib.suppress(_NotCached):
                    return load_or_compile(signature)
                with _one_compiler(lock):
                    return with_deep_stack(lambda: load_or_compile(signature))
            # A fault of the kernel itself shows again here.
            dispatcher._cache = no_cache
            return load_or_compile(signature)

    dispatcher.compile = compile_once
