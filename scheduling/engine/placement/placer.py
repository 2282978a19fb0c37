"""Placing a shop's jobs in a given order, after the work that has no choice but to go first."""

from functools import cache, cached_property
from itertools import pairwise

import numpy as np

from ....shop.features import Feature
from ....shop.initial_situation import opening
from ....shop.model import Job, Shop, Stage
from ....shop.situation import Priorities, Situation
from ....shop.ticks import NEVER
from ...constraints.buffers import UNLIMITED
from ...work import Ints, work_of
from ..problem import Problem, problem_of
from . import trials
from .draft import ANY_TIME, Draft, Mask, draft_of, priorities_of
from .slots import Rules
from .timetable import NONE, Timetable, empty_timetable

_REACH = 64
_PASSES = 40
"""How often the lists' operations are placed anew before they are taken to contradict each other."""
_NEEDS_STARTS = Feature.CHANGEOVERS_AHEAD | Feature.BUFFERS | Feature.BATCHES | Feature.RESOURCES | Feature.MAX_WAITS


@cache
def warm() -> None:
    """Load or compile the kernel."""
    Placer(problem_of(work_of(opening(Shop((Stage("a", ("a",)),)), [Job("1", (1,))]))))


def placed_by(situation: Situation, priorities: Priorities) -> Priorities:
    """Place the jobs by the sequence or, if there are ranks, by each job's rank at the next stage that it has to do."""
    if not situation.jobs:
        return priorities
    problem, last = problem_of(work_of(situation)), len(situation.shop.stages) - 1
    places = {job: place for place, job in enumerate(priorities.sequence)}
    stages = np.minimum(problem.routes.next_stage[:, 0], last).tolist()
    keys = [
        (priorities.ranks[state.job.id][stage] if priorities.ranks else places.get(state.job.id, NEVER), state.index)
        for state, stage in zip(situation.jobs, stages, strict=True)
    ]
    return placed_in_order(problem, np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int64))


def placed_in_order(
    problem: Problem, order: Ints, planned: Draft | None = None, frozen: Mask | None = None
) -> Priorities:
    """The priorities under which the jobs go through the shop as they are placed, one by one in this order."""
    while True:
        placer = Placer(problem, planned, frozen)
        timetable = placer.new_space()
        placer.place(timetable, placer.whole(order))
        longer = problem.reaching(int(timetable.operations("end").max(initial=0)))
        if longer is None:
            return priorities_of(problem.work, placer.draft(timetable))
        problem = longer


