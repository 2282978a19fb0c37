"""Who waits in a limited buffer, and who must hold a machine instead.

Jobs get a buffer's places in the order of their ends. So a job leaves its machine once fewer jobs that ended before it
are still waiting than there are places, and nothing has to be stored but the jobs in that order.

`queues[stage, 0, 0]` counts the bookings whose jobs go on to the stage. The entries after it are, in the order of their
ends, the booking's row and the latest `taken` of any entry up to this one, which tells a backward scan when to stop.
"""

from ....shop.ticks import NEVER, Time
from ...compiled import inlined, outlined
from ...work import Ints
from .timetable import NONE, Booking, Records

_ROW, _LATEST = 0, 1


@inlined
def enqueue(bookings: Records, queues: Ints, row: int) -> None:
    stage = bookings[row].next_stage
    queues[stage, 0, _ROW] += 1
    place = queues[stage, 0, _ROW]
    while place > 1 and bookings[queues[stage, place - 1, _ROW]].end > bookings[row].end:
        queues[stage, place, _ROW] = queues[stage, place - 1, _ROW]
        place -= 1
    queues[stage, place, _ROW] = row
    _refresh_from(bookings, queues, stage, place)


@inlined
def dequeue(bookings: Records, queues: Ints, row: int) -> None:
    stage = bookings[row].next_stage
    place = _place_of(queues, stage, row)
    queues[stage, 0, _ROW] -= 1
    for later in range(place, queues[stage, 0, _ROW] + 1):
        queues[stage, later, _ROW] = queues[stage, later + 1, _ROW]
    _refresh_from(bookings, queues, stage, place)


@inlined
def note_taken(bookings: Records, queues: Ints, row: int) -> None:
    """Call it after changing a queued booking's `taken`."""
    stage = bookings[row].next_stage
    _refresh_from(bookings, queues, stage, _place_of(queues, stage, row))


@outlined
def leaves(bookings: Records, queues: Ints, places: int, row: int) -> Time:
    """When the job leaves its machine. It is an upper bound while some job in the queue is not placed further."""
    own = bookings[row]
    at: Time = own.end if places else own.taken
    while at < own.taken:
        ahead, first_gone = 0, own.taken
        place = queues[own.next_stage, 0, _ROW]
        while queues[own.next_stage, place, _LATEST] > at:
            other_row = queues[own.next_stage, place, _ROW]
            other = bookings[other_row]
            if other_row != row and other.taken > at and _may_be_ahead(other, own):
                ahead, first_gone = ahead + 1, min(first_gone, other.taken)
            place -= 1
        if ahead < places:
            break
        at = first_gone
    return at


@inlined
def end_that_displaces_nobody(bookings: Records, queues: Ints, places: int, row: int) -> Time:
    """The job's own end, unless its wait takes the place of a job whose machine is needed. Then a later one to try."""
    own, stage = bookings[row], bookings[row].next_stage
    place = queues[stage, 0, _ROW] if places else 0
    while place and bookings[queues[stage, place, _ROW]].end >= own.end:
        other_row = queues[stage, place, _ROW]
        other = bookings[other_row]
        if other_row != row and other.end < min(own.taken, other.taken) and other.machine != NONE:
            needed = next_start(bookings, other_row)
            if needed < other.taken and leaves(bookings, queues, places, other_row) > needed:
                later: Time = other.end if other.end > own.end else min(own.taken, other.taken)
                return later
        place -= 1
    end: Time = own.end
    return end


@inlined
def next_start(bookings: Records, row: int) -> Time:
    """When the booking's machine starts something else."""
    after = bookings[row].after
    while after != NONE and bookings[after].start == bookings[row].start:
        after = bookings[after].after
    return NEVER if after == NONE else bookings[after].start


@inlined
def _may_be_ahead(other: Booking, own: Booking) -> bool:
    """Of two that end together, the more urgent is ahead, and then the one that goes on first. In doubt, both are."""
    if other.end != own.end:
        is_ahead: bool = other.end < own.end
    elif other.urgency != own.urgency:
        is_ahead = other.urgency > own.urgency
    else:
        is_ahead = other.taken <= own.taken or other.taken >= NEVER or own.taken >= NEVER
    return is_ahead


@inlined
def _place_of(queues: Ints, stage: int, row: int) -> int:
    place: int = queues[stage, 0, _ROW]
    while queues[stage, place, _ROW] != row:
        place -= 1
    return place


@inlined
def _refresh_from(bookings: Records, queues: Ints, stage: int, place: int) -> None:
    for later in range(place, queues[stage, 0, _ROW] + 1):
        queues[stage, later, _LATEST] = max(
            queues[stage, later - 1, _LATEST], bookings[queues[stage, later, _ROW]].taken
        )
