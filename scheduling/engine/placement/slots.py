"""Where one operation can go: a gap between two that are placed, the end of a machine's list, or a batch.

Nothing that is placed is ever changed. So a gap will do only if the next operation keeps its changeover, and a batch
only if it starts no later and takes no longer for it.
"""

from typing import NamedTuple

from ....shop.ticks import NEVER, Time
from ...compiled import inlined
from ...constraints.batches import Batches, may_join
from ...constraints.buffers import UNLIMITED
from ...constraints.calendars import Calendars, window
from ...constraints.changeovers import Changeovers, changeover_time, family_after
from ...constraints.resources import NOTHING, Resources, fit_with_needs
from ...work import Ints
from ..problem import Routes, time_on
from .profiles import first_chance
from .queues import leaves, next_start
from .timetable import NONE, PAST, Booking, Records, Timetable

CHANGEOVER_NEEDS, STAGE_NEEDS, JOB_NEEDS = range(3)
"""The entries of `Timetable.lists`."""


class Rules(NamedTuple):
    """A problem's arrays. `places` and `longest_wait` are by stage, with one more entry for the way out of the shop."""

    routes: Routes
    calendars: Calendars
    changeovers: Changeovers
    batches: Batches
    resources: Resources
    places: Ints
    longest_wait: Ints


@inlined
def find_slot(rules: Rules, timetable: Timetable, row: int, ready: Time, deadline: Time) -> bool:
    """Fill in the booking for the machine where it ends first, of those where it is least past the deadline.

    Ties go to the machine that is free first. `ready` and `deadline` are for the job's arrival on the machine.
    """
    bookings, routes, changeovers = timetable.bookings, rules.routes, rules.changeovers
    own = bookings[row]
    family, is_batch = changeovers.job_family[own.job], rules.batches.capacity[own.stage] > 0
    best = NEVER, NEVER, NEVER
    for machine in range(routes.first_machine[own.stage], routes.first_machine[own.stage + 1]):
        time = time_on(routes, own.job, machine)
        if not time or (own.named != NONE and own.named != machine) or (not best[0] and ready + time > best[1]):
            continue
        earliest = max(own.earliest, _turn(bookings, timetable.last_listed[machine], own))
        if max(earliest, own.least_end) >= NEVER:
            continue
        before = timetable.last[machine]
        for _ in range(timetable.reach):
            if bookings[before].arrives < ready + time * (not is_batch):
                break
            before = bookings[before].before
        while before != NONE:
            prior = bookings[before]
            joins = is_batch and prior.start >= earliest and _can_join(rules, timetable, before, own, ready, time)
            if joins:
                changeover, start, arrives, changed = prior.changeover, prior.start, prior.arrives, prior.changed
                free, end, limit = prior.start, prior.end, next_start(bookings, before)
            else:
                limit = NEVER if prior.after == NONE else bookings[prior.after].start
                changeover = own.listed_changeover
                if changeover == NONE:
                    changeover = changeover_time(changeovers, machine, prior.family, family)
                free = start = arrives = changed = end = NEVER
                if max(ready, prior.end) + time <= limit and _keeps_next_changeover(changeovers, bookings, prior, own):
                    free = _vacated(rules.places, bookings, timetable.queues, before)
                    work = changeover, time
                    start, changed, end = _fit(rules, timetable, own, prior, work, (max(free, earliest), ready, limit))
                    arrives = changed if changeovers.ahead[machine] else start
            if end < NEVER and max(end, own.held_until) <= limit:
                if (max(arrives - deadline, 0), end, free) < best:
                    best = max(arrives - deadline, 0), end, free
                    own.machine, own.before, own.joined, own.changeover = machine, before, joins, changeover
                    own.start, own.arrives, own.changed, own.end = start, arrives, changed, end
                break
            before = prior.after
    return best[1] < NEVER


@inlined
def set_needs(resources: Resources, lists: Ints, own: Booking, machine: int, changeover: Time, joins: bool) -> None:
    """The lists of needs that the operation takes. One that joins a batch takes only its job's own."""
    lists[JOB_NEEDS] = resources.of_job[own.job, own.stage]
    lists[STAGE_NEEDS] = NOTHING if joins else resources.of_stage[own.stage]
    lists[CHANGEOVER_NEEDS] = NOTHING if joins or not changeover else resources.of_changeover[machine]


@inlined
def _turn(bookings: Records, last_listed: int, own: Booking) -> Time:
    """The earliest start that the machine's list allows. An operation that is not on it comes after all that are."""
    follows = last_listed if own.listed_changeover == NONE else own.follows
    if follows == NONE:
        return PAST
    other = bookings[follows]
    placed = other.end if own.listed_changeover == NONE else other.start  # only the list's own may share a batch
    turn: Time = other.expected_end if other.machine == NONE else placed
    return turn


