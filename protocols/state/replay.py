"""How a recorded entry changes the blackboard, the first time and whenever it is replayed."""

from msgspec.structs import replace

from .blackboard import Blackboard
from .effects.disrupt import disrupt
from .entries import (
    Adopted,
    Advanced,
    Applied,
    Buffered,
    Entry,
    Forecast,
    HandedOver,
    Paced,
    Prepared,
    Relaxed,
    Skipped,
    Slipped,
    Stalled,
    Started,
    Unprepared,
)
from .expectations import with_stand_in
from .views import Fact


def apply(board: Blackboard, entry: Entry) -> list[Fact]:
    match entry:
        case Advanced(at):
            return board.advance(at)
        case Applied(event, cued, past):
            board.cued += cued
            return disrupt(board, event, past).facts
        case Adopted():
            return board.adopt(entry)
        case Skipped(note) if note is not None:
            board.cued += 1
            board.notes += (note,)
        case Slipped(slips, stand_ins, needs_plan):
            board.causes += ("slip",) * needs_plan
            running = (
                each for slip in slips for each in board.machines[slip.machine].operations if each.job == slip.job
            )
            board.floor = board.floor.slipping(running)
            for machine, job in stand_ins.items():
                board.plan = with_stand_in(board, machine, job)
            return list(slips)
        case Started(operations, refusals):
            for job, machine in refusals:
                board.refuse(job, machine)
            return board.start(operations)
        case Prepared(operation):
            board.prepare(operation)
        case Unprepared(machine):
            return board.unprepare(machine)
        case Buffered(jobs):
            return [fact for job in jobs for fact in board.enter_buffer(job)]
        case Stalled():
            board.is_stalled = True
        case Relaxed(machine=str(machine)):
            board.lapse_pin(machine, board.pins[machine][0], "nothing else could go on")
        case Relaxed():
            board.drop_named_machines()
        case HandedOver(machine, is_own):
            board.own_agents = tuple(each for each in board.own_agents if each != machine) + (machine,) * is_own
        case Forecast(operations, makespan):
            board.plan = replace(board.plan, operations=operations, makespan=makespan)
        case Paced():
            board.pace = entry
    return []