class Placer:
    """A problem's rules, and a timetable that holds its *head*: the legs that go first in any order.

    A *leg* is a row (job, stage): all that is left of the job before that stage. The head has the legs of jobs that
    hold something or whose wait is running, then those that are on a machine's list, then the expedited jobs. A
    machine's list is its pins, and then any `frozen` operations in the order that they have in `planned`.
    """

    block = 1

    def __init__(self, problem: Problem, planned: Draft | None = None, frozen: Mask | None = None) -> None:
        self.problem, self._work = problem, problem.work
        self.exact_until = problem.calendars.exact_until
        self._stages, self._jobs = problem.work.times.shape
        places, waits = np.append(problem.buffers.places, UNLIMITED), np.append(problem.waits.longest, NEVER)
        self.rules = Rules(
            problem.routes, problem.calendars, problem.changeovers, problem.batches, problem.resources, places, waits
        )
        self.is_coupled: Mask = (places < UNLIMITED) | (waits < NEVER)
        """By stage, whether the wait for it bears on the operation before."""
        self.empty = empty_timetable(problem, _REACH)
        self._withhold_stranded_jobs()
        self._lists = self._machine_lists(planned, frozen)
        self._enter_lists()
        self._keep_preparations()
        self._has_fixed_head = Feature.EXPEDITED in self._work.features or (frozen is not None and bool(frozen.any()))
        self.head, self._timetable = self._placed_head(planned)

    def new_space(self) -> Timetable:
        """A timetable of one's own, with the head placed."""
        return self._timetable.copy()

    def movable_start(self) -> tuple[Timetable, Ints]:
        """A timetable with only what no search may move, and the legs of the head that are left to place.

        Pinned jobs and those under way may move, if there is an order in which each follows those that it must.
        """
        if not self._has_fixed_head:
            timetable = self.empty.copy()
            timetable.bookings["expected_end"] = NEVER
            self.place(timetable, self.head)
            is_as_settled = np.array_equal(self._timetable.operations("earliest"), timetable.operations("earliest"))
            if is_as_settled and timetable.stack[0] == self._timetable.stack[0]:
                self.lift(timetable, 0)
                return timetable, self.head
        return self.new_space(), self.head[:0]

    def whole(self, jobs: Ints) -> Ints:
        """The legs that take these jobs right through the shop."""
        return np.column_stack((jobs, np.full(len(jobs), self._stages))).astype(np.int64)

    def place(self, timetable: Timetable, legs: Ints) -> float:
        """Return the sum of the overdue times."""
        return trials.place_legs(self.rules, timetable, int(timetable.stack[0]), np.ascontiguousarray(legs, np.int64))

    def lift(self, timetable: Timetable, height: int) -> None:
        trials.place_legs(self.rules, timetable, height, np.zeros((0, 2), np.int64))

    def run(self, space: Timetable, order: Ints, positions: tuple[int, int, int], makespans: Ints, ends: Ints) -> None:
        trials.run_trials(self.rules, space, order, positions, makespans, ends)

    def in_ticks(self, ends: Ints) -> Ints:
        return ends

    def draft(self, timetable: Timetable) -> Draft:
        """An operation gets an earliest start only where it might otherwise begin sooner than it is placed."""
        field, features = timetable.operations, self._work.features
        is_placed = field("machine") != NONE
        earliest = np.where(field("earliest") >= NEVER, NEVER, ANY_TIME)
        if features & _NEEDS_STARTS or field("earliest").any():
            ends, routes = np.append(timetable.bookings["end"], 0), self.rules.routes
            ready = np.maximum(ends[field("previous")], routes.left) + routes.transfers[:, None]
            is_given = field("start") != np.maximum(ready, ends[field("before")])
            is_given |= (field("arrives") > field("start")) | (self.rules.batches.capacity[:, None] > 0)
            earliest = np.where(is_placed & (is_given | (Feature.MAX_WAITS in features)), field("start"), earliest)
        return Draft(np.where(is_placed, field("arrives"), NEVER), field("machine").copy(), earliest)

    @cached_property
    def leg_ends(self) -> Ints:
        """By stage and job, the stage before which a leg that includes this operation may stop at the earliest."""
        following, stops = self.rules.routes.next_stage.T, np.full((self._stages + 1, self._jobs), self._stages)
        for stage in reversed(range(self._stages)):
            after = following[stage + 1]
            stops[stage] = np.where(self.is_coupled[after], stops[after, np.arange(self._jobs)], after)
        return stops.astype(np.int64)

    def _withhold_stranded_jobs(self) -> None:
        """A job does not begin an operation after which it could never meet its longest wait."""
        if Feature.MAX_WAITS not in self._work.features:
            return
        following, jobs = self.rules.routes.next_stage.T, np.arange(self._jobs)
        is_stranded = np.zeros((self._stages + 1, self._jobs), np.bool_)
        is_stranded[:-1] = (self._work.times > 0) & (self._work.sure_times == 0)
        is_doubtful = is_stranded.any(axis=0)
        if not is_doubtful.any():
            return
        # `sure_times` is cautious, so place each such job alone to see where it really stops.
        timetable, unlimited = self.empty.copy(), self.rules._replace(places=np.full_like(self.rules.places, UNLIMITED))
        is_stranded[:] = False
        for job in np.flatnonzero(is_doubtful).tolist():
            trials.place_legs(unlimited, timetable, 0, self.whole(np.array([job])))
            is_stranded[timetable.next_stage[job], job] = True
        is_limited = self.rules.longest_wait < NEVER
        for stage in reversed(range(self._stages)):
            after = following[stage + 1]
            is_withheld = (self._work.times[stage] > 0) & is_stranded[after, jobs] & is_limited[after]
            is_withheld &= ~(
                is_limited[following[0]]
                & (self.problem.waits.since < NEVER)
                & (self.leg_ends[following[0], jobs] > stage)
            )
            is_stranded[stage] |= is_withheld
            self.empty.operations("earliest")[stage, is_withheld] = NEVER

    def _machine_lists(self, planned: Draft | None, frozen: Mask | None) -> dict[int, list[int]]:
        """By machine, the rows of its list. A pin that could never be met has lapsed."""
        pins, work = self.problem.pins, self._work
        lists: dict[int, list[int]] = {}
        for machine, stage in enumerate(work.situation.shop.stage_of.values()):
            jobs = pins.jobs[pins.first[machine] : pins.first[machine + 1]].tolist()
            if jobs and work.free[machine] < NEVER:
                lists[machine] = [job * self._stages + stage for job in jobs if self._is_reached(stage, job)]
        if planned is not None and frozen is not None:
            stages, jobs = np.nonzero(frozen & (pins.machine.T == NONE))
            for index in np.argsort(planned.starts[stages, jobs], kind="stable").tolist():
                stage, job = int(stages[index]), int(jobs[index])
                lists.setdefault(int(planned.machines[stage, job]), []).append(job * self._stages + stage)
        return {machine: rows for machine, rows in lists.items() if rows}

    def _is_reached(self, stage: int, job: int) -> bool:
        """Whether, at each stage up to this one, some machine that can do the job is up."""
        work, routes = self._work, self.rules.routes
        is_able = (routes.times[job, routes.column] > 0) & (work.free < NEVER)
        stages = (each for each in range(stage + 1) if work.times[each, job])
        is_withheld = (self.empty.operations("earliest")[: stage + 1, job] >= NEVER).any()
        return bool(work.left[job] < NEVER and not is_withheld) and all(
            is_able[work.machines_of(each)].any() for each in stages
        )

    def _enter_lists(self) -> None:
        """A list decides its own changeovers, and the family that anything else finds on the machine."""
        situation, bookings = self._work.situation, self.empty.bookings
        families = self.rules.changeovers.job_family
        for machine, rows in self._lists.items():
            state, number = situation.machines[machine], self.rules.changeovers.machine_family[machine]
            rule, family = situation.shop.changeover_of(state.name), state.family
            for before, row in pairwise([NONE, *rows]):
                job = row // self._stages
                own = situation.jobs[job].job.family
                bookings["named"][row], bookings["follows"][row] = machine, before
                bookings["listed_changeover"][row] = rule.between(family, own)
                family, number = (family, number) if own is None else (own, families[job])
            bookings["family"][rows] = bookings["family"][bookings["machine"] == machine] = number
            self.empty.last_listed[machine] = rows[-1]

    def _keep_preparations(self) -> None:
        work, bookings = self._work, self.empty.bookings
        for machine, state in enumerate(work.situation.machines):
            if state.preparing and state.preparing.job in work.job_numbers:
                row = work.job_numbers[state.preparing.job] * self._stages + state.preparing.stage
                bookings["prepared"][row], bookings["prepared_on"][row] = state.preparing.start, machine

    def _placed_head(self, planned: Draft | None) -> tuple[Ints, Timetable]:
        """If a wait goes overdue, the jobs under way may do better by keeping to the plan in force."""
        urgent = self.urgent_legs()
        head = np.concatenate((urgent, self._listed_legs(planned), self._expedited_legs()))
        overdue, timetable = self._settled(self.empty.copy(), head)
        if overdue and len(urgent):
            old, jobs = draft_of(self._work, self._work.situation.plan), urgent[:, 0]
            first = self.rules.routes.next_stage[jobs, 0]
            keeping, other = self.empty.copy(), head.copy()
            other[: len(urgent)] = urgent[np.lexsort((old.starts[first, jobs], -first))]
            is_kept = np.zeros(old.starts.shape, np.bool_)
            is_kept[:, jobs] = np.arange(self._stages)[:, None] < urgent[:, 1]
            is_kept &= self.can_take(old.machines) & (keeping.operations("named") == NONE)
            keeping.operations("named")[is_kept] = old.machines[is_kept]
            keeping.operations("earliest")[is_kept] = np.maximum(old.starts, keeping.operations("earliest"))[is_kept]
            less, keeping = self._settled(keeping, other)
            if less < overdue and keeping.stack[0] >= timetable.stack[0]:
                return other, keeping
        return head, timetable

    def can_take(self, machines: Ints) -> Mask:
        """By stage and job, whether that machine is up, or will be, and can do the operation."""
        routes = self.rules.routes
        is_able: Mask = routes.times[np.arange(self._jobs), routes.column[machines]] > 0
        is_able &= (machines != NONE) & (routes.free[machines] < NEVER)
        return is_able

    def urgent_legs(self) -> Ints:
        """Those of the jobs that hold a machine or a place, or whose wait is running: the furthest on go first."""
        stage, since, buffers = self.rules.routes.next_stage[:, 0], self.problem.waits.since, self.problem.buffers
        jobs = np.flatnonzero(self.is_coupled[stage] & (since < NEVER))
        jobs = jobs[np.lexsort((since[jobs], -buffers.has_place[jobs], -stage[jobs]))]
        return np.column_stack((jobs, self.leg_ends[stage[jobs], jobs]))

    def _listed_legs(self, planned: Draft | None) -> Ints:
        turns = [(row % self._stages, turn, row) for rows in self._lists.values() for turn, row in enumerate(rows)]
        stages, places, rows = np.array(turns, np.int64).reshape(-1, 3).T
        jobs = rows // self._stages
        order = np.lexsort((places, stages) if planned is None else (places, planned.starts[stages, jobs]))
        return np.column_stack((jobs, self.leg_ends[stages, jobs]))[order]

    def _expedited_legs(self) -> Ints:
        urgency = np.array([state.expedited for state in self._work.situation.jobs], np.int64)
        return self.whole(np.argsort(-urgency)[: np.count_nonzero(urgency)])

    def _settled(self, timetable: Timetable, legs: Ints) -> tuple[float, Timetable]:
        """Place the legs, again and again until nothing on a machine stands before what its list puts first.

        A job that is placed right through may reach a machine before the job that it must follow there is placed. It
        then goes by the end that this job had in the pass before.

        Lists that contradict a buffer or a longest wait never settle: each pass only puts them off further. The first
        pass is then kept, and the agents let a pin lapse when they come to the contradiction.
        """
        bookings, at_first = timetable.bookings, timetable.bookings["expected_end"].copy()
        for _ in range(_PASSES):
            self.lift(timetable, 0)
            overdue = self.place(timetable, legs)
            placed = bookings[timetable.stack[1 : 1 + timetable.stack[0]]]
            follows = np.where(
                placed["listed_changeover"] == NONE, timetable.last_listed[placed["machine"]], placed["follows"]
            )
            turns = np.where(placed["listed_changeover"] == NONE, bookings["end"][follows], bookings["start"][follows])
            passed = follows[(follows != NONE) & (placed["start"] < turns)]
            passed = passed[bookings["machine"][passed] != NONE]
            if not len(passed):
                return overdue, timetable
            bookings["expected_end"][passed] = np.maximum(bookings["end"][passed], bookings["expected_end"][passed])
        self.lift(timetable, 0)
        bookings["expected_end"] = at_first
        return self.place(timetable, legs), timetable
