"""`flowshop send`: each event's own arguments, turned into the JSON that a scenario would have."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

from ...formats.tables.hints import Hints
from ...shop.errors import InputError
from .. import options as o
from ..event_types import Event, JobsFile, Sending
from ..reading import with_hints

events = Typer(
    no_args_is_help=True,
    help="Send an event to the live shop, through the operator agent.",
    epilog=o.examples(
        "send breakdown Paint-2 --duration 2h", "send order --job R1=5,9,4 --dry-run", "send sync orders.csv"
    ),
)
_FLOOR, _JOBS, _PLANT = "What has happened on the floor", "Orders and jobs", "The plant and the plan"

Machine = Annotated[str, Argument(metavar="MACHINE", help="The machine's name.")]
Job = Annotated[str, Argument(metavar="JOB", help="The job's id.")]
Stage = Annotated[str, Argument(metavar="STAGE", help="The stage's name.")]
Due = Annotated[str | None, Option(metavar="T", help="The due date: a time, or a date if the shop has dates.")]
When = Annotated[str | None, Option(metavar="T", help="The true time, if the report is late.")]

SomeMachine = Annotated[str | None, Argument(metavar="[MACHINE]", help="With no machine or stage: the whole shop.")]
SomeStage = Annotated[str | None, Option(metavar="S", help="Every machine of this stage.")]
From = Annotated[str, Option("--from", metavar="T", help="A time, or a date if the shop has dates.")]
To = Annotated[str, Option("--to", metavar="T", help="A time, or a date if the shop has dates.")]
Every = Annotated[str | None, Option(metavar="D", help="It repeats at this interval, such as 7d.")]


def _deliver(
    event: Event | JobsFile,
    *,
    state: o.State = o.DEFAULT_STATE,
    id: Annotated[str | None, Option("--id", metavar="ID", help="Under one id, an event is applied once.")] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Say what would happen, and change nothing.")] = False,
    json: o.Json = False,
    timeout: o.Timeout = 30,
    server: o.Server = None,
    credentials: o.Credentials = None,
) -> None:
    from ...agents.xmpp.discovery import running_shop
    from ...system.event_loop import wait_for
    from ..send_event import send_event

    wait_for(send_event(running_shop(state, server, credentials), event, Sending(id, dry_run, json, timeout)))


def _sent(make: Callable[..., Event | JobsFile]) -> Callable[..., None]:
    """Make a command of a function that makes an event, with the flags of `_deliver` added to its own."""
    own, shared = signature(make).parameters, list(signature(_deliver).parameters.values())[1:]

    @wraps(make)
    def command(**arguments: Any) -> None:
        _deliver(make(**{name: arguments.pop(name) for name in own}), **arguments)

    return o.with_parameters(command, [*own.values(), *shared])


def _times(text: str) -> list[object]:
    return [None if part.strip() in ("", "-") else o.number_or_text(part) for part in text.split(",")]


@events.command(rich_help_panel=_FLOOR)
@_sent
def breakdown(
    machine: Machine,
    duration: Annotated[
        str | None, Option(metavar="D", help="Such as 12 or 2h. Without one, it is down until a repair.")
    ] = None,
) -> Event:
    """A machine has broken down."""
    return o.given(type="breakdown", machine=machine, duration=o.number_or_text(duration))


@events.command(rich_help_panel=_FLOOR)
@_sent
def repair(machine: Machine) -> Event:
    """A machine is back."""
    return {"type": "repair", "machine": machine}


@events.command(rich_help_panel=_FLOOR)
@_sent
def start(machine: Machine, job: Job, when: When = None) -> Event:
    """A machine has started this job, planned or not. For a shop that runs with --real."""
    return o.given(type="start", machine=machine, job=job, when=o.number_or_text(when))


@events.command(rich_help_panel=_FLOOR)
@_sent
def done(
    machine: Machine,
    job: Annotated[str | None, Option("--job", metavar="JOB", help="Refused if another job is there.")] = None,
    when: When = None,
) -> Event:
    """A machine has ended its operation. For a shop that runs with --real."""
    return o.given(type="done", machine=machine, job=job, when=o.number_or_text(when))


@events.command(rich_help_panel=_FLOOR)
@_sent
def remaining(
    machine: Machine, duration: Annotated[str, Argument(metavar="D", help="Counted from now, such as 12 or 2h.")]
) -> Event:
    """A machine's operation needs this much longer."""
    return {"type": "remaining", "machine": machine, "duration": o.number_or_text(duration)}


@events.command(rich_help_panel=_FLOOR)
@_sent
def scrap(job: Job) -> Event:
    """A job is spoilt. It leaves at once, and frees its machine."""
    return {"type": "scrap", "job": job}


@events.command(rich_help_panel=_FLOOR)
@_sent
def rework(job: Job, stage: Stage) -> Event:
    """A job goes back to a stage, even if it had finished."""
    return {"type": "rework", "job": job, "stage": stage}


