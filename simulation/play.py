"""A scenario from start to end, with every role in this process and no server."""

from ..protocols.blackboard import Blackboard
from ..protocols.cast import Watcher, supporting_roles
from ..protocols.entries import Charter
from ..protocols.history import MemoryHistory
from ..protocols.manager import ManagerRole
from ..protocols.results import result_of
from ..shop.scenario import Scenario
from ..shop.schedule import Result
from ..shop.situation import Options
from .network import Network

_DEFAULTS = Options()


def play(
    scenario: Scenario,
    strategy: str = "his",
    initial_strategy: str | None = None,
    options: Options = _DEFAULTS,
) -> Result:
    return play_charter(Charter(scenario, strategy, initial_strategy, options))


def play_charter(charter: Charter, watcher: Watcher | None = None) -> Result:
    history = MemoryHistory()
    network = Network(history, watcher)
    manager = ManagerRole(charter, Blackboard.founded(charter), history)
    for role in (manager, *supporting_roles(charter.scenario, "1")):
        network.start(role)
    # No message is lost here, so the network's clock should never have to move.
    network.run(lambda: network.is_finished, seconds=0)
    return result_of(charter, manager.board, history.all_facts(), network.sent)
