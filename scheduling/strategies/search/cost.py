"""What makes one plan better than another, in exact integers."""

from itertools import chain
from typing import NamedTuple

from ....shop.dispatch import overdue_waits
from ....shop.schedule import Operation
from ....shop.situation import Plan, Situation
from ....shop.ticks import NEVER, UNIT, Time
from ...bounds import lower_bound, objective_bound
from ...work import Work


class Cost(NamedTuple):
    """Lower is better, field by field. `lateness` is the weighted sum that the objective asks for, if any.

    `overdue` sums up by how much waits are longer than their stages allow.
    """

    blocked: int
    overdue: Time
    lateness: int
    makespan: Time

    def meets(self, bounds: "Cost") -> bool:
        return all(own <= bound for own, bound in zip(self, bounds, strict=True))


def targets_and_weights(situation: Situation) -> tuple[list[Time], list[int]]:
    """Tardiness and flow time both charge a job its weight for each tick that it ends after some target."""
    states, objective = situation.jobs, situation.shop.objective
    weights = [0 if state.cancelled or objective == "makespan" else state.job.weight for state in states]
    if objective == "flow-time":
        return [max(state.arrived, state.job.release) for state in states], weights
    return [NEVER if state.job.due is None else state.job.due for state in states], weights


def cost_of(situation: Situation, plan: Plan) -> Cost:
    """A blocked job has no end, so it is not late."""
    lateness = 0
    if situation.shop.objective != "makespan":
        ends = {operation.job: operation.end for operation in plan.operations} | dict.fromkeys(plan.blocked, NEVER)
        lateness = _lateness(situation, [ends.get(state.job.id, NEVER) for state in situation.jobs])
    return Cost(len(plan.blocked), _overdue(situation, plan), lateness, plan.makespan)


def _overdue(situation: Situation, plan: Plan) -> Time:
    waiting = ((state.job.id, state.left) for state in situation.jobs if state.left and not state.operation)
    ended = (Operation(job, stage, "", end, end) for job, (stage, end) in waiting)
    return sum(wait.by for wait in overdue_waits(situation.shop, chain(ended, plan.operations)))


def least_cost(work: Work) -> Cost:
    """No plan that blocks no job costs less."""
    return Cost(0, 0, (objective_bound(work.situation) or 0) * UNIT, lower_bound(work.situation))


def _lateness(situation: Situation, ends: list[Time]) -> int:
    charges = zip(ends, *targets_and_weights(situation), strict=True)
    return sum(weight * (end - target) for end, target, weight in charges if target < end < NEVER)
