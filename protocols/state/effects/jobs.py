"""Events that bring, change or take away jobs."""

from collections.abc import Iterable

from msgspec.structs import replace

from ....shop.dispatch import first_open_stage
from ....shop.errors import Refused, refusing_if_invalid, some_of
from ....shop.events import Cancel, Expedite, Order, Rework, Scrap, Sync, Update
from ....shop.initial_situation import arrival
from ....shop.model import Job
from ....shop.schedule import Operation
from ....shop.situation import JobState
from ....shop.validation import require_not_running, validate_job, validate_rework
from ..blackboard import Blackboard
from ..entries import Past
from ..views import Fact, Lost, Retracted, SyncChanges
from ..wording import no_such_job
from .effect import Effect


def order(board: Blackboard, event: Order) -> Effect:
    ids = [job.id for job in event.jobs]
    return Effect(f"{some_of(ids)} {'has' if len(ids) == 1 else 'have'} arrived.", _admit(board, event.jobs))


def cancel(board: Blackboard, event: Cancel) -> Effect:
    facts = _cancel(board, unfinished(board, event.job))
    if (job := board.jobs.get(event.job)) and job.operation:
        return Effect(f"{event.job} is cancelled. Its operation on {job.operation.machine} ends as planned.")
    return Effect(f"{event.job} is cancelled.", facts)


def expedite(board: Blackboard, event: Expedite) -> Effect:
    board.jobs[event.job] = replace(unfinished(board, event.job), expedited=board.expedited + 1)
    board.expedited += 1
    return Effect(f"{event.job} now ranks first.")


def update(board: Blackboard, event: Update) -> Effect:
    state = unfinished(board, event.job)
    asked = replace(state.job, times=event.times or state.job.times)
    asked = asked if event.due is None else replace(asked, due=event.due)
    job = _as_corrected(board, state, asked)
    text = f"{job.id} is updated." if job != state.job else f"{job.id} stays as it is."
    for stage in (stage for stage, time in enumerate(asked.times) if time != job.times[stage]):
        text += f" Its time at {board.shop.stages[stage].name} is left alone, because "
        if state.operation and state.operation.stage == stage:
            text += f"it has started there. To correct that, send: remaining {state.operation.machine} DURATION."
        else:
            text += "it is past that stage."
    return Effect(text, _correct(board, state, job))


def scrap(board: Blackboard, event: Scrap) -> Effect:
    if (job := board.jobs.get(event.job)) is None:
        raise no_such_job(event.job, board.jobs)
    machine = board.machines[on.machine] if (on := job.operation or job.holding) else None
    facts = _stand_down(board, job)
    facts += board.remove(event.job) if event.job in board.jobs else []
    is_freed = machine and not (board.machines[machine.name].operation or board.machines[machine.name].held_by)
    return Effect(f"{event.job} is scrapped." + (f" {machine.name} is free." if machine and is_freed else ""), facts)


def rework(board: Blackboard, event: Rework, past: Past) -> Effect:
    id, stage = event.job, board.shop.stage_index[event.stage]
    facts: list[Fact] = []
    if past.outcome:
        thrown_back = board.now if board.is_real else 0
        state = JobState(past.outcome.job, past.index, stage, past.outcome.arrived, thrown_back=thrown_back)
        reached = max((each.stage for each in past.operations), default=-1)
    else:
        facts += _stand_down(board, unfinished(board, id))
        state = board.jobs[id]
        reached = state.stage if state.operation else state.left[0] if state.left else -1
    if reached < stage:
        raise Refused(f"{id} has done no work at {event.stage} or later, so there is nothing to do again.")
    with refusing_if_invalid():
        validate_rework(board.shop, state.job, stage, f'job "{id}"')
    if not past.outcome:
        facts += board.interrupt(id, board.now)
        state = board.jobs[id]
    finished = [*past.operations, *(fact for fact in facts if isinstance(fact, Operation) and fact.job == id)]
    kept = [each for each in finished if each.stage < stage]
    redone = tuple(each for each in finished if each.stage >= stage)
    if redone or past.outcome:
        facts += [Retracted(redone, outcomes=(past.outcome,) if past.outcome else ()), *map(Lost, redone)]
    held = (job.holding for job in board.jobs.values() if job.holding)
    board.finished = max([past.ended, *(each.end for each in (*kept, *held))])
    left = max(((each.stage, each.end) for each in kept), default=None)
    first_start = min((each.start for each in kept), default=0) if state.started is None else state.started
    started = first_start if any(state.job.times[:stage]) else None
    facts += board.release(replace(state, left=left, started=started, sent_back_to=stage))
    return Effect(f"{id} goes back to {event.stage}.", facts)


