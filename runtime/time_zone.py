"""A shop on the real clock that has dates, but names no time zone, follows that of its host."""

import warnings
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from ..protocols.state.blackboard import Blackboard
from ..shop.calendar import Calendar
from ..shop.dispatch import released
from ..shop.zones import job_in, same_wall_time, shop_in


def host_zone() -> str | None:
    """None if the host's zone has no name, as when TZ spells out a rule."""
    import tzlocal

    try:
        with warnings.catch_warnings(action="ignore"):
            tzlocal.reload_localzone()
            name = tzlocal.get_localzone_name()
        ZoneInfo(name)
    except (LookupError, ValueError, TypeError, OSError):
        return None
    return "UTC" if name in ("Etc/UTC", "Etc/Universal", "Universal") else name


def wall_time_of_start(calendar: Calendar) -> float:
    assert calendar.start is not None
    return calendar.start.replace(tzinfo=ZoneInfo(calendar.zone) if calendar.zone else None).timestamp()


def move_to_zone(board: Blackboard, zone: str | None) -> None:
    """What has happened keeps its times, which the wall clock gave. The shifts may move, so a new plan follows."""
    retime = same_wall_time(board.shop.calendar, zone)
    board.shop = shop_in(board.shop, zone)
    for id, state in board.jobs.items():
        state = replace(state, job=job_in(state.job, retime))
        board.jobs[id] = state if state.operation else replace(state, ready=released(board.shop, state)[1])
    board.causes += ("slip",)
