"""Sentences about the shop that several parts of the manager need."""

from collections.abc import Iterable

from ...shop.errors import Refused, some_of, suggestion
from ...shop.model import Shop
from ...shop.situation import MachineState, Plan
from ...shop.ticks import NEVER, Time


def down_words(shop: Shop, machine: str, until: Time) -> str:
    return f"{machine} is down until {'it is repaired' if until == NEVER else shop.calendar.show(until)}"


def jobs_on(machine: MachineState, singular: str, plural: str) -> str:
    """The machine's job, or those of its batch, and the verb that goes with them."""
    return f"{some_of([each.job for each in machine.operations])} {plural if machine.batch else singular}"


def no_such_job(id: str, known: Iterable[str]) -> Refused:
    return Refused(f'No job "{id}" is in the shop. {suggestion(id, known)}')


def cost_text(shop: Shop, before: Time, plan: Plan) -> str:
    """A plan that leaves jobs out may end earlier than the one before. That is no gain, so it shows no change."""
    show, name = shop.calendar.show, "Makespan" if shop.calendar.start is None else "Finish"
    if not plan.blocked:
        return f"{name} {show(before)} -> {show(plan.makespan)}."
    blocked = f"{some_of(plan.blocked)}, blocked until a repair"
    if plan.makespan < before:
        return f"{name} unknown, with {blocked}. The other work ends at {show(plan.makespan)}."
    return f"{name} {show(before)} -> {show(plan.makespan)}, without {blocked}."
