"""What the agents of one process share: one failure that stops them all, an observer, and threads to compute in."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

from ..protocols.roles.base import Progress, Role
from ..protocols.roles.startup import Observer
from ..shop.errors import RunError
from ..system.event_loop import in_daemon_thread

T = TypeVar("T")


class Supervisor:
    """If any agent crashes, all fall silent, and `guard` raises with its name and the cause.

    `sent` counts the agents' messages. `reacted` is called after each reaction of a role.
    """

    def __init__(self, observer: Observer | None = None) -> None:
        self.observer = observer or Observer()
        self.sent = 0
        self.reacted: Callable[[Role], None] | None = None
        self.failure: RunError | None = None
        self.reactors: dict[Role, Callable[..., None]] = {}  # the `react` of each agent that has not been stopped
        self._guards: set[asyncio.Future[None]] = set()

    def call(self, role: Role, handler: Callable[..., None], *arguments: Any) -> None:
        """Run a handler of a role whose agent is still here, and carry out its effects."""
        if react := self.reactors.get(role):
            react(handler, *arguments)

    def fail(self, error: RunError) -> None:
        if self.failure is None:
            self.failure = error
            for alarm in self._guards:
                alarm.set_result(None)

    async def guard(self, work: Awaitable[T]) -> T:
        """Wait for `work`, unless an agent crashes first."""
        task = asyncio.ensure_future(work)
        alarm: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._guards.add(alarm)
        try:
            if self.failure is None:
                either: list[asyncio.Future[Any]] = [task, alarm]
                await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            if self.failure is not None:
                raise self.failure
            return task.result()
        finally:
            self._guards.discard(alarm)
            if not task.cancel() and not task.cancelled():
                task.exception()  # asyncio would log an error that the failure has overtaken

    async def compute(self, work: Callable[[Progress], T]) -> T:
        """Run `work` in a thread that does not keep the process alive, and that gives up once nobody waits for it."""
        is_awaited = True

        def progress(done: int, total: int) -> None:
            if not is_awaited or self.failure is not None:
                raise RunError("Nobody waits for this any more.")
            self.observer.thought(done, total)

        try:
            return await in_daemon_thread(lambda: work(progress))
        finally:
            is_awaited = False
