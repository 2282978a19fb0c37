"""The manager's side of planning: it asks the strategy agent, and asks again if that has lost the question."""

from collections.abc import Callable

from msgspec.structs import replace

from ...shop.errors import RunError
from ...shop.situation import Options
from ..messages.addresses import STRATEGY
from ..messages.content import Step
from ..messages.hosting import Heartbeat
from ..messages.planning import Planned, PlanRequest, Unplanned
from ..roles.base import Role, Tell
from ..state.blackboard import Blackboard
from ..state.entries import Adopted
from .agent_directory import PATIENCE
from .steps import conversation_id


class PlanRequests:
    """`answer` is set when a plan has come. A live shop outlasts a strategy that fails, on the sequence it has."""

    def __init__(self, manager: Role, options: Options, is_live: bool, next_step: Callable[[], Step]) -> None:
        self.answer: Adopted | None = None
        self._manager, self._options, self._is_live, self._next_step = manager, options, is_live, next_step
        self._question: PlanRequest | None = None
        self._covers = 0
        self._silence = PATIENCE + 1
        self._waited = self._patience = 0

    @property
    def is_open(self) -> bool:
        return self._question is not None or self.answer is not None

    @property
    def is_missing(self) -> bool:
        return self._silence > PATIENCE

    def ask(self, board: Blackboard, agents: dict[str, str]) -> None:
        self._covers, self._patience = len(board.causes), 2
        self._send(
            PlanRequest(self._next_step(), board.strategy_in_force, self._options, board.situation(), dict(agents))
        )

    def _send(self, question: PlanRequest) -> None:
        self._question, self._waited = question, 0
        self._manager.send(STRATEGY, question, conversation_id(question.step))

    def on_answer(self, answer: Planned | Unplanned) -> None:
        question = self._question
        if question is None or answer.step != question.step:
            return
        if isinstance(answer, Planned):
            self._question, self.answer = None, Adopted(answer.plan, question.strategy, self._covers)
        elif self._is_live and question.strategy != "fifo":
            self._manager.do(Tell(f"{answer.text} The sequence stays as it is."))
            self._send(replace(question, step=self._next_step(), strategy="fifo"))
        else:
            raise RunError(f"The strategy agent failed: {answer.text}")

    def on_heartbeat(self, heartbeat: Heartbeat) -> None:
        is_back, self._silence = self.is_missing, 0
        step = heartbeat.thinking and heartbeat.thinking.step
        if self._question and step != self._question.step and (is_back or self._waited >= self._patience):
            self._patience = min(self._patience + 1, 20)  # a large question may still be on its way
            self._send(self._question)

    def on_tick(self) -> None:
        self._silence += 1
        self._waited += 1
