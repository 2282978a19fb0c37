"""What job and machine agents share: a state chart, and keeping up with the manager's steps."""

from ...shop.model import Shop
from ..messages.content import Step
from ..messages.envelope import Message
from .base import Role
from .state_charts import Chart


class Negotiator(Role):
    def __init__(self, address: str, title: str, shop: Shop, chart: Chart, state: str) -> None:
        super().__init__(address, title)
        self.shop = shop
        self.state = state
        self.step: Step = (0, 0)
        self.conversation: str | None = None
        self._chart = chart

    def move(self, trigger: str) -> None:
        """A trigger that the chart does not allow is a fault of our own, and stops the run."""
        self.state = self._chart[self.state, trigger]

    def enter(self, step: Step, message: Message, state: str) -> bool:
        """Whether this step is news. If so, the agent begins it in `state`, which the blackboard vouches for.

        That is the state that it has already, unless a crash elsewhere has made the manager begin a step again.
        """
        if step <= self.step:
            return False
        self.step, self.state, self.epoch = step, state, step[0]
        self.conversation, self.instant = message.conversation_id, message.instant
        return True
