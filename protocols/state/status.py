"""What `flowshop status` says of a live shop: its result so far, and its present."""

from typing import Any

from msgspec import Struct, to_builtins
from msgspec.structs import replace

from ...formats.results.result_json import operation_to_json, result_to_json
from ...formats.scenario.event_json import event_to_json
from ...shop.schedule import Operation, Result
from ...shop.ticks import NEVER, to_number
from .blackboard import Blackboard
from .entries import RunConfig
from .expectations import next_jobs, overdue, upcoming
from .results import result_of
from .views import Fact, Live

DEFAULT_SENDER = "operator"
"""The sender of what comes from the `send` command and from Python."""


class Status(Struct, frozen=True):
    """`upcoming` are the operations that are running or planned."""

    result: Result
    present: dict[str, Any]
    upcoming: tuple[Operation, ...] = ()

    def to_json(self) -> dict[str, Any]:
        """The events stand as in a scenario. They have an id only where an undo can use it."""
        events = (
            replace(
                event,
                id=event.id if self.result.real else None,
                sender=None if event.sender == DEFAULT_SENDER else event.sender,
            )
            for event in self.result.events
        )
        written = [event_to_json(event, self.result.shop) for event in events]
        return result_to_json(self.result) | {"events": written} | self.present


def status_from(
    config: RunConfig, board: Blackboard, facts: list[Fact], messages: int, present: dict[str, Any]
) -> Status:
    running = [each for machine in board.machines.values() for each in machine.operations if each.end < NEVER]
    return Status(result_of(config, board, facts, messages), present, (*running, *upcoming(board)))


def present_to_json(config: RunConfig, board: Blackboard, live: Live | None, dashboard: str | None) -> dict[str, Any]:
    """What a status says beside the result. `live` is None for a shop that is not running."""
    now = live.clock if live else max(board.now, board.pace.reading)
    late = overdue(board, now)
    running: list[dict[str, Any]] = []
    ready: list[dict[str, Any]] = []
    for machine in board.machines.values():
        for operation in (each for each in machine.operations if each.end < NEVER):
            written = operation_to_json(operation, board.shop) | ({"overdue": True} if machine.name in late else {})
            (ready if board.floor.stands_ready(machine) else running).append(written)
    return {
        "now": to_number(now),
        "idle": not board.jobs and board.cued == len(config.scenario.events),
        "serving": live is not None,
        "planned_makespan": to_number(board.plan.makespan),
        "unfinished": len(board.jobs),
        "running": running,
        "ready": ready,
        "next": next_jobs(board),
        "down": list(board.down_since),
        "dashboard": dashboard,
        "missing": list(live.missing) if live else [],
        "away": list(live.away) if live else [],
        "troubles": to_builtins(list(live.troubles)) if live else [],
        "planning": to_builtins(live.progress) if live else None,
        "starts_later": bool(live and live.starts_later),
    }
