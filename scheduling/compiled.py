"""The decorators that make a function a Numba kernel, or a part of one."""

from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

from .kernel_cache import KernelCache
from .kernel_parts import Part

_Function = TypeVar("_Function", bound=Callable[..., object])


def compiled(function: _Function) -> _Function:
    """Compile on the first call, and keep the result on disk. The kernel runs without the interpreter's lock."""
    return _cached(function)


def compiled_in_place(function: _Function) -> _Function:
    """The same for a kernel that makes no array. It then counts no references, which can cost more than its work."""
    return _cached(function, _nrt=False)


def inlined(function: _Function) -> _Function:
    """A part of a kernel that is compiled in place. Python cannot call it."""
    return cast(_Function, Part(function, is_inlined=True))


def outlined(function: _Function) -> _Function:
    """A part of a kernel that is compiled once, and called. That saves compile time if it is large and used twice."""
    return cast(_Function, Part(function, is_inlined=False))


def _expect_short_loops(_: Any) -> Any:
    def emit(_: Any, builder: Any, *__: Any) -> None:
        builder.function.attributes.add("optsize")
        builder.function.attributes.add("noinline")

    return numba.types.void(), emit


expect_short_loops: Callable[[], None] = intrinsic(_expect_short_loops)
"""Called in a kernel, it keeps the compiler from unrolling and vectorising, which slows loops of a few turns."""


def _cached(function: _Function, **options: bool) -> _Function:
    kernel = numba.njit(function, nogil=True, error_model="numpy", **options)
    kernel._cache = KernelCache(cast(FunctionType, function))
    return cast(_Function, kernel)
