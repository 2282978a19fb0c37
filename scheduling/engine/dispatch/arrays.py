"""What the dispatch kernel reads and writes."""

from typing import NamedTuple

from ...constraints.batches import Batches
from ...constraints.buffers import Buffers, Occupancy
from ...constraints.calendars import Calendars
from ...constraints.changeovers import Changeovers
from ...constraints.pins import Pins
from ...constraints.resources import Resources, Usage
from ...work import Ints
from ..problem import Routes

LEVELS = 32
"""Into how many classes of length the jobs are sorted, to find quickly the ones that fit before a machine closes."""

MACHINE, START, END, CHANGEOVER, TIME = range(5)
"""The columns of `Dispatch.operations`. TIME is the job's own, or the longest in its batch."""

OPENING, CHECKPOINT, CURRENT = range(3)
"""The rows of `Dispatch.memory`."""

NO_START = -1


class Ranking(NamedTuple):
    """Who goes first. The job in row `r` of a stage's order has rank `2r + 1`.

    That leaves the even ranks for the job that is tried at each position. `rank[job, stage]` is -1 for a job that
    takes no part, and `job_at[stage, rank]` is the reverse. `fitting[column * LEVELS + level]` is a bit set of ranks:
    the jobs that a column's machines can do, in a time that is at most `level` after a shift by `level_shift[stage]`.
    The highest level has all that they can do. `by_ready` lists all jobs by when they may start their next operation.
    """

    rank: Ints
    job_at: Ints
    fitting: Ints
    level_shift: Ints
    by_ready: Ints


class Queues(NamedTuple):
    """By stage: the jobs that are on their way, and those that are there.

    `arrivals[stage]` holds (time, job) in time order from `head` up to `tail`, and a time of NEVER at `tail`.
    `waiting` is the bit set of the ranks that may ask for a machine, `listed` its size, and `summary` the bit set
    of its words that are not 0.
    """

    arrivals: Ints
    head: Ints
    tail: Ints
    waiting: Ints
    summary: Ints
    listed: Ints


class Machines(NamedTuple):
    """By machine. `free` is its release time. It starts none of the jobs that wait already before `wake`.

    `opens` and `closes` are its present or next window, unless `closes` has passed.
    """

    free: Ints
    wake: Ints
    family: Ints
    opens: Ints
    closes: Ints


class Dispatch(NamedTuple):
    """One thread's view of a shop.

    All that changes with time lies in `memory[CURRENT]`, so that one copy saves it: `queues`, `machines`, `ended` by
    job, `clock[0]`, `bound[0]` below which the makespan cannot be, and the state in `Plant`. `idle` has a row
    (machine, row of `fitting`) for each machine that is on offer. `tails[job, stage]` is the least time from the end
    of that operation to the job's end. `operations[job, stage]` is filled if it has rows. `pace` is about the time in
    which the busiest stage starts a few operations. `leap` is how far one stage may run ahead of the next.
    """

    routes: Routes
    calendars: Calendars
    changeovers: Changeovers
    ranking: Ranking
    queues: Queues
    machines: Machines
    ended: Ints
    clock: Ints
    bound: Ints
    memory: Ints
    idle: Ints
    tails: Ints
    operations: Ints
    pace: int
    leap: int


class Directions(NamedTuple):
    """What a plan says beyond ranks.

    `named` lists each machine's operations, except pinned ones. By job and stage, `starts` is the earliest start or
    NO_START, and `prepares_on` the machine that may change over before the job is there, or -1. `expedited` is by job.
    """

    named: Pins
    starts: Ints
    prepares_on: Ints
    expedited: Ints


class Boarding(NamedTuple):
    """By machine: the changeover whose end changes something. `at` is that end, or NEVER.

    The jobs that are on the machine only from then are `first_job`, its `next_job`, and so on up to NO_JOB. If the
    machine prepares for a job that was not there at the start, `prepared[machine]` is the operation, with the job in
    the MACHINE column; otherwise that column is NO_JOB.
    """

    at: Ints
    first_job: Ints
    next_job: Ints
    prepared: Ints


class Plant(NamedTuple):
    """The rules that tie stages together, or keep a job from taking just any machine, and their state.

    A job waits for the stage `waits_for[job]` from `ready[job]` on. `latest[0]` is the last time at which anything is
    known to be due, and `undirected[0]` says that the plan's directions were dropped. `batch` and `needs` have room for
    the jobs of one batch, and for their lists of needs.
    """

    buffers: Buffers
    batches: Batches
    resources: Resources
    pins: Pins
    directions: Directions
    occupancy: Occupancy
    usage: Usage
    boarding: Boarding
    pin_turns: Ints
    named_turns: Ints
    waits_for: Ints
    ready: Ints
    latest: Ints
    undirected: Ints
    batch: Ints
    needs: Ints
