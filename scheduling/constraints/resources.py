"""Shared staff and tools: an operation gets all that it needs, or does not start."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...shop.dispatch import resource_use
from ...shop.hours import Span
from ...shop.model import Needs
from ...shop.ticks import NEVER, Time
from ..compiled import inlined
from ..work import Ints, Work, Zeros
from .calendars import ALWAYS_OPEN, Calendars, last_chance, window

NOTHING = 0
"""The number of the empty list of needs."""


class Resources(NamedTuple):
    """Lists of needs are numbered: list `n` is `needs[first_need[n] : first_need[n + 1]]`.

    Each entry is a resource's number, and takes one unit of it. An operation holds the list `of_stage[stage]` once,
    and `of_job[job, stage]` for each of its jobs. A changeover that takes time holds `of_changeover[machine]` as well.
    `count` is by resource. `held` has a row (resource, until) for each unit that running work holds.
    """

    count: Ints  # type: ignore[assignment]
    first_need: Ints
    needs: Ints
    of_stage: Ints
    of_job: Ints
    of_changeover: Ints
    held: Ints


class Usage(NamedTuple):
    """The units at one instant. `free` is by resource. The first `out[0]` of `loans` are (resource, until, machine)."""

    free: Ints
    loans: Ints
    out: Ints


@inlined
def change_free(resources: Resources, usage: Usage, needs: int, units: int) -> bool:
    """Add `units` to the free ones for each of a list's needs. False if some resource is then short."""
    enough = True
    for entry in range(resources.first_need[needs], resources.first_need[needs + 1]):
        usage.free[resources.needs[entry]] += units
        enough &= usage.free[resources.needs[entry]] >= 0
    return enough


@inlined
def lend(resources: Resources, usage: Usage, needs: int, machine: int, until: Time) -> None:
    """Note when the units that were taken for a list come back."""
    for entry in range(resources.first_need[needs], resources.first_need[needs + 1]):
        loan = usage.out[0]
        usage.loans[loan, 0], usage.loans[loan, 1], usage.loans[loan, 2] = resources.needs[entry], until, machine
        usage.out[0] += 1


@inlined
def take_back(usage: Usage, now: Time, machine: int) -> None:
    """Free the units that are due, and all those that this machine has."""
    for loan in range(usage.out[0] - 1, -1, -1):
        if usage.loans[loan, 1] <= now or usage.loans[loan, 2] == machine:
            usage.free[usage.loans[loan, 0]] += 1
            usage.out[0] -= 1
            for column in range(3):
                usage.loans[loan, column] = usage.loans[usage.out[0], column]


@inlined
def _common_window(
    calendars: Calendars, resources: Resources, calendar: int, lists: Ints, span: tuple[int, int], at: Time
) -> Span:
    """As `window`, for a calendar together with the needs of `lists[span[0] : span[1]]`."""
    give_up = last_chance(calendars, at)
    while at <= give_up:
        opens, closes = window(calendars, calendar, at)
        for index in range(span[0], span[1]):
            for entry in range(resources.first_need[lists[index]], resources.first_need[lists[index] + 1]):
                its_opens, its_closes = window(calendars, calendars.of_resource[resources.needs[entry]], at)
                opens, closes = max(opens, its_opens), min(closes, its_closes)
        if opens < closes:
            return opens, closes
        at = opens
    return NEVER, NEVER


@inlined
def fit_with_needs(
    calendars: Calendars,
    resources: Resources,
    machine: int,
    lists: Ints,
    count: int,
    at: Time,
    work: tuple[Time, Time],
    resumable: bool,
) -> tuple[Time, Time, Time]:
    """The earliest start that open hours allow, the changeover's end and the end; or NEVER for each.

    `work` is the changeover and the time. The first of the `count` numbers in `lists` is that of the changeover's
    needs, and the others are those of the jobs' own.
    """
    calendar, give_up = calendars.of_machine[machine], last_chance(calendars, at)
    while at <= give_up:
        start = changed = NEVER
        changeover, left, closes = work[0], work[0] + work[1], at
        while True:
            opens, closes = _common_window(calendars, resources, calendar, lists, (1, count), closes)
            if opens >= NEVER:
                return NEVER, NEVER, NEVER
            start = min(start, opens)
            if changed == NEVER and opens + changeover <= closes:
                changed = opens + changeover
            if opens + left <= closes or not resumable:
                break
            changeover, left = changeover - (closes - opens), left - (closes - opens)
        if opens + left > closes:
            at = closes
            continue
        staff_comes, staff_goes = _common_window(calendars, resources, ALWAYS_OPEN, lists, (0, min(work[0], 1)), start)
        if staff_comes == start and changed <= staff_goes:
            return start, changed, opens + left
        at = staff_comes if staff_comes > start else staff_goes
    return NEVER, NEVER, NEVER


def usage_of(resources: Resources, work: Work, zeros: Zeros) -> Usage:
    """The units as the situation has them, those of preparations included."""
    situation, shop, numbers = work.situation, work.situation.shop, work.job_numbers
    loans = [(resource, until, -1) for resource, until in resources.held.tolist()]
    for number, machine in enumerate(situation.machines):
        if machine.preparing and machine.preparing.job in numbers:
            use = resource_use(shop, machine.preparing, [situation.jobs[numbers[machine.preparing.job]].job])
            loans += [(list(shop.resource_counts).index(name), until, number) for name, (_, until) in use]
    most = int(np.diff(resources.first_need).max()) * (3 * len(work.free) + len(work.left))
    usage = Usage(
        zeros(len(resources.count)), zeros(len(loans) + min(sum(resources.count.tolist()), most), 3), zeros(1)
    )
    usage.loans[: len(loans)], usage.out[0] = np.array(loans, np.int64).reshape(-1, 3), len(loans)
    usage.free[:] = resources.count - np.bincount(usage.loans[: len(loans), 0], minlength=len(usage.free))
    return usage


def resources_of(work: Work) -> Resources:
    situation, shop = work.situation, work.situation.shop
    resources = {resource.name: number for number, resource in enumerate(shop.resources)}
    lists: dict[Needs, int] = {(): NOTHING}
    of_stage = [lists.setdefault(stage.needs, len(lists)) for stage in shop.stages]
    of_changeover = [lists.setdefault(shop.changeover_of(machine).needs, len(lists)) for machine in shop.stage_of]
    of_job = np.zeros(work.times.shape[::-1], np.int64)
    for job, state in enumerate(situation.jobs):
        for stage, needs in state.job.needs.items():
            of_job[job, shop.stage_index[stage]] = lists.setdefault(needs, len(lists))
    held = [(resources[need], until) for need, until in _held(work) if until > situation.now]
    return Resources(
        np.array([resource.count for resource in shop.resources], np.int64),
        np.cumsum([0, *map(len, lists)], dtype=np.int64),
        np.array([resources[need] for needs in lists for need in needs], np.int64),
        np.array(of_stage, np.int64),
        of_job,
        np.array(of_changeover, np.int64),
        np.array(held, np.int64).reshape(-1, 2),
    )


def _held(work: Work) -> Iterator[tuple[str, Time]]:
    situation, numbers = work.situation, work.job_numbers
    for machine in situation.machines:
        if machine.operation:
            jobs = [situation.jobs[numbers[each.job]].job for each in machine.operations if each.job in numbers]
            yield from ((name, until) for name, (_, until) in resource_use(situation.shop, machine.operation, jobs))
