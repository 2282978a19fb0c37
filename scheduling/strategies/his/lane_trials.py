"""A situation on the scale of the lane kernel: in the fewest bits that hold it exactly."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....shop.features import Feature
from ....shop.hours import Span, gaps
from ....shop.ticks import NEVER, Time
from ...engine.problem import Problem
from ...lanes import LANES, Rows, rows
from ...work import Ints, tails_of
from .lane_arrays import CAME_FROM, WINDOW, Hours, LaneWork, Space, Tables
from .lane_kernel import run_trials

HANDLED = (
    Feature.MACHINE_TIMES
    | Feature.SPEEDS
    | Feature.CHANGEOVERS
    | Feature.OWN_CHANGEOVERS
    | Feature.CHANGEOVERS_AHEAD
    | Feature.TRANSFERS
    | Feature.CLOSED_TIME
    | Feature.OWN_HOURS
    | Feature.REFUSALS
    | Feature.EXPEDITED
    | Feature.TARDINESS
    | Feature.FLOW_TIME
)
"""What the lane kernel handles, as far as `_is_handled` allows."""

_MOST_CYCLES = 2000
"""The lanes list every open window, so hours that repeat more often than this are left to dispatch."""
_NARROW_FROM = 64
"""Fewer jobs than this are quick in 64 bits, which saves compiling a second kernel for 32."""


@dataclass(frozen=True)
class Scale:
    """The kernel's time `t` is `origin + (t >> shift) * step`."""

    origin: Time
    step: Time
    shift: int
    dtype: type[np.signedinteger[Any]]

    @property
    def done(self) -> int:
        return 1 << (np.iinfo(self.dtype).bits - 2)

    def of_spans(self, spans: Ints) -> Rows:
        return (spans // self.step << self.shift).astype(self.dtype, order="C")

    def of_instants(self, instants: Ints) -> Rows:
        is_finite = instants < NEVER
        return np.where(is_finite, self.of_spans((instants - self.origin) * is_finite), self.dtype(self.done))


@dataclass(frozen=True)
class LaneTrials:
    scaled: LaneWork
    tables: Tables | None
    hours: Hours | None
    scale: Scale
    exact_until: Time
    block: int = LANES

    def new_space(self) -> Space:
        (stages, jobs), dtype, machines = self.scaled.times.shape, self.scale.dtype, len(self.scaled.free)
        return Space(
            keys=rows(jobs + WINDOW, dtype),
            least_behind=rows(jobs + WINDOW, dtype),
            notes=np.zeros((CAME_FROM + 1, jobs + WINDOW), dtype),
            free=rows(machines, dtype),
            family=rows(machines, dtype),
            log=rows(3 * jobs, dtype),
            settled=np.zeros((stages, jobs), dtype),
            settled_machines=np.zeros((2, machines), dtype),
            settled_until=np.zeros(stages, dtype),
        )

    def run(self, space: Space, order: Ints, positions: tuple[int, int, int], makespans: Ints, ends: Ints) -> None:
        run_trials(self.scaled, self.tables, self.hours, space, order, positions, makespans, ends)

    def in_ticks(self, ends: Ints) -> Ints:
        return self.scale.origin + (ends >> self.scale.shift) * self.scale.step


def lane_trials(problem: Problem) -> LaneTrials | None:
    """None if the kernel does not handle the shop, or if its times need more than 62 bits beside a label."""
    if not _is_handled(problem):
        return None
    work, now = problem.work, problem.work.situation.now
    times, (windows, exact_until) = work.sure_times, _windows(problem)
    left, ended = np.where(times.any(axis=0), work.left, now), np.maximum(work.ended, now)
    edges = np.array([span for spans in windows for span in spans], np.int64).reshape(-1, 2).T
    instants = np.concatenate((left, ended, work.free, edges.ravel(), [now]))
    scale = _scale(problem, instants[instants < NEVER])
    if scale is None:
        return None
    free = scale.of_instants(work.free)
    if work.interchangeable:
        for stage in range(len(times)):
            free[work.machines_of(stage)].sort()
    scaled = LaneWork(
        times=scale.of_spans(times),
        tails=scale.of_spans(tails_of(times, work.transfers)),
        left=scale.of_instants(left),
        ended=scale.of_instants(ended),
        free=free,
        transfers=scale.of_spans(work.transfers),
        first_machine=np.array(work.first_machine, np.int64),
        labels=(1 << scale.shift) - 1,
        done=scale.done,
    )
    hours = Hours(scale.of_instants(edges.copy()), np.cumsum([0, *map(len, windows)], dtype=np.int64))
    tables = None if work.interchangeable else _tables(problem, scale)
    return LaneTrials(scaled, tables, hours if windows else None, scale, exact_until)


def _is_handled(problem: Problem) -> bool:
    """A stage's machines must close together, and each operation must fit a shift that keeps coming round."""
    work, shop = problem.work, problem.work.situation.shop
    if work.features not in HANDLED or (not work.interchangeable and len(problem.changeovers.hashed)):
        return False
    if any(machine.preparing for machine in work.situation.machines):
        return False
    for index, stage in enumerate(shop.stages):
        hours, *others = {shop.hours[machine] for machine in stage.machines}
        times, changeover = _longest_times(problem, index)
        if others or times.max(initial=0) + changeover > hours.longest_shift:
            return False
        if hours.cycle and problem.horizon - work.situation.now > _MOST_CYCLES * hours.cycle:
            return False
    return True


def _longest_times(problem: Problem, stage: int) -> tuple[Ints, Time]:
    """Each job's time on the machine of a stage that is slowest for it, and the longest changeover there."""
    work, machines = problem.work, problem.work.machines_of(stage)
    if work.interchangeable:
        return work.times[stage], 0
    routes, changeovers = problem.routes, problem.changeovers
    changeover = int(changeovers.dense[np.unique(changeovers.table[machines])].max())
    return routes.times[:, np.unique(routes.column[machines])].max(axis=1), changeover


def _windows(problem: Problem) -> tuple[list[list[Span]], Time]:
    """Each stage's open windows, and up to when they are true. All time after that counts as open."""
    situation, horizon = problem.work.situation, problem.horizon
    if Feature.CLOSED_TIME not in problem.work.features:
        return [], NEVER
    by_stage = [situation.shop.hours[stage.machines[0]] for stage in situation.shop.stages]
    windows, exact_until = {}, NEVER
    for hours in set(by_stage):
        closed = hours.closed_between(situation.now, horizon)
        if closed and closed[-1][1] == horizon:  # a span cut off at an odd tick would spoil the times' common divisor
            exact_until = min(exact_until, closed.pop()[0])
        if hours.cycle or hours.settled > horizon:
            exact_until = min(exact_until, horizon)
        windows[hours] = gaps(closed, situation.now, NEVER)
    return [windows[hours] for hours in by_stage], exact_until


def _scale(problem: Problem, instants: Ints) -> Scale | None:
    work, origin = problem.work, int(instants.min())
    spans = [work.sure_times] if work.interchangeable else [problem.routes.times, problem.changeovers.dense]
    step = (
        int(np.gcd.reduce([np.gcd.reduce(each.ravel()) for each in (instants - origin, work.transfers, *spans)])) or 1
    )
    shift = (2 * len(work.left)).bit_length()
    bits = ((int(instants.max()) - origin + _longest_run(problem)) // step + 1).bit_length() + shift
    if bits > 62:
        return None
    return Scale(origin, step, shift, np.int32 if bits <= 30 and len(work.left) >= _NARROW_FROM else np.int64)


def _tables(problem: Problem, scale: Scale) -> Tables:
    work, routes, changeovers = problem.work, problem.routes, problem.changeovers
    choosy = np.zeros(work.times.shape, np.bool_)
    for stage in work.uneven:
        choosy[stage] = ~routes.times[:, routes.column[work.machines_of(stage)]].all(axis=1)
    return Tables(
        routes.column,
        scale.of_spans(routes.times.T),
        choosy,
        changeovers.job_family.astype(scale.dtype),
        changeovers.machine_family,
        changeovers.table,
        scale.of_spans(changeovers.dense),
        (changeovers.dense[:, 1:, 1:] != changeovers.dense[:, -1:, -1:]).any(axis=(1, 2)),
    )


def _longest_run(problem: Problem) -> Time:
    """More than any trial takes once all is open: with all jobs at a stage, no machine idles that could do one."""
    work, total = problem.work, 0
    for stage in range(len(work.times)):
        times, changeover = _longest_times(problem, stage)
        sharing = 1 if stage in work.uneven else max(1, int(np.sum(work.free[work.machines_of(stage)] < NEVER)))
        load = int(times.sum()) + changeover * len(times)
        total += int(work.transfers[stage]) + load // sharing + int(times.max(initial=0)) + changeover
    return total
