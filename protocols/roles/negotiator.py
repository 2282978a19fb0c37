"""What job and machine agents share: a state chart, and keeping up with the manager's steps."""

from ..messages.content import Step
from ..messages.envelope import Message
from .base import Role
from .state_charts import Chart


class Negotiator(Role):
    """`step` is the latest step that the agent has taken part in. Messages of earlier steps are stale."""

    def __init__(self, address: str, title: str, chart: Chart, state: str) -> None:
        super().__init__(address, title)
        self.state = state
        self.step: Step = (0, 0)
        self.conversation: str | None = None
        self._chart = chart

    def move(self, trigger: str) -> None:
        """A trigger that the chart does not allow is a fault of our own, and stops the run."""
        self.state = self._chart[self.state, trigger]

    def restart(self, state: str) -> None:
        """Begin the chart anew, as a new agent would.

        This is only for what no transition stands for: the floor has corrected the record, or a crash has voided an
        agreement before it was recorded.
        """
        self.state = state

    def enter(self, step: Step, message: Message) -> bool:
        """Whether this step is a new one. If so, the agent is in it from now on."""
        if step <= self.step:
            return False
        self.step, self.epoch = step, step[0]
        self.conversation, self.instant = message.conversation_id, message.instant
        return True
