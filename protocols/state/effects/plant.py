"""Events that change the plant itself: its hours, its machines, and the jobs pinned to them."""

from msgspec.structs import replace

from ....shop.errors import Refused, refusing_if_invalid, some_of
from ....shop.events import AddMachine, Close, Overtime, Pin, shop_after
from ....shop.situation import MachineState
from ....shop.validation import validate_pins
from ..blackboard import Blackboard
from .effect import Effect
from .jobs import unfinished


def change_hours(board: Blackboard, event: Close | Overtime) -> Effect:
    """Work that can pause is timed anew. Other work that has started goes on to its end."""
    board.shop = shop_after(board.shop, event)
    facts = []
    for machine in list(board.machines.values()):
        if board.floor.stands_ready(machine) and not _fits_its_hours(board, machine):
            facts += [fact for each in machine.operations for fact in board.put_back(each.job)]
        elif machine.operation and board.shop.stages[machine.operation.stage].resumable:
            board.resume(machine.name, machine.down_until or board.now)
    calendar = board.shop.calendar
    what = "is closed" if isinstance(event, Close) else "works overtime"
    span = f"from {calendar.show(event.start)} to {calendar.show(event.end)}"
    repeats = "" if event.every is None else f", and again every {calendar.show_duration(event.every)}"
    return Effect(f"{event.machine or event.stage or 'The shop'} {what} {span}{repeats}.", facts)


def _fits_its_hours(board: Blackboard, machine: MachineState) -> bool:
    """Whether the work that stands ready on the machine could still start now."""
    operation = machine.operations[0]
    work, resumable = operation.worked_until(operation.end), board.shop.stages[operation.stage].resumable
    return board.shop.hours[machine.name].earliest_start(board.now, work, resumable) == board.now


def add_machine(board: Blackboard, event: AddMachine) -> Effect:
    board.shop = shop_after(board.shop, event)
    added = MachineState(event.machine, release=board.now, family=board.shop.spec_of(event.machine).family)
    board.machines = {name: board.machines.get(name, added) for name in board.shop.stage_of}
    return Effect(f"{event.machine} has joined {event.stage}.")


def pin(board: Blackboard, event: Pin) -> Effect:
    machine, stage = board.machines[event.machine], board.shop.stage_of[event.machine]
    board.pins.pop(machine.name, None)
    if not event.jobs:
        return Effect(f"{machine.name} has no pinned jobs any more.")
    ready = [each for each in board.machines.values() if board.floor.stands_ready(each)]
    in_the_way = [
        operation.job
        for each in ready
        for operation in each.operations
        if each is machine or (operation.job in event.jobs and operation.stage == stage)
    ]
    facts = [fact for job in in_the_way for fact in board.put_back(job)]
    for job in (unfinished(board, id) for id in event.jobs):
        if stage < job.stage + bool(job.operation):
            raise Refused(
                f"{job.job.id} has started or is past {board.shop.stages[stage].name}, so it cannot be pinned."
            )
    board.pins[machine.name] = event.jobs
    jobs = {id: replace(board.jobs[id].job, running=None) for pinned in board.pins.values() for id in pinned}
    with refusing_if_invalid():
        validate_pins(board.shop, board.pins, jobs, "the pins")
    return Effect(f"{machine.name} does {some_of(event.jobs)} next.", facts)
