"""Linking machine code from the cache into a Python function, with llvmlite alone.

numba's own cache would first import it and load its registries: 0.6 s of the 1.5 s that the default
run then takes without plots. So this gives the code what numba would: the addresses of a few names,
and an environment. Like numba, it links with LLVM's MCJIT. The newer ORC may put code and data
further apart than an ARM instruction reaches, and then aborts.
"""

import builtins
import ctypes
import functools
import importlib.machinery
import importlib.util
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from llvmlite import binding as llvm

_HELPERS = "numba._helperlib"
_WITH_KEYWORDS = 3  # METH_VARARGS | METH_KEYWORDS
# numba binds these, and their forms for float32, to Python's C library. A Windows process may hold
# several such libraries, whose results differ in the last bit.
_MATHS = (
    *("exp", "expm1", "log", "log1p", "log10", "pow", "sqrt"),
    *("fabs", "fmod", "floor", "ceil", "round", "trunc"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "atan2"),
    *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
)

_in_use: list[Any] = []  # LLVM would unload the code of an engine that nobody holds.


class MachineCode(NamedTuple):
    """A compiled kernel: its object file, and the names of some symbols in it."""

    object_file: bytes
    entry: str  # The function that Python calls.
    environment: str  # A pointer that has to be set, and that no kernel follows.
    imports: tuple[str, ...]  # What it needs from the process.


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
def _prepare_llvm() -> None:
    """Tell LLVM the addresses that kernels refer to. They are those that numba would give it."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    helpers = _numbas_helpers()
    symbols = {f"numba_{name}": address for name, address in helpers.items()}
    symbols |= {name + suffix: helpers[name + suffix] for name in _MATHS for suffix in ("", "f")}
    # To numba, such a name stands for the class itself, and not for a pointer to it.
    for name, value in vars(builtins).items():
        if isinstance(value, type) and issubclass(value, BaseException):
            symbols[f"PyExc_{name}"] = id(value)
    for name, address in (symbols | {"_Py_NoneStruct": id(None)}).items():
        llvm.add_symbol(name, address)


def _load(code: MachineCode) -> Any:
    """An engine that holds this code alone, as two kernels may use one name for different rules."""
    _prepare_llvm()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    # MCJIT does not report a name that it cannot find, and the code would crash.
    if missing := [name for name in code.imports if not llvm.address_of_symbol(name)]:
        raise LookupError(f"this process lacks {', '.join(missing)}")
    engine.add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()
    _in_use.append(engine)
    return engine


def link(code: MachineCode, name: str) -> Callable[..., Any]:
    """Load the machine code into this process, as a built-in function of that name."""
    engine = _load(code)
    entry = engine.get_function_address(code.entry)
    environment = engine.get_global_value_address(code.environment)
    if not (entry and environment):
        raise LookupError(f"the code of {name} lacks its entry or its environment")
    ctypes.c_void_p.from_address(environment).value = id(None)
    method = _MethodDef(name.encode(), entry, _WITH_KEYWORDS, None)
    # Never freed: Python reads it as it frees the function, which at exit may outlive this module.
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(method))
    prototype = ctypes.PYFUNCTYPE(ctypes.py_object, *[ctypes.c_void_p] * 3)
    return prototype(("PyCFunction_NewEx", ctypes.pythonapi))(ctypes.addressof(method), None, None)
