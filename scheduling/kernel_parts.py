"""Compiles a part of a kernel only as far as the kernel needs it.

Numba optimises every function together with all that it calls, and makes machine code of it. For a part that Python
never calls, that work is thrown away, and is done again at each level of calls. It was over half of the compile time.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


class _PartLibrary(JITCodeLibrary):  # type: ignore[misc]
    """LLVM code that is linked into kernels, and never loaded on its own."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.name.startswith("_ZN") and function.blocks and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _PartCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class Part(CPUDispatcher):  # type: ignore[misc]
    """It counts no references, so it can make no array."""

    def __init__(self, function: Callable[..., object], *, is_inlined: bool) -> None:
        options = {"nopython": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
        super().__init__(function, {}, {**options, "error_model": "numpy", "forceinline": is_inlined}, _PartCompiler)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba would compile the part again for each constant that it is called with."""
        return super().get_call_template([types.unliteral(each) for each in args], kws)
