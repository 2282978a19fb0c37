"""SPADE's agent, behaviour and template, without the parts that bypass the server, hide errors, or cost time."""

import asyncio
from collections.abc import Coroutine
from typing import Any

from slixmpp import JID

from .deferred_imports import deferring

with deferring("pyjabber.server", "Server"), deferring("pyjabber.server_parameters", "Parameters"):
    from spade.agent import Agent
    from spade.behaviour import CyclicBehaviour
    from spade.container import Container
    from spade.message import Message
    from spade.template import Template
    from spade.trace import TraceStore
    from spade.web import WebApp

__all__ = ["LeanAgent", "Message", "MessageBehaviour", "ProtocolTemplate", "Template"]


class _WireContainer:
    """SPADE's container hands a message to an agent of the same process directly. This one always uses the server."""

    async def send(self, message: Message, behaviour: CyclicBehaviour) -> None:
        if behaviour.agent.connected:
            await behaviour._xmpp_send(message)


class LeanAgent(Agent):  # type: ignore[misc]
    def __init__(self, address: str) -> None:
        # Agent.__init__ is passed over. It enters the agent in a process-wide container for good, replaces the event
        # loop and its policy with that container's, and builds a web application.
        self.jid = JID(address)
        self.verify_security = True
        self.behaviours: list[CyclicBehaviour] = []
        self.container = _WireContainer()
        self.traces = TraceStore(size=0)
        self.presence: Any = None
        self.web: Any = None
        self.loop: Any = asyncio._get_running_loop()
        self._values: dict[str, Any] = {}
        self._alive = asyncio.Event()
        self._tasks: set[asyncio.Task[Any]] = set()

    def add_spade_services(self) -> None:
        """For a user's agent: SPADE's web interface, and being stopped when `spade.run` ends."""
        self.web, self.traces = WebApp(agent=self), TraceStore(size=1000)
        if Container._is_init():
            Container().register(self)
            self.container = _WireContainer()

    def crashed(self, error: BaseException) -> None:
        """Called when one of flowshop's behaviours raises. SPADE would only log the error and end that behaviour."""
        raise NotImplementedError

    def submit(self, coro: Coroutine[Any, Any, Any]) -> asyncio.Task[Any]:
        """SPADE forgets its tasks, so it cannot end a behaviour that is waiting."""
        task = asyncio.create_task(coro)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    def dispatch(self, msg: Message) -> None:
        """SPADE's formats each message for its log, keeps it, and starts two tasks to put it in a mailbox."""
        for behaviour in self.behaviours:
            if behaviour.match(msg):
                behaviour.queue.put_nowait(msg)

    def _start_behaviours(self) -> None:
        self._alive.set()
        for behaviour in self.behaviours:
            if not behaviour.is_running:
                behaviour.start()

    def _kill_behaviours(self) -> None:
        self._alive.clear()
        for behaviour in self.behaviours:
            behaviour.kill()

    async def stop(self) -> None:
        """One of the agent's own behaviours may call this."""
        self._kill_behaviours()
        others = self._tasks - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)
        if self.web is not None and self.web.is_started():
            await self.web.runner.cleanup()

    def remove_behaviour(self, behaviour: CyclicBehaviour) -> None:
        """A behaviour removes itself as it ends. SPADE raises if the user has removed it before."""
        if behaviour in self.behaviours:
            super().remove_behaviour(behaviour)


class MessageBehaviour(CyclicBehaviour):  # type: ignore[misc]
    """A cyclic behaviour whose `receive()` waits for a message, and whose errors go to its agent's `crashed`."""

    async def receive(self, timeout: float | None = None) -> Message:
        return await (self.queue.get() if timeout is None else super().receive(timeout))

    async def _start(self) -> None:
        """SPADE's loop swallows a cancellation and carries on, which hangs Ctrl-C."""
        try:
            while not self.is_killed():
                await self.run()
        except Exception as error:
            self.agent.crashed(error)
        finally:
            self.agent.remove_behaviour(self)


class ProtocolTemplate(Template):  # type: ignore[misc]
    """As `Template(metadata={"protocol": protocol})`, which formats every message that it matches for a log."""

    def __init__(self, protocol: str) -> None:
        super().__init__(metadata={"protocol": protocol})
        self._protocol = protocol

    def match(self, message: Message) -> bool:
        return bool(message.get_metadata("protocol") == self._protocol)
