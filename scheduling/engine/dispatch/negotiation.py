"""One stage at one instant: in priority order, each waiting job takes the idle machine on which it ends first."""

from numba.cpython.unsafe.numbers import trailing_zeros

from ....shop.ticks import NEVER, Time
from ...compiled import inlined
from ...constraints.calendars import fit, window
from ...constraints.changeovers import changeover_time, family_after
from ..problem import time_on
from . import plant as plant_rules
from .arrays import LEVELS, Dispatch, Plant
from .queues import add, begin, next_arrival


@inlined
def _find_idle(shop: Dispatch, plant: Plant | None, stage: int, now: Time, is_news: bool) -> int:
    """List the machines that are free and open, and count them. They sleep until a job gives them a reason to wake.

    Unless there is news, such as an arrival, those that sleep are left alone.
    Late in a window, a machine is offered only to the jobs that may fit, and wakes when the window closes. As a window
    opens, every job is asked, so a job that fits no window does not keep the machine waking for ever.
    """
    machines, idle, free = shop.machines, shop.idle, 0
    for machine in range(shop.routes.first_machine[stage], shop.routes.first_machine[stage + 1]):
        idle[free, 0] = machine
        free += (machines.free[machine] <= now) & (is_news | (machines.wake[machine] <= now))
    count = 0
    for row in range(free):
        machine = idle[row, 0]
        if plant is not None and not plant_rules.is_available(plant, stage, machine):
            continue
        if machines.closes[machine] <= now:
            opens, closes = window(shop.calendars, shop.calendars.of_machine[machine], now)
            machines.opens[machine], machines.closes[machine] = opens, closes
        opens, closes = machines.opens[machine], machines.closes[machine]
        if opens > now:
            machines.wake[machine] = opens
            continue
        level = min((closes - now) >> shop.ranking.level_shift[stage], LEVELS - 1)
        if (opens == now) | (shop.routes.resumable[stage] != 0):
            level = LEVELS - 1
        machines.wake[machine] = closes if level < LEVELS - 1 else NEVER
        idle[count, 0], idle[count, 1] = machine, shop.routes.column[machine] * LEVELS + level
        count += 1
    return count


@inlined
def _end_in_open_hours(shop: Dispatch, stage: int, machine: int, now: Time, work: Time) -> Time:
    """The end of work that starts now. If it cannot, NEVER; the machine then wakes when it can."""
    machines, resumable = shop.machines, shop.routes.resumable[stage] != 0
    if now + work <= machines.closes[machine]:
        return now + work
    if not resumable and machines.wake[machine] <= machines.closes[machine]:
        return NEVER
    start, end = fit(shop.calendars, machine, now, work, resumable)
    if start == now:
        return end
    machines.wake[machine] = min(machines.wake[machine], start)
    return NEVER


@inlined
def _ask(shop: Dispatch, plant: Plant | None, stage: int, job: int, idle: int, now: Time) -> bool:
    """Start the job on the best of the first `idle` listed machines, and strike that one off. False if none can."""
    machines, family = shop.machines, shop.changeovers.job_family[job]
    best, best_end, best_free, best_changeover = 0, NEVER, NEVER, 0
    for row in range(idle):
        machine = shop.idle[row, 0]
        time = time_on(shop.routes, job, machine)
        if not time:
            continue
        changeover = changeover_time(shop.changeovers, machine, machines.family[machine], family)
        if plant is None:
            end = _end_in_open_hours(shop, stage, machine, now, changeover + time)
        else:
            end = plant_rules.end_if_allowed(shop, plant, stage, job, machine, now, (changeover, time))
        if (end < best_end) | ((end == best_end) & (machines.free[machine] < best_free)):
            best, best_end, best_free, best_changeover = row, end, machines.free[machine], changeover
    if best_end >= NEVER:
        return False
    machine = shop.idle[best, 0]
    for row in range(best + 1, idle):
        shop.idle[row - 1, 0], shop.idle[row - 1, 1] = shop.idle[row, 0], shop.idle[row, 1]
    time = time_on(shop.routes, job, machine)
    if plant is None:
        begin(shop, stage, job, machine, (now, best_end, best_changeover, time))
    else:
        best_end = plant_rules.start(shop, plant, stage, job, machine, now, (best_changeover, time))
    machines.free[machine] = machines.wake[machine] = best_end
    machines.family[machine] = family_after(machines.family[machine], family)
    return True


@inlined
def negotiate(shop: Dispatch, plant: Plant | None, stage: int, now: Time) -> None:
    queues, ranking = shop.queues, shop.ranking
    is_news = next_arrival(queues, stage) <= now if plant is None else now <= plant.latest[0]
    while next_arrival(queues, stage) <= now:
        job = queues.arrivals[stage, queues.head[stage], 1]
        queues.head[stage] += 1
        if plant is None:
            add(queues, stage, ranking.rank[job, stage])
        else:
            plant_rules.arrive(shop, plant, stage, job)
    idle = _find_idle(shop, plant, stage, now, is_news) if queues.listed[stage] else 0
    for group in range(queues.summary.shape[1]):
        words = queues.summary[stage, group]
        while words and idle:
            word = 64 * group + trailing_zeros(words)
            words &= words - 1
            asking = -1
            while idle:
                offered = 0
                for row in range(idle):
                    offered |= ranking.fitting[shop.idle[row, 1], word]
                asking &= offered & queues.waiting[stage, word]
                if not asking:
                    break
                idle -= _ask(shop, plant, stage, ranking.job_at[stage, 64 * word + trailing_zeros(asking)], idle, now)
                asking &= asking - 1
