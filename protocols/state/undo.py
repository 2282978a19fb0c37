"""Taking an event back: the recent entries are played again without it.

Starts that the agents made only because of the event no longer fit, and are left out. A later event that would be
refused, or would turn out otherwise, builds on the mistaken one, and then nothing is undone.
"""

from collections import Counter, deque
from collections.abc import Sequence
from contextlib import suppress
from itertools import takewhile

from msgspec.structs import replace

from ...shop import events as e
from ...shop.dispatch import work_on
from ...shop.errors import InputError, Refused, some_of
from ...shop.schedule import Downtime, JobOutcome, Operation
from ...shop.situation import MachineState
from ...shop.validation import validate_event
from .blackboard import Blackboard
from .entries import Applied, Buffered, Entry, Prepared, Relaxed, RunConfig, Skipped, Slipped, Started, Unprepared
from .history import ENTRIES_TO_UNDO, Batch, History, MemoryHistory
from .past import PastReader
from .replay import apply
from .views import Fact, Lost, Retracted

_Work = Operation | Lost | Downtime | JobOutcome


class _Course:
    """One way that things could have gone from a blackboard, with a history of its own."""

    def __init__(self, config: RunConfig, board: Blackboard, earlier: list[Fact]) -> None:
        self.board = board.copy()
        self.facts: list[Fact] = []
        self._history = MemoryHistory()
        self._history.write(Batch(Skipped(), earlier))
        self._past = PastReader(config, self._history)

    def play(self, entry: Entry) -> list[Fact]:
        """What an event recorded of the past may not be true of this course, so it is looked up again."""
        if isinstance(entry, Applied):
            entry = replace(entry, past=self._past.past_for(self.board, entry.event))
        facts = _apply_what_fits(self.board, entry)
        self._history.write(Batch(entry, facts))
        self.facts += facts
        return facts


def without_event(
    config: RunConfig, board: Blackboard, history: History, id: str
) -> tuple[Blackboard, str, list[Fact]]:
    """The blackboard as it would be, the words for that, and the facts that mend the history. Raises Refused."""
    event = _undoable(history, id)
    start, entries, undone = _since_before(history, id)
    earlier = _facts_before(history, entries)
    with_it, without = _Course(config, start, earlier), _Course(config, start, earlier)
    for entry in entries:
        later = entry.event if isinstance(entry, Applied) else None
        if later and later.id in undone:
            continue
        facts = with_it.play(entry)
        if later is None or isinstance(later, e.Undo):  # an undo's entry only overtakes the plan
            without.play(entry)
        elif later.id != id:
            _play_later_event(without, entry, later, facts, id)
    after = _in_the_present(without.board, board)
    text = f"The {describe(event)} is undone.{_changes(board, after)}"
    return after, text, _mending(with_it.facts, without.facts, id)


def describe(event: e.Event) -> str:
    """Such as "done of J1 on Cut-1"."""
    match event:
        case e.Undo():
            return f"undo of {event.event}"
        case e.Order():
            return f"order of {some_of([job.id for job in event.jobs], 3)}"
    job, machine = getattr(event, "job", None), getattr(event, "machine", None)
    subject = f"{job} on {machine}" if job and machine else job or machine
    return f"{event.type} of {subject}" if subject else event.type


def _undoable(history: History, id: str) -> e.Event:
    event, receipt = history.event(id), history.receipt(id)
    if receipt is None:
        raise Refused(f'The shop has had no event with the id "{id}". `flowshop status` lists the latest ids.')
    if not receipt.accepted:
        raise Refused(f'The event "{id}" was refused, so there is nothing to undo.')
    if isinstance(event, e.Undo):
        raise Refused("An undo cannot be undone. Send the event again, under a new id.")
    if event is None:
        raise _too_old(id)
    return event


def _too_old(id: str) -> Refused:
    return Refused(
        f'The event "{id}" is too old to undo: that reaches back {ENTRIES_TO_UNDO:,} records, and not to what an '
        "earlier release recorded. Send a rework, an update or a repair instead."
    )


def _since_before(history: History, id: str) -> tuple[Blackboard, Sequence[Entry], set[str]]:
    """The blackboard just before this event and all that later ones undid, the entries since, and the undone ids."""
    undone: set[str] = set()
    while trail := history.trail({id, *undone}):
        start, entries = trail[0], deque(trail[1])
        found = {event.event for event in _events(entries) if isinstance(event, e.Undo)}
        if id in found:
            raise Refused(f'The event "{id}" has been undone already.')
        if found <= undone:
            while not (isinstance(entry := entries[0], Applied) and entry.event.id in {id, *undone}):
                _apply_what_fits(start, entries.popleft())
            return start, entries, undone
        undone |= found
    raise _too_old(id)


def _events(entries: Sequence[Entry]) -> list[e.Event]:
    return [entry.event for entry in entries if isinstance(entry, Applied)]


