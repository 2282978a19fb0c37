"""What can happen to a shop from outside."""

from typing import TypeAlias

from msgspec import Struct

from .model import Job, StageTime
from .ticks import Time


class _Event(Struct, frozen=True, omit_defaults=True, kw_only=True, tag_field="type", tag=str.lower):
    at: Time = 0

    @property
    def type(self) -> str:
        return type(self).__name__.lower()


class Breakdown(_Event, frozen=True):
    """With no duration, the machine is down until a repair."""

    machine: str
    duration: Time | None = None


class Repair(_Event, frozen=True):
    machine: str


class Order(_Event, frozen=True):
    jobs: tuple[Job, ...]


class Cancel(_Event, frozen=True):
    job: str


class Expedite(_Event, frozen=True):
    job: str


class Update(_Event, frozen=True):
    """Corrects a job. A field that is None stays as it is."""

    job: str
    times: tuple[StageTime, ...] | None = None
    due: Time | None = None


class Strategy(_Event, frozen=True):
    name: str


class Done(_Event, frozen=True):
    """The floor says that the machine's operation has ended."""

    machine: str


Event: TypeAlias = Breakdown | Repair | Order | Cancel | Expedite | Update | Strategy | Done


def playing_order(event: Event) -> tuple[Time, int]:
    """A key for a stable sort: at one instant, breakdowns come first, then orders, then the rest as listed."""
    return event.at, 0 if isinstance(event, Breakdown) else 1 if isinstance(event, Order) else 2
