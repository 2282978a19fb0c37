"""The manager agent, which keeps the clock, the blackboard and the journal. Its logic is in protocols/manager/."""

import asyncio
from typing import TYPE_CHECKING

from ..protocols.roles.base import Effect, Finish, Record
from ..protocols.state.history import Batch
from ..shop.errors import RunError
from .base import FROM_AN_OPERATOR, RoleAgent, RoleBehaviour

if TYPE_CHECKING:
    from .group import AgentGroup


class ManagerAgent(RoleAgent):
    supervisor: "AgentGroup"

    class ServeOperators(RoleBehaviour):
        """Takes operators' events, and answers their questions."""

        async def run(self) -> None:
            await super().run()
            await asyncio.sleep(0)  # a burst of events must not hold up production

    class KeepBlackboard(RoleBehaviour):
        """Records what jobs and machines report, adopts the strategy's plans, and keeps track of the hosts."""

    async def setup(self) -> None:
        self.add_behaviour(self.ServeOperators(), FROM_AN_OPERATOR)
        self.add_behaviour(self.KeepBlackboard(), ~FROM_AN_OPERATOR)

    def carry_out(self, effect: Effect) -> None:
        match effect:
            case Record(batch, then):
                self.react(then, self._write(batch))
            case Finish():
                self.supervisor.finished.set()
            case _:
                super().carry_out(effect)

    def _write(self, batch: Batch) -> str | None:
        """None once the batch is in the history, or else the reason why it is not."""
        assert self.supervisor.history is not None
        try:
            self.supervisor.history.write(batch)
        except RunError as error:
            return str(error)
        self.supervisor.observer.recorded(batch)
        return None
