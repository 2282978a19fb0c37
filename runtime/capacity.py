"""How many job agents this process has room for. Each has a connection, which counts as an open file."""

from ..shop.errors import InputError
from ..shop.events import Order
from ..shop.model import Shop
from ..shop.scenario import Scenario
from ..system.open_files import raise_open_file_limit


def job_capacity(shop: Shop | None = None) -> int:
    """Give the `shop` if its machine and resource agents are in this process too."""
    limit = raise_open_file_limit()
    spare = max(64, limit // 10)  # for the other agents, the journal, browsers, and connections that are closing
    beside = sum(len(stage.machines) for stage in shop.stages) + len(shop.resources) if shop else 0
    return max(0, limit - spare - beside)


def require_room_for(scenario: Scenario) -> None:
    """Refuse to found a shop in one process that could not give its first jobs their agents."""
    ordered = (event for event in scenario.events if isinstance(event, Order) and event.at == 0)
    jobs, room = len(scenario.jobs) + sum(len(order.jobs) for order in ordered), job_capacity(scenario.shop)
    if jobs > room:
        raise InputError(
            f"The shop starts with {jobs:,} jobs, but the limit of {raise_open_file_limit():,} open files leaves room "
            f"for the agents of {room:,}. Raise the limit (ulimit -n), or spread the jobs over several job hosts."
        )
