"""What keeps a shop from deadlock: when jobs wait and nothing is running or due, something has to give way."""

from collections.abc import Callable

from ....shop.ticks import NEVER, Time
from ...state.blackboard import Blackboard
from ...state.entries import Relaxed, Stalled
from .queues import Queues


def remedy_for_stall(board: Blackboard, queues: Queues, next_chance: Callable[[], Time]) -> Relaxed | Stalled | None:
    """First the plan's named machines and starts are dropped, and then the pins lapse, one at a time.

    Jobs that still cannot start after that are blocked. None if the shop has not stalled, or nothing can be done.
    """
    priorities = board.plan.priorities
    is_running = any(each.operation and each.operation.end < NEVER for each in board.machines.values())
    if not board.jobs or is_running or board.next_change() < NEVER or next_chance() < NEVER:
        return None
    if priorities.machines or any(set(starts) - {None, NEVER} for starts in priorities.starts.values()):
        return Relaxed()
    if board.pins:
        idle = {each.name for stage in range(len(board.shop.stages)) for each in queues.idle(stage)}
        pinned = (name for name in board.shop.stage_of if name in board.pins)
        return Relaxed(min(pinned, key=lambda name: name not in idle))
    return Stalled() if len(board.blocked) < len(board.jobs) else None
