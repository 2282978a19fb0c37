"""A short way to write small shops and their schedules by hand, for the checker's tests."""

from flowshop.shop.checker.stated_schedule import Entry, Schedule
from flowshop.shop.ticks import UNIT
from tests.support.documents import scenario_with


def shop(*jobs, a=None, b=None, **keys):
    """Stages A and B, of two machines each."""
    stages = [{"name": "A", "machines": 2, **(a or {})}, {"name": "B", "machines": 2, **(b or {})}]
    return scenario_with(*jobs, stages=stages, **keys)


def job(name, *times, **fields):
    return {"id": name, "times": times, **fields}


def event(at, kind, **fields):
    return {"at": at, "type": kind, **fields}


def breakdown(at, duration=None):
    return event(at, "breakdown", machine="A-1", duration=duration)


def schedule(text):
    """Entries such as "J A-1 0 5", with commas between. One may end in "lost", or in the time when its job leaves."""
    entries = {False: [], True: []}
    for name, machine, start, end, *more in map(str.split, filter(None, text.split(","))):
        leaves = int(more[0]) * UNIT if more and more[0] != "lost" else None
        entries["lost" in more].append(Entry(name, machine, int(start) * UNIT, int(end) * UNIT, leaves=leaves))
    return Schedule(tuple(entries[False]), tuple(entries[True]))
