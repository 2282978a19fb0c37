"""The SPADE agents of one process. Each is a thin shell around a role: a link, its timers, and nothing to decide."""

import asyncio
import random
import threading
import time
from collections.abc import Awaitable, Callable, Coroutine, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from ..protocols.messages.envelope import encode
from ..protocols.roles.base import (
    Compute,
    Effect,
    Finish,
    Progress,
    Record,
    Role,
    Send,
    SetTimer,
    StartAgents,
    StopAgent,
    Tell,
)
from ..protocols.roles.startup import Observer, crash_of
from ..protocols.state.history import Batch, History
from ..shop.errors import FlowshopError, RunError
from .xmpp.connection import Unreachable
from .xmpp.endpoint import Endpoint
from .xmpp.link import Link

T = TypeVar("T")


@dataclass
class _Agent:
    role: Role
    link: Link
    login: asyncio.Task[None] | None = None
    timers: dict[str, asyncio.TimerHandle] = field(default_factory=dict)


class AgentGroup:
    """If any agent crashes, all fall silent, and `guard` raises with its name and the cause.

    Agents that are `patient` wait for a server that is not there. `reacted` is called after each reaction of a role.
    """

    def __init__(self, endpoint: Endpoint, history: History | None = None, observer: Observer | None = None) -> None:
        self.sent = 0
        self.patient = False
        self.finished = asyncio.Event()
        self.reacted: Callable[[Role], None] | None = None
        self._endpoint, self._history, self._observer = endpoint, history, observer or Observer()
        self._agents: dict[str, _Agent] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._loop = asyncio.get_running_loop()
        self._failure: asyncio.Future[RunError] = self._loop.create_future()

    async def __aenter__(self) -> "AgentGroup":
        return self

    async def __aexit__(self, *_: object) -> None:
        self.fail(RunError("The agents have been stopped."))
        for address in list(self._agents):
            self._stop(address)
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def __len__(self) -> int:
        return len(self._agents)

    def is_connected(self, role: Role) -> bool:
        return self._agents[role.address].link.connected

    async def start(self, *roles: Role) -> None:
        """None of them begins before all can be reached."""
        await self._begin(self._enlist(roles))

    async def guard(self, work: Awaitable[T]) -> T:
        """Wait for `work`, unless an agent crashes first."""
        task = asyncio.ensure_future(work)
        try:
            either: list[asyncio.Future[Any]] = [task, self._failure]
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            if self._failure.done():
                raise self._failure.result()
            return task.result()
        finally:
            task.cancel()

    def fail(self, error: RunError) -> None:
        if not self._failure.done():
            self._failure.set_result(error)

    def call(self, role: Role, handler: Callable[..., None], *arguments: Any) -> None:
        """Run a handler of a role that is still here, and carry out its effects."""
        agent = self._agents.get(role.address)
        if agent is None or agent.role is not role or self._failure.done():
            return
        try:
            for effect in role.react(time.time(), handler, *arguments):
                self._carry_out(agent, effect)
            if self.reacted:
                self.reacted(role)
        except Exception as error:
            self._crashed(role, error)

    async def compute(self, work: Callable[[Progress], T]) -> T:
        """In a thread that does not keep the process alive, and that gives up once the group has stopped."""
        outcome: asyncio.Future[T] = self._loop.create_future()

        def progress(done: int, total: int) -> None:
            if outcome.done() or self._failure.done():
                raise RunError("Nobody waits for this any more.")
            self._observer.thought(done, total)

        def run() -> None:
            try:
                settle = partial(outcome.set_result, work(progress))
            except Exception as error:
                settle = partial(outcome.set_exception, error)
            with suppress(RuntimeError):  # the loop has been closed
                self._loop.call_soon_threadsafe(lambda: outcome.done() or settle())

        threading.Thread(target=run, daemon=True).start()
        return await outcome

    def _carry_out(self, agent: _Agent, effect: Effect) -> None:
        role = agent.role
        match effect:
            case Send(to, message):
                self.sent += 1
                self._observer.sent(role.address, to, message)
                agent.link.post(to, message.content.performative, message.content.protocol, encode(message))
            case SetTimer(name, seconds):
                if name in agent.timers:
                    agent.timers[name].cancel()
                agent.timers[name] = self._loop.call_later(seconds, self.call, role, role.on_timer, name)
            case Record(batch, then):
                self.call(role, then, self._write(batch))
            case Compute(work, then):
                self._background(role, self._compute_for(role, work, then))
            case StartAgents(roles, then):
                self._background(role, self._begin(self._enlist(roles), partial(self.call, role, then)))
            case StopAgent(address):
                self._stop(address)
            case Tell(text):
                self._observer.told(text)
            case Finish():
                self.finished.set()

    def _write(self, batch: Batch) -> str | None:
        assert self._history is not None
        try:
            self._history.write(batch)
        except RunError as error:
            return str(error)
        self._observer.recorded(batch)
        return None

    async def _compute_for(self, role: Role, work: Callable[[Progress], Any], then: Callable[[Any], None]) -> None:
        try:
            value = await self.guard(self.compute(work))
        except FlowshopError as error:
            value = error
        self.call(role, then, value)

    def _enlist(self, roles: Sequence[Role]) -> list[_Agent]:
        agents = []
        for role in roles:
            link = Link(self._endpoint, role.address, partial(self._receive, role), partial(self._crashed, role))
            agent = self._agents[role.address] = _Agent(role, link)
            agent.login = asyncio.create_task(self._log_in(link))
            agents.append(agent)
        return agents

    async def _log_in(self, link: Link) -> None:
        while self.patient:
            with suppress(Unreachable):
                await link.start()
                return
            await asyncio.sleep(random.uniform(0.2, 0.8))
        await link.start()

    async def _begin(self, agents: list[_Agent], then: Callable[[], None] | None = None) -> None:
        outcomes = await asyncio.gather(*(agent.login for agent in agents if agent.login), return_exceptions=True)
        for outcome in outcomes:
            if isinstance(outcome, Exception):  # not a cancellation: an agent may be stopped before it has begun
                raise outcome
        for agent in agents:
            self.call(agent.role, agent.role.on_start)
        if then:
            then()

    def _receive(self, role: Role, sender: str, performative: str, protocol: str, body: str) -> None:
        self.call(role, role.on_text, sender, body)

    def _stop(self, address: str) -> None:
        if agent := self._agents.pop(address, None):
            for timer in agent.timers.values():
                timer.cancel()
            self._background(agent.role, self._log_out(agent))

    async def _log_out(self, agent: _Agent) -> None:
        if agent.login and agent.login.cancel():
            await asyncio.wait([agent.login])
        await agent.link.stop()

    def _background(self, role: Role, work: Coroutine[Any, Any, None]) -> None:
        def on_done(task: asyncio.Task[None]) -> None:
            self._tasks.discard(task)
            if not task.cancelled() and (error := task.exception()):
                self._crashed(role, error)

        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(on_done)

    def _crashed(self, role: Role, error: BaseException) -> None:
        self.fail(crash_of(role, error))
