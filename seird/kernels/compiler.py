"""Spares numba the work that no kernel needs, which is a third of a first run.

A rule is always inlined. numba would still optimise it on its own and make machine code of it, and
do so again for each constant that it is called with.

This overrides private methods of numba. Where one has gone, numba compiles in its usual way.
"""

import contextlib
import gc
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

from llvmlite import binding as llvm
from llvmlite import ir
from numba import types
from numba.core import codegen, compiler

_OVERRIDDEN = (
    "_optimize_functions",
    "_optimize_final_module",
    "_finalize_final_module",
    "get_pointer_to_function",
    "codegen",
    "serialize_using_object_code",
    "_get_compiled_object",
)
_WRAPPER = "_ZN7cpython"  # How the name of the function that Python calls begins.
# They serve closures, `literally`, `literal_unroll`, and arithmetic on whole arrays.
_IDLE_PASSES = ("inline_closure_likes", "find_literally", "literal_unroll", "nopython_rewrites")


class _KernelLibrary(codegen.JITCodeLibrary):
    def add_ir_module(self, module: Any) -> None:
        """On Intel's processors, LLVM would use only half of each vector register."""
        for function in module.functions:
            if not function.is_declaration:
                set.add(function.attributes, '"prefer-vector-width"="512"')
        super().add_ir_module(module)

    def _pass_builder(self, level: int, unrolling: bool) -> Any:
        """Higher levels than those used here give no faster kernels."""
        options = llvm.create_pipeline_tuning_options(speed_level=level)
        options.loop_unrolling = unrolling
        options.loop_vectorization, options.slp_vectorization = True, False
        return llvm.create_pass_builder(self.codegen._tm, options)

    def _optimize_functions(self, module: Any) -> None:
        """In this first round, loops lose the bookkeeping of `range`, and short ones unroll."""
        module.data_layout = self._final_module.data_layout
        for function in module.functions:
            if not function.is_declaration and not function.name.startswith(_WRAPPER):
                builder = self._pass_builder(1, unrolling=True)
                builder.getFunctionPassManager().run(function, builder)

    def _optimize_final_module(self) -> None:
        """Unrolling loops of unknown length would double the code, and gain nothing."""
        builder = self._pass_builder(2, unrolling=False)
        builder.getModulePassManager().run(self._final_module, builder)

    def serialize_using_object_code(self) -> Any:
        """numba would add the IR, for other kernels to inline, and parse it at each start.

        No kernel calls another, so it gets just the name that it looks up.
        """
        self._ensure_finalized()
        names = ir.Module()
        for symbol in self._final_module.functions:
            if not symbol.is_declaration and symbol.name.startswith(_WRAPPER):
                ir.GlobalVariable(names, ir.IntType(8), symbol.name).initializer = ir.IntType(8)(0)
        bitcode = llvm.parse_assembly(str(names)).as_bitcode()
        return self.name, "object", (self._get_compiled_object(), bitcode)


class _RuleLibrary(_KernelLibrary):
    def _optimize_final_module(self) -> None:
        """That is left to the kernel."""

    def _finalize_final_module(self) -> None:
        """And so is making machine code."""
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """Last of all, numba would write an address into the machine code, and there is none."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


@contextlib.contextmanager
def _no_collecting() -> Iterator[None]:
    """Compiling makes millions of small objects, and each sweep would visit them all."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


class KernelCompiler(compiler.Compiler):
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
    library = _RuleLibrary


def ignore_constants(rule: Any) -> None:
    """Let one compilation serve all constants of a type. LLVM folds them in once it has inlined."""
    template_for = rule.get_call_template

    def get_call_template(arguments: Any, keywords: Any) -> Any:
        return template_for(tuple(map(types.unliteral, arguments)), keywords)

    rule.get_call_template = get_call_template
