"""On the real clock: where the floor has strayed from the plan, and what must give way until the next one."""

from ...shop.dispatch import earliest_start
from ...shop.events import Done, Start
from ...shop.schedule import Operation
from ...shop.situation import JobState, MachineState
from ...shop.ticks import NEVER, Time
from ..state.blackboard import Blackboard
from ..state.entries import Slipped
from ..state.expectations import next_jobs, upcoming
from ..state.views import Fact, Slip

_USUAL_SPREAD = 0.25
"""The share of its time by which an operation may differ from the plan on any day."""


class SlipWatch:
    """An operation slips when it ends more than `threshold` from its planned end, or runs that much past it.

    An overdue operation leads to one plan, and to one more when it ends. A machine waits for its next job, unless
    that job is far off while another is ready. The other job then stands in. A stand-in that cannot start after all,
    say for want of a resource, is not tried again before the next event: each try may bring a plan that reverts it.
    """

    def __init__(self, board: Blackboard, threshold: Time) -> None:
        self._threshold = threshold
        self._reported: list[Operation] = []
        self._tried: set[tuple[str, str]] = set()
        self.follow(board, board.now)

    def follow(self, board: Blackboard, planned_at: Time) -> None:
        """A new plan is in force, made for the situation at `planned_at`."""
        self._ends = {(each.job, each.stage): each.end for each in board.plan.operations}
        self._planned_at = planned_at

    def note(self, board: Blackboard, facts: list[Fact]) -> None:
        """Keep the operation whose end an event has just told, or implied by telling its start."""
        self._tried.clear()
        match facts:
            case [Start(machine=machine), *_]:
                self._reported += board.machines[machine].operations[:1]
                self._planned_at = -1  # the plan may have counted on other starts, so no wait is on purpose any more
            case [Done(job=str(job)), *rest]:
                holding = board.jobs[job].holding if job in board.jobs else None
                self._reported += [holding] if holding else [each for each in rest if isinstance(each, Operation)][-1:]

    def deadline(self, board: Blackboard) -> Time:
        """When next a running operation will have slipped, or will no longer be worth waiting for."""
        running = (each.operation for each in board.machines.values() if each.operation)
        given_up = (at for each in running if (at := each.end + self._patience(each)) > board.now)
        return min([NEVER, *given_up, *(self._deadline(board, each) for each in board.machines.values())])

    def look(self, board: Blackboard) -> Slipped | None:
        """What to record, if the floor has strayed since the last look."""
        strayed = {each.machine: each for each in self._reported if abs(self._delay(each)) > self._threshold}
        self._reported.clear()
        slips = [
            Slip(board.now, each.machine, each.job, self._delay(each))
            for each in strayed.values()
            if not board.floor.had_slipped(each)
        ]
        for machine in board.machines.values():
            if machine.operation and machine.name not in strayed and self._deadline(board, machine) <= board.now:
                late = board.now - self._planned_end(machine.operation)
                slips.append(Slip(board.now, machine.name, machine.operation.job, late))
        stand_ins = self._stand_ins(board)
        self._tried.update(stand_ins.items())
        needs_plan = bool(strayed or slips or (stand_ins and stand_ins.keys() & next_jobs(board)))
        return Slipped(tuple(slips), stand_ins, needs_plan) if needs_plan or stand_ins else None

    def _planned_end(self, operation: Operation) -> Time:
        return max(self._ends.get((operation.job, operation.stage), operation.end), operation.start)

    def _delay(self, operation: Operation) -> Time:
        return operation.end - self._ends.get((operation.job, operation.stage), operation.end)

    def _deadline(self, board: Blackboard, machine: MachineState) -> Time:
        if machine.operation is None or machine.down_until is not None or board.floor.has_slipped(machine):
            return NEVER
        return min(NEVER, self._planned_end(machine.operation) + self._threshold)

    # Stand-ins

    def _stand_ins(self, board: Blackboard) -> dict[str, str]:
        """For each machine that would stay idle too long on the plan's word, a ready job to do meanwhile."""
        named = board.plan.priorities.machines
        idle = [each for each in board.machines.values() if _is_idle(each) and not board.pins.get(each.name)]
        if not (named and idle) or board.plan.priorities.starts:
            return {}
        to_come = [each for each in upcoming(board) if named.get(each.job) and named[each.job][each.stage]]
        nexts = {each.machine: each for each in reversed(to_come)}
        pinned = {(job, board.shop.stage_of[name]) for name, jobs in board.pins.items() for job in jobs}
        ready = [each for each in to_come if _is_ready(board, each) and (each.job, each.stage) not in pinned]
        stand_ins: dict[str, str] = {}
        for machine in idle:
            own = nexts.get(machine.name)
            if own and self._can_start_soon(board, own):
                continue
            for other in ready:
                job, rival = board.jobs[other.job], board.machines[other.machine]
                is_promised = nexts[rival.name] is other and not self._is_held_up(board, rival)
                if (
                    other.stage == board.shop.stage_of[machine.name]
                    and other.job not in stand_ins.values()
                    and (machine.name, other.job) not in self._tried
                    and not (is_promised and (own or _is_idle(rival)))
                    and not self._waits_on_purpose(board, machine, own, job, rival)
                    and earliest_start(board.shop, job.job, machine, board.now) == board.now
                ):
                    stand_ins[machine.name] = other.job
                    break
        return stand_ins

    def _is_held_up(self, board: Blackboard, machine: MachineState) -> bool:
        """Whether nobody can say when the machine will be free."""
        if machine.operation is None:
            return False
        return machine.operation.end + self._patience(machine.operation) <= board.now

    def _patience(self, operation: Operation) -> Time:
        """How long before or after its expected end another machine waits for this operation."""
        return max(self._threshold, int(_USUAL_SPREAD * operation.worked_until(operation.end)))

    def _can_start_soon(self, board: Blackboard, operation: Operation) -> bool:
        job, soon = board.jobs[operation.job], board.now + self._threshold
        if job.operation is None:
            machine = board.machines[operation.machine]
            start = earliest_start(board.shop, job.job, machine, max(job.ready, board.now))
            return job.stage == operation.stage and start <= soon
        if job.job.next_stage(job.stage + 1) != operation.stage:
            return False
        arrives = job.operation.end + board.shop.stages[operation.stage].transfer
        is_near = arrives <= board.now + self._patience(job.operation)
        return is_near and not self._is_held_up(board, board.machines[job.operation.machine])

    def _waits_on_purpose(
        self, board: Blackboard, machine: MachineState, own: Operation | None, job: JobState, rival: MachineState
    ) -> bool:
        """The plan knew of this idle machine and this ready job, kept them apart, and nothing has come in its way."""
        if max(machine.release, job.ready) > self._planned_at or self._is_held_up(board, rival):
            return False
        return own is None or own.start > board.now + self._threshold


def _is_idle(machine: MachineState) -> bool:
    return machine.operation is None and machine.down_until is None and not machine.held_by and not machine.preparing


def _is_ready(board: Blackboard, operation: Operation) -> bool:
    job = board.jobs[operation.job]
    return job.operation is None and job.stage == operation.stage and job.ready <= board.now
