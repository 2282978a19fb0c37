"""What the lane kernel reads and writes. All times are on the kernel's scale: see `lane_kernel.py`."""

from typing import NamedTuple

from ...lanes import Rows
from ...work import Ints

WINDOW = 3
"""Rows are read this many at a time, so that most steps take the same branches."""

LOAD, JOB, CHOOSY, CAME_FROM = range(4)
"""The rows of `Space.notes`: the job's least time at this stage; the job itself; whether some machine here
cannot do it; and the last stage at which it was lined up in this block, or -1."""

FREE, FAMILY = range(2)
"""The rows of `Space.settled_machines`."""


class LaneWork(NamedTuple):
    """The arrays of `Work` with these names, and its tails. `labels` masks a key's label."""

    times: Rows
    tails: Rows
    left: Rows
    ended: Rows
    free: Rows
    transfers: Rows
    first_machine: Ints
    labels: int
    done: int


class Tables(NamedTuple):
    """For machines that differ. A job takes `times[row[machine], job]`, and 0 means that it cannot be done there.

    `choosy[stage, job]` says whether that is so at some machine. The rest is as in `Changeovers`, without its hashing.
    `has_pairs[table]` says whether a changeover's time depends on the two families.
    """

    row: Ints
    times: Rows
    choosy: Rows
    job_family: Rows
    machine_family: Ints
    table: Ints
    changeovers: Rows
    has_pairs: Rows


class Hours(NamedTuple):
    """For stages whose machines close together. `edges` has two rows: when each window opens, and when it closes.

    A stage's windows begin at `first[stage]`, and the last of them closes at `done`.
    """

    edges: Rows
    first: Ints


class Space(NamedTuple):
    """One thread's working memory.

    By row, with WINDOW rows to spare: `keys` hold when the job may start or, once it has, when it ends; `least_behind`
    at most the least key of the rows behind it; `notes` the numbers named above. By machine of the current stage:
    `free` and `family`. By step of the current stage: three rows of `log`, for the key, the end and the machine.
    `settled[stage, row]` is a settled operation's end, or 0; `settled_machines` has each machine's FREE and FAMILY
    after those operations; and no other one starts before `settled_until[stage]`.
    """

    keys: Rows
    least_behind: Rows
    notes: Rows
    free: Rows
    family: Rows
    log: Rows
    settled: Rows
    settled_machines: Rows
    settled_until: Rows
