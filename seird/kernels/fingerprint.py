"""A hash of all that numba reads when it compiles a kernel, taken without importing numba.

That is the bytecode of the kernel and of each rule that it reaches, and the value of each constant
that they name. So it does not matter in which file a rule stands, or how a constant was computed.
A value that this module cannot describe in full is refused, and never passed over.
"""

import dis
import enum
import hashlib
from collections.abc import Callable
from types import CodeType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from seird.kernels import hints, slots, words
from seird.kernels.forms import Form
from seird.kernels.rules import Rule

# Their functions and types are described by name. The cache's key has the versions of Python and
# numpy, and the sources of `seird.kernels`, which say what is compiled in place of a hint.
_LIBRARIES = {"builtins", "math", "operator", "_operator", "numpy"}
_LIBRARIES |= {hints.__name__, slots.__name__, words.__name__}
_LITERALS = frozenset((type(None), type(...), bool, int, float, complex, str, bytes, slice))

Function = Callable[..., Any]


class NoFingerprint(ValueError):
    """The kernel depends on something that a hash would not cover, so it must not be cached."""


class _Description(NamedTuple):
    """One function: the hash of its code and constants, and the functions of the rules it names."""

    digest: str
    rules: list[Function]


# A rule is compiled once in a process, with its constants as they are then. If one is given another
# value later, nobody knows which of the two a kernel gets: the function's entry is then None.
_first_seen: dict[Function, _Description | None] = {}


def digest(*parts: object) -> str:
    """A short hash of values whose `repr` is complete, and the same in every process."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def fingerprint(kernel: Function) -> str:
    """The hash of a kernel's function, with all the rules and constants that it reaches."""
    numbers, functions, parts = {kernel: 0}, [kernel], []
    for function in functions:  # The list grows as rules are found.
        description = _describe_function(function)
        if _first_seen.setdefault(function, description) != description:
            _first_seen[function] = None
            raise NoFingerprint(f"a constant of {function.__name__} has changed in this process")
        for rule in description.rules:
            if rule not in numbers:
                numbers[rule] = len(functions)
                functions.append(rule)
        parts.append((description.digest, [numbers[rule] for rule in description.rules]))
    return digest(parts)


def fingerprint_of_forms(forms: tuple[Form, ...]) -> str:
    """The hash of the forms of a kernel's arguments, with the fields of each named tuple."""
    return digest(_describe(forms, []))


def _describe_function(function: Function) -> _Description:
    code, scope = function.__code__, function.__globals__
    try:
        # These may be too many, as `co_names` also has the names of attributes.
        return _describe_with(function, {n: scope[n] for n in code.co_names if n in scope})
    except NoFingerprint:
        return _describe_with(function, _globals_loaded(code, scope))


def _globals_loaded(code: CodeType, scope: dict[str, Any]) -> dict[str, Any]:
    """Just the globals that the code loads, with `module.name` looked up. It is slower to find."""
    loaded: list[tuple[str, Any]] = []
    at_module = False
    for step in dis.get_instructions(code):
        if step.opname == "LOAD_GLOBAL" and step.argval in scope:
            loaded.append((step.argval, scope[step.argval]))
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and at_module:
            name, module = loaded.pop()
            loaded.append((f"{name}.{step.argval}", getattr(module, step.argval, object())))
        else:
            at_module = at_module and step.opname == "EXTENDED_ARG"
            continue
        value = loaded[-1][1]
        at_module = isinstance(value, ModuleType) and value.__name__ not in _LIBRARIES
    return dict(loaded)


def _describe_with(function: Function, named: dict[str, Any]) -> _Description:
    code = function.__code__
    values = (
        code.co_consts,
        function.__defaults__,
        tuple((function.__kwdefaults__ or {}).items()),
        tuple(cell.cell_contents for cell in function.__closure__ or ()),
        tuple(named.values()),
    )
    bytecode = code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames
    signature = code.co_argcount, code.co_kwonlyargcount, code.co_flags
    lines = code.co_firstlineno, code.co_linetable  # An error that it raises names its line.
    rules: list[Function] = []
    described = _describe(values, rules)
    return _Description(digest(bytecode, signature, lines, list(named), described), rules)


def _describe(value: Any, rules: list[Function]) -> Any:
    """A value as plain data. The function of each rule in it is added to `rules`."""
    if type(value) in _LITERALS or isinstance(value, np.dtype):
        return value
    if isinstance(value, Rule):
        rules.append(value.function)
        return ["rule", value.inliner]
    if isinstance(value, tuple):
        return [getattr(value, "_fields", None), *(_describe(item, rules) for item in value)]
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        content = hashlib.sha256(value.tobytes()).digest()
        return [type(value), value.dtype, value.shape, value.strides, content]
    if isinstance(value, ModuleType) and value.__name__ in _LIBRARIES:
        return ["module", value.__name__]
    if callable(value) and getattr(value, "__module__", None) in _LIBRARIES:
        return ["library", value.__module__, getattr(value, "__qualname__", None) or repr(value)]
    if isinstance(value, enum.Enum):
        return ["member", value.name, _describe(type(value), rules)]
    if isinstance(value, enum.EnumType):
        members: Any = value.__members__
        values = tuple((name, member.value) for name, member in members.items())
        return ["enum", value, issubclass(value, int), _describe(values, rules)]
    if isinstance(value, type) and issubclass(value, tuple) and hasattr(value, "_fields"):
        defaults = _describe(value.__new__.__defaults__, rules)
        return ["named tuple", value, value._fields, defaults]
    raise NoFingerprint(f"cannot describe {type(value).__name__} objects")
