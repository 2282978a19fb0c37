"""Jobs, to and from JSON."""

from decimal import Decimal
from typing import Any

from ...shop.model import Job, Running, Shop, StageTime
from ...shop.ticks import UNIT, Time, to_number
from ...shop.validation import MAX_JOBS, require_at_most
from .. import json_values as values
from ..json_values import instant_to_json, present
from . import schema as file


def job_to_json(job: Job, shop: Shop) -> dict[str, Any]:
    """In a shop with dates, the release and the due date are written as dates."""
    return present(
        id=job.id,
        times=times_to_json(job.times),
        release=instant_to_json(job.release, shop.calendar) if job.release else None,
        due=None if job.due is None else instant_to_json(job.due, shop.calendar, end_of_day=True),
        weight=None if job.weight == UNIT else to_number(job.weight),
        family=job.family,
        running=job.running and {"machine": job.running.machine, "remaining": to_number(job.running.remaining)},
        size=None if job.size == UNIT else to_number(job.size),
        needs={stage: list(needs) for stage, needs in job.needs.items()} or None,
        info=job.info or None,
    )


def jobs_from_json(value: object, shop: Shop, where: str) -> tuple[Job, ...]:
    require_at_most(len(values.sequence(value, f"{where}, jobs")), MAX_JOBS, "jobs", where)
    return tuple(_job(item, shop, place) for item, place in values.items(value, f"{where}, jobs", "id"))


def _job(value: object, shop: Shop, where: str) -> Job:
    written = values.entry(value, file.Job, where)
    return Job(
        values.name(written.id, f"{where}, id"),
        times_from_json(written.times, f"{where}, times"),
        _release(written.release, shop, f"{where}, release"),
        due_from_json(written.due, shop, where),
        values.amount(written.weight, f"{where}, weight"),
        None if written.family in (None, "") else values.name(written.family, f"{where}, family"),
        None if written.running is None else _running(written.running, f"{where}, running"),
        # msgspec leaves out a default only if it is the very same object. Stored digests of orders have no size.
        UNIT if (size := values.amount(written.size, f"{where}, size")) == UNIT else size,
        _needs(written.needs, f"{where}, needs"),
        _info(written.info, f"{where}, info"),
    )


def times_from_json(value: object, where: str) -> tuple[StageTime, ...]:
    # There may be millions, and nearly all are plain integers, for which no place needs to be spelled out.
    return tuple(
        time * UNIT if type(time) is int and 0 <= time <= values.LARGEST else _stage_time(time, f"{where}[{index}]")
        for index, time in enumerate(values.sequence(value, where))
    )


def _stage_time(value: object, where: str) -> StageTime:
    if not isinstance(value, dict):
        return 0 if value is None else values.amount(value, where)
    times = {}
    for key, time in value.items():
        machine = values.name(key, where)
        if time is not None and (ticks := values.amount(time, f'{where}, "{machine}"')):
            times[machine] = ticks
    return times


def times_to_json(times: tuple[StageTime, ...]) -> list[object]:
    return [
        {machine: to_number(each) for machine, each in time.items()} if isinstance(time, dict) else to_number(time)
        for time in times
    ]


def _release(value: object, shop: Shop, where: str) -> Time:
    if value is None:
        return 0
    release = values.instant(value, shop.calendar, where)
    # Before a start date lies a real past. Without one, a negative release is a mistake, which validation names.
    return max(0, release) if shop.calendar.start else release


def due_from_json(value: object, shop: Shop, where: str) -> Time | None:
    return None if value is None else values.instant(value, shop.calendar, f"{where}, due", end_of_day=True)


def _running(value: object, where: str) -> Running:
    written = values.entry(value, file.Running, where)
    machine = values.name(written.machine, f"{where}, machine")
    return Running(machine, values.amount(written.remaining, f"{where}, remaining"))


def _needs(value: object, where: str) -> dict[str, tuple[str, ...]]:
    by_stage = {
        values.name(stage, where): values.names(needs, f"{where}, {values.quoted(stage)}")
        for stage, needs in values.mapping(value, where).items()
    }
    return {stage: needs for stage, needs in by_stage.items() if needs}


def _info(value: object, where: str) -> dict[str, str]:
    """Numbers become text, and empty cells are left out."""
    return {
        values.name(key, where): values.name(
            str(text) if isinstance(text, float | Decimal) else text, f"{where}, {values.quoted(key)}"
        )
        for key, text in values.mapping(value, where).items()
        if text not in (None, "")
    }
