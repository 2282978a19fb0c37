"""What each event does to the blackboard, and the words that tell of it."""

from msgspec.structs import replace

from ...shop.dispatch import first_open_stage
from ...shop.errors import Refused, some_of, suggestion
from ...shop.events import Breakdown, Cancel, Done, Event, Expedite, Order, Repair, Strategy, Update
from ...shop.initial_situation import arrival
from ...shop.model import Shop
from ...shop.situation import JobState
from ...shop.ticks import NEVER, Time
from .blackboard import Blackboard
from .views import Fact


def disrupt(board: Blackboard, event: Event) -> tuple[str, list[Fact]]:
    """Apply an event at `board.now`. If it makes no sense just then, raise Refused and change nothing."""
    facts: list[Fact] = [] if isinstance(event, Done) else [event]
    match event:
        case Done():
            return _done(board, event, facts), facts
        case Breakdown():
            text = _breakdown(board, event, facts)
        case Repair():
            text = _repair(board, event, facts)
        case Order():
            text = _order(board, event, facts)
        case Cancel():
            text = _cancel(board, event, facts)
        case Expedite():
            text = _expedite(board, event)
        case Update():
            text = _update(board, event, facts)
        case Strategy():
            board.strategy, text = event.name, f"The strategy is now {event.name}."
    if board.now > 0 or isinstance(event, Strategy):
        board.initial_strategy = None
    board.causes += (event.type,)
    return text, facts + board.overtake_plan()


def down_words(shop: Shop, machine: str, until: Time) -> str:
    return f"{machine} is down until {'it is repaired' if until == NEVER else shop.calendar.show(until)}"


def _breakdown(board: Blackboard, event: Breakdown, facts: list[Fact]) -> str:
    machine = board.machines[event.machine]
    until = max(NEVER if event.duration is None else board.now + event.duration, machine.down_until or 0)
    board.machines[machine.name] = replace(machine, down_until=until)
    board.down_since.setdefault(machine.name, board.now)
    text = f"{down_words(board.shop, machine.name, until)}."
    if operation := machine.operation:
        if board.shop.stages[operation.stage].resumable:
            board.resume(machine.name, until)
            text += f" {operation.job} is paused."
        else:
            text += f" {operation.job} {'is dropped' if board.jobs[operation.job].cancelled else 'starts over'}."
            facts += [fact for each in machine.operations for fact in board.interrupt(each.job, board.now)]
    if until == board.now:
        facts.append(board.bring_back(machine.name, until))
    return text


def _repair(board: Blackboard, event: Repair, facts: list[Fact]) -> str:
    machine = board.machines[event.machine]
    if machine.down_until is None:
        raise Refused(f"{machine.name} is not down.")
    facts.append(board.bring_back(machine.name, board.now))
    if machine.operation is None:
        return f"{machine.name} is back."
    board.resume(machine.name, board.now)
    return f"{machine.name} is back. {machine.operation.job} goes on."


def _order(board: Blackboard, event: Order, facts: list[Fact]) -> str:
    for job in event.jobs:
        facts += board.release(arrival(board.shop, job, board.arrivals, board.now))
        board.arrivals += 1
    ids = [job.id for job in event.jobs]
    return f"{some_of(ids)} {'has' if len(ids) == 1 else 'have'} arrived."


def _unfinished(board: Blackboard, id: str) -> JobState:
    job = board.jobs.get(id)
    if job is None:
        raise Refused(f'No job "{id}" is in the shop. {suggestion(id, board.jobs)}')
    if job.cancelled:
        raise Refused(f"{id} has been cancelled.")
    return job


def _cancel(board: Blackboard, event: Cancel, facts: list[Fact]) -> str:
    job = replace(_unfinished(board, event.job), cancelled=True)
    if job.operation is None:
        facts += board.release(job)
        return f"{event.job} is cancelled."
    board.jobs[event.job] = job
    return f"{event.job} is cancelled. Its operation on {job.operation.machine} ends as planned."


def _expedite(board: Blackboard, event: Expedite) -> str:
    board.jobs[event.job] = replace(_unfinished(board, event.job), expedited=board.expedited + 1)
    board.expedited += 1
    return f"{event.job} now ranks first."


def _update(board: Blackboard, event: Update, facts: list[Fact]) -> str:
    state = _unfinished(board, event.job)
    job = state.job if event.due is None else replace(state.job, due=event.due)
    if event.times is not None:
        first = state.stage + 1 if state.operation else first_open_stage(board.shop, state)
        job = replace(job, times=job.times[:first] + event.times[first:])
    if state.operation:
        board.jobs[job.id] = replace(state, job=job)
    else:
        facts += board.release(replace(state, job=job))
    return f"{job.id} is updated."


def _done(board: Blackboard, event: Done, facts: list[Fact]) -> str:
    machine = board.machines[event.machine]
    if not board.is_real:
        raise Refused('"done" is for a shop that runs with --real. Here operations end by themselves.')
    if machine.down_until is not None:
        raise Refused(f"{machine.name} is down. Send a repair first.")
    if machine.operation is None:
        raise Refused(f"{machine.name} has no operation.")
    facts += board.finish(machine.name, board.now)
    return f"{machine.name} has finished {machine.operation.job}."
