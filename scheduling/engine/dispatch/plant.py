"""What pins, a plan's directions, resources, batches and buffers add to a stage's negotiation."""

from numba.cpython.unsafe.numbers import trailing_zeros

from ....shop.ticks import NEVER, Time
from ...compiled import inlined, outlined
from ...constraints.batches import may_join
from ...constraints.buffers import hold, move_on
from ...constraints.pins import NO_JOB, Pins, is_pinned, next_job
from ...constraints.resources import NOTHING, change_free, fit_with_needs, lend, take_back
from ...work import Ints
from ..problem import time_on
from .arrays import CHANGEOVER, END, MACHINE, NO_START, START, TIME, Dispatch, Plant
from .queues import add, begin, is_listed


@outlined
def invite(shop: Dispatch, stage: int, job: int) -> None:
    """Let the job ask for the stage's machines."""
    if job != NO_JOB and not is_listed(shop.queues, stage, shop.ranking.rank[job, stage]):
        add(shop.queues, stage, shop.ranking.rank[job, stage])


@outlined
def call_next(shop: Dispatch, pins: Pins, turns: Ints, stage: int, machine: int) -> None:
    """Invite the machine's next job, even before it is there. Jobs that take no part in the trial are passed over."""
    while turns[machine] < pins.first[machine + 1] and shop.ranking.rank[pins.jobs[turns[machine]], stage] < 0:
        turns[machine] += 1
    invite(shop, stage, next_job(pins, turns, machine))


@inlined
def arrive(shop: Dispatch, plant: Plant, stage: int, job: int) -> None:
    """A job whose machine is named stays off the list until its turn, so that long queues are not read in vain."""
    if plant.waits_for[job] == stage and not is_pinned(plant.directions.named, plant.named_turns, job, stage):
        invite(shop, stage, job)


@inlined
def is_available(plant: Plant, stage: int, machine: int) -> bool:
    """Whether no job holds the machine, and the needs of its stage are free."""
    enough = change_free(plant.resources, plant.usage, plant.resources.of_stage[stage], -1)
    change_free(plant.resources, plant.usage, plant.resources.of_stage[stage], 1)
    return enough and not plant.occupancy.held[machine]


@inlined
def _is_ready(plant: Plant, stage: int, job: int, now: Time) -> bool:
    ready: bool = (plant.waits_for[job] == stage) & (plant.ready[job] <= now)
    return ready


@inlined
def _earliest_start(plant: Plant, stage: int, job: int) -> Time:
    start: Time = plant.directions.starts[job, stage]
    return NO_START if plant.undirected[0] and start < NEVER else start


@outlined
def _next_on_list(plant: Plant, machine: int) -> int:
    job = next_job(plant.pins, plant.pin_turns, machine)
    return next_job(plant.directions.named, plant.named_turns, machine) if job == NO_JOB else job


@outlined
def _may_take(plant: Plant, stage: int, job: int, machine: int) -> bool:
    """Pins come first, and then the plan. An expedited job with no machine of its own may cut into a plan's list."""
    awaited = _next_on_list(plant, machine)
    if awaited == job:
        return True
    if is_pinned(plant.pins, plant.pin_turns, job, stage) or next_job(plant.pins, plant.pin_turns, machine) != NO_JOB:
        return False
    is_named = is_pinned(plant.directions.named, plant.named_turns, job, stage)
    return not is_named and (awaited == NO_JOB or plant.directions.expedited[job] != 0)


@outlined
def _fit(
    shop: Dispatch, plant: Plant, stage: int, machine: int, jobs: int, now: Time, work: tuple[Time, Time]
) -> tuple[Time, Time, Time]:
    """`fit_with_needs` for the lists in `plant.needs`: the changeover's, and then one for each of the jobs."""
    end = now + work[0] + work[1]
    if jobs == 1 and plant.needs[0] == plant.needs[1] == NOTHING and end <= shop.machines.closes[machine]:
        return now, now + work[0], end
    resumable = shop.routes.resumable[stage] != 0
    return fit_with_needs(shop.calendars, plant.resources, machine, plant.needs, jobs + 1, now, work, resumable)


