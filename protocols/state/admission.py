"""Trying an event on a copy of the blackboard, with what only the history and the limits can hold against it."""

from collections.abc import Callable

from msgspec import Struct
from msgspec.structs import replace

from ...shop import events as e
from ...shop.errors import Refused, refusing_if_invalid
from ...shop.validation import MAX_JOBS, horizon_of, require_at_most, require_horizon, validate_event
from .blackboard import Blackboard
from .effects.disrupt import disrupt, require_real
from .entries import Applied, Past, RunConfig
from .history import History
from .past import PastReader
from .undo import without_event
from .views import Fact, SyncChanges

_INDIFFERENT_TO_A_BREAKDOWN = {"start", "breakdown", "order", "strategy", "expedite", "cancel", "repair"}


class Trial(Struct, frozen=True):
    """The blackboard after an event, what to record of the event, and the words for it."""

    board: Blackboard
    entry: Applied
    text: str
    facts: list[Fact]
    sync: SyncChanges | None = None

    @property
    def needs_snapshot(self) -> bool:
        """An undo cannot be replayed from its entry alone."""
        return isinstance(self.entry.event, e.Undo)


def stamped(board: Blackboard, event: e.Event) -> e.Event:
    """The event as it is recorded if it comes now.

    A replay puts an instant's breakdowns first, and then its orders. Where that would change the outcome, because of
    the events that the instant has had already, the event is marked to keep its turn.
    """
    event = replace(event, at=board.now)
    earlier = set(() if board.is_real else board.causes)
    match event:
        case e.Breakdown(machine=name) if earlier:
            was_repaired = "repair" in earlier and board.machines[name].release == board.now
            return replace(event, in_turn=was_repaired or not earlier <= _INDIFFERENT_TO_A_BREAKDOWN)
        case e.Order():
            return replace(event, in_turn=bool(earlier & {"sync", "add-machine", "rework", "overtime", "close"}))
        case e.Done(machine=name, job=None) if operation := board.machines[name].operation:
            return replace(event, job=operation.job)
    return event


def require_valid(board: Blackboard, event: e.Event) -> None:
    """Raises InputError for an event that is wrong in itself. A machine's name that is taken is merely refused."""
    if not (isinstance(event, e.AddMachine) and event.machine in board.machines):
        validate_event(board.shop, event, "the event")


class Admission:
    """`job_capacity` gives the number of job agents that the hosts have room for, if that is known."""

    def __init__(self, config: RunConfig, history: History, job_capacity: Callable[[], int | None]) -> None:
        self._config, self._history, self._job_capacity = config, history, job_capacity
        self._past = PastReader(config, history)

    def try_event(self, board: Blackboard, event: e.Event, is_cued: bool = False) -> Trial:
        """Raises Refused. A scenario's jobs wait for room for their agents, so that its schedule stays the same."""
        if isinstance(event, e.Undo):
            require_real(board, event)
            after, text, taken_back = without_event(self._config, board, self._history, event.event)
            event_fact, *facts = disrupt(after, event, Past()).facts
            trial = Trial(after, Applied(event), text, [event_fact, *taken_back, *facts])
        else:
            past, after = self._past.past_for(board, event), board.copy()
            effect = disrupt(after, event, past)
            trial = Trial(after, Applied(event, past=past), effect.text, effect.facts, effect.sync)
        if isinstance(event, e.Order | e.Update | e.Sync | e.Rework | e.Undo | e.Remaining | e.Close | e.AddMachine):
            _require_limits(after, self._job_capacity() if len(after.jobs) > len(board.jobs) and not is_cued else None)
        return trial


def _require_limits(board: Blackboard, job_capacity: int | None) -> None:
    if job_capacity is not None and len(board.jobs) > job_capacity:
        raise Refused(
            f"The shop would have {len(board.jobs):,} unfinished jobs, but its limit on open files leaves room for "
            f"{job_capacity:,}: each job's agent has a connection. Raise the limit (ulimit -n) and start the shop "
            "again, add a job host, or send these jobs when others have finished."
        )
    with refusing_if_invalid():
        require_at_most(len(board.jobs), MAX_JOBS, "unfinished jobs", "the shop")
        require_horizon(board.now + horizon_of(board.shop, (each.job for each in board.jobs.values())), "the shop")
