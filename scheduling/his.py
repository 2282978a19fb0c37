"""The paper's heuristic insertion strategy."""

import time

import numpy as np

from ..shop.situation import Options, Priorities, Situation
from ..shop.ticks import NEVER
from . import general_kernel
from .insertion import Progress, sequence_by_insertion
from .tables import hours_of, tables_of
from .work import Ints, tails_of, work_of


class _OutOfTime(Exception):
    pass


def his_sequence(
    situation: Situation, progress: Progress | None = None, deadline: float | None = None
) -> tuple[str, ...] | None:
    """The sequence, or None once `time.monotonic()` passes the deadline."""
    work = work_of(situation)
    pins = np.full_like(work.times, general_kernel.ANY)
    outset = general_kernel.Outset(work.times, work.left, work.ended, work.free, work.transfers, pins)
    arrays = outset, tables_of(work), hours_of(situation.shop), tails_of(work.sure_times, work.transfers)
    objective = situation.shop.objective
    weights = np.array([0 if s.cancelled else s.job.weight for s in situation.jobs], object)
    if objective == "tardiness":
        targets = np.array([NEVER if s.job.due is None else s.job.due for s in situation.jobs], np.int64)
    else:
        targets = np.array([max(s.arrived, s.job.release) for s in situation.jobs], np.int64)

    def judge(order: Ints, low: int) -> int:
        if deadline is not None and time.monotonic() > deadline:
            raise _OutOfTime
        if progress:
            progress(len(order) ** 3, len(situation.jobs) ** 3)
        ends = np.zeros((len(order) - low, len(order)), np.int64)
        general_kernel.run_trials(*arrays, order, low, NEVER - (objective == "makespan"), ends)
        if objective == "makespan":
            return low + int(ends.max(axis=1).argmin())
        costs = np.maximum(ends - targets[order], 0).astype(object) @ weights[order]
        return int(min(zip(costs, ends.max(axis=1), range(low, len(order)), strict=True))[2])

    try:
        return sequence_by_insertion(situation, judge, with_started=True)
    except _OutOfTime:
        return None


def prioritise(situation: Situation, options: Options, progress: Progress | None) -> tuple[Priorities, bool]:
    return Priorities(his_sequence(situation, progress) or ()), False