def sync(board: Blackboard, event: Sync, past: Past) -> Effect:
    listed, gone = {job.id for job in event.jobs}, set(past.gone)
    missing = [each for id, each in board.jobs.items() if id not in listed and not each.cancelled]
    new = [job for job in event.jobs if job.id not in board.jobs and job.id not in gone]
    with refusing_if_invalid():
        require_not_running(new, "the list")
    facts = [fact for each in missing if event.cancel_missing for fact in _cancel(board, each)]
    changed: dict[str, None] = {}
    for asked in event.jobs:
        state = board.jobs.get(asked.id)
        if state and not state.cancelled and (job := _as_corrected(board, state, asked)) != state.job:
            changed[job.id] = None
            facts += _correct(board, state, job)
    arrived = dict.fromkeys(job.id for job in new)
    unchanged = tuple(job.id for job in event.jobs if job.id not in changed and job.id not in arrived)
    changes = SyncChanges(tuple(arrived), tuple(changed), unchanged, tuple(each.job.id for each in missing))
    text = "Synced: " + ", ".join(f"{count:,} {name}" for name, count in changes.counts().items())
    if missing:
        text += f" ({some_of(changes.missing)}: {'cancelled' if event.cancel_missing else 'kept'})"
    return Effect(f"{text}.", facts + _admit(board, new), changes)


def unfinished(board: Blackboard, id: str) -> JobState:
    job = board.jobs.get(id)
    if job is None:
        raise no_such_job(id, board.jobs)
    if job.cancelled:
        raise Refused(f"{id} has been cancelled.")
    return job


def _admit(board: Blackboard, jobs: Iterable[Job]) -> list[Fact]:
    facts = []
    for job in jobs:
        facts += board.release(arrival(board.shop, job, board.arrivals, board.now))
        board.arrivals += 1
    return facts


def _has_started(board: Blackboard, job: JobState) -> bool:
    return job.operation is not None and not board.floor.stands_ready(board.machines[job.operation.machine])


def _stand_down(board: Blackboard, job: JobState) -> list[Fact]:
    """Take the job off a machine where it only stands ready."""
    return board.put_back(job.job.id) if job.operation and not _has_started(board, job) else []


def _cancel(board: Blackboard, job: JobState) -> list[Fact]:
    facts = _stand_down(board, job)
    job = board.jobs[job.job.id] = replace(board.jobs[job.job.id], cancelled=True)
    return facts if job.operation else facts + board.release(job)


def _as_corrected(board: Blackboard, state: JobState, asked: Job) -> Job:
    """What is asked for, but for what has started: those stages keep their times, and a running job its family."""
    old, has_started = state.job, _has_started(board, state)
    first = state.stage + 1 if has_started else first_open_stage(board.shop, state)
    times, family = old.times[:first] + asked.times[first:], old.family if has_started else asked.family
    return replace(asked, times=times, family=family, running=old.running)


def _correct(board: Blackboard, state: JobState, job: Job) -> list[Fact]:
    if job == state.job:
        return []
    with refusing_if_invalid():
        validate_job(board.shop, replace(job, running=None), f'job "{job.id}"')
    facts = _stand_down(board, state)
    state = board.jobs[job.id] = replace(board.jobs[job.id], job=job)
    return facts if state.operation else facts + board.release(state)
