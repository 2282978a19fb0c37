"""A situation on the scale of the lane kernel: in the fewest bits that hold it exactly."""

from dataclasses import dataclass

import numpy as np

from ....shop.ticks import NEVER, Time
from ...engine.problem import Problem
from ...lanes import LANES, rows
from ...tables import Tables, tables_of
from ...work import Ints, Work, tails_of
from .lane_kernel import NOTES, WINDOW, Course, Space, run_trials

_NARROW_FROM = 64
"""Fewer jobs than this are quick in 64 bits, which saves compiling a second kernel for 32."""


@dataclass(frozen=True)
class LaneTrials:
    """The kernel's time `t` is `origin + (t >> shift) * step`."""

    course: Course
    tables: Tables | None
    origin: Time
    step: Time
    shift: int
    block: int = LANES
    exact_until: Time = NEVER

    def new_space(self) -> Space:
        (stages, jobs), dtype = self.course.times.shape, self.course.times.dtype
        machines = len(self.course.free)
        return Space(
            keys=rows(jobs + WINDOW, dtype),
            floors=rows(jobs + WINDOW, dtype),
            notes=np.zeros((NOTES, jobs + WINDOW), dtype),
            free=rows(machines, dtype),
            family=rows(machines, dtype),
            log=rows(3 * jobs, dtype),
            settled=np.zeros((stages, jobs), dtype),
            settled_machines=np.zeros((2, machines), dtype),
            settled_until=np.zeros(stages, dtype),
        )

    def run(self, space: Space, order: Ints, positions: tuple[int, int, int], makespans: Ints, ends: Ints) -> None:
        run_trials(self.course, self.tables, space, order, positions, makespans, ends)

    def in_ticks(self, ends: Ints) -> Ints:
        return self.origin + (ends >> self.shift) * self.step


def lane_trials(problem: Problem) -> LaneTrials | None:
    """None if the shop has closed time, or if its times need more than 64 bits beside a label."""
    work = problem.work
    if not work.always_open:
        return None
    now, times, alive = work.situation.now, work.sure_times, work.free < NEVER
    tables = None if work.interchangeable else tables_of(work)
    left = np.where(times.any(axis=0), work.left, now)
    ended = np.maximum(work.ended, now)
    instants = np.concatenate((left, ended, work.free[alive], [now]))
    origin = int(instants.min())
    spans = [instants - origin, work.transfers, *((tables.times, tables.changeovers) if tables else (times,))]
    step = int(np.gcd.reduce(np.concatenate([each.ravel() for each in spans]))) or 1
    shift = (2 * len(left)).bit_length()
    horizon = int(instants.max()) - origin + _longest_run(work, tables)
    bits = (horizon // step + 1).bit_length() + shift
    if bits > 62:
        return None
    dtype, done = (np.int32, 1 << 30) if bits <= 30 and len(left) >= _NARROW_FROM else (np.int64, 1 << 62)

    def scaled(spans: Ints) -> Ints:
        return (spans // step << shift).astype(dtype)

    free = scaled((work.free - origin) * alive)
    free[~alive] = done
    choosy = np.zeros(times.shape, np.bool_)
    if tables:
        for stage in work.uneven:
            choosy[stage] = ~tables.times[tables.row[work.machines_of(stage)]].all(axis=0)
        tables = tables._replace(
            times=scaled(tables.times),
            changeovers=scaled(tables.changeovers),
            job_family=tables.job_family.astype(dtype),
        )
    else:
        for stage in range(len(times)):
            free[work.machines_of(stage)].sort()
    course = Course(
        times=scaled(times),
        tails=scaled(tails_of(times, work.transfers)),
        choosy=choosy,
        left=scaled(left - origin),
        ended=scaled(ended - origin),
        free=free,
        transfers=scaled(work.transfers),
        first_machine=np.array(work.first_machine, np.int64),
        labels=(1 << shift) - 1,
        done=done,
    )
    return LaneTrials(course, tables, origin, step, shift)


def _longest_run(work: Work, tables: Tables | None) -> Time:
    """More than any trial takes: once all jobs are at a stage, no machine idles while there is one that it can do."""
    total = 0
    for stage, times in enumerate(work.times):
        machines = work.machines_of(stage)
        changeover = int(tables.changeovers[stage].max()) if tables else 0
        sharing = max(1, int(np.count_nonzero(work.free[machines] < NEVER)))
        if tables and stage in work.uneven:
            times, sharing = tables.times[tables.row[machines]].max(axis=0), 1
        load = int(times.sum()) + changeover * len(times)
        total += int(work.transfers[stage]) + load // sharing + int(times.max(initial=0)) + changeover
    return total
