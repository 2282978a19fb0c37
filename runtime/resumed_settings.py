"""What may change in the settings of a shop on the real clock when it is opened."""

from msgspec.structs import replace

from ..journal.database import Journal
from ..shop.errors import InputError
from ..shop.zones import scenario_in
from .config import FloorSettings
from .time_zone import host_zone, move_to_zone, wall_time_of_start


def settle_settings(journal: Journal, settings: FloorSettings) -> None:
    """Before a manager starts: record changed settings, and give a shop that has dates but no zone this host's."""
    if not journal.board.is_real:
        if settings.confirm_starts:
            raise InputError("Starts can be confirmed only in a shop that runs with --real, and this one is paced.")
        return
    config, board = settings.applied_to(journal.config), journal.board.copy()
    calendar = board.shop.calendar
    if calendar.start and calendar.zone is None and (zone := host_zone()) not in (None, "UTC"):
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
