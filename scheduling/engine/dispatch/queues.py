"""The jobs that wait for each stage: in time order while on their way, and as a bit set of ranks once there."""

from ....shop.ticks import NEVER, Time
from ...compiled import inlined
from ...work import Ints
from .arrays import CHANGEOVER, END, LEVELS, MACHINE, START, TIME, Dispatch, Queues

_EVEN_BITS = 0x5555555555555555


@inlined
def send(queues: Queues, stage: int, job: int, time: Time) -> None:
    """The job will be there at `time`. Jobs are sent nearly in the order of their arrival, so few have to move."""
    arrivals, row = queues.arrivals, queues.tail[stage]
    queues.tail[stage], arrivals[stage, row + 1, 0] = row + 1, NEVER
    head = queues.head[stage]
    while row > head and arrivals[stage, row - 1, 0] > time:
        arrivals[stage, row, 0], arrivals[stage, row, 1] = arrivals[stage, row - 1, 0], arrivals[stage, row - 1, 1]
        row -= 1
    arrivals[stage, row, 0], arrivals[stage, row, 1] = time, job


@inlined
def next_arrival(queues: Queues, stage: int) -> Time:
    time: Time = queues.arrivals[stage, queues.head[stage], 0]
    return time


@inlined
def is_listed(queues: Queues, stage: int, rank: int) -> bool:
    listed: bool = queues.waiting[stage, rank >> 6] >> (rank & 63) & 1 != 0
    return listed


@inlined
def add(queues: Queues, stage: int, rank: int) -> None:
    """The rank must not be listed."""
    queues.waiting[stage, rank >> 6] |= 1 << (rank & 63)
    queues.summary[stage, rank >> 12] |= 1 << (rank >> 6 & 63)
    queues.listed[stage] += 1


@inlined
def remove(queues: Queues, stage: int, rank: int) -> None:
    """The rank must be listed."""
    rest = queues.waiting[stage, rank >> 6] ^ 1 << (rank & 63)
    queues.waiting[stage, rank >> 6] = rest
    queues.summary[stage, rank >> 12] ^= (rest == 0) << (rank >> 6 & 63)
    queues.listed[stage] -= 1


@inlined
def begin(shop: Dispatch, stage: int, job: int, machine: int, operation: tuple[Time, Time, Time, Time]) -> int:
    """Record an operation (start, end, changeover, time), and send its job on. Gives the job's next stage."""
    end = operation[1]
    remove(shop.queues, stage, shop.ranking.rank[job, stage])
    shop.ended[job], shop.bound[0] = end, max(shop.bound[0], end + shop.tails[job, stage])
    if len(shop.operations):
        record = shop.operations
        record[job, stage, MACHINE], record[job, stage, START], record[job, stage, END] = machine, operation[0], end
        record[job, stage, CHANGEOVER], record[job, stage, TIME] = operation[2], operation[3]
    following: int = shop.routes.next_stage[job, stage + 1]
    if following < len(shop.routes.transfers):
        send(shop.queues, following, job, end + shop.routes.transfers[following])
    return following


@inlined
def rank_jobs(shop: Dispatch, orders: Ints) -> None:
    """Fill the ranking from an order for each stage, or one for all. The last job stands at every even rank."""
    routes, ranking, jobs = shop.routes, shop.ranking, orders.shape[1]
    fitting, words = ranking.fitting, (2 * jobs >> 6) + 1
    for stage in range(len(routes.transfers)):
        which = min(stage, len(orders) - 1)
        for job in range(len(ranking.rank)):
            ranking.rank[job, stage] = -1
        for row in range(jobs):
            ranking.rank[orders[which, row], stage] = 2 * row + (row < jobs - 1)
            ranking.job_at[stage, 2 * row], ranking.job_at[stage, 2 * row + 1] = (
                orders[which, jobs - 1],
                orders[which, row],
            )
        first, last = routes.first_machine[stage], routes.first_machine[stage + 1] - 1
        for column in range(routes.column[first], routes.column[last] + 1):
            for level in range(column * LEVELS, (column + 1) * LEVELS):
                for word in range(words):
                    fitting[level, word] = 0
            for row in range(jobs):
                time = routes.times[orders[which, row], column]
                level = column * LEVELS + min(time >> ranking.level_shift[stage], LEVELS - 1)
                if time and row < jobs - 1:
                    fitting[level, row >> 5] |= 2 << (2 * row & 63)
                elif time:
                    for word in range(words):
                        fitting[level, word] |= _EVEN_BITS
            for level in range(column * LEVELS + 1, (column + 1) * LEVELS):
                for word in range(words):
                    fitting[level, word] |= fitting[level - 1, word]