@outlined
def _take_needs(plant: Plant, stage: int, job: int, machine: int, changeover: Time, units: int) -> bool:
    """Take, or with `units` of -1 give back, all that the job needs to start alone. False if something is short."""
    resources, usage = plant.resources, plant.usage
    plant.needs[0] = resources.of_changeover[machine] if changeover else NOTHING
    plant.needs[1] = resources.of_job[job, stage]
    enough = change_free(resources, usage, resources.of_stage[stage], -units)
    for index in range(2):
        enough &= change_free(resources, usage, plant.needs[index], -units)
    return enough


@inlined
def end_if_allowed(
    shop: Dispatch, plant: Plant, stage: int, job: int, machine: int, now: Time, work: tuple[Time, Time]
) -> Time:
    """The job's end if it starts now, with this changeover and time, or NEVER if it may not.

    If only the time is wrong, the machine wakes when it is right. Whatever else is in the way ends at an instant at
    which every stage negotiates anyway.
    """
    start, end = _earliest_start(plant, stage, job), NEVER
    may_prepare = (work[0] > 0) & (plant.directions.prepares_on[job, stage] == machine) & (start >= now)
    if not (may_prepare or _is_ready(plant, stage, job, now)) or not _may_take(plant, stage, job, machine):
        return NEVER
    if start <= now:
        enough = _take_needs(plant, stage, job, machine, work[0], 1)
        _take_needs(plant, stage, job, machine, work[0], -1)
        if not enough:
            return NEVER
        start, _, end = _fit(shop, plant, stage, machine, 1, now, work)
    if start == now:
        return end
    shop.machines.wake[machine] = min(shop.machines.wake[machine], start)
    return NEVER


@outlined
def _pass_turn(shop: Dispatch, plant: Plant, stage: int, job: int, machine: int) -> None:
    """If the job is the next on one of the machine's lists, go on to the one behind it."""
    if next_job(plant.pins, plant.pin_turns, machine) == job:
        plant.pin_turns[machine] += 1
        call_next(shop, plant.pins, plant.pin_turns, stage, machine)
    elif next_job(plant.directions.named, plant.named_turns, machine) == job:
        plant.named_turns[machine] += 1
        call_next(shop, plant.directions.named, plant.named_turns, stage, machine)


@outlined
def _joins(
    shop: Dispatch, plant: Plant, stage: int, machine: int, size: int, now: Time, work: tuple[Time, Time]
) -> bool:
    """Whether `plant.batch[size]` may go along with the jobs before it. If so, its needs are taken."""
    job = plant.batch[size]
    time, plant.needs[size + 1] = time_on(shop.routes, job, machine), plant.resources.of_job[job, stage]
    if not (time and _is_ready(plant, stage, job, now) and _earliest_start(plant, stage, job) <= now):
        return False
    if change_free(plant.resources, plant.usage, plant.needs[size + 1], -1):  # noqa: SIM102
        if _fit(shop, plant, stage, machine, size + 1, now, (work[0], max(work[1], time)))[0] == now:
            return True
    change_free(plant.resources, plant.usage, plant.needs[size + 1], 1)
    return False


@inlined
def _next_waiting(shop: Dispatch, stage: int, rank: int) -> int:
    """The first listed rank from this one on, or -1."""
    waiting = shop.queues.waiting
    for word in range(rank >> 6, waiting.shape[1]):
        bits = waiting[stage, word] & (-1 << (rank & 63) if word == rank >> 6 else -1)
        if bits:
            found: int = 64 * word + trailing_zeros(bits)
            return found
    return -1


@inlined
def _fill_batch(
    shop: Dispatch, plant: Plant, stage: int, machine: int, now: Time, work: tuple[Time, Time], lists: tuple[bool, bool]
) -> tuple[int, Time]:
    """Add jobs to `plant.batch`, behind its first. Gives their number, and the longest of their times.

    `lists` says whether the machine had a list when the first job came, and whether that was of pins.
    """
    leader, batches, (by_list, by_pins) = plant.batch[0], plant.batches, lists
    size, load, time, rank = 1, batches.size[leader], work[1], -1
    while load < batches.capacity[stage]:
        if by_list:
            job = next_job(plant.pins, plant.pin_turns, machine) if by_pins else _next_on_list(plant, machine)
        else:
            rank = _next_waiting(shop, stage, rank + 1)
            job = shop.ranking.job_at[stage, rank] if rank >= 0 else NO_JOB
        if job == NO_JOB:
            break
        plant.batch[size] = job
        fits = job != leader and may_join(batches, stage, leader, load, job) and _may_take(plant, stage, job, machine)
        if fits and _joins(shop, plant, stage, machine, size, now, (work[0], time)):
            size, load, time = size + 1, load + batches.size[job], max(time, time_on(shop.routes, job, machine))
            _pass_turn(shop, plant, stage, job, machine)
        elif by_list:
            break
    return size, time


