"""What the floor reports of its work on the real clock: a start, and an end. Its word counts for more than the plan."""

from msgspec.structs import replace

from ....shop.dispatch import work_on
from ....shop.errors import Refused, some_of
from ....shop.events import Done, Start
from ....shop.schedule import Operation
from ....shop.situation import JobState, MachineState
from ....shop.ticks import Time
from ..blackboard import Blackboard
from ..expectations import started_at
from ..views import Fact
from ..wording import jobs_on, no_such_job
from .effect import Effect


def require_running(board: Blackboard, machine: MachineState) -> Operation:
    if machine.operation is None:
        raise Refused(f"{machine.name} has no operation.")
    if board.floor.stands_ready(machine):
        raise Refused(f"{jobs_on(machine, 'has', 'have')} not started on {machine.name}. Send a start first.")
    return machine.operation


def done(board: Blackboard, event: Done) -> Effect:
    machine, at = _reporting_machine(board, event), _true_time(board, event)
    here = [each.job for each in machine.operations]
    if event.job is not None and event.job not in here:
        raise Refused(f"{event.job} is not on {machine.name}, which has {some_of(here) or 'no operation'}.")
    operation = require_running(board, machine)
    if at < operation.start:
        raise Refused(
            f"{operation.job} started on {machine.name} at {board.shop.calendar.show(operation.start)}, so it cannot "
            "have ended before that. If it started earlier, first send a start with its true time."
        )
    return Effect(f"{machine.name} has finished {some_of(here)}{_late(board, at)}.", board.finish(machine.name, at))


def start(board: Blackboard, event: Start) -> Effect:
    machine, at = _reporting_machine(board, event), _true_time(board, event)
    if (job := board.jobs.get(event.job)) is None:
        raise no_such_job(event.job, board.jobs)
    facts: list[Fact] = []
    text = f"{machine.name} has started {event.job}{_late(board, at)}."
    if job.operation is None or job.operation.machine != machine.name:
        _require_able(board, job, machine)
        displaced = _displaced_by(board, job, machine)
        text += f" {some_of(displaced)} {'waits' if len(displaced) == 1 else 'wait'} again." if displaced else ""
        facts += _put_on(board, job, machine.name, displaced)
        board.causes += ("slip",)
    elif event.when is None and board.floor.is_confirmed(machine):
        since = board.shop.calendar.show(job.operation.start)
        raise Refused(f"{machine.name} has started {event.job} already, at {since}.")
    _confirm(board, machine.name, at)
    return Effect(text, facts)


def _reporting_machine(board: Blackboard, event: Start | Done) -> MachineState:
    machine = board.machines[event.machine]
    if board.now == 0:
        raise Refused(f"The shop starts only at {board.shop.calendar.show(0)}.")
    if machine.down_until is not None:
        raise Refused(f"{machine.name} is down. Send a repair first.")
    return machine


def _true_time(board: Blackboard, event: Start | Done) -> Time:
    if event.when is not None and event.when > board.now:
        show = board.shop.calendar.show
        raise Refused(f"{show(event.when)} has not come yet: it is {show(board.now)}. Report what has happened.")
    return board.now if event.when is None else event.when


def _late(board: Blackboard, at: Time) -> str:
    return "" if at == board.now else f", at {board.shop.calendar.show(at)}"


def _require_able(board: Blackboard, job: JobState, machine: MachineState) -> None:
    """The job must be at the machine's stage, and on no other machine on the floor's own word."""
    id, stage, stages = job.job.id, board.shop.stage_of[machine.name], board.shop.stages
    if job.cancelled:
        raise Refused(f"{id} has been cancelled.")
    if not board.shop.time_on(job.job, machine.name):
        raise Refused(f"{id} has no time on {machine.name}. If it can be done there, send an update of its times.")
    if job.stage > stage:
        raise Refused(f"{id} is past {stages[stage].name}. To do that again, send a rework.")
    other = job.operation and board.machines[job.operation.machine]
    if other and (job.stage < stage or board.floor.is_confirmed(other)):
        raise Refused(f"{id} is on {other.name}. Report that as done first, or undo the report that is wrong.")
    if job.stage < stage:
        raise Refused(f"{id} has yet to go through {stages[job.stage].name}. Report its start and its end there first.")


def _displaced_by(board: Blackboard, job: JobState, machine: MachineState) -> list[str]:
    """The jobs that only the agents have put on the machine. A confirmed batch takes the job in, if it fits."""
    here = [board.jobs[each.job].job for each in machine.operations]
    if not board.floor.is_confirmed(machine):
        return [each.id for each in here]
    capacity = board.shop.stages[board.shop.stage_of[machine.name]].batch
    if capacity and here[0].family == job.job.family and sum(each.size for each in (*here, job.job)) <= capacity:
        return []
    raise Refused(
        f"{machine.name} has started {some_of([each.id for each in here])}. Report that as done first, or undo it."
    )


def _put_on(board: Blackboard, job: JobState, name: str, displaced: list[str]) -> list[Fact]:
    """Clear the machine, and start the job there now, together with any batch that it joins."""
    batch = [*(each.job for each in board.machines[name].operations if each.job not in displaced), job.job.id]
    facts = [fact for id in displaced for fact in board.put_back(id)]
    for id in batch:
        if board.jobs[id].operation:
            board.unstart(id)
    facts += board.unprepare(name) if board.machines[name].preparing else []
    facts += [fact for holder in board.machines[name].held_by for fact in board.enter_buffer(holder)]
    changeover, time = max(work_on(board.shop, board.jobs[id].job, board.machines[name]) for id in batch)
    end = board.now + changeover + time
    facts += board.start([Operation(id, job.stage, name, board.now, end, changeover) for id in batch])
    for other, pinned in list(board.pins.items()):
        if job.job.id in pinned and board.shop.stage_of[other] == job.stage:
            board.lapse_pin(other, job.job.id, f"the floor started it on {name}")
    return facts


def _confirm(board: Blackboard, name: str, at: Time) -> None:
    machine, show = board.machines[name], board.shop.calendar.show
    if at < machine.release and at != machine.operations[0].start:
        raise Refused(f"{name} was not free before {show(machine.release)}, so nothing can have started at {show(at)}.")
    for job in (board.jobs[each.job] for each in machine.operations):
        came = (job.left[1], "ended its last operation") if job.left else (job.arrived, "arrived")
        ready, what = max(came, (job.thrown_back, "lost its work"), key=lambda each: each[0])
        if at < ready:
            raise Refused(f"{job.job.id} {what} at {show(ready)}, so it cannot have started at {show(at)}.")
        if job.left is None:
            board.jobs[job.job.id] = replace(job, started=at)
    board.retime(name, lambda each: started_at(board, each, at))
    board.floor = board.floor.confirming(board.machines[name].operations)
