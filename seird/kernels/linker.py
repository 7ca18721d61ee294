"""Linking machine code from the cache into a Python function, with llvmlite alone.

Importing numba for that would take a fifth of a short run. So this gives the code what numba
would: the addresses of a few names, and an environment.
"""

import builtins
import ctypes
import functools
import importlib.machinery
import importlib.util
import itertools
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from llvmlite import binding as llvm

_HELPERS = "numba._helperlib"
_RUNTIME = "runtime"
_WITH_KEYWORDS = 3  # METH_VARARGS | METH_KEYWORDS

_numbers = itertools.count()
_in_use: list[Any] = []  # LLVM would unload a library that nobody holds.


class MachineCode(NamedTuple):
    """A compiled kernel: its object file, and the names of two symbols in it."""

    object_file: bytes
    entry: str  # The function that Python calls.
    environment: str  # A pointer that has to be set, and that no kernel follows.


class _MethodDef(ctypes.Structure):
    _fields_ = (
        ("name", ctypes.c_char_p),
        ("function", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    )


def _numbas_helpers() -> dict[str, int]:
    """The addresses of numba's C helpers, whose module loads without the package around it."""
    if _HELPERS in sys.modules:
        return sys.modules[_HELPERS].c_helpers
    package: Any = importlib.util.find_spec("numba")
    spec: Any = importlib.machinery.PathFinder.find_spec(
        _HELPERS, package.submodule_search_locations
    )
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    sys.modules.pop(_HELPERS, None)  # numba's own import then makes it an attribute too.
    _in_use.append(module)
    return module.c_helpers


@functools.cache
def _engine() -> Any:
    """LLVM's JIT linker, with the symbols that kernels refer to."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    engine, runtime = llvm.create_lljit_compiler(suppress_errors=True), llvm.JITLibraryBuilder()
    for name, address in _numbas_helpers().items():
        runtime.import_symbol(f"numba_{name}", address)
    # To numba, such a name stands for the class itself, and not for a pointer to it.
    for name, value in vars(builtins).items():
        if isinstance(value, type) and issubclass(value, BaseException):
            runtime.import_symbol(f"PyExc_{name}", id(value))
    _in_use.append(runtime.import_symbol("_Py_NoneStruct", id(None)).link(engine, _RUNTIME))
    return engine


def link(code: MachineCode, name: str) -> Callable[..., Any]:
    """Load the machine code into this process, as a built-in function of that name."""
    builder = llvm.JITLibraryBuilder().add_object_img(code.object_file)
    builder.add_jit_library(_RUNTIME).add_current_process()
    builder.export_symbol(code.entry).export_symbol(code.environment)
    library = builder.link(_engine(), f"kernel{next(_numbers)}")
    ctypes.c_void_p.from_address(library[code.environment]).value = id(None)
    method = _MethodDef(name.encode(), library[code.entry], _WITH_KEYWORDS, None)
    _in_use.append(library)
    # Never freed: Python reads it as it frees the function, which at exit may outlive this module.
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(method))
    prototype = ctypes.PYFUNCTYPE(ctypes.py_object, *[ctypes.c_void_p] * 3)
    return prototype(("PyCFunction_NewEx", ctypes.pythonapi))(ctypes.addressof(method), None, None)
