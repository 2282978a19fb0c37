"""How a function becomes a kernel.

Numba's cache notices an edit to a kernel's own file only. After editing a part that another file inlines, delete
`__pycache__`.
"""

from collections.abc import Callable
from typing import TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]

_Function = TypeVar("_Function", bound=Callable[..., object])


def compiled(function: _Function) -> _Function:
    """Compile on the first call, and keep the result on disk. The kernel runs without the interpreter's lock."""
    return _cached(function)


def compiled_in_place(function: _Function) -> _Function:
    """The same for a kernel that makes no array. It then counts no references, which can cost more than its work."""
    return _cached(function, _nrt=False)


def inlined(function: _Function) -> _Function:
    """A part of a kernel that is compiled in place. Python cannot call it."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(_Function, numba.njit(function, error_model="numpy", **options))


def _cached(function: _Function, **options: bool) -> _Function:
    compile_with = numba.njit(cache=True, nogil=True, error_model="numpy", **options)
    try:
        return cast(_Function, compile_with(function))
    except RuntimeError:  # neither the install nor the user's cache folder can be written to
        return cast(_Function, numba.njit(function, nogil=True, error_model="numpy", **options))
