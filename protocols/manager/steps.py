"""The manager's side of one step: it opens a conversation, and the step is over when all the answers are in."""

from collections.abc import Callable, Generator, Iterable
from typing import Generic, Protocol, TypeAlias, TypeVar

from ..messages.content import Content, Step
from ..roles.base import Role
from .agent_directory import AgentDirectory

T = TypeVar("T")
C = TypeVar("C", bound=Content)

Task: TypeAlias = Generator[None, None, T]
"""Part of the manager's work. It yields to wait, and is resumed whenever anything has happened."""

Outgoing: TypeAlias = Iterable[tuple[str, Content]]
"""Messages with their receivers' addresses."""

_PATIENCE = 2
"""In ticks."""
_MESSAGES_A_TICK = 400


def conversation_id(step: Step) -> str:
    return f"{step[0]:x}-{step[1]}"


def until(condition: Callable[[], object]) -> Task[None]:
    while not condition():
        yield


class AgentsMoved(Exception):
    """An agent has lost its address, so the work in hand must begin again. Nothing of it has been recorded."""


class Conversation(Protocol):
    step: Step

    @property
    def is_over(self) -> bool: ...

    def outstanding(self) -> Outgoing:
        """The messages that set going whatever has not been answered yet."""

    def hear(self, sender: str, content: Content) -> Outgoing:
        """Take in an answer, and give the messages that follow from it."""


class Questions(Generic[C]):
    """A conversation in which each agent gets one message, and gives one answer of a known type."""

    def __init__(self, step: Step, questions: dict[str, Content], answer: type[C]) -> None:
        self.step = step
        self.answers: dict[str, C] = {}
        self._open, self._answer = dict(questions), answer

    @property
    def is_over(self) -> bool:
        return not self._open

    def outstanding(self) -> Outgoing:
        return self._open.items()

    def hear(self, sender: str, content: Content) -> Outgoing:
        if isinstance(content, self._answer) and self._open.pop(sender, None) is not None:
            self.answers[sender] = content
        return ()


class Conversations:
    """One is open at a time. After a second of silence, whatever is outstanding is sent again.

    Thousands of messages take seconds to deliver before the first answer gets through, so they get longer.
    """

    def __init__(self, manager: Role, directory: AgentDirectory) -> None:
        self._manager, self._directory = manager, directory
        self._count = self._moves = self._quiet = 0
        self._patience = _PATIENCE
        self._open: Conversation | None = None

    @property
    def is_held_up(self) -> bool:
        return self._open is not None and self._quiet >= _PATIENCE

    def next_step(self) -> Step:
        self._count += 1
        return self._manager.epoch, self._count

    def gather(self) -> Task[None]:
        """Wait until all agents can be reached. From then on, `hold` raises AgentsMoved if one of them moves."""
        yield from until(lambda: self._directory.is_staffed)
        self._moves = self._directory.moves

    def hold(self, conversation: Conversation, opening: Outgoing | None = None) -> Task[None]:
        """`opening` is sent in place of the outstanding messages, the first time."""
        self._require_no_move()
        self._open, self._quiet = conversation, 0
        outstanding = list(conversation.outstanding())
        self._patience = _PATIENCE + len(outstanding) // _MESSAGES_A_TICK
        try:
            self._send(conversation.step, outstanding if opening is None else opening)
            while not conversation.is_over:
                yield
                self._require_no_move()
        finally:
            if self._open is conversation:
                self._open = None

    def on_answer(self, sender: str, content: Content) -> None:
        if self._open and getattr(content, "step", None) == self._open.step:
            self._quiet = 0
            self._send(self._open.step, self._open.hear(sender, content))

    def on_tick(self) -> None:
        self._quiet += 1
        if self._open and self._quiet % self._patience == 0:
            self._send(self._open.step, self._open.outstanding())

    def _require_no_move(self) -> None:
        if self._moves != self._directory.moves:
            raise AgentsMoved

    def _send(self, step: Step, messages: Outgoing) -> None:
        for receiver, content in messages:
            self._manager.send(receiver, content, conversation_id(step))