@events.command(rich_help_panel=_FLOOR)
@_sent
def undo(event: Annotated[str, Argument(metavar="ID", help="As `send` printed it, and `status` lists it.")]) -> Event:
    """Take back a mistaken event. For a shop that runs with --real."""
    return {"type": "undo", "event": event}


@events.command(rich_help_panel=_JOBS)
@with_hints
@_sent
def order(
    file: Annotated[Path | None, Argument(metavar="FILE", help="The jobs, as JSON or as a table.")] = None,
    job: Annotated[list[str] | None, Option(metavar="ID=12,7", help="A job and its times. Repeatable.")] = None,
    due: Due = None,
    family: Annotated[str | None, Option(metavar="NAME", help="The family of each --job.")] = None,
    *,
    hints: Hints,
) -> Event | JobsFile:
    """New jobs have come."""
    if file is not None and not job and due is None and family is None:
        return JobsFile({"type": "order"}, file, hints)
    if file is not None or not job:
        raise InputError("Give an order either as a FILE, or as --job ID=12,7 with --due and --family if they apply.")
    jobs = []
    for text in job:
        id, _, times = text.rpartition("=")
        if not id:
            raise InputError(f'--job "{text}": write the id, "=", and a time for each stage, such as R1=12,7.')
        jobs.append(o.given(id=id, times=_times(times), due=o.number_or_text(due), family=family))
    return {"type": "order", "jobs": jobs}


@events.command(rich_help_panel=_JOBS)
@with_hints
@_sent
def sync(
    file: Annotated[Path, Argument(metavar="FILE", help="The whole order list, as JSON or as a table.")],
    cancel_missing: Annotated[
        bool, Option("--cancel-missing", help="Cancel the unfinished jobs that the list lacks.")
    ] = False,
    *,
    hints: Hints,
) -> JobsFile:
    """The whole order list again: new jobs arrive, changed ones are updated, and the rest are left alone."""
    return JobsFile({"type": "sync", "cancel_missing": cancel_missing}, file, hints)


@events.command(rich_help_panel=_JOBS)
@_sent
def cancel(job: Job) -> Event:
    """Drop what a job has not started."""
    return {"type": "cancel", "job": job}


@events.command(rich_help_panel=_JOBS)
@_sent
def expedite(job: Job) -> Event:
    """Rank a job first at every stage from now on."""
    return {"type": "expedite", "job": job}


@events.command(rich_help_panel=_JOBS)
@_sent
def update(
    job: Job,
    times: Annotated[str | None, Option(metavar="12,7", help="A time for each stage.")] = None,
    due: Due = None,
) -> Event:
    """Correct a job's times or its due date."""
    return o.given(type="update", job=job, times=None if times is None else _times(times), due=o.number_or_text(due))


def _hours(type: str, machine: str | None, stage: str | None, start: str, end: str, every: str | None) -> Event:
    span = {"from": o.number_or_text(start), "to": o.number_or_text(end)}
    return o.given(type=type, machine=machine, stage=stage, every=o.number_or_text(every)) | span


@events.command(rich_help_panel=_PLANT)
@_sent
def close(machine: SomeMachine = None, *, stage: SomeStage = None, start: From, end: To, every: Every = None) -> Event:
    """Close a machine, a stage or the shop for a time, as for maintenance."""
    return _hours("close", machine, stage, start, end, every)


@events.command(rich_help_panel=_PLANT)
@_sent
def overtime(
    machine: SomeMachine = None, *, stage: SomeStage = None, start: From, end: To, every: Every = None
) -> Event:
    """Open a machine, a stage or the shop outside its shifts."""
    return _hours("overtime", machine, stage, start, end, every)


@events.command("add-machine", rich_help_panel=_PLANT)
@_sent
def add_machine(stage: Stage, name: Annotated[str, Argument(metavar="NAME", help="The new machine's name.")]) -> Event:
    """Give a stage one more machine."""
    return {"type": "add-machine", "stage": stage, "machine": name}


@events.command(rich_help_panel=_PLANT)
@_sent
def pin(
    machine: Machine,
    jobs: Annotated[list[str] | None, Argument(metavar="[JOB]...", help="With none, its pins are lifted.")] = None,
) -> Event:
    """Have a machine do these jobs next, in this order."""
    return {"type": "pin", "machine": machine, "jobs": jobs or []}


@events.command(rich_help_panel=_PLANT)
@_sent
def strategy(name: Annotated[str, Argument(metavar="NAME", help=f"One of {o.STRATEGIES}.")]) -> Event:
    """Change the strategy."""
    return {"type": "strategy", "name": name}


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
    from ...agents.xmpp.discovery import running_shop
    from ...formats.reading import read_events
    from ...system.event_loop import wait_for
    from ..send_event import play_events

    timed = read_events(file)
    wait_for(play_events(running_shop(state, server, credentials), timed, str(file), id, timeout))
