"""Sets a problem up for the dispatch kernel."""

from functools import cached_property
from math import prod
from typing import NamedTuple

import numpy as np

from ....shop.dispatch import changeover_end
from ....shop.features import Feature
from ....shop.situation import Priorities
from ....shop.ticks import NEVER
from ...constraints.buffers import occupancy_of
from ...constraints.pins import NO_JOB
from ...constraints.resources import usage_of
from ...ranking import gives_directions
from ...work import Ints, Zeros, tails_of
from ..problem import Problem
from .arrays import CURRENT, LEVELS, OPENING, TIME, Boarding, Directions, Dispatch, Machines, Plant, Queues, Ranking
from .directions import directions_of
from .kernel import run_trials

STAGE_BY_STAGE = (
    Feature.MACHINE_TIMES
    | Feature.SPEEDS
    | Feature.CHANGEOVERS
    | Feature.OWN_CHANGEOVERS
    | Feature.CHANGEOVERS_AHEAD
    | Feature.TRANSFERS
    | Feature.CLOSED_TIME
    | Feature.OWN_HOURS
    | Feature.PAUSES
    | Feature.MAX_WAITS
    | Feature.REFUSALS
    | Feature.EXPEDITED
    | Feature.TARDINESS
    | Feature.FLOW_TIME
)
"""What the kernel handles without `Plant`. Changeovers ahead and longest waits act only through a plan's directions."""

_OPERATIONS_A_PACE = 4
_PACES_A_LEAP = 16
_FEW_SKIPS = 20


class Workspace(NamedTuple):
    """One thread's arrays."""

    shop: Dispatch
    plant: Plant | None


