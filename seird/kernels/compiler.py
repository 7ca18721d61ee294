"""The numba pipelines for kernels and rules, which leave out the work that none of them needs.

A rule becomes part of its kernel. numba would still optimise it on its own and make machine code of
it, and do so again for each constant that it is called with.

This overrides private methods of numba. Where one has gone, numba compiles in its usual way.
On one core, it saves 5 s of the grid's first run of 15 s, and 5.5 s of the network's 14 s.
"""

import contextlib
import gc
from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import Any

import numba
from llvmlite import binding as llvm
from numba import types
from numba.core import codegen, compiler

from seird.errors import RunError
from seird.kernels import instructions, references  # noqa: F401 (they register with numba)
from seird.kernels.forms import ArrayForm, Form, TupleForm
from seird.kernels.linker import MachineCode

# Kernels allocate nothing, and so need not count references to arrays. The counts are atomic: they
# would cost more than a small rule does, and make threads that share an array wait for each other.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_OVERRIDDEN = (
    "_optimize_functions",
    "_optimize_final_module",
    "_finalize_final_module",
    "get_pointer_to_function",
    "codegen",
)
_WRAPPER = "_ZN7cpython"  # How the name of the function that Python calls begins.
# They serve closures, `literally`, `literal_unroll`, and arithmetic on whole arrays.
_IDLE_PASSES = ("inline_closure_likes", "find_literally", "literal_unroll", "nopython_rewrites")


class _KernelLibrary(codegen.JITCodeLibrary):
    """numba's library of LLVM code for one kernel, with our choice of optimisations."""

    def add_ir_module(self, module: Any) -> None:
        """Ask for full vectors: on Intel's processors, LLVM would use half of each register."""
        for function in module.functions:
            if not function.is_declaration:
                set.add(function.attributes, '"prefer-vector-width"="512"')
        super().add_ir_module(module)

    def _pass_builder(self, level: int, unrolling: bool) -> Any:
        """LLVM's builder of passes. Levels above those used here give no faster kernels."""
        options = llvm.create_pipeline_tuning_options(speed_level=level)
        options.loop_unrolling = unrolling
        options.loop_vectorization, options.slp_vectorization = True, False
        return llvm.create_pass_builder(self.codegen._tm, options)

    def _optimize_functions(self, module: Any) -> None:
        """A first round, in which loops lose the bookkeeping of `range`, and short ones unroll."""
        module.data_layout = self._final_module.data_layout
        for function in module.functions:
            if not function.is_declaration and not function.name.startswith(_WRAPPER):
                builder = self._pass_builder(1, unrolling=True)
                builder.getFunctionPassManager().run(function, builder)

    def _optimize_final_module(self) -> None:
        """Optimise without unrolling, which for loops of unknown length only doubles the code."""
        builder = self._pass_builder(2, unrolling=False)
        builder.getModulePassManager().run(self._final_module, builder)


class _RuleLibrary(_KernelLibrary):
    """The library for a rule, which stays LLVM code until a kernel inlines it."""

    def _optimize_final_module(self) -> None:
        """Do nothing: a rule is optimised as part of its kernel."""

    def _finalize_final_module(self) -> None:
        """Make no machine code: that too is left to the kernel."""
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """A dummy at the end, when numba writes an address into machine code that a rule lacks."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


@contextlib.contextmanager
def _no_collecting() -> Iterator[None]:
    """Pause the garbage collector, which would keep visiting numba's millions of objects."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


class KernelCompiler(compiler.Compiler):
    """numba's pipeline for a kernel, without the passes that no kernel needs."""

    library = _KernelLibrary

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [step for step in pipeline.passes if step[0].name() not in _IDLE_PASSES]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        if all(hasattr(codegen.JITCodeLibrary, name) for name in _OVERRIDDEN):
            state = self.state
            state.library = self.library(state.targetctx.codegen(), function.__qualname__)
            state.library.enable_object_caching()
        with _no_collecting():
            return super().compile_extra(function)


class RuleCompiler(KernelCompiler):
    """The same pipeline for a rule."""

    library = _RuleLibrary


def _ignore_constants(rule: Any) -> None:
    """Let one compilation serve all constants of a type. LLVM folds them in once it has inlined."""
    template_for = rule.get_call_template

    def get_call_template(arguments: Any, keywords: Any) -> Any:
        return template_for(tuple(map(types.unliteral, arguments)), keywords)

    rule.get_call_template = get_call_template


def rule_dispatcher(function: Callable[..., Any], inliner: str | None) -> Any:
    """numba's dispatcher for a rule, which the `inliner` puts into the kernels that call it."""
    if inliner == "numba":
        return numba.njit(inline="always", **_OPTIONS)(function)
    options = {"forceinline": inliner == "LLVM", "no_cpython_wrapper": True}
    dispatcher = numba.njit(pipeline_class=RuleCompiler, **options, **_OPTIONS)(function)
    _ignore_constants(dispatcher)
    return dispatcher


def _type_of(form: Form) -> Any:
    if isinstance(form, ArrayForm):
        return types.Array(numba.from_dtype(form.dtype), form.ndim, form.layout, form.readonly)
    if isinstance(form, TupleForm):
        return types.BaseTuple.from_types(list(map(_type_of, form.items)), form.cls)
    return numba.typeof(form())


def compile_kernel(function: Callable[..., Any], forms: tuple[Form, ...]) -> Any:
    """Compile a kernel for arguments of these forms, and return numba's `CompileResult`."""
    if numba.config.DISABLE_JIT:
        raise RunError("to run without compiling, set the variable NUMBA_DISABLE_JIT=1 beforehand")
    dispatcher = numba.njit(pipeline_class=KernelCompiler, **_OPTIONS)(function)
    dispatcher.compile(tuple(map(_type_of, forms)))
    (result,) = dispatcher.overloads.values()
    return result


def _imports_of(module: Any) -> tuple[str, ...]:
    """The names that a module of LLVM declares and does not define, without LLVM's intrinsics."""
    names = (v.name for v in (*module.functions, *module.global_variables) if v.is_declaration)
    return tuple(name for name in names if not name.startswith("llvm."))


def machine_code_of(result: Any) -> MachineCode | None:
    """The machine code of a compiled kernel, for the cache.

    None if it refers to objects of this process, or if numba no longer hands it out.
    """
    with contextlib.suppress(Exception):
        library, names = result.library, result.fndesc
        if not (result.environment.consts or library.has_dynamic_globals):
            symbols = names.llvm_cpython_wrapper_name, names.env_name
            imports = _imports_of(library._final_module)
            return MachineCode(library._get_compiled_object(), *symbols, imports)
    return None
