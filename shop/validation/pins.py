"""Validates pins: each job must suit its machine, and the order on one machine must not rule out that on another."""

from bisect import bisect_right, insort
from collections.abc import Mapping, Sequence
from itertools import permutations

from ..errors import InputError
from ..model import Job, Pins, Shop
from ..ticks import NEVER, show
from .jobs import fits_hours, hardest_load, why_it_never_fits
from .limits import require_known


def validate_pins(shop: Shop, pins: Pins, jobs: Mapping[str, Job], where: str) -> None:
    """`pins` are those of all machines, and `jobs` are the jobs that are known, by id."""
    machine_of: dict[tuple[str, int], str] = {}
    for machine, pinned in pins.items():
        require_known(machine, shop.stage_of, "machine", where)
        place = f'{where}, "{machine}"'
        for job in pinned:
            require_known(job, jobs, "job", place)
            _validate_pin(shop, machine, jobs[job], place)
            if other := machine_of.get((job, shop.stage_of[machine])):
                twice = "twice" if other == machine else f'to "{other}" too, at the same stage'
                raise InputError(f'{place}: job "{job}" is pinned {twice}. Keep one pin.')
            machine_of[job, shop.stage_of[machine]] = machine
    if any(stage.buffer is not None or stage.max_wait is not None for stage in shop.stages):
        for earlier, later in permutations(pins, 2):
            if shop.stage_of[earlier] < shop.stage_of[later]:
                queue = [jobs[job] for job in pins[earlier] if not jobs[job].running]
                _validate_overtaking(shop, (earlier, later), queue, pins[later], where)


def _validate_pin(shop: Shop, machine: str, job: Job, where: str) -> None:
    stage = shop.stages[shop.stage_of[machine]]
    if not shop.time_on(job, machine):
        why = "has no time on this machine" if job.times[shop.stage_of[machine]] else f'skips stage "{stage.name}"'
        raise InputError(f'{where}: job "{job.id}" is pinned here, but {why}.')
    if job.running and job.running.machine != machine and shop.stage_of[job.running.machine] >= shop.stage_of[machine]:
        raise InputError(f'{where}: job "{job.id}" is pinned here, but is running on "{job.running.machine}" already.')
    require_hours_for_pin(shop, machine, job, where)


def require_hours_for_pin(shop: Shop, machine: str, job: Job, where: str) -> None:
    if shop.time_on(job, machine) and not fits_hours(shop, load := hardest_load(shop, job, machine)):
        raise InputError(f'{where}: job "{job.id}" is pinned here, but {why_it_never_fits(shop, [load])}')


def _validate_overtaking(
    shop: Shop, machines: tuple[str, str], queue: Sequence[Job], pinned_later: Sequence[str], where: str
) -> None:
    """Jobs that the earlier machine does before some job, and the later one after it, must wait in between."""
    earlier, later = machines
    first, last = shop.stage_of[earlier], shop.stage_of[later]
    if shop.stages[first].batch is not None or shop.stages[last].batch is not None:
        return  # Two jobs of one batch have no order.
    turns = {job: turn for turn, job in enumerate(pinned_later)}
    stage, room = shop.stages[last], _room_between(shop, first, last)
    ahead: list[tuple[int, str]] = []
    last_direct = -1, ""
    for job in queue:
        time = job.times[last]
        has_no_choice = list(time) == [later] if isinstance(time, dict) else bool(time) and len(stage.machines) == 1
        if job.id not in turns and not has_no_choice:
            continue
        turn, is_direct = turns.get(job.id, len(turns)), job.next_stage(first + 1) == last
        clash = f'before "{job.id}" on "{earlier}", and after it on "{later}"'
        overtaken = len(ahead) - bisect_right(ahead, turn, key=lambda each: each[0])
        if overtaken and overtaken > room - (not is_direct):
            raise InputError(
                f'{where}: the pins put "{ahead[-1][1]}" {clash}, but the "buffer" of stage "{stage.name}" has no '
                f"room for {overtaken} to wait meanwhile. Change a pin, or enlarge the buffer."
            )
        wait = shop.time_on(job, earlier) + shop.time_on(job, later)
        if last_direct[0] > turn and stage.max_wait is not None and wait > stage.max_wait:
            raise InputError(
                f'{where}: the pins put "{last_direct[1]}" {clash}, so it would wait at least {show(wait)}, but the '
                f'"max_wait" of stage "{stage.name}" is {show(stage.max_wait)}. Change a pin.'
            )
        insort(ahead, (turn, job.id))
        if is_direct:
            last_direct = max(last_direct, (turn, job.id))


def _room_between(shop: Shop, first: int, last: int) -> int:
    """How many jobs can be past stage `first` and not yet on a machine of stage `last`."""
    buffers = [stage.buffer for stage in shop.stages[first + 1 : last + 1]]
    passed = shop.stages[first + 1 : last]
    if None in buffers or any(stage.batch is not None for stage in passed):
        return NEVER
    return sum(buffer or 0 for buffer in buffers) + sum(len(stage.machines) for stage in passed)
