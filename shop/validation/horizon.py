"""How far into the future a shop's work can reach. Within its limit, no sum overflows a kernel's integers."""

from collections.abc import Iterable
from functools import cache
from itertools import compress
from typing import NamedTuple, TypeGuard

from ..model import Job, Shop, Stage, StageTime, at_speed
from ..ticks import UNIT, Time


class Pace(NamedTuple):
    """The worst that a stage's hours can be: in each `cycle`, there is at least this much `open` time."""

    cycle: Time
    open: Time
    resumable: bool

    def elapsed(self, work: Time) -> Time:
        """The longest that this much work can take, when it has to wait for open hours."""
        return work + self.cycle * (1 + work // self.open if self.resumable and self.open else 1)


def pace_of(shop: Shop, stage: Stage) -> Pace:
    hours = {shop.working_hours(machine, stage.needs) for machine in stage.machines} | {*shop.resource_hours.values()}
    repeating = [each for each in hours if each.cycle and each.open_a_cycle]
    cycle = max((each.cycle for each in repeating), default=0)
    return Pace(cycle, min((each.open_a_cycle * cycle // each.cycle for each in repeating), default=0), stage.resumable)


def horizon_of(shop: Shop, jobs: Iterable[Job]) -> Time:
    """The longest that the jobs could take one after another, from time 0: waits for releases and shifts included."""
    paces = [pace_of(shop, stage) for stage in shop.stages]
    is_simple = not any(pace.cycle for pace in paces) and all(slowest >= UNIT for slowest, _ in shop.speeds)
    rules = [{id(rule): rule for rule in map(shop.changeover_of, stage.machines)}.values() for stage in shop.stages]
    transfers = [stage.transfer for stage in shop.stages]
    latest = total = 0

    @cache
    def changeovers(family: str | None) -> list[Time]:
        return [max(rule.longest_to(family) for rule in stage_rules) for stage_rules in rules]

    for job in jobs:
        latest = max(latest, job.release)
        total += sum(compress(transfers, job.times))
        if is_simple and are_plain(job.times):
            total += sum(job.times) + sum(compress(changeovers(job.family), job.times))
        else:
            for stage, changeover in compress(enumerate(changeovers(job.family)), job.times):
                total += paces[stage].elapsed(_longest(shop, job, stage) + changeover)
        if job.running:
            stage = shop.stage_of[job.running.machine]
            total += paces[stage].elapsed(max(0, job.running.remaining - _longest(shop, job, stage)))
    return latest + total


def are_plain(times: tuple[StageTime, ...]) -> TypeGuard[tuple[Time, ...]]:
    """Times that name no machines can be checked and added up without a loop over the stages."""
    return dict not in map(type, times)


def _longest(shop: Shop, job: Job, stage: int) -> Time:
    time = job.times[stage]
    return max(time.values()) if isinstance(time, dict) else at_speed(time, shop.speeds[stage][0])
