"""`flowshop send`: each event's own arguments, turned into the JSON that a scenario would have."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import wraps
from inspect import signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

from ..formats.tables.hints import Hints
from ..shop.errors import InputError
from . import options as o
from .event_types import Event, OrderFile
from .reading import with_hints

events = Typer(
    no_args_is_help=True,
    help="Send an event to the live shop, through the operator agent.",
    epilog=o.examples(
        "send breakdown Paint-2 --duration 12", "send order --job R1=5,9,4 --dry-run", "send order rush.csv"
    ),
)

Machine = Annotated[str, Argument(metavar="MACHINE", help="The machine's name.")]
Job = Annotated[str, Argument(metavar="JOB", help="The job's id.")]
Due = Annotated[str | None, Option(metavar="T", help="The due date: a time, or a date if the shop has dates.")]


def _deliver(
    event: Event | OrderFile,
    *,
    state: o.State = o.DEFAULT_STATE,
    id: Annotated[str | None, Option("--id", metavar="ID", help="Under one id, an event is applied once.")] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Say what would happen, and change nothing.")] = False,
    json: o.Json = False,
    timeout: o.Timeout = 30,
    server: o.Server = None,
    credentials: o.Credentials = None,
) -> None:
    from ..agents.xmpp.discovery import running_shop
    from ..system.event_loop import wait_for
    from .send_event import operate

    wait_for(operate(running_shop(state, server, credentials), event, id, dry_run, json, timeout))


def _sent(make: Callable[..., Event | OrderFile]) -> Callable[..., None]:
    """Make a command of a function that makes an event, with the flags of `_deliver` added to its own."""
    own, shared = signature(make).parameters, list(signature(_deliver).parameters.values())[1:]

    @wraps(make)
    def command(**arguments: Any) -> None:
        _deliver(make(**{name: arguments.pop(name) for name in own}), **arguments)

    return o.with_parameters(command, [*own.values(), *shared])


def _number(text: str | None) -> Decimal | str | None:
    """What is no number is passed on as text. It may be a date, and if not, the shop says what is wrong with it."""
    return Decimal(text) if text and re.fullmatch(r"\s*[-+]?(\d+\.?\d*|\.\d+)\s*", text, re.ASCII) else text


def _times(text: str) -> list[object]:
    return [None if part.strip() in ("", "-") else _number(part) for part in text.split(",")]


@events.command()
@_sent
def breakdown(
    machine: Machine,
    duration: Annotated[str | None, Option(metavar="D", help="Without one, it is down until a repair.")] = None,
) -> Event:
    """A machine has broken down."""
    return o.given(type="breakdown", machine=machine, duration=_number(duration))


@events.command()
@_sent
def repair(machine: Machine) -> Event:
    """A machine is back."""
    return {"type": "repair", "machine": machine}


@events.command()
@with_hints
@_sent
def order(
    file: Annotated[Path | None, Argument(metavar="FILE", help="The jobs, as JSON or as a table.")] = None,
    job: Annotated[list[str] | None, Option(metavar="ID=12,7", help="A job and its times. Repeatable.")] = None,
    due: Due = None,
    family: Annotated[str | None, Option(metavar="NAME", help="The family of each --job.")] = None,
    *,
    hints: Hints,
) -> Event | OrderFile:
    """New jobs have come."""
    if file is not None and not job and due is None and family is None:
        return file, hints
    if file is not None or not job:
        raise InputError("Give an order either as a FILE, or as --job ID=12,7 with --due and --family if they apply.")
    jobs = []
    for text in job:
        id, _, times = text.rpartition("=")
        if not id:
            raise InputError(f'--job "{text}": write the id, "=", and a time for each stage, such as R1=12,7.')
        jobs.append(o.given(id=id, times=_times(times), due=_number(due), family=family))
    return {"type": "order", "jobs": jobs}


@events.command()
@_sent
def cancel(job: Job) -> Event:
    """Drop what a job has not started."""
    return {"type": "cancel", "job": job}


@events.command()
@_sent
def expedite(job: Job) -> Event:
    """Rank a job first at every stage from now on."""
    return {"type": "expedite", "job": job}


@events.command()
@_sent
def update(
    job: Job,
    times: Annotated[str | None, Option(metavar="12,7", help="A time for each stage.")] = None,
    due: Due = None,
) -> Event:
    """Correct a job's times or its due date."""
    return o.given(type="update", job=job, times=None if times is None else _times(times), due=_number(due))


@events.command()
@_sent
def strategy(name: Annotated[str, Argument(metavar="NAME", help=f"One of {o.STRATEGIES}.")]) -> Event:
    """Change the strategy."""
    return {"type": "strategy", "name": name}


@events.command()
@_sent
def done(machine: Machine) -> Event:
    """A machine has ended its operation. For a shop that runs with --real."""
    return {"type": "done", "machine": machine}


@events.command()
def play(
    file: Annotated[Path, Argument(metavar="FILE", help="A JSON list of events with times, or a scenario.")],
    state: o.State = o.DEFAULT_STATE,
    id: Annotated[
        str | None, Option("--id", metavar="ID", help="By default it follows from the file's events.")
    ] = None,
    timeout: o.Timeout = 120,
    server: o.Server = None,
    credentials: o.Credentials = None,
) -> None:
    """Send each event of a file when the shop's clock reaches its time. Playing it again applies none twice."""
    from ..agents.xmpp.discovery import running_shop
    from ..formats.reading import read_events
    from ..system.event_loop import wait_for
    from .send_event import play_events

    timed = read_events(file)
    wait_for(play_events(running_shop(state, server, credentials), timed, str(file), id, timeout))
