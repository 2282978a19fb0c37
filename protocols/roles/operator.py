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
from ..messages.operator import Accepted, Cost, Cue, Submit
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
    asked: float
    patience: float = 2 * TICK
    is_answered: bool = False


class OperatorRole(Role):
    """Asks the manager again and again under the same id, until it has an answer or gives up."""

    def __init__(self, life: str) -> None:
        super().__init__(f"operator-{life}", "operator")
        self._questions: dict[str, _Question] = {}

    def ask(self, id: str, content: Content, listen: Callable[[Content], None]) -> None:
        """`listen` hears the answer, and then the cost if one follows."""
        self._questions[id] = _Question(content, listen, self.wall)
        self.send(MANAGER, content, id, id=id)
        self.do(SetTimer("resend", TICK))

    def give_up(self, id: str) -> None:
        self._questions.pop(id, None)

    def on_message(self, sender: str, message: Message) -> None:
        id, answer = message.in_reply_to or "", message.content
        question = self._questions.get(id)
        # First the answer, and then only the cost: either may be lost or doubled, or overtake the other.
        if question and question.is_answered == isinstance(answer, Cost):
            question.is_answered = True
            if not (isinstance(answer, Accepted) and answer.cost_follows):
                self.give_up(id)
            question.listen(answer)

    def on_timer(self, name: str) -> None:
        unanswered = {id: question for id, question in self._questions.items() if not question.is_answered}
        for id, question in unanswered.items():
            if self.wall - question.asked >= question.patience:
                question.asked, question.patience = self.wall, min(question.patience + TICK, 6 * TICK)
                self.send(MANAGER, question.content, id, id=id)
        if unanswered:
            self.do(SetTimer(name, TICK))
