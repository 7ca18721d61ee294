"""A disk cache for kernels that never serves stale or damaged code.

numba's own cache misses a change to a function inlined from another file, and trusts whatever
it finds on disk. Here each file is named after all that it was built from, and has a checksum.
Whatever fails in the cache only costs time.
"""

import contextlib
import functools
import hashlib
import importlib.metadata
import os
import sys
import threading
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import llvmlite
import numpy as np
from llvmlite import binding as llvm

from seird.kernels.fingerprint import digest, fingerprint, fingerprint_of_forms
from seird.kernels.forms import Form
from seird.kernels.linker import MachineCode, link
from seird.machine import user_cache

LOCK_PATIENCE_SECONDS = 120
_TARGET_SETTINGS = ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX", "NUMBA_BOUNDSCHECK")

# Called before each real compilation, so that a user interface can explain the wait.
compile_listeners: list[Callable[[], None]] = []

_thread_lock = threading.RLock()


@functools.cache
def numba_version() -> str:
    """The version of numba, read without importing it."""
    return importlib.metadata.version("numba")


def _own_sources() -> str:
    """The hash of this folder, which says how kernels are compiled and linked."""
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


# Read at once: by a kernel's first call, an upgrade may have changed the files.
_OWN_SOURCES: str | None = None
with contextlib.suppress(OSError):
    _OWN_SOURCES = _own_sources()


@functools.cache
def _target_stamp() -> str:
    """The hash of the processor and of the settings and libraries that machine code depends on.

    The machines of a cluster may share a cache, and differ in their processors.
    """
    processor = [llvm.get_process_triple(), llvm.get_host_cpu_name()]
    with contextlib.suppress(RuntimeError):  # LLVM cannot tell on every system.
        processor.append(llvm.get_host_cpu_features().flatten())
    settings = [os.environ.get(name) for name in _TARGET_SETTINGS]
    return digest(processor, settings, llvmlite.__version__, np.__version__, sys.version)


def _folders(sources: Path) -> Iterator[Path]:
    """The places for the entries of a folder of sources, best first."""
    own = f"{sources.name}_{digest(sources)}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, own).absolute()
    yield sources / "__pycache__"
    yield user_cache() / own


def _is_writable(folder: Path) -> bool:
    """Make the folder, and try it: on Windows, `os.access` calls every folder writable."""
    trial = folder / f"{uuid.uuid4()}.tmp"
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        trial.touch()
        trial.unlink()
        return True
    return False


class _Entry:
    """The file, in any folder of the cache, for one kernel with arguments of certain forms."""

    def __init__(self, function: Callable[..., Any], forms: tuple[Form, ...]) -> None:
        source = Path(function.__code__.co_filename).absolute()
        if function.__closure__ or not (source.is_file() and _OWN_SOURCES):
            raise ValueError("an entry needs a file, and a name that stands for one function")
        self.folders = list(_folders(source.parent))
        self._name = f"{source.stem}.{function.__name__}"
        # Saving clears away the entries of this prefix that have another stamp. Bytecode differs
        # between versions of Python, and two of them may share the folder.
        self._prefix = f"{self._name}.{sys.implementation.cache_tag}"
        self._stamp = digest(fingerprint(function), _OWN_SOURCES, numba_version())
        variant = digest(fingerprint_of_forms(forms), _target_stamp())
        self._file = f"{self._prefix}.{self._stamp}.{variant}.nbc"
        self._lock = f"{function.__name__}.lock"

    def load(self, folder: Path) -> Callable[..., Any] | None:
        """The cached kernel, or None if it is missing, damaged or cannot be linked."""
        with contextlib.suppress(Exception):
            content = (folder / self._file).read_bytes()
            if content[:32] == hashlib.sha256(content[32:]).digest():
                symbols, object_file = content[32:].split(b"\0", 1)
                entry, environment, *imports = symbols.decode().split("\n")
                return link(MachineCode(object_file, entry, environment, (*imports,)), self._name)
        return None

    def save(self, folder: Path, code: MachineCode) -> None:
        symbols = "\n".join((code.entry, code.environment, *code.imports))
        content = b"\0".join((symbols.encode(), code.object_file))
        draft = (folder / self._file).with_suffix(f".{os.getpid()}.tmp")
        with contextlib.suppress(OSError):
            for old in folder.glob(f"{self._prefix}.*"):
                if self._stamp not in old.name:
                    old.unlink()
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(folder / self._file)

    @contextlib.contextmanager
    def one_compiler(self, folder: Path) -> Iterator[None]:
        """Let one process compile the kernel while the others wait for its result.

        Without `flock`, each compiles for itself. filelock would rather use a marker file, which a
        killed process leaves behind for all others to wait on.
        """
        import filelock

        path = folder / self._lock
        lock = filelock.FileLock(path, timeout=LOCK_PATIENCE_SECONDS, fallback_to_soft=False)
        with contextlib.ExitStack() as stack:
            with contextlib.suppress(OSError):
                stack.enter_context(lock)
            yield


def _compile(
    function: Callable[..., Any],
    forms: tuple[Form, ...],
    save: Callable[[MachineCode], None] | None = None,
) -> Callable[..., Any]:
    for listener in compile_listeners:
        listener()
    from seird.kernels import compiler

    result = compiler.compile_kernel(function, forms)
    if save and (code := compiler.machine_code_of(result)):
        save(code)
    return result.entry_point


def load_or_compile(function: Callable[..., Any], forms: tuple[Form, ...]) -> Callable[..., Any]:
    """The machine code of a kernel for arguments of just these forms, which it does not check.

    The search ends at the first folder that can be written to. Those before it, as in a
    container's image, are only read.
    """
    with _thread_lock:
        try:
            entry = _Entry(function, forms)
        except (OSError, RuntimeError, ValueError, ImportError):
            return _compile(function, forms)
        for folder in entry.folders:
            if loaded := entry.load(folder):
                return loaded
            if _is_writable(folder):
                save = functools.partial(entry.save, folder)
                with entry.one_compiler(folder):
                    return entry.load(folder) or _compile(function, forms, save)
        return _compile(function, forms)
