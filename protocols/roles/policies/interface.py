"""The policies that users extend, and what a policy is shown. Times here are exact fractions of a unit."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ....scheduling.strategies.custom import JobView


@dataclass(frozen=True)
class MachineView:
    """An idle machine. `family` is the one that it is set up for."""

    name: str
    family: str | None
    now: Fraction


@dataclass(frozen=True)
class RequestView:
    """A job that asks for a machine. `time` is the scenario's time for it there, without any changeover."""

    job: JobView
    priority: int | Fraction | float
    time: Fraction


@dataclass(frozen=True)
class OfferView:
    """An idle machine that a job may ask for.

    `end` is when the job would end there by the scenario's time, `release` when the machine last became free, and
    `place` its index in the stage.
    """

    machine: str
    end: Fraction
    release: Fraction
    place: int


class MachinePolicy:
    """What a machine decides. Override either method; neither may do I/O."""

    def rank(self, machine: MachineView, request: RequestView) -> Any:
        """The machine takes the request with the lowest rank, ties by job index. None refuses the job."""
        return request.priority

    def time(self, machine: MachineView, request: RequestView) -> int | float | Fraction | Decimal:
        """How long the work will take here, without the changeover."""
        return request.time


class JobPolicy:
    """What a job decides. Override either method; neither may do I/O."""

    def priority(self, job: JobView, stage: int, given: int) -> int | float | Fraction | Decimal:
        """The job's priority at the stage with this index; the lowest goes first. `given` is the strategy's."""
        return given

    def rank(self, job: JobView, offer: OfferView) -> Any:
        """The job asks the machine with the lowest rank first, ties by place. With None it does not ask."""
        return offer.end, offer.release, offer.place
