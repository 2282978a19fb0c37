"""The one way in which a function becomes a kernel.

Numba's cache notices an edit to a kernel's own file only. So a kernel calls no kernel of another file, and reads no
constant of one.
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
    try:
        return cast(_Function, numba.njit(function, cache=True, nogil=True, error_model="numpy"))
    except RuntimeError:  # neither the install nor the user's cache folder can be written to
        return cast(_Function, numba.njit(function, nogil=True, error_model="numpy"))
