"""Events that befall a machine: a breakdown, a repair, and work that takes another time than planned."""

from msgspec.structs import replace

from ....shop.errors import Refused
from ....shop.events import Breakdown, Remaining, Repair
from ....shop.ticks import NEVER
from ..blackboard import Blackboard
from ..views import Fact
from ..wording import down_words, jobs_on
from .effect import Effect
from .reports import require_running


def breakdown(board: Blackboard, event: Breakdown) -> Effect:
    machine = board.machines[event.machine]
    until = max(NEVER if event.duration is None else board.now + event.duration, machine.down_until or 0)
    board.machines[machine.name] = replace(machine, down_until=until)
    board.down_since.setdefault(machine.name, board.now)
    text = f"{down_words(board.shop, machine.name, until)}."
    facts: list[Fact] = []
    if board.floor.stands_ready(machine):
        text += f" {jobs_on(machine, 'waits', 'wait')} again."
        facts += [fact for each in machine.operations for fact in board.put_back(each.job)]
    elif machine.operation and board.shop.stages[machine.operation.stage].resumable:
        text += f" {jobs_on(machine, 'is', 'are')} paused."
        board.resume(machine.name, until)
    elif machine.operation:
        is_dropped = all(board.jobs[each.job].cancelled for each in machine.operations)
        verbs = ("is dropped", "are dropped") if is_dropped else ("starts over", "start over")
        text += f" {jobs_on(machine, *verbs)}."
        facts += [fact for each in machine.operations for fact in board.interrupt(each.job, board.now)]
    if until == board.now:
        facts.append(board.bring_back(machine.name, until))
    return Effect(text, facts)


def repair(board: Blackboard, event: Repair) -> Effect:
    machine = board.machines[event.machine]
    if machine.down_until is None:
        raise Refused(f"{machine.name} is not down.")
    downtime = board.bring_back(machine.name, board.now)
    if machine.operation is None:
        return Effect(f"{machine.name} is back.", [downtime])
    board.resume(machine.name, board.now)
    return Effect(f"{machine.name} is back. {jobs_on(machine, 'goes', 'go')} on.", [downtime])


def remaining(board: Blackboard, event: Remaining) -> Effect:
    machine = board.machines[event.machine]
    operation = require_running(board, machine)
    work, end = operation.worked_until(board.now) + event.duration, board.now + event.duration
    board.loads[machine.name] = replace(board.loads[machine.name], work=work)
    board.retime(machine.name, lambda each: replace(each, end=end, changeover=min(each.changeover, work)))
    if board.shop.stages[operation.stage].resumable:
        board.resume(machine.name, machine.down_until or board.now)
    board.floor = board.floor.expecting_anew(machine.name)
    calendar, end = board.shop.calendar, board.machines[machine.name].operations[0].end
    text = f"{jobs_on(machine, 'needs', 'need')} {calendar.show_duration(event.duration)} more on {machine.name}"
    return Effect(f"{text}, until {calendar.show(end)}." if end < NEVER else f"{text}, once that is repaired.")
