"""A scenario from start to end, with every role in this process and no server."""

from ..protocols.manager.role import ManagerRole
from ..protocols.roles.policies.lookup import Policies
from ..protocols.roles.startup import Observer, supporting_roles
from ..protocols.state.blackboard import Blackboard
from ..protocols.state.entries import RunConfig
from ..protocols.state.history import MemoryHistory
from ..protocols.state.results import result_of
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
    return play_config(RunConfig(scenario, strategy, initial_strategy, options))


def play_config(config: RunConfig, observer: Observer | None = None, policies: Policies | None = None) -> Result:
    history = MemoryHistory()
    network = Network(history, observer)
    manager = ManagerRole(config, Blackboard.founded(config), history)
    for role in (manager, *supporting_roles(config.scenario, "1", policies=policies)):
        network.start(role)
    # No message is lost here, so the network's clock should never have to move.
    network.run(lambda: network.is_finished, seconds=0)
    return result_of(config, manager.board, history.all_facts(), network.sent)
