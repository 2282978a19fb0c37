"""The operator agent, which sends events to the manager. Its logic is in protocols/roles/operator.py.

`StockOperatorAgent` is behind `flowshop send` and the dashboard's buttons, and plays a scenario's events.
`OperatorAgent` is for users to subclass.
"""

import re

from ..formats.python_values import PathLike
from ..protocols.messages.addresses import SCENARIO_OPERATOR
from ..shop.errors import InputError
from .base import RoleAgent, RoleBehaviour
from .operator_client import Operator, OperatorClient
from .standalone import StandaloneAgent, shop_finder
from .supervisor import Supervisor
from .xmpp.discovery import DEFAULT_STATE


class HearManager(RoleBehaviour):
    """Takes the manager's answers, and its cues for the scenario's events."""


class StockOperatorAgent(RoleAgent):
    async def setup(self) -> None:
        self.add_behaviour(HearManager())


class OperatorAgent(StandaloneAgent, Operator):
    """A SPADE agent whose `setup` and behaviours can `send` events to a live shop, `preview` them and ask its `status`.

    It finds the shop in the folder `state`, or on `server` with the folder `credentials`. Its events are recorded with
    its `name` as their sender.
    """

    def __init__(
        self,
        name: str | None = None,
        state: PathLike = DEFAULT_STATE,
        *,
        server: str | None = None,
        credentials: PathLike | None = None,
    ) -> None:
        if name is not None and (not re.fullmatch("[a-z0-9-]{1,60}", name) or f"operator-{name}" == SCENARIO_OPERATOR):
            raise InputError(
                f'"{name}" cannot name an operator. Use up to 60 lower-case letters, digits and dashes. '
                '"scenario" is reserved.'
            )
        supervisor = Supervisor()
        client = OperatorClient(supervisor, name)
        Operator.__init__(self, client)
        find_shop = shop_finder(client.role, state, server, credentials)
        StandaloneAgent.__init__(self, client.role, supervisor, HearManager(), find_shop)
