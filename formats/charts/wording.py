"""Names, numbers and events as a chart shows them to people."""

import unicodedata
from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size

from ...shop import events
from ...shop.calendar import Calendar
from ...shop.ticks import Time

_STRATEGIES = {
    "his": "Best insertion",
    "search": "Search for the best plan",
    "neh": "Insertion, one machine a stage",
    "fifo": "First come, first served",
    "spt": "Shortest operation first",
    "lpt": "Longest operation first",
    "lwrf": "Least work left first",
    "mwrf": "Most work left first",
    "ltwf": "Smallest job first",
    "mtwf": "Largest job first",
    "edd": "Earliest due date first",
}


def printable(text: str) -> str:
    """The text with escapes in place of whatever would steer a terminal or spoil an XML file."""
    return text if text.isprintable() else "".join(map(_visible, text))


def _visible(character: str) -> str:
    if character.isprintable():
        return character
    return " " if unicodedata.category(character) == "Zs" else ascii(character)[1:-1]


def shortened(name: str, cells: int) -> str:
    """A printable name that is no wider than this many narrow characters."""
    name = printable(name)
    return name if cell_len(name) <= cells else set_cell_size(name, cells - 1) + "…"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Sequence[str], most: int = 3) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(shortened(name, 40) for name in names[:most]) + rest


def signed(change: Time, calendar: Calendar) -> str:
    return ("+" if change > 0 else "") + calendar.show_duration(change)


def strategy_title(name: str) -> str:
    """What a strategy does, in a planner's words. A user's own strategy has only its name."""
    return _STRATEGIES.get(name, name)


def seen_from(calendar: Calendar, now: Time, then: Time) -> str:
    """An instant, without its date if that is today's. Seconds are shown only in a shop that counts in them."""
    today, moment = calendar.moment_of(now), calendar.moment_of(then)
    if today is None or moment is None:
        return calendar.show(then)
    return moment.isoformat(" ", "seconds" if calendar.unit == "second" else "minutes").removeprefix(f"{today.date()} ")


def describe(event: events.Event, calendar: Calendar) -> str:
    """What happened, in a few printable words."""
    return printable(_words(event, calendar))


def _words(event: events.Event, calendar: Calendar) -> str:
    match event:
        case events.Breakdown(machine=machine, duration=duration):
            until = "repaired" if duration is None else seen_from(calendar, event.at, event.at + duration)
            return f"{machine} down until {until}"
        case events.Repair(machine=machine):
            return f"{machine} repaired"
        case events.Order(jobs=jobs):
            return f"Order: {listed([job.id for job in jobs])}"
        case events.Cancel(job=job):
            return f"{job} cancelled"
        case events.Expedite(job=job):
            return f"{job} expedited"
        case events.Update(job=job):
            return f"{job} corrected"
        case events.Strategy(name=name):
            return f"Strategy changed to {name}"
        case events.Start() | events.Done():
            late = "" if event.when is None else f" at {seen_from(calendar, event.at, event.when)}"
            verb = "started" if isinstance(event, events.Start) else "finished"
            return f"{event.machine} {verb} {event.job or 'its job'}{late}"
        case events.Remaining(machine=machine, duration=duration):
            return f"{machine} needs {calendar.show_duration(duration)} more"
        case events.Scrap(job=job):
            return f"{job} scrapped"
        case events.Rework(job=job, stage=stage):
            return f"{job} sent back to {stage}"
        case events.Undo():
            return "A mistaken event undone"
        case events.Close() | events.Overtime():
            span = f"{seen_from(calendar, event.at, event.start)} to {seen_from(calendar, event.start, event.end)}"
            verb = "closed" if isinstance(event, events.Close) else "on overtime"
            again = f", every {calendar.show_duration(event.every)}" if event.every else ""
            return f"{event.machine or event.stage or 'The shop'} {verb} from {span}{again}"
        case events.AddMachine(stage=stage, machine=machine):
            return f"{machine} added to {stage}"
        case events.Pin(machine=machine, jobs=pinned):
            return f"Pinned to {machine}: {listed(pinned)}" if pinned else f"Pins of {machine} lifted"
        case events.Sync(jobs=jobs):
            return f"Order list of {counted(len(jobs), 'job')} read again"
