"""Names, numbers and events as a chart shows them to people."""

import unicodedata
from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size

from ...shop.events import Breakdown, Cancel, Done, Event, Expedite, Order, Repair, Strategy, Update
from ...shop.hours import Calendar
from ...shop.ticks import Time, show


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


def signed(change: Time) -> str:
    return f"+{show(change)}" if change > 0 else show(change)


def _later(calendar: Calendar, now: Time, then: Time) -> str:
    """An instant, without its date if that is today's."""
    today = calendar.moment_of(now)
    return calendar.show(then).removeprefix(f"{today.date()} " if today else "")


def describe(event: Event, calendar: Calendar) -> str:
    """What happened, in a few printable words."""
    match event:
        case Breakdown(machine=machine, duration=duration):
            until = "repaired" if duration is None else _later(calendar, event.at, event.at + duration)
            return f"{printable(machine)} down until {until}"
        case Repair(machine=machine):
            return f"{printable(machine)} repaired"
        case Order(jobs=jobs):
            return f"Order: {listed([job.id for job in jobs])}"
        case Cancel(job=job):
            return f"{printable(job)} cancelled"
        case Expedite(job=job):
            return f"{printable(job)} expedited"
        case Update(job=job):
            return f"{printable(job)} corrected"
        case Strategy(name=name):
            return f"Strategy changed to {printable(name)}"
        case Done(machine=machine):
            return f"{printable(machine)} done"
