"""SPADE's agent, without the parts that tie it to one event loop, bypass the server, or cost time and memory."""

import asyncio
from collections.abc import Coroutine
from typing import Any

from slixmpp import JID

from .deferred_imports import deferring

with deferring("pyjabber.server", "Server"), deferring("pyjabber.server_parameters", "Parameters"):
    from spade.agent import Agent
    from spade.behaviour import CyclicBehaviour, OneShotBehaviour
    from spade.message import Message
    from spade.trace import TraceStore

__all__ = ["LeanAgent", "Message", "OneShotBehaviour"]


class _WireContainer:
    """SPADE's container hands a message to an agent of the same process directly. This one always uses the server."""

    async def send(self, message: Message, behaviour: CyclicBehaviour) -> None:
        await behaviour._xmpp_send(message)


class LeanAgent(Agent):  # type: ignore[misc]
    def __init__(self, address: str, password: str) -> None:
        # Agent.__init__ is passed over. It enters the agent in a process-wide container for good, replaces the event
        # loop and its policy with that container's, and builds a web application.
        self.jid = JID(address)
        self.password = password
        self.verify_security = True
        self.behaviours: list[CyclicBehaviour] = []
        self.container = _WireContainer()
        self.traces = TraceStore(size=0)
        self.presence = self.web = None
        self._values: dict[str, Any] = {}
        self._alive = asyncio.Event()
        self._tasks: set[asyncio.Task[None]] = set()

    def run_behaviours(self, *behaviours: CyclicBehaviour) -> None:
        self.loop = asyncio.get_running_loop()
        self._alive.set()
        for behaviour in behaviours:
            self.add_behaviour(behaviour)

    def submit(self, coro: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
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

    async def stop(self) -> None:
        self._alive.clear()
        for behaviour in self.behaviours:
            behaviour.kill()
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        self.behaviours.clear()  # one that never began has not removed itself
