"""What can be held against an event only by looking beyond the blackboard: at the history, and at the limits."""

from ...shop.errors import InputError, Refused
from ...shop.events import Cancel, Event, Expedite, Order, Update
from ...shop.validation import MAX_JOBS, horizon_of, require_at_most, require_horizon
from .blackboard import Blackboard
from .event_effects import disrupt
from .history import History
from .views import Fact


def try_event(board: Blackboard, history: History, event: Event) -> tuple[Blackboard, str, list[Fact]]:
    """A copy of the blackboard with the event applied, the words for it, and its facts. Raises Refused."""
    if isinstance(event, Order):
        for job in event.jobs:
            if job.id in board.jobs or history.outcome(job.id):
                raise Refused(f'The shop has had a job "{job.id}" already. Give this one another id.')
    if isinstance(event, Cancel | Expedite | Update) and (outcome := history.outcome(event.job)):
        raise Refused(f"{event.job} has {'been cancelled' if outcome.cancelled else 'finished'} already.")
    after = board.copy()
    text, facts = disrupt(after, event)
    if isinstance(event, Order | Update):
        _require_limits(after)
    return after, text, facts


def _require_limits(board: Blackboard) -> None:
    try:
        require_at_most(len(board.jobs), MAX_JOBS, "unfinished jobs", "the shop")
        require_horizon(board.now + horizon_of(board.shop, (each.job for each in board.jobs.values())), "the shop")
    except InputError as error:
        raise Refused(str(error)) from None
