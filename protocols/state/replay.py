"""How a recorded entry changes the blackboard, the first time and whenever it is replayed."""

from .blackboard import Blackboard
from .entries import Adopted, Advanced, Applied, Entry, Paced, Skipped, Slipped, Started
from .event_effects import disrupt
from .views import Fact


def apply(board: Blackboard, entry: Entry) -> list[Fact]:
    match entry:
        case Advanced(at):
            return board.advance(at)
        case Applied(event, cued):
            board.cued += cued
            return disrupt(board, event)[1]
        case Adopted():
            return board.adopt(entry)
        case Skipped(note) if note is not None:
            board.cued += 1
            board.notes += (note,)
        case Slipped():
            board.causes += ("slip",)
        case Started(operations):
            for operation in operations:
                board.start(operation)
        case Paced():
            board.pace = entry
    return []
