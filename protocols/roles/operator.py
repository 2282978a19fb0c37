"""The operator agent: one plays a scenario's events on cue, and others speak for people and programs."""

from collections.abc import Callable

from msgspec import Raw, Struct

from ...formats.exact_json import dumps
from ...formats.scenario.scenario_json import event_to_json
from ...shop.events import playing_order
from ...shop.scenario import Scenario
from ..messages.addresses import MANAGER, SCENARIO_OPERATOR
from ..messages.content import Content
from ..messages.envelope import Message
from ..messages.operator import Accepted, AskPreview, CancelQuestion, Cost, Cue, Rejected, Submit
from .base import TICK, Role, SetTimer


class ScenarioOperatorRole(Role):
    """It alone knows what the scenario's events are. The manager knows only when they come."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(SCENARIO_OPERATOR, "operator")
        self._shop = scenario.shop
        self._events = sorted(scenario.events, key=playing_order)

    def on_message(self, sender: str, message: Message) -> None:
        if isinstance(cue := message.content, Cue):
            self.instant, self.epoch = message.instant, message.epoch
            event = dumps(event_to_json(self._events[cue.number], self._shop))
            self.reply(MANAGER, message, Submit(Raw(event)))


class _Question(Struct):
    content: Content
    listen: Callable[[Content], None]
    conversation: str
    asked: float
    patience: float = 2 * TICK
    is_answered: bool = False


class OperatorRole(Role):
    """Asks the manager again and again under the same id, until it has an answer or gives up."""

    def __init__(self, life: str) -> None:
        super().__init__(f"operator-{life}", "operator")
        self._questions: dict[str, _Question] = {}
        self._conversations = 0
        self._is_resending = False

    def ask(self, id: str, content: Content, listen: Callable[[Content], None]) -> None:
        """`listen` hears the answer, and then the cost if one follows.

        Each call opens a new conversation. That tells a second try of an event from a late copy of the first.
        """
        self._conversations += 1
        question = self._questions[id] = _Question(content, listen, f"question-{self._conversations}", self.wall)
        self.send(MANAGER, content, question.conversation, id=id)
        if not self._is_resending:
            self._is_resending = True
            self.do(SetTimer("resend", TICK))

    def give_up(self, id: str) -> None:
        question = self._questions.pop(id, None)
        if question and not question.is_answered and isinstance(question.content, AskPreview):
            self.send(MANAGER, CancelQuestion(id), question.conversation)

    def on_message(self, sender: str, message: Message) -> None:
        id, answer = message.in_reply_to or "", message.content
        question = self._questions.get(id)
        # First the answer, and then only the cost: either may be lost or doubled, or overtake the other.
        is_current = question and (message.conversation_id == question.conversation or not isinstance(answer, Rejected))
        if question and is_current and question.is_answered == isinstance(answer, Cost):
            question.is_answered = True
            if not (isinstance(answer, Accepted) and answer.cost_follows):
                self.give_up(id)
            question.listen(answer)

    def on_timer(self, name: str) -> None:
        unanswered = {id: question for id, question in self._questions.items() if not question.is_answered}
        for id, question in unanswered.items():
            if self.wall - question.asked >= question.patience:
                question.asked, question.patience = self.wall, min(question.patience + TICK, 6 * TICK)
                self.send(MANAGER, question.content, question.conversation, id=id)
        self._is_resending = bool(unanswered)
        if unanswered:
            self.do(SetTimer(name, TICK))
