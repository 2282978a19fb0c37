"""What the blackboard of a shop on the real clock knows of the floor, beyond its jobs and machines."""

from collections.abc import Iterable
from typing import TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from ...shop.schedule import Operation
from ...shop.situation import MachineState
from ...shop.ticks import Time

_Marks: TypeAlias = dict[str, tuple[str, Time]]
"""By machine, the job and start of its latest operation that has the mark."""


class FloorState(Struct, frozen=True, omit_defaults=True):
    """An operation is `confirmed` once the floor has said that it runs. Until then only the agents have put it there.

    With `confirm_starts`, an operation that is not confirmed only stands ready. A `slipped` one has had its slip.
    """

    confirm_starts: bool = False
    confirmed: _Marks = {}
    slipped: _Marks = {}

    def is_confirmed(self, machine: MachineState) -> bool:
        return _has_mark(self.confirmed, machine)

    def has_slipped(self, machine: MachineState) -> bool:
        return _has_mark(self.slipped, machine)

    def had_slipped(self, finished: Operation) -> bool:
        return _bears_mark(self.slipped, finished)

    def stands_ready(self, machine: MachineState) -> bool:
        return self.confirm_starts and machine.operation is not None and not self.is_confirmed(machine)

    def unconfirmed(self, machines: Iterable[MachineState]) -> tuple[str, ...]:
        return tuple(each.name for each in machines if each.operation and not self.is_confirmed(each))

    def confirming(self, operations: Iterable[Operation]) -> "FloorState":
        return replace(self, confirmed=self.confirmed | {each.machine: (each.job, each.start) for each in operations})

    def slipping(self, operations: Iterable[Operation]) -> "FloorState":
        return replace(self, slipped=self.slipped | {each.machine: (each.job, each.start) for each in operations})

    def handing_on(self, leaving: Operation, staying: Operation) -> "FloorState":
        """A job is taken out of a batch. The batch keeps its marks, even if that job bore them."""
        floor = self.confirming([staying]) if _bears_mark(self.confirmed, leaving) else self
        return floor.slipping([staying]) if _bears_mark(self.slipped, leaving) else floor

    def expecting_anew(self, machine: str) -> "FloorState":
        """The floor has given the machine's operation a new end, from which it may slip again."""
        return replace(self, slipped={name: mark for name, mark in self.slipped.items() if name != machine})


def _has_mark(marks: _Marks, machine: MachineState) -> bool:
    return any(_bears_mark(marks, each) for each in machine.operations)


def _bears_mark(marks: _Marks, operation: Operation) -> bool:
    return marks.get(operation.machine) == (operation.job, operation.start)
