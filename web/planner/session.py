"""Runs the planner's actions one at a time, off the event loop, and tells open pages what has changed."""

import asyncio
import threading
from collections.abc import AsyncGenerator, Callable
from contextlib import suppress
from typing import Any, TypeVar

from ...shop.errors import FlowshopError
from ...shop.model import Objective
from ...system.event_loop import in_daemon_thread
from .view import view_of
from .workspace import Workspace

T = TypeVar("T")


class Session:
    """`status` is what is going on: whether a search runs, why the last one failed, and the live shop's address."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._view = view_of(workspace)
        self._status: dict[str, Any] = {"searching": False, "failure": None, "live": None}
        self._version = 0
        self._changed = asyncio.Event()
        self._turn = asyncio.Lock()
        self._stop = threading.Event()
        self._tasks: set[asyncio.Task[Any]] = set()
        self._prepare()

    @property
    def state(self) -> dict[str, Any]:
        return self._view | self._status | {"version": self._version}

    async def states(self) -> AsyncGenerator[dict[str, Any], None]:
        """The state now, and after each change. A slow reader skips the ones in between."""
        while True:
            shown = self._version
            yield self.state
            while shown == self._version:
                await self._changed.wait()

    def tell(self, view: dict[str, Any] | None = None, **status: Any) -> None:
        self._view, self._status, self._version = view or self._view, self._status | status, self._version + 1
        self._changed.set()
        self._changed.clear()

    async def act(self, action: Callable[[], T]) -> T:
        """End the search, if one runs, and do this. It is carried through even if the browser is closed meanwhile."""
        self._stop.set()
        return await asyncio.shield(self._keep(asyncio.create_task(self._in_turn(action))))

    async def _in_turn(self, action: Callable[[], T]) -> T:
        async with self._turn:
            value = await in_daemon_thread(action)
            self.tell(await in_daemon_thread(lambda: view_of(self.workspace)), failure=None)
        self._prepare()
        return value

    def start_search(self, objective: Objective) -> None:
        self._stop.set()
        self._stop = threading.Event()
        self._keep(asyncio.create_task(self._search(objective, self._stop)))

    async def _search(self, objective: Objective, stop: threading.Event) -> None:
        loop = asyncio.get_running_loop()

        def improved() -> None:
            loop.call_soon_threadsafe(self.tell, view_of(self.workspace))

        async with self._turn:
            self.tell(searching=True, failure=None)
            try:
                await in_daemon_thread(lambda: self.workspace.search(objective, stop, improved))
            except FlowshopError as error:
                self.tell(failure=str(error))
            finally:
                self.tell(searching=False)
        self._prepare()

    def _prepare(self) -> None:
        """While the planner looks at the page, the kernels for the next step are got ready."""

        def prepare() -> None:
            with suppress(FlowshopError):
                self.workspace.prepare()

        if self._view["shop"]:
            self._keep(asyncio.create_task(in_daemon_thread(prepare)))

    def _keep(self, task: asyncio.Task[T]) -> asyncio.Task[T]:
        """The event loop holds a task only weakly."""
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    async def close(self) -> None:
        self._stop.set()
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
