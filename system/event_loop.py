"""Running the agents' event loop from ordinary code, also where a loop is running already, as in a notebook."""

import asyncio
import sys
import threading
from collections.abc import Callable, Coroutine
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

T = TypeVar("T")


def new_event_loop() -> asyncio.AbstractEventLoop:
    """The fastest loop that carries thousands of sockets. On Windows, SPADE would choose one that stops at 512."""
    if sys.platform == "win32":
        return asyncio.ProactorEventLoop()
    import uvloop

    return uvloop.new_event_loop()


def wait_for(work: Coroutine[Any, Any, T]) -> T:
    """Ctrl-C cancels the work, lets it clean up, and is then raised."""
    # Given a factory, a runner leaves this thread's own loop and the process's policy alone.
    runner = asyncio.Runner(loop_factory=new_event_loop)
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        pass
    else:
        return _in_a_thread(runner, work)
    with runner:
        return runner.run(work)


def _in_a_thread(runner: asyncio.Runner, work: Coroutine[Any, Any, T]) -> T:
    loop = runner.get_loop()
    task = loop.create_task(work)

    def run() -> T:
        with runner:
            return loop.run_until_complete(task)

    with ThreadPoolExecutor(1) as thread:
        try:
            return thread.submit(run).result()
        except KeyboardInterrupt:
            loop.call_soon_threadsafe(task.cancel)
            raise


async def in_daemon_thread(work: Callable[[], T]) -> T:
    """As `asyncio.to_thread`, but the process may end while the work goes on: a plan or a compiler can take long."""
    outcome: Future[T] = Future()
    outcome.set_running_or_notify_cancel()  # so that a caller who leaves does not cancel it under the thread

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return await asyncio.wrap_future(outcome)
