"""Taking an event back: the recent entries are played again without it.

Starts that the agents made only because of the event no longer fit, and are left out. A later event that would be
refused, or would turn out otherwise, builds on the mistaken one, and then nothing is undone.
"""

from collections import Counter
from collections.abc import Sequence

from msgspec.structs import replace

from ...shop import events as e
from ...shop.errors import InputError, Refused, some_of
from ...shop.schedule import Downtime, JobOutcome, Operation
from ...shop.situation import MachineState
from ...shop.validation import validate_event
from .blackboard import Blackboard
from .entries import Applied, Buffered, Entry, Prepared, Relaxed, Slipped, Started, Unprepared
from .history import ENTRIES_TO_UNDO, History
from .replay import apply
from .views import Fact, Lost, Retracted

_Work = Operation | Lost | Downtime | JobOutcome


def without_event(board: Blackboard, history: History, id: str) -> tuple[Blackboard, str, list[Fact]]:
    """The blackboard as it would be, the words for that, and the facts that mend the history. Raises Refused."""
    event = _undoable(history, id)
    start, entries, undone = _since_before(history, id)
    with_it, without = start.copy(), start.copy()
    was: list[Fact] = []
    would_be: list[Fact] = []
    for entry in entries:
        later = entry.event if isinstance(entry, Applied) else None
        if later and (later.id in undone or isinstance(later, e.Undo)):
            continue
        facts = _play(with_it, entry)
        was += facts
        if later is None:
            would_be += _play(without, entry)
        elif later.id != id:
            would_be += _play_later_event(without, entry, later, facts, id)
    after = _in_the_present(without, board)
    return after, f"The {describe(event)} is undone.{_changes(board, after)}", _mending(was, would_be, id)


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
    """A blackboard from before this event and before all that later ones undid, the entries since, and those ids."""
    undone: set[str] = set()
    while trail := history.trail({id, *undone}):
        start, entries = trail
        events = (entry.event for entry in entries if isinstance(entry, Applied))
        found = {event.event for event in events if isinstance(event, e.Undo)}
        if id in found:
            raise Refused(f'The event "{id}" has been undone already.')
        if found <= undone:
            return start, entries, undone
        undone |= found
    raise _too_old(id)


def _play_later_event(board: Blackboard, entry: Entry, event: e.Event, was: list[Fact], undone: str) -> list[Fact]:
    try:
        if not isinstance(event, e.AddMachine):
            validate_event(board.shop, event, "the event")
        facts = apply(board, entry)
        if _work_of(facts) == _work_of(was):
            return facts
    except (Refused, InputError):
        pass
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


def _play(board: Blackboard, entry: Entry) -> list[Fact]:
    """Apply as much of an entry as still fits."""
    match entry:
        case Started(operations):
            entry = Started(tuple(each for each in operations if _can_start(board, each)))
        case Prepared(operation) if operation.job not in board.jobs or not _is_free(board, operation.machine):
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
