"""What every role has in common: it is told what has happened, and answers with effects for a driver to carry out."""

from collections.abc import Callable
from typing import Any, TypeAlias

from msgspec import Struct

from ...shop.ticks import Time
from ..messages.content import Content, NotUnderstood
from ..messages.envelope import VERSION, Envelope, Message, Unreadable, decode
from ..state.history import Batch

TICK = 0.5
"""Seconds between heartbeats, and between looks for what must be sent again."""

Progress: TypeAlias = Callable[[int, int], None]
"""Told of work done and in all. It raises to end a computation that nobody waits for."""


class Send(Struct, gc=False):
    to: str
    message: Message


class SetTimer(Struct):
    """Replaces the role's earlier timer of this name."""

    name: str
    seconds: float


class Record(Struct):
    """Write durably, then call back with None, or with the reason why it failed."""

    batch: Batch
    then: Callable[[str | None], None]


class Compute(Struct):
    """Run `work` off the event loop, then call back with its value, or with the FlowshopError that it raised."""

    work: Callable[[Progress], Any]
    then: Callable[[Any], None]


class StartAgents(Struct):
    """Call back once they can all be reached."""

    roles: list["Role"]
    then: Callable[[], None]


class StopAgent(Struct):
    address: str


class Tell(Struct):
    """A line for whoever watches the shop."""

    text: str


class Finish(Struct):
    """The run is over."""


Effect: TypeAlias = Send | SetTimer | Record | Compute | StartAgents | StopAgent | Tell | Finish


class Role:
    """A role has no socket, clock or sleep. A driver calls its `on_…` methods and callbacks through `react`."""

    def __init__(self, address: str, title: str) -> None:
        self.address = address
        self.title = title
        self.wall = 0.0
        self.instant: Time = 0
        self.epoch = 0
        self._effects: list[Effect] = []
        self._sent = 0

    def react(self, wall: float, handler: Callable[..., None], *arguments: Any) -> list[Effect]:
        """Run one of the role's handlers at `wall` seconds since 1970, and return what it wants done."""
        self.wall = wall
        handler(*arguments)
        self.proceed()
        effects, self._effects = self._effects, []
        return effects

    def on_start(self) -> None:
        """The role can now be reached."""

    def on_message(self, sender: str, message: Message) -> None:
        raise NotImplementedError

    def on_timer(self, name: str) -> None:
        """A timer that the role set is due."""

    def proceed(self) -> None:
        """Called after every handler."""

    def on_text(self, sender: str, body: str) -> None:
        """A message as it came off the wire."""
        try:
            message = decode(body, sender, self.address)
        except Unreadable as error:
            # Two peers that cannot read each other must not say so for ever.
            if '"type":"not-understood"' not in body:
                self.send(sender, NotUnderstood(str(error)), error.id, error.id)
        else:
            self.on_message(sender, message)

    def do(self, effect: Effect) -> None:
        self._effects.append(effect)

    def send(
        self, to: str, content: Content, conversation: str | None = None, answers: str | None = None, id: str = ""
    ) -> None:
        self._sent += 1
        id = id or f"{self.address}.{self._sent}"
        reply_with = id if content.performative in ("request", "cfp", "query-ref") else None
        self.do(Send(to, Envelope(VERSION, id, content, conversation, reply_with, answers, self.instant, self.epoch)))

    def reply(self, to: str, message: Message, content: Content) -> None:
        self.send(to, content, message.conversation_id or message.id, message.reply_with or message.id)
