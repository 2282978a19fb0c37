"""On the real clock: has the floor strayed so far from the plan that a new one is worth making?"""

from ...shop.schedule import Operation
from ...shop.situation import Plan
from ...shop.ticks import NEVER, Time
from ..state.blackboard import Blackboard


class SlipWatch:
    def __init__(self, plan: Plan, threshold: Time) -> None:
        self._threshold = threshold
        self.follow(plan)

    def follow(self, plan: Plan) -> None:
        self._ends = {(each.job, each.stage): each.end for each in plan.operations}

    def _planned_end(self, operation: Operation) -> Time:
        return self._ends.get((operation.job, operation.stage), operation.end)

    def has_slipped(self, finished: Operation) -> bool:
        return abs(finished.end - self._planned_end(finished)) > self._threshold

    def deadline(self, board: Blackboard) -> Time:
        """When the first running operation will be too late. NEVER while a new plan is on its way in any case."""
        running = [each.operation for each in board.machines.values() if each.operation and each.down_until is None]
        if board.causes or not running:
            return NEVER
        return min(max(self._planned_end(each), each.start) for each in running) + self._threshold
