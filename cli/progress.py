"""What a user sees while the agents work: a progress bar, notes, and with --trace the conversation."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from ..protocols.messages.envelope import Message
from ..protocols.messages.trace import Tracer
from ..protocols.roles.startup import Observer
from ..protocols.state.history import Batch
from ..shop.events import Order
from ..shop.scenario import Scenario
from ..shop.schedule import Operation, Replan
from .printing import note


def progress_bar(is_wanted: bool = True) -> Progress:
    console = Console(stderr=True)
    columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    is_shown = is_wanted and console.is_terminal
    return Progress(*columns, console=console, transient=True, redirect_stdout=False, disable=not is_shown)


@contextmanager
def watching(scenario: Scenario, trace: bool) -> Iterator[Observer]:
    orders = (event.jobs for event in scenario.events if isinstance(event, Order))
    operations = sum(bool(time) for jobs in (scenario.jobs, *orders) for job in jobs for time in job.times)
    tracer = Tracer(scenario.shop)
    with progress_bar(not trace) as bar:
        production = bar.add_task("Producing", total=operations)
        planning = bar.add_task("Planning", start=False, visible=False)
        tenths_told = 0

        def sent(sender: str, receiver: str, message: Message) -> None:
            if trace:
                note(tracer.line(sender, receiver, message))

        def recorded(batch: Batch) -> None:
            nonlocal tenths_told
            if finished := sum(isinstance(fact, Operation) for fact in batch.facts):
                bar.advance(production, finished)
            if any(isinstance(fact, Replan) for fact in batch.facts):
                bar.reset(planning, start=False, visible=False)
                tenths_told = 0

        def thought(done: int, total: int) -> None:
            nonlocal tenths_told
            bar.start_task(planning)
            is_long = (bar.tasks[planning].elapsed or 0) > 10
            bar.update(planning, completed=done, total=total, visible=True)
            if bar.disable and is_long and 10 * done // total > tenths_told:  # a log has no bar to look at
                tenths_told = 10 * done // total
                note(f"Planning: {10 * tenths_told}%")

        yield Observer(sent, recorded, thought, note)