@outlined
def _commit(shop: Dispatch, plant: Plant, stage: int, job: int, machine: int, times: tuple[Time, ...]) -> None:
    """The job is taken: see `begin`. It is on the machine once `_board` has been called."""
    following = begin(shop, stage, job, machine, (times[0], times[1], times[2], times[3]))
    plant.waits_for[job] = following
    if following < len(shop.routes.transfers):
        plant.ready[job] = times[1] + shop.routes.transfers[following]
        hold(plant.buffers, plant.occupancy, job, following, machine, times[1])
    plant.latest[0] = max(plant.latest[0], times[1], plant.ready[job])
    plant.boarding.next_job[job], plant.boarding.first_job[machine] = plant.boarding.first_job[machine], job


@outlined
def _board(shop: Dispatch, plant: Plant, stage: int, machine: int, now: Time) -> None:
    """The machine's jobs leave the places and machines where they have waited."""
    boarding = plant.boarding
    while boarding.first_job[machine] != NO_JOB:
        job = boarding.first_job[machine]
        move_on(plant.occupancy, shop.machines.free, job, stage, now)
        boarding.first_job[machine] = boarding.next_job[job]


@outlined
def start(shop: Dispatch, plant: Plant, stage: int, job: int, machine: int, now: Time, work: tuple[Time, Time]) -> Time:
    """Start an operation that `end_if_allowed` allows, with the rest of its batch. Gives the end."""
    resources, boarding, changeover = plant.resources, plant.boarding, work[0]
    is_ready = _is_ready(plant, stage, job, now)
    lists = _next_on_list(plant, machine) != NO_JOB, next_job(plant.pins, plant.pin_turns, machine) != NO_JOB
    _take_needs(plant, stage, job, machine, changeover, 1)
    plant.batch[0] = job
    if is_ready:
        _pass_turn(shop, plant, stage, job, machine)
    size, time = _fill_batch(shop, plant, stage, machine, now, work, lists)
    _, changed, end = _fit(shop, plant, stage, machine, size, now, (changeover, time))
    plant.needs[size + 1] = resources.of_stage[stage]
    for index in range(size + 2):
        lend(resources, plant.usage, plant.needs[index], machine, end if index else changed)
    if is_ready:
        for index in range(size):
            _commit(shop, plant, stage, plant.batch[index], machine, (now, end, changeover, time))
    else:
        prepared = boarding.prepared
        prepared[machine, MACHINE], prepared[machine, START], prepared[machine, END] = job, now, end
        prepared[machine, CHANGEOVER], prepared[machine, TIME] = changeover, time
    is_ahead = changeover > 0 and shop.changeovers.ahead[machine] != 0
    if is_ahead or plant.needs[0] != NOTHING:
        boarding.at[machine], plant.latest[0] = changed, max(plant.latest[0], changed)
    if not is_ahead:
        _board(shop, plant, stage, machine, now)
    return end


@inlined
def end_changeover(shop: Dispatch, plant: Plant, stage: int, machine: int, now: Time) -> None:
    """A machine that has prepared takes its job if that is there, and is free again otherwise."""
    prepared = plant.boarding.prepared
    job, prepared[machine, MACHINE], plant.boarding.at[machine] = prepared[machine, MACHINE], NO_JOB, NEVER
    if job != NO_JOB and _is_ready(plant, stage, job, now) and _may_take(plant, stage, job, machine):
        invite(shop, stage, job)
        _pass_turn(shop, plant, stage, job, machine)
        times = prepared[machine, START], prepared[machine, END], prepared[machine, CHANGEOVER], prepared[machine, TIME]
        _commit(shop, plant, stage, job, machine, times)
    elif job != NO_JOB:
        shop.machines.free[machine] = shop.machines.wake[machine] = now
        take_back(plant.usage, now, machine)
    _board(shop, plant, stage, machine, now)
