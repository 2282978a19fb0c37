"""From an event to its effect."""

from msgspec.structs import replace

from ....shop import events as e
from ....shop.errors import Refused
from ..blackboard import Blackboard
from ..entries import Past
from . import jobs, machines, plant, reports
from .effect import Effect


def disrupt(board: Blackboard, event: e.Event, past: Past) -> Effect:
    """The event itself is the first fact. Any event but a start or a done calls for a new plan."""
    if isinstance(event, e.Report):
        require_real(board, event)
    effect = _effect(board, event, past)
    facts = [event, *effect.facts]
    if not isinstance(event, e.Start | e.Done):
        if board.now > 0 or isinstance(event, e.Strategy):
            board.initial_strategy = None
        board.causes += (event.type,)
        facts += board.overtake_plan()
    return replace(effect, facts=facts)


def require_real(board: Blackboard, event: e.Report) -> None:
    if not board.is_real:
        why = "events cannot be taken back" if isinstance(event, e.Undo) else "operations start and end by themselves"
        raise Refused(f'"{event.type}" is for a shop that runs with --real. Here {why}.')


def _effect(board: Blackboard, event: e.Event, past: Past) -> Effect:
    match event:
        case e.Breakdown():
            return machines.breakdown(board, event)
        case e.Repair():
            return machines.repair(board, event)
        case e.Remaining():
            return machines.remaining(board, event)
        case e.Order():
            return jobs.order(board, event)
        case e.Cancel():
            return jobs.cancel(board, event)
        case e.Expedite():
            return jobs.expedite(board, event)
        case e.Update():
            return jobs.update(board, event)
        case e.Scrap():
            return jobs.scrap(board, event)
        case e.Rework():
            return jobs.rework(board, event, past)
        case e.Sync():
            return jobs.sync(board, event, past)
        case e.Close() | e.Overtime():
            return plant.change_hours(board, event)
        case e.AddMachine():
            return plant.add_machine(board, event)
        case e.Pin():
            return plant.pin(board, event)
        case e.Strategy():
            board.strategy = event.name
            return Effect(f"The strategy is now {event.name}.")
        case e.Start():
            return reports.start(board, event)
        case e.Done():
            return reports.done(board, event)
        case e.Undo():
            return Effect("")  # undo.py has rebuilt the blackboard without the event
