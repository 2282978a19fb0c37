"""The checker's watch over each machine: one job at a time, for the right time, while it is open and up."""

from collections.abc import Iterable, Iterator, Mapping

from ..hours import Span
from ..model import Stage
from ..ticks import NEVER, Time, show
from .jobs import Attempt, by_time
from .stops import Stops

_PAUSES_SHOWN = 5


def stage_faults(stage: Stage, stops: Mapping[str, Stops], attempts: Mapping[str, list[Attempt]]) -> Iterator[str]:
    """`stops` and `attempts` stand by machine."""
    pairs = {(old, new): time for old, new, time in stage.changeover.pairs}
    for machine in stage.machines:
        yield from _machine_faults(stage, pairs, stops[machine], attempts.get(machine, ()))


def _machine_faults(
    stage: Stage, pairs: Mapping[tuple[str, str], Time], stops: Stops, attempts: Iterable[Attempt]
) -> Iterator[str]:
    family: str | None = None
    holder: Attempt | None = None
    for attempt in sorted(attempts, key=by_time):
        entry = attempt.entry
        if holder and entry.start < holder.entry.end:
            yield f"{attempt}: it overlaps {holder}."
        if holder is None or entry.end > holder.entry.end:
            holder = attempt
        changeover = 0
        if family is not None and attempt.family is not None and family != attempt.family:
            changeover = pairs.get((family, attempt.family), stage.changeover.default)
        if attempt.time:
            faults = _pausing_faults if stage.resumable else _unbroken_faults
            for fault in (*faults(attempt, changeover, stops), *_changeover_faults(attempt, changeover)):
                yield f"{attempt}: {fault}."
        if attempt.family is not None and not (attempt.lost and entry.end - entry.start < changeover):
            family = attempt.family


def _unbroken_faults(attempt: Attempt, changeover: Time, stops: Stops) -> Iterator[str]:
    start, end = attempt.entry.start, attempt.entry.end
    planned_end = start + changeover + attempt.time
    if attempt.entry.pauses:
        yield "it has pauses, but its stage is not resumable"
    if attempt.lost and end >= planned_end:
        yield f"it was complete at {show(planned_end)}, and could not be interrupted then"
    if not attempt.lost and end != planned_end:
        yield f"it lasts {show(end - start)}, but must take {_work(attempt, changeover)}"
    if attempt.inherited:
        # It began before the plan did: it may overrun a closure, and `check` has matched it with any breakdown.
        return
    closed, down = stops.closed(start), stops.down(start)
    if closed[0] < planned_end:
        yield f"the machine is closed {_during(closed)}{', before it could have ended' if closed[0] >= end else ''}"
    if down[0] <= start or down[0] < end:
        yield f"the machine is down {_during(down)}"
    elif attempt.lost and down[0] != end:
        yield f"the machine does not break down at {show(end)}"


def _pausing_faults(attempt: Attempt, changeover: Time, stops: Stops) -> Iterator[str]:
    entry = attempt.entry
    if attempt.lost:
        yield "its stage is resumable, so a breakdown only pauses it"
        return
    for state, span in (("closed", stops.closed(entry.start)), ("down", stops.down(entry.start))):
        if span[0] <= entry.start and not attempt.inherited:
            yield f"it starts while the machine is {state} {_during(span)}"
    end, pauses = stops.carry_out(entry.start, changeover + attempt.time)
    if end == NEVER:
        yield "it cannot end, as the machine breaks down and is never repaired"
    elif end != entry.end:
        yield f"it must end at {show(end)}: it takes {_work(attempt, changeover)}, and pauses {_all(pauses)}"
    elif entry.pauses is not None and entry.pauses != pauses:
        yield f"it is said to pause {_all(entry.pauses)}, but pauses {_all(pauses)}"


def _changeover_faults(attempt: Attempt, changeover: Time) -> Iterator[str]:
    entry = attempt.entry
    spent = min(changeover, entry.end - entry.start) if attempt.lost else changeover
    if entry.changeover not in (None, changeover, spent):
        yield f"its changeover is said to be {show(entry.changeover or 0)}, but is {show(spent)}"


def _work(attempt: Attempt, changeover: Time) -> str:
    return f"{show(attempt.time)} after a changeover of {show(changeover)}" if changeover else show(attempt.time)


def _during(span: Span) -> str:
    return f"from {show(span[0])} {'on' if span[1] == NEVER else f'to {show(span[1])}'}"


def _all(pauses: tuple[Span, ...]) -> str:
    listed = ", ".join(map(_during, pauses[:_PAUSES_SHOWN]))
    return f"{listed}, …" if len(pauses) > _PAUSES_SHOWN else listed or "nowhere"