class Dispatcher:
    """Plays a problem's jobs in given orders. Of the priorities, it reads the named machines and the starts."""

    block = 1

    def __init__(self, problem: Problem, priorities: Priorities | None = None) -> None:
        self.problem, self._priorities = problem, priorities or Priorities()
        self.exact_until = problem.calendars.exact_until

    def run(self, space: Workspace, order: Ints, positions: tuple[int, int, int], makespans: Ints, ends: Ints) -> None:
        """See `run_trials`."""
        run_trials(*space, order[None, :], positions, makespans, ends)

    def in_ticks(self, ends: Ints) -> Ints:
        return ends

    def play(self, orders: Ints) -> Workspace:
        """Play all jobs, in an order for each stage. An operation that never starts has an END of NEVER."""
        stages, jobs = orders.shape
        shop, plant = self.new_space()
        shop = shop._replace(operations=np.full((jobs, stages, TIME + 1), NEVER, np.int64))
        run_trials(shop, plant, orders, (jobs - 1, jobs, 1), np.zeros(1, np.int64), np.zeros((0, 0), np.int64))
        return Workspace(shop, plant)

    def new_space(self) -> Workspace:
        """The state is built twice: to learn its size, and then inside one block of memory."""
        sizes: list[int] = []

        def measuring(*shape: int) -> Ints:
            sizes.append(prod(shape))
            return np.zeros(shape, np.int64)

        self._opening(np.zeros((0, 0), np.int64), measuring)
        memory = np.zeros((CURRENT + 1, sum(sizes)), np.int64)
        parts = iter(np.split(memory[CURRENT], np.cumsum(sizes)))
        space = self._opening(memory, lambda *shape: next(parts).reshape(shape))
        memory[OPENING] = memory[CURRENT]
        return space

    @cached_property
    def _is_plant(self) -> bool:
        work = self.problem.work
        is_preparing = any(machine.preparing for machine in work.situation.machines)
        return gives_directions(self._priorities) or is_preparing or work.features not in STAGE_BY_STAGE

    def _opening(self, memory: Ints, zeros: Zeros) -> Workspace:
        problem, work = self.problem, self.problem.work
        (stages, jobs), machine_count = work.times.shape, len(work.free)
        words = 2 * jobs // 64 + 1
        queues = Queues(
            zeros(stages, jobs + 1, 2),
            zeros(stages),
            zeros(stages),
            zeros(stages, words),
            zeros(stages, words // 64 + 1),
            zeros(stages),
        )
        queues.arrivals[:, 0, 0] = NEVER
        machines = Machines(*(zeros(machine_count) for _ in Machines._fields))
        machines.free[:] = machines.wake[:] = work.free
        machines.family[:] = problem.changeovers.machine_family
        ended, clock = zeros(jobs), zeros(1)
        ended[:], clock[:] = work.ended, work.situation.now
        ranking = Ranking(
            np.zeros((jobs, stages), np.int64),
            np.zeros((stages, 64 * words), np.int64),
            np.zeros((problem.routes.times.shape[1] * LEVELS, words), np.int64),
            self._level_shift,
            self._by_ready,
        )
        shop = Dispatch(
            problem.routes,
            problem.calendars,
            problem.changeovers,
            ranking,
            queues,
            machines,
            ended,
            clock,
            zeros(1),
            memory,
            np.zeros((machine_count + 1, 2), np.int64),
            self._tails,
            np.zeros((0, 0, 0), np.int64),
            self._pace,
            self._leap,
        )
        return Workspace(shop, self._plant(machines, zeros) if self._is_plant else None)

    def _plant(self, machines: Machines, zeros: Zeros) -> Plant:
        problem, work = self.problem, self.problem.work
        jobs, machine_count = len(work.left), len(work.free)
        plant = Plant(
            problem.buffers,
            problem.batches,
            problem.resources,
            problem.pins,
            self._directions,
            occupancy_of(problem.buffers, work, zeros),
            usage_of(problem.resources, work, zeros),
            self._boarding(machines, zeros),
            pin_turns=zeros(machine_count),
            named_turns=zeros(machine_count),
            waits_for=zeros(jobs),
            ready=zeros(jobs),
            latest=zeros(1),
            undirected=zeros(1),
            batch=np.zeros(jobs + 1, np.int64),
            needs=np.zeros(jobs + 3, np.int64),
        )
        plant.pin_turns[:], plant.named_turns[:] = problem.pins.first[:-1], plant.directions.named.first[:-1]
        plant.waits_for[:] = -1
        due = np.concatenate((work.free, plant.boarding.at, plant.directions.starts.ravel(), [work.situation.now]))
        plant.latest[0] = due[due < NEVER].max()
        return plant

    def _boarding(self, machines: Machines, zeros: Zeros) -> Boarding:
        """The changeovers under way. A machine that prepares counts as busy until its operation's end."""
        work, count = self.problem.work, len(machines.free)
        boarding = Boarding(zeros(count), zeros(count), zeros(len(work.left)), zeros(count, TIME + 1))
        boarding.at[:], boarding.first_job[:], boarding.prepared[:] = NEVER, NO_JOB, NO_JOB
        for number, machine in enumerate(work.situation.machines):
            operation = machine.operation or machine.preparing
            if operation is None:
                continue
            boarding.at[number] = max(changeover_end(operation), work.situation.now)
            for job in (work.job_numbers[each.job] for each in machine.operations if each.job in work.job_numbers):
                boarding.next_job[job], boarding.first_job[number] = boarding.first_job[number], job
            if not machine.operation and operation.job in work.job_numbers:
                job, time = (
                    work.job_numbers[operation.job],
                    operation.worked_until(operation.end) - operation.changeover,
                )
                boarding.prepared[number] = job, operation.start, operation.end, operation.changeover, time
                machines.free[number] = machines.wake[number] = operation.end
                machines.family[number] = self.problem.changeovers.job_family[job]
        return boarding

    @cached_property
    def _directions(self) -> Directions:
        return directions_of(self.problem, self._priorities)

    @cached_property
    def _by_ready(self) -> Ints:
        routes = self.problem.routes
        return np.argsort(routes.left + np.append(routes.transfers, 0)[routes.next_stage[:, 0]])

    @cached_property
    def _tails(self) -> Ints:
        """Only work that cannot be blocked counts. In a plant, any may be."""
        work = self.problem.work
        times = np.zeros_like(work.times) if self._is_plant else work.sure_times
        return tails_of(times, work.transfers).T.copy()

    @cached_property
    def _mean_times(self) -> Ints:
        times = self.problem.work.times
        means: Ints = times.sum(axis=1) // np.maximum(np.count_nonzero(times, axis=1), 1)
        return means

    @cached_property
    def _level_shift(self) -> Ints:
        """The levels span twice the stage's mean time, or more."""
        return np.array([(2 * mean // LEVELS).bit_length() for mean in self._mean_times.tolist()], np.int64)

    @cached_property
    def _pace(self) -> int:
        between_starts = self._mean_times // np.diff(self.problem.work.first_machine)
        return min(_OPERATIONS_A_PACE * int(between_starts.max()) + 1, NEVER >> 16)

    @cached_property
    def _leap(self) -> int:
        """A trial is given up soonest if each stage runs to its end. But jobs that skip one then queue far ahead."""
        has_work = self.problem.work.times > 0
        skipped = np.count_nonzero(has_work[:-1] & ~has_work[1:])
        return NEVER if skipped <= _FEW_SKIPS * len(has_work) else _PACES_A_LEAP * self._pace
