"""A shop as the small arrays that the kernels in sequence/, line/ and assignment/ share. `scaling.py` makes them."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Small: TypeAlias = NDArray[np.int32]
Floats: TypeAlias = NDArray[np.float64]

LATEST = 2**30
PRICE_OF_ALL = 256
"""What the prices of all machines add up to."""


class SequenceShop(NamedTuple):
    """What every shop has. A job is charged its `weight` for each unit of time that it ends after its `target`.

    `times[job, stage]` is the least time. `left` is when a job left the stage before its first. A machine's `price` is
    its share in holding up the rest of the sequence. A line that `is_blocking` has no buffers.
    """

    times: Small
    left: Small
    target: Small
    weight: Small
    free: Small
    price: Small
    is_blocking: bool


class Routes(NamedTuple):
    """What a shop has beyond one machine a stage that every job visits.

    A job's choices at a stage are the rows `first_option[job * stages + stage]` up to the next of `options`: a machine
    and the time there. From the family `old` to `new`, a changeover takes `changeovers[first_row[machine] + new, old]`,
    where `unpaired` stands for all higher families too; `first_row` is negative where there are none. `closed` has
    spans, of which each machine's begin at `first_span[machine]` and end with one at LATEST; the third column is the
    closed time before the span. `is_limited[stage]` says that it has no buffer.
    """

    first_option: Small
    options: Small
    first_machine: Small
    transfers: Small
    resumable: Small
    is_limited: Small
    job_family: Small
    machine_family: Small
    first_row: Small
    changeovers: Small
    unpaired: int
    is_ahead: Small
    first_span: Small
    closed: Small
