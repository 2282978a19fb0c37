"""When a user's pin can no longer be kept."""

from collections.abc import Mapping

from ...shop.model import Shop
from ...shop.situation import JobState, MachineState
from ...shop.ticks import NEVER


def why_pin_lapses(shop: Shop, machines: Mapping[str, MachineState], job: JobState | None, pinned: str) -> str | None:
    """The reason in words, or None if the job can still come to the machine that it is pinned to."""
    if job is None or job.cancelled:
        return "the job has left the shop"
    stage, first = shop.stage_of[pinned], job.stage + bool(job.operation)
    if stage < first or not shop.time_on(job.job, pinned):
        return "the job has nothing to do there any more"
    earlier = (shop.stages[each].machines for each in range(first, stage) if job.job.times[each])
    ways = [[name for name in names if shop.time_on(job.job, name)] for names in earlier]
    ways += [[pinned], [job.operation.machine]] if job.operation else [[pinned]]
    if any(all(machines[name].down_until == NEVER for name in way) for way in ways):
        return "the job is blocked until a repair"
    return None