def _facts_before(history: History, entries: Sequence[Entry]) -> list[Fact]:
    """Reading a long history is slow, and only a sync or a rework would be any different without it."""
    events = _events(entries)
    if not any(isinstance(event, e.Sync | e.Rework) for event in events):
        return []
    first = events[0].id
    return list(takewhile(lambda fact: not (isinstance(fact, e.Event) and fact.id == first), history.all_facts()))


def _play_later_event(course: _Course, entry: Entry, event: e.Event, was: list[Fact], undone: str) -> None:
    with suppress(Refused, InputError):
        if not isinstance(event, e.AddMachine):
            validate_event(course.board.shop, event, "the event")
        if _work_of(course.play(entry)) == _work_of(was):
            return
    if event.id is None:
        raise Refused(f'The event "{undone}" cannot be undone: the scenario\'s {describe(event)} builds on it.')
    raise Refused(
        f'The event "{undone}" cannot be undone: the later {describe(event)}, with the id "{event.id}", builds on it. '
        "Undo that first."
    )


def _work_of(facts: list[Fact]) -> set[tuple[type, str, str]]:
    """Whose work an event ended, and where. Times are left out: they may differ with no harm done."""
    operations = [(type(fact), fact.operation if isinstance(fact, Lost) else fact) for fact in facts]
    return {(kind, each.job, each.machine) for kind, each in operations if isinstance(each, Operation)}


def _apply_what_fits(board: Blackboard, entry: Entry) -> list[Fact]:
    match entry:
        case Started(operations):
            entry = Started(tuple(each for each in operations if _can_start(board, each)))
        case Prepared(operation) if not _can_prepare(board, operation):
            return []
        case Unprepared(machine) if machine not in board.machines or not board.machines[machine].preparing:
            return []
        case Buffered(jobs):
            entry = Buffered(tuple(job for job in jobs if job in board.jobs and board.jobs[job].holding))
        case Relaxed(machine=str(machine)) if machine not in board.pins:
            return []
        case Slipped(slips):
            entry = Slipped(tuple(each for each in slips if each.machine in board.machines))
    return apply(board, entry)


def _is_free(board: Blackboard, name: str) -> bool:
    machine = board.machines.get(name)
    return machine is not None and not (machine.operation or machine.held_by) and machine.down_until is None


def _can_prepare(board: Blackboard, operation: Operation) -> bool:
    if operation.job not in board.jobs or not _is_free(board, operation.machine):
        return False
    changeover, _ = work_on(board.shop, board.jobs[operation.job].job, board.machines[operation.machine])
    return changeover > 0


def _can_start(board: Blackboard, operation: Operation) -> bool:
    job = board.jobs.get(operation.job)
    is_waiting = job is not None and job.operation is None and job.stage == operation.stage
    return is_waiting and _is_free(board, operation.machine)


def _in_the_present(replayed: Blackboard, present: Blackboard) -> Blackboard:
    """The replayed blackboard, with all from the present one that plans, settings and agents have put there."""
    jobs = {id: replayed.jobs[id] for id in present.jobs if id in replayed.jobs} | replayed.jobs
    return replace(
        replayed,
        jobs=jobs,
        now=present.now,
        plan=present.plan,
        causes=present.causes,
        cued=present.cued,
        refusals={},
        own_agents=tuple(name for name in present.own_agents if name in replayed.machines),
    )


def _changes(before: Blackboard, after: Blackboard) -> str:
    def jobs_of(machine: MachineState | None) -> list[str]:
        return [each.job for each in machine.operations] if machine else []

    back = (each for each in after.machines.values() if jobs_of(each) != jobs_of(before.machines.get(each.name)))
    return "".join(f" {each.name} has {', '.join(jobs_of(each))} again." for each in back if each.operation)


def _mending(was: list[Fact], would_be: list[Fact], id: str) -> list[Fact]:
    """What must be added to the history that was, for it to stand as it would be."""
    old, new = _net(was), _net(would_be)
    gone = _minus([*old[0], *new[1]], [*new[0], *old[1]])
    added = _minus([*new[0], *old[1]], [*old[0], *new[1]])
    retracted = Retracted(
        tuple(each for each in gone if isinstance(each, Operation)),
        tuple(each for each in gone if isinstance(each, Lost)),
        tuple(each for each in gone if isinstance(each, Downtime)),
        tuple(each for each in gone if isinstance(each, JobOutcome)),
        event=id,
    )
    return [retracted, *added]


def _net(facts: list[Fact]) -> tuple[list[_Work], list[_Work]]:
    """What the facts add, and what they take back."""
    retractions = (fact for fact in facts if isinstance(fact, Retracted))
    return [fact for fact in facts if isinstance(fact, _Work)], [each for fact in retractions for each in fact.facts]


def _minus(facts: list[_Work], others: list[_Work]) -> list[_Work]:
    to_skip = Counter(map(repr, others))
    rest = []
    for fact in facts:
        to_skip[repr(fact)] -= 1
        if to_skip[repr(fact)] < 0:
            rest.append(fact)
    return rest
