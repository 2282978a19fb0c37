"""Random numbers for kernels that make no arrays. The state is one integer in an array, which Python seeds."""

import numpy as np
from numba import uint64

from ...compiled import inlined
from ...work import Ints

_MULTIPLIER, _INCREMENT = 6364136223846793005, 1442695040888963407  # Knuth's, for a modulus of 2**64


@inlined
def below(state: Ints, count: int) -> int:
    """From 0 up to, but not including, `count`."""
    state[0] = np.int64(uint64(state[0]) * uint64(_MULTIPLIER) + uint64(_INCREMENT))
    return int(((state[0] >> 33) & 0x7FFFFFFF) * count >> 31)


@inlined
def tolerance(state: Ints, temperature: float) -> float:
    """How much worse a change may be and still pass Metropolis's test."""
    return float(-temperature * np.log((below(state, 1 << 30) + 1) / (1 << 30)))
