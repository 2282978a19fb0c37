"""What is expected of the work that is under way or still to come."""

from msgspec.structs import replace

from ...shop.dispatch import operation_on
from ...shop.hours import merged
from ...shop.schedule import Operation
from ...shop.situation import Plan, Situation
from ...shop.ticks import Time
from .blackboard import Blackboard


def upcoming(board: Blackboard) -> tuple[Operation, ...]:
    """The plan's operations that have not started, by start."""

    def is_to_come(operation: Operation) -> bool:
        job = board.jobs.get(operation.job)
        if job is None or job.cancelled or operation.machine not in board.machines:
            return False
        return operation.stage >= job.stage + bool(job.operation)

    return tuple(sorted(filter(is_to_come, board.plan.operations), key=lambda each: each.start))


def next_jobs(board: Blackboard) -> dict[str, str]:
    """The job that the plan has each machine do next."""
    return {each.machine: each.job for each in reversed(upcoming(board))}


def with_stand_in(board: Blackboard, machine: str, job: str) -> Plan:
    """The plan, which names machines, with a waiting job moved to the front of this machine's list."""
    plan, stage = board.plan, board.shop.stage_of[machine]
    machines, ranks = list(plan.priorities.machines[job]), list(plan.priorities.ranks[job])
    machines[stage], ranks[stage] = machine, min(each[stage] for each in plan.priorities.ranks.values()) - 1
    priorities = replace(
        plan.priorities,
        ranks=plan.priorities.ranks | {job: tuple(ranks)},
        machines=plan.priorities.machines | {job: tuple(machines)},
    )
    start = min([board.now, *(each.start for each in upcoming(board) if each.machine == machine)])
    moved = operation_on(board.shop, board.jobs[job].job, board.machines[machine], start)
    others = (each for each in plan.operations if (each.job, each.stage) != (job, stage))
    return replace(plan, priorities=priorities, operations=(moved, *others))


def overdue(board: Blackboard, clock: Time) -> dict[str, Time]:
    """The end that was expected, for each working machine that is past it."""
    return {
        each.name: each.operation.end
        for each in board.machines.values()
        if board.is_real and each.operation and each.operation.end < clock and not board.floor.stands_ready(each)
    }


def expected_situation(board: Blackboard) -> Situation:
    """The situation to plan from. An operation that only stands ready is taken to start now."""
    ready = [each for each in board.machines.values() if board.floor.stands_ready(each)]
    if ready:
        board = board.copy()
    for machine in ready:
        board.retime(machine.name, lambda operation: started_at(board, operation, max(board.now, operation.start)))
    return board.situation()


def started_at(board: Blackboard, operation: Operation, start: Time) -> Operation:
    """The same work with another start. It has begun for certain, so it overruns a closure unless it can pause."""
    return ending_after(board, replace(operation, start=start, pauses=()), start, operation.worked_until(operation.end))


def ending_after(board: Blackboard, operation: Operation, since: Time, work: Time) -> Operation:
    """The operation with this much work to do from `since` on. Its pauses must all lie before that."""
    if not board.shop.stages[operation.stage].resumable:
        return replace(operation, end=since + work)
    jobs = [board.jobs[each.job].job for each in board.machines[operation.machine].operations]
    hours = board.shop.working_hours(operation.machine, board.shop.needs_of(jobs, operation.stage))
    end, pauses = hours.work_from(since, work)
    return replace(operation, end=end, pauses=tuple(merged([*operation.pauses, *pauses])))
