"""What can happen to a shop from outside."""

from typing import TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from .model import Closure, Job, MachineSpec, Shop, StageTime
from .ticks import Time


class _Event(Struct, frozen=True, omit_defaults=True, kw_only=True, tag_field="type", tag=str.lower):
    """A live shop records each event with the `id` that `undo` knows it by, and with the name of its `sender`.

    A breakdown or an order that is `in_turn` does not go ahead of the other events of its instant.
    """

    at: Time = 0
    id: str | None = None
    sender: str | None = None
    in_turn: bool = False

    @property
    def type(self) -> str:
        return str(self.__struct_config__.tag)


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
    """The floor says that the machine's operation has ended. `when` is the true time of a late report."""

    machine: str
    job: str | None = None
    when: Time | None = None


class Start(_Event, frozen=True):
    """The floor says what the machine is really doing. `when` is the true time of a late report."""

    machine: str
    job: str
    when: Time | None = None


class Undo(_Event, frozen=True):
    """Takes back the event with this id."""

    event: str


class Remaining(_Event, frozen=True):
    """The machine's operation needs this much more working time, counted from now."""

    machine: str
    duration: Time


class Scrap(_Event, frozen=True):
    """The job leaves at once, and frees its machine."""

    job: str


class Rework(_Event, frozen=True):
    """The job goes back to the stage of this name, even if it had finished."""

    job: str
    stage: str


class _Hours(_Event, frozen=True):
    start: Time
    end: Time
    machine: str | None = None
    stage: str | None = None
    every: Time | None = None

    @property
    def closure(self) -> Closure:
        return Closure(self.start, self.end, self.machine, self.stage, self.every)


class Close(_Hours, frozen=True):
    """One more entry of the shop's `closed`."""


class Overtime(_Hours, frozen=True):
    """One more entry of the shop's `overtime`."""


class AddMachine(_Event, frozen=True, tag="add-machine"):
    """A new machine, which takes the last place in its stage."""

    stage: str
    machine: str
    spec: MachineSpec | None = None


class Pin(_Event, frozen=True):
    """Replaces the machine's pins. No jobs lifts them."""

    machine: str
    jobs: tuple[str, ...] = ()


class Sync(_Event, frozen=True):
    """The whole order list again: new jobs arrive, changed ones are updated, and the rest are left alone."""

    jobs: tuple[Job, ...]
    cancel_missing: bool = False


Report: TypeAlias = Start | Done | Undo
"""What only a shop on the real clock hears. A result lists these apart from its other events."""

Event: TypeAlias = (
    Breakdown
    | Repair
    | Order
    | Cancel
    | Expedite
    | Update
    | Strategy
    | Remaining
    | Scrap
    | Rework
    | Close
    | Overtime
    | AddMachine
    | Pin
    | Sync
    | Report
)


def shop_after(shop: Shop, event: Event) -> Shop:
    """The shop with the event's closure, overtime or machine. Any other event gives the very same object."""
    match event:
        case Close():
            return replace(shop, closed=(*shop.closed, event.closure))
        case Overtime():
            return replace(shop, overtime=(*shop.overtime, event.closure))
        case AddMachine():
            index = shop.stage_index[event.stage]
            stage = shop.stages[index]
            specs = stage.specs if event.spec is None else stage.specs | {event.machine: event.spec}
            grown = replace(stage, machines=(*stage.machines, event.machine), specs=specs)
            return replace(shop, stages=(*shop.stages[:index], grown, *shop.stages[index + 1 :]))
    return shop


def playing_order(event: Event) -> tuple[Time, int]:
    """A key for a stable sort: at one instant, breakdowns come first, then orders, then the rest as listed."""
    if event.in_turn:
        return event.at, 2
    return event.at, 0 if isinstance(event, Breakdown) else 1 if isinstance(event, Order) else 2
