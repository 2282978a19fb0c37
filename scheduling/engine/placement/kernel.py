"""Place a job's operations, and lift the latest ones again.

A job is placed stage by stage. If its wait for a stage is too long, or keeps a machine or a buffer's place that is
promised to another job, the operation before is asked to end later or to keep its machine longer, and is placed anew.
"""

from ....shop.ticks import NEVER, Time
from ...compiled import inlined, outlined
from ...constraints.buffers import UNLIMITED
from ...constraints.changeovers import family_after
from ...constraints.resources import Resources
from ...work import Ints
from .profiles import add_use
from .queues import dequeue, end_that_displaces_nobody, enqueue, leaves, next_start, note_taken
from .slots import CHANGEOVER_NEEDS, Rules, find_slot, set_needs
from .timetable import NONE, Booking, Records, Timetable

_MOST_STEPS_BACK = 3000
"""After so many, a job's longest waits are taken to be beyond the shop's hours, and it goes on as soon as it can.

After as many again it stays where it is, and the agents may have to deviate from the plan. So `place` always ends.
"""


@outlined
def place(rules: Rules, timetable: Timetable, job: int, until: int) -> Time:
    """Place what is left of the job before stage `until`, as far as any machine can do it. Return its overdue time."""
    bookings, stack, stages = timetable.bookings, timetable.stack, len(rules.routes.transfers)
    height, steps_back = stack[0], 0
    first = job * stages + timetable.next_stage[job]
    for row in range(first, job * stages + until):
        bookings[row].least_end = bookings[row].held_until = 0
    while timetable.next_stage[job] < until:
        row = job * stages + timetable.next_stage[job]
        own = bookings[row]
        ended = NEVER if own.previous == NONE else bookings[own.previous].end
        ready = rules.routes.left[job] if own.previous == NONE else max(rules.routes.left[job], ended)
        ready, deadline = ready + rules.routes.transfers[own.stage], min(ended + rules.longest_wait[own.stage], NEVER)
        is_found = ready < NEVER and find_slot(rules, timetable, row, ready, deadline if row == first else NEVER)
        if is_found:
            _book(rules, timetable, row)
        wait = rules.longest_wait[own.stage] if is_found and steps_back < _MOST_STEPS_BACK else NEVER
        # An operation that ends this call waits for a stage that is not placed, and so might wait for ever.
        if steps_back >= 2 * _MOST_STEPS_BACK and is_found:
            continue
        if steps_back >= 2 * _MOST_STEPS_BACK:
            break
        if row > first and _must_move(rules.places, bookings, timetable.queues, own.previous, wait):
            kept = stack[0] - 1 - is_found
        elif is_found and own.next_stage >= until and _must_move(rules.places, bookings, timetable.queues, row, NEVER):
            kept = stack[0] - 1
        elif is_found:
            continue
        else:
            break
        steps_back += 1
        if steps_back == _MOST_STEPS_BACK:
            kept = height
            for row in range(first, job * stages + until):
                bookings[row].least_end = bookings[row].held_until = 0
        lift(rules, timetable, kept)
    overdue = 0
    for level in range(height + 1, stack[0] + 1):
        own = bookings[stack[level]]
        if own.previous != NONE:
            overdue += max(own.arrives - bookings[own.previous].end - rules.longest_wait[own.stage], 0)
    return overdue


@outlined
def lift(rules: Rules, timetable: Timetable, height: int) -> None:
    """Take back all but the first so many operations that were placed."""
    bookings, stack, places = timetable.bookings, timetable.stack, rules.places
    while stack[0] > height:
        row = stack[stack[0]]
        own = bookings[row]
        stack[0] -= 1
        timetable.next_stage[own.job] = own.stage
        bookings[own.before].after = own.after
        if own.after == NONE:
            timetable.last[own.machine] = own.before
        else:
            bookings[own.after].before = own.before
        if places[own.next_stage] < UNLIMITED:
            dequeue(bookings, timetable.queues, row)
        _set_taken(places, bookings, timetable.queues, own.previous, NEVER)
        _use_resources(rules.resources, timetable, own, -1)
        own.machine = NONE


@inlined
def end_so_far(rules: Rules, timetable: Timetable, job: int) -> Time:
    """The end of the job's last operation that is placed, running or finished; 0 if there is none."""
    bookings, stages = timetable.bookings, len(rules.routes.transfers)
    row = job * stages + min(timetable.next_stage[job], stages - 1)
    if bookings[row].machine == NONE:
        row = bookings[row].previous
    end: Time = rules.routes.ended[job] if row == NONE or bookings[row].end >= NEVER else bookings[row].end
    return end


@inlined
def _book(rules: Rules, timetable: Timetable, row: int) -> None:
    bookings, stack = timetable.bookings, timetable.stack
    own = bookings[row]
    prior = bookings[own.before]
    stack[0] += 1
    stack[stack[0]] = row
    timetable.next_stage[own.job] = own.next_stage
    own.after, prior.after = prior.after, row
    if own.after == NONE:
        timetable.last[own.machine] = row
    else:
        bookings[own.after].before = row
    if own.listed_changeover == NONE:
        own.family = family_after(prior.family, rules.changeovers.job_family[own.job])
    if rules.places[own.next_stage] < UNLIMITED:
        enqueue(bookings, timetable.queues, row)
    _set_taken(rules.places, bookings, timetable.queues, own.previous, own.arrives)
    _use_resources(rules.resources, timetable, own, 1)


@outlined
def _must_move(places: Ints, bookings: Records, queues: Ints, row: int, longest_wait: Time) -> bool:
    """Whether the job's wait after this operation breaks a rule. If so, note what the operation must do instead."""
    own = bookings[row]
    if longest_wait < NEVER and own.taken - own.end > longest_wait:
        own.least_end = own.taken - longest_wait
        return True
    room = places[own.next_stage]
    if room >= UNLIMITED:
        return False
    leaving = leaves(bookings, queues, room, row)
    if leaving > next_start(bookings, row):
        own.held_until = leaving
        return True
    end = end_that_displaces_nobody(bookings, queues, room, row)
    if end > own.end:
        own.least_end = end
        return True
    return False


@inlined
def _set_taken(places: Ints, bookings: Records, queues: Ints, row: int, at: Time) -> None:
    if row != NONE:
        bookings[row].taken = at
        if places[bookings[row].next_stage] < UNLIMITED:
            note_taken(bookings, queues, row)


@outlined
def _use_resources(resources: Resources, timetable: Timetable, own: Booking, units: int) -> None:
    if len(resources.needs):
        lists = timetable.lists
        set_needs(resources, lists, own, own.machine, own.changeover, own.joined > 0)
        for kind in range(len(lists)):
            until = own.changed if kind == CHANGEOVER_NEEDS else own.end
            for need in range(resources.first_need[lists[kind]], resources.first_need[lists[kind] + 1]):
                add_use(timetable.profiles, timetable.first_step[resources.needs[need]], own.start, until, units)