@inlined
def _keeps_next_changeover(changeovers: Changeovers, bookings: Records, prior: Booking, own: Booking) -> bool:
    family = family_after(prior.family, changeovers.job_family[own.job])
    if prior.after == NONE or family == prior.family or own.listed_changeover != NONE:
        return True
    following = bookings[prior.after]
    its_family = changeovers.job_family[following.job]
    keeps: bool = changeover_time(changeovers, prior.machine, family, its_family) == following.changeover
    return keeps and its_family != 0


@inlined
def _vacated(places: Ints, bookings: Records, queues: Ints, row: int) -> Time:
    """When the last job of this booking's batch has left the machine."""
    start, free = bookings[row].start, 0
    while row != NONE and bookings[row].start == start:
        room = places[bookings[row].next_stage]
        free = max(free, bookings[row].end if room >= UNLIMITED else leaves(bookings, queues, room, row))
        row = bookings[row].before
    return free


@inlined
def _fit(
    rules: Rules,
    timetable: Timetable,
    own: Booking,
    prior: Booking,
    work: tuple[Time, Time],
    bounds: tuple[Time, Time, Time],
) -> tuple[Time, Time, Time]:
    """The start, the changeover's end and the end of a changeover and a time, at the earliest after `prior`.

    `bounds` are the earliest start, when the job is ready, and an end after which it is no use to look further.
    """
    (changeover, time), (at, ready, limit), machine = work, bounds, prior.machine
    resumable, lists = rules.routes.resumable[own.stage], timetable.lists
    is_ahead = rules.changeovers.ahead[machine] and not rules.batches.capacity[own.stage]
    at = max(at, ready - changeover * is_ahead)
    if prior.start == PAST and own.prepared_on == machine and at <= own.prepared:
        at = own.prepared
    else:
        at = max(at, timetable.now)
    set_needs(rules.resources, lists, own, machine, changeover, False)
    while at < NEVER:
        start, changed, end = fit_with_needs(
            rules.calendars, rules.resources, machine, lists, len(lists), at, work, resumable > 0
        )
        if end > limit or end >= NEVER:
            break
        at = max(start + max(own.least_end - end, 0), _with_resources(rules.resources, timetable, start, changed, end))
        if resumable and start < ready and end > start + changeover + time:
            at = max(at, ready)  # the job might be due on the machine in the middle of a pause
        if at == start:
            return start, changed, end
        at = max(at, timetable.now)
    return NEVER, NEVER, NEVER


@inlined
def _with_resources(resources: Resources, timetable: Timetable, start: Time, changed: Time, end: Time) -> Time:
    """`start` if all of `timetable.lists` is free for long enough, or else the next start worth trying."""
    lists, needs, first_need, chance = timetable.lists, resources.needs, resources.first_need, start
    for kind in range(len(lists)):
        for need in range(first_need[lists[kind]], first_need[lists[kind] + 1]):
            resource, units = needs[need], 0
            for held_too in range(min(kind, STAGE_NEEDS), len(lists)):
                for other in range(first_need[lists[held_too]], first_need[lists[held_too] + 1]):
                    units += needs[other] == resource
            until, most = changed if kind == CHANGEOVER_NEEDS else end, resources.count[resource] - units
            chance = max(chance, first_chance(timetable.profiles, timetable.first_step[resource], start, until, most))
    return chance


@inlined
def _can_join(rules: Rules, timetable: Timetable, row: int, own: Booking, ready: Time, time: Time) -> bool:
    """Whether the job can go into the batch that ends with this booking, on the batch's own terms."""
    bookings, resources = timetable.bookings, rules.resources
    batch = bookings[row]
    if batch.start < ready or batch.end < own.least_end or next_start(bookings, row) < own.held_until:
        return False
    if batch.after != NONE and bookings[batch.after].start == batch.start:
        return False
    load = longest = 0
    while bookings[row].start == batch.start:
        load += rules.batches.size[bookings[row].job]
        longest = max(longest, time_on(rules.routes, bookings[row].job, batch.machine))
        row = bookings[row].before
    if time > longest or not may_join(rules.batches, own.stage, batch.job, load, own.job):
        return False
    set_needs(resources, timetable.lists, own, batch.machine, batch.changeover, True)
    needs = timetable.lists[JOB_NEEDS]
    for need in range(resources.first_need[needs], resources.first_need[needs + 1]):
        opens, closes = window(rules.calendars, rules.calendars.of_resource[resources.needs[need]], batch.start)
        if opens > batch.start or closes < batch.end:
            return False
    is_free: bool = _with_resources(resources, timetable, batch.start, batch.changed, batch.end) == batch.start
    return is_free
