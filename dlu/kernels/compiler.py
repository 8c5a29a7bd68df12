"""Numba's compiler, less the work that our kernels do not need. It takes half the time, and unrolls no loop.

Numba optimizes every function, gives it machine code and an entry from Python, and then optimizes it again within
each caller. Here a function that a kernel calls, a *callee*, stops at LLVM's intermediate code. Only the kernel that
Python calls is optimized, once, with all its callees linked in.

That needs private parts of Numba, so `jit` imports this module only under the version that it was written for.
"""

import gc
from functools import cached_property
from typing import Any

import llvmlite.binding as llvm
from numba import config, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags
from numba.core.registry import CPUDispatcher

# Passes for what no kernel has: `with`, `raise`, closures, comprehensions, and loops over mixed tuples.
_IDLE_PASSES = {
    "with_lifting",
    "inline_closure_likes",
    "rewrite_semantic_constants",
    "Rewrite dynamic raises",
    "make_function_op_code_to_jit_function",
    "find_literally",
    "literal_unroll",
    "LiteralPropagation",
    "inline_overloads",
    "nopython_rewrites",
    "dump_parfor_diagnostics",
}
_ENTRY_FROM_PYTHON = "_ZN7cpython"  # how the name of the function that unpacks a kernel's arguments begins
_STACK_SLOTS = 2**16


class _KernelLibrary(JITCodeLibrary):
    """The code of a function that Python calls."""

    def _optimize_functions(self, module: Any) -> None:
        """Shrink new code quickly. The full optimization follows, when the callees are linked in."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if function.name.startswith(_ENTRY_FROM_PYTHON):  # It is long, and only calls Python's own functions.
                function.add_function_attribute("noinline")
                function.add_function_attribute("optnone")
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())

    def _optimize_final_module(self) -> None:
        """As Numba does, but without unrolling loops.

        Most of ours run over the few arcs of a node. Unrolled, such a loop has two ends that cannot be foreseen.
        """
        inlining, builder = self._codegen._module_pass_manager(loop_vectorize=False, opt=0, cost="cheap")
        inlining.run(self._final_module, builder)
        tuning = llvm.create_pipeline_tuning_options(speed_level=min(config.OPT, 3))
        tuning.loop_vectorization = bool(config.LOOP_VECTORIZE)
        tuning.slp_vectorization = bool(config.SLP_VECTORIZE)
        tuning.loop_unrolling = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)


class _NoMachineCode:
    """Stands in for the code generator, which would write into a callee's machine code."""

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _CalleeLibrary(_KernelLibrary):
    """The code of a function that is only linked into others."""

    codegen = _NoMachineCode()

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _QuickFlags(Flags):
    """Numba looks up the type of every call under the flags, and its own hash of them is slow."""

    def __hash__(self) -> int:
        return 0

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Flags) and self._values == other._values)


class LeanCompiler(Compiler):
    """Compiles one function: as a callee if it has no entry from Python."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.flags = _QuickFlags(self.state.flags)

    def define_pipelines(self) -> list[Any]:
        state = self.state
        library = _CalleeLibrary if state.flags.no_cpython_wrapper else _KernelLibrary
        state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        [pipeline] = super().define_pipelines()
        pipeline.passes = [(step, about) for step, about in pipeline.passes if step.name() not in _IDLE_PASSES]
        pipeline.finalize()
        return [pipeline]


class LeanDispatcher(CPUDispatcher):
    """A function that Python calls. Where another kernel calls it, it is compiled apart, as a callee."""

    @cached_property
    def _as_callee(self) -> CPUDispatcher:
        options = self.targetoptions | {"no_cpython_wrapper": True}
        return CPUDispatcher(self.py_func, targetoptions=options, pipeline_class=LeanCompiler)

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self._as_callee)

    def compile(self, signature: Any) -> Any:
        """Compiling makes millions of objects, which the garbage collector would search again and again."""
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            return super().compile(signature)
        finally:
            if was_enabled:
                gc.enable()


# CPython maps a new chunk of its stack whenever calls pass the end of the last, and unmaps it when they return. The
# compiler's deep recursion does that 400,000 times. A huge frame gets a huge chunk, with room for all that it calls.
LeanDispatcher.compile.__code__ = LeanDispatcher.compile.__code__.replace(co_stacksize=_STACK_SLOTS)
