"""What has been placed so far, as the arrays that the placement kernel works on."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ....shop.ticks import NEVER
from ...constraints.buffers import UNLIMITED
from ...work import Ints
from ..problem import Problem

Records: TypeAlias = NDArray[Any]
Booking: TypeAlias = Any
"""One row of `Timetable.bookings`."""

NONE = -1
"""In place of a machine or of a booking's row."""
PAST = -1
"""The start of whatever a machine did before this plan."""

_FIELDS = {
    # What the operation is.
    "job": NONE,
    "stage": 0,
    "next_stage": 0,  # the job's next stage, or the number of stages
    "previous": NONE,  # the booking of the job's operation before this one
    "urgency": 0,  # of two jobs that end together, the more urgent gets a buffer's place
    # What has been chosen for it.
    "named": NONE,  # the only machine that it may take
    "earliest": 0,  # its earliest start
    "prepared_on": NONE,  # a machine that has begun to change over for it
    "prepared": NEVER,  # and when
    "follows": NONE,  # if it is on a machine's list, the booking before it there
    "listed_changeover": NONE,  # if it is on a list, its changeover, which the list decides
    "expected_end": 0,  # if it is on a list, what those behind it go by until it is placed
    # Where it is placed.
    "machine": NONE,
    "start": PAST,
    "arrives": PAST,  # when the job is on the machine
    "changed": PAST,  # when the changeover is over
    "end": 0,
    "taken": NEVER,  # when the job is on its next machine
    "changeover": 0,
    "family": 0,  # the machine's family afterwards
    "joined": 0,  # whether it joined a batch that was there already
    "before": NONE,  # its neighbours on the machine
    "after": NONE,
    # What the job's next operation has asked of it.
    "least_end": 0,
    "held_until": 0,
}
_BOOKING = np.dtype([(name, np.int64) for name in _FIELDS], align=True)


class Timetable(NamedTuple):
    """One thread's placed operations.

    `bookings` has a row for each operation, at `job * stages + stage`; then one for each machine, which heads its
    list; then one for each job, for the operation that it is running or has ended. The jobs of a batch are neighbours
    with one start. `last[machine]` ends the machine's list, and `last_listed[machine]` is the last operation that the
    machine must do before any other.

    `next_stage[job]` is the job's first stage that is not placed. `stack[1 : 1 + stack[0]]` are the placed rows in the
    order of placing. `queues` and `profiles` are described in their own files. Only the last `reach` operations of a
    machine are searched for a gap, so that placing a job takes no longer in a long plan. `lists` is scratch space.
    """

    bookings: Records
    last: Ints
    last_listed: Ints
    next_stage: Ints
    stack: Ints
    queues: Ints
    profiles: Ints
    first_step: Ints
    lists: Ints
    now: int
    reach: int

    def copy(self) -> "Timetable":
        return Timetable(*(part.copy() if isinstance(part, np.ndarray) else part for part in self))  # type: ignore[arg-type]

    def operations(self, field: str) -> Ints:
        """A view of one field of the unstarted operations, by stage and job."""
        jobs, stages = len(self.next_stage), len(self.queues) - 1
        values: Ints = self.bookings[field][: jobs * stages].reshape(jobs, stages).T
        return values


