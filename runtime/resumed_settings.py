"""What may change in the settings of a shop on the real clock when it is opened."""

from msgspec.structs import replace

from ..journal.database import Journal
from .config import FloorSettings
from .time_zone import host_zone, move_to_zone, scenario_in, wall_time_of_start


def settle_settings(journal: Journal, settings: FloorSettings) -> None:
    """Before a manager starts: record changed settings, and give a shop that has dates but no zone this host's."""
    config, board = settings.applied_to(journal.config), journal.board.copy()
    calendar = board.shop.calendar
    if board.is_real and calendar.start and calendar.zone is None and (zone := host_zone()) not in (None, "UTC"):
        zoned = scenario_in(config.scenario, zone)
        if wall_time_of_start(zoned.shop.calendar) == config.origin:  # else the shop was founded in another zone
            config = replace(config, scenario=zoned)
            move_to_zone(board, zone)
    if config.confirm_starts != board.floor.confirm_starts:
        running = [each for machine in board.machines.values() for each in machine.operations]
        floor = board.floor.confirming(running) if config.confirm_starts else board.floor
        board.floor = replace(floor, confirm_starts=config.confirm_starts)
    if config != journal.config:
        journal.amend(config, board)
