"""What every agent of a shop has in common. Its behaviours hand messages to its role, which makes the decisions.

The role, in protocols/, has no I/O: it answers with effects, such as a message to send. The agent carries them out.
"""

import asyncio
import time
from collections.abc import Callable, Coroutine
from typing import Any

from ..protocols.messages.envelope import encode
from ..protocols.roles.base import Compute, Effect, Role, Send, SetTimer, Tell
from ..protocols.roles.startup import crash_of
from ..shop.errors import FlowshopError
from .supervisor import Supervisor
from .xmpp.connected_agent import ConnectedAgent, sender_of
from .xmpp.endpoint import Endpoint
from .xmpp.lean_agent import Message, MessageBehaviour, ProtocolTemplate, Template
from .xmpp.threads import Threads


class _OperatorTemplate(Template):  # type: ignore[misc]
    def match(self, message: Message) -> bool:
        return sender_of(message).startswith("operator")


FROM_AN_OPERATOR = _OperatorTemplate()
PLANNING = ProtocolTemplate("flowshop-plan")


class RoleBehaviour(MessageBehaviour):
    """Hands each message that matches its template to the agent's role.

    Between them, an agent's templates match every message, so that the role can answer a stray one with not-understood.
    """

    agent: "RoleAgent"

    async def run(self) -> None:
        self.agent.handle(await self.receive())


class RoleAgent(ConnectedAgent):
    def __init__(self, role: Role, supervisor: Supervisor, find_server: Callable[[], Endpoint]) -> None:
        super().__init__(role.address, find_server)
        self.role = role
        self.supervisor = supervisor
        self._timers: dict[str, asyncio.TimerHandle] = {}
        self._threads: Threads | None = None
        supervisor.reactors[role] = self.react

    def handle(self, message: Message) -> None:
        sender = sender_of(message)
        if message.thread or sender.startswith("operator"):
            self._threads = self._threads or Threads()
            self._threads.remember(sender, message)
        self.react(self.role.on_text, sender, message.body)

    def react(self, handler: Callable[..., None], *arguments: Any) -> None:
        """Run one of the role's handlers, and carry out its effects."""
        if self.role not in self.supervisor.reactors or self.supervisor.failure:
            return
        try:
            for effect in self.role.react(time.time(), handler, *arguments):
                self.carry_out(effect)
            if self.supervisor.reacted:
                self.supervisor.reacted(self.role)
        except Exception as error:
            self.crashed(error)

    def carry_out(self, effect: Effect) -> None:
        """The effects that any role may have. The manager and the hosts add their own."""
        match effect:
            case Send(to, message):
                self.supervisor.sent += 1
                self.supervisor.observer.sent(self.role.address, to, message)
                metadata = {"performative": message.content.performative, "protocol": message.content.protocol}
                thread = self._threads.continue_in(to, message, metadata) if self._threads else None
                self.post(to, encode(message), metadata, thread)
            case SetTimer(name, seconds):
                if name in self._timers:
                    self._timers[name].cancel()
                self._timers[name] = self.loop.call_later(seconds, self.react, self.role.on_timer, name)
            case Compute():
                self.in_background(self._compute(effect))
            case Tell(text):
                self.supervisor.observer.told(text)
            case _:
                raise TypeError(f"{type(self).__name__} cannot carry out {type(effect).__name__}")

    def in_background(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        """Run `work` until it ends or the agent stops. If it raises, the agent has crashed."""

        def on_done(task: asyncio.Task[None]) -> None:
            if not task.cancelled() and (error := task.exception()):
                self.crashed(error)

        task = self.submit(work)
        task.add_done_callback(on_done)
        return task

    def crashed(self, error: BaseException) -> None:
        self.supervisor.fail(crash_of(self.role, error))

    def fall_silent(self) -> None:
        """From now on the role hears nothing, and so says nothing."""
        self.supervisor.reactors.pop(self.role, None)
        for timer in self._timers.values():
            timer.cancel()

    async def stop(self) -> None:
        self.fall_silent()
        await super().stop()

    async def _compute(self, computation: Compute) -> None:
        try:
            value = await self.supervisor.guard(self.supervisor.compute(computation.work))
        except FlowshopError as error:
            value = error
        self.react(computation.then, value)