def empty_timetable(problem: Problem, reach: int) -> Timetable:
    """Nothing is placed, but the jobs under way hold their machines, buffer places and resources."""
    routes, situation = problem.routes, problem.work.situation
    stages, jobs = problem.work.times.shape
    machines = len(routes.free)
    bookings = np.full(jobs * stages + machines + jobs, np.array(tuple(_FIELDS.values()), _BOOKING))
    operations, heads, under_way = np.split(bookings, [jobs * stages, jobs * stages + machines])
    urgency = np.array([state.expedited for state in situation.jobs], np.int64)

    operations["job"], operations["stage"] = np.divmod(np.arange(jobs * stages), stages)
    operations["next_stage"], operations["urgency"] = routes.next_stage[:, 1:].ravel(), urgency.repeat(stages)
    first_rows = np.where(problem.waits.since < NEVER, jobs * stages + machines + np.arange(jobs), NONE)
    rows = np.where(problem.work.times.T > 0, np.arange(jobs * stages).reshape(jobs, stages), NONE)
    earlier = np.maximum.accumulate(np.column_stack((np.full(jobs, NONE), rows[:, :-1])), axis=1)
    operations["previous"] = np.where(earlier == NONE, first_rows[:, None], earlier).ravel()

    heads["machine"], heads["end"], heads["next_stage"] = np.arange(machines), routes.free, stages
    heads["family"] = problem.changeovers.machine_family

    buffers = problem.buffers
    is_waiting = (buffers.on_machine != NONE) | (buffers.has_place > 0)
    under_way["job"], under_way["machine"], under_way["end"] = np.arange(jobs), buffers.on_machine, problem.waits.since
    under_way["next_stage"] = np.where(is_waiting, routes.next_stage[:, 0], stages)
    under_way["urgency"] = np.where(buffers.has_place, NEVER, urgency)

    last = jobs * stages + np.arange(machines, dtype=np.int64)
    for job in np.flatnonzero(buffers.on_machine != NONE).tolist():
        row, machine = jobs * stages + machines + job, buffers.on_machine[job]
        bookings["after"][last[machine]], bookings["before"][row] = row, last[machine]
        bookings["family"][row] = heads["family"][machine]
        last[machine] = row
    return Timetable(
        bookings,
        last,
        np.full(machines, NONE, np.int64),
        routes.next_stage[:, 0].copy(),
        np.zeros(jobs * stages + 1, np.int64),
        _first_queues(problem, under_way, jobs * stages + machines),
        *_first_profiles(problem),
        np.zeros(3, np.int64),
        situation.now,
        reach,
    )


def _first_queues(problem: Problem, under_way: Records, first_row: int) -> Ints:
    limited = np.flatnonzero(problem.buffers.places < UNLIMITED)
    queues = np.zeros((len(problem.buffers.places) + 1, 1 + len(under_way) * bool(len(limited)), 2), np.int64)
    queues[:, 0, 1] = NONE
    for stage in limited:
        waiting = np.flatnonzero(under_way["next_stage"] == stage)
        waiting = waiting[np.argsort(under_way["end"][waiting], kind="stable")]
        queues[stage, 0, 0] = len(waiting)
        queues[stage, 1 : 1 + len(waiting), 0], queues[stage, 1 : 1 + len(waiting), 1] = first_row + waiting, NEVER
    return queues


def _first_profiles(problem: Problem) -> tuple[Ints, Ints]:
    """Each resource gets room for two steps for every time that an operation might need it."""
    resources, work = problem.resources, problem.work
    uses = np.zeros(len(resources.first_need) - 1, np.int64)
    np.add.at(uses, resources.of_stage, len(work.left))
    np.add.at(uses, resources.of_job.ravel(), 1)
    for stage in range(len(work.times)):
        uses[np.unique(resources.of_changeover[work.machines_of(stage)])] += len(work.left)
    room = np.full(len(resources.count), 4, np.int64)
    np.add.at(room, resources.needs, 2 * uses.repeat(np.diff(resources.first_need)))
    np.add.at(room, resources.held[:, 0], 1)
    first_step = np.concatenate(([0], room.cumsum())).astype(np.int64)
    profiles = np.zeros((first_step[-1], 2), np.int64)
    for resource, first in enumerate(first_step[:-1].tolist()):
        ends = resources.held[resources.held[:, 0] == resource, 1].tolist()
        steps = [(at, sum(end > at for end in ends)) for at in sorted({PAST, *ends, NEVER})]
        profiles[first : first + 1 + len(steps)] = [(len(steps), 0), *steps]
    return profiles, first_step
